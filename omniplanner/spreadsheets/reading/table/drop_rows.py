"""Leaves out the rows that people put in and around a table: empty ones, units, totals, repeated headers."""

import re
from dataclasses import replace
from functools import partial
from operator import eq

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.columns import NUMERIC
from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cell, Mask
from omniplanner.spreadsheets.reading.diagnostics import Topic
from omniplanner.spreadsheets.reading.parsing.numbers import is_currency, take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, listed, words
from omniplanner.spreadsheets.reading.parsing.values import DAILY, DAYS, UNITS, WEEKS, WORKING_DAYS, Notation
from omniplanner.spreadsheets.reading.table.load_columns import FIRST
from omniplanner.spreadsheets.reading.table.typed_table import Table

TOTALS = frozenset(
    words(
        "Total|Totals|Grand total|Subtotal|Sum|Summe|Gesamt|Gesamtsumme|Zwischensumme|Totaal|Totale|Totales|"
        "Totaux|Total général|Suma|Summa|Totalt|Toplam|Razem|Итого|合計|合计|总计"
    )
)
_DIGIT = re.compile("[0-9]")
_WORD = re.compile(r"[^\W\d_]+")
_MOST_TOTALS = 2000  # each is checked against all rows above it
_LONGEST_LABEL = 80  # characters: a longer text is not the label of a total
_LABELS = ("sku", "name", "date", "start", "supplier", "setting", FIRST)
_UNIT_WORDS = f"{UNITS}|{DAYS}|{DAILY}|{WEEKS}|{WORKING_DAYS}|per unit"

TOTALS_LEFT_OUT = ProblemKind.of("totals_left_out", "Left out as a row of totals: row {rows}.")
_FIGURES_WITHOUT_PRODUCT = ProblemKind(
    "figures_without_product",
    "Rows with figures and no product",
    "Left out: {rows:# row} with figures but no SKU and no Name, of which this is the first. Fill those in, "
    "or say which column names the product.",
)


def drop_filler_rows(table: Table) -> None:
    roles = [role for role in table.fields if role != FIRST]
    used = table.filled(roles) | table.is_broken()
    for located in table.located.values():
        for cells in located.values():
            used |= cells.where(clean)
    _warn_of_unnamed(table, ~used)
    table.keep(used & ~_repeated_headers(table) & ~_fences(table))
    if len(table) and _is_units_row(table):
        table.keep(np.arange(len(table)) > 0)
    totals = _totals(table)
    if totals.any():
        if not table.match.beside_products:  # their list says it
            report_totals(table, totals)
        table.keep(~totals)
    table.fields.pop(FIRST, None)


def report_totals(table: Table, rows: Mask) -> None:
    numbers = listed([str(row) for row in table.rows[rows][:1000].tolist()]).replace("“", "").replace("”", "")
    table.note(TOTALS_LEFT_OUT(rows=numbers))


def _warn_of_unnamed(table: Table, blank: Mask) -> None:
    """Rows that are `blank` in every column that is read may hold a product in the others."""
    if table.kind is not TableKind.PRODUCTS or table.layout.shop or not table.unread or not blank.any():
        return
    figures, texts, totals = np.zeros((3, int(blank.sum())), np.bool_)
    for column in table.load_unread(list(table.unread)).values():
        cells = column.take(blank).map(clean)
        numeric = cells.where(lambda text: take_apart(text) is not None)
        figures |= numeric
        texts |= cells.where(bool) & ~numeric
        totals |= cells.where(_mentions_total)
    rows = np.flatnonzero(blank)
    is_footer = ~texts & (rows > np.flatnonzero(~blank).max(initial=-1))
    if len(lost := rows[figures & ~totals & ~is_footer]):
        message, cell = _FIGURES_WITHOUT_PRODUCT(rows=len(lost)), table.cell(int(lost[0]), "sku")
        table.doubt(Topic.COLUMNS, Severity.WARNING, message, '--column "Name=HEADER"', cell)


def _repeated_headers(table: Table) -> Mask:
    """The rows that repeat the headers, as in two exports pasted together or a paged report."""
    columns = {role: index for role, index in table.match.columns.items() if role in table.fields}
    repeated = np.full(len(table), len(columns) > 1)
    for role, index in columns.items():
        if repeated.any():
            repeated &= table.fields[role].where(partial(eq, table.header(index)))
    return repeated


def _fences(table: Table) -> Mask:
    """The last line of a table that was copied from a chat."""
    fence = np.zeros(len(table), np.bool_)
    if len(table) and "".join(clean(cells[-1]) for cells in table.fields.values()) == "```":
        fence[-1] = True
        table.broken.pop(int(table.rows[-1]), None)
    return fence


