"""The yearly season, as far as it has repeated.

A week's index comes from the same week of the other years: the product's own, sharp and smoothed, and its
category's. Each counts for as much as it explains of the product's changes, with all products as the prior.
"""

from collections.abc import Iterator

import numpy as np

from omniplanner.domain.progress import Progress
from omniplanner.forecasting.arrays import Floats, Ints, by_group, dot, ratio
from omniplanner.forecasting.weeks import Weeks

YEAR = 52
_FEWEST_WEEKS = 60
_PRODUCTS_AT_ONCE = 2000
_OWN_SPREAD = 0.1  # the variance of products' coefficients around the store's
_STORE_SPREAD = 0.1  # that of the store's around 0
_REPEATS = 3.0  # each pair of years is seen from both sides, and neighbouring weeks are alike


def season(weeks: Weeks, groups: Ints, noise: Floats, ahead: int, progress: Progress) -> Floats:
    """Factors by week and product. A last row is added for the week that starts `ahead` weeks after the end."""
    length, count = weeks.units.shape
    index = np.ones((length + 1, count), np.float32)
    if length < _FEWEST_WEEKS:
        return index
    years = _Years(weeks, groups, noise, ahead % YEAR)
    moments = [years.moments(part) for part in _parts(count, progress)]
    squares, products = (np.concatenate(each) for each in zip(*moments, strict=True))
    own = np.linalg.inv(squares + np.eye(3) / _OWN_SPREAD)
    # The mean of a normal hierarchy: no single product, however busy, decides for the store.
    precision = (own @ squares).sum(axis=0) / _OWN_SPREAD + np.eye(3) / _STORE_SPREAD
    store = np.linalg.solve(precision, (own @ products).sum(axis=0) / _OWN_SPREAD)
    shares = (own @ (products + store / _OWN_SPREAD))[:, :, 0].T.astype(np.float32)
    for part in _parts(count, progress):
        index[:, part] += (years.signs(part) * shares[:, None, part]).sum(axis=0)
    return np.clip(index, 0.15, 12, out=index)


def _parts(count: int, progress: Progress) -> Iterator[slice]:
    for begin in range(0, count, _PRODUCTS_AT_ONCE):
        progress.check()
        yield slice(begin, begin + _PRODUCTS_AT_ONCE)


class _Years:
    """Matrices that take sums over weeks, and what they give for some of the products."""

    def __init__(self, weeks: Weeks, groups: Ints, noise: Floats, ahead: int) -> None:
        self._weeks, self._groups, self._noise = weeks, groups, noise.astype(np.float32)
        length = len(weeks.units)
        week = np.arange(length)
        start = np.clip(week - YEAR // 2, 0, length - YEAR)[:, None]
        self._year = ((week >= start) & (week < start + YEAR)).astype(np.float32)
        apart = np.abs(np.append(week, length + ahead)[:, None] - week)
        years = np.round(apart / YEAR)
        off = np.abs(apart - years * 365.25 / 7)
        self._same = (np.maximum(1 - off, 0) * (years > 0)).astype(np.float32)
        self._near = (np.maximum(1 - off / 6, 0) * (years > 0)).astype(np.float32)
        back = week[:, None] - week
        self._before = np.where(back > 0, 0.75 ** np.abs(back), 0).astype(np.float32)
        self._group = self._group_signs()

    def signs(self, part: slice) -> Floats:
        """Three views of how far above its year's mean a week lies, each from the other years."""
        units, usual = self._weeks.units[:, part], self._usual(part)
        steadying = self._noise[part]  # one customer's worth, so that a lone sale is no season
        sharp, smooth = (
            dot(each, units - usual) / (dot(each, usual) + steadying) for each in (self._same, self._near)
        )
        return np.stack([smooth, sharp - smooth, self._group[:, self._groups[part]]])

    def moments(self, part: slice) -> tuple[Floats, Floats]:
        """By product, the normal equations of its weeks on the signs, both less the weeks just before."""
        usual, exposure = self._usual(part), self._weeks.exposure[:, part]
        above = ratio(self._weeks.units[:, part] - usual, usual)
        series = np.concatenate([self.signs(part)[:, :-1], above[None]])
        seen = dot(self._before, exposure)
        for each in series:
            each -= ratio(dot(self._before, each * exposure), seen)
        weight = exposure * (usual > 0)
        rows = series.transpose(2, 0, 1).copy()
        sums = ((rows * weight.T[:, None]) @ rows.transpose(0, 2, 1)).astype(np.float64)
        squares, products = sums[:, :3, :3], sums[:, :3, 3:]
        explained = products.transpose(0, 2, 1) @ np.linalg.solve(squares + 1e-3 * np.eye(3), products)
        left = np.maximum(sums[:, 3:, 3:] - explained, 1e-3)
        precision = np.maximum(weight.sum(axis=0) - 10, 0)[:, None, None] / left / _REPEATS
        return squares * precision, products * precision

    def _usual(self, part: slice) -> Floats:
        """What each week would have sold at the mean of the year around it."""
        exposure = self._weeks.exposure[:, part]
        return exposure * ratio(dot(self._year, self._weeks.units[:, part]), dot(self._year, exposure))

    def _group_signs(self) -> Floats:
        size = int(self._groups.max()) + 1
        sums = np.zeros((2, len(self._year), size))
        for part in _parts(len(self._groups), Progress()):
            usual = self._usual(part)
            weight = 1 / (self._noise[part] + 0.1 * usual.mean(axis=0))  # so best sellers don't drown the rest
            found = by_group(np.stack([self._weeks.units[:, part] - usual, usual]) * weight, self._groups[part])
            sums[:, :, : found.shape[-1]] += found
        above, usual = (dot(self._same, each) for each in sums)
        store = above.sum(axis=1, keepdims=True) / (usual.sum(axis=1, keepdims=True) + 30)
        signs: Floats = ((above + 30 * store) / (usual + 30)).astype(np.float32)
        return signs
