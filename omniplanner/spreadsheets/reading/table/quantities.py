"""Readies the columns that say what a row's quantity is: its unit, its place or batch, or its kit."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from omniplanner.domain.kits import KitPart
from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.domain.sources import TableKind
from omniplanner.domain.units import symbol_of, unit_named
from omniplanner.spreadsheets.reading.cells import Cell, Cells
from omniplanner.spreadsheets.reading.parsing.barcodes import sound_code
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.packs import Pack, pack_named
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, listed, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES
from omniplanner.spreadsheets.reading.synonyms import AVAILABLE
from omniplanner.spreadsheets.reading.table.typed_table import Table
from omniplanner.spreadsheets.reading.table.unread_columns import COLUMNS_NOT_READ

_QUANTITY = {TableKind.SALES: "units", TableKind.ORDERS: "quantity"}
_IN_OWN_UNIT = ("on_hand", "on_order", "on_shelf", "owed", "case_pack", "minimum_order", "shelf_capacity")
_WITH_UNIT = re.compile(r"(-?[0-9][0-9.,]*) ?([^\W\d].*)")
_PRECISION = re.compile(r"[ ,(-]+(?:1|0?[.,]0*[01])\)?$")
_ALLOWS_BACKORDERS = f"{YES}|notify|continue|allow|allowed"
_UNNAMED_SHEET = re.compile(r"(?i)(sheet|table|page|tabelle|feuil(le)?|hoja|foglio|blad|planilha|лист)? ?\d*")

_SHEET_IS_SUPPLIER = ProblemKind(
    "sheet_is_supplier",
    "Sheets read as suppliers",
    "The sheets are read as one list, and this one's products get the Supplier “{name}”. If that is not who "
    "you order them from, add a column Supplier.",
)
_UNITS_COUNTED = ProblemKind(
    "units_counted",
    "Units that are not known",
    "These units are not known, so their products are counted in whole units: {units}. For goods by weight "
    "or length, write kg, l, m or the like.",
)


def note_components(table: Table) -> None:
    """Keep what a shop's export says its bundles hold, before their rows are left out."""
    if "component" not in table.fields:
        return
    skus, parts, counts = (table.text(role) for role in ("sku", "component", "component_quantity"))
    named = np.maximum.accumulate(np.where(table.filled(["sku"]), np.arange(len(table)), 0))
    for index in np.flatnonzero(table.filled(["component"])).tolist():
        written = take_apart(counts[index] or "1")
        quantity = written and (written.value(".") or written.value(","))
        if quantity and quantity > 0 and (kit := skus[named[index]].removeprefix("'")):
            table.components.append(KitPart(kit, parts[index].removeprefix("'"), quantity))


def ready_quantities(table: Table) -> None:
    for role in {"barcode", "supplier_sku"} & table.fields.keys():
        codes = table.fields[role].values
        if set(map(type, codes)) != {str} or not "".join(map(str, codes)).isdigit():
            table.fields[role] = table.fields[role].map(sound_code)
    if table.kind in _QUANTITY:
        _move_units_out(table, _QUANTITY[table.kind])
    if table.kind is TableKind.PRODUCTS:
        _ready_stock(table)
        _ready_units(table)
        if (
            table.match.is_part
            and "supplier" not in table.fields
            and not _UNNAMED_SHEET.fullmatch(table.sheet or "")
        ):
            table.fields["supplier"] = Cells.same(table.sheet or "", len(table))
            table.letters["supplier"] = next(iter(table.letters.values()))
            table.say(Severity.NOTE, _SHEET_IS_SUPPLIER(name=table.sheet))


def allow_decimals(tables: Sequence[Table], other_units: Iterable[object] = ()) -> None:
    """Where any product has a Unit. `resolve` then refuses decimals for those that have none."""
    units = [cell for table in tables if "unit" in table.fields for cell in table.fields["unit"].values]
    if any(map(symbol_of, units)) or any(map(symbol_of, other_units)):
        for table in tables:
            table.measured = True


