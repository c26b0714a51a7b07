"""One supplier's purchase order on paper."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from omniplanner.domain.units import quantity_text, quantity_words
from omniplanner.spreadsheets.documents.order_document import DocumentLine, OrderDocument, Party
from omniplanner.spreadsheets.documents.page import Html, Markup, code, facts_html, page, shown, text
from omniplanner.spreadsheets.documents.purchase_order import order_facts
from omniplanner.spreadsheets.documents.sizes import in_order, variants
from omniplanner.spreadsheets.writing.table import Cell, Field, OutputTable, Style

_SMALL = 0.8  # the width of small print against the rest
_GRID_WIDTH = 108  # digits of small print across the paper
_CAPITAL = 0.2  # how much wider than a digit a capital is
_GRID_COLOURS = 8  # in one grid, which is never split between two sheets
_GRID_HEAD, _GRID_ROW = 1.5, 1.5  # heights, in lines of the list
_NO_RULE = 'style="border-bottom: none; padding-bottom: 0"'

_Column = tuple[Field, Callable[[DocumentLine], Cell | Markup]]


def purchase_order_html(document: OrderDocument) -> Html:
    """Paper is narrow, so a column that would say nothing is left off, and each delivery gets a heading."""
    columns = _columns(document)
    fields = [field for field, _ in columns]
    ordered = sorted(document.lines, key=lambda line: line.arrives)
    rows = [[cell(line) for _, cell in columns] for line in ordered]
    html = page(OutputTable("", fields, (), document.title, notes=document.remarks), rows)
    listed = iter(html.rows)
    body: list[str] = []
    for day, delivery in groupby(ordered, lambda line: line.arrives):
        first = len(body)
        for style, group in groupby(delivery, lambda line: line.style):
            lines = list(group)
            plain = [next(listed) for _ in lines]
            body += (_grids(lines, len(fields), document.has_prices) if style else None) or plain
        if len(document.order.deliveries) > 1:
            heading = f'<tr><td colspan="{len(fields)}"><br><b>For delivery on {day}</b></td></tr>'
            body[first] = heading + body[first]
    return replace(html, opening=_opening(document), rows=body, total=_totals(document, len(fields)))


def _columns(document: OrderDocument) -> list[_Column]:
    lines = document.lines
    theirs = any(line.supplier_sku for line in lines)

    def codes(line: DocumentLine) -> Markup:
        first = code(line.supplier_sku if theirs else line.sku)
        small = [code(each) for each in (theirs and line.sku and f"Ours: {line.sku}", line.barcode) if each]
        parts = (first.html, *(f'<span class="small">{each.html}</span>' for each in small))
        return Markup(
            "<br>".join(filter(None, parts)), max([first.width, *(_SMALL * each.width for each in small)])
        )

    def packs(line: DocumentLine) -> str:
        if line.unit and line.case_pack == 1:  # cut to order
            return ""
        return f"{shown(line.packs, Style.NUMBER)} × {quantity_text(line.case_pack, line.unit)}"

    wanted: list[tuple[bool, Field, Callable[[DocumentLine], Cell | Markup]]] = [
        (any(map(_codes, lines)), Field("Your code" if theirs else "SKU", Style.CODE), codes),
        (any(line.name for line in lines), Field("Name"), lambda line: line.name),
        (any(line.case_pack != 1 for line in lines), Field("Packs", Style.NUMBER), packs),
        (True, Field("Units", Style.NUMBER), lambda line: quantity_text(line.quantity, line.unit)),
        (document.has_prices, Field("Unit cost", Style.UNIT_MONEY), lambda line: line.price),
        (document.has_prices, Field("Amount", Style.MONEY), lambda line: line.amount),
    ]
    return [(field, cell) for used, field, cell in wanted if used]


def _opening(document: OrderDocument) -> str:
    parties = (("To", document.seller), ("Ordered by, and deliver to", document.buyer))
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


def _grids(lines: list[DocumentLine], width: int, priced: bool) -> list[str] | None:
    """A style's sizes across and its colours down. None where that is no shorter, or would hide something."""
    found = variants([line.name for line in lines])
    places = dict(zip(zip(found.colours, found.sizes, strict=True), lines, strict=True))
    alike = len({(line.price, line.case_pack, line.unit) for line in lines}) == 1
    if not alike or len(places) < len(lines) or not all(found.sizes):
        return None
    sizes, colours = in_order(found.sizes), list(dict.fromkeys(found.colours))
    widths: dict[str, float] = {size: max(len(size), len("1,000")) for size in sizes}
    for (_, size), line in places.items():
        widths[size] = max(
            [widths[size], *(len(each) + _CAPITAL * sum(map(str.isupper, each)) for each in _codes(line))]
        )
    room = _GRID_WIDTH - min(max(map(len, colours)), 20)
    for count in range(1, len(sizes) + 1):  # of grids, with the same number of sizes in each
        across = -(-len(sizes) // count)
        if all(sum(widths[size] + 1 for size in some) <= room for some in _chunks(sizes, across)):
            break
    grids, height = [], 0.0
    for some_colours in _chunks(colours, _GRID_COLOURS):
        for some_sizes in _chunks(sizes, across):
            rows = {colour: [places.get((colour, size)) for size in some_sizes] for colour in some_colours}
            if rows := {colour: cells for colour, cells in rows.items() if any(cells)}:
                grids.append(_grid(found.title or lines[0].style, some_sizes, rows, width, priced))
                height += _GRID_HEAD + _GRID_ROW * len(rows)
    return grids if height < len(lines) else None


def _chunks(items: list[str], size: int) -> Iterator[list[str]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def _codes(line: DocumentLine) -> list[str]:
    return list(filter(None, (line.supplier_sku or line.sku, line.barcode)))


def _grid(
    title: str, sizes: Sequence[str], rows: dict[str, list[DocumentLine | None]], width: int, priced: bool
) -> str:
    """A line with the totals, in the last of the order's `width` columns, and the grid under it."""
    lines = [line for cells in rows.values() for line in cells if line]
    first, named = lines[0], any(rows)
    figures = [text(quantity_text(sum(line.quantity for line in lines), first.unit))]
    if priced:
        amount = None if first.price is None else sum(line.amount or 0 for line in lines)
        figures += [shown(first.price, Style.UNIT_MONEY), shown(amount, Style.MONEY)]
    packs = f", in packs of {quantity_text(first.case_pack, first.unit)}" * (first.case_pack != 1)

    def cell(line: DocumentLine | None) -> str:
        if line is None:
            return '<td align="center" class="quiet">–</td>'
        codes = "".join(f'<br><span class="small">{code(each).html}</span>' for each in _codes(line))
        return f'<td class="figure" align="center"><b>{shown(line.quantity, Style.NUMBER)}</b>{codes}</td>'

    head = "<th></th>" * named + "".join(f"<th>{text(size)}</th>" for size in sizes)
    body = "".join(
        f"<tr>{f'<td>{text(colour)}</td>' * named}{''.join(map(cell, cells))}</tr>"
        for colour, cells in rows.items()
    )
    totals = "".join(f'<td class="figure" align="right" {_NO_RULE}>{each}</td>' for each in figures)
    return (
        f'<tr><td colspan="{width - len(figures)}" {_NO_RULE}><b>{text(title)}</b>{text(packs)}</td>'
        f'{totals}</tr><tr><td colspan="{width}">'
        f'<table class="grid" cellspacing="0" cellpadding="3"><tr>{head}</tr>{body}</table></td></tr>'
    )
