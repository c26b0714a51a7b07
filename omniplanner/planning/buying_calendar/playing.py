"""Plays the plan's lines forward with sales just as expected, and lists the orders that this takes."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from omniplanner.domain.cents import cents
from omniplanner.domain.columns import FLAT_PATTERN
from omniplanner.domain.grouping import grouped
from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.product import Demand, Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.domain.values import replace
from omniplanner.planning.ahead import Heuristic, Terms, as_planned, at_intervals
from omniplanner.planning.arrays import Floats, Ints
from omniplanner.planning.buying_calendar.fresh import FreshOrders
from omniplanner.planning.buying_calendar.spreading import ExpectedOrders
from omniplanner.planning.expected import expected_sales, served_online
from omniplanner.planning.plan import Line
from omniplanner.planning.purchasing.delivery_fees import DeliveryFee
from omniplanner.planning.purchasing.suppliers import by_supplier
from omniplanner.solvers import economics
from omniplanner.solvers.formulas import OrderTerms
from omniplanner.solvers.heuristic import order_terms
from omniplanner.solvers.levels import with_ending_as_costs, with_level_as_noise
from omniplanner.solvers.selling import Units
from omniplanner.solvers.simulation.play import Decide, Flows, as_expected, play, total
from omniplanner.solvers.simulation.shop import Shop, column

_AT_ONCE = 2500  # products


def in_supplier_order(lines: Iterable[Line]) -> list[Line]:
    """The order in which this module takes lines: each supplier's together."""
    return [line for own in by_supplier(lines).values() for line in own]


def in_parts(lines: Sequence[Line], progress: Progress) -> Iterator[tuple[int, Sequence[Line]]]:
    """Few enough lines to play at once, with the place of the first. Lines that share a fee stay together."""
    start = 0
    while start < len(lines):
        progress.check()
        end = start + _AT_ONCE
        while end < len(lines) and lines[end].interval and len(by_supplier(lines[end - 1 : end + 1])) == 1:
            end += 1
        yield start, lines[start:end]
        start = end


def played(lines: Sequence[Line], days: int, policy: Decide | None = None) -> Iterator[Flows]:
    """Without a `policy`, today's orders are the plan's and later ones the heuristic's."""
    products = [line.product for line in lines]
    store, online = _sales(products, days)
    policy = policy or _policy(lines, store, online)
    return play(products, policy, as_expected(store[:, :days], online[:, :days]))


def _policy(lines: Sequence[Line], store: Floats, online: Floats) -> Decide:
    heuristic = _ThroughTheYear([line.product for line in lines], store, online)
    later = at_intervals(lines, store + online, heuristic.decide)
    return as_planned(lines, _with_style_minimums([line.product for line in lines], store + online, later))


def _with_style_minimums(products: Sequence[Product], sales: Floats, later: Decide) -> Decide:
    """`later`, with each style topped up to its minimum, or left out if its season would not sell so many."""
    styles = grouped(
        ((supplier_key(labels.supplier), labels.style), place)
        for place, labels in enumerate(each.labels for each in products)
        if labels.style and labels.minimum_per_style
    )
    if not styles:
        return later
    size, pack = np.array([each.measure.step for each in products]), column(products, "case_pack")

    def decide(shop: Shop) -> tuple[Units | None, Units | None]:
        orders, shelves = later(shop)
        if orders is None or not orders.any():
            return orders, shelves
        for places in styles.values():
            first, units = products[places[0]], orders[0, places]
            if not 0 < units @ size[places] < (least := first.labels.minimum_per_style):
                continue
            ahead = sales[places, shop.day :].sum(axis=1) * (shop.timetable()[1, places] > 0)
            if not ahead.any() or (first.season_end is not None and ahead @ size[places] < least):
                units[:] = 0
            supply = (shop.stock + shop.on_order)[0, places]
            while 0 < units @ size[places] < least - 1e-9:  # each pack goes to the size with the least cover
                at = np.where(ahead > 0, (supply + units + pack[places] / 2) / (ahead + 1e-9), np.inf).argmin()
                units[at] += pack[places[at]]
            orders[0, places] = units
        return orders, shelves

    return decide


