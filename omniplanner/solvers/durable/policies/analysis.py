"""A policy's long-run figures and look-up tables, and how two policies differ."""

import math
from abc import abstractmethod
from collections import defaultdict

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers.durable.policies.cycle import Cycle, StateLayout, States, Tables
from omniplanner.solvers.durable.policies.rules import HeuristicRule, Rule
from omniplanner.solvers.durable.policies.visits import Visits, simulated, stationary, tables_of
from omniplanner.solvers.machine_code.calling import Floats, Ints
from omniplanner.solvers.protocol import Solver, first_answer
from omniplanner.solvers.results import Comparison, Figures, Policy, PolicyDay
from omniplanner.solvers.simulation.accounts import long_run_figures
from omniplanner.solvers.simulation.play import Flows

_MOST_WORK = 2e9
_Tallies = defaultdict[str, list[float]]  # each figure's expected value on each day of the cycle


class RuleSolver(Solver):
    """The base of the solvers for goods that keep: it derives a solver's policy and figures from its `rule`."""

    fallback: "RuleSolver | None" = None

    @abstractmethod
    def rule(self, cycle: Cycle, reach: StateLayout | None = None) -> Rule | None:
        """None past this solver's limits. If it can, the rule also answers for every state in `reach`."""

    def policy(self, product: Product, coverage: float | None, progress: Progress) -> Policy | None:
        cycle = Cycle(product, coverage, progress)
        rule = self.rule(cycle)
        return None if rule is None else _evaluate(cycle, rule, tables_of(cycle, rule))[0]


def compare(solver: RuleSolver, product: Product, coverage: float | None, progress: Progress) -> Comparison:
    """The heuristic beside `solver`, or beside its fallback.

    The differences are weighted by how often the heuristic meets each state, as in the paper.
    """
    cycle = Cycle(product, coverage, progress)
    heuristic = HeuristicRule(cycle)
    tables = tables_of(cycle, heuristic)
    best = first_answer(solver, lambda each: each.rule(cycle, tables.layout if tables else None))
    evaluated, tallies = _evaluate(cycle, heuristic, tables, best)
    order_rmse, split_rmse = (math.sqrt(np.mean(tallies[key])) for key in ("order_error", "split_error"))
    return Comparison(evaluated, _evaluate(cycle, best, tables_of(cycle, best))[0], order_rmse, split_rmse)


def _evaluate(
    cycle: Cycle, rule: Rule, tables: Tables | None, other: Rule | None = None
) -> tuple[Policy, _Tallies]:
    tallies: _Tallies = defaultdict(list)
    mornings = []
    effort = max(rule.effort, (other or rule).effort)
    for day, visits in enumerate(stationary(cycle, tables) if tables else simulated(cycle, rule, effort)):
        _tally(cycle, day, visits, rule, tallies)
        if other is not None:
            _tally_errors(cycle, day, visits.thinned(_affordable(cycle, other)), rule, other, tallies)
        frequency = np.bincount(visits.states.stock, visits.chances).astype(float)
        mornings.append((frequency, _usual_pipeline(visits)))
    levels = max(cycle.shown + 1, *(len(frequency) for frequency, _ in mornings))
    if tables is not None:
        levels = max(levels, tables.layout.position_bound + 1)
    days = tuple(_policy_day(cycle, rule, day, levels, *morning) for day, morning in enumerate(mornings))
    return Policy(rule.method, days, _figures(cycle, tallies), simulated=tables is None), tallies


def _affordable(cycle: Cycle, rule: Rule) -> int:
    """For how many states of each order day a rule may be asked."""
    return max(50, int(_MOST_WORK / rule.effort / len(cycle.order_days)))


def _tally(cycle: Cycle, day: int, visits: Visits, rule: Rule, tallies: _Tallies) -> None:
    states, chances = visits
    record = cycle.days[day]
    if record["orders"]:
        orders = rule.orders(day, states)
        tallies["orders"].append(float(chances @ np.sign(orders)))
        states = states.after(orders, cycle.leads[day])
    shelf = rule.shelves(day, states)
    parts = {"store": shelf, "online": states.stock - shelf}
    for channel, other, crossing in (
        ("store", "online", cycle.product.fetching_cost),
        ("online", "store", cycle.product.picking_cost),
    ):
        tail, units = cycle.tail(record, channel), parts[channel]
        unmet = tail[::-1].cumsum()[::-1]  # the expected demand beyond so many units
        own = within_reach = np.bincount(np.minimum(units, len(tail) - 1), chances, len(tail)).astype(float)
        if crossing is not None:
            within_reach = _with_leftovers(units, parts[other], cycle.tail(record, other), chances, len(tail))
        tallies[f"{channel}_units"].append(float(chances @ units))
        tallies[f"{channel}_short"].append(float(within_reach @ tail))
        tallies[f"{channel}_lost"].append(float(within_reach @ unmet))
        tallies[f"{channel}_crossed"].append(max(0.0, float((own - within_reach) @ unmet)))


