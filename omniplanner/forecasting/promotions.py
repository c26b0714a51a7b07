"""What past promotions did: each product's response to price, and the factor to propose for the next one."""

import math
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

import numpy as np

from omniplanner.domain.catalogue import Event
from omniplanner.domain.learnt_events import events_with_factors, shop_uplift
from omniplanner.domain.parts import store_of_parts
from omniplanner.domain.store import Store
from omniplanner.domain.uplift import ASSUMED_ELASTICITY, PRICE_TERMS, log_uplift
from omniplanner.forecasting.daily_sales import DailySales, DayRange
from omniplanner.forecasting.days import Exclusion

_BASELINE_DAYS = 28  # on either side of an event, from which sales without it are estimated
_PRIOR_UNITS = 30.0  # pseudo-counts that shrink the chosen products' uplift towards the store's
_MIN_BASELINE_UNITS = 10.0  # with fewer, there is no estimate
_MAX_PRODUCTS = 500


class Lift(NamedTuple):
    """What sold during past promotions ÷ what would have sold without them."""

    store_factor: float
    online_factor: float
    events: int  # how many promotions that rests on, by their dates
    own: bool  # whether any of them was for the products that were asked for


class PriceResponse(NamedTuple):
    """How a product's demand answers a discount. `domain.uplift` has the formula."""

    elasticity: float = ASSUMED_ELASTICITY
    slope: float = 0.0
    category: int = -1  # as in the shop's `Coefficients`
    learnt: bool = False  # False: the shop's sales show too few discounts, so it is mostly the assumption

    def factor(self, discount: float) -> float:
        return math.exp(log_uplift(np.array([self.elasticity, self.slope]), -math.log1p(-discount)))


def price_responses(store: Store, today: date) -> dict[str, PriceResponse]:
    """For every product of a single shop, by SKU."""
    found, sales = shop_uplift(store, today).both, store.site.sales
    rows = {} if sales is None else {sku: row for row, sku in enumerate(sales.skus)}
    columns = *found.mean[:, :PRICE_TERMS].round(3).T.tolist(), found.category.tolist()
    responses = [
        PriceResponse(*each)._replace(learnt=bool(found.learnt[0])) for each in zip(*columns, strict=True)
    ]
    return {sku: responses[rows.get(sku, -1)] for sku in store.products}


def promotion_lift(store: Store, today: date, skus: Collection[str] | None = None) -> Lift | None:
    """The factors to propose for a promotion of `skus`, or of all. None without a past one to learn from.

    A promotion is an event with a factor above 1. Whatever factor was entered, the sales say what it did.
    """
    store = store_of_parts(store, today)
    sales = store.site.sales
    last = 0 if sales is None else int(sales.day.max(where=sales.day < today.toordinal(), initial=0))
    dated = events_with_factors(store, today)
    past = [
        event
        for event in dated
        if event.start.toordinal() <= last and max(event.store_factor, event.online_factor) > 1
    ]
    if sales is None or not past:
        return None
    ledger, named = DailySales(sales, dated, DayRange.of(sales, last)), {event.sku for event in past}
    rows = [row for row, sku in enumerate(sales.skus) if None in named or sku in named]
    asked = {row for row in rows if skus is None or sales.skus[row] in skus}
    sums = np.zeros((2, 2, 2))  # others and asked; channel; sold and usual
    dates: tuple[set[date], set[date]] = set(), set()
    for row in {*_sample(rows), *_sample(sorted(asked))}:
        events = [event for event in past if event.sku in (None, sales.skus[row])]
        found, starts = _sold_and_baseline(ledger, row, events)
        sums[int(row in asked)] += found
        dates[row in asked].update(starts)
    sold, baseline = sums.sum(axis=0).T
    if baseline.sum() < _MIN_BASELINE_UNITS:
        return None
    both = sold.sum() / baseline.sum()
    everyone = (sold + _MIN_BASELINE_UNITS * both) / (baseline + _MIN_BASELINE_UNITS)
    factors = (sums[1, :, 0] + _PRIOR_UNITS * everyone) / (sums[1, :, 1] + _PRIOR_UNITS)
    in_store, online = factors.round(2).tolist()
    return Lift(in_store, online, len(dates[1] or dates[0]), bool(dates[1]))


def _sample(rows: list[int]) -> list[int]:
    return rows[:: len(rows) // _MAX_PRODUCTS + 1]


def _sold_and_baseline(
    ledger: DailySales, row: int, events: list[Event]
) -> tuple[list[list[float]], set[date]]:
    """By channel, one product's units during `events`, and what the same weekdays around them sold."""
    grid, rows = ledger.grid, slice(row, row + 1)
    sums, starts = [[0.0, 0.0], [0.0, 0.0]], set()
    day = np.arange(grid.length) + grid.start
    for channel, days in ledger.days(rows)[0].items():
        shows_demand = np.isin(days.reason[0], (Exclusion.NONE, Exclusion.OUTLIER))
        plain = (days.reason[0] == Exclusion.NONE) & (ledger.factors(rows, channel)[0] == 1)
        sold, weights = np.maximum(days.recorded[0], 0), grid.openings[channel].weights[(day - grid.start) % 7]
        for event in events:
            first, last = event.start.toordinal(), event.end.toordinal()
            during = shows_demand & (day >= first) & (day <= last)
            around = plain & (day >= first - _BASELINE_DAYS) & (day <= last + _BASELINE_DAYS)
            if (event.store_factor, event.online_factor)[channel] > 1 and during.any() and around.sum() >= 7:
                sums[channel][0] += float(sold[during].sum())
                sums[channel][1] += float(sold[around].sum() * weights[during].sum() / weights[around].sum())
                starts.add(event.start)
    return sums, starts
