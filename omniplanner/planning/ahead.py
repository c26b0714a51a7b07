"""The plan's lines played forward: today's decisions are the plan's, and later ones the heuristic's."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.planning.expected import expected_sales, served_online
from omniplanner.planning.owing import with_owed
from omniplanner.planning.plan import Line
from omniplanner.solvers import api
from omniplanner.solvers.formulas import OrderTerms, heuristic_order
from omniplanner.solvers.heuristic import order_terms
from omniplanner.solvers.season_end import order_within_season
from omniplanner.solvers.selling import Units
from omniplanner.solvers.simulation.play import Decide, Flows, as_expected, by_day, drawn, play
from omniplanner.solvers.simulation.shop import Shop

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
            for run, place in np.argwhere(shop.owed * shop.timetable()[1]).tolist():
                orders[run, place] = with_owed(lines[place].product, orders[run, place], shop.owed[run, place])
        return orders, shelves

    return decide


def without_later_orders(lines: Sequence[Line], days: int) -> Flows:
    """By day and line, if demand is just as expected."""
    products = [line.product for line in lines]
    demand = as_expected(*expected_sales(products, days, then_average=True))
    return Flows(*(each[:, 0] for each in by_day(play(products, as_planned(lines), demand))))


def futures(line: Line, days: int, runs: int) -> Flows:
    """By day and seeded future. Goods that keep sell from one pooled stock. Nothing needs compiling."""
    product = line.product
    if is_fresh(product):
        later = api.heuristic_by_age(product.with_order_placed(line.order), days)
    else:
        terms = cache(lambda day: order_terms(product, day))
        later = heuristic(lambda shop, places: iter([(product, *terms(shop.day))]))
    served = product if is_fresh(product) else replace(product, online_demand=served_online(product))
    flows = by_day(play([product], as_planned([line], later), drawn(served, days, runs), runs))
    return Flows(*(each[..., 0] for each in flows))


def heuristic(
    terms_of: Callable[[Shop, Units], Iterator[tuple[Product, OrderTerms, list[float], list[float]]]],
) -> Decide:
    """The heuristic's orders after today. `terms_of` gives the products at some places, with `order_terms`."""

    def decide(shop: Shop) -> tuple[Units | None, None]:
        places, day = np.flatnonzero(shop.timetable()[1]), shop.day
        if not (day and len(places)):
            return None, None
        due = sorted(shop.due)
        days = np.array(due, int) - day
        states = np.stack([each[:, places].T for each in (shop.stock, *(shop.due[d] for d in due))], axis=2)
        coming: list[list[tuple[list[int], list[int]]]] = [[([], []) for _ in shop.stock] for _ in places]
        at, runs, slots = np.nonzero(states[..., 1:])
        found = at, runs, days[slots], states[at, runs, slots + 1].astype(int)
        for row, run, when, units in zip(*(each.tolist() for each in found), strict=True):
            coming[row][run][0].append(when)
            coming[row][run][1].append(units)
        stocks, wanted = states[..., 0].round().astype(int).tolist(), []
        for (product, terms, mean, variance), stock, open_ in zip(
            terms_of(shop, places), stocks, coming, strict=True
        ):
            known: dict[tuple[int, ...], int] = {}
            for now, (when, units) in zip(stock, open_, strict=True):
                if (order := known.get(state := (now, *when, *units))) is None:
                    order = heuristic_order(terms, mean, variance, now, when, units)
                    if order and product.season_end is not None:
                        arrivals = tuple(zip((day + each for each in when), units, strict=True))
                        order = order_within_season(
                            replace(product, on_hand=now, arrivals=arrivals), order, day
                        )
                    known[state] = order
                wanted.append(order)
        orders = np.zeros_like(shop.stock)
        orders[:, places] = np.reshape(wanted, (len(places), -1)).T
        return orders, None

    return decide
