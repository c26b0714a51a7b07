"""Fills in the blank factors of events that give a Discount or a Kind, for each of their products."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np

from omniplanner.domain.accepted_markdowns import accepted_markdowns
from omniplanner.domain.arrays import Floats
from omniplanner.domain.catalogue import FACTORS, Event
from omniplanner.domain.dated import Members, product_events
from omniplanner.domain.problems import Finding, ProblemKind
from omniplanner.domain.product import Promotion
from omniplanner.domain.promotion_days import kinds_in
from omniplanner.domain.sales import SalesCache
from omniplanner.domain.store import Store
from omniplanner.domain.uplift import PRICE_TERMS, Uplift, learn_uplift, log_uplift, price_terms

_MAX_FACTOR = 20.0
_EVENT_SD = 0.25  # of the log of the uplift, between promotions that look alike
_MAX_ERROR = 0.8

_KIND_NOT_LEARNT = ProblemKind(
    "event_kind_not_learnt",
    "Kinds of event without a past",
    "The sales show no past event of the Kind {kind}, so it is assumed to change nothing beyond its Discount. "
    "Add past ones to the events, or give the factors of the one from {start}.",
)


@dataclass(frozen=True, slots=True)
class LearntEvent(Event):
    """A run of days on which one product has the same discount and kinds. It is never saved."""

    error: float = 0.0  # standard deviation ÷ mean of its factors


_known = SalesCache[tuple[Event, ...]](most=3)


def is_learnt(event: Event) -> bool:
    return bool(event.discount or event.kind) and any(map(event.learns, FACTORS))


def shop_uplift(store: Store, today: date) -> Uplift:
    """What a single shop's sales before `today` show."""
    sales = store.site.sales
    categories = Members(store).categories(sales.skus) if sales is not None else ()
    return learn_uplift(sales, product_events(store), categories, today, _has_stock(store, today))


def _has_stock(store: Store, today: date) -> dict[str, bool]:
    """Whether any is left, for the products whose accepted markdown has started and runs."""
    skus = (each.sku or "" for each in accepted_markdowns(store.catalogue.events, today) if each.start < today)
    stock: dict[str, Any] = {
        sku: store.products[sku].values.get("on_hand") for sku in skus if sku in store.products
    }
    return {sku: units > 0 for sku, units in stock.items() if units is not None}


def events_with_factors(store: Store, today: date) -> tuple[Event, ...]:
    """A single shop's `product_events`, with every factor given or learnt from the sales before `today`."""
    return product_events(with_learnt_factors(store, today))


def with_learnt_factors(store: Store, today: date) -> Store:
    """The shop with `LearntEvent`s in place of blank factors. Never save the result."""
    if not any(map(is_learnt, store.catalogue.events)):
        return store
    sales, members = store.site.sales, Members(store)
    key = today, store.catalogue.events, members.groups, store.site.name, _has_stock(store, today)
    given = (
        each.with_factors(each.store_factor, each.online_factor) if is_learnt(each) else each
        for each in store.catalogue.events
        if each.supplier_closed or not all(map(each.learns, FACTORS))
    )
    return store.with_catalogue(events=_known.get(sales, key, lambda: (*given, *_learnt(store, today))))


