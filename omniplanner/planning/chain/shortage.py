"""The chance that demand over some days passes the supply, for many products and sites at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, gammainc

from omniplanner.planning.arrays import Floats, Ints

Cells = tuple[Any, Any]  # an index into arrays of products by sites


def tail(mean: Floats, variance: Floats, units: Floats) -> Floats:
    """P(demand > units), for negative binomial demand, or Poisson where the variance is not above the mean."""
    mean, variance, units = np.broadcast_arrays(mean, variance, units)
    chance = (units < 0).astype(float)
    near = (units >= 0) & (mean > 0) & (units < mean + 8 * np.sqrt(variance) + 12 * variance / (mean + 1e-12))
    spread = near & (variance > 1.001 * mean)
    poisson = near & ~spread
    chance[poisson] = gammainc(units[poisson] + 1, mean[poisson])
    ratio = variance[spread] / mean[spread]
    chance[spread] = betainc(units[spread] + 1, mean[spread] / (ratio - 1), 1 - 1 / ratio)
    return chance


def excess(mean: Floats, variance: Floats, units: Floats) -> Floats:
    """E[max(demand − units, 0)]. Weighting demand by its size gives a distribution of the same family."""
    ratio = np.maximum(variance / np.maximum(mean, 1e-12), 1.0)
    weighted = mean + ratio - 1
    above = mean * tail(weighted, weighted * ratio, units - 1) - units * tail(mean, variance, units)
    return np.maximum(above, 0.0)


@dataclass(frozen=True, slots=True)
class Shortage:
    """Demand up to two days on which stock may run out: before an open order comes, and at the end.

    Arrays are products by sites by those two.
    """

    mean: Floats
    variance: Floats
    supply: Floats  # what is there by that day, besides the stock that `chance` is asked about

    def chance(self, cells: Cells, stock: NDArray[Any], pack: Ints) -> Floats:
        """The share of a further `pack` on top of `stock` that is expected to save a sale."""
        mean, variance = self.mean[cells], self.variance[cells]
        units = self.supply[cells] + stock[..., None]
        chance = tail(mean, variance, units)
        size = np.broadcast_to(pack[..., None], units.shape)
        if (packed := (size > 1) & (chance > 0)).any():
            mean, variance, units, size = mean[packed], variance[packed], units[packed], size[packed]
            chance[packed] = (excess(mean, variance, units) - excess(mean, variance, units + size)) / size
        return np.asarray(chance.max(axis=-1).clip(0, 1))


@dataclass(frozen=True, slots=True)
class DemandAhead:
    """Demand and open orders, of each site by itself or with all that it supplies."""

    demand: NDArray[np.float32]  # products by sites by days: expected before that day
    variability: Floats  # products by sites, as is `uncertainty`
    uncertainty: Floats
    days: Ints  # products by sites by open orders, rising, as is `units`. The padding has no units
    units: Floats

    def before(self, day: Ints) -> tuple[Floats, Floats]:
        """The mean and variance of demand before `day`, which is products by sites by any number of days."""
        last = self.demand.shape[-1] - 1
        mean = np.take_along_axis(self.demand, day.clip(0, last), -1).astype(float)
        return mean, mean * self.variability[..., None] + (mean * self.uncertainty[..., None]) ** 2

    def mean_before(self, day: Ints) -> Floats:
        return self.before(np.broadcast_to(day, self.variability.shape)[..., None])[0][..., 0]

    def shortage(self, stock: Floats, start: Ints, end: Ints) -> Shortage:
        """For units that come on the day `start`. Sales that `stock` loses before then take none of them."""
        start, end = (np.broadcast_to(each, stock.shape)[..., None] for each in (start, end))
        days = np.concatenate([self.days, end], -1)
        supply = np.concatenate(
            [self.units.cumsum(-1) - self.units, (self.units * (self.days < end)).sum(-1, keepdims=True)], -1
        )
        mean, variance = self.before(days)
        early, early_variance = self.before(start)
        there = (stock[..., None] + (self.units * (self.days < start)).sum(-1, keepdims=True)).clip(0)
        sold = early - excess(early, early_variance, there)
        lasts = 1 - tail(early, early_variance, there - 1)
        sure = np.floor((sold - early * lasts).clip(0) + 1e-6)  # sales that are as good as certain
        mean = (mean - early + sold - sure).clip(0)
        variance = np.maximum(variance - early_variance * (1 - lasts), mean)
        supply = supply - sure
        counts = (days > start) & (days <= end)
        safety = np.where(counts, (stock[..., None] + supply + 0.5 - mean) / np.sqrt(variance + 1e-9), np.inf)
        worst = safety[..., :-1].argmin(-1)[..., None]
        both = np.concatenate([worst, np.full_like(worst, days.shape[-1] - 1)], -1)
        mean, variance, supply = (
            np.take_along_axis(each, both, -1)
            for each in (mean * counts, variance, np.where(counts, supply, 1e15))
        )
        return Shortage(mean, variance, supply)
