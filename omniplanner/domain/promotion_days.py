"""The past sales as observations for `uplift`: units and days of sale, by product, period and promotion."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, ratio
from omniplanner.domain.catalogue import Event
from omniplanner.domain.markdowns import price_shares
from omniplanner.domain.sales import Sales

MARKDOWN = "markdown"  # a Kind that says why the price is cut, and has no effect of its own
PERIOD_DAYS = 28
_PERIODS = 40
_MAX_KINDS = 12
_LEAST_CUT = 0.03  # a smaller one is rounding
_LEAST_ROWS = 3  # in a row at cut prices, or two at the same. Fewer may be for bulk or staff
_SAME_PRICE = 0.1  # cuts that differ by less belong to one run
_MISSED_SALES = 3  # that a silence must have cost, at the product's own rate, to show that it sold out
_SILENT_DAYS = 28  # after a sale, from which the product may be gone
_CELLS_AT_ONCE = 200_000
_CONTROLS = 400  # best sellers, whose weeks at the regular price show the shop's trade
_STEADY_UNITS = 50.0  # pseudo-counts that shrink the change in trade between two weeks towards none
_BETWEEN_KINDS = re.compile(r"[,;+&/|]| (?:and|und|et|y) ")


class Observations(NamedTuple):
    """Each is the days of one product and period that had the same price and kinds of event."""

    kinds: tuple[str, ...]
    product: Ints
    period: Ints  # counted back from the plan date
    features: Floats  # by observation: -log(1 - discount), then for each kind the share of days that had it
    units: Floats  # by channel and observation
    exposure: Floats  # the same: its days, each weighted by its weekday and its week's trade
    unstated: Floats  # by kind: the mean of the first feature, on its days whose events gave no discount


@lru_cache(maxsize=1024)
def kinds_in(text: str) -> frozenset[str]:
    """`Leaflet + Display` names two kinds."""
    return frozenset(" ".join(each.split()) for each in _BETWEEN_KINDS.split(text.casefold())) - {"", MARKDOWN}


def observations(
    sales: Sales, events: Iterable[Event], today: date, has_stock: Mapping[str, bool]
) -> Observations | None:
    """Of the products that had a price cut or a kind of event before `today`. `events` name no groups.

    `has_stock` tells, for products that are not restocked, whether any is left.
    """
    end = today.toordinal()
    start = end - PERIOD_DAYS * _PERIODS
    past = [each for each in events if each.start < today and each.end.toordinal() >= start]
    counts = Counter(kind for each in past for kind in sorted(kinds_in(each.kind)))
    kinds = tuple(kind for kind, _ in counts.most_common(_MAX_KINDS))
    cuts = _price_cuts(sales, end)
    described = {each.sku for each in past if each.discount or kinds_in(each.kind)}
    wanted = np.array([None in described or sku in described for sku in sales.skus], np.bool_)
    wanted[sales.product[cuts > 0]] = True
    inside = (sales.day >= start) & (sales.day < end)
    rows = np.flatnonzero(wanted[sales.product] & inside)
    if not len(rows):
        return None
    days = _Days(sales, past, kinds, cuts, int(sales.day[rows].min()), end, has_stock)
    days.follow_trade(inside & (sales.day >= sales.day[rows].min()))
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
        repeats = np.bincount(run[1:], (np.diff(run) == 0) & (abs(np.diff(share)) < 0.005), run[-1] + 1)
        brief = (np.bincount(run) < _LEAST_ROWS) & (repeats == 0)
        cuts[rows] = np.where(is_cut, np.where(brief[run], np.nan, -np.log(share)), 0)
    return cuts


def _neighbours(sold: Flags) -> tuple[Ints, Ints]:
    """By product and day: the day of the sale before it, or -1, and of the sale after it, or the length."""
    length = sold.shape[1]
    day = np.arange(length, dtype=np.int16)
    earlier, later = np.full(sold.shape, -1, np.int16), np.full(sold.shape, length, np.int16)
    earlier[:, 1:] = np.maximum.accumulate(np.where(sold, day, -1), axis=1)[:, :-1]
    later[:, :-1] = np.minimum.accumulate(np.where(sold, day, length)[:, ::-1], axis=1)[:, -2::-1]
    return earlier, later


class _Days:
    """Lays sales and events out as products by days, for some products at a time."""

    def __init__(
        self,
        sales: Sales,
        events: Sequence[Event],
        kinds: Sequence[str],
        cuts: Floats,
        start: int,
        end: int,
        has_stock: Mapping[str, bool],
    ) -> None:
        self._sales, self._kinds, self._cuts, self._start, self.length = sales, kinds, cuts, start, end - start
        self._events: defaultdict[str | None, list[Event]] = defaultdict(list)
        for event in events:
            self._events[event.sku].append(event)
        before, weekday = sales.day < end, sales.day % 7
        self._has_stock, self._last_day = has_stock, int(sales.day.max(where=before, initial=start)) - start
        sold = np.array([np.bincount(weekday, each * before, 7) for each in (sales.store, sales.online)]).clip(
            0
        )
        weights = 7 * sold / np.maximum(sold.sum(axis=1, keepdims=True), 1e-9)
        self._weights = weights[:, np.arange(start, end) % 7]
        self.unstated = np.zeros((2, len(kinds)))  # the sum of price cuts, and the number of days

    def follow_trade(self, inside: Flags) -> None:
        """Weight the days by what sold at the regular price, so that a season's fall is not put down to a cut.

        Each week is compared with the one before, over the products that had plain days in both (Mantel and
        Haenszel's ratio of rates). `inside` marks the entries of the sales on these days.
        """
        sales = self._sales
        plain = np.bincount(sales.product, inside & (self._cuts == 0), len(sales.skus))
        products = np.sort(np.argsort(-plain, kind="stable")[:_CONTROLS])
        units, features, usable, _ = self._laid_out(
            products, np.flatnonzero(inside & np.isin(sales.product, products))
        )
        usable &= ~features.any(axis=0)
        week = (np.arange(self.length) + -self.length % 7) // 7
        firsts = np.flatnonzero(np.diff(week, prepend=-1))
        weights = self._weights[self._weights.any(axis=1)].mean(axis=0) if self._weights.any() else 1
        sold, days = (
            np.add.reduceat(each * usable, firsts, 1) for each in (units.sum(axis=0).clip(0), weights)
        )
        both = days[:, 1:] + days[:, :-1]
        later = (sold[:, 1:] * ratio(days[:, :-1], both)).sum(axis=0)
        earlier = (sold[:, :-1] * ratio(days[:, 1:], both)).sum(axis=0)
        changes = np.log((later + _STEADY_UNITS) / (earlier + _STEADY_UNITS))
        # Slow sellers keep their price for having been lucky, so their return to the mean looks like a fall.
        weekly = 7 * sold.sum() / max(days.sum(), 1)
        changes *= weekly**2 / (weekly**2 + 1)
        self._weights = self._weights * np.exp(np.append(0, changes.cumsum()))[week]

    def _laid_out(self, products: Ints, rows: Ints) -> tuple[Floats, Floats, Flags, Flags]:
        """By product and day: each channel's units, each feature, whether the day shows the demand, and
        whether an event states its discount."""
        sales, shape, day = self._sales, (len(products), self.length), np.arange(self.length)
        at = np.searchsorted(products, sales.product[rows]), sales.day[rows] - self._start
        units, own = np.zeros((2, *shape), np.float32), np.zeros(shape, np.float32)
        units[0][at], units[1][at], own[at] = sales.store[rows], sales.online[rows], self._cuts[rows]
        # Only the days between two sales show a rate, and between two at one price, that price's. To count the
        # sale that opens or closes a run as well would make a slow seller's short run look fast.
        sold = units.sum(axis=0) > 0
        earlier, later = _neighbours(sold)
        before, after = (np.take_along_axis(own, each.clip(0, self.length - 1), 1) for each in (earlier, later))
        after = np.where(later < self.length, after, before)
        cuts = np.where(sold, own, before)
        cuts[~(np.maximum(abs(before - cuts), abs(after - cuts)) < _SAME_PRICE)] = np.nan
        usable = (earlier >= 0) & (day - earlier <= _SILENT_DAYS) & (day <= self._last_days(products, sold))
        usable[at] &= sales.in_stock[rows] != 0
        features, other = self._planned(products)
        stated = features[0] > 0
        # An event says when the price changed, so the days next to it are not in doubt.
        beside = [np.take_along_axis(stated, each.clip(0, self.length - 1), 1) for each in (earlier, later)]
        cuts[np.isnan(cuts) & (beside[0] | (before == 0)) & (beside[1] | (after == 0)) & (own == 0)] = 0
        features[0] = np.where(stated, features[0], cuts)
        usable &= ~other & ~np.isnan(features[0])
        features[0][~usable] = 0
        if sales.span is not None:  # a week's total does not show on which of its days the event sold
            total = np.unique(at[0].astype(np.int64) << 32 | sales.starts[rows], return_inverse=True)[1]
            for each in features:
                each[at] = (np.bincount(total, each[at]) / np.bincount(total))[total]
        return units, features, usable, stated

    def _last_days(self, products: Ints, sold: Flags) -> Ints:
        """For each product, as a column, the last day that shows its demand.

        With stock left that is the sales' last day, and when sold out, the day of its last sale. Where the
        stock is not known, a long silence tells that it sold out. Otherwise that sale only closes a run.
        """
        first, last = sold.argmax(axis=1), self.length - 1 - sold[:, ::-1].argmax(axis=1)
        silence = self._last_day - last
        ended = silence * (sold.sum(axis=1) - 1) > _MISSED_SALES * np.maximum(last - first, _SILENT_DAYS)
        left = np.array([self._has_stock.get(self._sales.skus[each], np.nan) for each in products.tolist()])
        return np.where(left == 1, self._last_day, last - ~(ended | (left == 0)))[:, None]

    def observed(self, products: Ints, rows: Ints) -> tuple[Ints, Ints, Floats, Floats, Floats]:
        """From these products' `rows` of the sales. The last axis of each array is the observation."""
        units, features, usable, stated = self._laid_out(products, rows)
        for kind, had in enumerate(features[1:]):
            plain = usable & ~stated & (had > 0)
            self.unstated[:, kind] += (features[0] * had)[plain].sum(), had[plain].sum()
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
