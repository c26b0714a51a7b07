"""What a channel is expected to sell in the coming year, and how sure that is."""

from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

WEEKS = 53
DAYS = 7 * WEEKS
CHANNELS = ("store", "online")
KEYS = ("store_forecast", "online_forecast")  # under which `Site.estimates` holds a `ChannelForecast`

_Floats = NDArray[np.floating[Any]]


@dataclass(frozen=True, slots=True, eq=False)
class ChannelForecast:
    """One channel of one product, without events. Arrays are by week from the plan date, `WEEKS` long.

    The total of a span with mean m has the variance `noise` × m + `error` × m². The first part is independent
    from day to day. The second is the error of the forecast itself, which persists.
    """

    rates: _Floats  # units a day
    season: _Floats  # the part of `rates` that comes back every year; 1 is an average week
    noise: float  # variance ÷ mean of a day, if its mean were known
    error: _Floats  # relative variance of the total to each week's end, for upper quantiles
    error_below: _Floats  # for lower quantiles: sales stop more often than they double

    @classmethod
    def given(cls, mean: float, variability: float) -> "ChannelForecast":
        """A demand that the manager gave, which has no forecast error."""
        return cls(np.full(WEEKS, mean), np.ones(WEEKS), variability, np.zeros(WEEKS), np.zeros(WEEKS))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ChannelForecast) and all(
            np.array_equal(getattr(self, name), getattr(other, name)) for name in self.__slots__
        )


@dataclass(frozen=True, slots=True, eq=False)
class Year:
    """A product's units a day for the coming year, without events: by week or by day, and None where flat.

    Its `Demand` follows these only as far as today's order can matter. Whatever looks further reads them here.
    """

    store: _Floats | None
    online: _Floats | None
    season: _Floats  # the part of the busier channel that comes back every year; 1 is the average

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Year) and all(
            one is two or (one is not None and two is not None and np.array_equal(one, two))
            for one, two in (
                (self.store, other.store),
                (self.online, other.online),
                (self.season, other.season),
            )
        )


@lru_cache(maxsize=256)
def season_by_day(weights: tuple[float, ...], first: date, days: int = DAYS) -> _Floats:
    """A Season's 12 weights, scaled to average 1, for each day from `first`. Do not change the result."""
    months = (np.datetime64(first) + np.arange(days)).astype("datetime64[M]").astype(np.intp) % 12
    shares = np.array(weights) / max(weights)  # so that no weight is too large or small to add
    by_day: _Floats = (shares / shares.mean())[months]
    return by_day
