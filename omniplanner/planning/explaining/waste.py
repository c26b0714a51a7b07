"""What a product with a Shelf life is expected to waste in the coming days, and the sales that it will lose."""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.planning.ahead import futures, is_fresh
from omniplanner.planning.arrays import Floats
from omniplanner.planning.plan import Line
from omniplanner.solvers.api import spoils
from omniplanner.solvers.simulation.accounts import accounts
from omniplanner.solvers.simulation.play import Flows
from omniplanner.solvers.simulation.shop import dated_stock

DAYS = 7  # that `losses` covers
_FUTURES = 300  # fewer than a chart's, since a list plays out every fresh product
_NOTICE = 28  # days: a later last day is no reason to mark down yet
_LIKELY = 0.5


class Losses(NamedTuple):
    """Expected in the next `DAYS` days, with later orders by the heuristic."""

    wasted: float
    waste_value: float  # their Cost and Waste cost
    lost: float  # units of demand
    lost_profit: float  # their margin


class Unsold(NamedTuple):
    """Units of one date in this morning's stock, of which some will probably expire."""

    last_day: int  # of sale, in days from today
    units: int
    wasted: float  # expected


class Placed(NamedTuple):
    """Where the units of one date go this morning."""

    last_day: int  # of sale, in days from today
    shelf: int
    backroom: int


def placed_by_date(product: Product, order: int, shelf: int) -> list[Placed]:
    """This morning's stock, deliveries included, oldest first. The shelf gets the oldest units."""
    units = Counter[int]()
    delivered = (product.shelf_life or 1) - 1, product.stock_to_split(order) - product.on_hand
    for last_day, count in sorted((*dated_stock(product), delivered)):
        units[last_day] += count
    found = []
    for last_day, count in units.items():
        shown, shelf = min(count, shelf), max(shelf - count, 0)
        found += [Placed(last_day, shown, count - shown)] if count else []
    return found


def losses(line: Line) -> Losses | None:
    """None unless the product `is_fresh`."""
    product = line.product
    if not is_fresh(product):
        return None
    week = Flows(*(each[:DAYS].sum() for each in _played(line)[0]))
    money = accounts([product], week)
    return Losses(float(week.wasted), money.waste.item(), float(week.lost), money.lost_margin.item())


def unit_loss(product: Product) -> float:
    """What each unit that is thrown away has cost."""
    return product.cost + product.waste_cost


def likely_unsold(line: Line) -> list[Unsold]:
    """The dates of which more likely than not some units are left at the end, oldest first."""
    if not (doubtful := _doubtful(line)):
        return []
    ahead, waste_chance = _played(line)
    return [
        Unsold(day, units, min(units, float(ahead.wasted[day])))
        for day, units in doubtful
        if waste_chance[day] >= _LIKELY
    ]


def _doubtful(line: Line) -> list[tuple[int, int]]:
    """The last day and the units of each near date that may not sell out."""
    product = line.product
    if not spoils(product):
        return []
    notice = _NOTICE if product.season_end is None else min(_NOTICE, product.season_end + 1)
    doubtful, older = [], 0
    for last_day, shelf, backroom in placed_by_date(product, line.order, line.shelf):
        older += shelf + backroom
        if last_day < notice and older > _surely_sold(product, last_day):
            doubtful.append((last_day, shelf + backroom))
    return doubtful


def _surely_sold(product: Product, last_day: int) -> float:
    """A low estimate of the oldest units' sales by then. Fewer units than that need no simulation."""
    weekday, days = product.today.weekday(), range(last_day + 1)
    store, online = product.store_demand, product.online_demand
    walk_ins = sum(min(store.mean_on(day, weekday), product.shelf_range(10**9)[1]) for day in days)
    return max(walk_ins * (1 - product.newest_first) / 2 - max(store.variability, online.variability), 0)


@lru_cache(maxsize=8192)
def _played(line: Line) -> tuple[Flows, Floats]:
    """Each day's mean flows and chance of waste, for `DAYS` days or until the last doubtful date.

    Cached, so that an edit replays only the changed lines.
    """
    days = max([DAYS, *(last_day + 1 for last_day, _ in _doubtful(line))])
    flows = futures(line, days, _FUTURES, late_orders=False)
    return Flows(*np.mean(flows, axis=2)), (flows.wasted > 0).mean(axis=1)
