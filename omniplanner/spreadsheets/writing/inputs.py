"""A store's inputs as the tables that import reads. Each value stays in the layer that it was given in."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.batches import shelf_lives
from omniplanner.domain.columns import (
    DEFAULT_COLUMNS,
    PRODUCT_COLUMNS,
    SALES_COLUMNS,
    SITE_COLUMNS,
    Column,
    Kind,
    Value,
)
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.layers import Layers
from omniplanner.domain.network import proposals
from omniplanner.domain.offers import FROM_QUANTITY, offer_of
from omniplanner.domain.sales import Sales
from omniplanner.domain.sales_totals import as_recorded
from omniplanner.domain.site import Site
from omniplanner.domain.sources import TableKind
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.writing.explanation import if_blank
from omniplanner.spreadsheets.writing.sites import SITE, by_site
from omniplanner.spreadsheets.writing.table import Field, OutputTable, Plain, Row, Style, Styled
from omniplanner.spreadsheets.writing.text import digits

UNREADABLE = "#VALUE!"  # stands for a cell that was refused; a blank would come back as a default

_STYLES = {
    Kind.MONEY: Style.UNIT_MONEY,
    Kind.NUMBER: Style.NUMBER,
    Kind.COUNT: Style.COUNT,
    Kind.DAYS: Style.COUNT,
    Kind.RATE: Style.RATE,
    Kind.DATE: Style.DATE,
}
# Offered even while blank. Any other column appears once it has a value.
_USUAL_FOR_SUPPLIERS = (
    *("minimum_order_value", "lead_time", "order_days", "order_every", "next_order"),
    *("case_pack", "order_cost", "shipping_cost", "assumed_margin", "delivery_fee", "free_delivery_from"),
    "minimum_per_style",
    *(
        "delivery_days",
        "address",
        "email",
        "account_number",
        "terms",
        "order_note",
        "currency",
        "exchange_rate",
    ),
)
_USUAL_FOR_THE_STORE = (
    *("lead_time", "order_days", "tax_in_price", "shipping_cost", "assumed_margin"),
    *("shelf_holding_rate", "backroom_holding_rate", "store_pattern", "online_pattern"),
    *("delivery_days", "country", "time_zone", "store_name", "address", "currency"),
    *("leftover_value", "monthly_budget"),
)
_IN_STOCK = {1: "yes", 0: "no", -1: None}
_BATCH = 50_000

_TERMS = {
    "cost": Style.UNIT_MONEY,
    "case_pack": Style.NUMBER,
    "minimum_order": Style.NUMBER,
    "supplier_sku": Style.TEXT,
    "lead_time": Style.COUNT,
    "landed_cost": Style.RATE,
}


def input_tables(store: Store) -> list[OutputTable]:
    """Every input sheet but Sales."""
    shops = {name: store.at(name) for name in store.site_names}
    kits = [(each.kit, each.sku, each.quantity) for each in store.catalogue.kit_parts]
    return [
        _products_table(store, shops),
        _suppliers_table(store.catalogue.suppliers),
        _settings_table(store.catalogue.settings_in_force),
        *([_sites_table(store), _transfers_table(store)] if store.is_chain else []),
        _of_sites({name: _orders_table(shop.site) for name, shop in shops.items()}),
        _events_table(store),
        _of_sites({name: _expiries_table(shop) for name, shop in shops.items()}),
        input_table(TableKind.KITS, kits),
    ]


def input_table(kind: TableKind, rows: Iterable[Row]) -> OutputTable:
    return OutputTable(kind.sheet, fields(kind.columns.values()), rows)


def _of_sites(tables: Mapping[str, OutputTable]) -> OutputTable:
    return by_site(tables) if len(tables) > 1 else next(iter(tables.values()))


def listed_sites(store: Store, sku: str) -> list[str]:
    """The sites that have a row for a product, or else all."""
    return [site.name for site in store.sites if sku in site.products] or list(store.site_names)


def _products_table(store: Store, shops: Mapping[str, Store]) -> OutputTable:
    rows = (
        [*[name] * store.is_chain, *product_cells(sku, shops[name].products[sku]).values()]
        for sku in store.products
        for name in listed_sites(store, sku)
    )
    columns = [*[SITE] * store.is_chain, *fields(PRODUCT_COLUMNS.values())]
    return OutputTable("Products", columns, rows, size=len(store.products) * len(shops))


def _orders_table(site: Site) -> OutputTable:
    rows = [(order.sku, order.quantity, order.arrives) for order in site.orders if not order.source]
    return input_table(TableKind.ORDERS, rows)


def _transfers_table(store: Store) -> OutputTable:
    rows = [
        (order.sku, order.source, site.name, order.quantity, order.arrives)
        for site in store.sites
        for order in site.orders
        if order.source
    ]
    return input_table(TableKind.TRANSFERS, rows)


def _sites_table(store: Store) -> OutputTable:
    """With what was proposed, since a blank in a Sites table proposes nothing."""
    proposed = proposals(store)
    every = SITE_COLUMNS | {key: each for key, each in DEFAULT_COLUMNS.items() if key not in SITE_COLUMNS}
    rows = [
        _cells(
            {**proposed[site.name], **site.settings.values, "site": site.name},
            site.settings.faults,
            every,
            "transfer_time",
        )
        for site in store.sites
    ]
    table = OutputTable("Sites", fields(every.values()), [list(row.values()) for row in rows])
    return table.without_blank(*(each.title for key, each in every.items() if key not in SITE_COLUMNS))


def _events_table(store: Store) -> OutputTable:
    rows = [
        (
            *(each.start, each.end, each.sku, each.given("store_factor"), each.given("online_factor")),
            *(each.category or None, each.supplier or None, "yes" if each.supplier_closed else None),
            *(each.discount or None, each.kind or None),
            *[each.site or None] * store.is_chain,
        )
        for each in store.catalogue.events
    ]
    return OutputTable("Events", [*fields(TableKind.EVENTS.columns.values()), *[SITE] * store.is_chain], rows)


def _expiries_table(shop: Store) -> OutputTable:
    site, lives = shop.site, shelf_lives(shop, shop.site.own_batches)
    rows = [
        (sku, each.quantity, each.expires)
        for sku in {**site.expiries, **site.own_batches}
        for each in site.batches(sku, lives.get(sku))
    ]
    return input_table(TableKind.EXPIRIES, rows)


def all_sales_table(store: Store) -> OutputTable:
    return _of_sites({site.name: sales_table(site.sales) for site in store.sites})


def sales_table(sales: Sales | None) -> OutputTable:
    """A row for each product, day and channel with sales, and for each recorded day without any.

    A total is one row, with its last day.
    """
    if sales is None:
        return input_table(TableKind.SALES, ())
    sales = as_recorded(sales)
    absent = [key for key in ("price", "full_price") if getattr(sales, key) is None]
    columns = fields(column for key, column in SALES_COLUMNS.items() if key not in absent)
    if sales.takings is not None:
        takings = "The row's money, where returns or gifts make it differ from Units times Price."
        columns += fields([replace(SALES_COLUMNS["price"], title="Takings", help=takings, lowest=-1e9)])
    if sales.span is not None:
        columns += fields([replace(SALES_COLUMNS["date"], title="Until", help="The last day of a total.")])
    size = len(sales) + np.count_nonzero(_channels_used(sales).all(axis=1))
    return OutputTable("Sales", columns, _sales_rows(sales), size=int(size))


def fields(columns: Iterable[Column]) -> list[Field]:
    return [Field(column.title, _STYLES.get(column.kind, Style.TEXT), column) for column in columns]


def product_cells(sku: str, inputs: Inputs, other_faults: Collection[str] = ()) -> dict[str, Plain]:
    """A product's own values, for every product column."""
    values = {**inputs.values, "sku": sku}
    return _cells(values, [*inputs.faults, *other_faults], PRODUCT_COLUMNS, "on_hand")


