"""What to pick and pack for one route between two sites."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from omniplanner.domain.grouping import grouped
from omniplanner.domain.layers import Layers
from omniplanner.domain.store import Store
from omniplanner.domain.transfers import Transfer
from omniplanner.domain.units import quantity_text, symbol_of, total_words
from omniplanner.spreadsheets.documents.order_document import has_sku, safe_file_name
from omniplanner.spreadsheets.documents.page import Html, page
from omniplanner.spreadsheets.writing.files import file_kind, write_table
from omniplanner.spreadsheets.writing.table import Cell, Field, OutputTable, Style


@dataclass(frozen=True, slots=True)
class PickLine:
    key: str  # the SKU, or the name of a product without one
    sku: str
    name: str
    barcode: str
    location: str  # the aisle at the site that sends it
    quantity: float
    unit: str  # empty for goods that are counted
    case_pack: float
    arrives: date

    @property
    def packs(self) -> str:
        """Such as `2 × 12`. Empty unless the quantity is a number of whole packs."""
        count = round(self.quantity / self.case_pack, 6)
        if self.case_pack == 1 or count % 1:
            return ""
        return f"{count:,.0f} × {quantity_text(self.case_pack, self.unit)}"


@dataclass(frozen=True, slots=True)
class PickList:
    day: date
    source: str
    destination: str
    address: str  # the destination's
    lines: tuple[PickLine, ...]  # in the order of the aisles

    @property
    def title(self) -> str:
        return f"Pick list: {self.source} to {self.destination}"

    @property
    def file_name(self) -> str:
        return safe_file_name(f"Transfer {self.day} {self.source[:30]} to {self.destination[:30]}", 90)


def pick_lists(store: Store, transfers: Iterable[Transfer], today: date) -> list[PickList]:
    """One for each route on which anything goes, in the order of the chain's sites."""
    routes = grouped(((each.source, each.destination), each) for each in transfers if each.quantity > 0)
    found, shops = [], {source: store.at(source) for source, _ in routes}
    for source, destination in sorted(routes, key=lambda route: [*map(store.site_names.index, route)]):
        layers = Layers(shops[source])
        lines = [_line(each, shops[source], layers) for each in routes[source, destination]]
        lines.sort(key=lambda each: walking_order(each.location, each.key))
        address = str(store.site_named(destination).settings.values.get("address", ""))
        found.append(PickList(today, source, destination, address, tuple(lines)))
    return found


def _line(transfer: Transfer, shop: Store, layers: Layers) -> PickLine:
    values = layers.given(transfer.sku)[0] if transfer.sku in shop.products else {}
    return PickLine(
        transfer.sku,
        transfer.sku if has_sku(shop, transfer.sku) else "",
        str(values.get("name", "")),
        str(values.get("barcode", "")),
        str(values.get("location", "")),
        transfer.quantity,
        symbol_of(values.get("unit")),
        values.get("case_pack") or 1,
        transfer.arrives,
    )


def walking_order(location: str, sku: str) -> tuple[object, ...]:
    """Aisle 2 comes before aisle 10, and goods without a Location last."""
    aisle = re.sub(r"\d+", lambda number: number[0].zfill(12), location.casefold())
    return not aisle, aisle, sku.casefold()


def write_pick_list(path: str | Path, picks: PickList) -> None:
    """As .xlsx or .csv. Raises `UserError`."""
    write_table(path, _flat(picks) if file_kind(path) == ".csv" else _sheet(picks))


def pick_list_html(picks: PickList) -> Html:
    return page(_sheet(picks))


def _sheet(picks: PickList) -> OutputTable:
    """Without the columns that would be empty, and with room to tick off each line."""
    lines = picks.lines
    fields = [Field("Location"), Field("SKU", Style.CODE), Field("Name"), Field("Packs", Style.CODE)]
    fields += [Field("Send", Style.COUNT), Field("Unit", Style.CODE)]
    fields += [Field("Picked", Style.COUNT), Field("Received", Style.COUNT)]
    rows = [(e.location, e.sku, e.name, e.packs, e.quantity, e.unit, None, None) for e in lines]
    facts: list[tuple[str, Cell]] = [
        ("Date", picks.day),
        ("Arrives", max(line.arrives for line in lines)),
        ("Deliver to", ", ".join([picks.destination, *picks.address.splitlines()])),
        ("In all", total_words((line.quantity, line.unit) for line in lines)),
    ]
    table = OutputTable("Pick list", fields, rows, picks.title, facts)
    return table.without_blank("Location", "SKU", "Name", "Packs", "Unit")


def _flat(picks: PickList) -> OutputTable:
    """It begins with the columns of the Transfers table, so that it can be read as one."""
    fields = [Field("SKU", Style.CODE), Field("From"), Field("To"), Field("Quantity", Style.NUMBER)]
    fields += [Field("Arrives", Style.DATE), Field("Name"), Field("Aisle"), Field("Barcode"), Field("Unit")]
    rows = [
        (e.key, picks.source, picks.destination, e.quantity, e.arrives, e.name, e.location, e.barcode, e.unit)
        for e in picks.lines
    ]
    return OutputTable("Transfers", fields, rows)
