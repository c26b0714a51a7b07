"""The optimised methods for demand that may not last: one solve for each of a few levels, and their mean.

Today's order is the one with the best mean value over the levels, where each level's values are those of a plan
that knows it from the next order on. A few levels miss what lies between and beyond them. So the heuristic's
values are taken on the same few and on many, and the difference is added, as a control variate is.

The split is for one day, so it takes at most one solve: today's demand has the level's spread, and later days
its mean.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from threading import Lock
from typing import NamedTuple

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.values import replace
from omniplanner.solvers import economics, heuristic, unit_values
from omniplanner.solvers.durable import exact, lookahead
from omniplanner.solvers.durable.split_alone import settled_shelves
from omniplanner.solvers.levels import (
    Levels,
    at_level,
    certain,
    clearing_price,
    levels,
    may_not_last,
    survival,
    with_ending_as_costs,
    with_level_as_noise,
)
from omniplanner.solvers.machine_code.calling import Floats, Ints
from omniplanner.solvers.perishable import heuristic as fresh_heuristic
from omniplanner.solvers.perishable.keeping import spoils
from omniplanner.solvers.protocol import TOO_LARGE, Family, Solver, first_answer, in_the_long_run
from omniplanner.solvers.results import Decision, Method, TooLarge, Values, orders_up_to
from omniplanner.solvers.unit_values import Situation

Decide = Callable[[Sequence[Product], Method], list[Decision]]  # for products whose level is known

_BEST_FIRST = (Method.EXACT, Method.LOOKAHEAD, Method.HEURISTIC)
_IN_BATCHES = (Method.EXACT, exact.order_values), (Method.LOOKAHEAD, lookahead.order_values)
_MANY_LEVELS = 32
_PROFIT_WORK = 1e9
_LITTLE_RISK = 0.05
_SURELY = 2.0  # standard deviations above the heuristic's safety stock
# numpy gives up the GIL at each short step, so two threads in it at once are slower than one after the other.
_ARRAY_WORK = Lock()


class Mixer:
    """Answers for products whose demand may not last, from the solvers of the families."""

    def __init__(
        self, family: Callable[[Product], Family], method: Method, coverage: float | None, progress: Progress
    ) -> None:
        self._family, self._method, self._coverage, self._progress = family, method, coverage, progress

    def decide(self, products: Sequence[Product], decide_known: Decide) -> list[Decision]:
        """A decision is labelled with the weakest method that it took."""
        simple = {
            at: fresh_heuristic.as_if_lasting(each) for at, each in enumerate(products) if _one_solve(each)
        }
        decided = zip(simple, decide_known(list(simple.values()), self._method), strict=True)
        found = {at: decision._replace(weekly_profit=None) for at, decision in decided}
        ordered = self._orders({at: each for at, each in enumerate(products) if at not in simple})
        for method in _BEST_FIRST:
            orders = {at: order for at, (used, order) in ordered.items() if used is method}
            placed = {at: products[at].with_order_placed(order) for at, order in orders.items()}
            for at, split in self._splits(placed, method, decide_known).items():
                found[at] = split._replace(order=orders[at])
        lacking = {
            at: products[at]
            for at, decision in found.items()
            if decision.method is Method.EXACT
            and decision.weekly_profit is None
            and products[at].season_end is None
        }
        for at, profit in self._weekly_profits(lacking).items():
            found[at] = found[at]._replace(weekly_profit=profit)
        return [found[at] for at in range(len(products))]

    def _splits(self, placed: dict[int, Product], method: Method, decide_known: Decide) -> dict[int, Decision]:
        """Each product's shelf, by the least work that settles it."""
        shelves = {at: _plain_shelf(each) for at, each in placed.items()}
        splits = {at: for_the_split(placed[at]) for at, shelf in shelves.items() if shelf is None}
        keep = {at: each for at, each in splits.items() if method is Method.EXACT and not spoils(each)}
        settled = settled_shelves(list(keep.values()), self._coverage, self._progress)
        shelves.update(zip(keep, settled, strict=True))
        found = {at: Decision(method, 0, shelf) for at, shelf in shelves.items() if shelf is not None}
        rest = {at: each for at, each in splits.items() if at not in found}
        found.update(zip(rest, decide_known(list(rest.values()), method), strict=True))
        # Only a split that was solved as certain has the long-run profit too.
        return found | {
            at: found[at]._replace(weekly_profit=None) for at, each in splits.items() if may_not_last(each)
        }

    def _weekly_profits(self, products: dict[int, Product]) -> dict[int, float | None]:
        """No decision rests on these, so goods that keep go without one that is much work."""
        usual = {
            at: in_the_long_run(each, 0 if each.shelf_life else min(each.position, each.shelf_minimum))
            for at, each in products.items()
        }
        keep = {at: each for at, each in usual.items() if not spoils(each)}
        decisions = exact.decide_within(list(keep.values()), _PROFIT_WORK, self._coverage, self._progress)
        found = {at: decision for at, decision in zip(keep, decisions, strict=True) if decision}
        for at in usual.keys() - keep:
            solver = self._family(usual[at]).solver(Method.EXACT)
            if decision := solver.decide([usual[at]], self._coverage, self._progress)[0]:
                found[at] = decision
        return {at: decision.weekly_profit for at, decision in found.items()}

    def _orders(self, products: dict[int, Product]) -> dict[int, tuple[Method, int]]:
        found, asked = dict.fromkeys(products, (self._method, 0)), {}
        with _ARRAY_WORK:
            for at, product in products.items():
                if not product.orders_today or product.can_wait():
                    continue
                if not ((now := _situation(product)) and _surely_lasts(now)):
                    guess = unit_values.best_order(now) if now else fresh_heuristic.decide(product).order
                    found[at] = Method.HEURISTIC, guess
                    asked[at] = _Question.of(product, now, guess + guess // 5 + product.case_pack, self._method)
        for at, (method, values) in self._values(asked).items():
            found[at] = method, values.best(1e-6 * products[at].price)
        return found

    def order_values(self, product: Product, largest: int) -> tuple[Method, Values]:
        """The weakest method used, and each allowed order's loss, from 0 to past the best and to `largest`."""
        if not (found := self._values({0: _Question.of(product, _situation(product), largest, self._method)})):
            raise TooLarge(TOO_LARGE())
        return found[0]

    def _values(self, asked: dict[int, "_Question"]) -> dict[int, tuple[Method, Values]]:
        """Without the products that are too large. One whose values still rise at the end is asked again."""
        found = {}
        while asked:
            again = {}
            for at, (method, values) in self._mean_values(asked).items():
                product, now, largest, orders, _ = asked[at]
                if (
                    len(orders) == 1
                    or largest >= _room(product)
                    or values[-1] < values[-2] + 1e-6 * product.price
                ):
                    found[at] = method, Values.of(orders, values)
                else:
                    again[at] = _Question.of(product, now, 2 * largest + product.case_pack, method)
            asked = again
        return found

    def _mean_values(self, asked: dict[int, "_Question"]) -> dict[int, tuple[Method, Floats]]:
        found = {at: (each.method, np.zeros(len(each.orders))) for at, each in asked.items()}
        few = {at: _levels_to_solve(each) for at, each in asked.items()}
        # The highest level is the largest solve, so it is the first to tell that a method is out of reach.
        left = {at: np.column_stack(each).tolist() for at, each in few.items()}
        while level := {at: left[at].pop() for at in found if left[at]}:
            known = {at: _at_level(asked[at].product, factor) for at, (factor, _) in level.items()}
            fresh = {at: with_ending_as_costs(each) for at, each in known.items() if _is_fresh_level(each)}
            solved = self._solved(
                {at: (each, asked[at].orders, found[at][0]) for at, each in (known | fresh).items()}
            )
            for at, (_, chance) in level.items():
                if at not in solved:
                    del found[at]
                    continue
                method, values = solved[at]
                if at in fresh:
                    values = _fresh_values(known[at], asked[at].orders, values)
                found[at] = method, found[at][1] + chance * values
        with _ARRAY_WORK:
            return {at: (method, total + _missed(asked[at], few[at])) for at, (method, total) in found.items()}

    def _solved(self, asked: dict[int, tuple[Product, Ints, Method]]) -> dict[int, tuple[Method, Floats]]:
        """The method, or else the first fallback, that can value each product's orders, and those values."""
        found: dict[int, tuple[Method, Values]] = {}
        largest = {at: (product, int(orders[-1])) for at, (product, orders, _) in asked.items()}
        keep = {
            at: by
            for at, (product, _, by) in asked.items()
            if by is not Method.HEURISTIC and not spoils(product)
        }
        for method, order_values in _IN_BATCHES:
            places = [at for at, by in keep.items() if at not in found and by in (Method.EXACT, method)]
            answers = order_values([largest[at] for at in places], self._coverage, self._progress)
            found |= {at: (method, values) for at, values in zip(places, answers, strict=True) if values}
        for at in asked.keys() - keep:
            with suppress(TooLarge):
                found[at] = self._solved_alone(*largest[at], asked[at][2])
        return {
            at: (method, -np.interp(asked[at][1], values.choices, values.losses))
            for at, (method, values) in found.items()
        }

    def _solved_alone(self, product: Product, largest: int, method: Method) -> tuple[Method, Values]:
        def ask(solver: Solver) -> tuple[Method, Values] | None:
            values = solver.order_values(product, largest, self._coverage, self._progress)
            return None if values is None else (solver.method, values)

        return first_answer(self._family(product).solver(method), ask)


class _Question(NamedTuple):
    """Which of a product's orders to value, and by which method."""

    product: Product
    now: Situation | None
    largest: int
    orders: Ints
    method: Method

    @classmethod
    def of(cls, product: Product, now: Situation | None, largest: int, method: Method) -> "_Question":
        largest = max(largest, product.smallest_order + product.case_pack)
        return cls(product, now, largest, orders_up_to(product, int(min(largest, _room(product)))), method)


def _room(product: Product) -> float:
    return math.inf if product.position_limit is None else product.position_limit - product.position


def _levels_to_solve(asked: _Question) -> Levels:
    if len(asked.orders) == 1 or (asked.method is Method.HEURISTIC and asked.now):
        return Levels(np.zeros(0), np.zeros(0))
    count = 1 if _one_solve(asked.product) else _level_count(asked.product, corrected=asked.now is not None)
    return levels(asked.product, count)


def _at_level(product: Product, factor: float) -> Product:
    return fresh_heuristic.as_if_lasting(product) if _one_solve(product) else at_level(product, factor)


def _is_fresh_level(known: Product) -> bool:
    return may_not_last(known) and spoils(known)


def _missed(asked: _Question, few: Levels) -> Floats | float:
    """What the heuristic's values on many levels have beyond those on the `few` that were solved."""
    product, now, _, orders, method = asked
    if not now or len(orders) == 1:
        return 0.0
    if method is Method.HEURISTIC:
        missed = levels(product, unit_values.LEVELS)
    elif product.demand_uncertainty:
        many = levels(product, _MANY_LEVELS)
        missed = Levels(np.append(many.factors, few.factors), np.append(many.chances, -few.chances))
    else:
        return 0.0
    return missed.chances @ unit_values.order_values(now, missed, orders)


def _one_solve(product: Product) -> bool:
    """Whether it is a fresh product whose slight uncertainty can be planned as daily noise."""
    return fresh_heuristic.noise_will_do(product) and spoils(product)


def for_the_split(product: Product) -> Product:
    """The product at its expected level, with the level's spread in today's demand alone."""
    known, today = at_level(product, 1.0), with_level_as_noise(product, 1)
    store = replace(known.store_demand, variability_today=today.store_demand.variability_today)
    online = replace(known.online_demand, variability_today=today.online_demand.variability_today)
    known = replace(known, store_demand=store, online_demand=online)
    return certain(known) if spoils(known) or _sells_long_before_any_loss(known) else known


def _sells_long_before_any_loss(product: Product) -> bool:
    """Whether the stock and a further lot are neither worth clearing nor at much risk that demand ends.

    The split feels a unit's worth only times the chance of running out today, so it then loses next to nothing.
    """
    slowest = min((1.0, *product.store_demand.factors, *product.online_demand.factors))
    demand = product.daily_demand * max(slowest, 0.25)
    if not demand or product.season_end is not None:
        return False
    lot = max(product.smallest_order, economics.economic_order(product, product.daily_demand))
    days = (product.position + lot) / demand + product.days_covered
    at_risk, holding = product.cost - clearing_price(product), economics.holding_cost(product)
    return days * (1 - survival(product)) < _LITTLE_RISK and days * holding < at_risk


def _plain_shelf(product: Product) -> int | None:
    """The best shelf where that takes no solve: there is no choice, or nobody to put units out for."""
    fewest, most = product.shelf_range(product.stock)
    useless = not product.store_demand.mean and product.shelf_holding_cost >= product.backroom_holding_cost
    useless = useless and economics.online_sale(product) >= product.cost  # or the shelf would hide units
    if fewest == most or (useless and not product.shelf_life and not product.shelf_minimum):
        return fewest
    return None


def _situation(product: Product) -> Situation | None:
    """What the heuristic's values start from, where it has any."""
    return None if spoils(product) or product.can_wait() else heuristic.situation(product)


def _surely_lasts(now: Situation) -> bool:
    """Whether the stock lasts until the next delivery at any likely level, so that an order can only wait."""
    product = now.product
    if product.position_limit is not None or product.shelf_life:
        return False
    spare = now._replace(stock=now.stock - product.shelf_minimum)
    return now.mean[-1] > 0 and now.terms.margin > 0 and not unit_values.largest_useful_order(spare, _SURELY)


def _level_count(product: Product, corrected: bool) -> int:
    """More levels where the days' own noise does not blur them, and most without the correction."""
    deviation = product.demand_uncertainty or 0.0
    demand = sum(map(product.mean_on, range(product.next_delivery_day())))
    noise = max(each.variability for each in (product.store_demand, product.online_demand))
    apart = deviation * math.sqrt(demand / noise)
    if not corrected:
        return min(3 + int(apart + 2 * deviation), 7)
    if apart < 0.4 and deviation < 0.3:
        return 1
    return 2 if deviation < 0.3 else 3 if deviation < 0.8 else 4


def _fresh_values(known: Product, orders: Ints, values: Floats) -> Floats:
    """The true values of orders, from those of the stand-in that pays for the end of demand as costs.

    A delivery that outlasts the next can be cleared, since the level is known by then. Any other is sold, or
    thrown away at its Waste cost.
    """
    delivery = known.delivery_day()
    values = values * survival(known) ** delivery
    if delivery + (known.shelf_life or 0) <= known.next_delivery_day():
        return values
    paid = (known.cost - clearing_price(known)) * orders + known.order_cost * (orders > 0)
    cleared: Floats = np.maximum.accumulate(values + paid) - paid
    return cleared
