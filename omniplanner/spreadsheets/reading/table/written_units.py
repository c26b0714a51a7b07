"""Units that are written in a column of their own, in a header or behind a number.

This only parts them from their numbers. The builders convert them, once each product's own unit is known.
"""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.sources import TableKind
from omniplanner.domain.units import symbol_of
from omniplanner.spreadsheets.reading.cells import Cell, Cells
from omniplanner.spreadsheets.reading.layouts.unit_headers import IN_OWN_UNIT, PER_OWN_UNIT, QUANTITY_OF
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.packs import Pack, pack_named
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, listed, quoted, words
from omniplanner.spreadsheets.reading.parsing.values import YES
from omniplanner.spreadsheets.reading.table.typed_table import Table

# For a product's column, the role that holds the unit that each of its cells was written in.
UNIT_OF = {role: f"unit_of_{role}" for role in (*IN_OWN_UNIT, *PER_OWN_UNIT)}
_WITH_UNIT = re.compile(r"(-?[0-9][0-9.,]*) ?([^\W\d].*)")
_PER_UNIT = re.compile(r"(.*[0-9].*?) ?(?:/| per | pro ) ?(.+)")
_LETTER = re.compile(r"[^\W\d]")
_PRECISION = re.compile(r"[ ,(-]+(?:1|0?[.,]0*[01])\)?$")
_PRICED_BY = ("kg", "lb", "l", "gal", "m", "yd", "ft", "m²")  # a stock in grams does not make a price per gram

_UNITS_COUNTED = ProblemKind(
    "units_counted",
    "Units that are not known",
    "These units are not known, so their products are counted in whole units: {units}. For goods by weight "
    "or length, write kg, l, m or the like.",
)
_UNIT_FROM_STOCK = ProblemKind(
    "unit_from_stock",
    "Units that are taken from the stock",
    "Where the stock is written in {units}, Price, Cost and demand are read in that unit too.",
)
_ORDER_IN_CASES = ProblemKind(
    "order_in_cases",
    "Open orders that may be in cases",
    "In {rows:# row}, of which this is the first, the quantity is no multiple of {header}. Do the quantities "
    "count single units or cases?",
)


def ready_units(table: Table) -> None:
    if QUANTITY_OF.get(table.kind) in table.fields:
        _ready_rows(table, QUANTITY_OF[table.kind])
    elif table.kind in (TableKind.PRODUCTS, TableKind.SUPPLIER_LIST):
        for role in filter(table.fields.__contains__, UNIT_OF):
            _move_unit_out(table, role, UNIT_OF[role])
        if table.kind is TableKind.PRODUCTS:
            _ready_own_units(table)


def allow_decimals(tables: Sequence[Table], other_units: Iterable[object] = ()) -> None:
    """Where any product has a Unit. `resolve` then refuses decimals for those that have none."""
    units = [cell for table in tables if "unit" in table.fields for cell in table.fields["unit"].values]
    if any(map(symbol_of, units)) or any(map(symbol_of, other_units)):
        for table in tables:
            table.measured = True


def split_unit(role: str, cell: Cell) -> tuple[Cell, str]:
    """`5 cases` as `5` and `cases`, a price of `24/kg` as `24` and `kg`, and a pack of `6 x 1 l` as 1 of it."""
    if not isinstance(cell, str) or cell.isdigit():
        return cell, ""
    text = clean(cell)
    if role == "case_pack" and text and (pack := pack_named(text)) and not pack.is_case:
        return 1.0, text
    parts = (_PER_UNIT if role in PER_OWN_UNIT else _WITH_UNIT).fullmatch(text[:80])
    return (parts[1], parts[2]) if parts and pack_named(parts[2]) not in (None, Pack()) else (cell, "")


def plain_number(cell: Cell) -> float:
    """For a small figure such as a case's size, whose mark cannot separate thousands. 0 if it is none."""
    written = take_apart(clean(cell))
    return (written and (written.value(".") or written.value(","))) or 0.0


