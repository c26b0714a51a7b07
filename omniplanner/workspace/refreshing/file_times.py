"""When stock figures date from. A file's time says so, unless the clock that set it was wrong."""

from datetime import date, datetime, time, timedelta

from omniplanner.domain.problems import Problem, ProblemKind, Severity, UserError
from omniplanner.domain.store import Store
from omniplanner.workspace.source_files import CLOCK_SLACK

_COPYING = timedelta(seconds=2)  # files that were copied together get their times in any order

_IMPOSSIBLE_FILE_TIME = ProblemKind(
    "impossible_file_time",
    "A file's date cannot be right",
    "This file is dated {saved}, which cannot be right, so its stock figures count as those "
    "of {moment}. Check the clock of this computer, and of the one that made the file.",
)
_OLDER_STOCK_FIGURES = ProblemKind.of(
    "older_stock_figures",
    "These stock figures date from {counted_at}, and the store has newer ones. Nothing was "
    "changed. Export them again, or choose the newest export.",
)


class OlderFigures(UserError):
    """The files' times are before the store's last count. The manager may know better."""


def is_ahead(moment: datetime, today: date) -> bool:
    """Whether a time is yet to come, both by this computer's clock and by the plan date."""
    now = datetime.now()
    return moment > (now if today <= now.date() else datetime.combine(today, time.max)) + CLOCK_SLACK


def count_time(
    name: str, saved: datetime, last: datetime | None, today: date, as_newest: bool = False
) -> tuple[datetime, list[Problem]]:
    """When the figures in a file that was `saved` at some time were counted, and any warning about that.

    `last` is the store's last count. With `as_newest`, the manager vouches that the file is not older.
    """
    now = datetime.now()
    last = None if last and is_ahead(last, today) else last
    if last and timedelta() < last - saved <= _COPYING:
        return last, []
    # The last count was read already. If this clock has not reached it yet, the file's time proves nothing.
    behind = last is not None and saved < last and (as_newest or saved <= now < last - CLOCK_SLACK)
    if not (behind or is_ahead(saved, today)):
        return saved, []
    moment = max(now, datetime.combine(today, time.min), last + timedelta(seconds=1) if last else now)
    message = _IMPOSSIBLE_FILE_TIME(saved=f"{saved:%Y-%m-%d %H:%M}", moment=moment.date())
    return moment, [Problem(Severity.WARNING, message, name)]


def with_believable_count(store: Store, counted_at: datetime, today: date) -> Store:
    """If the last count is dated in the future, it takes the day after the last sale, or else yesterday."""
    last, sales = store.site.counted_at, store.site.sales
    if last is None or not is_ahead(last, today):
        return store
    guess = counted_at - timedelta(1)
    if sales:
        after_sales = datetime.fromordinal(min(int(sales.day.max()) + 1, date.max.toordinal()))
        guess = after_sales if after_sales < counted_at else guess
    return store.with_site(counted_at=guess)


def check_not_older(store: Store, counted_at: datetime) -> None:
    if store.site.counted_at and counted_at < store.site.counted_at:
        raise OlderFigures(_OLDER_STOCK_FIGURES(counted_at=f"{counted_at:%Y-%m-%d %H:%M}"))


def morning_of(counted_at: datetime) -> date:
    """The morning that stock figures stand for: those from after closing time are as good as the next one's."""
    return counted_at.date() + timedelta(counted_at.time() >= time(18))
