"""Sales tables, as daily totals. Nothing here runs Python code for each row."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.inputs import WHOLE_ROW
from omniplanner.domain.kits import KitPart
from omniplanner.domain.memory import SalesTable
from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.domain.units import symbol_of
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.builders.channels import online_rows
from omniplanner.spreadsheets.reading.builders.conversions import Conversions
from omniplanner.spreadsheets.reading.builders.product_lookup import ProductLookup
from omniplanner.spreadsheets.reading.builders.products import identities
from omniplanner.spreadsheets.reading.builders.sold_kits import parts_in_kits
from omniplanner.spreadsheets.reading.builders.sold_labels import Labels, note_labels, with_labels
from omniplanner.spreadsheets.reading.builders.sold_prices import (
    RowPrices,
    SoldRows,
    refunded_units,
    row_prices,
    with_prices,
    without_price,
)
from omniplanner.spreadsheets.reading.builders.sold_products import (
    blank_catch_all_skus,
    leave_out_charges,
    products_sold,
)
from omniplanner.spreadsheets.reading.cells import Cells, Mask
from omniplanner.spreadsheets.reading.layouts.layout import Shape
from omniplanner.spreadsheets.reading.layouts.row_words import Meaning
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import Unreadable, check_sound, clean, fold, quoted
from omniplanner.spreadsheets.reading.table.apply_layout import picked
from omniplanner.spreadsheets.reading.table.periods import DAYS
from omniplanner.spreadsheets.reading.table.returns import merged, net_cancellations
from omniplanner.spreadsheets.reading.table.row_kinds import MEANING
from omniplanner.spreadsheets.reading.table.time_zones import localise
from omniplanner.spreadsheets.reading.table.typed_table import (
    LETTER,
    WRITE_OFFS_LEFT_OUT,
    Parsed,
    Table,
    faulty,
)

_TITLES = {"sku": "SKU", "date": "Date", "units": "Units"}
_MANY_WRITE_OFFS = 10
_SPREAD = "days of totals, counted for each product"

_SOLD_BY_WEIGHT = ProblemKind(
    "sold_by_weight", "Sales that are read by weight", "For goods by weight, {header} is read as what was sold."
)
_BLANK_SALES_CELL = ProblemKind(
    "blank_sales_cell", "Blank cells in the sales", "{title} is blank. Fill it in, or delete the row."
)


def with_sales(
    store: Store, tables: Sequence[Table], catalogue: ProductLookup, conversions: Conversions
) -> Store:
    """With the tables' sales, if a row can be used, and with their prices and labels for products without."""
    if any(not table.match.beside_products for table in tables):  # they are more exact than one total
        spare = [each for each in tables if each.match.beside_products and LETTER not in each.fields]
        for table in spare:
            table.doubts, table.problems = [], []
        tables = [each for each in tables if each not in spare]
    index: dict[str, int] = {}
    unpriced = without_price(store)
    sold: list[SoldRows] | None = [] if unpriced else None
    zone = store.catalogue.settings.values.get("time_zone")
    for table in tables:
        localise(table, str(zone) if zone else None)
    edited = conversions.store.catalogue
    kits = replace(edited, kits=store.catalogue.kits or edited.kits).kit_parts
    labels: Labels = {}
    parts = [
        (table, _read(table, catalogue, conversions, kits, index, sold, labels))
        for table in tables
        if len(table)
    ]
    store = with_labels(store, labels, tuple(index)) if labels else store
    parts = [(table, sales) for table, sales in parts if len(sales)]
    store = store.with_site(sales=(merged(parts, tuple(index)) if parts else None) or store.site.sales)
    apart = tuple(
        SalesTable(table.file, replace(sales, skus=tuple(index)), _shop_of(table))
        for table, sales in parts
        if table.fields.keys() & {"units", "store_units"}
    )
    store = store.with_site_memory(sales_tables=apart)
    return with_prices(store, unpriced, tuple(index), sold) if sold else store


def _shop_of(table: Table) -> str:
    return " ".join([table.layout.shop, *table.locations[:1]]) if table.layout.shop else ""


