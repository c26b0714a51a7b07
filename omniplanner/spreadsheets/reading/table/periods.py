"""Turns a table of totals into one row for each product and period, with its first day and its length."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from omniplanner.domain.problems import ProblemKind, Severity, UserError
from omniplanner.domain.sources import NOT_SALES, STEPS, TableKind
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.cells import Cell, Cells, Collector, column_of
from omniplanner.spreadsheets.reading.diagnostics import Topic
from omniplanner.spreadsheets.reading.layouts.layout import Shape
from omniplanner.spreadsheets.reading.parsing import periods
from omniplanner.spreadsheets.reading.parsing.periods import Label, Period
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, quoted, words
from omniplanner.spreadsheets.reading.table.typed_table import LETTER, Coverage, Table

DAYS = "days"  # the role that holds the length of each row's period. A table of single days lacks it
_ENDING = re.compile(r"(?i)\bend|_end|\bw/?e\b|fin de")
_MOST_LABELS = 5000
_STEP_OPTION = "--period day, week, week-ending or month"
_SPAN_OPTION = '--period 2026-10-01..2026-12-31 or --period "90 days"'

_BAD_PERIOD = ProblemKind.of(
    "bad_period",
    "{text} is no period. Write day, week, week-ending or month, two dates such as 2026-10-01..2026-12-31, a "
    "month such as Oct 2026, or a length such as 90 days.",
)
_PERIOD_UNCLEAR = ProblemKind.of(
    "period_unclear",
    "{header} holds one total for each product, and nothing in the file says which days it covers. If a "
    "column has each row's day, it must be read as Date.",
)
_STEP_GUESSED = ProblemKind.of(
    "period_guessed", "The dates lie {apart} apart, so each figure is read as {meaning}."
)
_YEAR_GUESSED = ProblemKind.of(
    "year_guessed", "{label} has no year. The sales are read as running from {period}."
)
_TOTALS_READ = ProblemKind(
    "totals_read", "Sales read as totals", "The units sold are read as {count:# total}, from {period}."
)
_RUNNING_PERIOD = ProblemKind(
    "running_period",
    "A period that was not over",
    "The file was saved before its last period was over, so those sales count for {period}.",
)


def stack_columns(table: Table) -> None:
    """A column for each period or product becomes a row for each of its cells."""
    if table.match.shape not in (Shape.COLUMN_PER_PERIOD, Shape.COLUMN_PER_PRODUCT):
        return
    ((role, columns),) = table.located.items()
    table.located, table.deferred, count = {}, {}, len(table)
    limits.check(count * len(columns), limits.LINES, "figures")
    collector = Collector()
    for cells in columns.values():
        collector.add(cells.map(lambda cell: "0" if cell in ("-", "–") else cell))
    table.keep(np.tile(np.arange(count), len(columns)))
    place = np.repeat(np.arange(len(columns)), count)
    headers: list[Cell] = [table.match.headers.texts[column_of(name)] for name in columns]
    heads = "date" if table.match.shape is Shape.COLUMN_PER_PERIOD else "name"
    table.fields |= {
        role: collector.finish(),
        heads: Cells(headers, place),
        LETTER: Cells(list(columns), place),
    }
    table.letters |= dict.fromkeys((role, heads), next(iter(columns)))
    table.keep(table.filled([role]) | table.is_broken())
    if heads == "date":
        table.fields["date"] = table.fields["date"].map(_bare_date)


def _bare_date(header: Cell) -> Cell:
    """Without words such as `Week ending`, so that it takes part in deciding the order of day and month."""
    written = periods.dates_in(str(header))
    return written[0] if len(written) == 1 else header


def settle_periods(table: Table) -> None:
    """Once the notation is known. Leaves a table of single days as it is."""
    if table.kind is not TableKind.SALES or not len(table):
        return
    chosen = _chosen_period(table)
    if table.match.shape is Shape.ONE_TOTAL:
        _settle_total(table, chosen)
    elif "until" in table.fields:
        _put(table, table.parsed("date").combine(table.parsed("until"), _from_to))
    elif table.layout.totals or not table.layout.shop:
        _add_years(table)
        found = _labelled(table, chosen) or _stepped(table)
        if found:
            _put(table, Cells(_within_report(table, found), table.fields["date"].codes))
            _drop_future(table)
            _cut_running_period(table)
    if DAYS in table.fields and len(table):
        known = _periods(table)
        whole = Period(min(known).first, max(each.last for each in known)) if known else None
        if whole and "units" in table.fields:
            table.note(_TOTALS_READ(count=len(known), period=whole))
            _note(table, period=whole)


def _note(table: Table, **facts: Any) -> None:
    table.coverage = replace(table.coverage or Coverage(optional=table.match.beside_products), **facts)


def _chosen_period(table: Table) -> Period | None:
    text = table.choices.period
    if text is None or text in (*STEPS, NOT_SALES):
        return None
    if (period := periods.stated_period(text, table.saved, table.choices.date_order)) is None:
        raise UserError(_BAD_PERIOD(text=quoted(text)))
    return period


def _stated(table: Table, texts: Sequence[str]) -> Period | None:
    """The shortest, since the sheet October 2026 may be part of the file Sales 2026."""
    found = (periods.stated_period(text, table.saved, table.choices.date_order) for text in texts)
    return min(filter(None, found), key=lambda period: period.days, default=None)


def _settle_total(table: Table, chosen: Period | None) -> None:
    header = table.header("units")
    titles = [*table.titles, f"{table.sheet} {table.titles[-1]}"] if table.sheet else table.titles
    period = chosen or _stated(table, [header]) or _stated(table, titles)
    _note(table, is_one_total=True)
    table.letters["date"] = table.letters["units"]
    table.keep(table.filled(["units"]) & table.filled(["sku", "name"]) | table.is_broken())
    table.fields["date"] = Cells.same("", len(table))
    if period:
        _put(table, Cells.same(period, len(table)))
        return
    # A product list is of use without its sales.
    severity = Severity.WARNING if table.match.beside_products else Severity.ERROR
    table.doubt(Topic.PERIOD, severity, _PERIOD_UNCLEAR(header=quoted(header)), _SPAN_OPTION)
    table.keep(np.zeros(len(table), np.bool_) if table.match.beside_products else np.ones(len(table), np.bool_))


def _from_to(first: object, last: object) -> Period | None:
    if not isinstance(first, date) or not isinstance(last := last or first, date):
        return None
    return Period(first, last) if 0 <= (last - first).days < periods.LONGEST else None


def _put(table: Table, found: Cells[Period | None]) -> None:
    """A row without a period keeps its cell, whose fault is then reported."""
    table.fields["date"] = found.combine(
        table.fields["date"], lambda period, cell: period.first if period else cell
    )
    table.fields[DAYS] = found.map(lambda period: float(period.days if period else 1))


def _periods(table: Table) -> set[Period]:
    def period(first: Cell, days: Cell) -> Period | None:
        is_known = isinstance(first, date) and isinstance(days, float)
        return Period(first, first + timedelta(days - 1)) if is_known else None  # type: ignore[arg-type,operator]

    return set(filter(None, table.fields["date"].combine(table.fields[DAYS], period).values))


def _heading(table: Table) -> str:
    """The header of the dates, or of the first column that is named after one."""
    return table.match.headers.texts[column_of(table.letters["date"])]


def _unit_named(table: Table) -> str | None:
    said = {fold(word) for word in re.findall(r"[^\W\d_]+", _heading(table))}
    if said & set(words(f"{periods.WEEK}|wc|we")) - {"s"}:
        return "week"
    return "month" if said & set(words(periods.MONTH)) else None


def _add_years(table: Table) -> None:
    """`41` under Week, beside `2026` under Year, becomes `week 41 2026`."""
    if unit := _unit_named(table):
        labels = table.fields["date"].map(
            lambda cell: re.sub(r"^(20\d\d)(\d\d)$", r"\1-\2", clean(cell)) if len(clean(cell)) == 6 else cell
        )
        labels = labels.map(
            lambda cell: f"{unit} {text}" if re.fullmatch(r"\d\d?|\d{4}-\d\d?", text := clean(cell)) else cell
        )
        table.fields["date"] = labels.combine(
            table.text("year"),
            lambda cell, year: f"{cell} {year}" if year and periods.label_of(f"{cell} {year}") else cell,
        )


def _labelled(table: Table, chosen: Period | None) -> list[Period | None] | None:
    """For each of the date column's values, if most are such as `Oct-26`, `Week 41` or a pair of dates."""
    cells = table.fields["date"]
    if len(cells.values) > _MOST_LABELS or any(isinstance(each, date) for each in table.parsed("date").values):
        return None
    first_rows = np.unique(cells.codes, return_index=True)
    texts = list(dict.fromkeys(clean(cells.values[code]) for code in first_rows[0][np.argsort(first_rows[1])]))
    labels = {text: label for text in texts if (label := periods.label_of(text))}
    found = {text: _stated(table, [text]) for text in texts if len(periods.dates_in(text)) == 2}
    if 2 * (len(labels) + len(found)) <= len(texts):
        return None
    if labels:
        read = periods.with_short_years(list(labels.values()))
        stated = chosen or _stated(table, table.titles)
        placed = periods.placed(read, stated.first.year if stated else None, table.saved)
        if not stated and read == [Label("week", number + 1) for number in range(len(read))]:
            placed = _last_weeks(len(read), table.saved)  # they are only counted
        found |= dict(zip(labels, placed, strict=True))
        known = sorted(filter(None, placed))
        lacks_year = any(each.year is None for each in read)
        _note(table, lacks_year=lacks_year)
        if known and not stated and lacks_year:
            message = _YEAR_GUESSED(
                label=quoted(next(iter(labels))), period=Period(known[0].first, known[-1].last)
            )
            table.doubt(Topic.PERIOD, Severity.WARNING, message, "--period YEAR")
        if read[0].unit == "day":
            days = [found.get(clean(cell)) for cell in cells.values]
            table.fields["date"] = Cells(
                [each.first if each else cell for each, cell in zip(days, cells.values, strict=True)],
                cells.codes,
            )
            return None
    return [found.get(clean(cell)) for cell in cells.values]


