"""Gives a supplier's list one row for each price break, with its quantity under From quantity."""

import re
from collections import Counter

import numpy as np

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cell, Cells, letter
from omniplanner.spreadsheets.reading.layouts.price_breaks import BreakColumn, break_columns
from omniplanner.spreadsheets.reading.parsing.text import clean
from omniplanner.spreadsheets.reading.synonyms import QUANTITY
from omniplanner.spreadsheets.reading.table.typed_table import Table

_RANGE = re.compile(
    r"(?i)(?:from|ab|dès|desde|vanaf|≥|>=)?\s*(\d[\d., ]*?)\s*(?:\+|(?:-|–|to|bis)\s*[\d., ]+)?"
)
_NO_PRICE = ("", "-", "–", "n/a", "poa")


def stack_breaks(table: Table) -> None:
    if table.kind is not TableKind.SUPPLIER_LIST:
        return
    if "cost" not in table.match.chosen and (columns := break_columns(table.match.headers.texts)):
        _stack(table, columns)
    elif table.fields.keys().isdisjoint(("from_quantity", "minimum_order")):
        _take_quantities(table)
    for role in table.fields.keys() & {"from_quantity", "minimum_order"}:
        table.fields[role] = table.fields[role].map(_start_of_range)


def _start_of_range(cell: Cell) -> Cell:
    return found[1] if isinstance(cell, str) and (found := _RANGE.fullmatch(cell.strip())) else cell


def _stack(table: Table, columns: list[BreakColumn]) -> None:
    indices = sorted({at for each in columns for at in (each.price, each.quantities) if at is not None})
    for role in [role for role, at in table.match.columns.items() if at in indices and role in table.fields]:
        table.take_role(role)
    cells = {at: each.tolist() for at, each in table.load_unread(indices).items()}
    plain = table.fields["cost"].tolist() if "cost" in table.fields else [""] * len(table)
    rows: list[tuple[int, Cell, Cell]] = []
    for row in range(len(table)):
        prices: list[tuple[Cell, Cell]] = [("", plain[row])]
        for each in columns:
            quantity = str(each.quantity) if each.quantities is None else cells[each.quantities][row]
            if clean(quantity) and clean(cells[each.price][row]).strip("0.,"):
                prices.append((quantity, cells[each.price][row]))
        given = [pair for pair in prices if clean(pair[1]).casefold() not in _NO_PRICE]
        rows += [(row, *pair) for pair in given or prices[:1]]
    table.keep(np.array([row for row, _, _ in rows], np.int64))
    table.give_role("cost", table.match.columns.get("cost", columns[0].price), Cells.of([r[2] for r in rows]))
    table.fields["from_quantity"] = Cells.of([r[1] for r in rows])
    table.letters["from_quantity"] = letter(indices[0])
    table.match.ignored.update(indices)
    for at in indices:
        table.unread.pop(at, None)


def _take_quantities(table: Table) -> None:
    """A plain Quantity gives breaks where a product has several rows. Elsewhere it is what an invoice bills."""
    index = next((at for at in table.match.headers.find(QUANTITY) if at not in table.match.used), None)
    role = next((each for each in ("sku", "supplier_sku", "name") if each in table.fields), None)
    if index is None or role is None:
        return
    names = table.text(role).tolist()
    counts = Counter(names)
    if any(count > 1 for name, count in counts.items() if name):
        cells = table.load_unread([index])[index].tolist()
        repeated = [cell if counts[name] > 1 else "" for name, cell in zip(names, cells, strict=True)]
        table.give_role("from_quantity", index, Cells.of(repeated))
