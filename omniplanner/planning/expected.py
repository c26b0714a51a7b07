"""The expected sales of many products at once, day by day, for up to a year and beyond."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.forecast import DAYS, WEEKS
from omniplanner.domain.product import Demand, Product
from omniplanner.planning.arrays import Floats
from omniplanner.solvers import economics

_NO_DEMAND = Demand()


def served_online(product: Product) -> Demand:
    """No demand where online sales lose money and all stock fits on the shelf, as the backroom stays empty."""
    served = product.shelf_capacity is not None or economics.serves_online(product)
    return product.online_demand if served else _NO_DEMAND


def yearly_mean(product: Product) -> float:
    """Both channels' units a day over the coming year, without events."""
    year = product.labels.year
    if year is None:
        return product.daily_demand
    return _mean(product.store_demand, year.store) + _mean(product.online_demand, year.online)


def _mean(demand: Demand, rates: NDArray[Any] | None) -> float:
    """`rates` are by week or by day. What they hold past 52 weeks would count that season twice."""
    if rates is None:
        return demand.mean
    count = len(rates) * 52 // WEEKS
    return float(rates[:count].sum()) / count


def at_yearly_mean(product: Product) -> Product:
    """With demand that stays at the coming year's average.

    A product's own `mean` is the rate after today's order has sold, which moves with its lead time and pack.
    """

    def steady(demand: Demand, rates: NDArray[Any] | None) -> Demand:
        return replace(demand, mean=_mean(demand, rates), factors=demand.events, course=(), given_events=())

    if (year := product.labels.year) is None:
        return product
    store, online = steady(product.store_demand, year.store), steady(product.online_demand, year.online)
    return replace(product, store_demand=store, online_demand=online)


def expected_sales(products: Sequence[Product], days: int, then_average: bool = False) -> tuple[Floats, Floats]:
    """In the store and online, as products by days from the plan date, given enough stock.

    Until the delivery after today's these are the plan's own means. From then on they follow the product's
    `Year`. Past its end that repeats, or with `then_average` its average holds.
    """
    weekday = products[0].today.weekday()
    years = [product.labels.year for product in products]
    planned = [min(p.next_delivery_day(), days) if p.labels.year else 0 for p in products]
    online = [served_online(product) for product in products]
    online_rates = [
        year.online if year and each.mean else None for year, each in zip(years, online, strict=True)
    ]
    in_store = [product.store_demand for product in products]
    means = (
        _means(
            in_store, [year.store if year else None for year in years], planned, weekday, days, then_average
        ),
        _means(online, online_rates, planned, weekday, days, then_average),
    )
    for row, product in enumerate(products):
        if (limit := economics.store_limit(product)) is not None:
            means[0][row].clip(None, limit, out=means[0][row])
        if product.season_end is not None:
            for channel in means:
                channel[row, max(0, product.season_end + 1) :] = 0
    return means


def _means(
    channels: list[Demand],
    rates: list[NDArray[np.floating[Any]] | None],
    planned: list[int],
    weekday: int,
    days: int,
    then_average: bool,
) -> Floats:
    means = np.repeat(np.array([each.mean for each in channels], float)[:, None], days, axis=1)
    day = np.where((day := np.arange(days)) < DAYS, day, (day - 7) % (DAYS - 7) + 7)
    places = {DAYS: day, WEEKS: day // 7}  # where each day stands in a year that is by day or by week
    for row, (demand, year, own) in enumerate(zip(channels, rates, planned, strict=True)):
        if year is not None:
            course = demand.course[:own]
            means[row, : len(course)] *= course
            means[row, own:] = year[places[len(year)][own:]]
            if then_average:
                means[row, max(own, DAYS) :] = year.sum() / len(year)
    patterns, pattern = _distinct([each.pattern for each in channels])
    means *= np.array(patterns)[:, (weekday + np.arange(days)) % 7][pattern]
    spells, spell = _distinct([each.events for each in channels])
    if any(spells):
        means *= np.array([factors[:days] + (1.0,) * (days - len(factors)) for factors in spells])[spell]
    return means


def _distinct(items: list[tuple[float, ...]]) -> tuple[list[tuple[float, ...]], list[int]]:
    """Most products share these tuples, so identity finds the repeats without hashing their contents."""
    distinct = {id(item): item for item in items}
    places = {key: place for place, key in enumerate(distinct)}
    return list(distinct.values()), [places[id(item)] for item in items]
