"""Takes a store's kits apart, so that forecasting and planning see only products that are bought.

A part's demand is the sum of its own and its kits'. The kits' sales and given demand set its level. Whatever
changes one term of that sum for a while (an event, made-up kits, a kit's last day) becomes an event for the
part, weighted by that term's share. Arrays are by channel, or by channel and day.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np

from omniplanner.domain.arrays import Floats, ratio
from omniplanner.domain.catalogue import Event
from omniplanner.domain.columns import DEMANDS, PRODUCT_COLUMNS
from omniplanner.domain.dated import HORIZON, arrivals, product_events
from omniplanner.domain.forecast import KEYS, ChannelForecast, season_by_day
from omniplanner.domain.grouping import grouped
from omniplanner.domain.kits import Contents, by_kit, contents, sales_of_parts
from omniplanner.domain.layers import Layers
from omniplanner.domain.learnt_events import with_learnt_factors
from omniplanner.domain.measure import Measure
from omniplanner.domain.owed import owe_negative_stock
from omniplanner.domain.schedule import count_of
from omniplanner.domain.sold import NOTHING_SOLD, sold_before
from omniplanner.domain.store import Store

_RATE_DAYS = 91  # of sales, over which a kit's share of its parts' demand is measured
_LEAD_TIME: Any = PRODUCT_COLUMNS["lead_time"].default
_FINE = Measure(step=0.001)


def store_of_parts(store: Store, today: date) -> Store:
    """The store without kits: all that is said about each is said about its parts. Never save the result."""
    if not store.catalogue.kit_parts:
        return store
    if today not in store.parts_by_date:
        store.parts_by_date[today] = _Kits(with_learnt_factors(store, today), today).taken_apart()
    return store.parts_by_date[today]


def own_shares(store: Store, today: date) -> dict[str, float]:
    """For each part of a kit: the share of its demand that is for the part by itself."""
    return _Kits(with_learnt_factors(store, today), today).own_shares() if store.catalogue.kit_parts else {}


def derived_kits(store: Store) -> list[str]:
    """The kits whose On hand is no stock of their own."""
    direct, whole = by_kit(store.catalogue.kit_parts), contents(store.catalogue.kit_parts)
    return [kit for kit in whole if _is_derived(store, kit, direct, whole)]


def _is_derived(store: Store, kit: str, direct: Contents, whole: Contents) -> bool:
    """Whether the kit's On hand is just the number that its parts make, as many tills work it out."""
    products, site = store.products, store.site

    def typed_or_read(sku: str) -> Any:
        return products[sku].values.get("on_hand") if sku in products else None

    def as_in_the_file(sku: str) -> Any:
        read: Any = products[sku].read.get("on_hand") if sku in products else None
        return None if read is None else read - site.stock_adjustment(sku)

    for figure in (as_in_the_file, typed_or_read):
        for parts in (direct[kit], whole[kit]):
            made = [units / each for sku, each in parts.items() if (units := figure(sku)) is not None]
            own = figure(kit)
            if made and own is not None and math.floor(own) == math.floor(min(made) + 1e-9):
                return True
    return False


