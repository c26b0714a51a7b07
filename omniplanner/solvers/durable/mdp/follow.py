"""*Following* a sweep: cheap guesses at what the next sweeps would change, which save most of them.

A sweep tries every order and split. But once the best orders stay the same, each sweep only passes the last
one's change back through the cycle: a state's next change is the mean of the last over the states that it leads
to. With the orders kept and both channels selling from one pool, that takes a small part of the work. It is
modified policy iteration on a chain that is nearly right, and only proposes values: the sweeps alone decide
when they are right.

The cycle is cut into *stretches* of days, at each order and each delivery.
"""

import math
from typing import NamedTuple

import numpy as np

from omniplanner.solvers.durable.mdp.columns import choices_within, order_of, size
from omniplanner.solvers.durable.mdp.shortcut import pooled_demand
from omniplanner.solvers.durable.mdp.sweep import Space, next_morning, ordered_at, sweep
from omniplanner.solvers.machine_code.calling import Floats, Record, Records, record
from omniplanner.solvers.machine_code.compiling import hot, inner
from omniplanner.solvers.machine_code.lanes import WIDTH, load, spread, times_plus, total

STRETCH = record(
    "",
    "first end "  # its days
    "states "  # on its first morning
    "most "  # the largest demand over them
    "chances tail "  # places in `Chain.tables`. The chances run from the largest demand down
    "choices",  # the place in `Chain.choices`
)

_STEPS_A_STATE = 100  # in multiply-adds
_MOST_SHARE = 0.25  # of a sweep's work, that one pass may take


class Chain(NamedTuple):
    """The Markov chain of one cycle under the last sweep's orders. Empty where following would not pay."""

    stretches: Records
    tables: Floats
    choices: Floats  # the best order of each state on each order day
    changes: Floats  # two rows of values, for the end and the start of a stretch
    work: float  # of one pass through the cycle


@inner
def make_chain(model: Record, bounds: Record, space: Space) -> Chain:
    stretches = np.zeros(bounds.cycle, STRETCH)
    count = choices = longest = 0
    work = 0.0
    for number in range(bounds.anchor, len(space.days)):
        day = space.days[number]
        if day.orders or space.days[number - 1].delivers:
            states = size(space.columns, space.firsts, day.in_transit)
            stretches[count].first, stretches[count].choices, stretches[count].states = number, choices, states
            count, choices, longest = count + 1, choices + states * day.orders, max(longest, states)
            work += states * _STEPS_A_STATE
        stretches[count - 1].end = number + 1
    if work > _MOST_SHARE * bounds.work or bounds.floor or not bounds.shortcuts:
        return Chain(stretches[:0], np.zeros(0), np.zeros(0), np.zeros(0), 0.0)
    tables = np.zeros(0)
    for stretch in stretches[:count]:
        tail = pooled_demand(model, space, stretch.first, stretch.end)[0]
        stretch.most, stretch.chances = len(tail) - 1, len(tables)
        stretch.tail = stretch.chances + len(tail) + WIDTH
        longer = np.zeros(stretch.tail + len(tail))
        for index in range(len(tables)):
            longer[index] = tables[index]
        tables = longer
        for units in range(len(tail)):
            tables[stretch.chances + stretch.most - units] = (tail[units - 1] if units else 1.0) - tail[units]
            tables[stretch.tail + units] = tail[units]
        work += stretch.states * min(stretch.most, bounds.position / 2)
    return Chain(stretches[:count], tables, np.zeros(choices), np.zeros(2 * (longest + WIDTH)), work)


@hot
def sweep_cycle(model: Record, bounds: Record, space: Space, chain: Chain, cancelled: Records) -> bool:
    """One sweep, which leaves its best orders in `chain`. False if cancelled."""
    end = len(space.days)
    for number in range(len(chain.stretches) - 1, -1, -1):
        stretch = chain.stretches[number]
        if not sweep(model, bounds, space, stretch.first, end, cancelled):
            return False
        end = stretch.first
        if number and space.days[end].orders:
            _note_orders(model, bounds, space, space.days[end], chain.choices[stretch.choices :])
    return sweep(model, bounds, space, bounds.anchor, end, cancelled)


@hot
def _note_orders(model: Record, bounds: Record, space: Space, day: Record, choices: Floats) -> None:
    """Record each state's best order on the day that was last stepped to."""
    for index in range(space.firsts[day.in_transit], space.firsts[day.in_transit + 1]):
        column = space.columns[index]
        best, chosen = space.morning[column.start :], choices[column.start :]
        for stock in range(column.length):
            chosen[stock] = 0.0
        room = bounds.position - column.units
        for choice in range(bounds.stride, choices_within(model, min(bounds.order, room)), bounds.stride):
            order = order_of(model, choice)
            after = space.ordered[ordered_at(model, day, space.columns, index, choice) :]
            cost = model.cost * order + model.order_cost
            for stock in range(room - order + 1):
                chosen[stock] = choice if after[stock] - cost >= best[stock] else chosen[stock]


@hot
def follow(
    model: Record, bounds: Record, space: Space, chain: Chain, before: Floats, near: float, most: int
) -> int:
    """Add further changes to `space.morning` until their span is below `near`, and return how many.

    `before` holds the values before the last change, both at the start and at the end.
    """
    _note_orders(model, bounds, space, space.days[bounds.anchor], chain.choices)
    half = len(chain.changes) // 2
    change, spare = chain.changes[:half], chain.changes[half:]
    for state in range(len(before)):
        change[state] = space.morning[state] - before[state]
    passes, low, high = 0, -math.inf, math.inf
    while passes < most and high - low > near:
        for number in range(len(chain.stretches) - 1, -1, -1):
            _pass_back(model, space, chain, chain.stretches[number], change, spare)
            change, spare = spare, change
        passes, low, high = passes + 1, math.inf, -math.inf
        for state in range(len(before)):
            before[state] = space.morning[state]
            space.morning[state] += change[state]
            low = change[state] if change[state] < low else low
            high = change[state] if change[state] > high else high
    return passes


@hot
def _pass_back(
    model: Record, space: Space, chain: Chain, stretch: Record, source: Floats, target: Floats
) -> None:
    """The expectation of `source` at the end of the stretch, for each state at its start."""
    day, last, most = space.days[stretch.first], space.days[stretch.end - 1], stretch.most
    columns, tables, choices = space.columns, chain.tables, chain.choices[stretch.choices :]
    lasts = math.exp(math.log(model.survival) * (stretch.end - stretch.first))
    for index in range(space.firsts[day.in_transit], space.firsts[day.in_transit + 1]):
        column = columns[index]
        known = empty = -1
        for stock in range(column.length):
            state = np.uint64(column.start + stock)
            choice = int(choices[state]) if day.orders else 0
            if choice != known:
                known, empty = (
                    choice,
                    next_morning(last, columns, column.children + choice if day.lead else index),
                )
            units = stock if day.lead else stock + order_of(model, choice)
            sums = spread(0.0)
            for left in range(max(0, units - most), units + 1, WIDTH):
                chances = load(tables, stretch.chances + most - units + left)
                sums = times_plus(chances, load(source, empty + left), sums)
            short = tables[np.uint64(stretch.tail + min(units, most))]
            target[state] = lasts * (total(sums) + short * source[np.uint64(empty)])
