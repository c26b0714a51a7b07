"""A table as a printable page, in the subset of HTML that Qt's QTextDocument lays out."""

import re
from collections.abc import Sequence
from datetime import date
from html import escape

from omniplanner.planning.wording import money
from omniplanner.spreadsheets.writing.table import Cell, Field, Row, Style, Styled, Table
from omniplanner.spreadsheets.writing.text import fit_cell

_CONTROL = re.compile("[\x00-\x1f\x7f]")
# Colours are set, or a dark theme would print white on white.
_SHEET = (
    "body { color: #000000; font-size: 9pt; } h1 { font-size: 18pt; } "
    "th { background-color: #e8ecf0; } .rows td { border-bottom: 1px solid #c8ccd0; } "
    ".quiet { color: #505860; } .figure { white-space: nowrap; }"
)


def page(table: Table) -> str:
    """Qt repeats the `thead` on every printed page."""
    facts = "".join(
        f'<tr><td class="quiet">{_text(label)}&nbsp;&nbsp;</td><td><b>{_shown(cell, Style.TEXT)}</b></td></tr>'
        for label, cell in table.facts
    )
    head = "".join(f'<th align="{_side(field)}">{_text(field.title)}</th>' for field in table.fields)
    rows = "".join(_row(row, table.fields, "{}") for row in table.rows)
    total = _row(table.total, table.fields, "<b>{}</b>") if table.total else ""
    notes = "".join(f'<p class="quiet">{_text(note)}</p>' for note in table.notes)
    return (
        f'<html><head><meta charset="utf-8"><title>{_text(table.title)}</title><style>{_SHEET}</style></head>'
        f'<body><h1>{_text(table.title)}</h1><table cellpadding="2">{facts}</table><p>&nbsp;</p>'
        '<table class="rows" width="100%" cellspacing="0" cellpadding="4" style="border-collapse: collapse">'
        f"<thead><tr>{head}</tr></thead>{rows}{total}</table>{notes}</body></html>"
    )


def _row(row: Row, fields: Sequence[Field], wrap: str) -> str:
    cells = []
    for cell, field in zip(row, fields, strict=True):
        look = "" if _side(field) == "left" else ' class="figure" align="right"'
        cells.append(f"<td{look}>{wrap.format(_shown(cell, field.style))}</td>")
    return f"<tr>{''.join(cells)}</tr>"


def _side(field: Field) -> str:
    return "left" if field.style in (Style.TEXT, Style.PROSE) else "right"


def _text(text: str) -> str:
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
