"""Finds the columns that say what a row of sales is by what they hold, where their headers are not known."""

import re
from collections.abc import Sequence

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.formats.grid import Row
from omniplanner.spreadsheets.reading.layouts import row_words
from omniplanner.spreadsheets.reading.layouts.headers import Match
from omniplanner.spreadsheets.reading.layouts.row_words import Meaning, of_status, of_type
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES

_ORIGINS = "Source|Order source|Platform|Marketplace|Sold via|Sold on|Origin|Order type|Quelle|Origen|Origine"
# Found within a folded header.
_VOID = re.compile("void|cancel(?!l?able)|storn|annul|anula|deleted")
_RETURN = re.compile("(?:refund|return)(?!able)|retour|devuel")
_COUNT = re.compile("qty|quantit|units|menge|anzahl|cantidad")
_REMARK = re.compile("reason|grund|motif|motivo|(?:by|at|edon|date|time)$")
_STATUS = re.compile("status|statut|state$|^estado|^stato")
_DOCUMENT = re.compile(
    "(?:rodzaj|typ|tipo|tipode|typede|naturede)?"
    "(?:doc|do[ck]ument[ou]?|trans|transaction|tr[xn]|txn|beleg|bewegung|movement|mouvement|movimi?ento)"
    "(?:type?|kind|code|class|s?art)?"
)
_TYPES, _STATUSES = ("type", "second_type"), ("status", "second_status", "third_status")
_FEW = 8  # kinds of document
_MANY = 20  # ids, which are slow to look up as words
_ID = re.compile(r"[A-Z#]{0,3}-?[0-9][0-9-]*")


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
            cells = [clean(row[index]) if index < len(row) else "" for row in rows if any(row)]
            roles = _roles_by_header(fold(header), cells) or _roles_by_values(cells)
            if free := [role for role in roles if not made.has(role)]:
                made.columns[free[0]] = index


def _roles_by_header(header: str, cells: list[str]) -> tuple[str, ...]:
    values = set(map(fold, cells)) - {""}
    if _COUNT.search(header) and (_VOID.search(header) or _RETURN.search(header)):
        return ("returned",) if all(map(str.isdigit, values)) and "net" not in header else ()
    if _VOID.search(header) and _REMARK.search(header):  # one that every row has is a deadline
        return ("void_remark",) if 2 * sum(map(bool, cells)) <= len(cells) else ()
    if _VOID.search(header) and values <= set(words(f"{YES}|{NO}|T|F")):
        return ("void",)
    if not values.isdisjoint(words(row_words.TENDERS)) or any(map(str.isdigit, "".join(values))):
        return ()
    known = sum(of_status(value) is not Meaning.UNKNOWN for value in set(cells) - {""})
    if _STATUS.search(header) and known and ("statu" in header or 2 * known > len(values)):  # or it is Ohio
        return _STATUSES
    return _TYPES if _DOCUMENT.fullmatch(header) and 1 < len(values) <= _FEW else ()


def _roles_by_values(cells: list[str]) -> tuple[str, ...]:
    """Most of its words must be known, and tell sales from other rows. A sale may also be a blank."""
    values = set(cells) - {""}
    if len(values) > _MANY and all(_ID.fullmatch(value) for value in values):
        return ()
    if not set(map(fold, values)).isdisjoint(words(row_words.TENDERS)):
        return ()
    for roles, read in ((_TYPES, of_type), (_STATUSES, of_status)):
        meanings = list(map(read, values))
        known = set(meanings) - {Meaning.UNKNOWN, Meaning.BLANK}
        if Meaning.SALE in known and len(known) > 1 and 2 * meanings.count(Meaning.UNKNOWN) < len(meanings):
            return roles
    marks_exceptions = values and set(map(of_type, values)) <= {Meaning.REFUND, Meaning.UNDONE}
    return _TYPES if marks_exceptions and 2 * cells.count("") >= len(cells) else ()