def _last_weeks(count: int, saved: date) -> list[Period | None]:
    first = saved - timedelta(saved.weekday() + 7 * count)
    return [Period(first + timedelta(7 * week), first + timedelta(7 * week + 6)) for week in range(count)]


def _stepped(table: Table) -> list[Period | None] | None:
    """For each of the date column's values, if they are whole dates that stand for weeks or months."""
    if table.match.has("order"):
        return None
    values = table.parsed("date").values
    days = sorted({each for each in values if isinstance(each, date)})
    gaps = [(later - earlier).days for earlier, later in pairwise(days)]
    if not days or min(gaps, default=7) < 6:
        if table.match.beside_products:
            _note(table)
        return None
    chosen = table.choices.period if table.choices.period in STEPS else None
    step = chosen or _unit_named(table) or _guessed_step(table, days, gaps)
    if step == "week" and not chosen and _ENDING.search(_heading(table)):
        step = "week-ending"
    if step:
        _note(table, step=step)
    if step in (None, "day"):
        return None
    if step == "month":
        count = 3 if len(gaps) > 1 and all(89 <= gap <= 92 for gap in gaps) and days[0].day == 1 else 1
        return [periods.whole_months(each, count) if isinstance(each, date) else None for each in values]
    length = gaps[0] if len(gaps) > 2 and set(gaps) in ({14}, {28}) else 7
    back = length - 1 if step == "week-ending" else 0
    return [
        Period(each - timedelta(back), each + timedelta(length - 1 - back)) if isinstance(each, date) else None
        for each in values
    ]


