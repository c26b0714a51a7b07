"""From the values of tomorrow's states to today's, with the best shelf in each.

Line the stock up from the oldest unit to the newest, and the shelf is the front of that line. Every customer
takes a unit from one end of the shelf or from the front of the backroom, and it makes no difference to what is
left who comes first. So the walk-in customers are averaged once for each state and shelf, and the online ones
then average those results. That adds the two channels' outcomes, where a plain sum would multiply them.
"""

from typing import NamedTuple

import numpy as np

from omniplanner.solvers.machine_code.calling import Floats, Ints, Record, Records
from omniplanner.solvers.machine_code.compiling import hot, inlined, inner
from omniplanner.solvers.machine_code.lanes import WIDTH, add, if_above, load, save, spread, times_plus
from omniplanner.solvers.perishable.mdp.day import above, day_profits, shelf_range, tail_of
from omniplanner.solvers.perishable.mdp.layout import choices_to, in_stock, in_transit, units_of
from omniplanner.solvers.perishable.timeline import GIVEN


class Buffers(NamedTuple):
    """What every step writes into. Allocating arrays this large anew would take longer than filling them."""

    values: Floats  # tomorrow's before a step, and today's after it
    shelves: Floats
    orders: Ints
    closing: Floats  # the value of each stock and pipeline that outlives the day
    closing_places: Ints
    after_walk_ins: Floats  # by state and shelf


class _Line(NamedTuple):
    """One state's stock, oldest first. Entry k of each array is a sum over the k oldest units."""

    places: Ints  # how far they move the state's place
    closing: Ints  # the same for its place at the close, which those that expire tonight do not move
    disposal: Floats  # what throwing those away costs


class _Outcomes(NamedTuple):
    """Where one channel's customers may lead."""

    places: Ints
    chances: Floats


@inner
def buffers_for(terms: Record, batches: Records, bounds: Ints, strides: Ints) -> Buffers:
    states = with_shelves = 1
    for day in range(len(strides)):
        top = 0
        for place in range(len(batches)):
            top += bounds[place] * in_stock(batches[place], day)
        fewest, most = shelf_range(terms, top)
        states = max(states, strides[day, -1])
        with_shelves = max(with_shelves, strides[day, -1] * (most - fewest + 1))
    size = states + WIDTH
    return Buffers(
        np.zeros(size),
        np.zeros(size),
        np.empty(size, np.int64),
        np.zeros(size),
        np.empty(size, np.int64),
        np.zeros(with_shelves + WIDTH),
    )


@inner
def step(
    terms: Record,
    today: Record,
    batches: Records,
    bounds: Ints,
    strides: Ints,
    day: int,
    buffers: Buffers,
    probe: int,
) -> Floats:
    """Write each state's value and shelf after ordering. Returns each shelf's value in state `probe`."""
    stocked, disposals, top = _close(terms, batches, bounds, strides, day, buffers)
    store = tail_of(terms, today.store_mean, today.store_variability, 1)
    online = tail_of(terms, today.online_mean, today.online_variability, 1)
    fewest, most = shelf_range(terms, top)
    newest = _newest_chances(terms.newest_first, min(most, len(store)) if 0 < terms.newest_first < 1 else 0)
    outcomes, probed = len(newest) ** 2 + len(store) + len(online) + 2, np.empty(most - fewest + 1)
    _all_states(
        terms,
        (store, online, newest, day_profits(terms, store, online, top)),
        (stocked, disposals, strides[day, -2], strides[day, -1], probe, probed),
        _Line(np.zeros(top + 1, np.int64), np.zeros(top + 1, np.int64), np.zeros(top + 1)),
        _Outcomes(np.empty(outcomes, np.int64), np.empty(outcomes)),
        buffers,
    )
    return probed


