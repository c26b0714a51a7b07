"""Which kind of table some headers and their first rows make, and the columns that each kind needs."""

import re
from collections.abc import Sequence

from omniplanner.domain.columns import SITE_COLUMNS
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.formats.grid import Row
from omniplanner.spreadsheets.reading.layouts.headers import Headers, Match
from omniplanner.spreadsheets.reading.layouts.layout import Shape
from omniplanner.spreadsheets.reading.layouts.loose_headers import are_dates, are_numbers, cells_of
from omniplanner.spreadsheets.reading.layouts.price_breaks import break_columns
from omniplanner.spreadsheets.reading.layouts.unnamed_columns import named_arrivals
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold
from omniplanner.spreadsheets.reading.synonyms import (
    ARRIVES,
    BUYER,
    COLUMNS,
    CREATED,
    DATE,
    ORDERED,
    PURCHASE_ORDER,
    QUANTITY,
    SOLD,
    STOCK,
)

_IDENTITY = ("sku", "name", "item", "items", "section")
# One of each of these roles must have a column. The first of each is what a message names.
_NEEDS = {
    TableKind.PRODUCTS: (_IDENTITY,),
    TableKind.SUPPLIERS: (("supplier",),),
    TableKind.SETTINGS: (("setting",), ("value",)),
    TableKind.ORDERS: (_IDENTITY, ("quantity",), ("arrives",)),
    TableKind.EVENTS: (("start",), ("store_factor", "online_factor", "supplier_closed", "discount", "kind")),
    TableKind.KITS: (("kit",), _IDENTITY),
    TableKind.SUPPLIER_LIST: (
        (*_IDENTITY, "supplier_sku"),
        ("cost", "case_cost", "case_pack", "minimum_order"),
    ),
    TableKind.EXPIRIES: (_IDENTITY, ("quantity",), ("expires",)),
    TableKind.SALES: (("date",), _IDENTITY, ("units", "store_units", "items")),
    TableKind.SITES: (("site",),),
    TableKind.TRANSFERS: (_IDENTITY, ("source",), ("destination",), ("quantity",), ("arrives",)),
}
_IMPLIED = {
    Shape.ROWS: (),
    Shape.COLUMN_PER_PERIOD: ("date", "units"),
    Shape.COLUMN_PER_PRODUCT: ("sku",),
    Shape.ONE_TOTAL: ("date",),
}
# Other tables have such columns as often as a list of products does.
_INCIDENTAL = {
    "status",
    "active",
    "archived",
    "tracked",
    "created",
    "site",
    "place",
    "batch",
    "unit",
    "barcode",
    "available",
    "expires",
}
_OF_A_CATALOGUE = "Is in stock|Stock status|Reorder point|Reorder level|Min qty|Visibility|Published|URL key"
_NAMING = {"sku", "name", "supplier", "barcode"}
_USUAL_STOCK = 5
_SPREAD_DAYS = 10
_ONLY_SUPPLIERS = ("minimum_order_value", "delivery_fee", "address", "email", "account_number", "terms")
_ONLY_PRODUCTS = ("lead_time", "delivery_days", "store_demand", "online_demand", "order_days", "shelf_capacity")


