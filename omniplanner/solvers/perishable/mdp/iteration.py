"""The exact method: value iteration over the days that repeat, then a step back for each day until today."""

import numpy as np

from omniplanner.solvers.machine_code.calling import Floats, Ints, Record, Records
from omniplanner.solvers.machine_code.compiling import FLAG, FLOATS, INT, INTS, entry, inner
from omniplanner.solvers.perishable.ewa import best_order, prospects
from omniplanner.solvers.perishable.mdp import PerishableStatus
from omniplanner.solvers.perishable.mdp.day import TIMELINE, shelf_range, whole
from omniplanner.solvers.perishable.mdp.layout import choices_to, in_stock, is_ceiling, step_size, strides_of
from omniplanner.solvers.perishable.mdp.orders import before_ordering, choose_orders
from omniplanner.solvers.perishable.mdp.step import Buffers, buffers_for, step
from omniplanner.solvers.perishable.timeline import GIVEN

_SOLVED, _GAVE_UP, _PRESSED = (
    int(PerishableStatus.SOLVED),
    int(PerishableStatus.GAVE_UP),
    int(PerishableStatus.PRESSED),
)
_PATIENCE = 3  # a solve may take this many times the work that it was expected to be allowed
_TOLERANCE = 50  # in ties a day: 5e-6 × price


@entry(*TIMELINE, INTS, INTS, INT, INT, INT, FLOATS, FLAG)
def solve(
    all_terms: Records,
    days: Records,
    batches: Records,
    twins: Ints,
    least: Ints,
    anchor: int,
    cycle: int,
    whole_policy: int,
    limits: Floats,
    flag: Records,
) -> tuple[Floats, Ints, Ints, Floats, Floats, Ints, Ints]:
    """The days from `anchor` repeat every `cycle` days, so a batch shares the bound of the one in `twins`.

    No bound is below `least`. `limits` holds the most work and the most values in memory. Returns (status,
    profit a day, work, today's order, today's shelf), the bounds, their strides, and then either the values of
    today's orders and shelves or, for the `whole_policy`, the order and the shelf in every state of the cycle.
    """
    terms = all_terms[0]
    result, nothing = np.zeros(5), np.zeros(0, np.int64)
    bounds, proven = _first_bounds(terms, days, batches, twins, least)
    first = anchor if whole_policy else 0
    while True:
        work, cycle_work, room = 0.0, 0.0, 0.0
        for day in range(first, anchor + cycle):
            steps, values_kept = step_size(terms, days, batches, bounds, day)
            work, room = work + steps, max(room, values_kept)
            cycle_work += steps if day >= anchor else 0.0
        work += cycle_work * _likely_sweeps(batches, anchor, cycle)
        if work > limits[0] or room > limits[1] or result[2] > _PATIENCE * limits[0] or flag[0]:
            result[0] = _GAVE_UP
            return result, bounds, np.zeros((0, 0), np.int64), np.zeros(0), np.zeros(0), nothing, nothing
        strides = strides_of(terms, batches, bounds, anchor + cycle)
        pressed = np.zeros(len(batches), np.int64)
        buffers = buffers_for(terms, batches, bounds, strides)
        problem = (all_terms, days, batches, bounds, strides, proven, pressed, buffers)
        _settle(problem, anchor, cycle, cycle_work, _PATIENCE * limits[0], result, flag)
        # The last pass is the cycle once more, to write its tables, or the days until it starts.
        end, size = anchor + cycle if whole_policy else anchor, 0
        for day in range(anchor, end):
            size += strides[day, -1]
        orders, shelves = np.empty(size, np.int64), np.empty(size, np.int64)
        order_values, shelf_values, probe = np.zeros(0), np.zeros(0), 0
        for place in range(len(batches)):
            probe += batches[place].units * strides[0, place]
        for day in range(end - 1, first - 1, -1):
            if result[0] != _SOLVED or flag[0]:
                break
            order_values, shelf_values = _day(problem, day, probe if day == 0 else -1, result)
            size -= strides[day, -1]
            for state in range(strides[day, -1] if whole_policy else 0):
                orders[size + state], shelves[size + state] = buffers.orders[state], buffers.shelves[state]
        if result[0] == _SOLVED and not flag[0]:
            splits = 0 if whole_policy else _decide(terms, batches, strides, probe, buffers, result)
            return result, bounds, strides, order_values, shelf_values[:splits], orders, shelves
        _widen(terms, days, batches, twins, bounds, proven, pressed)


