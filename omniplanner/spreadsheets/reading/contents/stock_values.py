"""A stock list's columns that are known by their values: codes, units and expiry dates."""

import re
from collections.abc import Mapping, Sequence
from datetime import date

from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.contents.roles import header_mentions, tell
from omniplanner.spreadsheets.reading.diagnostics import Answer
from omniplanner.spreadsheets.reading.parsing.dates import last_days
from omniplanner.spreadsheets.reading.parsing.packs import pack_named
from omniplanner.spreadsheets.reading.parsing.text import clean, quoted
from omniplanner.spreadsheets.reading.synonyms import headers_of
from omniplanner.spreadsheets.reading.table.typed_table import Table

_CODE = re.compile(r"(?=.*[0-9])\S{2,40}|[A-Z][A-Z_./-]{1,39}")
_OF_A_PARCEL = "weight|size|volume|length|dimension|dimensions|content|net|Gewicht|Inhalt|poids|peso|contenido"
_EXPIRY = (
    "exp|expiry|expire|expires|expiration|BBD|BBE|UBD|SLED|best before|use by|valid|MHD|Verfall|Ablauf|haltbar|"
    "péremption|DLUO|DDM|caducidad|vencimiento|vence|validade|scadenza|houdbaar|vervaldatum|ważności|"
    "bäst före|годности|годен|SKT|期限|有效期|保质期|유통기한"
)
_OTHER_DATE = (
    "date in|received|receipt|arrived|arrival|delivery|delivered|ETA|due|expected|next|order|ordered|purchase|"
    "purchased|bought|made|mfg|mfd|manufactured|manufacture|manufacturing|production|produced|packed|roasted|"
    "created|added|updated|modified|changed|count|counted|checked|last|posting|as of|sold|sale|launch|Eingang|"
    "Lieferung|Lieferdatum|Herstell|Produktion|Inventur|réception|livraison|fabrication|entrada|recepción|"
    "entrega|fabricación|produzione|ontvangen|入荷|入库|製造|生产"
)

_MAY_BE_EXPIRY = ProblemKind(
    "dates_may_be_expiries",
    "Dates that may be expiry dates",
    "{header} gives each batch a date, and all of them are past. Are they expiry dates?",
)

Sample = Mapping[int, Sequence[Cell]]


def find_sku(table: Table, sample: Sample) -> None:
    """Read a second name column as the SKU if it holds codes, as `Item` does beside `Item name`."""
    made = table.match
    if made.has("sku") or "sku" in made.chosen or "name" not in table.fields:
        return
    names = sample[made.columns["name"]]
    for index in filter(table.unread.__contains__, made.headers.find(headers_of(TableKind.PRODUCTS)["name"])):
        codes = list(map(clean, sample[index]))
        one_name_each = len(set(zip(codes, names, strict=True))) == len(set(codes))
        if codes and codes != list(names) and one_name_each and all(map(_CODE.fullmatch, codes)):
            table.give_role("sku", index)
            tell(table, index, "read as the SKU", "it holds a code for each name")
            return


def drop_counted_quantity(table: Table, sample: Sample) -> None:
    """Do not read Odoo's `inventory_quantity` as the stock: it is 0 until someone counts."""
    index = table.match.columns.get("on_hand")
    if index is None or "on_hand" in table.match.chosen:
        return
    if table.header(index) == "inventory_quantity" and any(
        ".stock_quant_" in clean(cell) for cells in sample.values() for cell in cells[:1]
    ):
        table.take_role("on_hand")
        tell(table, index, "not the stock", "Odoo keeps an unfinished count there")


def find_unit(table: Table, sample: Sample) -> None:
    """A column of `kg`, `l` and `pcs` right after the stock. Elsewhere it may be that of a parcel's weight."""
    made = table.match
    index = made.columns.get("on_hand", -2) + 1
    if made.has("unit") or "unit" in made.chosen or index not in table.unread:
        return
    texts = set(map(clean, sample[index])) - {""}
    packs = {text: pack_named(text) for text in texts}
    if not all(pack and not re.search("[0-9]", text) for text, pack in packs.items()):
        return
    measured = any(pack and pack.unit and text not in ("M", "L", "T", "G") for text, pack in packs.items())
    if measured and not header_mentions(table, index, _OF_A_PARCEL):
        table.give_role("unit", index)
        tell(table, index, "read as the Unit", "it holds units")


def find_expiry(table: Table, sample: Sample) -> None:
    """Beside batches, dates that reach into the future are expiries, unless their header says otherwise."""
    made = table.match
    if made.has("expires") or "expires" in made.chosen or not made.has("on_hand"):
        return
    labels = [each for each in sample.get(made.columns.get("sku", made.columns.get("name", -1)), ()) if each]
    in_batches = made.has("batch") or (
        len(set(labels)) < len(labels) and not made.has("place", "location", "site")
    )
    latest = {}
    for index in filter(sample.__contains__, table.unread):
        named = header_mentions(table, index, _EXPIRY)
        possible = named or (in_batches and not header_mentions(table, index, _OTHER_DATE))
        if possible and (day := _latest_date(sample[index])):
            latest[index] = named, day
    if not latest:
        return
    index = max(latest, key=latest.__getitem__)
    named, day = latest[index]
    if not named and day <= table.saved:
        if len(set(sample[index])) == 1 or index in made.headers.find("Date|Datum|Fecha|Data"):
            return  # the day of the count
        answers = [
            Answer("no", "No: all of this stock counts"),
            Answer("yes", f"Yes: stock that expired by {day} does not count"),
        ]
        finding = _MAY_BE_EXPIRY(header=quoted(table.header(index)))
        if table.ask("expiry-dates", finding, answers, table.header_cell(index)) == "no":
            return
    table.give_role("expires", index)
    tell(table, index, "read as the expiry date", "it holds the dates of batches")


def _latest_date(cells: Sequence[Cell]) -> date | None:
    """None unless all are dates. One that reads in two ways counts as the earlier."""
    filled = {cell for cell in cells if clean(cell) not in ("", "-", "–")}
    days = [[day for order, day in last_days(cell).items() if order != "ymd"] for cell in filled]
    if not days or not all(days) or all(clean(cell).isdigit() for cell in filled):
        return None
    return max(map(min, days))
