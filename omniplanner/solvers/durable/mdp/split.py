"""The exact solver's inner loop: the best split between shelf and backroom, for every stock level at once.

It works on one *column*, the states that have the same orders in transit. Channel 1 is the store and 2 online,
with demand d of distribution P, lost sale cost g and holding cost h. The price is p and the shipping cost u.

Let V(y) be the value of ending the day with y units, A(a) = Σ P1(d)·ΔV(a − d) and B(b) = Σ P2(d)·ΔV(b − d).
Moving a unit from the backroom to the shelf, from (a, b + 1) to (a + 1, b), gains

    P(d1 > a)·(p + g1 − B(b))  +  P(d2 > b)·(A(a) − (p − u + g2))  −  (h1 − h2)

So each stock level starts with all in the backroom, and keeps the largest running sum of these gains.
Sixteen stock levels do so side by side.

Picking at a cost k and fetching at a cost m keep that form, P(d1 > a)·S(b) + P(d2 > b)·R(a) − (h1 − h2). With
p1 = p + g1, p2 = p − u + g2 and T = P(d1 > a):

                S(b)          R(a)
    neither     p1 − B(b)     A(a) − p2
    picking     p1 − B(b)     −(p2 − k)·T − k
    fetching    m             A(a) − p2 + (p1 − m)·T
    both        m             (p1 − m − p2 + k)·T − k

With fetching, walk-in customers also buy when all is in the backroom, so the running sum starts higher.
"""

from typing import Any

import numpy as np

from omniplanner.solvers.machine_code.calling import Floats, Record
from omniplanner.solvers.machine_code.compiling import hot, inlined, inner
from omniplanner.solvers.machine_code.lanes import (
    WIDTH,
    add,
    if_above,
    largest,
    load,
    ramp,
    save,
    spread,
    subtract,
    times_plus,
)

# The scratch array opens with WIDTH zeros and WIDTH times h2 − h1. Four rows of equal length follow, each
# with zeros before it, so that lanes whose backroom is already empty gain nothing.
_END, _KEPT, _BY_SHELF, _BY_BACKROOM = 0, 1, 2, 3
_LINE = 8  # floats in a cache line. Rows start on one, since saving across two is slow
SHELF_TIE = 1e-3  # of `bounds.tie`


