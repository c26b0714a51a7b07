"""Each site's forecast in a chain: its own, mixed with its share of the chain's.

The rules are fitted to each site, which knows its own opening days, stock-outs and events. The full model is
fitted once, to the chain's total, which shows a product's season and course far better than one branch does.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from weakref import WeakKeyDictionary

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, ratio
from omniplanner.domain.catalogue import Event
from omniplanner.domain.learnt_events import events_with_factors
from omniplanner.domain.network import site_terms, sounds_like_warehouse
from omniplanner.domain.parts import store_of_parts
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.progress import Progress
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting.blend import predict
from omniplanner.forecasting.fit import Fit, fit
from omniplanner.forecasting.model import ChannelPrediction, Estimates, Prediction, SalesHistory
from omniplanner.forecasting.site_shares import PRIOR_PURCHASES, Shares

_OWN_WEIGHT = 0.6  # of a site's own forecast, at most
_OWN_PURCHASES = 4.0  # in a week, at which it has half of that weight
_SEASON_DAYS = 400  # of history, with which a site knows its own seasons
_YOUNG_DAYS = 56  # of a product at a site, before which its forecast error is the chain's and its share's
_NEW_SITE_DAYS = 91
_NEW_SITE_VARIANCE = 0.25  # relative, of the size of a site that has no sales
_UNSOLD_SHARE = 0.5  # of its usual share, for stock that has never sold where it lies: it may have just come

_NEW_BRANCH = ProblemKind(
    "new_branch",
    "A branch without sales",
    "{site} has no sales yet, so it is expected to sell like the smallest of your other branches. If it only "
    "holds stock, set its Store demand to 0 under Sites.",
)


@dataclass(frozen=True, slots=True)
class _SiteFit:
    shop: Store  # with its kits taken apart
    sales: Sales
    fit: Fit
    own_events: Sequence[Event]  # that are divided out of its sales before they are pooled


@dataclass(frozen=True, slots=True)
class _Pool:
    """The sites' sales together. It holds no site's `Sales`, as one of them is its key in the cache."""

    fits: tuple[Fit, ...]
    rows: tuple[Ints, ...]  # by site: its products' places in `total.skus`
    shares: dict[int, Shares]  # by channel
    total: Sales  # as if every site that has had a product had always had it


_pools: WeakKeyDictionary[Sales, _Pool] = WeakKeyDictionary()


def site_estimates(
    store: Store, shops: Mapping[str, Store], today: date, progress: Progress
) -> tuple[dict[str, Estimates], list[Problem]]:
    """By site, the estimates from the chain's sales. `shops` are its sites, with their kits taken apart.

    A product that sells elsewhere has an estimate at every site: 0 at a warehouse, and where it is not stocked.
    """
    learns = _learns(store)
    sites = {
        name: _SiteFit(shop, sales, found, [e for e in events_with_factors(shop, today) if e.site or learns])
        for name, shop in shops.items()
        if (sales := shop.site.sales) is not None
        and (found := fit(SalesHistory.of(shop, sales, today), progress)) is not None
    }
    if not sites:
        return {name: {} for name in shops}, []
    pool, first = _pool(list(sites.values())), next(iter(sites))
    shared = store.at(first).with_catalogue(events=_shared_events(store))
    history = SalesHistory.of(
        store_of_parts(shared, today) if len(sites) > 1 else shops[first], pool.total, today
    )
    chain, skus = _Chain(pool, history, progress), pool.total.skus
    none = {sku: {"store_demand": 0.0, "online_demand": 0.0} for sku in np.array(skus, object)[chain.known]}
    new, estimates = _new_branches(store, set(sites)), {}
    for name, shop in shops.items():
        listed, stocked = _range(store, shop, skus, today)
        own: Estimates = {}
        if name in sites:
            own = chain.at(list(sites).index(name), listed, stocked).estimates
        elif name in new:
            own = chain.at_new_branch(listed if listed.any() else chain.known).estimates
        given = "store_demand" in shop.site.settings.values or "online_demand" in shop.site.settings.values
        estimates[name] = own if given else none | own
    return estimates, [*chain.problems, *(Problem(Severity.WARNING, _NEW_BRANCH(site=name)) for name in new)]


def _learns(shop: Store) -> bool:
    return any(each.discount or each.kind for each in shop.catalogue.events)


def _shared_events(store: Store) -> tuple[Event, ...]:
    """Those that the pooled sales still show. Learnt uplift differs by site, so there each divides out all."""
    shared = tuple(each for each in store.catalogue.events if not each.site)
    if not _learns(store):
        return shared
    lowered = (each.with_factors(min(each.store_factor, 1), min(each.online_factor, 1)) for each in shared)
    return tuple(each for each in lowered if min(each.store_factor, each.online_factor) < 1)


def _new_branches(store: Store, selling: set[str]) -> list[str]:
    """The sites without sales that the manager has set up as shops. Any other is a warehouse."""
    terms, found = site_terms(store), []
    hubs = {each.supplied_from for each in terms.values()}
    for site in store.sites:
        name, given = site.name, site.settings.values
        if name in selling or "store_demand" in given or not terms[name].is_warehouse:
            continue
        supplied = given.get("supplied_from") and name not in hubs and not terms[name].ships_online
        if "launched" in given or (supplied and not sounds_like_warehouse(name)):
            found.append(name)
    return found


def _range(store: Store, shop: Store, skus: Sequence[str], today: date) -> tuple[Flags, Flags]:
    """By product: whether the site lists it, and whether it has or awaits stock, or launches it about now."""
    rows, coming = store.site_named(shop.site.name).products, {each.sku for each in shop.site.orders}

    def is_stocked(sku: str) -> bool:
        values = shop.products[sku].values if sku in shop.products else {}
        launched = values.get("launched")
        is_new = isinstance(launched, date) and (today - launched).days < _NEW_SITE_DAYS
        counts = values.get("on_hand"), values.get("on_order")
        return is_new or sku in coming or any(isinstance(each, int | float) and each > 0 for each in counts)

    return np.array([sku in rows for sku in skus]), np.array([is_stocked(sku) for sku in skus])


def _pool(sites: Sequence[_SiteFit]) -> _Pool:
    fits, known = tuple(each.fit for each in sites), _pools.get(sites[0].sales)
    if known and list(map(id, known.fits)) == list(map(id, fits)):
        return known
    skus = tuple(dict.fromkeys(sku for each in sites for sku in each.sales.skus))
    places = {sku: place for place, sku in enumerate(skus)}
    rows = tuple(np.array([places[sku] for sku in each.sales.skus]) for each in sites)
    channels = sorted({index for each in fits for index in each.channels})
    shares = {index: _shares(fits, rows, len(skus), index) for index in channels}
    if len(sites) == 1:
        return _Pool(fits, rows, shares, sites[0].sales)
    _pools[sites[0].sales] = pool = _Pool(fits, rows, shares, _total(sites, skus, shares))
    return pool


def _shares(fits: Sequence[Fit], rows: Sequence[Ints], count: int, index: int) -> Shares:
    last, first = max(each.last for each in fits), min(each.grid.first for each in fits)
    behind = [round((last - each.last).days / 7) for each in fits]
    length = max(each.grid.length // 7 + weeks for each, weeks in zip(fits, behind, strict=True))
    units, exposure = np.zeros((2, len(fits), length, count), np.float32)
    noise, is_open = np.ones((len(fits), count), np.float32), np.zeros((len(fits), length), np.float32)
    for site, (found, places) in enumerate(zip(fits, rows, strict=True)):
        if (channel := found.channels.get(index)) is None:
            continue
        weeks = slice(length - behind[site] - found.grid.length // 7, length - behind[site])
        units[site][weeks, places], exposure[site][weeks, places] = channel.weeks.units, channel.weeks.exposure
        noise[site, places], is_open[site] = channel.prediction.noise, exposure[site].max(axis=1)
        if first < found.grid.first > last.toordinal() - _NEW_SITE_DAYS:
            # A new site had its goods from its first day. Counting from each one's first sale overstates them.
            waiting = ~np.logical_or.accumulate(exposure[site] > 0) & units[site].any(axis=0)
            exposure[site] += waiting * is_open[site][:, None]
    sold = units.sum(axis=1)
    return Shares.of(units, exposure, is_open, ratio((sold * noise).sum(axis=0), sold.sum(axis=0), 1))


def _total(sites: Sequence[_SiteFit], skus: tuple[str, ...], shares: Mapping[int, Shares]) -> Sales:
    """Scaled up where some sites lacked a product, so that an opening is not taken for a trend or a season."""
    last = max(each.fit.last for each in sites).toordinal()
    total = Sales.of_sites(skus, list(map(_without_own_events, sites)))
    total = total.take(total.day <= last)
    units = [total.store, total.online]
    for index, each in shares.items():
        week = np.maximum(len(each.coverage) - 1 - (last - total.day) // 7, 0)
        units[index] = units[index] / each.coverage[week, total.product]
    return replace(total, store=units[0], online=units[1])


def _without_own_events(site: _SiteFit) -> Sales:
    """The site's sales, with its own promotions divided out, and at the full price on those days."""
    sales, events = site.sales, site.own_events
    if not events:
        return sales
    in_store, online = sales.store.copy(), sales.online.copy()
    promoted = np.zeros(len(sales), np.bool_)
    bounds = np.searchsorted(sales.product, np.arange(len(sales.skus) + 1)).tolist()
    rows: dict[str | None, slice] = {sku: slice(*bounds[at : at + 2]) for at, sku in enumerate(sales.skus)}
    rows[None] = slice(None)
    for event in events:
        if own := rows.get(event.sku):
            during = (sales.day[own] >= event.start.toordinal()) & (sales.day[own] <= event.end.toordinal())
            in_store[own][during] /= max(event.store_factor, 1)
            online[own][during] /= max(event.online_factor, 1)
            promoted[own] |= during & (max(event.store_factor, event.online_factor) > 1)
    full = np.nan if sales.full_price is None else sales.full_price
    price = None if sales.price is None else np.where(promoted, full, sales.price)
    return replace(sales, store=in_store, online=online, price=price)


