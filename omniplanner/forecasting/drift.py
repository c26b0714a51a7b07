"""Factors on the level over the horizon: damped trend, mean reversion and the fading of new products.

For each range of horizons, a Bayesian Poisson regression across products fits past sales, with the level known
at the origin as its offset. The prior's coefficients suit most shops.
"""

from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, by_group, dot
from omniplanner.forecasting.aligned import AlignedWeeks
from omniplanner.forecasting.level import Levels

_HORIZONS = ((0, 1), (1, 3), (3, 7), (7, 14), (14, 27))  # weeks ahead; the last factor holds from then on
_MAX_CASES = 20_000
_GOLDEN_RATIO = 0.6180339887
_MAX_AGE_WEEKS = 104  # of a training case
_WEEKLY_DECAY = 0.97  # of a case's weight
# By feature: intercept, fast, medium and slow smoother, trend, category momentum, youth, sparse sales, silence.
_PRIOR_MEAN = np.array([[0, 0, 0, long, 0, 0, 0, 0.3, 0] for long in (0.05, 0.15, 0.3, 0.35, 0.4)])
_PRIOR_SD = np.array([0.02, 0.1, 0.2, 0.3, 0.2, 0.1, 0.25, 0.2, 0.2])  # of shops around those
_OVERDISPERSION = 0.1  # variance ÷ mean grows by this for each unit expected
_PRIOR_SALES = 30.0  # pseudo-counts that shrink a group's momentum towards 1
_MAX_LOG_SURGE = 3.0  # clips the log of the level ÷ a smoother's
_MIN_LOG_FACTOR = 0.001  # smaller ones are 0, so that constant sales give exactly that demand
_MAX_LOG_FACTOR = 1.5  # up or down


class TrainingCases(NamedTuple):
    """Past forecast origins at which a product was selling: one (week, product) pair each."""

    week: Ints
    product: Ints
    weight: Floats
    sample_key: Floats  # from 0 to 1: a sample takes the lowest

    @classmethod
    def of(cls, weeks: AlignedWeeks, levels: Levels, sample_keys: Floats) -> "TrainingCases":
        length = len(weeks.units)
        first = max(1, length - _MAX_AGE_WEEKS)
        lately = weeks.exposure[first - 1 : -1] > weeks.silent[first - 1 : -1]
        lately &= weeks.detail[first:] > 0.9  # inside a monthly total, earlier weeks leak the target
        week, product = np.nonzero(lately & (levels.age[first:-1] > 0) & (levels.mean[first:-1] > 0.05))
        back = length - first - week
        sample_key = (sample_keys[product] + _GOLDEN_RATIO * back) % 1  # evenly spread over weeks
        cases = cls(week + first, product, _WEEKLY_DECAY**back, sample_key)
        return cases.only(cases.sample(_MAX_CASES))

    def sample(self, most: int) -> Flags:
        """The mask of a sample of at most `most`. Its share halves in steps, so small edits leave it alone."""
        share = 1.0
        while np.count_nonzero(self.sample_key < share) > most:
            share /= 2
        return self.sample_key < share

    def only(self, which: Flags) -> "TrainingCases":
        return TrainingCases(self.week[which], self.product[which], self.weight[which], self.sample_key[which])

    def ahead(self, values: Floats, weeks: int) -> Floats:
        """By case, `values` in each of the next `weeks`; 0 past their end."""
        week = self.week[:, None] + np.arange(weeks)
        found: Floats = values[np.minimum(week, len(values) - 1), self.product[:, None]] * (week < len(values))
        return found


