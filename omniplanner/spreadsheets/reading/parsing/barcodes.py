"""Barcodes: the forms of one code, and what a spreadsheet does to them."""

import re

from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.parsing.text import Unreadable, check_sound, clean

_CODE = re.compile(r"[0-9]{8}|[0-9]{11,14}")  # 11: a UPC whose leading zero a spreadsheet dropped
_ROUNDED = re.compile(r"[0-9][.,]?[0-9]*[eE]\+[0-9]+")


def barcode_key(text: str) -> str | None:
    """What a UPC, its EAN-13 and its GTIN-14 have in common. None unless the check digit is right."""
    digits = text.replace(" ", "").replace("-", "")
    if not _CODE.fullmatch(digits):
        return None
    total = sum(map(int, digits[::-2])) + 3 * sum(map(int, digits[-2::-2]))
    return None if total % 10 else digits.zfill(14)


def sound_code(cell: Cell) -> str:
    """A barcode or a supplier's code, or nothing if it is damaged: a wrong one would mislead."""
    if isinstance(cell, str) and cell.isascii() and cell.isdigit():
        return cell
    text = clean(cell)
    if text[:1] == "'" and text[1:].isdigit():
        return text[1:]
    try:
        check_sound(text or "-", "", free_text=True)
    except Unreadable:
        return ""
    return "" if _ROUNDED.fullmatch(text) else text