def kind_of(headers: Headers, own: dict[TableKind, Match], rows: Sequence[Row], has_parts: bool) -> TableKind:
    possible = {kind for kind, made in own.items() if not lacking_columns(made)}
    products, sales = own[TableKind.PRODUCTS], own[TableKind.SALES]
    described = len(products.columns.keys() - _INCIDENTAL)
    # A price list or a report of sales may have a first day and a discount too.
    events = own[TableKind.EVENTS]
    if not events.has("store_factor", "online_factor", "supplier_closed") and (
        products.has("cost", "on_hand", "lead_time")
        or sales.has("units", "store_units", "items")
        or (products.has("price") and not events.has("end"))
    ):
        possible.discard(TableKind.EVENTS)
    if TableKind.EVENTS in possible:
        return TableKind.EVENTS
    if _are_transfers(own[TableKind.TRANSFERS], rows):
        return TableKind.TRANSFERS
    if TableKind.SITES in possible and _are_sites(own[TableKind.SITES], products):
        return TableKind.SITES
    if (
        TableKind.SUPPLIER_LIST in possible
        and not sales.has("date")
        and _has_breaks(own[TableKind.SUPPLIER_LIST], rows)
    ):
        return TableKind.SUPPLIER_LIST
    if TableKind.SETTINGS in possible and headers.has("Setting|Settings|Parameter|Key"):
        return TableKind.SETTINGS
    if TableKind.SUPPLIERS in possible and not products.has("sku", "on_hand", "price"):
        named = products.has("name") and not own[TableKind.SUPPLIERS].has(*_ONLY_SUPPLIERS)
        return TableKind.PRODUCTS if named else TableKind.SUPPLIERS
    kits = own[TableKind.KITS]
    of_variants = headers.has("Parent|Parent SKU") and headers.has("SKU")
    only_kits = headers.has("Kit|Kit SKU|Bundle SKU") or (
        len(kits.columns) == len(headers.texts) and not of_variants
    )
    other = products.has("price", "batch") or headers.has(STOCK) or sales.has("date")
    is_dated_sale = sales.has("date") and sales.columns["date"] not in headers.find(CREATED)
    if has_parts and kits.has("quantity") and not headers.has(STOCK) and not is_dated_sale:
        # A catalogue may say what a product is made of, but has each product once, and no code for that.
        names = cells_of(rows, kits.columns["kit"])
        is_coded = "sku" in fold(headers.texts[kits.columns["sku"]]) or not products.has("sku", "name")
        if is_coded or not products.has("price", "cost") or len(set(names)) < len(names):
            return TableKind.KITS
    if TableKind.KITS in possible and kits.has("quantity") and only_kits and not other:
        return TableKind.KITS
    # A stock list may have dates too, so only a table with nothing else, under our own title, is Expiries.
    only_dates = len(own[TableKind.EXPIRIES].columns) == sum(map(bool, headers.texts))
    if TableKind.EXPIRIES in possible and only_dates and headers.has("Expires") and not headers.has(STOCK):
        return TableKind.EXPIRIES
    orders = own[TableKind.ORDERS]
    awaited = _has_arrivals(orders, sales) or "arrives" in orders.chosen
    if not awaited and _awaits_goods(orders, products, sales, rows):
        return TableKind.ORDERS
    ordered = TableKind.ORDERS in possible and awaited and not sales.has("channel")
    if TableKind.SALES in possible and not ordered and (headers.has(SOLD) or sales.chosen & {"date", "units"}):
        return TableKind.SALES
    if (
        TableKind.SALES in possible
        and not ordered
        and not products.chosen
        and _is_journal(products, sales, rows)
    ):
        return TableKind.SALES
    if headers.has(STOCK) or "on_hand" in products.chosen or products.has(*_ONLY_PRODUCTS):
        return TableKind.PRODUCTS
    if ordered or (awaited and described <= 1):
        return TableKind.ORDERS
    if TableKind.SALES in possible and not _is_stock_count(products, sales, rows):
        return TableKind.SALES
    is_order = headers.has(PURCHASE_ORDER) or (headers.has(ORDERED) and products.columns.keys() <= _NAMING)
    if is_order and orders.has("quantity") and TableKind.SALES not in possible:
        return TableKind.ORDERS  # its dates may yet show when they arrive
    # A dated list that lacks a column is told so, rather than read as a list of products.
    dated = sales.has("date") and (headers.has(SOLD) or described <= 1)
    return TableKind.SALES if dated and TableKind.SALES not in possible else TableKind.PRODUCTS


def _are_transfers(made: Match, rows: Sequence[Row]) -> bool:
    """Quantities with a From and a To that are names, and no dates."""
    if not all(map(made.has, ("source", "destination", "quantity"))) or made.headers.has(f"{STOCK}|{SOLD}"):
        return False
    ends = [cells_of(rows, made.columns[role]) for role in ("source", "destination")]
    is_plain = made.headers.has("From") or (made.has("arrives") and made.headers.has(ARRIVES))
    return is_plain and not any(cells and are_dates(cells) for cells in ends)


def _are_sites(made: Match, products: Match) -> bool:
    if products.has("sku", "on_hand", "price"):
        return False
    is_plain = made.headers.has("Site|Branch") and not products.has("name", "supplier")
    return made.has(*SITE_COLUMNS.keys() - {"site", "address"}) or (is_plain and made.has("address"))


def _has_breaks(prices: Match, rows: Sequence[Row]) -> bool:
    """Whether a table without stock has prices for several quantities of a product."""
    headers = prices.headers
    if headers.has(f"{STOCK}|Store demand|Online demand"):
        return False
    # Bare numbers may as well head weeks or sizes.
    if any(re.search(r"[^\W\d]|\+", headers.texts[each.price]) for each in break_columns(headers.texts)):
        return True
    if not prices.has("cost", "case_cost"):
        return False
    if headers.has("From quantity"):
        return True
    quantity = prices.columns.get("from_quantity", prices.columns.get("minimum_order"))
    name = prices.columns.get("sku", prices.columns.get("name", 0))
    if quantity is None:
        return False
    pairs = {(row[name], row[quantity]) for row in rows if max(name, quantity) < len(row) and row[name]}
    return len({sku for sku, _ in pairs}) < len(pairs) and not headers.has(QUANTITY)


