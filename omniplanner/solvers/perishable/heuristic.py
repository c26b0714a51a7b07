"""The heuristic for goods with a shelf life. It needs no kernels, so it answers at once."""

from collections.abc import Callable, Hashable
from functools import cache, cached_property, partial
from typing import TypeAlias

import numpy as np

from omniplanner.domain.product import Demand, Product
from omniplanner.domain.values import replace
from omniplanner.solvers import heuristic as ordinary
from omniplanner.solvers.levels import may_not_last, with_ending_as_costs, with_level_as_noise
from omniplanner.solvers.machine_code.calling import Floats, Ints
from omniplanner.solvers.perishable import ewa
from omniplanner.solvers.perishable.mornings import Morning
from omniplanner.solvers.perishable.timeline import Timeline
from omniplanner.solvers.results import Decision, Method
from omniplanner.solvers.simulation.shop import dated_stock
from omniplanner.solvers.unit_values import best_order

_SLIGHT_UNCERTAINTY = 0.25
_MOST_ASKED = 100  # stock levels at a time
_Answers: TypeAlias = dict[Hashable, Callable[..., int]]  # cached functions, by all that they depend on


def decide(product: Product, coverage: float | None = None) -> Decision:
    timeline = Timeline(as_if_lasting(product), coverage, 0)
    rule, state = PerishableHeuristicRule(timeline, coverage).on(0), timeline.this_morning()
    orders = rule.orders(state)
    if orders[0] and not noise_will_do(product):
        orders = np.minimum(orders, _most_worth_ordering(product))
    return Decision(
        Method.HEURISTIC, int(orders[0]), int(rule.shelves(rule.morning.with_orders(state, orders))[0])
    )


def order_from_empty(product: Product) -> int:
    timeline = Timeline(replace(as_if_lasting(product), on_hand=0, batches=(), arrivals=()), None, 0)
    terms, (batch,) = timeline.terms, timeline.batches
    return ewa.best_order(terms, ewa.prospects(terms, timeline.days, batch, terms.reach), 0.0, True)


def noise_will_do(product: Product) -> bool:
    """Whether `as_if_lasting` loses next to nothing: no likely level is so low that leftovers pile up."""
    return (product.demand_uncertainty or 0.0) <= _SLIGHT_UNCERTAINTY


def _most_worth_ordering(product: Product) -> int:
    """The order by the value of each unit at each level, without the stock that expires before it is needed."""
    now, life = ordinary.situation(product), product.shelf_life or 0
    end = now.terms.next_delivery
    expiring = sum(units for last, units in dated_stock(product) if last < end)
    expiring += (product.stock - product.on_hand) * (life <= end)
    coming = [(day, units) for day, units in now.coming if day + life > end]
    return best_order(now._replace(stock=now.stock - expiring, coming=coming))


def as_if_lasting(product: Product) -> Product:
    """What the rule plans in place of demand that may not last. Expiry already caps what a leftover costs."""
    if not may_not_last(product):
        return product
    first = product.schedule.next_day()
    days = max(1, product.next_delivery_day(first) - first)
    return with_ending_as_costs(with_level_as_noise(product, days))


class PerishableHeuristicRule:
    """The heuristic on any day of a timeline, for many states at once."""

    method = Method.HEURISTIC
    work = 0.0

    def __init__(self, timeline: Timeline, coverage: float | None) -> None:
        self._timeline, self._coverage = timeline, coverage
        self._days: dict[int, _Day] = {}
        self._answers: _Answers = {}

    def on(self, day: int) -> "_Day":
        if day not in self._days:
            self._days[day] = _Day(Morning(self._timeline, day), self._coverage, self._answers)
        return self._days[day]

    def decide(self, day: int, states: Ints) -> tuple[Ints, Ints]:
        rule = self.on(day)
        orders = rule.orders(states)
        return orders, rule.shelves(rule.morning.with_orders(states, orders))


