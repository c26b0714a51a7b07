"""One product's exact solve: relative value iteration for the long run, and then back to this morning.

A *sweep* steps the values V back through one cycle of days. The optimal profit of a cycle, the *gain*, lies
between the least and the most that any state's value rises by in a sweep, so sweeps repeat until those two
meet. Then one more pass steps back through the days with open orders and events. If the policy came near the
bounds on stock or orders, they are widened and all starts again. A season that ends has no long run: one pass
steps back from what its leftovers are worth.

Three things save sweeps: *rough* ones at the start, `follow`, and the `leap`. They only propose values. A
solve always ends on a sweep that has tried every order.
"""

import math

import numpy as np

from omniplanner.solvers.durable.mdp.bounds import first_guess, measure, widen
from omniplanner.solvers.durable.mdp.bundles import make_bundle
from omniplanner.solvers.durable.mdp.columns import choices_within, list_columns, size
from omniplanner.solvers.durable.mdp.dated import step_back
from omniplanner.solvers.durable.mdp.days import list_days, span, tabulate
from omniplanner.solvers.durable.mdp.follow import follow, make_chain, sweep_cycle
from omniplanner.solvers.durable.mdp.records import MOST_STATES_A_DAY, Status
from omniplanner.solvers.durable.mdp.shortcut import leap, pooled_demand
from omniplanner.solvers.durable.mdp.split import make_scratch
from omniplanner.solvers.durable.mdp.sweep import Space, copy
from omniplanner.solvers.machine_code.calling import Floats, Record, Records
from omniplanner.solvers.machine_code.compiling import hot, inner
from omniplanner.solvers.machine_code.lanes import WIDTH

_TOLERANCE = 2.0  # times `bounds.tie`: how far apart the bounds on the weekly profit may end
_ROUNDING = 2e-14  # times the largest value: what floats cannot resolve
_DAMP_FROM = 40  # sweeps; a chain that is still moving by then may be periodic
_DAMPING = 0.25
_ROUGH_ORDERS = 7
_ROUGH_UNTIL = 30.0  # times the cost of holding the step between two of them for a cycle
_FOLLOWING = 0.5  # the most work of following a sweep, as a share of its own
_MOST_MISSES = 4  # times that following fails to bring the values nearer, before it is given up
_DATED = 4  # a cautious count takes each dated cycle so many times
_HORIZONS = 6  # the work of all horizons that may be tried, against that of the first
_MOST_TABLE_ENTRIES = 2e6

SOLVED, TOO_LARGE, NEEDS_ROOM, CANCELLED, NOT_CONVERGED = (int(status) for status in Status)


@inner
def solve(
    model: Record,
    lists: Floats,
    request: Record,
    bounds: Record,
    result: Record,
    leftovers: Floats,
    cancelled: Records,
) -> Space | None:
    """The space with the values of today or the probe day, or None with the reason in `result.status`.

    `leftovers` is as in `value_leftovers`.
    """
    bounds.anchor, bounds.cycle = span(model, lists)
    days = list_days(model, lists, bounds.anchor + bounds.cycle)
    first_guess(model, lists, request, bounds)
    result.status = TOO_LARGE
    if bounds.top >= MOST_STATES_A_DAY or _table_entries(model, days) > _MOST_TABLE_ENTRIES:
        return None
    # Days without tables count as having no demand, and even that work is often too much.
    if _is_too_much(model, request, bounds, result, measure(model, days, bounds)):
        return None
    tables = tabulate(model, days)
    while True:
        work = measure(model, days, bounds)
        result.status = TOO_LARGE
        if _is_too_much(model, request, bounds, result, work):
            return None
        if max(bounds.states, bounds.columns) > request.room:
            result.status = NEEDS_ROOM
            return None
        columns, firsts = list_columns(model, bounds)
        length = bounds.states + WIDTH
        # fmt: off
        space = Space(days, tables, columns, firsts, make_scratch(model, bounds), make_bundle(model, bounds),
                      np.zeros(length), np.zeros(length), np.zeros(length))
        # fmt: on
        bounds.work = work
        if model.season_days:
            result.status = value_leftovers(model, bounds, space, leftovers)
        else:
            result.status = _converge(model, request, bounds, space, result, cancelled)
        if result.status != SOLVED:
            return None
        if not widen(model, request, bounds):
            if not step_back(model, bounds, space, max(request.probe, 0), result, cancelled):
                result.status = CANCELLED
                return None
            if not widen(model, request, bounds):
                result.position_bound, result.order_bound = bounds.position, bounds.order
                result.top = bounds.top
                return space
        result.widenings += 1


