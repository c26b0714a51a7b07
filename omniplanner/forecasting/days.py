"""Censoring: which days of a product's history show its demand, and their exposure."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.arrays import Flags, Floats, Ints, ratio
from omniplanner.forecasting.opening_hours import Opening
from omniplanner.forecasting.stockouts import ZeroRuns, find_runs

MAX_STOCKOUT_DAYS = 42  # a longer run of zeros that still goes on is an end of sales, not a stock-out
_RETURN_DAYS = 45
_OUTLIER_RATIO = 3.0
_MIN_OUTLIER = 10  # units
_MAX_LAUNCH_WAIT = 90  # days from a launch to the first sale


class Exclusion(IntEnum):
    """Why a day is left out."""

    NONE = 0
    CLOSED = 1
    NOT_LAUNCHED = 2
    OUT_OF_STOCK = 3
    LIKELY_OUT_OF_STOCK = 4
    OUTLIER = 5


class PeriodTotals(NamedTuple):
    """For sales of which some are known only as the total of a week or a month. By product and day."""

    span: Floats  # the days in the day's total, or 1
    last: Ints  # its last day, which stands for all of them wherever a run of days is judged


@dataclass(frozen=True, slots=True)
class ChannelDays:
    """One channel, as products by days."""

    recorded: Floats
    units: Floats  # net of returns, with promotions divided out; 0 on a day that is left out
    share: Floats  # exposure, as a share of a normal day; 0 on a day that is left out
    reason: NDArray[np.int8]
    stopped: Flags  # by product: its sales end in a significant run of zeros
    totals: PeriodTotals | None = None


def adjusted_days(
    recorded: Floats, factors: Floats, opening: Opening, totals: PeriodTotals | None
) -> ChannelDays:
    """The days adjusted for returns, events and closures, before any censoring is inferred."""
    share = np.broadcast_to(np.minimum(factors, 1) * ~opening.closed, recorded.shape).copy()
    units = net_of_returns(recorded) / np.maximum(factors, 1)
    reason = (share == 0).astype(np.int8) * np.int8(Exclusion.CLOSED)
    return ChannelDays(recorded, units, share, reason, np.zeros(len(units), np.bool_), totals)


def net_of_returns(recorded: Floats) -> Floats:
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


def leave_out(channels: list[ChannelDays], in_stock: NDArray[np.int8], launched: Ints) -> None:
    """Mark the days that do not show demand, in the channels of the same products.

    `launched` is the day on which each is said to have gone on sale, or below 0.
    """
    totals = channels[0].totals
    judged = channels if totals is None else [_as_single_days(days, totals) for days in channels]
    _censor(judged, in_stock, launched)
    for days, single in zip(channels, judged, strict=True):
        if totals is not None:
            np.copyto(days.reason, np.take_along_axis(single.reason, totals.last, 1), where=days.reason == 0)
        counted = days.reason == 0
        np.multiply(days.units, counted, out=days.units)
        np.multiply(days.share, counted, out=days.share)
        _shrink_lone_bulk_sales(days)


def _shrink_lone_bulk_sales(days: ChannelDays) -> None:
    """A product whose only sale is a large one has had one customer, so that day counts as one unit.

    A first day's sales may be a launch, so the smaller they are, the more empty days must follow.
    """
    rows = np.flatnonzero(np.count_nonzero(days.units, axis=1) == 1)
    day = days.units[rows].argmax(axis=1)
    units, is_open = days.units[rows, day], days.reason[rows] != Exclusion.CLOSED
    since = np.count_nonzero(is_open & (np.arange(is_open.shape[1]) >= day[:, None]), axis=1)
    lone = (units > _MIN_OUTLIER) & (units * since > 7 * _MIN_OUTLIER) & (is_open.sum(axis=1) > 7)
    if days.totals is not None:
        lone &= days.totals.span[rows, day] == 1
    days.units[rows[lone], day[lone]], days.reason[rows[lone], day[lone]] = 1, Exclusion.OUTLIER


def _as_single_days(days: ChannelDays, totals: PeriodTotals) -> ChannelDays:
    """Each total as one day, on its last. Otherwise a week without a sale would look like 7 such days."""
    is_last = totals.last == np.arange(totals.last.shape[1])
    reason = np.where(is_last, days.reason, np.int8(Exclusion.CLOSED))
    return ChannelDays(days.recorded, days.units * totals.span * is_last, days.share, reason, days.stopped)


def _censor(channels: list[ChannelDays], in_stock: NDArray[np.int8], launched: Ints) -> None:
    said_in, said_out = in_stock == 1, in_stock == 0
    firsts = [_first(days.units > 0) for days in channels]
    first_anywhere, stocked = np.min(firsts, axis=0), _first(said_in)
    # A launch date long before the first sale is often that of the product's web page, so ignore it.
    plausible = (launched >= 0) & (launched >= first_anywhere - _MAX_LAUNCH_WAIT)
    stocked = np.where(plausible, np.minimum(stocked, launched), stocked)
    for days, first in zip(channels, firsts, strict=True):
        if said_out.any():
            _mark(days, _sold_out(days, said_out), Exclusion.OUT_OF_STOCK)
        _mark(days, _before_launch(days, first, first_anywhere, stocked), Exclusion.NOT_LAUNCHED)
    runs = [find_runs(days.units, days.reason == 0) for days in channels]
    for days, own in zip(channels, runs, strict=True):
        days.stopped[own.row[own.end == in_stock.shape[1]]] = True
        days.stopped[said_in[:, -1]] = False
        # The channels share one stock, so a slow one is out when the busy one is, unless it sold meanwhile.
        out = np.zeros(in_stock.shape, np.bool_)
        for each in runs:
            out[_possible_stockouts(each.where(each.totals(days.units) == 0), days).cells()] = True
        _mark(days, out & ~said_in, Exclusion.LIKELY_OUT_OF_STOCK)
        np.multiply(days.units, days.reason == 0, out=days.units)
        _mark(days, _outliers(days.units), Exclusion.OUTLIER)


def _mark(days: ChannelDays, where: Flags, reason: Exclusion) -> None:
    days.reason[where & (days.reason == 0)] = reason


def _first(flags: Flags) -> Ints:
    """Each row's first day with the flag, or else the number of days."""
    first: Ints = np.where(flags.any(axis=1), flags.argmax(axis=1), flags.shape[1])
    return first


