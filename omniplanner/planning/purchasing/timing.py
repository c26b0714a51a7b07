"""Decides for each supplier with a fee or a minimum whether to order today, and plans its products for that."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from omniplanner.domain.product import Demand, Product
from omniplanner.domain.progress import Progress
from omniplanner.planning.arrays import Floats
from omniplanner.planning.engine import plan_products
from omniplanner.planning.expected import expected_sales
from omniplanner.planning.joint_orders import JointOrders
from omniplanner.planning.order_interval import OrderCharges, OrderInterval
from omniplanner.planning.plan import Line, Options
from omniplanner.planning.purchasing.valuing import ValueCache
from omniplanner.solvers import economics
from omniplanner.solvers.results import Method, Values
from omniplanner.solvers.simulation.shop import Shop

_DAYS_KNOWN = 364
_DAYS_AFTER = 28  # whose mean stands for the demand after an order has sold


class Given(NamedTuple):
    """What the manager has settled about today's order from one supplier."""

    placed: bool  # an order is placed, which more can join
    typed: bool  # an override orders something
    left_out: frozenset[str]  # the SKUs that overrides set to 0


@dataclass(frozen=True, slots=True)
class Timed:
    """One supplier's products as planned together, before overrides, top-ups and the budget."""

    lines: Sequence[Line]  # their products are those of `OrderInterval.for_today`
    interval: OrderInterval
    buys_for: int  # days; 0 if no order is due
    sure: bool  # the order is known to be worth its fee


class SupplierTiming:
    """The timing of one supplier's orders, from its products' own `lines`."""

    def __init__(self, lines: Sequence[Line], charges: OrderCharges) -> None:
        self._lines, self._charges = lines, charges
        products = [line.product for line in lines]
        sales = np.add(*expected_sales(products, _DAYS_KNOWN, then_average=True))
        self._joint = JointOrders(products, charges, sales)
        self._day = self._joint.on(0)
        self._shop, self._places = Shop(products, 1), np.arange(len(lines))
        active = sum(bool(each.daily_demand or each.owed) and not each.discontinued for each in products)
        self._alone = active == 1 and not charges.minimum and charges.free_from is None
        self._timed: dict[Given, Timed | None] = {}
        self._intervals: dict[bytes, list[OrderInterval]] = {}

    def today(self, given: Given, options: Options, progress: Progress) -> Timed | None:
        """None if nothing can be ordered any more."""
        if given not in self._timed:
            self._timed = {given: self._today(given, options, progress)}
        return self._timed[given]

    def _today(self, given: Given, options: Options, progress: Progress) -> Timed | None:
        if (day := self._day) is None:
            return None
        interval = OrderInterval(self._charges, day.interval, None, self._alone)
        if day.day:
            return self._waiting(interval)
        supply = day.supply(self._shop, self._places)
        days, units = day.order(supply, to_threshold=not given.placed)
        wanted = np.array([line.sku not in given.left_out for line in self._lines])
        # Customers who are owed something need not wait for the interval: the solvers' values decide.
        open_ = given.placed or given.typed or any(line.product.owed and line.order for line in self._lines)
        if not (open_ or self._alone or day.is_due(supply, units * wanted)):
            return self._waiting(interval)
        stretch = replace(interval, days=days, alone=False).for_today
        lines = [
            replace(line, product=_with_season(line.product, product, days))
            if line.product.orders_today and (product := stretch(line.product)) is not line.product
            else line
            for line in self._lines
        ]
        if self._alone:  # the fee is in its plan but not in its values, since the search charges it
            asked = [replace(line, product=interval.for_today(line.product)) for line in self._lines]
        else:
            asked = [line for line, own in zip(lines, self._lines, strict=True) if line is not own]
        orders = planned_again(asked, options, progress)
        lines = [replace(line, order=orders.get(line.sku, line.order)) for line in lines]
        units = np.array([line.order for line in lines], float) * wanted
        due = bool(units.any()) if self._alone else day.is_due(supply, units)
        return Timed(lines, interval, days, due) if due or open_ else self._waiting(interval)

    def _waiting(self, interval: OrderInterval) -> Timed:
        return Timed(
            [replace(line, order=0) if line.order else line for line in self._lines], interval, 0, False
        )

    def after(self, orders: Sequence[int]) -> list[OrderInterval]:
        """Each line's interval with the day of its next order, once today's `orders` are final."""
        units = np.array(orders, float)
        if (key := units.tobytes()) not in self._intervals and self._day is not None:
            found = self._joint.after(self._day, self._shop, self._places, (units - self._shop.owed[0]).clip(0))
            self._intervals = {key: [replace(each, alone=True) for each in found] if self._alone else found}
        return self._intervals[key]


