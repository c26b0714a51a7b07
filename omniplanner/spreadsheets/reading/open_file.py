"""From one file to its tables, tidied and shaped."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity, UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import Choices, TableKind
from omniplanner.spreadsheets.reading.builders.settings import spread_settings
from omniplanner.spreadsheets.reading.cells import Cells
from omniplanner.spreadsheets.reading.contents import judge_columns, judge_rows
from omniplanner.spreadsheets.reading.contents.kind import judge_kind
from omniplanner.spreadsheets.reading.diagnostics import Doubt, Topic
from omniplanner.spreadsheets.reading.formats.files import explained, open_file
from omniplanner.spreadsheets.reading.formats.grid import CellGrid
from omniplanner.spreadsheets.reading.layouts.recognise import Recognised
from omniplanner.spreadsheets.reading.layouts.sheets import select, with_sheet
from omniplanner.spreadsheets.reading.layouts.totals import titles
from omniplanner.spreadsheets.reading.parsing.text import fold, listed, words
from omniplanner.spreadsheets.reading.table.apply_layout import shape
from omniplanner.spreadsheets.reading.table.day_columns import settle_day_columns
from omniplanner.spreadsheets.reading.table.drop_rows import drop_filler_rows
from omniplanner.spreadsheets.reading.table.load_columns import load
from omniplanner.spreadsheets.reading.table.periods import stack_columns
from omniplanner.spreadsheets.reading.table.price_breaks import stack_breaks
from omniplanner.spreadsheets.reading.table.quantities import note_components, read_created, ready_quantities
from omniplanner.spreadsheets.reading.table.row_kinds import settle_signs, sort_rows, split_ledger
from omniplanner.spreadsheets.reading.table.typed_table import Table
from omniplanner.spreadsheets.reading.table.unread_columns import report_headers
from omniplanner.spreadsheets.reading.table.written_units import ready_units

_EVERY_SITE = "Total|Totals|All|All sites|All stores|Summary|Products|Stock|Inventory|Master|Gesamt"  # sheets

_NO_SUCH_HEADER_ROW = ProblemKind.of("no_such_header_row", "There is no row {header_row}.")
_SHEET_MISSING = ProblemKind.of("sheet_missing", "This workbook has no {sheet} sheet.")
_FILE_WITHOUT_TABLE = ProblemKind.of("file_without_table", "This file is empty: it holds no table.")
_NO_HEADERS = ProblemKind(
    "no_headers",
    "A table without headers",
    "This table has no row of headers. Add one, or say which column holds {needed}.",
)
_COLUMN_MISSING = ProblemKind(
    "column_missing",
    "Columns that are needed and missing",
    "This table cannot be read as {table}, because it has no column for {needed}. Its headers, in row "
    "{row}, are {headers}.",
)


@dataclass
class Opened:
    """One file once it is opened: its grids, the tables found in them, and the doubts and problems so far."""

    path: Path
    given_as: TableKind | None
    grids: list[CellGrid]
    selected: list[tuple[CellGrid, Recognised]] = field(default_factory=list)  # the main one first
    tables: list[Table] = field(default_factory=list)  # those of `selected` that have the columns they need
    doubts: list[Doubt] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    spare: list[tuple[CellGrid, Recognised, Doubt]] = field(default_factory=list)  # as in `Selection`

    def name_of(self, grid: CellGrid) -> str | None:
        """Its sheet or, in a zip, its file."""
        return grid.sheet or grid.file.removeprefix(self.path.name).removeprefix("/") or None

    @property
    def all_doubts(self) -> list[Doubt]:
        return self.doubts + [doubt for table in self.tables for doubt in table.doubts]


def open_tables(path: Path, given_as: TableKind | None, choices: Choices, progress: Progress) -> Opened:
    books = open_file(path, choices.encoding, progress)
    opened = Opened(path, given_as, [grid for book in books for grid in book])
    for grid in opened.grids:
        grid.saved = _saved_on(path)
    books = with_sheet(books, choices.sheet, strict=given_as is None)
    for book in books:
        # A zip that was given as the sales may hold other exports too.
        selection = select(book, choices, given_as if len(books) == 1 else None)
        opened.selected += selection.tables
        opened.doubts += selection.doubts
        opened.problems += selection.problems
        opened.spare += selection.spare
    if not opened.selected:
        raise UserError(_why_nothing(opened, choices).adding("Check that it is the right file."), path.name)
    readable = any(not found.lacking for _, found in opened.selected)
    for grid, found in opened.selected:
        if found.lacking:
            # Not every file in a zip is meant for us.
            spare = readable and len(books) > 1
            opened.doubts.append(_lacking(grid, found, Severity.WARNING if spare else Severity.ERROR))
            continue
        with explained(grid.file, grid.sheet):
            table = _table(grid, found, choices, progress)
        opened.tables.append(table)
        if given_as:
            table.choices = replace(choices, kind=table.kind)
        elif not choices.kind:
            judge_kind(table, grid.head[found.row + 1 :])
    opened.doubts += [doubt for grid, _ in opened.selected for doubt in grid.doubts]
    return opened


def open_site_sheets(opened: Opened, names: Collection[str], progress: Progress) -> None:
    """Read each sheet of stock as a site, if any is called after one of the sites that other tables name."""
    lists = [each for each in opened.tables if each.kind is TableKind.PRODUCTS and "on_hand" in each.fields]
    sheets = [*(each.sheet for each in lists), *(grid.sheet for grid, _, _ in opened.spare)]
    if len(sheets) < 2 or not lists or set(map(fold, names)).isdisjoint(fold(each or "") for each in sheets):
        return
    for grid, found, doubt in opened.spare:
        with explained(grid.file, grid.sheet):
            lists.append(_table(grid, found, lists[0].choices, progress))
        opened.tables.append(lists[-1])
        opened.doubts.remove(doubt)
    order = [grid.sheet for grid in opened.grids]
    lists.sort(key=lambda each: order.index(each.sheet))
    opened.tables = [*lists, *(each for each in opened.tables if each not in lists)]
    for table in (each for each in lists if "site" not in each.fields and not each.located):
        name = "" if fold(table.sheet or "") in words(_EVERY_SITE) else table.sheet or ""
        table.fields["site"], table.match.is_part = Cells.same(name, len(table)), True


def _saved_on(path: Path) -> date:
    """A time that is in the future, or none that a calendar has, is taken for today."""
    try:
        return min(date.fromtimestamp(max(path.stat().st_mtime, 0)), date.today())
    except (OverflowError, OSError, ValueError):
        return date.today()


def _why_nothing(opened: Opened, choices: Choices) -> Finding:
    if choices.header_row:
        return _NO_SUCH_HEADER_ROW(header_row=choices.header_row)
    if opened.given_as and len(opened.grids) > 1:
        return _SHEET_MISSING(sheet=opened.given_as.sheet)
    return _FILE_WITHOUT_TABLE()


def _table(grid: CellGrid, found: Recognised, choices: Choices, progress: Progress) -> Table:
    table = load(grid, found, choices, progress)
    if table.kind is TableKind.SALES:
        from omniplanner.spreadsheets.reading.contents.buyers import keep_buyers_out  # slow to import

        keep_buyers_out(table)
    settle_day_columns(table)
    table.saved, table.titles = grid.saved, titles(grid, found.row)
    drop_filler_rows(table)
    stack_breaks(table)
    progress.check()
    judge_columns(table)
    note_components(table)
    shape(table)
    ready_quantities(table)
    stack_columns(table)
    split_ledger(table)
    ready_units(table)
    sort_rows(table)
    settle_signs(table)
    read_created(table)
    judge_rows(table)
    report_headers(table)
    if table.kind is TableKind.SETTINGS:
        spread_settings(table)
    return table


def _lacking(grid: CellGrid, found: Recognised, severity: Severity) -> Doubt:
    needed = " or for ".join("SKU or Name" if title == "SKU" else title for title in found.lacking)
    if found.match.headers.texts[:2] == ["A", "B"]:
        option = f'--column "{found.lacking[0]}=LETTER", and likewise for the others'
        return Doubt(Topic.COLUMNS, severity, _NO_HEADERS(needed=needed), option, grid.file, grid.sheet)
    headers = [text for text in found.match.headers.texts if text]
    message = _COLUMN_MISSING(
        table=found.kind.sheet, needed=needed, row=found.row + 1, headers=listed(headers, 12)
    )
    option = f'--column "{found.lacking[0]}=HEADER" or --header-row N'
    return Doubt(Topic.COLUMNS, severity, message, option, grid.file, grid.sheet)
