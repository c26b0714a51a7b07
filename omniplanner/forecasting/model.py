"""What every forecasting model takes and returns: a `SalesHistory`, and arrays over its products."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, ratio
from omniplanner.domain.catalogue import Event
from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.dated import EventFactors
from omniplanner.domain.forecast import CHANNELS, ChannelForecast
from omniplanner.domain.learnt_events import events_with_factors
from omniplanner.domain.problems import Problem
from omniplanner.domain.progress import Progress
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting.attributes import ProductAttributes
from omniplanner.forecasting.product_forecast import ProductForecast, band

Estimates: TypeAlias = dict[str, dict[str, Any]]  # by SKU and column key, as in `Site.estimates`

MAX_VARIABILITY = PRODUCT_COLUMNS["store_variability"].highest
LASTING_WEEKS = 8  # an error of the total of this many weeks counts as lasting
_MAX_FOR_LOWER_TAIL = 0.65
_MAX_LIFE = PRODUCT_COLUMNS["selling_life"].highest


@dataclass(frozen=True, slots=True)
class SalesHistory:
    """A model's whole input. It may read the sales before `today`, and all events, as they are planned."""

    sales: Sales
    events: Sequence[Event]
    attributes: ProductAttributes
    today: date

    @classmethod
    def of(cls, store: Store, sales: Sales, today: date) -> "SalesHistory":
        """`store` comes from `store_of_parts`, and `sales` are its own or a sample of them."""
        return cls(sales, events_with_factors(store, today), ProductAttributes.of(store, sales.skus), today)

    def as_of(self, today: date) -> "SalesHistory":
        return replace(self, today=today)

    def only(self, rows: Ints) -> "SalesHistory":
        """Of the products in these rising `rows`."""
        places = np.full(len(self.sales.skus), -1, np.int32)
        places[rows] = np.arange(len(rows))
        sales = self.sales.take(places[self.sales.product] >= 0)
        sales = replace(sales, skus=tuple(sales.skus[row] for row in rows), product=places[sales.product])
        return replace(self, sales=sales, attributes=self.attributes.only(rows.tolist()))

    def daily(self, days: int) -> Floats:
        """Recorded units in the last `days` before `today`, by channel, product and day."""
        sales, grid = self.sales, np.zeros((2, len(self.sales.skus), days))
        first = self.today.toordinal() - days
        rows = np.flatnonzero((sales.day >= first) & (sales.day < first + days))
        grid[:, sales.product[rows], sales.day[rows] - first] = sales.store[rows], sales.online[rows]
        return grid

    def days_on_sale(self) -> Ints:
        """By product, the days from its first sale to `today`; 0 without one."""
        sales, days = self.sales, np.zeros(len(self.sales.skus), self.sales.day.dtype)
        rows = np.flatnonzero((sales.store > 0) | (sales.online > 0))
        np.maximum.at(days, sales.product[rows], self.today.toordinal() - sales.day[rows])
        return days


class Interval(NamedTuple):
    """By product, the mean and the 5% and 95% quantiles of a total. NaN where a model has no forecast."""

    mean: Floats
    low: Floats
    high: Floats


class Scorable(Protocol):
    """What `cross_validate` needs of a model's result."""

    def total(self, days: int) -> Interval:
        """Both channels' units in the first `days` from the history's `today`."""


class Model(Protocol):
    """Any model can be cross-validated. One that returns a `Prediction` can be planned on, too."""

    def __call__(self, history: SalesHistory, progress: Progress, /) -> Scorable: ...


@dataclass(frozen=True, slots=True)
class ChannelPrediction:
    """The `ChannelForecast` of every product at once, with its weekday pattern."""

    rates: Floats  # by product and coming week, as are the next three
    season: Floats
    error: Floats
    error_below: Floats
    noise: Floats  # by product
    pattern: Floats  # by weekday from Monday, and product

    @property
    def mean(self) -> Floats:
        """Units a day in the coming week."""
        return self.rates[:, 0].astype(np.float64)

    @property
    def variability(self) -> Floats:
        """Variance ÷ mean of the coming week, with the forecast's error."""
        return np.minimum(self.noise + 7 * self.mean * self.error[:, 0], MAX_VARIABILITY)

    def of(self, row: int) -> ChannelForecast:
        noise = round(self.noise.item(row), 3)
        return ChannelForecast(self.rates[row], self.season[row], noise, self.error[row], self.error_below[row])


@dataclass(frozen=True)
class Prediction:
    """The coming year's demand without events. Products are in the order of `history.sales.skus`."""

    history: SalesHistory
    known: Flags  # by product: whether it has a forecast
    channels: Mapping[int, ChannelPrediction]  # by index into CHANNELS; a channel without any sale is absent
    life: Floats  # by product: the mean number of days until its demand ends
    problems: tuple[Problem, ...] = ()  # with the forecast as a whole

    @property
    def uncertainty(self) -> Floats:
        """By product: the lasting error of its level, as standard deviation ÷ mean."""
        week = LASTING_WEEKS - 1
        sizes = np.array([each.rates[:, :LASTING_WEEKS].sum(axis=1) for each in self.channels.values()])
        above, below = np.array(
            [(each.error[:, week], each.error_below[:, week]) for each in self.channels.values()]
        ).swapaxes(0, 1)
        # One gamma distribution has to serve for both tails. A very long lower tail is left to `life`.
        errors = np.maximum(np.sqrt(above), np.minimum((above * below) ** 0.25, _MAX_FOR_LOWER_TAIL))
        return ratio((sizes * errors).sum(axis=0), sizes.sum(axis=0))

    @cached_property
    def estimates(self) -> Estimates:
        """As a store's demand columns. An absent channel has none, so the store's setting for it holds."""
        skus, rows = self.history.sales.skus, np.flatnonzero(self.known)
        keys, values = [], list[list[Any]]()
        for index, channel in self.channels.items():
            keys += [f"{CHANNELS[index]}_{what}" for what in ("demand", "variability", "pattern", "forecast")]
            pattern = channel.pattern[:, rows].T
            pattern = np.where(pattern > 0, np.maximum(pattern.round(3), 0.001), 0)  # 0 means closed
            values += [
                channel.mean[rows].round(5).tolist(),
                channel.noise[rows].astype(np.float64).round(3).tolist(),
                list(map(tuple, pattern.tolist())),
                list(map(channel.of, rows.tolist())),
            ]
        if self.channels:
            keys += ["demand_uncertainty", "selling_life"]
            values += [
                self.uncertainty[rows].astype(np.float64).round(2).tolist(),
                np.clip(self.life[rows], 1, _MAX_LIFE).round().astype(int).tolist(),
            ]
        return {skus[row]: dict(zip(keys, each, strict=True)) for row, *each in zip(rows, *values, strict=True)}

    def total(self, days: int) -> Interval:
        """Both channels' units in the first `days`, with weekday patterns and events."""
        today, events = self.history.today, EventFactors(self.history.events, self.history.today)
        forecasts = (
            ProductForecast.of(today, values, {}, events.of(sku)) for sku, values in self.estimates.items()
        )
        moments = np.reshape([each.moments(0, days) for each in forecasts], (-1, 3)).T
        found = np.full((3, len(self.known)), np.nan)
        found[:, self.known] = moments[0], *band(*moments)
        return Interval(*found)
