"""Sales tables, as daily totals. Nothing here runs Python code for each row."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import WHOLE_ROW
from omniplanner.spreadsheets.reading.builders.channels import online_rows
from omniplanner.spreadsheets.reading.builders.product_lookup import Catalogue
from omniplanner.spreadsheets.reading.builders.products import identities
from omniplanner.spreadsheets.reading.cells import Cells, Mask
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import Unreadable, check_sound, clean, listed
from omniplanner.spreadsheets.reading.table.apply_layout import picked
from omniplanner.spreadsheets.reading.table.returns import merged, net_cancellations
from omniplanner.spreadsheets.reading.table.typed_table import Parsed, Table, faulty

_TITLES = {"sku": "SKU", "date": "Date", "units": "Units"}

WRITE_OFFS_LEFT_OUT = ProblemKind(
    "write_offs_left_out", "Write-offs left out", "Left out: {rows:# row} (stock written off at a price of 0)."
)
_BLANK_SALES_CELL = ProblemKind(
    "blank_sales_cell", "Blank cells in the sales", "{title} is blank. Fill it in, or delete the row."
)
_SALES_MATCH_NO_PRODUCT = ProblemKind(
    "sales_match_no_product",
    "Sales that match no product",
    "The sales of {count:# SKU} match no product: {skus}.",
)


def read_sales(tables: Sequence[Table], catalogue: Catalogue) -> Sales | None:
    """None if no table has a row that can be used."""
    index: dict[str, int] = {}
    parts = [(table, _read(table, catalogue, index)) for table in tables if len(table)]
    parts = [(table, sales) for table, sales in parts if len(sales)]
    return merged(parts, tuple(index)) if parts else None


def _read(table: Table, catalogue: Catalogue, index: dict[str, int]) -> Sales:
    table.progress.report(f"Adding up {table.file}")
    _leave_out_write_offs(table)
    cells = {role: table.parsed(role) for role in table.columns if role not in ("sku", "name", "channel")}
    cells["sku"] = identities(table)
    if "channel" in table.fields:
        cells["channel"] = table.text("channel").map(_sound)
    usable = _usable(table, cells)
    if not usable.all():
        table.keep(usable)
        cells = {role: each.take(usable) for role, each in cells.items()}
    product = _products(table, cells["sku"], catalogue, index)
    day = cells["date"].array(lambda each: each.toordinal() if isinstance(each, date) else 0, np.int32)
    if "units" in cells:
        units = _numbers(cells["units"])
        refunds = picked(table, table.layout.refunds)
        units[refunds] = -np.abs(units[refunds])
        is_online = online_rows(table)
        if table.match.has("order"):
            net_cancellations(product, day, units, is_online)
        online = np.where(is_online, units, 0.0)
        store = np.subtract(units, online, out=units)
    else:
        store, online = _numbers(cells["store_units"]), _numbers(cells["online_units"])
    in_stock = (
        cells["in_stock"].array(lambda flag: -1 if flag is None else flag, np.int8)
        if "in_stock" in cells
        else None
    )
    table.progress.check()
    return Sales.from_rows((), product, day, store, online, in_stock)


def _numbers(cells: Cells[Parsed]) -> NDArray[Any]:
    return cells.array(lambda number: number if isinstance(number, float) else 0.0, np.float64)


def _sound(channel: str) -> Parsed:
    try:
        check_sound(channel or "-", "Channel", free_text=True)
    except Unreadable as fault:
        return fault
    return channel


def _leave_out_write_offs(table: Table) -> None:
    """Among order lines, units taken away at a price of 0 were damaged or lost. Nobody returned them."""
    if not table.match.has("order") or not {"paid", "units"} <= table.fields.keys():
        return
    free = table.text("paid").where(lambda text: (each := take_apart(text)) and not each.digits.strip("0.,"))
    lost = free & table.fields["units"].where(lambda cell: (each := take_apart(clean(cell))) and each.negative)
    if lost.any():
        message = WRITE_OFFS_LEFT_OUT(rows=int(lost.sum()))
        table.say(Severity.NOTE, message)
        table.keep(~lost)


def _usable(table: Table, cells: dict[str, Cells[Parsed]]) -> Mask:
    """Reports the other rows, each for its first fault."""
    bad = table.is_broken()
    for row in np.flatnonzero(bad).tolist():
        table.error(row, WHOLE_ROW, table.broken[int(table.rows[row])][1])
    for role, each in cells.items():
        if role in _TITLES:
            blank = Unreadable(_BLANK_SALES_CELL(title=_TITLES[role]))
            each = Cells([blank if value is None else value for value in each.values], each.codes)
        rows = faulty(each) & ~bad
        table.errors(rows, role, each, cells["sku"])
        bad |= rows
    return ~bad


def _products(table: Table, named: Cells[Parsed], catalogue: Catalogue, index: dict[str, int]) -> NDArray[Any]:
    """Each row's product, as a number in `index`, which grows."""
    rows = np.full(len(named.values), -1)
    rows[named.codes] = np.arange(len(table), dtype=np.int32)  # any row will do
    names, has_sku = table.text("name"), table.filled(["sku"])
    numbers = np.zeros(len(named.values), np.int32)
    unknown = []
    for code in np.flatnonzero(rows >= 0).tolist():
        text, row = str(named.values[code]), int(rows[code])
        found = catalogue.find(text if has_sku[row] else None, names[row]) or catalogue.find_any(text)
        if not found and catalogue.products and text not in catalogue.left_out:
            unknown.append(text)
        numbers[code] = index.setdefault(found or text, len(index))
    if unknown:
        message = _SALES_MATCH_NO_PRODUCT(count=len(unknown), skus=listed(unknown))
        table.say(Severity.WARNING, message.adding(catalogue.hint(unknown)))
    return numbers[named.codes]