class _History:
    """Each SKU's own sales and event factors. Days are ordinals."""

    def __init__(self, store: Store, today: date) -> None:
        self._sales = sales = store.site.sales
        self.first = self.end = today.toordinal()  # the sales before `today` lie in [first, end)
        self._rows: dict[str, slice] = {}
        if sales is not None and (before := sales.day < self.end).any():
            self.first, self.end = int(sales.day.min()), int(sales.day.max(where=before, initial=0)) + 1
            bounds = np.searchsorted(sales.product, np.arange(len(sales.skus) + 1)).tolist()
            self._rows = {sku: slice(*rows) for sku, rows in zip(sales.skus, pairwise(bounds), strict=True)}
        self.events = grouped((event.sku, event) for event in product_events(store))

    def factors(self, sku: str, first: int, end: int) -> Floats:
        factors = np.ones((2, end - first))
        for event in (*self.events[None], *self.events[sku]):
            start, stop = event.start.toordinal() - first, event.end.toordinal() + 1 - first
            if stop > 0 and start < end - first:
                factors[:, max(0, start) : stop] *= [[event.store_factor], [event.online_factor]]
        return factors

    def rate(self, sku: str, first: int, end: int) -> Floats:
        """Units a day without events, from `first` or a later first sale until `end`."""
        if self._sales is None or sku not in self._rows:
            return np.zeros(2)
        days = self._sales.day[self._rows[sku]]
        first = max(first, int(days.min(initial=end)))
        if first >= end:
            return np.zeros(2)
        exposure = self.factors(sku, first, end).sum(axis=1)
        return ratio(self.units(sku, first, end), exposure, 0)

    def units(self, sku: str, first: int, end: int) -> Floats:
        if self._sales is None or (rows := self._rows.get(sku)) is None:
            return np.zeros(2)
        days = slice(*(rows.start + np.searchsorted(self._sales.day[rows], [first, end])))
        return np.array([self._sales.store[days].sum(), self._sales.online[days].sum()]).clip(0)


