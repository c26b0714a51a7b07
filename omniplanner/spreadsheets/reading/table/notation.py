"""Decides each column's decimal mark and date order: from the column, else from its file, else by asking."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from omniplanner.domain.columns import NUMERIC, Column, Kind
from omniplanner.domain.problems import Finding, ProblemKind, Severity
from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.diagnostics import Topic
from omniplanner.spreadsheets.reading.parsing import dates
from omniplanner.spreadsheets.reading.parsing.numbers import EITHER, is_currency, names_whole_money, take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, quoted
from omniplanner.spreadsheets.reading.parsing.values import Notation
from omniplanner.spreadsheets.reading.table.typed_table import Table

_OTHER = {".": ",", ",": "."}
_SURELY_POINT = re.compile(r"0\.[0-9]+|[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,})")
_SHORT_DATE = re.compile(r"\s*\d\d?[./-]\d\d?[./-]\d\d")

_MARK_READ_AS_THOUSANDS = ProblemKind(
    "mark_read_as_thousands",
    "Marks that were read as thousands separators",
    "In {title}, the “{mark}” in {example} is read as thousands.",
)
_DECIMAL_MARK_UNCLEAR = ProblemKind(
    "decimal_mark_unclear",
    "Numbers with an unclear decimal mark",
    "{title} is {example}, and nothing in the file shows whether “{mark}” is its decimal mark or separates "
    "thousands.",
)
_DATE_ORDER_UNCLEAR = ProblemKind(
    "date_order_unclear",
    "Dates whose day and month may be swapped",
    "{title} is {example}, and nothing in the file shows whether that date is {dmy} or {mdy}.",
)


@dataclass
class _Evidence:
    """What some cells show about how they are written."""

    votes: Counter[str] = field(default_factory=Counter)  # rows that can be read in only one way
    open: list[Cell] = field(default_factory=list)  # the cells that can be read in two
    wholes: list[str] = field(default_factory=list)  # numbers without any mark

    @property
    def majority(self) -> str | None:
        ranked = self.votes.most_common(2)
        return ranked[0][0] if ranked and (len(ranked) == 1 or ranked[0][1] > ranked[1][1]) else None


def settle_notation(tables: Sequence[Table]) -> None:
    """For the tables of one file."""
    for topic, kinds, gather, decide in (
        (Topic.DECIMAL, NUMERIC, _of_numbers, _decimal),
        (Topic.DATE_ORDER, {Kind.DATE}, _of_dates, _date_order),
    ):
        columns = {
            (table, role): gather(zip(table.fields[role].values, table.fields[role].counts(), strict=True))
            for table in tables
            for role, column in table.columns.items()
            if column.kind in kinds
        }
        in_file = _Evidence(sum((each.votes for each in columns.values()), Counter()))
        if not in_file.votes and any(each.open for each in columns.values()):
            in_file = gather((text, 1) for table in tables for text in table.other_texts)
        for (table, role), evidence in columns.items():
            choice = (
                getattr(table.choices, topic) or evidence.majority or decide(table, role, evidence, in_file)
            )
            notation = table.notations.get(role, Notation())
            is_decimal = topic is Topic.DECIMAL
            table.notations[role] = (
                replace(notation, decimal=choice) if is_decimal else replace(notation, date_order=choice)
            )


def _of_numbers(cells: Iterable[tuple[Cell, int]]) -> _Evidence:
    evidence = _Evidence()
    points = 0
    for cell, rows in cells:
        if not rows or not isinstance(cell, str):
            continue
        if _SURELY_POINT.fullmatch(cell):  # by far the commonest, so it goes first
            points += rows
            continue
        written = take_apart(clean(cell))
        if written is None:
            continue
        mark = written.mark
        if mark == EITHER:
            evidence.open.append(cell)
        elif mark:
            evidence.votes[mark] += rows
        elif written.digits.isdigit():
            evidence.wholes.append(written.digits)
    evidence.votes += Counter({".": points})
    return evidence


def _decimal(table: Table, role: str, column: _Evidence, in_file: _Evidence) -> str:
    digits = [written.digits for cell in column.open if (written := take_apart(clean(cell)))]
    marks = {"," if "," in each else "." for each in digits}
    if len(marks) == 1 and table.columns[role].kind is Kind.MONEY and _in_whole_money(table, role, column):
        return _OTHER[min(marks)]
    if len(in_file.votes) == 1 or not column.open:
        return in_file.majority or ("," if table.separator == ";" else ".")
    if marks == {"."} and table.layout.decimal == "." and table.separator != ";":
        return "."
    mark = min(marks)
    if len(marks) == 1 and not in_file.votes:
        if _surely_decimal(mark, table.separator, digits, column.wholes):
            return mark
        weighed = table.measured and table.columns[role].kind is not Kind.MONEY  # scales show three decimals
        if not weighed and _surely_thousands(table.columns[role], mark, table.separator, digits, column.wholes):
            title, example = table.columns[role].title, column.open[0]
            table.note(_MARK_READ_AS_THOUSANDS(title=title, mark=mark, example=quoted(example)))
            return _OTHER[mark]
    example = column.open[0]
    message = _DECIMAL_MARK_UNCLEAR(title=table.columns[role].title, example=quoted(example), mark=mark)
    _ask(table, Topic.DECIMAL, role, example, message, "--decimal point or --decimal comma")
    return "," if table.separator == ";" else "."


def _in_whole_money(table: Table, role: str, column: _Evidence) -> bool:
    header = table.header(role) if role in table.match.columns else ""
    codes = {text for text in table.other_texts if len(text) == 3 and is_currency(text)}  # a column Currency
    if codes and all(map(names_whole_money, codes)):
        return True
    return names_whole_money(header) or all(names_whole_money(clean(cell)) for cell in column.open)


def _is_padded(digits: list[str]) -> bool:
    """Whatever writes 12,800 for 12.8 would write 650,000 for 650. So beside a bare 650, it is thousands."""
    return any(each.endswith("0") for each in digits)


def _surely_decimal(mark: str, separator: str | None, digits: list[str], wholes: list[str]) -> bool:
    """For a column whose only marked numbers are like 1.250."""
    hundreds = any(len(each) == 3 for each in wholes)
    return (mark, separator) == (".", ",") and not (hundreds and _is_padded(digits))


def _surely_thousands(
    column: Column, mark: str, separator: str | None, digits: list[str], wholes: list[str]
) -> bool:
    """A demand or a factor may well have three decimals, so this is only for counts and money."""
    counts = column.kind is Kind.COUNT or column.key in ("on_hand", "on_order", "units")
    if not (counts or (wholes and column.kind is Kind.MONEY)):
        return False
    hundreds = any(len(each) == 3 for each in wholes)
    if separator == ",":
        return mark == "," and (counts or hundreds or _is_padded(digits))
    return (mark, separator) != (",", ";") and _is_padded(digits) and (hundreds or (counts and bool(wholes)))


def _of_dates(cells: Iterable[tuple[Cell, int]]) -> _Evidence:
    evidence = _Evidence()
    for cell, rows in cells:
        if rows and isinstance(cell, str) and _SHORT_DATE.search(clean(cell)):
            found = dates.readings(cell)
            found.pop("ymd", None)  # with a two-digit year it is too rare to guess
            if len(set(found.values())) > 1:
                evidence.open.append(cell)
            elif len(found) == 1:
                evidence.votes[next(iter(found))] += rows
    return evidence


def _date_order(table: Table, role: str, column: _Evidence, in_file: _Evidence) -> str:
    if not column.open and not column.votes:
        return in_file.majority or "dmy"
    if len(in_file.votes) == 1:
        return next(iter(in_file.votes))
    if table.layout.date_order and not in_file.votes:
        return table.layout.date_order
    # No country writes dotted dates with the month first.
    if column.open and not all(re.search(r"\d\. ?\d\d?\. ?\d", clean(cell)) for cell in column.open):
        found = dates.readings(column.open[0])
        message = _DATE_ORDER_UNCLEAR(
            title=table.columns[role].title, example=quoted(column.open[0]), dmy=found["dmy"], mdy=found["mdy"]
        )
        _ask(table, Topic.DATE_ORDER, role, column.open[0], message, "--date-order dmy or --date-order mdy")
    return "dmy"


def _ask(table: Table, topic: Topic, role: str, example: Cell, finding: Finding, option: str) -> None:
    if not any(doubt.topic is topic for doubt in table.doubts):
        index = int(np.argmax(table.fields[role].where(lambda cell: cell == example)))
        table.doubt(topic, Severity.ERROR, finding, option, table.cell(index, role))
