"""The relative error variance of the forecast's total over each horizon, beyond daily noise.

Errors in the level persist, so they add up over weeks instead of cancelling. For each of several horizons, a
grid search finds the parameters whose 95% and 5% quantiles had the lowest pinball loss in the store's past.
"""

from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Floats, Ints, dot, ratio
from omniplanner.domain.forecast import WEEKS
from omniplanner.forecasting.aligned import AlignedWeeks
from omniplanner.forecasting.drift import TrainingCases
from omniplanner.forecasting.level import Levels
from omniplanner.forecasting.quantiles import NORMAL_95, pinball

SPANS = (1, 2, 4, 8, 16, 26)  # weeks
_WEEKLY_DECAY = 0.91  # of a past error's weight
_VARIANCE_POWER = 1.5  # a week's excess variance grows with this power of its mean (Taylor's law)
_PRIOR_EXCESS_VARIANCE = 0.2  # at a mean of 1
_POOLED_WEEKS = 3.0  # the weight of the store's excess variance beside a product's own
_YOUNG_WEEKS = 8.0  # with less history, excess variance is not shrunk towards 0
_MAX_CASES = 6000
# The grid: the persistent share of a week's excess variance, and a relative variance common to all products.
_PERSISTENCE_GRID = np.array([0.1, 0.25, 0.5, 1, 2, 4], np.float32)
_COMMON_VARIANCE_GRID = np.array([0, 0.005, 0.02, 0.06, 0.15, 0.4], np.float32)
_PRIOR_PERSISTENCE = (1.0, 0.8, 0.7, 0.7, 0.8, 0.9)  # by span
_MIN_LEVEL_VARIANCE_SHARE = 0.3
_LOSS_WEIGHT = 0.15  # turns relative pinball loss into log odds, for each independent case
MAX_ERROR = 4.0


class ErrorVariances(NamedTuple):
    """Relative variances of the total to the end of each coming week, by product and week."""

    above: Floats
    below: Floats


def _excess_variance(weeks: AlignedWeeks, index: Floats, levels: Levels, noise: Floats) -> Floats:
    """By week and product: the variance of earlier one-step errors beyond sampling noise, at a mean of 1."""
    noise = noise.astype(np.float32)
    excess, null_variance, trials, known = np.zeros((4, len(noise)), np.float32)
    found = np.empty_like(levels.mean)
    for week, (level, level_variance) in enumerate(zip(levels.mean, levels.level_variance, strict=True)):
        reliability = trials / (trials + _POOLED_WEEKS)
        store = (float(dot(reliability, ratio(excess, trials))) + 0.1 * _PRIOR_EXCESS_VARIANCE) / (
            float(reliability.sum()) + 0.1
        )
        excess_variance = np.maximum((excess + _POOLED_WEEKS * max(store, 0)) / (trials + _POOLED_WEEKS), 0)
        # Shrink towards 0 unless the product's or the store's excess is significant.
        evidence = np.maximum(
            ratio(excess**2, null_variance, np.inf), ratio(excess.sum() ** 2, null_variance.sum(), np.inf)
        )
        found[week] = excess_variance * np.where(known < _YOUNG_WEEKS, 1, 1 - 3 / (3 + evidence))
        if week == len(weeks.units):
            break
        sold, exposure = weeks.units[week], weeks.exposure[week]
        expected = level * index[week] * exposure
        chance = noise * expected * (1 + level_variance * exposure * index[week])
        # Scale partly by actual sales, or one large error at a low forecast would dominate.
        size = (0.75 * expected + 0.25 * sold + 1) ** _VARIANCE_POWER
        information = exposure * weeks.detail[week]
        weight = information * (known >= 0.5) / (size + chance)
        keep = 1 - (1 - _WEEKLY_DECAY) * np.minimum(information, 1)
        excess = keep * excess + weight * ((sold - expected) ** 2 - chance)
        null_variance = keep**2 * null_variance + 2 * (weight * chance) ** 2  # Var(excess) if demand is steady
        trials = keep * trials + weight * size
        known += information
    return found


