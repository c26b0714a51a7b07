"""What the judges of a table share: words in headers, notes on columns, and products' labels."""

import re

from omniplanner.domain.problems import ProblemKind
from omniplanner.spreadsheets.reading.cells import Cell, Cells
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, quoted, words
from omniplanner.spreadsheets.reading.table.typed_table import Table

_READ_BY_CONTENTS = ProblemKind(
    "column_read_by_contents", "Columns that are known by what they hold", "{header} is {reading}: {why}."
)
_WORD = re.compile(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![a-z])")
_SHORTEST_STEM = 6  # letters: a longer word is also found inside a compound, as in `Endbestandsmenge`


def tell(table: Table, index: int, reading: str, why: str) -> None:
    finding = _READ_BY_CONTENTS(header=quoted(table.header(index)), reading=reading, why=why)
    table.note(finding, table.header_cell(index))


def mentions(text: str, listing: str) -> bool:
    """Whether `text` is one of the listing's words, or has one among its own."""
    whole = fold(text[:200])
    said = {whole, *map(fold, _WORD.findall(text[:200])), *map(fold, text[:200].split())}
    return any(
        word in said or ((len(word) >= _SHORTEST_STEM or word[:1] >= "\u2e80") and word in whole)
        for word in words(listing)
    )


def header_mentions(table: Table, index: int, listing: str) -> bool:
    return mentions(table.header(index), listing)


def product_labels(table: Table) -> Cells[str]:
    """Each row's SKU or, where that is blank, its name. Rows with equal labels have equal codes."""
    cells = table.fields.get("sku") or table.fields.get("name") or Cells[Cell].same("", len(table))
    labels = cells.map(lambda cell: cell.strip() if isinstance(cell, str) else clean(cell))
    if "sku" in table.fields and "" in labels.values:
        labels = labels.combine(table.text("name"), lambda sku, name: sku or name)
    return distinct(labels)


def distinct(texts: Cells[str]) -> Cells[str]:
    """The same column with equal values merged, which `map` and `combine` do not ensure."""
    values = list(dict.fromkeys(texts.values))
    if len(values) == len(texts.values):
        return texts
    codes = {value: code for code, value in enumerate(values)}
    return Cells(values, texts.array(codes.__getitem__, int))
