"""A product with a shelf life as plain terms, coming days and batches, which Python and kernels read alike."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import lcm, sqrt
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.product import Product
from omniplanner.solvers import economics
from omniplanner.solvers.formulas import NO_LIMIT
from omniplanner.solvers.machine_code.calling import Ints, Records
from omniplanner.solvers.results import SolverError
from omniplanner.solvers.simulation.shop import dated_stock
from omniplanner.solvers.terms import ProductTerms, product_terms, record_of
from omniplanner.solvers.timetable import NO_ORDER, all_year

GIVEN = -1  # in place of the order day of a batch that is on hand or already ordered
# Some who want the newest unit get an old one, because the newer ones are sold out or in the backroom.
_NEWEST_FOUND = 0.8

_SOLD_OFF_ABOVE_COST = ProblemKind(
    "sold_off_above_cost",
    "Waste that earns more than it cost",
    "Waste cost is {waste_cost:g}, so a unit that expires would bring in more than its Cost of {cost:g}, and "
    "no order would be large enough. Enter a Waste cost of -{cost:g} or more.",
)


@dataclass(slots=True)
class Terms(ProductTerms):
    """What holds on every day for goods with a shelf life."""

    newest_first: float
    tie: float  # choices within this much money are equally good
    # The rest is for `ewa`, which pools the channels that are worth ordering for.
    sale: float
    daily_demand: float
    variability: float
    apart: float  # the variance that a split adds to a day's demand, for each unit of it, if nobody crosses
    reach: float  # the share of demand that takes an old unit while newer ones are in stock
    reserve: int  # units that the shelf minimum keeps from the only customers, who are online


class Day(NamedTuple):
    """One day's demand, and the sum of the pooled demand before it."""

    store_mean: float
    store_variability: float
    online_mean: float
    online_variability: float
    mean_before: float
    variance_before: float


class Cohort(NamedTuple):
    """Units that arrive together and share a last day: stock on hand, an open order, or a coming order."""

    last: int  # the last day of sale, also where the season ends first
    arrives: int
    ordered: int  # the order day, or `GIVEN`
    units: int  # if it is given
    followed: int  # the day of the next delivery, or the day after `last` if that comes first
    disposal: float  # the cost of each unit that is left at the close of `last`


TERMS, DAY, BATCH = record_of(Terms), record_of(Day), record_of(Cohort)