class ErrorModel:
    """Calibrates the error variance on past cases, and gives it for the coming weeks."""

    def __init__(self, weeks: AlignedWeeks, index: Floats, levels: Levels, noise: Floats) -> None:
        self._weeks, self._levels, self._noise = weeks, levels, noise.astype(np.float32)
        self._excess = _excess_variance(weeks, index, levels, noise)

    def errors(self, cases: TrainingCases, expected: Floats, coming: Floats) -> ErrorVariances:
        """`expected` is by case and week ahead, and `coming` by product and coming week."""
        some = cases.sample(_MAX_CASES)
        cases, expected, weeks = cases.only(some), expected[some], self._weeks
        sold, seen, silent, detail = (
            cases.ahead(each, SPANS[-1]) for each in (weeks.units, weeks.exposure, weeks.silent, weeks.detail)
        )
        sold, detail = sold.cumsum(axis=1), detail.cumsum(axis=1)
        spans = np.arange(1, WEEKS + 1)
        today = np.full(len(coming), len(weeks.units)), np.arange(len(coming))
        level_variance, excess_variance = self._components(*today, (coming.cumsum(axis=1) / spans).T)
        sides = []
        # The upper quantile is of demand. The lower must also cover sales that stop, so silent weeks count.
        for chance, exposure in ((0.95, seen), (0.05, seen + silent)):
            mean, known = (expected * exposure).cumsum(axis=1), exposure.cumsum(axis=1)
            chosen: list[Floats] = []
            for span, prior in zip(SPANS, _PRIOR_PERSISTENCE, strict=True):
                whole = (
                    (known[:, span - 1] > 0.7 * span) & (detail[:, span - 1] > 0.9) & (mean[:, span - 1] > 0.05)
                )
                whole &= cases.week + span <= len(weeks.units)
                tried = cases.only(whole)
                before = chosen[-1] if chosen else np.array([prior, 0.0])
                chosen.append(
                    self._calibrate(tried, span, mean[whole, span - 1], sold[whole, span - 1], chance, before)
                )
            persistence, common = (np.interp(spans, SPANS, each)[:, None] for each in np.array(chosen).T)
            sides.append(_error(level_variance, excess_variance, persistence, common).T.astype(np.float32))
        return ErrorVariances(*sides)

    def _components(self, week: Ints, product: Ints, weekly: Floats) -> tuple[Floats, Floats]:
        """Relative variances: of the estimated level, and a week's excess at a mean of `weekly`."""
        level = np.maximum(self._levels.mean[week, product], 1e-3)
        level_variance = self._noise[product] * self._levels.level_variance[week, product] / level
        return level_variance, self._excess[week, product] * (weekly + 1) ** (_VARIANCE_POWER - 1) / np.maximum(
            weekly, 1e-3
        )

    def _calibrate(
        self, cases: TrainingCases, span: int, mean: Floats, sold: Floats, chance: float, prior: Floats
    ) -> Floats:
        """The persistence and the common variance: the grid's mean, weighted by pinball loss and prior."""
        if len(mean) < 5:
            return prior
        persistence, common = (each.ravel() for each in np.meshgrid(_PERSISTENCE_GRID, _COMMON_VARIANCE_GRID))
        level_variance, excess_variance = self._components(cases.week, cases.product, mean / span)
        error = _error(level_variance, excess_variance, persistence[:, None], common[:, None])
        noise_variance = self._noise[cases.product] / mean
        bound = mean * _gamma_bound(noise_variance + error, NORMAL_95 if chance > 0.5 else -NORMAL_95)
        scale = np.sqrt(mean * np.sqrt(noise_variance + 0.1)) * np.sqrt(self._noise[cases.product])
        loss = dot(pinball(sold, bound, chance), cases.weight / scale)
        independent = np.unique(cases.product * 1000 + cases.week // span).size
        log_odds = -_LOSS_WEIGHT * min(independent, 3000) * (loss / max(float(loss.min()), 1e-9) - 1)
        log_odds -= (
            np.log(persistence / prior[0]) ** 2 + 0.5 * np.log((common + 0.004) / (prior[1] + 0.004)) ** 2
        )
        weights = np.exp(log_odds - log_odds.max())
        return np.array([dot(weights, persistence), dot(weights, common)]) / float(weights.sum())


def _error(level_variance: Floats, excess_variance: Floats, persistence: Floats, common: Floats) -> Floats:
    """The relative error variance. The level's part is shrunk when past errors did not persist."""
    error: Floats = np.minimum(
        level_variance * np.minimum(persistence + _MIN_LEVEL_VARIANCE_SHARE, 1)
        + persistence * excess_variance
        + common,
        MAX_ERROR,
    )
    return error


def _gamma_bound(variance: Floats, z: float) -> Floats:
    """A quantile of the gamma distribution with mean 1, by the Wilson-Hilferty approximation."""
    ninth = np.minimum(variance, 5) / 9
    root = np.maximum(1 - ninth + z * np.sqrt(ninth), 0)
    bound: Floats = root * root * root
    return bound
