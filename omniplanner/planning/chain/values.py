"""What moving one more pack gains, on every route, as the stock stands.

With m the margin at the destination, c what the move gives up (the unit's value at the source, plus the
transfer cost, less what it costs to buy for the destination), and p the chance that the unit saves a sale:

    worth = m·p(until the destination's next delivery) − c            against never moving it
    gain = (m − c)·p(until a later transfer) − θ·c·(1 − p(until the delivery))    against waiting for that one

θ is the share of a needless move that waiting would have avoided.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from omniplanner.planning.arrays import Floats, Ints
from omniplanner.planning.chain.shortage import Cells, DemandAhead, Shortage
from omniplanner.planning.chain.stock import NEVER, ChainStock, unsold

_FORTNIGHT = 14  # days that a trip between branches provides for, since it may not come again soon
_SCARCE = 0.7  # the most of its margin that a hub's unit is worth when it is kept back
_WAITING = 0.5  # θ is the share of the horizon that waiting reveals, to this power
_LEAST_HOLDING = 0.1  # of the destination's holding cost: what it costs at least to place a unit early
_LEAST_FRICTION = 0.002  # of Cost: a move between branches must gain this, even if it is free


class Gains(NamedTuple):
    """For one unit, as products by source by destination."""

    gain: Floats
    worth: Floats
    price: Floats  # c


class UnitValues:
    """The values of a pack at each site, kept up as `sent` and `received` change."""

    def __init__(self, chain: ChainStock) -> None:
        self._chain, routes = chain, chain.routes
        self.sent, self.received = np.zeros_like(chain.stock), np.zeros_like(chain.stock)
        self.sent_below = np.zeros_like(chain.stock)  # of `sent`: to the sites that it supplies
        self.pack = chain.pack.copy()
        self.side_gap = np.where(routes.trip_cost > 0, np.maximum(chain.gap, _FORTNIGHT), chain.gap)
        # A hub that is itself supplied receives for all that it supplies.
        relays = np.array([bool(routes.below[site]) and routes.hub[site] is not None for site in routes.sites])
        self._held = chain.held_below * relays
        self.outlook = _mixed(relays, chain.pooled, chain.own)
        self._rate = np.where(relays, chain.pooled_rate, chain.rate)
        self.margin = (np.where(relays, chain.pooled_sale, chain.sale) - chain.base).clip(0)
        self.arrives = routes.time + chain.time_below * relays
        self.horizon = self._next_supply() + chain.time_below * relays

        def until(end: Ints) -> Shortage:
            return self.outlook.shortage(chain.position + self._held, routes.time, end)

        self.urgent = until(self.arrives + routes.next_leaving)
        self._hub_trip, self._side_trip = until(self.arrives + chain.gap), until(self.arrives + self.side_gap)
        self._delivery, self._order = until(self.horizon), until(chain.horizon + chain.time_below * relays)
        today = np.zeros(1, np.int64)
        # Such a hub waits for its own next trip too, as the sites that it supplies do.
        resupplied = np.maximum(chain.horizon, (routes.time + chain.gap) * relays)
        self._own = chain.own.shortage(chain.position, today, resupplied)
        self._pool = chain.pooled.shortage(chain.position + chain.held_below, today, chain.pooled_horizon)
        # Without today's order, in case that is placed already.
        self._coming = (chain.own.units * (chain.own.days != chain.horizon[..., None])).sum(-1)
        self._cover = self._covered(self.outlook, chain.horizon)
        self._pool_cover = self._covered(chain.pooled, chain.pooled_horizon)
        self._is_hub = np.array([bool(each) for each in routes.below])
        self._chances = np.zeros((6, *chain.stock.shape))

    def _next_supply(self) -> Ints:
        """The horizon, or at a supplied site the day on which its hub's next open order can be there."""
        chain, horizon = self._chain, self._chain.horizon.copy()
        for site, hub in enumerate(chain.routes.hub):
            if hub is not None:
                coming = chain.routes.relayed(hub, site, chain.own.days[:, hub, 0])
                horizon[:, site] = np.minimum(horizon[:, site], coming)
        return horizon

    def _covered(self, outlook: DemandAhead, horizon: Ints) -> Floats:
        """The position up to which a unit takes the place of one that would be ordered soon."""
        mean, variance = outlook.before(horizon[..., None] + 7)
        return np.asarray(mean + 2 * np.sqrt(variance))[..., 0]

    def _there(self, cells: Cells, lot: Ints) -> Floats:
        """The destination's stock below the last pack of a further `lot`."""
        stock = self._chain.position[cells] + self._held[cells] + self.received[cells] - self.sent[cells]
        return np.asarray(stock + lot - self.pack[cells[0]])

    def _left(self, cells: Cells, lot: Ints) -> tuple[Floats, Floats]:
        """The source's stock without a further `lot`: its own, and with that of the sites that it supplies."""
        own = self._chain.position[cells] + self.received[cells] - self.sent[cells] - lot
        return own, own + self.sent_below[cells] + self._chain.held_below[cells]

    def update(self, cells: Cells, lot: Ints) -> None:
        """Value the last pack of a further `lot` that comes to these cells or leaves them."""
        there, pack, (own, pooled) = self._there(cells, lot), self.pack[cells[0]], self._left(cells, lot)
        asked = [(each, there) for each in (self._hub_trip, self._side_trip, self._delivery, self._order)]
        for chances, (shortage, stock) in zip(
            self._chances, (*asked, (self._own, own), (self._pool, pooled)), strict=True
        ):
            chances[cells] = shortage.chance(cells, stock, pack)

    def urgency(self, received: Ints) -> Floats:
        """What each destination would lose by waiting until the next Transfer day for `received`."""
        cells, stock = (slice(None), slice(None)), self._chain.position + self._held
        return np.asarray(self.urgent.chance(cells, stock, received.clip(1)) * received * self.margin)

    def _holding(self, rows: Ints, surplus: Floats, rate: Floats) -> Floats:
        """What a unit costs to hold until it sells or takes the place of one that would be bought."""
        chain = self._chain
        days = surplus.clip(0) / np.maximum(rate, 1e-9)
        days = np.where(chain.ends[rows], np.minimum(days, chain.horizon[rows]), days)
        return np.asarray(np.minimum(chain.holding[rows] * days, chain.cost[rows] - chain.leftover[rows]))

    def gains(self, rows: Ints, lot: Ints, hub_is_empty: NDArray[np.bool_]) -> Gains:
        """Of the last pack of each row's `lot`. `hub_is_empty` is also true at a site that has no hub."""
        chain, routes = self._chain, self._chain.routes
        cells = rows[:, None], np.arange(len(routes.sites))
        hub_trip, side_trip, delivery, order, own_need, pool_need = self._chances[:, rows]
        base, holding, pack = chain.base[rows], chain.holding[rows], self.pack[rows, None]
        there, pooled = self._there(cells, lot[:, None]), self._left(cells, lot[:, None])[1]
        there, pooled = there + (pack + 1) / 2, pooled + (pack + 1) / 2  # the middle of the pack
        own_need = own_need * (chain.sale[rows] - base).clip(0)
        pool_margin = (chain.pooled_sale[rows] - base).clip(0) * self._is_hub
        waits = self._holding(
            rows, pooled + self._coming[rows] - self._pool_cover[rows], chain.pooled_rate[rows]
        )
        idle = (chain.pooled_rate[rows] == 0) & (pooled > 0)
        stays = np.where(
            idle, chain.leftover[rows], base + np.maximum(own_need, pool_need * pool_margin) - waits
        )
        kept_back = base + np.maximum(own_need, np.minimum(pool_need, _SCARCE) * pool_margin)
        waits_there = self._holding(rows, there + self._coming[rows] - self._cover[rows], self._rate[rows])
        spoils, spoils_there = self._spoiling(rows, pooled, there)
        loss = (base - chain.salvage[rows]).clip(0)

        def source(values: NDArray[Any]) -> NDArray[Any]:
            return values[:, :, None]

        def destination(values: NDArray[Any]) -> NDArray[Any]:
            return values[:, None, :]

        margin, carriage = destination(self.margin[rows]), destination(chain.transfer_cost[rows] - base)
        saved, wasted = source(loss * ~idle) * spoils, destination(loss) * spoils_there
        early = _LEAST_HOLDING * holding + 1e-6 * self.margin[rows]

        # From a hub to a site that it supplies, the unit goes sooner or later.
        price = source(kept_back) + carriage
        needed = np.minimum(destination(hub_trip), 1 - spoils_there)
        hub_worth = (margin - price) * needed
        dearer = (destination(holding) - source(holding) * destination(order)).clip(destination(early))
        regret = _theta(chain.gap, chain.horizon[rows] - self.arrives) * (1 - order)
        hub_gain = hub_worth - price.clip(0) * destination(regret) - (wasted - saved).clip(0)
        hub_gain -= dearer * chain.gap * (1 - needed)
        bare = destination(there - (pack + 1) / 2 < chain.shown[rows]) & (price < margin / 10)
        hub_gain = np.where(bare & (spoils_there < 0.5), np.maximum(hub_gain, 1e-6), hub_gain)

        # Between other sites it goes only if it is worth more there.
        price = source(stays) - saved + carriage + destination(_LEAST_FRICTION * chain.cost[rows])
        left_over = wasted + destination(waits_there)
        delivery = np.minimum(destination(delivery * hub_is_empty), 1 - spoils_there)
        soon = np.minimum(destination(side_trip), 1 - spoils_there)
        worth = margin * delivery - price - left_over
        theta = destination(_theta(self.side_gap, self.horizon[rows] - self.arrives))
        gain = (margin - price) * np.minimum(soon, delivery) - theta * (price * (1 - delivery) + left_over)
        surplus = (price + left_over < 0) & (price < 0)
        gain = np.where(surplus, margin * soon - destination(early * self.side_gap), np.minimum(gain, worth))
        # What would expire at the source cannot wait.
        gain = np.where(source(chain.fresh[rows, None] & ~idle) & (spoils > 0.5), np.maximum(gain, worth), gain)
        return Gains(
            np.where(routes.supplies, hub_gain, gain), np.where(routes.supplies, hub_worth, worth), price
        )

    def _spoiling(self, rows: Ints, pooled: Floats, there: Floats) -> tuple[Floats, Floats]:
        """By route: the chance that the unit is left at its expiry or season's end, here and there."""
        chain, sites = self._chain, np.arange(len(self._chain.routes.sites))
        stays, goes = np.zeros((2, len(rows), len(sites), len(sites)))
        seasons = np.where(
            chain.ends[rows], NEVER, chain.season_days[rows]
        )  # else `base` is the leftover value
        if (dated := chain.fresh[rows] | (seasons < NEVER).any(axis=1)).any():
            row, life, seasons = rows[dated, None, None], chain.life[rows[dated]], seasons[dated]
            # Open orders of fresh goods are newer, and sell later.
            coming = self._coming[rows[dated]] * ~chain.fresh[rows[dated], None]
            end, units = np.minimum(life, seasons[:, :, None]), (pooled[dated] + coming)[:, :, None]
            stays[dated] = unsold(chain.pooled, row, sites[:, None], np.zeros(1, np.int64), end, units)
            # Demand that is lost before it comes takes none of it.
            early = self.outlook.demand[rows[dated, None], sites, chain.routes.time]
            lost = (early - chain.position[rows[dated]] - self._held[rows[dated]]).clip(0)
            end, units = np.minimum(life, seasons[:, None, :]), (there[dated] + coming + lost)[:, None, :]
            goes[dated] = unsold(self.outlook, row, sites, chain.routes.time, end, units)
        return stays, goes

    def surplus(self) -> Floats:
        """By source and destination: the units that cost less to move than to hold, once today's have left."""
        chain = self._chain
        stock = self._left((slice(None), slice(None)), np.zeros(1, np.int64))[1] + self._coming
        carriage = (chain.transfer_cost - chain.base + _LEAST_FRICTION * chain.cost)[:, None, :]
        days = (chain.base[:, :, None] + carriage).clip(0) / np.maximum(chain.holding, 1e-12)[:, :, None]
        needed = self._pool_cover[:, :, None] + days * chain.pooled_rate[:, :, None]
        return np.asarray((stock[:, :, None] - needed).clip(0, (chain.stock - self.sent)[:, :, None]))

    def saving(self, units: Floats, surplus: Floats) -> Floats:
        """By route: what it saves to use `units` of that `surplus` in place of buying them."""
        chain = self._chain
        days = (surplus - units / 2) / np.maximum(chain.pooled_rate, 1e-9)[:, :, None]
        most = (chain.base - chain.transfer_cost)[:, None, :] - chain.leftover[:, :, None]
        each = np.where((chain.pooled_rate == 0)[:, :, None], most, chain.holding[:, :, None] * days)
        return np.asarray((units * np.minimum(each, most)).sum(axis=0))


def _theta(gap: Ints, horizon: Ints) -> Floats:
    return np.asarray((gap / horizon.clip(gap)) ** _WAITING)


def _mixed(pooled_at: NDArray[np.bool_], pooled: DemandAhead, own: DemandAhead) -> DemandAhead:
    if not pooled_at.any():
        return own
    return DemandAhead(
        np.where(pooled_at[:, None], pooled.demand, own.demand),
        np.where(pooled_at, pooled.variability, own.variability),
        np.where(pooled_at, pooled.uncertainty, own.uncertainty),
        own.days,
        own.units,
    )
