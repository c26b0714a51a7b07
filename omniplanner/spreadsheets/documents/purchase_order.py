"""One supplier's purchase order as a workbook or a CSV file, and the link that opens a mail for it."""

import re
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

from omniplanner.domain.progress import Progress
from omniplanner.spreadsheets.documents.order_document import DRAFT, DocumentLine, OrderDocument
from omniplanner.spreadsheets.writing.files import file_kind, write_table
from omniplanner.spreadsheets.writing.table import Cell, Field, OutputTable, Style, Styled
from omniplanner.spreadsheets.writing.text import fit_cell

_COLUMNS: dict[str, tuple[Style, Callable[[DocumentLine], Cell]]] = {
    "SKU": (Style.CODE, lambda line: line.sku),
    "Name": (Style.TEXT, lambda line: line.name),
    "Supplier SKU": (Style.CODE, lambda line: line.supplier_sku),
    "Barcode": (Style.CODE, lambda line: line.barcode),
    "Packs": (Style.NUMBER, lambda line: line.packs),
    "Case pack": (Style.NUMBER, lambda line: line.case_pack),
    "Units": (Style.NUMBER, lambda line: line.quantity),
    "Unit": (Style.CODE, lambda line: line.unit),
    "Unit cost": (Style.UNIT_MONEY, lambda line: line.price),
    "Amount": (Style.MONEY, lambda line: line.amount),
    "Delivery": (Style.DATE, lambda line: line.arrives),
}
_OPTIONAL = ("Supplier SKU", "Barcode", "Unit")

_ADDRESS = re.compile(r"[^\s<>(),;:\"@?&=%]+@[^\s<>(),;:\"@?&=%/]+")
_LONGEST_TEXT = 120  # characters of any one value: Windows cuts a link at about 2,000


def write_purchase_order(path: str | Path, document: OrderDocument, progress: Progress | None = None) -> None:
    """As .xlsx or .csv. Raises `UserError`."""
    write_table(path, _flat(document) if file_kind(path) == ".csv" else _sheet(document), progress)


def order_facts(document: OrderDocument) -> list[tuple[str, Cell]]:
    """What heads an order, apart from the two parties."""
    first, last = document.order.deliveries[0], document.order.deliveries[-1]
    facts: list[tuple[str, Cell]] = [
        ("Order date", document.order.day),
        ("Delivery", first if first == last else f"{first} to {last}"),
        ("Account number", document.account_number),
        ("Terms", document.terms),
        ("Currency", document.currency if document.has_prices or document.fee else ""),
        ("Total", None if document.total is None else Styled(document.total, Style.MONEY)),
    ]
    return [(label, cell) for label, cell in facts if cell]


def _deliver_to(document: OrderDocument) -> str:
    return ", ".join(filter(None, (document.site, document.buyer.address)))


def _cell(title: str, line: DocumentLine) -> Cell:
    """Goods that are cut to order come in no packs."""
    loose = line.unit and line.case_pack == 1 and title in ("Packs", "Case pack")
    return None if loose else _COLUMNS[title][1](line)


def _sheet(document: OrderDocument) -> OutputTable:
    lines, buyer, seller = document.lines, document.buyer, document.addressee
    rows = [[_cell(title, line) for title in _COLUMNS] for line in lines]
    if document.fee:
        fee: dict[str, Cell] = {"Name": "Delivery fee", "Amount": document.fee}
        rows.append([fee.get(title) for title in _COLUMNS])
    total: dict[str, Cell] = {"SKU": "Total", "Amount": document.total}
    if len({line.unit for line in lines}) == 1:  # kilograms and pieces don't add up
        total |= {
            "Packs": round(sum(each.packs for each in lines), 2),
            "Units": sum(each.quantity for each in lines),
        }
    parties = [
        *(("Supplier", seller.name), ("Address", seller.address), ("Email", seller.email)),
        *(("Ordered by", buyer.name), ("Deliver to", _deliver_to(document)), ("Reply to", buyer.email)),
    ]
    return OutputTable(
        "Purchase order",
        [Field(title, _COLUMNS[title][0]) for title in _COLUMNS],
        rows,
        document.title,
        [*((label, text) for label, text in parties if text), *order_facts(document)],
        [total.get(title) for title in _COLUMNS],
        document.remarks,
    ).without_blank(*_OPTIONAL)


def _flat(document: OrderDocument) -> OutputTable:
    """A CSV has no heading, so each row carries the order's facts. Programs rely on the columns' order."""
    order, buyer = document.order, document.buyer
    before: dict[Field, Cell] = {
        Field("Order number"): order.number or DRAFT,
        Field("Order date", Style.DATE): order.day,
        Field("Supplier"): order.supplier,
    }
    after: dict[Field, Cell] = {
        Field("Delivery fee", Style.MONEY): document.fee,
        Field("Currency"): document.currency,
        Field("Account number"): document.account_number,
        Field("Terms"): document.terms,
        Field("Supplier address"): document.seller.address,
        Field("Ordered by"): buyer.name,
        Field("Deliver to"): _deliver_to(document),
        Field("Note"): " ".join(document.notes),
    }
    usual = [title for title in _COLUMNS if title not in _OPTIONAL]
    fields = [
        *before,
        *(Field(title, _COLUMNS[title][0]) for title in usual),
        Field("Order total", Style.MONEY),
        *map(Field, _OPTIONAL),
        *after,
    ]
    rows = [
        [
            *before.values(),
            *(line.key if title == "SKU" else _COLUMNS[title][1](line) for title in usual),
            document.total,
            *(_COLUMNS[title][1](line) for title in _OPTIONAL),
            *after.values(),
        ]
        for line in document.lines
    ]
    return OutputTable("Purchase order", fields, rows)


def addresses(document: OrderDocument) -> list[str]:
    """Those in the supplier's Email, which may also hold names and remarks."""
    return list(dict.fromkeys(_ADDRESS.findall(fit_cell(document.seller.email))))[:10]


def mail_link(document: OrderDocument) -> str:
    """Such a link cannot attach a file, so the manager does that."""
    buyer, order = _one_line(document.buyer.name), document.order
    subject = f"{document.title} from {buyer}" if buyer else document.title
    body = ["Hello,", "", f"Please find our order attached, for delivery on {order.deliveries[0]}."]
    if len(order.deliveries) > 1:
        body[-1] = f"Please find our order attached, for delivery from {order.deliveries[0]}."
    if document.account_number:
        body.append(f"Our account number is {_one_line(document.account_number)}.")
    body += ["Please confirm that you have received it.", "", "Kind regards,", buyer]
    to = ",".join(quote(address, safe="@") for address in addresses(document))
    text = "\r\n".join(body)
    return f"mailto:{to}?subject={quote(subject, safe='')}&body={quote(text, safe='')}"


def _one_line(text: str) -> str:
    return " ".join(fit_cell(text).split())[:_LONGEST_TEXT]
