"""Which markdowns go first, and which wait a week for what those show about the response to price.

A cut is not taken back, while a week's wait costs little. So a style waits where the part of the doubt that
the week will settle is worth more to it than the week. And a style goes first, as a test, where what it
teaches those that wait is worth more than it gives up. This is the knowledge gradient, taken greedily.
"""

from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Floats, Ints, ratio
from omniplanner.domain.uplift import PRICE_TERMS, PRODUCT_SD, Coefficients

WAITS = -1
_BASELINE_WEEKS = 6  # at the regular price, with which a markdown's sales are compared
_MOST_TESTS = 200  # that are weighed. More would teach next to nothing


class Evidence(NamedTuple):
    """What the coming week will show: each is a noisy reading of `terms` @ its category's coefficients."""

    category: Ints
    terms: Floats
    precision: Floats


class Stakes(NamedTuple):
    """By style. Values are expected gains."""

    category: Ints
    now: Floats  # also by step: of a cut within the week, or -inf where that is no choice
    terms: Floats  # also by step: as in `Evidence`
    precision: Floats  # also by step: the same
    later: Floats  # of the best cut after a week, or of none, with nothing learnt
    knowing: Floats  # what knowing the category's response by then would add
    depends_on: Floats  # the terms of the step that it would get if the response proved strong


def precision(regular: Floats, promoted: Floats, variability: Floats, terms: Floats, weeks: Floats) -> Floats:
    """What one more week adds to a product's reading after so many `weeks`. Units are a week's."""
    lasting = variability / np.maximum(_BASELINE_WEEKS * regular, 1e-9)
    lasting = lasting + terms**2 @ np.square(PRODUCT_SD[:PRICE_TERMS])
    after, before = (promoted * each / (variability + lasting * promoted * each) for each in (weeks + 1, weeks))
    return np.asarray(after - before)


class Doubt:
    """The joint normal error of all categories' two coefficients, which readings then reduce."""

    def __init__(self, learnt: Coefficients) -> None:
        self._loadings = learnt.loadings[:, :PRICE_TERMS]
        self._apart = learnt.apart[:, :PRICE_TERMS, :PRICE_TERMS]
        self.covariance = self._apart + self._loadings @ self._loadings.swapaxes(1, 2)  # by category
        self.settled = np.zeros((*self._apart.shape[:2], 0))  # its products with itself come off that

    def variance(self, category: Ints, terms: Floats) -> Floats:
        """Of `terms` @ the coefficients, before any reading. `terms` may have further axes in front."""
        return np.asarray(np.einsum("...i,...ij,...j->...", terms, self.covariance[category], terms))

    def reading(self, category: int, terms: Floats, precision: Floats) -> Floats:
        """For each of some other readings of one category, as the last axis: what it would add to `settled`."""
        moves = self._loadings @ (self._loadings[category].T @ terms.T)
        moves -= self.settled @ (self.settled[category].T @ terms.T)
        moves[category] += self._apart[category] @ terms.T
        return np.asarray(
            moves * np.sqrt(precision / (1 + precision * (moves[category] * terms.T).sum(axis=0)))
        )

    def settle(self, reading: Floats) -> None:
        self.settled = np.concatenate((self.settled, reading), axis=2)

    def share_settled(self, category: Ints, terms: Floats) -> Floats:
        known = (self.settled @ self.settled.swapaxes(1, 2))[category]
        return ratio(np.einsum("pi,pij,pj->p", terms, known, terms), self.variance(category, terms))


def first_steps(stakes: Stakes, doubt: Doubt, running: Evidence) -> Ints:
    """By style: the step that it gets within the week, or `WAITS`. `running` are the accepted markdowns."""
    _read(doubt, running)
    steps, category = np.full(len(stakes.later), WAITS), stakes.category
    # A reading g is worth g @ weights @ g to a style that waits.
    scale = ratio(stakes.knowing, doubt.variance(category, stakes.depends_on))
    weights = _outer(stakes.depends_on, scale)
    waiting = np.zeros_like(doubt.covariance)
    np.add.at(waiting, category, weights)
    taught = stakes.precision * doubt.variance(category[:, None], stakes.terms)
    costs = ((stakes.later + stakes.knowing)[:, None] - stakes.now) / np.maximum(taught, 1e-12)
    for at in np.argsort(costs.min(axis=1), kind="stable")[:_MOST_TESTS].tolist():
        own = category[at]
        readings = doubt.reading(own, stakes.terms[at], stakes.precision[at])
        waiting[own] -= weights[at]
        values = stakes.now[at] + (readings * (waiting @ readings)).sum(axis=(0, 1))
        settled = doubt.settled[own]
        if values.max() >= stakes.later[at] + (settled * (weights[at] @ settled)).sum():
            steps[at] = step = int(values.argmax())
            doubt.settle(readings[..., step, None])
        else:
            waiting[own] += weights[at]
    wait = stakes.later + stakes.knowing * doubt.share_settled(category, stakes.depends_on)
    return np.where((steps == WAITS) & (stakes.now.max(axis=1) >= wait), stakes.now.argmax(axis=1), steps)


def _read(doubt: Doubt, evidence: Evidence) -> None:
    """Each category's readings together count as two, along the axes of their information."""
    information = np.zeros_like(doubt.covariance)
    np.add.at(information, evidence.category, _outer(evidence.terms, evidence.precision))
    amounts, axes = np.linalg.eigh(information)
    for flat in np.argsort(-amounts, axis=None)[:_MOST_TESTS].tolist():
        category, at = divmod(flat, PRICE_TERMS)
        if amounts[category, at] > 1e-9:
            doubt.settle(doubt.reading(category, axes[category, :, at][None], amounts[category, at][None]))


def _outer(terms: Floats, weights: Floats) -> Floats:
    return terms[:, :, None] * terms[:, None, :] * weights[:, None, None]
