"""The best order in every state, once the values after ordering are known."""

import numpy as np

from omniplanner.solvers.machine_code.calling import Floats, Ints, Record, Records
from omniplanner.solvers.machine_code.compiling import hot, inner
from omniplanner.solvers.perishable.mdp.layout import choices_to, in_stock, in_transit, units_of
from omniplanner.solvers.perishable.mdp.step import Buffers


@hot
def before_ordering(
    terms: Record, batches: Records, bounds: Ints, strides: Ints, day: int
) -> tuple[int, int, int]:
    """The day's order (−1 if none), and `run` and `span`: the first `run` of every `span` states lack it."""
    for place in range(len(batches)):
        if batches[place].ordered == day:
            digits = bounds[place] + 1 if batches[place].arrives == day else choices_to(terms, bounds[place])
            return place, strides[day, place], strides[day, place] * digits
    return -1, strides[day, -1], strides[day, -1]


@inner
def choose_orders(
    terms: Record, batches: Records, bounds: Ints, strides: Ints, day: int, buffers: Buffers, probe: int
) -> tuple[Floats, bool]:
    """Give each state that lacks the day's order its best order, and the value of that.

    Returns each allowed order's value in the state `probe`, and whether any state orders up to its bound.
    """
    order, run, span = before_ordering(terms, batches, bounds, strides, day)
    values, choices, at_once = buffers.values, choices_to(terms, bounds[order]), batches[order].arrives == day
    probed, allowed, pressed = np.empty(choices), 0, False
    for block in range(0, strides[day, -1], span):
        for state in range(block, block + run):
            room = terms.position_limit
            if room < 2**59:
                room -= _position(terms, batches, bounds, strides, day, state)
            best = bar = -np.inf
            count = chosen = 0
            while count == 0 or (count < choices and units_of(terms, count) <= room):
                units = units_of(terms, count)
                value = values[state + run * (units if at_once else count)]
                value -= terms.cost * units + terms.order_cost * (count > 0)
                if value > bar:
                    bar, chosen = value + terms.tie, units
                if state == probe:
                    probed[count], allowed = value, count + 1
                best, count = max(best, value), count + 1
            values[state], buffers.orders[state] = best, chosen
            pressed |= chosen == bounds[order]
    return probed[:allowed], pressed


@hot
def _position(terms: Record, batches: Records, bounds: Ints, strides: Ints, day: int, state: int) -> int:
    """The units in stock and on order."""
    units = 0
    for place in range(len(batches)):
        batch = batches[place]
        if in_stock(batch, day):
            units += state // strides[day, place] % (bounds[place] + 1)
        elif in_transit(batch, day):
            units += units_of(terms, state // strides[day, place] % choices_to(terms, bounds[place]))
        elif batch.arrives > day:
            units += batch.units
    return units
