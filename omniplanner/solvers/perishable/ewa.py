"""The heuristic's order: an order-up-to rule that counts only the stock that will sell before it expires.

That is the idea of Broekmeulen and van Donselaar's EWA rule (estimated withdrawal and ageing). The level is not
a service target here: a unit is ordered if its chance of selling pays for its chance of being thrown away.

This is plain Python, so that the heuristic needs no compilation. Lookahead's kernels compile it too, so keep it
to what numba can compile. `terms`, `days` and `batches` are those of a `Timeline`, or their encoded records.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from omniplanner.solvers.formulas import demand_tail

UNLIMITED = 1e30
_LEVELS = 60  # a larger demand is counted in steps of several units
_REMEMBERED = 256  # units


class DemandDistribution(NamedTuple):
    """The distribution of the demand over some days, in steps of `step` units."""

    step: float
    tail: list[float]  # P(demand > k steps)
    unsold: list[float]  # the steps that are expected to be left of k


class Prospects(NamedTuple):
    """What faces the units of one order."""

    before: DemandDistribution  # the demand until it arrives
    cover: DemandDistribution  # from then until the next delivery
    life: DemandDistribution  # from then until it expires, as far as that demand reaches it
    daily_demand: float
    safety: float  # leftovers up to this many units are what the next order would have had to bring
    cover_days: int
    later_days: int  # from the next delivery until it expires
    waste: float  # the loss on a unit that expires
    saving: float  # on a unit that sells after the next delivery: the waste and order cost of buying it then
    worths: list[float]  # `_worth` of the first whole numbers of units, or `UNLIMITED` until it is asked for


def spread(mean: float, variance: float) -> DemandDistribution:
    if mean <= 1e-9:
        return DemandDistribution(1.0, [0.0], [0.0])
    step = float(math.ceil((mean + 5 * variance / mean) / _LEVELS))
    steps = mean / step
    tail = demand_tail(steps, max(variance / mean / step, 1.0 if steps < 20 else 0.25 / steps), 0.9995, 1e-9)
    unsold = [0.0]
    for chance in tail:
        unsold.append(unsold[-1] + 1 - chance)
    return DemandDistribution(step, tail, unsold)


def _unsold(demand: DemandDistribution, units: float) -> float:
    """How many of `units` the demand is expected to leave."""
    steps = units / demand.step
    whole = min(int(steps), len(demand.tail) - 1)
    return demand.step * (demand.unsold[whole] + (steps - whole) * (1 - demand.tail[whole]))


def between(terms: Any, days: Any, start: int, end: int) -> tuple[float, float]:
    """The mean and variance of the pooled demand from day `start` until, but without, day `end`."""
    top = len(days) - 1
    beyond = (max(end, top) - max(start, top)) * terms.daily_demand
    first, last = days[min(start, top)], days[min(end, top)]
    mean = last.mean_before - first.mean_before + beyond
    return mean, last.variance_before - first.variance_before + beyond * terms.variability


def prospects(terms: Any, days: Any, batch: Any, reach: float) -> Prospects:
    """`reach` is the share of demand that still takes its units once the next delivery is in."""
    before = between(terms, days, batch.ordered, batch.arrives)
    cover = between(terms, days, batch.arrives, batch.followed)
    later = between(terms, days, batch.followed, batch.last + 1)
    # On the last day each channel needs its own margin, so their standard deviations add, not their variances.
    eve = between(terms, days, max(batch.followed - 1, batch.arrives), batch.followed)[0]
    cover = cover[0], cover[1] + terms.apart * eve
    # A pack that lasts for several deliveries is not followed by a newer one at each.
    reach = 1 - (1 - reach) * min(1.0, 2 * cover[0] / terms.smallest_order)
    life = spread(cover[0] + reach * later[0], cover[1] + reach * (reach * later[1] + (1 - reach) * later[0]))
    daily = max((cover[0] + later[0]) / (batch.last + 1 - batch.arrives), 1e-9)
    waste = terms.cost + batch.disposal
    overhead, units = UNLIMITED, terms.smallest_order
    while units < 1e15:  # the least that a later order wastes and costs, for each unit that it sells
        unsold = _unsold(life, units)
        held = min((units + 1) / (2 * daily), batch.last + 1 - batch.arrives) * units * terms.holding_cost
        each = (terms.order_cost + waste * unsold + held) / max(units - unsold, 1e-9)
        if each >= overhead:
            break
        overhead = each
        units += terms.case_pack * (1 + units // (4 * terms.case_pack))
    # A leftover replaces a later order's last unit, the likeliest to expire. Half of its risk counts.
    usual = cover[0] + math.sqrt(before[1] + cover[1])
    overhead += 0.5 * waste * (_unsold(life, usual + 1) - _unsold(life, usual))
    return Prospects(
        spread(before[0], before[1]),
        spread(cover[0], cover[1]),
        life,
        daily,
        2.5 * math.sqrt(before[1] + cover[1]),
        batch.followed - batch.arrives,
        batch.last + 1 - batch.followed,
        waste,
        min(overhead, terms.sale - terms.cost) if cover[0] > 1e-9 else 0.0,  # else the later order is as good
        [UNLIMITED] * _REMEMBERED,
    )


def _worth(terms: Any, ahead: Prospects, units: float) -> float:
    """The expected profit from having `units` just after the delivery."""
    left, wasted = _unsold(ahead.cover, units), _unsold(ahead.life, units)
    early = max(left - ahead.safety, 0.0)
    held = left * ahead.cover_days + early * min(early / (2 * ahead.daily_demand), ahead.later_days)
    earned = (terms.sale - terms.cost) * (units - left) + ahead.saving * (left - wasted)
    return float(earned - ahead.waste * wasted - terms.holding_cost * held)


def _remembered_worth(terms: Any, ahead: Prospects, units: float) -> float:
    whole = int(units)
    if whole != units or whole >= _REMEMBERED:
        return _worth(terms, ahead, units)
    if ahead.worths[whole] == UNLIMITED:
        ahead.worths[whole] = _worth(terms, ahead, units)
    return ahead.worths[whole]


def _gain(terms: Any, ahead: Prospects, stock: float, known: bool, fewer: int, more: int) -> float:
    """What ordering `more` earns over `fewer`. If `stock` is not `known`, the days until delivery use some."""
    step, tail = ahead.before.step, ahead.before.tail
    gain, above, steps = 0.0, 1.0, 0
    while above > 0:
        left = max(stock - steps * step, 0.0)
        rest = 0.0 if known or left == 0 else tail[steps]
        worth = _remembered_worth(terms, ahead, left + more) - _remembered_worth(terms, ahead, left + fewer)
        gain += (above - rest) * worth
        above, steps = rest, steps + 1
    return gain


def best_order(terms: Any, ahead: Prospects, stock: float, known: bool) -> int:
    """The allowed order that earns most, given the usable `stock` now, or that which is `known` to be left."""
    if terms.sale <= terms.cost:
        return 0
    smallest, pack = terms.smallest_order, terms.case_pack
    lacking = int(max(terms.reserve - stock, 0.0))
    stock = max(stock - terms.reserve, 0.0)
    low, high = 0, int(ahead.life.step * len(ahead.life.tail)) // pack + 1  # packs on top of the smallest order
    while low < high:
        middle = (low + high) // 2
        units = max(smallest + middle * pack - lacking, 0)
        if (
            _gain(terms, ahead, stock, known, units, max(smallest + (middle + 1) * pack - lacking, 1))
            > terms.tie
        ):
            low = middle + 1
        else:
            high = middle
    order = int(smallest + low * pack)
    gain = _gain(terms, ahead, stock, known, 0, max(order - lacking, 0)) - lacking * ahead.waste
    return order if gain > terms.order_cost + terms.tie else 0


def usable_limits(terms: Any, days: Any, batches: Any, place: int, order: Any) -> tuple[float, float, float]:
    """How the batch at `place` adds to the usable stock when `order` is placed, counting from the oldest:

        usable = min(max(usable, lost) + min(units, most), sold)

    `lost` is the demand before it arrives, which it cannot meet, and `most` limits one that comes after the
    order. `sold` is the demand that reaches it and the older ones before it expires.
    """
    batch, today = batches[place], order.ordered
    if batch.arrives > order.arrives:
        return 0.0, between(terms, days, min(batch.arrives, order.followed), order.followed)[0], UNLIMITED
    lost = between(terms, days, today, max(today, batch.arrives))[0]
    end = batch.last + 1
    if end >= order.followed:
        return lost, UNLIMITED, UNLIMITED
    newer = min(max(today, batches[place + 1].arrives), end)  # the order is newer, so there is a next batch
    return (
        lost,
        UNLIMITED,
        between(terms, days, today, newer)[0] + terms.reach * between(terms, days, newer, end)[0],
    )


def hiding_range(terms: Any, days: Any, day: int, batch: Any) -> tuple[float, float]:
    """For how many units, in this batch and the older ones, it pays to keep all newer units off the shelf.

    That makes those who want the newest unit take an old one, at the risk that the shelf runs out.
    """
    today, fewest, most = days[day], UNLIMITED, 0.0
    mean, variance = between(terms, days, day, batch.last + 1)
    diverted = min(terms.newest_first * today.store_mean, mean)
    if diverted <= 0 or mean > 8 * today.store_mean + 8:  # the old units have time enough
        return fewest, most
    hidden, shown = spread(mean, variance), spread(mean - diverted, variance * (1 - diverted / mean))
    walk_ins = spread(today.store_mean, today.store_mean * today.store_variability)
    short = terms.fetching_cost if terms.fetches else terms.store_sale - terms.cost
    for steps in range(1, len(hidden.tail)):
        units = steps * hidden.step
        saved = (terms.cost + batch.disposal) * (_unsold(shown, units) - _unsold(hidden, units))
        if saved > short * (today.store_mean - units + _unsold(walk_ins, units)) + 1e-2 * terms.cost:
            fewest, most = min(fewest, units), UNLIMITED
    return fewest, most


COMPILED: tuple[Callable[..., object], ...] = (
    spread,
    _unsold,
    between,
    prospects,
    _worth,
    _remembered_worth,
    _gain,
    best_order,
    usable_limits,
    hiding_range,
)
