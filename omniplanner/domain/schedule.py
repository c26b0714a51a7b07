"""The days on which a product can be ordered."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True, slots=True)
class Schedule:
    """Order days that repeat every `period` days. Days are counted from the plan date, which is day 0."""

    period: int
    days: tuple[int, ...]  # sorted, each below `period`
    first: int = 0  # no order before this day: today's is already placed, or Next order lies further off

    @classmethod
    def weekly(cls, weekdays: tuple[int, ...], today: date) -> "Schedule":
        return cls(7, tuple(sorted({(weekday - today.weekday()) % 7 for weekday in weekdays})))

    @classmethod
    def every(cls, period: int, next_order: date, today: date) -> "Schedule":
        ahead = (next_order - today).days
        return cls(period, (ahead % period,), ahead if ahead >= period else 0)

    def orders_on(self, day: int) -> bool:
        return day >= self.first and day % self.period in self.days

    def next_day(self, day: int = 0) -> int:
        """The first order day on or after `day`."""
        day = max(day, self.first)
        cycles, into = divmod(day, self.period)
        laps, index = divmod(bisect_left(self.days, into), len(self.days))
        return (cycles + laps) * self.period + self.days[index]

    def last_day(self) -> int:
        """The latest order day before the plan date, so a negative number."""
        return self.days[-1] - self.period
