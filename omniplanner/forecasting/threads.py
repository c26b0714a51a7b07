"""Runs the independent parts of a forecast in threads. numpy and LightGBM release the GIL while they work."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import current_thread
from typing import TypeVar

from omniplanner.domain.progress import Progress

_Part = TypeVar("_Part")
_T = TypeVar("_T")

_NAME = "forecast"
_MOST_THREADS = 2  # each holds its own arrays, and more would mostly wait for the GIL
_FEWEST_PRODUCTS = 1000  # with shorter arrays, handing the GIL over takes longer than the work


def in_threads(
    work: Callable[[_Part, Progress], _T], parts: Sequence[_Part], products: int, progress: Progress
) -> Iterator[_T]:
    """`work` on each of the `parts` of a forecast for so many `products`, in order. It reports no progress."""
    threads, quiet = min(len(parts), os.cpu_count() or 1, _MOST_THREADS), progress.branch()
    if threads < 2 or products < _FEWEST_PRODUCTS or current_thread().name.startswith(_NAME):
        yield from (work(part, quiet) for part in parts)
        return
    with ThreadPoolExecutor(threads, _NAME) as pool:
        try:
            yield from pool.map(work, parts, [quiet] * len(parts))
        finally:
            quiet.cancel()  # after an error or Ctrl+C, the other parts stop too
