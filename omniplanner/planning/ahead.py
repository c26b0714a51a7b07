"""The plan's lines played forward: today's decisions are the plan's, and later ones the heuristic's.

A supplier with a fee or a minimum gets its later orders at its interval.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress, repeat
from typing import TypeAlias

import numpy as np

from omniplanner.domain.layers import supplier_key
from omniplanner.domain.product import Product
from omniplanner.planning.arrays import Floats
from omniplanner.planning.expected import expected_sales, served_online
from omniplanner.planning.joint_orders import JointOrders
from omniplanner.planning.order_interval import OrderInterval, soonest
from omniplanner.planning.owing import with_owed
from omniplanner.planning.plan import Line
from omniplanner.planning.price_breaks import with_usual_break
from omniplanner.solvers import api
from omniplanner.solvers.formulas import OrderTerms
from omniplanner.solvers.heuristic import order_on, order_terms
from omniplanner.solvers.levels import with_ending_as_costs, with_level_as_noise
from omniplanner.solvers.selling import Units
from omniplanner.solvers.simulation.play import Decide, Flows, as_expected, by_day, drawn, play
from omniplanner.solvers.simulation.shop import Shop

Terms: TypeAlias = tuple[Product, OrderTerms, list[float], list[float]]  # a product with its `order_terms`

_SHORT_LIFE = 31  # days


def is_fresh(product: Product) -> bool:
    """Whether its dates matter to the manager: it keeps for a month at most, or some of it may expire."""
    return product.shelf_life is not None and (product.shelf_life <= _SHORT_LIFE or api.spoils(product))


def as_planned(lines: Sequence[Line], later: Decide | None = None) -> Decide:
    """Today's orders. Those of `later` follow, with what is still owed to customers."""

    def decide(shop: Shop) -> tuple[Units | None, Units | None]:
        orders, shelves = later(shop) if later else (None, None)
        if shop.day == 0:
            today = np.array([(line.order, line.shelf) for line in lines], float).T[:, None]
            return today[0].repeat(len(shop.stock), 0), None if shelves is None else today[1]
        if orders is not None:
            joins = (orders > 0) | [line.interval is None for line in lines] if shop.owed.any() else 0
            for run, place in np.argwhere(shop.owed * shop.timetable()[1] * joins).tolist():
                orders[run, place] = with_owed(lines[place].product, orders[run, place], shop.owed[run, place])
        return orders, shelves

    return decide


def without_later_orders(lines: Sequence[Line], days: int) -> Flows:
    """By day and line, if demand is just as expected."""
    products = [line.product for line in lines]
    demand = as_expected(*expected_sales(products, days, then_average=True))
    return Flows(*(each[:, 0] for each in by_day(play(products, as_planned(lines), demand))))


def as_ordered_later(line: Line) -> Product:
    """The line's product, as it is ordered after today: at its supplier's interval and usual price break."""
    return with_usual_break(line.interval.for_later(line.product) if line.interval else line.product)


def at_intervals(lines: Sequence[Line], sales: Floats, later: Decide) -> Decide:
    """`later`, except that a supplier with a fee or a minimum gets one order whenever that is due.

    It is for one run with demand just as expected, which is `sales` by line and day.
    """
    groups: defaultdict[str, list[int]] = defaultdict(list)
    first: dict[str, OrderInterval] = {}
    for place, line in enumerate(lines):
        if line.interval:
            groups[key := supplier_key(line.product.labels.supplier)].append(place)
            first[key] = soonest([line.interval, first.get(key, line.interval)])
    if not groups:
        return later
    due = {key: each.next_order for key, each in first.items()}
    places = {key: np.array(each) for key, each in groups.items()}
    joint = {
        key: JointOrders([lines[at].product for at in each], first[key].charges, sales[each])
        for key, each in groups.items()
    }
    timed = np.concatenate(list(places.values()))

    def decide(shop: Shop) -> tuple[Units | None, Units | None]:
        orders, shelves = later(shop) if len(timed) < len(lines) else (None, None)
        orders = np.zeros_like(shop.stock) if orders is None else orders
        orders[:, timed] = 0
        for key in [key for key, day in due.items() if day == shop.day]:
            if day := joint[key].on(shop.day):
                units = day.topped_up(day.order(day.supply(shop, places[key]))[1])
                orders[0, places[key]] = units
                due[key] = soonest(joint[key].after(day, shop, places[key], units)).next_order
        return orders, shelves

    return decide


