"""What to throw away, to carry around the store."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from omniplanner.domain.calendar import short_day
from omniplanner.domain.progress import Progress
from omniplanner.domain.units import quantity_text
from omniplanner.planning.expiring import WasteList
from omniplanner.spreadsheets.documents.page import Html, page
from omniplanner.spreadsheets.writing.files import write_table
from omniplanner.spreadsheets.writing.table import Row, Style
from omniplanner.spreadsheets.writing.waste import ASSUMED, tasks, waste_list_table


def write_waste_list(path: str | Path, found: WasteList, progress: Progress | None = None) -> None:
    """As .xlsx or .csv. Raises `UserError`."""
    write_table(path, waste_list_table(found), progress)


def waste_list_html(found: WasteList) -> Html:
    """Dates are as on a label, and the money is left off."""
    table = waste_list_table(found)
    fields = [field for field in table.fields if field.title not in ("Value", "Unit")]
    fields = [replace(field, style=Style.CODE) if field.style is Style.DATE else field for field in fields]
    notes = [f"* {note}" if note == ASSUMED else note for note in table.notes]
    return page(replace(table, fields=fields, notes=notes), list(_rows(found)))


def _rows(found: WasteList) -> Iterator[Row]:
    for task, each in tasks(found):
        last_day = short_day(each.last_day) + " *" * each.assumed
        quantities = (quantity_text(units, each.unit) for units in (each.quantity, each.wasted))
        yield task, each.location, each.sku, each.name, last_day, *quantities
