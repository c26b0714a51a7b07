"""The past sales as observations for `uplift`: units and days of sale, by product, period and promotion."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints
from omniplanner.domain.catalogue import Event
from omniplanner.domain.markdowns import price_shares
from omniplanner.domain.sales import Sales

MARKDOWN = "markdown"  # a Kind that says why the price is cut, and has no effect of its own
PERIOD_DAYS = 28
_PERIODS = 40
_MAX_KINDS = 12
_LEAST_CUT = 0.03  # a smaller one is rounding
_LEAST_ROWS = 3  # in a row at a cut price. Fewer may be a bulk order's price, or a discount for staff
_SILENT_DAYS = 28  # after a sale, from which the product may be gone
_CELLS_AT_ONCE = 200_000
_BETWEEN_KINDS = re.compile(r"[,;+&/|]| (?:and|und|et|y) ")


class Observations(NamedTuple):
    """Each is the days of one product and period that had the same price and kinds of event."""

    kinds: tuple[str, ...]
    product: Ints
    period: Ints  # counted back from the plan date
    features: Floats  # by observation: -log(1 - discount), then for each kind the share of days that had it
    units: Floats  # by channel and observation
    exposure: Floats  # the same: its days, each weighted as its weekday sells
    unstated: Floats  # by kind: the mean of the first feature, on its days whose events gave no discount


@lru_cache(maxsize=1024)
def kinds_in(text: str) -> frozenset[str]:
    """`Leaflet + Display` names two kinds."""
    return frozenset(" ".join(each.split()) for each in _BETWEEN_KINDS.split(text.casefold())) - {"", MARKDOWN}


def observations(sales: Sales, events: Iterable[Event], today: date) -> Observations | None:
    """Of the products that had a price cut or a kind of event before `today`. `events` name no groups."""
    end = today.toordinal()
    start = end - PERIOD_DAYS * _PERIODS
    past = [each for each in events if each.start < today and each.end.toordinal() >= start]
    counts = Counter(kind for each in past for kind in sorted(kinds_in(each.kind)))
    kinds = tuple(kind for kind, _ in counts.most_common(_MAX_KINDS))
    cuts = _price_cuts(sales, end)
    described = {each.sku for each in past if each.discount or kinds_in(each.kind)}
    wanted = np.array([None in described or sku in described for sku in sales.skus], np.bool_)
    wanted[sales.product[cuts > 0]] = True
    rows = np.flatnonzero(wanted[sales.product] & (sales.day >= start) & (sales.day < end))
    if not len(rows):
        return None
    days = _Days(sales, past, kinds, cuts, int(sales.day[rows].min()), end)
    products, step = np.flatnonzero(wanted), max(1, _CELLS_AT_ONCE // days.length)
    bounds = [*np.searchsorted(sales.product[rows], products[::step]).tolist(), len(rows)]
    parts = [
        days.observed(products[at * step : (at + 1) * step], rows[bounds[at] : bounds[at + 1]])
        for at in range(len(bounds) - 1)
    ]
    product, period, features, units, exposure = (np.concatenate(each, -1) for each in zip(*parts, strict=True))
    unstated = days.unstated[0] / np.maximum(days.unstated[1], 1)
    return Observations(kinds, product, period, features.T, units, exposure, unstated) if len(period) else None


def _price_cuts(sales: Sales, end: int) -> Floats:
    """By entry: -log(price ÷ regular price), or NaN for a cut that is too brief to be the shelf's price."""
    cuts = np.zeros(len(sales), np.float32)
    rows, share = price_shares(sales, end)
    is_cut = share < 1 - _LEAST_CUT
    if is_cut.any():
        run = np.cumsum((is_cut != np.roll(is_cut, 1)) | (np.diff(sales.product[rows], prepend=-1) != 0))
        cuts[rows] = np.where(is_cut, np.where(np.bincount(run)[run] < _LEAST_ROWS, np.nan, -np.log(share)), 0)
    return cuts


