"""The expected profit of selling off a fixed stock, with one change of price that then stays.

Demand up to a day is negative binomial with mean M and variance v·M + (u·M)², for the variability v and the
demand uncertainty u. With a stock of S, the sales by then are F(M) = E min(S, demand). A new price multiplies
the demand from its first day on, so every choice needs only F at other values of M:

    profit = Σ over periods of  alive · ((price − leftover) · ΔF − holding · days · mean stock)  + leftover · S

`alive` is the chance that demand has not ended for good. The stock's cost is sunk, and does not count.
"""

from copy import copy
from typing import NamedTuple

import numpy as np

from omniplanner.planning.arrays import Floats
from omniplanner.planning.shortfall import expected_short

_POINTS = 97  # at which F is worked out. They crowd around M = S, where it bends
_LOG_RANGE = 8.0  # they reach from S·e⁻⁸ to S·e⁸


class Lots(NamedTuple):
    """Each field is by lot, and the last three also by period. Money is for one unit, without tax."""

    stock: Floats
    price: Floats  # the present one
    shipping: Floats  # averaged over both channels
    leftover: Floats
    holding: Floats  # a day
    variability: Floats
    uncertainty: Floats
    demand: Floats  # expected at the present price
    days: Floats
    alive: Floats


class Outcomes(NamedTuple):
    profit: Floats
    left: Floats  # units that are never sold


def expected_sold(mean: Floats, stock: Floats, variability: Floats, uncertainty: Floats) -> Floats:
    """F(M), for arrays that broadcast together."""
    variance = variability * mean + (uncertainty * mean) ** 2
    mean, variance, stock = np.broadcast_arrays(mean, variance, stock)
    return np.asarray(np.clip(mean - expected_short(mean, variance, stock), 0, stock))


class SellOff:
    """Values changes of price for many lots at once, from a table of each one's F."""

    def __init__(self, lots: Lots) -> None:
        self._lots = lots
        self._centre = np.maximum(lots.stock, 1)[:, None]
        self._spread = np.sqrt(lots.variability[:, None] / self._centre + lots.uncertainty[:, None] ** 2)
        self._reach = np.arcsinh(_LOG_RANGE / self._spread)
        means = self._centre * np.exp(self._spread * np.sinh(self._reach * np.linspace(-1, 1, _POINTS)))
        means[:, 0] = 0
        sold = expected_sold(
            means, *(each[:, None] for each in (lots.stock, lots.variability, lots.uncertainty))
        )
        self._slopes = np.diff(sold, append=sold[:, -1:]) / np.diff(means, append=2 * means[:, -1:])
        self._intercepts = sold - self._slopes * means
        self._means = np.pad(lots.demand.cumsum(axis=1), ((0, 0), (1, 0)))
        self._sold = self._sold_at(self._means)
        self.unchanged = self.changed(lots.price, np.ones(len(lots.price)), 0)

    def changed(self, price: Floats, uplift: Floats, period: int) -> Outcomes:
        """With `price` from the start of `period`, which multiplies demand by `uplift`."""
        lots, before = self._lots, self._means[:, period, None]
        sold = self._sold.copy()
        sold[:, period + 1 :] = self._sold_at(
            before + uplift[:, None] * (self._means[:, period + 1 :] - before)
        )
        sales = lots.alive * np.diff(sold)
        early, late = sales[:, :period].sum(axis=1), sales[:, period:].sum(axis=1)
        held = (lots.alive * lots.days * (lots.stock[:, None] - (sold[:, 1:] + sold[:, :-1]) / 2)).sum(axis=1)
        left = np.maximum(lots.stock - early - late, 0)
        takings = (lots.price - lots.shipping) * early + (price - lots.shipping) * late
        return Outcomes(takings + lots.leftover * left - lots.holding * held, left)

    def after(self, price: Floats, uplift: Floats) -> "SellOff":
        """The same lots with a first change from today, so that `changed` values a second."""
        other = copy(self)
        other._lots = self._lots._replace(price=price, demand=self._lots.demand * uplift[:, None])
        other._means = self._means * uplift[:, None]
        other._sold = self._sold_at(other._means)
        return other

    def unmet(self) -> Floats:
        """By lot and period: the demand from then on that the stock will not meet at the present price."""
        lots = self._lots
        return np.asarray((lots.alive * (lots.demand - np.diff(self._sold)))[:, ::-1].cumsum(axis=1)[:, ::-1])

    def _sold_at(self, means: Floats) -> Floats:
        place = np.arcsinh(np.log(np.maximum(means, 1e-30) / self._centre) / self._spread) / self._reach
        at = ((place + 1) * (_POINTS - 1) / 2).clip(0, _POINTS - 1).astype(np.intp)
        at += _POINTS * np.arange(len(means))[:, None]
        return np.asarray(self._intercepts.take(at) + self._slopes.take(at) * means)
