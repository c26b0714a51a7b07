"""The lookahead method for goods with a shelf life, for the many products past the exact method's limits.

It plays each choice out on sampled futures that keep every batch's age, with the heuristic deciding on later
days, and takes the choice that earns most. This is a rollout: one step of policy improvement.

In the futures, a day's demands are evenly spaced quantiles in a seeded random order. A choice is played until
its order has expired or surely sold. The search starts from the heuristic's choice, and tries the orders and
then the shelves. The values of other choices come from the same futures.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers import economics
from omniplanner.solvers.machine_code.calling import Floats, Ints, flag
from omniplanner.solvers.perishable.mdp import KERNELS
from omniplanner.solvers.perishable.policies.analysis import WORK_LIMIT, PerishableRuleSolver
from omniplanner.solvers.perishable.policies.cycle import PerishableCycle
from omniplanner.solvers.perishable.timeline import Timeline, shelf_life
from omniplanner.solvers.protocol import TOO_LARGE
from omniplanner.solvers.results import Decision, Method, TooLarge, Values

FUTURES = 2048
_FUTURES_IN_A_POLICY = 256  # its figures take thousands of decisions
_FEWEST_FUTURES = 128
_PLAY_WORK = 1e6  # operations in playing one choice out: futures × days × batches
_LONGEST = 200  # days past the delivery
_MOST_UNITS = 1e8  # single precision loses count of more
_MOST_TRIED = 48  # choices for a curve of values; those between them are interpolated
_MOST_CHOICES = 100_000
_NO_TRIES = np.zeros((0, 2), np.int64)
_HEURISTIC = -1


class _Horizon(NamedTuple):
    days: int  # that are played
    fade: int  # the last of them, which count less and less


class PerishableLookaheadSolver(PerishableRuleSolver):
    """Near-optimal decisions for any number of batches. Its values never fall back: the heuristic has none."""

    method = Method.LOOKAHEAD

    def __init__(self, fallback: PerishableRuleSolver | None = None) -> None:
        self.fallback = fallback

    def decide(
        self, products: Sequence[Product], coverage: float | None, progress: Progress
    ) -> list[Decision | None]:
        return [_decide(product, coverage, progress) if _fits(product) else None for product in products]

    def order_values(
        self, product: Product, largest: int, coverage: float | None, progress: Progress
    ) -> Values:
        """For each allowed order to past the best and to `largest`. Today is an order day."""
        today, pack = _Today(product, coverage, progress), product.case_pack
        best = 0 if product.can_wait() else today.decide()[0]
        most = max(largest, best * 3 // 2) + pack
        if product.position_limit is not None:
            most = min(most, max(product.position_limit - product.position, 0))
        orders = np.arange(product.smallest_order, most + 1, pack * (most // pack // _MOST_CHOICES + 1))
        return today.values(np.append(0, orders), best)

    def shelf_values(self, product: Product, order: int, coverage: float | None, progress: Progress) -> Values:
        if product.owed or not product.orders_today or (product.can_wait() and not order):
            product, order = product.with_order_placed(order), 0
        today = _Today(product, coverage, progress)
        fewest, most = product.shelf_range(product.stock_to_split(order))
        shelves = np.append(np.arange(fewest, most, most // _MOST_CHOICES + 1), most)
        best_order, best = today.decide()
        return today.values(shelves, best if order == best_order else None, order)

    def rule(self, cycle: PerishableCycle) -> "PerishableLookaheadRule | None":
        rule = PerishableLookaheadRule(cycle, _FUTURES_IN_A_POLICY)
        return rule if _fits(cycle.product) and rule.work * cycle.span * 10 < WORK_LIMIT else None


class PerishableLookaheadRule:
    """Lookahead on each day of a cycle. It remembers the states that it has decided."""

    method = Method.LOOKAHEAD

    def __init__(self, cycle: PerishableCycle, futures: int = FUTURES) -> None:
        self._cycle, self._horizon = cycle, _horizon(cycle.product)
        batches = len(cycle.morning(0).places)
        self._futures = _futures(self._horizon.days, batches, futures)
        self.work = 2.0 * self._futures * self._horizon.days * (batches + 8)
        self._known: dict[tuple[int, ...], list[int]] = {}

    def decide(self, day: int, states: Ints) -> tuple[Ints, Ints]:
        keys = [(day, *state) for state in states.tolist()]
        if new := list(dict.fromkeys(key for key in keys if key not in self._known)):
            cycle, units = self._cycle, np.array(new, np.int64)[:, 1:]
            found, _ = _play(
                cycle.timeline, day, self._horizon, self._futures, units, _NO_TRIES, cycle.progress
            )
            self._known.update(zip(new, found.tolist(), strict=True))
        decisions = np.array([self._known[key] for key in keys], np.int64)
        return decisions[:, 0], decisions[:, 1]


class _Today:
    """This morning's choices for one product, all on the same futures."""

    def __init__(self, product: Product, coverage: float | None, progress: Progress) -> None:
        if not _fits(product):
            raise TooLarge(TOO_LARGE())
        self._horizon, self._progress = _horizon(product), progress
        self._timeline = timeline = Timeline(product, coverage, self._horizon.days)
        self._futures = _futures(self._horizon.days, len(timeline.held(self._horizon.days // 2)), FUTURES)

    def _play(self, tries: Ints) -> tuple[Ints, Floats]:
        state = self._timeline.this_morning()
        return _play(self._timeline, 0, self._horizon, self._futures, state, tries, self._progress)

    def decide(self) -> tuple[int, int]:
        order, shelf = self._play(_NO_TRIES)[0][0].tolist()
        return order, shelf

    def values(self, choices: Ints, best: int | None, order: int | None = None) -> Values:
        """The values of orders, or of shelves after `order`. Sampling noise above `best` is clipped."""
        spread = np.linspace(0, len(choices) - 1, min(len(choices), _MOST_TRIED)).round().astype(np.int64)
        choices = np.union1d(choices, [best or choices[0]])
        near = np.searchsorted(choices, best or 0) + np.arange(-2, 3)
        tried = choices[np.unique(np.concatenate((spread, near, [1, len(choices)])).clip(0, len(choices) - 1))]
        others = np.full(len(tried), _HEURISTIC if order is None else order)
        values = self._play(np.column_stack((tried, others) if order is None else (others, tried)))[1]
        if best is not None:
            below = values[tried == best][0] - 20 * self._timeline.terms.tie
            values = np.where(tried == best, values, values.clip(max=below))
        return Values.of(choices, np.interp(choices, tried, values))


def _decide(product: Product, coverage: float | None, progress: Progress) -> Decision:
    if product.can_wait():
        product = product.with_order_placed(0)
    return Decision(Method.LOOKAHEAD, *_Today(product, coverage, progress).decide())


def _play(
    timeline: Timeline,
    start: int,
    horizon: _Horizon,
    futures: int,
    states: Ints,
    tries: Ints,
    progress: Progress,
) -> tuple[Ints, Floats]:
    terms, all_days, batches = timeline.encoded
    end = start + horizon.days
    batches = batches[playing := (batches["last"] >= start) & (batches["ordered"] < end)]
    units = np.zeros((len(states), len(batches)), np.int64)
    units[:, np.isin(np.flatnonzero(playing), timeline.held(start))] = states
    kernel = KERNELS.load("rollout", progress).look_ahead
    found: tuple[Ints, Floats] = kernel(
        terms, all_days, batches, start, end, horizon.fade, futures, units, tries, flag(progress)
    )
    progress.check()
    return found


def _fits(product: Product) -> bool:
    peak = max((1.0, *product.store_demand.factors, *product.online_demand.factors)) * product.daily_demand
    return product.position + product.smallest_order + peak * _horizon(product).days < _MOST_UNITS


def _futures(days: int, batches: int, most: int) -> int:
    return min(max(int(_PLAY_WORK / (days * (batches + 8))) // 64 * 64, _FEWEST_FUTURES), most)


def _horizon(product: Product) -> _Horizon:
    """The days to simulate: until the next order has expired or sold, then two lots' time, discounted."""
    first, life = product.schedule.next_day(), shelf_life(product)
    review = -(-product.schedule.period // len(product.schedule.days))
    demand = max(product.daily_demand * (1 - product.newest_first / 2), 1e-9)
    lot = max(product.smallest_order, economics.economic_order(product, product.daily_demand))
    units = product.position + lot + review * product.daily_demand + product.shelf_minimum
    spread = max(product.store_demand.variability, product.online_demand.variability)
    sold_in = math.ceil((units + 3 * math.sqrt(units * spread) + 3 * spread) / demand)
    fade = max(min(review, life), math.ceil(2 * min(lot / demand, life, _LONGEST / 2)))
    days = product.delivery_day(first) + min(life, sold_in, _LONGEST) + fade
    if product.season_end is not None and product.season_end < days:
        return _Horizon(max(product.season_end, 0) + 1, 1)
    return _Horizon(days, fade)
