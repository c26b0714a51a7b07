"""Judges a table by what its cells hold, once its headers are mapped. This works in any language.

`judge_columns` finds what a column means, from its values and from the sums that relate it to others.
`judge_rows` finds which rows are the same thing, before they are added up. Where the contents leave two
readings that give different orders, they ask through `Table.ask`.
"""

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.contents import orders, sales, stock
from omniplanner.spreadsheets.reading.table.typed_table import Table

_JUDGES = {TableKind.PRODUCTS: stock, TableKind.SALES: sales, TableKind.ORDERS: orders}


def judge_columns(table: Table) -> None:
    if table.kind in _JUDGES:
        _JUDGES[table.kind].judge_columns(table)


def judge_rows(table: Table) -> None:
    if table.kind in _JUDGES:
        _JUDGES[table.kind].judge_rows(table)
