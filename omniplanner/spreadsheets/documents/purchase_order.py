"""One supplier's purchase order."""

import re
from dataclasses import replace
from pathlib import Path

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.planning.purchasing.suppliers import SupplierOrder
from omniplanner.planning.wording import supplier_name
from omniplanner.spreadsheets.documents.page import Html, page
from omniplanner.spreadsheets.writing.files import file_kind, write_table
from omniplanner.spreadsheets.writing.table import Cell, Field, Style, Styled, Table

_FIELDS = (
    Field("SKU"),
    Field("Name"),
    Field("Packs", Style.NUMBER),
    Field("Case pack", Style.COUNT),
    Field("Units", Style.COUNT),
    Field("Unit cost", Style.UNIT_MONEY),
    Field("Amount", Style.MONEY),
    Field("Delivery", Style.DATE),
)
_DRAFT = "draft"

_EMPTY_PURCHASE_ORDER = ProblemKind(
    "empty_purchase_order", "Empty purchase order", "{supplier}: there is nothing to order today."
)


def write_purchase_order(path: str | Path, order: SupplierOrder, progress: Progress | None = None) -> None:
    """As .xlsx or .csv. Raises `UserError`. A CSV has no heading, so each row carries the order's facts."""
    table = _table(order)
    if file_kind(path) == ".csv":
        fields = (Field("Order number"), Field("Order date", Style.DATE), Field("Supplier"))
        facts = (order.number or _DRAFT, order.day, order.supplier)
        rows = [(*facts, *row, order.total) for row in table.rows]
        table = replace(table, fields=(*fields, *_FIELDS, Field("Order total", Style.MONEY)), rows=rows)
    write_table(path, table, progress)


def purchase_order_html(order: SupplierOrder) -> Html:
    """Paper is narrow, so a delivery date that all rows share stands only in the heading."""
    table = _table(order)
    needless = {"Delivery": len(order.deliveries) == 1, "Name": not any(item.name for item in order.items)}
    used = [at for at, field in enumerate(_FIELDS) if not needless.get(field.title)]
    *rows, total = ([row[at] for at in used] for row in (*table.rows, table.total))
    return page(replace(table, fields=[_FIELDS[at] for at in used], rows=rows, total=total))


def purchase_order_name(order: SupplierOrder) -> str:
    """A file name without an ending, valid on every system."""
    name = f"Order {order.number or f'{_DRAFT} {order.day}'} {supplier_name(order.supplier)}"
    return " ".join(re.sub(r'[<>:"/\\|?*.\x00-\x1f]', " ", name)[:60].split())


def _table(order: SupplierOrder) -> Table:
    if not order.items:
        raise UserError(_EMPTY_PURCHASE_ORDER(supplier=supplier_name(order.supplier)))
    first, last = order.deliveries[0], order.deliveries[-1]
    facts: list[tuple[str, Cell]] = [
        ("Supplier", supplier_name(order.supplier)),
        *([("Ordered by", order.buyer)] if order.buyer else []),
        ("Order date", order.day),
        ("Delivery", first if first == last else f"{first} to {last}"),
        ("Total", Styled(order.total, Style.MONEY)),
    ]
    rows = [
        (
            item.sku,
            item.name,
            round(item.packs, 2),
            item.case_pack,
            item.units,
            item.unit_cost,
            item.amount,
            item.arrives,
        )
        for item in order.items
    ]
    total = ("Total", None, round(order.packs, 2), None, order.units, None, order.total, None)
    title = f"Purchase order {order.number or f'({_DRAFT})'}"
    return Table("Purchase order", _FIELDS, rows, title, facts, total, size=len(rows))
