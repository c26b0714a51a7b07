"""The yearly season: the store's, then a category's, a style's and a product's own on top of it.

Each of these makes a *sign*: how far a week lay above or below its year, in the other years. A product follows
a sign as far as that would have improved its own forecasts, and those of the other products. Weeks that only
one year has seen cannot be checked like that. They count if many products agree, or if the swing is huge.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, by_group, dot, ratio
from omniplanner.domain.progress import Progress
from omniplanner.forecasting.aligned import Aligned, by_year
from omniplanner.forecasting.calendars import YEAR
from omniplanner.forecasting.silence import BY_CHANCE

FEWEST_WEEKS = 50
_CHECKED_WEEKS = YEAR + 26
_PRODUCTS_AT_ONCE = 500
_STRENGTHS = np.array([0, 0.35, 0.7, 1], np.float32)  # the powers of a sign that are tried
_NEIGHBOURS = (2, 10)  # weeks on either side that a sign is smoothed with; the first pass finds the edges
_EDGE = 7.0  # the χ² at which a neighbour is too different to smooth with
_WOBBLES = 0.7  # of the steps between weeks, the share that no year repeats
_MEDIAN_SQUARE = 0.455  # of a standard normal
_ALIKE = 1.8  # times a week's usual sales, from which a neighbour counts for less
_REPEATS = 3.0  # each pair of years is seen from both sides, and neighbouring weeks are alike
_STORE_VOTES = 10.0  # all products' evidence counts as that of so many
_MOST_CATEGORY_SAY, _MOST_STORE_SAY = 4.0, 1.0  # in log odds, so that a product can outvote them
_HUGE_SWING = 4.0  # the busiest weeks ÷ the quietest, from which one year is believed
_LONG_GAP = 17  # weeks without a sale that are rather a season than a stock-out
_CLEAR_SALES = 5.0  # expected ones, whose absence begins to be clear
_FEWEST_PAIRED_WEEKS = 16
_DETAIL_SALES = 10.0  # added to both sides of a single week's ratio, so that a few sales make none
_DETAIL_DOUBT = 10.0  # 1 ÷ the variance of the share of that ratio that repeats, before any evidence
_MORE_YEARS = 1.5  # the years behind a coming week ÷ those behind a past one, which leaves out its own
_EASING_WEEKS = 5  # after which `_ease_joint` has taken its whole step
_LOWEST, _HIGHEST = 0.005, 52.0


class Season(NamedTuple):
    factors: Floats  # by week and product: the weeks with history, then the 52 that follow
    unchecked: Flags  # by product: it rests on a single year


def with_off_seasons(weeks: Aligned, groupings: Sequence[Ints], noise: Floats) -> Aligned:
    """Weeks that seemed out of stock count as zeros where the other years were quiet as well."""
    length = len(weeks.units)
    if length < FEWEST_WEEKS or not weeks.silent.any():
        return weeks
    known = weeks.exposure + weeks.silent
    usual = ratio(weeks.units.sum(axis=0), weeks.exposure.sum(axis=0))
    sold, seen = (_other_years(each)[:length] for each in (weeks.units, known))
    around = _window(length, 2)
    quiet = (seen > 0.5) & (dot(around, sold) < 0.2 * usual * dot(around, seen))
    if length > YEAR + 4:
        quiet |= _quiet_groups(weeks, groupings, noise)
    whole = (weeks.silent > 0) & (weeks.units == 0)
    long_gap = dot(_window(length, _LONG_GAP // 2), whole.astype(np.float32)) >= _LONG_GAP
    long_gap = dot(_window(length, _LONG_GAP // 2 + 1), long_gap.astype(np.float32)) > 0
    off = weeks.silent * (quiet | (long_gap & (seen <= 0.5) & (known.sum(axis=0) >= FEWEST_WEEKS - 4)))
    return replace(weeks, exposure=weeks.exposure + off, silent=weeks.silent - off)


def _quiet_groups(weeks: Aligned, groupings: Sequence[Ints], noise: Floats) -> Flags:
    """The silences that are no surprise, given how the product's category and style sold in the other years."""
    length, known = len(weeks.units), weeks.exposure + weeks.silent
    around, factor = _window(length, 2), np.ones_like(known)
    usual = known * ratio(weeks.units.sum(axis=0), known.sum(axis=0))
    sold, even = (dot(around, _other_years(each)[:length]) / noise for each in (weeks.units, usual))
    for groups in groupings:
        above, below = (by_group(each, groups)[:, groups] for each in (sold, even))
        factor = (above + 2 * factor) / (below + 2)
    missed = weeks.silent * factor * ratio(weeks.units.sum(axis=0), (weeks.exposure * factor).sum(axis=0))
    silent, ongoing = weeks.silent > 0, (weeks.silent[1:] > 0) & (weeks.silent[:-1] > 0)
    for week in range(1, length):  # each silence's total, first to its end and then back over all of it
        missed[week] += missed[week - 1] * ongoing[week - 1]
    for week in range(length - 2, -1, -1):
        np.copyto(missed[week], missed[week + 1], where=ongoing[week])
    quiet: Flags = silent & (factor < 0.8) & (missed < BY_CHANCE * noise)
    return quiet


