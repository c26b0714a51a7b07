"""One day's demand and expected profit, which do not depend on the ages of the stock."""

from typing import Any

import numpy as np

from omniplanner.solvers.formulas import demand_tail
from omniplanner.solvers.machine_code.calling import Floats, Record
from omniplanner.solvers.machine_code.compiling import array, hot, inlined, inner
from omniplanner.solvers.perishable.ewa import COMPILED
from omniplanner.solvers.perishable.timeline import BATCH, DAY, TERMS

TIMELINE = array(TERMS), array(DAY), array(BATCH)  # the types of `Timeline.encoded`

whole: Any = np.int64  # for a constant argument, as numba would compile the function again for its value


for _formula in COMPILED:
    inner(_formula)


@inner
def tail_of(terms: Record, mean: float, variability: float, lot: int) -> Floats:
    """P(demand > k lots). Its last entry is 0."""
    lots = mean / lot
    least = 1.0 if lots < 20 else 0.25 / lots  # whole lots cannot show less
    found = demand_tail(lots, max(variability / lot, least), terms.coverage, terms.negligible)
    tail = np.empty(len(found))
    for count in range(len(found)):
        tail[count] = found[count]
    return tail


@inlined
def above(tail: Floats, count: int) -> float:
    """P(demand > count), also below 0 and past the cut."""
    return 1.0 if count < 0 else float(tail[min(count, len(tail) - 1)])


@inlined
def shelf_range(terms: Record, stock: int) -> tuple[int, int]:
    most = min(stock, terms.shelf_capacity)
    return min(terms.shelf_minimum, most), most


@hot
def move_gain(terms: Record, store: Floats, online: Floats, shelf: int, backroom: int) -> float:
    """What one more unit earns today on the shelf, over what it earns in the backroom.

    A shortage on one side costs the walk across, or the sale if nobody crosses or both sides are short.
    """
    store_short = terms.fetching_cost if terms.fetches else terms.store_sale
    online_short = terms.picking_cost if terms.picks else terms.online_sale
    both_short = (terms.store_sale - store_short) - (terms.online_sale - online_short)
    one, two = above(store, shelf), above(online, backroom)
    dearer = terms.shelf_holding_cost - terms.backroom_holding_cost
    return float(one * store_short + two * (one * both_short - online_short) - dearer)


@inner
def day_profits(terms: Record, store: Floats, online: Floats, top: int) -> Floats:
    """The day's expected profit by stock and shelf, before purchases and waste."""
    profits = np.empty((top + 1, shelf_range(terms, top)[1] + 1))
    no_shelf = 0.0
    for count in range(len(store)):
        no_shelf -= terms.store_lost_sale_cost * store[count]
    for count in range(len(online)):
        no_shelf -= terms.online_lost_sale_cost * online[count]
    for stock in range(top + 1):
        profits[stock, 0] = no_shelf
        for shelf in range(shelf_range(terms, stock)[1]):
            gain = move_gain(terms, store, online, shelf, stock - 1 - shelf)
            profits[stock, shelf + 1] = profits[stock, shelf] + gain
        no_shelf += terms.online_sale * above(online, stock) - terms.backroom_holding_cost
        for sold in range(min(stock + 1, len(online)) if terms.fetches else 0):
            chance = (above(online, sold - 1) - online[sold]) * above(store, stock - sold)
            no_shelf += chance * (terms.store_sale - terms.fetching_cost)
    return profits
