"""The heuristic's order for demand that may not last: what each further unit is worth, at each level.

A unit that finds its buyer before the next delivery earns its margin. Any other waits. At a level that is
worth restocking, it waits until it replaces a unit of a later order. Else it waits for a buyer. Waiting
costs holding and the risk that demand ends, but never more than clearing the unit. Arrays are levels × units.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.solvers import economics
from omniplanner.solvers.formulas import OrderTerms
from omniplanner.solvers.levels import Levels, clearing_price, levels, survival
from omniplanner.solvers.machine_code.calling import Floats, Ints

LEVELS = 12
_MOST_STEPS = 160  # more units than this are counted in lots
_NEVER = 1e5  # days
_THIRDS = np.array([-1.09, 0.0, 1.09])[:, None, None]  # the mean of each third of a normal distribution


class Situation(NamedTuple):
    """One order day. Days are counted from it, and `mean` and `variance` add up the demand before each."""

    product: Product
    day: int  # from today
    terms: OrderTerms
    mean: Sequence[float]
    variance: Sequence[float]
    stock: int
    coming: Sequence[tuple[int, int]]  # (day, units), in order

    @property
    def position(self) -> int:
        return self.stock + sum(units for _, units in self.coming)


def best_order(now: Situation) -> int:
    """The allowed order with the best mean value over the levels."""
    terms = now.terms
    most = min(largest_useful_order(now), terms.position_limit - now.position)
    if most < terms.smallest_order:
        return 0
    stride = terms.case_pack * (most // terms.case_pack // 2000 + 1)
    orders = np.arange(terms.smallest_order, most + 1, stride)
    possible = levels(now.product, LEVELS)
    values = possible.chances @ order_values(now, possible, orders)
    best = int(values.argmax())
    return int(orders[best]) if values[best] > 1e-9 * now.product.price else 0


def largest_useful_order(now: Situation, beyond: float = 0.5) -> int:
    """An order that is not too small: it covers `beyond` standard deviations more than a safety stock does."""
    terms, demand = now.terms, now.mean[-1]
    if demand <= now.mean[terms.lead_time] or terms.margin <= 0:
        return 0
    deviation, z = now.product.demand_uncertainty or 0.0, max(terms.z, 0.0) + beyond

    def high(mean: float, variance: float) -> float:
        variance += (deviation * mean) ** 2
        return mean + z * math.sqrt(variance) + max(z * z - 1, 0.0) * (2 * variance / mean - 1) / 6

    in_time = now.stock + sum(units for day, units in now.coming if day <= terms.lead_time)
    needed = high(demand, now.variance[-1])
    if in_time - terms.reserve >= needed:
        return 0
    alone = high(demand - now.mean[terms.lead_time], now.variance[-1] - now.variance[terms.lead_time])
    wanted = min(alone, needed - in_time) + terms.reserve
    return math.ceil(max(wanted + 1.5 * terms.economic_order, terms.smallest_order)) + terms.case_pack


def order_values(now: Situation, possible: Levels, orders: Ints) -> Floats:
    """What each of the rising `orders` earns over ordering nothing, at each level."""
    product, terms, factors = now.product, now.terms, possible.factors[:, None]
    lead, end = terms.lead_time, terms.next_delivery
    review = end - lead
    lot = math.ceil((max(int(orders[-1]), 1) + now.position) / _MOST_STEPS)
    steps = max(1, math.ceil(orders[-1] / lot))
    sold, ahead = _sold_in_time(now, factors, lot, steps)

    # Money is counted above the clearing price, which a unit always fetches.
    cost, holding = product.cost - clearing_price(product), terms.holding_cost
    sale = cost + _margin(product, terms)
    ending = max(-math.log(survival(product)), 1e-9)
    arrives = math.exp(-ending * lead)

    def held(days: Floats | float) -> tuple[Floats, Floats]:
        """The chance that demand lasts so many days after the delivery, and the holding cost until then."""
        lasts = np.exp(-ending * days)
        return lasts, holding / ending * (1 - lasts)

    days, demand = _demand_ahead(now)

    def days_to_sell(units: Floats) -> Floats:
        """From the next delivery on."""
        return np.interp(units / factors, demand, days, right=_NEVER)

    # A unit's buyer comes earlier in the period the surer he is to come.
    lasts, paid = held((review - 1) * (0.5 + 0.4 * (1 - sold)))
    early = sold * (arrives * (lasts * sale - paid - holding) - cost)

    spread = now.variance[-1] / now.mean[-1] if now.mean[-1] else 1.0
    ninth = np.minimum(spread / (9 * ahead), 0.3)  # Wilson and Hilferty's quantiles of the gamma distribution
    age = review + days_to_sell(ahead * np.maximum(1 - ninth + _THIRDS * np.sqrt(ninth), 0) ** 3)
    lasts, paid = held(age)
    keeps = age <= (product.shelf_life or math.inf)
    found = np.maximum((keeps * (lasts * sale - paid)).sum(axis=0) / 3, 0)
    never_restocked = early + (1 - sold) * (arrives * found - cost)

    # What later orders are like: their size, their safety stock, and what a unit of them costs beside its Cost.
    daily = holding + ending * cost / arrives
    rate = np.maximum(factors * np.interp(end + review, days, demand) / (end + review), 1e-12)
    margin = sale - cost / arrives
    size = np.maximum(np.sqrt(2 * terms.order_cost * rate / max(daily, 1e-12)), terms.smallest_order)
    extra = daily * (size - 1) / (2 * rate) + terms.order_cost / arrives / np.maximum(size, rate * review)
    pays = margin > extra + daily / rate
    odds = max(margin, 1e-12) / max(daily * review, 1e-6 * abs(margin), 1e-12)
    z = min(0.6 * math.log(odds), math.sqrt(2 * math.log1p(odds)) - 0.7)
    safety = np.maximum(z * np.sqrt(spread * rate * end), 0) + 0.5
    wait = np.maximum(days_to_sell(np.maximum(ahead - safety, 0)) + review / 2, review)
    lasts, paid = held(wait)
    replaces = np.maximum(lasts * (cost + arrives * extra) - arrives * paid, 0) * keeps.sum(axis=0) / 3
    restocked = early + (1 - sold) * (replaces - cost)

    totals = np.zeros((2, len(factors), steps + 1))
    np.cumsum(never_restocked, axis=1, out=totals[0, :, 1:])
    np.cumsum(np.minimum(restocked, never_restocked) if size.max() == 1 else restocked, 1, out=totals[1, :, 1:])
    total = lot * np.where(pays, totals.min(axis=0), totals[0])
    below = np.minimum(orders // lot, steps - 1)
    share = orders / lot - below
    values: Floats = total[:, below] * (1 - share) + total[:, below + 1] * share
    return values - terms.order_cost * (orders > 0)


def _margin(product: Product, terms: OrderTerms) -> float:
    """The mean margin of a sale. Algorithm 2's leaves shipping out wherever the store sells too."""
    if not all(economics.channels_to_order_for(product)):
        return terms.margin
    online = product.online_demand.mean / product.daily_demand
    earned = economics.store_sale(product) * (1 - online) + economics.online_sale(product) * online
    return min(terms.margin, earned - product.cost)


