"""The product attributes that a model may use besides sales and events."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np

from omniplanner.domain.arrays import Ints
from omniplanner.domain.layers import Layers
from omniplanner.domain.measure import usual_purchase
from omniplanner.domain.store import Store
from omniplanner.domain.units import unit_named

_SIZE = re.compile(r"(?<![^\W_])(?:[2-6]?X{0,3}[SL]|M|small|medium|large|\d{1,3}(?:[.,]5)?)(?![^\W_])", re.I)


class ProductAttributes(NamedTuple):
    """By product, in the order of `Sales.skus`. Groups are numbered from 0."""

    categories: tuple[int, ...]
    styles: tuple[int, ...]  # a product without a Style is alone in its own
    sizes: tuple[int, ...]  # of products with a Style
    launched: tuple[int, ...]  # ordinals; 0 where it is not given
    seasons: tuple[tuple[float, ...] | None, ...]  # as given under Season
    portions: tuple[float, ...]  # what one customer buys: 1, except of goods that are weighed or measured
    sample_keys: tuple[float, ...]  # a hash of the SKU in [0, 1), so that samples are stable
    country: str

    @classmethod
    def of(cls, store: Store, skus: Sequence[str]) -> "ProductAttributes":
        layers = Layers(store.with_site(estimates={}))
        rows: list[dict[str, Any]] = [layers.given(sku)[0] if sku in store.products else {} for sku in skus]
        styles = [str(row.get("style", "")).casefold() for row in rows]
        return cls(
            _numbered(str(row.get("category", "")).casefold() for row in rows),
            _numbered(style or place for place, style in enumerate(styles)),
            _numbered(
                style and _size(row.get("name", ""), sku, style)
                for row, sku, style in zip(rows, skus, styles, strict=True)
            ),
            tuple(day.toordinal() if isinstance(day := row.get("launched"), date) else 0 for row in rows),
            tuple(row.get("season") for row in rows),
            tuple(map(_portion, rows)),
            tuple(crc32(sku.encode(errors="replace")) / 2**32 for sku in skus),
            str(store.catalogue.settings.values.get("country", "")),
        )

    def only(self, rows: Sequence[int]) -> "ProductAttributes":
        taken: dict[str, Any] = {
            name: tuple(values[row] for row in rows)
            for name, values in self._asdict().items()
            if isinstance(values, tuple)
        }
        for name in ("categories", "styles", "sizes"):
            taken[name] = _numbered(taken[name])
        return self._replace(**taken)


def crossed(*groupings: Ints) -> Ints:
    """A number for each combination of groups that occurs."""
    combined = np.ravel_multi_index(groupings, [int(each.max()) + 1 for each in groupings])
    return np.unique(combined, return_inverse=True)[1]


def _portion(values: dict[str, Any]) -> float:
    unit = unit_named(values["unit"]) if values.get("unit") else None
    return 1.0 if unit is None else usual_purchase(unit, values.get("price", 0))


def _numbered(names: Iterable[object]) -> tuple[int, ...]:
    numbers: dict[object, int] = {}
    return tuple(numbers.setdefault(name, len(numbers)) for name in names)


def _size(name: str, sku: str, style: str) -> str:
    """The last word that looks like a size, such as XL or 42, in the name or else the SKU."""
    for text in (name, sku):
        if found := _SIZE.findall(text.casefold().replace(style, " ")):
            return str(found[-1][0] if found[-1] in ("small", "medium", "large") else found[-1])
    return ""
