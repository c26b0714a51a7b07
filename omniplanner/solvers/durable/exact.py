"""The exact method for goods that keep: the optimal policy of their Markov decision process."""

from collections.abc import Sequence

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers.durable.mdp.records import MOST_WORK, Request, Status, encode
from omniplanner.solvers.durable.policies.analysis import RuleSolver
from omniplanner.solvers.durable.policies.cycle import Cycle, StateLayout
from omniplanner.solvers.durable.policies.rules import ExactRule
from omniplanner.solvers.durable.solving import solve, solve_each, solve_encoded, solve_small
from omniplanner.solvers.levels import may_not_last, survival
from omniplanner.solvers.machine_code.calling import Floats
from omniplanner.solvers.results import Decision, Method, Values, allowed_orders

_FIELDS = ["status", "order", "shelf", "weekly_profit"]
_LEVEL_WORK = MOST_WORK / 10  # for each level of a demand that may not last, which is nearly every product


class ExactSolver(RuleSolver):
    """The optimal decisions for goods that keep. Each answer is None past the limits on states and on work."""

    method = Method.EXACT

    def __init__(self, fallback: RuleSolver) -> None:
        self.fallback = fallback

    def decide(
        self, products: Sequence[Product], coverage: float | None, progress: Progress
    ) -> list[Decision | None]:
        # An order that can wait is 0, and leaving it out saves a solve one order in transit.
        products = [each.with_order_placed(0) if each.can_wait() else each for each in products]
        results = solve_small(products, coverage, progress)[_FIELDS].tolist()
        return [
            _decision(product, *figures) if status == Status.SOLVED
            else None if status == Status.TOO_LARGE
            else decide_alone(product, coverage, progress)
            for product, (status, *figures) in zip(products, results, strict=True)
        ]  # fmt: skip

    def order_values(
        self, product: Product, largest: int, coverage: float | None, progress: Progress
    ) -> Values | None:
        return order_values([(product, largest)], coverage, progress)[0]

    def shelf_values(
        self, product: Product, order: int, coverage: float | None, progress: Progress
    ) -> Values | None:
        """`order` need not be an allowed one: it is taken as an open order, and as today's only one."""
        product = product.with_order_placed(order)
        if (solution := solve(product, coverage, Request(), progress)) is None:
            return None
        fewest, most = product.shelf_range(product.stock)
        return Values.of(np.arange(fewest, most + 1), solution.arrays[1])

    def rule(self, cycle: Cycle, reach: StateLayout | None = None) -> ExactRule | None:
        request = Request(least_top=cycle.shown)
        if reach is not None:
            wider = request._replace(least_order=reach.order_bound, least_position=reach.position_bound)
            if rule := ExactRule.solve(cycle, wider):
                return rule
        return ExactRule.solve(cycle, request)


def order_values(
    asked: Sequence[tuple[Product, int]], coverage: float | None, progress: Progress
) -> list[Values | None]:
    """`Solver.order_values` for each product and its largest order."""

    def request(product: Product, largest: int) -> Request:
        limit = _LEVEL_WORK if may_not_last(product) else MOST_WORK
        return Request(limit, least_order=largest, least_position=product.position + largest)

    def values(product: Product, found: Floats) -> Values:
        return Values.of(allowed_orders(product, len(found)), found / survival(product))

    solutions = solve_each(
        [(product, request(product, largest)) for product, largest in asked], coverage, progress
    )
    return [
        each and values(product, each.arrays[0]) for (product, _), each in zip(asked, solutions, strict=True)
    ]


def decide_alone(
    product: Product, coverage: float | None, progress: Progress, widening: float = 1.0
) -> Decision | None:
    """In a kernel call of its own, which may take more memory. `widening` scales the first bounds."""
    solution = solve(product, coverage, Request(widening=widening, choices_only=1), progress)
    return solution and _decision(product, *solution.result[_FIELDS].item()[1:])


def decide_within(
    products: Sequence[Product], work_limit: float, coverage: float | None, progress: Progress
) -> list[Decision | None]:
    """In one kernel call. None for a product that takes more work, or more memory than any thread may have."""
    if not products:
        return []
    results = solve_encoded(*encode(products, coverage), progress, work_limit)[_FIELDS].tolist()
    return [
        _decision(product, *figures) if status == Status.SOLVED else None
        for product, (status, *figures) in zip(products, results, strict=True)
    ]


def _decision(product: Product, order: int, shelf: int, weekly_profit: float) -> Decision:
    if product.season_end is not None:
        return Decision(Method.EXACT, order, shelf)
    return Decision(Method.EXACT, order, shelf, round(weekly_profit, 12) + 0.0)  # never −0.0 or −1e-17