def _sold_in_time(now: Situation, factors: Floats, lot: int, steps: int) -> tuple[Floats, Floats]:
    """For each further lot: the chance that it is sold before the next delivery, and else its place in line."""
    terms = now.terms
    lead, end = terms.lead_time, terms.next_delivery
    size = steps + math.ceil(now.position / lot) + len(now.coming) + 1

    def after(chances: Floats, first: int, last: int) -> Floats:
        """The distribution of the stock once these days' demand is taken from it."""
        mean, count = now.mean[last] - now.mean[first], chances.shape[1]
        if mean <= 0 or count == 1:
            return chances
        spread = (now.variance[last] - now.variance[first]) / mean / lot
        demand = _distribution(factors * mean / lot, spread, size if spread < 1 else count)[:, :count]
        if chances[:, -1].min() == 1:  # the stock is known
            left = demand[:, ::-1].copy()
        else:
            left = _correlate(np.hstack((chances, np.zeros_like(chances))), demand, count)
        left[:, 0] = 1 - left[:, 1:].sum(axis=1)
        return left

    def added(chances: Floats, units: int) -> Floats:
        return np.hstack((np.zeros((len(factors), round(max(units, 0) / lot))), chances))

    supply = now.stock - terms.reserve
    stock, lacking, start = added(np.ones_like(factors), supply), max(-supply, 0), 0
    for day, units in now.coming:
        if day <= lead:
            stock = added(after(stock, start, day), units - lacking)
            lacking, start = max(lacking - units, 0), day
    stock = after(stock, start, lead)

    def unsold(last: int, late: int) -> Floats:
        """P(demand from the delivery until `last` ≤ the stock then + `late` units + k lots), for each k."""
        mean = max(now.mean[last] - now.mean[lead], 1e-12)
        spread = max((now.variance[last] - now.variance[lead]) / mean, 1e-6)
        shift = round(late / lot)
        below = _distribution(factors * mean / lot, spread / lot, size + shift).cumsum(axis=1)
        return _correlate(below, stock, steps, shift)

    late, left = 0, None
    for day, units in (*(each for each in now.coming if lead < each[0] < end), (end, 0)):
        until = unsold(day, late)  # today's order has to last until each open order that comes after it
        left, late = until if left is None else np.minimum(left, until), late + units
    assert left is not None
    if skipped := min(round(lacking / lot), steps):  # these go to the shelf minimum, and free a unit each
        left = np.hstack((np.repeat(left[:, :1], skipped, axis=1), left[:, : steps - skipped]))
    left = left.clip(1e-12, 1)
    mean = factors * (now.mean[end] - now.mean[lead])
    first = np.maximum(lot * (stock @ np.arange(stock.shape[1]))[:, None] + late - mean, 0) * left[:, :1]
    later = sum(units for day, units in now.coming if day >= end)
    return 1 - left, (first + lot * left.cumsum(axis=1)) / left - (lot - 1) / 2 + later


