"""A policy's long-run figures and look-up tables, and how two policies differ."""

import math
from abc import abstractmethod

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers.machine_code.calling import Ints
from omniplanner.solvers.perishable.heuristic import PerishableHeuristicRule
from omniplanner.solvers.perishable.mornings import Morning, PerishableRule
from omniplanner.solvers.perishable.policies.cycle import PerishableCycle
from omniplanner.solvers.perishable.policies.visits import DayMeans, PerishableVisits, simulated, stationary
from omniplanner.solvers.protocol import TOO_LARGE, Solver, first_answer
from omniplanner.solvers.results import Comparison, Figures, Policy, PolicyDay, TooLarge
from omniplanner.solvers.simulation.accounts import long_run_figures
from omniplanner.solvers.simulation.play import Flows

WORK_LIMIT = 4e8  # of a rule's operations, for one policy's figures
_MOST_STATES = 150_000
_MOST_STOCK = 200_000  # levels in a policy's tables
_MOST_DAYS = 40_000  # simulated
_LEVELS_ASKED = 100  # a longer table is interpolated


class PerishableRuleSolver(Solver):
    """The base of the solvers for goods with a shelf life: it derives a solver's policy from its `rule`."""

    fallback: "PerishableRuleSolver | None" = None

    @abstractmethod
    def rule(self, cycle: PerishableCycle) -> PerishableRule | None:
        """None past this solver's limits."""

    def policy(self, product: Product, coverage: float | None, progress: Progress) -> Policy | None:
        cycle = PerishableCycle(product, coverage, progress)
        rule = self.rule(cycle)
        return None if rule is None else evaluate(cycle, rule)[0]


def compare(
    solver: PerishableRuleSolver, product: Product, coverage: float | None, progress: Progress
) -> Comparison:
    """The heuristic beside `solver`, or beside its fallback. If simulated, both meet the same demand."""
    cycle = PerishableCycle(product, coverage, progress)
    rule = first_answer(solver, lambda each: each.rule(cycle))
    best, _ = evaluate(cycle, rule)
    usual, visits = evaluate(
        cycle, PerishableHeuristicRule(cycle.timeline, coverage), like=rule if best.simulated else None
    )
    order_errors, split_errors = [], []
    for day, each in zip(cycle.days, visits, strict=True):
        rows = np.argsort(-each.chances, kind="stable")[
            : max(50, int(WORK_LIMIT / 4 / cycle.length / (rule.work + 1)))
        ]
        orders, shelves = rule.decide(day, each.states[rows])
        if cycle.morning(day).order is not None:
            order_errors.append(np.average((orders - each.orders[rows]) ** 2, weights=each.chances[rows]))
        split_errors.append(np.average((shelves - each.shelves[rows]) ** 2, weights=each.chances[rows]))
    return Comparison(usual, best, math.sqrt(np.mean(order_errors or 0)), math.sqrt(np.mean(split_errors)))


def evaluate(
    cycle: PerishableCycle,
    rule: PerishableRule,
    work_limit: float = WORK_LIMIT,
    like: PerishableRule | None = None,
) -> tuple[Policy, list[PerishableVisits]]:
    """From the stationary distribution if that fits the limits, or else simulated as for `like`."""
    affordable = work_limit / ((like or rule).work + 1)
    visits = None if like else stationary(cycle, rule, min(affordable / 2, _MOST_STATES))
    noisy = visits is None
    if visits is None:
        laps = -(-max(4 * cycle.span, 56) // cycle.length)
        runs = max(16, int(min(affordable, _MOST_DAYS) / (laps * cycle.length)))
        visits = simulated(cycle, rule, runs, laps, PerishableHeuristicRule(cycle.timeline, cycle.coverage))
    most = max(int(each.states.sum(axis=1).max()) + int(each.orders.max()) for each in visits)
    if most > _MOST_STOCK:
        raise TooLarge(TOO_LARGE())
    levels = max(most, min(cycle.todays_stock, max(1000, 10 * most))) + 1
    days = tuple(
        _policy_day(cycle, rule, day, each, levels) for day, each in zip(cycle.days, visits, strict=True)
    )
    return Policy(rule.method, days, _figures(cycle, visits), simulated=noisy), visits


def _figures(cycle: PerishableCycle, visits: list[PerishableVisits]) -> Figures:
    means = dict(zip(DayMeans._fields, np.array([each.totals for each in visits]).T, strict=True))
    service = np.array([means.pop("store_service"), means.pop("online_service")])
    decided, eves = [], []
    for day, each in zip(cycle.days, visits, strict=True):
        morning = cycle.morning(day)
        backroom = morning.stock(morning.with_orders(each.states, each.orders)) - each.shelves
        decided.append(np.array([each.orders > 0, each.shelves, backroom]) @ each.chances)
        if morning.order is not None:
            eves.append((morning.batches[morning.order].arrives - 1) % cycle.length)
    orders, shelf, backroom = np.array(decided).T
    days = Flows(orders=orders, shelf=shelf, backroom=backroom, **means)
    return long_run_figures(cycle.product, days, service, eves)


def _policy_day(
    cycle: PerishableCycle, rule: PerishableRule, day: int, visits: PerishableVisits, levels: int
) -> PolicyDay:
    """The tables are by the stock alone, so they assume the usual orders in transit and the usual ages."""
    morning, product = cycle.morning(day), cycle.product
    stock = morning.stock(visits.states)
    usual = visits.states[np.argmax(visits.chances)] * ~morning.in_stock
    asked = np.unique(np.linspace(0, levels - 1, min(levels, _LEVELS_ASKED)).round().astype(np.int64))
    states = usual + _usual_ages(morning, visits, asked)
    orders, shelves = rule.decide(day, states)
    at_once = morning.order is not None and bool(morning.in_stock[morning.order])
    every, table = np.arange(levels), None
    if morning.order is not None:
        table = np.interp(every, asked, orders).astype(np.int64) // product.case_pack * product.case_pack
        table *= table >= product.smallest_order
    # With an order that comes at once, the shelf is looked up by the stock that includes it.
    split, firsts = np.unique(morning.stock(morning.with_orders(states, orders)), return_index=True)
    most = np.minimum(every, cycle.timeline.terms.shelf_capacity)
    shelf_table = np.interp(every, split, shelves[firsts]).round().astype(np.int64)
    return PolicyDay(
        date=product.date_of(day - cycle.start),
        in_transit=tuple(
            (batch.arrives - day, units)
            for batch, units in zip(morning.batches, usual.tolist(), strict=True)
            if units
        ),
        frequency=np.bincount(stock, visits.chances, levels).astype(float),
        orders=table,
        shelves=np.minimum(np.maximum(shelf_table, product.shelf_minimum), most),
        at_once=at_once,
    )


def _usual_ages(morning: Morning, visits: PerishableVisits, levels: Ints) -> Ints:
    """For each stock level, the ages of the likeliest state with about as much, and any more units as new."""
    states = visits.states * morning.in_stock
    stock = states.sum(axis=1)
    order = np.lexsort((visits.chances, stock))
    ages = states[order[np.maximum(np.searchsorted(stock[order], levels, side="right") - 1, 0)]]
    newer = ages[:, ::-1].cumsum(axis=1)[:, ::-1] - ages
    ages = np.clip(levels[:, None] - newer, 0, ages)
    if columns := [column for column in np.flatnonzero(morning.in_stock) if column != morning.order]:
        ages[:, columns[-1]] += levels - ages.sum(axis=1)
    found: Ints = ages
    return found
