"""Finds the columns of a bill of materials, which names two products in each row: the kit and its part."""

import re
from collections.abc import Sequence

from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.formats.grid import Row
from omniplanner.spreadsheets.reading.layouts.headers import Match
from omniplanner.spreadsheets.reading.layouts.loose_headers import are_numbers, cells_of
from omniplanner.spreadsheets.reading.parsing.text import fold, words
from omniplanner.spreadsheets.reading.synonyms import QUANTITY, SYNONYMS

# Found within a folded header.
_PART = re.compile(
    "(?:[ck]omponent(?:en|e)?|composant|ingrediente?|child|(?:raw)?material|mapped|member|bomline|bestandteil|"
    "zutat|onderdeel|skladnik|insumo|bilesen|компонент|構成品|子件|组件|部品)(?:s(?!ku))?"
)
_KIT = re.compile("(?:parent|finished(?:goods?)?|assembly|bundle|kit|composite|recipe|bom|padre)(?:s(?!ku))?")
_CODE = re.compile("(?:sku|(?<!bar)code|number|nummer)$|^(?:id|no|nr)$")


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
