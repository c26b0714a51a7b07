"""The lookahead method, for products past the exact solver's limits.

What makes a product large is its orders in transit. So solve it exactly as if orders were placed on their
delivery days and came at once, which gives the worth of each stock level just after a delivery. Then carry
the distribution of today's stock forward to the delivery, and take the order with the best expected worth.
Compare van Jaarsveld and Arts, "Projected inventory level policies", arXiv:2101.07519.
"""

import math
from collections.abc import Sequence

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.values import replace
from omniplanner.solvers import economics, heuristic
from omniplanner.solvers.durable.mdp.records import MOST_WORK, Request
from omniplanner.solvers.durable.policies.analysis import RuleSolver
from omniplanner.solvers.durable.policies.cycle import Cycle, StateLayout
from omniplanner.solvers.durable.policies.rules import LookaheadRule
from omniplanner.solvers.durable.solving import Solution, solve_each
from omniplanner.solvers.levels import clearing_price, may_not_last, survival
from omniplanner.solvers.protocol import TOO_LARGE
from omniplanner.solvers.results import Decision, Method, TooLarge, Values, orders_up_to
from omniplanner.solvers.stand_ins import delivered_at_once, in_lots

_QUICK = 3e8  # more work is not spent where lots twice the size are still fine
_LOTS_A_LUMP = 4
_FEWEST_LOTS = 20  # in a period's demand: coarser lots would plan worse than the heuristic


class LookaheadSolver(RuleSolver):
    """Near-optimal decisions for goods that keep, however many orders are in transit.

    Only its decisions fall back. Its values and its policy raise `TooLarge`, since the heuristic has no values
    of its own, and the heuristic's policy would be no optimised one.
    """

    method = Method.LOOKAHEAD

    def __init__(self, fallback: RuleSolver | None = None) -> None:
        self.fallback = fallback

    def decide(
        self, products: Sequence[Product], coverage: float | None, progress: Progress
    ) -> list[Decision | None]:
        ordering = {at: each for at, each in enumerate(products) if each.orders_today and not each.can_wait()}
        orders = {at: 0 for at in range(len(products)) if at not in ordering}
        found = order_values([(each, 0) for each in ordering.values()], coverage, progress)
        for at, values in zip(ordering, found, strict=True):
            if values:
                orders[at] = values.best(1e-6 * products[at].price)
        placed = [products[at].with_order_placed(order) for at, order in orders.items()]
        solved = _solve_in_lots([(each, Request(choices_only=1)) for each in placed], coverage, progress)
        decisions: list[Decision | None] = [None] * len(products)
        for (at, order), product, split in zip(orders.items(), placed, solved, strict=True):
            if split:
                decisions[at] = Decision(Method.LOOKAHEAD, order, _shelf(product, *split, coverage))
        return decisions

    def order_values(
        self, product: Product, largest: int, coverage: float | None, progress: Progress
    ) -> Values:
        """For each allowed order to past the best and to `largest`. Today is an order day."""
        if (values := order_values([(product, largest)], coverage, progress)[0]) is None:
            raise TooLarge(TOO_LARGE())
        return values

    def shelf_values(self, product: Product, order: int, coverage: float | None, progress: Progress) -> Values:
        placed = product.with_order_placed(order)
        if (solved := _solve_in_lots([(placed, Request())], coverage, progress)[0]) is None:
            raise TooLarge(TOO_LARGE())
        solution, lot = solved
        counted = in_lots(placed, lot)
        shelves = lot * (counted.shelf_range(counted.stock)[0] + np.arange(len(solution.arrays[1])))
        shelves, kept = np.unique(shelves.clip(*placed.shelf_range(placed.stock)), return_index=True)
        return Values.of(shelves, solution.arrays[1][kept])

    def rule(self, cycle: Cycle, reach: StateLayout | None = None) -> LookaheadRule:
        return LookaheadRule(cycle)


def _shelf(placed: Product, solution: Solution, lot: int, coverage: float | None) -> int:
    """Whole lots are too coarse for a shelf, so the heuristic splits a product that is counted in them."""
    return int(solution.result["shelf"]) if lot == 1 else heuristic.shelf(placed, placed.stock, coverage)


