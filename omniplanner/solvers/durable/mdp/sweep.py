"""The Bellman step: every state's value on one day, from the values on the next.

A day is undone in reverse. The best split gives the value of each state once the day's order is placed, and the
best order then gives its value in the morning. A *sweep* is such steps over several days, from the last to the
first. Values lie in *columns*: one for each combination of orders in transit, with an entry for each stock
level.
"""

import math
from typing import NamedTuple

import numpy as np

from omniplanner.solvers.durable.mdp.bundles import (
    bundles_pay,
    clear_and_discount_lanes,
    empty_lanes,
    fill_lane,
    split_bundle,
)
from omniplanner.solvers.durable.mdp.columns import choices_within, order_of, size
from omniplanner.solvers.durable.mdp.days import depth_after_order
from omniplanner.solvers.durable.mdp.split import best_splits, first_best
from omniplanner.solvers.machine_code.calling import Floats, Ints, Record, Records
from omniplanner.solvers.machine_code.compiling import hot, inlined, inner
from omniplanner.solvers.machine_code.lanes import WIDTH, is_set


class Space(NamedTuple):
    """One product's days, states and values during a solve. `iteration.solve` makes it, and sweeps fill it."""

    days: Records
    tables: Floats
    columns: Records
    firsts: Ints
    scratch: Floats
    bundle: Floats  # empty where bundles do not pay
    morning: Floats  # the values on the day last stepped to, after its deliveries and before its order
    ordered: Floats  # the values on that day after its order
    tomorrow: Floats  # a copy of `morning` on the day after the one that a sweep ends on


@hot
def copy(source: Floats, target: Floats, count: int) -> None:
    for index in range(count):
        target[np.uint64(index)] = source[np.uint64(index)]


@hot
def next_morning(day: Record, columns: Records, index: int) -> int:
    """The index, among the next morning's states, of column `index` with no stock left on `day`."""
    arriving = day.arriving
    for _ in range(day.delivers):
        arriving += columns[index].oldest
        index = int(columns[index].rest)
    return int(columns[index].start + arriving)


@hot
def _placed(model: Record, bounds: Record, day: Record, number: int) -> int:
    """The number of orders in transit that can be above 0 once the day's order is placed.

    Before the anchor, only the first columns can be reached: those whose orders before today are 0.
    """
    if number >= bounds.anchor:
        return depth_after_order(day)
    return int(day.placed + (number >= model.first and day.lead > 0))


@inlined
def step(model: Record, bounds: Record, space: Space, number: int, picks: Floats, cancelled: Records) -> bool:
    """Turn `space.morning` from the next day's values into this day's. False if cancelled."""
    day, columns, firsts = space.days[number], space.columns, space.firsts
    placed, first = _placed(model, bounds, day, number), firsts[depth_after_order(day)]
    for index in range(first, first + firsts[placed + 1] - firsts[placed]):
        column = columns[index]
        count = column.length - day.remaining
        if is_set(cancelled):
            return False
        if count > 0 and (bounds.stride == 1 or column.choice % bounds.stride == 0):
            start = next_morning(day, columns, index)
            # fmt: off
            best_splits(model, bounds, day, space.tables, space.scratch, space.morning, start, count,
                        space.ordered, column.start, picks)
            # fmt: on
            if model.clears:
                _clear_and_discount(space.ordered, column.start, count, model.survival)
    _undo_order(model, bounds, space, number)
    return True


@hot
def _clear_and_discount(values: Floats, start: int, count: int, survival: float) -> None:
    """Let each stock level of a column be cleared down to any lower one, and allow for the end of demand."""
    best = values[start]
    for state in range(start, start + count):
        value = values[np.uint64(state)]
        best = value if value > best else best
        values[np.uint64(state)] = survival * best


@hot
def _step_in_bundles(
    model: Record, bounds: Record, space: Space, start: int, last: int, cancelled: Records
) -> bool:
    """As `step`, from day `last` back to day `start`, between which nothing is ordered or arrives."""
    days, columns, firsts, bundle = space.days, space.columns, space.firsts, space.bundle
    day = days[last]
    placed, depth = _placed(model, bounds, day, last), depth_after_order(day)
    reached = firsts[depth] + firsts[placed + 1] - firsts[placed]
    rank = firsts[depth]
    while not is_set(cancelled):
        lanes = longest = 0
        while lanes < WIDTH and rank < firsts[depth + 1]:
            index = columns[rank].ranked
            count = columns[index].length - day.remaining
            rank += 1
            if (
                index < reached
                and count > 0
                and (bounds.stride == 1 or columns[index].choice % bounds.stride == 0)
            ):
                bundle[lanes], longest = index, max(longest, count)
                fill_lane(
                    model, bundle, lanes, space.morning, next_morning(day, columns, index), count, longest
                )
                lanes += 1
        if not lanes:
            _undo_order(model, bounds, space, start)
            return True
        for lane in range(lanes, WIDTH):
            fill_lane(model, bundle, lane, space.morning, 0, 0, longest)
        for number in range(last, start - 1, -1):
            if number == 0 < last:
                empty_lanes(bundle, lanes, columns, day.remaining, space.tomorrow)
            split_bundle(model, bounds, days[number], space.tables, bundle, longest)
            if model.clears:
                clear_and_discount_lanes(bundle, longest, model.survival)
        empty_lanes(bundle, lanes, columns, day.remaining, space.ordered)
    return False


