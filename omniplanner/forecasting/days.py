"""Which days of a product's history show its demand, and how much of it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Event
from omniplanner.forecasting.arrays import Flags, Floats, Ints, ratio
from omniplanner.forecasting.opening import Opening, find_opening
from omniplanner.forecasting.stockouts import Runs, find_runs

MOST_WEEKS = 162  # three years and a little, for the season
PATIENCE = 42  # days: a product that has not sold for longer is no longer taken as merely out of stock
_RETURN_DAYS = 45
_FREAK_RATIO = 3.0
_ROWS_AT_ONCE = 1_000_000


class Reason(IntEnum):
    """Why a day is left out."""

    NONE = 0
    CLOSED = 1
    NOT_LAUNCHED = 2
    OUT_OF_STOCK = 3
    LIKELY_OUT_OF_STOCK = 4
    FREAK = 5


@dataclass(frozen=True, slots=True)
class Days:
    """One channel, as products by days."""

    recorded: Floats
    units: Floats  # net of returns, with promotions divided out; 0 on a day that is left out
    share: Floats  # of a normal day's demand that `units` stands for; 0 on a day that is left out
    reason: NDArray[np.int8]


class Ledger:
    """The sales before a date, as a grid of whole weeks that ends on the last day with a row."""

    def __init__(self, sales: Sales, events: Iterable[Event], last: int) -> None:
        self._sales = sales
        oldest = last + 1 - 7 * MOST_WEEKS
        first = int(sales.day.min(where=sales.day >= oldest, initial=last))
        self.length = -(-(last + 1 - first) // 7) * 7
        self.start = last + 1 - self.length
        self._bounds = np.searchsorted(sales.product, np.arange(len(sales.skus) + 1, dtype=sales.product.dtype))
        self._events: defaultdict[str | None, list[Event]] = defaultdict(list)
        for event in events:
            if event.end.toordinal() >= self.start and event.start.toordinal() <= last:
                self._events[event.sku].append(event)
        recorded = np.arange(self.start, last + 1) >= first
        self.openings = [find_opening(*self._totals(units), recorded) for units in (sales.store, sales.online)]
        self.channels = [index for index, each in enumerate(self.openings) if not each.closed.all()]

    def days(self, products: slice) -> tuple[dict[int, Days], Ints]:
        """These products' days in each channel that has sales, and how many days have a row."""
        sales, rows = self._sales, slice(self._bounds[products.start], self._bounds[products.stop])
        shape = (products.stop - products.start, self.length)
        day = sales.day[rows] - self.start
        inside = (day >= 0) & (day < self.length)
        cells = ((sales.product[rows] - products.start).astype(np.intp) * self.length + day)[inside]
        in_stock = np.full(shape, -2, np.int8)
        in_stock.ravel()[cells] = sales.in_stock[rows][inside]
        channels = {}
        for channel in self.channels:
            recorded = np.zeros(shape, np.float32)
            recorded.ravel()[cells] = (sales.store, sales.online)[channel][rows][inside]
            channels[channel] = _as_known(recorded, self.factors(products, channel), self.openings[channel])
        _leave_out(list(channels.values()), in_stock)
        return channels, np.count_nonzero(in_stock > -2, axis=1)

    def factors(self, products: slice, channel: int) -> Floats:
        """The events' factors by day: one row if all these products share them."""
        skus = self._sales.skus[products]
        own = [(slice(row, row + 1), self._events[sku]) for row, sku in enumerate(skus) if sku in self._events]
        factors = np.ones((len(skus) if own else 1, self.length), np.float32)
        for rows, events in [(slice(None), self._events[None]), *own]:
            for event in events:
                days = slice(
                    max(0, event.start.toordinal() - self.start), event.end.toordinal() + 1 - self.start
                )
                factors[rows, days] *= (event.store_factor, event.online_factor)[channel]
        return factors

    def _totals(self, units: Floats) -> tuple[Floats, Floats]:
        """Each day's units, and its number of products that sold."""
        totals, sellers = np.zeros(self.length), np.zeros(self.length)
        for begin in range(0, len(units), _ROWS_AT_ONCE):
            rows = slice(begin, begin + _ROWS_AT_ONCE)
            day = self._sales.day[rows] - self.start
            sold = np.flatnonzero((units[rows] > 0) & (day >= 0) & (day < self.length))
            totals += np.bincount(day[sold], units[rows][sold], self.length)
            sellers += np.bincount(day[sold], minlength=self.length)
        return totals, sellers


def _as_known(recorded: Floats, factors: Floats, opening: Opening) -> Days:
    """With returns, events and closed days taken into account."""
    share = np.broadcast_to(np.minimum(factors, 1) * ~opening.closed, recorded.shape).copy()
    units = _net_of_returns(recorded) / np.maximum(factors, 1)
    return Days(recorded, units, share, (share == 0).astype(np.int8) * np.int8(Reason.CLOSED))


