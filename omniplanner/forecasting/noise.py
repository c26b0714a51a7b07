"""The noise of single days, as variance ÷ mean."""

import numpy as np

from omniplanner.domain.arrays import Floats, Ints, by_group, ratio
from omniplanner.forecasting.weeks import Weeks

_BORROWED_DAYS = 10.0  # how much its category's noise weighs beside a product's own
_UNSEEN_LUMPS = 13.0
_MOST_LUMPS = 6.0  # times a product's own usual day of sale, that borrowed noise may be


def daily_noise(weeks: Weeks, pattern: Floats, groups: Ints) -> Floats:
    """Variance ÷ mean of days around their own week's level, so a changing level is no part of it."""
    spread = ratio(weeks.squares, pattern).sum(axis=0) - weeks.week_squares
    freedom = weeks.freedom + weeks.totals_freedom
    own = np.maximum(ratio(spread + weeks.totals_spread, freedom, 1.0), 0.3)
    evidence = np.minimum(freedom / np.maximum(own, 1), np.minimum(weeks.trials, 200))
    weight = evidence / (evidence + _BORROWED_DAYS)
    sums = np.stack([weight * np.log(own), weight])
    store = sums.sum(axis=1, keepdims=True)
    total, count = by_group(sums, groups)[:, groups]
    usual = np.exp((total + 3 * store[0] / (store[1] + 1)) / (count + 3))
    # A product that has only ever sold one at a time is not as lumpy as a range that sells by the hundred.
    size = ratio(weeks.squares.sum(axis=0), weeks.sold.sum(axis=0), np.inf)
    noise: Floats = np.maximum(weight * own + (1 - weight) * np.minimum(usual, _MOST_LUMPS * size), 1)
    return noise


def coming_noise(noise: Floats, weeks: Weeks) -> Floats:
    """Where `noise` rests on a few lumps, the largest has seldom come yet, so coming days vary more."""
    daily = ratio(weeks.freedom, weeks.freedom + weeks.totals_freedom)
    coming: Floats = noise + (noise - 1) * daily * _UNSEEN_LUMPS / (weeks.freedom / noise + _BORROWED_DAYS)
    return coming
