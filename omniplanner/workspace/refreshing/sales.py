"""Joining a fresh sales export to the history, so that a day in both counts once."""

from dataclasses import replace
from datetime import date
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.sales import Sales
from omniplanner.domain.sales_totals import joined, overlaid, split_totals, without_lone_days
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.builders.sold_products import OTHER_ITEMS
from omniplanner.workspace.refreshing.report import Report

_Days: TypeAlias = NDArray[np.int32]
_SKIPPED_DAYS = 3  # in a row, which the history has and an export lacks. Fewer may be cancelled orders.

_GAP_IN_SALES = ProblemKind(
    "gap_in_sales",
    "Stretches without any sale",
    "The sales so far end on {end}, and this export starts on {start}. If you sold anything in between, "
    "export those days too.",
)
_PARTIAL_SALES_DAY = ProblemKind.of(
    "partial_sales_day",
    "The sales of {end} were exported before that day was over, and this export starts after it. Export the "
    "sales from {end} on.",
)

_FEW_DAYS = 3


def merge_sales(old: Sales | None, fresh: Sales | None) -> Sales | None:
    """The export replaces the history for the days, channels and products that it has. The rest stays.

    Daily sales win over totals, whichever came first.
    """
    if old is None or not len(old):
        return fresh
    if fresh is None or not len(fresh):
        return old
    fresh = fresh.on_skus(tuple(dict.fromkeys(old.skus + fresh.skus)))
    old_days, old_totals = split_totals(old.on_skus(fresh.skus))
    if old.span is None and fresh.span is None:
        merged = _merge_days(old_days, fresh)
    else:
        days, totals = split_totals(Sales.added(fresh.skus, [fresh]))  # sorted by the new numbers
        old_days = without_lone_days(old_days, totals)
        days = _merge_days(old_days, days) if len(old_days) and len(days) else days or old_days
        merged = joined(days, overlaid(old_totals, totals))
    return old if _are_equal(old, merged) else merged


def without_shifted_days(old: Sales, fresh: Sales) -> Sales:
    """Without what `fresh` now dates by the store's time zone, which may have moved it by a day."""
    first, last = int(fresh.day.min()), int(fresh.day.max())
    first -= int(old.day.min()) == first - 1
    last += int(old.day.max()) == last + 1
    again = np.isin(old.skus, fresh.skus)[old.product] & (old.day >= first) & (old.day <= last)
    # Another file may have given the other channel.
    rest = old.emptied(again & fresh.store.any(), again & fresh.online.any())
    return rest.take(~again | (rest.store != 0) | (rest.online != 0))


def _are_equal(old: Sales, new: Sales) -> bool:
    exact = ("product", "day", "in_stock", "span", "start")
    return all(np.array_equal(getattr(old, name), getattr(new, name)) for name in exact) and all(
        np.allclose(getattr(old, name), getattr(new, name), rtol=1e-12, atol=1e-12, equal_nan=True)
        for name in ("store", "online", "prices", "full_prices", "money")
    )


def _merge_days(old: Sales, fresh: Sales) -> Sales:
    """`merge_sales` for daily sales that index the same SKUs."""
    exported = np.zeros(len(fresh.skus), np.bool_)
    exported[fresh.product] = True
    exported = exported[old.product]
    replaced, unused = [], []
    superseded = exported & _within(old.day, _stretches(old.day, fresh.day))
    zeros = (fresh.store == 0) & (fresh.online == 0)
    for before, after in zip(_traded(old), _traded(fresh), strict=True):
        stretches = _stretches(old.day[before != 0], fresh.day[zeros | (after != 0)])
        spans = _days_to_replace(old.day, np.where(exported, before, 0), fresh.day, after, stretches)
        replaced.append(exported & _within(old.day, spans))
        unused.append(~_within(fresh.day, spans))
        superseded &= replaced[-1] | (before == 0)
    flags = np.where(superseded & (fresh.in_stock >= 0).any(), np.int8(-1), old.in_stock)
    kept = replace(old.emptied(*replaced), in_stock=flags).take(~superseded | (flags >= 0))
    return Sales.added(fresh.skus, [kept, fresh.emptied(*unused)])


def _traded(sales: Sales) -> list[NDArray[np.float64]]:
    """Each channel's units, with a trace of one where a sale and a return left only money."""
    if sales.takings is None:
        return [sales.store, sales.online]
    channels = zip((sales.store, sales.online), sales.takings.T, strict=True)
    return [np.where((units == 0) & (np.abs(money) > 0), 1e-9, units) for units, money in channels]


