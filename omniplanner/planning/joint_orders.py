"""When to order from a supplier with a fee or a minimum, and for how long: the joint replenishment problem.

1. The interval T has the least cost a day (Silver and Meal's rule), counting the fee, holding, safety stock,
   and the sales that are lost once a product's shelf life or Maximum cover has run out.
2. An order is due when every wait of up to T loses more in sales than it saves. A wait of w days saves the
   order's holding cost for w days, and a share of the fee that grows from 0 to all of it at w = T.

The quantities here are a newsvendor's estimates, for all products at once. The solvers give the real ones.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.planning.arrays import Floats, Ints
from omniplanner.planning.order_interval import OrderCharges, OrderInterval, soonest
from omniplanner.planning.shortfall import expected_short
from omniplanner.solvers import economics
from omniplanner.solvers.simulation.shop import Shop, column, ordering_terms

# The waits that are tried, in days: each of two weeks, then whole weeks about 12% apart, up to four years.
_WAITS = np.unique(np.append(np.arange(1, 15), 7 * np.round(1.12 ** np.arange(7, 48)))).astype(int).tolist()
_TINY = 1e-9


class Supply(NamedTuple):
    """What each product has and awaits. Every field counts units of demand from the decision's day on."""

    reach: Floats  # the demand by which it is sold out, that which is lost before deliveries included
    since: Floats  # the demand up to the last delivery to empty shelves, whose randomness no longer matters
    expires: Floats  # the demand by which the newest unit has expired
    gap_from: Floats  # a stock-out before an open order, which a new order would arrive in time for
    gap: Floats


class JointOrders:
    """One supplier's products. `sales` is their expected demand by day, for a year or more."""

    def __init__(self, products: Sequence[Product], charges: OrderCharges, sales: Floats) -> None:
        self.charges = charges
        self._before = np.zeros((len(products), sales.shape[1] + 1))
        np.cumsum(sales, axis=1, out=self._before[:, 1:])
        self._end = column(products, "season_end")[:, None] + 1
        self._rate = self._before[:, -1:] / sales.shape[1]
        figures = np.array([_figures(each) for each in products]).T[:, :, None]
        self.margin, self.holding, self.spread, self.doubt, self.price, self.waste = figures[:6]
        self.life, self.cover, self.pack, self.smallest, self.order_cost = figures[6:]
        kinds: dict[Hashable, tuple[int, Product]] = {}
        self._kind = np.array([kinds.setdefault(ordering_terms(p), (len(kinds), p))[0] for p in products])
        self._kinds = [product for _, product in kinds.values()]
        self._rows = np.arange(len(products))[:, None]

    def demand_before(self, days: Floats | Ints) -> Floats:
        """By product, which is the first axis of `days` too. Past `sales`, their average holds."""
        days = np.minimum(days, self._end).clip(0)
        known = np.minimum(days, self._before.shape[1] - 1).astype(int)
        return np.asarray(self._before[self._rows, known] + (days - known) * self._rate)

    def on(self, day: int) -> "OrderDay | None":
        """The choice on the first order day from `day` on, if there is one."""
        first = _first_order_day(self._kinds, day)
        return None if first is None else self._choice(first)

    def _joining(self, day: int) -> tuple[bool, ...]:
        """By kind, whether this is one of its order days, even if its order of that day is already placed."""
        return tuple(
            _order_day(replace(each, schedule=replace(each.schedule, first=0)), day) == day
            for each in self._kinds
        )

    def _choice(self, day: int) -> "OrderDay":
        joining, waits = self._joining(day), [0]
        kinds = list(compress(self._kinds, joining))
        for wait in _WAITS:
            if wait > waits[-1]:
                later = _first_order_day(kinds, day + wait)
                if later is None:  # the last order lasts until the season is over
                    waits.append(max(waits[-1] + 1, *((each.season_end or 0) + 1 - day for each in kinds)))
                    break
                waits.append(later - day)
        table = [(each.delivery_day(day) - day, _order_day(each, day) == day) for each in self._kinds]
        lead, orderable, joins = np.column_stack((table, joining))[self._kind].T[:, :, None]
        return OrderDay(self, day, np.array(waits), lead, orderable > 0, joins > 0)

    def after(self, first: "OrderDay", shop: Shop, places: Ints, orders: Floats) -> list[OrderInterval]:
        """Each product's interval and next order, after this morning's `orders`. `first` is `on(shop.day)`.

        Products that share no order day cannot share an order, so each such group has its own.
        """
        arrives = np.array([each.delivery_day(shop.day) for each in self._kinds])[self._kind, None]
        found: dict[int, OrderInterval] = {}  # by kind

        def add(choice: OrderDay) -> OrderInterval:
            supply = choice.supply(shop, places, (arrives, orders[:, None]))
            following = choice.next_order(supply, not_now=choice.day == shop.day)
            interval = OrderInterval(self.charges, choice.interval, following)
            for kind in compress(range(len(self._kinds)), self._joining(choice.day)):
                found[kind] = soonest([interval, found.get(kind, interval)])
            return interval

        usual = add(first)
        for kind, each in enumerate(self._kinds):
            if kind not in found and (day := _order_day(each, shop.day + 1)) is not None:
                add(self._choice(day))
        return [found.get(kind, usual) for kind in self._kind.tolist()]


