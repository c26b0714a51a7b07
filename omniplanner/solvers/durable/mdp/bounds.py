"""How much stock and how large an order an exact solve considers, and whether that is within the limits.

The model has no largest stock, so a solve needs bounds: on one order, and on the position, which is the stock
plus all orders. They start from a guess, and are widened whenever some state gains by going to the edge of one,
so they never change the answer. The states within them are counted before any memory is taken.
"""

import math

import numpy as np

from omniplanner.solvers.durable.mdp.days import depth_after_order, is_order_day, lead_on, mean_on
from omniplanner.solvers.durable.mdp.records import MOST_STATES_A_CYCLE, MOST_STATES_A_DAY
from omniplanner.solvers.machine_code.calling import Floats, Record, Records
from omniplanner.solvers.machine_code.compiling import hot, inner

_HUGE = 1e15
_STEPS_A_COLUMN = 800  # what starting on a column costs, in multiply-adds
_STEPS_A_STATE = 30
_Need = tuple[float, float, float, float]  # a rank, and the demand's mean, variance and holding cost behind it


@inner
def first_guess(model: Record, lists: Floats, request: Record, bounds: Record) -> None:
    """Bounds a little above a newsvendor's levels. The solve widens them if its policy comes near."""
    length = bounds.anchor + bounds.cycle + model.longest_lead + 2 * model.period + 1
    mean, variance = np.zeros(length + 1), np.zeros(length + 1)
    for day in range(length):
        store, online = mean_on(model, lists, day)
        store = min(store, model.store_limit)
        mean[day + 1] = mean[day] + store + online
        variance[day + 1] = variance[day] + store * model.store_variability + online * model.online_variability
    earned = max(model.store_sale, model.online_sale) - model.cost
    usual = 0.0
    soonest = model.longest_lead
    # The highest need from a delivery to the next, and from an order to the delivery after its own
    one = both = (0.0, 0.0, 0.0, 0.0)
    for day in range(bounds.anchor + bounds.cycle):
        if is_order_day(model, lists, day):
            delivery, end = day + lead_on(model, lists, day), _next_delivery(model, lists, day)
            holding = (end - delivery) * model.holding_cost
            one = _higher(one, mean[end] - mean[delivery], variance[end] - variance[delivery], holding, earned)
            both = _higher(both, mean[end] - mean[day], variance[end] - variance[day], holding, earned)
            soonest = min(soonest, delivery - day)
            usual = max(usual if model.season_days else 0.0, mean[end] - mean[delivery])
    order = _quantile(one, earned) + _for_two_channels(model, one)
    position = _quantile(both, earned) * _share_of_rare_lumps(model, both)
    order = min(order, position)

    # Profit can have a second peak, which a policy that settles on the first would never come near. So the
    # bounds start past both kinds: an order for several periods, which an order cost may favour, and stock
    # past the shelf minimum, where online sales only begin.
    order, position = order * request.widening, position * request.widening
    reserve = min(model.shelf_minimum, model.shelf_capacity) if model.online_mean > 0 and not model.picks else 0
    margin = 2 + (usual if model.order_cost > 0 else 0.0)
    lot = 1.5 * model.economic_order * max(1.0, request.widening)
    if model.holding_cost > 0:  # a unit that waits this long for its buyer earns nothing
        lot = min(lot, max(earned, 0.0) * mean[-1] / (model.season_days or length) / model.holding_cost + usual)
    lot = max(lot, model.smallest_order)
    if model.order_cost > 0:
        order += lot + usual
    order = max(order + reserve, lot)
    position += reserve + lot + margin
    for index in range(model.arrivals_at, model.arrivals_at + 2 * model.arrivals_count, 2):
        if lists[index] > soonest:  # it is no help until then, but it takes up room
            position += lists[index + 1]
    packs = math.ceil(min(order, _HUGE) / model.case_pack) + 1
    bounds.margin = int(min(margin, _HUGE))
    bounds.order = max(packs * model.case_pack, request.least_order)
    bounds.position = max(int(min(position, _HUGE)), bounds.order, request.least_position)
    if earned <= 0:  # no order can pay
        bounds.order, bounds.position = request.least_order, request.least_position
    bounds.tie, bounds.stride, bounds.shortcuts = tie(model), 1, request.shortcuts
    settle(model, request, bounds)


@hot
def _next_delivery(model: Record, lists: Floats, day: int) -> int:
    """The first delivery day after that of the order on `day`, or else the day after the season."""
    delivery = day + lead_on(model, lists, day)
    while day < model.season_days or not model.season_days:
        day += 1
        if is_order_day(model, lists, day) and day + lead_on(model, lists, day) > delivery:
            return day + lead_on(model, lists, day)
    return int(model.season_days)


@hot
def tie(model: Record) -> float:
    return float(1e-6 * max(model.price, 1e-3 * model.store_sale, 1e-3 * model.cost, 1e-9))


@hot
def _normal_quantile(holding: float, earned: float) -> float:
    """The z of the critical fractile earned/(earned + holding), at least 0 (Abramowitz and Stegun, 26.2.22)."""
    t = math.sqrt(2 * math.log(max(2.0, min(1 + earned / (holding + 1e-300), 1e7))))
    return t - (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t))


