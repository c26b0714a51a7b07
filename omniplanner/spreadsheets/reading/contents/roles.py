"""Gives a column the role that its contents show, or takes one away."""

import re

from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.spreadsheets.reading.cells import Cell, Cells, letter
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, quoted, words
from omniplanner.spreadsheets.reading.table.typed_table import Table

_READ_BY_CONTENTS = ProblemKind(
    "column_read_by_contents", "Columns that are known by what they hold", "{header} is {reading}: {why}."
)
_WORD = re.compile(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![a-z])")
_SHORTEST_STEM = 6  # letters: a longer word is also found inside a compound, as in `Endbestandsmenge`


def give_role(table: Table, role: str, index: int, cells: Cells[Cell] | None = None) -> None:
    """Read the column at `index` as `role`. `cells` spares a second pass through the file."""
    table.fields[role] = table.load_unread([index])[index] if cells is None else cells
    table.match.columns[role], table.letters[role] = index, letter(index)
    table.match.units.pop(role, None)
    table.unread.pop(index, None)


def take_role(table: Table, role: str) -> None:
    del table.fields[role], table.match.columns[role], table.letters[role]


def tell(table: Table, index: int, reading: str, why: str) -> None:
    finding = _READ_BY_CONTENTS(header=header_of(table, index), reading=reading, why=why)
    table.say(Severity.NOTE, finding, header_cell(table, index))


def header_of(table: Table, index: int) -> str:
    """For a message."""
    return quoted(table.match.headers.texts[index])


def header_cell(table: Table, index: int) -> str:
    return f"{letter(index)}{table.header_row}"


def mentions(text: str, listing: str) -> bool:
    """Whether `text` is one of the listing's words, or has one among its own."""
    whole = fold(text[:200])
    said = {whole, *map(fold, _WORD.findall(text[:200])), *map(fold, text[:200].split())}
    return any(
        word in said or ((len(word) >= _SHORTEST_STEM or word[:1] >= "\u2e80") and word in whole)
        for word in words(listing)
    )


def header_mentions(table: Table, index: int, listing: str) -> bool:
    return mentions(table.match.headers.texts[index], listing)


def product_labels(table: Table) -> Cells[str]:
    """Each row's SKU or, where that is blank, its name. Rows with equal labels have equal codes."""
    cells = table.fields.get("sku") or table.fields.get("name") or Cells[Cell].same("", len(table))
    labels = cells.map(lambda cell: cell.strip() if isinstance(cell, str) else clean(cell))
    if "sku" in table.fields and "" in labels.values:
        labels = labels.combine(table.text("name"), lambda sku, name: sku or name)
    return distinct(labels)


def distinct(texts: Cells[str]) -> Cells[str]:
    """With each value once, which `map` and `combine` do not ensure."""
    values = list(dict.fromkeys(texts.values))
    if len(values) == len(texts.values):
        return texts
    codes = {value: code for code, value in enumerate(values)}
    return Cells(values, texts.array(codes.__getitem__, int))
