"""What to mark down, to carry around the store."""

from collections.abc import Iterator
from dataclasses import replace

from omniplanner.domain.calendar import short_day
from omniplanner.domain.units import quantity_text
from omniplanner.planning.markdowns import MarkdownList
from omniplanner.planning.natural import natural_key
from omniplanner.spreadsheets.documents.page import Html, page
from omniplanner.spreadsheets.writing.markdowns import DATED
from omniplanner.spreadsheets.writing.table import Cell, Field, OutputTable, Row, Style

_FIELDS = (
    *(Field("From", Style.CODE), Field("Location"), Field("SKU", Style.CODE), Field("Name")),
    *(Field("Last day", Style.CODE), Field("Stock", Style.COUNT), Field("Off full price", Style.COUNT)),
    *(Field("Price", Style.MONEY), Field("New price", Style.MONEY)),
)


def markdown_list_html(found: MarkdownList) -> Html:
    """One site's products that have stock, by day and Location. The gains are left off.

    Later markdowns may still change, so they are printed only if none is due.
    """
    due = tuple(each for each in found.proposals if each.start == found.day)
    later, found = len(found.proposals) - len(due), replace(found, proposals=due or found.proposals)
    rows = list(_rows(found))
    site = next((each.site for each in found.proposals), None)
    facts: list[tuple[str, Cell]] = [("Date", found.day), *([("Site", site)] if site else [])]
    notes = [DATED] * any(each.is_dated for each in found.proposals)
    notes += [f"Markdowns for later days are in the workbook: {later:,}."] * bool(due and later)
    table = OutputTable("", _FIELDS, rows, "Markdowns", facts, notes=notes)
    return page(table.without_blank("Location", "Name", "Last day") if rows else table)


def _rows(found: MarkdownList) -> Iterator[Row]:
    for group in sorted(
        found.proposals, key=lambda each: (each.start, natural_key(each.location), natural_key(each.name))
    ):
        start = "Today" if group.start == found.day else short_day(group.start)
        last_day = short_day(group.end) if group.is_dated else ""
        for each in sorted(group.products, key=lambda each: natural_key(each.name)):
            if each.stock:
                about = start, group.location, each.sku, each.name, last_day
                stock = quantity_text(each.stock, each.unit)
                yield *about, stock, f"{each.discount:.0%}", each.price, each.new_price
