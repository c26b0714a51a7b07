"""The kernels that Python calls for whole policies: their tables, and how stock is distributed under them.

The products here start on an order day and have no open orders or events. A policy is two flat arrays, the
order and the shelf of every state, with day n's states from offsets[n] on.
"""

import numba
import numpy as np

from omniplanner.solvers.durable.mdp.bounds import measure
from omniplanner.solvers.durable.mdp.columns import COLUMN, choices_within, list_columns, size
from omniplanner.solvers.durable.mdp.days import DAY, depth_after_order, list_days, span, tabulate
from omniplanner.solvers.durable.mdp.iteration import solve
from omniplanner.solvers.durable.mdp.projection import sell
from omniplanner.solvers.durable.mdp.records import BOUNDS, MODEL, REQUEST, RESULT
from omniplanner.solvers.durable.mdp.sweep import best_orders, next_morning, ordered_at, step
from omniplanner.solvers.formulas import OrderTerms, heuristic_order
from omniplanner.solvers.machine_code.calling import Floats, Ints, Record, Records
from omniplanner.solvers.machine_code.compiling import FLAG, FLOATS, INT, INTS, array, entry, hot, inner
from omniplanner.solvers.machine_code.lanes import WIDTH, is_set

_TABLE = array(np.int32)
_TERMS = numba.typeof(OrderTerms(0, 0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0, 0, 0, 0, 0.0))
_NEGLIGIBLE = 1e-16


@inner
def _offsets(days: Records, columns: Records, firsts: Ints) -> Ints:
    offsets = np.zeros(len(days) + 1, np.int64)
    for number in range(len(days)):
        offsets[number + 1] = offsets[number] + size(columns, firsts, depth_after_order(days[number]))
    return offsets


@entry(array(MODEL), FLOATS, array(BOUNDS), numba.float64)
def lay_out(
    models: Records, lists: Floats, all_bounds: Records, most_work: float
) -> tuple[Records, Floats, Records, Ints, Ints]:
    """One cycle's days, their tables, and the columns, firsts and offsets for these bounds.

    There are no offsets if a cycle would take more than `most_work`.
    """
    model, bounds = models[0], all_bounds[0]
    days = list_days(model, lists, span(model, lists)[1])
    tables = tabulate(model, days)
    if not measure(model, days, bounds) < most_work:
        return days, tables, np.zeros(0, COLUMN), np.zeros(0, np.int64), np.zeros(0, np.int64)
    columns, firsts = list_columns(model, bounds)
    return days, tables, columns, firsts, _offsets(days, columns, firsts)


@entry(array(MODEL), FLOATS, array(REQUEST), array(RESULT), FLAG)
def optimal_policy(
    models: Records, lists: Floats, requests: Records, results: Records, cancelled: Records
) -> tuple[Records, Records, Floats]:
    """The optimal orders and shelves, and with lead time 0 also each state's value after ordering."""
    model, all_bounds = models[0], np.zeros(1, BOUNDS)
    space = solve(model, lists, requests[0], all_bounds[0], results[0], np.zeros(0), cancelled)
    if space is None:
        return np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0)
    offsets = _offsets(space.days, space.columns, space.firsts)
    orders, shelves = np.zeros(offsets[-1], np.int32), np.zeros(offsets[-1], np.int32)
    worth = np.zeros(0 if model.longest_lead else offsets[-1])
    picks, chosen = np.zeros(len(space.ordered)), np.zeros(all_bounds[0].top + 1, np.int64)
    for number in range(len(space.days) - 1, -1, -1):
        day, at = space.days[number], offsets[number]
        step(model, all_bounds[0], space, number, picks, cancelled)
        for state in range(offsets[number + 1] - at):
            shelves[at + state] = int(picks[state])
            if len(worth):
                worth[at + state] = space.ordered[state]
        for index in range(space.firsts[day.in_transit], space.firsts[day.in_transit + day.orders]):
            column = space.columns[index]
            best_orders(model, all_bounds[0], space, day, index, chosen[: column.length])
            for stock in range(column.length):
                orders[at + column.start + stock] = chosen[stock]
    return orders, shelves, worth