def _move_unit_out(table: Table, role: str, target: str) -> None:
    """A cell's own unit wins over the one that `target` has, and that over the header's."""
    cells, headed = table.fields[role], table.match.units.get(role, "")
    if not headed and not _LETTER.search("".join([each for each in cells.values if isinstance(each, str)])):
        return
    parts = cells.map(lambda cell: split_unit(role, cell))
    if headed or any(unit for _, unit in parts.values):
        table.fields[role] = parts.map(lambda each: each[0])
        table.fields[target] = parts.combine(table.text(target), lambda each, unit: each[1] or unit or headed)
        table.letters.setdefault(target, table.letters[role])


def _ready_rows(table: Table, role: str) -> None:
    _move_unit_out(table, role, "unit")
    fields = table.fields
    if "weight" in fields:
        fields["weight"] = fields["weight"].map(lambda cell: cell if take_apart(clean(cell)) else "")
    if "pack" not in fields:
        return
    sizes = fields.pop("pack").map(lambda cell: plain_number(cell) or _pieces(cell))
    if "unit" not in fields:
        odd = fields[role].combine(sizes, lambda cell, size: size > 1 and plain_number(cell) % size).where(bool)
        given, packs = (
            fields[role].array(plain_number, np.float64),
            sizes.array(lambda size: size or 1, np.float64),
        )
        if (given < packs)[odd].any() or 2 * odd.sum() > len(table):  # or else a few were delivered in part
            message = _ORDER_IN_CASES(rows=int(odd.sum()), header=quoted(table.header("pack")))
            answers = {
                "units": f"Single units: {given.sum():,.0f} in all",
                "cases": f"Cases: {given @ packs:,.0f} units in all",
            }
            if table.ask("order-unit", message, answers, table.cell(int(np.argmax(odd)), role)) == "cases":
                fields["unit"] = sizes.map(lambda size: "case" if size else "")
                table.letters["unit"] = table.letters["pack"]
    if "unit" in fields and "factor" not in fields:
        fields["factor"] = table.text("unit").combine(
            sizes, lambda unit, size: size if pack_named(unit) == Pack(is_case=True) else ""
        )


def _pieces(cell: Cell) -> float:
    pack = pack_named(clean(cell))
    return 0 if not pack or pack.is_case else (pack.pieces or 0) if pack.unit else pack.amount


def _ready_own_units(table: Table) -> None:
    if "by_weight" in table.fields and "unit" not in table.fields:  # the export does not say kilos or pounds
        table.fields["unit"] = table.text("by_weight").map(
            lambda flag: "kg" if fold(flag) in words(YES) else ""
        )
        table.letters["unit"] = table.letters["by_weight"]
    _imply_unit(table, "price")
    if implied := _imply_unit(table, "on_hand"):
        table.note(_UNIT_FROM_STOCK(units=listed(implied)))
    if "unit" not in table.fields:
        return
    units = table.text("unit")
    if table.layout.shop:  # Square writes `Pound 0.01`, with the decimals that its till takes
        units = units.map(lambda text: _PRECISION.sub("", text).removeprefix("uom.product_uom_"))
        table.fields["unit"] = Cells(list(units.values), units.codes)
    unknown = [each for each in dict.fromkeys(units.values) if not pack_named(each)]
    if unknown:
        cell = f"{table.letters['unit']}{table.header_row}"
        table.warn(_UNITS_COUNTED(units=listed(unknown, 20)), cell)


def _imply_unit(table: Table, role: str) -> list[str]:
    """Give each product without a Unit the one that this column is written in. Returns those units."""

    def implied(text: str, own: str) -> str:
        unit = pack.unit if not own and (pack := pack_named(text)) else None
        return unit.symbol if unit and (role == "price" or unit.symbol in _PRICED_BY) else ""

    if UNIT_OF[role] not in table.fields:
        return []
    units = table.text(UNIT_OF[role]).combine(table.text("unit"), implied)
    if any(units.values):
        table.fields["unit"] = units.combine(table.text("unit"), lambda new, own: own or new)
        table.letters.setdefault("unit", table.letters[role])
    return sorted(set(units.values) - {""})
