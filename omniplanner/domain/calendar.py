"""Names of days and months, in English whatever the computer's language, like every other word we show."""

from datetime import date

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
WEEKDAY_NAMES = tuple(name[:3] for name in WEEKDAYS)
FULL_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
MONTHS = tuple(name[:3] for name in FULL_MONTHS)
WEEKS_A_YEAR = 365 / 7


def month_name(when: date) -> str:
    """`January 2027`."""
    return f"{FULL_MONTHS[when.month - 1]} {when.year}"


def day_and_month(when: date, year: bool = False) -> str:
    """`4 Jan`, or `4 Jan 2027`."""
    return f"{when.day} {MONTHS[when.month - 1]}" + (f" {when.year}" if year else "")


def month_and_year(when: date) -> str:
    """`Jan 2027`."""
    return f"{MONTHS[when.month - 1]} {when.year}"


def short_day(when: date) -> str:
    """`Mon 4 Jan`."""
    return f"{WEEKDAY_NAMES[when.weekday()]} {day_and_month(when)}"
