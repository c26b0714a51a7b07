"""The days on which a product can be ordered, and the day on which a lead time makes an order arrive."""

from bisect import bisect_left
from collections.abc import Collection, Container
from datetime import date

from omniplanner.domain.problems import counted
from omniplanner.domain.values import value

WEEKEND = (5, 6)  # Saturday and Sunday, unless the Country has another
WORKING_WEEK = (0, 1, 2, 3, 4)


@value
class Schedule:
    """Order days that repeat every `period` days. Days are counted from the plan date, which is day 0."""

    period: int
    days: tuple[int, ...]  # sorted, each below `period`
    first: int = 0  # no order before this day: today's is already placed, or Next order lies further off
    closed: frozenset[int] = frozenset()  # days on which the supplier takes and delivers nothing, past ones too
    extra: tuple[int, ...] = ()  # order days that do not repeat, sorted

    @classmethod
    def weekly(cls, weekdays: tuple[int, ...], today: date) -> "Schedule":
        return cls(7, tuple(sorted({(weekday - today.weekday()) % 7 for weekday in weekdays})))

    @classmethod
    def every(cls, period: int, next_order: date, today: date) -> "Schedule":
        ahead = (next_order - today).days
        return cls(period, (ahead % period,), ahead if ahead >= period else 0)

    def orders_on(self, day: int) -> bool:
        if day < self.first:
            return False
        return (day % self.period in self.days and day not in self.closed) or day in self.extra

    def next_day(self, day: int = 0) -> int:
        """The first order day on or after `day`."""
        day = max(day, self.first)
        usual = self._next_usual(day)
        while usual in self.closed:
            usual = self._next_usual(usual + 1)
        return min((usual, *(each for each in self.extra if each >= day))) if self.extra else usual

    def _next_usual(self, day: int) -> int:
        cycles, into = divmod(day, self.period)
        laps, index = divmod(bisect_left(self.days, into), len(self.days))
        return (cycles + laps) * self.period + self.days[index]

    def last_day(self) -> int:
        """The latest order day before the plan date, so a negative number."""
        day = self.days[-1] - self.period
        while day in self.closed or day % self.period not in self.days:
            day -= 1
        return day

    def seen_from(self, day: int) -> "Schedule":
        """The same order days and closures counted from `day`, on which nothing is ordered yet."""
        days = tuple(sorted((each - day) % self.period for each in self.days))
        return Schedule(self.period, days, closed=frozenset(each - day for each in self.closed))


def in_working_days(count: int) -> str:
    """The value of such a Lead time. It is text, so that a cell, JSON and the store file all keep it apart
    from a number, which counts calendar days.
    """
    return counted(count, "working day").replace(",", "")


def count_of(lead_time: int | str) -> int:
    """The number of days in a Lead time, whether calendar or working days."""
    return int(lead_time.partition(" ")[0]) if isinstance(lead_time, str) else lead_time


def arrival(
    order_day: int,
    lead_time: int,
    working: bool,
    weekdays: Collection[int],
    closed: Container[int],
    today: int,
    weekend: Container[int] = WEEKEND,
) -> int:
    """The first of the delivery `weekdays`, or of any if there are none, from when the order is due.

    Days count from a day 0 whose weekday is `today`. `closed` days are neither working nor delivery days.
    """
    day = order_day if working else order_day + lead_time
    for _ in range(lead_time * working):
        day += 1
        while (today + day) % 7 in weekend or day in closed:
            day += 1
    while day in closed or (weekdays and (today + day) % 7 not in weekdays):
        day += 1
    return day
