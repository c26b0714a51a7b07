"""The coming year's buying, by month and supplier: `months` plays it out, and `peaks` says when to order."""

from collections.abc import Iterable
from dataclasses import dataclass

from omniplanner.domain.progress import Progress
from omniplanner.planning.buying_calendar.months import Month, months_of
from omniplanner.planning.buying_calendar.peaks import Peak, peaks_of
from omniplanner.planning.plan import Line

METHOD = (
    "Sales go as expected, today’s orders are the plan’s, and later ones follow the heuristic, without "
    "supplier minimums, fees or a budget. Spend counts on the day of the order."
)


@dataclass(frozen=True, slots=True)
class BuyingCalendar:
    months: tuple[Month, ...] = ()  # by month, then supplier
    peaks: tuple[Peak, ...] = ()  # the earliest first


def buying_calendar(lines: Iterable[Line], progress: Progress | None = None) -> BuyingCalendar:
    """For the rest of this month and the eleven that follow."""
    lines, progress = list(lines), progress or Progress()
    if not lines:
        return BuyingCalendar()
    return BuyingCalendar(
        tuple(months_of(lines, progress)), tuple(peaks_of([line.product for line in lines], progress))
    )