class _Days:
    """Lays sales and events out as products by days, for some products at a time."""

    def __init__(
        self, sales: Sales, events: Sequence[Event], kinds: Sequence[str], cuts: Floats, start: int, end: int
    ) -> None:
        self._sales, self._kinds, self._cuts, self._start, self.length = sales, kinds, cuts, start, end - start
        self._events: defaultdict[str | None, list[Event]] = defaultdict(list)
        for event in events:
            self._events[event.sku].append(event)
        before, weekday = sales.day < end, sales.day % 7
        sold = np.array([np.bincount(weekday, each * before, 7) for each in (sales.store, sales.online)]).clip(
            0
        )
        weights = 7 * sold / np.maximum(sold.sum(axis=1, keepdims=True), 1e-9)
        self._weights = weights[:, np.arange(start, end) % 7]
        self.unstated = np.zeros((2, len(kinds)))  # the sum of price cuts, and the number of days

    def observed(self, products: Ints, rows: Ints) -> tuple[Ints, Ints, Floats, Floats, Floats]:
        """From these products' `rows` of the sales. The last axis of each array is the observation."""
        sales, shape, day = self._sales, (len(products), self.length), np.arange(self.length)
        at = np.searchsorted(products, sales.product[rows]), sales.day[rows] - self._start
        units, cuts = np.zeros((2, *shape), np.float32), np.zeros(shape, np.float32)
        units[0][at], units[1][at], cuts[at] = sales.store[rows], sales.online[rows], self._cuts[rows]
        # A price is only seen at a sale, and holds until the next. So the last sale shows no rate.
        latest = np.maximum.accumulate(np.where(units.sum(axis=0) > 0, day, -1), axis=1)
        cuts = np.take_along_axis(cuts, latest.clip(0), 1)
        usable = (latest >= 0) & (day - latest < _SILENT_DAYS) & (day < latest[:, -1:])
        usable[at] &= sales.in_stock[rows] != 0
        features, other = self._planned(products)
        stated = features[0] > 0
        features[0] = np.where(stated, features[0], cuts)
        usable &= ~other & ~np.isnan(features[0])
        features[0][~usable] = 0
        for kind, had in enumerate(features[1:]):
            plain = usable & ~stated & (had > 0)
            self.unstated[:, kind] += features[0][plain].sum(), plain.sum()
        if sales.span is not None:  # a week's total does not show on which of its days the event sold
            total = np.unique(at[0].astype(np.int64) << 32 | sales.starts[rows], return_inverse=True)[1]
            for each in features:
                each[at] = (np.bincount(total, each[at]) / np.bincount(total))[total]
        row, day = np.nonzero(usable)
        period, values = (self.length - 1 - day) // PERIOD_DAYS, features[:, row, day]
        key = np.zeros(len(row), np.int64)
        for each in values:  # a hash of the rounded features
            key = (key * 1009 + np.rint(each * 40).astype(np.int64)) % (2**31 - 1)
        _, first, cell = np.unique((row * _PERIODS + period) << 32 | key, True, True)

        def summed(columns: Floats) -> Floats:
            return np.array([np.bincount(cell, each, len(first)) for each in columns])

        means = summed(values) / np.bincount(cell)
        sold = summed(units[:, row, day]).clip(0)
        return products[row[first]], period[first], means, sold, summed(self._weights[:, day])

    def _planned(self, products: Ints) -> tuple[Floats, Flags]:
        """The events' features by product and day, and the days of events that give only factors."""
        features = np.zeros((1 + len(self._kinds), len(products), self.length), np.float32)
        other = np.zeros(features.shape[1:], np.bool_)
        own = ((slice(row, row + 1), self._sales.skus[each]) for row, each in enumerate(products.tolist()))
        for rows, sku in ((slice(None), None), *own):
            for event in self._events.get(sku, ()):
                first, last = event.start.toordinal() - self._start, event.end.toordinal() - self._start
                days = rows, slice(max(0, first), max(0, last + 1))
                if event.discount:
                    features[0][days] = np.maximum(features[0][days], -np.log1p(-event.discount))
                for kind in kinds_in(event.kind).intersection(self._kinds):
                    features[1 + self._kinds.index(kind)][days] = 1
                if not (event.discount or event.kind) and (event.store_factor, event.online_factor) != (1, 1):
                    other[days] = True
        return features, other
