"""A product's stock and cost where a list gives them in a roundabout way.

They may be committed in part, be given by the case, or have a row for each place or batch.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import reduce
from typing import Any

from omniplanner.domain.columns import Kind
from omniplanner.domain.inputs import Inputs, without
from omniplanner.domain.problems import Finding, ProblemKind, Severity
from omniplanner.domain.site import Batch
from omniplanner.domain.units import symbol_of, tidy
from omniplanner.spreadsheets.reading.builders.inputs import added
from omniplanner.spreadsheets.reading.layouts.places import IN_TRANSIT, is_place, is_shelf
from omniplanner.spreadsheets.reading.layouts.unit_headers import PER_OWN_UNIT
from omniplanner.spreadsheets.reading.parsing.packs import Pack, pack_named, units_in
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, listed, loosely, quoted, words
from omniplanner.spreadsheets.reading.synonyms import STOCK_LIST_COLUMNS
from omniplanner.spreadsheets.reading.table.typed_table import PART_ROLES, UNCOUNTED, Table
from omniplanner.spreadsheets.reading.table.written_units import UNIT_OF

_PLACES_ADDED = ProblemKind(
    "places_added",
    "Stock added up over places",
    "The stock in these places is added up: {places}. If they are separate shops, call their column Site.",
)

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

# The product's column that a fault in each of these spoils.
_SPOILS = {key: "cost" if key in ("case_cost", "purchase_unit") else "on_hand" for key in STOCK_LIST_COLUMNS}


class Parts:
    """The rows of a manager's own list that hold one product's stock in several places or batches."""

    def __init__(self, table: Table, repeats: bool) -> None:
        """`repeats`: whether any product has several rows."""
        self._table = table
        roles = PART_ROLES if repeats or "expires" in table.fields else ()
        self._texts = [table.text(role) for role in roles if role in table.fields]
        self._seen: defaultdict[str, set[tuple[str, ...]]] = defaultdict(set)
        self._rows: defaultdict[str, list[tuple[int, Inputs]]] = defaultdict(list)
        self._active = bool(self._texts) and "on_hand" in table.fields and not table.layout.shop

    def takes(self, sku: str, index: int, row: Inputs) -> bool:
        """Whether the row is a product's first or a further part of it, rather than a repeat."""
        if not self._active:
            return False
        part, earlier = tuple(loosely(each[index]) for each in self._texts), self._rows[sku]
        names = {
            loosely(str(each.read["name"]))
            for each in (row, *(e for _, e in earlier[:1]))
            if "name" in each.read
        }
        if part in self._seen[sku] or len(names) > 1:
            return False
        self._seen[sku].add(part)
        earlier.append((index, row))
        return True

    def add_up(self, products: dict[str, Inputs]) -> None:
        table = self._table
        places = table.text("place" if "place" in table.fields else "location")
        if "expires" in table.fields:
            dates = table.parsed("expires").tolist()
            for sku, rows in self._rows.items():
                counted = [(at, _counted(row, places[at]) if len(rows) > 1 else row) for at, row in rows]
                dated = [(row.read.get("on_hand"), dates[index]) for index, row in counted]
                if batches := [
                    Batch(n, day)
                    for n, day in dated
                    if isinstance(n, float) and n > 0 and isinstance(day, date)
                ]:
                    table.batches[sku] = tuple(batches)
        if all(len(rows) == 1 for rows in self._rows.values()):
            return
        shelved = places.where(is_shelf)
        for sku, parts in self._rows.items():
            rows = _in_one_unit(table, sku, [(at, _counted(row, places[at])) for at, row in parts])
            products[sku] = _sum([row for _, row in rows])
            if (
                shelved.any()
                and not shelved.all()
                and "on_shelf" not in table.fields
                and "on_hand" in products[sku].read
            ):
                stocks: list[Any] = [row.read.get("on_hand", 0) for at, row in rows if shelved[at]]
                shelf = max(0, tidy(sum(stocks)))
                products[sku] = products[sku].with_read({"on_shelf": shelf if table.measured else int(shelf)})
        counted_rows = ~table.filled([UNCOUNTED])
        split = (at for rows in self._rows.values() if len(rows) > 1 for at, _ in rows if counted_rows[at])
        names = dict.fromkeys(places[at] for at in split)
        self._tell([name for name in names if name and fold(name) not in words(IN_TRANSIT)])

    def _tell(self, places: list[str]) -> None:
        # A name with a digit is an aisle or a bin. Any other may be another shop.
        sure = all(is_place(name) or any(map(str.isdigit, name)) for name in places)
        if len(places) > 1:
            self._table.say(
                Severity.NOTE if sure else Severity.WARNING, _PLACES_ADDED(places=listed(places, 12))
            )


def _counted(row: Inputs, place: str) -> Inputs:
    """With stock that is in transit as On order."""
    if fold(place) in words(IN_TRANSIT) and isinstance(coming := row.read.get("on_hand"), float):
        return replace(row, read={"on_order": tidy(max(coming, 0)), **row.read, "on_hand": 0.0})
    return row


def _in_one_unit(table: Table, sku: str, rows: list[tuple[int, Inputs]]) -> list[tuple[int, Inputs]]:
    """Singles on the shelf and cases in the backroom. The row whose unit is the product's comes first."""

    def unit_of(row: Inputs) -> str:
        return str(row.read.get("unit", ""))

    def rank(each: tuple[int, Inputs]) -> tuple[bool, bool, bool]:
        pack = pack_named(unit_of(each[1])) or Pack(is_case=True)
        return pack.is_case or pack.amount != 1, "price" not in each[1].read, not unit_of(each[1])

    if len({fold(unit_of(row)) for _, row in rows} - {""}) < 2:
        return rows
    rows = sorted(rows, key=rank)
    own: dict[str, Any] = dict(reduce(added, (row for _, row in rows)).read) | {"unit": unit_of(rows[0][1])}
    made = []
    for at, row in rows:
        read: dict[str, Any] = dict(row.read)
        size, faults = units_in(unit_of(row), own["unit"], own.get("case_pack")), dict(row.unreadable)
        if size is None:
            finding = NOT_CONVERTED(title="On hand", unit=quoted(unit_of(row)), cure="a Case pack")
            faults["on_hand"] = table.error(at, "unit", finding, sku)
        elif size != 1:
            read |= {key: round(read[key] * size, 6) for key in ("on_hand", "on_order", "owed") if key in read}
            read |= {key: round(read[key] / size, 10) for key in PER_OWN_UNIT if key in read}
        made.append((at, replace(row, read=read, unreadable=faults)))
    return made


def _sum(rows: Sequence[Inputs]) -> Inputs:
    """A figure such as On order that every part repeats is the product's, and counts once."""
    total = reduce(added, rows)
    read = dict(total.read)
    for key in ("on_hand", "on_shelf", "on_order", "owed"):
        figures: list[Any] = [row.read[key] for row in rows if key in row.read]
        if key in read:
            once = key != "on_hand" and len(set(figures)) == 1
            read[key] = figures[0] if once else round(sum(figures), 6)
    return replace(total, read=read)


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
