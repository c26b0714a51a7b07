"""What each style would gain from each step of discount and each starting day."""

from collections.abc import Sequence, Set

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints
from omniplanner.domain.uplift import price_terms
from omniplanner.planning.markdowns.lots import MAX_UPLIFT, Lot, as_arrays, log_uplifts, period_starts
from omniplanner.planning.markdowns.model import Lots, SellOff, expected_sold
from omniplanner.planning.markdowns.timing import WAITS, Doubt, Stakes, precision

_LEAST_GAIN = 0.01  # of what the stock would take without a markdown. Less is not worth new labels
_LEAST_LESSON = 0.001  # of the same: what a test must at least be worth to the other styles
_WEEK = 7
_LOSS_WEIGHT = 2.0  # a cut also takes sales from other goods, which is not modelled, so a loss counts twice
# Gauss and Hermite's three points of a normal error, with the estimate itself first, and their weights.
_ERRORS, _WEIGHTS = (0.0, -(3**0.5), 3**0.5), np.array([4, 1, 1]) / 6


class Choices:
    """For some groups of lots, each of which gets one step. A choice is period × the number of steps + step.

    `reordered` are the SKUs that would otherwise be bought again. `wasted` is for dates of fresh goods.
    With `weekly`, a cut starts today or whole weeks later: a weekly look misses the days between.
    """

    def __init__(
        self,
        groups: Sequence[Sequence[Lot]],
        steps: Sequence[float],
        reordered: Set[str] = frozenset(),
        wasted: Floats | None = None,
        weekly: bool = False,
    ) -> None:
        self.groups, self.steps = groups, steps
        lots, sizes = [lot for group in groups for lot in group], [len(group) for group in groups]
        self._lots, self.firsts = lots, np.cumsum([0, *sizes[:-1]])
        self.starts = np.array([period_starts(max(lot.days for lot in group), weekly) for group in groups])
        arrays = as_arrays(lots, np.repeat(self.starts, sizes, axis=0))
        self._arrays = arrays if wasted is None else _wasting(lots, arrays, wasted)
        self._model = model = SellOff(self._arrays)
        self.left_without = model.unchanged.left
        # A size that would be bought again is not, once its style is cleared.
        costs = np.array([lot.product.cost if lot.product.sku in reordered else np.inf for lot in lots])
        self._without = model.unchanged.profit + (arrays.price - costs).clip(0) * model.unmet()[:, 0]
        self.prices = np.array([[lot.price_at(step) for lot in lots] for step in steps])
        self._net = self.prices * [lot.net for lot in lots]
        full, present = np.array([(lot.full_price, lot.price) for lot in lots]).T
        cuts, cut = np.log(full / self.prices), np.log(full / present)
        self._terms = price_terms(cuts) - price_terms(cut)  # by step, lot and term
        self._log_uplift = log_uplifts(lots, cuts) - log_uplifts(lots, cut)
        self.gains, self.left = self._outcomes(self._log_uplift)  # by choice and lot
        self._takings = self._by_group((arrays.stock - self.left_without) * arrays.price)
        self._expected = self._by_group(self.gains)
        # Stock that hardly sells at any price would otherwise be labelled again and again for a few cents.
        is_noticed = (self._by_group(self.left_without - self.left) >= 1) | (
            self._expected > _LEAST_GAIN * self._by_group(arrays.stock * arrays.price)
        )
        self._gains_at_all = is_noticed & (self._expected > 0.005)
        self._is_worthwhile = self._gains_at_all & (self._expected > _LEAST_GAIN * self._takings)

    def stakes(self, doubt: Doubt) -> Stakes:
        """Also makes `best` weigh the gains over the error of the response."""
        category = np.array([lot.response.category for lot in self._lots])
        spread = np.sqrt(doubt.variance(category, self._terms))
        responses = [self._log_uplift + error * spread for error in _ERRORS]
        others = (self._outcomes(each)[0] for each in responses[1:])
        totals = np.array([self._by_group(each) for each in (self.gains, *others)])
        totals = np.where(totals < 0, _LOSS_WEIGHT * totals, totals)
        self._expected = np.tensordot(_WEIGHTS, totals, 1)
        self._is_worthwhile &= self._expected > 0
        late = np.where(self._is_soon, 0, totals)
        later = np.tensordot(_WEIGHTS, late, 1).max(axis=0)
        shape = -1, len(self.steps), len(self.groups)
        now = np.where(self._is_soon & self._gains_at_all, self._expected, -np.inf).reshape(shape).max(axis=0)
        now += np.tensordot(_WEIGHTS, list(map(self._deepening, responses)), 1)
        # A cut that is not worth new labels can only go as a test.
        is_worthwhile = (self._is_soon & self._is_worthwhile).reshape(shape).any(axis=0)
        now = np.where(is_worthwhile, now, np.minimum(now, later - _LEAST_LESSON * self._takings - 0.005))
        terms = self._terms[:, self.firsts].swapaxes(0, 1)
        return Stakes(
            category[self.firsts],
            now.T,
            terms,
            self._by_group(self._precision()).T,
            later,
            _WEIGHTS @ late.max(axis=1) - later,
            terms[np.arange(len(terms)), late[-1].argmax(axis=0) % len(self.steps)],
        )

    def best(self, first_steps: Ints | None = None) -> Ints:
        """By group: its choice, or -1 for none. `first_steps` are from `timing`."""
        allowed = self._is_worthwhile
        if first_steps is not None:
            step = np.arange(len(allowed))[:, None] % len(self.steps)
            soon, later = self._gains_at_all & (step == first_steps), allowed & (first_steps == WAITS)
            allowed = np.where(self._is_soon, soon, later)
        return np.where(allowed.any(axis=0), np.where(allowed, self._expected, -np.inf).argmax(axis=0), -1)

    def _precision(self) -> Floats:
        """By step and lot: what its first week would show."""
        arrays = self._arrays
        weekly = _WEEK * arrays.demand[:, 0] / np.maximum(arrays.days[:, 0], 1)
        promoted = np.minimum(weekly * np.exp(self._log_uplift), arrays.stock)
        return precision(weekly, promoted, arrays.variability, self._terms, np.zeros(1))

    @property
    def _is_soon(self) -> Flags:
        """By choice and group: whether it starts within the week."""
        return np.repeat(self.starts[:, :-1].T < _WEEK, len(self.steps), axis=0)

    def _outcomes(self, log_uplift: Floats) -> tuple[Floats, Floats]:
        """By choice and lot: the gain, and the units left."""
        gains, left = np.zeros((2, self.starts.shape[1] - 1, *log_uplift.shape))
        for at, uplift in enumerate(np.exp(log_uplift).clip(1, MAX_UPLIFT)):
            for period in np.flatnonzero(np.diff(self.starts).any(axis=0)).tolist():
                profit, left[period, at] = self._model.changed(self._net[at], uplift, period)
                gains[period, at] = profit - self._without
        return gains.reshape(-1, len(self._lots)), left.reshape(-1, len(self._lots))

    def _deepening(self, log_uplift: Floats) -> Floats:
        """By step and group: what the best second cut, a period later, would add to that step from today."""
        uplifts, added = np.exp(log_uplift).clip(1, MAX_UPLIFT), np.zeros((len(self.steps), len(self.groups)))
        for at, uplift in enumerate(uplifts[:-1]):
            model = self._model.after(self._net[at], uplift)
            kept = model.changed(self._net[at], np.ones_like(uplift), 0).profit
            for deeper in range(at + 1, len(uplifts)):
                profit = model.changed(self._net[deeper], (uplifts[deeper] / uplift).clip(1), 1).profit
                added[at] = np.maximum(added[at], self._by_group(profit - kept))
        return added

    def _by_group(self, by_lot: Floats) -> Floats:
        return np.add.reduceat(by_lot, self.firsts, axis=-1)


def _wasting(lots: Sequence[Lot], arrays: Lots, wasted: Floats) -> Lots:
    """With the share of the demand that leaves `wasted`, since other dates take the rest."""
    total = arrays.demand.sum(axis=1)
    low, high = np.zeros(len(lots)), np.ones(len(lots))
    for _ in range(20):
        share = (low + high) / 2
        sold = expected_sold(share * total, arrays.stock, arrays.variability, arrays.uncertainty)
        too_few = sold < arrays.stock - wasted
        low, high = np.where(too_few, share, low), np.where(too_few, high, share)
    waste_cost = np.array([lot.product.waste_cost for lot in lots])
    return arrays._replace(
        demand=arrays.demand * high[:, None], leftover=-waste_cost, alive=np.ones_like(arrays.alive)
    )
