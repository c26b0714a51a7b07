"""How each shop takes a stock count: which column of its export to fill in, and what else must hold."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from omniplanner.domain.problems import Finding, ProblemKind, UserError
from omniplanner.spreadsheets.documents.shop_export import ExportRow, ShopExport, number_in_cell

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
_DATABASE_ID = re.compile(r"[\d., ]+")
SQUARE_TOKEN = "Token|Jeton|トークン"
SQUARE_NEW = "New Quantity *|Nouvelle quantité *|Nouveau stock *|Nueva cantidad *|Cantidad nueva *|新しい数量 *"


@dataclass
class Filled:
    """The file to upload."""

    headers: Sequence[str]
    rows: list[list[str]]
    warnings: list[Finding] = field(default_factory=list)
    column: int | None = None  # the one that was filled in, where `rows` are the export's own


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
    takes_fractions: Callable[[ShopExport, ExportRow], bool] = lambda _export, _row: True

    def counts(self, export: ShopExport, counts: Counts) -> Counts:
        """Rounded down where the shop keeps whole numbers, so that it never offers what is not there."""
        return [
            (rows, units if units % 1 and self.takes_fractions(export, rows[0]) else math.floor(units + 1e-9))
            for rows, units in counts
        ]


def layout_of(export: ShopExport) -> StockLayout:
    """Raises `UserError` for a file that no shop would take back."""
    if export.layout in STOCK_LAYOUTS:
        return STOCK_LAYOUTS[export.layout]
    same_shop = next((each for each in STOCK_LAYOUTS.values() if each.shop == export.shop), None)
    shops = ", ".join(dict.fromkeys(each.shop for each in STOCK_LAYOUTS.values()))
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
        return lambda row: (number_in_cell(row.cells[total]) or 0) - (number_in_cell(row.cells[available]) or 0)
    return (lambda row: sum(number_in_cell(row.cells[at]) or 0 for at in columns)) if columns else None


def _shopify(export: ShopExport, counts: Counts) -> Filled:
    column = export.column("On hand (new)|On hand")
    if column is None:
        raise _lacks(export, "column On hand (new)")
    held = ("Committed (not editable)|Committed", "Unavailable (not editable)|Unavailable")
    reserved = _reserved(export, held, "On hand (current)|On hand", "Available (not editable)|Available")
    rows = [_with(row, column, units + (reserved(row) if reserved else 0)) for (row,), units in counts]
    return Filled(export.headers, rows, [] if reserved else [_RESERVED_UNKNOWN(column="all states")])


def _square(export: ShopExport, counts: Counts) -> Filled:
    column = export.located(SQUARE_NEW).get(export.location or "")
    following = export.stock_column + 1
    # In every language it follows the current quantity, names the location, and is empty.
    if column is None and following < len(export.headers):
        named = export.location and export.location in export.headers[following]
        column = following if named and not any(row.cells[following] for row in export.rows) else None
    if column is None:
        raise _lacks(export, f"column New Quantity {export.location or ''}".strip())
    if export.column(SQUARE_TOKEN) is None:
        raise _lacks(export, "column Token", ", without which Square would add each item again")
    return Filled(export.headers, [_with(row, column, units) for (row,), units in counts], column=column)


def _in_place(export: ShopExport, counts: Counts) -> Filled:
    rows = [_with(row, export.stock_column, units) for (row,), units in counts]
    warnings = [_OTHER_LOCATIONS()] if len(export.locations) > 1 else []
    return Filled(export.headers, rows, warnings, export.stock_column)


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
    # A plain number is the database's own ID, which the import does not take.
    if not ids or not all(ids) or any(map(_DATABASE_ID.fullmatch, ids)):
        why = ", and Odoo would add the count to its stock instead"
        raise _lacks(export, "External ID for each stock line", why)
    reserved = _reserved(
        export,
        [
            "Reserved Quantity|reserved_quantity|Reserved|Quantità riservata|Reservierte Menge|"
            "Quantité réservée|Cantidad reservada"
        ],
        "On Hand Quantity|Inventoried Quantity|inventory_quantity_auto_apply|Quantity",
        "Available Quantity|available_quantity",
    )
    figures = []
    for rows, units in counts:
        held = [reserved(row) if reserved else 0.0 for row in rows]
        free = [max(0.0, _free(export, row, more)) for row, more in zip(rows, held, strict=True)]
        figures += [_figure(share + more) for share, more in zip(_spread(units, free), held, strict=True)]
    warnings = [] if reserved else [_RESERVED_UNKNOWN(column="Reserved Quantity")]
    return Filled(
        ("id", "inventory_quantity"), [list(pair) for pair in zip(ids, figures, strict=True)], warnings
    )


def _spread(units: float, lots: Sequence[float]) -> list[float]:
    """Divide `units` among lots or bins that hold so much. The first with stock takes any that are over.

    Odoo deletes an empty line. So where the units fall short, each lot first keeps one, and the rest is
    divided in proportion.
    """
    if units >= sum(lots):
        first = next((at for at, each in enumerate(lots) if each), 0)
        return [each + (units - sum(lots)) * (at == first) for at, each in enumerate(lots)]
    scale = 1 if all(each % 1 == 0 for each in (units, *lots)) else 1000
    left, sizes = round(units * scale), [round(each * scale) for each in lots]
    shares = []
    for size in sizes:
        shares.append(min(1, size, left))
        left -= shares[-1]
    room = sum(sizes) - sum(shares)
    for at, size in enumerate(sizes):
        spare = size - shares[at]
        more = round(left * spare / room) if room else 0
        shares[at] += more
        left, room = left - more, room - spare
    return [share / scale for share in shares]


def _free(export: ShopExport, row: ExportRow, reserved: float) -> float:
    only_free = export.stock_column == export.column("Available Quantity|available_quantity")
    return (number_in_cell(row.cells[export.stock_column]) or 0) - (0 if only_free else reserved)


def _never(_export: ShopExport, _row: ExportRow) -> bool:
    return False


def _has_fractions(export: ShopExport, _row: ExportRow) -> bool:
    """WooCommerce keeps whole numbers unless a plugin changes that, which its own figures then show."""
    return export.has_fractions


def _has_square_unit(export: ShopExport, row: ExportRow) -> bool:
    column = export.column("Unit and Precision")
    if column is None:
        return export.has_fractions
    return bool(row.cells[column].strip())


def _is_sold_by_weight(export: ShopExport, row: ExportRow) -> bool:
    """Only an item's first row says so, for all its variants."""
    column = export.column("Sold by weight")
    item = [each for each in export.rows if each.group == row.group] if row.group else [row]
    return export.has_fractions if column is None else any(each.cells[column].upper() == "Y" for each in item)


