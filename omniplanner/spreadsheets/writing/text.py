"""Keeps people's text from being run, garbled or refused by a spreadsheet."""

import re
from decimal import Decimal

LONGEST_CELL = 32_767  # Excel's limit, in UTF-16 units

_HALF_CHARACTER = re.compile("[\ud800-\udfff]")
# Leading apostrophes count too: import takes one off, and must then be left with the original.
_RUNNABLE = re.compile(r"''|'?[\t\r\n]|'?\s*[=+\-@＝＋－＠]")
# What XML cannot hold, and an underscore that would be read as the start of an escape (ECMA-376, ST_Xstring).
_UNWRITABLE = "\x00-\x08\x0b-\x1f\ufffe\uffff"
_NEEDS_ESCAPE = re.compile(f"[{_UNWRITABLE}]|_(?=x[0-9A-Fa-f]{{4}}[_{_UNWRITABLE}])")


def fit_cell(text: str) -> str:
    """Valid Unicode that fits a cell. Longer text is cut, and ends in an ellipsis."""
    if not text.isascii():
        text = _HALF_CHARACTER.sub("\ufffd", text)
    if len(text) > LONGEST_CELL // 2 and len(units := text.encode("utf-16-le")) > 2 * LONGEST_CELL:
        return units[: 2 * (LONGEST_CELL - 1)].decode("utf-16-le", "ignore") + "…"
    return text


def guard_csv(text: str) -> str:
    """With a `'` before text that a spreadsheet would take for a formula."""
    return "'" + text if _RUNNABLE.match(text) else text


def escape_xlsx(text: str) -> str:
    """With `_xHHHH_` for each character that a workbook cannot hold as it is."""
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def digits(number: float) -> str:
    """The shortest digits that read back as the same number. Only a vanishingly small one has an exponent."""
    text = repr(float(number))
    return format(Decimal(text), "f") if "e" in text and abs(number) > 1e-20 else text.removesuffix(".0")
