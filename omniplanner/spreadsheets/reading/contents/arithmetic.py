"""Finds the sums and products that relate a table's columns: a + b − c = d, and a × b = c.

Columns are arrays of floats with NaN for a blank, under keys of the caller's choice. A relation that holds in
a few rows may be chance, so the caller decides how much evidence it needs, with `distinct_rows`.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations, product
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from omniplanner.spreadsheets.reading.cells import Cell, Cells, Mask
from omniplanner.spreadsheets.reading.parsing.numbers import number_of
from omniplanner.spreadsheets.reading.parsing.text import clean
from omniplanner.spreadsheets.reading.table.typed_table import Table

Numbers: TypeAlias = NDArray[np.float64]
Key = TypeVar("Key")

_SAMPLED_ROWS = 40
_MOST_COLUMNS = 12  # that one search combines
_HALF_CENT = 0.0051


def numbers(cells: Sequence[Cell], decimal: str = ".") -> Numbers | None:
    """None unless there is a number, and no more text than a header or a remark among them would give."""
    values = np.fromiter((number_of(cell, decimal) for cell in cells), np.float64, len(cells))
    blank = np.isnan(values)
    texts = sum(clean(cells[at]) not in ("", "-", "–") for at in np.flatnonzero(blank).tolist())
    return values if (~blank).sum() > 4 * texts else None


def likely_decimal(table: Table) -> str:
    """The mark to try for `1.250`. A table is judged before its notation is settled."""
    return table.choices.decimal or ("," if table.separator == ";" else ".")


def column_numbers(table: Table, cells: Cells[Cell]) -> Numbers:
    """One of the table's columns, with 0 for a blank or a text."""
    values: Numbers = cells.array(partial(number_of, decimal=likely_decimal(table)), np.float64)
    return np.where(np.isnan(values), 0, values)


def sampled_cells(table: Table) -> dict[int, list[Cell]]:
    """By index, each loaded or unread column's cells in the first rows that are left. No file is read."""
    head = min([_SAMPLED_ROWS, *map(len, table.unread.values())])
    offsets = (table.rows[:head] - table.header_row - 1).tolist()
    rows = [(at, offset) for at, offset in enumerate(offsets) if offset < head]
    cells = {index: [column[offset] for _, offset in rows] for index, column in table.unread.items()}
    for role, index in table.match.columns.items():
        if role in table.fields:
            cells[index] = [table.fields[role][at] for at, _ in rows]
    return dict(sorted(cells.items()))


def sampled_numbers(table: Table) -> dict[int, Numbers]:
    """Those of `sampled_cells` that hold numbers."""
    found = {index: numbers(cells, likely_decimal(table)) for index, cells in sampled_cells(table).items()}
    return {index: values for index, values in found.items() if values is not None}


def sums_to(result: Numbers, columns: Mapping[Key, Numbers], most: int = 3) -> Iterator[dict[Key, int]]:
    """Each choice of 2 to `most` columns, with signs of 1 or −1, that adds up to `result` in every row.

    The shortest come first. A blank counts as 0, and a column that is 0 throughout is in no sum.
    """
    keys = [key for key, values in columns.items() if np.nan_to_num(values).any()][:_MOST_COLUMNS]
    matrix, wanted = np.nan_to_num(np.array([columns[key] for key in keys])), np.nan_to_num(result)
    for size in range(2, min(most, len(keys)) + 1):
        choices = np.array(list(combinations(range(len(keys)), size)))
        signs = np.array(list(product((1, -1), repeat=size)))
        row = int(np.count_nonzero(matrix, axis=0).argmax())  # one full row rules out nearly all
        near = np.abs(matrix[choices, row] @ signs.T - wanted[row]) <= _HALF_CENT * size
        for choice, sign in np.argwhere(near).tolist():
            if (np.abs(signs[sign] @ matrix[choices[choice]] - wanted) <= _HALF_CENT * size).all():
                terms = zip(choices[choice].tolist(), signs[sign].tolist(), strict=True)
                yield {keys[at]: each for at, each in terms}


def is_product(total: Numbers, quantity: Numbers, rate: Numbers) -> bool:
    """Whether quantity × rate = total wherever all three are given, with a rate that is rounded to cents.

    Some row must show it with factors other than 0 and 1.
    """
    given = ~np.isnan(total + quantity + rate)
    total, quantity, rate = total[given], quantity[given], rate[given]
    fits = np.abs(quantity * rate - total) <= _HALF_CENT * (1 + np.abs(quantity))
    return bool(fits.all() and (~np.isin(quantity, (0, 1)) & ~np.isin(rate, (0, 1))).any())


def factors_of(total: Numbers, columns: Mapping[Key, Numbers]) -> Iterator[tuple[Key, Key]]:
    """Each pair of columns whose product is `total`."""
    for first, second in combinations(list(columns)[:_MOST_COLUMNS], 2):
        one, other = columns[first], columns[second]
        if is_product(total, one, other) or is_product(total, other, one):
            yield first, second


def distinct_rows(columns: Sequence[Numbers], rows: Mask | None = None) -> int:
    """How many different rows have at least two of these columns other than 0: the evidence for a relation."""
    matrix = np.nan_to_num(np.array(columns)).T
    telling = np.count_nonzero(matrix, axis=1) > 1
    return len(np.unique(matrix[telling if rows is None else telling & rows], axis=0))
