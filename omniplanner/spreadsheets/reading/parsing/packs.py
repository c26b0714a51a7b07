"""What a cell under Unit says that one of its row's quantity is: a piece, a dozen, a case of 12, 500 g."""

import re
from functools import lru_cache
from typing import NamedTuple

from omniplanner.domain.units import Unit, unit_named
from omniplanner.spreadsheets.reading.parsing.text import fold, words
from omniplanner.spreadsheets.reading.parsing.values import UNITS

_PIECES = (
    f"{UNITS}|nos|no|nr|number|single|one|un|und|unid|unidad|unidade|unité|unità|pièce|pce|pezzo|pieza|pza|"
    "stuk|stck|Einheit|eenheid|szt|ks|styck|шт|件|个|本|ct|count|qty|H87|C62|"
    # What one piece comes in.
    "bottle|btl|can|tin|jar|tube|roll|bag|pair|pr|set|kit|sheet|loaf|bunch|Flasche|Dose|Glas|Paar|bouteille|"
    "botella|bottiglia"
)
_CASES = (
    "case|cs|box|bx|carton|ctn|pack|pk|pkg|pkt|packet|package|tray|crate|outer|inner|sleeve|bundle|sack|Karton|"
    "Kiste|Kasten|Packung|Paket|VPE|VE|Gebinde|colis|caisse|boîte|paquet|lot|caja|paquete|cartone|scatola|"
    "confezione|caixa|cx|doos|pak|koli|箱|ケース"
)
_NUMBERS = {
    12: "dozen|doz|dz|dzn|Dutzend|Dtzd|douzaine|docena|dozzina|dozzine|dúzia|dozijn",
    6: "half dozen|sixpack",
    144: "gross",
    100: "hundred",
    1000: "thousand",
}
_FILLERS = re.compile(r"(?i)\b(?:of|per|de|da|di|mit|zu|van|con|à|er|us)\b|\(e?[sn]\)")
_NUMBER = re.compile(r"([0-9]{1,6}(?:[.,][0-9]{1,3})?)")
_LONGEST = 40


class Pack(NamedTuple):
    amount: float = 1  # of `unit`, or of pieces
    unit: Unit | None = None
    pieces: float | None = None  # the 6 of `6 x 750 ml`
    is_case: bool = False  # its size is not said, so it is the product's Case pack


def _among(text: str, listing: str) -> bool:
    name = fold(text)
    return any(name.removesuffix(end) in words(listing) for end in ("", "s", "es", "n", "en"))


def _number_named(text: str) -> int | None:
    return next((number for number, listing in _NUMBERS.items() if _among(text, listing)), None)


@lru_cache(maxsize=4096)
def pack_named(text: str) -> Pack | None:
    """None if it is not known."""
    text = text.removeprefix("uom.product_uom_")  # as Odoo names its units in a file for import
    if len(text) > _LONGEST:
        return None
    if unit := unit_named(text):
        return Pack(1, unit)
    parts = _NUMBER.split(text)
    numbers = [float(each.replace(",", ".")) for each in parts[1::2]]
    names = [each for part in parts[::2] for each in re.findall(r"[^\W_]+", _FILLERS.sub(" ", part))]
    if not numbers or _among(text, _PIECES):
        name = " ".join(names) if not numbers else text
        if not text or _among(name, _PIECES):
            return Pack()
        number = _number_named(name)
        return Pack(number) if number else Pack(is_case=True) if _among(name, _CASES) else None
    unit = next(filter(None, map(unit_named, [parts[-1], *re.findall(r"[^\W_]+", parts[-1])[:1]])), None)
    counts = [number for name in names if (number := _number_named(name))]
    others = [name for name in names if not (_number_named(name) or _among(name, f"{_PIECES}|{_CASES}|pallet"))]
    thousands = any(re.fullmatch("[1-9][0-9]*,[0-9]{3}", each) for each in parts[1::2])
    bare = len(numbers) == 1 and not names  # it may be a price or a branch
    if (others and not unit) or bare or len(numbers) > 2 or thousands or not all(numbers):
        return None
    amount = numbers[0] * (numbers[1] if len(numbers) > 1 else 1) * (counts[0] if counts else 1)
    return Pack(amount, unit, numbers[0] if unit and len(numbers) > 1 else None)


def units_in(given: str, own: str, case_pack: float | None) -> float | None:
    """How many of a product's `own` Unit make one `given`. None if nothing tells."""
    if not given or fold(given) == fold(own):
        return 1
    pack, base = pack_named(given), pack_named(own) or Pack()
    if pack is None:
        return None
    if pack.is_case and base.is_case:  # `boxes` are a `Box`, but a `Case` may hold several
        return 1 if _among(given, own) or _among(own, given) else None
    if pack.is_case:
        return 1 if not base.unit and base.amount > 1 else case_pack
    if base.is_case:  # the shop counts whole boxes, of a size that it does not say
        return 1 if pack == Pack() else None
    if pack.unit and base.unit:
        same = pack.unit.dimension == base.unit.dimension
        return pack.amount * pack.unit.size / (base.amount * base.unit.size) if same else None
    if pack.unit:
        return pack.pieces or (1 if pack.amount != 1 else None)  # `750 ml` only describes the bottle
    if base.unit:
        return pack.amount if base.amount != 1 else None
    return pack.amount / base.amount
