"""A table as a printable page, in the subset of HTML that Qt's QTextDocument lays out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from html import escape

from omniplanner.planning.wording import money
from omniplanner.spreadsheets.writing.table import Cell, Field, Row, Style, Styled, Table
from omniplanner.spreadsheets.writing.text import fit_cell

_LINE, _WIDEST, _GAP = 96, 48, 3  # characters: across the paper, in one column, between two
_LONGEST = 300  # characters in a cell, so that any row fits on one sheet
_CONTROL = re.compile("[\x00-\x1f\x7f]")
# Colours are set, or a dark theme would print white on white.
_SHEET = (
    "body { color: #000000; font-size: 9pt; } h1 { font-size: 18pt; } "
    "th { background-color: #e8ecf0; } .rows td { border-bottom: 1px solid #c8ccd0; } "
    ".rows { border-collapse: collapse; } .quiet { color: #505860; } .figure { white-space: nowrap; }"
)


@dataclass(frozen=True, slots=True)
class Html:
    """A document in parts, so that each sheet of paper can be laid out by itself."""

    title: str  # plain text
    opening: str
    head: str
    rows: Sequence[str]
    total: str
    closing: str

    def part(self, start: int, stop: int) -> str:
        """These rows under the table's head. The first part has the opening, and the last the closing."""
        last = stop >= len(self.rows)
        return (
            f'<html><head><meta charset="utf-8"><style>{_SHEET}</style></head>'
            f"<body>{'' if start else self.opening}"
            '<table class="rows" width="100%" cellspacing="0" cellpadding="4">'
            f"{self.head}{''.join(self.rows[start:stop])}{self.total if last else ''}</table>"
            f"{self.closing if last else ''}</body></html>"
        )

    def __str__(self) -> str:
        return self.part(0, len(self.rows))


def page(table: Table) -> Html:
    facts = "".join(
        f'<tr><td class="quiet">{_text(label)}&nbsp;&nbsp;</td><td><b>{_shown(cell, Style.TEXT)}</b></td></tr>'
        for label, cell in table.facts
    )
    rows = [_cells(row, table.fields) for row in table.rows]
    total = _cells(table.total, table.fields) if table.total else []
    head = "".join(
        f'<th align="{_side(field)}" width="{width:.1f}%">{_text(field.title)}</th>'
        for field, width in zip(
            table.fields, _widths(table.fields, [*rows, total] if total else rows), strict=True
        )
    )
    return Html(
        table.title,
        f'<h1>{_text(table.title)}</h1><table cellpadding="2">{facts}</table><p>&nbsp;</p>',
        f"<tr>{head}</tr>",
        [_row(row, table.fields) for row in rows],
        _row([f"<b>{cell}</b>" for cell in total], table.fields) if total else "",
        "".join(f'<p class="quiet">{_text(note)}</p>' for note in table.notes),
    )


def _widths(fields: Sequence[Field], rows: list[list[str]]) -> list[float]:
    """In percent, and the same on every sheet. Figures get their room first, since only text can wrap."""
    needs = [
        min(max([len(field.title), *(len(row[at]) for row in rows)]), _WIDEST) + _GAP
        for at, field in enumerate(fields)
    ]
    text = sum(need for need, field in zip(needs, fields, strict=True) if _side(field) == "left")
    room = max(_LINE - (sum(needs) - text), _WIDEST / 2)
    wrapped = sorted((at for at, field in enumerate(fields) if _side(field) == "left"), key=needs.__getitem__)
    widths = [float(need) for need in needs]
    for done, at in enumerate(wrapped):
        widths[at] = min(needs[at], room / (len(wrapped) - done))
        room -= widths[at]
    return [99.5 * width / sum(widths) for width in widths]


def _cells(row: Row, fields: Sequence[Field]) -> list[str]:
    return [_shown(cell, field.style) for cell, field in zip(row, fields, strict=True)]


def _row(cells: list[str], fields: Sequence[Field]) -> str:
    looks = ("" if _side(field) == "left" else ' class="figure" align="right"' for field in fields)
    return f"<tr>{''.join(f'<td{look}>{cell}</td>' for look, cell in zip(looks, cells, strict=True))}</tr>"


def _side(field: Field) -> str:
    return "left" if field.style in (Style.TEXT, Style.PROSE) else "right"


def _text(text: str) -> str:
    text = text if len(text) <= _LONGEST else text[:_LONGEST] + "…"
    return escape(_CONTROL.sub(" ", fit_cell(text)))


def _shown(cell: Cell, style: Style) -> str:
    if isinstance(cell, Styled):
        return _shown(cell.value, cell.style)
    if cell is None or isinstance(cell, str):
        return _text(cell or "")
    if isinstance(cell, date):
        return cell.isoformat()
    if style is Style.MONEY:
        return money(cell)
    if style is Style.UNIT_MONEY:
        return f"{cell:,.4f}".removesuffix("0").removesuffix("0")
    return f"{cell:,.2f}".rstrip("0").removesuffix(".")
