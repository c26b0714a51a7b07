"""Finds the columns that say what a row of sales is by what they hold, where their headers are not known."""

import re
from collections.abc import Sequence

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.formats.grid import Row
from omniplanner.spreadsheets.reading.layouts import row_words
from omniplanner.spreadsheets.reading.layouts.headers import Match
from omniplanner.spreadsheets.reading.parsing.text import fold, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES

_VOID = re.compile("void|cancel|storn|annul|anula")
_ORIGINS = "Source|Order source|Platform|Marketplace|Sold via|Sold on|Origin|Order type|Quelle|Origen|Origine"
_KINDS = (
    (("type", "second_type"), row_words.SALE, f"{row_words.REFUND}|{row_words.MOVEMENT}"),
    (("status", "second_status"), row_words.SOLD_STATUS, row_words.REFUNDED),
)


def claim_kind_columns(made: Match, rows: Sequence[Row]) -> None:
    """`rows` are the first ones below the header."""
    if made.layout.kind is not TableKind.SALES or made.layout.shop:
        return

    def seen(index: int) -> set[str]:
        return {fold(row[index]) for row in rows if index < len(row)} - {""}

    for role in ("type", "second_type"):  # Cash and Credit are ways to pay, and no sale and its refund
        if role in made.columns and not seen(made.columns[role]).isdisjoint(words(row_words.TENDERS)):
            del made.columns[role]
    if not made.has("channel") and "channel" not in made.chosen:
        origin = (at for at in made.headers.find(_ORIGINS) if any(map(row_words.ONLINE.search, seen(at))))
        if (index := next(origin, None)) is not None:
            made.columns = {role: at for role, at in made.columns.items() if at != index} | {"channel": index}
    for index, header in enumerate(made.headers.texts):
        if header and index not in made.used:
            roles = _roles_of(fold(header), seen(index))
            if free := [role for role in roles if not made.has(role)]:
                made.columns[free[0]] = index


def _roles_of(header: str, values: set[str]) -> tuple[str, ...]:
    if _VOID.search(header) and values <= set(words(f"{YES}|{NO}")):
        return ("void",)
    if not values.isdisjoint(words(row_words.TENDERS)):
        return ()
    for roles, usual, special in _KINDS:
        sales = values.intersection(words(usual))
        others = values.intersection(words(f"{special}|{row_words.CANCELLED}"))
        if sales and others and 2 * len(sales | others) > len(values):
            return roles
    return ()