def _sold_out(days: ChannelDays, said_out: Flags) -> Flags:
    """A day that sold more than usual before it ran out stays in: dropping those would understate demand."""
    stocked = ~said_out & (days.reason == 0)
    usual = ratio((days.units * stocked).sum(axis=1), stocked.sum(axis=1))
    return said_out & (days.units <= usual[:, None])


def _before_launch(days: ChannelDays, first: Ints, first_anywhere: Ints, first_stocked: Ints) -> Flags:
    """The days before the first sale, if the wait for it is improbably long at the later sale frequency."""
    counted, day = days.reason == 0, np.arange(days.units.shape[1], dtype=np.int16)
    selling_days = np.count_nonzero(days.units > 0, axis=1)

    def waited(start: Ints, launch: Ints, min_surprisal: float) -> Ints:
        since, until = (np.count_nonzero(counted & (day >= each[:, None]), axis=1) for each in (start, launch))
        unlikely = selling_days * np.log(np.maximum(since, 1) / np.maximum(until, 1)) > min_surprisal
        return np.where(unlikely, launch, start)

    launch = waited(np.zeros_like(first), np.minimum(first_anywhere, first_stocked), 3.0)
    if (first > first_anywhere).any():  # one channel may have been added later
        launch = np.where(first > first_anywhere, waited(launch, first, 8.0), launch)
    # Date a slow seller's launch one mean gap before its first sale; with one sale, at least 28 days.
    since = len(day) - first
    wait = np.where(selling_days > 1, since // np.maximum(selling_days - 1, 1) - 1, np.maximum(since, 28))
    return day < np.where(first_stocked <= launch, launch, launch - wait * (selling_days <= 12))[:, None]


def _possible_stockouts(runs: ZeroRuns, days: ChannelDays) -> ZeroRuns:
    """The runs that can be stock-outs: those that ended, or are at most `MAX_STOCKOUT_DAYS` long."""
    return runs.where((runs.end < days.units.shape[1]) | (runs.end - runs.start <= MAX_STOCKOUT_DAYS))


def _outliers(units: Floats) -> Flags:
    """Outliers: single days far above the product's other large days. Recurring large orders are demand."""
    outliers = np.zeros(units.shape, np.bool_)
    selling_days = np.count_nonzero(units > 0, axis=1)
    top = units.max(axis=1)
    others = ratio(units.sum(axis=1) - top, selling_days - 1)
    # A few small sales say little about how large an ordinary one can be.
    stands_out = top > others * np.where(selling_days >= 5, _OUTLIER_RATIO, 30)
    rows = np.flatnonzero((selling_days >= 2) & stands_out & (top > _MIN_OUTLIER))
    ranked = np.sort(units[rows], axis=1)
    big = ranked[np.arange(len(rows)), -2 - selling_days[rows] // 100]
    typical = ranked[np.arange(len(rows)), -1 - selling_days[rows] // 2]
    # The threshold grows with the spread of the product's ordinary days.
    limit = big * np.clip(big / typical, _OUTLIER_RATIO, 2 * _OUTLIER_RATIO) + 5
    outliers[rows] = units[rows] > limit[:, None]
    return outliers
