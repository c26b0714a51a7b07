"""The exact method for goods with a shelf life: the optimal policy over every mix of ages.

The state is the units in each batch that is in stock or in transit. Value iteration over the days that repeat
stops when it has the optimal weekly profit to within 0.00002 × Price, and today's decision is stepped back from
there. Events, forecasts, closures and a season's end count until four shelf lives and three weeks after the
next order's cover ends.

Each order's bound starts just above the heuristic's order for an empty store. It holds if no state orders that
much, or if it is proven: the k-th unit of a batch sells only if the demand over its life reaches k, and a
further pack would not pay on those chances. Otherwise it is widened, and the solve starts again.

`WORK_LIMIT` is about 0.05 s. The textbook problem has one channel, all days alike, single units, and a Shelf
minimum that puts all stock on the shelf. A solve that needs three times its allowance is given up. The values
of other orders and shelves may take twice the memory and four times the work.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers.machine_code.calling import Floats, Ints, flag
from omniplanner.solvers.perishable.mdp import KERNELS, PerishableStatus
from omniplanner.solvers.perishable.policies.analysis import PerishableRuleSolver
from omniplanner.solvers.perishable.policies.cycle import PerishableCycle
from omniplanner.solvers.perishable.timeline import (
    GIVEN,
    Timeline,
    cycle_length,
    has_flat_week,
    longest_lead,
    shelf_life,
)
from omniplanner.solvers.results import Decision, Method, Values, allowed_orders
from omniplanner.solvers.timetable import NO_ORDER, all_year

WORK_LIMIT = 2e7  # operations that a solve is expected to take, in a store with thousands of products
_FLAT_ALLOWANCE = 8  # demand without a weekday pattern is mostly typed in, so its store is small
_TEXTBOOK_ALLOWANCE = 250  # the problem that the literature solves, which a store hardly has
_ROOM = 16e6  # values in memory at a time: 128 MB
_LONGEST_DISTRIBUTION = 3000
_LONGEST_TIMELINE = 1500


class PerishableSolution(NamedTuple):
    """What the kernel `solve` returns."""

    result: Floats
    bounds: Ints
    strides: Ints
    order_values: Floats
    shelf_values: Floats
    orders: Ints
    shelves: Ints


class PerishableExactSolver(PerishableRuleSolver):
    """Each answer is None past the limits on work and memory."""

    method = Method.EXACT

    def __init__(self, fallback: PerishableRuleSolver, work_limit: float = WORK_LIMIT, slack: int = 0) -> None:
        """`slack` is the fewest units that each order's bound starts from, which must not change an answer."""
        self.fallback, self._work_limit, self._slack = fallback, work_limit, slack

    def decide(
        self, products: Sequence[Product], coverage: float | None, progress: Progress
    ) -> list[Decision | None]:
        return [self._decide(product, coverage, progress) for product in products]

    def _decide(self, product: Product, coverage: float | None, progress: Progress) -> Decision | None:
        if (solution := self._solve_today(product, 0, coverage, progress)) is None:
            return None
        _, daily_profit, _, order, shelf = solution.result.tolist()
        weekly_profit = round(7 * daily_profit, 12) + 0.0 if product.season_end is None else None
        return Decision(Method.EXACT, int(order), int(shelf), weekly_profit)

    def order_values(
        self, product: Product, largest: int, coverage: float | None, progress: Progress
    ) -> Values | None:
        solution = self._solve_today(product, largest, coverage, progress)
        return solution and Values.of(
            allowed_orders(product, len(solution.order_values)), solution.order_values
        )

    def shelf_values(
        self, product: Product, order: int, coverage: float | None, progress: Progress
    ) -> Values | None:
        product = product.with_order_placed(order)
        solution = self._solve_today(product, 0, coverage, progress, effort=2)
        fewest, most = product.shelf_range(product.stock)
        return solution and Values.of(np.arange(fewest, most + 1), solution.shelf_values)

    def rule(self, cycle: PerishableCycle) -> "PerishableExactRule | None":
        if not self._may_fit(cycle.product):
            return None
        solution = self._solve(cycle.timeline, 0, cycle.start, cycle.length, cycle.progress, whole_policy=True)
        return solution and PerishableExactRule(cycle, solution)

    def _most_work(self, product: Product) -> float:
        if not has_flat_week(product):
            return self._work_limit
        return self._work_limit * (_TEXTBOOK_ALLOWANCE if _is_textbook(product) else _FLAT_ALLOWANCE)

    def _may_fit(self, product: Product) -> bool:
        """A quick test that spares most large products the kernel's own count."""
        spreads = (
            each.variability_on(day) for each in (product.store_demand, product.online_demand) for day in (0, 1)
        )
        peak = max((1.0, *product.store_demand.factors, *product.online_demand.factors)) * product.daily_demand
        return peak + 30 * max(spreads) < _LONGEST_DISTRIBUTION and fewest_states(product) < min(
            _ROOM, self._most_work(product) / 100
        )

    def _solve_today(
        self, product: Product, largest: int, coverage: float | None, progress: Progress, effort: float = 1
    ) -> PerishableSolution | None:
        """`largest` is an order to value. Values may take more `effort`, so that an exact decision has them."""
        if not self._may_fit(product):
            return None
        usual_from, cycle = _usual_from(product), cycle_length(product)
        life = shelf_life(product)
        given = (*(last for last, _ in product.batches), *(day + life for day, _ in product.arrivals))
        anchor = max((usual_from + longest_lead(product) + life, *(last + 1 for last in given)))
        if product.season_end is not None and product.season_end < usual_from:
            anchor, cycle = max(product.season_end, 0) + 1, 1  # nothing happens after it
        if anchor + cycle > _LONGEST_TIMELINE:
            return None
        timeline = Timeline(product, coverage, anchor + cycle, usual_from)
        effort = 4 if largest else effort
        return self._solve(timeline, usual_from, anchor, cycle, progress, largest=largest, effort=effort)

    def _solve(
        self,
        timeline: Timeline,
        usual_from: int,
        anchor: int,
        cycle: int,
        progress: Progress,
        whole_policy: bool = False,
        largest: int = 0,
        effort: float = 1,
    ) -> PerishableSolution | None:
        limits = np.array([effort * self._most_work(timeline.product), _ROOM * min(effort, 2)])
        product, firsts, twins, least = timeline.product, dict[int, int](), [], []
        for place, batch in enumerate(timeline.batches):
            repeats = batch.ordered != GIVEN and batch.ordered >= usual_from
            twins.append(firsts.setdefault(batch.ordered % cycle, place) if repeats else place)
            units = max(self._slack, largest * (batch.ordered == 0))
            least.append(
                units and max(product.smallest_order, -(-units // product.case_pack) * product.case_pack)
            )
        solution = PerishableSolution(
            *KERNELS.load("iteration", progress).solve(
                *timeline.encoded,
                np.array(twins, np.int64),
                np.array(least, np.int64),
                anchor,
                cycle,
                whole_policy,
                limits,
                flag(progress),
            )
        )
        progress.check()
        return solution if solution.result[0] == PerishableStatus.SOLVED else None


class PerishableExactRule:
    """The optimal policy's tables. A state past their bounds gets the answer of the nearest one within."""

    method = Method.EXACT
    work = 0.0

    def __init__(self, cycle: PerishableCycle, solution: PerishableSolution) -> None:
        self._cycle, self._solution = cycle, solution
        self._offsets = np.append(0, solution.strides[cycle.start :, -1].cumsum())

    def decide(self, day: int, states: Ints) -> tuple[Ints, Ints]:
        morning, solution, product = self._cycle.morning(day), self._solution, self._cycle.product

        def places(units: Ints) -> Ints:
            units = np.minimum(units, solution.bounds[morning.places])
            choices = np.maximum((units - product.smallest_order) // product.case_pack + 1, 0)
            digits = np.where(morning.in_stock, units, choices)
            found: Ints = (
                self._offsets[day - self._cycle.start] + digits @ solution.strides[day, morning.places]
            )
            return found

        orders = np.zeros(len(states), np.int64) if morning.order is None else solution.orders[places(states)]
        placed = morning.with_orders(states, orders)
        return orders, morning.allowed_shelves(placed, solution.shelves[places(placed)])


def _is_textbook(product: Product) -> bool:
    """One channel, all days alike, single units, and a shelf minimum that leaves no split to choose."""
    return (
        not (product.online_demand.mean or product.store_demand.course)
        and cycle_length(product) == product.smallest_order == 1
        and product.shelf_capacity is None
        and product.shelf_minimum >= 2 * shelf_life(product) * product.daily_demand
    )


def fewest_states(product: Product) -> float:
    """No more than the states of the product's fullest day, for a product that is worth ordering."""
    leads = [lead for lead in all_year(product).usual if lead != NO_ORDER]
    review, life = len(all_year(product).usual) / len(leads), shelf_life(product)
    if product.season_end is not None:
        life = min(life, max(product.season_end, 0) + 1)
    order = min(review, life) * product.daily_demand
    if product.discontinued or product.price <= product.cost:
        return 1.0
    if product.smallest_order < life * product.daily_demand:
        order = max(order, product.smallest_order)
    in_stock, in_transit = min(life // review, 40), min(min(leads) // review, 40)
    return float(min(order + 1, 1e6) ** in_stock * min(order / product.case_pack + 1, 10) ** in_transit)


def _usual_from(product: Product) -> int:
    """The first day from which all is as in an ordinary week, or from which it is too late to matter today.

    Today's order is gone after one shelf life, and whatever it changed fades with each life after that.
    """
    demands = product.store_demand, product.online_demand
    dated = max(
        1, product.schedule.first, len(all_year(product).dated), *(len(each.factors) for each in demands)
    )
    if product.season_end is not None:
        dated = max(dated, product.season_end + 1)
    fades = product.next_delivery_day(product.schedule.next_day()) + 4 * shelf_life(product) + 21
    return min(dated, fades)
