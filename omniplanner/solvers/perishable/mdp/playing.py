"""One decision played out on all futures, with the heuristic deciding on every later day.

A unit's cost is charged when it sells or is thrown away, so that stock left at the end counts at its cost.
The last days fade out. A sudden end would reward a choice merely for pushing a later pack's waste past it.
"""

from typing import Any

import numpy as np

from omniplanner.solvers.machine_code.calling import Ints, Record, Records
from omniplanner.solvers.machine_code.compiling import hot, inlined
from omniplanner.solvers.perishable.ewa import between
from omniplanner.solvers.perishable.mdp.futures import LEVELS, Futures

HEURISTIC = -1  # in place of an order or a shelf
ROWS = 8  # of scratch, after each batch's row
_NONE = np.float32(0)
_SINGLE: Any = np.float32


@hot
def play(
    terms: Record,
    days: Records,
    batches: Records,
    futures: Futures,
    state: Ints,
    order: int,
    shelf: int,
    rows: Any,
) -> tuple[float, int, int]:
    """The mean profit from `state`, which has each batch's units, and the first day's order and shelf."""
    profit, shelves, summed = rows[-1], rows[-2], rows[-8]
    _fill(profit, 0)
    _fill(summed, 0)
    for place in range(len(batches)):
        _fill(rows[place], state[place])
    start, end = futures.start, futures.start + len(futures.customers)
    for day in range(start, end):
        for place in range(len(batches)):
            if batches[place].ordered == day:
                if day == start and order != HEURISTIC:
                    _fill(rows[place], order)
                else:
                    _order(terms, batches, futures, place, rows)
                order = int(rows[place, 0]) if day == start and order == HEURISTIC else order
                _charge_orders(_SINGLE(terms.order_cost), rows[place], profit)
        _split(terms, batches, futures, day, rows)
        if day == start and shelf == HEURISTIC:
            shelf = int(shelves[0])
        elif day == start:
            _fill(shelves, shelf)
        _sell(terms, futures.customers[day - start], rows)
        _remove(terms, batches, day, rows)
        if day >= end - futures.fade:
            _unfade_waste(terms, batches, start, day, day - (end - futures.fade), rows)
            _add(profit, summed)
    _charge_rest(terms, days, batches, start, end, rows)
    total = 0.0
    for future in range(len(profit)):
        total += summed[future] / futures.fade + profit[future]
    return total / len(profit), max(order, 0), shelf


@hot
def _fill(row: Any, units: int) -> None:
    value = _SINGLE(units)
    for future in range(len(row)):
        row[future] = value


@hot
def _add(row: Any, total: Any) -> None:
    for future in range(len(row)):
        total[future] += row[future]


@hot
def _charge_orders(cost: Any, orders: Any, profit: Any) -> None:
    for future in range(len(orders) if cost else 0):
        profit[future] -= cost if orders[future] > _NONE else _NONE


@inlined
def _level(units: Any, per_unit: Any) -> Any:
    """The nearest entry of a table."""
    return np.uint32(np.int32(min(units * per_unit + _SINGLE(0.5), _SINGLE(LEVELS - 1))))


@hot
def _order(terms: Record, batches: Records, futures: Futures, order: int, rows: Any) -> None:
    day, limited = batches[order].ordered, terms.position_limit < 2**59
    row, usable, outlives, position, out = day - futures.start, rows[-3], rows[-4], rows[-5], rows[order]
    _fill(usable, 0)
    _fill(outlives, 0)
    _fill(position, 0)
    for place in range(len(batches)):
        if batches[place].ordered < day <= batches[place].last:
            units, limits = rows[place], futures.limits[row, place]
            lost, most, sold = limits[0], limits[1], limits[2]
            for future in range(len(units)):
                usable[future] = min(max(usable[future], lost) + min(units[future], most), sold)
            if (
                batches[order].arrives <= batches[place].last
                and batches[place].arrives <= batches[order].arrives
            ):
                _add(units, outlives)
            if limited:
                _add(units, position)
    by_usable, by_left, per_unit = (
        futures.orders[row, 0],
        futures.orders[row, 1],
        _SINGLE(1 / futures.steps[row, 0]),
    )
    for future in range(len(out)):
        out[future] = max(
            by_usable[_level(usable[future], per_unit)], by_left[_level(outlives[future], per_unit)]
        )
    for future in range(len(out) if limited else 0):
        room = (terms.position_limit - int(position[future])) // terms.case_pack * terms.case_pack
        out[future] = min(out[future], _SINGLE(room)) if room >= terms.smallest_order else _NONE


