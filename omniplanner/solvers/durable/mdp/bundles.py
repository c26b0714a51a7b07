"""The best splits of `split`, for days with many columns: sixteen columns side by side, as a *bundle*.

There each lane is a stock level of one column, and here it is a column. So every load is aligned, no lane runs
past the shelf that its stock allows, and a bundle stays in the processor's cache from one order or delivery
to the next. That is up to three times as quick. It gives values only, and only where nobody picks or fetches.
"""

import numpy as np

from omniplanner.solvers.durable.mdp.split import enough_shelf, on_cache_line
from omniplanner.solvers.machine_code.calling import Floats, Record, Records
from omniplanner.solvers.machine_code.compiling import hot, inlined, inner
from omniplanner.solvers.machine_code.lanes import (
    WIDTH,
    add,
    if_above,
    largest,
    load,
    save,
    spread,
    subtract,
    times_plus,
)

# A bundle opens with each lane's column. Four rows follow, with WIDTH values for each stock level.
_VALUES = WIDTH
_KEPT, _BY_SHELF, _BY_BACKROOM = 1, 2, 3
_FEWEST_LANES = 7  # that the columns must fill, counted at the longest one's length
_LONGEST = 4096  # stock levels: 2 MB


@hot
def bundles_pay(model: Record, bounds: Record, states: float, columns: float) -> bool:
    """Whether vectorising across this many columns is faster than stepping them one by one."""
    possible = bounds.shortcuts and not (model.picks or model.fetches) and bounds.top < _LONGEST
    return bool(possible and columns >= 4 and states + WIDTH * columns >= _FEWEST_LANES * (bounds.top + 1))


@inner
def make_bundle(model: Record, bounds: Record) -> Floats:
    if not bundles_pay(model, bounds, float(bounds.states), float(bounds.columns)):
        return np.zeros(0)
    return on_cache_line(np.zeros(_row(bounds, 4) + WIDTH))


@hot
def _row(bounds: Record, row: int) -> int:
    return int(_VALUES + row * (bounds.top + 3) * WIDTH)


@inlined
def fill_lane(
    model: Record, bundle: Floats, lane: int, source: Floats, start: int, count: int, longest: int
) -> None:
    """Copy `count` values in. Those past them are never used, but should not widen the search."""
    value = 0.0
    for stock in range(count):
        value = bundle[np.uint64(_VALUES + WIDTH * stock + lane)] = source[np.uint64(start + stock)]
    for stock in range(count, longest):
        bundle[np.uint64(_VALUES + WIDTH * stock + lane)] = value + model.cost * (stock + 1 - count)


@hot
def empty_lanes(bundle: Floats, lanes: int, columns: Records, remaining: int, target: Floats) -> None:
    for lane in range(lanes):
        column = columns[int(bundle[lane])]
        start = np.int64(column.start)
        for stock in range(column.length - remaining):
            target[np.uint64(start + stock)] = bundle[np.uint64(_VALUES + WIDTH * stock + lane)]


@hot
def clear_and_discount_lanes(bundle: Floats, count: int, survival: float) -> None:
    """As `sweep._clear_and_discount`, for every lane."""
    best = load(bundle, _VALUES)
    for stock in range(count):
        values = load(bundle, _VALUES + WIDTH * stock)
        best = if_above(values, best, values, best)
        save(bundle, _VALUES + WIDTH * stock, times_plus(spread(survival), best, spread(0.0)))


@inlined
def _convolve(
    bundle: Floats, source: int, count: int, tables: Floats, weights: int, most: int, out: int
) -> None:
    """out[x] = Σ weights[d]·source[x − d], over d up to `most` and x. Each load serves two levels."""
    for stock in range(0, count, 2):
        lower = upper = spread(0.0)
        at = source + WIDTH * stock
        above = load(bundle, at + WIDTH)
        for demand in range(min(most, stock) + 1):
            weight, values = spread(tables[np.uint64(weights + demand)]), load(bundle, at - WIDTH * demand)
            lower, upper, above = times_plus(weight, values, lower), times_plus(weight, above, upper), values
        if stock < most:
            upper = times_plus(spread(tables[np.uint64(weights + stock + 1)]), above, upper)
        save(bundle, out + WIDTH * stock, lower)
        save(bundle, out + WIDTH * stock + WIDTH, upper)


@inlined
def _by_backroom(
    model: Record, bounds: Record, day: Record, tables: Floats, bundle: Floats, count: int
) -> tuple[int, int]:
    """Take V(0) off the values and fill R(a). Returns the two shelf sizes of `split._prepare`."""
    kept, by_backroom = _row(bounds, _KEPT), _row(bounds, _BY_BACKROOM)
    empty = load(bundle, _VALUES)
    below = falls = levels = spread(0.0)
    for stock in range(count):
        values = subtract(load(bundle, _VALUES + WIDTH * stock), empty)
        save(bundle, _VALUES + WIDTH * stock, values)
        fall, below = subtract(below, values), values
        falls = if_above(fall, falls, fall, falls)
        levels = if_above(spread(-model.online_sale), fall, spread(float(stock)), levels)
    enough = enough_shelf(model, day, tables, count, -largest(falls))
    if day.online_most == 0:
        return enough, enough
    precious = int(largest(levels))
    reach = count if model.online_sale < 0 else max(enough, precious + day.store_most if precious else 0)
    reach = min(reach, count - 1, model.shelf_capacity)
    _convolve(bundle, _VALUES, reach + 1, tables, day.store_chances, day.store_most, kept)
    levels = spread(0.0)
    for shelf in range(reach):
        steps = subtract(load(bundle, kept + WIDTH * shelf + WIDTH), load(bundle, kept + WIDTH * shelf))
        gains = subtract(steps, spread(model.online_sale))
        save(bundle, by_backroom + WIDTH * shelf, gains)
        levels = if_above(gains, spread(0.0), spread(shelf + 1.0), levels)
    return enough, max(enough, int(largest(levels)))


