"""Judges a table by what its cells hold, once its headers are mapped. This works in any language.

`judge_columns` finds what a column means, from its values and from the sums that relate it to others.
`judge_rows` finds which rows are the same thing, before they are added up. Where the contents leave two
readings that give different orders, they ask through `Table.ask`.
"""

from types import ModuleType

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.table.typed_table import Table


def judge_columns(table: Table) -> None:
    if judge := _judge_of(table):
        judge.judge_columns(table)


def judge_rows(table: Table) -> None:
    if judge := _judge_of(table):
        judge.judge_rows(table)


def _judge_of(table: Table) -> ModuleType | None:
    """Imported on demand, since compiling their patterns would slow every command."""
    if table.kind is TableKind.PRODUCTS and not table.layout.marks:  # an export is known column by column
        from omniplanner.spreadsheets.reading.contents import stock

        return stock
    if table.kind is TableKind.SALES:
        from omniplanner.spreadsheets.reading.contents import sales

        return sales
    if table.kind is TableKind.ORDERS:
        from omniplanner.spreadsheets.reading.contents import orders

        return orders
    return None
