"""A table as a printable page, in the subset of HTML that Qt's QTextDocument lays out."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from html import escape
from itertools import accumulate, groupby
from typing import NamedTuple

from omniplanner.planning.wording import money
from omniplanner.spreadsheets.writing.table import Cell, Field, OutputTable, Style, Styled
from omniplanner.spreadsheets.writing.text import fit_cell

_LINE, _WIDEST, _GAP = 96, 48, 3  # characters: across the paper, in one column, between two
_LONGEST = 300  # characters in a cell, so that any row fits on one sheet
_LONGEST_CODE = 40
_CAPITALS = 1.2  # how much wider a code or a bold title is than ordinary text
_WRAPS = (Style.TEXT, Style.PROSE)
_CONTROL = re.compile("[\x00-\x1f\x7f]")
# Colours are set, or a dark theme would print white on white.
_SHEET = (
    "body { color: #000000; font-size: 9pt; } h1 { font-size: 18pt; } "
    "th { background-color: #e8ecf0; } .rows td { border-bottom: 1px solid #c8ccd0; } "
    ".rows { border-collapse: collapse; } .quiet { color: #505860; } .figure { white-space: nowrap; } "
    ".small { color: #505860; font-size: 7pt; } "
    "th.center { padding: 4px 0; } th.right { white-space: nowrap; } "
    ".size { padding: 3px 0; border-left: 1px solid #e0e4e8; border-right: 1px solid #e0e4e8; }"
)


class Markup(NamedTuple):
    """A cell that is HTML already."""

    html: str
    width: float  # in characters


@dataclass(frozen=True, slots=True)
class Html:
    """A document in parts, so that each sheet of paper can be laid out by itself."""

    title: str  # plain text
    opening: str
    heads: Sequence[str]  # for each of `rows`, the head of its table. Another head starts another table
    rows: Sequence[str]  # each stays on one sheet, and may hold several of the table's rows
    total: str
    closing: str
    cover: str = ""  # a sheet of its own, before the rest

    def part(self, start: int, stop: int) -> str:
        """These rows under their tables' heads. The first part has the opening, and the last the closing."""
        last = stop >= len(self.rows)
        tables = [head + "".join(rows) for head, rows in self._tables(start, stop)]
        tables[-1] += self.total * last
        opened = '<table class="rows" width="100%" cellspacing="0" cellpadding="4"'
        gap = ' style="margin-top: 14px"'
        body = "".join(f"{opened}{gap * bool(at)}>{each}</table>" for at, each in enumerate(tables))
        return _whole(f"{'' if start else self.opening}{body}{self.closing if last else ''}")

    def covers(self) -> list[str]:
        """The sheets before the first `part`."""
        return [_whole(self.cover)] if self.cover else []

    def places(self, start: int, stop: int) -> list[tuple[int, int]]:
        """Where each of these rows begins in its `part`: the table, counted from the end, and the row in it.

        A table's first row begins with the head.
        """
        tables, places = self._tables(start, stop), []
        for table, (head, rows) in enumerate(tables, -len(tables)):
            ends = accumulate((row.count("<tr>") for row in rows[:-1]), initial=head.count("<tr>"))
            places += [(table, row if at else 0) for at, row in enumerate(ends)]
        return places

    def _tables(self, start: int, stop: int) -> list[tuple[str, list[str]]]:
        groups = groupby(zip(self.heads[start:stop], self.rows[start:stop], strict=False), lambda each: each[0])
        return [(head, [row for _, row in rows]) for head, rows in groups] or [(self.heads[0], [])]

    def __str__(self) -> str:
        return self.part(0, len(self.rows))


def _whole(body: str) -> str:
    return f'<html><head><meta charset="utf-8"><style>{_SHEET}</style></head><body>{body}</body></html>'


