"""The level of demand, net of the season, from a blend of short and long memories.

Each memory is a discounted gamma-Poisson filter, which is exponential smoothing that can skip days. A memory's
weight in the blend follows how well it has forecast the product's weeks so far, and those of the whole store.
One customer's bulk order is no news about the level, so such orders are expected at their long-run rate.
"""

from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, by_group, ratio
from omniplanner.domain.progress import Progress
from omniplanner.forecasting.aligned import Aligned

_KEEPS = np.array([0.2, 0.5, 0.7, 0.85, 0.94, 0.99], np.float32)[:, None]  # of the past, after a week
_USUAL_ODDS = np.log(np.array([0.1, 0.15, 0.2, 0.2, 0.15, 0.2], np.float32))[:, None]
_KEEP_SCORE = 0.95  # of a memory's record, from one week to the next
_LEARNING = 0.5  # below 1, because none of the memories is the truth
_STORE_VOTES = 2.0  # the store's record counts as that of so many products
_MOST_BEHIND = 8.0  # however long a memory has done badly, it can take over when the level jumps
_MOST_STORE_SAY = 4.0
_MOST_MISFIT = 4.0  # times the usual: a jump must not pass for a noisy product
_BULK = 3.0  # times a usual day of sale, beyond which units are a bulk order
_KEEP_BULK = 0.98
_FLOOR = 0.02  # units a week: a forecast of nothing at all would make one sale infinitely surprising


class Levels(NamedTuple):
    """By week and product, each from the weeks before it. The last row is the week to come."""

    mean: Floats  # units in a week whose seasonal index is 1
    doubt: Floats  # the variance of `mean` as a share of a week's own: about 1 ÷ the weeks that it rests on
    age: Floats  # weeks since the first sale
    memories: Floats  # a short, a middle and a long one, on the first axis


def levels(weeks: Aligned, season: Floats, groups: Ints, noise: Floats, progress: Progress) -> Levels:
    units, seen = (
        np.tile(each.astype(np.float32), (len(_KEEPS), 1)) for each in _prior(weeks, season, groups, noise)
    )
    record, known = _Record(noise), np.zeros(len(noise), np.float32)
    mean, doubt = np.empty((2, *season.shape), np.float32)
    memories = np.empty((3, *season.shape), np.float32)
    bulk, bulk_units, bulk_seen = _bulk(weeks), *np.zeros((2, len(noise)), np.float32)
    for week, index in enumerate(season):
        progress.check()
        rates, blend = units / seen, record.blend()
        extra = ratio(bulk_units, bulk_seen)
        mean[week], memories[:, week] = (blend * rates).sum(axis=0) + extra, rates[1::2] + extra
        doubt[week] = (blend / (seen * (1 + _KEEPS))).sum(axis=0) * (1 + 1 / np.maximum(known, 1))
        if week == len(weeks.units):
            break
        sold, exposure = weeks.units[week] - bulk[week], weeks.exposure[week]
        bulk_units, bulk_seen = _KEEP_BULK * bulk_units + bulk[week], _KEEP_BULK * bulk_seen + exposure * index
        judged = (exposure > 0) & (known > 0) & (weeks.detail[week] > 0.9)
        record.judge((rates * index + _FLOOR) * np.maximum(exposure, 1e-6), sold, blend, judged)
        # Nothing is forgotten while nothing is seen, and little out of season.
        keep = np.exp(np.log(_KEEPS) * np.minimum(exposure * np.minimum(2 * index, 1), 1))
        units, seen, known = keep * units + sold, keep * seen + exposure * index, known + exposure
        units[units < 1e-12] = 0  # denormal numbers are slow
    first = np.where(weeks.units.any(axis=0), (weeks.units > 0).argmax(axis=0), len(season))
    age = np.maximum(np.arange(len(season))[:, None] - first, 0).astype(np.float32)
    return Levels(mean, doubt, age, memories)


def _bulk(weeks: Aligned) -> Floats:
    """By week and product: the units by which one day stands far above the week's others, and the usual one."""
    usual = ratio(
        weeks.units.sum(axis=0) - weeks.top_day.max(axis=0), weeks.selling_days.sum(axis=0) - 1, np.inf
    )
    others = (weeks.units - weeks.top_day) / np.maximum(weeks.selling_days - 1, 1)
    return np.maximum(weeks.top_day - _BULK * np.maximum(usual, others), 0).astype(np.float32)


class _Record:
    """How well each memory has forecast each product, as a faded quasi-Poisson log-likelihood."""

    def __init__(self, noise: Floats) -> None:
        self._noise = noise.astype(np.float32)
        self._score: Floats = np.zeros((len(_KEEPS), len(noise)), np.float32)
        self._store_score: Floats = np.zeros_like(_KEEPS)
        self._misfit, self._trials = np.ones((2, len(noise)), np.float32)

    def blend(self) -> Floats:
        # The store's say is limited, so that a product unlike the rest can outvote it.
        store = np.maximum(_STORE_VOTES * (self._store_score - self._store_score.max()), -_MOST_STORE_SAY)
        odds = _USUAL_ODDS + _LEARNING * (self._score + store)
        weights: Floats = np.exp(np.maximum(odds - odds.max(axis=0), -30))
        weights /= weights.sum(axis=0)
        return weights

    def judge(self, expected: Floats, sold: Floats, blend: Floats, judged: Flags) -> None:
        deviance = (
            2 * (sold * np.log(np.maximum(sold, 1e-9) / expected) - sold + expected) * judged / self._noise
        )
        misfit = np.minimum((blend * deviance).sum(axis=0), _MOST_MISFIT * self._usual_misfit())
        self._misfit, self._trials = _KEEP_SCORE * self._misfit + misfit, _KEEP_SCORE * self._trials + judged
        gain = -0.5 * deviance / self._usual_misfit()
        gain -= gain.max(axis=0)
        forgiven = _KEEP_SCORE * np.maximum(self._score - self._score.max(axis=0), -_MOST_BEHIND)
        self._score = np.where(judged, forgiven + gain, self._score)
        voters = int(np.count_nonzero(judged)) + _STORE_VOTES
        self._store_score = _KEEP_SCORE * self._store_score + gain.sum(axis=1, keepdims=True) / voters

    def _usual_misfit(self) -> Floats:
        usual: Floats = np.maximum(self._misfit / self._trials, 1)
        return usual


def _prior(weeks: Aligned, season: Floats, groups: Ints, noise: Floats) -> tuple[Floats, Floats]:
    """What a product's category, or else the store, says before its first sale: as units in so many weeks."""
    exposure = (weeks.exposure * season[:-1]).sum(axis=0, dtype=np.float64)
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
