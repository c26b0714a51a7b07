"""A purchase order as a file that Shopify, Square or Loyverse imports into an order of its own."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from omniplanner.domain.problems import Finding, ProblemKind, UserError
from omniplanner.spreadsheets.documents.order_document import DocumentLine, OrderDocument
from omniplanner.spreadsheets.documents.pick_list import PickLine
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


@dataclass(frozen=True)
class OrderFormat:
    shop: str
    where: str  # to import it
    headers: str
    cells: Callable[[DocumentLine], dict[str, str]]  # by header; the others stay blank
    lack: Callable[[DocumentLine], str]  # why the shop cannot take a line; empty if it can
    most_lines: int | None = None


def _money(amount: float | None) -> str:
    return "" if amount is None else f"{amount:.4f}".removesuffix("0").removesuffix("0")


def _shopify(line: DocumentLine) -> dict[str, str]:
    codes = {"SKU": line.sku, "Barcode": line.barcode, "Supplier SKU": line.supplier_sku}
    return codes | {"Quantity": digits(line.quantity), "Cost": _money(line.price)}


def shopify_lack(line: DocumentLine | PickLine) -> str:
    if not (line.sku or line.barcode):
        return "without a SKU or a barcode"
    return "whose quantity is not whole" if line.quantity % 1 else ""


def _square(line: DocumentLine) -> dict[str, str]:
    item, _, variation = (
        line.name.rpartition(" - ") if line.style and " - " in line.name else (line.name, "", "")
    )
    names = {"Item Name": item, "Variation Name": variation}
    codes = {"SKU": line.sku, "GTIN": line.barcode, "Vendor Code": line.supplier_sku}
    return names | codes | {"Qty": digits(line.quantity), "Unit Price": _money(line.own_cost)}


def _loyverse(line: DocumentLine) -> dict[str, str]:
    return {
        "SKU": line.sku,
        "Quantity": digits(round(line.quantity, 3)),
        "Purchase cost": _money(line.own_cost),
    }


ORDER_FORMATS = {
    "shopify": OrderFormat(
        "Shopify",
        "In Shopify, create an order under Products > Purchase orders, and import the file there.",
        "SKU,Barcode,Supplier SKU,Quantity,Cost,Tax",
        _shopify,
        shopify_lack,
    ),
    "square": OrderFormat(
        "Square",
        "In Square (Retail Plus), create an order under Purchase orders, and import the file there.",
        "Item Name,Variation Name,SKU,GTIN,Vendor Code,Notes,Qty,Unit Price,Fee,Price w/ Fee,Amount,Status",
        _square,
        lambda _: "",
        most_lines=500,
    ),
    "loyverse": OrderFormat(
        "Loyverse",
        "In Loyverse, create an order under Inventory management > Purchase orders, and import the file there.",
        "SKU,Quantity,Purchase cost",
        _loyverse,
        lambda line: "" if line.sku else "without a SKU",
    ),
}


class NothingToImport(UserError):
    """The shop could take none of the lines of an order or a transfer."""


def write_shop_order(path: Path, document: OrderDocument, shop: str) -> tuple[list[Path], list[Finding]]:
    """The files written, of which `path` is the first, and the warnings. Raises `UserError`."""
    file_kind(path, (".csv",))
    form, figures = ORDER_FORMATS[shop], {"supplier": document.seller.name, "shop": ORDER_FORMATS[shop].shop}
    headers = form.headers.split(",")
    rows, lacking = [], dict[str, list[str]]()
    for line in document.lines:
        if why := form.lack(line):
            lacking.setdefault(why, []).append(line.key)
        else:
            cells = form.cells(line)
            rows.append([cells.get(header, "") for header in headers])
    warnings = [
        _LINES_WITHOUT_CODE(**figures, products=len(names), why=why, names=listed(names))
        for why, names in lacking.items()
    ]
    if not rows:
        raise NothingToImport(warnings[0])
    size = form.most_lines or len(rows)
    paths = []
    for part, start in enumerate(range(0, len(rows), size), 1):
        paths.append(path.with_stem(f"{path.stem} (part {part})") if start else path)
        warnings += write_for_import(paths[-1], [headers, *rows[start : start + size]])
    if len(paths) > 1:
        warnings.append(_ORDER_IN_PARTS(**figures, most=size, files=len(paths)))
    return paths, [*warnings, *([_FEE_NOT_IN_FILE(**figures)] if document.fee else [])]
