"""Compares a sales export with a history on the days that both have, to tell whether one till made both."""

import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.sales import Sales

_ALIKE = 0.8  # the share of equal daily totals at which two exports hold the same sales
_ALIKE_IF_ONE_SIDED = 1 / 3  # the same where one only has more: late bookings, or a filter
_STRAY = 0.1  # the share of changes that may go against the others, as cancelled orders do
_ALIKE_TOTALS = 0.02  # the difference between sums over unlike periods
_UNRELATED, _LATEST_BOOKING = 0.1, 14  # hardly a figure is equal, for more days than a till books late
_FEW_UNITS, _FEW_DAYS = 3, 2  # what cancelled orders may take from any history
# A fall is more than cancellations if it is on at least this many days, and this share of the units.
_LARGE_FALLS = ((1, 0.5), (3, 0.05), (10, 0.02))
_LARGE_FALL_OF_PRODUCT = 10, 0.3  # units, and their share


@dataclass(frozen=True)
class Overlap:
    """Counts of product-days, in the products and channels that both sides have."""

    equal: int = 0
    lower: int = 0  # in the export
    higher: int = 0
    days: int = 0  # on which they differ
    joins: bool = False  # one side has the rest of a day that the other has a part of

    @property
    def share(self) -> float:
        return self.equal / max(1, self.equal + self.lower + self.higher)

    @property
    def is_repeat(self) -> bool:
        return self.share >= _ALIKE

    @property
    def agrees(self) -> bool:
        """Whether the figures show that both come from one till."""
        one_sided = min(self.lower, self.higher) <= _STRAY * self.equal
        return self.is_repeat or (one_sided and self.share >= _ALIKE_IF_ONE_SIDED)

    @property
    def differs(self) -> bool:
        return bool(self.days) and not self.agrees

    @property
    def is_unrelated(self) -> bool:
        return self.days >= _LATEST_BOOKING and self.share < _UNRELATED


def total_units(sales: Sales | None) -> float:
    return 0.0 if sales is None else float(sales.store.sum() + sales.online.sum())