class Drift:
    """The regressions, fitted to `cases` when it is made."""

    def __init__(
        self,
        weeks: AlignedWeeks,
        index: Floats,
        levels: Levels,
        cases: TrainingCases,
        categories: Ints,
        noise: Floats,
    ) -> None:
        self._levels, self._noise, self._categories = levels, noise, categories
        elapsed = weeks.exposure.cumsum(axis=0)
        self._silence = np.zeros_like(levels.mean)  # uncensored weeks since the last sale
        self._silence[1:] = (elapsed - np.maximum.accumulate(elapsed * (weeks.units > 0))) * (
            levels.age[1:] > 0
        )
        # Momentum: the fast smoother ÷ the level, summed over the store and over each category.
        weight = (levels.age > 4) / (noise + _OVERDISPERSION * levels.mean).astype(np.float32)
        short, usual = (by_group(weight * each, categories) for each in (levels.smoothers[0], levels.mean))
        self._store = (short.sum(axis=1) + _PRIOR_SALES) / (usual.sum(axis=1) + _PRIOR_SALES)
        self._category = (short + _PRIOR_SALES * self._store[:, None]) / (usual + _PRIOR_SALES)
        features, span = self._features(cases.week, cases.product), _HORIZONS[-1][1]
        level = levels.mean[cases.week, cases.product]
        sold = cases.ahead(weeks.units, span)
        expected = cases.ahead(weeks.exposure, span) * cases.ahead(index, span) * level[:, None]
        self._coefficients = np.empty_like(_PRIOR_MEAN)
        for row, (a, b) in enumerate(_HORIZONS):
            totals = sold[:, a:b].sum(1), expected[:, a:b].sum(1), noise[cases.product]
            self._coefficients[row] = _regression(features, *totals, cases, b - a, _PRIOR_MEAN[row])

    def factors(self, week: Ints, product: Ints, weeks: int) -> Floats:
        """By case and by week ahead: what the level known before `week` is multiplied by."""
        middles = [(first + end - 1) / 2 for first, end in _HORIZONS]
        by_week = np.array([np.interp(np.arange(weeks), middles, each) for each in self._coefficients.T])
        logs = np.einsum("cs,sw->cw", self._features(week, product), by_week.astype(np.float32))
        logs[np.abs(logs) < _MIN_LOG_FACTOR] = 0
        factors: Floats = np.exp(logs.clip(-_MAX_LOG_FACTOR, _MAX_LOG_FACTOR))
        return factors

    def _features(self, week: Ints, product: Ints) -> Floats:
        levels, pseudo_count = self._levels, 0.3 * self._noise[product]
        level = levels.mean[week, product] + pseudo_count
        smoothers = levels.smoothers[:, week, product] + pseudo_count
        earlier = levels.smoothers[1, np.maximum(week - 8, 0), product] + pseudo_count
        age = levels.age[week, product]
        sales = levels.mean[week, product] / levels.level_variance[week, product] / self._noise[product]
        features = [
            np.ones(len(week)),
            *np.log(smoothers / level).clip(-_MAX_LOG_SURGE, 1.5),
            np.log(smoothers[1] / earlier).clip(-1, 1) * (age > 12),
            3 * np.log(self._category[week, self._categories[product]]),
            np.exp(-age / 10) * (week - age > 3),
            np.maximum(1 / (1 + sales) - 0.05, 0),
            np.log1p(self._silence[week, product]),
        ]
        return np.array(features, np.float32).T


def _regression(
    features: Floats,
    sold: Floats,
    expected: Floats,
    noise: Floats,
    cases: TrainingCases,
    weeks: int,
    usual: Floats,
) -> Floats:
    """The coefficients' posterior mode, by Newton's method on a weighted quasi-Poisson likelihood."""
    seen = expected > 0
    if not seen.any():
        return usual
    features, sold, expected = features[seen].astype(np.float64), sold[seen], expected[seen]
    weight = cases.weight[seen] / (noise[seen] + _OVERDISPERSION * expected)
    sold = np.minimum(sold, 8 * (expected + noise[seen]))  # winsorise outliers
    dispersion = max(float(np.mean(weight * (sold - expected) ** 2 / (expected + 0.3 * sold + 0.5))), 1)
    # Cases are not independent: a product's horizons overlap, and all products share a week's shocks.
    overlap = max(
        1.0, 2 * weeks * len(sold) / max(np.ptp(cases.week[seen]) + 1, 1) / len(np.unique(cases.product))
    )
    weight /= dispersion * overlap
    precision = np.diag(1 / _PRIOR_SD**2)
    precision[0, 0] += float(dot(weight, expected)) * 0.02 * weeks / (np.ptp(cases.week[seen]) + 1)
    found = usual.copy()
    for _ in range(3):
        mean = expected * np.exp(dot(features, found).clip(-_MAX_LOG_FACTOR, _MAX_LOG_FACTOR))
        gradient = dot(weight * (sold - mean), features) - precision @ (found - usual)
        found += np.linalg.solve(
            np.einsum("ci,cj->ij", features * (weight * mean)[:, None], features) + precision, gradient
        )
    return found
