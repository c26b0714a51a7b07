"""The lookahead method, for products past the exact solver's limits.

What makes a product large is its orders in transit. So solve it exactly as if orders were placed on their
delivery days and came at once, which gives the worth of each stock level just after a delivery. Then carry
the distribution of today's stock forward to the delivery, and take the order with the best expected worth.
Compare van Jaarsveld and Arts, "Projected inventory level policies", arXiv:2101.07519.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.values import replace
from omniplanner.solvers import economics, heuristic
from omniplanner.solvers.durable.mdp import KERNELS
from omniplanner.solvers.durable.mdp.records import MOST_WORK, Request, Status, encode
from omniplanner.solvers.durable.policies.analysis import RuleSolver
from omniplanner.solvers.durable.policies.cycle import Cycle, StateLayout
from omniplanner.solvers.durable.policies.rules import LookaheadRule
from omniplanner.solvers.durable.solving import Solution, solve, solve_small
from omniplanner.solvers.levels import may_not_last, survival
from omniplanner.solvers.machine_code.calling import flag
from omniplanner.solvers.protocol import TOO_LARGE
from omniplanner.solvers.results import Decision, Method, TooLarge, Values, allowed_orders
from omniplanner.solvers.stand_ins import delivered_at_once, in_lots

_QUICK = 3e8  # more work is not spent where lots twice the size are still fine
_LOTS_A_LUMP = 4
_MOST_CHOICES = 100_000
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
        orders = [self._order(product, coverage, progress) for product in products]
        placed = {
            at: products[at].with_order_placed(order) for at, order in enumerate(orders) if order is not None
        }
        shelves = _shelves(placed, coverage, progress)
        return [
            Decision(Method.LOOKAHEAD, order, shelves[at]) if order is not None and at in shelves else None
            for at, order in enumerate(orders)
        ]

    def _order(self, product: Product, coverage: float | None, progress: Progress) -> int | None:
        if not product.orders_today or product.can_wait():
            return 0
        try:
            return self.order_values(product, 0, coverage, progress).best(1e-6 * product.price)
        except TooLarge:
            return None

    def order_values(
        self, product: Product, largest: int, coverage: float | None, progress: Progress
    ) -> Values:
        """For each allowed order to past the best and to `largest`. Today is an order day."""
        values = _values_if_last(product, largest, coverage, progress)
        if not product.can_wait():
            return values
        # The later order for the same morning makes up for one that is too small, at a second order cost.
        topped_up = np.minimum.accumulate(values.losses[::-1])[::-1] + product.order_cost * (values.choices > 0)
        return Values(values.choices, np.minimum(values.losses, topped_up))

    def shelf_values(self, product: Product, order: int, coverage: float | None, progress: Progress) -> Values:
        placed = product.with_order_placed(order)
        solution, lot = _solve_in_lots(placed, Request(), coverage, progress)
        counted = in_lots(placed, lot)
        shelves = lot * (counted.shelf_range(counted.stock)[0] + np.arange(len(solution.arrays[1])))
        shelves, kept = np.unique(shelves.clip(*placed.shelf_range(placed.stock)), return_index=True)
        return Values.of(shelves, solution.arrays[1][kept])

    def rule(self, cycle: Cycle, reach: StateLayout | None = None) -> LookaheadRule:
        return LookaheadRule(cycle)


def _shelves(placed: Mapping[int, Product], coverage: float | None, progress: Progress) -> dict[int, int]:
    """For products whose order is placed, without those that are too large.

    The small ones that are counted in single units share one kernel call.
    """
    single = {at: delivered_at_once(each) for at, each in placed.items() if not _may_double(each, 1)}
    results = solve_small(list(single.values()), coverage, progress)[["status", "shelf"]].tolist()
    shelves = {
        at: shelf for at, (status, shelf) in zip(single, results, strict=True) if status == Status.SOLVED
    }
    for at in placed.keys() - shelves.keys():
        with suppress(TooLarge):
            shelves[at] = _shelf_alone(placed[at], coverage, progress)
    return shelves


def _shelf_alone(placed: Product, coverage: float | None, progress: Progress) -> int:
    solution, lot = _solve_in_lots(placed, Request(choices_only=1), coverage, progress)
    # Whole lots are too coarse for a shelf.
    return int(solution.result["shelf"]) if lot == 1 else heuristic.shelf(placed, placed.stock, coverage)


def _values_if_last(product: Product, largest: int, coverage: float | None, progress: Progress) -> Values:
    """Each order's value if no later one arrives on the same morning."""
    request = Request(least_top=product.position + largest, probe=product.delivery_day())
    if may_not_last(product):
        product = _until_sold(product, product.position + largest)
    solution, lot = _solve_in_lots(product, request, coverage, progress)
    counted = in_lots(product, lot)
    if lot > 1:  # value every number of lots, and interpolate the real orders between them
        counted = replace(counted, case_pack=1, minimum_order=0, order_cost=0.0, maximum_cover=None)
    coming = np.array([each for each in counted.arrivals if each[0] > 0], np.int64).reshape(-1, 2)
    worth = solution.arrays[0]
    worth = worth - lot * economics.overlap_cost(product) * np.arange(len(worth))
    if may_not_last(product):  # money is above the clearing price, and demand has to last until the delivery
        worth = np.maximum.accumulate(worth) * survival(product) ** product.delivery_day()
    _, values = KERNELS.load("today", progress).look_ahead(
        *encode([replace(counted, arrivals=())], coverage),
        0,
        np.array([counted.stock], np.int64),
        np.zeros(1, np.int64),
        coming[:, 0].copy(),
        coming[None, :, 1].copy(),
        worth,
        max(solution.result["order_bound"], -(-largest // lot)),
        flag(progress),
    )
    progress.check()
    values = values / survival(product)
    if lot == 1:
        return Values.of(allowed_orders(product, len(values)), values)
    most = (len(values) - 1) * lot
    if product.position_limit is not None:
        most = min(most, product.position_limit - product.position)
    stride = product.case_pack * (most // product.case_pack // _MOST_CHOICES + 1)
    orders = np.append(0, np.arange(product.smallest_order, most + 1, stride))
    between = np.interp(orders / lot, np.arange(len(values)), values)
    return Values.of(orders, between - product.order_cost * (orders > 0))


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
    product: Product, request: Request, coverage: float | None, progress: Progress
) -> tuple[Solution, int]:
    """Solve the product as delivered at once, in the smallest lots that fit the limits."""
    lots_worth = max(1, product.daily_demand * product.schedule.period / _FEWEST_LOTS, _fine_lot(product))
    for lot in (2**power for power in range(int(lots_worth).bit_length())):
        limit = _QUICK if _may_double(product, lot) else MOST_WORK
        scaled = request._replace(work_limit=limit, least_top=-(-request.least_top // lot))
        if solution := solve(delivered_at_once(in_lots(product, lot)), coverage, scaled, progress):
            return solution, lot
    raise TooLarge(TOO_LARGE())


def _may_double(product: Product, lot: int) -> bool:
    """Whether counting in lots of twice this size would still be accurate."""
    return 2 * lot <= _fine_lot(product)


def _fine_lot(product: Product) -> float:
    """The largest lot that is small beside demand's variability, so that counting in lots loses little."""
    channels = (product.store_demand, product.online_demand)
    return min((each.variability for each in channels if each.mean), default=1.0) / _LOTS_A_LUMP
