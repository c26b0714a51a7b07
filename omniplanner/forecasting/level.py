"""The deseasonalised level of demand: a weighted ensemble of six exponential smoothers.

Each smoother is a discounted gamma-Poisson filter, so it can skip censored days. Its weight follows its
one-step-ahead likelihood, on the product and on the whole store.
"""

from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, by_group, ratio
from omniplanner.domain.progress import Progress
from omniplanner.forecasting.aligned import AlignedWeeks

_WEEKLY_DECAYS = np.array([0.2, 0.5, 0.7, 0.85, 0.94, 0.99], np.float32)[:, None]  # one for each smoother
_LOG_PRIOR_WEIGHTS = np.log(np.array([0.1, 0.15, 0.2, 0.2, 0.15, 0.2], np.float32))[:, None]
_SCORE_DECAY = 0.95  # of a smoother's log-likelihood, per week
_LEARNING_RATE = 0.5  # tempers the likelihood, since every smoother is misspecified
_POOLED_WEIGHT = 2.0  # the store's mean score counts as that of this many products
_MAX_SCORE_GAP = 8.0  # to the best smoother, so that any can take over after a level shift
_MAX_POOLED_LOG_ODDS = 4.0  # so that a product's own evidence can outweigh the store's
_MAX_DEVIANCE_RATIO = 4.0  # to the mean deviance, so that a level shift is not taken for dispersion
_MIN_RATE = 0.02  # units a week; keeps the log-likelihood finite


class Levels(NamedTuple):
    """One-step-ahead estimates, by week and product. The last row is the coming week."""

    mean: Floats  # units in a week whose seasonal index is 1
    level_variance: Floats  # Var(mean) ÷ one week's variance: about 1 ÷ the effective number of weeks
    age: Floats  # weeks since the first sale
    smoothers: Floats  # the fast, medium and slow smoothers' levels, on the first axis


def levels(weeks: AlignedWeeks, season: Floats, groups: Ints, noise: Floats, progress: Progress) -> Levels:
    units, weeks_seen = (
        np.tile(each.astype(np.float32), (len(_WEEKLY_DECAYS), 1))
        for each in _prior(weeks, season, groups, noise)
    )
    ensemble, known = _Ensemble(noise), np.zeros(len(noise), np.float32)
    mean, level_variance = np.empty((2, *season.shape), np.float32)
    smoothers = np.empty((3, *season.shape), np.float32)
    for week, index in enumerate(season):
        progress.check()
        rates, blend = units / weeks_seen, ensemble.blend()
        mean[week], smoothers[:, week] = (blend * rates).sum(axis=0), rates[1::2]
        level_variance[week] = (blend / (weeks_seen * (1 + _WEEKLY_DECAYS))).sum(axis=0) * (
            1 + 1 / np.maximum(known, 1)
        )
        if week == len(weeks.units):
            break
        sold, exposure = weeks.units[week], weeks.exposure[week]
        scored = (exposure > 0) & (known > 0) & (weeks.detail[week] > 0.9)
        ensemble.update((rates * index + _MIN_RATE) * np.maximum(exposure, 1e-6), sold, blend, scored)
        # Decay in proportion to exposure: not in censored weeks, and little out of season.
        decay = np.exp(np.log(_WEEKLY_DECAYS) * np.minimum(exposure * np.minimum(2 * index, 1), 1))
        units, weeks_seen, known = decay * units + sold, decay * weeks_seen + exposure * index, known + exposure
        units[units < 1e-12] = 0  # denormal numbers are slow
    first = np.where(weeks.units.any(axis=0), (weeks.units > 0).argmax(axis=0), len(season))
    age = np.maximum(np.arange(len(season))[:, None] - first, 0).astype(np.float32)
    return Levels(mean, level_variance, age, smoothers)


class _Ensemble:
    """The smoothers' discounted quasi-Poisson log-likelihoods by product, and the weights that follow."""

    def __init__(self, noise: Floats) -> None:
        self._noise = noise.astype(np.float32)
        self._score: Floats = np.zeros((len(_WEEKLY_DECAYS), len(noise)), np.float32)
        self._store_score: Floats = np.zeros_like(_WEEKLY_DECAYS)
        self._deviance, self._trials = np.ones((2, len(noise)), np.float32)

    def blend(self) -> Floats:
        store = np.maximum(
            _POOLED_WEIGHT * (self._store_score - self._store_score.max()), -_MAX_POOLED_LOG_ODDS
        )
        log_odds = _LOG_PRIOR_WEIGHTS + _LEARNING_RATE * (self._score + store)
        weights: Floats = np.exp(np.maximum(log_odds - log_odds.max(axis=0), -30))
        weights /= weights.sum(axis=0)
        return weights

    def update(self, expected: Floats, sold: Floats, blend: Floats, scored: Flags) -> None:
        deviance = (
            2 * (sold * np.log(np.maximum(sold, 1e-9) / expected) - sold + expected) * scored / self._noise
        )
        mean_deviance = np.minimum((blend * deviance).sum(axis=0), _MAX_DEVIANCE_RATIO * self._dispersion())
        self._deviance, self._trials = (
            _SCORE_DECAY * self._deviance + mean_deviance,
            _SCORE_DECAY * self._trials + scored,
        )
        gain = -0.5 * deviance / self._dispersion()
        gain -= gain.max(axis=0)
        carried = _SCORE_DECAY * np.maximum(self._score - self._score.max(axis=0), -_MAX_SCORE_GAP)
        self._score = np.where(scored, carried + gain, self._score)
        sample_size = int(np.count_nonzero(scored)) + _POOLED_WEIGHT
        self._store_score = _SCORE_DECAY * self._store_score + gain.sum(axis=1, keepdims=True) / sample_size

    def _dispersion(self) -> Floats:
        usual: Floats = np.maximum(self._deviance / self._trials, 1)
        return usual


def _prior(weeks: AlignedWeeks, season: Floats, groups: Ints, noise: Floats) -> tuple[Floats, Floats]:
    """The empirical Bayes gamma prior from the category and the store, as (units, weeks of exposure)."""
    exposure = (weeks.exposure * season[:-1]).sum(axis=0, dtype=np.float64)
    rate = ratio(weeks.units.sum(axis=0, dtype=np.float64), exposure)
    moments = np.stack([rate > 0, rate, rate**2])
    store = moments.sum(axis=1, keepdims=True) / max(np.count_nonzero(rate), 1)
    count, total, squares = by_group(moments, groups)[:, groups] + 0.5 * store
    mean = np.maximum(ratio(total, count), _MIN_RATE)
    spread = ratio(squares, count) / mean**2 - 1 + 2 / np.maximum(count, 1)
    prior_weeks = np.minimum(noise / np.maximum(spread, 0.1) / mean, 2.0)
    # Weaken the prior for a product that sells far faster than its category.
    prior_weeks *= np.minimum(1, 2 * mean / np.maximum(rate, 1e-9))
    return prior_weeks * mean, prior_weeks