def _correlate(values: Floats, weights: Floats, count: int, start: int = 0) -> Floats:
    """By row, Σ weights[j] · values[start + k + j] for each k below `count`."""
    row, step = values.strides
    windows = np.ndarray((len(values), count, weights.shape[1]), float, values, start * step, (row, step, step))
    sums: Floats = np.einsum("lkj,lj->lk", windows, weights)
    return sums


def _distribution(mean: Floats, variability: float, size: int) -> Floats:
    """P(demand = k) for k below `size`, for each mean, as in `formulas.demand_tail`."""
    spread = np.maximum(variability, np.minimum(1.0, 0.5 / mean)) if variability < 1 else variability
    excess = spread - 1 + 1e-9
    counts = np.arange(size - 1)
    logs = np.empty((len(mean), size))
    logs[:, :1] = -mean * np.log1p(excess) / excess
    logs[:, 1:] = np.log(np.maximum(mean + counts * excess, 1e-300) / (spread * (counts + 1)))
    chances: Floats = np.exp(logs.cumsum(axis=1))
    return chances / np.maximum(chances.sum(axis=1, keepdims=True), 1) if variability < 1 else chances


def _demand_ahead(now: Situation) -> tuple[Floats, Floats]:
    """Days from the next delivery, and the mean demand until each."""
    product, start = now.product, now.day + now.terms.next_delivery
    channels = product.store_demand, product.online_demand
    dated = max(len(each.factors) for each in channels) - start
    left = _NEVER if product.season_end is None else max(product.season_end + 1 - start, 0)
    count = int(min(max(dated, 0), left))
    daily = np.zeros(count + 2)
    limits = economics.store_limit(product), None
    for each, counts, limit in zip(channels, economics.channels_to_order_for(product), limits, strict=True):
        if counts:
            factors = each.factors[start : start + count]
            mean = economics.store_sales(each.mean, each.variability, limit)[0]
            daily[1 : len(factors) + 1] += mean * np.array(factors)
            daily[len(factors) + 1 :] += mean
    days = np.arange(count + 2.0)
    days[-1] = left
    daily[-1] *= left - count
    return days, daily.cumsum()
