"""The money in a table of sales: each row's prices and refunds, and a Price for products that have none.

A cell that is no amount counts as not said.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.arrays import Floats
from omniplanner.domain.layers import Layers
from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.cells import Cell, Cells
from omniplanner.spreadsheets.reading.layouts.layout import Shape
from omniplanner.spreadsheets.reading.layouts.own_sales import GROSS
from omniplanner.spreadsheets.reading.parsing.numbers import EITHER, take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, listed, quoted, words
from omniplanner.spreadsheets.reading.table.typed_table import Table

_ROLES = ("unit_price", "amount", "full_price", "line_discount", "takings")
_HIGHEST = 1e9

_LEAST_SHARE = 0.75  # of a unit's price. A smaller refund is for shipping or goodwill, and the goods stay sold

_PARTIAL_REFUNDS = ProblemKind(
    "partial_refunds",
    "Refunds that are given as an amount",
    "The amounts under {header} pay back {units:# unit}, which do not count as sold.",
)

_RECENT = 90  # days before a product's last sale

_PRICE_FROM_SALES = ProblemKind(
    "price_from_sales",
    "Prices from the sales",
    "No product file gives a Price for {products:# product}, so it is the usual recent price in these sales: "
    "{skus}. Check that it is today's.",
)


class RowPrices(NamedTuple):
    """For one of each row's units, NaN where the row does not say. None where no column does."""

    listed: Floats | None = None  # as the row gives it, which may be before its discount
    paid: Floats | None = None
    full: Floats | None = None
    takings: Floats | None = None  # for the whole row, unrounded: 0 for a gift, and below 0 for a return


def row_prices(table: Table, units: Floats) -> RowPrices:
    at = {role: table.deferred[role] for role in _ROLES if role in table.deferred}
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


def refunded_units(table: Table, units: Floats, paid: Floats) -> Floats:
    """By row, the whole units whose prices fit the amount that was refunded on the row, or on its order."""
    back = np.zeros(len(table))
    refund = np.abs(amounts(table.fields["refund_amount"], table))
    rows = np.flatnonzero((refund > 0) & (units > 0) & (paid > 0))
    if "group" not in table.fields:
        back[rows] = np.minimum(np.floor(refund[rows] / paid[rows] + 1 - _LEAST_SHARE), units[rows])
    elif len(rows):
        total, shipping = (
            amounts(table.fields[role], table) if role in table.fields else np.zeros(len(table))
            for role in ("order_total", "order_shipping")
        )
        order = table.text("group").codes
        rows = rows[np.argsort(order[rows], kind="stable")]
        for turn, lines in enumerate(np.split(rows, np.flatnonzero(np.diff(order[rows])) + 1)):
            lines = np.roll(lines, turn)  # so that among equal prices it is not always the first line
            # Tax and discount codes are on the order, and are refunded with the goods.
            scale = (total[lines[0]] - shipping[lines[0]]) / (units[lines] @ paid[lines])
            prices = paid[lines] * (min(scale, 1.3) if scale > 0 else 1)
            back[lines] = _fitting(float(refund[lines[0]]), units[lines], prices)
    if back.any():
        header = quoted(table.header("refund_amount"))
        table.note(_PARTIAL_REFUNDS(header=header, units=round(back.sum())))
    return back


def _fitting(refund: float, units: Floats, prices: Floats) -> Floats:
    """Takes units back line by line, each time from the line that leaves least of the refund unexplained."""
    back = np.zeros(len(units))
    while (fits := np.minimum(np.floor(refund / prices + 1 - _LEAST_SHARE), units - back).clip(0)).any():
        line = np.argmin(np.where(fits > 0, np.abs(refund - fits * prices), np.inf))
        back[line] += fits[line]
        refund -= fits[line] * prices[line]
    return back


@dataclass(frozen=True)
class SoldRows:
    """For each row of a table of sales: its product as an index into the sales' SKUs, its day and its price."""

    table: Table
    product: NDArray[Any]
    day: NDArray[Any]
    prices: NDArray[Any]  # of the product's own unit; NaN for a return, and where the row gives none


def without_price(store: Store) -> set[str]:
    """The SKUs that have no Price, not even through their supplier or the settings."""
    lacking = [
        sku for sku, each in store.products.items() if "price" not in each.values and not each.unreadable
    ]
    layers = Layers(store) if lacking else None
    return {sku for sku in lacking if layers and "price" not in layers.given(sku)[0]}


def with_prices(store: Store, wanted: Collection[str], skus: Sequence[str], sold: Sequence[SoldRows]) -> Store:
    """Each of `wanted` gets the price that it sold at most often in its last 90 days, or else the latest."""
    is_wanted = np.array([sku in wanted for sku in skus], np.bool_)
    found: dict[int, tuple[int, float, Table]] = {}
    for rows in sold:
        if is_wanted[rows.product].any():
            for product, (day, price) in _usual(rows, is_wanted).items():
                if product not in found or found[product][0] < day:
                    found[product] = day, price, rows.table
    products = dict(store.products)
    for table in dict.fromkeys(table for _, _, table in found.values()):
        prices = {skus[product]: price for product, (_, price, source) in found.items() if source is table}
        table.note(_PRICE_FROM_SALES(products=len(prices), skus=listed(list(prices))))
        for sku, price in prices.items():
            products[sku] = products[sku].with_read({"price": price})
    return store.with_catalogue(products=products) if found else store


def _usual(rows: SoldRows, is_wanted: NDArray[np.bool_]) -> Mapping[int, tuple[int, float]]:
    """By product: its last day with a price, and the usual one."""
    used = is_wanted[rows.product] & (rows.prices > 0) & (rows.prices <= 1e9)
    product, day, prices = rows.product[used], rows.day[used], rows.prices[used]
    last = np.zeros(len(is_wanted), np.int64)
    np.maximum.at(last, product, day)
    recent = day > last[product] - _RECENT
    amounts, amount = np.unique(prices[recent], return_inverse=True)
    keys, pair, counts = np.unique(
        product[recent].astype(np.int64) << 32 | amount, return_inverse=True, return_counts=True
    )
    latest = np.zeros(len(keys), np.int64)
    np.maximum.at(latest, pair, day[recent])
    best_last = keys[np.lexsort((latest, counts))].tolist()
    return {key >> 32: (int(last[key >> 32]), float(amounts[key & 0xFFFFFFFF])) for key in best_last}
