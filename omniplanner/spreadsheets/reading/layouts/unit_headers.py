"""Headers that name their unit, such as `Stock (kg)`, `Price per kg`, `Qty (cases)` or `Units/case`."""

import re
from functools import lru_cache

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.parsing.packs import Pack, pack_named
from omniplanner.spreadsheets.reading.parsing.text import fold, words
from omniplanner.spreadsheets.reading.parsing.values import UNITS
from omniplanner.spreadsheets.reading.synonyms import QUANTITY, headers_of

# By table, the role that holds a row's one quantity.
QUANTITY_OF = {TableKind.SALES: "units", TableKind.ORDERS: "quantity", TableKind.KITS: "quantity"}
# A product's columns that are in its Unit, and those that are for one such unit.
IN_OWN_UNIT = (
    "case_pack",
    "on_hand",
    "available",
    "committed",
    "on_order",
    "on_shelf",
    "owed",
    "minimum_order",
    "shelf_capacity",
)
PER_OWN_UNIT = ("price", "cost")
_DISCOUNT = "Discount|Disc|Rabatt|Remise|Descuento|Dto|Sconto|Korting"
_WEIGHT = "Weight|Net weight|Weight sold|Gewicht|Poids|Peso|Waga|Вес|重量"
_SPLITS = (
    r"(?P<start>.+?)\s*[(\[（](?P<per>per |pro |/)?(?:in )?(?P<unit>[^(\[（]+)[)\]）]",
    r"(?P<start>.+?)\s*(?P<per>/| per | pro | je | par | por | al )\s*(?P<unit>.+)",
    r"(?P<start>.+?)[\s_,]+(?:in )?(?P<per>)(?P<unit>[^\s_]{2,})",
    r"(?P<per>)(?P<unit>[^\s_]+)(?:[\s_]+(?P<start>ordered|sold|on hand|in stock|on order))?",
)


def role_and_unit(header: str, kind: TableKind) -> tuple[str, str] | None:
    """The unit is blank where the role itself says it, as Case cost does."""
    if kind is TableKind.SUPPLIER_LIST and "%" in header and fold(header) in words(_DISCOUNT):
        return "discount", ""
    if not (parts := _taken_apart(header)):
        return None
    start, per, unit, pack = parts
    usual = headers_of(kind)
    if kind in QUANTITY_OF:
        if start in words(_WEIGHT) and kind is TableKind.SALES and pack.unit:
            return "weight", unit
        role = QUANTITY_OF[kind]
        return (role, unit) if not per and (not start or start in words(usual[role])) else None
    if kind not in (TableKind.PRODUCTS, TableKind.SUPPLIER_LIST):
        return None
    if per and pack.is_case and start in words(f"{UNITS}|{QUANTITY}"):
        return "case_pack", ""
    if pack.is_case and start in words(usual["cost"]):
        return "case_cost", ""
    roles = [*(() if per else IN_OWN_UNIT), *(PER_OWN_UNIT if pack.unit else ())]
    return next(((role, unit) for role in roles if start in words(usual.get(role, ""))), None)


@lru_cache(maxsize=1024)
def _taken_apart(header: str) -> tuple[str, bool, str, Pack] | None:
    for split in _SPLITS if 1 < len(header) < 60 else ():
        if parts := re.fullmatch(split, header, re.IGNORECASE):
            unit = parts["unit"].strip()
            pack = pack_named(unit)
            # `Qty in` is no length, `Sales gross` no 144, `Stock (M)` a size, and `Box` alone a place.
            is_word = (
                fold(unit) in ("in", "gross", "lot", "t")
                or unit in ("M", "L")
                or not (parts["start"] or _is_quantity(unit))
            )
            if pack and pack != Pack():
                return None if is_word else (fold(parts["start"] or ""), bool(parts["per"]), unit, pack)
    return None


def _is_quantity(header: str) -> bool:
    return fold(header) in words(
        "cases|boxes|cartons|packs|dozens|kg|kilos|grams|lbs|litres|liters|metres|meters"
    )