@inner
def _close(
    terms: Record, batches: Records, bounds: Ints, strides: Ints, day: int, buffers: Buffers
) -> tuple[Ints, Floats, int]:
    """Fill in `closing`. Returns a row and a disposal cost for each batch in stock, and the most units in all.

    A row has the batch's units, which start at 0, its bound, and its strides now and at the close.
    """
    places, size = buffers.closing_places, 1
    places[0] = 0
    for place in range(len(batches)):
        if batches[place].ordered == GIVEN and batches[place].arrives == day + 1:
            places[0] += batches[place].units * strides[day + 1, place]
    for place in range(len(batches) - 1, -1, -1):
        if in_transit(batches[place], day):
            for choice in range(1, choices_to(terms, bounds[place])):
                digit = units_of(terms, choice) if batches[place].arrives == day + 1 else choice
                for rest in range(size):
                    places[choice * size + rest] = places[rest] + digit * strides[day + 1, place]
            size *= choices_to(terms, bounds[place])
    stocked, disposals, count, top = np.zeros((len(batches), 4), np.int64), np.zeros(len(batches)), 0, 0
    for place in range(len(batches)):
        if in_stock(batches[place], day):
            stocked[count, 1], stocked[count, 2] = bounds[place], strides[day, place]
            if batches[place].last == day:
                disposals[count] = batches[place].disposal
            else:
                stocked[count, 3], moved = size, strides[day + 1, place]
                for state in range(size, size * (bounds[place] + 1)):
                    places[state] = places[state - size] + moved
                size *= bounds[place] + 1
            count, top = count + 1, top + bounds[place]
    closing, tomorrow = buffers.closing, buffers.values
    for state in range(size):
        closing[state] = tomorrow[places[state]]
    return stocked[:count], disposals, top


@inner
def _newest_chances(share: float, most: int) -> Floats:
    """At [n, k], the chance that k of n walk-in customers take the newest unit."""
    chances = np.zeros((most + 1, most + 1))
    chances[0, 0] = 1.0
    for count in range(most):
        for newest in range(count + 1):
            chances[count + 1, newest] += chances[count, newest] * (1 - share)
            chances[count + 1, newest + 1] += chances[count, newest] * share
    return chances


@hot
def _all_states(
    terms: Record, tables: Records, layout: Records, line: _Line, outcomes: _Outcomes, buffers: Buffers
) -> None:
    """Fill in every state in one ascending pass, which suffices since a sale leads to a lower index.

    Lanes that reach past a state's pipelines write on those of a later state, before its turn comes.
    """
    store, online, newest, profits = tables
    stocked, disposals, pipelines, size, probe, probed = layout
    values, shelves, middle, splits = buffers.values, buffers.shelves, buffers.after_walk_ins, len(probed)
    for state in range(0, size, pipelines):
        stock = _line_up(stocked, disposals, line)
        fewest, most = shelf_range(terms, stock)
        for shelf in range(fewest, most + 1):
            count, disposal = _walk_ins(terms, store, newest, line, stock, shelf, outcomes)
            source, rest = buffers.closing, profits[stock, shelf] - disposal
            if len(online) > 1:
                at = state * splits + (shelf - fewest) * pipelines
                if pipelines == 1:
                    middle[at] = _mean(source, outcomes, count, -disposal)
                else:
                    for lane in range(0, pipelines, WIDTH):
                        save(middle, at + lane, _means(source, outcomes, count, lane, -disposal))
                count = _online(terms, online, line, state, stock, shelf, splits, pipelines, outcomes)
                source, rest = middle, profits[stock, shelf]
            if state == probe:
                probed[shelf - fewest] = _mean(source, outcomes, count, rest)
            if pipelines == 1:
                value = _mean(source, outcomes, count, rest)
                if shelf == fewest or value > values[state] + 1e-3 * terms.tie:
                    values[state], shelves[state] = value, shelf
                continue
            for at in range(state, state + pipelines, WIDTH):
                means, chosen = _means(source, outcomes, count, at - state, rest), spread(float(shelf))
                if shelf > fewest:
                    best = load(values, at)
                    bar = add(best, spread(1e-3 * terms.tie))
                    chosen = if_above(means, bar, chosen, load(shelves, at))
                    means = if_above(means, bar, means, best)
                save(values, at, means)
                save(shelves, at, chosen)
        for rank in range(len(stocked)):
            stocked[rank, 0] += 1
            if stocked[rank, 0] <= stocked[rank, 1]:
                break
            stocked[rank, 0] = 0


