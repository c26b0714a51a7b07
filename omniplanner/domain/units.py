"""Units of weight, volume, length and area, by their names, and quantities in them.

A store keeps every quantity in its product's own Unit, so 2.5 is 2.5 kg whatever the price. A plan counts whole
steps instead: see `measure`.
"""

import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

_DECIMALS = 6


class Unit(NamedTuple):
    symbol: str
    dimension: str
    size: float  # in kilograms, litres, metres or square metres


# By unit: its other names, without accents. A plural that only adds s, es, n or en needs no entry.
_NAMES = {
    Unit("kg", "weight", 1): "kilo kilogram kilogramme kilogramm kilogramo quilo quilograma chilo chili "
    "chilogrammo chilogrammi kgm кг килограмм 公斤 千克 キロ",
    Unit("g", "weight", 0.001): "gr gm grm gram gramme gramm gramo grama grammo grammi г гр грамм 克 グラム",
    Unit("mg", "weight", 1e-6): "milligram milligramme",
    Unit("t", "weight", 1000): "tonne tonelada metricton tne",
    Unit("lb", "weight", 0.45359237): "pound lbr libra",
    Unit("oz", "weight", 0.028349523125): "ounce onz onza",
    Unit("l", "volume", 1): "lt ltr litre liter litro litri л литр 升",
    Unit("dl", "volume", 0.1): "decilitre deciliter",
    Unit("cl", "volume", 0.01): "centilitre centiliter",
    Unit("ml", "volume", 0.001): "millilitre milliliter mililitro mlt мл 毫升",
    Unit("m³", "volume", 1000): "cbm cubicmetre cubicmeter",
    Unit("gal", "volume", 3.785411784): "gallon galus usgallon",
    Unit("qt", "volume", 0.946352946): "quart qtus",
    Unit("fl oz", "volume", 0.0295735295625): "fluidounce flozus",
    Unit("m", "length", 1): "mtr metre meter metro metri lm lfm linearmetre linearmeter runningmetre м метр 米",
    Unit("cm", "length", 0.01): "centimetre centimeter centimetro zentimeter см",
    Unit("mm", "length", 0.001): "millimetre millimeter milimetro мм",
    Unit("yd", "length", 0.9144): "yard yrd",
    Unit("ft", "length", 0.3048): "foot feet linearfoot linearfeet lf",
    Unit("in", "length", 0.0254): "inch",
    Unit("m²", "area", 1): "sqm qm squaremetre squaremeter",
    Unit("ft²", "area", 0.09290304): "sqft squarefoot squarefeet",
    Unit("yd²", "area", 0.83612736): "sqyd squareyard",
}


def plain_name(text: str) -> str:
    """A unit's name without case, accents, spaces and punctuation: `Mètre(s)` is `metres`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


_BY_NAME = {plain_name(name): unit for unit, names in _NAMES.items() for name in (unit.symbol, *names.split())}


@lru_cache(maxsize=1024)
def unit_named(text: str) -> Unit | None:
    """The unit of this name. None for counted goods, such as `each` or `box`, and for unknown names."""
    name = plain_name(text.casefold().removeprefix("per "))
    stems = [name.removesuffix(end) for end in ("s", "es", "n", "en")]
    # One letter makes no plural: `ten` is no tonne.
    return _BY_NAME.get(name) or next((_BY_NAME[s] for s in stems if len(s) > 1 and s in _BY_NAME), None)


def symbol_of(text: object) -> str:
    """`kg` for a Unit of `Kilos`, and nothing for goods that are counted."""
    unit = unit_named(text) if isinstance(text, str) and text else None
    return unit.symbol if unit else ""


def tidy(quantity: float) -> float:
    """The number rounded to remove floating-point noise, as an `int` if it is whole."""
    rounded = round(float(quantity), _DECIMALS)
    return int(rounded) if rounded.is_integer() else rounded


def quantity_text(quantity: float, unit: str = "") -> str:
    """`2.5 kg`, or `1,200` for goods that are counted."""
    figure = f"{quantity + 0.0:,.3f}".rstrip("0").rstrip(".")
    return f"{figure} {unit}" if unit else figure


def quantity_words(quantity: float, unit: str = "") -> str:
    """For a sentence: `2.5 kg`, `1 unit`, `1,200 units`."""
    return quantity_text(quantity, unit or ("unit" if quantity == 1 else "units"))


def total_words(quantities: Iterable[tuple[float, str]]) -> str:
    """(quantity, unit) pairs added up by unit: `120 units + 2.5 kg`."""
    totals: dict[str, float] = {}
    for quantity, unit in quantities:
        totals[unit] = totals.get(unit, 0) + quantity
    return (
        " + ".join(quantity_words(totals[unit], unit) for unit in sorted(totals) if totals[unit]) or "0 units"
    )


class _Exact(float):
    """A decimal quantity whose sums and differences are exact, so that 0.1 + 0.2 == 0.3."""

    __slots__ = ()

    def __add__(self, other: float) -> float:
        return exact(float(self) + other) if isinstance(other, int | float) else NotImplemented

    __radd__ = __add__

    def __sub__(self, other: float) -> float:
        return self + -other

    def __rsub__(self, other: float) -> float:
        return -self + other

    def __neg__(self) -> float:
        return _Exact(-float(self))


def exact(quantity: float) -> float:
    """The quantity as a number whose sums compare exactly."""
    quantity = tidy(quantity)
    return quantity if isinstance(quantity, int) else _Exact(quantity)


def keep_exact(record: object, *fields: str) -> None:
    """Make these `fields` of a frozen dataclass `exact`. Call it from `__post_init__`."""
    for name in fields:
        if isinstance(value := getattr(record, name), float):
            object.__setattr__(record, name, exact(value))
