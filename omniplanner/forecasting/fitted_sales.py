"""One product's recorded sales beside the model's fitted values, for a chart."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from omniplanner.domain.arrays import Floats, Ints
from omniplanner.domain.dated import EventFactors
from omniplanner.domain.forecast import CHANNELS
from omniplanner.domain.parts import store_of_parts
from omniplanner.domain.product import Demand
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.forecasting.blend import predict
from omniplanner.forecasting.daily_sales import DailySales
from omniplanner.forecasting.days import Exclusion
from omniplanner.forecasting.fit import fit
from omniplanner.forecasting.model import SalesHistory
from omniplanner.forecasting.product_forecast import BAND
from omniplanner.forecasting.quantiles import quantile

_DAYS_AHEAD = 14
_WORDS = {
    Exclusion.CLOSED: "Closed",
    Exclusion.NOT_LAUNCHED: "Not on sale yet",
    Exclusion.OUT_OF_STOCK: "Out of stock",
    Exclusion.LIKELY_OUT_OF_STOCK: "Probably out of stock",
    Exclusion.OUTLIER: "One freak order",
}


@dataclass(frozen=True, slots=True)
class LeftOut:
    first: date
    last: date  # included
    why: Exclusion

    @property
    def reason(self) -> str:
        """In a manager's words."""
        return _WORDS[self.why]

    @property
    def is_closed(self) -> bool:
        return self.why is Exclusion.CLOSED


@dataclass(frozen=True, eq=False)
class ChannelHistory:
    """Arrays are by day from `ProductHistory.first`. `sold` ends with the sales; the rest run on."""

    channel: str  # "store" or "online"
    sold: Floats  # as recorded, so negative on a day of returns
    expected: Floats  # each past week's from the weeks before it; NaN where there was nothing to go by
    low: Floats  # 9 days in 10 should lie from `low` to `high`
    high: Floats
    left_out: tuple[LeftOut, ...]
    summary: str
    variability: float  # of a day


@dataclass(frozen=True, slots=True)
class ProductHistory:
    sku: str
    first: date
    channels: tuple[ChannelHistory, ...]  # those in which the store has sales


def product_history(
    store: Store, sku: str, today: date, progress: Progress | None = None
) -> ProductHistory | None:
    """None if the product has no usable sales. Quick once `with_estimates` has run for this date."""
    store = store_of_parts(store, today)
    sales = store.site.sales
    if sales is None or sku not in sales.skus:
        return None
    history, row, progress = SalesHistory.of(store, sales, today), sales.skus.index(sku), progress or Progress()
    if (found := fit(history, progress)) is None or not found.usable[row]:
        return None
    # A site's forecast comes from the whole chain, so only its estimates have it.
    pooled: Mapping[str, Any] = store.site.estimates.get(sku, {}) if store.site.name else {}
    rules = {index: each.prediction for index, each in found.channels.items()}
    predictions = rules if pooled else predict(history, progress).channels
    events, grid = history.events, found.grid
    ledger, rows = DailySales(sales, events, grid), slice(row, row + 1)
    first, skip = date.fromordinal(grid.first), grid.first - grid.start
    gap = np.full((today - found.last).days - 1, np.nan)
    channels = []
    for index, days in ledger.days(rows)[0].items():
        own, channel = predictions[index], found.channels[index]
        factors = EventFactors(events, today).of(sku)[index]
        demand = Demand(
            pooled.get(f"{CHANNELS[index]}_demand", own.mean[row]),
            own.variability[row],
            tuple(own.pattern[:, row]),
            factors,
        )
        past = np.repeat(channel.fitted[:, row], 7) * ledger.factors(rows, index)[0]
        past *= own.pattern[(np.arange(grid.length) + grid.start - 1) % 7, row] * (
            days.reason[0] != Exclusion.CLOSED
        )
        past[: 7 * int(np.argmax(channel.weeks.exposure[:, row] > 0) + 1)] = np.nan
        coming = [demand.mean_on(day, today.weekday()) for day in range(_DAYS_AHEAD)]
        expected = np.concatenate([past[skip:], gap, coming])
        low, high = band_around(expected, demand.variability)
        sold, reasons = days.recorded[0, skip:], days.reason[0, skip:]
        notes = _spans(reasons, first), _summary(demand), float(demand.variability)
        channels.append(ChannelHistory(CHANNELS[index], sold, expected, low, high, *notes))
    return ProductHistory(sku, first, tuple(channels))


def band_around(expected: Floats, variability: float) -> list[Floats]:
    """The 5% and 95% quantiles around each mean; NaN where it is NaN."""
    bounds = (quantile(np.nan_to_num(expected), np.array(variability), chance) for chance in BAND)
    return [np.where(np.isnan(expected), np.nan, each) for each in bounds]


def _spans(reasons: Ints, first: date) -> tuple[LeftOut, ...]:
    edges = [0, *(np.flatnonzero(np.diff(reasons)) + 1).tolist(), len(reasons)]
    return tuple(
        LeftOut(first + timedelta(start), first + timedelta(end - 1), Exclusion(reasons[start]))
        for start, end in pairwise(edges)
        if reasons[start]
    )


def _summary(demand: Demand) -> str:
    week = 7 * demand.mean
    bound = float(quantile(np.array(week), np.array(demand.variability), BAND[1]))
    return f"About {week:,.{0 if week >= 10 else 1}f} a week, and at most {bound:,.0f} in 19 weeks out of 20."
