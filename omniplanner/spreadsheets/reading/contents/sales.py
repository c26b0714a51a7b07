"""What the contents of a table of sales show: which rows are the same product, and which are no sale."""

from omniplanner.domain.units import symbol_of
from omniplanner.spreadsheets.reading.contents.no_goods import blank_placeholders, leave_out_drop_shipped
from omniplanner.spreadsheets.reading.contents.sold_columns import head_of, products_of, splits, unread_texts
from omniplanner.spreadsheets.reading.contents.sold_twice import drop_parent_lines, drop_repeated_lines
from omniplanner.spreadsheets.reading.contents.sold_variants import keep_name_parts, name_variants
from omniplanner.spreadsheets.reading.layouts.layout import Shape
from omniplanner.spreadsheets.reading.parsing.packs import pack_named
from omniplanner.spreadsheets.reading.table.typed_table import Table

_ALSO_CODES = ("M", "L", "G", "T", "IN")  # sizes, tax codes and directions are written like these units


def judge_columns(table: Table) -> None:
    if table.match.shape is not Shape.COLUMN_PER_PRODUCT and not table.match.beside_products:
        blank_placeholders(table)
        keep_name_parts(table)
        _find_unit(table)


def judge_rows(table: Table) -> None:
    if table.match.shape is Shape.COLUMN_PER_PRODUCT or table.match.beside_products or not table.unread:
        return
    name_variants(table)
    if "units" in table.fields:
        leave_out_drop_shipped(table)
    if table.match.shape is Shape.ROWS and {"units", "date"} <= table.fields.keys():
        drop_repeated_lines(table)
        drop_parent_lines(table)


def _find_unit(table: Table) -> None:
    """A column of `kg` and `g` is the unit, if it stands beside the quantity or varies within a product."""
    made = table.match
    if table.layout.shop or made.has("unit") or "unit" in made.chosen or "units" not in made.columns:
        return
    head = head_of(table)
    for index, cells in unread_texts(head).items():
        names = set(cells.values) - {""}
        if not any(symbol_of(name) and name not in _ALSO_CODES for name in names):
            continue
        if not all(pack_named(name) and not any(map(str.isdigit, name)) for name in names):
            continue
        if abs(index - made.columns["units"]) == 1 or splits(cells.codes, products_of(head)):
            table.give_role("unit", index)
            return