def _cells(
    values: Mapping[str, Value], faults: Iterable[str], columns: Mapping[str, Column], vital: str
) -> dict[str, Plain]:
    """A row's cells. A fault that no cell of its own can keep spoils the `vital` one, to stay refused."""
    cells: dict[str, Plain] = dict.fromkeys(columns)
    for key, value in values.items():
        if key in cells:
            cells[key] = _cell(columns[key], value)
    for key in faults:
        if key in cells and key != "sku":
            cells[key] = UNREADABLE
        if key not in cells or columns[key].kind is Kind.TEXT:
            was = columns[vital].show(values.get(vital))
            cells[vital] = f"{UNREADABLE} was {was}" if was else UNREADABLE
    return cells


def _cell(column: Column, value: Value) -> Plain:
    if isinstance(value, tuple):
        return " ".join(map(digits, value)) if column.kind is Kind.PATTERN else column.show(value)
    if column.kind is Kind.RATE and isinstance(value, int | float) and value >= 1:
        return f"{value * 100:.15g}%"  # import could take a bare 4 for 4%
    return column.show(value) if isinstance(value, bool) else value


def _shown(usual: tuple[str, ...], rows: Collection[Mapping[str, Plain]]) -> list[Column]:
    used = [key for key in DEFAULT_COLUMNS if any(row[key] is not None for row in rows)]
    return [DEFAULT_COLUMNS[key] for key in dict.fromkeys((*usual, *used))]


