"""Keeps a sale from counting when it was cancelled, and from counting twice when two exports overlap."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.sales import Sales
from omniplanner.domain.sales_totals import joined
from omniplanner.spreadsheets.reading.cells import Mask
from omniplanner.spreadsheets.reading.table.typed_table import Table

_CANCELLED_WITHIN = 3  # days, so that Friday's order can be cancelled on Monday
_ALIKE = 0.8  # the share of equal daily totals at which two tables are taken to hold the same sales
_ALIKE_TOTALS = 0.02  # the difference between their sums at which two tables of totals are

OVERLAPPING_SALES_DIFFER = ProblemKind(
    "overlapping_sales_differ",
    "Sales on which two files disagree",
    "{file} also has sales {span}. They differ, so both are counted.",
)
_OVERLAPPING_SALES_COUNTED_ONCE = ProblemKind(
    "overlapping_sales_counted_once",
    "Sales that two files have, counted once",
    "{file} has the same sales {span}. They are counted once.",
)


def net_cancellations(product: NDArray[Any], day: NDArray[Any], units: NDArray[Any], online: Mask) -> None:
    """Move each negative order line to the day of the latest line, shortly before, that it undoes exactly."""
    negative = units < 0
    if not negative.any():
        return
    amounts = np.unique(-units[negative])
    amount = np.minimum(np.searchsorted(amounts, np.abs(units)), len(amounts) - 1)
    kind = (product.astype(np.int64) * len(amounts) + amount) * 2 + online
    waiting = np.flatnonzero(negative)
    sold = np.flatnonzero((amounts[amount] == units) & np.isin(kind, kind[waiting]))
    keys = kind << 20 | day
    sale_keys, left = np.unique(keys[sold], return_counts=True)
    waiting = waiting[np.argsort(keys[waiting], kind="stable")]
    for back in range(_CANCELLED_WITHIN + 1 if len(sold) else 0):
        wanted = keys[waiting] - back
        sale = np.minimum(np.searchsorted(sale_keys, wanted), len(sale_keys) - 1)
        place_in_queue = np.arange(len(wanted)) - np.searchsorted(wanted, wanted)
        undone = (sale_keys[sale] == wanted) & (place_in_queue < left[sale])
        np.subtract.at(left, sale[undone], 1)
        day[waiting[undone]] -= back
        waiting = waiting[~undone]


def merged(parts: Sequence[tuple[Table, Sales]], skus: tuple[str, ...]) -> Sales:
    """All tables' sales added up, but those that two tables both hold only once."""
    sold = [(table, sales) for table, sales in parts if table.fields.keys() & {"units", "store_units"}]
    if not sold:
        return Sales.added(skus, [sales.take(slice(0)) for _, sales in parts])
    whole = _added(sold, skus) if len(sold) == 1 else _days_over_totals(sold, skus)
    # A table that only says what was in stock may run on after the sales, and does not make them totals.
    flags = [
        replace(sales, span=None, start=None).take(
            (sales.day >= whole.day.min()) & (sales.day <= whole.day.max())
        )
        for table, sales in parts
        if all(table is not each for each, _ in sold)
    ]
    return Sales.added(skus, [whole, *flags]) if flags else whole


def _days_over_totals(parts: Sequence[tuple[Table, Sales]], skus: tuple[str, ...]) -> Sales:
    days = [(table, sales) for table, sales in parts if sales.span is None]
    totals = [(table, sales) for table, sales in parts if sales.span is not None]
    return joined(_added(days, skus), _added(totals, skus)) if days and totals else _added(parts, skus)


def _added(parts: Sequence[tuple[Table, Sales]], skus: tuple[str, ...]) -> Sales:
    kept: list[tuple[Table, Sales]] = []
    for table, sales in parts:
        for other, earlier in kept:
            sales = _without_repeats(table, sales, other, earlier)
        kept.append((table, sales))
    if len(kept) == 1:
        return replace(kept[0][1], skus=skus)
    return Sales.added(skus, [sales for _, sales in kept])


def _without_repeats(table: Table, later: Sales, other: Table, earlier: Sales) -> Sales:
    first, last = max(later.day.min(), earlier.day.min()), min(later.day.max(), earlier.day.max())
    if first > last:
        return later
    keys = [each.product.astype(np.int64) << 32 | each.day for each in (later, earlier)]
    _, here, there = np.intersect1d(keys[0], keys[1], assume_unique=True, return_indices=True)
    pairs = [(later.store[here], earlier.store[there]), (later.online[here], earlier.online[there])]
    both = np.any([(new != 0) & (old != 0) for new, old in pairs], axis=0)
    if not both.any():
        return later
    equal = both & np.all([new == old for new, old in pairs], axis=0)
    overlapping = (later.day >= first) & (later.day <= last) & ((later.store != 0) | (later.online != 0))
    if later.span is not None and earlier.span is not None:  # weeks and months never agree day by day
        sums = [
            sum(side[at].sum() for side in (each.store, each.online))
            for each, at in ((later, here), (earlier, there))
        ]
        equal |= both & (abs(sums[0] - sums[1]) <= _ALIKE_TOTALS * abs(sums[1]))
    one_shop = table.layout.shop and table.layout is other.layout and table.locations[:1] == other.locations[:1]
    span = f"from {date.fromordinal(first)} to {date.fromordinal(last)}"
    if not one_shop and equal.sum() < _ALIKE * overlapping.sum():
        table.warn(OVERLAPPING_SALES_DIFFER(file=other.file, span=span))
        return later
    table.note(_OVERLAPPING_SALES_COUNTED_ONCE(file=other.file, span=span))
    store, online, takings = later.store.copy(), later.online.copy(), later.money
    # An export made at noon has only part of that day, so the larger total is the whole one.
    channels = zip((store, online), takings.T, earlier.money[there].T, pairs, strict=True)
    for units, money, counted, (new, old) in channels:
        is_whole = (np.abs(new) > np.abs(old)) | ((old == 0) & (counted == 0))
        units[here] = np.where(is_whole, new - old, 0)
        money[here] = np.where(is_whole, money[here] - counted, 0)
    return replace(later, store=store, online=online, takings=takings)
