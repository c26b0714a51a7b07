"""A store's recorded sales."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class Sales:
    """Daily totals in parallel arrays: one entry per product and day that has a row, sorted by both.

    A total for a week, a month or another period is spread evenly over its days, with an entry for each, also
    where it is 0. Sums over days are then right, but such days say nothing about weekdays or about how much
    sales vary within the period. `span` and `start` tell them from days that were recorded by themselves.
    """

    skus: tuple[str, ...]
    product: NDArray[np.int32]  # index into `skus`
    day: NDArray[np.int32]  # `date.toordinal()`
    store: NDArray[np.float64]  # units, net of returns, so possibly negative
    online: NDArray[np.float64]
    in_stock: NDArray[np.int8]  # 1 yes, 0 no, -1 not said
    # Both are None where no entry is part of a total. `spans` and `starts` are always filled in.
    span: NDArray[np.int16] | None = None  # the days of the total that the entry is a share of, or else 1
    start: NDArray[np.int32] | None = None  # the first day of that total, or else the entry's own
    # What a unit sold for, and its price before any markdown: means over the day's units, NaN where not said.
    # Each is None where no entry has one. `prices` and `full_prices` are always filled in.
    price: NDArray[np.float64] | None = None
    full_price: NDArray[np.float64] | None = None
    # The money taken, in a column for the store and one for online, where returns or gifts make it differ from
    # units times `price`. NaN elsewhere, and None where it never differs. `money` is always filled in.
    takings: NDArray[np.float64] | None = None

    @classmethod
    def from_rows(
        cls,
        skus: tuple[str, ...],
        product: NDArray[np.integer],
        day: NDArray[np.integer],
        store: NDArray[np.floating],
        online: NDArray[np.floating],
        in_stock: NDArray[np.integer] | None = None,
        span: NDArray[np.integer] | None = None,
        start: NDArray[np.integer] | None = None,
        price: NDArray[np.floating] | None = None,
        full_price: NDArray[np.floating] | None = None,
        takings: NDArray[np.floating] | None = None,
    ) -> "Sales":
        """Add up rows that come in any order. One row that says "not in stock" marks its whole day.

        A day with shares of several totals belongs to the longest. A row without a full price was sold at it.
        One without takings or a price counts at its day's mean price.
        """
        keys = product.astype(np.int64) << 32 | day
        # Most exports are in order of date already, and numpy sorts 16 bits in linear time.
        by_date = product.max(initial=0) < 2**16 and (day[1:] >= day[:-1]).all()
        order = np.argsort(product.astype(np.uint16) if by_date else keys, kind="stable")
        keys = keys[order]
        firsts = np.flatnonzero(np.diff(keys, prepend=-1))

        def added(units: NDArray[np.floating]) -> NDArray[np.float64]:
            if not units.any():
                return np.zeros(len(firsts))
            ordered = units[order].astype(np.float64, copy=False)
            return ordered if len(firsts) == len(order) else np.add.reduceat(ordered, firsts)

        def mean(prices: NDArray[np.floating] | None) -> NDArray[np.float64] | None:
            if prices is None or (unknown := np.isnan(prices)).all():
                return None
            # A return's price only counts on a day without a sale.
            weights = np.where(unknown, 0.0, np.maximum(store + online, 1e-12))
            with np.errstate(invalid="ignore"):
                return (added(np.where(unknown, 0.0, prices) * weights) / added(weights)).round(6)

        if price is not None and full_price is not None:
            full_price = np.where(np.isnan(full_price), price, full_price)
        flags = np.full(len(firsts), -1, np.int8)
        if in_stock is not None and len(firsts):
            said = in_stock[order]
            flags[np.logical_or.reduceat(said == 1, firsts)] = 1
            flags[np.logical_or.reduceat(said == 0, firsts)] = 0
        keys = keys[firsts]
        spans, starts = None, None
        if span is not None and start is not None and (span > 1).any():
            longest = np.maximum.reduceat((span.astype(np.int64) << 32 | start)[order], firsts)
            spans, starts = (longest >> 32).astype(np.int16), (longest & 0xFFFFFFFF).astype(np.int32)
        sales = cls(
            skus,
            (keys >> 32).astype(np.int32),
            (keys & 0xFFFFFFFF).astype(np.int32),
            added(store),
            added(online),
            flags,
            spans,
            starts,
            mean(price),
            mean(full_price),
        )
        if takings is None and (price is None or len(firsts) == len(order)):
            return sales
        kept = np.full((len(firsts), 2), np.nan)
        for channel, (units, total) in enumerate(((store, sales.store), (online, sales.online))):
            given = None if takings is None else takings[:, channel]
            if units.any() or (given is not None and given.any()):
                money = _money(units, np.nan if price is None else price, given)
                unknown = np.isnan(money)
                money = added(np.where(unknown, 0.0, money))
                if unknown.any():
                    money += _money(added(units * unknown), sales.prices)
                kept[:, channel] = np.where(np.abs(money - _money(total, sales.prices)) < 1e-8, np.nan, money)
        return sales if np.isnan(kept).all() else replace(sales, takings=kept)

    @classmethod
    def from_totals(
        cls,
        skus: tuple[str, ...],
        product: NDArray[np.integer],
        start: NDArray[np.integer],
        span: NDArray[np.integer],
        store: NDArray[np.floating],
        online: NDArray[np.floating],
        in_stock: NDArray[np.integer] | None = None,
        price: NDArray[np.floating] | None = None,
        full_price: NDArray[np.floating] | None = None,
        takings: NDArray[np.floating] | None = None,
    ) -> "Sales":
        """The same for rows that each hold the total of `span` days from `start` on."""
        row = np.repeat(np.arange(len(span)), span)
        day = start[row] + np.arange(len(row)) - (np.cumsum(span) - span)[row]
        flags, price, full_price = (_at(each, row) for each in (in_stock, price, full_price))
        shares = (store / span)[row], (online / span)[row]
        takings = None if takings is None else (takings / span[:, None])[row]
        return cls.from_rows(
            skus, product[row], day, *shares, flags, span[row], start[row], price, full_price, takings
        )

    @classmethod
    def added(cls, skus: tuple[str, ...], parts: Sequence["Sales"]) -> "Sales":
        """The sum of sales whose `product` all index `skus`."""
        # By column: where to find it filled in.
        filled = {name: name for name in ("product", "day", "store", "online", "in_stock")}
        for name in ("span", "start", "price", "full_price", "takings"):
            if any(getattr(each, name) is not None for each in parts):
                filled[name] = "money" if name == "takings" else f"{name}s"
        columns = {name: np.concatenate([getattr(each, own) for each in parts]) for name, own in filled.items()}
        return cls.from_rows(skus, **columns)

    @classmethod
    def summed(cls, parts: Sequence["Sales"]) -> "Sales":
        """The sum of sales that each have their own `skus`."""
        skus = tuple(dict.fromkeys(sku for each in parts for sku in each.skus))
        return cls.added(skus, [each.on_skus(skus) for each in parts])

    @classmethod
    def of_sites(cls, skus: tuple[str, ...], parts: Sequence["Sales"]) -> "Sales":
        """Several sites' sales together. A day counts as out of stock only if no site sold any."""
        total = cls.added(skus, [each.on_skus(skus) for each in parts])
        sold = (total.store > 0) | (total.online > 0)
        return replace(total, in_stock=np.where(sold & (total.in_stock == 0), np.int8(-1), total.in_stock))

    @property
    def prices(self) -> NDArray[np.float64]:
        return np.full(len(self), np.nan) if self.price is None else self.price

    @property
    def full_prices(self) -> NDArray[np.float64]:
        return self.prices if self.full_price is None else self.full_price

    @property
    def money(self) -> NDArray[np.float64]:
        """What each entry took in the store and online, net of returns. NaN where it sold at no known price."""
        return _money(np.column_stack([self.store, self.online]), self.prices[:, None], self.takings)

    @property
    def spans(self) -> NDArray[np.int16]:
        return np.ones(len(self), np.int16) if self.span is None else self.span

    @property
    def starts(self) -> NDArray[np.int32]:
        return self.day if self.start is None else self.start

    def product_days(self) -> NDArray[np.int64]:
        """Each entry's product and day as one number, which sorts as the entries do."""
        return self.product.astype(np.int64) << 32 | self.day

    def take(self, rows: NDArray[np.bool_] | NDArray[np.integer] | slice) -> "Sales":
        """Only these entries, which must stay in their order."""
        columns = self.product[rows], self.day[rows], self.store[rows], self.online[rows], self.in_stock[rows]
        prices = _at(self.price, rows), _at(self.full_price, rows), _at(self.takings, rows)
        if self.span is None or self.start is None or not (self.span[rows] > 1).any():
            return Sales(self.skus, *columns, None, None, *prices)
        return Sales(self.skus, *columns, self.span[rows], self.start[rows], *prices)

    def emptied(self, store: NDArray[np.bool_] | bool, online: NDArray[np.bool_] | bool) -> "Sales":
        """With no units and no money in each channel's marked entries."""
        takings = None if self.takings is None else self.takings.copy()
        if takings is not None:
            takings[store, 0] = takings[online, 1] = np.nan
        units = np.where(store, 0.0, self.store), np.where(online, 0.0, self.online)
        return replace(self, store=units[0], online=units[1], takings=takings)

    def on_skus(self, skus: tuple[str, ...]) -> "Sales":
        """With `product` indexing `skus`, which has all of its SKUs. The entries may be left unsorted."""
        if self.skus == skus[: len(self.skus)]:
            return replace(self, skus=skus)
        places = {sku: place for place, sku in enumerate(skus)}
        return replace(
            self, skus=skus, product=np.array([places[s] for s in self.skus], np.int32)[self.product]
        )

    def renamed(self, skus: Mapping[str, str]) -> "Sales":
        """With these new SKUs for the old ones. Sales that come to share a SKU are added up."""
        names = tuple(skus.get(sku, sku) for sku in self.skus)
        distinct = tuple(dict.fromkeys(names))
        return Sales.added(distinct, [replace(self, skus=names).on_skus(distinct)])

    def __len__(self) -> int:
        return len(self.day)


class SalesCache(Generic[_T]):
    """The `most` latest results for each history, by what else they rest on, for as long as it lives."""

    def __init__(self, most: int = 1) -> None:
        self._most = most
        self._known: WeakKeyDictionary[Sales, list[tuple[object, _T]]] = WeakKeyDictionary()

    def get(self, sales: Sales | None, key: object, work_out: Callable[[], _T]) -> _T:
        known = [] if sales is None else self._known.setdefault(sales, [])
        for other, found in known:
            if other == key:
                return found
        found = work_out()
        known[:] = [*known, (key, found)][-self._most :]
        return found


def _money(
    units: NDArray[Any], price: NDArray[Any] | float, takings: NDArray[Any] | None = None
) -> NDArray[np.float64]:
    """`takings` where they are given, and else units times price."""
    money = np.where(units == 0, 0.0, units * price)
    return money if takings is None else np.where(np.isnan(takings), money, takings)


def _at(column: NDArray[Any] | None, rows: NDArray[Any] | slice) -> NDArray[Any] | None:
    return None if column is None else column[rows]