class OrderDay:
    """The choice on one order day. Arrays are by product and by `waits`, the days until later order days."""

    def __init__(
        self, joint: JointOrders, day: int, waits: Ints, lead: Ints, orderable: Floats, joins: Floats
    ) -> None:
        self._joint, self.day, self._waits, self._lead, self._orderable = joint, day, waits, lead, orderable
        self._start = joint.demand_before(np.array([[day]]))
        self._demand = self._until(lead + waits)  # before each of those orders would arrive
        self._rate = np.maximum(self._until(lead + 364) / 364, self._demand[:, 1:2] / (lead + waits[1]))
        lot = np.sqrt(2 * joint.order_cost * self._rate / joint.holding)
        sells_in_life = self._rate * np.minimum(joint.life, 1e6)  # no demand for ever would be NaN
        self._lot = np.maximum(joint.smallest, np.minimum(lot, sells_in_life).round())
        unit_cost = joint.holding * self._lot / (2 * self._rate + _TINY) + joint.order_cost / self._lot
        self._margin = joint.margin * (joins * (unit_cost < joint.margin))  # 0 leaves a product out
        self._choose_interval()

    @property
    def interval(self) -> int:
        return int(self._waits[self._best])

    def _until(self, days: Floats | Ints) -> Floats:
        return np.asarray(self._joint.demand_before(self.day + days) - self._start)

    def _variance(self, demand: Floats) -> Floats:
        return np.asarray(demand * (self._joint.spread + self._joint.doubt**2 * demand))

    def _choose_interval(self) -> None:
        from scipy.special import ndtri  # would slow every start

        joint, margin, waits, charges = self._joint, self._margin, self._waits[1:], self._joint.charges
        steps, demand = np.diff(self._waits), np.diff(self._demand)
        self._longest = np.minimum(joint.life, np.maximum(joint.cover - self._lead, waits[0]))
        self._longest = np.minimum(self._longest, margin / joint.holding)
        served = ((self._longest - waits + steps) / steps).clip(0, 1)
        held = (joint.holding * served * demand * (waits - steps + served * steps / 2)).cumsum(axis=1)
        self._bought, days = (served * demand).cumsum(axis=1), np.minimum(waits, self._longest)
        wanted = self._demand[:, 1:] - self._demand[:, :1]
        deviation = np.sqrt(self._variance(self._demand[:, :1] + self._bought))
        spare = joint.holding * days + _TINY  # what a unit of safety stock costs if it is not needed
        if np.isfinite(joint.life).any():
            sells_later = (np.minimum(joint.life, 1e6) - days) * (self._rate + _TINY)
            spare = spare + joint.waste * np.exp(-np.minimum(sells_later / (deviation + _TINY), 50))
        z = ndtri((margin / (margin + spare)).clip(1e-6, 1 - 1e-6))
        self._safety = z * deviation * (margin > 0)
        risk = (margin + spare) * deviation * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
        costs = np.minimum(held + risk + margin * (wanted - self._bought), margin * wanted).sum(axis=0)
        goods = (joint.price * self._bought).sum(axis=0)
        # Goods that are bought only to reach a threshold, order after order, never sell.
        paying = costs + charges.fee + (charges.minimum - goods).clip(0)
        free_from = max(charges.free_from or np.inf, charges.minimum)
        free = costs + (free_from - goods).clip(0)
        self._pays = bool((paying / waits).min() < (free / waits).min())
        self._best = 1 + int(((paying if self._pays else free) / waits).argmin())
        self._goal = charges.minimum if self._pays else free_from
        self._shortest = 1 + int(((costs + charges.fee * self._pays) / waits).argmin())
        self._held = float(held[:, self._best - 1].sum())  # in one interval, without safety stock

    def supply(self, shop: Shop, places: Ints, placed: tuple[Ints, Floats] | None = None) -> Supply:
        """From `shop`, whose `places` are these products. `placed` adds arrival days and units."""
        joint, past = self._joint, self._until(np.array([[shop.day - self.day]]))  # 0 or less
        reach, since = past + shop.stock[0, places, None], past.copy()
        expires, (gap_from, gap) = np.full(reach.shape, np.inf), np.zeros((2, *reach.shape))
        if len(fresh := np.flatnonzero(np.isfinite(joint.life)).tolist()):
            batches = shop.batches()
            reach[fresh] = expires[fresh] = past[fresh]
            for age in range(max(len(batches[places[row]]) for row in fresh)):
                last, units = np.zeros((2, *reach.shape))
                for row in fresh:
                    for days, each in batches[places[row]][age : age + 1]:
                        last[row], units[row] = days, each[0]
                reach = np.where(units > 0, np.minimum(reach, expires) + units, reach)
                expires = np.where(units > 0, self._until(shop.day - self.day + last + 1), expires)
        coming = [(np.array([[day - self.day]]), due[0, places, None]) for day, due in sorted(shop.due.items())]
        for day, units in coming + ([] if placed is None else [(placed[0] - self.day, placed[1])]):
            if not units.any():
                continue
            before, left = self._until(day), np.minimum(reach, expires)
            empty = (units > 0) & (left < before)
            missed = before - np.maximum(left, self._demand[:, :1])
            first = empty & (missed > 0) & (gap == 0)
            gap_from, gap = np.where(first, before - missed, gap_from), np.where(first, missed, gap)
            since = np.where(empty, before, since)
            reach = np.where(units > 0, np.maximum(left, before) + units, reach)
            lasts = np.where(np.isfinite(joint.life), self._until(day + np.minimum(joint.life, 1e6)), np.inf)
            expires = np.where(units > 0, lasts, expires)
        return Supply(reach, since, expires, gap_from, gap)

    def order(self, supply: Supply, to_threshold: bool = True) -> tuple[int, Floats]:
        """The days to buy for, and about what that takes. To reach a threshold, it buys for longer."""
        joint, lead_demand = self._joint, self._demand[:, :1]
        have = np.maximum(np.minimum(supply.reach, supply.expires), lead_demand)
        wanted = lead_demand + self._bought + self._safety - have + np.minimum(supply.gap, self._bought)
        units = np.ceil(np.maximum(wanted.round(), self._lot) / joint.pack) * joint.pack
        units *= (wanted >= 0.5) & self._orderable & (self._margin > 0)
        goods = np.maximum.accumulate((joint.price * units).sum(axis=0))
        if not (to_threshold and self._goal):
            return int(self._waits[self._shortest]), units[:, self._shortest - 1]
        # The longest that stays within the threshold, where a longer time would still add something.
        within = min(int(np.searchsorted(goods, self._goal, "right")), int(goods.argmax()) + 1)
        at = max(self._shortest, within)
        if not goods[at - 1] and goods[-1]:
            at = int((goods > 0).argmax()) + 1
        return int(self._waits[at]), units[:, at - 1]

    def topped_up(self, units: Floats) -> Floats:
        """Raised in proportion, and in whole packs, to the threshold that the supplier's orders aim for."""
        joint, units = self._joint, units.copy()
        price, pack = joint.price[:, 0], joint.pack[:, 0]
        if 0 < (goods := float(price @ units)) < self._goal:
            exact = units * self._goal / goods
            units = exact // pack * pack
            ranked = np.argsort((units - exact) / pack, kind="stable")
            short = self._goal - price @ units - _TINY
            more = ranked[(price * pack)[ranked].cumsum() - (price * pack)[ranked] < short]
            units[more] += pack[more]
        return units

    def _lost(self, supply: Supply, count: int) -> Floats:
        """The units that are lost by each of the first `count` waits, beyond what an order now would lose."""
        demand = self._demand[:, :count]
        mean, stock = np.broadcast_arrays((demand - supply.since).clip(0), supply.reach - supply.since)
        variance, lost = self._variance(mean), (mean - stock).clip(0)
        unsure = (mean > 0) & (stock > 0) & ((mean - stock) ** 2 < 16 * variance + 9) & (self._margin > 0)
        lost[unsure] = expected_short(mean[unsure], variance[unsure], stock[unsure])
        lost = np.maximum(lost, demand - supply.expires) + (demand - supply.gap_from).clip(0, supply.gap)
        return np.asarray(lost - lost[:, :1])

    @cached_property
    def _balanced(self) -> float:
        """The part of the fee that holding balances. A shelf life, say, leaves the interval short of that."""
        return min(self._joint.charges.fee * self._pays, self._held)

    def is_due(self, supply: Supply, units: Floats) -> bool:
        """Whether ordering `units` on this day beats every wait."""
        joint, charges, interval = self._joint, self._joint.charges, self.interval
        if not units.any():
            return False
        lost = np.minimum(self._lost(supply, self._best + 1), units[:, None])[:, 1:]
        waits, goods = self._waits[1 : self._best + 1], float(joint.price[:, 0] @ units) + _TINY
        holding = float(joint.holding[:, 0] @ units) * waits
        # While shelves are empty no stock is sold off, so every later order moves by as much as this one.
        demand = self._demand[:, 1 : self._best + 1] - self._demand[:, :1]
        weights = joint.holding * (self._margin > 0)
        empty = (weights * lost).sum(axis=0) / ((weights * demand).sum(axis=0) + _TINY)
        share = waits / interval
        fee = self._balanced * (share * (1 - empty)) ** 2 + (charges.fee - self._balanced) * share
        saved = holding * max(1, charges.minimum / goods) + (fee if self._pays else charges.fee)
        if charges.free_from is not None:
            saved = np.minimum(saved, holding * max(1, charges.free_from / goods, charges.minimum / goods))
        saved = saved - (self._held - self._balanced) * share * empty
        return bool(((self._margin * lost).sum(axis=0) >= saved).all())

    def next_order(self, supply: Supply, not_now: bool) -> int | None:
        """The order day up to which waiting is expected to save most. None if it always pays to wait."""
        joint, at, waits = self._joint, self._best - 1, self._waits
        stocked = self._margin > 0
        needed = self._until(self._lead + waits + np.minimum(self.interval, self._longest))
        have = np.maximum(np.minimum(supply.reach, supply.expires), self._demand)
        units = (needed + self._safety[:, at, None] - have).clip(0) * stocked
        bought = self._bought[:, at]
        least = self._goal * (joint.holding[:, 0] @ bought) / (joint.price[:, 0] @ bought + _TINY)
        empty = (joint.holding * stocked * (have <= self._demand)).sum(axis=0)
        empty = empty / ((joint.holding * stocked).sum() + _TINY)
        saves = np.maximum((joint.holding * units).sum(axis=0), least) + _TINY
        saves += (joint.charges.fee * self._pays - self._balanced) / self.interval
        saves -= (self._held - self._balanced) / self.interval * empty * (self._goal > 0)
        saved = np.append(0, (np.diff(waits) * (saves[1:] + saves[:-1]) / 2).cumsum())
        costs = (self._margin * self._lost(supply, len(waits))).sum(axis=0) - saved
        best = int(not_now) + int(costs[int(not_now) :].argmin())
        return None if best == len(waits) - 1 else self.day + int(waits[best])


