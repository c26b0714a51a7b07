"""A recognised table on its way from cells to values."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.columns import Column, Kind, Value
from omniplanner.domain.kits import KitPart
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity, as_omission, counted
from omniplanner.domain.progress import Progress
from omniplanner.domain.site import Batch
from omniplanner.domain.sources import Choices, TableKind
from omniplanner.domain.units import tidy
from omniplanner.spreadsheets.reading.cells import Cell, Cells, Indices, Mask, letter
from omniplanner.spreadsheets.reading.diagnostics import Doubt, Question, Topic
from omniplanner.spreadsheets.reading.layouts.headers import Match
from omniplanner.spreadsheets.reading.layouts.layout import Layout
from omniplanner.spreadsheets.reading.parsing.periods import Period
from omniplanner.spreadsheets.reading.parsing.text import Unreadable, clean
from omniplanner.spreadsheets.reading.parsing.values import Notation, parser
from omniplanner.spreadsheets.reading.synonyms import COLUMNS

Parsed: TypeAlias = Value | Unreadable | None
# Roles that are read as another column is.
_ALIASES = {
    "local_price": "price",
    "added_on_hand": "on_hand",
    "store_units": "units",
    "online_units": "units",
    "returned": "units",
    "weight": "units",
    "until": "date",
}
LETTER = "letter"  # the role that holds each row's column, once many columns of sales were stacked into one
OWED = "owed"  # the role that marks a table of customers' orders
UNDATED = "undated"  # the role that marks the orders whose Arrives holds the day of the order
UNCOUNTED = "uncounted"  # the role that marks the rows whose stock is a total of others, or not for sale
CONDITION = "condition"  # the role of a column that parts a product's stock, other than by place or batch
PART_ROLES = ("location", "place", "batch", "expires", "site", CONDITION)
PLAIN_NAME, VARIANT = "plain_name", "variant_text"  # roles: the two parts of a name, for matching a product
_PARSED_AT_ONCE = 20_000
_TOLD = 100  # errors in one column, after which one message stands for the rest

ROWS_NOT_SALES = ProblemKind("rows_not_sales", "Rows that are no sales", "Left out as no sales: {rows}.")
WRITE_OFFS_LEFT_OUT = ProblemKind(
    "write_offs_left_out", "Write-offs left out", "Left out: {rows:# row} (stock corrected at a price of 0)."
)


@dataclass(frozen=True)
class Coverage:
    """What the figures in a table of sales were taken to cover, where that is not plainly a day each."""

    period: Period | None = None  # from the first to the last, if it is known
    step: str | None = None  # one of `STEPS`, where whole dates stand for the periods
    is_one_total: bool = False
    lacks_year: bool = False
    optional: bool = False  # the table is a list of products too, and of use without its sales


@dataclass(eq=False)
class Table:
    """One recognised table of a file: its columns of cells by role, and what was found wrong in them.

    `load_columns` makes it, the other modules of this folder drop and reshape its rows, and the builders read
    its values through `parsed`. All of them report through `error`, `warn`, `note` and `doubt`.
    """

    file: str
    sheet: str | None
    separator: str | None
    match: Match
    choices: Choices
    header_row: int  # as a spreadsheet counts
    rows: Indices  # each row's number, as a spreadsheet counts
    progress: Progress
    saved: date = date.max  # the day on which its file was last written
    titles: list[str] = field(default_factory=list)  # the rows above it, and its sheet's and file's names
    fields: dict[str, Cells[Cell]] = field(default_factory=dict)  # by role
    letters: dict[str, str] = field(default_factory=dict)  # by role
    located: dict[str, dict[str, Cells[Cell]]] = field(default_factory=dict)  # role → location → cells
    # By role: the index of a column that is seldom needed as it stands in the file. See `load_deferred`.
    deferred: dict[str, int] = field(default_factory=dict)
    # Reads the columns with these indices, as they stand in the file. See `load_unread`.
    read_columns: Callable[[Sequence[int]], dict[int, Cells[Cell]]] = lambda _: {}
    unread: dict[int, list[Cell]] = field(default_factory=dict)  # columns without a role → their first cells
    broken: dict[int, tuple[str, Finding]] = field(default_factory=dict)  # row number → a letter, and the fault
    other_texts: list[str] = field(default_factory=list)  # some of the cells that are not read
    date_sample: list[str] = field(default_factory=list)  # the first dates as written, with their times
    notations: dict[str, Notation] = field(default_factory=dict)  # by role
    settings: dict[str, Column] = field(default_factory=dict)  # the columns that a Settings table names
    left_out: set[str] = field(default_factory=set)  # the SKUs or names of rows that are no products
    components: list[KitPart] = field(default_factory=list)  # what a shop's export says its bundles hold
    batches: dict[str, tuple[Batch, ...]] = field(default_factory=dict)  # by SKU, from a list of products
    measured: bool = False  # some product has a Unit, so counts may be decimals
    locations: list[str] = field(default_factory=list)
    location: str | None = None
    channels: dict[str, bool] = field(default_factory=dict)  # name → whether it is online
    coverage: Coverage | None = None
    problems: list[Problem] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    _parsed: dict[str, tuple[Cells[Cell], Cells[Parsed]]] = field(default_factory=dict)
    _errors: Counter[str] = field(default_factory=Counter)
    _summaries: dict[str, Problem] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def layout(self) -> Layout:
        return self.match.layout

    @property
    def kind(self) -> TableKind:
        return self.layout.kind

    @property
    def columns(self) -> dict[str, Column]:
        """The roles that hold values, and the column that each is read as."""
        known = self.settings if self.kind is TableKind.SETTINGS else COLUMNS[self.kind]
        return {role: known[key] for role in self.fields if (key := _ALIASES.get(role, role)) in known}

    def header(self, column: int | str) -> str:
        """The header of the column with this index or role."""
        return self.match.headers.texts[self.match.columns[column] if isinstance(column, str) else column]

    def header_cell(self, index: int) -> str:
        return f"{letter(index)}{self.header_row}"

    def give_role(self, role: str, index: int, cells: Cells[Cell] | None = None) -> None:
        """Read the column at `index` as `role`. `cells` spares a second pass through the file."""
        self.fields[role] = self.load_unread([index])[index] if cells is None else cells
        self.match.columns[role], self.letters[role] = index, letter(index)
        self.match.units.pop(role, None)
        self.unread.pop(index, None)

    def take_role(self, role: str) -> tuple[int, Cells[Cell]]:
        """Stop reading the column that has `role`. Returns its index and its cells."""
        del self.letters[role]
        return self.match.columns.pop(role), self.fields.pop(role)

    def derive(self, role: str, source: str, cells: Cells[Any]) -> None:
        """Give `role` cells that were worked out from the column of the role `source`, where messages point."""
        self.fields[role], self.letters[role] = cells, self.letters[source]

    def keep(self, rows: Mask | Indices) -> None:
        if rows.dtype == np.bool_ and rows.all():
            return
        self.rows = self.rows[rows]
        for each in (self.fields, *self.located.values()):
            each.update({name: cells.take(rows) for name, cells in each.items()})

    def leave_out(self, rows: Mask, reason: str) -> None:
        """Drop rows that are no sales, and note why."""
        if rows.any():
            self.say(Severity.NOTE, ROWS_NOT_SALES(rows=f"{counted(int(rows.sum()), 'row')} ({reason})"))
            self.keep(~rows)

    def part(self, rows: Mask | Indices | None = None) -> "Table":
        """A copy with only these rows, which reports to lists of its own. `adopt` takes its reports back."""
        copy = replace(
            self,
            fields=dict(self.fields),
            letters=dict(self.letters),
            notations=dict(self.notations),
            batches={},
            problems=[],
            doubts=[],
            _parsed=dict(self._parsed),
            _errors=Counter(),
            _summaries={},
        )
        if rows is not None:
            copy.keep(rows)
        return copy

    def adopt(self, part: "Table") -> None:
        """Take over what was reported about one of its parts, but nothing twice."""
        self.problems = list(dict.fromkeys(self.problems + part.problems))
        self.doubts += [doubt for doubt in part.doubts if doubt not in self.doubts]

    def load_deferred(self, role: str) -> Cells[Cell]:
        """For the rows that are left. It goes through the file once more."""
        return self.load_unread([self.deferred[role]])[self.deferred[role]]

    def load_unread(self, columns: Sequence[int]) -> dict[int, Cells[Cell]]:
        """These columns, by index, for the rows that are left. It goes through the file once more."""
        loaded = self.read_columns(columns) if columns else {}
        return {column: cells.take(self.rows - self.header_row - 1) for column, cells in loaded.items()}

    def text(self, role: str) -> Cells[str]:
        return self.fields[role].map(clean) if role in self.fields else Cells.same("", len(self))

    def labels(self) -> Cells[str]:
        """Each row's SKU or, where that is blank, its name."""
        return self.text("sku").combine(self.text("name"), lambda sku, name: sku or name)

    def filled(self, roles: Iterable[str]) -> Mask:
        """The rows that have something in any of these roles."""
        mask = np.zeros(len(self), np.bool_)
        columns = [self.fields[role] for role in roles if role in self.fields]
        for cells in sorted(columns, key=lambda cells: len(cells.values)):
            if not mask.all():
                mask |= cells.where(clean)
        return mask

    def is_broken(self) -> Mask:
        return np.isin(self.rows, list(self.broken)) if self.broken else np.zeros(len(self), np.bool_)

    def parsed(self, role: str) -> Cells[Parsed]:
        if role not in self.fields:
            return Cells.same(None, len(self))
        cells = self.fields[role]
        if self._parsed.get(role, (None,))[0] is not cells:
            notation = replace(self.notations.get(role, Notation()), guarded=self.separator is not None)
            column = self.columns[role]
            # An open order may be for half a case. Its builder checks the units that this makes.
            decimals = column.kind is Kind.COUNT and (
                self.measured or (role == "quantity" and "unit" in self.fields)
            )
            parse = parser(column.for_measured_goods() if decimals else column, notation)
            values: list[Parsed] = []
            for start in range(0, len(cells.values), _PARSED_AT_ONCE):
                self.progress.check()
                for cell in cells.values[start : start + _PARSED_AT_ONCE]:
                    try:
                        values.append(parse(cell))
                    except Unreadable as fault:
                        values.append(Unreadable(fault.finding))  # without the traceback, which is large
            if decimals:
                values = [tidy(value) if isinstance(value, float) else value for value in values]
            self._parsed[role] = cells, Cells(values, cells.codes)
        return self._parsed[role][1]

    def numbers(self, role: str) -> NDArray[np.float64]:
        """A column as it is parsed, with 0 for a blank or a fault."""
        return self.parsed(role).array(lambda each: each if isinstance(each, float) else 0.0, np.float64)

    def cell(self, index: int, role: str) -> str:
        row = int(self.rows[index])
        if LETTER in self.fields and role in ("units", "in_stock"):
            return f"{self.fields[LETTER][index]}{row}"
        if role not in self.letters and row in self.broken:
            return f"{self.broken[row][0]}{row}"
        return f"{self.letters.get(role) or next(iter(self.letters.values()), 'A')}{row}"

    def error(self, index: int, role: str, finding: Finding, sku: str | None = None) -> Problem:
        """Report that a row is not used."""
        self._errors[role] += 1
        if self._errors[role] <= _TOLD:
            self.say(Severity.ERROR, finding, self.cell(index, role), sku)
            return self.problems[-1]
        if role not in self._summaries:
            finding = finding.adding(
                "Further rows with a fault in this column are not used either, and are not listed."
            )
            self.say(Severity.ERROR, finding, self.cell(index, role))
            self._summaries[role] = self.problems[-1]
        return self._summaries[role]

    def errors(self, rows: Mask, role: str, faults: Cells[Parsed], skus: Cells[Parsed]) -> None:
        """The same for any number of rows, at a fixed cost. Their products are planned without them."""
        for index in np.flatnonzero(rows)[: _TOLD + 1].tolist():
            sku = skus[index]
            error = self.error(index, role, finding_in(faults, index), sku if isinstance(sku, str) else None)
            if isinstance(sku, str):
                self.warn_lines(error, error.sku)

    def warn_lines(self, error: Problem, sku: str | None = None) -> None:
        """Show an error that holds no product back on the line of `sku`, or else on every line."""
        if error in self.problems:  # not if it stands for many rows, and is marked already
            self.problems[self.problems.index(error)] = as_omission(error, sku)

    def say(
        self, severity: Severity, finding: Finding, cell: str | None = None, sku: str | None = None
    ) -> None:
        self.problems.append(Problem(severity, finding, self.file, self.sheet, cell, sku))

    def note(self, finding: Finding, cell: str | None = None) -> None:
        self.say(Severity.NOTE, finding, cell)

    def warn(self, finding: Finding, cell: str | None = None, sku: str | None = None) -> None:
        self.say(Severity.WARNING, finding, cell, sku)

    def warn_on_line(self, finding: Finding, cell: str, sku: str) -> None:
        """A warning that the product's line of the plan repeats."""
        self.problems.append(Problem(Severity.WARNING, finding, self.file, self.sheet, cell, sku, on_line=True))

    def doubt(
        self, topic: Topic, severity: Severity, finding: Finding, option: str, cell: str | None = None
    ) -> None:
        self.doubts.append(Doubt(topic, severity, finding, option, self.file, self.sheet, cell))

    def ask(self, name: str, finding: Finding, answers: Mapping[str, str], cell: str | None = None) -> str:
        """The value of the manager's answer. Without one the first stands in, and `read_store` stops."""
        question = Question.of(name, answers)
        if given := question.answer_in(self.choices.answers):
            return given
        self.doubts.append(Doubt.asking(question, finding, self.file, self.sheet, cell))
        return question.answers[0].value


def finding_in(cells: Cells[Parsed], index: int) -> Finding:
    """Why a cell that `faulty` marks cannot be read."""
    fault = cells[index]
    assert isinstance(fault, Unreadable)
    return fault.finding


def faulty(cells: Cells[Parsed]) -> Mask:
    if Unreadable not in set(map(type, cells.values)):
        return np.zeros(len(cells.codes), np.bool_)
    return cells.where(lambda value: isinstance(value, Unreadable))
