"""How a forecast or a Season becomes the `Demand` that solvers take.

A solver steps through each day that has a factor, and takes demand to stay at `Demand.mean` after the last. So
the factors reach as far as today's order may still be on the shelf, and the mean is the rate that follows.
After a peak that is the low rate at which leftovers sell, and not the peak's own.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, zip_longest
from operator import itemgetter
from typing import Any

from omniplanner.domain.columns import FLAT_PATTERN
from omniplanner.domain.forecast import CHANNELS, DAYS, KEYS, ChannelForecast, Year, season_by_day
from omniplanner.domain.product import Demand, Product

_COLUMNS = {each: (f"{each}_demand", f"{each}_variability", f"{each}_pattern") for each in CHANNELS}
_FLAT_TOLERANCE = 0.1  # a forecast within this share of its mean is planned as flat, which is quicker
_TAIL_TOLERANCE = 0.2  # trailing factors this close to 1 are dropped, past the days that the order covers
_SAFETY_SDS = 2.0  # standard deviations of demand that an order may leave over
_MAX_EXTRA_DAYS = 56  # of factors, past the delivery after today's
_MIN_RATE_SHARE = 1e-3  # of the busiest day: a mean of 0 would tell solvers that the channel does not exist


def flat_demand(values: Mapping[str, Any], channel: str, events: tuple[float, ...]) -> Demand:
    """A channel's demand columns as they stand, before `with_forecast` adds season and trend."""
    mean, variability, pattern = _COLUMNS[channel]
    weights = values.get(pattern, FLAT_PATTERN)
    scaled = weights if weights is FLAT_PATTERN else _scaled(weights)
    return Demand(values.get(mean) or 0.0, values.get(variability, 1.0), scaled, events)


def with_demand(product: Product, estimates: Mapping[str, Any], events: Sequence[tuple[float, ...]]) -> Product:
    """`product` on other `estimates` and each channel's event factors, as `resolve` would give it."""
    store, online = (flat_demand(estimates, *each) for each in zip(CHANNELS, events, strict=True))
    product = replace(
        product,
        store_demand=store,
        online_demand=online,
        demand_uncertainty=estimates.get("demand_uncertainty"),
        selling_life=estimates.get("selling_life"),
    )
    return with_forecast(product, estimates, {})


def with_forecast(product: Product, values: Mapping[str, Any], own: Mapping[str, Any]) -> Product:
    """`product` with season and trend. `values` are all its inputs, and `own` those given for it."""
    season = values.get("season")
    if season is None and KEYS[0] not in values and KEYS[1] not in values:
        return product
    changes: dict[str, Any] = {}
    year: dict[str, Any] = {"store": None, "online": None}
    seasons = []  # each with its channel's size
    for name, key in zip(CHANNELS, KEYS, strict=True):
        demand: Demand = getattr(product, f"{name}_demand")
        forecast = None if f"{name}_demand" in own else values.get(key)
        if forecast is not None:
            changes[f"{name}_demand"] = _with_prediction(product, demand, forecast)
            rates = forecast.rates / product.measure.step if product.measure.unit else forecast.rates
            year[name] = rates if changes[f"{name}_demand"].mean else None
            seasons.append((forecast.rates.sum() * 7, forecast.season))
        elif season is not None and demand.mean and len(set(season)) > 1:
            seasons.append((demand.mean * DAYS, season_by_day(season, product.today)))
            year[name] = demand.mean * seasons[-1][1]
            changes[f"{name}_demand"] = _with_rates(product, demand, year[name].tolist(), 1, 0.0)
    if any(rates is not None for rates in year.values()):
        changes["labels"] = product.labels._replace(
            year=Year(**year, season=max(seasons, key=itemgetter(0))[1])
        )
    return replace(product, **changes)


def _with_prediction(product: Product, demand: Demand, forecast: ChannelForecast) -> Demand:
    """`demand` with the rates of `forecast`."""
    rates = (forecast.rates / product.measure.step).tolist()
    if not any(rates):
        return demand
    return _with_rates(product, demand, rates, 7, _FLAT_TOLERANCE)


def _with_rates(product: Product, demand: Demand, rates: list[float], step: int, flat: float) -> Demand:
    """`demand` with a mean and factors that follow `rates`: units a day for a year, each for `step` days."""
    covered, year = -(-product.days_covered // step), (DAYS - 7) // step
    rates = rates + rates[-year:] * (covered // year + 1)
    needed = sum(rates[:covered])
    spare = max(product.smallest_order, _SAFETY_SDS * math.sqrt(demand.variability * step * needed)) / step
    selling = accumulate(rates[covered : covered + year])
    lasts = next((count for count, sold in enumerate(selling, 1) if sold >= spare), year)
    reach = covered + min(lasts, _MAX_EXTRA_DAYS // step)
    after = rates[reach : max(reach + 28 // step, covered + lasts)]
    reach = max(reach, math.ceil(min(product.maximum_cover or 0, DAYS - 7) / step))
    mean, usual = sum(after) / len(after), needed / covered
    if max(rates[:covered]) - min(rates[:covered]) <= 2 * flat * usual and all(
        abs(rate - usual) <= 2 * flat * usual for rate in (mean, *rates[covered:reach])
    ):
        return replace(demand, mean=round(usual, 5)) if flat else replace(demand, mean=rates[0])
    while reach > covered and abs(rates[reach - 1] - mean) <= (_TAIL_TOLERANCE if flat else 1e-9) * mean:
        reach -= 1
    mean = max(mean, _MIN_RATE_SHARE * max(rates[:reach]))
    course = tuple(factor for rate in rates[:reach] for factor in (rate / mean,) * step)
    return replace(
        demand,
        mean=mean,
        factors=_multiplied(course, demand.factors),
        course=course,
        given_events=demand.factors,
    )


def _multiplied(course: tuple[float, ...], events: Sequence[float]) -> tuple[float, ...]:
    return tuple(one * two for one, two in zip_longest(course, events, fillvalue=1.0)) if events else course


@lru_cache(maxsize=4096)
def _scaled(pattern: tuple[float, ...]) -> tuple[float, ...]:
    if len(set(pattern)) == 1:
        return FLAT_PATTERN
    shares = [weight / max(pattern) for weight in pattern]  # so that no weight is too large or small to add
    mean = math.fsum(shares) / 7
    return tuple(share / mean for share in shares)