class _Kits:
    """The steps of `store_of_parts`."""

    def __init__(self, store: Store, today: date) -> None:
        self._store, self._today, self._layers = store, today, Layers(store)
        self._history = _History(store, today)
        self._direct, self._contents = by_kit(store.catalogue.kit_parts), contents(store.catalogue.kit_parts)
        self._kits_of: defaultdict[str, dict[str, float]] = defaultdict(dict)  # part → kit → quantity
        for kit, parts in self._contents.items():
            for sku, quantity in parts.items():
                self._kits_of[sku][kit] = quantity
        self._orders = grouped((order.sku, order) for order in store.site.orders)
        # By kit and channel: whether its sales count for the forecast, and its demand, from them or as given.
        self._from_sales: dict[str, tuple[bool, bool]] = {}
        self._rates: dict[str, Floats] = {}
        for kit in self._contents:
            selling, own = self._days_left(kit) > 0, self._own(kit)
            self._from_sales[kit] = selling and DEMANDS[0] not in own, selling and DEMANDS[1] not in own
            self._rates[kit] = self._rate(kit) * selling

    def taken_apart(self) -> Store:
        store, sales = self._store, self._store.site.sales
        products = {sku: inputs for sku, inputs in store.products.items() if sku not in self._contents}
        estimates, events = dict(store.site.estimates), list(store.catalogue.events)
        sold = {} if store.sales_of_parts is None else sold_before(store.sales_of_parts, self._today)
        needed, owed = self._requirements()
        for sku in self._kits_of:
            events += [*self._past_events(sku), *self._coming_events(sku, needed[sku])]
            if sku not in products:
                continue
            own, given, changes = self._own(sku), self._given(sku), {}
            is_estimated = "similar_to" in own or sold.get(sku, NOTHING_SOLD).last_sale
            for channel, key in enumerate(DEMANDS):
                # An estimate has the kits' sales in it already. A demand that is given is the part's own.
                added = [
                    float(self._rates[kit][channel]) * quantity
                    for kit, quantity in self._kits_of[sku].items()
                    if key in own or key in self._own(kit)
                ]
                if added and is_estimated and key not in own:
                    estimate = estimates[sku] = {**estimates.get(sku, {}), key: given.get(key, 0) + sum(added)}
                    if forecast := given.get(KEYS[channel]):
                        estimate[KEYS[channel]] = _plus_given(forecast, sum(added))
                elif added:
                    changes[key] = given.get(key, 0) + sum(added)
            if sku in store.site.estimates and estimates[sku] is not store.site.estimates[sku]:
                estimates[sku] = _partly_certain(store.site.estimates[sku], estimates[sku])
            if owed[sku] and "on_hand" in given:
                changes["owed"] = round(self._stock_and_owed(sku)[1] + owed[sku], 9)
            inputs = products[sku]
            typed = {key: changes.get(key, value) for key, value in inputs.typed.items()}
            products[sku] = replace(inputs, read={**inputs.read, **changes}, typed=typed)
        return store.with_catalogue(products=products, events=tuple(events), kits=(), typed_kits={}).with_site(
            sales=None if sales is None else sales_of_parts(sales, store.catalogue.kit_parts, self._from_sales),
            estimates=estimates,
            orders=tuple(order for order in store.site.orders if order.sku not in self._contents),
        )

    def own_shares(self) -> dict[str, float]:
        shares = {}
        for sku, kits in self._kits_of.items():
            own, in_kits = (
                self._rate(sku).sum(),
                sum(self._rates[kit].sum() * each for kit, each in kits.items()),
            )
            shares[sku] = float(own / (own + in_kits)) if in_kits else 1.0
        return shares

    def _own(self, sku: str) -> Mapping[str, Any]:
        return self._store.products[sku].values if sku in self._store.products else {}

    def _given(self, sku: str) -> dict[str, Any]:
        return self._layers.given(sku)[0] if sku in self._store.products else {}

    def _days_left(self, kit: str) -> int:
        """On which the kit is still made up from its parts, today included."""
        given = self._given(kit)
        if given.get("discontinued"):
            return 0
        return max(0, (given["season_ends"] - self._today).days + 1) if "season_ends" in given else HORIZON

    def _rate(self, sku: str) -> Floats:
        """Its own units a day without events: as given, or else as it has sold of late."""
        own, end = self._own(sku), self._history.end
        sold = self._history.rate(sku, end - _RATE_DAYS, end)
        return np.array([own.get(key, rate) for key, rate in zip(DEMANDS, sold, strict=True)], np.float64)

    def _coming_factors(self, sku: str) -> Floats:
        return self._history.factors(sku, self._today.toordinal(), self._today.toordinal() + HORIZON)

    def _requirements(self) -> tuple[dict[str, Floats], dict[str, float]]:
        """By part: what its kits take of it on each coming day, and what they owe. Outer kits come first."""
        needed: defaultdict[str, Floats] = defaultdict(lambda: np.zeros((2, HORIZON)))
        owed: defaultdict[str, float] = defaultdict(float)
        for kit in reversed(self._contents):
            demand, own = self._rates[kit][:, None] * self._coming_factors(kit), self._own(kit)
            demand[:, self._days_left(kit) :] = 0
            if "season" in own:  # sales carry their season with them
                demand[[key in own for key in DEMANDS]] *= season_by_day(own["season"], self._today, HORIZON)
            demand += needed.pop(kit, 0)
            stock, own_owed = self._stock_and_owed(kit)
            supply = self._deliveries(kit)
            supply[0] += stock
            supply = supply.cumsum() - own_owed - owed.pop(kit, 0)
            # A day's demand that no made-up kit meets is made from parts, and does not wait for a delivery.
            total = demand.sum(axis=0)
            if supply[-1] > 0:
                short = np.maximum.accumulate(total.cumsum() - supply.clip(0)).clip(0)
                demand *= ratio(np.diff(short, prepend=0), total, 0)
            for sku, quantity in self._direct[kit].items():
                needed[sku] += demand * quantity
                owed[sku] += max(0, -float(supply[-1])) * quantity
        return needed, owed

    def _stock_and_owed(self, sku: str) -> tuple[float, float]:
        values = {"on_hand": 0, "owed": 0, **self._own(sku)}
        if sku in self._contents and _is_derived(self._store, sku, self._direct, self._contents):
            return 0, values["owed"]
        values["backorders_allowed"] = self._given(sku).get("backorders_allowed")
        owe_negative_stock(values)
        return max(0, values["on_hand"]), values["owed"]

    def _deliveries(self, kit: str) -> Floats:
        """Made-up kits that arrive, by day from today."""
        units, lead_time = np.zeros(HORIZON + 1), count_of(self._given(kit).get("lead_time", _LEAD_TIME))
        if kit not in self._orders:
            units[lead_time] = self._own(kit).get("on_order", 0)
        for day, steps in arrivals(self._orders.get(kit, ()), self._today, int, lead_time, _FINE)[0]:
            units[day] = steps * _FINE.step
        return units[:HORIZON]

    def _coming_events(self, sku: str, needed: Floats) -> Iterator[Event]:
        """What turns the part's level, under its own events, into its own demand plus what its kits need."""
        own, factors = self._rate(sku), self._coming_factors(sku)
        if not own.any() and "similar_to" in self._own(sku):
            own = np.array([self._given(sku).get(key, 0) for key in DEMANDS], np.float64)
        level = own + sum(self._rates[kit] * quantity for kit, quantity in self._kits_of[sku].items())
        change = ratio(own[:, None] * factors + needed, level[:, None] * factors, 1).round(4)
        for first, end in _runs(change):
            yield from _event(sku, self._today.toordinal() + first, end - first, change[:, first])

    def _past_events(self, sku: str) -> Iterator[Event]:
        """The same for the sales, so that the forecast does not take a kit's promotion for the usual demand."""
        history, terms = self._history, {sku: 1.0, **self._kits_of[sku]}
        if history.first == history.end or not any(history.events[each] for each in terms):
            return
        factors = np.stack([history.factors(each, history.first, history.end) for each in terms])
        weights = np.array([np.multiply(self._from_sales.get(each, (1, 1)), terms[each]) for each in terms])
        for first, end in _runs(factors.reshape(-1, factors.shape[-1])):
            now, start, stop = factors[:, :, first], history.first + first, history.first + end
            if (now == now[0]).all():
                continue
            before = np.array([history.rate(each, start - _RATE_DAYS, start) for each in terms])
            during = [history.rate(each, start, stop) for each in terms]  # for a kit that is new
            rates = weights * np.where(before > 0, before, during)
            level = rates.sum(axis=0)
            mixed = np.where(level > 0, ratio((rates * now).sum(axis=0), level, 1), now[0])
            sold = weights * [history.units(each, start, stop) for each in terms] / (end - first)
            # A kit's promotion that beat its factor explains more of the part's sales, up to that factor.
            promoted = np.where((now > 1) & (before > 0), sold, rates * now).sum(axis=0)
            of_kits = np.maximum(mixed, np.minimum(ratio(promoted, level, 0), now.max(axis=0)))
            # The part's own event may have lifted its kits too. The sales tell how far.
            seen = ratio(sold.sum(axis=0), level, 1).clip(*np.sort([mixed, now[0]], axis=0))
            change = ratio(np.where(now[0] == 1, of_kits, seen), now[0], 1).round(4)
            yield from _event(sku, start, end - first, change)


