"""A stock list's columns that are known by their values: codes, units and expiry dates."""

import re
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.domain.sources import TableKind
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.contents.arithmetic import Numbers, column_numbers, sampled_numbers
from omniplanner.spreadsheets.reading.contents.roles import header_mentions, tell
from omniplanner.spreadsheets.reading.diagnostics import Topic
from omniplanner.spreadsheets.reading.parsing.dates import last_days
from omniplanner.spreadsheets.reading.parsing.packs import pack_named
from omniplanner.spreadsheets.reading.parsing.text import clean, listed, quoted
from omniplanner.spreadsheets.reading.synonyms import QUANTITY, STOCK, headers_of
from omniplanner.spreadsheets.reading.table.typed_table import Table
from omniplanner.spreadsheets.reading.table.unread_columns import COLUMNS_NOT_READ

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

_LARGEST_COUNT = 1e7  # a longer number is a code
_NO_COUNT = "price|cost|MSRP|RRP|tax|VAT|MwSt|weight|ID|code|year|reorder|order|Preis|prix|precio|prezzo"

_MAY_BE_STOCK = ProblemKind(
    "column_may_be_stock",
    "A column that may be the stock",
    "No file gives On hand, and {header} has a whole number for each product. Is it the stock?",
)
_COUNTS_NOT_READ = ProblemKind(
    "counts_not_read",
    "No stock, and counts that were not read",
    "No file gives On hand. These columns were not read, and look like counts: {headers}. Is one the stock?",
)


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
        answers = {
            "no": "No: all of this stock counts",
            "yes": f"Yes: stock that expired by {day} does not count",
        }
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


def look_for_stock(tables: Sequence[Table], store: Store) -> None:
    """`store` is the one that the tables are read for."""
    lists = [table for table in tables if table.kind is TableKind.PRODUCTS]
    if any(table.match.has("on_hand", "available") or "on_hand" in table.match.chosen for table in lists):
        return
    # An answer holds at each refresh, when the store has the stock from it.
    is_counted = any("on_hand" in inputs.values for inputs in store.products.values())
    for table in lists:
        if table.layout.shop or not len(table) or (is_counted and "is-stock" not in table.choices.answers):
            continue
        sample, texts = sampled_numbers(table), table.match.headers.texts
        doubted = {doubt.cell for doubt in table.doubts}  # these have a message of their own
        counts = [
            index
            for index in sorted(sample.keys() & table.unread.keys() - table.match.used)
            if table.header_cell(index) not in doubted
            and _are_counts(sample[index])
            and not header_mentions(table, index, _NO_COUNT)
        ]
        counts.sort(key=lambda index: not header_mentions(table, index, f"{STOCK}|{QUANTITY}"))
        if counts and sum(map(bool, texts)) == 2 and not (sample[counts[0]] % 1 > 0).any():
            _ask(table, counts[0])
        elif counts:
            message = _COUNTS_NOT_READ(headers=listed([texts[index] for index in counts], 8))
            option = f'--column "On hand={table.match.headers.name_of(counts[0])}"'
            table.doubt(Topic.COLUMNS, Severity.WARNING, message, option, table.header_cell(counts[0]))


def _are_counts(values: Numbers) -> bool:
    """Mostly whole, since some goods may go by weight or length."""
    given = values[~np.isnan(values)]
    return bool(given.any() and given.max() < _LARGEST_COUNT and np.mean(given % 1 == 0) >= 2 / 3)


def _ask(table: Table, index: int) -> None:
    cells = table.load_unread([index])[index]
    units = column_numbers(table, cells).sum()
    answers = {"yes": f"Yes: {units:,.10g} units are on hand", "no": "No: leave it unread"}
    finding = _MAY_BE_STOCK(header=quoted(table.header(index)))
    if table.ask("is-stock", finding, answers, table.header_cell(index)) == "yes":
        table.give_role("on_hand", index, cells)
        table.problems = [each for each in table.problems if each.kind is not COLUMNS_NOT_READ]
