"""Variance ÷ mean: the noise of single days, plus the error of the forecast itself."""

import numpy as np

from omniplanner.forecasting.arrays import Floats, Ints, by_group, fading, ratio
from omniplanner.forecasting.level import Levels
from omniplanner.forecasting.weeks import Weeks

_KEEP = 0.96
_USUAL_DRIFT = 0.04  # squared relative error of a week's level, until the store shows its own
_BORROWED_WEEKS = 8.0
_BORROWED_DAYS = 10.0
_POWER = 1.5
_DOWN = 1.0


def daily_noise(weeks: Weeks, pattern: Floats, groups: Ints) -> Floats:
    """Variance ÷ mean of days around their own week's level, so a changing level is no part of it."""
    spread = ratio(weeks.squares, pattern).sum(axis=0) - weeks.week_squares
    own = np.maximum(ratio(spread, weeks.freedom, 1.0), 0.3)
    evidence = np.minimum(weeks.freedom / np.maximum(own, 1), np.minimum(weeks.days_known * 6 / 7, 200))
    weight = evidence / (evidence + _BORROWED_DAYS)
    sums = np.stack([weight * np.log(own), weight])
    store = sums.sum(axis=1, keepdims=True)
    total, count = by_group(sums, groups)[:, groups]
    usual = np.exp((total + 3 * store[0] / (store[1] + 1)) / (count + 3))
    return np.maximum(weight * own + (1 - weight) * usual, 1)


def variability(weeks: Weeks, levels: Levels, noise: Floats) -> Floats:
    """For the week to come."""
    exposure, mean = weeks.exposure, levels.mean[:-1]
    known = np.cumsum(exposure, axis=0) - exposure
    weight = fading(len(mean), _KEEP)[:, None] * exposure * (known >= 0.5)
    expected = mean * exposure
    chance = noise.astype(np.float32) * expected * (1 + levels.doubt[:-1] * exposure)
    error = weeks.units - expected
    excess = error**2 * np.where(error < 0, _DOWN, 2 - _DOWN) - chance
    size = (expected + 1) ** _POWER
    weight = weight / (size + chance)
    above, below = (weight * excess).sum(axis=0), (weight * size).sum(axis=0)
    own = ratio(above, below)
    vote = below / (below + _BORROWED_WEEKS)
    store = (float(vote @ np.minimum(own, 3)) + 0.1 * _USUAL_DRIFT * 5) / (float(vote.sum()) + 0.1)
    drift = np.maximum((above + _BORROWED_WEEKS * max(store, 0)) / (below + _BORROWED_WEEKS), 0)
    now = levels.mean[-1]
    return noise * (1 + levels.doubt[-1]) + drift * (now + 1) ** (_POWER - 1)
