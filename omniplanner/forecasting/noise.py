"""Daily dispersion, as variance ÷ mean."""

import numpy as np

from omniplanner.domain.arrays import Floats, Ints, by_group, ratio
from omniplanner.forecasting.weeks import WeeklySums

_PRIOR_DAYS = 10.0  # the weight of the category's dispersion beside a product's own
_SMALL_SAMPLE_INFLATION = 13.0
_MAX_PRIOR_RATIO = 6.0  # the prior dispersion ÷ the product's typical units on a selling day


def daily_noise(weeks: WeeklySums, pattern: Floats, groups: Ints) -> Floats:
    """Variance ÷ mean of days around their own week's level, so a changing level is no part of it."""
    sum_of_squares = ratio(weeks.squares, pattern).sum(axis=0) - weeks.week_squares
    freedom = weeks.freedom + weeks.totals_freedom
    own = np.maximum(ratio(sum_of_squares + weeks.totals_spread, freedom, 1.0), 0.3)
    evidence = np.minimum(freedom / np.maximum(own, 1), np.minimum(weeks.trials, 200))
    weight = evidence / (evidence + _PRIOR_DAYS)
    sums = np.stack([weight * np.log(own), weight])
    store = sums.sum(axis=1, keepdims=True)
    total, count = by_group(sums, groups)[:, groups]
    prior = np.exp((total + 3 * store[0] / (store[1] + 1)) / (count + 3))
    # Cap the prior, or a product that sells singly would inherit the dispersion of bulk sellers.
    size = ratio(weeks.squares.sum(axis=0), weeks.sold.sum(axis=0), np.inf)
    noise: Floats = np.maximum(weight * own + (1 - weight) * np.minimum(prior, _MAX_PRIOR_RATIO * size), 1)
    return noise


def coming_noise(noise: Floats, weeks: WeeklySums) -> Floats:
    """`noise` inflated where it rests on few sales, as a small sample understates a heavy tail."""
    daily = ratio(weeks.freedom, weeks.freedom + weeks.totals_freedom)
    coming: Floats = noise + (noise - 1) * daily * _SMALL_SAMPLE_INFLATION / (
        weeks.freedom / noise + _PRIOR_DAYS
    )
    return coming