@inner
def on_cache_line(array: Floats) -> Floats:
    return array[-(np.int64(array.ctypes.data) // 8) % _LINE :]


@inner
def make_scratch(model: Record, bounds: Record) -> Floats:
    scratch = on_cache_line(np.zeros(_row(bounds, 4)))
    save(scratch, WIDTH, spread(model.backroom_holding_cost - model.shelf_holding_cost))
    return scratch


@hot
def _row(bounds: Record, row: int) -> int:
    return int(3 * WIDTH + row * (bounds.top // WIDTH + 5) * WIDTH)


@inlined
def _expect(scratch: Floats, end: int, count: int, tables: Floats, chances: int, most: int, out: int) -> None:
    """out[x] = E V((x − d)⁺) − V(0), for x below `count`."""
    for block in range(0, count, WIDTH):
        even = odd = spread(0.0)  # two sums, so that neither waits for the other's last step
        last = min(most, block + WIDTH - 1, count - 1)
        for demand in range(0, last, 2):
            at = end + block - demand
            even = times_plus(spread(tables[np.uint64(chances + demand)]), load(scratch, at), even)
            odd = times_plus(spread(tables[np.uint64(chances + demand + 1)]), load(scratch, at - 1), odd)
        if last % 2 == 0:
            even = times_plus(
                spread(tables[np.uint64(chances + last)]), load(scratch, end + block - last), even
            )
        save(scratch, out + block, add(even, odd))


@inlined
def _after_online(
    model: Record, bounds: Record, day: Record, tables: Floats, scratch: Floats, count: int
) -> None:
    """Fill the rows that depend on what online orders leave: its value, and S(b)."""
    end, kept, by_shelf = _row(bounds, _END), _row(bounds, _KEPT), _row(bounds, _BY_SHELF)
    _expect(scratch, end, count, tables, day.online_chances, day.online_most, kept)
    for block in range(0, count, WIDTH):
        steps = subtract(load(scratch, kept + block + 1), load(scratch, kept + block))
        gains = spread(model.fetching_cost) if model.fetches else subtract(spread(model.store_sale), steps)
        save(scratch, by_shelf + block, gains)


@inlined
def enough_shelf(model: Record, day: Record, tables: Floats, count: int, least_step: float) -> int:
    """The shelf size past which another unit cannot gain, given that no ΔV is below `least_step`."""
    dearer = model.shelf_holding_cost - model.backroom_holding_cost
    if dearer < 0:
        return count
    enough = 0
    at_stake = model.fetching_cost if model.fetches else model.store_sale - least_step
    while enough < count and tables[day.store_tail + enough] * at_stake > dearer:
        enough += 1
    return int(max(enough, model.shelf_minimum))


@inlined
def _prepare(
    model: Record,
    bounds: Record,
    day: Record,
    tables: Floats,
    scratch: Floats,
    source: Floats,
    start: int,
    count: int,
    everything: bool,
) -> tuple[int, int]:
    """Fill the scratch rows for the end-of-day values source[start : start + count].

    Returns two shelf sizes. From the first on, a unit more gains only by turning an online customer away.
    From the second on, that does not pay either.
    """
    end, kept, by_backroom = _row(bounds, _END), _row(bounds, _KEPT), _row(bounds, _BY_BACKROOM)
    online_sale = model.online_sale
    empty = spread(source[start])
    falls = levels = spread(0.0)
    for block in range(0, count, WIDTH):
        values, above = load(source, start + block), add(ramp(), spread(block + 1.0))
        save(scratch, end + block, subtract(values, empty))
        fall = subtract(values, load(source, start + block + 1))
        fall = if_above(spread(float(count)), above, fall, spread(0.0))
        falls = if_above(fall, falls, fall, falls)
        levels = if_above(spread(-online_sale), fall, above, levels)
    least_step = -largest(falls)
    precious = int(largest(levels))  # ΔV(y) exceeds an online sale only below this y

    enough = count if everything else enough_shelf(model, day, tables, count, least_step)
    if model.picks or model.fetches:
        return enough, _prepare_crossing(model, bounds, day, tables, scratch, count, enough)
    reach = 0
    if day.online_most > 0:
        reach = count if online_sale < 0 else max(enough, precious + day.store_most if precious else 0)
        reach = min(reach, count - 1, model.shelf_capacity)
        _expect(scratch, end, reach + 1, tables, day.store_chances, day.store_most, kept)
        for block in range(0, reach, WIDTH):
            steps = subtract(load(scratch, kept + block + 1), load(scratch, kept + block))
            save(scratch, by_backroom + block, subtract(steps, spread(online_sale)))
        while reach > enough and scratch[by_backroom + reach - 1] <= 0:
            reach -= 1

    _after_online(model, bounds, day, tables, scratch, count)
    return enough, max(enough, reach)


@hot
def _prepare_crossing(
    model: Record, bounds: Record, day: Record, tables: Floats, scratch: Floats, count: int, enough: int
) -> int:
    """The rest of `_prepare` where staff pick or fetch. Returns its second shelf size."""
    end, kept, by_backroom = _row(bounds, _END), _row(bounds, _KEPT), _row(bounds, _BY_BACKROOM)
    fetched_sale, picked_sale = model.store_sale - model.fetching_cost, model.online_sale - model.picking_cost
    if model.fetches:
        # What online orders leave is now worth what it brings in from walk-in customers, and after them.
        _expect(scratch, end, count, tables, day.store_chances, day.store_most, kept)
        sold = 0.0
        for units in range(1, count):
            sold += tables[day.store_tail + min(units - 1, day.store_most)]
            scratch[end + units] = scratch[kept + units] + fetched_sale * sold
    reach = 0
    weight = (fetched_sale if model.fetches else 0.0) - picked_sale
    for shelf in range(min(count - 1, model.shelf_capacity) if day.online_most > 0 else 0):
        if model.picks:
            gain = weight * tables[day.store_tail + min(shelf, day.store_most)] - model.picking_cost
        else:
            gain = scratch[end + shelf + 1] - scratch[end + shelf] - model.online_sale
        scratch[by_backroom + shelf] = gain
        reach = shelf + 1 if gain > 0 else reach

    _after_online(model, bounds, day, tables, scratch, count)
    return max(enough, reach)


@hot
def _keep(running: Any, best: Any, shelves: Any, shelf: int, tie: float) -> tuple[Any, Any]:
    """Update the running maximum. With `tie` of 0 or more, also its shelf; a tie goes to the smaller."""
    if tie < 0:
        return if_above(running, best, running, best), shelves
    bar = add(best, spread(tie))
    return if_above(running, bar, running, best), if_above(running, bar, spread(float(shelf)), shelves)


@inlined
def best_splits(
    model: Record,
    bounds: Record,
    day: Record,
    tables: Floats,
    scratch: Floats,
    source: Floats,
    start: int,
    count: int,
    target: Floats,
    at: int,
    picks: Floats,
) -> None:
    """target[at + I] = the day's best value with I units, from the end-of-day values at source[start].

    Unless `picks` is empty, it gets the best shelves in the same places.
    """
    enough, reach = _prepare(model, bounds, day, tables, scratch, source, start, count, everything=False)
    kept, by_shelf, by_backroom = _row(bounds, _KEPT), _row(bounds, _BY_SHELF), _row(bounds, _BY_BACKROOM)
    tie = bounds.tie * SHELF_TIE if len(picks) else -1.0
    store_tail, online_tail, store_most = day.store_tail, day.online_tail, day.store_most
    cheaper = spread(model.backroom_holding_cost - model.shelf_holding_cost)
    base = (
        source[start]
        - model.store_lost_sale_cost * day.store_demand
        - model.online_lost_sale_cost * day.online_demand
    )
    for block in range(0, count, WIDTH):
        sales = load(tables, day.online_sales + min(block, day.online_most))
        running = add(load(scratch, kept + block), spread(base - model.backroom_holding_cost * block))
        running = times_plus(spread(model.online_sale), sales, running)
        running = times_plus(spread(-model.backroom_holding_cost), ramp(), running)
        plenty = block - day.online_most  # with a smaller shelf, no lane's backroom can run out
        most = min(reach if reach > plenty else enough, model.shelf_capacity, block + WIDTH - 1, count - 1)
        fewest = min(model.shelf_minimum, most)
        best, shelves = running, spread(0.0)
        shelf = 0
        for stop in (fewest, most):
            best, shelves = running, spread(float(shelf))  # a shelf below the minimum does not count
            while shelf < min(stop, plenty, store_most):
                wanted = spread(tables[np.uint64(store_tail + shelf)])
                shelf += 1
                running = add(running, times_plus(wanted, load(scratch, by_shelf + block - shelf), cheaper))
                best, shelves = _keep(running, best, shelves, shelf, tie)
            if shelf < min(stop, plenty):  # both parts are past any demand: only the holding costs differ
                running = times_plus(spread(float(min(stop, plenty) - shelf)), cheaper, running)
                shelf = min(stop, plenty)
                best, shelves = _keep(running, best, shelves, shelf, tie)
            while shelf < stop:
                wanted = spread(tables[np.uint64(store_tail + min(shelf, store_most))])
                spared = spread(scratch[np.uint64(by_backroom + shelf)])
                shelf += 1
                backroom = block - shelf
                gain = load(scratch, WIDTH + min(backroom, 0))
                gain = times_plus(wanted, load(scratch, by_shelf + backroom), gain)
                running = add(running, times_plus(spared, load(tables, online_tail + backroom), gain))
                best, shelves = _keep(running, best, shelves, shelf, tie)
        save(target, at + block, best)
        if len(picks):
            stock = add(ramp(), spread(float(block)))
            save(picks, at + block, if_above(shelves, stock, stock, shelves))


@inner
def shelf_gains(
    model: Record, bounds: Record, day: Record, tables: Floats, source: Floats, start: int, stock: int
) -> Floats:
    """The value of each allowed shelf for one stock level, from the smallest, against an empty shelf."""
    scratch = make_scratch(model, bounds)
    _prepare(model, bounds, day, tables, scratch, source, start, stock + 1, everything=True)
    by_shelf, by_backroom = _row(bounds, _BY_SHELF), _row(bounds, _BY_BACKROOM)
    most = min(stock, model.shelf_capacity)
    gains = np.zeros(most + 1)
    for shelf in range(most):
        backroom = stock - shelf - 1
        gain = tables[day.store_tail + min(shelf, day.store_most)] * scratch[by_shelf + backroom]
        gain += tables[day.online_tail + min(backroom, day.online_most)] * scratch[by_backroom + shelf]
        gains[shelf + 1] = gains[shelf] + gain + model.backroom_holding_cost - model.shelf_holding_cost
    return gains[min(model.shelf_minimum, most) :]


@hot
def best_shelf(model: Record, bounds: Record, gains: Floats, stock: int) -> int:
    return int(
        min(model.shelf_minimum, model.shelf_capacity, stock) + first_best(gains, bounds.tie * SHELF_TIE)
    )


@hot
def first_best(values: Floats, tie: float) -> int:
    """The first choice that is within `tie` of the best."""
    best = values[0]
    for index in range(len(values)):
        best = max(best, values[index])
    choice = 0
    while values[choice] < best - tie:
        choice += 1
    return choice