class _Day:
    """The rule on one day. Most states share their `answers`, and so do days that are alike."""

    def __init__(self, morning: Morning, coverage: float | None, answers: _Answers) -> None:
        self.morning, timeline = morning, morning.timeline
        self._terms, self._days, self._answers = timeline.terms, timeline.days, answers
        if (key := (morning.day == 0, self._days[morning.day][:4])) not in answers:
            answers[key] = cache(ordinary.ShelfRule(self._product(), coverage).shelf)
        self._shelf = answers[key]
        self._hiding = cache(partial(ewa.hiding_range, self._terms, self._days, morning.day))

    @cached_property
    def _order(self) -> Callable[[int, bool], int]:
        assert self.morning.order is not None
        batch, today = self.morning.batches[self.morning.order], self.morning.day
        dates = batch.arrives - today, batch.followed - today, batch.last - today
        key = (
            dates,
            batch.disposal,
            *(day[:4] for day in self._days[today : min(batch.last + 1, len(self._days) - 1)]),
        )
        if key not in self._answers:
            ahead = ewa.prospects(self._terms, self._days, batch, self._terms.reach)
            self._answers[key] = cache(partial(ewa.best_order, self._terms, ahead))
        return self._answers[key]

    def _product(self) -> Product:
        """The product with this day's demand as today's."""
        product, day = self.morning.timeline.product, self._days[self.morning.day]
        if self.morning.day == 0:
            return product
        store, online = Demand(*day[:2]), Demand(*day[2:4])
        return replace(product, store_demand=store, online_demand=online, season_end=None)

    def orders(self, states: Ints) -> Ints:
        morning, terms = self.morning, self._terms
        if morning.order is None or (morning.day == 0 and morning.timeline.product.can_wait()):
            return np.zeros(len(states), np.int64)
        order = morning.batches[morning.order]
        usable: Floats = np.zeros(len(states))
        for column, place in enumerate(morning.places):
            if column != morning.order:
                lost, most, sold = ewa.usable_limits(terms, self._days, morning.timeline.batches, place, order)
                usable = np.minimum(np.maximum(usable, lost) + np.minimum(states[:, column], most), sold)
        # Whatever the days until the delivery sell, no more is left than outlives them.
        outlives = states @ np.array(
            [batch.arrives <= order.arrives <= batch.last for batch in morning.batches]
        )
        orders = np.maximum(
            _each(lambda units: self._order(units, False), np.round(usable).astype(np.int64)),
            _each(lambda units: self._order(units, True), outlives),
        )
        room = (terms.position_limit - states.sum(axis=1)) // terms.case_pack * terms.case_pack
        orders = np.minimum(orders, room)
        return np.where(orders >= terms.smallest_order, orders, 0)

    def shelves(self, states: Ints) -> Ints:
        """The split of goods that keep, unless it pays to show only the units that expire first."""
        morning = self.morning
        shelves = _each(self._shelf, morning.stock(states))
        if self._terms.newest_first:
            older = (states * morning.in_stock).cumsum(axis=1)
            for column in np.flatnonzero(morning.in_stock & (older < shelves[:, None]).any(axis=0)).tolist():
                fewest, most = self._hiding(morning.batches[column])
                units = older[:, column]
                shelves = np.where((fewest <= units) & (units <= most), np.minimum(shelves, units), shelves)
        return morning.allowed_shelves(states, shelves)


def _each(answer: Callable[[int], int], levels: Ints) -> Ints:
    """The answer for each stock level. Of very many levels, close ones share an answer."""
    if len(levels) <= _MOST_ASKED:
        answers = {level: answer(level) for level in set(levels.tolist())}
        return np.array([answers[level] for level in levels.tolist()], np.int64)
    step = 2 ** int((levels.max() - levels.min()) // _MOST_ASKED).bit_length()
    steps = (levels + step // 2) // step
    lowest = steps.min()
    table = np.bincount(steps - lowest)
    asked = np.flatnonzero(table)
    table[asked] = list(map(answer, ((asked + lowest) * step).tolist()))
    found: Ints = table[steps - lowest]
    return found
