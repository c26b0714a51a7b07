"""Finds the columns whose headers are no exact synonym, where the cells below bear the guess out."""

import re
from collections.abc import Sequence
from functools import cache

from omniplanner.domain.columns import Kind
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.formats.grid import Row
from omniplanner.spreadsheets.reading.layouts.headers import Match
from omniplanner.spreadsheets.reading.parsing import dates
from omniplanner.spreadsheets.reading.parsing.numbers import is_currency, take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, words
from omniplanner.spreadsheets.reading.synonyms import COLUMNS, STOCK, headers_of, is_known

_ROLES = ("sku", "name", "supplier", "price", "cost", "on_hand", "quantity", "units", "date", "arrives")
_PARTICLES = frozenset(words("of|the|de|del|d|du|des|di|da|do|van|der|unitario|unitaire"))
_WORDS = re.compile(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![a-z])|\d+|[%#$€£¥]")
_ALTERNATIVES = re.compile(r"[/|()\n]| or ")
_MISLEADING = re.compile("pricelist|sale$|days$|noof|numberof")  # at the start of a folded header
_WITH_REMARK = re.compile(r"(.+?)[ (\[]+(?:in )?([^ ()\[\]]+)[)\]]?")
# Found within a folded header.
_COUNT = re.compile("qty|quantit|quantid|menge|anzahl|cantidad|aantal|antal|ilosc|数量")
_NOT_SOLD = re.compile("cancel|return|retour|refund|back|stock|receiv|remain|open|left|pack|case|min|max|avail")
_NO_DAY_OF_SALE = re.compile("deliver|due|expir|promis|expect|updat|birth|requi")
_INCOMING = (
    "Expected|Expected qty|Expected quantity|Qty expected|Due in|Qty due|Arriving|Incoming stock|Incoming qty|"
    "Incoming quantity|Qty incoming|Inbound qty|Inbound quantity|Stock on order|On order qty|On order quantity|"
    "On the way|Qty on the way|"
    "To receive|Qty to receive|Awaiting delivery|Im Zulauf|Zulauf|Erwartet|Attendu|En commande|"
    "À recevoir|En camino|Por recibir|Entrante|In arrivo|In ordine|Verwacht|Onderweg|A receber"
)
COUNTED = "Counted|Gezählt|Compté|Contado|Contato|Geteld"
_COUNT_SHEET = "Counted|Count|Actual|Variance|Difference|Diff|Discrepancy|Gezählt|Differenz|Compté|Écart"


def cells_of(rows: Sequence[Row], column: int) -> list[Cell]:
    """Those that are not blank."""
    return [row[column] for row in rows if column < len(row) and clean(row[column])]


def are_numbers(cells: Sequence[Cell]) -> bool:
    return 5 * sum(take_apart(clean(cell)) is not None for cell in cells) >= 4 * len(cells) > 0


def are_dates(cells: Sequence[Cell]) -> bool:
    found = sum(bool(dates.readings(cell)) and not clean(cell).isdigit() for cell in cells)
    return 5 * found >= 4 * len(cells) > 0


def claim_loosely(made: Match, rows: Sequence[Row]) -> None:
    """`rows` are the first ones below the header. Only roles that no exact header has are given."""
    kind, texts = made.layout.kind, made.headers.texts
    for index, text in enumerate(texts):
        if not 0 < len(text) < 80 or is_known(text) or index in made.used:
            continue
        role = _role_of(text, kind)
        if role and not made.has(role) and role not in made.chosen and _fit(kind, role, cells_of(rows, index)):
            made.columns[role] = index
    if kind is TableKind.SALES and made.has("sku", "name") and not made.headers.has(STOCK):
        _claim_order_lines(made, rows)
    if kind is TableKind.PRODUCTS and not made.has("on_hand", "available") and "on_hand" not in made.chosen:
        made.claim("on_hand", COUNTED)
        if made.has("on_hand"):
            made.ignored |= set(made.headers.find("Expected|Why count")) - made.used
    if kind is TableKind.SUPPLIERS:
        _claim_minimum_value(made)
    if kind is TableKind.PRODUCTS and "on_hand" in made.columns and made.headers.has(f"{STOCK}|In stock"):
        _claim_incoming(made, rows)
        _claim_name(made, rows)


@cache
def _roles(kind: TableKind) -> dict[tuple[str, ...], str]:
    usual = headers_of(kind)
    listed = ((role, header) for role in reversed(_ROLES) for header in usual.get(role, "").split("|"))
    return {_stems(header): role for role, header in listed if header}


def _stems(header: str) -> tuple[str, ...]:
    """The same for `Precios de compra` and `Precio Compra`, and for `Date promised` and `Promised date`."""
    found = (fold(word) or word for word in _WORDS.findall(header.replace("SKUs", "SKU")))
    stems = (re.sub("(?<=...)e?s?$", "", word) for word in found if word not in _PARTICLES)
    return tuple(sorted(stems))


def _role_of(header: str, kind: TableKind) -> str | None:
    roles = _roles(kind)
    parts = [part for part in map(str.strip, _ALTERNATIVES.split(header)) if part]
    if len(parts) < 2:
        return None if _MISLEADING.match(fold(header)) else roles.get(_stems(header))
    # `Variant code / SKU` and `Bestand / Stock` name one thing twice. `Cost / case` does not.
    found = {roles.get(_stems(part)) for part in parts}
    if "sku" in found and found <= {"sku", "name", None} and not re.search("(?i)suppl|vendor|parent", header):
        return "sku"
    return found.pop() if len(found) == 1 else None


def _fit(kind: TableKind, role: str, cells: Sequence[Cell]) -> bool:
    if COLUMNS[kind][role].kind is Kind.DATE:
        return are_dates(cells)
    if COLUMNS[kind][role].kind is Kind.TEXT:  # `Items` and `SKUs` may be counts
        return bool(cells) and (not are_numbers(cells) or (role == "sku" and len(clean(cells[0])) > 2))
    return are_numbers(cells)


def _claim_order_lines(made: Match, rows: Sequence[Row]) -> None:
    """Numbered orders in which products come again are sales, whatever their date and units are called."""
    names = cells_of(rows, made.columns.get("sku", made.columns.get("name", 0)))
    if made.has("date") and made.has("units"):
        return
    if not made.has("order") or made.chosen & {"date", "units"} or 3 * len(set(names)) > 2 * len(names):
        return
    free = {at: fold(text) for at, text in enumerate(made.headers.texts) if text and at not in made.used}
    days = [at for at in free if not is_known(made.headers.texts[at]) and are_dates(cells_of(rows, at))]
    counts = [at for at in free if not _NOT_SOLD.search(free[at]) and are_numbers(cells_of(rows, at))]
    named = [at for at in counts if _COUNT.search(free[at])]
    units = named or [at for at in counts if _gives_total(made, rows, at, counts)]
    if len(days) == 1 and not _NO_DAY_OF_SALE.search(free[days[0]]):
        made.columns.setdefault("date", days[0])
    if units and made.has("date"):
        made.columns.setdefault("units", units[0])


def _gives_total(made: Match, rows: Sequence[Row], column: int, others: Sequence[int]) -> bool:
    """Whether this column × the price = another one, in every row."""
    price = made.columns.get("paid", made.columns.get("unit_price"))
    if price is None:
        return False
    totals = {*others, made.columns.get("amount", column)} - {column}

    def values(index: int) -> list[float]:
        written = map(take_apart, map(clean, cells_of(rows, index)))
        return [(each and each.value("," if each.mark == "," else ".")) or 0 for each in written]

    wanted = [round(units * each, 2) for units, each in zip(values(column), values(price), strict=False)]
    return any(wanted) and any(values(total) == wanted for total in totals)


def _claim_minimum_value(made: Match) -> None:
    """A `Minimum order (£)` is an amount of money."""
    minimum = words(headers_of(TableKind.SUPPLIERS)["minimum_order"])
    for index, text in enumerate(made.headers.texts):
        parts = _WITH_REMARK.fullmatch(text[:80])
        is_value = parts and fold(parts[1]) in minimum and is_currency(parts[2])
        if is_value and index not in made.used and "minimum_order_value" not in made.chosen:
            made.columns.setdefault("minimum_order_value", index)


def _claim_incoming(made: Match, rows: Sequence[Row]) -> None:
    """On a count sheet, Expected is the stock in the books, and mostly equals the stock that was counted."""
    if made.has("on_order") or "on_order" in made.chosen or made.headers.has(_COUNT_SHEET):
        return
    stock = made.columns["on_hand"]
    for index in made.headers.find(_INCOMING):
        pairs = [(clean(row[index]), clean(row[stock])) for row in rows if max(index, stock) < len(row)]
        equal = [coming == held for coming, held in pairs if coming not in ("", "0")]
        if index not in made.used and are_numbers(cells_of(rows, index)) and 3 * sum(equal) <= len(equal):
            made.columns["on_order"] = index
            return


def _claim_name(made: Match, rows: Sequence[Row]) -> None:
    """In a stock list, the only column of words that differ in every row names the products."""
    if made.has("sku", "name", "item") or made.chosen & {"sku", "name"}:
        return
    columns = {
        index: cells_of(rows, index)
        for index, text in enumerate(made.headers.texts)
        if index not in made.used and not is_known(text)
    }
    named = [
        index
        for index, cells in columns.items()
        if len(set(cells)) == len(cells) >= max(2, len(cells_of(rows, made.columns["on_hand"])))
        and not (are_numbers(cells) or are_dates(cells))
    ]
    if len(named) == 1:
        made.columns["name"] = named[0]