def _with_leftovers(own: Ints, others: Ints, tail: Floats, chances: Floats, levels: int) -> Floats:
    """The distribution of `own` units plus what the other channel, whose demand has this `tail`, leaves of its
    `others`. The last of the `levels` stands for all above it too.
    """
    width = int(others.max()) + 1
    splits, which = np.unique(own * width + others, return_inverse=True)
    (own, others), chances = np.divmod(splits, width), np.bincount(which, chances).astype(float)
    found = np.zeros(levels)
    for demand, chance in enumerate(-np.diff(tail, prepend=1.0)):
        units = np.minimum(own + np.maximum(others - demand, 0), levels - 1)
        found += chance * np.bincount(units, chances, levels)
    return found


def _tally_errors(cycle: Cycle, day: int, visits: Visits, rule: Rule, other: Rule, tallies: _Tallies) -> None:
    states, chances = visits
    if cycle.days[day]["orders"]:
        orders = rule.orders(day, states)
        tallies["order_error"].append(float(chances @ (orders - other.orders(day, states)) ** 2))
        states = states.after(orders, cycle.leads[day])
    tallies["split_error"].append(
        float(chances @ (rule.shelves(day, states) - other.shelves(day, states)) ** 2)
    )


def _figures(cycle: Cycle, tallies: _Tallies) -> Figures:
    each, length = {key: np.array(days) for key, days in tallies.items()}, len(cycle.days)
    days = Flows(
        orders=np.asarray(sum(tallies["orders"]) / length),
        shelf=each["store_units"],
        backroom=each["online_units"],
        store_sold=np.maximum(cycle.days["store_demand"] - each["store_lost"], 0),
        online_sold=np.maximum(cycle.days["online_demand"] - each["online_lost"], 0),
        store_lost=each["store_lost"],
        online_lost=each["online_lost"],
        picked=each["online_crossed"],
        fetched=each["store_crossed"],
    )
    eves = [(day + cycle.leads[day] - 1) % length for day in cycle.order_days]
    return long_run_figures(
        cycle.product, days, 1 - np.array([each["store_short"], each["online_short"]]), eves
    )


def _usual_pipeline(visits: Visits) -> Ints:
    """The most frequent orders in transit; among equally frequent ones, the nearest to the mean."""
    pipelines = visits.states.pipelines
    chances = np.bincount(visits.states.which, visits.chances, len(pipelines))
    frequent = pipelines[chances == chances.max()]
    usual: Ints = frequent[np.abs(frequent - chances @ pipelines).sum(axis=1).argmin()]
    return usual


def _policy_day(cycle: Cycle, rule: Rule, day: int, levels: int, frequency: Floats, usual: Ints) -> PolicyDay:
    states = States(np.arange(levels), np.zeros(levels, np.int64), usual[None])
    orders = _order_table(cycle, rule, day, states) if cycle.days[day]["orders"] else None
    if orders is not None and cycle.leads[day] > 0:
        states = states.after(orders, cycle.leads[day])
    return PolicyDay(
        date=cycle.product.date_of(day),
        in_transit=tuple(each for each in zip(cycle.due(day).tolist(), usual.tolist(), strict=True) if each[1]),
        frequency=np.append(frequency, np.zeros(levels - len(frequency))),
        orders=orders,
        shelves=rule.shelves(day, states),
        at_once=orders is not None and cycle.leads[day] == 0,
    )


def _order_table(cycle: Cycle, rule: Rule, day: int, states: States) -> Ints:
    """Where asking for every stock level would take too long, whole packs are interpolated between some."""
    most = _affordable(cycle, rule)
    if len(states.stock) <= most:
        return rule.orders(day, states)
    asked = states.take(np.linspace(0, len(states.stock) - 1, most).astype(np.intp))
    pack = cycle.product.case_pack
    orders: Ints = np.interp(states.stock, asked.stock, rule.orders(day, asked)).astype(np.int64) // pack * pack
    return orders * (orders >= cycle.product.smallest_order)
