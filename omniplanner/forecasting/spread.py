"""How far the total of the coming weeks may lie from its forecast, beyond the noise of single days.

Errors of a level last, so they add up over weeks instead of cancelling. How fast is taken from the store's own
past: for several spans, the spread whose 95% and 5% bounds would have had the lowest pinball loss.
"""

from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Floats, Ints, dot, ratio
from omniplanner.domain.forecast import WEEKS
from omniplanner.forecasting.aligned import Aligned
from omniplanner.forecasting.bounds import NORMAL_95, pinball
from omniplanner.forecasting.drift import Cases
from omniplanner.forecasting.level import Levels

SPANS = (1, 2, 4, 8, 16, 26)  # weeks
_KEEP = 0.91  # of an error's weight, from one week to the next
_POWER = 1.5  # the variance of a week's drift grows with this power of its mean
_USUAL_DRIFT = 0.2  # that variance at a mean of 1, until the store shows its own
_BORROWED_WEEKS = 3.0  # how much the store's drift weighs beside a product's own
_YOUNG_WEEKS = 8.0  # before which no product has shown itself steady
_MOST_CASES = 6000
# What is tried: the share of a week's drift that lasts, and a relative variance that all products have.
_LASTING = np.array([0.1, 0.25, 0.5, 1, 2, 4], np.float32)
_COMMON = np.array([0, 0.005, 0.02, 0.06, 0.15, 0.4], np.float32)
_USUAL_LASTING = (1.0, 0.8, 0.7, 0.7, 0.8, 0.9)  # by span
_LEAST_DOUBT = 0.3
_EVIDENCE = 0.15
MOST_ERROR = 4.0


class Errors(NamedTuple):
    """Relative variances of the total to the end of each coming week, by product and week."""

    above: Floats
    below: Floats


def weekly_drift(weeks: Aligned, index: Floats, levels: Levels, noise: Floats) -> Floats:
    """By week and product: the relative variance by which earlier weeks' forecasts missed, beyond chance."""
    noise = noise.astype(np.float32)
    excess, luck, trials, known = np.zeros((4, len(noise)), np.float32)
    found = np.empty_like(levels.mean)
    for week, (level, doubt) in enumerate(zip(levels.mean, levels.doubt, strict=True)):
        vote = trials / (trials + _BORROWED_WEEKS)
        store = (float(dot(vote, ratio(excess, trials))) + 0.1 * _USUAL_DRIFT) / (float(vote.sum()) + 0.1)
        drift = np.maximum((excess + _BORROWED_WEEKS * max(store, 0)) / (trials + _BORROWED_WEEKS), 0)
        # Steady demand misses by chance too. Drift counts as far as its own or the store's is beyond that.
        evidence = np.maximum(ratio(excess**2, luck, np.inf), ratio(excess.sum() ** 2, luck.sum(), np.inf))
        found[week] = drift * np.where(known < _YOUNG_WEEKS, 1, 1 - 3 / (3 + evidence))
        if week == len(weeks.units):
            break
        sold, exposure = weeks.units[week], weeks.exposure[week]
        expected = level * index[week] * exposure
        chance = noise * expected * (1 + doubt * exposure * index[week])
        # Partly measured by what sold, or one surprise at a low forecast would outweigh all other weeks.
        size = (0.75 * expected + 0.25 * sold + 1) ** _POWER
        telling = exposure * weeks.detail[week]
        weight = telling * (known >= 0.5) / (size + chance)
        keep = 1 - (1 - _KEEP) * np.minimum(telling, 1)
        excess = keep * excess + weight * ((sold - expected) ** 2 - chance)
        luck = keep**2 * luck + 2 * (weight * chance) ** 2  # the variance of `excess` without any drift
        trials = keep * trials + weight * size
        known += telling
    return found


