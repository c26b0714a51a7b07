"""One channel's sales by the weeks of a calendar, and the choice of the calendar that each product follows."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np

from omniplanner.domain.arrays import Floats, Ints, by_group, ratio
from omniplanner.forecasting.calendars import YEAR, WeekCalendar
from omniplanner.forecasting.days import ChannelDays, Exclusion

_MIN_CHI2_GAIN = 6.0  # by which a holiday's calendar must fit better than the dates
_MIN_HOLIDAY_PEAK = 2.0  # with one year: sales just before a holiday ÷ those in the weeks around


@dataclass(frozen=True, slots=True)
class AlignedWeeks:
    """Every array is by week, oldest first, and by product."""

    units: Floats
    exposure: Floats  # uncensored time, in weeks
    silent: Floats  # time censored as a suspected stock-out
    selling_days: Floats  # a total with any sale counts as one
    detail: Floats  # 1, or less in a week that is known only as part of a longer total
    top_day: Floats  # the most units on one day; 0 in a total

    @classmethod
    def of(cls, days: ChannelDays, shares: Floats, calendars: Sequence[Ints]) -> list["AlignedWeeks"]:
        """`shares` are each day's of a week. `calendars` hold edges, which count from the first of `days`."""
        selling = (days.units > 0).astype(np.float32)
        daily = [
            days.units,
            days.share * shares,
            (days.reason == Exclusion.LIKELY_OUT_OF_STOCK) * shares,
            selling,
        ]
        if days.totals is not None:
            selling /= days.totals.span
            daily += [7 / days.totals.span, np.ones_like(selling)]
        # With each day's products side by side in memory, the sums over days below are several times quicker.
        by_day = np.empty((len(shares), len(daily), len(selling)), np.result_type(*daily))
        np.stack([each.T for each in daily], axis=1, out=by_day)
        single = by_day[:, 0] if days.totals is None else by_day[:, 0] * (days.totals.span.T == 1)
        found = []
        for edges in calendars:
            spans = list(pairwise(edges.clip(0).tolist()))
            sums = np.stack([by_day[a:b].sum(axis=0) for a, b in spans], axis=1)
            top_day = np.stack([single[a:b].max(axis=0, initial=0) for a, b in spans])
            detail = (
                np.ones_like(sums[0]) if days.totals is None else np.minimum(ratio(sums[4], sums[5], 1.0), 1)
            )
            found.append(cls(sums[0], sums[1], sums[2], sums[3], detail, top_day))
        return found

    @classmethod
    def joined(cls, parts: Sequence["AlignedWeeks"]) -> "AlignedWeeks":
        return cls(*(np.hstack([getattr(part, each.name) for part in parts]) for each in fields(cls)))

    @classmethod
    def chosen(cls, options: Sequence["AlignedWeeks"], choice: Ints) -> "AlignedWeeks":
        """Each product's weeks from its own calendar."""
        if not choice.any():
            return options[0]
        arrays = [getattr(options[0], each.name).copy() for each in fields(cls)]
        for number, option in enumerate(options[1:], 1):
            for array, each in zip(arrays, fields(cls), strict=True):
                np.copyto(array, getattr(option, each.name), where=choice == number)
        return cls(*arrays)


def by_year(values: Floats) -> Floats:
    """By year, week of that year and product. The last year ends with the history, the first may be padded."""
    padding = np.zeros((-len(values) % YEAR, values.shape[1]), values.dtype)
    return np.concatenate([padding, values]).reshape(-1, YEAR, values.shape[1])


def choose_calendars(
    options: Sequence[AlignedWeeks],
    calendars: Sequence[WeekCalendar],
    categories: Ints,
    styles: Ints,
    noise: Floats,
) -> Ints:
    """For each product, the calendar on which its years agree best, with evidence pooled from its groups."""
    gains = np.zeros((len(options), len(noise)))
    if len(options) > 1:
        by_date = _disagreement(options[0], noise)
    for index, (weeks, calendar) in enumerate(zip(options[1:], calendars[1:], strict=True), 1):
        own = by_date - _disagreement(weeks, noise) + _lone_peak(weeks, calendar, noise, None)
        gains[index] = own - _MIN_CHI2_GAIN
        for groups in (categories, styles, np.zeros_like(styles)):
            count = np.bincount(groups)
            others = by_group(own.clip(-20, 20), groups) / np.sqrt(count) * (count > 1)
            others += _lone_peak(weeks, calendar, noise, groups) * (count > 1)
            gains[index] += others.clip(-3 * _MIN_CHI2_GAIN, 3 * _MIN_CHI2_GAIN)[groups] / 2
    return np.asarray(np.argmax(gains, axis=0))


def _disagreement(weeks: AlignedWeeks, noise: Floats) -> Floats:
    """χ² between consecutive years, less its degrees of freedom, divided by any overdispersion."""
    units, exposure = by_year(weeks.units), by_year(weeks.exposure)
    both = exposure[1:] * exposure[:-1] > 0
    rates = [ratio((units[part] * both).sum(1), (exposure[part] * both).sum(1)) for part in np.s_[1:, :-1]]
    later, earlier = exposure[1:] * rates[0][:, None], exposure[:-1] * rates[1][:, None]
    total = (units[1:] + units[:-1]) * both
    share = ratio(later, later + earlier)
    variance = share * (1 - share) * total * (noise.astype(np.float32) + 0.03 * total)
    squares = ratio((units[1:] - share * total) ** 2, variance)
    trials = np.count_nonzero(variance, axis=(0, 1))
    usual = ratio(np.minimum(squares, 6).sum(axis=(0, 1)), trials)
    excess: Floats = (squares.sum(axis=(0, 1)) - trials) / np.maximum(usual, 1)
    return excess


def _lone_peak(weeks: AlignedWeeks, calendar: WeekCalendar, noise: Floats, groups: Ints | None) -> Floats:
    """Evidence from a holiday that was seen only once: sales that rose up to it and then fell."""
    seen = [day for day in calendar.holidays if calendar.past[0] + 14 <= day < calendar.past[-1] - 14]
    if len(seen) != 1:
        return np.zeros(len(noise) if groups is None else int(groups.max()) + 1)
    middle = (calendar.past[:-1] + calendar.past[1:]) / 2 - seen[0]
    spans = (middle > -14) & (middle <= 0), (middle > 7) & (middle <= 35), (middle > -77) & (middle <= -42)
    sums = np.array(
        [[each[span].sum(axis=0) / noise for span in spans] for each in (weeks.units, weeks.exposure)]
    )
    units, exposure = sums if groups is None else by_group(sums, groups)
    expected = _MIN_HOLIDAY_PEAK * ratio(units[1:], exposure[1:]).max(axis=0) * exposure[0]
    chi2: Floats = (np.maximum(units[0] - expected, 0) ** 2 / (units[0] + expected + 1)).clip(0, 20)
    return 2 * chi2
