"""Numbers as people write them. Which mark is the decimal one is decided elsewhere, from the whole file."""

import math
import re
import unicodedata
from typing import NamedTuple

from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, words

EITHER = "?"  # 1,250 or 1.250
PLAIN = re.compile(r"-?[0-9]{1,40}(?:\.[0-9]{1,38})?")
_PARTS = re.compile(
    r"(?P<before>[^0-9]*?)"
    r"(?P<digits>[0-9](?:[0-9.,' ]*[0-9])?|(?<![^\W\d])[.,][0-9]+)(?:[.,][-–]|\.(?![0-9]))?"
    r"(?P<exponent>[eE][-+]?[0-9]{1,3})?"
    r"(?P<after>[^0-9]*)"
)
_FORMS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?P<by>[{group}' ])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*"
        rf"|[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}})"  # the Indian 1,25,000
        rf"(?:{point}[0-9]+)?"
    )
    for mark, point, group in ((".", r"\.", ","), (",", ",", r"\."))
}
_SIGNS = str.maketrans({"−": "-", "’": "'", "٫": ".", "٬": ","})
_LONGEST = 80
_CURRENCIES = (
    "USD|EUR|GBP|CAD|AUD|NZD|CHF|SEK|NOK|DKK|ISK|PLN|CZK|HUF|RON|BGN|TRY|RUB|UAH|JPY|CNY|RMB|KRW|INR|IDR|THB|"
    "VND|PHP|MYR|SGD|HKD|TWD|BRL|MXN|ARS|CLP|COP|PEN|ZAR|NGN|KES|AED|SAR|ILS|EGP|US|CA|AU|NZ|HK|NT|MX|R|kr|zł|"
    "Kč|Ft|lei|лв|руб|грн|TL|Fr|SFr|Rs|Rp|RM|KSh|円|元|원|บาท|euro|euros|dollar|dollars|pound|pounds"
)
# Currencies that have no decimals. The yuan shares the yen's sign, and never has three either.
_WHOLE_MONEY = re.compile(r"[¥￥円₩￦원₫₲]|(?<![A-Za-z])(?:JPY|KRW|VND|IDR|CLP|ISK|HUF|Rp|Ft|yen)(?![A-Za-z])")
_DOLLARS = "A|C|S"  # only before a dollar sign


class Written(NamedTuple):
    """A number in a cell, taken apart."""

    negative: bool
    digits: str  # with their marks
    exponent: str
    unit: str  # the words beside it, folded; "%" for a percentage, "$" for any currency

    @property
    def mark(self) -> str | None:
        """The decimal mark that the digits prove, EITHER if it matters and they don't, else None."""
        if "." not in self.digits and "," not in self.digits:
            return None
        fits = [mark for mark, form in _FORMS.items() if form.fullmatch(self.digits)]
        if len(fits) == 2 and self.exponent:
            return "." if "." in self.digits else ","
        return EITHER if len(fits) == 2 else next(iter(fits), None)

    def value(self, decimal: str) -> float | None:
        if not _FORMS[decimal].fullmatch(self.digits):
            return None
        whole, _, fraction = self.digits.partition(decimal)
        number = float(f"{''.join(filter(str.isdigit, whole))}.{fraction}0{self.exponent}")
        return (-number if self.negative else number) + 0.0 if math.isfinite(number) else None


def take_apart(text: str) -> Written | None:
    """None if `text` is not one number, with at most a sign, a currency and a unit."""
    if len(text) > _LONGEST:
        return None
    if PLAIN.fullmatch(text):
        return Written(text[0] == "-", text.lstrip("-"), "", "")
    parts = _PARTS.fullmatch(_western(text).removeprefix("'"))
    if not parts:
        return None
    before, after = parts["before"].replace("–", "-"), parts["after"]
    bracketed = "(" in before and ")" in after
    if bracketed:
        before, after = before.replace("(", "", 1), after.replace(")", "", 1)
    signs = bracketed + before.count("-") + after.count("-")
    lead, unit = _unit(before.replace("-", "").replace("+", "")), _unit(after.replace("-", ""))
    if signs > 1 or lead is None or unit is None or lead not in ("", "$", "%"):
        return None
    return Written(signs == 1, parts["digits"], parts["exponent"] or "", unit or lead)


def number_of(cell: Cell, decimal: str = ".") -> float:
    """NaN for a blank or a text. The decimal mark is the one that the digits prove, or else `decimal`."""
    if isinstance(cell, int | float) or (decimal == "." and isinstance(cell, str) and PLAIN.fullmatch(cell)):
        return float(cell)
    written = take_apart(clean(cell))
    value = written.value(written.mark if written.mark in (".", ",") else decimal) if written else None
    return math.nan if value is None else value


def is_currency(text: str) -> bool:
    signs = [each for each in text if unicodedata.category(each) == "Sc" and each != "¢"]
    letters = fold(text)
    return letters in words(_CURRENCIES) or (len(signs) == 1 and letters in ("", *words(_DOLLARS)))


def names_whole_money(text: str) -> bool:
    """Whether `text` names a currency in which 2,400 and 2.400 can only be thousands."""
    return bool(_WHOLE_MONEY.search(text))


def _western(text: str) -> str:
    if text.isascii():
        return text
    # Not NFKC, which would turn 10² into 102.
    text = "".join(chr(ord(each) - 0xFEE0) if "！" <= each <= "～" else each for each in text)
    return "".join(str(unicodedata.decimal(each, each)) for each in text.translate(_SIGNS))


def _unit(text: str) -> str | None:
    text = text.strip()
    if text in ("", "%"):
        return text
    if is_currency(text) and not any(each in "<>~≈()" for each in text):
        return "$"
    return (fold(text) or None) if all(each.isalpha() or each in " ./" for each in text) else None
