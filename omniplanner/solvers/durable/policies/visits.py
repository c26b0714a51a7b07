"""How often a rule visits each state: by its stationary distribution or, past the limits, by simulation."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.solvers import economics
from omniplanner.solvers.durable.policies.cycle import Cycle, States, Tables
from omniplanner.solvers.durable.policies.rules import SELLS_TOO_MUCH, Rule
from omniplanner.solvers.machine_code.calling import Floats, flag
from omniplanner.solvers.results import SolverError, TooLarge
from omniplanner.solvers.selling import Customers, Units
from omniplanner.solvers.simulation.play import play
from omniplanner.solvers.simulation.shop import Shop

_MOST_WORK = 3e9  # to tabulate a rule, to carry a distribution through one cycle, or to simulate
_SETTLED = 1e-11  # how much probability may still move in a cycle
_PLAIN_CYCLES = 25
_MOST_RUNS = 256
_RARE = 1e-14

_LONG_RUN_FAILED = ProblemKind(
    "long_run_failed",
    "Products whose long-run figures are not known",
    "This product's long-run figures could not be worked out.",
)


class Visits(NamedTuple):
    """The states of one morning of the cycle, and their chances."""

    states: States
    chances: Floats

    def thinned(self, most: int) -> "Visits":
        """At most so many states, picked at even steps of their cumulative chance."""
        if len(self.chances) <= most:
            return self
        picked = np.searchsorted(self.chances.cumsum(), (np.arange(most) + 0.5) / most)
        return Visits(self.states.take(picked), np.full(most, 1 / most))


def tables_of(cycle: Cycle, rule: Rule) -> Tables | None:
    """A rule's decisions in every state that it can reach, or None if those are too many."""
    if rule.tables is not None:
        return rule.tables
    order = position = 0
    work = 0.0
    while layout := cycle.layout(order, position, max(position, cycle.product.on_hand), _MOST_WORK):
        mornings = {day: layout.states(cycle.days["in_transit"][day]) for day in cycle.order_days}
        work += sum(len(states.stock) for states in mornings.values()) * rule.effort
        if work > _MOST_WORK:
            break
        orders = np.zeros(layout.offsets[-1], np.int32)
        for day, states in mornings.items():
            placed = rule.orders(day, states)
            reached = (states.stock + states.pipelines.sum(axis=1)[states.which] + placed)[placed > 0]
            order, position = max(order, int(placed.max())), max(position, int(reached.max(initial=0)))
            orders[layout.offsets[day] :][: len(placed)] = placed
        if (order, position) == (layout.order_bound, layout.position_bound):
            depths = cycle.days["in_transit"] + (cycle.days["lead"] > 0)
            by_depth = {depth: layout.states(depth) for depth in set(depths.tolist())}
            shelves = [rule.shelves(day, by_depth[depth]) for day, depth in enumerate(depths.tolist())]
            return Tables(layout, orders, np.concatenate(shelves, dtype=np.int32))
    return None


def stationary(cycle: Cycle, tables: Tables) -> Iterator[Visits]:
    """Each day's visits in the long run."""
    layout = tables.layout
    fixed = (cycle.encoded[0], cycle.days, cycle.tables, *layout[:3], tables.orders, tables.shelves)
    cancelled = flag(cycle.progress)
    depths = cycle.days["in_transit"].tolist()
    by_depth = {depth: layout.states(depth) for depth in set(depths)}

    def advance(chances: Floats, first: int = 0, end: int = len(cycle.days)) -> Floats:
        advanced: Floats = cycle.kernels.advance(*fixed, chances, first, end, cancelled)
        cycle.progress.check()
        return advanced

    chances = np.zeros(len(by_depth[depths[0]].stock))
    chances[cycle.product.on_hand] = 1.0
    for _ in range(_PLAIN_CYCLES):
        before, chances = chances, advance(chances)
        if np.abs(chances - before).sum() < _SETTLED * min(1.0, cycle.product.daily_demand or 1.0):
            break
    else:
        # A slow seller takes thousands of cycles to settle. The fixed point takes far fewer steps of GMRES.
        from scipy.sparse.linalg import LinearOperator, gmres

        def moved(change: Floats) -> Floats:
            return change - advance(np.ascontiguousarray(change))

        size = len(chances)
        # Any multiple of the fixed point is one too. The second term keeps rounding from drifting among them.
        operator = LinearOperator((size, size), lambda each: moved(each) + each.mean(), dtype=np.float64)
        restart = min(size, 400, max(20, 20_000_000 // size))
        change, failed = gmres(operator, -moved(chances), rtol=1e-11, atol=1e-14, restart=restart, maxiter=30)
        if failed:
            raise SolverError(_LONG_RUN_FAILED())
        chances = chances + change
    for day, depth in enumerate(depths):
        seen = np.flatnonzero(chances > _RARE)
        yield Visits(by_depth[depth].take(seen), chances[seen] / chances[seen].sum())
        chances = advance(chances, day, day + 1)


def simulated(cycle: Cycle, rule: Rule, effort: float) -> Iterator[Visits]:
    """Each day's visits over seeded runs side by side. With the same `effort`, rules meet the same demand."""
    product, length = cycle.product, len(cycle.days)
    lot = max(product.smallest_order, economics.economic_order(product, product.daily_demand))
    turnover = max(cycle.leads) + product.schedule.period + min(lot / (product.daily_demand or 1), 365)
    warm_up, measured = math.ceil(4 * turnover / length), math.ceil(max(6 * turnover, 700) / length)
    affordable = _MOST_WORK / effort / ((warm_up + measured) * len(cycle.order_days))
    if affordable < 1:
        raise TooLarge(SELLS_TOO_MUCH())
    runs = int(min(affordable, _MOST_RUNS))
    seen: list[States] = []

    def decide(shop: Shop) -> tuple[Units | None, Units]:
        day, orders = shop.day % length, None
        held = np.hstack([shop.stock, *(shop.due[shop.day + each] for each in cycle.due(day).tolist())])
        states = States(held[:, 0].astype(np.int64), np.arange(runs), held[:, 1:].astype(np.int64))
        seen.append(states)
        if cycle.days[day]["orders"]:
            orders = rule.orders(day, states)
            states = states.after(orders, cycle.leads[day])
        return None if orders is None else orders[:, None], rule.shelves(day, states)[:, None]

    demand = _drawn(cycle, warm_up + measured, runs)
    for _ in play([replace(product, shelf_life=None)], decide, demand, runs):
        cycle.progress.check()
    for day in range(length):
        stock, _which, pipelines = map(
            np.concatenate, zip(*seen[warm_up * length + day :: length], strict=True)
        )
        yield Visits(States(stock, np.arange(len(stock)), pipelines), np.full(len(stock), 1 / len(stock)))


def _drawn(cycle: Cycle, laps: int, runs: int) -> Iterator[Customers]:
    """Demand from the cycle's own tables, which are cut at its coverage."""
    random = np.random.default_rng(0)
    for day in list(cycle.days) * laps:
        draws = zip(("store", "online"), random.random((2, _MOST_RUNS, 1))[:, :runs], strict=True)
        store, online = (np.searchsorted(-cycle.tail(day, channel), -each) for channel, each in draws)
        yield Customers(store, 0 * store, online)
