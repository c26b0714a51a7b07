"""The solver for the heuristic method, which every family of goods shares."""

from collections.abc import Callable, Sequence

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers.protocol import Solver
from omniplanner.solvers.results import Decision, Method, Values


class HeuristicSolver(Solver):
    """Decides every product by one family's formulas, so it is the last fallback.

    A heuristic has no values of its own, and takes those of `values_from`. A family adds its `policy`.
    """

    method = Method.HEURISTIC

    def __init__(self, decide: Callable[[Product, float | None], Decision], values_from: Solver) -> None:
        self._decide, self._values_from = decide, values_from

    def decide(self, products: Sequence[Product], coverage: float | None, progress: Progress) -> list[Decision]:
        return [self._decide(product, coverage) for product in products]

    def order_values(
        self, product: Product, largest: int, coverage: float | None, progress: Progress
    ) -> Values | None:
        return self._values_from.order_values(product, largest, coverage, progress)

    def shelf_values(
        self, product: Product, order: int, coverage: float | None, progress: Progress
    ) -> Values | None:
        return self._values_from.shelf_values(product, order, coverage, progress)
