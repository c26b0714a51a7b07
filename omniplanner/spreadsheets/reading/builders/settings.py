"""The Settings and Suppliers tables."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from operator import ne

import numpy as np

from omniplanner.domain.columns import DEFAULT_COLUMNS
from omniplanner.domain.inputs import WHOLE_ROW, Inputs, Origin
from omniplanner.domain.layers import supplier_key
from omniplanner.domain.problems import Finding, Problem, ProblemKind
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.builders.inputs import overlaid, records
from omniplanner.spreadsheets.reading.layouts.headers import Headers
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import fold, quoted
from omniplanner.spreadsheets.reading.parsing.values import Notation
from omniplanner.spreadsheets.reading.synonyms import headers_of
from omniplanner.spreadsheets.reading.table.typed_table import Table
from omniplanner.spreadsheets.reading.table.unread_columns import nearest

_UNKNOWN_TOLD = 50
_LEAST_AMOUNT = 25  # no supplier sets a smaller minimum in money
_IN_UNITS = re.compile(r"(?i)quantity|qty|moq|menge|unit|piece|pcs")
_OF_THE_STORE = dict.fromkeys(("name", "company", "store"), "Store name")

_UNKNOWN_SETTING = ProblemKind(
    "unknown_setting", "Settings that are not known", "There is no setting {name}. {cure}"
)
_REPEATED_SETTING = ProblemKind(
    "repeated_setting",
    "Settings that are given twice",
    "{title} is also set in row {row}. Keep one of the two.",
)
_MINIMUM_ORDER_IN_UNITS = ProblemKind(
    "minimum_order_in_units",
    "Minimum order: units or money?",
    "{header} may be the units of each product, or the value of a supplier's whole order.",
)
_ROW_WITHOUT_SUPPLIER = ProblemKind(
    "row_without_supplier",
    "Rows that name no supplier",
    "This row names no supplier. Enter one, or delete the row.",
)
_REPEATED_SUPPLIER = ProblemKind(
    "repeated_supplier",
    "Suppliers that are listed twice",
    "The supplier {name} is also in row {row}, which is used. Keep one row.",
)


@lru_cache(maxsize=1024)
def column_called(name: str, kind: TableKind = TableKind.SUPPLIERS, titles_only: bool = False) -> str | None:
    """The key of the column that has this title or synonym. A supplier's columns are also the settings."""
    headers = Headers([name])
    listings = headers_of(kind)
    titled = (key for key, listing in listings.items() if headers.has(listing.partition("|")[0]))
    usual = (key for key, listing in listings.items() if headers.has(listing.replace("|Name|Company", "")))
    return next(titled, None) or (None if titles_only else next(usual, None))


def no_such_setting(name: str) -> Finding:
    near = nearest(name, DEFAULT_COLUMNS)
    cure = f"Did you mean {near.title}?" if near else "Use a product column's title, such as Lead time."
    return _UNKNOWN_SETTING(name=quoted(name), cure=cure)


def spread_settings(table: Table) -> None:
    """Give each setting a column of its own, so that it is read as any other column is."""
    if "setting" in table.fields:  # here, Name is the store's
        table.fields["setting"] = table.fields["setting"].map(lambda name: _OF_THE_STORE.get(fold(name), name))
    names, keys = table.text("setting"), table.text("setting").map(column_called)
    filled, known = table.filled(["value"]), keys.where(bool)
    for index in np.flatnonzero(filled & ~known)[:_UNKNOWN_TOLD].tolist():
        error = table.error(index, "setting", no_such_setting(names[index]))
        if nearest(names[index], DEFAULT_COLUMNS):  # misspelt, unlike a remark such as a phone number
            table.warn_lines(error)
    table.keep(filled & known)
    names = table.text("setting")
    keys = names.map(column_called)
    for name, key in zip(names.values, map(str, keys.values), strict=True):
        table.settings[key] = DEFAULT_COLUMNS[key]
        table.derive(key, "value", table.fields["value"].put(keys.where(partial(ne, key)), ""))
        if Headers([name]).in_weeks:
            table.notations[key] = Notation(days_per_unit=7)


def read_settings(tables: Sequence[Table]) -> Inputs:
    settings = Inputs()
    for table in tables:
        names = table.text("setting")
        seen: dict[str, int] = {}
        for index, row in enumerate(records(table, None)):
            key, number = column_called(names[index]) or "", row.origins[0].row
            fault = next(iter(row.unreadable.values()), None)
            if seen.setdefault(key, number) != number:
                message = _REPEATED_SETTING(title=DEFAULT_COLUMNS[key].title, row=seen[key])
                fault = table.error(index, "setting", message)
            place = (Origin(table.file, table.sheet, number, {key: table.letters["value"]}),)
            setting = Inputs({}, {}, {key: fault}, place) if fault else Inputs(row.read, {}, {}, place)
            settings = overlaid(settings, setting)
    return settings


def _is_money(table: Table) -> bool:
    """Whether the suppliers' Minimum order is an amount. Asks where its header and cells leave that open."""
    header = table.header("minimum_order")
    written = {text: each for text in table.text("minimum_order").values if (each := take_apart(text))}
    if any(each.unit == "$" for each in written.values()):
        return True
    sizes = {text: max(each.value(",") or 0, each.value(".") or 0) for text, each in written.items()}
    if _IN_UNITS.search(header) or any(each.unit for each in written.values()):
        return False
    if max(sizes.values(), default=0) < _LEAST_AMOUNT:
        return False
    example = max(sizes, key=sizes.__getitem__)
    answers = {
        "value": f"Money: the whole order must come to {example}",
        "units": f"Units: each product is ordered {example} or more at a time",
    }
    cell = f"{table.letters['minimum_order']}{table.header_row}"
    return table.ask("minimum-order", _MINIMUM_ORDER_IN_UNITS(header=quoted(header)), answers, cell) == "value"


def read_suppliers(tables: Sequence[Table], base: Mapping[str, Inputs]) -> dict[str, Inputs]:
    names = {supplier_key(name): name for name in base}
    suppliers = dict(base)
    for table in tables:
        seen: dict[str, int] = {}
        if "minimum_order" in table.fields and "minimum_order_value" not in table.fields and _is_money(table):
            table.fields["minimum_order_value"] = table.fields.pop("minimum_order")
            table.letters["minimum_order_value"] = table.letters.pop("minimum_order")
            table.notations["minimum_order_value"] = table.notations.pop("minimum_order", Notation())
        for index, row in enumerate(records(table, None)):
            given = row.read.get("supplier")
            if given is None:
                message = _ROW_WITHOUT_SUPPLIER()
                fault = row.unreadable.get("supplier") or row.unreadable.get(WHOLE_ROW)
                table.warn_lines(fault or table.error(index, "supplier", message))
                continue
            name = names.setdefault(supplier_key(str(given)), str(given))
            if name in seen:
                message = _REPEATED_SUPPLIER(name=quoted(name), row=seen[name])
                table.warn_lines(table.error(index, "supplier", message))
                continue
            seen[name] = row.origins[0].row
            read = {key: value for key, value in row.read.items() if key != "supplier"}
            faults: dict[str, Problem] = dict(row.unreadable)
            inputs = Inputs({} if WHOLE_ROW in faults else read, {}, faults, row.origins)
            suppliers[name] = overlaid(suppliers[name], inputs) if name in suppliers else inputs
    return suppliers
