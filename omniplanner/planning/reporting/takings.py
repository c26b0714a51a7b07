"""One site's sales in money, summed by product for any period."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints
from omniplanner.domain.markdowns import current_markdowns
from omniplanner.domain.sales import Sales
from omniplanner.planning.reporting.goods import Goods
from omniplanner.planning.reporting.period import Period

_QUIET_DAYS = 7  # without a sale, at either end of the history, that may be a closure and no lack of data


class Sums(NamedTuple):
    """By product, net of returns."""

    units: Floats
    sales: Floats  # without tax; NaN if something sold at no known price
    at_list_price: Floats  # the part of `sales` for which the sales give no price


class Takings:
    def __init__(self, sales: Sales | None, goods: Goods) -> None:
        self._goods, self.sales = goods, sales if sales is not None and len(sales) else None
        self.known: Period | None = None  # from the first row to the last
        if self.sales is not None:
            days = self.sales.day
            self.known = Period(date.fromordinal(int(days.min())), date.fromordinal(int(days.max())))
            self._places = np.array([goods.index[sku] for sku in self.sales.skus], np.intp)
            self._keys = self.sales.product_days()
            self._first_keys = np.arange(len(self._places), dtype=np.int64) << 32  # of each product

    def covered(self, period: Period) -> Period | None:
        """The part of `period` that the history covers."""
        known = self.known
        if known is None or known.first > period.last or known.last < period.first:
            return None
        quiet = min(_QUIET_DAYS, period.days // 4)
        return Period(
            known.first if (known.first - period.first).days > quiet else period.first,
            known.last if (period.last - known.last).days > quiet else period.last,
        )

    def entries(self, first: int, end: int) -> tuple[Sales, Ints]:
        """The entries of the days [first, end), and their products as indices of the goods."""
        assert self.sales is not None
        starts, stops = (np.searchsorted(self._keys, self._first_keys | day) for day in (first, end))
        counts = stops - starts
        part = self.sales.take(np.repeat(starts - (counts.cumsum() - counts), counts) + np.arange(counts.sum()))
        return part, self._places[part.product]

    def sums(self, period: Period | None) -> Sums:
        """All NaN for a period outside the history."""
        count = len(self._goods.skus)
        if period is None or self.covered(period) is None:
            return Sums(*np.full((3, count), np.nan))
        part, product = self.entries(*period.span)
        return Sums(*(np.bincount(product, each, count) + 0.0 for each in self._valued(part, product)))

    def totals(self, periods: Sequence[Period | None], wanted: Flags) -> Floats:
        """The sales of the `wanted` products together, in each period. NaN outside the history."""
        totals = np.full(len(periods), np.nan)
        if self.sales is not None:
            product = self._places[self.sales.product]
            money = self._valued(self.sales, product).sales
            by_day = np.bincount(self.sales.day, np.where(wanted[product] & ~np.isnan(money), money, 0))
            for at, period in enumerate(periods):
                if period and self.covered(period):
                    totals[at] = by_day[slice(*period.span)].sum()
        return totals

    def _valued(self, part: Sales, product: Ints) -> Sums:
        """The sums of each entry."""
        paid, unpriced = np.zeros((2, len(part)))
        for units, money in zip((part.store, part.online), part.money.T, strict=True):
            unknown = np.isnan(money)
            paid += np.where(unknown, 0, money)
            unpriced += units * unknown
        listed = np.where(unpriced == 0, 0, unpriced * self._goods.price[product])
        return Sums(part.store + part.online, paid / self._goods.with_tax[product] + listed, listed)

    def splits_totals(self, period: Period) -> bool:
        """Whether a week's or a month's total lies partly inside the period."""
        if self.sales is None or self.sales.span is None:
            return False
        first, end = period.span
        part, _ = self.entries(first, end)
        return bool(((part.starts < first) | (part.starts + part.spans > end)).any())

    def sold_before(self, day: int) -> Flags:
        """By product, whether the history has an entry before that ordinal."""
        found = np.zeros(len(self._goods.skus), bool)
        starts, stops = (np.searchsorted(self._keys, self._first_keys | each) for each in (0, day))
        found[self._places] = stops > starts
        return found

    def clearance_starts(self, period: Period) -> Ints:
        """By product, the ordinal since which its prices show a clearance, as of the period's end."""
        assert self.sales is not None
        starts = np.full(len(self._goods.skus), date.max.toordinal())
        for sku, markdown in current_markdowns(self.sales, date.fromordinal(period.span[1])).items():
            if markdown.is_clearance:
                starts[self._goods.index[sku]] = markdown.since.toordinal()
        return starts

    def last_sale(self, today: date) -> Floats:
        """By product, the ordinal of its last sale before `today`, or 0."""
        last = np.zeros(len(self._goods.skus))
        if (sales := self.sales) is not None:
            rows = np.flatnonzero((sales.store + sales.online > 0) & (sales.day < today.toordinal()))
            rows = rows[np.diff(sales.product[rows], append=-1) != 0]
            last[self._places[sales.product[rows]]] = sales.day[rows]
        return last