def futures(line: Line, days: int, runs: int, late_orders: bool = True) -> Flows:
    """By day and seeded future. Goods that keep sell from one pooled stock. Nothing needs compiling.

    Without `late_orders`, fresh goods get no orders that would arrive after these days.
    """
    product, fresh = as_ordered_later(line), is_fresh(line.product)
    plain = with_ending_as_costs(with_level_as_noise(product, product.days_covered))  # for the quick formula
    if fresh:
        later = api.heuristic_by_age(plain.with_order_placed(line.order), days, late_orders)
    else:
        later = Heuristic([plain]).decide
    served = product if fresh else replace(product, online_demand=served_online(product))
    flows = by_day(play([product], as_planned([line], later), drawn(served, days, runs), runs))
    return Flows(*(each[..., 0] for each in flows))


class Heuristic:
    """The heuristic's orders after today, as a policy. It works each distinct situation out once."""

    def __init__(self, products: Sequence[Product]) -> None:
        self.products = products
        self.asked = np.ones(len(products), bool)  # the others order nothing
        self._orders: dict[bytes, int] = {}

    def outlooks(self, shop: Shop, places: Units) -> Units:
        """A row of numbers for each product. Days with equal rows must have the same `terms`."""
        return np.full((len(places), 1), shop.day)

    def terms(self, shop: Shop, places: Units) -> Iterable[Terms]:
        found = {each: order_terms(self.products[each], shop.day) for each in set(places.tolist())}
        return ((self.products[each], *found[each]) for each in places.tolist())

    def decide(self, shop: Shop) -> tuple[Units | None, None]:
        if not (shop.day and len(places := np.flatnonzero(shop.timetable()[1] * self.asked))):
            return None, None
        # Irrational weights make one number of the open orders, which differs where they do.
        coming = sum(units * (day - shop.day + np.pi) ** 0.5 for day, units in sorted(shop.due.items()))
        outlooks = np.tile(self.outlooks(shop, places), (len(shop.stock), 1))
        runs, places = (each.ravel() for each in np.meshgrid(range(len(shop.stock)), places, indexing="ij"))
        stock, orders = shop.stock.round(), np.zeros_like(shop.stock)
        rows = np.column_stack((places, stock[runs, places], (orders + coming)[runs, places], outlooks))
        keys = np.ascontiguousarray(rows).view(f"V{rows[0].nbytes}").ravel().tolist()
        found = np.fromiter(map(self._orders.get, keys, repeat(-1)), float, len(keys))
        if unknown := np.flatnonzero(found < 0).tolist():
            new = {keys[row]: row for row in unknown}
            asked = list(new.values())
            self._orders.update(zip(new, self._work_out(shop, runs[asked], places[asked]), strict=True))
            found[unknown] = [self._orders[keys[row]] for row in unknown]
        orders[runs, places] = found
        return orders, None

    def _work_out(self, shop: Shop, runs: Units, places: Units) -> Iterator[int]:
        due = sorted(shop.due)
        held = np.array([each[runs, places] for each in (shop.stock, *(shop.due[day] for day in due))])
        states = held.T.round().astype(int).tolist()
        for (product, terms, mean, variance), (stock, *coming) in zip(
            self.terms(shop, places), states, strict=True
        ):
            arrivals = list(compress(zip(due, coming, strict=True), coming))
            yield order_on(product, shop.day, (terms, mean, variance), stock, arrivals)
