"""What a discount and each kind of event do to demand, learnt from a shop's own sales.

    log(mean units) = the product's level in those weeks + elasticity × cut + each kind's effect

The cut is -log(1 - discount). The elasticity is linear in it, since customers may ignore a small discount and
rush to a deep one, or the reverse: the first two coefficients are its value at 40% off, and its slope.

It is a quasi-Poisson regression with a free level for each product and block of weeks, so a promotion is only
compared with the days around it. The coefficients have a normal hierarchy: product, category, shop, and above
that the stated assumption. Each Newton step passes the products' information up it, and the means down.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, ratio
from omniplanner.domain.catalogue import Event
from omniplanner.domain.promotion_days import Observations, observations
from omniplanner.domain.sales import Sales, SalesCache

ASSUMED_ELASTICITY = 2.0  # half the price sells four times the units. A kind is assumed to do nothing
MAX_ELASTICITY = 6.0
PRICE_TERMS = 2  # the first coefficients
_MIDDLE_CUT, _DEEPEST_CUT = 0.5, 1.2  # about 40% off, and 70%, beyond which the elasticity stays
# Prior standard deviations of the elasticity, its slope and a kind's effect: around the level above.
SHOP_SD, CATEGORY_SD, PRODUCT_SD = (0.8, 0.6, 1.0), (0.6, 0.2, 0.2), (0.5, 0.1, 0.2)
_LEARNT_SHARE = 0.5  # of the prior variance, that is left at most where the shop's coefficient counts as learnt
_BLOCK_PERIODS = 3
_STEPS = 8
_LEVEL_VARIANCE = 0.02  # relative, of an observation, until the product's residuals show its own


class Coefficients(NamedTuple):
    """The elasticity, its slope, then each kind's effect. The last row is for a product without sales."""

    mean: Floats  # by product and coefficient
    covariance: Floats  # by product and two coefficients
    shop: Floats  # the mean over all categories
    learnt: Flags  # by coefficient: whether the sales outweigh the assumption
    category: Ints  # by product
    # A category's mean is in doubt by `loadings` @ a standard normal vector that all share, and by an error
    # of its own with the covariance `apart`. Both are by category and two coefficients.
    loadings: Floats
    apart: Floats


class Uplift(NamedTuple):
    """By product, in the order of `Sales.skus`."""

    kinds: tuple[str, ...]
    both: Coefficients
    channels: tuple[Coefficients, Coefficients]
    unstated: Floats  # as in `Observations`


_known = SalesCache[Uplift](most=3)


def price_terms(cut: Floats | float) -> Floats:
    """The features of the first two coefficients, on a new last axis."""
    return np.stack((cut, cut * (np.clip(cut, 0, _DEEPEST_CUT) - _MIDDLE_CUT)), axis=-1)


def log_uplift(coefficients: Floats, cut: Floats | float) -> Floats:
    """Of the price alone. The last axis of `coefficients` is as in `Coefficients`, and the others as `cut`."""
    elasticity = coefficients[..., 0] + coefficients[..., 1] * (np.clip(cut, 0, _DEEPEST_CUT) - _MIDDLE_CUT)
    return np.asarray(elasticity.clip(0, MAX_ELASTICITY) * cut)


def learn_uplift(
    sales: Sales | None,
    events: Sequence[Event],
    categories: Sequence[int],
    today: date,
    has_stock: Mapping[str, bool] | None = None,
) -> Uplift:
    """From the days before `today`. `events` name no groups, and `categories` number the sales' products.

    `has_stock` is as for `observations`.
    """
    if sales is None:
        return _assumed(np.zeros(1, np.intp))
    key = today, [each for each in events if each.start < today], tuple(categories), has_stock or {}

    def learn() -> Uplift:
        seen = observations(sales, key[1], today, key[3])
        numbers = np.array([*categories, max(categories, default=-1) + 1], np.intp)
        return _assumed(numbers) if seen is None else _fitted(seen, numbers)

    return _known.get(sales, key, learn)


def _assumed(categories: Ints) -> Uplift:
    nothing, prior = np.zeros((len(categories), PRICE_TERMS, PRICE_TERMS)), np.array([ASSUMED_ELASTICITY, 0])
    both = _pooled(nothing, nothing[:, 0], categories, prior)
    both = both._replace(mean=np.tile(prior, (len(categories), 1)))
    return Uplift((), both, (both, both), np.zeros(0))


