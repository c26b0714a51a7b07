"""Joins totals to daily sales of the same days, so that no sale counts twice."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.sales import Sales

_LONGEST_PAUSE = 7  # days from one sale to the next within a run. A longer gap may be one in the exports


def split_totals(sales: Sales) -> tuple[Sales, Sales]:
    """The days that were recorded by themselves, and those that are shares of totals."""
    if sales.span is None:
        return sales, sales.take(slice(0))
    return sales.take(sales.spans == 1), sales.take(sales.spans > 1)


def as_recorded(sales: Sales) -> Sales:
    """With each total as one entry on its first day, for writing out. Its sums by day mean nothing."""
    if sales.span is None:
        return sales
    marked = _relabelled(sales)
    parts = marked.store, marked.online, marked.in_stock, marked.spans, marked.starts
    prices = marked.price, marked.full_price, marked.takings
    whole = Sales.from_rows(sales.skus, marked.product, marked.starts, *parts, *prices)
    return replace(whole, store=whole.store.round(9), online=whole.online.round(9))


def joined(days: Sales, totals: Sales) -> Sales:
    """Merge daily sales with period totals. A total's remainder is spread over the days without daily sales.

    That holds in each channel by itself, for the products that the daily sales have. Both index `days.skus`.
    """
    if not len(days) or not len(totals):
        return replace(totals if len(totals) else days, skus=days.skus)
    total = _total_of(totals)
    own = np.bincount(days.product, minlength=len(days.skus)).astype(np.bool_)[totals.product]
    _, here, there = np.intersect1d(
        totals.product_days(), days.product_days(), assume_unique=True, return_indices=True
    )
    columns, replaced, kept = [], np.zeros(len(totals), np.bool_), np.zeros(len(totals), np.bool_)
    takings, daily_takings = totals.money, days.money
    for channel, (shares, daily) in enumerate(((totals.store, days.store), (totals.online, days.online))):
        covered = own & _covered(days.day[daily != 0], totals.day)
        counted = np.bincount(total[here], daily[there] * covered[here], total[-1] + 1)
        other_days = np.bincount(total, ~covered)
        left = (np.bincount(total, shares) - counted).clip(0) / other_days.clip(1)
        is_cut = np.bincount(total, covered) > 0
        columns.append(np.where(covered, 0.0, np.where(is_cut[total], left[total], shares)))
        taken = np.bincount(total[here], np.where(covered[here], daily_takings[there, channel], 0), len(left))
        owed = (np.bincount(total, takings[:, channel]) - taken).clip(0) / other_days.clip(1) * (left > 0)
        takings[:, channel] = np.where(covered, 0.0, np.where(is_cut[total], owed[total], takings[:, channel]))
        replaced |= covered
        kept |= ~covered & shares.any()
    rest = replace(totals, store=columns[0], online=columns[1], takings=takings)
    gone = replaced & ~kept
    flags = replace(rest, span=None, start=None).take(gone & (totals.in_stock >= 0))
    return Sales.added(days.skus, [days, _relabelled(rest.take(~gone)), flags])


def overlaid(old: Sales, fresh: Sales) -> Sales:
    """Fresh totals replace older ones for the products, days and channels that they have."""
    if not len(old) or not len(fresh):
        return fresh if len(fresh) else old
    again = np.isin(old.product_days(), fresh.product_days())
    rest = old.emptied(again & (fresh.store.any() or not fresh.online.any()), again & fresh.online.any())
    flags = np.where(again & (fresh.in_stock >= 0).any(), -1, old.in_stock).astype(np.int8)
    rest = replace(rest, in_stock=flags)
    unmarked = replace(rest, span=None, start=None).take(again)
    return Sales.added(old.skus, [_relabelled(rest.take(~again)), unmarked, fresh])


def without_lone_days(days: Sales, totals: Sales) -> Sales:
    """Drop isolated days that `totals` also covers: they were period totals misread as one day's sales."""
    known = np.unique(days.day)
    gaps = np.diff(known, prepend=0, append=np.iinfo(np.int32).max)
    alone = np.isin(days.day, known[(gaps[:-1] >= 7) & (gaps[1:] >= 7)])
    return days.take(~(alone & np.isin(days.product_days(), totals.product_days())))


def _total_of(totals: Sales) -> NDArray[np.intp]:
    """For each entry, the number of the total that it is a share of."""
    follows = (np.diff(totals.product) == 0) & (np.diff(totals.starts) == 0)
    return np.concatenate([[0], np.cumsum(~follows)])


def _covered(selling: NDArray[np.int32], days: NDArray[np.int32]) -> NDArray[np.bool_]:
    """Whether each of `days` lies within a run of the `selling` days."""
    known = np.unique(selling)
    if not len(known):
        return np.zeros(len(days), np.bool_)
    before = known[(np.searchsorted(known, days, "right") - 1).clip(0)]
    after = known[np.searchsorted(known, days).clip(max=len(known) - 1)]
    return np.asarray((before <= days) & (days <= after) & (after - before <= _LONGEST_PAUSE))


def _relabelled(totals: Sales) -> Sales:
    """Relabel each unbroken run of a partly replaced total as a total of its own."""
    if totals.span is None:
        return totals
    follows = (np.diff(_total_of(totals)) == 0) & (np.diff(totals.day) == 1)
    run = np.concatenate([[0], np.cumsum(~follows)])
    firsts = np.flatnonzero(np.diff(run, prepend=-1))
    return replace(totals, span=np.bincount(run)[run].astype(np.int16), start=totals.day[firsts][run])