def _first_order_day(products: Sequence[Product], day: int) -> int | None:
    return min((at for each in products if (at := _order_day(each, day)) is not None), default=None)


def _order_day(product: Product, day: int) -> int | None:
    """The first from `day` on whose order cannot be left for a later one that arrives as soon."""
    found = product.next_order_day(day)
    while found is not None and product.can_wait(found):
        found = product.next_order_day(found + 1)
    return found


def _figures(product: Product) -> tuple[float, ...]:
    """The columns of `JointOrders`, in its order."""
    store, online, cost = product.store_demand, product.online_demand, product.cost
    share = online.mean / (store.mean + online.mean) if online.mean else 0.0
    margin = (1 - share) * max(economics.store_sale(product) - cost, 0.0)
    margin += share * max(economics.online_sale(product) - cost, 0.0)
    holding = economics.holding_cost(product)
    if product.selling_life:  # each day, the stock may lose its value for good
        holding += cost * (1 - product.leftover_value) / product.selling_life
    smallest = product.smallest_order
    return (
        margin,
        max(holding, 1e-5 * cost, _TINY),
        (1 - share) * store.variability + share * online.variability,
        product.demand_uncertainty or 0.0,
        product.unit_price(smallest),
        cost + product.waste_cost,
        product.shelf_life or np.inf,
        np.inf if product.maximum_cover is None else product.maximum_cover,
        product.case_pack,
        smallest,
        product.order_cost,
    )
