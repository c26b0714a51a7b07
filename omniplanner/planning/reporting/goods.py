"""One site's products, kits and unmatched sales as parallel arrays. NaN: not known."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from omniplanner.domain.arrays import Floats, Ints
from omniplanner.domain.kits import contents
from omniplanner.domain.layers import Layers
from omniplanner.domain.parts import derived_kits
from omniplanner.domain.store import Store
from omniplanner.domain.units import symbol_of

UNLISTED = "Not in the product list"  # the supplier and the category of sales that match no product


class Goods:
    """Money is for one of the product's Unit. `price` is without tax, and `cost` includes the Landed cost."""

    def __init__(self, shop: Store, skus: Sequence[str]) -> None:
        self.skus, self.index = skus, {sku: at for at, sku in enumerate(skus)}
        layers, kits = Layers(shop), contents(shop.catalogue.kit_parts)
        unlisted = {"tax_in_price": layers.supplier_value("", "tax_in_price")}
        given: list[dict[str, Any]] = []
        for sku in skus:
            if sku in shop.products:
                values, faults = layers.given(sku)
                unread = shop.products[sku].faults if faults else ()  # such a cell never takes a default
                given.append(values | dict.fromkeys(unread))
            else:
                given.append(
                    unlisted if sku in kits else unlisted | {"supplier": UNLISTED, "category": UNLISTED}
                )

        def numbers(key: str, default: float | None = None) -> Floats:
            return np.array([each.get(key, default) for each in given], np.float64)

        def texts(key: str) -> list[str]:
            return [str(each.get(key) or "") for each in given]

        self.names, self.suppliers, self.categories = texts("name"), texts("supplier"), texts("category")
        self.units = [unit and symbol_of(unit) for unit in texts("unit")]
        self.with_tax = 1 + numbers("tax_in_price", 0)
        self.price = numbers("price") / self.with_tax
        cost = numbers("cost")
        self.cost = np.where(cost > 0, cost, np.nan) * (1 + numbers("landed_cost", 0))
        self.on_hand = np.maximum(numbers("on_hand"), 0)
        # The first day on which an empty shelf loses nothing, as the product is not to be bought again.
        self.ends = np.array([_end(each) for each in given], np.int64)

        links = [
            (self.index[kit], self.index[sku], quantity)
            for kit, parts in kits.items()
            for sku, quantity in parts.items()
        ]
        columns = np.array(links, np.float64).reshape(-1, 3).T
        self._kit: Ints = columns[0].astype(np.intp)
        self._part: Ints = columns[1].astype(np.intp)
        self._quantity = columns[2]
        self.is_kit = np.bincount(self._kit, minlength=len(skus)) > 0
        self._parts_cost = self._quantity * self.cost[self._part]
        of_parts = np.bincount(self._kit, self._parts_cost, len(skus))
        self.cost = np.where(self.is_kit & ~np.isnan(of_parts), of_parts, self.cost)
        # Their On hand only repeats their parts'.
        self.is_derived = np.zeros(len(skus), np.bool_)
        self.is_derived[[self.index[kit] for kit in derived_kits(shop)]] = True
        self.on_hand[self.is_derived] = 0

    def as_parts(self, units: Floats) -> Floats:
        """With each kit's units moved to its parts."""
        return self._moved(units, self._quantity)

    def shared_among_parts(self, money: Floats) -> Floats:
        """With each kit's money moved to its parts, in proportion to their cost."""
        return self._moved(money, np.nan_to_num(self._parts_cost / self.cost[self._kit]))

    def latest_with_kits(self, days: Floats) -> Floats:
        """For each part, the latest of its own day and its kits'."""
        latest = days.copy()
        np.maximum.at(latest, self._part, days[self._kit])
        return latest

    def _moved(self, values: Floats, weights: Floats) -> Floats:
        added = np.bincount(self._part, np.nan_to_num(values[self._kit]) * weights, len(values))
        return np.where(self.is_kit, np.nan, values + added)


def _end(values: dict[str, Any]) -> int:
    if values.get("discontinued") or values.get("clearance"):
        return 0
    return int((values.get("season_ends") or date.max).toordinal()) + 1
