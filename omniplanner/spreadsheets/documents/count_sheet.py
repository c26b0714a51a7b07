"""The sheet to carry around the store for a count. Filled in, its file reads back as one."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from omniplanner.domain.progress import Progress
from omniplanner.planning.count_sheet import CountLine
from omniplanner.spreadsheets.documents.page import Html, page
from omniplanner.spreadsheets.documents.pick_list import walking_order
from omniplanner.spreadsheets.writing.files import write_table
from omniplanner.spreadsheets.writing.table import Cell, Field, OutputTable, Style

_NOTE = (
    "Count the shelf and the back room together. Record any waste first. "
    "Write 0 if there are none, and leave blank what you did not count."
)


@dataclass(frozen=True, slots=True)
class CountSheet:
    day: date
    site: str  # empty for a single shop
    lines: tuple[CountLine, ...]

    @classmethod
    def of(cls, lines: Iterable[CountLine], day: date, site: str = "") -> "CountSheet":
        """In the order of Location."""
        return cls(day, site, tuple(sorted(lines, key=lambda each: walking_order(each.location, each.sku))))


def write_count_sheet(path: str | Path, sheet: CountSheet, progress: Progress | None = None) -> None:
    """As .xlsx or .csv. Raises `UserError`."""
    columns = _columns(sheet)
    if sheet.site:
        columns = {Field("Site"): [sheet.site] * len(sheet.lines), **columns}
    rows = list(zip(*columns.values(), strict=True))
    write_table(path, OutputTable("Count", list(columns), rows, size=len(rows)), progress)


def count_sheet_html(sheet: CountSheet) -> Html:
    columns = _columns(sheet)
    rows = list(zip(*columns.values(), strict=True))
    title = f"Count sheet: {sheet.site}" if sheet.site else "Count sheet"
    facts: list[tuple[str, Cell]] = [("Date", sheet.day), ("Counted by", "")]
    return page(OutputTable("Count", list(columns), rows, title, facts, notes=[_NOTE], size=len(rows)))


def _columns(sheet: CountSheet) -> dict[Field, list[Cell]]:
    lines = sheet.lines
    columns: dict[Field, list[Cell]] = {
        Field("Aisle"): [each.location for each in lines],
        Field("SKU", Style.CODE): [each.sku for each in lines],
        Field("Name"): [each.name for each in lines],
        Field("Why count", Style.CODE): [each.doubt.value for each in lines],
        Field("Expected", Style.COUNT): [each.expected for each in lines],
        Field("Unit", Style.CODE): [each.unit for each in lines],
        Field("Counted", Style.COUNT): [None] * len(lines),
    }
    return {field: cells for field, cells in columns.items() if any(each != "" for each in cells)}
