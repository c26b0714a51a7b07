"""Runs a solver over many products in threads."""

import logging
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from operator import itemgetter, length_hint
from typing import TypeVar

from omniplanner.domain.out_of_memory import is_out_of_memory
from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.product import Product
from omniplanner.domain.progress import PREPARING, Cancelled, Progress
from omniplanner.solvers import api
from omniplanner.solvers.results import SolverError

_T = TypeVar("_T")
Batch = list[tuple[Product, _T | SolverError]]

_BATCH_EFFORT = 3e5  # about a twentieth of a second: short enough for progress, long enough to spare the GIL
_BATCH_SIZE = 250
_FILLING = 1e5  # the most effort of a batch's easy products
_MOST_THREADS = 32  # bounds the memory of small solves
_log = logging.getLogger(__name__)

_SOLVER_FAILED = ProblemKind(
    "solver_failed",
    "Products that could not be solved",
    "This product could not be solved ({error}). Check its figures.",
)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_batches(
    products: Iterable[Product],
    solve: Callable[[list[Product], Progress], Sequence[_T]],
    workers: int | None,
    progress: Progress,
    stage: str,
    total: int = 0,
    quick: bool = False,
) -> Iterator[Batch[_T]]:
    """Yield each batch as it is solved. `total` is the most products to expect from an iterator.

    Where `solve` is `quick` for every product, they are not sorted by effort.
    """
    total = total or length_hint(products)
    batches = _in_turn(products) if quick else _batches(products)
    threads = min(workers or cores(), total, _MOST_THREADS)
    solved = (
        _in_threads(batches, solve, threads, progress)
        if threads > 1
        else (_guarded(solve, batch, progress) for batch in batches)
    )
    done = 0
    progress.report(stage, done, total)
    for batch in solved:
        done += len(batch)
        yield batch
        progress.report(stage, done, total)


def _in_threads(
    batches: Iterator[list[Product]],
    solve: Callable[[list[Product], Progress], Sequence[_T]],
    threads: int,
    progress: Progress,
) -> Iterator[Batch[_T]]:
    def pass_on(stage: str, done: int, total: int) -> None:
        if stage == PREPARING:  # a product has asked for kernels that are not compiled yet
            progress.report(stage, done, total)

    own = progress.branch(pass_on)
    running: set[Future[Batch[_T]]] = set()
    with ThreadPoolExecutor(threads, "solver") as pool:
        try:
            while True:
                waiting = islice(batches, 4 * threads - len(running))
                running.update(pool.submit(_guarded, solve, batch, own) for batch in waiting)
                if not running:
                    return
                finished, running = wait(running, 0.2, FIRST_COMPLETED)  # a timeout lets Ctrl+C through
                for future in finished:
                    yield future.result()
        finally:
            own.cancel()


def _guarded(
    solve: Callable[[list[Product], Progress], Sequence[_T]],
    batch: list[Product],
    progress: Progress,
) -> Batch[_T]:
    """Solve a batch so that one product's failure spoils no other. Running out of memory stops them all."""
    progress.check()
    try:
        return list(zip(batch, solve(batch, progress), strict=True))
    except Cancelled:
        raise
    except Exception as error:
        if is_out_of_memory(error):
            raise
        if len(batch) > 1:
            return [pair for product in batch for pair in _guarded(solve, [product], progress)]
        if not isinstance(error, SolverError):
            _log.debug("Solving %s failed", batch[0], exc_info=True)
            error = SolverError(_SOLVER_FAILED(error=repr(error)))
        return [(batch[0], error)]


def _in_turn(products: Iterable[Product]) -> Iterator[list[Product]]:
    unseen = iter(products)
    while batch := list(islice(unseen, _BATCH_SIZE)):
        yield batch


def _batches(products: Iterable[Product]) -> Iterator[list[Product]]:
    """Batches with the hardest products first, which balances the threads' load.

    Each batch also takes some of the easiest, or the progress would stand near 1% for half of the time. And
    each looks twice as far ahead as the last, so the threads start while the products are still being made,
    and within a few batches all have been seen.
    """
    unseen = iter(products)
    waiting: deque[tuple[float, Product]] = deque()  # the easiest first
    ahead = _BATCH_SIZE
    while True:
        if more := [(api.effort(product), product) for product in islice(unseen, ahead)]:
            waiting = deque(sorted((*waiting, *more), key=itemgetter(0)))
            ahead *= 2
        if not waiting:
            return
        batch: list[Product] = []
        most = min(_BATCH_SIZE, 5 + len(waiting) // 6)  # the last ones are short, so the threads end together
        for take, effort, size in ((waiting.pop, _BATCH_EFFORT, most), (waiting.popleft, _FILLING, most // 3)):
            while waiting and effort > 0 and len(batch) < size:
                spent, product = take()
                batch.append(product)
                effort -= spent
        yield batch
