"""Rolling-origin cross-validation of any `Model`, and the baseline that models are compared with."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Flags, Floats
from omniplanner.domain.progress import Progress
from omniplanner.forecasting.days import net_of_returns
from omniplanner.forecasting.model import Interval, Model, SalesHistory
from omniplanner.forecasting.quantiles import NORMAL_95

_RECENT_DAYS = 56


class Fold(NamedTuple):
    """One forecast origin and horizon. Arrays are by product."""

    origin: date
    days: int
    active: Flags  # it sold in the 56 days before the origin
    sold: Floats  # in both channels, net of returns
    forecasts: list[Interval]  # by model


def cross_validate(
    models: Sequence[Model],
    history: SalesHistory,
    origins: Sequence[date],
    horizons: Sequence[int],
    progress: Progress,
) -> Iterator[Fold]:
    """Fit each model at each origin, and pair its forecast for each horizon, in days, with what then sold.

    A horizon that reaches past `history.today` has no fold.
    """
    first = min(origins)
    recorded = history.daily((history.today - first).days + _RECENT_DAYS)
    running = np.stack([net_of_returns(each)[:, _RECENT_DAYS - 1 :] for each in recorded])
    running[:, :, 0] = 0
    running = running.cumsum(axis=2)
    # A weekly total is spread over its days in fractions, but the quantiles of counted goods are whole.
    counted = np.array(history.attributes.portions)[:, None] == 1
    running = np.where(counted, running.round(), running).sum(axis=0)
    for origin in origins:
        day = (origin - first).days
        active = np.any(recorded[:, :, day : day + _RECENT_DAYS] > 0, axis=(0, 2))
        predictions = [model(history.as_of(origin), progress) for model in models]
        for days in horizons:
            if day + days < running.shape[1]:
                sold = running[:, day + days] - running[:, day]
                yield Fold(origin, days, active, sold, [each.total(days) for each in predictions])


@dataclass(frozen=True, slots=True)
class NormalFit:
    """The textbook forecast: independent normal days. Arrays are by product."""

    mean: Floats
    variance: Floats

    def total(self, days: int) -> Interval:
        mean, margin = days * self.mean, NORMAL_95 * np.sqrt(days * self.variance)
        return Interval(mean, np.maximum(mean - margin, 0), mean + margin)


def normal_baseline(history: SalesHistory, _: Progress, from_first_sale: bool = True) -> NormalFit:
    """The `Model` that fits the last 56 days, from each product's first sale or else from the store's."""
    units, age = np.maximum(history.daily(_RECENT_DAYS).sum(axis=0), 0), history.days_on_sale()
    counted = np.arange(_RECENT_DAYS, 0, -1) <= np.where(from_first_sale, age, age.max())[:, None]
    count = np.maximum(counted.sum(axis=1), 1)
    mean = (units * counted).sum(axis=1) / count
    return NormalFit(mean, ((units - mean[:, None]) ** 2 * counted).sum(axis=1) / np.maximum(count - 1, 1))
