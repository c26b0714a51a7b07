"""Weekday patterns, by hierarchical shrinkage: a product's towards its category's, and that to the store's."""

import numpy as np

from omniplanner.domain.arrays import Floats, Ints, by_group, dot, ratio
from omniplanner.forecasting.weeks import WeeklySums

_STORE_PRIOR_VARIANCE = 0.06  # of a store's weights around 1
_PRIOR_VARIANCE = 0.005  # of a member's weights around its group's
_MIN_VARIANCE = 0.003  # since a few products can agree by chance


def patterns(weeks: WeeklySums, open_days: Floats, groups: Ints, noise: Floats) -> Floats:
    """Weights by a day's place in the week and by product. `noise` is a day's variance ÷ mean."""
    sold, even = weeks.sold / noise, weeks.even / noise
    # Products share daily shocks, so the number of weeks limits the effective sample size.
    weeks_seen = max(float(weeks.exposure.max(axis=1).sum()), 1e-9)
    evidence = 1 / (7 / max(float(sold.sum()), 1e-9) + 0.015 / weeks_seen)
    flat = open_days[:, None] * 7 / open_days.sum()
    scale = evidence * 7 / max(float(sold.sum()), 1e-9)
    store = _shrunk(
        scale * sold.sum(axis=1)[:, None], scale * even.sum(axis=1)[:, None], flat, _STORE_PRIOR_VARIANCE
    )
    if not groups.any():
        return _shrunk(sold, even, store)
    return _shrunk(sold, even, _shrunk(by_group(sold, groups), by_group(even, groups), store)[:, groups])


def _shrunk(sold: Floats, even: Floats, prior: Floats, variance: float | None = None) -> Floats:
    """The gamma-Poisson posterior of each column's weights."""
    expected = even * prior
    expected = expected * ratio(sold.sum(axis=0), expected.sum(axis=0))
    size = expected.sum(axis=0)
    degrees_of_freedom = np.maximum(np.count_nonzero(expected, axis=0) - 1, 0)
    excess = (
        ratio((sold - expected) ** 2, expected).sum(axis=0) - degrees_of_freedom
    )  # Pearson's χ² beyond chance
    if variance is None:
        weight = size / (size + 200)
        variance = (float(dot(weight, excess)) + 200 * _PRIOR_VARIANCE) / (float(dot(weight, size)) + 200)
    # A column that is clearly unlike the rest, such as a Sunday paper, keeps its own pattern.
    strength = 1 / np.maximum(max(variance, _MIN_VARIANCE), ratio(excess - 12, size))
    weights: Floats = prior * (sold + strength) / (expected + strength)
    weights /= weights.mean(axis=0)
    return weights
