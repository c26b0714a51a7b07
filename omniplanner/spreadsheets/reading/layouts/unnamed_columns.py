"""Finds columns by what they hold, where no known header names them.

They are an order's day of arrival, those that say what a row of sales is, and the kit and the part in a bill
of materials.
"""

import re
from collections.abc import Sequence
from datetime import date

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.formats.grid import Row
from omniplanner.spreadsheets.reading.layouts import row_words
from omniplanner.spreadsheets.reading.layouts.headers import Match
from omniplanner.spreadsheets.reading.layouts.loose_headers import are_dates, are_numbers, cells_of
from omniplanner.spreadsheets.reading.layouts.row_words import Meaning, of_status, of_type
from omniplanner.spreadsheets.reading.parsing import dates
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES
from omniplanner.spreadsheets.reading.synonyms import DATE, QUANTITY, SYNONYMS, is_known

# Found within a folded header.
_ARRIVAL = re.compile(
    "promis|expect|arriv|deliver|due|^eta|eta$|requi|need|schedul|confirm|estimat|receiptdate|liefer|termin|"
    "livraison|prevu|entrega|llegada|previst|consegna|lever|verwacht|dostaw|teslim|поставк|納期|到货|"
    "collect|pickup|abhol"
)
_OTHER = re.compile("last|cancel|pay|paid|invoic|updat|modif|chang|expir|valid|print|export|creat|sent|approv")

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

# Found within a folded header.
_PART = re.compile(
    "(?:[ck]omponent(?:en|e)?|composant|ingrediente?|child|(?:raw)?material|mapped|member|bomline|bestandteil|"
    "zutat|onderdeel|skladnik|insumo|bilesen|компонент|構成品|子件|组件|部品)(?:s(?!ku))?"
)
_KIT = re.compile("(?:parent|finished(?:goods?)?|assembly|bundle|kit|composite|recipe|bom|padre)(?:s(?!ku))?")
_CODE = re.compile("(?:sku|(?<!bar)code|number|nummer)$|^(?:id|no|nr)$")


def claim_arrival(made: Match, rows: Sequence[Row], saved: date) -> None:
    """An order arrives after it was placed, and mostly after its file was `saved`.

    So a bare Date gives way to a column of later dates.
    """
    bare = made.columns.get("arrives")
    if "arrives" in made.chosen:
        return
    cells = [] if bare is None else cells_of(rows, bare)
    if are_numbers(cells) and not any(map(dates.readings, cells)) and named_arrivals(made, rows):
        bare = None  # units that are Due
    if bare is not None and bare not in made.headers.find(DATE):
        return
    texts = made.headers.texts
    dated = [index for index in range(len(texts)) if are_dates(cells_of(rows, index))]
    free = [
        at for at in dated if not (at in made.used or is_known(texts[at]) or _OTHER.search(fold(texts[at])))
    ]
    named = named_arrivals(made, rows)
    latest = [at for at in free if len(dated) > 1 and all(_follows(rows, at, other) for other in dated)]
    coming = [at for at in free if bare is None and are_coming(rows, at, saved)]
    if found := named or latest or (coming if len(dated) == 1 else []):
        made.columns["arrives"] = found[0]


def named_arrivals(made: Match, rows: Sequence[Row]) -> list[int]:
    """The unread columns of dates whose headers have a word of arrival."""
    headers = {at: fold(text) for at, text in enumerate(made.headers.texts) if at not in made.used}
    named = (at for at, text in headers.items() if _ARRIVAL.search(text) and not _OTHER.search(text))
    return [at for at in named if are_dates(cells_of(rows, at))]


def are_coming(rows: Sequence[Row], column: int, saved: date) -> bool:
    """Whether all of a column's dates are after the day `saved`, in some order of day and month."""
    found = list(filter(None, map(dates.readings, cells_of(rows, column))))
    return bool(found) and all(min(_days(each)) > saved for each in found)


def _days(readings: dict[str, date]) -> list[date]:
    return [day for order, day in readings.items() if order != "ymd" or len(readings) == 1]


def _follows(rows: Sequence[Row], later: int, earlier: int) -> bool:
    both = [row for row in rows if max(later, earlier) < len(row)]
    pairs = [(dates.readings(row[later]), dates.readings(row[earlier])) for row in both]
    pairs = [(one, other) for one, other in pairs if one and other]
    return any(
        all(order in one and order in other and one[order] >= other[order] for one, other in pairs)
        for order in ("dmy", "mdy")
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


def claim_components(made: Match, rows: Sequence[Row]) -> bool:
    """Whether headers such as `ProductSKU` and `ComponentSKU` gave both the kit and the part."""
    folded = dict(enumerate(map(fold, made.headers.texts)))
    of_part = {index: _without(_PART, text) for index, text in folded.items() if _PART.search(text)}
    if not of_part or made.chosen & {"kit", "sku"}:
        return False
    others = {index: text for index, text in folded.items() if text and index not in of_part}
    of_kit = {index: _without(_KIT, text) for index, text in others.items() if _KIT.search(text)}
    # A bare Material is what a product is made of, unless the other column is called its parent.
    parts = [
        index
        for index in _naming(of_part)
        if (of_kit or folded[index] != "material") and not any(map(_is_list, cells_of(rows, index)))
    ]
    bare = [index for index in _naming(of_kit) if not _is_name(of_kit[index])]
    kits = [*bare, *_naming({index: of_kit.get(index, text) for index, text in others.items()})]
    if not parts or not kits:
        return False
    counts = [index for index, text in of_part.items() if text in words(QUANTITY)]
    made.columns.pop("name", None)
    made.ignored |= {*parts, *kits}
    made.columns |= {"kit": kits[0], "sku": parts[0]}
    if counts and "quantity" not in made.chosen and are_numbers(cells_of(rows, counts[0])):
        made.columns["quantity"] = counts[0]
    return True


def _without(pattern: re.Pattern[str], header: str) -> str:
    return re.sub("(?:(?<!co)del?|du)$", "", pattern.sub("", header))


def _naming(headers: dict[int, str]) -> list[int]:
    """The columns that name a product: by its code, by a header that says no more, or by its name."""
    codes = [at for at, text in headers.items() if text in words(SYNONYMS["sku"]) or _CODE.search(text)]
    bare = [at for at, text in headers.items() if not text]
    return [*codes, *bare, *(at for at, text in headers.items() if _is_name(text))]


def _is_name(header: str) -> bool:
    return header.endswith("name") or header in words(SYNONYMS["name"])


def _is_list(cell: Cell) -> bool:
    """Such as the ingredients on a label."""
    return str(cell).count(",") > 1
