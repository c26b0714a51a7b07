"""The list of markdowns as a table, with a row for each product."""

import math

from omniplanner.planning.markdowns import MarkdownList
from omniplanner.spreadsheets.writing.table import Field, OutputTable, Row, Style

DATED = "Where there is a Last day, mark down only the units with that date."
_FIELDS = (
    *(Field("Site"), Field("Location"), Field("SKU", Style.CODE), Field("Name"), Field("Last day", Style.DATE)),
    *(Field("From", Style.DATE), Field("Discount", Style.RATE)),
    *(Field("Price", Style.MONEY), Field("New price", Style.MONEY), Field("Stock", Style.COUNT)),
    *(Field("Move first", Style.COUNT), Field("Left without", Style.NUMBER), Field("Left with", Style.NUMBER)),
    *(Field("Unit"), Field("Gain", Style.MONEY)),
)
_OPTIONAL = ("Site", "Location", "Name", "Last day", "Move first", "Unit")  # left out where they are empty


def markdown_table(found: MarkdownList) -> OutputTable:
    rows: list[Row] = [
        (
            *(group.site, group.location, each.sku, each.name, group.end if group.is_dated else None),
            *(group.start, each.discount, each.price, each.new_price, each.stock, each.elsewhere or None),
            *(round(each.left_without, 1), round(each.left_with, 1), each.unit, round(each.gain, 2)),
        )
        for group in found.proposals
        for each in group.products
    ]
    gain = math.fsum(round(each.gain, 2) for group in found.proposals for each in group.products)
    notes = [] if rows else ["There is nothing to mark down."]
    notes += [DATED] * any(each.is_dated for each in found.proposals)
    return OutputTable(
        "Markdowns",
        _FIELDS,
        rows,
        "Markdowns",
        [("Date", found.day)],
        total=("Total", *[None] * (len(_FIELDS) - 2), gain) if rows else (),
        notes=[*notes, *found.notes],
    ).without_blank(*_OPTIONAL)
