"""Next week's demand, from a blend of short and long memories.

Each memory is a discounted gamma-Poisson filter, which is exponential smoothing that can skip days. A memory's
weight in the blend follows how well it has forecast the product's weeks so far, and those of the whole store.
"""

from typing import NamedTuple

import numpy as np

from omniplanner.domain.progress import Progress
from omniplanner.forecasting.arrays import Floats, Ints, by_group, ratio
from omniplanner.forecasting.weeks import Weeks

_KEEPS = np.array([0.2, 0.5, 0.7, 0.85, 0.94, 0.99], np.float32)[:, None]  # of the past, after a week
_USUAL_ODDS = np.log(np.array([0.1, 0.15, 0.2, 0.2, 0.15, 0.2], np.float32))[:, None]
_KEEP_SCORE = 0.95  # of a memory's record, from one week to the next
_LEARNING = 0.5  # below 1, because none of the memories is the truth
_STORE_VOTES = 2.0  # the store's record counts as that of so many products
_FLOOR = 0.02  # units a week: a forecast of nothing at all would make one sale infinitely surprising


class Levels(NamedTuple):
    """By week and product, each from the weeks before it. The last row is the week to come."""

    mean: Floats
    doubt: Floats  # the variance of `mean` as a share of a week's own: about 1 ÷ the weeks that it rests on


def levels(weeks: Weeks, season: Floats, groups: Ints, noise: Floats, progress: Progress) -> Levels:
    prior_units, prior_weeks = _prior(weeks, groups, noise)
    units, seen = (np.tile(each.astype(np.float32), (len(_KEEPS), 1)) for each in (prior_units, prior_weeks))
    score = np.zeros_like(units)
    store_score = np.zeros_like(_KEEPS)
    noise = noise.astype(np.float32)
    known = np.zeros_like(noise)
    misfit, trials = np.ones_like(noise), np.ones_like(noise)
    mean, doubt = (np.empty((len(weeks.units) + 1, len(noise)), np.float32) for _ in range(2))
    for week in range(len(mean)):
        progress.check()
        rates = units / seen * season[week]
        odds = _USUAL_ODDS + _LEARNING * (score + _STORE_VOTES * store_score)
        blend = np.exp(np.maximum(odds - odds.max(axis=0), -30))
        blend /= blend.sum(axis=0)
        mean[week] = (blend * rates).sum(axis=0)
        doubt[week] = (blend / (seen * (1 + _KEEPS))).sum(axis=0) * (season[week] + 1 / np.maximum(known, 1))
        if week == len(weeks.units):
            break
        sold, exposure = weeks.units[week], weeks.exposure[week]
        judged = (exposure > 0) & (known > 0)
        expected = (rates + _FLOOR) * np.maximum(exposure, 1e-6)
        deviance = 2 * (sold * np.log(np.maximum(sold, 1e-9) / expected) - sold + expected) * judged / noise
        typical = (blend * deviance).sum(axis=0)
        misfit, trials = 0.95 * misfit + typical, 0.95 * trials + judged
        gain = -0.5 * deviance / np.maximum(misfit / trials, 1)
        gain -= gain.max(axis=0)
        score = score * (1 - (1 - _KEEP_SCORE) * judged.astype(np.float32)) + gain
        voters = int(np.count_nonzero(judged))
        store_score = _KEEP_SCORE * store_score + gain.sum(axis=1, keepdims=True) / (voters + _STORE_VOTES)
        keep = np.exp(np.log(_KEEPS) * np.minimum(exposure, 1))  # nothing is forgotten while nothing is seen
        units, seen, known = keep * units + sold, keep * seen + exposure * season[week], known + exposure
        units[units < 1e-12] = 0  # denormal numbers are slow
    return Levels(mean, doubt)


def _prior(weeks: Weeks, groups: Ints, noise: Floats) -> tuple[Floats, Floats]:
    """What a product's category, or else the store, says before its first sale: as units in so many weeks."""
    exposure = weeks.exposure.sum(axis=0, dtype=np.float64)
    rate = ratio(weeks.units.sum(axis=0, dtype=np.float64), exposure)
    moments = np.stack([rate > 0, rate, rate**2])
    store = moments.sum(axis=1, keepdims=True) / max(np.count_nonzero(rate), 1)
    count, total, squares = by_group(moments, groups)[:, groups] + 0.5 * store
    mean = np.maximum(ratio(total, count), _FLOOR)
    spread = ratio(squares, count) / mean**2 - 1 + 2 / np.maximum(count, 1)
    prior_weeks = np.minimum(noise / np.maximum(spread, 0.1) / mean, 2.0)
    # A slow category must not hold back a product that clearly sells fast.
    prior_weeks *= np.minimum(1, 2 * mean / np.maximum(rate, 1e-9))
    return prior_weeks * mean, prior_weeks