def _is_units_row(table: Table) -> bool:
    first = {role: clean(cells[0]).strip("()[]") for role, cells in table.fields.items()}
    units = {
        role: first[role] for role, column in table.columns.items() if column.kind in NUMERIC and first[role]
    }
    if not units or any(fold(first.get(role, "")) not in ("", "text") for role in ("sku", "name", "supplier")):
        return False
    if not all(
        unit in "-–%#" or is_currency(unit) or fold(unit) in words(_UNIT_WORDS) for unit in units.values()
    ):
        return False
    for role, unit in units.items():
        if fold(unit) in words(WEEKS):
            if not table.columns[role].counts_days:
                return False
            table.notations[role] = replace(table.notations.get(role, Notation()), days_per_unit=7)
        elif fold(unit) in words(WORKING_DAYS):
            if role != "lead_time":
                return False
            table.notations[role] = replace(table.notations.get(role, Notation()), working_days=True)
    return True


def _is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 20 and not _DIGIT.search(cell) and fold(cell) in TOTALS


def _may_be_total(cell: Cell) -> bool:
    return isinstance(cell, str) and not _DIGIT.search(cell) and (_is_total(cell) or not clean(cell))


def _totals(table: Table) -> Mask:
    """A product may be called Total, but then it has a SKU of its own."""
    labels = [role for role in _LABELS if role in table.fields]
    rows = np.arange(len(table), dtype=np.int32)
    for role in ("sku", "name"):
        if role in labels:
            rows = rows[table.fields[role].take(rows).where(_may_be_total)]
    totals = np.zeros(len(table), np.bool_)
    for role in labels:
        totals[rows] |= table.fields[role].take(rows).where(_is_total)
    if "group" in table.fields:  # an export's handles are in lower case
        capital = table.fields["group"].where(lambda cell: _is_total(cell) and not str(cell).islower())
        totals |= capital & ~table.filled(["name"])
    if len(table) > 2 and labels and not any(clean(table.fields[role][-1]) for role in labels):
        totals[-1] |= _last_row_adds_up(table)
    _mark_worded_totals(table, totals)
    return totals


def _numbers(table: Table, role: str, decimal: str) -> NDArray[np.float64]:
    def number(cell: Cell) -> float:
        written = take_apart(clean(cell))
        return (written and written.value(decimal)) or 0.0

    return table.fields[role].array(number, np.float64)


def _last_row_adds_up(table: Table) -> bool:
    roles = [role for role, column in table.columns.items() if column.kind in NUMERIC]
    columns = (_numbers(table, role, decimal) for role in roles for decimal in ".,")
    return any(numbers[-1] and np.isclose(numbers[:-1].sum(), numbers[-1]) for numbers in columns)


def _mentions_total(cell: Cell) -> bool:
    parts = _WORD.findall(cell) if isinstance(cell, str) and len(cell) < _LONGEST_LABEL else None
    return bool(parts and {fold(parts[0]), fold(parts[-1])} & TOTALS)


def _may_hold_total(cells: list[Cell]) -> bool:
    """A few searches through a whole column, since most have no such word."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    labels = [text for text in texts if len(text) < _LONGEST_LABEL or len(clean(text)) < _LONGEST_LABEL]
    # In batches, because folding takes twenty times the text's memory.
    batches = (fold("".join(labels[at : at + 1000])) for at in range(0, len(labels), 1000))
    return any(word in batch for batch in batches for word in TOTALS)


def _mark_worded_totals(table: Table, totals: Mask) -> None:
    """Such as `Total Toys`. That could be a product too, so its stock must be the sum of the rows above."""
    if table.kind is not TableKind.PRODUCTS or table.layout.shop or "on_hand" not in table.fields:
        return
    if not any(_may_hold_total(table.fields[role].values) for role in ("sku", "name") if role in table.fields):
        return
    labels = table.labels()
    rows = np.flatnonzero(labels.where(_mentions_total))
    stocks = [_numbers(table, "on_hand", decimal) for decimal in ".,"] if len(rows) else []
    for row in rows[:_MOST_TOTALS].tolist():
        group = max(np.flatnonzero(totals[:row]).tolist(), default=-1) + 1
        for stock in stocks:
            sums = stock[group:row].sum(), stock[:row][~totals[:row]].sum()
            totals[row] |= row > 1 and stock[row] > 0 and np.isclose(sums, stock[row]).any()
        totals[row] |= _is_total(labels[row])