def _net_of_returns(recorded: Floats) -> Floats:
    """Take each negative day off the latest earlier day that sold as many. Without one, it is no return."""
    units = np.maximum(recorded, 0)
    row, day = np.divmod(np.flatnonzero(recorded < 0), recorded.shape[1])
    returned = -recorded[row, day]
    for back in range(1, _RETURN_DAYS + 1):
        if not len(row):
            break
        fits = (day >= back) & (units[row, np.maximum(day - back, 0)] >= returned)
        units[row[fits], day[fits] - back] -= returned[fits]
        row, day, returned = row[~fits], day[~fits], returned[~fits]
    return units


def _leave_out(channels: list[Days], in_stock: NDArray[np.int8]) -> None:
    said_in, said_out = in_stock == 1, in_stock == 0
    firsts = [_first(days.units > 0) for days in channels]
    for days, first in zip(channels, firsts, strict=True):
        if said_out.any():
            _mark(days, _sold_out(days, said_out), Reason.OUT_OF_STOCK)
        _mark(days, _before_launch(days, first, np.min(firsts, axis=0), _first(said_in)), Reason.NOT_LAUNCHED)
    runs = [_within_patience(find_runs(days.units, days.reason == 0), days) for days in channels]
    for days in channels:
        # The channels share one stock, so a slow one is out when the busy one is, unless it sold meanwhile.
        out = np.zeros(in_stock.shape, np.bool_)
        for each in runs:
            out[each.where(each.totals(days.units) == 0).cells()] = True
        _mark(days, out & ~said_in, Reason.LIKELY_OUT_OF_STOCK)
        np.multiply(days.units, days.reason == 0, out=days.units)
        _mark(days, _freaks(days.units), Reason.FREAK)
        counted = days.reason == 0
        np.multiply(days.units, counted, out=days.units)
        np.multiply(days.share, counted, out=days.share)


def _mark(days: Days, where: Flags, reason: Reason) -> None:
    days.reason[where & (days.reason == 0)] = reason


def _first(flags: Flags) -> Ints:
    """Each row's first day with the flag, or else the number of days."""
    return np.where(flags.any(axis=1), flags.argmax(axis=1), flags.shape[1])


def _sold_out(days: Days, said_out: Flags) -> Flags:
    """A day that sold more than usual before it ran out stays in: dropping those would understate demand."""
    stocked = ~said_out & (days.reason == 0)
    usual = ratio((days.units * stocked).sum(axis=1), stocked.sum(axis=1))
    return said_out & (days.units <= usual[:, None])


def _before_launch(days: Days, first: Ints, first_anywhere: Ints, first_stocked: Ints) -> Flags:
    """The days before the first sale, if a product on sale all along would hardly have waited so long."""
    counted, day = days.reason == 0, np.arange(days.units.shape[1], dtype=np.int16)
    selling_days = np.count_nonzero(days.units > 0, axis=1)

    def waited(start: Ints, launch: Ints, surprise: float) -> Ints:
        since, until = (np.count_nonzero(counted & (day >= each[:, None]), axis=1) for each in (start, launch))
        unlikely = selling_days * np.log(np.maximum(since, 1) / np.maximum(until, 1)) > surprise
        return np.where(unlikely, launch, start)

    launch = waited(np.zeros_like(first), np.minimum(first_anywhere, first_stocked), 3.0)
    if (first > first_anywhere).any():  # one channel may have been added later
        launch = np.where(first > first_anywhere, waited(launch, first, 8.0), launch)
    return day < launch[:, None]


def _within_patience(runs: Runs, days: Days) -> Runs:
    ongoing = runs.end == days.units.shape[1]
    return Runs(runs.row, runs.start, np.where(ongoing, np.minimum(runs.end, runs.start + PATIENCE), runs.end))


def _freaks(units: Floats) -> Flags:
    """Lone days far above the product's other big days. Big orders that keep coming are its demand."""
    freaks = np.zeros(units.shape, np.bool_)
    selling_days = np.count_nonzero(units > 0, axis=1)
    top, mean = units.max(axis=1), ratio(units.sum(axis=1), selling_days)
    rows = np.flatnonzero((selling_days >= 5) & (top > _FREAK_RATIO * mean) & (top > 10))
    ranked = np.sort(units[rows], axis=1)
    big = ranked[np.arange(len(rows)), -2 - selling_days[rows] // 100]
    typical = ranked[np.arange(len(rows)), -1 - selling_days[rows] // 2]
    # The wider a product's ordinary days are spread, the further out a freak must lie.
    limit = big * np.clip(big / typical, _FREAK_RATIO, 2 * _FREAK_RATIO) + 5
    freaks[rows] = units[rows] > limit[:, None]
    return freaks
