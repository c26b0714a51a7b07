"""One site's record of stock, waste and counts, as arrays by product. NaN where it cannot tell."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, ratio
from omniplanner.domain.shrinkage import shrinkage
from omniplanner.domain.store import Store
from omniplanner.planning.reporting.goods import Goods
from omniplanner.planning.reporting.period import Period

_WEEK = 7  # days for which a reading can stand
_NEAR = 3  # days, such as a weekend, by which a reading may miss the morning that is asked for


class StockHistory:
    """Readings are of the morning, as is On hand: it closes a period that ends the day before."""

    def __init__(self, shop: Store, goods: Goods, today: date) -> None:
        self._shop, self._goods, self._today, self._record = shop, goods, today, shop.site.record
        self._days = np.array(
            [day.toordinal() for day in self._record.stock_days(date.min, date.max)], np.int64
        )
        self.begins = date.fromordinal(self._days[0]) if len(self._days) else None
        self._unknown = np.full(len(goods.skus), np.nan)

    def on(self, day: int) -> Floats:
        """The reading that is nearest to that ordinal."""
        days, readings = self._between(day - _NEAR, day + _NEAR + 1)
        return readings[np.abs(days - day).argmin()] if len(days) else self._unknown

    def closing(self, period: Period) -> Floats:
        end = period.span[1]
        counted = (self._shop.site.counted_on or self._today).toordinal()
        return self._goods.on_hand if counted == end else self.on(end)

    def mean(self, period: Period) -> Floats:
        """The readings must reach near both ends of the period. Each stands for the days nearest to it."""
        first, end = period.span
        days, readings = self._between(first - _NEAR, end + _NEAR + 1)
        slack = max(1, period.days // 4)
        if not len(days) or days[0] > first + slack or days[-1] < end - slack:
            return self._unknown
        edges = np.concatenate([[first], (days[1:] + days[:-1]) / 2, [end]]).clip(first, end)
        weights = np.diff(edges)[:, None] * ~np.isnan(readings)
        return ratio((np.nan_to_num(readings) * weights).sum(axis=0), weights.sum(axis=0), np.nan)

    def empty_days(self, first: int, end: int) -> tuple[Flags, Flags]:
        """By product and day in [first, end): whether it was out of stock, and whether the record can tell.

        A day without a reading counts as out of stock only between two readings of 0.
        """
        days, readings = self._between(first - _WEEK, end + _WEEK)
        empty, recorded = np.zeros((2, len(self._goods.skus), end - first), np.bool_)
        if len(days):
            asked = np.arange(first, end)
            before = (np.searchsorted(days, asked, "right") - 1).clip(0)
            after = np.searchsorted(days, asked).clip(max=len(days) - 1)
            near = (days[before] <= asked) & (asked <= days[after]) & (days[after] - days[before] <= _WEEK)
            is_zero = (readings == 0).T & ~self._goods.is_kit[:, None]
            empty = is_zero[:, before] & is_zero[:, after] & near
            recorded = ~np.isnan(readings).T[:, before] & near
        return empty, recorded

    def wasted(self, period: Period) -> Floats:
        """Units. A shop that has never recorded waste may still have some."""
        first, last = period.first.isoformat(), period.last.isoformat()
        days = self._record.days
        if not (any(first <= day <= last for day in days) and any(each.waste for each in days.values())):
            return self._unknown
        return np.nan_to_num(self._by_product(self._record.waste(period.first, period.last)))

    def missing(self, period: Period) -> tuple[Floats, Floats]:
        """The units that counts found missing, and their value."""
        found = shrinkage(self._shop, period.first, period.last, self._today)
        units = self._by_product({sku: each.units for sku, each in found.items()})
        return units, self._by_product({sku: each.value for sku, each in found.items()})

    def unchecked_days(self, period: Period) -> list[date]:
        """Those of the refreshes, after the first, at which no figure could be held against the sales."""
        days = self._record.stock_days(period.first, period.last)
        return [day for day in days if day != self.begins and not self._record.days[day.isoformat()].checked]

    def _by_product(self, values: Mapping[str, float | None]) -> Floats:
        return np.array([values.get(sku) for sku in self._goods.skus], np.float64) if values else self._unknown

    def _between(self, first: int, end: int) -> tuple[Ints, Floats]:
        """The days of the readings in [first, end), and a row for each."""
        days = self._days[(self._days >= first) & (self._days < end)]
        readings = self._record.readings(self._goods.skus, date.fromordinal(first), date.fromordinal(end - 1))
        readings[:, self._goods.is_derived] = 0
        return days, readings