def _stretches(known: _Days, exported: _Days) -> list[_Days]:
    """An export's days, split where it skips days of the history, so that a stray old row erases nothing."""
    known, days = _distinct(known), _distinct(exported)
    skipped = np.searchsorted(known, days[1:]) - np.searchsorted(known, days[:-1], "right")
    return np.split(days, np.flatnonzero(skipped >= _SKIPPED_DAYS) + 1)


def _distinct(days: _Days) -> _Days:
    first = int(days.min()) if len(days) else 0  # ordinals are large, and counting from 0 would be slow
    return (np.flatnonzero(np.bincount(days - first)) + first).astype(np.int32)


def _within(days: _Days, spans: list[_Days]) -> NDArray[np.bool_]:
    """Whether each day lies from the first to the last day of a span."""
    covered = np.zeros(int(days.max()) + 1, np.bool_)
    for span in filter(len, spans):
        covered[span[0] : span[-1] + 1] = True
    return covered[days]


def _days_to_replace(
    old_days: _Days, old: NDArray[np.float64], days: _Days, fresh: NDArray[np.float64], stretches: list[_Days]
) -> list[_Days]:
    """The spans that an export covers in one channel, without a day at either end that it has only part of."""
    known, selling = _distinct(old_days[old != 0]), _distinct(days[fresh != 0])
    start = int(min(days.min(), old_days.min()))
    size = int(days.max()) + 1 - start
    before = np.bincount(old_days - start, old.clip(0), size)[:size]
    is_cut = np.bincount(days - start, fresh.clip(0), size) < before
    spans = []
    for sold in filter(len, (np.intersect1d(stretch, selling) for stretch in stretches)):
        first, last = int(sold[0]), int(sold[-1])
        # Only an end inside the history can be cut. The history's own last day is always the older one.
        cut_first = len(known) and known[0] <= first < last and is_cut[first - start]
        cut_last = len(known) and last < known[-1] and is_cut[last - start]
        spans.append(np.array([first + bool(cut_first), last - bool(cut_last)], np.int32))
    return spans


def units_sold(sales: Sales | None, first: date, last: date) -> dict[str, float]:
    """By SKU, in both channels and net of returns, from `first` to `last` included."""
    if sales is None:
        return {}
    rows = (sales.day >= first.toordinal()) & (sales.day <= last.toordinal())
    units = np.bincount(sales.product[rows], sales.store[rows] + sales.online[rows], len(sales.skus))
    return dict(zip(sales.skus, units.tolist(), strict=True))


def check_continuity(old: Sales | None, fresh: Sales | None, counted_on: date, report: Report) -> None:
    """Warn of days that neither the history nor the export has in full."""
    if old is None or fresh is None or not len(old) or not len(fresh):
        return
    end = date.fromordinal(int(old.day.max()))
    start = date.fromordinal(int(_stretches(old.day, fresh.day)[-1][0]))
    if (start - end).days > 2:  # one day without sales is usually a closed one
        report.warn(_GAP_IN_SALES(end=end, start=start))
    elif start > end >= counted_on:
        week = sum(units_sold(old, date.fromordinal(end.toordinal() - 7), end).values())
        last = sum(units_sold(old, end, end).values())
        if last < (week - last) / 14:
            report.warn(_PARTIAL_SALES_DAY(end=end))


def without_buyers_text(store: Store, fresh: Sales | None) -> Store:
    """Move sales under text that customers typed to `OTHER_ITEMS`. `fresh` is what the files say today.

    A code is kept, and so is a name that sold on many days before these files: its product may be listed again.
    """
    sales = store.site.sales
    if sales is None or fresh is None or not len(fresh):
        return store
    kits = (part.kit for part in store.catalogue.kit_parts)
    known = {
        OTHER_ITEMS,
        *store.products,
        *store.memory.missing,
        *store.memory.deleted_products,
        *kits,
        *fresh.skus,
    }
    worded = {at: sku for at, sku in enumerate(sales.skus) if sku not in known and (" " in sku or "@" in sku)}
    if not worded:
        return store
    outside = (sales.day < fresh.day.min()) | (sales.day > fresh.day.max())
    days = np.bincount(sales.product[outside], minlength=len(sales.skus))
    stale = {sku: OTHER_ITEMS for at, sku in worded.items() if days[at] <= _FEW_DAYS}
    if not stale:
        return store
    estimates = {sku: each for sku, each in store.site.estimates.items() if sku not in stale}
    by_till = tuple(each.renamed(stale) for each in store.site.memory.source_sales)
    return store.with_site(sales=sales.renamed(stale), estimates=estimates).with_site_memory(
        source_sales=by_till
    )
