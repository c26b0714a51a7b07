"""The days that a report covers."""

from dataclasses import dataclass
from datetime import date, timedelta

from omniplanner.domain.calendar import MONTHS, month_name
from omniplanner.domain.problems import ProblemKind, UserError

_BAD_PERIOD = ProblemKind(
    "period_ends_first",
    "A period that ends before it starts",
    "The period starts on {first}, which is after its last day, {last}. Change one of the two dates.",
)


@dataclass(frozen=True, slots=True)
class Period:
    first: date
    last: date  # included

    def __post_init__(self) -> None:
        if self.first > self.last:
            raise UserError(_BAD_PERIOD(first=day_name(self.first), last=day_name(self.last)))

    @classmethod
    def month_of(cls, day: date) -> "Period":
        first = day.replace(day=1)
        return cls(first, (first + timedelta(31)).replace(day=1) - timedelta(1))

    @classmethod
    def month_before(cls, day: date) -> "Period":
        return cls.month_of(day.replace(day=1) - timedelta(1))

    @classmethod
    def chosen(cls, first: date | None, last: date | None, today: date) -> "Period":
        """By default the last whole month. `first` alone runs to yesterday, and `last` alone from the 1st."""
        if last is not None:
            return cls(first or last.replace(day=1), last)
        return cls.month_before(today) if first is None else cls(first, today - timedelta(1))

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def span(self) -> tuple[int, int]:
        """The ordinals of the first day and of the day after the last."""
        return self.first.toordinal(), self.last.toordinal() + 1

    @property
    def year_before(self) -> "Period":
        """The same dates. A period that ends with its month does so in both years."""
        first, last = (
            day.replace(day.year - 1, day=28 if (day.month, day.day) == (2, 29) else day.day)
            for day in (self.first, self.last)
        )
        return Period(first, Period.month_of(last).last if self.last == self.month_of(self.last).last else last)

    def __str__(self) -> str:
        if self == self.month_of(self.first):
            return month_name(self.first)
        return f"{day_name(self.first)} to {day_name(self.last)}"


def day_name(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"
