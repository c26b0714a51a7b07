"""The product for which each order is worked out, at the sites that suppliers deliver to."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from omniplanner.domain.product import Product
from omniplanner.planning.arrays import Floats, Ints
from omniplanner.planning.chain.pooling import Member, pooled
from omniplanner.planning.chain.stock import ChainStock, Rows
from omniplanner.planning.chain.transfers import Transfers, with_arrival

_LONGEST_ORDER = 60  # days of demand for which others' surplus is set aside, beyond the lead time
_LEAST_SHARING = 0.9  # a shortage that transfers make no cheaper than this share is planned for in full


class Demanded(NamedTuple):
    """What one site orders one product for."""

    product: Product  # suppliers' terms and the budget weigh this one
    to_solve: Product  # the same, with less safety stock where other sites can help out
    elsewhere: int  # other sites' surplus that it counts on, as if that were an open order


class Ordering:
    def __init__(self, chain: ChainStock, transfers: Transfers, after: Rows) -> None:
        self._chain, self._transfers, self._after = chain, transfers, after
        routes = chain.routes
        self.sites = [site for site in routes.sites if routes.hub[site] is None]
        self._next: Ints = chain.horizon.copy()  # when the delivery after the next order's can be at each site
        for root in self.sites:
            day = np.array([each.days_covered if (each := row[root]) else 1 for row in after])
            for site in (root, *routes.below[root]):
                self._next[:, site] = routes.relayed(root, site, day)
        self._elsewhere, self._shortage_cost = self._surplus_to_use(), self._shared_safety()

    def at(self, site: int) -> Iterator[Demanded]:
        members = self._members(site) if self._chain.routes.below[site] else None
        elsewhere, shortage_cost = self._elsewhere[:, site].tolist(), self._shortage_cost[:, site].tolist()
        for row, products in enumerate(self._after):
            own = next(members) if members else []
            if (product := products[site]) is None:
                continue
            if own:
                product = pooled(own)
            units = elsewhere[row] if product.orders_today else 0
            if units:
                product = with_arrival(product, units, max(1, product.delivery_day()))
            yield Demanded(product, _with_cheaper_shortage(product, shortage_cost[row]), units)

    def _members(self, hub: int) -> Iterator[list[Member]]:
        chain, routes = self._chain, self._chain.routes
        sites = [hub, *routes.below[hub]]
        legs = [routes.legs(hub, site) for site in sites]
        times = [int(routes.time[each].sum()) for each in legs]
        gaps = [int(chain.gap[each].max(initial=0)) for each in legs]
        # Trips that are rarer than the Transfer days leave half of the further days' demand at the site.
        # That counts for one order period at most, since goods can go on whenever a delivery has come.
        batched = [float((chain.gap - routes.next_leaving)[each].clip(0).sum() / 2) for each in legs]
        cover = self._next[:, sites] - self._next[:, [hub]]
        review = (self._next - chain.horizon)[:, [hub]].clip(0)
        waits = cover - times + np.minimum(batched, review / 2) * ~chain.fresh[:, None]
        carriage = np.stack([chain.transfer_cost[:, each].sum(axis=1) for each in legs], 1)
        usable = chain.usable(self._next + self._transfers.values.side_gap)[:, sites].astype(np.int64)
        for row, *figures in zip(self._after, waits.tolist(), carriage.tolist(), usable.tolist(), strict=True):
            yield [
                Member(product, time, wait, gap, cost, most)
                for site, time, gap, wait, cost, most in zip(sites, times, gaps, *figures, strict=True)
                if (product := row[site])
            ]

    def _surplus_to_use(self) -> Ints:
        """By product and ordering site: the units that later transfers will bring in place of a purchase."""
        chain, routes, values = self._chain, self._chain.routes, self._transfers.values
        position = chain.position + chain.own.units.sum(-1) + values.received - values.sent
        need = (chain.usable(self._next) - position).clip(0) * ~chain.ends
        most = np.maximum(chain.usable(self._next + _LONGEST_ORDER) - position, need)
        # A site that is short, although today's transfers have left, cannot count on the next ones.
        cells = slice(None), slice(None)
        short = values.urgent.chance(cells, chain.position + values.received, np.ones(1, np.int64)) > 0.5
        in_time = (routes.wait > 0) & (routes.wait + routes.time <= chain.horizon)
        wanted = (need > 0) & (~short | in_time) & ~chain.fresh[:, None]
        surplus = values.surplus() * (self._transfers.allowed & wanted[:, None, :])
        for root in self.sites:  # a hub's own stock is in its pooled product
            surplus[:, root, routes.below[root]] = 0
        surplus = np.floor(surplus / chain.pack[:, None, None]) * chain.pack[:, None, None]
        load = np.minimum(surplus, np.maximum(need, chain.rate * values.side_gap)[:, None, :])
        surplus *= values.saving(load, surplus) >= routes.trip_cost
        needs = (surplus > 0) * need[:, None, :]
        shares = surplus * needs / needs.sum(axis=2, keepdims=True).clip(1e-9)
        units = np.minimum(shares.sum(axis=1), most)
        for root in self.sites:
            units[:, root] += units[:, routes.below[root]].sum(axis=1)
        return np.asarray(np.floor(units + 1e-9), np.int64)

    def _shared_safety(self) -> Floats:
        """By product and site: the share of a shortage's cost that is left where other branches can help out.

        Pooled demand varies less than the sites' own, except over the days that help takes to come.
        """
        chain, routes = self._chain, self._chain.routes
        alone = np.array([routes.hub[site] is None and not routes.below[site] for site in routes.sites])
        helps = (routes.allowed & routes.allowed.T & alone & alone[:, None]) | np.eye(len(alone), dtype=bool)
        variance = chain.rate * chain.own.variability * ~chain.ends
        pooling = (variance @ helps) / np.maximum(np.sqrt(variance) @ helps, 1e-9) ** 2
        slowest = np.array(
            [max(np.diff([*each.transfer_days, each.transfer_days[0] + 7])) for each in routes.terms]
        )
        delay = ((routes.time + slowest) / self._next.clip(1)).clip(None, 1)
        margin = np.maximum(chain.sale - chain.base, 1e-9)
        holding = chain.holding * (self._next - chain.horizon).clip(1)
        risk = (holding / (margin + holding)).clip(1e-6, 0.5)
        share = risk / ndtr(ndtri(risk) * np.sqrt(delay + (1 - delay) * pooling))
        # Help does not always come, and costs the helper too. The root is fitted to optimal pairs.
        share = np.sqrt(share) + (chain.transfer_cost + routes.trip_cost) / margin
        keeps = ~chain.fresh[:, None] & (chain.season_days > 365) & ~chain.ends
        keeps &= chain.rate * self._next >= 1  # with less demand, a site seldom has a unit to spare
        return np.where(keeps & (share < _LEAST_SHARING), share.round(2), 1.0)


def _with_cheaper_shortage(product: Product, share: float) -> Product:
    """Raising all other costs is the same as lowering that of a shortage, and keeps the price true."""
    if share == 1 or not product.orders_today:
        return product
    return replace(
        product,
        shelf_holding_cost=product.shelf_holding_cost / share,
        backroom_holding_cost=product.backroom_holding_cost / share,
        order_cost=product.order_cost / share,
    )
