"""Multiplicative yearly seasonality, estimated in turn for the store, categories, styles and products.

Each gives a *profile*: by week, the log of sales ÷ their yearly level, in the other years. A product takes a
profile to a power from 0 to 1, its *strength*, by how much that improves past forecasts of it and of other
products. Weeks seen in only one year cannot be validated; they count if many products agree or the amplitude
is large.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, by_group, dot, ratio
from omniplanner.domain.progress import Progress
from omniplanner.forecasting.aligned import AlignedWeeks, by_year
from omniplanner.forecasting.calendars import YEAR

_MIN_WEEKS = 50
_VALIDATED_WEEKS = YEAR + 26
_PRODUCTS_AT_ONCE = 500
_STRENGTHS = np.array([0, 0.35, 0.7, 1], np.float32)  # the grid of powers
_SMOOTHING_RADII = (2, 10)  # in weeks, for two passes; the first finds the edges
_EDGE_CHI2 = 7.0  # a step between weeks beyond this is not smoothed over
_IRREGULAR_SHARE = 0.7  # of the variance between neighbouring weeks, the part that is not seasonal
_CHI2_MEDIAN = 0.455  # with one degree of freedom
_MAX_NEIGHBOUR_RATIO = 1.8  # a neighbour with more than this × a week's expected sales is downweighted
_DESIGN_EFFECT = 3.0  # each pair of years is scored twice, and neighbouring weeks are correlated
_POOLED_WEIGHT = 10.0  # pooled evidence counts as that of at most this many products
_MAX_CATEGORY_LOG_ODDS, _MAX_STORE_LOG_ODDS = 4.0, 1.0  # so that a product can outweigh them
_LARGE_AMPLITUDE = 4.0  # peak ÷ trough, from which a single year is believed
_OFF_SEASON_WEEKS = 17  # a gap in sales this long is taken as a season, not a stock-out
_OFF_SEASON_SALES = 5.0  # expected sales at which the prior on an empty week is half relaxed
_MIN_PAIRED_WEEKS = 16
_RESIDUAL_PRIOR_SALES = 10.0  # pseudo-counts on both sides of a single week's ratio
_RESIDUAL_PRIOR_PRECISION = 10.0  # the ridge penalty on the share of that ratio that repeats
_YEARS_RATIO = 1.5  # years of data for a coming week ÷ those for a past one, which omits its own
_WRAP_WEEKS = 5  # over which `_smooth_wrap` spreads its step
_MIN_INDEX, _MAX_INDEX = 0.005, 52.0


class SeasonalIndex(NamedTuple):
    factors: Floats  # by week and product: the weeks with history, then the 52 that follow
    single_year: Flags  # by product: estimated from a single year


def with_off_seasons(weeks: AlignedWeeks) -> AlignedWeeks:
    """Uncensor suspected stock-outs, as zero sales, in weeks that were quiet in other years too."""
    length = len(weeks.units)
    if length < _MIN_WEEKS or not weeks.silent.any():
        return weeks
    known = weeks.exposure + weeks.silent
    usual = ratio(weeks.units.sum(axis=0), weeks.exposure.sum(axis=0))
    sold, seen = (_other_years(each)[:length] for each in (weeks.units, known))
    around = _window(length, 2)
    quiet = (seen > 0.5) & (dot(around, sold) < 0.2 * usual * dot(around, seen))
    whole = (weeks.silent > 0) & (weeks.units == 0)
    long_gap = dot(_window(length, _OFF_SEASON_WEEKS // 2), whole.astype(np.float32)) >= _OFF_SEASON_WEEKS
    long_gap = dot(_window(length, _OFF_SEASON_WEEKS // 2 + 1), long_gap.astype(np.float32)) > 0
    off = weeks.silent * (quiet | (long_gap & (seen <= 0.5) & (known.sum(axis=0) >= _MIN_WEEKS - 4)))
    return replace(weeks, exposure=weeks.exposure + off, silent=weeks.silent - off)


def season(
    weeks: AlignedWeeks, groupings: tuple[Ints, Ints, Ints], noise: Floats, progress: Progress
) -> SeasonalIndex:
    """The seasonal indices. `groupings` number the products' calendars, categories and styles, nested."""
    length, count = weeks.units.shape
    index = np.ones((length + YEAR, count), np.float32)
    if length < _MIN_WEEKS:
        return SeasonalIndex(index, np.zeros(count, np.bool_))
    years = _SeasonFitter(weeks, noise.astype(np.float32), progress)
    wider, categories = np.full(count, -1), groupings[1]
    for groups in groupings:
        # A group of one is the product itself, and one that is all of the wider group has nothing to add.
        sizes = np.bincount(groups)[groups]
        if (adds := (sizes > 1) & (sizes != wider)).any():
            years.apply_groups(index, groups, adds, categories)
        wider = sizes
    years.apply_own(index, categories)
    if length <= YEAR:
        _smooth_wrap(index, length)
    return SeasonalIndex(index.clip(_MIN_INDEX, _MAX_INDEX, out=index), years.age < _VALIDATED_WEEKS)


