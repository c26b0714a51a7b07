"""A day's demand distribution, and Algorithms 2 and 3 of Goedhart, Haijema and Akkerman (2022).

These run as plain Python, so that the heuristic needs no compilation. Kernels also call the functions in
`COMPILED`, so keep those to what numba can compile.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

NO_LIMIT = 2**60
# The demand, in units a day, that the default cut may drop. It moves weekly profit by under 1e-5 × price.
NEGLIGIBLE_DEMAND = 2e-7
_LOG_OF_NOTHING = -60.0


def demand_tail(mean: float, variability: float, coverage: float, negligible: float) -> list[float]:
    """P(demand > k) for k from 0 to the largest demand, where it is 0.

    Demand is Poisson for variability v = 1, negative binomial above and binomial below:
    P(0) = v^(−mean/(v−1)) and P(d+1)/P(d) = (mean + d(v−1)) / (v(d+1)). It is cut where its cumulative
    probability reaches `coverage`, or where the rest holds `negligible` units, then scaled to sum to 1.
    """
    if mean <= 0:
        return [0.0]
    excess = variability - 1
    log_chance = -mean if excess == 0 else -mean * math.log1p(excess) / excess
    chances = [0.0]
    count = 0
    while log_chance < _LOG_OF_NOTHING:  # P(0) underflows for a large mean
        log_chance += math.log((mean + count * excess) / (variability * (count + 1)))
        chances.append(0.0)
        count += 1
    chance = total = chances[count] = math.exp(log_chance)
    last_ratio = excess / variability
    while total < coverage:
        ratio = (mean + count * excess) / (variability * (count + 1))
        chance *= ratio
        count += 1
        if chance * count < negligible and (  # the rest is at most a geometric series
            ratio <= 0 or (count > mean + 1 and chance * count < negligible * (1 - max(ratio, last_ratio)) ** 2)
        ):
            break
        chances.append(chance)
        total += chance
    above = 0.0
    for count in range(len(chances) - 1, -1, -1):
        chances[count], above = above / total, above + chances[count]
    return chances


class OrderTerms(NamedTuple):
    """What Algorithm 2 needs for one order day, with days counted from it."""

    lead_time: int
    next_delivery: int
    z: float
    margin: float  # per unit sold
    holding_cost: float
    order_cost: float
    daily_demand: float
    economic_order: float
    case_pack: int
    smallest_order: int
    position_limit: int
    reserve: int  # units that the shelf minimum keeps from online customers
    overlap: float = 0.0  # the lead time in review periods, if the next order is placed before this one comes


def heuristic_order(
    terms: OrderTerms,
    mean: Sequence[float],
    variance: Sequence[float],
    stock: int,
    days: Sequence[int],
    units: Sequence[int],
) -> int:
    """Algorithm 2. `mean` and `variance` add up the demand before each day; `units` arrive on `days`."""
    if terms.overlap:
        return _overlapping_order(terms, mean, variance, stock, days, units)
    position = stock
    lacking = max(0, terms.reserve - stock)
    stock = max(0, stock - terms.reserve)
    start = 0
    late = 0
    wanted = 0.0
    for index in range(len(days)):
        day, arriving = days[index], units[index]
        position += arriving
        if arriving == 0 or day >= terms.next_delivery:
            continue
        lacking, arriving = max(0, lacking - arriving), max(0, arriving - lacking)
        if day > terms.lead_time:
            # It comes after today's order, which has to last until then.
            wanted = max(wanted, _wanted(terms, mean, variance, stock, start, day) - late)
            late += arriving
        elif stock < mean[day] - mean[start]:
            # Stock runs out before it comes. That demand is lost, so the count starts again there.
            start, stock = day, arriving
        else:
            stock += arriving
    wanted = max(wanted, _wanted(terms, mean, variance, stock, start, terms.next_delivery) - late)
    return _rounded(terms, wanted + lacking, terms.position_limit - position)


def _wanted(
    terms: OrderTerms, mean: Sequence[float], variance: Sequence[float], stock: int, start: int, end: int
) -> float:
    """A fixed quantity Q at low stock, up to a level S at high stock, and a blend between the two."""
    delivery, z = terms.lead_time, terms.z
    fixed = mean[end] - mean[delivery] + z * math.sqrt(variance[end] - variance[delivery])
    up_to = mean[end] - mean[start] + z * math.sqrt(variance[end] - variance[start])
    left = stock - (mean[delivery] - mean[start])
    safety = z * math.sqrt(variance[delivery] - variance[start])
    if left < 0:
        return fixed
    if left < safety:
        weight = left / safety
        return (1 - weight) * fixed + weight * (up_to - stock)
    return up_to - stock


def _overlapping_order(
    terms: OrderTerms,
    mean: Sequence[float],
    variance: Sequence[float],
    stock: int,
    days: Sequence[int],
    units: Sequence[int],
) -> int:
    """The order where several are in transit: a newsvendor's, on top of the stock projected to its delivery.

    Algorithm 2 would count the demand that is lost until then as if it still had to be met, and add a safety
    stock to every one of the orders.
    """
    position, lacking = stock, max(0, terms.reserve - stock)
    left, stock_variance = float(max(0, stock - terms.reserve)), 0.0  # the projected stock's mean and variance
    start = late = 0
    wanted = 0.0
    for index in range(len(days) + 1):
        day = days[index] if index < len(days) else terms.next_delivery
        arriving = units[index] if index < len(days) else 0
        position += arriving
        if index < len(days) and (arriving == 0 or day >= terms.next_delivery):
            continue
        lacking, arriving = max(0, lacking - arriving), max(0, arriving - lacking)
        until = min(day, terms.lead_time)
        left, stock_variance = _left_after(
            left, stock_variance, mean[until] - mean[start], variance[until] - variance[start]
        )
        start = until
        if day > start:  # it comes after today's order, which has to last until then
            demand, spread = mean[day] - mean[start], variance[day] - variance[start]
            # However uncertain the stock is, it cannot call for more than having none would.
            needed = min(
                _needed(terms, demand, spread, stock_variance) - left, _needed(terms, demand, spread, 0.0)
            )
            wanted = max(wanted, needed - late)
            late += arriving
        else:
            left += arriving
    return _rounded(terms, wanted + lacking, terms.position_limit - position)


def _left_after(stock: float, stock_variance: float, demand: float, variance: float) -> tuple[float, float]:
    """The mean and variance of (stock − demand)⁺, with both taken as normal."""
    if demand <= 0:
        return stock, stock_variance
    net, deviation = stock - demand, math.sqrt(stock_variance + variance)
    chance = math.erfc(-net / deviation / math.sqrt(2)) / 2
    density = deviation * math.exp(-((net / deviation) ** 2) / 2) / math.sqrt(2 * math.pi)
    left = net * chance + density
    if left > stock:  # a normal demand can be negative, and a real one cannot
        return stock, stock_variance
    return left, max(0.0, (net * net + deviation * deviation) * chance + net * density - left * left)


def _needed(terms: OrderTerms, demand: float, variance: float, stock_variance: float) -> float:
    """The quantile `z` of demand, given a stock with the variance `stock_variance`.

    Cornish and Fisher's term adds the skew. It fades with more orders in transit, whose stockouts cut it off.
    """
    if demand <= 0:
        return 0.0
    z, deviation = terms.z, math.sqrt(variance + stock_variance)
    skew = max(-deviation, min((z * z - 1) * (2 * variance / demand - 1) / 6, deviation))
    return demand + z * deviation + skew * min(1.0, 2 / terms.overlap)


def _rounded(terms: OrderTerms, wanted: float, room: int) -> int:
    if wanted < 0.5 or terms.daily_demand <= 0:
        return 0
    order = max(math.floor(max(wanted, terms.economic_order) + 0.5), terms.smallest_order)
    order = min(-(-order // terms.case_pack), room // terms.case_pack) * terms.case_pack
    if order < terms.smallest_order:
        return 0
    holding = terms.holding_cost * (order + 1) / (2 * terms.daily_demand)  # per unit, until it sells
    return order if order * holding + terms.order_cost <= order * terms.margin else 0


class ShelfTerms(NamedTuple):
    """What Algorithm 3 needs. A sale is worth its price plus the lost sale cost that it avoids."""

    store_sale: float
    online_sale: float
    shelf_holding_cost: float
    backroom_holding_cost: float


def heuristic_shelf(terms: ShelfTerms, store: Sequence[float], online: Sequence[float], stock: int) -> int:
    """Algorithm 3, before the shelf's own limits. `store` and `online` come from `demand_tail`."""
    dearer = terms.shelf_holding_cost - terms.backroom_holding_cost
    if dearer >= 0:
        for_store = _worth_stocking(store, terms.store_sale, dearer)
        if stock >= for_store + _worth_stocking(online, terms.online_sale, terms.backroom_holding_cost):
            return for_store
    # The paper hands units out one by one, each to the channel where it adds more. Both gains fall, so
    # bisection finds where that ends. A tie goes to the backroom.
    low, high = 0, stock
    while low < high:
        shelf = (low + high) // 2
        on_shelf = terms.store_sale * store[min(shelf, len(store) - 1)]
        in_backroom = terms.online_sale * online[min(stock - 1 - shelf, len(online) - 1)]
        if on_shelf - in_backroom > dearer:
            low = shelf + 1
        else:
            high = shelf
    return low


def _worth_stocking(tail: Sequence[float], sale: float, holding_cost: float) -> int:
    """The newsvendor quantity: the first unit whose expected sale no longer exceeds its holding cost."""
    low, high = 0, len(tail) - 1
    while low < high:
        middle = (low + high) // 2
        if sale * tail[middle] > holding_cost:
            low = middle + 1
        else:
            high = middle
    return low


COMPILED: tuple[Callable[..., object], ...] = (
    demand_tail,
    heuristic_order,
    _wanted,
    _overlapping_order,
    _left_after,
    _needed,
    _rounded,
)