def _split(cell: Cell) -> tuple[Cell, str]:
    """`5 cases` as `5` and `cases`."""
    parts = _WITH_UNIT.fullmatch(clean(cell)) if isinstance(cell, str) and not cell.isdigit() else None
    return (parts[1], parts[2]) if parts and pack_named(parts[2]) not in (None, Pack()) else (cell, "")


def _move_units_out(table: Table, role: str) -> None:
    parts = table.fields[role].map(_split) if role in table.fields else None
    if parts and any(unit for _, unit in parts.values):
        table.fields[role] = parts.map(lambda each: each[0])
        table.fields["unit"] = parts.combine(table.text("unit"), lambda each, unit: each[1] or unit)
        table.letters.setdefault("unit", table.letters[role])


def _ready_units(table: Table) -> None:
    if "by_weight" in table.fields and "unit" not in table.fields:  # the export does not say kilos or pounds
        table.fields["unit"] = table.text("by_weight").map(
            lambda flag: "kg" if fold(flag) in words(YES) else ""
        )
        table.letters["unit"] = table.letters["by_weight"]
    if "unit" not in table.fields:
        return
    units = table.text("unit")
    if table.layout.shop:  # Square writes `Pound 0.01`, with the decimals that its till takes
        units = units.map(lambda text: _PRECISION.sub("", text).removeprefix("uom.product_uom_"))
        table.fields["unit"] = Cells(list(units.values), units.codes)
    unknown = [each for each in dict.fromkeys(units.values) if not pack_named(each)]
    if unknown:
        cell = f"{table.letters['unit']}{table.header_row}"
        table.say(Severity.WARNING, _UNITS_COUNTED(units=listed(unknown, 20)), cell)

    def bare(cell: Cell, own: str) -> Cell:
        number, unit = _split(cell)
        return number if unit and unit_named(own) and unit_named(unit) == unit_named(own) else cell

    for role in _IN_OWN_UNIT if any(map(symbol_of, units.values)) else ():
        if role in table.fields:
            table.fields[role] = table.fields[role].combine(units, bare)


def _ready_stock(table: Table) -> None:
    fields, made = table.fields, table.match
    if "backorders" in fields:
        allowed = table.text("backorders").map(lambda text: fold(text) in words(_ALLOWS_BACKORDERS))
        refused = table.text("backorders").map(lambda text: not table.layout.shop and fold(text) in words(NO))
        fields["backorders"] = allowed.combine(refused, lambda yes, no: "yes" if yes else "no" if no else "")
    for role in {"available", "committed", "owed"} & (fields.keys() - made.chosen):
        cells = [text for text in table.text(role).values if text]
        flags = role == "available" and set(cells) <= {"0", "1"} and len(table) > len(cells) + 1
        if flags or (cells and not any(map(take_apart, cells))):
            _leave_unread(table, role)
    net = made.columns.get("on_hand", -1) in made.headers.find(AVAILABLE)
    if net or "on_hand" in made.chosen or (table.layout.shop and "committed" not in table.layout.columns):
        for role in {"available", "committed"} - made.chosen:
            _leave_unread(table, role)
    if table.layout.shop or not {"site", "place", "batch", "expires"} & fields.keys():
        return
    names = table.text("sku").combine(table.text("name"), lambda sku, name: sku or name)
    if len(set(names.values)) == len(table):  # one row for each product
        for role in {"site", "place", "batch", *(() if "shelf_life" in fields else ("expires",))} - made.chosen:
            _leave_unread(table, role)


def _leave_unread(table: Table, role: str) -> None:
    if table.fields.pop(role, None) is None:
        return
    header = table.match.headers.texts[table.match.columns.pop(role)]
    if not table.layout.shop:
        table.say(Severity.NOTE, COLUMNS_NOT_READ(headers=listed([header])))
