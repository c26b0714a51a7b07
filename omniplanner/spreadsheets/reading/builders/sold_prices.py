"""The prices in a table of sales, row by row. A cell that is no amount counts as not said."""

from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Floats
from omniplanner.spreadsheets.reading.cells import Cell, Cells
from omniplanner.spreadsheets.reading.layouts.layout import Shape
from omniplanner.spreadsheets.reading.layouts.own_sales import GROSS
from omniplanner.spreadsheets.reading.parsing.numbers import EITHER, take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, words
from omniplanner.spreadsheets.reading.table.typed_table import Table

_ROLES = ("unit_price", "amount", "full_price", "line_discount")
_HIGHEST = 1e9


class RowPrices(NamedTuple):
    """For one of each row's units, NaN where the row does not say. None where no column does."""

    listed: Floats | None = None  # as the row gives it, which may be before its discount
    paid: Floats | None = None
    full: Floats | None = None


def row_prices(table: Table, units: Floats) -> RowPrices:
    at = {role: table.match.columns[role] for role in _ROLES if role in table.deferred}
    if "paid" in table.fields or "unit_price" in at:
        at.pop("amount", None)
    loaded = table.load_unread(list(at.values()))
    cells = {role: loaded[index] for role, index in at.items()}
    count = np.where(units == 0, np.nan, np.abs(units))
    if (each := table.fields.get("paid", cells.get("unit_price"))) is not None:
        listed, is_gross = _price(amounts(each, table)), True
    elif "amount" in cells:
        listed = _price((amounts(cells["amount"], table) / count).round(2))
        is_gross = fold(table.header("amount")) in words(GROSS)
    else:
        return RowPrices()
    if table.match.shape not in (Shape.ROWS, Shape.ONE_TOTAL):  # one price beside many periods is today's
        return RowPrices(listed)
    paid, full = listed, None
    if "line_discount" in cells and (off := _discounts(table, cells["line_discount"], listed, count)).any():
        paid, full = (_price(listed - off), listed) if is_gross else (listed, listed + off)
    if "full_price" in cells:
        full = np.fmax(_price(amounts(cells["full_price"], table)), listed if full is None else full)
    return RowPrices(listed, paid, full)


def _price(amounts: Floats) -> Floats:
    """A gift says nothing about what customers pay."""
    return np.where((amounts > 0) & (amounts <= _HIGHEST), amounts, np.nan)


def _discounts(table: Table, cells: Cells[Cell], listed: Floats, count: Floats) -> Floats:
    """Money off each unit. The column holds amounts for the whole row, unless it shows itself to hold rates."""
    figures = np.nan_to_num(np.abs(amounts(cells.map(lambda cell: clean(cell).strip("% ")), table)))
    has_sign = cells.where(lambda cell: "%" in clean(cell)).any()
    is_rate = has_sign or "%" in table.header("line_discount")
    if not table.layout.shop and figures.max(initial=0) <= 1 and not has_sign:  # as a workbook holds 20%
        off = listed * figures
    elif is_rate or (
        not table.layout.shop and figures.max() <= 100 and (figures > listed * count + 0.01).any()
    ):
        off = listed * figures / 100
    else:
        off = figures / count
    return np.where(np.isnan(off), 0.0, off)


def amounts(cells: Cells[Cell], table: Table) -> Floats:
    """0 for what is no number. A mark before three digits separates thousands, unless others differ."""
    written = cells.map(lambda cell: take_apart(clean(cell)))
    marks = {each.mark for each in written.values if each} - {None, EITHER}
    decimal = table.choices.decimal or (marks.pop() if len(marks) == 1 else table.layout.decimal)

    def amount(cell: Cell) -> float:
        if isinstance(cell, float):
            return cell
        if (each := take_apart(clean(cell))) is None:
            return 0.0
        unclear = decimal or ("." if "," in each.digits or table.separator == "," else ",")
        return each.value(unclear if each.mark in (None, EITHER) else str(each.mark)) or 0.0

    return cells.array(amount, np.float64)
