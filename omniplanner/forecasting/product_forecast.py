"""A product's demand on each day of the coming year, with its events, and bounds for any span of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from omniplanner.domain.arrays import Floats, Ints, ratio
from omniplanner.domain.columns import FLAT_PATTERN
from omniplanner.domain.dated import EventFactors
from omniplanner.domain.forecast import CHANNELS, DAYS, WEEKS, ChannelForecast, season_by_day
from omniplanner.domain.layers import Layers, Source
from omniplanner.domain.learnt_events import Promotions, events_with_factors
from omniplanner.domain.parts import store_of_parts
from omniplanner.domain.product import Promotion
from omniplanner.domain.store import Store
from omniplanner.forecasting.quantiles import quantile

BAND = (0.05, 0.95)
_CHANNEL_CORRELATION = 0.5  # of the two channels' forecast errors


class DailyForecast(NamedTuple):
    """Arrays are by day from the plan date."""

    usual: Floats  # units expected without events
    expected: Floats  # and with them
    season: Floats  # the yearly factor in both; 1 is an average day
    weeks: ChannelForecast


@dataclass(frozen=True, slots=True)
class ProductForecast:
    """Days count from the plan date, and there are `DAYS` of them. A span's `end` is not included."""

    today: date
    store: DailyForecast
    online: DailyForecast
    promotions: tuple[Promotion, ...] = ()

    @classmethod
    def of(
        cls, today: date, values: Mapping[str, Any], own: Mapping[str, Any], events: Sequence[Sequence[float]]
    ) -> "ProductForecast":
        """From all of a product's `values`, those given as its `own`, and each channel's event factors."""
        store, online = (
            _channel(today, name, values, own, each) for name, each in zip(CHANNELS, events, strict=True)
        )
        return cls(today, store, online)

    @property
    def expected(self) -> Floats:
        """Both channels' units by day, with weekday patterns, season, trend and events."""
        return self.store.expected + self.online.expected

    def bounds(
        self, first: int | Sequence[int] | Ints, end: int | Sequence[int] | Ints, channel: int | None = None
    ) -> tuple[Floats, Floats]:
        """The 5% and 95% quantiles of each span's total, in both channels or in one (0 store, 1 online)."""
        return band(*self.moments(first, end, channel))

    def moments(
        self, first: int | Sequence[int] | Ints, end: int | Sequence[int] | Ints, channel: int | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """Each span's mean, and the variances for its lower and upper quantile. `band` takes many at once."""
        start, stop = np.broadcast_arrays(np.clip(first, 0, DAYS), np.clip(end, 0, DAYS))
        # If the level is a random walk, a distant span has the error of a longer one that starts today.
        length, reach = (np.clip((days - 1) // 7, 0, WEEKS - 1) for days in (stop - start, stop + 2 * start))
        mean, noise = np.zeros((2, *start.shape))
        errors = np.zeros((2, 2, *start.shape))
        for index in (0, 1) if channel is None else (channel,):
            own = (self.store, self.online)[index]
            so_far = np.append(0, np.cumsum(own.expected))
            units = np.maximum(so_far[stop] - so_far[start], 0)
            mean, noise = mean + units, noise + own.weeks.noise * units
            for side, error in enumerate((own.weeks.error_below, own.weeks.error)):
                errors[index, side] = units * np.sqrt(np.maximum(error[length], error[reach]))
        below, above = noise + (errors**2).sum(axis=0) + 2 * _CHANNEL_CORRELATION * errors[0] * errors[1]
        if self.promotions:
            doubt = np.zeros(DAYS)  # the standard deviation of each day's uplift, in units
            for each in self.promotions:
                doubt[each.days(self.today, DAYS)] += each.error
            doubt *= self.expected if channel is None else (self.store, self.online)[channel].expected
            so_far = np.append(0, np.cumsum(doubt))
            below, above = np.array([below, above]) + (so_far[stop] - so_far[start]) ** 2
        return mean, below, above


def band(mean: Floats, below: Floats, above: Floats) -> tuple[Floats, Floats]:
    """The 5% and 95% quantiles, from what `ProductForecast.moments` gives."""
    return _bound(mean, below, BAND[0]), _bound(mean, above, BAND[1])


def _bound(mean: Floats, variance: Floats, chance: float) -> Floats:
    variability = ratio(variance, mean, 1.0)
    unit = np.where(variability < 0.999, variability, 1)  # only goods that are weighed vary less than a count
    bound: Floats = unit * quantile(mean / unit, variability / unit, chance)
    return bound


class Forecasts:
    """The forecasts of a store that holds its estimates for `today`. One takes about 0.1 ms."""

    def __init__(self, store: Store, today: date) -> None:
        store = store_of_parts(store, today)
        self._store, self._today, self._layers = store, today, Layers(store)
        events = events_with_factors(store, today)
        self._events, self._promotions = EventFactors(events, today), Promotions(events, today)

    def of(self, sku: str) -> ProductForecast | None:
        """The forecast that the plan uses. None without any demand."""
        if sku not in self._store.products:
            values, own = self._store.site.estimates.get(sku, {}), dict[str, Any]()
        else:
            values, own = self._layers.given(sku)[0], dict(self._store.products[sku].values)
            uncertainty, source = self._layers.lookup(sku, "demand_uncertainty")
            if uncertainty is not None and source is not Source.SALES:
                own["demand_uncertainty"] = uncertainty
        if "store_demand" not in values and "online_demand" not in values:
            return None
        found = ProductForecast.of(self._today, values, own, self._events.of(sku))
        return replace(found, promotions=self._promotions.of(sku))


def _channel(
    today: date, name: str, values: Mapping[str, Any], own: Mapping[str, Any], events: Sequence[float]
) -> DailyForecast:
    weeks = None if f"{name}_demand" in own else values.get(f"{name}_forecast")
    variability = values.get(f"{name}_variability", 1.0)
    if weeks is None:
        mean, weights = values.get(f"{name}_demand", 0.0), values.get("season")
        season = season_by_day(weights, today) if weights else np.ones(DAYS)
        weeks, rates = ChannelForecast.given(mean, variability), mean * season
    else:
        season, rates = (np.repeat(each.astype(np.float64), 7) for each in (weeks.season, weeks.rates))
        if f"{name}_variability" in own:
            weeks = replace(weeks, noise=variability)
    if "demand_uncertainty" in own:
        error = np.full(WEEKS, own["demand_uncertainty"] ** 2)
        weeks = replace(weeks, error=error, error_below=error)
    pattern = np.array(values.get(f"{name}_pattern", FLAT_PATTERN))
    pattern /= pattern.max()
    usual = expected = rates * (pattern / pattern.mean())[(today.weekday() + np.arange(DAYS)) % 7]
    if events:
        expected = usual.copy()
        expected[: len(events)] *= events[:DAYS]
    return DailyForecast(usual, expected, season, weeks)
