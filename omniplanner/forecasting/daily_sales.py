"""Sales laid out as products by days, for some products at a time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints
from omniplanner.domain.catalogue import Event
from omniplanner.domain.sales import Sales
from omniplanner.forecasting.days import ChannelDays, PeriodTotals, adjusted_days, leave_out
from omniplanner.forecasting.opening_hours import Opening, find_opening

MAX_WEEKS = 162  # three years and a little, for the season
_ROWS_AT_ONCE = 250_000
_NO_ROW = -2  # beside the values of `Sales.in_stock`


@dataclass(frozen=True, slots=True)
class DayRange:
    """Whole weeks that end on the last day with a row. Days are ordinals."""

    first: int  # the first day with a row
    start: int
    length: int
    openings: tuple[Opening, ...]  # the store's, and online

    @classmethod
    def of(cls, sales: Sales, last: int) -> "DayRange":
        first = int(sales.day.min(where=sales.day > last - 7 * MAX_WEEKS, initial=last))
        length = -(-(last + 1 - first) // 7) * 7
        start = last + 1 - length
        recorded = np.arange(start, last + 1) >= first
        totals = (_totals(sales.day, units, start, length) for units in (sales.store, sales.online))
        return cls(first, start, length, tuple(find_opening(*each, recorded) for each in totals))


def _totals(days: Ints, units: Floats, start: int, length: int) -> tuple[Floats, Floats]:
    """Each day's units, and its number of products that sold."""
    totals, sellers = np.zeros(length), np.zeros(length)
    for begin in range(0, len(units), _ROWS_AT_ONCE):
        rows = slice(begin, begin + _ROWS_AT_ONCE)
        day = days[rows] - start
        sold = np.flatnonzero((units[rows] > 0) & (day >= 0) & (day < length))
        totals += np.bincount(day[sold], units[rows][sold], length)
        sellers += np.bincount(day[sold], minlength=length)
    return totals, sellers


class DailySales:
    def __init__(
        self, sales: Sales, events: Iterable[Event], grid: DayRange, launched: Sequence[int] = ()
    ) -> None:
        self._sales = sales
        self._launched = np.array(launched or [0] * len(sales.skus)) - grid.start
        self.grid = grid
        self.channels = [index for index, each in enumerate(grid.openings) if not each.closed.all()]
        self._events: defaultdict[str | None, list[Event]] = defaultdict(list)
        for event in events:
            if event.end.toordinal() >= grid.start and event.start.toordinal() < grid.start + grid.length:
                self._events[event.sku].append(event)

    def days(self, products: slice) -> tuple[dict[int, ChannelDays], Ints]:
        """These products' days in each channel that has sales, and how many days have a row."""
        sales, grid = self._sales, self.grid
        rows = slice(*np.searchsorted(sales.product, np.array([products.start, products.stop], np.int32)))
        shape = (products.stop - products.start, grid.length)
        day = sales.day[rows] - grid.start
        inside = (day >= 0) & (day < grid.length)
        cells = ((sales.product[rows] - products.start).astype(np.intp) * grid.length + day)[inside]
        in_stock = np.full(shape, _NO_ROW, np.int8)
        in_stock.ravel()[cells] = sales.in_stock[rows][inside]
        totals, so_far = self._totals(rows, inside, cells, shape)
        channels = {}
        for channel in self.channels:
            recorded = np.zeros(shape, np.float32)
            recorded.ravel()[cells] = (sales.store, sales.online)[channel][rows][inside]
            factors = self.factors(products, channel)
            if so_far is not None:
                recorded, factors = recorded * so_far, factors * (so_far > 0)
            channels[channel] = adjusted_days(recorded, factors, grid.openings[channel], totals)
        leave_out(list(channels.values()), in_stock, self._launched[products])
        return channels, np.count_nonzero(in_stock != _NO_ROW, axis=1)

    def _totals(
        self, rows: slice, inside: Flags, cells: Ints, shape: tuple[int, int]
    ) -> tuple[PeriodTotals | None, Floats | None]:
        """The totals among these rows, and a factor on the days of any that has not ended yet.

        Such a total may hold only the sales so far. It is left out, unless it is all that is known.
        """
        sales, grid = self._sales, self.grid
        if sales.span is None or sales.start is None or not (sales.span[rows] > 1).any():
            return None, None
        span, last = np.ones(shape, np.float32), np.tile(np.arange(grid.length), (shape[0], 1))
        span.ravel()[cells] = sales.span[rows][inside]
        last.ravel()[cells] = (sales.start[rows] + sales.span[rows] - 1 - grid.start)[inside]
        to_come, so_far = np.maximum(last - (grid.length - 1), 0), None
        if to_come.any():
            earlier = np.zeros(shape, np.bool_)
            earlier.ravel()[cells] = to_come.ravel()[cells] == 0
            alone = ~earlier.any(axis=1, keepdims=True)
            so_far = np.where(to_come > 0, alone * span / (span - to_come), 1).astype(np.float32)
        return PeriodTotals(span - to_come.astype(np.float32), last - to_come), so_far

    def factors(self, products: slice, channel: int) -> Floats:
        """The events' factors by day: one row if all these products share them."""
        skus, start = self._sales.skus[products], self.grid.start
        own = [(slice(row, row + 1), self._events[sku]) for row, sku in enumerate(skus) if sku in self._events]
        factors = np.ones((len(skus) if own else 1, self.grid.length), np.float32)
        for rows, events in [(slice(None), self._events[None]), *own]:
            for event in events:
                days = slice(max(0, event.start.toordinal() - start), event.end.toordinal() + 1 - start)
                factors[rows, days] *= (event.store_factor, event.online_factor)[channel]
        return factors
