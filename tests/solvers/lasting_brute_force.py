"""Brute force for demand that may not last: real money, true discounting, and a fine grid of levels."""

from dataclasses import replace

import numpy as np
from scipy import stats

from tests.solvers.brute_force import BruteForce
from tests.solvers.perishable import reference


def grid(deviation, count):
    """Levels and their chances: the mean of each band, with narrow bands in both tails."""
    if not deviation:
        return [(1.0, 1.0)]
    shape, edges = deviation**-2, (1 - np.cos(np.linspace(0, np.pi, count + 1))) / 2
    below = stats.gamma.cdf(stats.gamma.ppf(edges, shape), shape + 1)
    return list(zip(np.diff(below) / np.diff(edges), np.diff(edges), strict=True))


def scaled(product, level):
    store, online = (
        replace(each, mean=each.mean * level) for each in (product.store_demand, product.online_demand)
    )
    cover = product.maximum_cover and product.maximum_cover / level
    return replace(product, store_demand=store, online_demand=online, maximum_cover=cover)


class KnownLevel(BruteForce):
    """Each night demand may end, and all is then cleared. Each morning, any units may be."""

    def _cleared(self, values):
        fetched = self.product.leftover_value * self.product.cost * np.arange(len(values))
        return np.maximum.accumulate(values - fetched) + fetched

    def _back(self, values, end, first):
        for day in range(end, first, -1):
            values = {key: self._cleared(each) for key, each in super()._back(values, day, day - 1).items()}
        return values

    def _choices(self, day, pipeline, tomorrow):
        product = self.product
        ends, price = 1 / (product.selling_life or np.inf), product.leftover_value * product.cost
        nights = {
            key: (1 - ends) * values + ends * price * (np.arange(len(values)) + sum(units for _, units in key))
            for key, values in tomorrow.items()
        }
        return super()._choices(day, pipeline, nights)


def mean_values(product, coverage, most, count=12):
    """Today's mean value over the levels of each order, and of each (order, shelf)."""
    orders, pairs = {}, {}
    for level, chance in grid(product.demand_uncertainty, count):
        values = KnownLevel(scaled(product, level), coverage, most).solve()[1]
        for key, value in values.items():
            pairs[key] = pairs.get(key, 0.0) + chance * value
        for order in {order for order, _ in values}:
            best = max(value for (each, _), value in values.items() if each == order)
            orders[order] = orders.get(order, 0.0) + chance * best
    return orders, pairs


class KnownFreshLevel(reference.BruteForce):
    """Each night demand may end, and all that has not expired is then cleared."""

    def morning(self, day, stock, coming):
        product = self.product
        ends, units = 1 / (product.selling_life or np.inf), len(stock) + sum(units for _, units in coming)
        cleared = product.leftover_value * product.cost * units
        return (1 - ends) * super().morning(day, stock, coming) + ends * cleared


def mean_fresh_values(product, coverage, most, count=8):
    """Today's mean value over the levels of each order."""
    orders = {}
    for level, chance in grid(product.demand_uncertainty, count):
        model = KnownFreshLevel(scaled(product, level), coverage, most, horizon=14)
        for order, value in model.order_values(0, *model.today()).items():
            orders[order] = orders.get(order, 0.0) + chance * value
    return orders
