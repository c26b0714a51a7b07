"""What the rest of the program asks of the solvers."""

from collections.abc import Sequence

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers import heuristic
from omniplanner.solvers.results import Decision, Method, SolverError


def decide(
    products: Sequence[Product], method: Method, coverage: float | None, progress: Progress
) -> list[Decision | SolverError]:
    if method is not Method.HEURISTIC:
        return [SolverError("Only the heuristic is available.") for _ in products]
    return [heuristic.decide(product, coverage) for product in products]
