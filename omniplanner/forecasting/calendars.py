"""Weeks that line up from one year to the next: by date, or by a holiday that moves.

A year has 52 such weeks. Those of the half-year on either side of the plan date are plain runs of 7 days. In
other years a week covers the same dates, or the same days around the holiday, so it can be shorter or longer.
"""

from collections import defaultdict
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Floats, Ints
from omniplanner.domain.public_holidays import country_called, holidays_in

YEAR = 52
_YEARS = range(-5, 5)  # around the plan date: more than the history and the forecast reach
_MAX_FAMILIES = 3


class MovingHoliday(NamedTuple):
    """A day that moves, with the days around it that move along."""

    days: tuple[int, ...]  # each time that it came or will come, as ordinals
    before: int = 35
    after: int = 7


class WeekCalendar(NamedTuple):
    """Days are ordinals. A week runs from one edge to the day before the next."""

    past: Ints  # the edges of the weeks with history, oldest first
    coming: Ints  # from the last of those on, for two years and a bit
    holidays: tuple[int, ...]  # the days of the holiday that it follows; none if it follows dates


def calendars(anchor: int, first: int, country: str) -> list[WeekCalendar]:
    """The one by date first. All have an edge on `anchor`, and as many weeks, which reach back to `first`."""
    span = (anchor - first) / 365.25 * YEAR
    # A long history can spare its first few days: part of a week would stand for all of it in later years.
    weeks = int(span + 0.25) if span >= YEAR - 2 else -((first - anchor) // 7)
    numbers = np.arange(-max(weeks, 1), 2 * YEAR + 2)
    families = _families(date.fromordinal(anchor).year, country) if weeks >= YEAR - 4 else [()]
    found = []
    for holidays in families:
        edges = _edges(anchor, numbers, holidays)
        if span < YEAR - 2:
            edges[0] = min(edges[0], first)
        found.append(
            WeekCalendar(edges[numbers <= 0], edges[numbers >= 0], holidays[0].days if holidays else ())
        )
    return found


def _edges(anchor: int, numbers: Ints, holidays: tuple[MovingHoliday, ...]) -> Ints:
    years, week = np.divmod(numbers + YEAR // 2, YEAR)
    day = anchor + 7 * (week - YEAR // 2)
    same_date = np.array([_years_later(*each) for each in zip(day.tolist(), years.tolist(), strict=True)])
    moved, taken = np.zeros((2, len(day)))
    for holiday in holidays:
        for index, then in enumerate(holiday.days):
            if abs(then - anchor) > 300:
                continue
            shifts = {
                year: holiday.days[index + year] - _years_later(then, year)
                for year in set(years.tolist())
                if 0 <= index + year < len(holiday.days)
            }
            shift = np.array([shifts.get(year, 0) for year in years.tolist()])
            outside = np.maximum(then - holiday.before - day, day - then - holiday.after)
            # The weeks on either side stretch or shrink to meet those that stay with their dates.
            weight = np.clip(1 - outside / (1.3 * np.abs(shift) + 1), 0, 1)
            moved, taken = np.where(weight > taken, weight * shift, moved), np.maximum(taken, weight)
    edges: Ints = np.maximum.accumulate(same_date + np.round(moved).astype(np.intp))
    return edges


def _years_later(day: int, years: int) -> int:
    then = date.fromordinal(day)
    if not date.min.year <= then.year + years <= date.max.year:
        return day + round(365.25 * years)
    return (date(then.year + years, then.month, 1) + timedelta(then.day - 1)).toordinal()


@lru_cache(maxsize=16)
def _families(year: int, country: str) -> list[tuple[MovingHoliday, ...]]:
    """Groups of holidays that move together by weeks, such as Easter and Whitsun. The first group is empty.

    Each is followed by the holidays that keep to a weekday, and so move by a few days.
    """
    from dateutil.easter import easter

    years = [year + each for each in _YEARS if 1583 <= year + each <= 4099]
    if len(years) < len(_YEARS):
        return [()]
    black_friday = (date(each, 11, 23) + timedelta((4 - date(each, 11, 23).weekday()) % 7) for each in years)
    near = [MovingHoliday(tuple(day.toordinal() for day in black_friday), 7, 7)]
    families = [[MovingHoliday(tuple(easter(each).toordinal() for each in years))]]
    for days in _holidays(country, years):
        drift = np.ptp([day - _years_later(days[0], index) for index, day in enumerate(days)])
        if drift > 7:
            related = next((each for each in families if _in_step(each[0].days, days)), None)
            if related is not None:
                related.append(MovingHoliday(days, 4, 4))
            elif len(families) < _MAX_FAMILIES:
                families.append([MovingHoliday(days)])
        elif len({day % 7 for day in days}) == 1:
            near.append(MovingHoliday(days, 3, 1))
    return [(*family, *near) for family in ((), *families)]


def _in_step(one: tuple[int, ...], other: tuple[int, ...]) -> bool:
    apart = [min((day - each for each in one), key=abs) for day in other[2:-2]]
    return bool(np.ptp(apart) <= 3)


def _holidays(country: str, years: list[int]) -> list[tuple[int, ...]]:
    """The first days of each public holiday that comes every year, the longest holidays first."""
    known = country_called(country) if country else None
    if known is None:
        return []
    by_name = defaultdict(list)
    for day, names in sorted(each for year in years for each in holidays_in(known, year).items()):
        for name in names.split("; "):
            by_name[name.partition(" (")[0]].append(day.toordinal())  # without "(estimated)"
    found = []
    for days in sorted(by_name.values(), key=len, reverse=True):
        firsts = (days[0], *(day for before, day in pairwise(days) if day - before > 20))
        if len(firsts) >= len(years) - 1 and all(320 < b - a < 400 for a, b in pairwise(firsts)):
            found.append(firsts)
    return found


def plain_weeks(calendar: WeekCalendar, today: int, weeks: int) -> Floats:
    """How much of each 7 days from `today` lies in each of the 52 weeks that follow the history."""
    years = max(0, int((today - calendar.coming[0]) / 365.25))  # sales that old stand for the latest year
    days = _years_later(today, -years) + np.arange(7 * weeks)
    week = (np.searchsorted(calendar.coming, days, "right") - 1).clip(0) % YEAR
    shares = np.zeros((weeks, YEAR), np.float32)
    np.add.at(shares, (np.arange(7 * weeks) // 7, week), 1 / 7)
    return shares
