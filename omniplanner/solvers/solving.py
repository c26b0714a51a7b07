"""Calling the solver's kernels, within a bound on the memory of all threads together."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from threading import BoundedSemaphore
from typing import Any, NamedTuple

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers.mdp import cache
from omniplanner.solvers.mdp.records import RESULT, Record, Records, Request, Status, encode
from omniplanner.solvers.results import SolverError

# Any thread may hold this many states, which takes at most 15 MB. Only two at a time may hold more.
_SMALL = 100_000
_large = BoundedSemaphore(2)


class Solution(NamedTuple):
    result: Record
    arrays: tuple[Any, ...]  # what the kernel returned


def flag(progress: Progress) -> Records:
    return np.frombuffer(progress.flag, np.uint8)


def solve_small(products: Sequence[Product], coverage: float | None, progress: Progress) -> Records:
    """A `RESULT` for each product, from one kernel call. Large ones come back as `NEEDS_ROOM`."""
    results = np.zeros(len(products), RESULT)
    kernel = cache.load("today", progress).decide
    kernel(*encode(products, coverage), Request(room=_SMALL).encode(), results, flag(progress))
    progress.check()
    return results


def solve(
    product: Product, coverage: float | None, request: Request, progress: Progress, whole_policy: bool = False
) -> Solution | None:
    """None if the product is past the limits."""
    kernel = (
        cache.load("long_run", progress).optimal_policy
        if whole_policy
        else cache.load("today", progress).decide
    )
    model = encode([product], coverage)

    def attempt(request: Request) -> Solution:
        results = np.zeros(1, RESULT)
        arrays = kernel(*model, request.encode(), results, flag(progress))
        progress.check()
        return Solution(results[0], arrays)

    solution = attempt(request._replace(room=_SMALL))
    if solution.result["status"] == Status.NEEDS_ROOM:
        with _room_for_a_large_one(progress):
            solution = attempt(request)
    if solution.result["status"] == Status.NOT_CONVERGED:
        raise SolverError("The optimiser found no answer for this product. Check its price, costs and demand.")
    return solution if solution.result["status"] == Status.SOLVED else None


@contextmanager
def _room_for_a_large_one(progress: Progress) -> Iterator[None]:
    while not _large.acquire(timeout=0.1):
        progress.check()
    try:
        yield
    finally:
        _large.release()
