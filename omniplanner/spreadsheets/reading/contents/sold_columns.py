"""The columns of a table of sales as arrays of group numbers, and how they relate to each other.

A judge tries its test on `head_of(table)`, which costs nothing, before it loads whole columns.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from omniplanner.spreadsheets.reading.cells import Cell, Cells, Indices, Mask
from omniplanner.spreadsheets.reading.layouts.personal_words import is_personal
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold
from omniplanner.spreadsheets.reading.table.typed_table import Table

# Found within the folded header of a column that names other people than buyers.
_STAFF = re.compile("member|guest|staff|employee|cashier|seller|server|user|vende|mitarbeiter|kassierer")

# Ways to write that there is no value. A word that could be a real code, such as MISC, is judged by its rows.
_PLACEHOLDER = re.compile(
    r"(?i)\s*(?:[-–—−_.?*/\\]+|n[/.] ?[ad]\.?|k\. ?a\.?|s/[nc]|[(<\[]?(?:null|none|nan|blank|empty|undefined|"
    r"not set|no[ -]?sku)[)>\]]?)\s*"
)


def head_of(table: Table) -> Table:
    """A copy with only the first rows, whose unread columns load without a pass through the file."""
    sampled = len(next(iter(table.unread.values()), ()))
    head = replace(
        table,
        fields=dict(table.fields),
        located={},
        read_columns=lambda some: {index: Cells.of(table.unread[index]) for index in some},
    )
    head.keep(np.flatnonzero(table.rows <= table.header_row + sampled))
    return head


def unread_texts(head: Table) -> dict[int, Cells[str]]:
    """By index, the columns that have no role and are not known to be about people or to hold free text."""
    headers = {index: head.match.headers.texts[index] for index in head.unread.keys() - head.match.used}
    return texts_of(
        head, [at for at, text in headers.items() if not (is_personal(text) or _STAFF.search(fold(text)))]
    )


def texts_of(table: Table, columns: Sequence[int | None]) -> dict[int, Cells[str]]:
    """These unread columns, in one pass."""
    wanted = sorted({index for index in columns if index is not None})
    return {index: cells.map(clean) for index, cells in table.load_unread(wanted).items()}


def unread_column(table: Table, *roles: str) -> int | None:
    """The column of the first of these roles that is mapped, but loaded only on demand."""
    return next((at for role in roles if (at := table.match.columns.get(role)) in table.unread), None)


def groups(*columns: Indices | Mask) -> Indices:
    """For each row, a number that it shares with the rows that are equal in all these columns."""
    found = np.zeros(len(columns[0]), np.int64)
    for codes in columns:
        found = np.unique(found << 32 | codes, return_inverse=True)[1]
    return found


def splits(column: Indices | Mask, within: Indices) -> bool:
    """Whether `column` has several values in some group of `within`."""
    any_value = np.zeros(int(within.max(initial=0)) + 1, column.dtype)
    any_value[within] = column
    return bool((any_value[within] != column).any())


def products_of(table: Table) -> Indices:
    """By SKU or, where that is blank, by name."""
    skus = table.text("sku")
    return np.where(skus.where(bool), skus.codes, table.text("name").codes + len(skus.values))


def orders_of(table: Table, loaded: dict[int, Cells[str]]) -> Indices | None:
    """Each row's order, or None if the table names none. A row without a number is an order of its own."""
    index = unread_column(table, "order")
    if index is None and "group" not in table.fields:
        return None
    cells = table.text("group") if index is None else loaded[index]
    return np.where(cells.where(bool), cells.codes, len(cells.values) + np.arange(len(table)))


def free_rows(table: Table, loaded: dict[int, Cells[str]]) -> Mask:
    """The rows whose price is 0 or blank. There are none if the table has no prices."""
    index = unread_column(table, "unit_price", "amount")
    if index is None and "paid" not in table.fields:
        return np.zeros(len(table), np.bool_)
    cells = table.text("paid") if index is None or "paid" in table.fields else loaded[index]
    return cells.where(lambda text: not (each := take_apart(text)) or not each.digits.strip("0.,"))


def order_and_price(table: Table) -> list[int | None]:
    """The columns that `orders_of` and `free_rows` need loaded."""
    price = None if "paid" in table.fields else unread_column(table, "unit_price", "amount")
    return [unread_column(table, "order"), price]


def is_placeholder(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 20 and bool(_PLACEHOLDER.fullmatch(cell))
