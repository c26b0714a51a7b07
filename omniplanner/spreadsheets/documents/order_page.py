"""One supplier's purchase order on paper."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

from omniplanner.domain.units import quantity_text, quantity_words
from omniplanner.spreadsheets.documents.order_document import DocumentLine, OrderDocument, Party
from omniplanner.spreadsheets.documents.page import Html, Markup, code, facts_html, page, shown, text
from omniplanner.spreadsheets.documents.purchase_order import order_facts
from omniplanner.spreadsheets.documents.size_grids import codes_of, size_grids
from omniplanner.spreadsheets.writing.table import Cell, Field, OutputTable, Style

_SMALL = 0.8  # the width of small print against the rest

_Column = tuple[Field, Callable[[DocumentLine], Cell | Markup]]


def purchase_order_html(document: OrderDocument) -> Html:
    """Each delivery's styles in grids of sizes, and then its other products in a list."""
    ordered = sorted(document.lines, key=lambda line: line.arrives)
    deliveries = {
        day: size_grids(list(lines), document.has_prices)
        for day, lines in groupby(ordered, lambda line: line.arrives)
    }
    plain = [line for _, others in deliveries.values() for line in others]
    columns = _columns(document, plain)
    fields = [field for field, _ in columns]
    cells = [[cell(line) for _, cell in columns] for line in plain]
    html = page(OutputTable("", fields, (), document.title, notes=document.remarks), cells)
    listed = iter(html.rows)
    heads: list[str] = []
    body: list[str] = []
    for day, (grids, others) in deliveries.items():
        tables = [(grid.columns, *grid.html()) for grid in grids]
        tables += [(len(fields), html.heads[0], [next(listed) for _ in others])] * bool(others)
        for width, head, rows in tables:
            heading = f'<tr><td colspan="{width}"><b>For delivery on {day}</b></td></tr>'
            heads += [heading * (len(deliveries) > 1) + head] * len(rows)
            body += rows
    return replace(html, opening=_opening(document), heads=heads, rows=body, total=_totals(document, width))


def _columns(document: OrderDocument, lines: Sequence[DocumentLine]) -> list[_Column]:
    """Paper is narrow, so a column that would say nothing is left off."""
    theirs = any(line.supplier_sku for line in lines)

    def codes(line: DocumentLine) -> Markup:
        first = code(line.supplier_sku if theirs else line.sku)
        small = [code(each) for each in (theirs and line.sku and f"Ours: {line.sku}", line.barcode) if each]
        parts = (first.html, *(f'<span class="small">{each.html}</span>' for each in small))
        return Markup(
            "<br>".join(filter(None, parts)), max([first.width, *(_SMALL * each.width for each in small)])
        )

    def packs(line: DocumentLine) -> str:
        if line.case_pack == 1:  # single units, or cut to order
            return ""
        return f"{shown(line.packs, Style.NUMBER)} × {quantity_text(line.case_pack, line.unit)}"

    wanted: list[tuple[bool, Field, Callable[[DocumentLine], Cell | Markup]]] = [
        (any(map(codes_of, lines)), Field("Your code" if theirs else "SKU", Style.CODE), codes),
        (any(line.name for line in lines), Field("Name"), lambda line: line.name),
        (any(line.case_pack != 1 for line in lines), Field("Packs", Style.NUMBER), packs),
        (True, Field("Units", Style.NUMBER), lambda line: quantity_text(line.quantity, line.unit)),
        (document.has_prices, Field("Unit cost", Style.UNIT_MONEY), lambda line: line.price),
        (document.has_prices, Field("Amount", Style.MONEY), lambda line: line.amount),
    ]
    return [(field, cell) for used, field, cell in wanted if used]


def _opening(document: OrderDocument) -> str:
    parties = (("To", document.addressee), ("Ordered by, and deliver to", document.buyer))
    cells = "".join(f'<td width="31%">{_party(label, party)}</td>' for label, party in parties)
    return (
        f'<h1>{text(document.title)}</h1><table width="100%" cellpadding="2"><tr>{cells}'
        f'<td width="38%">{facts_html(order_facts(document))}</td></tr></table><p>&nbsp;</p>'
    )


def _party(label: str, party: Party) -> str:
    if not (party.name or party.address):
        return ""
    address = party.address.splitlines() if "\n" in party.address else party.address.split(", ")
    lines = [text(line) for line in (*address[:7], ", ".join(address[7:]), party.email) if line.strip()]
    return "<br>".join([f'<span class="quiet">{label}</span>', f"<b>{text(party.name)}</b>", *lines])


def _totals(document: OrderDocument, width: int) -> str:
    def row(label: str, figure: str) -> str:
        if width == 1:
            return f"<tr><td>{label} {figure}</td></tr>"
        return f'<tr><td colspan="{width - 1}">{label}</td><td class="figure" align="right">{figure}</td></tr>'

    lines = document.lines
    units = quantity_text(sum(line.quantity for line in lines), lines[0].unit)
    summable = len({line.unit for line in lines}) == 1
    fee = shown(document.fee, Style.MONEY)
    if not document.has_prices:
        total = row("<b>Total</b>", f"<b>{text(units)}</b>") if summable else ""
        return total + (f'<tr><td colspan="{width}">Delivery fee: {fee}</td></tr>' if document.fee else "")
    label = f"<b>Total{f' in {text(document.currency)}' if document.currency else ''}</b>"
    if summable:
        label += f" &nbsp;·&nbsp; {text(quantity_words(sum(line.quantity for line in lines), lines[0].unit))}"
    total = "to confirm" if document.total is None else f"<b>{shown(document.total, Style.MONEY)}</b>"
    return (row("Delivery fee", fee) if document.fee else "") + row(label, total)