class _Chain:
    """The forecast of the pooled sales, and each site's from it. Arrays are by the pool's products."""

    def __init__(self, pool: _Pool, history: SalesHistory, progress: Progress) -> None:
        self._pool, self._whole, self._rules = pool, predict(history, progress), fit(history, progress)
        self.known, self.problems = self._whole.known, self._whole.problems
        self._age = history.days_on_sale()

    def at(self, site: int, listed: Flags, stocked: Flags) -> Prediction:
        found, rows = self._pool.fits[site], self._pool.rows[site]
        has_own = np.zeros_like(self.known)
        has_own[rows] = found.usable
        channels = {
            index: self._channel(site, index, has_own, stocked)
            for index in found.channels
            if index in self._whole.channels
        }
        return replace(self._whole, known=has_own | (self.known & (listed | stocked)), channels=channels)

    def at_new_branch(self, listed: Flags) -> Prediction:
        if (whole := self._whole.channels.get(0)) is None:
            return replace(self._whole, known=np.zeros_like(listed), channels={})
        sizes = self._pool.shares[0].sizes
        share = np.full(len(listed), sizes[sizes > 0].min())
        part = _part_of(whole, share, np.full(len(listed), 1 / PRIOR_PURCHASES + _NEW_SITE_VARIANCE))
        return replace(self._whole, known=self.known & listed, channels={0: part})

    def _channel(self, site: int, index: int, has_own: Flags, stocked: Flags) -> ChannelPrediction:
        assert self._rules is not None
        found, rows, shares = self._pool.fits[site], self._pool.rows[site], self._pool.shares[index]
        whole, channel = self._whole.channels[index], found.channels[index]
        # Having sold none while the others did, it probably does not carry the product.
        unsold = PRIOR_PURCHASES / (PRIOR_PURCHASES + shares.missed[site])
        unsold = np.where(has_own, 1, np.maximum(unsold, _UNSOLD_SHARE * stocked))
        mixed = _part_of(whole, shares.shares[site] * unsold, shares.variance[site])
        own, usable = channel.prediction, found.usable
        mixed.pattern[:] = own.pattern[:, usable].mean(axis=1, keepdims=True) if usable.any() else 1
        at = rows[usable]
        mixed.pattern[:, at], mixed.noise[at] = own.pattern[:, usable], own.noise[usable]

        days = _days_on_sale(channel.weeks.exposure)[usable]
        grown = np.minimum(days / np.clip(self._age[at], 1, _SEASON_DAYS), 1)
        purchases = 7 * np.maximum(own.mean[usable], mixed.mean[at]) / own.noise[usable]
        weight = _OWN_WEIGHT * grown**2 * purchases / (purchases + _OWN_PURCHASES)
        # Only the site itself knows that a product has stopped there, or is not sold in this channel.
        apart = (channel.weeks.days_silent > 0) | ~channel.weeks.units.any(axis=0)
        weight[apart[usable] & (days >= _YOUNG_DAYS)] = 1
        weight[(self._pool.shares[index].shares[site, at] > 0.999) | ~self.known[at]] = 1
        learned = ratio(whole.rates, self._rules.channels[index].prediction.rates, 1)[at]
        mixed.rates[at] += weight[:, None] * (own.rates[usable] * learned - mixed.rates[at])
        mixed.season[at] += weight[:, None] * (own.season[usable] - mixed.season[at])
        trust = np.minimum(days / np.clip(self._age[at], 1, _YOUNG_DAYS), 1)[:, None]
        for error, measured in ((mixed.error, own.error), (mixed.error_below, own.error_below)):
            error[at] += trust * (measured[usable] - error[at])
        return mixed


def _days_on_sale(exposure: Floats) -> Ints:
    """By product, from the first week in which it was."""
    days: Ints = 7 * np.logical_or.accumulate(exposure > 0).sum(axis=0)
    return days


def _part_of(whole: ChannelPrediction, share: Floats, variance: Floats) -> ChannelPrediction:
    """A share of the chain's demand, which is known up to this relative variance."""
    share, variance = share.astype(np.float32), variance.astype(np.float32)[:, None]
    return ChannelPrediction(
        whole.rates * share[:, None],
        whole.season.copy(),
        whole.error + variance,
        whole.error_below + variance,
        np.minimum(whole.noise, 1 + (whole.noise - 1) * share**0.5),
        whole.pattern.copy(),
    )
