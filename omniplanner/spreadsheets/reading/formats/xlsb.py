"""Prepares an xlsb for calamine, which blanks error cells and trusts any size. Records are as in [MS-XLSB]."""

import struct

from omniplanner.spreadsheets.reading import limits

_BEGIN_SHEET = b"\x81\x01"
_ROW, _ERROR, _TEXT, _FORMULA_ERROR, _END_OF_CELLS = 0, 3, 6, 11, 146
_VALUES = range(2, 12)
ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def mend(part: bytes) -> bytes:
    """With each error cell as a text cell."""
    if not part.startswith(_BEGIN_SHEET):
        return part
    pieces = []
    copied = at = row = rows = columns = kind = 0
    while at < len(part) and kind != _END_OF_CELLS:
        kind, after = _varint(part, at)
        size, start = _varint(part, after)
        if kind == _ROW:
            row = struct.unpack_from("<I", part, start)[0] + 1
        elif kind in _VALUES:
            column = struct.unpack_from("<I", part, start)[0] + 1
            if row > rows or column > columns:
                rows, columns = max(rows, row), max(columns, column)
                limits.check_extent(rows, columns)
        if kind in (_ERROR, _FORMULA_ERROR):
            text = ERRORS.get(part[start + 8], "#ERROR!")
            record = part[start : start + 8] + struct.pack("<I", len(text)) + text.encode("utf-16-le")
            pieces += [part[copied:at], bytes([_TEXT, len(record)]), record]
            copied = start + size
        at = start + size
    return b"".join([*pieces, part[copied:]])


def _varint(data: bytes, at: int) -> tuple[int, int]:
    number = 0
    for place in range(4):
        number |= (data[at + place] & 0x7F) << 7 * place
        if data[at + place] < 0x80:
            break
    return number, at + place + 1
