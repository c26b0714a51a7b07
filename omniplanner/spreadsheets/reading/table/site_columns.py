"""Columns of a manager's own list that only the other tables show to be about sites."""

from collections.abc import Sequence

from omniplanner.spreadsheets.reading.layouts.places import is_place
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, words
from omniplanner.spreadsheets.reading.synonyms import SITE
from omniplanner.spreadsheets.reading.table.locations import locations_of
from omniplanner.spreadsheets.reading.table.typed_table import Table
from omniplanner.spreadsheets.reading.table.unread_columns import COLUMNS_NOT_READ, report_headers

_TOTALS = "Total|Sum|All|Gesamt|Summe|Totale|Totaal"


def claim_named_columns(table: Table, names: Sequence[str]) -> None:
    """Read columns that are headed by the sites' `names` as their stock, and a warehouse's beside them."""
    if table.layout.shop or table.locations or table.match.chosen & {"on_hand"}:
        return
    made, wanted = table.match, set(map(fold, names))
    is_named = not wanted.isdisjoint(fold(table.header(at)) for at in _unread(table))
    loose = {at: role for role, at in made.columns.items() if role in ("place", "site") and is_named}
    columns = table.load_unread([*_unread(table), *loose]) if is_named else {}
    samples = {at: cells.values for at, cells in columns.items()}
    counts = {
        at
        for at, cells in samples.items()
        if all(take_apart(text) for text in map(clean, cells) if text.strip("-–"))
        and fold(table.header(at)) not in words(_TOTALS)
    }
    found = {at for at in counts if fold(table.header(at)) in wanted}
    if not found:
        return
    found |= {at for at in counts if is_place(table.header(at))}
    found |= {at for at in counts if min(found) < at < max(found)}
    if len(found) < 2:
        return
    for role in [*(loose[at] for at in found & loose.keys()), *table.fields.keys() & {"on_hand"}]:
        made.ignored.add(table.take_role(role)[0])  # an On hand beside them is their total
    made.located["on_hand"] = {table.header(at): at for at in sorted(found)}
    table.located["on_hand"] = {table.header(at): columns[at] for at in sorted(found)}
    table.locations = list(table.located["on_hand"])
    _report_again(table, found)


def reclaim_site_columns(lists: Sequence[Table], names: Sequence[str], is_chain: bool) -> None:
    """Read the Site of lists that have each product once, where that column proves to hold sites.

    It does if other tables have those `names`, or if each of several lists is for a place of its own.
    """
    found = {}
    for table in (each for each in lists if not each.layout.shop and not each.locations):
        if at := [at for at in table.match.headers.find(SITE) if at in _unread(table)]:
            cells = table.load_unread(at[:1])[at[0]]
            found[table] = at[0], cells, set(map(fold, cells.values)) - {""}
    others = {fold(name) for table in lists for name in table.locations}
    places = others.union(*(own for _, _, own in found.values()))
    wanted = {*map(fold, names), *others}
    for table, (index, cells, own) in found.items():
        is_plain = len(own) == 1 or fold(table.header(index)) in words("Site|Branch") or own & wanted
        if own and is_plain and (len(places) > 1 or is_chain):
            table.give_role("site", index, cells)
            table.locations = locations_of(table)
            _report_again(table, {index})


def _unread(table: Table) -> list[int]:
    used = table.match.used
    return [at for at, text in enumerate(table.match.headers.texts) if text and at not in used]


def _report_again(table: Table, claimed: set[int]) -> None:
    headers = {table.header_cell(at) for at in claimed}
    table.problems = [each for each in table.problems if each.kind is not COLUMNS_NOT_READ]
    doubts = [doubt for doubt in table.doubts if doubt.cell not in headers]
    report_headers(table)
    table.doubts = doubts