_SHOPIFY = (
    "Shopify",
    "In Shopify, export from Products > Inventory, with all states.",
    "In Shopify, go to Products > Inventory > Import.",
)
STOCK_LAYOUTS = {
    "Shopify inventory": StockLayout(
        *_SHOPIFY, _shopify, takes_fractions=_never, copies_rows=False, most_bytes=15_000_000
    ),
    "Shopify inventory by location": StockLayout(
        *_SHOPIFY, _in_place, takes_fractions=_never, copies_rows=False, most_bytes=15_000_000
    ),
    "Square items": StockLayout(
        "Square",
        "In Square, export from Items > Item library > Actions > Export library.",
        "In Square, go to Items > Item library > Actions > Import library. Choose Modify item library: "
        "Replace would delete your other items.",
        _square,
        (".csv", ".xlsx"),
        takes_fractions=_has_square_unit,
    ),
    "WooCommerce products": StockLayout(
        "WooCommerce",
        "In WooCommerce, export all columns from Products > Export.",
        "In WooCommerce, go to Products > Import, and tick “Update existing products”.",
        _woocommerce,
        takes_fractions=_has_fractions,
        copies_rows=False,
    ),
    "Loyverse items": StockLayout(
        "Loyverse",
        "In Loyverse's Back Office, export from Items > Item list.",
        "In Loyverse's Back Office, go to Items > Item list > Import.",
        _loyverse,
        takes_fractions=_is_sold_by_weight,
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
        "In Odoo, export the lines of Inventory > Operations > Physical Inventory, with External ID, Product, "
        "Location, Quantity and Reserved Quantity. Leave “I want to update data” unticked.",
        "In Odoo, go to Inventory > Operations > Physical Inventory > Import records, then press Apply all.",
        _odoo,
        (".csv", ".xlsx"),
        copies_rows=False,
    ),
}
