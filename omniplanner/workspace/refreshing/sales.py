"""Joining a fresh sales export to the history, so that a day in both counts once."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.sales import Sales
from omniplanner.workspace.refreshing.report import Report


def merge_sales(old: Sales | None, fresh: Sales | None) -> Sales | None:
    """The export replaces the history for the days, channels and products that it has. The rest stays."""
    if old is None or not len(old):
        return fresh
    if fresh is None or not len(fresh):
        return old
    places = {sku: place for place, sku in enumerate(dict.fromkeys(old.skus + fresh.skus))}
    product = np.array([places[sku] for sku in fresh.skus], np.int32)[fresh.product]
    exported = np.zeros(len(places), np.bool_)
    exported[product] = True
    exported = exported[old.product]
    columns = []
    superseded = exported & (old.day >= fresh.day.min()) & (old.day <= fresh.day.max())
    for before, after in ((old.store, fresh.store), (old.online, fresh.online)):
        first, last = _days_to_replace(old.day, np.where(exported, before, 0), fresh.day, after)
        kept = np.where(exported & (old.day >= first) & (old.day <= last), 0, before)
        columns.append(np.concatenate([kept, np.where((fresh.day >= first) & (fresh.day <= last), after, 0)]))
        superseded &= kept == 0
    flags = np.concatenate([old.in_stock, fresh.in_stock])
    if (fresh.in_stock >= 0).any():
        flags[: len(old)][superseded] = -1
    rows = np.concatenate([~superseded | (flags[: len(old)] >= 0), np.ones(len(fresh), np.bool_)])
    product, day = np.concatenate([old.product, product]), np.concatenate([old.day, fresh.day])
    merged = Sales.from_rows(
        tuple(places), product[rows], day[rows], columns[0][rows], columns[1][rows], flags[rows]
    )
    parts = ("product", "day", "store", "online", "in_stock")
    return old if all(np.array_equal(getattr(old, name), getattr(merged, name)) for name in parts) else merged


def _days_to_replace(
    old_days: NDArray[np.int32], old: NDArray[np.float64], days: NDArray[np.int32], fresh: NDArray[np.float64]
) -> tuple[int, int]:
    """The days that an export covers for one channel, without a day at either end that it has only part of."""
    selling = days[fresh != 0]
    if not len(selling):
        return 1, 0
    first, last = int(selling.min()), int(selling.max())
    known = old_days[old != 0]

    def is_cut(day: int) -> bool:
        return bool(fresh[days == day].clip(0).sum() < old[old_days == day].clip(0).sum())

    # Only an end that lies inside the history can be cut. The history's own last day is always the older one.
    cut_first = len(known) and known.min() <= first < last and is_cut(first)
    cut_last = len(known) and last < known.max() and is_cut(last)
    return first + bool(cut_first), last - bool(cut_last)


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
    end, start = date.fromordinal(int(old.day.max())), date.fromordinal(int(fresh.day.min()))
    if (start - end).days > 2:  # one day without sales is usually a closed one
        report.warn(
            f"The sales so far end on {end}, and this export starts on {start}. "
            "If you sold anything in between, export those days too."
        )
    elif start > end >= counted_on:
        week = sum(units_sold(old, date.fromordinal(end.toordinal() - 7), end).values())
        last = sum(units_sold(old, end, end).values())
        if last < (week - last) / 14:
            report.warn(
                f"The sales of {end} were exported before that day was over, and this export starts after it. "
                f"Export the sales from {end} on."
            )
