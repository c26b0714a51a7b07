"""A product's stock and cost where its rows give them in a roundabout way: committed, or by the case."""

from dataclasses import replace
from typing import Any

from omniplanner.domain.columns import Kind
from omniplanner.domain.inputs import Inputs, without
from omniplanner.domain.problems import Finding, ProblemKind
from omniplanner.domain.units import symbol_of, tidy
from omniplanner.spreadsheets.reading.layouts.unit_headers import PER_OWN_UNIT
from omniplanner.spreadsheets.reading.parsing.packs import Pack, pack_named, units_in
from omniplanner.spreadsheets.reading.parsing.text import clean, quoted
from omniplanner.spreadsheets.reading.synonyms import STOCK_LIST_COLUMNS
from omniplanner.spreadsheets.reading.table.typed_table import Table
from omniplanner.spreadsheets.reading.table.written_units import UNIT_OF

NOT_CONVERTED = ProblemKind(
    "figure_not_converted",
    "Figures in a unit that the product lacks",
    "{title} is written in {unit}, and nothing says how much of this product that is. Give it {cure}, or enter "
    "only the number.",
)
CASE_SIZE_MISSING = ProblemKind(
    "case_size_missing",
    "Costs of a case of unknown size",
    "The cost is that of a whole case, and nothing says how many units a case holds. Enter the Case pack, or "
    "the Cost of one unit.",
)


def in_own_unit(table: Table, index: int, read: dict[str, Any], own: dict[str, Any]) -> dict[str, Finding]:
    """Convert a row's figures that were written in another unit. Those that cannot be are taken out.

    `own` has the product's Unit and Case pack. Returns the faults, by column.
    """
    faults, unit = {}, own.get("unit", "")
    for key, role in UNIT_OF.items():
        if role not in table.fields or key not in read or not (given := clean(table.fields[role][index])):
            continue
        size = units_in(given, unit, read.get("case_pack") or own.get("case_pack"))
        pack = pack_named(given)
        describes = pack and pack.unit and not pack.pieces and not (pack_named(unit) or Pack()).unit
        if describes and key == "case_pack":  # such as the 340 g of one jar
            del read[key]
        elif size is None or describes:
            del read[key]
            cure = "a Case pack" if pack and pack.is_case else "a Unit that fits"
            faults[key] = NOT_CONVERTED(title=table.columns[key].title, unit=quoted(given), cure=cure)
        elif key in PER_OWN_UNIT:
            read[key] = round(read[key] / size, 10)
        else:
            read[key] = (
                tidy(read[key] * size) if table.columns[key].kind is Kind.COUNT else round(read[key] * size, 6)
            )
    return faults


def with_unit_cost(read: dict[str, Any], own: dict[str, Any], price: float = 0) -> bool:
    """Turn a row's cost of a case into that of a unit. `own` has the product's Unit and Case pack.

    False if the size of the case is not known. The row then has no cost. A Cost that is no more than
    `price` is that of a unit already.
    """
    case_cost, bought_in = read.pop("case_cost", None), read.pop("purchase_unit", "")
    size = units_in(bought_in, own.get("unit", ""), own.get("case_pack"))
    if bought_in and not symbol_of(bought_in) and size and size > 1 and not own.get("case_pack"):
        read["case_pack"] = tidy(size)
    if case_cost and not read.get("cost"):
        read["cost"], size = case_cost, read.get("case_pack") or own.get("case_pack")
    elif case_cost or read.get("cost", 0) <= price:
        return True
    if "cost" in read and size != 1:
        if not size:
            del read["cost"]
            return False
        read["cost"] = round(read["cost"] / size, 10)
    return True


def settled(table: Table, rows: list[Inputs]) -> list[Inputs]:
    """The rows with only a product's own columns. Committed units are no stock, and beyond it they are owed."""
    if table.fields.keys().isdisjoint({*STOCK_LIST_COLUMNS, *UNIT_OF.values()}):
        return rows
    made = []
    for index, row in enumerate(rows):
        read: dict[str, Any] = dict(row.read)
        faults = {_SPOILS.get(key, key): fault for key, fault in row.unreadable.items()}
        sku = read.get("sku") or read.get("name")
        for key, finding in in_own_unit(table, index, read, read).items():
            faults[_SPOILS.get(key, key)] = table.error(index, key, finding, sku)
        if not table.layout.shop and not with_unit_cost(read, read, read.get("price", 0)):
            role = "case_cost" if "case_cost" in row.read else "cost"
            faults["cost"] = table.error(index, role, CASE_SIZE_MISSING(), sku)
        free = read.get("available")
        if free is None and read.get("committed") and "on_hand" in read:
            free = read["on_hand"] - read["committed"]
        if free is not None:
            if free < 0 <= read.get("on_hand", -1) and not table.layout.row_per_lot:
                free, read["owed"] = 0, max(-free, read.get("owed", 0))
            read["on_hand"] = float(tidy(free))
        made.append(replace(row, read=without(read, {*STOCK_LIST_COLUMNS, *faults}), unreadable=faults))
    return made


# The product's column that a fault in each of these spoils.
_SPOILS = {key: "cost" if key in ("case_cost", "purchase_unit") else "on_hand" for key in STOCK_LIST_COLUMNS}