@hot
def _undo_order(model: Record, bounds: Record, space: Space, number: int) -> None:
    """Turn the values after ordering, `space.ordered`, into those before it, `space.morning`."""
    day, columns, firsts = space.days[number], space.columns, space.firsts
    if not day.orders:
        copy(space.ordered, space.morning, size(columns, firsts, _placed(model, bounds, day, number)))
        return
    placed = day.in_transit if number >= bounds.anchor else day.placed
    first = firsts[day.in_transit]
    for index in range(first, first + firsts[placed + 1] - firsts[placed]):
        _best_orders(model, bounds, day, columns, index, space.ordered, space.morning, number >= model.first)


@hot
def sweep(model: Record, bounds: Record, space: Space, first: int, end: int, cancelled: Records) -> bool:
    """Step from the morning of day `end` back to that of day `first`. False if cancelled."""
    days, firsts = space.days, space.firsts
    while end > first:
        start = last = end - 1
        if last == 0:
            copy(space.morning, space.tomorrow, bounds.states)
        placed = _placed(model, bounds, days[last], last)
        states, columns = size(space.columns, firsts, placed), firsts[placed + 1] - firsts[placed]
        if len(space.bundle) and bundles_pay(model, bounds, states / bounds.stride, columns / bounds.stride):
            while start > first and not (
                days[start].orders or days[start - 1].delivers or days[start - 1].arriving
            ):
                start -= 1
            if not _step_in_bundles(model, bounds, space, start, last, cancelled):
                return False
        elif not step(model, bounds, space, last, space.scratch[:0], cancelled):
            return False
        end = start
    return True


@hot
def ordered_at(model: Record, day: Record, columns: Records, index: int, choice: int) -> int:
    """Where the state with no stock in column `index` lies once the `choice`-th order is placed."""
    if day.lead == 0:
        return order_of(model, choice)
    return int(columns[columns[index].children + choice].start)


@hot
def _best_orders(
    model: Record,
    bounds: Record,
    day: Record,
    columns: Records,
    index: int,
    ordered: Floats,
    morning: Floats,
    may_order: bool,
) -> None:
    """The best order's value for each stock level of one column.

    Orders at the edge of a bound are tried last, and `bounds` keeps the most that they add.
    """
    column = columns[index]
    best = morning[column.start :]
    copy(ordered[ordered_at(model, day, columns, index, 0) :], best, column.length - day.remaining)
    room = bounds.position - column.units - day.remaining
    capped = bounds.position == model.position_limit
    largest = bounds.order if capped else min(bounds.order, bounds.position - day.remaining)
    choices = choices_within(model, min(bounds.order, room)) if may_order else 1
    for edge in range(2):
        for choice in range(bounds.stride, choices, bounds.stride):
            order = order_of(model, choice)
            after = ordered[ordered_at(model, day, columns, index, choice) :]
            cost = model.cost * order + model.order_cost
            count = room - order + 1
            last = order + model.case_pack > largest
            clear = 0 if last else max(0, count if capped else count - bounds.margin)
            if not edge:
                for stock in range(clear):
                    value = after[stock] - cost
                    best[stock] = value if value > best[stock] else best[stock]
                continue
            excess = 0.0
            for stock in range(clear, count):
                value = after[stock] - cost
                if value > best[stock]:
                    excess = max(excess, value - best[stock])
                    best[stock] = value
            if last:
                bounds.order_excess = max(bounds.order_excess, excess)
            else:
                bounds.position_excess = max(bounds.position_excess, excess)


@hot
def order_values(
    model: Record, bounds: Record, space: Space, day: Record, index: int, stock: int, values: Floats
) -> int:
    """Write the value of each allowed order for one state, and return how many there are."""
    columns = space.columns
    room = bounds.position - columns[index].units - day.remaining - stock
    choices = choices_within(model, min(bounds.order, room))
    for choice in range(choices):
        if bounds.stride > 1 and choice % bounds.stride:
            values[choice] = -math.inf
            continue
        cost = model.cost * order_of(model, choice) + (model.order_cost if choice else 0.0)
        values[choice] = space.ordered[ordered_at(model, day, columns, index, choice) + stock] - cost
    return choices


@inner
def best_orders(model: Record, bounds: Record, space: Space, day: Record, index: int, out: Ints) -> None:
    """The best order, the smallest of equally good ones, for the first len(out) stock levels of a column."""
    values = np.zeros(choices_within(model, min(bounds.order, bounds.position)))
    for stock in range(len(out)):
        choices = order_values(model, bounds, space, day, index, stock, values)
        out[stock] = order_of(model, first_best(values[:choices], bounds.tie))
