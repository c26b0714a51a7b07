"""Moves sales whose times say their zone, such as UTC, to the day that it was in the store."""

import re
from datetime import UTC, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache, partial

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.spreadsheets.reading.cells import Cell, Cells, Collector
from omniplanner.spreadsheets.reading.parsing import dates
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, quoted
from omniplanner.spreadsheets.reading.table.typed_table import Table

_OFFSET = r"(?P<sign>[-+])(?P<hours>[01]?[0-9])(?::?(?P<minutes>[0-5][0-9]))?"
_MOMENT = re.compile(
    r"(?P<day>.+?)[T ,]+(?P<hour>[01]?[0-9]|2[0-3]):(?P<minute>[0-5][0-9])(?::[0-9.,]+)? ?(?P<half>[ap]m)? ?"
    rf"(?P<zone>(?:Z|UTC|GMT)? ?(?:{_OFFSET})?)",
    re.IGNORECASE,
)
# The tz database has the first four as Canadian zones too. MST stays as it has it: Arizona's, all year.
_AMERICAN = {
    name: zone
    for zone, names in {
        "America/New_York": "eastern et est edt",
        "America/Chicago": "central ct cst cdt",
        "America/Denver": "mountain mt mdt",
        "America/Los_Angeles": "pacific pt pst pdt",
        "America/Anchorage": "alaska alaskan akst akdt",
        "Pacific/Honolulu": "hawaii hawaiian hst",
    }.items()
    for name in names.split()
}
_BESIDE_AMERICAN = re.compile(r"(?i)\b(usa?|standard|daylight|time|zone)\b|(&|\band) canada\b")

TIMES_IN_UTC = ProblemKind(
    "times_in_utc",
    "Times in UTC",
    "The times in this file are in UTC, so an evening's sale may count on another day. Set the store's Time "
    "zone, such as America/Chicago, and read the files again.",
)
_UNKNOWN_TIME_ZONE = ProblemKind.of(
    "unknown_time_zone",
    "Time zone is {name}, which is not known, so these sales count on the dates that are written. Name a "
    "large city in your zone, such as America/Chicago or Berlin.",
)


def zone_called(name: str) -> tzinfo | None:
    """`Europe/Berlin` in any case, its city alone, `UTC+2`, or an American name such as `Pacific Time`."""
    if parts := re.fullmatch(rf"(?i)(?:UTC|GMT)? ?{_OFFSET}", name):
        return _fixed(parts)
    from zoneinfo import ZoneInfo, available_timezones

    if american := _AMERICAN.get(fold(_BESIDE_AMERICAN.sub("", name))):
        return ZoneInfo(american)
    keys = sorted(available_timezones())
    whole = (key for key in keys if fold(key) == fold(name))
    city = (key for key in keys if fold(key.rpartition("/")[2]) == fold(name))
    key = next(whole, None) or next(city, None)
    return ZoneInfo(key) if key else None


def localise(table: Table, zone_name: str | None) -> None:
    """Without a zone the dates stay as they are written."""
    if "date" not in table.deferred or not table.date_sample:
        return
    all_utc = bool(re.search(r"(?i)(?<![a-z])(UTC|GMT)(?![a-z])", table.header("date")))
    sample = [parts for text in table.date_sample if (parts := _MOMENT.fullmatch(clean(text)))]
    # Midnight in every row is how some programs write a plain date.
    timed = [parts for parts in sample if (parts["zone"] or all_utc) and int(parts["hour"] + parts["minute"])]
    if not timed:
        return
    if zone_name is None:
        if not table.layout.local_times and all(_fixed(parts) == UTC for parts in timed):
            table.note(TIMES_IN_UTC())
    elif zone := zone_called(zone_name):
        local = partial(local_day, zone=zone, order=table.notations["date"].date_order, all_utc=all_utc)
        moments = table.load_deferred("date").map(local)
        table.progress.check()
        collector = Collector()  # so that each day is parsed once
        collector.add(moments)
        days = collector.finish()
        # An order's later lines may have no date in the file. They follow the line that has it.
        own = days.where(clean) | ~table.filled(["date"])
        line = np.maximum.accumulate(np.where(own, np.arange(len(table)), 0))
        table.fields["date"] = Cells(days.values, days.codes[line])
    else:
        table.warn(_UNKNOWN_TIME_ZONE(name=quoted(zone_name)))


def local_day(cell: Cell, zone: tzinfo, order: str, all_utc: bool = False) -> Cell:
    """The date in `zone`, or the cell itself if it is no time with a zone."""
    if isinstance(cell, datetime) and all_utc and cell.year in dates.YEARS:
        return cell.replace(tzinfo=UTC).astimezone(zone).date()
    if not isinstance(cell, str) or not (parts := _MOMENT.fullmatch(cell.strip()[:80])):
        return cell
    if not (day := _readings(parts["day"]).get(order)):
        return cell
    if not (parts["zone"] or all_utc):
        return day
    hour = int(parts["hour"])
    hour = hour % 12 + 12 * (parts["half"].lower() == "pm") if parts["half"] else hour
    return datetime.combine(day, time(hour, int(parts["minute"])), _fixed(parts)).astimezone(zone).date()


_readings = lru_cache(maxsize=4096)(dates.readings)


def _fixed(parts: re.Match[str]) -> tzinfo:
    offset = timedelta(hours=int(parts["hours"] or 0), minutes=int(parts["minutes"] or 0))
    return timezone(-offset if parts["sign"] == "-" else offset)
