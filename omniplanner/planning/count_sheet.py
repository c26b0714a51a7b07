"""Which products to count: those whose stock figure is most doubtful, where a wrong one costs most."""

import math
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

import numpy as np

from omniplanner.domain.layers import Layers
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store

USUAL_SIZE = 30
_HISTORY = 91  # days of sales before the last one, which give a product's usual pace
_REST = 14  # days after a count in which a product is left out, unless its figure is below zero
_HORIZON = 28  # days of sales that a wrong figure would spoil
_WRONG = 0.02  # the assumed chance that a figure is wrong where nothing speaks against it


class WhyCount(StrEnum):
    """In the words of the sheet."""

    NEGATIVE = "Below zero"
    SILENT = "Stopped selling"
    DELIVERY = "Delivery unclear"
    DIFFERED = "Differed before"
    VALUE = "Much at stake"


@dataclass(frozen=True, slots=True)
class CountLine:
    sku: str
    name: str
    location: str
    expected: float
    unit: str  # empty for goods that are counted
    doubt: WhyCount
    stake: float  # the chance that the figure is wrong, times the money that depends on it


def to_count(shop: Store, today: date, size: int = USUAL_SIZE) -> list[CountLine]:
    """The products of a single shop that most need a count, the most urgent first. Kits count by parts."""
    layers, record = Layers(shop), shop.site.record
    pace, kits = _paces(shop.sales_of_parts), {each.kit for each in shop.catalogue.kit_parts}
    lines = []
    for sku, inputs in shop.products.items():
        stock: Any = inputs.values.get("on_hand")
        if (
            stock is None
            or "on_hand" in inputs.typed.keys() & inputs.read.keys()
            or (sku in kits and stock <= 0)
        ):
            continue
        ages = [(today - each.day).days for each in record.differences.get(sku, ())]
        state = record.open_counts.get(sku)
        if state and state.counted:
            ages.append((today - state.counted).days)
        if stock >= 0 and min(ages, default=_REST) < _REST:
            continue
        daily, missed = pace.get(sku, (0.0, 0.0))
        odds = _WRONG * math.exp(min(missed, 20))
        chances = {
            WhyCount.VALUE: _WRONG,
            WhyCount.NEGATIVE: float(stock < 0),
            WhyCount.SILENT: odds / (1 + odds) if stock > 0 and missed >= 3 else 0,
            WhyCount.DELIVERY: 0.5 * (sku in shop.site.unclear),
            WhyCount.DIFFERED: 0.2
            * any((today - each.day).days < 365 for each in record.differences.get(sku, ())),
        }
        doubt, values = max(chances, key=chances.__getitem__), layers.given(sku)[0]
        price = values.get("price") or values.get("cost") or 1
        cost = values.get("cost") or price / 2
        stake = chances[doubt] * (abs(stock) * cost + _HORIZON * daily * max(0, price - cost))
        if stake > 0:
            name, location = (str(values.get(key, "")) for key in ("name", "location"))
            lines.append(CountLine(sku, name, location, stock, shop.catalogue.unit_of(sku), doubt, stake))
    return sorted(lines, key=lambda each: (each.doubt is WhyCount.VALUE, -each.stake))[:size]


def _paces(sales: Sales | None) -> dict[str, tuple[float, float]]:
    """By SKU: the units a day until its last sale, and the log of how unlikely the silence since is by chance.

    Only days on which the shop sold anything count as silence.
    """
    if not sales:
        return {}
    units, size = sales.store + sales.online, len(sales.skus)
    product, day, units = sales.product[units > 0], sales.day[units > 0], units[units > 0]
    last, open_days = np.zeros(size, day.dtype), np.unique(day)
    last[product] = day  # sorted, so the last one stays
    recent = day > last[product] - _HISTORY
    selling_days = np.bincount(product[recent], minlength=size)
    after = np.searchsorted(open_days, last, "right")
    days = (after - np.searchsorted(open_days, last - _HISTORY, "right")).clip(1)
    missed = selling_days * np.log1p((len(open_days) - after) / days)
    daily = np.bincount(product[recent], units[recent], size) / days
    return dict(zip(sales.skus, zip(daily.tolist(), missed.tolist(), strict=True), strict=True))