@entry(_TERMS, FLOATS, FLOATS, INTS, INTS, INTS, array(np.int64, 2))
def heuristic_orders(
    terms: OrderTerms,
    mean: Records,
    variance: Records,
    stocks: Ints,
    which: Ints,
    days: Records,
    pipelines: Ints,
) -> Ints:
    """Algorithm 2 for many states: state i has stocks[i] units, and pipelines[which[i]] due on `days`."""
    orders = np.zeros(len(stocks), np.int64)
    for state in range(len(stocks)):
        orders[state] = heuristic_order(terms, mean, variance, stocks[state], days, pipelines[which[state]])
    return orders


@hot
def _sell_day(
    model: Record,
    day: Record,
    tables: Floats,
    chances: Floats,
    shelves: Records,
    target: Floats,
    by_first: Floats,
    moved: Floats,
) -> None:
    """Add the distribution of what one column leaves at night to `target`: the split's identity, transposed.

    `by_first` is the stock after one channel's sales, as if the second could then take all of it. Where it
    cannot, `moved` corrects for the shelf's units. Both are zeros before and after.
    """
    first = day.store_chances, day.store_tail, day.store_most
    second = day.online_chances, day.online_tail, day.online_most
    if model.fetches:  # then it is the store that can take all that is left
        first, second = second, first
    chances_at, tail_at, most = first
    low, high, widest = len(chances), -1, -1
    for stock in range(len(chances)):
        chance, own = chances[stock], int(shelves[stock])
        if abs(chance) < _NEGLIGIBLE:
            continue
        if model.fetches:
            own = stock if model.picks else stock - own
        sold = min(own, most)
        low, high = min(low, stock - sold), stock
        for demand in range(sold):
            by_first[np.uint64(stock - demand)] += chance * tables[np.uint64(chances_at + demand)]
        by_first[stock - sold] += chance * (tables[tail_at + sold - 1] if sold else 1.0)
        for units in range(max(0, stock - day.online_most), 0 if model.picks or model.fetches else own):
            unserved = chance * tables[day.online_tail + stock - units - 1]
            moved[units + 1] += unserved
            moved[units] -= unserved
            widest = max(widest, units + 1)
    low = sell(by_first, low, high, tables, second[0], second[1], second[2])
    sell(moved, 0, widest, tables, chances_at, tail_at, most)
    for stock in range(0 if widest >= 0 else low, high + 1):
        target[stock] += by_first[stock] + moved[stock]
        by_first[stock] = moved[stock] = 0.0


@entry(array(MODEL), array(DAY), FLOATS, array(COLUMN), INTS, INTS, _TABLE, _TABLE, FLOATS, INT, INT, FLAG)
def advance(
    models: Records,
    days: Records,
    tables: Floats,
    columns: Records,
    firsts: Ints,
    offsets: Ints,
    orders: Records,
    shelves: Records,
    chances: Floats,
    first: int,
    end: int,
    cancelled: Records,
) -> Floats:
    """The chance of each state on the morning of day `end`, from those on the morning of day `first`."""
    model = models[0]
    by_first, moved = np.zeros(columns[0].length + WIDTH), np.zeros(columns[0].length + WIDTH)
    for number in range(first, end):
        day, at = days[number], offsets[number]
        if day.orders:
            ordered = np.zeros(offsets[number + 1] - at)
            for index in range(firsts[day.in_transit], firsts[day.in_transit + 1]):
                for stock in range(columns[index].length):
                    state = columns[index].start + stock
                    choice = choices_within(model, orders[at + state]) - 1
                    ordered[ordered_at(model, day, columns, index, choice) + stock] += chances[state]
            chances = ordered
        following = np.zeros(size(columns, firsts, days[(number + 1) % len(days)].in_transit))
        depth = depth_after_order(day)
        for index in range(firsts[depth], firsts[depth + 1]):
            if is_set(cancelled):
                break
            start, stop = columns[index].start, columns[index].start + columns[index].length
            target = following[next_morning(day, columns, index) :]
            _sell_day(model, day, tables, chances[start:stop], shelves[at + start :], target, by_first, moved)
        chances = following
    return chances
