"""One route's transfer as a file that Shopify, Loyverse or Odoo imports."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from omniplanner.domain.problems import Finding, ProblemKind
from omniplanner.spreadsheets.documents.pick_list import PickLine, PickList
from omniplanner.spreadsheets.documents.shop_orders import NothingToImport, shopify_lack
from omniplanner.spreadsheets.reading.parsing.text import listed
from omniplanner.spreadsheets.writing.files import file_kind, write_for_import
from omniplanner.spreadsheets.writing.text import digits

_LINES_LEFT_OUT = ProblemKind(
    "transfer_lines_without_code",
    "Transfers that the shop cannot import",
    "{source} to {destination}: the file for {shop} leaves out {products:# product} {why}: {names}. Add those "
    "by hand.",
)

_Rows = list[Sequence[str]]


@dataclass(frozen=True)
class TransferFormat:
    shop: str
    where: str  # to import it
    rows: Callable[[PickList, Sequence[PickLine]], _Rows]  # with the headers
    lack: Callable[[PickLine], str]  # why the shop cannot take a line; empty if it can


def _quantity(line: PickLine) -> str:
    return digits(round(line.quantity, 3))


def _shopify(_: PickList, lines: Sequence[PickLine]) -> _Rows:
    return [("SKU", "Barcode", "Quantity"), *((line.sku, line.barcode, _quantity(line)) for line in lines)]


def _loyverse(_: PickList, lines: Sequence[PickLine]) -> _Rows:
    """Loyverse goes by the SKU."""
    headers = "SKU", "Item name", "Variant name", "Quantity"
    return [headers, *((line.sku, line.name, "", _quantity(line)) for line in lines)]


def _odoo(picks: PickList, lines: Sequence[PickLine]) -> _Rows:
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
    "shopify": TransferFormat(
        "Shopify",
        "In Shopify, create a transfer under Products > Transfers, choose both locations, and import the file.",
        _shopify,
        shopify_lack,
    ),
    "loyverse": TransferFormat(
        "Loyverse",
        "In Loyverse, add one under Inventory management > Transfer orders, choose both stores, and import "
        "the file.",
        _loyverse,
        lambda line: "" if line.sku else "without a SKU",
    ),
    "odoo": TransferFormat(
        "Odoo", "In Odoo, go to Inventory > Operations > Internal > Import records.", _odoo, lambda _: ""
    ),
}


def write_shop_transfer(path: str | Path, picks: PickList, shop: str) -> list[Finding]:
    """The warnings. Raises `UserError`, and `NothingToImport` if the shop could take no line."""
    file_kind(path, (".csv",))
    form, by_lack = TRANSFER_FORMATS[shop], dict[str, list[PickLine]]()
    for line in picks.lines:
        by_lack.setdefault(form.lack(line), []).append(line)
    taken, route = by_lack.pop("", []), {"source": picks.source, "destination": picks.destination}
    warnings = [
        _LINES_LEFT_OUT(**route, shop=form.shop, products=len(own), why=why, names=listed([e.key for e in own]))
        for why, own in by_lack.items()
    ]
    if not taken:
        raise NothingToImport(warnings[0])
    return warnings + write_for_import(path, form.rows(picks, taken))