@hot
def _level(mean: float, variance: float, z: float) -> float:
    """The demand quantile at `z`, with the Cornish-Fisher term for skew and a margin."""
    if mean <= 0:
        return 0.0
    return mean + (z + 0.25) * math.sqrt(variance) + max(z * z - 1, 0.0) * (2 * variance / mean - 1) / 6


@hot
def _higher(need: _Need, mean: float, variance: float, holding: float, earned: float) -> _Need:
    rank = mean + _normal_quantile(holding, earned) * math.sqrt(variance)
    return (rank, mean, variance, holding) if rank > need[0] else need


@hot
def _quantile(need: _Need, earned: float) -> float:
    """The newsvendor quantile of negative binomial demand, or `_level` where demand is nearly normal.

    The work grows with up to the fourth power of the bounds, and for lumpy demand `_level` is far too high.
    """
    _, mean, variance, holding = need
    level = _level(mean, variance, _normal_quantile(holding, earned))
    if not 0 < level < 20_000 or mean * mean > 200 * variance:
        return level
    ratio = max(variance / mean, 1 + 1e-9)
    risk = min(max(holding / (max(earned, 0.0) + holding + 1e-300), 1e-7), 0.5)
    chance = math.exp(-mean * math.log1p(ratio - 1) / (ratio - 1))
    units, above = 0, 1 - chance
    while above > risk and units < 2 * level:
        chance *= (mean + units * (ratio - 1)) / (ratio * (units + 1))
        units, above = units + 1, above - chance
    return float(units)


@hot
def _for_two_channels(model: Record, need: _Need) -> float:
    """Extra order size for overdispersed demand that two channels cannot pool. Fitted to solved products."""
    _, mean, variance, _ = need
    if mean == 0 or model.store_mean == 0 or model.online_mean == 0:
        return 0.0
    deviation = math.sqrt(variance)
    return 1.3 * deviation * max(0.0, 1 - mean / variance) * min(1.0, 1.5 * deviation / mean)


@hot
def _share_of_rare_lumps(model: Record, need: _Need) -> float:
    """The factor that lowers the position bound for intermittent demand in two channels. Also fitted."""
    _, mean, variance, _ = need
    if mean == 0 or model.store_mean == 0 or model.online_mean == 0 or model.picks or model.fetches:
        return 1.0
    lumps = mean * mean / max(variance - mean, 1e-9 * mean)
    return min(1.0, 1.05 * lumps / (lumps + 0.07))


@hot
def settle(model: Record, request: Record, bounds: Record) -> None:
    """Cut the bounds down to what maximum cover allows."""
    bounds.position = min(bounds.position, model.position_limit)
    today = model.position + (bounds.order if request.probe >= 0 else 0)
    bounds.top = max(bounds.position, today, request.least_top)


@hot
def widen(model: Record, request: Record, bounds: Record) -> bool:
    """Widen whichever bound the policy came near. False if it stayed clear of both."""
    if max(bounds.order_excess, bounds.position_excess) <= bounds.tie:
        return False
    more = 0
    if bounds.order_excess > bounds.tie:
        more = (bounds.order // 4 // model.case_pack + 1) * model.case_pack
        bounds.order += more
    if bounds.position_excess > bounds.tie:
        bounds.position += max(more, bounds.position // 5 + 2)
    bounds.position = max(bounds.position, bounds.order)
    settle(model, request, bounds)
    return True


@inner
def measure(model: Record, days: Records, bounds: Record) -> float:
    """Count the states, and return the work of one cycle: infinite if that is past a limit."""
    bounds.depth = 0
    for day in days:
        bounds.depth = max(bounds.depth, depth_after_order(day))
    if bounds.top >= MOST_STATES_A_DAY:
        return math.inf
    columns, states = np.zeros(bounds.depth + 1), np.zeros(bounds.depth + 1)
    most, fewest = bounds.position // model.case_pack, model.smallest_order // model.case_pack
    largest = bounds.order // model.case_pack
    ways = np.zeros(most + 1)  # in which so many packs can be in transit
    up_to = np.zeros(most + 2)  # their running sum
    ways[0] = 1
    tree = 0.0
    for depth in range(bounds.depth + 1):
        states[depth] = bounds.top - bounds.position
        for packs in range(most + 1):
            columns[depth] += ways[packs]
            states[depth] += ways[packs] * (bounds.position - packs * model.case_pack + 1)
        tree += columns[depth]
        if max(states[depth], tree) > MOST_STATES_A_DAY:
            return math.inf
        for packs in range(most + 1):
            up_to[packs + 1] = up_to[packs] + ways[packs]
        for packs in range(fewest, most + 1 if fewest <= largest else 0):  # with one more order
            ways[packs] += up_to[packs - fewest + 1] - up_to[max(0, packs - largest)]
    bounds.states, bounds.columns = int(states[bounds.depth]), int(tree)
    total = work = 0.0
    for number in range(bounds.anchor, len(days)):
        day = days[number]
        depth = depth_after_order(day)
        total += states[depth]
        work += states[depth] * (day.store_most + day.online_most + _STEPS_A_STATE)
        work += columns[depth] * _STEPS_A_COLUMN
        if day.orders and day.lead == 0:
            work += 2.0 * bounds.position * (bounds.order // model.case_pack)
    return work if total <= MOST_STATES_A_CYCLE or model.season_days else math.inf
