"""How products travel to the kernels and results come back, as numpy records, which machine code can read.

`MODEL` is a product, `REQUEST` what a solve may use and must span, `BOUNDS` its working state and `RESULT` its
answer. The limits of the exact method are here too. Python imports this module, so it must not import numba.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.product import Product
from omniplanner.solvers import economics
from omniplanner.solvers.formulas import NO_LIMIT
from omniplanner.solvers.levels import clearing_price, ending_cost, may_not_last, survival
from omniplanner.solvers.machine_code.calling import Floats, Records, record
from omniplanner.solvers.results import SolverError
from omniplanner.solvers.terms import ProductTerms, product_terms, record_of
from omniplanner.solvers.timetable import season_days, timetable

_FIGURES_NOT_FINITE = ProblemKind(
    "figures_not_finite", "Figures not finite", "This product's price, costs and demand must be finite numbers."
)


class Status(IntEnum):
    """How a solve ended."""

    SOLVED = 0
    TOO_LARGE = 1  # past the limit on states or on work
    NEEDS_ROOM = 2  # within the limits, but past what a worker may allocate without asking
    CANCELLED = 3
    NOT_CONVERGED = 4


@dataclass(slots=True)
class _Model(ProductTerms):
    """One product. The fields ending in `_at` and `_count` point into the batch's array of `lists`."""

    economic_order: float
    store_mean: float
    online_mean: float
    store_variability: float
    online_variability: float
    store_variability_today: float
    online_variability_today: float
    leftover: float  # what a unit is worth after the season
    survival: float  # the chance that demand outlasts a day
    clears: int  # 1 if units can be cleared at any time. Money is then as `_above_clearing` gives it
    stock: int
    position: int
    store_limit: int  # the most that the store can sell in a day
    season_days: int  # 0 if the product sells on
    longest_lead: int  # this and the next four are its `Timetable`
    period: int
    usual_leads_at: int
    dated_leads_at: int
    dated_leads_count: int
    first: int
    weekday: int
    arrivals_at: int
    arrivals_count: int
    store_pattern_at: int
    online_pattern_at: int
    store_factors_at: int
    store_factors_count: int
    online_factors_at: int
    online_factors_count: int


MODEL = record_of(_Model)
_in_model_order = itemgetter(*MODEL.names or ())
_IS_FLOAT = np.array([MODEL[name].kind == "f" for name in MODEL.names or ()])

BOUNDS = record(
    "tie "  # money: choices this close are equally good
    "order_excess position_excess "  # what the policy gains by going to the very edge of each bound
    "work "  # of one cycle
    "later",  # cycles that the caller will go through after this solve
    "order "  # the largest order
    "position "  # the most stock plus orders that an order may lead to
    "top "  # the most stock with nothing in transit, which today's may put above `position`
    "margin "  # the policy must stay this far below `position`, unless maximum cover sets that
    "floor "  # this many units can never sell
    "stride "  # a sweep tries one in so many orders
    "shortcuts "  # as requested
    "anchor cycle depth states columns",  # depth: the most orders in transit; states: the most on one day
)

RESULT = record(
    "weekly_profit work",
    "status order shelf sweeps widenings position_bound order_bound top horizon "
    "values_end",  # where its values end among those of the batch
)

# The limits of the exact method. Past them a product is planned by lookahead.
MOST_STATES_A_DAY = 4_000_000
MOST_STATES_A_CYCLE = 24_000_000
MOST_WORK = 6e10  # multiply-adds, roughly: a few seconds


class Request(NamedTuple):
    """What a solve may use, and the least that its bounds must span, in units."""

    work_limit: float = MOST_WORK
    widening: float = 1.0  # scales the first guess at the bounds
    overlap: float = 0.0  # with a probe: what each unit is charged on that day
    room: int = MOST_STATES_A_DAY  # the most states a day to allocate
    least_order: int = 0
    least_position: int = 0
    least_top: int = 0
    probe: int = -1  # instead of deciding, give the expected worth of each number of units added that day
    probed: int = 0  # that number goes at least this far
    choices_only: int = 0  # 1 if only the best order and shelf are wanted, which may allow a shorter horizon
    shortcuts: int = 1  # 0 for no bundles, rough sweeps, following or skipped cycles, to test those against

    def encode(self) -> Records:
        return np.array([tuple(self)], REQUEST)


