"""Weekday weights: the store's, moved towards a category's and a product's own as far as their sales show."""

import numpy as np

from omniplanner.domain.arrays import Floats, Ints, by_group, dot, ratio
from omniplanner.forecasting.weeks import Weeks

_STORE_SPREAD = 0.06  # the variance of stores' weights around 1
_USUAL_SPREAD = 0.005  # that of a member's weights around its group's, until the group shows its own
_LEAST_SPREAD = 0.003  # a few products can agree by chance, but no two have quite the same week


def patterns(weeks: Weeks, open_days: Floats, groups: Ints, noise: Floats) -> Floats:
    """Weights by a day's place in the week and by product. `noise` is a day's variance ÷ mean."""
    sold, even = weeks.sold / noise, weeks.even / noise
    # Products share a day's weather and holidays, so many of them do not make up for few weeks.
    weeks_seen = max(float(weeks.exposure.max(axis=1).sum()), 1e-9)
    evidence = 1 / (7 / max(float(sold.sum()), 1e-9) + 0.015 / weeks_seen)
    flat = open_days[:, None] * 7 / open_days.sum()
    scale = evidence * 7 / max(float(sold.sum()), 1e-9)
    store = _shrunk(scale * sold.sum(axis=1)[:, None], scale * even.sum(axis=1)[:, None], flat, _STORE_SPREAD)
    if not groups.any():
        return _shrunk(sold, even, store)
    return _shrunk(sold, even, _shrunk(by_group(sold, groups), by_group(even, groups), store)[:, groups])


def _shrunk(sold: Floats, even: Floats, prior: Floats, spread: float | None = None) -> Floats:
    """The gamma-Poisson posterior of each column's weights."""
    expected = even * prior
    expected = expected * ratio(sold.sum(axis=0), expected.sum(axis=0))
    size = expected.sum(axis=0)
    freedom = np.maximum(np.count_nonzero(expected, axis=0) - 1, 0)
    excess = ratio((sold - expected) ** 2, expected).sum(axis=0) - freedom  # Pearson's χ² beyond chance
    if spread is None:
        weight = size / (size + 200)
        spread = (float(dot(weight, excess)) + 200 * _USUAL_SPREAD) / (float(dot(weight, size)) + 200)
    # A column that is clearly unlike the rest, such as a Sunday paper, keeps its own pattern.
    strength = 1 / np.maximum(max(spread, _LEAST_SPREAD), ratio(excess - 12, size))
    weights: Floats = prior * (sold + strength) / (expected + strength)
    weights /= weights.mean(axis=0)
    return weights