def _awaits_goods(orders: Match, products: Match, sales: Match, rows: Sequence[Row]) -> bool:
    """Ordered quantities with a date such as `Required by`, which is no known header."""
    headers = orders.headers
    if not orders.has("quantity") or headers.has(f"{STOCK}|{SOLD}") or not named_arrivals(orders, rows):
        return False
    if not sales.has("date"):
        return headers.has(f"{PURCHASE_ORDER}|{ORDERED}|{BUYER}")
    is_bought = headers.has(PURCHASE_ORDER) or (headers.has(ORDERED) and products.has("supplier"))
    return is_bought and not headers.has(BUYER)


def _has_arrivals(orders: Match, sales: Match) -> bool:
    """Beside an invoice's date, the Due date is that of its payment."""
    headers, column = orders.headers, orders.columns.get("arrives")
    if column is not None and not headers.has(f"{ARRIVES}|{DATE}"):
        return column != sales.columns.get("date")  # another spelling of one of them
    is_sale = headers.has("Invoice date") and not headers.has("Supplier|Vendor")
    payment = set(headers.find("Due|Due date")) if is_sale else set()
    return not payment.issuperset(headers.find(ARRIVES))


def _is_journal(products: Match, sales: Match, rows: Sequence[Row]) -> bool:
    """Dated quantities beside the stock that they left."""
    if products.columns.get("on_hand") == sales.columns.get("units") or products.has("batch", "expires"):
        return False
    return sales.headers.has(STOCK) and not products.has(*_ONLY_PRODUCTS) and come_again(sales, rows)


def come_again(sales: Match, rows: Sequence[Row]) -> bool:
    """Whether products have rows on several dates, as they do not in a stock list."""
    columns = sales.columns.get("sku", sales.columns.get("name", 0)), sales.columns.get("date", 0)
    dated = {(row[columns[0]], row[columns[1]]) for row in rows if max(columns) < len(row) and row[columns[0]]}
    return 3 * len({name for name, _ in dated}) <= 2 * len(dated) > 0


def _is_stock_count(products: Match, sales: Match, rows: Sequence[Row]) -> bool:
    """A dated list in which no product comes twice, and which has the marks of a catalogue."""
    names = cells_of(rows, products.columns.get("sku", products.columns.get("name", 0)))
    if sales.has("order", "channel") or len(set(names)) < len(names):
        return False
    if products.has("cost") or (products.has("price") and "units" in sales.units):
        return True
    headers = sales.headers
    if not products.has("on_hand") or headers.has(BUYER) or sales.has("amount"):
        return False
    cells = cells_of(rows, products.columns.get("on_hand", 0))
    counts = sorted((each and each.value(".")) or 0 for each in map(take_apart, map(clean, cells)))
    # Nobody sells none, and most lines of a sale are for a few units.
    are_stocks = are_numbers(cells) and (0 in counts or counts[len(counts) // 2] >= _USUAL_STOCK)
    dated = [at for at in range(len(headers.texts)) if are_dates(cells_of(rows[:5], at))]
    described = products.has("price", "category", "supplier", "active") or headers.has(_OF_A_CATALOGUE)
    # A day's totals have one date, and over many days some product would have sold twice.
    is_spread = len({clean(cell)[:10] for cell in cells_of(rows, sales.columns["date"])}) >= _SPREAD_DAYS
    if sales.columns["date"] in headers.find(CREATED):
        # A second date is that of the last change.
        return (described and len(dated) > 1) or (are_stocks and (is_spread or (described and len(names) > 1)))
    return described and are_stocks and (len(dated) > 1 or is_spread or headers.has(_OF_A_CATALOGUE))


def lacking_columns(made: Match) -> list[str]:
    kind = made.layout.kind
    implied = {*_IMPLIED[made.shape], *(["units"] if made.layout.row_per_unit else [])}
    if kind is TableKind.SUPPLIER_LIST and break_columns(made.headers.texts):
        implied.add("cost")
    needs = (roles for roles in _NEEDS[kind] if roles[0] not in implied)
    return [COLUMNS[kind][roles[0]].title for roles in needs if not made.has(*roles)]
