"""A purchase order or a transfer as a file that Shopify, Square, Loyverse or Odoo imports."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from omniplanner.domain.grouping import grouped
from omniplanner.domain.problems import Finding, ProblemKind, UserError
from omniplanner.spreadsheets.documents.order_document import DocumentLine, OrderDocument
from omniplanner.spreadsheets.documents.pick_list import PickLine, PickList
from omniplanner.spreadsheets.reading.parsing.text import listed
from omniplanner.spreadsheets.writing.files import file_kind, write_for_import
from omniplanner.spreadsheets.writing.text import digits

_LINES_WITHOUT_CODE = ProblemKind(
    "order_lines_without_code",
    "Lines that the shop cannot import",
    "{supplier}: the file for {shop} leaves out {products:# product} {why}: {names}. Add those by hand.",
)
_FEE_NOT_IN_FILE = ProblemKind(
    "order_fee_not_in_file",
    "A delivery fee to add in the shop",
    "{supplier}: the file for {shop} has no place for the delivery fee. Add it to the order there.",
)
_ORDER_IN_PARTS = ProblemKind(
    "order_in_parts",
    "Orders in several files",
    "{supplier}: {shop} takes at most {most} items in an order, so there are {files} files.",
)
_Line = DocumentLine | PickLine
_Rows = list[Sequence[str]]

_LINES_LEFT_OUT = ProblemKind(
    "transfer_lines_without_code",
    "Transfers that the shop cannot import",
    "{source} to {destination}: the file for {shop} leaves out {products:# product} {why}: {names}. Add those "
    "by hand.",
)


class NothingToImport(UserError):
    """The shop could take none of the lines of an order or a transfer."""


@dataclass(frozen=True)
class ImportFormat:
    shop: str
    where: str  # to import it
    rows: Callable[[Any, Sequence[Any]], _Rows]  # from the order or pick list and its lines; with the headers
    lack: Callable[[_Line], str] = lambda _: ""  # why the shop cannot take a line; empty if it can
    most_lines: int | None = None

    def importable(
        self, lines: Sequence[_Line], warning: Callable[..., Finding]
    ) -> tuple[list[_Line], list[Finding]]:
        """The lines that the shop takes, and warnings about the others. Raises `NothingToImport`."""
        by_lack = grouped((self.lack(line), line) for line in lines)
        taken = by_lack.pop("", [])
        warnings = [
            warning(shop=self.shop, products=len(own), why=why, names=listed([each.key for each in own]))
            for why, own in by_lack.items()
        ]
        if not taken:
            raise NothingToImport(warnings[0])
        return taken, warnings


def _money(amount: float | None) -> str:
    return "" if amount is None else f"{amount:.4f}".removesuffix("0").removesuffix("0")


def _shopify_order(_: OrderDocument, lines: Sequence[DocumentLine]) -> _Rows:
    rows = ((e.sku, e.barcode, e.supplier_sku, digits(e.quantity), _money(e.price), "") for e in lines)
    return [("SKU", "Barcode", "Supplier SKU", "Quantity", "Cost", "Tax"), *rows]


def _lacks_for_shopify(line: _Line) -> str:
    if not (line.sku or line.barcode):
        return "without a SKU or a barcode"
    return "whose quantity is not whole" if line.quantity % 1 else ""


def _lacks_sku(line: _Line) -> str:
    return "" if line.sku else "without a SKU"


def _square_order(_: OrderDocument, lines: Sequence[DocumentLine]) -> _Rows:
    headers = (
        "Item Name,Variation Name,SKU,GTIN,Vendor Code,Notes,Qty,Unit Price,Fee,Price w/ Fee,Amount,Status"
    )
    rows: _Rows = [headers.split(",")]
    for line in lines:
        names = line.name.rsplit(" - ", 1) if line.style and " - " in line.name else (line.name, "")
        codes = line.sku, line.barcode, line.supplier_sku
        rows.append((*names, *codes, "", digits(line.quantity), _money(line.own_cost), "", "", "", ""))
    return rows


def _loyverse_order(_: OrderDocument, lines: Sequence[DocumentLine]) -> _Rows:
    rows = ((line.sku, _quantity(line), _money(line.own_cost)) for line in lines)
    return [("SKU", "Quantity", "Purchase cost"), *rows]


ORDER_FORMATS = {
    "shopify": ImportFormat(
        "Shopify",
        "In Shopify, create an order under Products > Purchase orders, and import the file there.",
        _shopify_order,
        _lacks_for_shopify,
    ),
    "square": ImportFormat(
        "Square",
        "In Square (Retail Plus), create an order under Purchase orders, and import the file there.",
        _square_order,
        most_lines=500,
    ),
    "loyverse": ImportFormat(
        "Loyverse",
        "In Loyverse, create an order under Inventory management > Purchase orders, and import the file there.",
        _loyverse_order,
        _lacks_sku,
    ),
}


def write_shop_order(path: Path, document: OrderDocument, shop: str) -> tuple[list[Path], list[Finding]]:
    """The files written, of which `path` is the first, and the warnings. Raises `UserError`."""
    file_kind(path, (".csv",))
    form, figures = ORDER_FORMATS[shop], {"supplier": document.seller.name, "shop": ORDER_FORMATS[shop].shop}
    taken, warnings = form.importable(
        document.lines, partial(_LINES_WITHOUT_CODE, supplier=document.seller.name)
    )
    headers, *rows = form.rows(document, taken)
    size = form.most_lines or len(rows)
    paths = []
    for part, start in enumerate(range(0, len(rows), size), 1):
        paths.append(path.with_stem(f"{path.stem} (part {part})") if start else path)
        warnings += write_for_import(paths[-1], [headers, *rows[start : start + size]])
    if len(paths) > 1:
        warnings.append(_ORDER_IN_PARTS(**figures, most=size, files=len(paths)))
    return paths, [*warnings, *([_FEE_NOT_IN_FILE(**figures)] if document.fee else [])]


def _quantity(line: _Line) -> str:
    return digits(round(line.quantity, 3))


def _shopify_transfer(_: PickList, lines: Sequence[PickLine]) -> _Rows:
    return [("SKU", "Barcode", "Quantity"), *((line.sku, line.barcode, _quantity(line)) for line in lines)]


def _loyverse_transfer(_: PickList, lines: Sequence[PickLine]) -> _Rows:
    """Loyverse goes by the SKU."""
    headers = "SKU", "Item name", "Variant name", "Quantity"
    return [headers, *((line.sku, line.name, "", _quantity(line)) for line in lines)]


def _odoo_transfer(picks: PickList, lines: Sequence[PickLine]) -> _Rows:
    """Only the first row has the transfer's own fields. Odoo finds a product by its code, or else its name."""
    transfer = {
        "picking_type_id": "Internal Transfers",
        "location_id": picks.source,
        "location_dest_id": picks.destination,
        "origin": f"omniplanner {picks.day}",
        "scheduled_date": f"{picks.day} 12:00:00",
    }
    moves = (f"move_ids_without_package/{name}" for name in ("product_id", "name", "product_uom_qty"))
    rows: _Rows = [(*transfer, *moves)]
    for at, line in enumerate(lines):
        heading = [""] * len(transfer) if at else transfer.values()
        rows.append((*heading, line.key, line.name or line.key, _quantity(line)))
    return rows


TRANSFER_FORMATS = {
    "shopify": ImportFormat(
        "Shopify",
        "In Shopify, create a transfer under Products > Transfers, choose both locations, and import the file.",
        _shopify_transfer,
        _lacks_for_shopify,
    ),
    "loyverse": ImportFormat(
        "Loyverse",
        "In Loyverse, add one under Inventory management > Transfer orders, choose both stores, and import "
        "the file.",
        _loyverse_transfer,
        _lacks_sku,
    ),
    "odoo": ImportFormat(
        "Odoo", "In Odoo, go to Inventory > Operations > Internal > Import records.", _odoo_transfer
    ),
}


def write_shop_transfer(path: str | Path, picks: PickList, shop: str) -> list[Finding]:
    """The warnings. Raises `UserError`, and `NothingToImport` if the shop could take no line."""
    file_kind(path, (".csv",))
    form, route = TRANSFER_FORMATS[shop], {"source": picks.source, "destination": picks.destination}
    taken, warnings = form.importable(picks.lines, partial(_LINES_LEFT_OUT, **route))
    return warnings + write_for_import(path, form.rows(picks, taken))
