"""What a single shop's counts found missing: the recorded differences, and those of counts that are typed."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from omniplanner.domain.layers import Layers
from omniplanner.domain.stock_record import CountDifference
from omniplanner.domain.store import Store


@dataclass(frozen=True, slots=True)
class Shrinkage:
    """What went missing less what was found, so it is below 0 if more was found."""

    units: float = 0
    value: float | None = 0  # at the cost of the time; None without a cost


def unit_cost(layers: Layers, sku: str) -> float | None:
    """The given Cost, with its Landed cost. One from the Assumed margin would only be a guess of a loss."""
    given = layers.given(sku)[0]
    return round(float(given["cost"] * (1 + given.get("landed_cost", 0))), 6) if given.get("cost") else None


def typed_difference(store: Store, sku: str) -> float | None:
    """A typed On hand less the files' figure, without what was recorded before. None unless there are both."""
    inputs, state = store.products[sku], store.site.record.open_counts.get(sku)
    typed: Any = inputs.typed.get("on_hand")
    read: Any = inputs.read.get("on_hand")
    if typed is None or read is None:
        return None
    known = 0 if state is None or state.till else state.unbooked
    return float(round(typed - read - known, 3))


def is_comparable(store: Store, sku: str, units: float) -> bool:
    """Whether a difference says that units were lost or found. A large surplus may be a delivery."""
    figure: Any = store.products[sku].read.get("on_hand", -1)
    return figure >= 0 and units <= max(3, figure / 4) and sku not in store.site.unclear


def shrinkage(store: Store, first: date, last: date, today: date) -> dict[str, Shrinkage]:
    """By SKU, from `first` to `last` included. A product is absent where the data cannot tell.

    A typed count is recorded by the next refresh. Until then it counts if the figure beside it is today's.
    """
    site, layers = store.site, Layers(store)
    found: dict[str, list[CountDifference]] = {sku: [] for sku in site.record.checked(first, last)}
    for sku, differences in site.record.differences.items():
        for each in differences:
            held = each.held_until and each.held_until >= (site.counted_on or today)
            if first <= each.day <= last and not held:
                found.setdefault(sku, []).append(each)
    if first <= today <= last and site.sales and site.counted_on == today:
        for sku in (sku for sku, inputs in store.products.items() if inputs.typed):
            if (units := typed_difference(store, sku)) is not None and is_comparable(store, sku, units):
                found.setdefault(sku, []).append(CountDifference(today, units))
    return {sku: _total(each, layers, sku) for sku, each in found.items() if sku in store.products}


def _total(differences: list[CountDifference], layers: Layers, sku: str) -> Shrinkage:
    units = round(0 - sum(each.units for each in differences), 3)
    values = [(each.units, each.cost or unit_cost(layers, sku)) for each in differences if each.units]
    if any(cost is None for _, cost in values):
        return Shrinkage(units, None)
    return Shrinkage(units, 0 - sum(units * (cost or 0) for units, cost in values))