def _read(
    table: Table,
    catalogue: ProductLookup,
    conversions: Conversions,
    kits: Sequence[KitPart],
    index: dict[str, int],
    sold: list[SoldRows] | None,
    labels: Labels,
) -> Sales:
    table.progress.report(f"Adding up {table.file}")
    _leave_out_write_offs(table)
    catalogue.fill_skus(table)
    blank_catch_all_skus(table, catalogue)
    leave_out_charges(table, catalogue)
    if not table.measured:
        table.fields.pop("weight", None)
    cells = {
        role: table.parsed(role)
        for role in table.columns
        if role not in ("sku", "name", "channel", "unit", "barcode")
    }
    cells["sku"] = identities(table)
    if "channel" in table.fields:
        cells["channel"] = table.text("channel").map(_sound)
    usable = _usable(table, cells)
    if not usable.all():
        table.keep(usable)
        cells = {role: each.take(usable) for role, each in cells.items()}
    day = cells["date"].array(lambda each: each.toordinal() if isinstance(each, date) else 0, np.int32)
    product = products_sold(table, cells["sku"], day, catalogue, index)
    note_labels(labels, table, catalogue.products, product, day)
    factors = conversions.factors(table, Cells(list(index), product)) if "unit" in table.fields else None
    if "units" in cells:
        units = table.numbers("units")
        if "weight" in cells:
            factors = _weighed(table, units, factors, conversions.weights(table, Cells(list(index), product)))
        _set_signs(table, units)
        prices, is_sale = row_prices(table, units), units > 0
        money, back = prices.takings, None
        if "returned" in cells and not _is_net(table):
            back = np.abs(table.numbers("returned")) * is_sale
        elif "refund_amount" in table.fields and prices.paid is not None and not _is_net(table):
            back = refunded_units(table, units, prices.paid)
        if back is not None:
            money = None if money is None else money * (1 - back / np.where(is_sale, units, 1))
            units -= back
        if factors is not None:
            units *= factors
            per = np.where(factors > 0, factors, np.nan)
            prices = RowPrices(*(None if each is None else (each / per).round(6) for each in prices[:3]))
        if sold is not None and prices.listed is not None:
            sold.append(SoldRows(table, product, day, np.where(is_sale, prices.listed, np.nan)))
        if kits and table.match.shape is Shape.ROWS:
            units[parts_in_kits(table, kits, index, product, day, units, money)] = 0
        is_online = online_rows(table)
        if table.match.has("order"):
            net_cancellations(product, day, units, is_online)
        online = np.where(is_online, units, 0.0)
        store = np.subtract(units, online, out=units)
        online_share = is_online.astype(np.float64)
    else:
        store, online = table.numbers("store_units"), table.numbers("online_units")
        prices = row_prices(table, store + online) if factors is None else RowPrices()
        money, online_share = prices.takings, online / np.where(store + online == 0, np.inf, store + online)
        if factors is not None:
            store, online = store * factors, online * factors
    takings = None if money is None else np.stack([money * (1 - online_share), money * online_share]).T
    values = prices.paid, prices.full, takings
    in_stock = (
        cells["in_stock"].array(lambda flag: -1 if flag is None else flag, np.int8)
        if "in_stock" in cells
        else None
    )
    table.progress.check()
    if DAYS not in table.fields:
        return Sales.from_rows((), product, day, store, online, in_stock, None, None, *values)
    span = table.fields[DAYS].array(lambda days: days, np.int32)
    return _spread(product, day, span, store, online, in_stock, values)


