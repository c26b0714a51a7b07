"""What a discount and each kind of event do to demand, learnt from a shop's own sales.

    log(mean units) = the product's level in those weeks + elasticity × -log(1 - discount) + each kind's effect

It is a quasi-Poisson regression with a free level for each product and block of weeks, so a promotion is only
compared with the days around it. The coefficients have a normal hierarchy: product, category, shop, and above
that the stated assumption. Each Newton step passes the products' information up it, and the means down.
"""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, ratio
from omniplanner.domain.catalogue import Event
from omniplanner.domain.promotion_days import Observations, observations
from omniplanner.domain.sales import Sales

ASSUMED_ELASTICITY = 2.0  # half the price sells four times the units. A kind is assumed to do nothing
MAX_ELASTICITY = 6.0
# Prior standard deviations of the elasticity and of a kind's effect: around the level above.
_SHOP_SD, _CATEGORY_SD, _PRODUCT_SD = (0.8, 1.0), (0.6, 0.2), (0.5, 0.2)
_LEARNT_SHARE = 0.5  # of the prior variance, that is left at most where the shop's coefficient counts as learnt
_BLOCK_PERIODS = 3
_STEPS = 8
_LEVEL_VARIANCE = 0.02  # relative, of an observation, until the product's residuals show its own


class Coefficients(NamedTuple):
    """The elasticity, then each kind's effect. The last row is for a product without sales."""

    mean: Floats  # by product and coefficient
    covariance: Floats  # by product and two coefficients
    shop: Floats  # the mean over all categories
    learnt: Flags  # by coefficient: whether the sales outweigh the assumption


class Uplift(NamedTuple):
    """By product, in the order of `Sales.skus`."""

    kinds: tuple[str, ...]
    both: Coefficients
    channels: tuple[Coefficients, Coefficients]
    unstated: Floats  # as in `Observations`


_known: WeakKeyDictionary[Sales, list[tuple[object, Uplift]]] = WeakKeyDictionary()


def learn_uplift(
    sales: Sales | None, events: Sequence[Event], categories: Sequence[int], today: date
) -> Uplift:
    """From the days before `today`. `events` name no groups, and `categories` number the sales' products."""
    if sales is None:
        return _assumed(0)
    key = today, [each for each in events if each.start < today], tuple(categories)
    known = _known.setdefault(sales, [])
    found = next((uplift for other, uplift in known if other == key), None)
    if found is None:
        seen = observations(sales, key[1], today)
        found = _assumed(len(sales.skus)) if seen is None else _fitted(seen, np.array(categories))
        known[:] = [*known[-2:], (key, found)]
    return found


def _assumed(products: int) -> Uplift:
    mean = np.full((products + 1, 1), ASSUMED_ELASTICITY)
    variance = _SHOP_SD[0] ** 2 + _CATEGORY_SD[0] ** 2 + _PRODUCT_SD[0] ** 2
    both = Coefficients(mean, np.full((products + 1, 1, 1), variance), mean[0], np.zeros(1, np.bool_))
    return Uplift((), both, (both, both), np.zeros(0))


def _fitted(seen: Observations, categories: Ints) -> Uplift:
    categories = np.append(categories, categories.max() + 1)
    sold = seen.units.sum(axis=1)
    exposure = sold @ seen.exposure / max(sold.sum(), 1e-9)
    assumed = np.array([ASSUMED_ELASTICITY] + [0.0] * len(seen.kinds))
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
    mean[:, 0] = mean[:, 0].clip(0, MAX_ELASTICITY)
    return found._replace(mean=mean)


def _pooled(information: Floats, shift: Floats, categories: Ints, prior: Floats) -> Coefficients:
    """The posterior from each product's normal likelihood: its precision, and precision × mean."""
    shop, category, product = (
        np.diag(np.array([price] + [kind] * (len(prior) - 1)) ** -2.0)
        for price, kind in (_SHOP_SD, _CATEGORY_SD, _PRODUCT_SD)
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
    group = (group + group_pull @ top @ group_pull.swapaxes(1, 2))[categories]
    return Coefficients(
        _times(own, shift) + _times(pull, group_mean),
        own + pull @ group @ pull.swapaxes(1, 2),
        top_mean,
        np.diag(top) * np.diag(shop) < _LEARNT_SHARE,
    )


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("pij,pj->pi", matrices, vectors))