def _smooth_wrap(index: Floats, length: int) -> None:
    """With one year of history, smooth the step from its last week round to its first: it may be trend.

    The latest week fills any that the year lacks. The part of the step beyond `_LARGE_AMPLITUDE` is kept.
    """
    unseen = YEAR - length
    index[length : length + unseen] = index[length - 1]
    shares = np.maximum(1 - np.arange(1, length + 1, dtype=np.float32)[:, None] / _WRAP_WEEKS, 0) ** 2
    step = (index[length - 1] / index[length + unseen]).clip(1 / _LARGE_AMPLITUDE, _LARGE_AMPLITUDE)
    index[length + unseen :] *= step**shares


class _SeasonFitter:
    """Multiplies a seasonal index, in place, by one profile after another."""

    def __init__(self, weeks: AlignedWeeks, noise: Floats, progress: Progress) -> None:
        self._units, self._exposure, self._noise, self._progress = weeks.units, weeks.exposure, noise, progress
        self._length = length = len(weeks.units)
        week = np.arange(length)
        start = np.clip(week - YEAR // 2, 0, max(length - YEAR, 0))[:, None]
        self._year = ((week >= start) & (week < start + YEAR)).astype(np.float32)
        back = week[:, None] - week
        self._before = np.where(back > 1, 0.85 ** np.abs(back), 0).astype(np.float32)
        known = weeks.exposure + weeks.silent > 0
        self.age = length - np.where(known.any(axis=0), known.argmax(axis=0), length)
        self._selling = weeks.units[-8:].any(axis=0) | (weeks.units.sum(axis=0) < 30 * noise)
        self._trend = self._growth_by_week()

    def apply_groups(self, index: Floats, groups: Ints, adds: Flags, categories: Ints) -> None:
        size = int(groups.max()) + 1
        sums, squares = np.zeros((2, self._length, size), np.float32), np.zeros((2, size))
        for part in self._parts():
            usual = self._expected(part, index)
            mean = ratio(usual.sum(axis=0), self._exposure[:, part].sum(axis=0))
            # Limit the weight of best sellers, and of young products, whose launch is not seasonal.
            weight = np.clip(self.age[part] / YEAR, 0.05, 1) ** 2 / (self._noise[part] + 0.2 * mean)
            found = by_group(np.stack([self._units[:, part], usual]) * weight, groups[part])
            sums[:, :, : found.shape[-1]] += found
            found = by_group(np.stack([weight * mean, (weight * mean) ** 2]), groups[part])
            squares[:, : found.shape[-1]] += found
        members = np.maximum(ratio(squares[0] ** 2, squares[1]), 1).astype(np.float32)
        profile, validated = _profile(sums[0], sums[1], np.ones(size, np.float32))
        trust = np.clip((members - 2) / 6, 0, 1)
        scores, priors = np.zeros((2, len(_STRENGTHS), len(groups)), np.float32)
        for part in self._parts():
            own = groups[part]
            scored = np.maximum(validated[:, own], trust[own] * self._selling[part])
            scores[:, part] = self._scores(part, index, profile[:, own], scored) * adds[part]
            priors[:, part] = _prior(0.1 + 0.7 * trust[own] * self._selling[part])
        strength = _strength(scores, priors, adds, categories) * adds
        for part in self._parts():
            index[:, part] *= np.exp(profile[:, groups[part]] * strength[part])

    def apply_own(self, index: Floats, categories: Ints) -> None:
        profiles = np.zeros_like(index)
        scores, priors = np.zeros((2, len(_STRENGTHS), len(self.age)), np.float32)
        old = self.age >= _MIN_WEEKS
        for part in self._parts():
            if not old[part].any():
                continue
            units, noise = self._units[:, part], self._noise[part]
            profile, validated = _profile(units, self._expected(part, index), noise)
            profiles[:, part] = profile = _across_gaps(profile, self._exposure[:, part]) * old[part]
            scores[:, part] = self._scores(part, index, profile, validated)
            whole = np.sort(profile[-YEAR:] + np.log(index[-YEAR:, part]), axis=0)
            huge = np.clip((whole[-2] - whole[YEAR // 4]) / np.log(_LARGE_AMPLITUDE) * 2 - 1.5, 0, 1)
            plain = np.where(self.age[part] < _VALIDATED_WEEKS, 0.04, 0.1)  # one year's step may be trend
            priors[:, part] = _prior(np.where(self._selling[part], plain + (0.97 - plain) * huge, 0.01))
            # Evidence pooled from ordinary products does not apply to strongly seasonal ones.
            old[part] &= huge < 1
        strength = _strength(scores, priors, old, categories)
        profiles *= strength
        index *= np.exp(profiles, out=profiles)

    def _parts(self) -> Iterator[slice]:
        for begin in range(0, len(self._noise), _PRODUCTS_AT_ONCE):
            self._progress.check()
            yield slice(begin, begin + _PRODUCTS_AT_ONCE)

    def _expected(self, part: slice, index: Floats) -> Floats:
        """Expected sales by week: the centred yearly level × trend × the index so far."""
        shape = self._exposure[:, part] * index[: self._length, part] * self._trend[:, part]
        return shape * ratio(dot(self._year, self._units[:, part]), dot(self._year, shape))

    def _scores(self, part: slice, index: Floats, profile: Floats, scored: Floats | Flags) -> Floats:
        """By strength and product: the log-likelihood of one-step forecasts with this profile."""
        units, noise, past = self._units[:, part], self._noise[part], slice(self._length)
        shape, before = self._exposure[:, part] * index[past, part], dot(self._before, units)
        scored = scored[past] * (dot(self._before, self._exposure[:, part]) > 1) * (shape > 0)
        if not scored.any():
            return np.zeros((len(_STRENGTHS), len(noise)), np.float32)
        floor = 0.02 + 0.01 * units.mean(axis=0)
        saturated = units * np.log(np.maximum(units, 1e-9)) - units
        deviances = []
        for strength in _STRENGTHS:
            tried = shape * np.exp(strength * profile[past])
            expected = np.minimum(tried * before / (dot(self._before, tried) + 1e-6), 1e12) + floor
            deviances.append(((saturated - units * np.log(expected) + expected) * scored).sum(axis=0))
        deviance = np.array(deviances) / noise
        usual = np.maximum(2 * deviance.min(axis=0) / np.maximum(scored.sum(axis=0), 1), 1)
        scores: Floats = (deviance.min(axis=0) - deviance) / usual / _DESIGN_EFFECT
        return scores

    def _growth_by_week(self) -> Floats:
        """Trend factors by week for products with under two years, whose growth would look seasonal."""
        young = (self.age >= _MIN_WEEKS) & (self.age < 2 * YEAR - 13)
        if not young.any():
            return np.broadcast_to(np.float32(1), self._units.shape)
        start, zeros = self._length - self.age, np.zeros((1, len(young)), np.float32)
        totals = [np.concatenate([zeros, each.cumsum(axis=0)]) for each in (self._units, self._exposure)]

        def growth(first: Ints | int, second: Ints | int, weeks: Ints | int) -> Floats:
            """The log of the rate in `weeks` from `second` ÷ that from `first`.

            The first row is the store's, and the second what each product adds to it.
            """
            (one, two), (seen_one, seen_two) = (
                [
                    np.diff(np.take_along_axis(total, edges.clip(0, self._length), 0), axis=0)[0]
                    for edges in (np.stack([start + at, start + at + weeks]) for at in (first, second))
                ]
                for total in totals
            )
            one, two = ratio(one * seen_two, seen_one) / self._noise, two * (seen_one > 0) / self._noise
            weight = young / (1 + 0.1 * (one + two))
            store = (float(dot(weight, two)) + 10) / (float(dot(weight, one)) + 10)
            return np.log([np.full(len(one), store), (two / store + 5) / (one + 5)])

        overlap = self.age - YEAR
        # The store has enough sales to compare only the weeks closest to a year apart.
        over_a_year = np.array(
            [
                growth(0, np.maximum(self.age - weeks, 0).clip(max=YEAR), overlap.clip(weeks, 13))[row]
                for row, weeks in enumerate((2, 4))
            ]
        )
        # With barely a year, the change from first to last week is trend only if it was gradual.
        # Nearly all half-years must show it, since a busy last quarter lifts some of them too.
        slopes = np.sort([growth(at, at + 24, 4) for at in range(0, 28, 4)], axis=0) * YEAR / 24
        gradual = over_a_year.clip(np.minimum(slopes[-2], 0), np.maximum(slopes[1], 0))
        yearly = np.where(overlap >= 3, over_a_year, gradual).sum(axis=0) * young
        yearly = yearly.clip(-1.2, 1.2).astype(np.float32)
        factors: Floats = np.exp(yearly * (np.arange(self._length, dtype=np.float32)[:, None] / YEAR - 1))
        return factors


def _other_years(values: Floats) -> Floats:
    """Sums over the same week of the other years: for each week with history, then for the 52 that follow."""
    years = by_year(values)
    total = years.sum(axis=0)
    others = np.maximum(total - years, 0).reshape(-1, values.shape[1])[-len(values) :]
    return np.concatenate([others, total])


def _window(length: int, reach: int) -> Floats:
    week = np.arange(length)
    return np.asarray(np.abs(week[:, None] - week) <= reach, np.float32)


def _profile(units: Floats, usual: Floats, noise: Floats) -> tuple[Floats, Flags]:
    """The smoothed log of sold ÷ expected in other years, and which weeks have any. The rest use their own."""
    length = len(units)
    sold, expected = _other_years(units) / noise, _other_years(usual) / noise
    validated = expected[:length] > 0.02 * usual / noise
    sold[:length] = np.where(validated, sold[:length], units / noise)
    expected[:length] = np.where(validated, expected[:length], usual / noise)
    irregular = _irregular_variance(
        np.sqrt(ratio(sold[-YEAR:], expected[-YEAR:])), 1 / (expected[-YEAR:] + 1e-9)
    )
    above: Floats = sold
    below: Floats = expected
    for reach in _SMOOTHING_RADII:
        root = np.sqrt(ratio(above, below))
        variance = 0.25 * (1 + irregular * root * root * np.maximum(expected, 0.2 * below)) / (below + 1e-9)
        above, below = _smoothed(sold, expected, root, variance, reach)
    smooth = (above + 1) / (below + 1)
    # Relax the pseudo-count in a clear off-season, which it would bias upwards.
    smooth = (above + np.minimum(smooth, 1) ** (below / (below + _OFF_SEASON_SALES))) / (below + 1)
    if np.count_nonzero(validated.any(axis=1)) < _MIN_PAIRED_WEEKS:
        return np.log(smooth), validated
    residual = np.log((sold + _RESIDUAL_PRIOR_SALES) / (expected * smooth + _RESIDUAL_PRIOR_SALES))
    residual[:length] *= validated
    own = np.log(
        (units / noise + _RESIDUAL_PRIOR_SALES) / (usual * smooth[:length] / noise + _RESIDUAL_PRIOR_SALES)
    )
    share = _repeating(residual[:length], own, validated & (usual > 0))
    residual[:length] *= share
    residual[length:] *= _YEARS_RATIO * share / (1 + (_YEARS_RATIO - 1) * share)
    return np.log(smooth) + residual, validated


def _smoothed(
    sold: Floats, expected: Floats, root: Floats, variance: Floats, reach: int
) -> tuple[Floats, Floats]:
    """Edge-preserving smoothing: sums over neighbouring weeks, but not across a significant step in `root`."""
    above, below = sold.copy(), expected.copy()
    for apart in range(1, reach + 1):
        early, late = slice(-apart), slice(apart, None)
        step = np.minimum((root[early] - root[late]) ** 2 / (variance[early] + variance[late]) / _EDGE_CHI2, 5)
        weight = np.exp(-step * np.maximum(step, 1)) * (1 - apart / (reach + 1))
        for here, there in ((early, late), (late, early)):
            # Downweight neighbours that the group's season makes far busier.
            alike = np.minimum(_MAX_NEIGHBOUR_RATIO * (expected[here] + 0.5) / (expected[there] + 0.5), 1) ** 2
            share = weight * alike * alike
            above[here] += share * sold[there]
            below[here] += share * expected[there]
    return above, below


def _across_gaps(profile: Floats, exposure: Floats) -> Floats:
    """Interpolate the profile over weeks that are censored in every year."""
    others = _other_years(exposure)
    others[: len(exposure)] = np.where(others[: len(exposure)] > 0.02, others[: len(exposure)], exposure)
    known, week = np.minimum(others, 1) ** 2, np.arange(len(profile), dtype=np.float32)
    near = 0.6 ** np.minimum(np.abs(week[:, None] - week), 40)
    filled: Floats = known * profile + (1 - known) * dot(near, known * profile) / (dot(near, known) + 0.01)
    return filled


def _repeating(others: Floats, own: Floats, paired: Flags) -> Floats:
    """By column, the ridge regression slope of a year's weekly residuals on the other years'.

    Smoothing removes them as noise, but a pay week or a yearly sale recurs.
    """
    around, seen = _window(len(own), 3), paired.astype(np.float32)
    count = np.maximum(dot(around, seen), 1)
    others, own = ((each - dot(around, each * seen) / count) * seen for each in (others, own))
    scatter = 2 * ratio((own * own).sum(axis=0), seen.sum(axis=0)) + 1e-6  # each pair is seen from both sides
    evidence, agreed = (others * others).sum(axis=0) / scatter, (others * own).sum(axis=0) / scatter
    share: Floats = np.clip(agreed / (evidence + _RESIDUAL_PRIOR_PRECISION), 0, 1)
    return share


def _irregular_variance(root: Floats, chance: Floats) -> Floats:
    """A week's relative variance beyond sampling noise, from the median step between neighbours."""
    size = root[1:] ** 2 + root[:-1] ** 2 + 0.1
    steps, sampling = np.median(
        np.stack([4 * np.diff(root, axis=0) ** 2, chance[1:] + chance[:-1]]) / size, axis=1
    )
    irregular: Floats = _IRREGULAR_SHARE * np.clip(steps / _CHI2_MEDIAN - sampling, 0.001, 0.1)
    return irregular


def _prior(share: Floats) -> Floats:
    """Prior log odds of the strengths, for products expected to take about this `share` of a profile."""
    steps = np.arange(len(_STRENGTHS), dtype=np.float32)[:, None]
    return steps * np.log(share / (1 - share)) * np.float32(0.6)


def _strength(scores: Floats, priors: Floats, pooled: Flags, groups: Ints) -> Floats:
    """The posterior mean of each product's strength, with evidence pooled by group and overall."""
    evidence_by_product = np.maximum(scores, -10) * pooled
    log_odds = scores + priors
    for each, limit in ((groups, _MAX_CATEGORY_LOG_ODDS), (np.zeros_like(groups), _MAX_STORE_LOG_ODDS)):
        count = by_group(pooled.astype(np.float32), each)
        shared = by_group(evidence_by_product, each) * _POOLED_WEIGHT / (count + _POOLED_WEIGHT)
        log_odds += np.maximum((shared - shared.max(axis=0)) / 2, -limit)[:, each] * pooled
    weights = np.exp(np.maximum(log_odds - log_odds.max(axis=0), -30))
    return ratio(dot(_STRENGTHS, weights), weights.sum(axis=0))
