"""A deli with its true stock by date, and a till that has its own idea of it."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from tests.workspace.examples import day


class Goods(NamedTuple):
    name: str
    supplier: str
    price: float
    cost: float
    life: int
    lead_time: int
    case_pack: int
    demand: float


GOODS = {
    "loaf": Goods("Sourdough loaf", "Bakehouse", 6, 1.5, 1, 1, 1, 20),
    "bun": Goods("Cinnamon bun", "Bakehouse", 3, 0.8, 2, 1, 6, 9),
    "milk": Goods("Whole milk", "Dairy", 2, 1, 6, 2, 6, 12),
    "burrata": Goods("Burrata", "Dairy", 7, 2.5, 3, 2, 6, 2),
    "oil": Goods("Olive oil", "Dairy", 14, 7, 540, 2, 6, 1),
}


class SimulatedDeli:
    """Customers take the oldest unit. Days are numbered from the first morning."""

    def __init__(self, seed):
        self.random, self.number = np.random.default_rng(seed), 0
        self.stock = {sku: Counter() for sku in GOODS}  # by last day of sale
        self.till, self.coming = Counter(), Counter()  # by SKU; by day and SKU
        self.sales = [(sku, n, self._demand(sku)) for n in range(-28, 0) for sku in GOODS]
        for sku, goods in GOODS.items():
            if goods.life > 1:
                self.till[sku] = self.stock[sku][goods.life - 2] = round(2 * goods.demand)

    @property
    def today(self):
        return day(self.number)

    def _demand(self, sku):
        return int(self.random.poisson(GOODS[sku].demand))

    def good(self, sku):
        """What can be sold, as a product's `batches`."""
        return tuple(
            sorted((last - self.number, n) for last, n in self.stock[sku].items() if n and last >= self.number)
        )

    def order(self, sku, units):
        self.coming[self.number + GOODS[sku].lead_time, sku] += units

    def deliver(self):
        for sku, goods in GOODS.items():
            units = self.coming.pop((self.number, sku), 0)
            self.stock[sku][self.number + goods.life - 1] += units
            self.till[sku] += units

    def throw_away(self, in_till):
        """The expired units, by SKU."""
        wasted = Counter()
        for sku, stock in self.stock.items():
            for last in [last for last in stock if last < self.number]:
                wasted[sku] += stock.pop(last)
        if in_till:
            self.till.subtract(wasted)
        return +wasted

    def trade(self):
        """Until the next morning."""
        for sku, stock in self.stock.items():
            wanted, sold = self._demand(sku), 0
            for last in sorted(last for last in stock if last >= self.number):
                units = min(stock[last], wanted - sold)
                stock[last], sold = stock[last] - units, sold + units
            self.till[sku] -= sold
            self.sales.append((sku, self.number, sold))
        self.number += 1
