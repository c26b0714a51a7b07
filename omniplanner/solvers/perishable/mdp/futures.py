"""Sampled demand for the coming days, and the heuristic as tables, for lookahead to play decisions out on.

Every array of futures is in single precision, with the futures on its last axis, so that loops vectorise.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from omniplanner.solvers.machine_code.calling import Floats, Ints, Record, Records
from omniplanner.solvers.machine_code.compiling import hot, inlined, inner
from omniplanner.solvers.perishable.ewa import best_order, hiding_range, prospects, usable_limits
from omniplanner.solvers.perishable.mdp.day import move_gain, shelf_range, tail_of

LEVELS = 64  # entries in each of the heuristic's tables
_MODULUS = 2**31 - 1  # of Park and Miller's generator, which is the same on every computer


class Futures(NamedTuple):
    """By day from `start`: each future's customers, and what the heuristic does."""

    start: int
    fade: int  # the last days, which count less and less
    customers: Any  # walk-in customers, those of them who take the newest unit, and online customers
    orders: Any  # by usable stock, and by the stock that outlives the days until the delivery
    shelves: Any  # by stock
    steps: Any  # the units from one entry to the next, in `orders` and in `shelves`
    limits: Any  # by batch: `usable_limits`, and then `hiding_range`


@inner
def futures_of(
    terms: Record, days: Records, batches: Records, start: int, end: int, fade: int, count: int
) -> Futures:
    length = end - start
    customers = np.zeros((length, 3, count), np.float32)
    orders, shelves = np.zeros((length, 2, LEVELS), np.float32), np.zeros((length, LEVELS), np.float32)
    steps, limits = np.ones((length, 2), np.float32), np.zeros((length, len(batches), 5), np.float32)
    seed = np.full(1, 20270104, np.int64)
    for day in range(start, end):
        today, row = days[day], day - start
        _draw(terms, today.store_mean, today.store_variability, seed, customers[row, 0])
        _draw(terms, today.online_mean, today.online_variability, seed, customers[row, 2])
        _draw_newest(terms.newest_first, seed, customers[row, 0], customers[row, 1])
        steps[row, 1] = _shelf_table(terms, today, shelves[row])
        for place in range(len(batches)):
            batch = batches[place]
            if batch.arrives <= day <= batch.last:
                limits[row, place, 3], limits[row, place, 4] = hiding_range(terms, days, day, batch)
            if batch.ordered == day:
                steps[row, 0] = _order_tables(terms, days, batch, orders[row])
                for other in range(len(batches)):
                    if batches[other].ordered < day <= batches[other].last:
                        found = usable_limits(terms, days, batches, other, batch)
                        limits[row, other, 0], limits[row, other, 1], limits[row, other, 2] = found
    return Futures(start, fade, customers, orders, shelves, steps, limits)


@inlined
def _uniform(seed: Ints) -> float:
    seed[0] = seed[0] * 48271 % _MODULUS
    return float(seed[0] / _MODULUS)


@inner
def _draw(terms: Record, mean: float, variability: float, seed: Ints, out: Floats) -> None:
    """Latin hypercube sample of a day's demand: evenly spaced quantiles in random order."""
    if mean <= 0:
        return
    lot = math.ceil((mean + 30 * variability) / 2000)
    tail, count = tail_of(terms, mean, variability, lot), len(out)
    offset, demand = _uniform(seed), 0
    for future in range(count):
        while tail[demand] * count > count - future - offset:
            demand += 1
        other = int(_uniform(seed) * (future + 1))
        out[future] = out[other]
        out[other] = demand * lot


@hot
def _draw_newest(share: float, seed: Ints, walk_ins: Floats, out: Floats) -> None:
    for future in range(len(out) if share > 0 else 0):
        count = int(walk_ins[future])
        if count > 16 or share == 1:  # three uniform draws come near enough to a normal one
            normal = 2 * (_uniform(seed) + _uniform(seed) + _uniform(seed) - 1.5)
            newest = min(
                max(int(count * share + normal * math.sqrt(count * share * (1 - share)) + 0.5), 0), count
            )
        else:
            newest = 0
            for _ in range(count):
                newest += _uniform(seed) < share
        out[future] = newest


@inner
def _order_tables(terms: Record, days: Records, batch: Record, out: Floats) -> float:
    """Tabulate the heuristic's order by stock. Returns the units between two entries."""
    ahead = prospects(terms, days, batch, terms.reach)
    reach = (
        ahead.before.step * len(ahead.before.tail) + ahead.cover.step * len(ahead.cover.tail) + terms.reserve
    )
    step = float(math.ceil(reach / (LEVELS - 1)))
    for table in range(2):
        for level in range(LEVELS - 1):
            out[table, level] = best_order(terms, ahead, level * step, table == 1)
            if out[table, level] == 0:
                break
    return step


@inner
def _shelf_table(terms: Record, day: Record, out: Floats) -> float:
    """The shelf that earns most on the day itself. Returns the table's step."""
    mean, spread = day.store_mean + day.online_mean, max(day.store_variability, day.online_variability)
    lot = math.ceil((mean + 5 * math.sqrt(mean * spread) + 3 * spread) / LEVELS)
    store = tail_of(terms, day.store_mean, day.store_variability, lot)
    online = tail_of(terms, day.online_mean, day.online_variability, lot)
    for stock in range(LEVELS):
        best, most, total = 0, 0.0, 0.0
        for shelf in range(min(shelf_range(terms, stock * lot)[1] // lot + 1, stock)):
            total += move_gain(terms, store, online, shelf, stock - 1 - shelf)
            if total > most:
                best, most = shelf + 1, total
        out[stock] = lot * (best if terms.serves_online else stock)
    return float(lot)
