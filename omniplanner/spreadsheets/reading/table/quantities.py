"""Readies the columns that describe a row's goods: their codes, place or batch, kit, and launch."""

import re
from functools import partial

import numpy as np

from omniplanner.domain.kits import KitPart
from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cell, Cells
from omniplanner.spreadsheets.reading.layouts.places import is_place, is_unsold
from omniplanner.spreadsheets.reading.parsing import dates
from omniplanner.spreadsheets.reading.parsing.dates import last_days
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, listed, quoted, sound_code, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES
from omniplanner.spreadsheets.reading.synonyms import AVAILABLE
from omniplanner.spreadsheets.reading.table.typed_table import Table
from omniplanner.spreadsheets.reading.table.unread_columns import COLUMNS_NOT_READ
from omniplanner.spreadsheets.reading.table.written_units import plain_number

_SOON = 90  # days, for which a list may stay in use
_PARTS = ("location", "place", "batch", "expires")
_ALLOWS_BACKORDERS = f"{YES}|notify|continue|allow|allowed"
_UNNAMED_SHEET = re.compile(r"(?i)(sheet|table|page|tabelle|feuil(le)?|hoja|foglio|blad|planilha|лист)? ?\d*")

_SHEET_IS_PLACE = ProblemKind(
    "sheet_is_place", "Sheets read as places", "This sheet's stock is added to that of the other places."
)
_PLACE_COLUMNS_ADDED = ProblemKind(
    "place_columns_added", "Columns of stock that are added up", "On hand is read as {first} + {second}."
)
_SHEET_IS_SUPPLIER = ProblemKind(
    "sheet_is_supplier",
    "Sheets read as suppliers",
    "The sheets are read as one list, and this one's products get the Supplier “{name}”. If that is not who "
    "you order them from, add a column Supplier.",
)


def note_components(table: Table) -> None:
    """Keep what a shop's export says its bundles hold, before their rows are left out."""
    if "component" not in table.fields:
        return
    skus, parts, counts = (table.text(role) for role in ("sku", "component", "component_quantity"))
    named = np.maximum.accumulate(np.where(table.filled(["sku"]), np.arange(len(table)), 0))
    for index in np.flatnonzero(table.filled(["component"])).tolist():
        quantity = plain_number(counts[index] or "1")
        if quantity > 0 and (kit := skus[named[index]].removeprefix("'")):
            table.components.append(KitPart(kit, parts[index].removeprefix("'"), quantity))


def ready_quantities(table: Table) -> None:
    for role in {"barcode", "supplier_sku"} & table.fields.keys():
        codes = table.fields[role].values
        if set(map(type, codes)) != {str} or not "".join(map(str, codes)).isdigit():
            table.fields[role] = table.fields[role].map(sound_code)
    if table.kind is TableKind.PRODUCTS:
        _ready_stock(table)
        if table.match.is_part and is_place(table.sheet or ""):
            table.note(_SHEET_IS_PLACE())
        elif (
            table.match.is_part
            and "supplier" not in table.fields
            and not _UNNAMED_SHEET.fullmatch(table.sheet or "")
        ):
            table.fields["supplier"] = Cells.same(table.sheet or "", len(table))
            table.letters["supplier"] = next(iter(table.letters.values()))
            table.note(_SHEET_IS_SUPPLIER(name=table.sheet))


