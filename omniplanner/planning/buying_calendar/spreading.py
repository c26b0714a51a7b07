"""Spreads a sum of money over expected orders, so that its last unit earns the same on every order day.

A unit earns its margin times the chance that it sells before its product's next delivery. Each order is cut
where that, per unit of money, falls below one shadow price, which bisection finds. What an order gives up and
has not lost in sales is added to the product's next order.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from omniplanner.planning.arrays import Floats, Ints

_HALVINGS = 24
_LOGISTIC = 1.702  # the logit, divided by this, is close to the normal quantile


class ExpectedOrders(NamedTuple):
    """The orders that would be placed without a monthly budget, by day. Each array has an entry for each."""

    day: Ints
    place: Ints  # of the product's line
    units: Floats
    unit_cost: Floats  # what a unit takes from the budget
    margin: Floats  # of a unit
    held: Floats  # the units expected to be left when it arrives
    demand: Floats  # from then until the product's next delivery
    deviation: Floats  # of the demand from the order day until then

    @classmethod
    def joined(cls, parts: Sequence["ExpectedOrders"]) -> "ExpectedOrders":
        whole = cls(*map(np.concatenate, zip(*parts, strict=True)))
        return whole.only(np.argsort(whole.day, kind="stable"))

    def only(self, which: Ints | slice) -> "ExpectedOrders":
        return ExpectedOrders(*(each[which] for each in self))  # type: ignore[arg-type]

    def between(self, first: int, end: int) -> slice:
        """Where the orders of the days from `first` to before `end` stand."""
        return slice(*np.searchsorted(self.day, [first, end]).tolist())


def spread(orders: ExpectedOrders, money: float, behind: Floats) -> tuple[Floats, Floats]:
    """Each order's units within `money`, and `behind` after them.

    `behind` is, by product, the units by which earlier cuts leave it short of what `orders` assume.
    """
    days = [orders.only(slice(*each)) for each in pairwise(_day_starts(orders.day))]

    def at(price: float) -> tuple[float, Floats, Floats]:
        units, after = _cut(days, price, behind)
        return float(units @ orders.unit_cost), units, after

    money = max(money, 0.0)
    if (more := at(0.0))[0] <= money:
        return more[1:]
    low, high = 0.0, 1e-9 + float(np.max(orders.margin / np.maximum(orders.unit_cost, 1e-9), initial=0))
    less = at(high)
    for _ in range(_HALVINGS):
        price = np.sqrt(max(low, 1e-6) * high)  # geometric, since a product that is nearly free earns a lot
        if (found := at(price))[0] > money:
            low, more = price, found
        else:
            high, less = price, found
    # Products that earn exactly the shadow price share what is left.
    share = (money - less[0]) / (more[0] - less[0])
    return less[1] + share * (more[1] - less[1]), less[2] + share * (more[2] - less[2])


def _day_starts(days: Ints) -> list[int]:
    return [*np.flatnonzero(np.diff(days, prepend=-1)).tolist(), len(days)]


def _cut(days: Sequence[ExpectedOrders], price: float, behind: Floats) -> tuple[Floats, Floats]:
    behind, units = behind.copy(), [np.zeros(0)]
    for each in days:
        short = np.minimum(behind[each.place], each.held)  # beyond that, the sales are lost
        wanted = bought = each.units + short
        if price:
            charge = price * each.unit_cost
            odds = np.maximum(each.margin - charge, 1e-300) / np.maximum(charge, 1e-12)
            level = each.demand + each.deviation * np.log(odds) / _LOGISTIC
            bought = np.clip(level - (each.held - short), 0, wanted) * (each.margin > charge)
            bought = np.where(charge > 0, bought, wanted)
        behind[each.place] = wanted - bought
        units.append(bought)
    return np.concatenate(units), behind
