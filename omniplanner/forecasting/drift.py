"""Where a level goes in the weeks ahead: on with its trend, back to its long-run mean, or down as it ages.

The store's own past says which. For each stretch ahead, a Poisson regression compares what sold with the level
that was known beforehand. It starts from coefficients that suit most shops, and leaves them as evidence mounts.
"""

from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, by_group, dot
from omniplanner.forecasting.aligned import Aligned
from omniplanner.forecasting.level import Levels

STRETCHES = ((0, 1), (1, 3), (3, 7), (7, 14), (14, 27))  # weeks ahead; the last one's factor holds from then on
_MOST_CASES = 20_000
_GOLDEN_RATIO = 0.6180339887
_OLDEST = 104  # weeks back
_KEEP = 0.97  # of a case's weight, for each week that it is older
# Constant, short memory, middle, long, trend, the category's latest weeks, youth, few sales.
_USUAL = np.array([[0, 0, 0, long, 0, 0, 0, 0.3] for long in (0.05, 0.15, 0.3, 0.35, 0.4)])
_SPREAD = np.array([0.02, 0.1, 0.2, 0.3, 0.2, 0.1, 0.25, 0.2])  # standard deviations of shops around those
_LUMPS = 0.1
_STEADYING = 30.0  # sales, by which a small group's latest weeks are drawn towards no change
_SURGE = 3.0  # the log of the largest rise over a memory that is told from a smaller one
_NO_DRIFT = 0.001  # so that constant sales give exactly that demand
_FURTHEST = 1.5  # the log of the largest factor, up or down


class Cases(NamedTuple):
    """Past mornings on which a product was selling: the week that then began, and the product."""

    week: Ints
    product: Ints
    weight: Floats
    lot: Floats  # from 0 to 1: a sample takes the lowest

    @classmethod
    def of(cls, weeks: Aligned, levels: Levels, lots: Floats) -> "Cases":
        length = len(weeks.units)
        first = max(1, length - _OLDEST)
        lately = weeks.exposure[first - 1 : -1] > weeks.silent[first - 1 : -1]
        lately &= weeks.detail[first:] > 0.9  # inside a month's total, the weeks before give the next away
        week, product = np.nonzero(lately & (levels.age[first:-1] > 0) & (levels.mean[first:-1] > 0.05))
        back = length - first - week
        lot = (lots[product] + _GOLDEN_RATIO * back) % 1  # spreads each product's cases evenly over the weeks
        cases = cls(week + first, product, _KEEP**back, lot)
        return cases.only(cases.drawn(_MOST_CASES))

    def drawn(self, most: int) -> Flags:
        """Which belong to a sample of at most `most`. Only halving changes that, so small edits do not."""
        share = 1.0
        while np.count_nonzero(self.lot < share) > most:
            share /= 2
        return self.lot < share

    def only(self, which: Flags) -> "Cases":
        return Cases(self.week[which], self.product[which], self.weight[which], self.lot[which])

    def ahead(self, values: Floats, weeks: int) -> Floats:
        """By case, `values` in each of the next `weeks`; 0 past their end."""
        week = self.week[:, None] + np.arange(weeks)
        found: Floats = values[np.minimum(week, len(values) - 1), self.product[:, None]] * (week < len(values))
        return found


class Drift:
    def __init__(
        self, weeks: Aligned, index: Floats, levels: Levels, cases: Cases, categories: Ints, noise: Floats
    ) -> None:
        self._levels, self._noise, self._categories = levels, noise, categories
        # How the latest weeks of all products together, and of a category, compare with their levels.
        weight = (levels.age > 4) / (noise + _LUMPS * levels.mean).astype(np.float32)
        short, usual = (by_group(weight * each, categories) for each in (levels.memories[0], levels.mean))
        self._store = (short.sum(axis=1) + _STEADYING) / (usual.sum(axis=1) + _STEADYING)
        self._category = (short + _STEADYING * self._store[:, None]) / (usual + _STEADYING)
        signs, span = self._signs(cases.week, cases.product), STRETCHES[-1][1]
        level = levels.mean[cases.week, cases.product]
        sold = cases.ahead(weeks.units, span)
        expected = cases.ahead(weeks.exposure, span) * cases.ahead(index, span) * level[:, None]
        self._coefficients = np.array(
            [
                _regression(
                    signs,
                    sold[:, a:b].sum(1),
                    expected[:, a:b].sum(1),
                    noise[cases.product],
                    cases,
                    b - a,
                    usual,
                )
                for (a, b), usual in zip(STRETCHES, _USUAL, strict=True)
            ]
        )

    def factors(self, week: Ints, product: Ints, weeks: int) -> Floats:
        """By case and by week ahead: what the level known before `week` is multiplied by."""
        middles = [(first + end - 1) / 2 for first, end in STRETCHES]
        by_week = np.array([np.interp(np.arange(weeks), middles, each) for each in self._coefficients.T])
        logs = np.einsum("cs,sw->cw", self._signs(week, product), by_week.astype(np.float32))
        logs[np.abs(logs) < _NO_DRIFT] = 0
        factors: Floats = np.exp(logs.clip(-_FURTHEST, _FURTHEST))
        return factors

    def _signs(self, week: Ints, product: Ints) -> Floats:
        levels, steadying = self._levels, 0.3 * self._noise[product]
        level, memories = levels.mean[week, product] + steadying, levels.memories[:, week, product] + steadying
        earlier = levels.memories[1, np.maximum(week - 8, 0), product] + steadying
        age = levels.age[week, product]
        sales = levels.mean[week, product] / levels.doubt[week, product] / self._noise[product]
        signs = [
            np.ones(len(week)),
            *np.log(memories / level).clip(-_SURGE, 1.5),
            np.log(memories[1] / earlier).clip(-1, 1) * (age > 12),
            3 * np.log(self._category[week, self._categories[product]]),
            np.exp(-age / 10) * (week - age > 3),
            np.maximum(1 / (1 + sales) - 0.05, 0),
        ]
        return np.array(signs, np.float32).T


def _regression(
    signs: Floats, sold: Floats, expected: Floats, noise: Floats, cases: Cases, weeks: int, usual: Floats
) -> Floats:
    """The posterior mode, by Newton's method."""
    seen = expected > 0
    if not seen.any():
        return usual
    signs, sold, expected = signs[seen].astype(np.float64), sold[seen], expected[seen]
    weight = cases.weight[seen] / (noise[seen] + _LUMPS * expected)
    sold = np.minimum(sold, 8 * (expected + noise[seen]))  # one freak must not teach the store
    scatter = max(float(np.mean(weight * (sold - expected) ** 2 / (expected + 0.3 * sold + 0.5))), 1)
    # A product's stretches overlap, and all products share a week's weather.
    overlap = max(
        1.0, 2 * weeks * len(sold) / max(np.ptp(cases.week[seen]) + 1, 1) / len(np.unique(cases.product))
    )
    weight /= scatter * overlap
    precision = np.diag(1 / _SPREAD**2)
    precision[0, 0] += float(dot(weight, expected)) * 0.02 * weeks / (np.ptp(cases.week[seen]) + 1)
    found = usual.copy()
    for _ in range(3):
        mean = expected * np.exp(dot(signs, found).clip(-_FURTHEST, _FURTHEST))
        slope = dot(weight * (sold - mean), signs) - precision @ (found - usual)
        found += np.linalg.solve(
            np.einsum("ci,cj->ij", signs * (weight * mean)[:, None], signs) + precision, slope
        )
    return found