def _guessed_step(table: Table, days: list[date], gaps: list[int]) -> str | None:
    """Rows under a plain Date may be a market stall's, which sells on one day of the week. So that is asked."""
    is_wide = table.match.shape is Shape.COLUMN_PER_PERIOD
    if len(days) < (2 if is_wide else 3) or any(
        ":" in each and "00:00" not in each for each in table.date_sample
    ):
        return None
    at_ends = all(day.day == 1 for day in days) or all((day + timedelta(1)).day == 1 for day in days)
    if min(gaps) >= 28 and (at_ends or (is_wide and len({day.day for day in days}) == 1)):
        return "month"
    if any(gap % 7 for gap in gaps) or 2 * gaps.count(min(gaps)) <= len(gaps) or min(gaps) not in (7, 14, 28):
        if table.match.beside_products:  # such as the counts of some stocktakes
            table.keep(np.zeros(len(table), np.bool_))
        return None
    if is_wide or re.search(r"(?i)week|woche|semaine|semana", " ".join(table.titles)):
        return "week"
    is_weekly = days[0].weekday() in (0, 6)
    meaning = "the total of the days from that date to the next" if is_weekly else "the sales of that one day"
    table.doubt(
        Topic.PERIOD, Severity.WARNING, _STEP_GUESSED(apart=f"{min(gaps)} days", meaning=meaning), _STEP_OPTION
    )
    return "week" if is_weekly else "day"


def _within_report(table: Table, found: list[Period | None]) -> list[Period | None]:
    """A report from 6 October has only those days of October."""
    stated = _stated(table, [text for text in table.titles if len(periods.dates_in(text)) == 2])

    def cut(period: Period | None) -> Period | None:
        if not (period and stated):
            return period
        part = Period(max(period.first, stated.first), min(period.last, stated.last))
        return part if part.days > 0 else period

    return list(map(cut, found))


def _starts(table: Table) -> np.ndarray:
    return table.fields["date"].array(lambda each: each.toordinal() if isinstance(each, date) else 0, np.int32)


def _drop_future(table: Table) -> None:
    """A sheet for the whole year may show zeros for the months still to come."""
    if "units" in table.fields:
        starts = _starts(table)
        table.keep(
            starts <= max(table.saved.toordinal() - 1, starts[table.numbers("units") != 0].max(initial=0))
        )


def _cut_running_period(table: Table) -> None:
    """Where the file was saved within its last period, and that period's sales are as low as that suggests."""
    *_, before, last = None, None, *sorted(_periods(table))
    if not before or not last or not last.first < table.saved <= last.last or "units" not in table.fields:
        return
    starts, units = _starts(table), table.numbers("units")
    part = Period(last.first, table.saved - timedelta(1))
    rows = starts == last.first.toordinal()
    usual = units[starts == before.first.toordinal()].sum() / before.days
    if units[rows].sum() < usual * (part.days + last.days) / 2:
        table.fields[DAYS] = table.fields[DAYS].put(rows, float(part.days))
        table.note(_RUNNING_PERIOD(period=part))
