"""Every product at every site on one morning, as arrays of products by sites. Money is for one unit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from omniplanner.domain.product import Product
from omniplanner.domain.transfers import first_day_to_send
from omniplanner.planning.arrays import Floats, Ints
from omniplanner.planning.chain.routes import Routes
from omniplanner.planning.chain.shortage import DemandAhead
from omniplanner.planning.expected import expected_sales
from omniplanner.solvers import economics
from omniplanner.solvers.levels import ending_cost

NEVER = 10**6  # as a day
_SELL_OFF = 182  # the days that count for a product that is not ordered again
_FEWEST_DAYS, _MOST_DAYS = 91, 400  # of demand that are looked at
_LONGEST_GAP = 91  # days between trips

Rows = Sequence[Sequence[Product | None]]  # each product at each site; None where it cannot be planned


def sale_value(product: Product) -> float:
    """What a sale brings in, over both channels."""
    store, online = product.store_demand.mean, product.online_demand.mean
    if not online:
        return economics.store_sale(product)
    return (store * economics.store_sale(product) + online * economics.online_sale(product)) / (store + online)


def transfer_pack(product: Product) -> int:
    given = product.labels.transfer_pack
    return max(1, product.measure.count(given)) if given else product.case_pack


def dated_stock(product: Product) -> list[tuple[int, int]]:
    """A fresh product's `stock` as (last day of sale, units), oldest first."""
    newest = product.stock - sum(units for _, units in product.batches)
    return sorted([*product.batches, *([((product.shelf_life or 1) - 1, newest)] if newest > 0 else [])])


def _variability(product: Product) -> float:
    store, online = product.store_demand, product.online_demand
    total = store.mean * store.variability + online.mean * online.variability
    return max(1.0, total / product.daily_demand) if total else 1.0


def _delivery(product: Product) -> int:
    """When the next order comes. Today's counts once it is placed too, so placing it changes no transfer."""
    if product.schedule.first == 1:
        product = replace(product, schedule=replace(product.schedule, first=0))
    day = product.next_order_day()
    return NEVER if day is None else product.delivery_day(day)


