"""Suppliers' fees and minimums in the replay, for every policy alike."""

from collections.abc import Sequence

import numpy as np

from omniplanner.domain.arrays import Floats
from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.product import Product
from omniplanner.domain.store import Store
from omniplanner.planning.purchasing.supplier_terms import order_charges
from omniplanner.solvers.selling import Units

_HALF_A_CENT = 0.005


class Charges:
    """The fees and minimums of these products' suppliers. False if there are none. Orders are by run."""

    def __init__(self, store: Store, products: Sequence[Product]) -> None:
        keys = [supplier_key(each.labels.supplier) for each in products]
        layers, self._products = Layers(store), products
        charging = {key: each for key in sorted(set(keys)) if (each := order_charges(layers, key))}
        self._members = np.array([[key == each for each in charging] for key in keys], float)
        terms = [(each.fee, each.free_from or np.inf, each.minimum) for each in charging.values()]
        self._fee, self._free_from, self._minimum = np.reshape(terms, (-1, 3)).T
        self._prices = np.array([each.unit_price() for each in products])
        self._with_breaks = [place for place, each in enumerate(products) if each.price_breaks]

    def __bool__(self) -> bool:
        return bool(len(self._fee))

    def _goods(self, orders: Units) -> Floats:
        values = orders * self._prices
        for place in self._with_breaks:
            values[:, place] = [self._products[place].order_value(units) for units in orders[:, place]]
        return np.asarray(values @ self._members)

    def fees(self, orders: Units) -> Floats:
        goods = self._goods(orders)
        return np.asarray(((goods > 0) & (goods < self._free_from - _HALF_A_CENT)) @ self._fee)

    def together(self, low: Units) -> Units:
        """`low`, spread to all products of a supplier that charges: a buyer fills those up in one order."""
        return np.asarray(low | ((low @ self._members) @ self._members.T > 0))

    def accepted(self, orders: Units) -> Units:
        """Without the orders that are below their supplier's minimum."""
        short = self._goods(orders) < self._minimum - _HALF_A_CENT
        return np.asarray(orders * (short @ self._members.T == 0))
