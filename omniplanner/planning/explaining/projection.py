"""One product's stock over the coming weeks, for its chart."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from itertools import groupby, zip_longest

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.planning.ahead import as_ordered_later, futures, is_fresh
from omniplanner.planning.arrays import Floats
from omniplanner.planning.explaining.outlook import next_delivery
from omniplanner.planning.plan import Line

BAND = (0.1, 0.9)
_FUTURES = 1000
_MOST_DAYS = 364

_SLIGHT = 0.005  # a smaller change in demand is no event


class DeliveryKind(StrEnum):
    OPEN = "on order"
    TODAY = "today's order"
    LATER = "a later order"


@dataclass(frozen=True, slots=True)
class ProjectedDelivery:
    day: date
    units: float  # for a later order, the mean over the futures
    kind: DeliveryKind


@dataclass(frozen=True, slots=True)
class Spell:
    """Days on which events change demand by the same factors."""

    start: date
    end: date  # included
    store_factor: float
    online_factor: float


@dataclass(frozen=True, slots=True, eq=False)
class Projection:
    """Stock each morning, after that day's deliveries. The band holds 8 futures in 10."""

    days: tuple[date, ...]
    mean: Floats
    low: Floats
    high: Floats
    deliveries: tuple[ProjectedDelivery, ...]
    events: tuple[Spell, ...]
    wasted: Floats | None = None  # for fresh goods: expected at each day's close
    lost: Floats | None = None  # for those too: each day's expected lost sales


def project(line: Line, weeks: int | None = None) -> Projection:
    """By default it covers four weeks, or a week past the next order's delivery."""
    product = line.product
    length = 7 * weeks + 1 if weeks else max(28, min(next_delivery(as_ordered_later(line)), _MOST_DAYS) + 7) + 1
    flows, fresh = futures(line, length, _FUTURES), is_fresh(product)
    coming: list[tuple[int, float, DeliveryKind]] = [(*each, DeliveryKind.OPEN) for each in product.arrivals]
    for day, units in enumerate(flows.ordered.mean(axis=1).tolist()):
        if units:
            coming.append((product.delivery_day(day), units, DeliveryKind.LATER if day else DeliveryKind.TODAY))
    deliveries = tuple(
        ProjectedDelivery(product.date_of(day), units, kind)
        for day, units, kind in sorted(coming, key=lambda each: each[0])
        if day < length
    )
    # A season's leftovers stay in the building, if they keep.
    stock = flows.stock if fresh else flows.stock + flows.leftover.cumsum(axis=0) - flows.leftover
    low, high = np.quantile(stock, BAND, axis=1, method="nearest")
    days = tuple(product.date_of(day) for day in range(length))
    losses = (flows.wasted.mean(axis=1), flows.lost.mean(axis=1)) if fresh else ()
    return Projection(days, stock.mean(axis=1), low, high, deliveries, spells(product, length), *losses)


def spells(product: Product, days: int) -> tuple[Spell, ...]:
    """The events within the first `days` days."""
    if product.labels.only_pooling:
        return ()
    factors = zip_longest(
        product.store_demand.events[:days], product.online_demand.events[:days], fillvalue=1.0
    )
    found, day = [], 0
    for pair, run in groupby(factors):
        start, day = day, day + len(list(run))
        if any(abs(factor - 1) >= _SLIGHT for factor in pair):
            found.append(Spell(product.date_of(start), product.date_of(day - 1), *pair))
    return tuple(found)