def order_values(
    asked: Sequence[tuple[Product, int]], coverage: float | None, progress: Progress
) -> list[Values | None]:
    """`Solver.order_values` for each product and its largest order. None for one that is too large."""
    probes = []
    for product, largest in asked:
        top, overlap = product.position + largest, economics.overlap_cost(product)
        request = Request(overlap=overlap, least_top=top, probe=product.delivery_day(), probed=largest)
        probes.append((_until_sold(product, top) if may_not_last(product) else product, request))
    solved = zip(asked, _solve_in_lots(probes, coverage, progress), strict=True)
    return [found and _values(product, *found) for (product, _), found in solved]


def _values(product: Product, solution: Solution, lot: int) -> Values:
    """Each allowed order's value, from the expected worth of each number of lots at the delivery."""
    worth = solution.arrays[0]
    most = (len(worth) - 1) * lot
    if product.position_limit is not None:
        most = min(most, product.position_limit - product.position)
    orders = orders_up_to(product, most)
    values = worth[orders] if lot == 1 else np.interp(orders / lot, np.arange(len(worth)), worth)
    cost = product.cost
    if may_not_last(product):  # money is above the clearing price, and demand has to last until the delivery
        values, cost = (
            values * survival(product) ** (product.delivery_day() - 1),
            cost - clearing_price(product),
        )
    values -= cost * orders
    values[1:] -= product.order_cost
    if product.can_wait():
        # The later order for the same morning makes up for one that is too small, at a second order cost.
        topped_up = np.maximum.accumulate(values[::-1])[::-1] - product.order_cost * (orders > 0)
        values = np.maximum(values, topped_up)
    return Values.of(orders, values)


def _until_sold(product: Product, units: int) -> Product:
    """The product without its dated demand from well after `units` have sold, which would only take time."""
    store, online = product.store_demand, product.online_demand
    dated = max(len(store.factors), len(online.factors))
    if not dated or product.position_limit is not None or economics.store_limit(product) == 0:
        return product
    lot = max(product.smallest_order, economics.economic_order(product, product.daily_demand))
    left = units + lot + 3 * math.sqrt((units + lot) * max(store.variability, online.variability))
    day = 0
    while left > 0 and day < dated:
        left, day = left - product.mean_on(day), day + 1
    day = max(day, product.next_delivery_day()) + 2 * product.schedule.period
    store, online = (replace(each, factors=each.factors[:day]) for each in (store, online))
    return replace(product, store_demand=store, online_demand=online)


def _solve_in_lots(
    asked: Sequence[tuple[Product, Request]], coverage: float | None, progress: Progress
) -> list[tuple[Solution, int] | None]:
    """Solve each product as delivered at once, in the smallest lots that fit the limits. None if none do."""
    found: list[tuple[Solution, int] | None] = [None] * len(asked)
    waiting, lot = list(range(len(asked))), 1
    while waiting:
        solutions = solve_each([_at_once(*asked[at], lot) for at in waiting], coverage, progress)
        for at, solution in zip(waiting, solutions, strict=True):
            found[at] = solution and (solution, lot)
        lot *= 2
        waiting = [at for at in waiting if not found[at] and lot <= _largest_lot(asked[at][0])]
    return found


def _at_once(product: Product, request: Request, lot: int) -> tuple[Product, Request]:
    return delivered_at_once(in_lots(product, lot)), request._replace(
        work_limit=_QUICK if _may_double(product, lot) else MOST_WORK,
        overlap=request.overlap * lot,
        least_top=-(-request.least_top // lot),
        probed=-(-request.probed // lot),
    )


def _largest_lot(product: Product) -> float:
    return max(product.daily_demand * product.schedule.period / _FEWEST_LOTS, _fine_lot(product))


def _may_double(product: Product, lot: int) -> bool:
    """Whether counting in lots of twice this size would still be accurate."""
    return 2 * lot <= _fine_lot(product)


def _fine_lot(product: Product) -> float:
    """The largest lot that is small beside demand's variability, so that counting in lots loses little."""
    channels = (product.store_demand, product.online_demand)
    return min((each.variability for each in channels if each.mean), default=1.0) / _LOTS_A_LUMP
