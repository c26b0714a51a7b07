"""The *leap*: a step of policy iteration on a simpler chain, which speeds value iteration up for slow sellers.

A sweep of value iteration looks one cycle further ahead, so stock that lasts a year takes hundreds to value.
That slow part depends almost only on the position x, stock plus orders, which each cycle becomes
(x + q(x) − demand)⁺. Solving δ + g = r + Pδ on that chain, for the last sweep's change r, tells where the
values are heading. It only proposes values: the sweeps alone decide when they are right.
"""

import math

import numpy as np

from omniplanner.solvers.durable.mdp.sweep import Space, best_orders
from omniplanner.solvers.formulas import demand_tail
from omniplanner.solvers.machine_code.calling import Floats, Ints, Record
from omniplanner.solvers.machine_code.compiling import hot, inner

_PASSES = 6


@inner
def pooled_demand(model: Record, space: Space, first: int, end: int) -> tuple[Floats, float]:
    """P(d > k) for what ample stock sells from day `first` until day `end`, and its mean."""
    mean = variance = 0.0
    for number in range(first, end):
        day = space.days[number]
        store = 0.0
        for shelf in range(min(day.store_most, model.store_limit)):
            store += space.tables[day.store_tail + shelf]
        mean += store + day.online_demand
        variance += store * model.store_variability + day.online_demand * model.online_variability
    tail = demand_tail(mean, max(1.0, variance / mean) if mean else 1.0, 2.0, 1e-4 * min(mean, 1.0))
    chances = np.zeros(len(tail))
    for count in range(len(tail)):
        chances[count] = tail[count]
    return chances, mean


@hot
def _ahead(tail: Floats, values: Floats, position: int, skip_same: bool) -> float:
    """E values[(position − d)⁺], without the term for d = 0 if `skip_same`."""
    most = min(position, len(tail) - 1)
    total = tail[most] * values[0]
    for demand in range(
        most, 0, -1
    ):  # the value that `_climb` has just written comes last, to wait less for it
        total += (tail[np.uint64(demand - 1)] - tail[np.uint64(demand)]) * values[np.uint64(position - demand)]
    return float(total if skip_same else total + (1 - tail[0]) * values[position])


@hot
def _climb(
    tail: Floats, lasts: float, orders: Ints, change: Floats, gain: float, values: Floats, first: int, end: int
) -> None:
    """One Gauss-Seidel pass upwards. Stock only falls between orders, so it covers a whole order's life.

    `lasts` is the chance that demand outlasts a cycle.
    """
    moves = 1 - lasts + lasts * tail[0]
    for position in range(first, end):
        order = orders[position] if position < len(orders) else 0
        if order:
            values[position] = change[position] - gain + lasts * _ahead(tail, values, position + order, False)
        elif position:
            values[position] = (change[position] - gain + lasts * _ahead(tail, values, position, True)) / moves


@inner
def leap(
    model: Record, bounds: Record, space: Space, tail: Floats, before: Floats, gain: float, recurrent: bool
) -> None:
    """Extrapolate `space.morning` towards its fixed point, given the values `before` the last sweep.

    Unless `recurrent`, only the stock above the position bound moves, and `gain` is taken as right.
    """
    day, floor = space.days[bounds.anchor], bounds.floor
    first, lasts = space.firsts[day.in_transit], math.exp(math.log(model.survival) * bounds.cycle)
    change = np.zeros(bounds.top + 1 - floor)
    heading = np.zeros(len(change))
    for position in range(len(change)):
        change[position] = space.morning[floor + position] - before[floor + position]
    low = max(1, bounds.position + 1 - floor)
    orders = np.zeros(floor + low, np.int64)
    if recurrent:
        best_orders(model, bounds, space, day, first, orders)
        orders = orders[floor:]
        gain = _recurrent_part(tail, lasts, orders, change, heading)
    else:
        orders = orders[floor:]
        for position in range(low):
            heading[position] = change[position] - gain
    _climb(tail, lasts, orders, change, gain, heading, low, len(change))
    if model.clears:
        _keep_cleared(space.morning, before, heading)
    for index in range(first, space.firsts[day.in_transit + 1]):
        column = space.columns[index]
        for stock in range(column.length):
            position = max(0, stock + column.units - floor)
            space.morning[column.start + stock] += heading[position] - change[position] + gain


@hot
def _keep_cleared(values: Floats, before: Floats, heading: Floats) -> None:
    """Let no unit head below its clearing price, and leave there those that the last sweep cleared."""
    for position in range(1, len(heading)):
        cleared = heading[position - 1] + before[position - 1] - before[position]
        if heading[position] < cleared or values[position] <= values[position - 1]:
            heading[position] = cleared


@inner
def _recurrent_part(tail: Floats, lasts: float, orders: Ints, change: Floats, heading: Floats) -> float:
    """Solve the chain within the position bound, and return its gain: an order's worth over its time."""
    low = len(orders)
    if orders[0] == 0:  # the stock runs out for good
        _climb(tail, lasts, orders, change, change[0], heading, 0, low)
        return float(change[0])
    ones, time = np.ones(low), np.zeros(low)
    gain = change[0]
    for _ in range(_PASSES):
        worth, elapsed = heading[low - 1], time[low - 1]
        _climb(tail, lasts, orders, change, change[0], heading, 0, low)
        _climb(tail, lasts, orders, ones, 0.0, time, 0, low)
        gain = (heading[low - 1] - worth) / (time[low - 1] - elapsed)
    worth, elapsed = heading[0], time[0]
    for position in range(low):
        heading[position] -= worth + gain * (time[position] - elapsed)
    return float(gain + change[0] + (1 - lasts) * (worth - gain * elapsed))
