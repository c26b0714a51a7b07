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

_ROLES = ("unit_price", "amount", "full_price", "line_discount", "takings")
_HIGHEST = 1e9


class RowPrices(NamedTuple):
    """For one of each row's units, NaN where the row does not say. None where no column does."""

    listed: Floats | None = None  # as the row gives it, which may be before its discount
    paid: Floats | None = None
    full: Floats | None = None
    takings: Floats | None = None  # for the whole row, unrounded: 0 for a gift, and below 0 for a return


def row_prices(table: Table, units: Floats) -> RowPrices:
    at = {role: table.match.columns[role] for role in _ROLES if role in table.deferred}
    if "paid" in table.fields or "unit_price" in at:
        at.pop("amount", None)
    loaded = table.load_unread(list(at.values()))
    cells = {role: loaded[index] for role, index in at.items()}
    count = np.where(units == 0, np.nan, np.abs(units))
    stated = amounts(cells["takings"], table, np.nan) if "takings" in cells else None
    without_units: Floats
    if (each := table.fields.get("paid", cells.get("unit_price"))) is not None:
        exact = amounts(each, table, np.nan)
        listed, is_gross, without_units = _price(exact), True, np.zeros(len(units))
    elif "amount" in cells:
        totals = amounts(cells["amount"], table, np.nan)
        exact = totals / count
        listed, is_gross = _price(exact.round(2)), fold(table.header("amount")) in words(GROSS)
        without_units = np.zeros(len(units)) if is_gross else totals
        if is_gross:  # gross sales leave out what a return paid back
            exact[(units < 0) & (exact == 0)] = np.nan
    elif stated is not None and table.match.shape is Shape.ROWS:
        return RowPrices(takings=np.where(units < 0, -np.abs(stated), stated))
    else:
        return RowPrices()
    if table.match.shape not in (Shape.ROWS, Shape.ONE_TOTAL):  # one price beside many periods is today's
        return RowPrices(listed)
    paid, full = listed, None
    exact = np.where(units < 0, np.abs(exact), exact)  # tills write a return's money with either sign
    if "line_discount" in cells:
        off, exactly_off = _discounts(table, cells["line_discount"], np.stack([listed, exact]), count)
        if off.any():
            paid, full = (_price(listed - off), listed) if is_gross else (listed, listed + off)
        if is_gross:
            exact = np.where(exact > 0, (exact - exactly_off).clip(0), exact)
    if "full_price" in cells:
        full = np.fmax(_price(amounts(cells["full_price"], table)), listed if full is None else full)
    takings = np.where(units == 0, without_units, units * exact)
    # A column with nothing but 0 was not filled in.
    takings[(np.abs(exact) > _HIGHEST) | ~(np.abs(exact) > 0).any() & (units != 0)] = np.nan
    return RowPrices(
        listed, paid, full, takings if stated is None else np.where(np.isnan(stated), takings, stated)
    )


def _price(amounts: Floats) -> Floats:
    """A gift says nothing about what customers pay."""
    return np.where((amounts > 0) & (amounts <= _HIGHEST), amounts, np.nan)


def _discounts(table: Table, cells: Cells[Cell], prices: Floats, count: Floats) -> Floats:
    """Money off each of `prices`, whose first row is the listed ones.

    The column holds amounts for the whole row, unless it shows itself to hold rates.
    """
    figures = np.nan_to_num(np.abs(amounts(cells.map(lambda cell: clean(cell).strip("% ")), table)))
    has_sign = cells.where(lambda cell: "%" in clean(cell)).any()
    is_rate = has_sign or "%" in table.header("line_discount")
    if not table.layout.shop and figures.max(initial=0) <= 1 and not has_sign:  # as a workbook holds 20%
        off = prices * figures
    elif is_rate or (
        not table.layout.shop and figures.max() <= 100 and (figures > prices[0] * count + 0.01).any()
    ):
        off = prices * figures / 100
    else:
        off = np.broadcast_to(figures / count, prices.shape)
    return np.where(np.isnan(off), 0.0, off)


def amounts(cells: Cells[Cell], table: Table, blank: float = 0.0) -> Floats:
    """`blank` for what is no number. A mark before three digits separates thousands, unless others differ."""
    written = cells.map(lambda cell: take_apart(clean(cell)))
    marks = {each.mark for each in written.values if each} - {None, EITHER}
    decimal = table.choices.decimal or (marks.pop() if len(marks) == 1 else table.layout.decimal)

    def amount(cell: Cell) -> float:
        if isinstance(cell, float):
            return cell
        if (each := take_apart(clean(cell))) is None:
            return blank
        unclear = decimal or ("." if "," in each.digits or table.separator == "," else ",")
        value = each.value(unclear if each.mark in (None, EITHER) else str(each.mark))
        return blank if value is None else value

    return cells.array(amount, np.float64)
