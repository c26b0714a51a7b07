"""The Bellman step: every state's value on one day, from the values on the next.

A day is undone in reverse. The best split gives the value of each state once the day's order is placed, and the
best order then gives its value in the morning. A *sweep* is such steps over several days, from the last to the
first. Values lie in *columns*: one for each combination of orders in transit, with an entry for each stock
level.
"""

from typing import NamedTuple

import numpy as np

from omniplanner.solvers.durable.mdp.columns import choices_within, order_of, size
from omniplanner.solvers.durable.mdp.days import depth_after_order
from omniplanner.solvers.durable.mdp.split import best_splits, first_best
from omniplanner.solvers.machine_code.calling import Floats, Ints, Record, Records
from omniplanner.solvers.machine_code.compiling import hot, inlined, inner
from omniplanner.solvers.machine_code.lanes import is_set


class Space(NamedTuple):
    """One product's days, states and values during a solve. `iteration.solve` makes it, and sweeps fill it."""

    days: Records
    tables: Floats
    columns: Records
    firsts: Ints
    scratch: Floats
    morning: Floats  # the values on the day last stepped to, after its deliveries and before its order
    ordered: Floats  # the values on that day after its order
    tomorrow: Floats  # a copy of `morning` on the day after the one that a sweep ends on


@hot
def copy(source: Floats, target: Floats, count: int) -> None:
    for index in range(count):
        target[np.uint64(index)] = source[np.uint64(index)]


@hot
def next_morning(day: Record, columns: Records, index: int) -> int:
    """Where the state that ends `day` with no stock in column `index` lies among the next morning's."""
    arriving = day.arriving
    for _ in range(day.delivers):
        arriving += columns[index].oldest
        index = int(columns[index].rest)
    return int(columns[index].start + arriving)


@inlined
def step(model: Record, bounds: Record, space: Space, number: int, picks: Floats, cancelled: Records) -> bool:
    """Turn `space.morning` from the next day's values into this day's. False if cancelled."""
    day, columns, firsts = space.days[number], space.columns, space.firsts
    may_order = day.orders and number >= model.first
    placed = day.placed + (may_order and day.lead > 0)
    depth = depth_after_order(day)
    if number >= bounds.anchor:
        placed = depth
    first = firsts[depth]
    # Before the anchor, only the first columns can be reached: those whose orders before today are 0.
    for index in range(first, first + firsts[placed + 1] - firsts[placed]):
        column = columns[index]
        count = column.length - day.remaining
        if is_set(cancelled):
            return False
        if count > 0:
            start = next_morning(day, columns, index)
            # fmt: off
            best_splits(model, bounds, day, space.tables, space.scratch, space.morning, start, count,
                        space.ordered, column.start, picks)
            # fmt: on
    if day.orders:
        placed = day.in_transit if number >= bounds.anchor else day.placed
        first = firsts[day.in_transit]
        for index in range(first, first + firsts[placed + 1] - firsts[placed]):
            _best_orders(model, bounds, day, columns, index, space.ordered, space.morning, may_order)
    else:
        copy(space.ordered, space.morning, size(columns, firsts, placed))
    return True


@hot
def sweep(model: Record, bounds: Record, space: Space, first: int, end: int, cancelled: Records) -> bool:
    """Step from the morning of day `end` back to that of day `first`. False if cancelled."""
    for number in range(end - 1, first - 1, -1):
        if number == 0:
            copy(space.morning, space.tomorrow, bounds.states)
        if not step(model, bounds, space, number, space.scratch[:0], cancelled):
            return False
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
        for choice in range(1, choices):
            order = order_of(model, choice)
            after = ordered[ordered_at(model, day, columns, index, choice) :]
            cost = model.cost * order + model.order_cost
            count = room - order + 1
            last = order + model.pack > largest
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