def _ready_stock(table: Table) -> None:
    fields, made = table.fields, table.match
    if "owed" in fields and "owed" not in made.chosen and _only_allows(table):
        table.give_role("backorders_allowed", *table.take_role("owed"))
    if "backorders_allowed" in fields:
        fields["backorders_allowed"] = fields["backorders_allowed"].map(partial(_backorders_flag, table))
    for role in {"available", "committed", "owed"} & (fields.keys() - made.chosen):
        cells = [text for text in table.text(role).values if text]
        flags = role == "available" and set(cells) <= {"0", "1"} and len(table) > len(cells) + 1
        if flags or (cells and not any(map(take_apart, cells))):
            _leave_unread(table, role)
    net = made.columns.get("on_hand", -1) in made.headers.find(AVAILABLE)
    if net or "on_hand" in made.chosen or (table.layout.shop and "committed" not in table.layout.columns):
        for role in {"available", "committed"} - made.chosen:
            _leave_unread(table, role)
    if not table.layout.shop:
        _tell_of_place_columns(table)
        _fill_down(table)
    if table.layout.shop or not {"site", "place", "batch", "expires"} & fields.keys():
        return
    names = table.labels()
    if len(set(names.values)) == len(table):  # one row for each product
        spare = {"site", "place"} | (set() if _has_conditions(table) else {"batch"})
        for role in (spare | (set() if _expiry_matters(table) else {"expires"})) - made.chosen:
            _leave_unread(table, role)


def _backorders_flag(table: Table, cell: Cell) -> Cell:
    """A shop's export writes its own default in every row, so its no says nothing."""
    if fold(cell) in words(_ALLOWS_BACKORDERS):
        return "yes"
    return "no" if not table.layout.shop and fold(cell) in words(NO) else ""


def _has_conditions(table: Table) -> bool:
    """Whether a product's only batch may be one that cannot be sold."""
    columns = [*table.unread.values(), table.fields["status"].values if "status" in table.fields else []]
    return "batch" in table.fields and any(is_unsold(clean(cell)) for each in columns for cell in set(each))


def _expiry_matters(table: Table) -> bool:
    """Without a Shelf life it does only once it is past. A cell that is no date then holds no product back."""
    if "shelf_life" in table.fields or "expires" not in table.fields:
        return True
    days = table.fields["expires"].map(lambda cell: last_days(cell).values())
    if not any((min(each) - table.saved).days < _SOON for each in days.values if each):
        return False
    table.fields["expires"] = table.fields["expires"].put(~days.where(bool), "")
    return True


def _only_allows(table: Table) -> bool:
    """Whether a column Backorders says yes or no, rather than how many."""
    header = table.header("owed")
    values = set(map(fold, table.fields["owed"].values)) - {""}
    is_vague = fold(header) in ("backorder", "backorders") and not table.match.has("backorders_allowed")
    return is_vague and values <= set(words(f"{_ALLOWS_BACKORDERS}|{NO}|deny"))


def _tell_of_place_columns(table: Table) -> None:
    made, texts = table.match, table.match.headers.texts
    if "added_on_hand" in made.columns:
        first, second = (quoted(texts[made.columns[role]]) for role in ("added_on_hand", "on_hand"))
        table.note(_PLACE_COLUMNS_ADDED(first=first, second=second))


def _fill_down(table: Table) -> None:
    """A row with only another place or batch and its stock continues the product above."""
    fields = table.fields
    if "on_hand" not in fields or fields.keys().isdisjoint(_PARTS):
        return
    named = table.filled(["sku", "name", "barcode", "price"]) | table.is_broken()
    if named.all():
        return
    continues = ~named & table.filled(_PARTS) & table.filled(["on_hand"])
    above = np.maximum.accumulate(np.where(continues, 0, np.arange(len(table))))
    for role in {"sku", "name"} & fields.keys():
        fields[role] = fields[role].take(above)


def _leave_unread(table: Table, role: str) -> None:
    if table.fields.pop(role, None) is None:
        return
    header = table.match.headers.texts[table.match.columns.pop(role)]
    if not table.layout.shop:
        table.note(COLUMNS_NOT_READ(headers=listed([header])))


def read_created(table: Table) -> None:
    """It is only a hint for the forecast, so a date that is unclear is dropped, and nothing is asked."""
    if "created" not in table.fields or "launched" in table.fields:
        return
    found = table.fields["created"].map(dates.readings)
    orders = [table.choices.date_order] if table.choices.date_order else ["dmy", "mdy"]
    orders = [order for order in orders if all(order in each for each in found.values if each)]
    days = found.map(lambda each: {each[order] for order in orders if each})
    table.derive("launched", "created", days.map(lambda each: min(each) if len(each) == 1 else ""))