def _default_cells(inputs: Inputs) -> dict[str, Plain]:
    # No product has a minimum order value of its own, so a fault there holds back all that it concerns.
    return _cells(inputs.values, inputs.faults, DEFAULT_COLUMNS, "minimum_order_value")


def _suppliers_table(suppliers: Mapping[str, Inputs]) -> OutputTable:
    rows = [_default_cells(inputs) | {"supplier": name} for name, inputs in suppliers.items()]
    columns = _shown(("supplier", *_USUAL_FOR_SUPPLIERS), rows)
    columns[0] = replace(columns[0], help="The supplier's name, as under Products.", blank="required")
    return OutputTable("Suppliers", fields(columns), [[row[column.key] for column in columns] for row in rows])


def _settings_table(settings: Inputs) -> OutputTable:
    cells = _default_cells(settings)
    rows = [
        (
            column.title,
            Styled(cells[column.key], _STYLES.get(column.kind, Style.TEXT), column),
            f"{column.help} If blank: {if_blank(column)}.",
        )
        for column in _shown(_USUAL_FOR_THE_STORE, [cells])
    ]
    return OutputTable(
        "Settings", [Field("Setting"), Field("Value", width=16), Field("Notes", Style.PROSE)], rows
    )


def _channels_used(sales: Sales) -> NDArray[np.bool_]:
    """By entry, whether the store has units or money, and whether online has."""
    used: NDArray[np.bool_] = np.column_stack([sales.store, sales.online]) != 0
    return used if sales.takings is None else used | (np.abs(sales.takings) > 0)


def _sales_rows(sales: Sales) -> Iterator[Row]:
    arrays: tuple[NDArray[Any], ...] = (
        sales.product,
        sales.day,
        sales.store,
        sales.online,
        sales.in_stock,
        sales.spans,
        _channels_used(sales),
        np.empty((len(sales), 2, 0)) if sales.takings is None else sales.takings.round(8)[:, :, None],
    )
    priced = [each for each in (sales.price, sales.full_price) if each is not None]
    for start in range(0, len(sales), _BATCH):
        batch = [array[start : start + _BATCH].tolist() for array in (*arrays, *priced)]
        for product, ordinal, store, online, in_stock, span, used, takings, *prices in zip(*batch, strict=True):
            day, sku = date.fromordinal(ordinal), sales.skus[product]
            until = () if sales.span is None else (date.fromordinal(ordinal + span - 1) if span > 1 else None,)
            for at, (units, channel) in enumerate(((store, "store"), (online, "online"))):
                if used[at] or not (at or used[1]):
                    money = [None if math.isnan(each) else each for each in prices + takings[at]]
                    yield day, sku, units, channel, _IN_STOCK[in_stock], *money, *until


def offer_tables(store: Store) -> list[OutputTable]:
    """None for a store without offers."""
    if not store.catalogue.offers:
        return []
    fields = [Field("SKU"), Field("Supplier"), Field(FROM_QUANTITY.title, Style.NUMBER)]
    fields += [Field(PRODUCT_COLUMNS[key].title, style) for key, style in _TERMS.items()]
    return [OutputTable("Supplier prices", fields, list(_rows(store)))]


def _rows(store: Store) -> Iterator[Row]:
    layers = Layers(store)
    for sku, offers in store.catalogue.offers.items():
        supplier = layers.supplier_name(sku)
        own = offer_of(offers, supplier) or offer_of(offers, store.products[sku].read.get("supplier"))
        for offer in offers:
            name = (supplier if offer is own else offer.supplier) or None
            if offer is not own:  # its own terms are under Products
                terms = map({**offer.terms.read, **offer.terms.typed}.get, _TERMS)
                yield (
                    sku,
                    name,
                    None,
                    *(each if isinstance(each, str | int | float) else None for each in terms),
                )
            for quantity, cost in offer.breaks:
                yield sku, name, quantity, cost, *[None] * (len(_TERMS) - 1)
