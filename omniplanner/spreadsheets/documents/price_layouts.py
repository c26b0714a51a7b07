"""How each shop takes new prices: which columns of its export to fill in. No price is ever raised."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from omniplanner.domain.accepted_markdowns import LabelPrice
from omniplanner.domain.problems import UserError
from omniplanner.spreadsheets.documents.shop_export import NO_PRICES, ExportRow, ShopExport, number_in_cell
from omniplanner.spreadsheets.documents.stock_layouts import SQUARE_NEW, SQUARE_TOKEN, STOCK_LAYOUTS, Filled
from omniplanner.spreadsheets.reading.parsing.text import fold

_SHOPIFY_KEPT = re.compile(r"(url )?handle|title|option\d (name|value|linked to)|(variant )?sku", re.IGNORECASE)

Prices = Sequence[tuple[ExportRow, LabelPrice]]


@dataclass(frozen=True)
class PriceLayout:
    upload: str  # where to upload the file
    fill: Callable[[ShopExport, Prices, str], Filled]  # the text is a chain's site, or empty
    copies_rows: bool = False  # the import also takes in barcodes and the like


def price_layout_of(export: ShopExport) -> PriceLayout:
    """Raises `UserError` for a file that takes no prices."""
    if export.layout not in _LAYOUTS:
        raise UserError(NO_PRICES(), export.path.name)
    return _LAYOUTS[export.layout]


def _column(export: ShopExport, listing: str) -> int:
    if (column := export.column(listing)) is None:
        raise UserError(NO_PRICES(), export.path.name)
    return column


def _lowered(cell: str, price: float) -> str:
    return cell if 0 < (number_in_cell(cell) or 0) <= price else f"{price:.2f}"


def _shopify(export: ShopExport, prices: Prices, _site: str) -> Filled:
    """All of a product's variants, as the import deletes any that are missing, but no column of stock."""
    column = _column(export, "Variant Price|Price")
    compare = _column(export, "Variant Compare At Price|Compare-at price")
    kept = [at for at, header in enumerate(export.headers) if _SHOPIFY_KEPT.fullmatch(header.strip())]
    handle = _column(export, "Handle|URL handle")
    new, handles = {row.number: price for row, price in prices}, {row.cells[handle] for row, _ in prices}
    rows = []
    for number, cells in enumerate(export.cells, export.header_row + 1):
        if cells[handle] in handles and cells[column].strip():  # a row without a price only adds an image
            price, full = cells[column], cells[compare]
            if number in new:
                price = _lowered(price, new[number].price)
                full = full if (number_in_cell(full) or 0) >= new[number].full else f"{new[number].full:.2f}"
            rows.append([*(cells[at] for at in kept), price, full])
    return Filled([export.headers[at] for at in (*kept, column, compare)], rows)


def _square(export: ShopExport, prices: Prices, site: str) -> Filled:
    """A chain's site gets a price of its own. Otherwise Price falls, and any price that overrides it."""
    _column(export, SQUARE_TOKEN)
    column, local = _column(export, "Price|Prix|Precio|価格"), export.located("Price *|Prix *|Precio *|価格 *")
    own = next((at for name, at in local.items() if site and fold(name) == fold(site)), None)
    overriding = [at for at in (*local.values(), export.column("Online Sale Price")) if at is not None]
    counts, rows = export.located(SQUARE_NEW).values(), []
    for row, new in prices:
        cells = ["" if at in counts else cell for at, cell in enumerate(row.cells)]
        if own is not None:
            cells[own] = _lowered(cells[own] or cells[column], new.price)
        else:
            for at in (column, *(at for at in overriding if number_in_cell(cells[at]))):
                cells[at] = _lowered(cells[at], new.price)
        rows.append(cells)
    return Filled(export.headers, rows)


def _woocommerce(export: ShopExport, prices: Prices, _site: str) -> Filled:
    """Only the sale price, with an earlier sale's dates blanked. English headers work in any language."""
    rows = [row for row, _ in prices]
    by_sku = all(re.match(r"\w", row.sku) for row in rows) and len({row.sku for row in rows}) == len(rows)
    keys = [row.sku if by_sku else row.cells[_column(export, "ID")] for row in rows]
    sale, regular = (
        export.columns.get("sale_price"),
        export.columns.get("full_price", export.columns.get("price")),
    )
    dates = [at for role in ("sale_starts", "sale_ends") if (at := export.columns.get(role)) is not None]
    comma = regular is not None and any("," in row.cells[regular] for row in export.rows)
    filled = []
    for key, (row, new) in zip(keys, prices, strict=True):
        standing = "" if sale is None or any(row.cells[at] for at in dates) else row.cells[sale]
        price = _lowered(standing, new.price)
        filled.append([key, price.replace(".", ",") if comma else price, "", ""])
    return Filled(
        ("SKU" if by_sku else "ID", "Sale price", "Date sale price starts", "Date sale price ends"), filled
    )


_LAYOUTS = {
    "Shopify products": PriceLayout(
        "In Shopify, go to Products > Import, and tick “Overwrite products with matching handles”.", _shopify
    ),
    "Square items": PriceLayout(STOCK_LAYOUTS["Square items"].upload, _square, copies_rows=True),
    "WooCommerce products": PriceLayout(STOCK_LAYOUTS["WooCommerce products"].upload, _woocommerce),
}
