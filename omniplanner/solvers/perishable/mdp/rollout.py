"""The lookahead method: the order and the shelf that earn most over sampled futures.

All choices meet the same futures, so their differences are far more precise than their values.
"""

import math

import numpy as np

from omniplanner.solvers.machine_code.calling import Floats, Ints, Records
from omniplanner.solvers.machine_code.compiling import FLAG, INT, array, entry, hot
from omniplanner.solvers.perishable.mdp.day import TIMELINE, shelf_range, whole
from omniplanner.solvers.perishable.mdp.futures import futures_of
from omniplanner.solvers.perishable.mdp.layout import choices_to, units_of
from omniplanner.solvers.perishable.mdp.playing import HEURISTIC, ROWS, play

_MOST_TRIES = 60  # in one search


@entry(*TIMELINE, INT, INT, INT, INT, array(np.int64, 2), array(np.int64, 2), FLAG)
def look_ahead(
    terms: Records,
    days: Records,
    batches: Records,
    start: int,
    end: int,
    fade: int,
    count: int,
    states: Ints,
    tries: Ints,
    flag: Records,
) -> tuple[Ints, Floats]:
    """Play `count` futures from day `start` until `end`, fading over `fade` days. A state has all batches.

    Returns the best order and shelf in each state. Given `tries`, which are orders and shelves in the first
    state, it returns their values instead.
    """
    futures = futures_of(terms[0], days, batches, start, end, fade, count)
    rows = np.zeros((len(batches) + ROWS, count), np.float32)
    decisions, values = np.zeros((len(states), 2), np.int64), np.zeros(len(tries))
    for index in range(len(tries) or len(states)):
        if flag[0]:
            break
        game = (terms, days, batches, futures, states[0 if len(tries) else index], rows, flag)
        if len(tries):
            values[index] = _value(game, tries[index, 0], tries[index, 1])[0]
        else:
            decisions[index, 0], decisions[index, 1] = _decide(game)
    return decisions, values


@hot
def _value(game: Records, order: int, shelf: int) -> tuple[float, int, int]:
    terms, days, batches, futures, state, rows, _ = game
    return play(terms[0], days, batches, futures, state, order, shelf, rows)


@hot
def _decide(game: Records) -> tuple[int, int]:
    """The order first, with the heuristic's shelf, and then the shelf. Both start from the heuristic."""
    all_terms, _, batches, futures, state, _, _ = game
    terms, day = all_terms[0], futures.start
    value, order, shelf = _value(game, whole(HEURISTIC), whole(HEURISTIC))
    position, today = 0, -1
    for place in range(len(batches)):
        position += state[place]
        today = place if batches[place].ordered == day else today
    room = min(terms.position_limit - position, 2**40)
    if today >= 0 and room >= terms.smallest_order:
        last = choices_to(terms, room) - 1
        choice = max(choices_to(terms, order) - 1, 0)
        choice, value = _climb(game, whole(HEURISTIC), choice, value, whole(0), last)
        if choice > 1 and terms.order_cost > 0 and _value(game, whole(0), whole(HEURISTIC))[0] >= value:
            choice = 0
        if units_of(terms, choice) != order:
            value, order, shelf = _value(game, units_of(terms, choice), whole(HEURISTIC))
    stock = 0
    for place in range(len(batches)):
        stock += (order if place == today else state[place]) * (batches[place].arrives <= day)
    fewest, most = shelf_range(terms, stock)
    shelf, older = min(max(shelf, fewest), most), 0
    for place in range(
        len(batches) if terms.newest_first > 0 else 0
    ):  # a shelf that ends where the date changes
        if batches[place].arrives <= day and state[place] > 0:
            older += state[place]
            if fewest <= older < shelf - 1:
                tried = _value(game, order, older)[0]
                if tried > value + terms.tie:
                    value, shelf = tried, older
    return order, _climb(game, order, shelf, value, fewest, most)[0]


@hot
def _climb(game: Records, order: int, best: int, value: float, fewest: int, most: int) -> tuple[int, float]:
    """Hill-climb from `best` with shrinking steps: over the shelves after `order`, or else over the orders."""
    terms, flag = game[0][0], game[-1]
    step, way, failed = max(int(math.sqrt(best) / 2), best // 16, 1), 1, 0
    for _ in range(_MOST_TRIES):
        tried, found = min(max(best + way * step, fewest), most), -np.inf
        if tried != best and not flag[0]:
            by_order = order == HEURISTIC
            found = _value(
                game, units_of(terms, tried) if by_order else order, HEURISTIC if by_order else tried
            )[0]
        if found > value + terms.tie:
            best, value, failed = tried, found, 1  # the way back is known to be worse
        elif failed == 0:
            way, failed = -way, 1
        elif step > 1:
            step, failed = step // 2, 0
        else:
            break
    return best, value