class Spread:
    def __init__(self, weeks: Aligned, index: Floats, levels: Levels, noise: Floats) -> None:
        self._weeks, self._levels, self._noise = weeks, levels, noise.astype(np.float32)
        self._drift = weekly_drift(weeks, index, levels, noise)

    def errors(self, cases: Cases, expected: Floats, coming: Floats) -> Errors:
        """`expected` is by case and week ahead, and `coming` by product and coming week."""
        some = cases.drawn(_MOST_CASES)
        cases, expected, weeks = cases.only(some), expected[some], self._weeks
        sold, seen, silent, detail = (
            cases.ahead(each, SPANS[-1]) for each in (weeks.units, weeks.exposure, weeks.silent, weeks.detail)
        )
        sold, detail = sold.cumsum(axis=1), detail.cumsum(axis=1)
        spans = np.arange(1, WEEKS + 1)
        today = np.full(len(coming), len(weeks.units)), np.arange(len(coming))
        doubt, drift = self._parts(*today, (coming.cumsum(axis=1) / spans).T)
        sides = []
        # The upper bound is one on demand. The lower one must also hold for sales that break off.
        for chance, exposure in ((0.95, seen), (0.05, seen + silent)):
            mean, known = (expected * exposure).cumsum(axis=1), exposure.cumsum(axis=1)
            chosen: list[Floats] = []
            for span, usual in zip(SPANS, _USUAL_LASTING, strict=True):
                whole = (
                    (known[:, span - 1] > 0.7 * span) & (detail[:, span - 1] > 0.9) & (mean[:, span - 1] > 0.05)
                )
                whole &= cases.week + span <= len(weeks.units)
                tried = cases.only(whole)
                before = chosen[-1] if chosen else np.array([usual, 0.0])
                chosen.append(
                    self._best(tried, span, mean[whole, span - 1], sold[whole, span - 1], chance, before)
                )
            lasting, common = (np.interp(spans, SPANS, each)[:, None] for each in np.array(chosen).T)
            sides.append(_error(doubt, drift, lasting, common).T.astype(np.float32))
        return Errors(*sides)

    def _parts(self, week: Ints, product: Ints, weekly: Floats) -> tuple[Floats, Floats]:
        """The relative variance of the level itself, and that of a week's drift at a mean of `weekly`."""
        level = np.maximum(self._levels.mean[week, product], 1e-3)
        doubt = self._noise[product] * self._levels.doubt[week, product] / level
        return doubt, self._drift[week, product] * (weekly + 1) ** (_POWER - 1) / np.maximum(weekly, 1e-3)

    def _best(
        self, cases: Cases, span: int, mean: Floats, sold: Floats, chance: float, usual: Floats
    ) -> Floats:
        """The lasting share and the common variance: a mean of those tried, weighted by how well each did."""
        if len(mean) < 5:
            return usual
        lasting, common = (each.ravel() for each in np.meshgrid(_LASTING, _COMMON))
        doubt, drift = self._parts(cases.week, cases.product, mean / span)
        error = _error(doubt, drift, lasting[:, None], common[:, None])
        chance_alone = self._noise[cases.product] / mean
        bound = mean * _gamma_bound(chance_alone + error, NORMAL_95 if chance > 0.5 else -NORMAL_95)
        scale = np.sqrt(mean * np.sqrt(chance_alone + 0.1)) * np.sqrt(self._noise[cases.product])
        loss = dot(pinball(sold, bound, chance), cases.weight / scale)
        apart = np.unique(cases.product * 1000 + cases.week // span).size
        odds = -_EVIDENCE * min(apart, 3000) * (loss / max(float(loss.min()), 1e-9) - 1)
        odds -= np.log(lasting / usual[0]) ** 2 + 0.5 * np.log((common + 0.004) / (usual[1] + 0.004)) ** 2
        weights = np.exp(odds - odds.max())
        return np.array([dot(weights, lasting), dot(weights, common)]) / float(weights.sum())


def _error(doubt: Floats, drift: Floats, lasting: Floats, common: Floats) -> Floats:
    """Where little lasts, short memories are soon overruled, so the level is surer than they make it seem."""
    error: Floats = np.minimum(
        doubt * np.minimum(lasting + _LEAST_DOUBT, 1) + lasting * drift + common, MOST_ERROR
    )
    return error


def _gamma_bound(variance: Floats, z: float) -> Floats:
    """A quantile of the gamma distribution with mean 1, after Wilson and Hilferty: quick, and near enough."""
    ninth = np.minimum(variance, 5) / 9
    root = np.maximum(1 - ninth + z * np.sqrt(ninth), 0)
    bound: Floats = root * root * root
    return bound