@inner
def _first_bounds(
    terms: Record, days: Records, batches: Records, twins: Ints, least: Ints
) -> tuple[Ints, Ints]:
    """Initial order bounds, a little above the heuristic's order at no stock, and which need no check."""
    bounds, proven = np.zeros(len(batches), np.int64), np.zeros(len(batches), np.int64)
    for place in range(len(batches)):
        batch, twin = batches[place], twins[place]
        if batch.ordered == GIVEN:
            bounds[place] = batch.units
        elif twin == place:
            bound = best_order(terms, prospects(terms, days, batch, terms.reach), 0.0, True)
            bound = min(
                bound, max(terms.position_limit // terms.case_pack * terms.case_pack, terms.smallest_order)
            )
            if not is_ceiling(terms, days, batch, bound):
                bound = _wider(terms, bound)
            bounds[place] = max(bound, least[place])
            proven[place] = is_ceiling(terms, days, batch, bounds[place])
        else:
            bounds[place], proven[place] = bounds[twin], proven[twin]
    return bounds, proven


@inner
def _wider(terms: Record, bound: int) -> int:
    return int(max(bound + terms.case_pack * (1 + bound // (16 * terms.case_pack)), terms.smallest_order))


@inner
def _widen(
    terms: Record, days: Records, batches: Records, twins: Ints, bounds: Ints, proven: Ints, pressed: Ints
) -> None:
    for place in range(len(batches)):
        pressed[twins[place]] |= pressed[place]
    for place in range(len(batches)):
        twin = twins[place]
        if twin != place:
            bounds[place], proven[place] = bounds[twin], proven[twin]
        elif pressed[place]:
            # Where customers take the newest, it can pay to order seldom, and then as if they did not.
            seldom = best_order(terms, prospects(terms, days, batches[place], 1.0), 0.0, True)
            bounds[place] = _wider(terms, max(bounds[place], seldom))
            proven[place] = is_ceiling(terms, days, batches[place], bounds[place])


@inner
def _likely_sweeps(batches: Records, anchor: int, cycle: int) -> float:
    """Estimated sweeps to converge: a few times the span from ordering a unit to its expiry."""
    span = 0
    for place in range(len(batches)):
        if batches[place].ordered >= anchor:
            span = max(span, batches[place].last + 1 - batches[place].ordered)
    return 1 + 4 * span / cycle


@inner
def _day(problem: Records, day: int, probe: int, result: Floats) -> tuple[Floats, Floats]:
    """Step back to the morning of `day`. Returns the values of the orders and shelves in the state `probe`."""
    all_terms, days, batches, bounds, strides, proven, pressed, buffers = problem
    terms = all_terms[0]
    shelf_values = step(terms, days[day], batches, bounds, strides, day, buffers, probe)
    order = before_ordering(terms, batches, bounds, strides, day)[0]
    if order < 0:
        return np.zeros(1), shelf_values
    order_values, at_bound = choose_orders(terms, batches, bounds, strides, day, buffers, probe)
    if at_bound and not proven[order]:
        pressed[order], result[0] = 1, _PRESSED
    return order_values, shelf_values


@inner
def _settle(
    problem: Records,
    anchor: int,
    cycle: int,
    cycle_work: float,
    most_work: float,
    result: Floats,
    flag: Records,
) -> None:
    """Relative value iteration over the cycle, until its bounds on the optimal profit meet."""
    all_terms, _, batches, bounds, strides, _, _, buffers = problem
    _, run, span = before_ordering(all_terms[0], batches, bounds, strides, anchor)
    values, size = buffers.values, strides[anchor, -1]
    before, spread, share = np.zeros(size // span * run), np.inf, 1.0
    result[0] = _SOLVED
    while result[0] == _SOLVED:
        for day in range(anchor + cycle - 1, anchor - 1, -1):
            if not flag[0]:
                _day(problem, day, whole(-1), result)
        low, high = np.inf, -np.inf
        for block in range(size // span):
            for state in range(run):
                gain = values[block * span + state] - before[block * run + state]
                low, high = min(low, gain), max(high, gain)
        result[1] = (low + high) / 2 / cycle
        result[2] += cycle_work
        # A policy that repeats itself makes the values swing, which damping ends.
        share = max(share - 0.1, 0.6) if high - low > 0.8 * spread else share
        spread = high - low
        for block in range(size // span):
            for state in range(run):
                old = before[block * run + state]
                new = old + share * (values[block * span + state] - old - low)
                values[block * span + state] = before[block * run + state] = new
        if spread <= _TOLERANCE * all_terms[0].tie * cycle:
            break
        if flag[0] or result[2] > most_work:
            result[0] = _GAVE_UP


@inner
def _decide(
    terms: Record, batches: Records, strides: Ints, state: int, buffers: Buffers, result: Floats
) -> int:
    """Write the order and the shelf in today's `state` into `result`. Returns how many shelves are allowed."""
    order, stock, placed = 0, 0, state
    for place in range(len(batches)):
        if batches[place].ordered == 0:
            order = buffers.orders[state]
            placed += strides[0, place] * (
                order if batches[place].arrives == 0 else choices_to(terms, order) - 1
            )
        stock += batches[place].units * in_stock(batches[place], 0)
    result[3], result[4] = order, buffers.shelves[placed]
    fewest, most = shelf_range(terms, stock)
    return most - fewest + 1
