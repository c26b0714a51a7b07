"""The coming days of a product with a shelf life, once today's decision is made. No kernels are needed."""

from typing import NamedTuple

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.solvers.machine_code.calling import Floats, Ints
from omniplanner.solvers.perishable.heuristic import PerishableHeuristicRule
from omniplanner.solvers.perishable.timeline import Timeline, on_hand, shelf_life

_FUTURES = 1000


class WasteOutlook(NamedTuple):
    """Expected units, with an entry for each day from today."""

    stock: Floats  # in the morning, after that day's deliveries
    ordered: Floats  # after today: today's order counts as on its way
    store_lost: Floats
    online_lost: Floats
    wasted: Floats  # at the close, so of the batch whose last day this is
    waste_chance: Floats  # that any of that batch are left
    futures: Ints  # the morning's stock by day and future, for a band around `stock`


class Placed(NamedTuple):
    """Where the units of one date go this morning."""

    last_day: int  # of sale, in days from today
    shelf: int
    backroom: int


def outlook(product: Product, order: int, shelf: int, days: int, runs: int = _FUTURES) -> WasteOutlook:
    """Play out seeded futures, in which the heuristic decides from tomorrow on."""
    timeline = Timeline(product.with_order_placed(order), None, days)
    rule, random = PerishableHeuristicRule(timeline, None), np.random.default_rng(0)
    states = np.repeat(timeline.this_morning(), runs, axis=0)
    life = shelf_life(product)
    last_days = {last for last, _ in on_hand(product)} | {each.arrives + life - 1 for each in timeline.batches}
    rows, futures = [], []
    for day in range(days):
        morning = rule.on(day).morning
        orders, shelves = rule.decide(day, states)
        placed, customers = morning.with_orders(states, orders), morning.draw(runs, random)
        stock = morning.stock(placed)
        shelves = shelves if day else np.minimum(stock, shelf)
        sales = morning.sell(stock, shelves, customers)
        states, wasted = morning.close(placed, shelves, sales, customers.newest)
        lost = customers.store - sales.store, customers.online - sales.online
        if day == product.season_end and day not in last_days:
            wasted = 0 * wasted  # they are leftovers
        rows.append([each.mean() for each in (stock, orders, *lost, wasted, wasted > 0)])
        futures.append(stock)
    mean_stock, ordered, store_lost, online_lost, mean_waste, chance = np.array(rows).T
    return WasteOutlook(mean_stock, ordered, store_lost, online_lost, mean_waste, chance, np.array(futures))


def placed_by_date(product: Product, order: int, shelf: int) -> list[Placed]:
    """This morning's stock, deliveries included, oldest first. The shelf gets the oldest units."""
    units: dict[int, int] = {}
    delivered = shelf_life(product) - 1, product.stock_to_split(order) - product.on_hand
    for last_day, count in sorted((*on_hand(product), delivered)):
        units[last_day] = units.get(last_day, 0) + count
    found = []
    for last_day, count in units.items():
        shown, shelf = min(count, shelf), max(shelf - count, 0)
        found += [Placed(last_day, shown, count - shown)] if count else []
    return found