def _spread(
    product: NDArray[Any],
    start: NDArray[Any],
    span: NDArray[Any],
    store: NDArray[Any],
    online: NDArray[Any],
    in_stock: NDArray[Any] | None,
    prices: Sequence[NDArray[Any] | None],
) -> Sales:
    """A report leaves out what did not sell, so after a product's first period, one without a row is a 0."""
    periods = np.unique(start.astype(np.int64) << 16 | span)
    starts, spans = periods >> 16, periods & 0xFFFF
    if len(periods) and (starts[1:] >= (starts + spans)[:-1]).all():
        first = np.full(product.max() + 1, len(periods))
        np.minimum.at(first, product, np.searchsorted(starts, start))
        limits.check(int(np.append(np.cumsum(spans[::-1])[::-1], 0)[first].sum()), limits.LINES, _SPREAD)
        is_missing = np.arange(len(periods)) >= first[:, None]
        is_missing[product, np.searchsorted(starts, start)] = False
        idle, period = np.nonzero(is_missing)
        product, start, span = (
            np.append(product, idle),
            np.append(start, starts[period]),
            np.append(span, spans[period]),
        )
        store, online = np.pad(store, (0, len(idle))), np.pad(online, (0, len(idle)))
        in_stock = None if in_stock is None else np.pad(in_stock, (0, len(idle)), constant_values=-1)
        prices = [
            None if each is None else np.concatenate([each, np.full((len(idle), *each.shape[1:]), np.nan)])
            for each in prices
        ]
    # Added up first, so that a period's many rows are spread as one.
    keys = (product.astype(np.int64) << 20 | start) << 16 | span
    keys, row = np.unique(keys, return_inverse=True)
    sums = Sales.from_rows((), row, np.zeros(len(row), np.int32), store, online, in_stock, None, None, *prices)
    limits.check(int((keys & 0xFFFF).sum()), limits.LINES, _SPREAD)
    product, start, span = (each.astype(np.int32) for each in (keys >> 36, keys >> 16 & 0xFFFFF, keys & 0xFFFF))
    figures = sums.store, sums.online, sums.in_stock, sums.price, sums.full_price, sums.takings
    return Sales.from_totals((), product, start, span, *figures)


def _weighed(
    table: Table, units: NDArray[Any], factors: NDArray[Any] | None, weights: NDArray[Any]
) -> NDArray[Any]:
    """The factors, where a till counts a weighed portion as one item. A weight of 1 only describes the unit."""
    portions = (weights != 0) & (weights != 1) & (units != 0) & (units % 1 == 0)
    portions &= ~table.text("unit").where(symbol_of)
    if portions.any():
        table.note(_SOLD_BY_WEIGHT(header=quoted(table.header("weight"))))
    return np.where(portions, np.abs(weights / np.where(portions, units, 1)), 1 if factors is None else factors)


def _set_signs(table: Table, units: NDArray[Any]) -> None:
    refunds = picked(table, table.layout.refunds)
    if MEANING in table.fields:
        refunds |= table.fields[MEANING].where(Meaning.REFUND.__eq__)
        units[table.fields[MEANING].where(Meaning.OUTFLOW.__eq__)] *= -1
    units[refunds] = -np.abs(units[refunds])


def _is_net(table: Table) -> bool:
    return fold(table.header("units")).startswith("net")


def _sound(channel: str) -> Parsed:
    try:
        check_sound(channel or "-", "Channel", free_text=True)
    except Unreadable as fault:
        return fault
    return channel


def _leave_out_write_offs(table: Table) -> None:
    """Among order lines, units taken away at a price of 0 were damaged or lost. Nobody returned them.

    Where that is what free lines are often for, those that add units are stock that was found, and no gifts.
    """
    if not table.match.has("order") or not {"paid", "units"} <= table.fields.keys():
        return
    free = table.text("paid").where(lambda text: (each := take_apart(text)) and not each.digits.strip("0.,"))
    lost = free & table.fields["units"].where(lambda cell: (each := take_apart(clean(cell))) and each.negative)
    if lost.sum() >= max(_MANY_WRITE_OFFS, free.sum() / 4):
        lost = free
    if lost.any():
        table.note(WRITE_OFFS_LEFT_OUT(rows=int(lost.sum())))
        table.keep(~lost)


def _usable(table: Table, cells: dict[str, Cells[Parsed]]) -> Mask:
    """Reports the other rows, each for its first fault."""
    bad = table.is_broken()
    for row in np.flatnonzero(bad).tolist():
        table.error(row, WHOLE_ROW, table.broken[int(table.rows[row])][1])
    for role, each in cells.items():
        if role in _TITLES:
            blank = Unreadable(_BLANK_SALES_CELL(title=_TITLES[role]))
            each = Cells([blank if value is None else value for value in each.values], each.codes)
        rows = faulty(each) & ~bad
        table.errors(rows, role, each, cells["sku"])
        bad |= rows
    return ~bad
