"""Exports that write several things in one cell, or a product's name once above its rows."""

import re
from operator import itemgetter

import numpy as np

from omniplanner.spreadsheets.reading.cells import Cell, Cells
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold
from omniplanner.spreadsheets.reading.table.typed_table import Table

_ITEM = re.compile(r"\[(.+?)\]\s*(.*)", re.DOTALL)
# The space after the sign tells a line from a size such as 20×30 cm.
_ORDER_LINE = re.compile(r"^(-?\d+(?:\.\d+)?)\s*×\s*|,\s*(-?\d+(?:\.\d+)?)×\s+")


def split_item(table: Table) -> None:
    """`[SKU] Name` becomes both."""
    if "item" not in table.fields:
        return
    parts = table.text("item").map(
        lambda text: each.groups() if (each := _ITEM.fullmatch(text)) else ("", text)
    )
    for place, role in enumerate(("sku", "name")):
        if role not in table.fields:
            table.derive(role, "item", parts.map(itemgetter(place)))


def split_items(table: Table) -> None:
    """One row for each line of an order."""
    if "items" not in table.fields:
        return
    orders = table.text("items").combine(table.text("items_sold"), lines_of).tolist()
    table.keep(np.repeat(np.arange(len(table)), [len(lines) for lines in orders]))
    for place, role in enumerate(("units", "name")):
        table.derive(role, "items", Cells.of([line[place] for lines in orders for line in lines]))


def lines_of(text: str, sold: str) -> list[tuple[str, str]]:
    """The units and name of each line in `2× Mug, 1× Tray`. `sold` is the row's own count, or blank."""
    before, *parts = _ORDER_LINE.split(text)
    if before or not parts:  # it becomes a row with no units, which is reported
        return [("", text)]
    lines = [
        (first or later, name) for first, later, name in zip(parts[::3], parts[1::3], parts[2::3], strict=True)
    ]
    if not re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", sold) or sum(float(units) for units, _ in lines) == float(sold):
        return lines
    # A refund's row repeats the lines of its order, and that order's row may show the refund's.
    return [(units, name) for units, name in lines if float(units) * float(sold) > 0]


def fill_sections(table: Table) -> None:
    """In a report, a row without a date is a heading or a subtotal. A heading names the rows below it."""
    if not table.layout.sections:
        return
    dated = table.filled(["units", "type"]) & table.filled(["date"])
    if "section" in table.fields and not table.match.has("name"):
        cells = table.fields["section"]
        heading = np.maximum.accumulate(np.where(table.filled(["section"]) & ~dated, np.arange(len(table)), 0))
        table.fields["name"], table.letters["name"] = Cells(cells.values, cells.codes[heading]), "A"
    table.keep(dated)


def complete_rows(table: Table) -> None:
    """What an export leaves to be understood: a code in place of the SKU, a single unit, a name's path."""
    fields = table.fields
    if (role := table.layout.spare_sku) in fields:
        codes = fields.get("sku", Cells[Cell].same("", len(table)))
        fields["sku"] = codes.combine(fields[role], lambda sku, spare: sku if clean(sku) else spare)
        table.letters.setdefault("sku", table.letters[role])
    if table.layout.row_per_unit:
        units = fields.get("units", Cells[Cell].same("", len(table)))
        fields["units"] = units.map(lambda cell: cell if clean(cell) else 1.0)
        table.letters.setdefault("units", table.letters["date"])
    if table.layout.site_is_till and "site" in fields:
        fields["site"] = fields["site"].map(lambda cell: "" if fold(cell) in ("none", "na") else cell)
        if "channel" not in fields and "channel" not in table.match.chosen:
            table.derive(
                "channel", "site", fields["site"].map(lambda cell: "Point of Sale" if clean(cell) else "")
            )
    if table.layout.name_has_path and "name" in fields:
        fields["name"] = fields["name"].map(lambda cell: clean(cell).rpartition(":")[2])


def subtract_reversed(table: Table) -> None:
    """Units that are called net have lost them already."""

    def net(units: Cell, back: Cell) -> Cell:
        ordered, returned = (
            (written := take_apart(clean(cell) or "0")) and written.value(".") for cell in (units, back)
        )
        if ordered is None or returned == 0:
            return units
        return back if returned is None else ordered - abs(returned)

    if {"units", "reversed"} <= table.fields.keys():
        made, back = table.match, table.fields.pop("reversed")
        if not fold(made.headers.texts[made.columns["units"]]).startswith("net"):
            table.fields["units"] = table.fields["units"].combine(back, net)
