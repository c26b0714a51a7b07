"""Finds the columns of a bill of materials, which names two products in each row: the kit and its part."""

import re
from collections.abc import Sequence

from omniplanner.spreadsheets.reading.formats.grid import Row
from omniplanner.spreadsheets.reading.layouts.headers import Match
from omniplanner.spreadsheets.reading.layouts.loose_headers import are_numbers, cells_of
from omniplanner.spreadsheets.reading.parsing.text import fold, words
from omniplanner.spreadsheets.reading.synonyms import QUANTITY, SYNONYMS

# Found within a folded header.
_PART = re.compile(
    "[ck]omponent(?:es?|en|s)?|composants?|ingredients?e?s?|child|rawmaterial|bomlines?|bestandteil|zutat|"
    "onderdeel|skladnik|insumo|bilesen|компонент|構成品|子件|组件|部品"
)
_KIT = re.compile("parent|finished(?:goods?)?|assembly|bundle|kit|composite|recipe|bom|padre|compose")
_CODES = f"SKU|{SYNONYMS['sku']}|ID|No|Nr|Number|Nummer"
_NAMES = f"Name|{SYNONYMS['name']}"


def claim_components(made: Match, rows: Sequence[Row]) -> bool:
    """Whether headers such as `ProductSKU` and `ComponentSKU` gave both the kit and the part."""
    if made.chosen & {"kit", "sku"}:
        return False
    folded = dict(enumerate(map(fold, made.headers.texts)))
    of_part = {index: _without(_PART, text) for index, text in folded.items() if _PART.search(text)}
    if not of_part:
        return False
    others = {index: text for index, text in folded.items() if text and index not in of_part}
    of_kit = {index: _without(_KIT, text) for index, text in others.items() if _KIT.search(text)}
    part = _first(of_part, _CODES, "", _NAMES)
    kit = made.columns.get("kit", _first(of_kit, _CODES, "", _NAMES))
    kit = _first(others, _CODES.partition("|ID|")[0], _NAMES) if kit is None else kit
    # A list of ingredients for the label is no product.
    if part is None or kit is None or any(clean.count(",") > 1 for clean in map(str, cells_of(rows, part))):
        return False
    counts = (_first(of_part, QUANTITY), made.columns.get("quantity"))
    quantity = next((at for at in counts if at is not None and are_numbers(cells_of(rows, at))), None)
    made.columns.pop("name", None)
    made.ignored |= {at for at, text in (others | of_part).items() if text in words(f"{_CODES}|{_NAMES}")}
    made.columns |= {"kit": kit, "sku": part}
    if quantity is not None and "quantity" not in made.chosen:
        made.columns["quantity"] = quantity
    return True


def _without(pattern: re.Pattern[str], header: str) -> str:
    return re.sub("(?:del?|du)$", "", pattern.sub("", header)) if header not in words(_CODES) else header


def _first(headers: dict[int, str], *listings: str) -> int | None:
    wanted = (words(listing) or ("",) for listing in listings)
    return next((index for each in wanted for index, text in headers.items() if text in each), None)
