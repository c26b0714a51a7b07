"""What a cell under a header such as Type or Status makes of its row of sales."""

import re
from enum import StrEnum
from functools import cache

from omniplanner.spreadsheets.reading.layouts import row_words
from omniplanner.spreadsheets.reading.parsing.text import fold, words

_REMARK = re.compile(r" - |[(:]| (?:by|von|vom|durch|par|por) ")
_UNSOLD = "draft|abandoned|quote|quotation|Entwurf|brouillon|borrador|bozza"  # as any word of a status


class Meaning(StrEnum):
    SALE = "sale"
    OUTFLOW = "outflow"  # a sale in a list of stock movements, where its units are negative
    REFUND = "refund"  # its units subtract, whatever their sign
    UNDONE = "undone"  # voided or refunded. With negative units, it is the row that undoes the sale
    NO_SALE = "no sale"
    BLANK = "blank"
    UNKNOWN = "unknown"


def of_type(text: str) -> Meaning:
    """Also with a remark, as in `Return - damaged` or `Sale (POS)`."""
    return _look_up(_vocabulary(True), text)


def of_status(text: str) -> Meaning:
    """Also `wc-completed`, `Cancelled by customer`, and Amazon's `Shipped - Delivered to Buyer`."""
    known = _vocabulary(False)
    meaning = known.get(fold(text) or text) or _look_up(known, text.removeprefix("wc-"))
    if meaning is Meaning.UNKNOWN and not set(map(fold, re.split(r"[\W_]+", text))).isdisjoint(words(_UNSOLD)):
        return Meaning.NO_SALE
    return meaning


def _look_up(known: dict[str, Meaning], text: str) -> Meaning:
    return known.get(fold(text)) or known.get(fold(_REMARK.split(text)[0]) or text, Meaning.UNKNOWN)


@cache
def _vocabulary(of_types: bool) -> dict[str, Meaning]:
    listings = {
        Meaning.SALE: row_words.SALE if of_types else f"{row_words.SALE}|{row_words.SOLD_STATUS}",
        Meaning.NO_SALE: f"{row_words.MOVEMENT}|{row_words.NOT_YET_SOLD}"
        if of_types
        else row_words.NOT_YET_SOLD,
        Meaning.UNDONE: f"{row_words.CANCELLED}|{row_words.REFUNDED}",
        Meaning.REFUND: row_words.REFUND,
    }
    return {"": Meaning.BLANK} | {word: meaning for meaning, each in listings.items() for word in words(each)}