def digest(sales: Sales) -> int:
    """Equal for equal sales, however their SKUs are numbered."""
    mixed = np.array([zlib.crc32(sku.encode(errors="replace")) for sku in sales.skus], np.uint64)[sales.product]
    columns: list[NDArray[Any]] = [sales.day, (sales.store * 1e4).round(), (sales.online * 1e4).round()]
    columns.append(sales.in_stock)
    columns += [
        np.nan_to_num(each * 1e4).round() for each in (sales.price, sales.full_price) if each is not None
    ]
    if sales.takings is not None:
        columns += list(np.nan_to_num(sales.money.T * 1e4).round())
    for column in columns:
        mixed = (mixed ^ column.astype(np.int64).view(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    return int(mixed.sum()) >> 12


def compare(old: Sales, fresh: Sales) -> Overlap:
    """Count the equal and unequal product-days. A partly exported first or last day is not counted."""
    starts, ends = (old.day.min(), fresh.day.min()), (old.day.max(), fresh.day.max())
    first, last = max(starts), min(ends)
    channels = [name for name in ("store", "online") if getattr(old, name).any() and getattr(fresh, name).any()]
    if first > last or not channels:
        return Overlap()
    skus = tuple(dict.fromkeys(old.skus + fresh.skus))
    sides = [each.on_skus(skus) for each in (old, fresh)]
    shared = np.logical_and(*(np.bincount(each.product, minlength=len(skus)) for each in sides))
    sides = [each.take(shared[each.product] & (each.day >= first) & (each.day <= last)) for each in sides]
    units = [np.sum([getattr(each, name) for name in channels], axis=0) for each in sides]
    periods = [set(np.unique(each.starts[each.spans > 1]).tolist()) for each in sides]
    if periods[0] != periods[1] and not periods[0] & periods[1]:  # these never agree day by day
        alike = abs(units[0].sum() - units[1].sum()) <= _ALIKE_TOTALS * abs(units[0].sum())
        return Overlap(equal=len(sides[0]) * bool(alike))
    keys, entry = np.unique(np.concatenate([each.product_days() for each in sides]), return_inverse=True)
    before = np.bincount(entry[: len(sides[0])], units[0], len(keys))
    change = (np.bincount(entry[len(sides[0]) :], units[1], len(keys)) - before).round(6)
    day = keys & 0xFFFFFFFF
    # At each end, the side that runs on has the whole day. Where both end there, the export is the later one.
    whole_first, whole_last = np.sign(starts[0] - starts[1]), np.sign(ends[1] - ends[0]) or int(first < last)
    cut = ((day == first) & (change * whole_first > 0)) | ((day == last) & (change * whole_last > 0))
    if first == last and whole_first * whole_last > 0:  # one day amid the other side's days
        cut[:] = False
    for end in {first, last}:  # a part of a day is nowhere more than the whole
        if ((day == end) & (change != 0) & ~cut).sum() > _STRAY * (cut & (day == end)).sum():
            cut &= day != end
    lower, higher = (change < 0) & ~cut, (change > 0) & ~cut
    equal = int(((change == 0) & (before != 0) & ~np.isin(day, np.unique(day[cut]))).sum())
    days = len(np.unique(day[lower | higher]))
    return Overlap(equal, int(lower.sum()), int(higher.sum()), days, bool(cut.any()))


def shrinks(old: Sales, fresh: Sales, merged: Sales) -> bool:
    """Whether `merged`, which is `old` after the export `fresh`, lacks more than some cancelled orders."""
    old = old.on_skus(merged.skus)
    exported = np.bincount(fresh.on_skus(merged.skus).product, minlength=len(merged.skus)) > 0
    old = old.take(exported[old.product] & (old.day >= fresh.day.min()) & (old.day <= fresh.day.max()))
    at, found = _found_in(merged, old)
    before, after = old.store + old.online, np.where(found, (merged.store + merged.online)[at], 0)
    # Shares of totals for other periods go up and down by themselves.
    spread = found & (merged.starts[at] != old.starts) | found & (merged.spans[at] != old.spans)
    spread |= ~found & (old.spans > 1)
    if fresh.span is not None and after[spread].sum() < before[spread].sum() / 2 - _FEW_UNITS:
        return True
    fall = np.where(spread, 0, (before - after).round(6).clip(0))
    if fall.sum() <= _FEW_UNITS:
        return False
    days, share = len(np.unique(old.day[fall > 0])), fall.sum() / max(before.clip(0).sum(), 1)
    lost, had, on_days = (np.bincount(old.product, each) for each in (fall, before.clip(0), fall > 0))
    units, part = _LARGE_FALL_OF_PRODUCT
    of_one_product = (on_days > _FEW_DAYS) & (lost >= units) & (lost >= part * had)
    return any(days >= many and share >= large for many, large in _LARGE_FALLS) or bool(of_one_product.any())


def without_moved_channels(old: Sales, fresh: Sales) -> Sales:
    """Without the entries that `fresh` has too, if it has the same units in the other channel."""
    if (old.store.any(), old.online.any()) == (fresh.store.any(), fresh.online.any()):
        return old
    skus = tuple(dict.fromkeys(fresh.skus + old.skus))
    at, found = _found_in(fresh, old.on_skus(skus))
    same = found & np.isclose(old.store + old.online, (fresh.store + fresh.online)[at])
    moved = same & ~np.isclose(old.store, fresh.store[at])
    return old.take(~same) if moved.any() and same.sum() >= _ALIKE * found.sum() else old


def _found_in(sorted_sales: Sales, wanted: Sales) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """For each entry of `wanted`: its place in `sorted_sales`, and whether it is there at all."""
    keys, wanted_keys = sorted_sales.product_days(), wanted.product_days()
    at = np.searchsorted(keys, wanted_keys).clip(max=len(keys) - 1)
    return at, keys[at] == wanted_keys
