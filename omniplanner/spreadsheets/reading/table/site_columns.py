"""A manager's own list with a column of stock for each site, headed only by its name."""

from collections.abc import Sequence

from omniplanner.spreadsheets.reading.layouts.places import is_place
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, words
from omniplanner.spreadsheets.reading.table.typed_table import Table
from omniplanner.spreadsheets.reading.table.unread_columns import COLUMNS_NOT_READ, report_headers

_TOTALS = "Total|Sum|All|Gesamt|Summe|Totale|Totaal"


def claim_named_columns(table: Table, names: Sequence[str]) -> None:
    """`names` are the sites that other tables name. A warehouse's column counts without one."""
    if table.layout.shop or table.locations or table.match.chosen & {"on_hand"}:
        return
    made, wanted = table.match, set(map(fold, names))
    loose = {made.columns[role]: role for role in ("place", "site") if role in made.columns}
    samples = {at: cells for at, cells in table.unread.items() if at not in made.used}
    samples |= {at: table.fields[role].values for at, role in loose.items() if role in table.fields}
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
    cells = table.load_unread(sorted(found))
    made.located["on_hand"] = {table.header(at): at for at in sorted(found)}
    table.located["on_hand"] = {table.header(at): cells[at] for at in sorted(found)}
    table.locations = list(table.located["on_hand"])
    headers = {table.header_cell(at) for at in found}
    table.problems = [each for each in table.problems if each.kind is not COLUMNS_NOT_READ]
    doubts = [doubt for doubt in table.doubts if doubt.cell not in headers]
    report_headers(table)
    table.doubts = doubts
