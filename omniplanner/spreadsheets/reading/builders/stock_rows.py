"""A product's stock and cost where its rows give them in a roundabout way: in parts, committed, by the case."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import reduce
from typing import Any

from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.domain.store import Batch, Inputs
from omniplanner.domain.units import symbol_of, tidy
from omniplanner.spreadsheets.reading.builders.inputs import added
from omniplanner.spreadsheets.reading.parsing.packs import units_in
from omniplanner.spreadsheets.reading.parsing.text import fold, listed, loosely, words
from omniplanner.spreadsheets.reading.synonyms import STOCK_LIST_COLUMNS
from omniplanner.spreadsheets.reading.table.typed_table import Table

_PART_ROLES = ("location", "place", "batch", "expires", "site")
_SHELF = (
    "Shelf|Shelves|On shelf|Shop floor|Sales floor|Floor|Front|Front of house|Display|Showroom|Shop|Store|"
    "In store|Regal|Laden|Verkaufsraum|Rayon|Magasin|Boutique|Tienda|Estante|Negozio|Scaffale|Winkel|Schap|Loja"
)
_BACKROOM = (
    "Backroom|Back|Back store|Back stock|Back of house|Stockroom|Storeroom|Storage|Stock|Warehouse|Cellar|"
    "Basement|Overstock|Fridge|Freezer|Cold room|Lager|Keller|Réserve|Entrepôt|Almacén|Trastienda|Bodega|"
    "Magazzino|Magazijn|Estoque|Depósito"
)
_NOT_FOR_SALE = "Damaged|Defective|Quarantine|Scrap|Expired|Waste|Write-off|Lost|Sperrlager|Ausschuss|Rebut"

_PLACES_ADDED = ProblemKind(
    "places_added",
    "Stock added up over places",
    "The stock in these places is added up: {places}. If they are separate shops, call their column Branch "
    "and choose one.",
)
_PLACES_NOT_FOR_SALE = ProblemKind(
    "places_not_for_sale", "Stock that is not for sale", "The stock in these places is not counted: {places}."
)
CASE_SIZE_MISSING = ProblemKind(
    "case_size_missing",
    "Costs of a case of unknown size",
    "The cost is that of a whole case, and nothing says how many units a case holds. Enter the Case pack, or "
    "the Cost of one unit.",
)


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
    if table.fields.keys().isdisjoint(STOCK_LIST_COLUMNS):
        return rows
    made = []
    for index, row in enumerate(rows):
        read: dict[str, Any] = dict(row.read)
        faults = {_SPOILS.get(key, key): fault for key, fault in row.unreadable.items()}
        if not table.layout.shop and not with_unit_cost(read, read, read.get("price", 0)):
            sku = read.get("sku") or read.get("name")
            role = "case_cost" if "case_cost" in row.read else "cost"
            faults["cost"] = table.error(index, role, CASE_SIZE_MISSING(), sku)
        free = read.get("available")
        if free is None and read.get("committed") and "on_hand" in read:
            free = read["on_hand"] - read["committed"]
        if free is not None:
            if free < 0 <= read.get("on_hand", -1) and not table.layout.row_per_lot:
                free, read["owed"] = 0, max(-free, read.get("owed", 0))
            read["on_hand"] = float(tidy(free))
        kept = {
            key: value for key, value in read.items() if key not in STOCK_LIST_COLUMNS and key not in faults
        }
        made.append(replace(row, read=kept, unreadable=faults))
    return made


# The product's column that a fault in each of these spoils.
_SPOILS = {key: "cost" if key in ("case_cost", "purchase_unit") else "on_hand" for key in STOCK_LIST_COLUMNS}


class Parts:
    """The rows of a manager's own list that hold one product's stock in several places or batches."""

    def __init__(self, table: Table, repeats: bool) -> None:
        """`repeats`: whether any product has several rows."""
        self._table = table
        roles = _PART_ROLES if repeats or "expires" in table.fields else ()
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
        if "expires" in table.fields:
            dates = table.parsed("expires").tolist()
            for sku, rows in self._rows.items():
                dated = [(row.read.get("on_hand"), dates[index]) for index, row in rows]
                if batches := [
                    Batch(n, day)
                    for n, day in dated
                    if isinstance(n, float) and n > 0 and isinstance(day, date)
                ]:
                    table.batches[sku] = tuple(batches)
        if all(len(rows) == 1 for rows in self._rows.values()):
            return
        places = table.text("place" if "place" in table.fields else "location")
        shelved = places.where(lambda name: fold(name) in words(_SHELF))
        unsold = places.where(lambda name: fold(name) in words(_NOT_FOR_SALE))
        for sku, rows in self._rows.items():
            counted = [
                replace(row, read={**row.read, "on_hand": 0.0}) if unsold[at] else row for at, row in rows
            ]
            products[sku] = _sum(counted)
            if (
                shelved.any()
                and not shelved.all()
                and "on_shelf" not in table.fields
                and "on_hand" in products[sku].read
            ):
                stocks: list[Any] = [row.read.get("on_hand", 0) for at, row in rows if shelved[at]]
                shelf = max(0, tidy(sum(stocks)))
                read = {**products[sku].read, "on_shelf": shelf if table.measured else int(shelf)}
                products[sku] = replace(products[sku], read=read)
        split = dict.fromkeys(places[at] for rows in self._rows.values() if len(rows) > 1 for at, _ in rows)
        self._tell([name for name in split if name])

    def _tell(self, places: list[str]) -> None:
        if unsold := [name for name in places if fold(name) in words(_NOT_FOR_SALE)]:
            self._table.say(Severity.NOTE, _PLACES_NOT_FOR_SALE(places=listed(unsold)))
        places = [name for name in places if name not in unsold]
        # A name with a digit is an aisle or a bin. Any other may be another shop.
        sure = all(
            fold(name) in words(f"{_SHELF}|{_BACKROOM}") or any(map(str.isdigit, name)) for name in places
        )
        if len(places) > 1:
            self._table.say(
                Severity.NOTE if sure else Severity.WARNING, _PLACES_ADDED(places=listed(places, 12))
            )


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
