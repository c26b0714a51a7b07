"""How each shop takes a stock count: which column of its export to fill in, and what else must hold."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from omniplanner.domain.problems import Finding, ProblemKind, UserError
from omniplanner.spreadsheets.documents.shop_export import ExportRow, ShopExport, number_in

_WRONG_EXPORT = ProblemKind(
    "upload_wrong_export", "Not an export that takes stock", "This file cannot be filled in with stock. {cure}"
)
_COLUMN_MISSING = ProblemKind(
    "upload_column_missing", "The export lacks a column", "This export has no {column}{why}. {cure}"
)
_RESERVED_UNKNOWN = ProblemKind(
    "upload_reserved_unknown",
    "Reserved units unknown",
    "The export does not say how many units are reserved for open orders, so the shop will offer that many "
    "fewer. Export it with {column}.",
)
_OTHER_LOCATIONS = ProblemKind(
    "upload_has_other_locations",
    "The file holds other locations' stock",
    "The import also sets the other locations to the export's figures, so use an export made just now.",
)
_SQUARE_NEW = (
    "New Quantity *|Nouvelle quantité *|Nouveau stock *|Nueva cantidad *|Cantidad nueva *|新しい数量 *"
)


@dataclass
class Filled:
    """The file to upload."""

    headers: Sequence[str]
    rows: list[list[str]]
    warnings: list[Finding] = field(default_factory=list)


Counts = Sequence[tuple[Sequence[ExportRow], float]]  # each product's rows, and the units that it may sell


@dataclass(frozen=True)
class StockLayout:
    shop: str
    export: str  # how to get the right export
    upload: str  # where to upload the file
    fill: Callable[[ShopExport, Counts], Filled]
    endings: tuple[str, ...] = (".csv",)
    copies_rows: bool = True  # the import also takes in prices, names and the like
    most_bytes: int | None = None


def layout_of(export: ShopExport) -> StockLayout:
    """Raises `UserError` for a file that no shop would take back."""
    if export.layout in _LAYOUTS:
        return _LAYOUTS[export.layout]
    same_shop = next((each for each in _LAYOUTS.values() if each.shop == export.shop), None)
    shops = ", ".join(dict.fromkeys(each.shop for each in _LAYOUTS.values()))
    cure = same_shop.export if same_shop else f"Choose the web shop's own export, from one of: {shops}."
    raise UserError(_WRONG_EXPORT(cure=cure), export.path.name)


def _lacks(export: ShopExport, column: str, why: str = "") -> UserError:
    return UserError(_COLUMN_MISSING(column=column, why=why, cure=layout_of(export).export), export.path.name)


def _figure(units: float) -> str:
    return f"{units:.3f}".rstrip("0").removesuffix(".")


def _with(row: ExportRow, column: int, units: float) -> list[str]:
    return [*row.cells[:column], _figure(units), *row.cells[column + 1 :]]


def _reserved(
    export: ShopExport, parts: Sequence[str], whole: str, free: str
) -> Callable[[ExportRow], float] | None:
    """A row's units that are there but not for sale: its `parts` added up, or else `whole` less `free`."""
    columns = [at for listing in parts if (at := export.column(listing)) is not None]
    total, available = export.column(whole), export.column(free)
    if len(columns) < len(parts) and total is not None and available is not None:
        return lambda row: (number_in(row.cells[total]) or 0) - (number_in(row.cells[available]) or 0)
    return (lambda row: sum(number_in(row.cells[at]) or 0 for at in columns)) if columns else None


def _shopify(export: ShopExport, counts: Counts) -> Filled:
    column = export.column("On hand (new)|On hand")
    if column is None:
        raise _lacks(export, "column On hand (new)")
    held = ("Committed (not editable)|Committed", "Unavailable (not editable)|Unavailable")
    reserved = _reserved(export, held, "On hand (current)|On hand", "Available (not editable)|Available")
    rows = [_with(row, column, units + (reserved(row) if reserved else 0)) for (row,), units in counts]
    return Filled(export.headers, rows, [] if reserved else [_RESERVED_UNKNOWN(column="all states")])


def _square(export: ShopExport, counts: Counts) -> Filled:
    column = export.located(_SQUARE_NEW).get(export.location or "")
    following = export.stock_column + 1
    # In every language it follows the current quantity, names the location, and is empty.
    if column is None and following < len(export.headers):
        named = export.location and export.location in export.headers[following]
        column = following if named and not any(row.cells[following] for row in export.rows) else None
    if column is None:
        raise _lacks(export, f"column New Quantity {export.location or ''}".strip())
    if export.column("Token|Jeton|トークン") is None:
        raise _lacks(export, "column Token", ", without which Square would add each item again")
    return Filled(export.headers, [_with(row, column, units) for (row,), units in counts])


def _in_place(export: ShopExport, counts: Counts) -> Filled:
    rows = [_with(row, export.stock_column, units) for (row,), units in counts]
    return Filled(export.headers, rows, [_OTHER_LOCATIONS()] if len(export.locations) > 1 else [])


