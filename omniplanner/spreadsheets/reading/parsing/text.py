"""Cells as text: names, SKUs, barcodes, and words to compare."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, time
from functools import cache

from omniplanner.domain.problems import Finding, ProblemKind
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.cells import Cell

NO_VALUE = "#NO-SAVED-VALUE!"  # what the workbook readers put in place of a formula that was never calculated
_ERROR = re.compile(
    r"#(N/[AVDB]|NV|N\.A\.|NOM ?\?|[¡¿]?[^\W\d_][\w/ .-]{1,18}[!?]|GETTING_DATA|#{2,})|Err: ?\d{3}"
)
_ERROR_WORDS = re.compile(
    r"#(N/[AVDB]|NV|[¡¿]?(DIV/0|REF|VALUE|NAME|NUM|NULL|SPILL|CALC|ERROR|WERT|BEZUG|VALEUR|VALOR|VALORE|WAARDE)"
    r"[!?])|Err:\d{3}"
)
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\u200e\u200f\u2060\ufeff]")
_ODD_SPACE = re.compile("[\xa0\u2007\u2009\u202f]")
_GUARDED = re.compile(r"'+(?:[\t\r\n]|\s*[=+\-@])")
_MONTH = "(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_DAMAGED = re.compile(rf"\d([.,]\d+)?[Ee]\+\d\d|\d\d?-{_MONTH}")
# Text that is read as it stands, also as a SKU.
is_simple = re.compile(rf"(?!Err|{_DAMAGED.pattern})[A-Za-z0-9](?:[ -~]{{0,200}}[!-~])?").fullmatch
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
_EXACT_DIGITS = 1e15  # a spreadsheet keeps 15 digits of a number

_FORMULA_WITHOUT_VALUE = ProblemKind(
    "formula_without_value",
    "Formulas without a saved value",
    "{title} is a formula with no saved value. Open the file in your spreadsheet program and save it, or "
    "type the value.",
)
_SPREADSHEET_ERROR = ProblemKind(
    "spreadsheet_error",
    "Cells with a spreadsheet error",
    "{title} holds the spreadsheet error {text}. Repair the formula, or type the value.",
)
_CELL_TOO_LONG = ProblemKind(
    "cell_too_long",
    "Cells with too much text",
    "{title} is longer than {cell_length:,} characters. Shorten it.",
)
_DAMAGED_SKU = ProblemKind(
    "damaged_sku",
    "SKUs that a spreadsheet damaged",
    "{title} {cell} was damaged by a spreadsheet program, which turned it into {became}. Export the file "
    "again without saving it in Excel, or format the column as text and retype it.",
)

_CODE = re.compile(r"[0-9]{8}|[0-9]{11,14}")  # 11: a UPC whose leading zero a spreadsheet dropped
_ROUNDED = re.compile(r"[0-9][.,]?[0-9]*[eE]\+[0-9]+")


class Unreadable(Exception):
    """Why a cell has no value, with the cure."""

    def __init__(self, finding: Finding) -> None:
        super().__init__(finding)
        self.finding = finding


def clean(cell: Cell) -> str:
    """The cell's text, without stray spaces and invisible characters."""
    if isinstance(cell, str):
        if not (cell.isascii() and cell.isprintable()):
            cell = unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", cell)))
        return cell.strip()
    if isinstance(cell, int | float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return str(cell)


def fold(cell: Cell) -> str:
    """Only its letters and digits, without case or accents: `Qté. en stock` gives `qteenstock`."""
    text = clean(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text).replace("ı", "i")
    return _NOT_ALPHANUMERIC.sub("", text.casefold())


@cache
def words(listing: str) -> tuple[str, ...]:
    """The folded words of a listing such as `On hand|Stock`."""
    return tuple(fold(word) for word in listing.split("|")) if listing else ()


def loosely(text: str) -> str:
    """What two spellings of one SKU or name have in common: all but case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def quoted(cell: Cell) -> str:
    """For a message."""
    text = " ".join(clean(cell)[:200].split())
    return f"“{text}”" if len(text) <= 40 else f"“{text[:39]}…”"


def check_sound(text: str, title: str, *, free_text: bool = False) -> None:
    """Refuse what a spreadsheet shows in place of a value. A name such as `#Winning!` is no such thing."""
    if text == NO_VALUE:
        raise Unreadable(_FORMULA_WITHOUT_VALUE(title=title))
    if text[0] in "#E" and (_ERROR_WORDS if free_text else _ERROR).fullmatch(text):
        raise Unreadable(_SPREADSHEET_ERROR(title=title, text=text))
    if len(text) > limits.CELL_LENGTH:
        raise Unreadable(_CELL_TOO_LONG(title=title, cell_length=limits.CELL_LENGTH))


def parse_text(cell: Cell, title: str, guarded: bool) -> str:
    """If `guarded`, without the apostrophe that keeps a spreadsheet from running the text."""
    text = clean(cell)
    if text:
        check_sound(text, title, free_text=True)
    return text[1:].strip() if guarded and _GUARDED.match(text) else text


def parse_sku(cell: Cell, title: str) -> str:
    text = clean(cell)
    if text[:1] == "'" and (text[1:2].isdigit() or " " not in text or _GUARDED.match(text)):
        return text[1:].strip()
    if text[:2] == '="' and text[-1] == '"':  # another way to keep leading zeros
        return text[2:-1].strip()
    if isinstance(cell, str):
        damaged = bool(_DAMAGED.fullmatch(text))
    else:
        damaged = not isinstance(cell, int | float) or not abs(cell) < _EXACT_DIGITS
    if damaged:
        became = "a date" if isinstance(cell, date) or text[-1].isalpha() else "a rounded number"
        raise Unreadable(_DAMAGED_SKU(title=title, cell=quoted(cell), became=became))
    if text:
        check_sound(text, title, free_text=True)
    return text


def listed(names: Sequence[str], most: int = 8) -> str:
    """`“A”, “B” and 12 more`."""
    shown = ", ".join(map(quoted, names[:most]))
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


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
