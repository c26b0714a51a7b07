"""One shop, or one site of a chain, from its products and its other tables."""

from collections.abc import Mapping, Sequence

from omniplanner.domain.columns import Value
from omniplanner.domain.layers import supplier_key
from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.sources import TableKind
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.builders.conversions import Conversions
from omniplanner.spreadsheets.reading.builders.inputs import overlaid
from omniplanner.spreadsheets.reading.builders.kits import read_kits
from omniplanner.spreadsheets.reading.builders.orders_and_events import DatedTables, DueDates
from omniplanner.spreadsheets.reading.builders.product_lookup import ProductLookup
from omniplanner.spreadsheets.reading.builders.settings import read_settings, read_suppliers
from omniplanner.spreadsheets.reading.builders.supplier_lists import with_supplier_lists
from omniplanner.spreadsheets.reading.parsing.text import listed
from omniplanner.spreadsheets.reading.table.typed_table import OWED, Table

_UNUSED_SUPPLIERS = ProblemKind(
    "unused_suppliers",
    "Suppliers that no product names",
    "No product has these suppliers, so their values are not used: {suppliers}. Check the spelling.",
)


def build_shop(
    tables: Sequence[Table], catalogue: ProductLookup, base: Store, defaults: Mapping[str, Value], edited: Store
) -> Store:
    """`base` with the products of `catalogue`, and with what the other tables say."""
    of = {kind: [table for table in tables if table.kind is kind] for kind in TableKind}
    suppliers = read_suppliers(of[TableKind.SUPPLIERS], base.catalogue.suppliers)
    settings = overlaid(base.catalogue.settings, read_settings(of[TableKind.SETTINGS]))
    store = _with_defaults(
        base.with_catalogue(products=catalogue.products, suppliers=suppliers, settings=settings), defaults
    )
    offers = {sku: each for sku, each in base.catalogue.offers.items() if sku in store.products}
    store = with_supplier_lists(of[TableKind.SUPPLIER_LIST], store.with_catalogue(offers=offers), edited)
    conversions = Conversions(store, edited)
    kits = read_kits(tables, catalogue, base.catalogue.kits, conversions)
    catalogue = ProductLookup(
        store.products, {*catalogue.left_out, *(part.kit for part in kits), *edited.catalogue.typed_kits}
    )
    dated = DatedTables(catalogue, conversions, DueDates(store, edited))
    orders, events = dated.orders(of[TableKind.ORDERS]), dated.events(of[TableKind.EVENTS])
    orders += dated.transfers(of[TableKind.TRANSFERS])
    if base.site.orders or base.catalogue.events:
        from omniplanner.spreadsheets.reading.builders.overlay import events_over, orders_over

        orders, events = orders_over(base, orders), events_over(base, events)
    expiries = dated.expiries(of[TableKind.EXPIRIES]) if of[TableKind.EXPIRIES] else base.site.expiries
    if batches := {catalogue.find(sku): dates for table in tables for sku, dates in table.batches.items()}:
        listed_apart = expiries if of[TableKind.EXPIRIES] else {}
        expiries = {**expiries, **{sku: dates for sku, dates in batches.items() if sku}, **listed_apart}
    has_orders = any(OWED not in each.fields for each in of[TableKind.ORDERS])
    if not has_orders:  # a list of transfers leaves the suppliers' orders as they are
        moving = tuple(each for each in orders if each.source)
        bought = tuple(each for each in base.site.orders if not each.source)
        orders = bought + moving if of[TableKind.TRANSFERS] else base.site.orders
    store = store.with_catalogue(
        kits=kits, products=dated.products(), events=events if of[TableKind.EVENTS] else base.catalogue.events
    ).with_site(
        orders=orders,
        expiries=expiries,
        promised=base.site.promised if dated.promised is None else dated.promised,
    )
    _report_idle_suppliers(of[TableKind.SUPPLIERS], store, catalogue)
    if not of[TableKind.SALES]:
        return store.with_site_memory(sales_tables=())
    from omniplanner.spreadsheets.reading.builders.sales import with_sales  # slow to import

    return with_sales(store, of[TableKind.SALES], catalogue, conversions)


def _with_defaults(store: Store, defaults: Mapping[str, Value]) -> Store:
    settings = store.catalogue.settings
    for key, value in defaults.items():
        settings = settings.with_typed(key, value)
    return store.with_catalogue(settings=settings)


def _report_idle_suppliers(tables: Sequence[Table], store: Store, catalogue: ProductLookup) -> None:
    if not tables or not catalogue.products:
        return
    named = {
        inputs.values.get("supplier", "") for inputs in (store.catalogue.settings, *store.products.values())
    }
    named |= {each.supplier for offers in store.catalogue.offers.values() for each in offers}
    keys = {supplier_key(str(name)) for name in named}
    if idle := [name for name in store.catalogue.suppliers if supplier_key(name) not in keys]:
        tables[0].warn(_UNUSED_SUPPLIERS(suppliers=listed(idle)))