def season(weeks: Aligned, groupings: tuple[Ints, Ints, Ints], noise: Floats, progress: Progress) -> Season:
    """`groupings` number the products' calendars, their categories within those, and their styles."""
    length, count = weeks.units.shape
    index = np.ones((length + YEAR, count), np.float32)
    if length < FEWEST_WEEKS:
        return Season(index, np.zeros(count, np.bool_))
    years = _Years(weeks, noise.astype(np.float32), progress)
    wider, categories = np.full(count, -1), groupings[1]
    for groups in groupings:
        # A group of one is the product itself, and one that is all of the wider group has nothing to add.
        sizes = np.bincount(groups)[groups]
        if (adds := (sizes > 1) & (sizes != wider)).any():
            years.follow_groups(index, groups, adds, categories)
        wider = sizes
    years.follow_own(index, categories)
    if length <= YEAR:
        _ease_joint(index, length)
    return Season(index.clip(_LOWEST, _HIGHEST, out=index), years.age < _CHECKED_WEEKS)


def _ease_joint(index: Floats, length: int) -> None:
    """Where the only year ends today, a step back to its beginning may be no season, but a year's change.

    So the latest week stands for those that the year lacks, and the step is taken over some weeks.
    What it has beyond a huge swing is season, and is taken at once.
    """
    unseen = YEAR - length
    index[length : length + unseen] = index[length - 1]
    shares = np.maximum(1 - np.arange(1, length + 1, dtype=np.float32)[:, None] / _EASING_WEEKS, 0) ** 2
    step = (index[length - 1] / index[length + unseen]).clip(1 / _HUGE_SWING, _HUGE_SWING)
    index[length + unseen :] *= step**shares