def _fitted(seen: Observations, categories: Ints) -> Uplift:
    seen = seen._replace(features=np.hstack((price_terms(seen.features[:, 0]), seen.features[:, 1:])))
    sold = seen.units.sum(axis=1)
    exposure = sold @ seen.exposure / max(sold.sum(), 1e-9)
    assumed = np.array([ASSUMED_ELASTICITY, 0.0] + [0.0] * len(seen.kinds))
    both = store = online = _regress(seen, seen.units.sum(axis=0), exposure, categories, assumed)
    if sold.all():  # a display does nothing online
        store, online = (
            _regress(seen, seen.units[channel], seen.exposure[channel], categories, both.shop)
            for channel in (0, 1)
        )
    return Uplift(seen.kinds, both, (store, online), seen.unstated)


def _regress(
    seen: Observations, units: Floats, exposure: Floats, categories: Ints, prior: Floats
) -> Coefficients:
    count, size = len(categories), len(prior)
    # Every way to cut the periods into blocks counts alike, so that no promotion falls on a boundary in all.
    blocks = [
        np.unique(seen.product * 1000 + (seen.period + shift) // _BLOCK_PERIODS, return_inverse=True)[1]
        for shift in range(_BLOCK_PERIODS)
    ]
    mean, units = np.tile(prior, (count, 1)), units * (exposure > 0)
    for _ in range(_STEPS):
        rate = exposure * np.exp((seen.features * mean[seen.product]).sum(axis=1))
        information, score = np.zeros((count, size, size)), np.zeros((count, size))
        residuals = np.zeros((3, count))  # Pearson's statistic, its degrees of freedom, and the units
        for block in blocks:
            total = np.bincount(block, rate)[block]
            share = ratio(rate, total)
            expected = share * np.bincount(block, units)[block]
            centred = [each - np.bincount(block, share * each)[block] for each in seen.features.T]
            for one, column in enumerate(centred):
                score[:, one] += np.bincount(seen.product, column * (units - expected), count)
                for two in range(one + 1):
                    information[:, one, two] += np.bincount(
                        seen.product, column * centred[two] * expected, count
                    )
                    information[:, two, one] = information[:, one, two]
            terms = (units - expected) ** 2 / (expected + 0.1), (1 - share) * (expected > 0), units
            residuals += [np.bincount(seen.product, each, count) for each in terms]
        pearson, freedom, sold = residuals / len(blocks)
        usual = 1 + _LEVEL_VARIANCE * ratio(sold, np.bincount(seen.product, minlength=count))
        dispersion = len(blocks) * np.maximum((pearson + 3 * usual) / (freedom + 3), 1)
        information /= dispersion[:, None, None]
        found = _pooled(information, score / dispersion[:, None] + _times(information, mean), categories, prior)
        step = found.mean - mean
        mean = mean + step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)
        if np.abs(step).max() < 0.02:
            break
    return found._replace(mean=mean)


def _pooled(information: Floats, shift: Floats, categories: Ints, prior: Floats) -> Coefficients:
    """The posterior from each product's normal likelihood: its precision, and precision × mean."""
    shop, category, product = (
        np.diag(np.array(price + [kind] * (len(prior) - PRICE_TERMS)) ** -2.0)
        for *price, kind in (SHOP_SD, CATEGORY_SD, PRODUCT_SD)
    )
    own = np.linalg.inv(information + product)  # the covariance, if the category's mean were known
    pull = own @ product
    group_information = np.zeros((categories.max() + 1, *shop.shape))
    group_shift = np.zeros(group_information.shape[:2])
    np.add.at(group_information, categories, product - product @ pull)
    np.add.at(group_shift, categories, _times(product @ own, shift))
    group = np.linalg.inv(group_information + category)
    group_pull = group @ category
    top = np.linalg.inv(shop + (category - category @ group_pull).sum(axis=0))
    top_mean = top @ (shop @ prior + _times(category @ group, group_shift).sum(axis=0))
    group_mean = (_times(group, group_shift) + group_pull @ top_mean)[categories]
    loadings = group_pull @ np.linalg.cholesky(top)
    shared = (group + loadings @ loadings.swapaxes(1, 2))[categories]
    return Coefficients(
        _times(own, shift) + _times(pull, group_mean),
        own + pull @ shared @ pull.swapaxes(1, 2),
        top_mean,
        np.diag(top) * np.diag(shop) < _LEARNT_SHARE,
        categories,
        loadings,
        group,
    )


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("pij,pj->pi", matrices, vectors))
