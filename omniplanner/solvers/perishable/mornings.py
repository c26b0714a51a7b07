"""Many states of one day side by side, and how they pass to the next day. No kernels are needed."""

from typing import NamedTuple, Protocol

import numpy as np

from omniplanner.solvers.machine_code.calling import Ints
from omniplanner.solvers.perishable.timeline import Timeline
from omniplanner.solvers.results import Method
from omniplanner.solvers.selling import DaySales, left_by_age, sell


class PerishableRule(Protocol):
    """A method's decisions on the days of one timeline."""

    method: Method
    work: float  # about how many operations one state takes, where that is more than a look-up

    def decide(self, day: int, states: Ints) -> tuple[Ints, Ints]:
        """The order and the shelf in each of `states`."""


class Customers(NamedTuple):
    """A day's demand, with an entry for each state or outcome."""

    store: Ints
    newest: Ints  # of `store`, those who take the newest unit
    online: Ints


class Morning:
    """One day of a timeline. A state is a row with the units of each batch that is held, oldest first."""

    def __init__(self, timeline: Timeline, day: int) -> None:
        self.timeline, self.day = timeline, day
        self.places = timeline.held(day)
        self.batches = batches = [timeline.batches[place] for place in self.places]
        self.in_stock = np.array([batch.arrives <= day for batch in batches], bool)
        self.expires = np.array([batch.last == day for batch in batches], bool)
        self.order = next((column for column, batch in enumerate(batches) if batch.ordered == day), None)

    def with_orders(self, states: Ints, orders: Ints) -> Ints:
        if self.order is None:
            return states
        placed = states.copy()
        placed[:, self.order] = orders
        return placed

    def stock(self, states: Ints) -> Ints:
        stock: Ints = states @ self.in_stock
        return stock

    def allowed_shelves(self, states: Ints, shelves: Ints) -> Ints:
        terms = self.timeline.terms
        most = np.minimum(self.stock(states), terms.shelf_capacity)
        allowed: Ints = np.minimum(np.maximum(shelves, terms.shelf_minimum), most)
        return allowed

    def sell(self, stock: Ints, shelves: Ints, customers: Customers) -> DaySales:
        terms = self.timeline.terms
        return sell(stock, shelves, customers.store, customers.online, bool(terms.picks), bool(terms.fetches))

    def close(self, states: Ints, shelves: Ints, sales: DaySales, newest: Ints) -> tuple[Ints, Ints]:
        """Tomorrow morning's states after these sales, and the units whose last day this was."""
        left = left_by_age(states * self.in_stock, shelves, sales, newest) + states * ~self.in_stock
        tomorrow = self.timeline.held(self.day + 1)
        kept = [column for column, place in enumerate(tomorrow) if place in self.places]
        following = np.zeros((*left.shape[:-1], len(tomorrow)), np.int64)
        following[..., kept] = left[..., ~self.expires]
        return following, left @ self.expires

    def draw(self, runs: int, random: "np.random.Generator") -> Customers:
        day = self.timeline.days[self.day]
        store = _draw(day.store_mean, day.store_variability, runs, random)
        online = _draw(day.online_mean, day.online_variability, runs, random)
        return Customers(store, random.binomial(store, self.timeline.terms.newest_first), online)


def _draw(mean: float, variability: float, runs: int, random: "np.random.Generator") -> Ints:
    """Every fifteenth of many sorted draws, shuffled: a sample that is nearly free of chance in its spread."""
    many, excess = 15 * runs, variability - 1
    rates = random.gamma(mean / excess, excess, many) if mean and excess > 1e-9 else np.full(many, mean)
    return random.permutation(np.sort(random.poisson(rates))[random.integers(15) :: 15])
