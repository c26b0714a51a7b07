"""Finds a grid's header row, and which table it heads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

from omniplanner.domain.sources import Choices, TableKind
from omniplanner.spreadsheets.reading.formats.grid import Row
from omniplanner.spreadsheets.reading.layouts.accounting_exports import ACCOUNTING_EXPORTS
from omniplanner.spreadsheets.reading.layouts.headers import Headers, Match, fits, match
from omniplanner.spreadsheets.reading.layouts.kit_columns import claim_components
from omniplanner.spreadsheets.reading.layouts.layout import Layout, Rule, Shape
from omniplanner.spreadsheets.reading.layouts.loose_headers import (
    are_dates,
    are_numbers,
    cells_of,
    claim_loosely,
)
from omniplanner.spreadsheets.reading.layouts.magento_exports import MAGENTO_EXPORTS
from omniplanner.spreadsheets.reading.layouts.marketplace_exports import MARKETPLACE_EXPORTS
from omniplanner.spreadsheets.reading.layouts.own_sales import FACTOR, LEDGER, OWN_SALES, PERIOD_LAYOUTS
from omniplanner.spreadsheets.reading.layouts.product_exports import INACTIVE, PRODUCT_EXPORTS
from omniplanner.spreadsheets.reading.layouts.sales_exports import SALES_EXPORTS
from omniplanner.spreadsheets.reading.layouts.till_exports import TILL_EXPORTS
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold
from omniplanner.spreadsheets.reading.parsing.values import NO
from omniplanner.spreadsheets.reading.synonyms import (
    ARRIVES,
    BUYER,
    COLUMNS,
    CREATED,
    DATE,
    PURCHASE_ORDER,
    SOLD,
    STOCK,
    SYNONYMS,
    is_known,
)

_SEARCHED_ROWS = 50  # that are not empty
# The first that fits is taken, so those with the more particular marks come first.
_EXPORTS = (
    *TILL_EXPORTS,
    *MAGENTO_EXPORTS,
    *ACCOUNTING_EXPORTS,
    *MARKETPLACE_EXPORTS,
    *SALES_EXPORTS,
    *PRODUCT_EXPORTS,
    *PERIOD_LAYOUTS,
)
_OWN = {kind: Layout(kind.sheet, kind) for kind in TableKind} | {
    TableKind.PRODUCTS: Layout(
        "Products",
        TableKind.PRODUCTS,
        columns={
            "status": "Status|Product status|Item status|Stock status|Statut|Estado|Stato|Artikelstatus",
            "active": "Active|Is active|Enabled|Is enabled|Aktiv|Actif|Activo|Attivo|Actief|Ativo",
            "archived": "Archived|Is archived|Inactive|Is inactive|Disabled|Deleted|Is deleted|Archiviert|"
            "Inaktiv|Archivé|Archivado",
            "tracked": "Track inventory|Track stock|Track quantity|Tracked|Inventory tracked|Manage stock|"
            "Maintain stock|Bestandsführung",
            "site": "Branch|Outlet|Store|Store name|Shop|Site|Filiale|Magasin|Tienda|Sucursal|Negozio|"
            "Vestiging",
            "place": "Warehouse|Place|Stock location|Storage|Storage location|Area|Zone|Room|Depot|Almacén",
            "batch": "Batch|Batch no|Batch number|Lot|Lot no|Lot number|Serial number|Charge|Lote|Lotto|Partij",
        },
        leave_out=INACTIVE,
        untracked=Rule("tracked", NO),
    ),
    TableKind.SALES: OWN_SALES,
    TableKind.ORDERS: Layout(
        "Open orders",
        TableKind.ORDERS,
        columns={
            "status": "Status|Order status|PO status|Line status|Bestellstatus|Statut|Estado|Stato|Situação|"
            "Durum|Статус|状态|ステータス|State",
            "received": "Received|Quantity received|Qty received|Received quantity|Received qty|Delivered",
            "factor": FACTOR,
            "pack": f"Case pack|{SYNONYMS['case_pack']}",
        },
        # `contents/order_statuses.py` has put each status into one of these words.
        leave_out=(
            Rule("status", "cancelled", "cancelled"),
            Rule("status", "received", "received"),
            Rule("status", "draft", "not placed"),
        ),
    ),
    TableKind.EVENTS: Layout("Events", TableKind.EVENTS, columns={"scope": "Brand|Style|Collection|Tag|Tags"}),
}
_IDENTITY = ("sku", "name", "item", "items", "section")
# One of each of these roles must have a column. The first of each is what a message names.
_NEEDS = {
    TableKind.PRODUCTS: (_IDENTITY,),
    TableKind.SUPPLIERS: (("supplier",),),
    TableKind.SETTINGS: (("setting",), ("value",)),
    TableKind.ORDERS: (_IDENTITY, ("quantity",), ("arrives",)),
    TableKind.EVENTS: (("start",), ("store_factor", "online_factor", "supplier_closed")),
    TableKind.KITS: (("kit",), _IDENTITY),
    TableKind.SUPPLIER_LIST: (
        (*_IDENTITY, "supplier_sku"),
        ("cost", "case_cost", "case_pack", "minimum_order"),
    ),
    TableKind.EXPIRIES: (_IDENTITY, ("quantity",), ("expires",)),
    TableKind.SALES: (("date",), _IDENTITY, ("units", "store_units", "items")),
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
_USUAL_STOCK = 5
_SPREAD_DAYS = 10
_ONLY_SUPPLIERS = ("minimum_order_value", "delivery_fee", "address", "email", "account_number", "terms")
_ONLY_PRODUCTS = ("lead_time", "delivery_days", "store_demand", "online_demand", "order_days", "shelf_capacity")


@dataclass(frozen=True)
class Recognised:
    """What a grid was taken for: where its header row is, and which columns that gives."""

    row: int  # the header's index
    match: Match
    beside: "Recognised | None" = None  # the sales in the same rows as these products

    @property
    def kind(self) -> TableKind:
        return self.match.layout.kind

    @property
    def lacking(self) -> list[str]:
        """The titles of the columns that it cannot be read without."""
        return _lacking(self.match)

    @property
    def merit(self) -> tuple[int, bool]:
        made = self.match
        return len(made.columns) + len(made.located) + 2 * len(
            made.chosen & set(made.columns)
        ), not self.lacking


def recognise(head: Sequence[Row], choices: Choices, kind: TableKind | None) -> Recognised | None:
    """The row with the most known headers, or None for an empty grid. `kind` is what it is known to hold."""
    best = None
    for index, headers in _candidates(head, choices):
        if best and _is_plain_header(best) and index > best.row + 1:
            break
        found = Recognised(index, _match(headers, head[index + 1 : index + 1 + _SEARCHED_ROWS], choices, kind))
        # A row of data that happens to hold a header's word must not beat the header above it.
        if best is None or (not found.lacking, found.merit) > (not best.lacking, best.merit):
            best = found
        if _is_plain_header(found) and not _continues(head, index):
            break
    return best


def _is_plain_header(found: Recognised) -> bool:
    return len(found.match.columns) >= 5 and not found.lacking


def _candidates(head: Sequence[Row], choices: Choices) -> Iterator[tuple[int, Headers]]:
    if choices.header_row is None:
        indices = _likely_rows(head, {fold(header) for header in choices.columns.values()} - {""})
    else:
        indices = [choices.header_row - 1] if 0 < choices.header_row <= len(head) else []
    for index in indices:
        yield index, Headers([clean(cell) for cell in head[index]])
        if index and (stacked := _stacked(head[index - 1], head[index])):
            yield index, Headers(stacked)


def _likely_rows(head: Sequence[Row], chosen: set[str]) -> list[int]:
    """Those with a known header, and the widest row of text near the top."""
    filled = list(islice((index for index, row in enumerate(head) if any(map(clean, row))), _SEARCHED_ROWS))
    widths = {index: sum(isinstance(cell, str) and cell != "" for cell in head[index]) for index in filled[:10]}
    known = [
        index
        for index in filled
        if any(is_known(cell) or (chosen and fold(cell) in chosen) for cell in head[index])
        or (index < 10 and _continues(head, index - 1))
    ]
    return sorted({*known, *([max(widths, key=widths.__getitem__)] if widths else [])})


def _continues(head: Sequence[Row], index: int) -> bool:
    """Whether the next row holds headers too."""
    if not 0 < index + 1 < len(head):
        return False
    return sum(map(is_known, head[index + 1])) > 1 or bool(
        _stacked(head[index], head[index + 1], only_joined=True)
    )


def _stacked(upper: Row, lower: Row, only_joined: bool = False) -> list[str] | None:
    """Two rows as one, where cells were merged: `Demand` above `Store` and `Online`, or `SKU` above nothing."""
    texts, spanning, joined, raised = [], "", False, False
    for above, below in zip_longest(map(clean, upper), map(clean, lower), fillvalue=""):
        spanning = above or spanning
        both = (f"{spanning} {below}", f"{below} {spanning}") if spanning and below else ()
        text = next(filter(is_known, both), None)
        joined |= text is not None
        raised |= not below and is_known(above)
        texts.append(text or below or above)
    under = sum(map(is_known, lower))
    return texts if joined or (raised and under > 1 and not only_joined) else None


def _match(headers: Headers, rows: Sequence[Row], choices: Choices, kind: TableKind | None) -> Match:
    for layout in _EXPORTS:
        if kind in (None, layout.kind):
            found = layout.finder(headers.texts, rows) if layout.finder else None
            if found or fits(layout, headers):
                return match(layout, headers, choices.columns, found)
    if kind in (None, TableKind.SALES) and fits(LEDGER, headers):
        ledger = match(LEDGER, headers, choices.columns)
        if kind or not headers.has(STOCK) or _come_again(ledger, rows):  # else it is a stock list
            return ledger
    own = {each: match(_OWN[each], headers, choices.columns) for each in ([kind] if kind else _OWN)}
    for made in own.values():
        claim_loosely(made, rows)
    has_parts = TableKind.KITS in own and claim_components(own[TableKind.KITS], rows)
    return own[kind or _kind_of(headers, own, rows, has_parts)]


def _kind_of(headers: Headers, own: dict[TableKind, Match], rows: Sequence[Row], has_parts: bool) -> TableKind:
    possible = {kind for kind, made in own.items() if not _lacking(made)}
    products, sales = own[TableKind.PRODUCTS], own[TableKind.SALES]
    described = len(products.columns.keys() - _INCIDENTAL)
    if TableKind.EVENTS in possible:
        return TableKind.EVENTS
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
        # A catalogue may name what a product is made of, but has each product once.
        names = cells_of(rows, kits.columns["kit"])
        if not products.has("price") or len(set(names)) < len(names):
            return TableKind.KITS
    if TableKind.KITS in possible and kits.has("quantity") and only_kits and not other:
        return TableKind.KITS
    # A stock list may have dates too, so only a table with nothing else, under our own title, is Expiries.
    only_dates = len(own[TableKind.EXPIRIES].columns) == sum(map(bool, headers.texts))
    if TableKind.EXPIRIES in possible and only_dates and headers.has("Expires") and not headers.has(STOCK):
        return TableKind.EXPIRIES
    orders = own[TableKind.ORDERS]
    awaited = _has_arrivals(orders, sales) or "arrives" in orders.chosen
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
    if headers.has(PURCHASE_ORDER) and orders.has("quantity") and TableKind.SALES not in possible:
        return TableKind.ORDERS  # its dates may yet show when they arrive
    # A dated list that lacks a column is told so, rather than read as a list of products.
    dated = sales.has("date") and (headers.has(SOLD) or described <= 1)
    return TableKind.SALES if dated and TableKind.SALES not in possible else TableKind.PRODUCTS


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
    return sales.headers.has(STOCK) and not products.has(*_ONLY_PRODUCTS) and _come_again(sales, rows)


def _come_again(sales: Match, rows: Sequence[Row]) -> bool:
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
    is_record = sales.columns["date"] in headers.find(CREATED) or len(dated) > 1
    # A day's totals have one date, and over many days some product would have sold twice.
    days = {clean(cell)[:10] for cell in cells_of(rows, sales.columns["date"])}
    described = products.has("price", "category", "supplier", "active") or headers.has(_OF_A_CATALOGUE)
    return described and are_stocks and (is_record or len(days) >= _SPREAD_DAYS or headers.has(_OF_A_CATALOGUE))


def _lacking(made: Match) -> list[str]:
    kind = made.layout.kind
    implied = {*_IMPLIED[made.shape], *(["units"] if made.layout.row_per_unit else [])}
    needs = (roles for roles in _NEEDS[kind] if roles[0] not in implied)
    return [COLUMNS[kind][roles[0]].title for roles in needs if not made.has(*roles)]