class ChainStock:
    """What transfers and orders are worked out from. It does not change as units are moved."""

    def __init__(self, rows: Rows, routes: Routes) -> None:
        self.rows, self.routes = rows, routes
        self.known = self._each(lambda _: True, False)
        self.stock: Ints = self._each(lambda each: each.stock, 0)
        self.position: Floats = self.stock - self._each(lambda each: each.owed, 0.0)  # without open orders
        self.pack: Ints = self._each(transfer_pack, 1).max(axis=1)  # by product
        self.sale, self.cost = self._each(sale_value, 0.0), self._each(lambda each: each.cost, 0.0)
        self.holding = self._each(lambda each: economics.holding_cost(each) + ending_cost(each), 0.0)
        self.transfer_cost = np.array([each.transfer_cost_rate for each in routes.terms]) * self._each(
            lambda each: each.unit_price(), 0.0
        ) + np.array([each.transfer_cost for each in routes.terms]) * self._each(lambda p: p.measure.step, 1.0)
        self.fresh = np.asarray(self._each(lambda each: bool(each.shelf_life), False).any(1))  # by product
        self.season_days: Ints = self._each(
            lambda p: NEVER if p.season_end is None else p.season_end + 1, NEVER
        )
        self.leftover = self._each(lambda each: each.leftover_value * each.cost, 0.0)
        self.salvage = np.where(self.fresh[:, None], -self._each(lambda p: p.waste_cost, 0.0), self.leftover)
        self._find_deliveries()
        self.own = self._outlook()
        self.rate = self._rate(self.own)
        self.shown = self._each(lambda each: each.shelf_range(each.shelf_minimum)[0], 0) * (self.rate > 0)
        self.gap = self._days_between_trips()
        self.sendable = np.repeat(self.stock[:, :, None], len(routes.sites), 2)  # by source and destination
        self.life = np.full(self.sendable.shape, NEVER)  # days until the units that would be sent expire
        for row in np.flatnonzero(self.fresh).tolist():
            self._date(row)
        self._pool()

    def _each(self, value: Callable[[Product], Any], missing: Any) -> NDArray[Any]:
        cells = [[missing if each is None else value(each) for each in row] for row in self.rows]
        return np.array(cells, type(missing))

    def _find_deliveries(self) -> None:
        """`horizon`: when goods that are yet to be ordered can be there. `base`: what such a unit costs there.

        Where nothing is ordered again, they are the end of the sell-off and the leftover value.
        """
        routes = self.routes
        self.horizon: Ints = np.zeros_like(self.stock)
        self.base, self.ends = self.leftover.copy(), np.zeros_like(self.known)
        for root in (site for site in routes.sites if routes.hub[site] is None):
            delivery = np.array([_delivery(each) if (each := row[root]) else NEVER for row in self.rows])
            for site in (root, *routes.below[root]):
                day, last = routes.relayed(root, site, delivery), self.season_days[:, site]
                dropped = np.array([bool((each := row[site]) and each.discontinued) for row in self.rows])
                ends = self.ends[:, site] = (day >= last) | dropped
                self.horizon[:, site] = np.where(ends, np.where(last < NEVER, last, _SELL_OFF), day).clip(0)
                landed = self.cost[:, root] + self.transfer_cost[:, routes.legs(root, site)].sum(axis=1)
                self.base[~ends, site] = landed[~ends]

    def _outlook(self) -> DemandAhead:
        longest = int(self.horizon.max()) + 35
        length = min(max(longest, _FEWEST_DAYS + int(self.routes.time.max())), _MOST_DAYS)
        demand = np.zeros((*self.stock.shape, length + 1), np.float32)
        orders = max(1, int(self._each(lambda each: len(each.arrivals), 0).max()))
        days, units = np.full((*self.stock.shape, orders), NEVER), np.zeros((*self.stock.shape, orders))
        for site in self.routes.sites:
            products = {at: each for at, row in enumerate(self.rows) if (each := row[site])}
            if selling := {at: each for at, each in products.items() if each.daily_demand}:
                store, online = expected_sales(list(selling.values()), length)
                demand[list(selling), site, 1:] = (store + online).cumsum(axis=1)
            for at, product in products.items():
                for place, (day, count) in enumerate(each for each in product.arrivals if each[0]):
                    days[at, site, place], units[at, site, place] = day, count
        uncertainty = self._each(lambda each: each.demand_uncertainty or 0.0, 0.0)
        return DemandAhead(demand, self._each(_variability, 1.0), uncertainty, days, units)

    def _rate(self, outlook: DemandAhead) -> Floats:
        """Units a day over the coming quarter, or what is left of the season."""
        days = np.maximum(self.horizon, _FEWEST_DAYS).clip(None, self.season_days).clip(1, _MOST_DAYS)
        return np.asarray(outlook.mean_before(days) / days)

    def _days_between_trips(self) -> Ints:
        """By destination: the economic order interval for its Trip cost, up to a Transfer day."""
        routes, holding = self.routes, (self.rate * self.holding).sum(axis=0)
        holding = np.array([holding[[site, *routes.below[site]]].sum() for site in routes.sites])
        days = np.sqrt(2 * routes.trip_cost / np.maximum(holding, 1e-9)).round().clip(1, _LONGEST_GAP)
        leaving = [site.transfer_days for site in routes.terms]
        weekday = routes.today.weekday()
        return np.array(
            [
                int(gap) + min((each - weekday - int(gap)) % 7 for each in own)
                for gap, own in zip(days, leaving, strict=True)
            ]
        )

    def _date(self, row: int) -> None:
        """Fill in what of a fresh product may be sent, and its life."""
        for site, product in enumerate(self.rows[row]):
            if product is None or not product.shelf_life or not product.stock:
                continue
            batches = dated_stock(product)
            for time in set(self.routes.time.tolist()):
                good = [each for each in batches if each[0] >= first_day_to_send(product.shelf_life, time)]
                units, there = sum(count for _, count in good), self.routes.time == time
                self.sendable[row, site, there] = units
                self.life[row, site, there] = sum((day + 1) * count for day, count in good) // max(units, 1)
            if self.rate[row, site]:
                # What expires unsold before the good units is no supply, and is not in their way.
                sold, demand = 0.0, self.own.demand[row, site]
                for day, count in batches:
                    if day < first_day_to_send(product.shelf_life, int(self.routes.time[site])):
                        used = min(count, max(0.0, float(demand[min(day + 1, len(demand) - 1)]) - sold))
                        sold += used
                        self.position[row, site] -= math.floor(count - used)
            else:
                self.position[row, site] -= product.stock - self.sendable[row, site].max()

    def usable(self, days: Ints) -> Floats:
        """The most stock that each site may well sell within `days`, or has to hold for other reasons."""
        mean, variance = (each[..., 0] for each in self.own.before(days[..., None]))
        spare = self.pack[:, None] * (mean > 0)
        return np.asarray(np.ceil(mean + 3 * np.sqrt(variance)) + spare + self.shown)

    def _pool(self) -> None:
        """`pooled`: each site with all that it supplies. `held_below` is what those can use of their stock."""
        own, routes = self.own, self.routes
        self.pooled, self.pooled_rate, self.pooled_sale = own, self.rate, self.sale
        self.held_below, self.pooled_horizon = np.zeros_like(self.position), self.horizon
        self.time_below = np.zeros(len(routes.sites), np.int64)
        if not any(routes.below):
            return
        demand, variability, uncertainty = own.demand.copy(), own.variability.copy(), own.uncertainty.copy()
        self.pooled_sale, self.pooled_horizon = self.sale.copy(), self.horizon.copy()
        held = np.minimum(self.position + own.units.sum(-1), self.usable(self.horizon + self.gap))
        for hub in (site for site in routes.sites if routes.below[site]):
            sites = [hub, *routes.below[hub]]
            weights = self.rate[:, sites] + 1e-12
            weights /= weights.sum(axis=1, keepdims=True)
            demand[:, hub] = own.demand[:, sites].sum(axis=1)
            variability[:, hub] = (own.variability[:, sites] * weights).sum(axis=1)
            uncertainty[:, hub] = pooled_uncertainty(own.uncertainty[:, sites] * weights)
            carriage = np.stack([self.transfer_cost[:, routes.legs(hub, each)].sum(1) for each in sites], 1)
            self.pooled_sale[:, hub] = ((self.sale[:, sites] - carriage) * weights).sum(axis=1)
            self.pooled_horizon[:, hub] = (self.horizon[:, sites] * weights).sum(axis=1).round()
            self.held_below[:, hub] = held[:, sites[1:]].sum(axis=1)
            self.time_below[hub] = min(routes.time[each] for each in sites[1:])
        days = own.days + self.time_below[:, None]
        self.pooled = replace(own, demand=demand, variability=variability, uncertainty=uncertainty, days=days)
        self.pooled_rate = self._rate(self.pooled)


def pooled_uncertainty(parts: Floats) -> Floats:
    """From each site's uncertainty times its share of demand, on the last axis. Half is common to all."""
    return np.asarray(np.sqrt((parts.sum(axis=-1) ** 2 + (parts**2).sum(axis=-1)) / 2))


def unsold(outlook: DemandAhead, row: Ints, site: Ints, start: Ints, end: Ints, units: Floats) -> Floats:
    """The chance that demand from `start` to before `end` stays below `units`, by the normal distribution."""
    last = outlook.demand.shape[-1] - 1
    mean = outlook.demand[row, site, end.clip(0, last)].astype(float)
    variance = mean * outlook.variability[row, site] + (mean * outlook.uncertainty[row, site]) ** 2
    chance = ndtr((units - 0.5 - mean) / np.sqrt(variance + 1e-9))
    return np.where(end >= NEVER, 0.0, np.where(end <= start, 1.0, chance))
