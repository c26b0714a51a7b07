"""Picks one location, or two, out of exports that cover several."""

from collections.abc import Sequence

import numpy as np

from omniplanner.domain.problems import ProblemKind, Severity, UserError
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cells, letter
from omniplanner.spreadsheets.reading.diagnostics import Topic
from omniplanner.spreadsheets.reading.parsing.text import fold, listed
from omniplanner.spreadsheets.reading.table.typed_table import Table

_OPTION = "--location NAME"
_LOCATED = (TableKind.PRODUCTS, TableKind.SALES)
_STOCK = ("on_hand", "on_order", "location", "committed", "available", "owed")

UNKNOWN_LOCATION = ProblemKind.of("unknown_location", "There is no location “{name}”. Choose from {names}.")
LOCATION_NOT_USED = ProblemKind(
    "location_not_used",
    "Locations that are left out",
    "No file has locations, so the location “{name}” changes nothing.",
)
STOCK_LOCATION_GUESSED = ProblemKind.of(
    "stock_location_guessed", "Stock is read for “{location}”. The locations are {locations}."
)
_SALES_LOCATION_GUESSED = ProblemKind.of(
    "sales_location_guessed", "Sales are read for “{location}”. The locations are {locations}."
)
_ALL_LOCATIONS_COUNTED = ProblemKind(
    "all_locations_counted",
    "Stock that is added up over all locations",
    "{why} sales of all its locations are counted: {locations}.",
)


def pick_locations(tables: Sequence[Table], wanted: str | None, added: str | None) -> None:
    """By default the first location of the first products file, for every file that has it."""
    for table in tables:
        table.locations = locations_of(table)
    located = [each for kind in _LOCATED for each in tables if each.kind is kind and each.locations]
    for name in filter(None, (wanted, added)):
        if located and not any(_find(table, name) for table in located):
            names = list(dict.fromkeys(name for table in located for name in table.locations))
            raise UserError(UNKNOWN_LOCATION(name=name, names=listed(names, 20)), located[0].file)
        if tables and not located:
            tables[0].warn(LOCATION_NOT_USED(name=name))
    main = wanted
    for table in located:
        second = _find(table, added)
        table.location = _find(table, main)
        if table.kind is TableKind.SALES:
            _pick_sales(table, second, asked=bool(wanted))
            continue
        if (
            wanted
            and not (table.location or second)
            and len(table.locations) == 1
            and _has_twin(table, located, main)
        ):
            table.keep(np.zeros(len(table), np.bool_))  # another site's own list
            continue
        table.location = table.location or next((each for each in table.locations if each != second), second)
        if len(table.locations) > 1 and (not wanted or not _find(table, wanted)):
            message = STOCK_LOCATION_GUESSED(location=table.location, locations=listed(table.locations))
            table.doubt(Topic.LOCATION, Severity.ERROR if wanted else Severity.NOTE, message, _OPTION)
        main = main or table.location
        _pick_stock(table, table.location or "", None if second == table.location else second)
    _pick_other_rows(tables, located, {fold(name) for name in (main, added) if name})


def _has_twin(table: Table, located: Sequence[Table], main: str | None) -> bool:
    """Whether the wanted location has a list of its own in the same layout."""
    return any(each.layout is table.layout and _find(each, main) for each in located)


def _pick_other_rows(tables: Sequence[Table], located: Sequence[Table], wanted: set[str]) -> None:
    """Leave out the open orders, events and expiries of other locations, and the transfers to them."""
    others = {fold(name) for table in located for name in table.locations} - wanted if wanted else set()
    for table in tables:
        if table.kind is TableKind.TRANSFERS:
            table.keep(table.text("destination").where(lambda name: fold(name) in wanted))
        elif table.kind not in (*_LOCATED, TableKind.SITES) and "site" in table.fields:
            table.keep(~table.fields["site"].where(lambda name: fold(name) in others))
            del table.fields["site"]
            table.locations = []


def locations_of(table: Table) -> list[str]:
    if table.located:
        return list(table.located.get("on_hand") or next(iter(table.located.values())))
    if "site" not in table.fields or table.kind is TableKind.SITES:
        return []
    sites = table.text("site")
    if table.layout.row_per_lot:  # WH/Stock/Shelf 1 is a part of WH/Stock
        sites = sites.map(lambda name: "/".join(name.split("/")[:2]))
        table.fields["site"] = Cells(list(sites.values), sites.codes)
    return list({fold(name): name for name in reversed(sites.values) if name}.values())[::-1]


def _find(table: Table, name: str | None) -> str | None:
    return next((each for each in table.locations if name and fold(each) == fold(name)), None)


def _pick_stock(table: Table, main: str, second: str | None) -> None:
    for role, name, target in (
        ("on_hand", main, "on_hand"),
        ("local_price", main, "local_price"),
        ("on_hand", second, "added_on_hand"),
    ):
        if name in table.located.get(role, ()):
            table.fields[target] = table.located[role][name or ""]
            table.letters[target] = letter(table.match.located[role][name or ""])
    table.located = {}
    if "site" in table.fields:
        wanted = {"", fold(main), fold(second or "")}
        elsewhere = table.fields["site"].where(lambda name: fold(name) not in wanted)
        if not table.layout.shop:  # there, a branch has its own prices and demand too
            table.keep(~elsewhere)
            return
        for role in _STOCK:
            if role in table.fields:
                table.fields[role] = table.fields[role].put(elsewhere, "")


def _pick_sales(table: Table, second: str | None, asked: bool) -> None:
    """Sales without a location, such as a web shop's, always count."""
    if table.location:
        wanted = {"", fold(table.location), fold(second or "")}
        here = table.fields["site"].where(lambda name: fold(name) in wanted)
        if not np.all(here):
            message = _SALES_LOCATION_GUESSED(location=table.location, locations=listed(table.locations))
            if not asked:
                table.doubt(Topic.LOCATION, Severity.NOTE, message, _OPTION)
            table.keep(here)
    elif len(table.locations) > 1 or asked:
        why = "The chosen location is not in this file, so the" if asked else "The"
        message = _ALL_LOCATIONS_COUNTED(why=why, locations=listed(table.locations))
        table.doubt(Topic.LOCATION, Severity.WARNING, message, _OPTION)
