"""How much of an uncertain demand a stock will miss, for many products at once."""

import numpy as np

from omniplanner.planning.arrays import Floats

_POISSON = 1 + 1e-7  # variance ÷ mean below which the negative binomial's terms lose their digits


def chance_above(mean: Floats, variance: Floats, stock: Floats) -> Floats:
    """P(demand > stock), for Poisson or negative binomial demand with these two moments."""
    return _at_least(mean, variance, stock + 1, 0)


def expected_short(mean: Floats, variance: Floats, stock: Floats) -> Floats:
    """E[(D − s)⁺] = μ·P(D′ ≥ s) − s·P(D > s), where D′ + 1 is D biased by size: one more in its shape."""
    return np.maximum(
        mean * _at_least(mean, variance, stock, 1) - stock * chance_above(mean, variance, stock), 0
    )


def _at_least(mean: Floats, variance: Floats, count: Floats, more_shape: int) -> Floats:
    from scipy.special import betainc, gammainc  # would slow every start

    chance = (count <= 0).astype(np.float64)
    open_ = (count > 0) & (mean > 0)
    lumpy = open_ & (variance > mean * _POISSON)
    plain = open_ & ~lumpy
    chance[plain] = gammainc(count[plain], mean[plain])
    excess = variance[lumpy] - mean[lumpy]
    chance[lumpy] = betainc(count[lumpy], mean[lumpy] ** 2 / excess + more_shape, excess / variance[lumpy])
    return chance
