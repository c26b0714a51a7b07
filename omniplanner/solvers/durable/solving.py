"""Runs the exact solver's kernels on products, for the exact and the lookahead method alike.

A solve is first tried in the little memory that any thread may take. One that needs more waits for its turn.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers.durable.mdp import KERNELS
from omniplanner.solvers.durable.mdp.records import MOST_WORK, REQUEST, RESULT, Request, Status, encode
from omniplanner.solvers.machine_code.calling import Floats, Record, Records, flag, room_for_a_large_solve
from omniplanner.solvers.results import SolverError

# Any thread may hold this many states, which takes at most 15 MB. Only two at a time may hold more.
_SMALL = 100_000

_NO_ANSWER_FOUND = ProblemKind(
    "no_answer_found",
    "No answer found",
    "The optimiser found no answer for this product. Check its price, costs and demand.",
)


class Solution(NamedTuple):
    """One product's solve: its `RESULT` record, and the values or tables that the kernel gave with it."""

    result: Record
    arrays: tuple[Any, ...]

    @property
    def status(self) -> int:
        return int(self.result["status"])  # numpy compares its own integers with an enum slowly


def solve_small(products: Sequence[Product], coverage: float | None, progress: Progress) -> Records:
    """A `RESULT` for each product, from one kernel call. Large ones come back as `NEEDS_ROOM`."""
    return solve_encoded(*encode(products, coverage), progress) if products else np.zeros(0, RESULT)


def solve_encoded(models: Records, lists: Floats, progress: Progress, work_limit: float = MOST_WORK) -> Records:
    """As `solve_small`, from what `encode` gives."""
    results, request = np.zeros(len(models), RESULT), Request(work_limit, room=_SMALL, choices_only=1)
    KERNELS.load("today", progress).decide(models, lists, request.encode(), results, flag(progress))
    progress.check()
    return results


def solve_each(
    asked: Sequence[tuple[Product, Request]], coverage: float | None, progress: Progress
) -> list[Solution | None]:
    """As `solve`, but only the last has its values of shelves. The small ones share a kernel call.

    Threads that call often would spend their time handing the GIL over.
    """
    if not asked:
        return []
    models, results = encode([product for product, _ in asked], coverage), np.zeros(len(asked), RESULT)
    requests = np.array([tuple(request) for _, request in asked], REQUEST)
    requests["room"] = _SMALL
    values, gains = KERNELS.load("today", progress).decide(*models, requests, results, flag(progress))
    progress.check()
    spans = pairwise([0, *results["values_end"].tolist()])
    return [
        Solution(result, (values[slice(*span)], gains)) if status == Status.SOLVED
        else None if status == Status.TOO_LARGE
        else solve(product, coverage, request, progress)
        for (product, request), result, status, span in zip(
            asked, results, results["status"].tolist(), spans, strict=True
        )
    ]  # fmt: skip


def solve(
    product: Product, coverage: float | None, request: Request, progress: Progress, whole_policy: bool = False
) -> Solution | None:
    """Solve for this morning, or for the tables of the `whole_policy`. None if it is past the limits."""
    kernel = (
        KERNELS.load("long_run", progress).optimal_policy
        if whole_policy
        else KERNELS.load("today", progress).decide
    )
    model = encode([product], coverage)

    def attempt(request: Request) -> Solution:
        results = np.zeros(1, RESULT)
        arrays = kernel(*model, request.encode(), results, flag(progress))
        progress.check()
        return Solution(results[0], arrays)

    solution = attempt(request._replace(room=_SMALL))
    if solution.status == Status.NEEDS_ROOM:
        with room_for_a_large_solve(progress):
            solution = attempt(request)
    if solution.status == Status.NOT_CONVERGED:
        raise SolverError(_NO_ANSWER_FOUND())
    return solution if solution.status == Status.SOLVED else None