def _learnt(store: Store, today: date) -> Iterator[LearntEvent]:
    uplift, sales = shop_uplift(store, today), store.site.sales
    rows = {} if sales is None else {sku: row for row, sku in enumerate(sales.skus)}
    by_sku: defaultdict[str | None, list[Event]] = defaultdict(list)
    for event in product_events(store):
        if event.discount or event.kind:
            by_sku[event.sku].append(event)
    alike: defaultdict[tuple[object, ...], list[str]] = defaultdict(list)
    for sku in dict.fromkeys((*store.products, *rows)):
        alike[tuple(replace(each, sku=None) for each in by_sku.get(sku, ()))].append(sku)
    for skus in alike.values():
        at = [rows.get(sku, -1) for sku in skus]
        for first, last, running in _runs([*by_sku[None], *by_sku[skus[0]]]):
            if not any(map(is_learnt, running)):
                continue
            factors, variances = np.ones((2, len(skus))), np.zeros((2, len(skus)))
            for channel, key in enumerate(FACTORS):
                (given, cut, has), found = _features(uplift, running, key), uplift.channels[channel]
                mean, features = found.mean[at], np.append(price_terms(cut) - price_terms(given), has)
                by_price = (log_uplift(mean, cut) - log_uplift(mean, given)).clip(0)
                factors[channel] = np.exp(by_price + mean[:, PRICE_TERMS:] @ has).clip(max=_MAX_FACTOR).round(3)
                variances[channel] = found.covariance[at] @ features @ features + _EVENT_SD**2 * features.any()
            errors = np.sqrt(variances.max(axis=0)).clip(max=_MAX_ERROR).round(2).tolist()
            discount = max(each.discount for each in running)
            kind = ", ".join(dict.fromkeys(each.kind for each in running if each.kind))
            for sku, in_store, online, error in zip(skus, *factors.tolist(), errors, strict=True):
                yield LearntEvent(
                    *(first, last, sku, in_store, online),
                    site=store.site.name,
                    discount=discount,
                    kind=kind,
                    ones=FACTORS,
                    error=error,
                )


def _runs(events: Sequence[Event]) -> Iterator[tuple[date, date, list[Event]]]:
    """The first and last day of each span in which the same events run, and those events."""
    starting = defaultdict(list)
    for event in events:
        starting[event.start.toordinal()].append(event)
    running: list[Event] = []
    for first, end in pairwise(sorted({*starting, *(each.end.toordinal() + 1 for each in events)})):
        running = [each for each in running if each.end.toordinal() >= first] + starting.get(first, [])
        if running:
            yield date.fromordinal(first), date.fromordinal(end - 1), running


def _features(uplift: Uplift, running: Sequence[Event], key: str) -> tuple[float, float, Floats]:
    """The price cut that the given factors cover, the whole cut, and the kinds that only blank factors have."""
    blank, given = ([each for each in running if each.learns(key) == side] for side in (True, False))
    kinds = {kind for each in blank for kind in kinds_in(each.kind)}
    kinds -= {kind for each in given for kind in kinds_in(each.kind)}
    has = np.array([kind in kinds for kind in uplift.kinds], np.float64)
    cuts = [-math.log1p(-max((each.discount for each in side), default=0)) for side in (blank, given)]
    # A kind that names no discount comes with the price cut that it has usually had.
    return cuts[1], max(cuts) or (uplift.unstated * has).max(initial=0), has


def unlearnt_kinds(store: Store, today: date) -> list[Finding]:
    """Warnings about the kinds of coming events that have blank factors and no past to learn them from."""
    coming = [each for each in store.catalogue.events if each.end >= today and each.kind and is_learnt(each)]
    known, found = set(shop_uplift(store, today).kinds) if coming else set(), []
    for event in coming:
        if kinds_in(event.kind) - known and all(map(event.learns, FACTORS)):
            found.append(_KIND_NOT_LEARNT(kind=event.kind, start=event.start))
            known |= kinds_in(event.kind)
    return found


class Promotions:
    """Each product's running and coming events that cut its price or whose uplift is uncertain."""

    def __init__(self, events: Iterable[Event], today: date) -> None:
        self._today = today
        self._found: defaultdict[str | None, list[Promotion]] = defaultdict(list)
        for event in events:
            error = event.error if isinstance(event, LearntEvent) else 0.0
            if (error or event.discount) and event.end >= today:
                self._found[event.sku].append(Promotion(event.start, event.end, event.discount, error))

    def of(self, sku: str, share_of_full: float = 1.0) -> tuple[Promotion, ...]:
        """`share_of_full` is Price ÷ Full price. During a promotion, Price may have the discount in it."""
        found = (*self._found[None], *self._found.get(sku, ()))
        if share_of_full < 1 and any(each.discount and each.start <= self._today for each in found):
            cuts = (max(0.0, round(1 - (1 - each.discount) / share_of_full, 4)) for each in found)
            return tuple(each._replace(discount=cut) for each, cut in zip(found, cuts, strict=True))
        return found
