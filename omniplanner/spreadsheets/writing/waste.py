"""Fresh goods as tables: the coming days' waste beside lost sales, and what is past its date or will be."""

import math
from dataclasses import replace

from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.expiring import Expiring, WasteList, waste_list
from omniplanner.planning.explaining.waste import DAYS, losses
from omniplanner.planning.plan import Plan
from omniplanner.spreadsheets.writing.table import Field, OutputTable, Row, Style

ASSUMED = "Some dates are assumed from the supplier's delivery days, so check the labels."
_SKU, _NAME, _UNIT = Field("SKU", Style.CODE), Field("Name"), Field("Unit")


def waste_tables(plan: Plan, store: Store, progress: Progress) -> list[OutputTable]:
    """Each only if it has rows."""
    tables = [_losses_table(plan, progress), waste_list_table(waste_list(plan, store, progress))]
    return [replace(table, title="", facts=()) for table in tables if table.size]


def _losses_table(plan: Plan, progress: Progress) -> OutputTable:
    fresh = [line for line in plan.lines.values() if line.product.shelf_life]
    rows: list[Row] = []
    values, profits = [], []
    for done, line in enumerate(fresh):
        progress.report("Working out the waste", done, len(fresh))
        if (found := losses(line)) is None:
            continue
        product = line.product
        wasted, lost = (round(units * product.measure.step, 1) for units in (found.wasted, found.lost))
        values.append(round(found.waste_value, 2))
        profits.append(round(found.lost_profit, 2))
        about = line.sku, product.labels.name, product.shelf_life
        rows.append((*about, wasted, values[-1], lost, profits[-1], product.measure.unit or None))
    fields = [_SKU, _NAME, Field("Shelf life", Style.COUNT)]
    fields += [Field("Expected waste", Style.NUMBER), Field("Waste value", Style.MONEY)]
    fields += [Field("Expected lost sales", Style.NUMBER), Field("Lost profit", Style.MONEY), _UNIT]
    note = (
        f"These figures are for the next {DAYS} days. "
        "Waste value is what the units cost to buy and to throw away. Later orders are taken to follow the "
        "quick rule. Products that keep for over a month are left out, unless some may expire."
    )
    total = "Total", None, None, None, math.fsum(values), None, math.fsum(profits), None
    return OutputTable("Waste", fields, rows, total=total, notes=[note]).without_blank("Unit")


def tasks(found: WasteList) -> list[tuple[str, Expiring]]:
    """Each entry, with what to do about it."""
    parts = {"Throw away": found.throw_away, "Likely to expire": found.likely_left}
    return [(task, each) for task, entries in parts.items() for each in entries]


def waste_list_table(found: WasteList) -> OutputTable:
    entries = tasks(found)
    fields = [Field("To do", Style.CODE), Field("Location"), _SKU, _NAME, Field("Last day", Style.DATE)]
    fields += [Field("In stock", Style.COUNT), Field("Likely waste", Style.COUNT), Field("Value", Style.MONEY)]
    rows = [
        (task, e.location, e.sku, e.name, e.last_day, e.quantity, e.wasted, e.value, e.unit)
        for task, e in entries
    ]
    notes = [] if entries else ["There is nothing to throw away today."]
    if found.likely_left:
        notes.append("Likely waste is what will be left at the close of the last day, at the full price.")
    if any(each.assumed for _, each in entries):
        notes.append(ASSUMED)
    title, facts = "Throw away", [("Date", found.day)]
    return OutputTable("Expiring", [*fields, _UNIT], rows, title, facts, notes=notes).without_blank("Unit")
