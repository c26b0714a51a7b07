"""A site's stock as the `model` takes it: each product's prices, its time to sell and its demand until then."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from omniplanner.domain.accepted_markdowns import accepted_markdowns, discounted
from omniplanner.domain.catalogue import Event
from omniplanner.domain.columns import DEMANDS
from omniplanner.domain.dated import HORIZON
from omniplanner.domain.layers import Layers
from omniplanner.domain.learnt_events import shop_uplift
from omniplanner.domain.markdowns import current_markdowns
from omniplanner.domain.parts import own_shares
from omniplanner.domain.product import Product
from omniplanner.domain.store import Store
from omniplanner.domain.uplift import Coefficients, log_uplift, price_terms
from omniplanner.forecasting import PriceResponse, price_responses
from omniplanner.planning.arrays import Floats, Ints
from omniplanner.planning.expected import expected_sales
from omniplanner.planning.markdowns.model import Lots
from omniplanner.planning.markdowns.timing import Evidence, precision

PERIODS = 13
MAX_UPLIFT = 20.0  # as for a learnt event
_LONG_PERIODS = (0, 7, 14, 21, 28, 42, 56, 84, 119, 182, 273, 364, 546, HORIZON)
_UNSOLD_UNITS = 0.5  # taken to sell in as long again as a product has gone without a sale: Jeffreys' prior
_UNSOLD_UNCERTAINTY = 2**0.5  # of that prior


@dataclass(frozen=True, slots=True)
class Lot:
    """Units of one product that are sold off together. Prices are on the label: for a Unit, with any tax."""

    product: Product
    stock: float  # in the product's steps
    days: int  # of sale, from today
    price: float
    full_price: float
    net: float  # turns such a price into the product's own: for a step, without tax
    response: PriceResponse
    base_price: float  # at which the plan's demand holds, without any event
    events: Sequence[Event]  # its accepted markdowns that have not ended
    own_share: float = 1.0  # of its demand. The rest is for kits, whose price does not change
    style_price: float = 0.0  # the highest full price among the sizes that have its present price

    def price_at(self, discount: float) -> float:
        """A markdown never raises a price."""
        return min(self.price, discounted(max(self.full_price, self.style_price), discount))

    def uplift(self, price: float, before: float) -> float:
        """Demand at `price` ÷ demand at the price `before`."""
        new, old = (self.response.factor(1 - each / self.full_price) for each in (price, before))
        return float(np.clip(new / old, *((1, MAX_UPLIFT) if price <= before else (0, 1))))


def log_uplifts(lots: Sequence[Lot], cuts: Floats) -> Floats:
    """The last axis of `cuts` is the lot."""
    return np.asarray(
        log_uplift(np.array([(lot.response.elasticity, lot.response.slope) for lot in lots]), cuts)
    )


class Shop:
    """Makes the lots of one site, given as a single shop."""

    def __init__(self, store: Store, today: date) -> None:
        self.store, self._today, self._layers = store, today, Layers(store)
        self._marked = {} if store.site.sales is None else current_markdowns(store.site.sales, today)
        self.learns = store.site.sales is not None  # what its markdowns sell
        self._own_shares = own_shares(store, today)
        self._events: defaultdict[str | None, list[Event]] = defaultdict(list)
        for event in accepted_markdowns(store.catalogue.events, today):
            self._events[event.sku].append(event)

    @cached_property
    def _responses(self) -> dict[str, PriceResponse]:
        return dict(price_responses(self.store, self._today))

    @property
    def uplift(self) -> Coefficients:
        return shop_uplift(self.store, self._today).both

    def running(self, products: Sequence[Product]) -> Evidence:
        """What the accepted markdowns of these products will show in the coming week."""
        found = [
            (
                p.daily_demand,
                response.factor(event.discount),
                p.stock,
                p.store_demand.variability,
                event.discount,
                (self._today - event.start).days,
                response.category,
            )
            for p in products
            for event in self._events.get(p.sku, ())
            if event.start <= self._today
            for response in [self._responses[p.sku]]
        ]
        daily, factor, stock, variability, discount, days, category = np.array(found, float).reshape(-1, 7).T
        terms, promoted = price_terms(-np.log1p(-discount)), np.minimum(7 * daily * factor, stock.clip(0))
        taught = precision(7 * daily, promoted, variability.clip(1), terms, days / 7)
        return Evidence(category.astype(np.intp), terms, taught)

    def lot(self, product: Product) -> Lot:
        """All its stock and the orders that come in time."""
        sku, given = product.sku, self._layers.given(product.sku)[0]
        listed = given.get("price") or product.measure.per_unit(product.price) * (
            1 + given.get("tax_in_price", 0)
        )
        marked = self._marked.get(sku)
        marked = None if marked is None or marked.is_usual else marked
        full = max(listed, given.get("full_price") or (round(marked.regular, 2) if marked else 0))
        events = self._events.get(sku, ())
        running = [discounted(full, each.discount) for each in events if each.start <= self._today]
        # A forecast is for the regular price where the sales show the markdown. Other demand is for the Price.
        is_regular = marked and self.store.products[sku].values.keys().isdisjoint(DEMANDS)
        base = full if events else max(listed, marked.regular) if marked and is_regular else listed
        if is_regular:  # unless that has come to stay
            base = self.store.site.estimates.get(sku, {}).get("forecast_price", base)
        days = days_to_sell(product)
        stock = product.on_hand + sum(units for day, units in product.arrivals if day < days)
        price = max(0.01, min([listed, *running]))
        return Lot(
            product,
            stock,
            days,
            price,
            full,
            product.price / listed,
            self._responses[sku],
            base,
            events,
            self._own_shares.get(sku, 1),
        )


def days_to_sell(product: Product) -> int:
    """From today until its season ends or its newest units expire, and at most `HORIZON`."""
    ends = [HORIZON] if product.season_end is None else [HORIZON, product.season_end + 1]
    if product.shelf_life and not product.arrivals:
        ends.append(product.batches[-1][0] + 1 if product.batches else product.shelf_life)
    return max(0, min(ends))


def period_starts(days: int, weekly: bool = False) -> list[int]:
    """The days on which a price may change, and then `days`. Periods that are not needed are empty."""
    length = -(-days // PERIODS)
    if length > 14:
        return [min(day, days) for day in _LONG_PERIODS]
    length = length if length <= 3 and not (weekly and days >= 7) else -(-length // 7) * 7
    return [min(at * length, days) for at in range(PERIODS + 1)]


def as_arrays(lots: Sequence[Lot], starts: Ints) -> Lots:
    """`starts` are each lot's `period_starts`."""
    products = [lot.product for lot in lots]
    ends = np.minimum(starts, np.array([lot.days for lot in lots])[:, None])
    daily, online = expected_sales(products, max(1, int(ends.max())), then_average=True)
    daily += online
    online_share = online.sum(axis=1) / np.maximum(daily.sum(axis=1), 1e-300)
    for_kits = [_to_present_price(daily[row], lot) for row, lot in enumerate(lots)]
    demand = np.diff(np.take_along_axis(np.pad(daily.cumsum(axis=1), ((0, 0), (1, 0))), ends, axis=1))
    stock, price, on_each, shipping, leftover, holding, in_store, on_web, uncertainty, life = np.array(
        [
            (
                lot.stock,
                lot.price * lot.net,
                p.price - p.net_price,
                p.net_price - p.net_online_price,
                p.leftover_value * p.cost,
                p.backroom_holding_cost if p.online_demand.mean > p.store_demand.mean else p.shelf_holding_cost,
                p.store_demand.variability,
                p.online_demand.variability,
                _UNSOLD_UNCERTAINTY if p.labels.unsold else p.demand_uncertainty or 0,
                p.selling_life or np.inf,
            )
            for lot, p in zip(lots, products, strict=True)
        ],
        float,
    ).T
    stock = (stock - np.rint(for_kits)).clip(0)
    days = np.diff(ends).astype(float)
    lasts = np.maximum(days, 1e-9) / np.minimum(life, 1e12)[:, None]
    alive = np.exp(-ends[:, :-1] / life[:, None]) * -np.expm1(-lasts) / lasts
    variability = np.maximum(in_store + online_share * (on_web - in_store), 1)
    return Lots(
        stock,
        price,
        on_each + shipping * online_share,
        leftover,
        holding,
        variability,
        uncertainty,
        demand,
        days,
        alive,
    )


def _to_present_price(daily: Floats, lot: Lot) -> float:
    """Turn the plan's demand by day into the lot's own at its present price. Returns what kits will take."""
    product = lot.product
    if product.labels.unsold and product.labels.sold:
        daily[:] = (
            _UNSOLD_UNITS / (7 * max(product.labels.sold.weeks_known, 4)) * max(1, 1 / product.measure.step)
        )
    elif lot.events:
        factors = np.ones(len(daily))
        for event in lot.events:
            days = slice(max(0, (event.start - product.today).days), (event.end - product.today).days + 1)
            factors[days] = np.maximum(factors[days], min(lot.response.factor(event.discount), MAX_UPLIFT))
        daily /= 1 + lot.own_share * (factors - 1)
    for_kits = 0.0
    if lot.own_share < 1:
        for_kits = (1 - lot.own_share) * float(daily[: lot.days].sum())
        daily *= lot.own_share
    if lot.base_price != lot.price:
        daily *= lot.uplift(lot.price, lot.base_price)
    return for_kits


def dated(lot: Lot, last_day: int, units: int) -> Lot:
    """The units of a fresh product that have one date."""
    return replace(lot, stock=units, days=last_day + 1)
