"""A site's lasting record of stock, waste and count differences, in each product's Unit."""

import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime

import numpy as np
from numpy.typing import NDArray

_SCALE = 1000  # quantities are kept in thousandths
_MOST = 1e12
_Row = NDArray[np.int64]


@dataclass(frozen=True, slots=True)
class RecordedDay:
    """One day. Each field packs a number for every column of the record, or is empty."""

    # 0 for unknown, else 1 + the stock. After a month's first reading, the change since the reading before.
    stock: str = ""
    waste: str = ""
    checked: str = ""  # 1 where the figure could be compared with what sales and deliveries leave


@dataclass(frozen=True, slots=True)
class CountDifference:
    """Stock that was found or went missing."""

    day: date
    units: float  # below 0: missing
    cost: float | None = None  # of one unit, on that day
    held_until: date | None = None  # until then the units may turn up at another site


@dataclass(frozen=True, slots=True)
class OpenCount:
    """How a product's stock figure stands to its last count, so that no difference is recorded twice."""

    unbooked: float = 0  # the differences that were recorded, but that the till's figure lacks
    till: str = ""  # the till's file, while a count file gives the figure in its place
    ahead: float = 0  # sales that the figure has yet to show
    as_of: datetime | None = None  # when the figure dates from, if on another day than the site's others
    counted: date | None = None  # the day of its last count, typed or from a file


@dataclass(frozen=True)
class StockRecord:
    """A value that shares every day but the changed one with its copies, which keeps saving and undo small."""

    columns: Mapping[str, int] = field(default_factory=dict)  # by SKU: its place in a day's numbers
    width: int = 0  # the columns given out so far. A deleted product's is not given again
    days: Mapping[str, RecordedDay] = field(default_factory=dict)  # by ISO date, in order
    differences: Mapping[str, tuple[CountDifference, ...]] = field(default_factory=dict)  # by SKU
    open_counts: Mapping[str, OpenCount] = field(default_factory=dict)  # by SKU

    def with_stock(self, day: date, stock: Mapping[str, float]) -> "StockRecord":
        """With this as the last reading. It replaces that day's, and later ones, which a wrong clock dated."""
        record, key = self._with_columns(stock), day.isoformat()
        row = record._row(stock, 1)
        if earlier := [before for when, before in record._readings(day.replace(day=1), day) if when < day]:
            row -= earlier[-1]
        days = {each: replace(kept, stock="") if each > key else kept for each, kept in record.days.items()}
        return replace(record, days=days)._with_day(day, stock=_packed(row))

    def with_waste(self, day: date, waste: Mapping[str, float]) -> "StockRecord":
        """With these units added to the day's waste."""
        return self._with_added(day, "waste", waste)

    def with_checked(self, day: date, skus: Iterable[str]) -> "StockRecord":
        return self._with_added(day, "checked", dict.fromkeys(skus, 1 / _SCALE))

    def stock_days(self, first: date, last: date) -> list[date]:
        """The days with a reading, from `first` to `last` included."""
        return [day for day, each in self._between(first, last) if each.stock]

    def readings(self, skus: Sequence[str], first: date, last: date) -> NDArray[np.float64]:
        """A row for each of `stock_days`, and a column for each of `skus`. NaN where it is not known."""
        places = np.array([self.columns.get(sku, -1) for sku in skus], np.intp)
        days = self._readings(first.replace(day=1), last)
        rows = [np.append(row, 0)[places] for day, row in days if day >= first]
        kept = np.array(rows, np.float64).reshape(len(rows), len(skus))
        return np.where(kept > 0, (kept - 1) / _SCALE, np.nan)

    def waste(self, first: date, last: date) -> dict[str, float]:
        """The units thrown away, by SKU. Products without waste are absent."""
        return self._sums("waste", first, last)

    def checked(self, first: date, last: date) -> set[str]:
        """The products whose figure was held against their sales and deliveries in the period."""
        return set(self._sums("checked", first, last))

    def _sums(self, name: str, first: date, last: date) -> dict[str, float]:
        rows = (self._unpacked(text) for _, each in self._between(first, last) if (text := getattr(each, name)))
        sums = sum(rows, np.zeros(self.width, np.int64)).tolist()
        return {sku: sums[at] / _SCALE for sku, at in self.columns.items() if sums[at]}

    def _between(self, first: date, last: date) -> list[tuple[date, RecordedDay]]:
        start, end = first.isoformat(), last.isoformat()
        return [(date.fromisoformat(key), each) for key, each in self.days.items() if start <= key <= end]

    def _readings(self, first: date, last: date) -> Iterator[tuple[date, _Row]]:
        """`first` must be the first of a month."""
        month, row = None, self._unpacked("")
        for day, each in self._between(first, last):
            if each.stock:
                row = self._unpacked(each.stock) + (row if day.replace(day=1) == month else 0)
                month = day.replace(day=1)
                yield day, row

    def _with_added(self, day: date, name: str, units: Mapping[str, float]) -> "StockRecord":
        if not units:
            return self
        record = self._with_columns(units)
        before = record._unpacked(getattr(record.days.get(day.isoformat(), RecordedDay()), name))
        return record._with_day(day, **{name: _packed(before + record._row(units))})

    def _with_day(self, day: date, **parts: str) -> "StockRecord":
        key = day.isoformat()
        days = {**self.days, key: replace(self.days.get(key, RecordedDay()), **parts)}
        return replace(self, days={each: days[each] for each in sorted(days)})

    def _with_columns(self, skus: Iterable[str]) -> "StockRecord":
        new = {sku: at for at, sku in enumerate((s for s in skus if s not in self.columns), self.width)}
        return replace(self, columns={**self.columns, **new}, width=self.width + len(new)) if new else self

    def _row(self, units: Mapping[str, float], plus: int = 0) -> _Row:
        row = self._unpacked("")
        amounts = np.fromiter(units.values(), float).clip(0, _MOST)
        row[[self.columns[sku] for sku in units]] = np.rint(amounts * _SCALE) + plus
        return row

    def _unpacked(self, text: str) -> _Row:
        row = np.zeros(self.width, np.int64)
        if text:
            kept = np.frombuffer(zlib.decompress(b64decode(text)), "<i8")
            row[: len(kept)] = kept
        return row


def _packed(row: _Row) -> str:
    return b64encode(zlib.compress(row.astype("<i8").tobytes())).decode()