@hot
def _is_too_much(model: Record, request: Record, bounds: Record, result: Record, work: float) -> bool:
    """Whether a solve with so much `work` in each cycle is expected to pass its limit."""
    return bool(result.work + work * _expected_sweeps(model, bounds, result.work == 0) > request.work_limit)


@hot
def _expected_sweeps(model: Record, bounds: Record, cautious: bool) -> float:
    """Estimated sweeps to converge, weighted for the slower work with more orders in transit.

    Dated days may have to be gone through again, with wider bounds or from further off. A `cautious` count
    allows for that, since a solve that is given up has taken its time for nothing.
    """
    if model.season_days:
        return float(1 + bounds.depth)
    dated = bounds.anchor / bounds.cycle
    dated = _DATED * dated + _HORIZONS * bounds.later if cautious else dated + bounds.later
    return float(5 + bounds.depth**3 + dated)


@hot
def _table_entries(model: Record, days: Records) -> float:
    """Roughly how long the demand tables would be, before any is made."""
    spread = 25 * (model.store_variability + model.online_variability)
    entries = 0.0
    for number in range(len(days)):
        day, earlier = days[number], days[max(0, number - 7)]
        if number < 7 or day.store_mean != earlier.store_mean or day.online_mean != earlier.online_mean:
            entries += day.store_mean + day.online_mean + spread
    return entries


@hot
def value_leftovers(model: Record, bounds: Record, space: Space, leftovers: Floats) -> int:
    """The values on the morning after the season, when nothing is in transit.

    The first unit left is worth leftovers[0], the second leftovers[1], and so on along the line through the
    last two. If there are none, each is worth the product's own leftover value.
    """
    bounds.order_excess = bounds.position_excess = space.morning[0] = 0.0
    worth, last = model.leftover, len(leftovers) - 1
    for stock in range(bounds.top):
        if last > 0:
            worth = leftovers[stock] if stock <= last else worth + leftovers[last] - leftovers[last - 1]
        space.morning[stock + 1] = space.morning[stock] + worth
    return SOLVED