def _lightspeed(export: ShopExport, counts: Counts) -> Filled:
    if export.column("id") is None:
        raise _lacks(export, "column id", ", by which Lightspeed knows a product")
    return _in_place(export, counts)


def _loyverse(export: ShopExport, counts: Counts) -> Filled:
    """An item's variants stay together, since only the first row has its name and options."""
    filled = _in_place(export, counts)
    changed = {row.number: cells for ((row,), _), cells in zip(counts, filled.rows, strict=True)}
    items = {row.group for (row,), _ in counts} - {""}
    kept = (row for row in export.rows if row.number in changed or row.group in items)
    filled.rows = [changed.get(row.number, list(row.cells)) for row in kept]
    return filled


def _woocommerce(export: ShopExport, counts: Counts) -> Filled:
    """Only two columns, so that the import can change nothing else. English headers work in any language."""
    skus = [row.sku for (row,), _ in counts]
    if all(re.match(r"\w", sku) for sku in skus) and len(set(skus)) == len(skus):
        return Filled(("SKU", "Stock"), [[row.sku, _figure(units)] for (row,), units in counts])
    column = export.column("ID") or 0
    if not all(row.cells[column].isdigit() for (row,), _ in counts):
        raise _lacks(export, "column ID", ", which a product without a SKU needs")
    return Filled(("ID", "Stock"), [[row.cells[column], _figure(units)] for (row,), units in counts])


def _odoo(export: ShopExport, counts: Counts) -> Filled:
    column = export.column("External ID|ID esterno|Externe ID|ID externe|ID externo|id")
    ids = [] if column is None else [row.cells[column].strip() for rows, _ in counts for row in rows]
    if not ids or not all(ids):
        raise _lacks(export, "ID for each stock line", ", and Odoo would add the count to its stock instead")
    reserved = _reserved(
        export,
        ["Reserved Quantity|reserved_quantity|Reserved"],
        "On Hand Quantity|Inventoried Quantity|inventory_quantity_auto_apply|Quantity",
        "Available Quantity|available_quantity",
    )
    figures = []
    for rows, units in counts:
        held = [reserved(row) if reserved else 0.0 for row in rows]
        # Each lot or bin keeps what it has, as far as the units reach. The first takes any that are over.
        shares: list[float] = []
        for row in rows:
            shares.append(min(units, max(0.0, _free(export, row, held[len(shares)]))))
            units -= shares[-1]
        shares[0] += units
        figures += [_figure(share + more) for share, more in zip(shares, held, strict=True)]
    # Under `id`, Odoo would take a database's number for the name of a new line.
    headers = (".id" if all(map(str.isdigit, ids)) else "id", "inventory_quantity")
    warnings = [] if reserved else [_RESERVED_UNKNOWN(column="Reserved Quantity")]
    return Filled(headers, [list(pair) for pair in zip(ids, figures, strict=True)], warnings)


def _free(export: ShopExport, row: ExportRow, reserved: float) -> float:
    only_free = export.stock_column == export.column("Available Quantity|available_quantity")
    return (number_in(row.cells[export.stock_column]) or 0) - (0 if only_free else reserved)


_SHOPIFY = (
    "Shopify",
    "In Shopify, export from Products > Inventory, with all states.",
    "In Shopify, go to Products > Inventory > Import.",
)
_LAYOUTS = {
    "Shopify inventory": StockLayout(*_SHOPIFY, _shopify, copies_rows=False, most_bytes=15_000_000),
    "Shopify inventory by location": StockLayout(
        *_SHOPIFY, _in_place, copies_rows=False, most_bytes=15_000_000
    ),
    "Square items": StockLayout(
        "Square",
        "In Square, export from Items > Item library > Actions > Export library.",
        "In Square, go to Items > Item library > Actions > Import library. Choose Modify item library: "
        "Replace would delete your other items.",
        _square,
        (".csv", ".xlsx"),
    ),
    "WooCommerce products": StockLayout(
        "WooCommerce",
        "In WooCommerce, export all columns from Products > Export.",
        "In WooCommerce, go to Products > Import, and tick “Update existing products”.",
        _woocommerce,
        copies_rows=False,
    ),
    "Loyverse items": StockLayout(
        "Loyverse",
        "In Loyverse's Back Office, export from Items > Item list.",
        "In Loyverse's Back Office, go to Items > Item list > Import.",
        _loyverse,
    ),
    "Lightspeed products": StockLayout(
        "Lightspeed",
        "In Lightspeed X-Series, export from Catalog > Products. R-Series cannot import stock.",
        "In Lightspeed X-Series, go to Catalog > Products > Import.",
        _lightspeed,
        (".csv", ".xlsx"),
    ),
    "Odoo inventory": StockLayout(
        "Odoo",
        "In Odoo, export the lines of Inventory > Operations > Physical Inventory with “I want to update data” "
        "ticked, and with Product, Location, Quantity and Reserved Quantity.",
        "In Odoo, go to Inventory > Operations > Physical Inventory > Import records, then press Apply all.",
        _odoo,
        (".csv", ".xlsx"),
        copies_rows=False,
    ),
}