@inlined
def _line_up(stocked: Ints, disposals: Floats, line: _Line) -> int:
    """Fill in `line`. Returns the stock."""
    stock, place, closing, disposal = 0, 0, 0, 0.0
    for rank in range(len(stocked)):
        stride, closing_stride, each = stocked[rank, 2], stocked[rank, 3], disposals[rank]
        for _ in range(stocked[rank, 0]):
            stock, place, closing, disposal = (
                stock + 1,
                place + stride,
                closing + closing_stride,
                disposal + each,
            )
            line.places[stock], line.closing[stock], line.disposal[stock] = place, closing, disposal
    return stock


@inlined
def _walk_ins(
    terms: Record, tail: Floats, newest: Floats, line: _Line, stock: int, shelf: int, outcomes: _Outcomes
) -> tuple[int, float]:
    """List where walk-in customers may leave the stock. Returns the count, and the expected disposal cost."""
    places, chances = outcomes
    closing, disposal = line.closing, line.disposal
    most = min(stock if terms.fetches else shelf, len(tail) - 1)
    # Customers have a choice while the shelf holds two dates, and if they leave something on it.
    choosy = terms.newest_first > 0 and shelf > 0 and line.places[shelf] != shelf * line.places[1]
    plain = min(shelf, most + 1) if choosy else 0
    count, previous, total, saved = -1, -1, 0.0, 0.0
    for fresh in range(plain + 1):
        if fresh == plain:  # the outcomes in which all units go from the front
            gone, spared, first, end, taken = 0, 0.0, plain, most + 1, 0
        else:
            gone, spared = closing[shelf] - closing[shelf - fresh], disposal[shelf] - disposal[shelf - fresh]
            first, end, taken = fresh, plain if terms.newest_first < 1 else fresh + 1, fresh
        mixed = fresh < plain and terms.newest_first < 1
        reached = above(tail, first - 1)
        for sold in range(first, end):
            beyond = tail[sold] if sold < most else 0.0
            chance, reached = (reached - beyond) * (newest[sold, fresh] if mixed else 1.0), beyond
            place = closing[stock] - gone - closing[sold - taken]
            saved += chance * (spared + disposal[sold - taken])
            total = total + chance if place == previous else chance  # expiring units all lead to one place
            count, previous = count + (place != previous), place
            places[count], chances[count] = place, total
    return count + 1, disposal[stock] - saved


@inlined
def _online(
    terms: Record,
    tail: Floats,
    line: _Line,
    state: int,
    stock: int,
    shelf: int,
    splits: int,
    pipelines: int,
    outcomes: _Outcomes,
) -> int:
    """The same for online customers, who lead to a state and shelf that walk-in customers have yet to see."""
    backroom, places, reached = stock - shelf, line.places, 1.0
    most = min(stock if terms.picks else backroom, len(tail) - 1)
    for sold in range(most + 1):
        picked = max(sold - backroom, 0)
        left = state - places[shelf + sold - picked] + places[shelf] - places[picked]
        beyond = tail[sold] if sold < most else 0.0
        outcomes.places[sold] = (
            left * splits + (shelf - picked - shelf_range(terms, stock - sold)[0]) * pipelines
        )
        outcomes.chances[sold], reached = reached - beyond, beyond
    return most + 1


@inlined
def _mean(values: Floats, outcomes: _Outcomes, count: int, plus: float) -> float:
    for outcome in range(count):
        plus += outcomes.chances[outcome] * values[outcomes.places[outcome]]
    return plus


@inlined
def _means(values: Floats, outcomes: _Outcomes, count: int, lane: int, plus: float) -> Records:
    """The same for as many pipelines as there are lanes, from the pipeline `lane` on."""
    total = spread(plus)
    for outcome in range(count):
        total = times_plus(
            spread(outcomes.chances[outcome]), load(values, outcomes.places[outcome] + lane), total
        )
    return total
