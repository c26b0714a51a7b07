"""The Settings and Suppliers tables."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from omniplanner.domain.columns import DEFAULT_COLUMNS, Column
from omniplanner.domain.layers import supplier_key
from omniplanner.domain.problems import Problem
from omniplanner.domain.store import WHOLE_ROW, Inputs, Origin
from omniplanner.spreadsheets.reading.layouts.headers import Headers
from omniplanner.spreadsheets.reading.layouts.synonyms import headers_of
from omniplanner.spreadsheets.reading.parsing.text import quoted
from omniplanner.spreadsheets.reading.parsing.values import Notation
from omniplanner.spreadsheets.reading.records import overlaid, records
from omniplanner.spreadsheets.reading.sources import TableKind
from omniplanner.spreadsheets.reading.table import Table
from omniplanner.spreadsheets.reading.unread import nearest


@cache
def column_called(name: str, kind: TableKind = TableKind.SUPPLIERS, titles_only: bool = False) -> str | None:
    """The key of the column that has this title or synonym. A supplier's columns are also the settings."""
    headers = Headers([name])
    listings = headers_of(kind)
    titled = (key for key, listing in listings.items() if headers.has(listing.partition("|")[0]))
    usual = (key for key, listing in listings.items() if headers.has(listing.replace("|Name|Company", "")))
    return next(titled, None) or (None if titles_only else next(usual, None))


def no_such_setting(name: str) -> str:
    near: Column | None = nearest(name, DEFAULT_COLUMNS)
    cure = f"Did you mean {near.title}?" if near else "Use a product column's title, such as Lead time."
    return f"There is no setting {quoted(name)}. {cure}"


def spread_settings(table: Table) -> None:
    """Give each setting a column of its own, so that it is read as any other column is."""
    names, values, filled = table.text("setting"), table.fields["value"], table.filled(["value"])
    known = np.zeros(len(table), np.bool_)
    for index in np.flatnonzero(filled).tolist():
        key = column_called(names[index])
        if key is None:
            table.error(index, "setting", no_such_setting(names[index]))
            continue
        known[index] = True
        table.settings[key] = DEFAULT_COLUMNS[key]
        table.letters[key] = table.letters["value"]
        if Headers([names[index]]).in_weeks:
            table.notations[key] = Notation(days_per_unit=7)
    table.keep(known)
    for key in table.settings:
        others = table.text("setting").where(lambda name, key=key: column_called(name) != key)  # type: ignore[misc]
        table.fields[key] = values.take(known).put(others, "")


def read_settings(tables: Sequence[Table]) -> Inputs:
    settings = Inputs()
    for table in tables:
        seen: dict[str, int] = {}
        for index, row in enumerate(records(table, None)):
            key = column_called(table.text("setting")[index]) or ""
            faults = {key: fault for fault in row.unreadable.values()}
            if key in seen:
                message = f"{DEFAULT_COLUMNS[key].title} is also set in row {seen[key]}. Keep one of the two."
                faults = {key: table.error(index, "setting", message)}
            seen.setdefault(key, row.origins[0].row)
            origin = row.origins[0]
            place = Origin(origin.file, origin.sheet, origin.row, {key: table.letters["value"]})
            settings = overlaid(settings, Inputs({} if faults else row.read, {}, faults, (place,)))
    return settings


def read_suppliers(tables: Sequence[Table], base: Mapping[str, Inputs]) -> dict[str, Inputs]:
    names = {supplier_key(name): name for name in base}
    suppliers = dict(base)
    for table in tables:
        seen: dict[str, int] = {}
        for index, row in enumerate(records(table, None)):
            given = row.read.get("supplier")
            if given is None:
                if not row.unreadable.keys() & {"supplier", WHOLE_ROW}:
                    table.error(index, "supplier", "This row names no supplier. Enter one, or delete the row.")
                continue
            name = names.setdefault(supplier_key(str(given)), str(given))
            if name in seen:
                message = (
                    f"The supplier {quoted(name)} is also in row {seen[name]}, which is used. Keep one row."
                )
                table.error(index, "supplier", message)
                continue
            seen[name] = row.origins[0].row
            read = {key: value for key, value in row.read.items() if key != "supplier"}
            faults: dict[str, Problem] = dict(row.unreadable)
            inputs = Inputs({} if WHOLE_ROW in faults else read, {}, faults, row.origins)
            suppliers[name] = overlaid(suppliers[name], inputs) if name in suppliers else inputs
    return suppliers
