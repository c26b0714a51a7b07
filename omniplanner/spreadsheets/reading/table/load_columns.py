"""Takes a recognised table's columns out of its grid."""

import re
from datetime import datetime

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import Choices, TableKind
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.cells import Cell, Cells, letter
from omniplanner.spreadsheets.reading.formats.grid import Body, CellGrid, Trim
from omniplanner.spreadsheets.reading.layouts.recognise import Recognised
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, quoted
from omniplanner.spreadsheets.reading.table.typed_table import Table

FIRST = "first"  # the role of the first column, where the label of a totals row stands
_DEFERRED = ("order", "unit_price", "amount", "spare_barcode")
_DEFERRED_IN_SALES = ("full_price", "line_discount", "takings")
_ISO_MOMENT = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d?:\d\d.*")
_MOMENT = re.compile(r"\d+[./-]\d+[./-]\d+,? \d\d?:\d\d.*")
_SAMPLED_ROWS = 30
# A folded header.
LINE_ID = re.compile(
    "(?:order|sales?|invoice|receipt|transaction)?(?:line|lineitem|detail)(?:id|no|nr|num|number|key|uuid)|"
    "(?:order|sales?|transaction)itemid|(?:order|invoice)?line|rowid|pos(?:ition)?s?(?:nr|nummer|id)|position|"
    "zeilen?(?:nr|nummer|id)?|regel(?:nr|nummer|id)?|(?:id|no?|num|numero)?(?:de|di)?(?:la)?(?:ligne|linea|linha|riga)"
    "(?:id)?"
)

_CELL_UNDER_NO_HEADER = ProblemKind(
    "cell_under_no_header",
    "Values in a column without a header",
    "This row has more cells than the header: {cell} stands under none, so its values may be in the wrong "
    "columns. Clear that cell, or give its column a header.",
)
_TOO_FEW_CELLS = ProblemKind(
    "too_few_cells",
    "Rows with too few cells",
    "In {rows:# row}, of which this is the first, there are fewer cells than headers. The last ones count "
    "as blank. Check that each value stands in the right column.",
)
_QUOTATION_MARK_SWALLOWS_ROWS = ProblemKind(
    "quotation_mark_swallows_rows",
    "Rows that are lost inside a quotation",
    'A quotation mark (") in this cell is not closed, so it swallows the next rows. Remove it.',
)


def load(grid: CellGrid, found: Recognised, choices: Choices, progress: Progress) -> Table:
    made, start = found.match, found.row + 1
    named = [index for index, text in enumerate(made.headers.texts) if text] or [0]
    deferred = _DEFERRED + _DEFERRED_IN_SALES * (found.kind is TableKind.SALES)
    columns = {role: index for role, index in made.columns.items() if role not in deferred}
    if not made.layout.shop and found.kind is not TableKind.SALES and named[0] not in made.columns.values():
        columns[FIRST] = named[0]
    beyond = range(max(*named, *made.used, 0) + 1, len(grid.head[max(found.row, 0)]))
    wanted: dict[int, Trim | None] = dict.fromkeys([*columns.values(), *beyond])
    wanted |= dict.fromkeys(index for each in made.located.values() for index in each.values())
    if grid.separator and "date" in columns:
        wanted[columns["date"]] = _without_time(_sample(grid, start, columns["date"]))
    is_sales = found.kind is TableKind.SALES
    ids = [
        at for at, text in enumerate(made.headers.texts) if at not in wanted and LINE_ID.fullmatch(fold(text))
    ]
    ids = ids[:1] if is_sales and not made.layout.shop else []
    body = grid.body(start, wanted, limits.LINES if is_sales else limits.ROWS, progress, ids)
    made.unique = body.unique
    if made.layout.footer and "name" in columns:
        has_name = body.columns[columns["name"]].where(clean)
        body.short = [row for row in body.short if has_name[row]]
        body.faults = {row: fault for row, fault in body.faults.items() if has_name[row]}
    rows = np.arange(start + 1, start + 1 + body.rows, dtype=np.int32)
    table = Table(grid.file, grid.sheet, grid.separator, made, choices, start, rows, progress)
    table.fields = {role: body.columns[index] for role, index in columns.items()}
    table.letters = {role: letter(index) for role, index in columns.items()}
    table.located = {
        role: {name: body.columns[index] for name, index in each.items()} for role, each in made.located.items()
    }
    table.deferred = {role: index for role, index in made.columns.items() if role in (*deferred, "date")}
    if "date" in columns:
        table.date_sample = _sample(grid, start, columns["date"]) or _sample(
            grid, start, columns["date"], datetime
        )
    table.broken = {start + 1 + row: (letter(column), fault) for row, (column, fault) in body.faults.items()}
    unread = [index for index in named if index not in wanted]
    table.read_columns = lambda some: grid.body(start, dict.fromkeys(some), limits.LINES, progress).columns
    head = grid.head[start:]
    sampled = [index for index in named if index not in wanted or index == columns.get(FIRST)]
    table.unread = {index: [row[index] if index < len(row) else "" for row in head] for index in sampled}
    table.other_texts = [text for index in unread for text in _sample(grid, start, index)]
    _find_overflow(table, body, beyond)
    _warn_of_short_rows(table, body)
    _find_swallowed_rows(table)
    return table


def _sample(grid: CellGrid, start: int, column: int, kind: type = str) -> list[str]:
    """The first cells of that type, as text."""
    cells = (row[column] for row in grid.head[start : start + _SAMPLED_ROWS] if column < len(row))
    return [str(cell) for cell in cells if isinstance(cell, kind) and cell]


def _without_time(sample: list[str]) -> Trim | None:
    if sample and all(map(_ISO_MOMENT.fullmatch, sample)):
        return Trim.ISO_DATE
    return Trim.FIRST_WORD if sample and all(map(_MOMENT.fullmatch, sample)) else None


def _find_overflow(table: Table, body: Body, beyond: range) -> None:
    """A value past the last header may have been pushed there. A column that is mostly filled was not."""
    for column in beyond:
        cells: Cells[Cell] = body.columns[column]
        filled = np.flatnonzero(cells.where(clean))
        if len(filled) > max(1, len(table) / 2) and not table.separator:
            continue
        for index in filled.tolist():
            fault = _CELL_UNDER_NO_HEADER(cell=quoted(cells[index]))
            table.broken.setdefault(int(table.rows[index]), (letter(column), fault))


def _warn_of_short_rows(table: Table, body: Body) -> None:
    """Some programs leave out the blanks at the end of every row. In a few rows, a cell may have been lost."""
    short = [row for row in body.short if row not in body.faults]
    if 0 < len(short) < len(table) / 2:
        table.warn(_TOO_FEW_CELLS(rows=len(short)), f"A{table.rows[short[0]]}")


def _find_swallowed_rows(table: Table) -> None:
    """Two stray quotation marks make one cell of all the rows between them."""
    if not table.separator:
        return
    separator, least = table.separator, max(1, len(table.match.headers.texts) - 1)
    for role in {"sku", "name", "supplier", "category", "location"}.intersection(table.fields):
        if "\n" not in "".join(map(str, table.fields[role].values)):
            continue
        swallowing = table.fields[role].where(
            lambda cell: "\n" in str(cell) and str(cell).count(separator) >= least
        )
        for row in table.rows[swallowing].tolist():
            fault = _QUOTATION_MARK_SWALLOWS_ROWS()
            table.broken[row] = table.letters[role], fault
