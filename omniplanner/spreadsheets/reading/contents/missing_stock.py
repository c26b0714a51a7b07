"""Where nothing gives On hand, points to the unread columns that may hold it."""

from collections.abc import Sequence

import numpy as np

from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.domain.sources import TableKind
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.contents.arithmetic import Numbers, column_numbers, sampled_numbers
from omniplanner.spreadsheets.reading.contents.roles import header_mentions
from omniplanner.spreadsheets.reading.diagnostics import Answer, Topic
from omniplanner.spreadsheets.reading.parsing.text import listed, quoted
from omniplanner.spreadsheets.reading.synonyms import QUANTITY, STOCK
from omniplanner.spreadsheets.reading.table.typed_table import Table
from omniplanner.spreadsheets.reading.table.unread_columns import COLUMNS_NOT_READ

_LARGEST_COUNT = 1e7  # a longer number is a code
_NO_COUNT = "price|cost|MSRP|RRP|tax|VAT|MwSt|weight|ID|code|year|reorder|order|Preis|prix|precio|prezzo"

_MAY_BE_STOCK = ProblemKind(
    "column_may_be_stock",
    "A column that may be the stock",
    "No file gives On hand, and {header} has a whole number for each product. Is it the stock?",
)
_COUNTS_NOT_READ = ProblemKind(
    "counts_not_read",
    "No stock, and counts that were not read",
    "No file gives On hand. These columns were not read, and look like counts: {headers}. Is one the stock?",
)


def look_for_stock(tables: Sequence[Table], store: Store) -> None:
    """`store` is the one that the tables are read for."""
    lists = [table for table in tables if table.kind is TableKind.PRODUCTS]
    if any(table.match.has("on_hand", "available") or "on_hand" in table.match.chosen for table in lists):
        return
    # An answer holds at each refresh, when the store has the stock from it.
    is_counted = any("on_hand" in inputs.values for inputs in store.products.values())
    for table in lists:
        if table.layout.shop or not len(table) or (is_counted and "is-stock" not in table.choices.answers):
            continue
        sample, texts = sampled_numbers(table), table.match.headers.texts
        doubted = {doubt.cell for doubt in table.doubts}  # these have a message of their own
        counts = [
            index
            for index in sorted(sample.keys() & table.unread.keys() - table.match.used)
            if table.header_cell(index) not in doubted
            and _are_counts(sample[index])
            and not header_mentions(table, index, _NO_COUNT)
        ]
        counts.sort(key=lambda index: not header_mentions(table, index, f"{STOCK}|{QUANTITY}"))
        if counts and sum(map(bool, texts)) == 2 and not (sample[counts[0]] % 1 > 0).any():
            _ask(table, counts[0])
        elif counts:
            message = _COUNTS_NOT_READ(headers=listed([texts[index] for index in counts], 8))
            option = f'--column "On hand={table.match.headers.name_of(counts[0])}"'
            table.doubt(Topic.COLUMNS, Severity.WARNING, message, option, table.header_cell(counts[0]))


def _are_counts(values: Numbers) -> bool:
    """Mostly whole, since some goods may go by weight or length."""
    given = values[~np.isnan(values)]
    return bool(given.any() and given.max() < _LARGEST_COUNT and np.mean(given % 1 == 0) >= 2 / 3)


def _ask(table: Table, index: int) -> None:
    cells = table.load_unread([index])[index]
    units = column_numbers(table, cells).sum()
    answers = Answer("yes", f"Yes: {units:,.10g} units are on hand"), Answer("no", "No: leave it unread")
    finding = _MAY_BE_STOCK(header=quoted(table.header(index)))
    if table.ask("is-stock", finding, answers, table.header_cell(index)) == "yes":
        table.give_role("on_hand", index, cells)
        table.problems = [each for each in table.problems if each.kind is not COLUMNS_NOT_READ]
