"""Many states of one day side by side, and how they pass to the next day. No kernels are needed."""

from typing import Protocol

import numpy as np

from omniplanner.solvers.machine_code.calling import Ints
from omniplanner.solvers.perishable.timeline import Timeline
from omniplanner.solvers.results import Method
from omniplanner.solvers.selling import Customers, DaySales, Units, left_by_age, sell
from omniplanner.solvers.simulation.shop import Shop


class PerishableRule(Protocol):
    """A method's decisions on the days of one timeline."""

    method: Method
    work: float  # about how many operations one state takes, where that is more than a look-up

    def decide(self, day: int, states: Ints) -> tuple[Ints, Ints]:
        """The order and the shelf in each of `states`."""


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

    def states_in(self, shop: Shop) -> Ints:
        """The state in each run of a simulated shop that has only this product."""
        end = self.timeline.product.season_end
        stock: dict[int, Units] = {}
        for days, units in shop.batches()[0]:
            last = self.day + days if end is None else min(self.day + days, max(end, 0))
            stock[last] = stock.get(last, 0) + units
        coming = {day - shop.day + self.day: units[:, 0] for day, units in shop.due.items()}
        states = np.zeros((len(shop.stock), len(self.batches)), np.int64)
        for place, batch in enumerate(self.batches):
            if place != self.order:
                states[:, place] = (
                    stock.pop(batch.last, 0) if self.in_stock[place] else coming.pop(batch.arrives, 0)
                )
        return states