class SoonerOrders(ValueCache):
    """The values of `cache` for a budget, whose cuts to an order for a whole interval need lose no sales.

    What is left lasts a shorter time, and the next order comes sooner. Orders of q in place of Q pay Q / q
    times the fees. Only a cut below the product's `own` order loses sales as well.
    """

    def __init__(self, cache: ValueCache, timed: Sequence[Timed], own: Mapping[str, Line]) -> None:
        super().__init__(cache.options)
        self._cache, self._own = cache, own
        self._own_cache = cache.remembered("own orders", None, partial(ValueCache, cache.options))
        self._fees: dict[str, float] = {}  # each line's share
        for each in timed:
            lines = [line for line in each.lines if line.order]
            rate = each.interval.charges.fee / (sum(line.order_value for line in lines) or 1)
            for line in lines:  # a minimum acts like the fee that would give its interval
                held = economics.holding_cost(line.product) * line.order * each.buys_for / 2
                if line.order > own[line.sku].order or line.product != own[line.sku].product:
                    self._fees[line.sku] = max(rate * line.order_value, held)

    def orders(
        self, lines: Sequence[Line], progress: Progress, at_least: Mapping[str, int] | None = None
    ) -> dict[str, Values]:
        found = self._cache.orders(lines, progress, at_least)
        lines = [line for line in lines if line.sku in self._fees and line.sku in found]
        needed = [own for line in lines if (own := self._own[line.sku]).order]
        until_next = self._own_cache.orders(needed, progress)
        for line in lines:
            values = found[line.sku]
            least = min(line.order, max(self._own[line.sku].order, line.product.smallest_order))
            kept = np.maximum(values.choices, least)
            sooner = values.loss(line.order) + self._fees[line.sku] * (line.order / kept - 1)
            # What a deeper cut loses is the sales until the next order day, not those of the whole interval.
            short = until_next.get(line.sku, values)
            lost = np.interp(values.choices, short.choices, short.losses) - short.loss(least)
            sooner += lost.clip(0) * (values.choices < least)
            losses = np.where(values.choices < line.order, np.minimum(values.losses, sooner), values.losses)
            found[line.sku] = Values(values.choices, losses)
        return found


def supplier_timing(lines: Sequence[Line], charges: OrderCharges, cache: ValueCache) -> SupplierTiming:
    """Cached, since an edit seldom touches other suppliers."""
    topic = f"timing of {lines[0].product.labels.supplier}"
    return cache.remembered(topic, (lines, charges), partial(SupplierTiming, lines, charges))


def planned_again(lines: Sequence[Line], options: Options, progress: Progress) -> dict[str, int]:
    """Each line's order by its own method. The heuristic stands in for a solve that fails."""
    orders: dict[str, int] = {}
    for method in (Method.EXACT, Method.LOOKAHEAD, Method.HEURISTIC):
        last = method is Method.HEURISTIC
        if asked := [e.product for e in lines if e.sku not in orders and (last or e.method is method)]:
            planned = plan_products(asked, replace(options, method=method), progress)[0]
            orders |= {line.sku: line.order for line in planned}
    return orders


def _with_season(usual: Product, product: Product, days: int) -> Product:
    """`product` with its year's course over an order for `days`. It holds only that of its `usual` orders."""
    if product.labels.year is None:
        return product
    end = product.delivery_day() + days
    usual = replace(usual, season_end=None)
    store, online = (each[0] for each in expected_sales([usual], end + _DAYS_AFTER))

    def longer(demand: Demand, daily: Floats) -> Demand:
        if not daily.any():
            return demand
        mean = max(float(daily[end:].mean()), 0.01 * float(daily.mean()))
        pattern = np.array(demand.pattern)[(product.today.weekday() + np.arange(end)) % 7]
        factors = tuple(np.divide(daily[:end], mean * pattern, out=np.ones(end), where=pattern > 0).tolist())
        return replace(demand, mean=mean, factors=factors, course=factors, given_events=())

    return replace(
        product,
        store_demand=longer(product.store_demand, store),
        online_demand=longer(product.online_demand, online),
    )
