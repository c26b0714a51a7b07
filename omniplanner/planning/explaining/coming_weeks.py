"""One product's coming weeks beside the same weeks a year before, for its chart."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from omniplanner.domain.parts import store_of_parts
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting import Forecasts
from omniplanner.planning.arrays import Floats

PAST_WEEKS, COMING_WEEKS = 13, 52
NEXT_WEEKS = 8


@dataclass(frozen=True, slots=True, eq=False)
class ComingWeeks:
    """Both channels' sales in the product's Unit. Arrays are by week from `first`, and NaN where unknown."""

    first: date  # `PAST_WEEKS` before the plan date
    sold: Floats
    year_before: Floats  # what sold 52 weeks earlier
    expected: Floats
    low: Floats  # 9 weeks in 10 should lie from `low` to `high`
    high: Floats
    next_weeks: tuple[float, ...]  # `year_before`, `expected`, `low` and `high`, of all the `NEXT_WEEKS`
    season: tuple[float, ...]  # that the plan uses, for each month from January on


def coming_weeks(store: Store, sku: str, today: date) -> ComingWeeks | None:
    """None for a product without any demand. `store` must hold its estimates for `today`."""
    forecast = Forecasts(store, today).of(sku)
    if forecast is None:
        return None
    starts = 7 * np.arange(COMING_WEEKS)
    expected = forecast.expected[: 7 * COMING_WEEKS].reshape(-1, 7).sum(axis=1)
    past = _weeks_sold(store_of_parts(store, today).site.sales, sku, today, PAST_WEEKS + 52)
    low, high = forecast.bounds([0], [7 * NEXT_WEEKS])
    sums = (float(each[:NEXT_WEEKS].sum()) for each in (past[PAST_WEEKS:], expected, low, high))
    months = np.array([(today + timedelta(day)).month for day in range(365)])
    channels = forecast.store, forecast.online
    by_day = np.average(
        [each.season[:365] for each in channels], 0, [each.usual.sum() + 1e-12 for each in channels]
    )
    before = np.full(PAST_WEEKS, np.nan)
    weekly_low, weekly_high = forecast.bounds(starts, starts + 7)
    return ComingWeeks(
        today - timedelta(7 * PAST_WEEKS),
        np.append(past[-PAST_WEEKS:], np.full(COMING_WEEKS, np.nan)),
        past,
        np.append(before, expected),
        np.append(before, weekly_low),
        np.append(before, weekly_high),
        tuple(sums),
        tuple(float(by_day[months == month].mean()) for month in range(1, 13)),
    )


def _weeks_sold(sales: Sales | None, sku: str, today: date, weeks: int) -> Floats:
    """The last `weeks` before `today`. One that lies mostly outside the store's sales is NaN."""
    if sales is None or not len(sales):
        return np.full(weeks, np.nan)
    first = today.toordinal() - 7 * weeks
    index = sales.skus.index(sku) if sku in sales.skus else -2
    rows = slice(*np.searchsorted(sales.product, np.array([index, index + 1], np.int32)))
    week = (sales.day[rows] - first) // 7
    inside = (week >= 0) & (week < weeks)
    sold = np.bincount(week[inside], (sales.store[rows] + sales.online[rows])[inside], weeks)
    middles = first + 7 * np.arange(weeks) + 3
    return np.where((middles >= sales.day.min()) & (middles <= sales.day.max()), sold.clip(0), np.nan)