def _partly_certain(from_sales: Mapping[str, Any], whole: Mapping[str, Any]) -> Mapping[str, Any]:
    """`whole` also holds demand that is given. That is certain and lasts, so only the rest is in doubt."""
    estimated, total = (sum(each.get(key, 0) for key in DEMANDS) for each in (from_sales, whole))
    if "demand_uncertainty" not in whole or estimated >= total:
        return whole
    share, longest = estimated / total, PRODUCT_COLUMNS["selling_life"].highest
    life = whole["selling_life"] / max(share, 1 / longest)
    uncertainty = round(whole["demand_uncertainty"] * share, 3)
    return {**whole, "demand_uncertainty": uncertainty, "selling_life": round(min(life, longest))}


def _plus_given(forecast: ChannelForecast, units: float) -> ChannelForecast:
    """With `units` more a day. A given demand has no forecast error, so the relative error shrinks."""
    rates = forecast.rates + units
    shrink = ratio(forecast.rates.cumsum(), rates.cumsum(), 1) ** 2
    return replace(
        forecast, rates=rates, error=forecast.error * shrink, error_below=forecast.error_below * shrink
    )


def _runs(by_day: Floats) -> Iterator[tuple[int, int]]:
    """The spans [first, end) of days within which no row changes."""
    changes = np.flatnonzero(np.diff(by_day).any(axis=0)) + 1
    return pairwise([0, *changes.tolist(), by_day.shape[1]])


def _event(sku: str, first: int, days: int, factors: Floats) -> Iterator[Event]:
    if (factors != 1).any():
        in_store, online = factors.tolist()
        yield Event(date.fromordinal(first), date.fromordinal(first + days - 1), sku, in_store, online)
