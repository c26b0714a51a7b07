"""One product's stock over the coming weeks, for its chart."""

from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from itertools import groupby, zip_longest

import numpy as np

from omniplanner.domain.product import Demand, Product
from omniplanner.planning.arrays import Floats, Ints
from omniplanner.planning.expected import served_online
from omniplanner.planning.explaining.outlook import next_delivery
from omniplanner.planning.explaining.waste import is_fresh
from omniplanner.planning.plan import Line
from omniplanner.solvers import economics
from omniplanner.solvers.formulas import heuristic_order
from omniplanner.solvers.heuristic import order_terms
from omniplanner.solvers.perishable.outlook import outlook
from omniplanner.solvers.season_end import order_within_season
from omniplanner.solvers.selling import sell

BAND = (0.1, 0.9)
_FUTURES = 1000


class DeliveryKind(StrEnum):
    OPEN = "on order"
    TODAY = "today's order"
    LATER = "a later order"


@dataclass(frozen=True, slots=True)
class ProjectedDelivery:
    day: date
    units: float  # for a later order, the mean over the futures
    kind: DeliveryKind


@dataclass(frozen=True, slots=True)
class Spell:
    """Days on which events change demand by the same factors."""

    start: date
    end: date  # included
    store_factor: float
    online_factor: float


@dataclass(frozen=True, slots=True, eq=False)
class Projection:
    """Stock each morning, after that day's deliveries. The band holds 8 futures in 10."""

    days: tuple[date, ...]
    mean: Floats
    low: Floats
    high: Floats
    deliveries: tuple[ProjectedDelivery, ...]
    events: tuple[Spell, ...]
    wasted: Floats | None = None  # for fresh goods: expected at each day's close
    lost: Floats | None = None  # for those too: each day's expected lost sales


def project(line: Line, weeks: int | None = None) -> Projection:
    """Play out seeded futures. By default they cover four weeks, or a week past the next order's delivery.

    Later orders follow the heuristic, so nothing needs compiling. Goods that keep sell from one pooled stock.
    """
    product = line.product
    length = 7 * weeks + 1 if weeks else max(28, next_delivery(product) + 7) + 1
    arriving = np.zeros((product.delivery_day(length), _FUTURES), np.int64)
    known = [(day, units, DeliveryKind.OPEN) for day, units in product.arrivals]
    known += [(product.delivery_day(), line.order, DeliveryKind.TODAY)] if line.order else []
    deliveries = [
        ProjectedDelivery(product.date_of(day), units, kind) for day, units, kind in known if day < length
    ]
    if is_fresh(product):
        return _with_waste(line, length, deliveries)
    for day, units, _ in known:
        arriving[day : day + 1] += units
    far = [(day, units) for day, units in product.arrivals if day >= len(arriving)]

    random, online = np.random.default_rng(0), served_online(product)
    stock, mornings = np.full(_FUTURES, product.on_hand), np.zeros((length, _FUTURES))
    for day in range(length):
        due = product.delivery_day(day)
        if day and due < length and product.orders_on(day) and not product.can_wait(day):
            orders = _orders(product, day, stock + arriving[day], arriving[day + 1 :], far)
            arriving[due] += orders
            if orders.any():
                deliveries.append(
                    ProjectedDelivery(product.date_of(due), float(orders.mean()), DeliveryKind.LATER)
                )
        mornings[day] = stock = stock + arriving[day]
        if product.season_end is not None and day > product.season_end:
            continue
        in_store = _draw(product.store_demand, day, product.today.weekday(), random)
        # A shelf of just what walk-in customers will want makes the stock one pool.
        shelf = np.minimum(stock, in_store).clip(0, economics.store_limit(product))
        stock = sell(stock, shelf, in_store, _draw(online, day, product.today.weekday(), random)).left
    low, high = np.quantile(mornings, BAND, axis=1, method="nearest")
    days = tuple(product.date_of(day) for day in range(length))
    deliveries.sort(key=lambda delivery: delivery.day)
    return Projection(days, mornings.mean(axis=1), low, high, tuple(deliveries), spells(product, length))


def _with_waste(line: Line, length: int, known: list[ProjectedDelivery]) -> Projection:
    product = line.product
    ahead = outlook(product, line.order, line.shelf, length, _FUTURES)
    later = [
        ProjectedDelivery(product.date_of(due), units, DeliveryKind.LATER)
        for day, units in enumerate(ahead.ordered.tolist())
        if units and (due := product.delivery_day(day)) < length
    ]
    low, high = np.quantile(ahead.futures, BAND, axis=1, method="nearest")
    days = tuple(product.date_of(day) for day in range(length))
    deliveries = tuple(sorted([*known, *later], key=lambda delivery: delivery.day))
    lost = ahead.store_lost + ahead.online_lost
    return Projection(days, ahead.stock, low, high, deliveries, spells(product, length), ahead.wasted, lost)


def spells(product: Product, days: int) -> tuple[Spell, ...]:
    """The events within the first `days` days."""
    factors = zip_longest(
        product.store_demand.events[:days], product.online_demand.events[:days], fillvalue=1.0
    )
    found, day = [], 0
    for pair, run in groupby(factors):
        start, day = day, day + len(list(run))
        if pair != (1, 1):
            found.append(Spell(product.date_of(start), product.date_of(day - 1), *pair))
    return tuple(found)


def _orders(product: Product, day: int, stock: Ints, coming: Ints, far: list[tuple[int, int]]) -> Ints:
    """The order in each future. `coming` starts with tomorrow's deliveries."""
    terms, mean, variance = order_terms(product, day)
    due = np.flatnonzero(coming.any(axis=1))
    days = [*(due + 1).tolist(), *(when - day for when, _ in far)]
    far_units = [units for _, units in far]
    cases, case = np.unique(np.vstack((stock, coming[due])).T, axis=0, return_inverse=True)
    orders = [
        heuristic_order(terms, mean, variance, now, days, units + far_units) for now, *units in cases.tolist()
    ]
    if product.season_end is not None:
        for at, (now, *units) in enumerate(cases.tolist()):
            arrivals = tuple(zip((day + each for each in days), units + far_units, strict=True))
            orders[at] = order_within_season(replace(product, on_hand=now, arrivals=arrivals), orders[at], day)
    return np.array(orders, np.int64)[case.ravel()]


def _draw(demand: Demand, day: int, weekday: int, random: np.random.Generator) -> Ints:
    """A negative binomial is a Poisson whose mean is gamma distributed."""
    mean, excess = demand.mean_on(day, weekday), demand.variability_on(day) - 1
    rates = random.gamma(mean / excess, excess, _FUTURES) if mean and excess else np.full(_FUTURES, mean)
    return random.poisson(rates)
