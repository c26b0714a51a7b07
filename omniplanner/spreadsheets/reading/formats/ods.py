"""Prepares an ods for calamine, which blanks error cells and uncalculated formulas, and trusts any size."""

import re

from omniplanner.domain.problems import UserError
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.diagnostics import LOCKED
from omniplanner.spreadsheets.reading.parsing.text import NO_VALUE

_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?/?>")
_REPEATS = re.compile(rb'-repeated="(\d{1,18})"')
_FORMULA = re.compile(
    rb'(<table:table-cell\s[^>]*?table:formula="[^"]*"[^>]*?)(/?>)(?=(?:\s*<text:p>([^<]*))?)'
)
_VALUE = re.compile(rb'\s(?:office|calcext):(?:value-type|value|string-value)="[^"]*"')


def mend(part: bytes) -> bytes:
    if b"<manifest:encryption-data" in part:
        raise UserError(LOCKED())
    if b"<office:document-content" not in part[:4096]:
        return part
    _check_extent(part)
    return _FORMULA.sub(_as_text, part) if b"table:formula=" in part else part


def _as_text(cell: re.Match[bytes]) -> bytes:
    start, end, shown = cell.groups()
    if b'value-type="error"' in start or (shown or b"").startswith((b"#", b"Err:")):
        text = shown or b"#ERROR!"
    elif b"office:value-type" not in start and b"<text:p" not in cell.string[cell.end() : cell.end() + 8]:
        text = NO_VALUE.encode()
    else:
        return cell[0]
    text = text.replace(b'"', b"")
    return b'%s office:value-type="string" office:string-value="%s"%s' % (_VALUE.sub(b"", start), text, end)


def _check_extent(content: bytes) -> None:
    """All sheets count together, because calamine unpacks them all at once."""
    earlier = rows = columns = row = column = height = size = 0
    for tag in _TAG.finditer(content):
        attributes = tag[2] or b""
        repeats = int(found[1]) if b"-repeated" in attributes and (found := _REPEATS.search(attributes)) else 1
        if tag[1] == b"table":
            earlier, rows, columns, row = earlier + rows * columns, 0, 0, 0
            limits.check(earlier, limits.SHEET_CELLS, "cells")
        elif tag[1] == b"table-row":
            row, column, height = row + repeats, 0, repeats
        else:
            column += repeats
            if b"value-type" not in attributes and b"formula" not in attributes:
                continue
            if row > rows or column > columns:
                rows, columns = max(rows, row), max(columns, column)
                limits.check_extent(rows, columns)
            if repeats * height > 1:
                size += repeats * height * max(0, content.find(b"</table:table-cell", tag.end()) - tag.end())
                limits.check_size(size, limits.WORKBOOK_BYTES)