class _Years:
    def __init__(self, weeks: Aligned, noise: Floats, progress: Progress) -> None:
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

    def follow_groups(self, index: Floats, groups: Ints, adds: Flags, categories: Ints) -> None:
        size = int(groups.max()) + 1
        sums, squares = np.zeros((2, self._length, size), np.float32), np.zeros((2, size))
        for part in self._parts():
            usual = self._usual(part, index)
            mean = ratio(usual.sum(axis=0), self._exposure[:, part].sum(axis=0))
            # Best sellers must not drown the rest, and a launch is no season.
            weight = np.clip(self.age[part] / YEAR, 0.05, 1) ** 2 / (self._noise[part] + 0.2 * mean)
            found = by_group(np.stack([self._units[:, part], usual]) * weight, groups[part])
            sums[:, :, : found.shape[-1]] += found
            found = by_group(np.stack([weight * mean, (weight * mean) ** 2]), groups[part])
            squares[:, : found.shape[-1]] += found
        members = np.maximum(ratio(squares[0] ** 2, squares[1]), 1).astype(np.float32)
        sign, checked = _sign(sums[0], sums[1], np.ones(size, np.float32))
        trust = np.clip((members - 2) / 6, 0, 1)
        scores, priors = np.zeros((2, len(_STRENGTHS), len(groups)), np.float32)
        for part in self._parts():
            own = groups[part]
            judged = np.maximum(checked[:, own], trust[own] * self._selling[part])
            scores[:, part] = self._scores(part, index, sign[:, own], judged) * adds[part]
            priors[:, part] = _prior(0.1 + 0.7 * trust[own] * self._selling[part])
        strength = _strength(scores, priors, adds, categories) * adds
        for part in self._parts():
            index[:, part] *= np.exp(sign[:, groups[part]] * strength[part])

    def follow_own(self, index: Floats, categories: Ints) -> None:
        signs = np.zeros_like(index)
        scores, priors = np.zeros((2, len(_STRENGTHS), len(self.age)), np.float32)
        old = self.age >= FEWEST_WEEKS
        for part in self._parts():
            if not old[part].any():
                continue
            units, noise = self._units[:, part], self._noise[part]
            sign, checked = _sign(units, self._usual(part, index), noise)
            signs[:, part] = sign = _across_gaps(sign, self._exposure[:, part]) * old[part]
            scores[:, part] = self._scores(part, index, sign, checked)
            whole = np.sort(sign[-YEAR:] + np.log(index[-YEAR:, part]), axis=0)
            huge = np.clip((whole[-2] - whole[YEAR // 4]) / np.log(_HUGE_SWING) * 2 - 1.5, 0, 1)
            plain = np.where(self.age[part] < _CHECKED_WEEKS, 0.04, 0.1)  # one year's step may be a new level
            priors[:, part] = _prior(np.where(self._selling[part], plain + (0.97 - plain) * huge, 0.01))
            # The store's experience of ordinary products says nothing about one that swings like this.
            old[part] &= huge < 1
        strength = _strength(scores, priors, old, categories)
        signs *= strength
        index *= np.exp(signs, out=signs)

    def _parts(self) -> Iterator[slice]:
        for begin in range(0, len(self._noise), _PRODUCTS_AT_ONCE):
            self._progress.check()
            yield slice(begin, begin + _PRODUCTS_AT_ONCE)

    def _usual(self, part: slice, index: Floats) -> Floats:
        """What each week would have sold at the level of the year around it, with the season so far."""
        shape = self._exposure[:, part] * index[: self._length, part] * self._trend[:, part]
        return shape * ratio(dot(self._year, self._units[:, part]), dot(self._year, shape))

    def _scores(self, part: slice, index: Floats, sign: Floats, judged: Floats | Flags) -> Floats:
        """By strength and product: the log-likelihood of forecasts from the weeks before, with that sign."""
        units, noise, past = self._units[:, part], self._noise[part], slice(self._length)
        shape, before = self._exposure[:, part] * index[past, part], dot(self._before, units)
        judged = judged[past] * (dot(self._before, self._exposure[:, part]) > 1) * (shape > 0)
        if not judged.any():
            return np.zeros((len(_STRENGTHS), len(noise)), np.float32)
        floor = 0.02 + 0.01 * units.mean(axis=0)
        certain = units * np.log(np.maximum(units, 1e-9)) - units
        misfits = []
        for strength in _STRENGTHS:
            tried = shape * np.exp(strength * sign[past])
            expected = np.minimum(tried * before / (dot(self._before, tried) + 1e-6), 1e12) + floor
            misfits.append(((certain - units * np.log(expected) + expected) * judged).sum(axis=0))
        misfit = np.array(misfits) / noise
        usual = np.maximum(2 * misfit.min(axis=0) / np.maximum(judged.sum(axis=0), 1), 1)
        scores: Floats = (misfit.min(axis=0) - misfit) / usual / _REPEATS
        return scores

    def _growth_by_week(self) -> Floats:
        """Under two years, growth would pass for a season. This is the factor that it puts on each week."""
        young = (self.age >= FEWEST_WEEKS) & (self.age < 2 * YEAR - 13)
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
        # The store sells enough to be judged by the weeks nearest to the joint, whose seasons are most alike.
        over_a_year = np.array(
            [
                growth(0, np.maximum(self.age - weeks, 0).clip(max=YEAR), overlap.clip(weeks, 13))[row]
                for row, weeks in enumerate((2, 4))
            ]
        )
        # Where the year only just closes, a gap at the joint is growth only if it built up gradually.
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


def _sign(units: Floats, usual: Floats, noise: Floats) -> tuple[Floats, Flags]:
    """The log of sold ÷ usual in the other years, and for which weeks there are any. The rest use their own."""
    length = len(units)
    sold, expected = _other_years(units) / noise, _other_years(usual) / noise
    checked = expected[:length] > 0.02 * usual / noise
    sold[:length] = np.where(checked, sold[:length], units / noise)
    expected[:length] = np.where(checked, expected[:length], usual / noise)
    wobble = _wobble(np.sqrt(ratio(sold[-YEAR:], expected[-YEAR:])), 1 / (expected[-YEAR:] + 1e-9))
    above: Floats = sold
    below: Floats = expected
    for reach in _NEIGHBOURS:
        root = np.sqrt(ratio(above, below))
        doubt = 0.25 * (1 + wobble * root * root * np.maximum(expected, 0.2 * below)) / (below + 1e-9)
        above, below = _smoothed(sold, expected, root, doubt, reach)
    smooth = (above + 1) / (below + 1)
    # That added sale would keep a clear off-season well above what it sold.
    smooth = (above + np.minimum(smooth, 1) ** (below / (below + _CLEAR_SALES))) / (below + 1)
    if np.count_nonzero(checked.any(axis=1)) < _FEWEST_PAIRED_WEEKS:
        return np.log(smooth), checked
    detail = np.log((sold + _DETAIL_SALES) / (expected * smooth + _DETAIL_SALES))
    detail[:length] *= checked
    own = np.log((units / noise + _DETAIL_SALES) / (usual * smooth[:length] / noise + _DETAIL_SALES))
    share = _repeating(detail[:length], own, checked & (usual > 0))
    detail[:length] *= share
    detail[length:] *= _MORE_YEARS * share / (1 + (_MORE_YEARS - 1) * share)
    return np.log(smooth) + detail, checked


def _smoothed(sold: Floats, expected: Floats, root: Floats, doubt: Floats, reach: int) -> tuple[Floats, Floats]:
    """Sums over each week's neighbours, but not across a step in `root` that is beyond its variance `doubt`.

    So a peak keeps its height and its edges.
    """
    above, below = sold.copy(), expected.copy()
    for apart in range(1, reach + 1):
        early, late = slice(-apart), slice(apart, None)
        step = np.minimum((root[early] - root[late]) ** 2 / (doubt[early] + doubt[late]) / _EDGE, 5)
        weight = np.exp(-step * np.maximum(step, 1)) * (1 - apart / (reach + 1))
        for here, there in ((early, late), (late, early)):
            # Nor does a week that the wider season makes far busier speak for a quiet one.
            alike = np.minimum(_ALIKE * (expected[here] + 0.5) / (expected[there] + 0.5), 1) ** 2
            share = weight * alike * alike
            above[here] += share * sold[there]
            below[here] += share * expected[there]
    return above, below


def _across_gaps(sign: Floats, exposure: Floats) -> Floats:
    """A week that no year has seen, as when it seemed out of stock, is like those beside it and not average."""
    others = _other_years(exposure)
    others[: len(exposure)] = np.where(others[: len(exposure)] > 0.02, others[: len(exposure)], exposure)
    known, week = np.minimum(others, 1) ** 2, np.arange(len(sign), dtype=np.float32)
    near = 0.6 ** np.minimum(np.abs(week[:, None] - week), 40)
    filled: Floats = known * sign + (1 - known) * dot(near, known * sign) / (dot(near, known) + 0.01)
    return filled


def _repeating(others: Floats, own: Floats, paired: Flags) -> Floats:
    """By column, the share of the other years' ups and downs of single weeks that a year has repeated.

    Smoothing takes them for chance, but a pay week or a yearly sale comes back. It is a ridge regression.
    """
    around, seen = _window(len(own), 3), paired.astype(np.float32)
    count = np.maximum(dot(around, seen), 1)
    others, own = ((each - dot(around, each * seen) / count) * seen for each in (others, own))
    scatter = 2 * ratio((own * own).sum(axis=0), seen.sum(axis=0)) + 1e-6  # each pair is seen from both sides
    evidence, agreed = (others * others).sum(axis=0) / scatter, (others * own).sum(axis=0) / scatter
    share: Floats = np.clip(agreed / (evidence + _DETAIL_DOUBT), 0, 1)
    return share


def _wobble(root: Floats, chance: Floats) -> Floats:
    """The relative variance of a week beyond `chance`, from the usual step between neighbours."""
    size = root[1:] ** 2 + root[:-1] ** 2 + 0.1
    steps, luck = np.median(np.stack([4 * np.diff(root, axis=0) ** 2, chance[1:] + chance[:-1]]) / size, axis=1)
    wobble: Floats = _WOBBLES * np.clip(steps / _MEDIAN_SQUARE - luck, 0.001, 0.1)
    return wobble


def _prior(share: Floats) -> Floats:
    """Log odds of the strengths, for products that are expected to follow about this `share` of a sign."""
    steps = np.arange(len(_STRENGTHS), dtype=np.float32)[:, None]
    return steps * np.log(share / (1 - share)) * np.float32(0.6)


def _strength(scores: Floats, priors: Floats, voters: Flags, groups: Ints) -> Floats:
    """The posterior mean of each product's strength. The voters' evidence is shared, in a group and overall."""
    votes = np.maximum(scores, -10) * voters
    odds = scores + priors
    for each, say in ((groups, _MOST_CATEGORY_SAY), (np.zeros_like(groups), _MOST_STORE_SAY)):
        count = by_group(voters.astype(np.float32), each)
        shared = by_group(votes, each) * _STORE_VOTES / (count + _STORE_VOTES)
        odds += np.maximum((shared - shared.max(axis=0)) / 2, -say)[:, each] * voters
    weights = np.exp(np.maximum(odds - odds.max(axis=0), -30))
    return ratio(dot(_STRENGTHS, weights), weights.sum(axis=0))
