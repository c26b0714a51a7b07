"""One product's repeating cycle of days, and the states that it can be in on each."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers import economics
from omniplanner.solvers.durable.mdp import KERNELS
from omniplanner.solvers.durable.mdp.records import BOUNDS, encode
from omniplanner.solvers.durable.solving import Solution
from omniplanner.solvers.machine_code.calling import Floats, Ints, Record, Records
from omniplanner.solvers.protocol import in_the_long_run
from omniplanner.solvers.results import SolverError
from omniplanner.solvers.timetable import all_year

_MOST_STOCK = 200_000  # levels in a policy's tables

_POLICY_TOO_LARGE = ProblemKind(
    "policy_too_large",
    "Products whose policy is too large to list",
    "This product's quantities are too large to show its long-run policy.",
)


class States(NamedTuple):
    """State i has stock[i] units, and the orders pipelines[which[i]] in transit, oldest first."""

    stock: Ints
    which: Ints
    pipelines: Ints

    def take(self, chosen: NDArray[np.intp]) -> "States":
        return States(self.stock[chosen], self.which[chosen], self.pipelines)

    def after(self, orders: Ints, lead: int) -> "States":
        """The states once `orders` are placed, which take `lead` days."""
        if lead == 0:
            return self._replace(stock=self.stock + orders)
        pipelines = np.column_stack((self.pipelines[self.which], orders))
        return States(self.stock, np.arange(len(orders)), pipelines)


class StateLayout(NamedTuple):
    """Where each state lies in the kernels' flat arrays, within the bounds on an order and on the position.

    `columns` has a record for each combination of orders in transit, and `firsts[n]` is the first of those with
    n orders. Day d's states start at `offsets[d]`.
    """

    columns: Records
    firsts: Ints
    offsets: Ints
    order_bound: int
    position_bound: int

    def states(self, depth: int) -> States:
        """Every state with `depth` orders in transit, in the kernels' order."""
        columns = level = self.columns[self.firsts[depth] : self.firsts[depth + 1]]
        pipelines = np.empty((len(columns), depth), np.int64)
        for slot in range(depth):
            pipelines[:, slot] = level["oldest"]
            level = self.columns[level["rest"]]
        which = np.repeat(np.arange(len(columns)), columns["length"])
        return States(np.arange(len(which)) - columns["start"][which], which, pipelines)

    def find(self, product: Product, states: States) -> tuple[Ints, NDArray[np.bool_]]:
        """Each state's place, and whether it is within the bounds. If not, its stock alone places it."""
        pipelines = states.pipelines
        fits = (pipelines.sum(axis=1) <= self.position_bound) & (pipelines <= self.order_bound).all(axis=1)
        choices = np.where(pipelines > 0, (pipelines - product.smallest_order) // product.case_pack + 1, 0)
        index = np.zeros(len(pipelines), np.int64)
        for slot in range(pipelines.shape[1]):
            index = self.columns["children"][index] + choices[:, slot] * fits
        index = index[states.which]
        inside = fits[states.which] & (states.stock < self.columns["length"][index])
        alone = np.minimum(states.stock, self.columns["length"][0] - 1)
        return np.where(inside, self.columns["start"][index] + states.stock, alone), inside


class Tables(NamedTuple):
    """A rule written out: its order and its shelf in every state of `layout`."""

    layout: StateLayout
    orders: Records
    shelves: Records


class Cycle:
    """A product in the long run: from its next order day on, without open orders, events and closures.

    It owns the days that then repeat, their demand tables and the product as the kernels take it. Rules,
    visits and figures are all worked out on one `Cycle`.
    """

    def __init__(self, product: Product, coverage: float | None, progress: Progress) -> None:
        self.coverage = coverage
        self.progress = progress
        self.likely_position = _likely_position(product)
        # Tables reach today's stock, unless that is out of all proportion.
        self.shown = min(product.stock, max(1000, 10 * self.likely_position))
        self.product = product = in_the_long_run(product, _unsellable(product))
        if max(self.likely_position, product.on_hand) > _MOST_STOCK:
            raise SolverError(_POLICY_TOO_LARGE())
        self.encoded = encode([product], coverage)
        self.kernels = KERNELS.load("long_run", progress)
        self.days: Records
        self.tables: Floats
        self.days, self.tables, *_ = self.kernels.lay_out(*self.encoded, np.zeros(1, BOUNDS), 0.0)
        self.order_days: list[int] = np.flatnonzero(self.days["orders"]).tolist()
        self.leads: list[int] = self.days["lead"].tolist()  # of each day's order

    def due(self, day: int) -> Ints:
        """In how many days each order arrives that is in transit on the morning of `day`."""
        earlier = range(day - max(self.leads), day)
        due = np.array([each + self.leads[each % len(self.leads)] - day for each in earlier], np.int64)
        return due[due > 0]

    def tail(self, day: Record, channel: str) -> Floats:
        """P(demand > k) in the `store` or `online` channel on one of `days`."""
        start = day[f"{channel}_tail"]
        return self.tables[start : start + day[f"{channel}_most"] + 1]

    def layout(self, order: int, position: int, top: int, most_work: float) -> StateLayout | None:
        """For these bounds, or None if one cycle through its states takes more than `most_work`."""
        bounds = np.zeros(1, BOUNDS)
        bounds["order"], bounds["position"], bounds["top"] = order, position, top
        _, _, columns, firsts, offsets = self.kernels.lay_out(*self.encoded, bounds, most_work)
        return StateLayout(columns, firsts, offsets, order, position) if len(offsets) else None

    def layout_of(self, solution: Solution) -> StateLayout:
        result = solution.result
        layout = self.layout(int(result["order_bound"]), int(result["position_bound"]), result["top"], math.inf)
        assert layout is not None
        return layout


def _unsellable(product: Product) -> int:
    """The part of today's stock that can never sell, and so is still there in the long run."""
    unsellable = product.position
    if economics.sells_in_store(product):
        unsellable = 0
    elif product.online_demand.mean > 0:
        unsellable = product.shelf_range(unsellable)[0] if product.picking_cost is None else 0
    return unsellable


def _likely_position(product: Product) -> int:
    """About the most stock plus orders that a sensible policy has."""
    days = max(all_year(product).usual) + product.schedule.period
    spread = max(product.store_demand.variability, product.online_demand.variability)
    demand = days * product.daily_demand
    lot = max(product.smallest_order, economics.economic_order(product, product.daily_demand))
    return math.ceil(demand + 5 * math.sqrt(demand * spread) + 4 * spread + lot + product.shelf_minimum)
