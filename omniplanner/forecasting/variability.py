"""Variance ÷ mean: the noise of single days, plus the error of the forecast itself."""

import numpy as np

from omniplanner.forecasting.arrays import Floats, Ints, by_group, dot, ratio
from omniplanner.forecasting.level import Levels
from omniplanner.forecasting.weeks import Weeks

_KEEP = 0.93  # of an error's weight, from one week to the next
_POWER = 1.5  # the variance of a week's drift grows with this power of its mean
_USUAL_DRIFT = 0.2  # that variance at a mean of 1, until the store shows its own
_BORROWED_WEEKS = 8.0  # how much the store's drift weighs beside a product's own
_BORROWED_DAYS = 10.0  # and its category's noise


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
    noise: Floats = np.maximum(weight * own + (1 - weight) * usual, 1)
    return noise


def variability(weeks: Weeks, levels: Levels, noise: Floats) -> Floats:
    """For the week to come: the noise, and the drift by which past forecasts missed beyond that."""
    noise = noise.astype(np.float32)
    excess, luck, trials, known = np.zeros((4, len(noise)), np.float32)
    for sold, exposure, mean, doubt in zip(weeks.units, weeks.exposure, *levels, strict=False):
        expected = mean * exposure
        chance = noise * expected * (1 + doubt * exposure)
        # Partly measured by what sold, or one surprise at a low forecast would outweigh all other weeks.
        size = (0.75 * expected + 0.25 * sold + 1) ** _POWER
        weight = exposure * (known >= 0.5) / (size + chance)
        keep = 1 - (1 - _KEEP) * np.minimum(exposure, 1)
        excess = keep * excess + weight * ((sold - expected) ** 2 - chance)
        luck = keep**2 * luck + 2 * (weight * chance) ** 2  # the variance of `excess` without any drift
        trials = keep * trials + weight * size
        known += exposure
    vote = trials / (trials + _BORROWED_WEEKS)
    store = (float(dot(vote, ratio(excess, trials))) + 0.1 * _USUAL_DRIFT) / (float(vote.sum()) + 0.1)
    drift = np.maximum((excess + _BORROWED_WEEKS * max(store, 0)) / (trials + _BORROWED_WEEKS), 0)
    # Steady demand misses by chance too. Drift counts as far as the product's or the store's is beyond that.
    evidence = np.maximum(ratio(excess**2, luck, np.inf), ratio(excess.sum() ** 2, luck.sum(), np.inf))
    drift *= np.where(known < _BORROWED_WEEKS, 1, 1 - 3 / (3 + evidence))
    result: Floats = noise * (1 + levels.doubt[-1]) + drift * (levels.mean[-1] + 1) ** (_POWER - 1)
    return result