@inner
def _converge(
    model: Record, request: Record, bounds: Record, space: Space, result: Record, cancelled: Records
) -> int:
    """Sweep until every state's value rises by the same amount each cycle. That amount is the profit."""
    anchor = bounds.anchor
    depth = space.days[anchor].in_transit
    count = size(space.columns, space.firsts, depth)
    tail, demand = pooled_demand(model, space, anchor, len(space.days))
    _start(model, bounds, space, demand)
    chain = make_chain(model, bounds, space)
    lot = max(model.smallest_order, model.economic_order)
    slow = 0 < demand < max(1.5 * lot, 4)
    leaps = slow or (demand > 0 and bounds.top > bounds.position + demand)
    # An error in the profit adds up, over the cycles that an order lasts, to an error in the values.
    tolerance = _TOLERANCE * bounds.tie * bounds.cycle / 7 * min(1.0, demand / lot if demand else 1.0)
    before = np.zeros(count)
    pause = depth + 1  # sweeps between leaps
    sweeps = waited = setbacks = misses = 0
    closest = followed = math.inf
    # In so many sweeps an order would arrive only after the starting values, which price it at its cost.
    blind = space.days[anchor].lead // bounds.cycle
    stride = _rough_stride(model, bounds)
    while result.work < request.work_limit:
        idle = sweeps < blind and demand > 0 and bounds.shortcuts
        bounds.stride = choices_within(model, bounds.order) if idle else stride
        copy(space.morning, before, count)
        bounds.order_excess = bounds.position_excess = 0.0
        if not sweep_cycle(model, bounds, space, chain, cancelled):
            return CANCELLED
        sweeps += 1
        waited += 1
        result.sweeps += 1
        result.work += bounds.work / bounds.stride
        low, high, gain, largest = _changes(bounds, space, before)
        if bounds.stride == 1 and high - low <= tolerance + _ROUNDING * largest:
            result.weekly_profit = gain * 7 / bounds.cycle
            return SOLVED
        if not math.isfinite(high - low):
            return NOT_CONVERGED
        if len(chain.stretches) and sweeps > blind + 1 and misses < _MOST_MISSES:
            misses += high - low > 0.7 * followed
            followed = min(followed, high - low)
            most = max(1, min(int(_FOLLOWING * bounds.work / bounds.stride / chain.work), 100))
            passes = follow(model, bounds, space, chain, before, max((high - low) / 100, tolerance / 4), most)
            result.work += passes * chain.work
            waited = waited + passes if passes == most else 0
            gain = space.morning[0] - before[0]
        if stride > 1 and not idle and _rough_sweeps_end(model, bounds, sweeps, high - low):
            stride, followed = 1, math.inf
        if leaps and waited >= pause:
            # Leaps that stop helping become rarer, until plain sweeps finish the job between two of them.
            setbacks = setbacks + 1 if high - low > 0.9 * closest else 0
            closest = min(closest, high - low)
            if setbacks >= 4:
                pause, setbacks = 2 * pause, 0
            leap(model, bounds, space, tail, before, gain, slow)
            result.work += 8.0 * bounds.top * len(tail)
            waited = 0
        elif sweeps > _DAMP_FROM:
            for index in range(count):
                space.morning[index] += _DAMPING * (before[index] - space.morning[index])
        level = space.morning[bounds.floor]
        for index in range(count):
            space.morning[index] -= level
    return TOO_LARGE


@hot
def _rough_stride(model: Record, bounds: Record) -> int:
    """The spacing of the orders that the first, approximate sweeps try."""
    if bounds.depth == 0 or not bounds.shortcuts:
        return 1
    return max(1, int(bounds.order // model.case_pack / _ROUGH_ORDERS + 0.5))


@hot
def _rough_sweeps_end(model: Record, bounds: Record, sweeps: int, change: float) -> bool:
    """Whether the values change by less than the error from trying only some of the orders."""
    one_step = model.holding_cost * bounds.cycle * bounds.stride * model.case_pack
    return bool(change <= _ROUGH_UNTIL * one_step or sweeps >= 4 * bounds.depth + 4)


@hot
def _start(model: Record, bounds: Record, space: Space, demand: float) -> None:
    """Value every unit at its cost, and find the stock that can never sell."""
    shelf_sells = False
    for number in range(bounds.anchor, len(space.days)):
        shelf_sells |= space.days[number].store_most + model.picks * space.days[number].online_most > 0
    bounds.floor = 0 if shelf_sells else min(model.shelf_minimum, model.shelf_capacity, bounds.top)
    if demand == 0:
        bounds.floor = bounds.top
    if model.clears:
        bounds.floor = 0
    depth = space.days[bounds.anchor].in_transit
    for index in range(space.firsts[depth], space.firsts[depth + 1]):
        column = space.columns[index]
        for stock in range(column.length):
            space.morning[column.start + stock] = model.cost * (stock + column.units) if demand else 0.0


@hot
def _changes(bounds: Record, space: Space, before: Floats) -> tuple[float, float, float, float]:
    """The least and the most that a value rose by, the best estimate of the gain, and the largest value.

    Below the floor, never ordering may beat the others' gain, so those states only count for the least.
    """
    depth = space.days[bounds.anchor].in_transit
    low, high, largest = math.inf, -math.inf, 0.0
    for index in range(space.firsts[depth], space.firsts[depth + 1]):
        column = space.columns[index]
        lowest = column.start + bounds.floor - column.units
        for state in range(column.start, column.start + column.length):
            value = space.morning[np.uint64(state)]
            change = value - before[np.uint64(state)]
            low = change if change < low else low
            high = change if change > high and state >= lowest else high
        largest = max(largest, abs(space.morning[column.start + column.length - 1]))
    return low, high, float(space.morning[bounds.floor] - before[bounds.floor]), largest