def page(table: OutputTable, rows: Sequence[Sequence[Cell | Markup]] | None = None) -> Html:
    """`rows` take the place of the table's own."""
    cells = [_cells(row, table.fields) for row in (table.rows if rows is None else rows)]
    head = "".join(
        f'<th align="{_side(field)}" width="{width:.1f}%">{text(field.title)}</th>'
        for field, width in zip(table.fields, _widths(table.fields, cells), strict=True)
    )
    return Html(
        table.title,
        f"<h1>{text(table.title)}</h1>{facts_html(table.facts)}<p>&nbsp;</p>",
        [f"<tr>{head}</tr>"] * max(1, len(cells)),
        [_row([cell.html for cell in row], table.fields) for row in cells],
        "",
        "".join(f"<p>{_paragraph(note)}</p>" for note in table.notes),
    )


def facts_html(facts: Sequence[tuple[str, Cell]]) -> str:
    rows = "".join(
        f'<tr><td class="quiet">{text(label).replace(" ", "&nbsp;")}&nbsp;&nbsp;</td>'
        f"<td><b>{shown(cell, Style.TEXT)}</b></td></tr>"
        for label, cell in facts
    )
    return f'<table cellspacing="0" cellpadding="1">{rows}</table>'


def _paragraph(note: str) -> str:
    """A note may be several times as long as a cell, and keeps its line breaks."""
    lines = fit_cell(note[: 5 * _LONGEST] + "…" * (len(note) > 5 * _LONGEST)).split("\n", 11)
    return "<br>".join(escape(_CONTROL.sub(" ", line)) for line in lines)


def _widths(fields: Sequence[Field], rows: list[list[Markup]]) -> list[float]:
    """In percent, and the same on every sheet. Figures and codes get their room first: only text can wrap."""
    needs = [
        min(max([_CAPITALS * len(field.title), *(row[at].width for row in rows)]), _WIDEST) + _GAP
        for at, field in enumerate(fields)
    ]
    wrapped = sorted((at for at, field in enumerate(fields) if field.style in _WRAPS), key=needs.__getitem__)
    room = max(_LINE - (sum(needs) - sum(needs[at] for at in wrapped)), _WIDEST / 2)
    widths = [float(need) for need in needs]
    for done, at in enumerate(wrapped):
        widths[at] = min(needs[at], room / (len(wrapped) - done))
        room -= widths[at]
    return [99.5 * width / sum(widths) for width in widths]


def _cells(row: Sequence[Cell | Markup], fields: Sequence[Field]) -> list[Markup]:
    def marked_up(cell: Cell, style: Style) -> Markup:
        if style is Style.CODE and isinstance(cell, str):
            return code(cell)
        return Markup(html := shown(cell, style), len(html))

    pairs = zip(row, fields, strict=True)
    return [cell if isinstance(cell, Markup) else marked_up(cell, field.style) for cell, field in pairs]


def _row(cells: list[str], fields: Sequence[Field]) -> str:
    looks = ("" if field.style in _WRAPS else f' class="figure" align="{_side(field)}"' for field in fields)
    return f"<tr>{''.join(f'<td{look}>{cell}</td>' for look, cell in zip(looks, cells, strict=True))}</tr>"


def _side(field: Field) -> str:
    return "left" if field.style in (*_WRAPS, Style.CODE) else "right"


def text(words: str) -> str:
    words = words if len(words) <= _LONGEST else words[:_LONGEST] + "…"
    return escape(_CONTROL.sub(" ", fit_cell(words)))


def code(words: str) -> Markup:
    """For a cell that does not wrap. Only what is too long to be a code is broken."""
    lines = textwrap.wrap(words[:_LONGEST], _LONGEST_CODE) if len(words) > _LONGEST_CODE else [words]
    return Markup("<br>".join(map(text, lines)), _CAPITALS * min(len(words), _LONGEST_CODE))


def shown(cell: Cell, style: Style) -> str:
    if isinstance(cell, Styled):
        return shown(cell.value, cell.style)
    if cell is None or isinstance(cell, str):
        return text(cell or "")
    if isinstance(cell, date):
        return cell.isoformat()
    if style is Style.MONEY:
        return money(cell)
    if style is Style.UNIT_MONEY:
        return f"{cell:,.4f}".removesuffix("0").removesuffix("0")
    return f"{cell:,.3f}".rstrip("0").removesuffix(".")