def _sales(products: Sequence[Product], days: int) -> tuple[Floats, Floats]:
    reach = max(each.next_delivery_day(each.schedule.next_day(days)) for each in products)
    return expected_sales(products, max(days + 28, reach))


def unit_prices(products: Sequence[Product], places: Ints, units: Floats) -> Floats:
    """What suppliers charge for a unit of these orders."""
    prices = np.array([each.unit_price() for each in products], float)[places]
    has_breaks = np.array([bool(each.price_breaks) for each in products])
    for at in np.flatnonzero(has_breaks[places]).tolist():
        prices[at] = products[places[at]].unit_price(math.ceil(units[at]))
    return prices


def expected_orders(lines: Sequence[Line], store: Store, days: int, progress: Progress) -> ExpectedOrders:
    """The orders of so many days, today's included. Each unit bears its share of the delivery fee."""
    orders = ExpectedOrders.joined([_orders(some, at, days) for at, some in in_parts(lines, progress)])
    layers, names = Layers(store), [supplier_key(line.product.labels.supplier) for line in lines]
    keys, supplier = np.unique(names, return_inverse=True)
    fees = [DeliveryFee.of(layers, key) for key in keys.tolist()]
    deliveries, delivery = np.unique(supplier[orders.place] * days + orders.day, return_inverse=True)
    goods = np.bincount(delivery, orders.units * orders.unit_cost)
    paid = [fees[each // days].on(cents(value)) / 100 for each, value in zip(deliveries, goods, strict=True)]
    fee = orders.unit_cost * (paid / np.maximum(goods, 1e-9))[delivery]
    return orders._replace(unit_cost=orders.unit_cost + fee, margin=orders.margin - fee)


def _orders(lines: Sequence[Line], first: int, days: int) -> ExpectedOrders:
    products = [line.product for line in lines]
    store, online = _sales(products, days)
    policy = _policy(lines, store, online)
    seen = [np.zeros((6, 0))]

    def recording(shop: Shop) -> tuple[Units | None, Units | None]:
        orders, shelves = policy(shop)
        if orders is not None and len(some := np.flatnonzero(orders[0])):
            position = (shop.stock + shop.on_order - shop.owed)[0, some]
            days = np.full(len(some), shop.day)
            seen.append(np.array([days, some, *shop.timetable()[:, some], orders[0, some], position]))
        return orders, shelves

    total(play(products, recording, as_expected(store[:, :days], online[:, :days])))
    table = np.hstack(seen)
    table = table[:, np.lexsort(table[:2])]  # by product, then day
    (day, place, lead, span), (units, position) = table[:4].astype(np.int64), table[4:]
    before = np.pad((store + online).cumsum(axis=1), ((0, 0), (1, 0)))  # demand before each day
    last = before.shape[1] - 1
    arrives = np.minimum(day + lead, last)
    following = np.where(np.diff(place, append=-1) == 0, np.roll(arrives, -1), days + lead)
    end = np.minimum(np.maximum(following, day + span), last)
    until_arrival, until_end = (before[place, each] - before[place, day] for each in (arrives, end))
    margin, variability, uncertainty, owed = np.array([_earning(each) for each in products])[place].T
    return ExpectedOrders(
        day,
        place + first,
        units,
        unit_prices(products, place, units),
        margin,
        np.maximum(position - until_arrival, 0),
        until_end - until_arrival + np.minimum(owed, np.maximum(-position, 0)),
        np.sqrt(variability * until_end + (uncertainty * until_end) ** 2),
    )


def _earning(product: Product) -> tuple[float, float, float, int]:
    """The margin and the variability, averaged over both channels, the lasting error, and the units owed."""
    store, online = product.store_demand, served_online(product)
    share = online.mean / (store.mean + online.mean) if online.mean else 0.0
    sale = (1 - share) * economics.store_sale(product) + share * economics.online_sale(product)
    variability = (1 - share) * store.variability + share * online.variability
    return sale - product.cost, variability, product.demand_uncertainty or 0.0, product.owed


def _is_steady(product: Product) -> bool:
    """Whether every day has the same demand."""
    flat = (
        not each.factors and each.pattern == FLAT_PATTERN
        for each in (product.store_demand, product.online_demand)
    )
    return product.labels.year is None and product.season_end is None and all(flat)


class _ThroughTheYear(Heuristic):
    """Gives the heuristic each month's own demand, where a product holds only that of its next orders."""

    def __init__(self, products: Sequence[Product], store: Floats, online: Floats) -> None:
        super().__init__(products)
        self._channels = store, online
        self._before = np.pad((store + online).cumsum(axis=1), ((0, 0), (1, 0)))  # demand before each day
        self._end, self._fresh = column(products, "season_end"), FreshOrders(products, store, online)
        self.asked[self._fresh.places] = False
        # The terms follow the rate of demand closely only through an economic order or a maximum cover.
        self._fineness = np.array([10 if each.order_cost or each.maximum_cover else 1 for each in products])
        self._known: dict[tuple[int, ...], tuple[Product, OrderTerms, float, float]] = {}

    def _until(self, day: int, days: Units, places: Units) -> Floats:
        """The demand in so many days from `day`."""
        end = np.minimum(day + days, self._before.shape[1] - 1).astype(int)
        return np.asarray(self._before[places, end] - self._before[places, day])

    def decide(self, shop: Shop) -> tuple[Units | None, None]:
        orders, _ = super().decide(shop)
        if shop.day and len(self._fresh.places):
            orders = np.zeros_like(shop.stock) if orders is None else orders
            orders[0, self._fresh.places] = self._fresh.orders(shop)
        return orders, None

    def outlooks(self, shop: Shop, places: Ints) -> Units:
        """The timetable, the level of demand on a log scale, and the demand until each delivery."""
        day, (leads, spans) = shop.day, shop.timetable()[:, places]
        days = np.maximum(spans, 28)
        levels = self._fineness[places] * np.log(self._until(day, days, places) / days + 1e-9)
        demands = (4 * self._until(day, each, places) for each in (leads, spans))  # in quarters of a unit
        return np.column_stack((leads, spans, levels, *demands, day * np.isfinite(self._end[places]))).round()

    def terms(self, shop: Shop, places: Ints) -> Iterator[Terms]:
        """`order_terms` is slow, so days with about the same rate of demand share its answer."""
        day, outlooks = shop.day, self.outlooks(shop, places)[:, :3].astype(int)
        ahead = self._until(day, np.arange(outlooks[:, 1].max() + 1), places[:, None])
        keys = list(zip(places.tolist(), *outlooks.T.tolist(), strict=True))
        found = [
            self._known.get(key) or self._known.setdefault(key, self._steady(key[0], day, key[2]))
            for key in keys
        ]
        products, terms, counted, spread = zip(*found, strict=True)
        means, variances = ((ahead * np.array(each)[:, None]).tolist() for each in (counted, spread))
        return zip(products, terms, means, variances, strict=True)

    def _steady(self, place: int, day: int, span: int) -> tuple[Product, OrderTerms, float, float]:
        """The terms at the rate from `day` on, and the mean and variance that they count per unit."""
        product = self.products[place]
        if _is_steady(product):
            steady, store, online = product, *(each.item(place, day) for each in self._channels)
        else:
            end = min(day + max(span, 28), math.inf if product.season_end is None else product.season_end + 1)
            store, online = (float(each[place, day : int(end)].mean()) for each in self._channels)
            steady = replace(
                product,
                store_demand=Demand(store, product.store_demand.variability),
                online_demand=Demand(online, product.online_demand.variability),
            )
        terms, mean, variance = order_terms(with_ending_as_costs(with_level_as_noise(steady, span)), day)
        if product.season_end is not None and product.labels.year:  # the last orders look at every day left
            store_days, online_days = (
                Demand(1.0, own.variability, factors=tuple(days[place].tolist()))
                for own, days in zip((product.store_demand, product.online_demand), self._channels, strict=True)
            )
            product = replace(product, store_demand=store_days, online_demand=online_days)
        units = (store + online) * span or 1.0
        return product, terms, mean[-1] / units, variance[-1] / units
