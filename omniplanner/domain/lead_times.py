"""A lead time in calendar days or in working days, and the day on which it makes an order arrive."""

from collections.abc import Collection, Container

from omniplanner.domain.problems import counted

WEEKEND = (5, 6)  # Saturday and Sunday, unless the Country has another
WORKING_WEEK = (0, 1, 2, 3, 4)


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