class Timeline:
    """The days from today to `end`, and every batch that is ordered by then, those that expire first in front.

    From `usual_from` on, the days are those of an ordinary week: no events, closures or end of season.
    """

    def __init__(self, product: Product, coverage: float | None, end: int, usual_from: int = NO_LIMIT) -> None:
        if product.waste_cost < -product.cost:
            raise SolverError(_SOLD_OFF_ABOVE_COST(waste_cost=product.waste_cost, cost=product.cost))
        self.product, self.end, self._usual_from = product, end, usual_from
        self._timetable = all_year(product)
        ends = product.season_end is not None and product.season_end < usual_from
        self._season_end = max(product.season_end or 0, 0) if ends else NO_LIMIT
        self.batches = self._batches()
        # The demand over an order's life counts, but far-off ordinary days are left to `ewa` to extrapolate.
        dated = max(end + 60, len(product.store_demand.factors), len(product.online_demand.factors))
        self.terms, self.days = self._demand(coverage, min(max((end, *(b.last for b in self.batches))), dated))

    @cached_property
    def encoded(self) -> tuple[Records, Records, Records]:
        """The terms, days and batches as kernels take them."""
        return (
            np.array([attrgetter(*TERMS.names or ())(self.terms)], TERMS),
            np.array(self.days, DAY),
            np.array(self.batches, BATCH),
        )

    def held(self, day: int) -> list[int]:
        """The batches that make up a state on `day`: those in stock or on order, and that day's order."""
        return [place for place, batch in enumerate(self.batches) if batch.ordered <= day <= batch.last]

    def this_morning(self) -> Ints:
        """Today's state, as the one row of an array of states."""
        return np.array([[self.batches[place].units for place in self.held(0)]], np.int64).reshape(1, -1)

    def _lead(self, day: int) -> int:
        table = self._timetable
        return table.lead(day) if day < self._usual_from else table.usual[day % len(table.usual)]

    def _batches(self) -> list[Cohort]:
        product, life = self.product, shelf_life(self.product)
        found = [(last, 0, GIVEN, units) for last, units in dated_stock(product)]
        found += [(day + life - 1, day, GIVEN, units) for day, units in product.arrivals]
        orders: list[tuple[int, int]] = []
        day = product.schedule.first
        while not product.discontinued and (not orders or orders[-1][0] <= self.end or _same_morning(orders)):
            if (lead := self._lead(day)) != NO_ORDER:
                orders.append((day, day + lead))
            day += 1
        found += [(arrives + life - 1, arrives, day, 0) for day, arrives in orders if day <= self.end]
        deliveries = sorted({arrives for _, arrives in orders})
        following = dict(pairwise(deliveries))
        return [
            Cohort(
                end := min(last, self._season_end),
                arrives,
                ordered,
                units,
                min(following.get(arrives, NO_LIMIT), end + 1),
                product.waste_cost if last == end else -product.leftover_value * product.cost,
            )
            for last, arrives, ordered, units in sorted(found)
            if arrives <= self._season_end and (units or ordered != GIVEN)
        ]

    def _demand(self, coverage: float | None, last: int) -> tuple[Terms, list[Day]]:
        product = self.product
        store, online, weekday = product.store_demand, product.online_demand, product.today.weekday()
        limit = economics.store_limit(product)
        store_counts, online_counts = economics.channels_to_order_for(product)
        days, mean, variance = [], 0.0, 0.0
        for day in range(last + 2):
            if day > self._season_end:
                one = two = 0.0
            elif day < self._usual_from:
                one, two = store.mean_on(day, weekday), online.mean_on(day, weekday)
            else:
                one, two = (each.mean * each.pattern[(weekday + day) % 7] for each in (store, online))
            spreads = store.variability_on(day), online.variability_on(day)
            days.append(Day(one, spreads[0], two, spreads[1], mean, variance))
            one, spread = economics.store_sales(one * store_counts, spreads[0], limit)
            two *= online_counts
            mean, variance = mean + one + two, variance + one * spread + two * spreads[1]
        in_store = economics.store_sales(store.mean * store_counts, store.variability, limit)
        return _terms(product, coverage, *in_store, online.mean * online_counts), days


def _same_morning(orders: list[tuple[int, int]]) -> bool:
    return len(orders) > 1 and orders[-1][1] == orders[-2][1]


def _terms(
    product: Product, coverage: float | None, in_store: float, variability: float, online: float
) -> Terms:
    """`in_store` and `online` are the daily sales that are worth ordering for. `variability` is the store's."""
    store_sale, online_sale = economics.store_sale(product), economics.online_sale(product)
    share = in_store / (in_store + online) if in_store else 0.0
    picks = product.picking_cost is not None
    spreads = variability * product.online_demand.variability
    return Terms(
        **product_terms(product, coverage),
        newest_first=product.newest_first,
        tie=1e-7 * (product.price or product.cost),
        sale=share * store_sale + (1 - share) * online_sale,
        daily_demand=in_store + online,
        variability=share * variability + (1 - share) * product.online_demand.variability,
        apart=0.0 if picks or product.fetching_cost is not None else 2 * sqrt(share * (1 - share) * spreads),
        reach=1 - _NEWEST_FOUND * product.newest_first * share,
        reserve=0 if picks or in_store else product.shelf_range(product.shelf_minimum)[0],
    )


def shelf_life(product: Product) -> int:
    assert product.shelf_life is not None
    return product.shelf_life


def cycle_length(product: Product) -> int:
    """The days after which the usual order days, lead times and weekday patterns all repeat."""
    leads = all_year(product).usual
    period = 1 if len(set(leads)) == 1 or product.discontinued else len(leads)
    return period if has_flat_week(product) else lcm(period, 7)


def has_flat_week(product: Product) -> bool:
    return all(len(set(each.pattern)) == 1 for each in (product.store_demand, product.online_demand))


def longest_lead(product: Product) -> int:
    table = all_year(product)
    return max(table.usual + table.dated)
