"""Each method as a long-run rule: the order and the shelf on any day of the cycle, for many states at once."""

import math
from typing import Protocol

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.solvers import economics, heuristic
from omniplanner.solvers.durable.mdp import KERNELS
from omniplanner.solvers.durable.mdp.records import Request
from omniplanner.solvers.durable.policies.cycle import Cycle, StateLayout, States, Tables
from omniplanner.solvers.durable.solving import Solution, solve
from omniplanner.solvers.machine_code.calling import Ints, flag
from omniplanner.solvers.results import Method, TooLarge
from omniplanner.solvers.stand_ins import delivered_at_once

SELLS_TOO_MUCH = ProblemKind(
    "sells_too_much", "Sells too much", "This product sells too much for its long-run policy to be worked out."
)


class Rule(Protocol):
    """A method's decisions on each day of one `Cycle`, for many states at once. Figures come from it."""

    method: Method
    effort: float  # multiply-adds to find one state's order, roughly
    tables: Tables | None  # if it is already written out for every state

    def orders(self, day: int, states: States) -> Ints:
        """For states on an order day."""

    def shelves(self, day: int, states: States) -> Ints:
        """For states whose order of the day is placed."""


class HeuristicRule:
    """The paper's Algorithm 2 for the order, compiled, and its Algorithm 3 for the shelf."""

    tables: Tables | None = None
    method = Method.HEURISTIC
    effort = 100.0

    def __init__(self, cycle: Cycle) -> None:
        self._cycle = cycle
        self._shelves: dict[int, Ints] = {}
        self._terms = {day: heuristic.order_terms(cycle.product, day) for day in cycle.order_days}

    def orders(self, day: int, states: States) -> Ints:
        if self._cycle.product.discontinued:
            return np.zeros_like(states.stock)
        terms, mean, variance = self._terms[day]
        due = self._cycle.due(day)
        orders: Ints = self._cycle.kernels.heuristic_orders(
            terms, np.array(mean), np.array(variance), states.stock, states.which, due, states.pipelines
        )
        return orders

    def shelves(self, day: int, states: States) -> Ints:
        product = self._cycle.product
        weekday = day % 7
        known = self._shelves.get(weekday, np.zeros(0, np.int64))
        stock = np.arange(len(known), states.stock.max() + 1)
        if len(stock):
            wanted = stock
            if economics.serves_online(product):
                terms = heuristic.shelf_terms(product, day, self._cycle.coverage)
                wanted = np.array([heuristic.wanted_shelf(product, *terms, units) for units in stock.tolist()])
            most = stock if product.shelf_capacity is None else np.minimum(stock, product.shelf_capacity)
            known = np.append(known, np.minimum(np.maximum(wanted, product.shelf_minimum), most))
            self._shelves[weekday] = known
        return known[states.stock]


class ExactRule:
    """The optimal policy, looked up in a solve's tables. A state outside their bounds orders nothing."""

    method = Method.EXACT
    effort = 1.0

    def __init__(self, cycle: Cycle, solution: Solution) -> None:
        self._product = cycle.product
        self.layout: StateLayout = cycle.layout_of(solution)
        self.order_table, self.shelf_table, self.worth = solution.arrays
        self.tables: Tables | None = Tables(self.layout, self.order_table, self.shelf_table)
        self.order_bound = int(solution.result["order_bound"])

    @classmethod
    def solve(cls, cycle: Cycle, request: Request) -> "ExactRule | None":
        solution = solve(cycle.product, cycle.coverage, request, cycle.progress, whole_policy=True)
        return solution and cls(cycle, solution)

    def orders(self, day: int, states: States) -> Ints:
        place, inside = self.layout.find(self._product, states)
        return np.where(inside, self.order_table[self.layout.offsets[day] + place], 0).astype(np.int64)

    def shelves(self, day: int, states: States) -> Ints:
        place, _ = self.layout.find(self._product, states)
        shelves: Ints = self.shelf_table[self.layout.offsets[day] + place].astype(np.int64)
        return shelves


class LookaheadRule:
    """Orders for the best expected worth of the stock at delivery, and splits as if nothing were in transit."""

    tables: Tables | None = None
    method = Method.LOOKAHEAD

    def __init__(self, cycle: Cycle) -> None:
        self._cycle = cycle
        product = cycle.product
        # The same cycle, counted from its first delivery.
        at_once = delivered_at_once(product)
        lead = max(cycle.leads)
        top = max(cycle.shown, 2 * cycle.likely_position)
        solved = ExactRule.solve(Cycle(at_once, cycle.coverage, cycle.progress), Request(least_top=top))
        if solved is None:
            raise TooLarge(SELLS_TOO_MUCH())
        self._solved = solved
        demands = cycle.days["store_most"].max() + cycle.days["online_most"].max()
        spread = max(product.store_demand.variability, product.online_demand.variability)
        levels = 20 + 14 * math.sqrt(lead * product.daily_demand * spread)  # that stock may reach
        self.effort = levels * float(lead * demands / 2 + 2 * solved.order_bound / product.case_pack + 1)

    def orders(self, day: int, states: States) -> Ints:
        cycle, solved = self._cycle, self._solved
        delivery = self._solved_day(day + cycle.leads[day])
        worth = solved.worth[solved.layout.offsets[delivery] : solved.layout.offsets[delivery + 1]]
        worth = worth - economics.overlap_cost(cycle.product, day) * np.arange(len(worth))
        orders: Ints = KERNELS.load("today", cycle.progress).look_ahead(
            *cycle.encoded,
            day,
            states.stock,
            states.which,
            cycle.due(day),
            states.pipelines,
            worth,
            solved.order_bound,
            flag(cycle.progress),
        )
        cycle.progress.check()
        return orders

    def shelves(self, day: int, states: States) -> Ints:
        return self._solved.shelves(self._solved_day(day), states._replace(pipelines=states.pipelines[:, :0]))

    def _solved_day(self, day: int) -> int:
        return (day - self._cycle.leads[0]) % len(self._cycle.days)