@inlined
def _by_shelf(
    model: Record, bounds: Record, day: Record, tables: Floats, bundle: Floats, count: int, enough: int
) -> tuple[int, int]:
    """Fill the value of what online orders leave, and S(b). Returns a shelf size and a backroom.

    Up to that shelf and down to that backroom, every unit that is moved gains. So those gains need no
    comparing, and their sums are left in the values' row.
    """
    kept, by_shelf = _row(bounds, _KEPT), _row(bounds, _BY_SHELF)
    _convolve(bundle, _VALUES, count, tables, day.online_chances, day.online_most, kept)
    least = max(model.store_sale - model.cost, 0.0) / 2
    levels = spread(0.0)
    for backroom in range(count - 1):
        steps = subtract(load(bundle, kept + WIDTH * backroom + WIDTH), load(bundle, kept + WIDTH * backroom))
        gains = subtract(spread(model.store_sale), steps)
        save(bundle, by_shelf + WIDTH * backroom, gains)
        levels = if_above(spread(least), gains, spread(backroom + 1.0), levels)
    ample = max(int(largest(levels)), day.online_most)
    sure = min(enough, day.store_most, model.shelf_capacity)
    while (
        sure
        and tables[day.store_tail + sure - 1] * least < model.shelf_holding_cost - model.backroom_holding_cost
    ):
        sure -= 1
    if sure:
        _convolve(
            bundle,
            by_shelf + WIDTH * ample,
            count - 1 - ample,
            tables,
            day.store_tail,
            sure - 1,
            _VALUES + WIDTH * (ample + 1),
        )
    return sure, ample


@hot
def split_bundle(
    model: Record, bounds: Record, day: Record, tables: Floats, bundle: Floats, count: int
) -> None:
    """Turn the first `count` values of each lane from those at the end of the day into the day's best."""
    kept, by_shelf, by_backroom = _row(bounds, _KEPT), _row(bounds, _BY_SHELF), _row(bounds, _BY_BACKROOM)
    lost = model.store_lost_sale_cost * day.store_demand + model.online_lost_sale_cost * day.online_demand
    base = subtract(load(bundle, _VALUES), spread(lost))
    enough, reach = _by_backroom(model, bounds, day, tables, bundle, count)
    sure, ample = _by_shelf(model, bounds, day, tables, bundle, count, enough)
    store_tail, online_tail, store_most, online_most = (
        day.store_tail,
        day.online_tail,
        day.store_most,
        day.online_most,
    )
    saved = model.backroom_holding_cost - model.shelf_holding_cost
    cheaper = spread(saved)
    for stock in range(count):
        shelf = max(0, min(sure, stock - ample))
        earned = model.online_sale * tables[np.uint64(day.online_sales + min(stock, online_most))]
        running = add(base, spread(earned - model.backroom_holding_cost * stock + saved * shelf))
        running = add(running, load(bundle, kept + WIDTH * stock))
        if shelf:
            running = add(running, load(bundle, _VALUES + WIDTH * stock))
        plenty = stock - online_most  # with a smaller shelf, the backroom cannot run out
        most = min(reach if reach > plenty else enough, model.shelf_capacity, stock)
        stop = min(model.shelf_minimum, most)
        stop = stop if stop > shelf else most
        while True:
            best = running  # a shelf below the minimum does not count
            while shelf < min(stop, plenty, store_most):
                wanted = spread(tables[np.uint64(store_tail + shelf)])
                shelf += 1
                running = add(
                    running, times_plus(wanted, load(bundle, by_shelf + WIDTH * (stock - shelf)), cheaper)
                )
                best = if_above(running, best, running, best)
            if shelf < min(stop, plenty):  # both parts are past any demand: only the holding costs differ
                running = times_plus(spread(float(min(stop, plenty) - shelf)), cheaper, running)
                shelf = min(stop, plenty)
                best = if_above(running, best, running, best)
            while shelf < stop:
                backroom = stock - shelf - 1
                wanted = spread(tables[np.uint64(store_tail + min(shelf, store_most))])
                gain = times_plus(wanted, load(bundle, by_shelf + WIDTH * backroom), cheaper)
                short = spread(tables[np.uint64(online_tail + backroom)])
                running = add(running, times_plus(short, load(bundle, by_backroom + WIDTH * shelf), gain))
                best = if_above(running, best, running, best)
                shelf += 1
            if stop == most:
                break
            stop = most
        # With the whole shelf at its minimum, there is no choice.
        save(bundle, _VALUES + WIDTH * stock, running if most <= model.shelf_minimum else best)
