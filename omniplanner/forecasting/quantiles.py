"""Quantiles of demand, as the plan's own distributions have them."""

import numpy as np

from omniplanner.domain.arrays import Floats

NORMAL_95 = 1.645  # the standard normal's 95% quantile


def quantile(mean: Floats, variability: Floats, chance: float) -> Floats:
    """The `chance` quantile of the negative binomial with this mean and variance ÷ mean, by bisection."""
    from scipy.special import betainc

    extra = np.maximum(np.asarray(variability, np.float64) - 1, 1e-6)
    mean = np.maximum(np.asarray(mean, np.float64), 1e-12)
    shape, success = mean / extra, 1 / (1 + extra)
    high = np.ceil(mean + np.sqrt(mean * (1 + extra) * chance / (1 - chance)))  # Cantelli's inequality
    low = np.full_like(high, -1)
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        enough = betainc(shape, middle + 1, success) >= chance
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.asarray(np.abs(high))  # no −0


def pinball(sold: Floats, bound: Floats, chance: float) -> Floats:
    """The quantile loss, whose expectation is lowest when `bound` is the true `chance` quantile."""
    return np.maximum(chance * (sold - bound), (1 - chance) * (bound - sold))