REQUEST = record(" ".join(Request._fields[:3]), " ".join(Request._fields[3:]))


def _above_clearing(product: Product, terms: Mapping[str, float]) -> dict[str, float]:
    """The terms that differ for demand that may not last. Kernels take its level as known.

    Every unit fetches at least the clearing price, so money is counted above that. Clearing then earns 0, and
    the end of demand is a discount. Kernels discount each day's values before its order is chosen, so an
    order's costs are discounted here too, and every value comes out as `survival` times the true one.
    """
    cleared, lasts = clearing_price(product), survival(product)
    holding = terms["holding_cost"] + ending_cost(product)  # only for guesses at the bounds
    return {
        "survival": lasts,
        "clears": 1,
        "leftover": 0.0,
        "cost": lasts * (product.cost - cleared),
        "order_cost": lasts * product.order_cost,
        "store_sale": terms["store_sale"] - cleared,
        "online_sale": terms["online_sale"] - cleared,
        "holding_cost": holding,
        "economic_order": math.sqrt(2 * product.order_cost * product.daily_demand / holding)
        if holding
        else terms["economic_order"],
    }


def encode(products: Sequence[Product], coverage: float | None) -> tuple[Records, Floats]:
    """One `MODEL` record for each product, and the lists of varying length that they point into."""
    lists: list[float] = []
    places: dict[tuple[float, ...], int] = {}  # products share their patterns and events

    def place(values: tuple[float, ...]) -> int:
        if (at := places.setdefault(values, len(lists))) == len(lists):
            lists.extend(values)
        return at

    def model(product: Product) -> tuple[float, ...]:
        store, online, schedule = product.store_demand, product.online_demand, product.schedule
        usual, dated = timetable(product)
        season, arrivals, position = season_days(product), product.arrivals, product.position
        limit = 0 if product.discontinued else product.position_limit
        if season:  # what comes too late only takes up cover
            late = sum(units for day, units in arrivals if day >= season)
            arrivals = tuple(arrival for arrival in arrivals if arrival[0] < season)
            position, limit = position - late, limit and max(0, limit - late)
        coming = tuple(number for arrival in arrivals if arrival[0] > 0 for number in arrival)
        store_limit = economics.store_limit(product)
        terms = product_terms(product, coverage)
        # fmt: off
        terms.update(
            economic_order=economics.economic_order(product, product.daily_demand),
            store_mean=store.mean, online_mean=online.mean,
            store_variability=store.variability, online_variability=online.variability,
            store_variability_today=store.variability_on(0), online_variability_today=online.variability_on(0),
            leftover=product.leftover_value * product.cost, season_days=season, survival=1.0, clears=0,
            stock=product.stock, position=position, position_limit=NO_LIMIT if limit is None else limit,
            store_limit=NO_LIMIT if store_limit is None else store_limit,
            longest_lead=max(0, *usual, *dated), period=len(usual), usual_leads_at=place(usual),
            dated_leads_at=place(dated), dated_leads_count=len(dated),
            first=schedule.first, weekday=product.today.weekday(),
            arrivals_at=place(coming), arrivals_count=len(coming) // 2,
            store_pattern_at=place(store.pattern), online_pattern_at=place(online.pattern),
            store_factors_at=place(store.factors), store_factors_count=len(store.factors),
            online_factors_at=place(online.factors), online_factors_count=len(online.factors),
        )
        # fmt: on
        if may_not_last(product):
            terms.update(_above_clearing(product, terms))
        return tuple(_in_model_order(terms))  # a `_Model` for each product would slow a large plan down

    models = np.array([model(product) for product in products], MODEL)
    # The kernels check no bounds, so they must never see a figure that makes their sizes meaningless.
    if not np.isfinite(models.view(np.float64).reshape(len(models), -1)[:, _IS_FLOAT]).all():
        raise SolverError(_FIGURES_NOT_FINITE())
    return models, np.array(lists, np.float64)