@hot
def _split(terms: Record, batches: Records, futures: Futures, day: int, rows: Any) -> None:
    """Add up the stock, and find the heuristic's shelf."""
    row, shelves, stock, shown = day - futures.start, rows[-2], rows[-3], rows[-4]
    _fill(stock, 0)
    _fill(shown, min(terms.shelf_capacity, 2**40))
    for place in range(len(batches)):
        if batches[place].arrives <= day <= batches[place].last:
            _add(rows[place], stock)
            fewest, most = futures.limits[row, place, 3], futures.limits[row, place, 4]
            for future in range(len(stock) if fewest <= most else 0):
                pays = (fewest <= stock[future]) & (stock[future] <= most)
                shown[future] = min(shown[future], stock[future]) if pays else shown[future]
    table, step = futures.shelves[row], futures.steps[row, 1]
    per_unit, top = _SINGLE(1 / step), _SINGLE(step * (LEVELS - 1))
    surplus = _SINGLE(terms.shelf_holding_cost < terms.backroom_holding_cost or not terms.serves_online)
    for future in range(len(stock)):
        shelves[future] = table[_level(stock[future], per_unit)]
    fewest = _SINGLE(min(terms.shelf_minimum, terms.shelf_capacity))
    for future in range(len(stock)):
        wanted = shelves[future] + surplus * max(stock[future] - top, _NONE)
        shelves[future] = min(max(min(wanted, shown[future]), fewest), stock[future])


@hot
def _sell(terms: Record, customers: Any, rows: Any) -> None:
    """Add the day's profit, and note which units go: the first `oldest`, and `width` from `begin` on."""
    profit, shelves, stock = rows[-1], rows[-2], rows[-3]
    oldest, begin, width, crossed = rows[-4], rows[-5], rows[-6], rows[-7]
    walk_ins, newest, online = customers[0], customers[1], customers[2]
    picks, fetches = _SINGLE(terms.picks), _SINGLE(terms.fetches)
    for future in range(len(stock)):  # above 0 for units that are picked, below for those that are fetched
        one, two = walk_ins[future] - shelves[future], online[future] - (stock[future] - shelves[future])
        crossed[future] = picks * max(min(two, -one), _NONE) - fetches * max(min(one, -two), _NONE)
    store_gain, online_gain = _SINGLE(terms.store_sale - terms.cost), _SINGLE(terms.online_sale - terms.cost)
    pick_gain, fetch_gain = _SINGLE(online_gain - terms.picking_cost), _SINGLE(store_gain - terms.fetching_cost)
    on_shelf, in_backroom = _SINGLE(terms.shelf_holding_cost), _SINGLE(terms.backroom_holding_cost)
    for future in range(len(stock)):
        shelf, backroom = shelves[future], stock[future] - shelves[future]
        earned = store_gain * min(walk_ins[future], shelf) + online_gain * min(online[future], backroom)
        earned += pick_gain * max(crossed[future], _NONE) - fetch_gain * min(crossed[future], _NONE)
        profit[future] += earned - on_shelf * shelf - in_backroom * backroom
    for future in range(len(stock)):
        begin[future] = max(shelves[future] - newest[future], _NONE)
    for future in range(len(stock)):
        oldest[future] = min(walk_ins[future] - newest[future], begin[future]) + max(crossed[future], _NONE)
    for future in range(len(stock)):
        end = min(shelves[future] + online[future], stock[future]) - min(crossed[future], _NONE)
        width[future] = end - begin[future]


@hot
def _remove(terms: Record, batches: Records, day: int, rows: Any) -> None:
    """Take the sold units out of their batches, and charge for those whose last day this is."""
    profit, oldest, begin, width = rows[-1], rows[-4], rows[-5], rows[-6]
    for place in range(len(batches)):
        if batches[place].arrives <= day <= batches[place].last:
            units = rows[place]
            for future in range(len(units)):
                held, first, skipped = units[future], oldest[future], begin[future]
                front, behind = min(held, first), min(max(held - skipped, _NONE), width[future])
                units[future] = held - front - behind
                oldest[future], begin[future] = first - front, max(skipped - held, _NONE)
                width[future] -= behind
            loss = _SINGLE(terms.cost + batches[place].disposal)
            for future in range(len(units) if batches[place].last == day else 0):
                profit[future] -= loss * units[future]


@hot
def _unfade_waste(terms: Record, batches: Records, start: int, day: int, faded: int, rows: Any) -> None:
    """Undo the end-of-horizon discount, `faded` days deep, on the waste of today's stock and order."""
    summed = rows[-8]
    for place in range(len(batches)):
        if batches[place].ordered <= start and batches[place].last == day:
            units, loss = rows[place], _SINGLE(faded * (terms.cost + batches[place].disposal))
            for future in range(len(units)):
                summed[future] -= loss * units[future]


@hot
def _charge_rest(terms: Record, days: Records, batches: Records, start: int, end: int, rows: Any) -> None:
    """Charge as waste what is left of today's stock and order at the horizon, beyond mean demand."""
    profit, sold = rows[-1], rows[-3]
    _fill(profit, 0)
    _fill(sold, 0)
    for place in range(len(batches)):
        batch, units = batches[place], rows[place]
        if batch.ordered <= start and end <= batch.last:
            demand = _SINGLE(between(terms, days, end, batch.last + 1)[0])
            loss = _SINGLE(terms.cost + batch.disposal)
            for future in range(len(units)):
                selling = min(units[future], demand - sold[future])
                sold[future] += selling
                profit[future] -= loss * (units[future] - selling)
