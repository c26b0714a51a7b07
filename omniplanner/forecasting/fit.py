"""All products' demand in both channels, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from weakref import WeakKeyDictionary

import numpy as np

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.dated import product_events
from omniplanner.domain.layers import Layers
from omniplanner.domain.progress import Progress
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Event, Store
from omniplanner.forecasting.arrays import Flags, Floats, Ints
from omniplanner.forecasting.ledger import Grid, Ledger
from omniplanner.forecasting.level import levels
from omniplanner.forecasting.pattern import patterns
from omniplanner.forecasting.season import season
from omniplanner.forecasting.variability import daily_noise, variability
from omniplanner.forecasting.weeks import Weeks

CHANNELS = ("store", "online")
_STAGE = "Estimating demand"
_CELLS_AT_ONCE = 200_000  # small enough to stay in the processor's cache
_FEWEST_ZERO_ROWS = 14  # rows that say "none sold" are history too, once there are this many


@dataclass(frozen=True, slots=True)
class ChannelFit:
    """Products are on the last axis, in the order of `Sales.skus`."""

    mean: Floats  # units a day
    variability: Floats
    pattern: Floats  # Monday first
    past: Floats  # by week: the units a day that were expected before it
    weeks: Weeks


@dataclass(frozen=True, slots=True)
class Fit:
    last: date  # the last day with a row
    grid: Grid
    sold: Flags  # by product
    usable: Flags  # by product: whether it has history to estimate from
    channels: dict[int, ChannelFit]  # by index into CHANNELS; a channel without any sale is absent


_latest: WeakKeyDictionary[Sales, tuple[object, Fit | None]] = WeakKeyDictionary()


def fit_store(store: Store, sales: Sales, today: date, progress: Progress) -> Fit | None:
    """`fit`, remembered for as long as the sales live and nothing that it depends on changes."""
    groups = category_groups(store, sales.skus)
    events = [event for event in product_events(store) if event.start < today]
    key = (today, events, groups.tobytes())
    known = _latest.get(sales)
    if known is None or known[0] != key:
        known = _latest[sales] = key, fit(sales, today, events, groups, progress)
    return known[1]


def category_groups(store: Store, skus: Sequence[str]) -> Ints:
    """A number for each product's category."""
    layers, numbers = Layers(store), dict[str, int]()
    names = (layers.lookup(sku, "category")[0] if sku in store.products else None for sku in skus)
    return np.array([numbers.setdefault(str(name or "").casefold(), len(numbers)) for name in names], np.intp)


def fit(sales: Sales, today: date, events: Sequence[Event], groups: Ints, progress: Progress) -> Fit | None:
    """From the sales before `today` alone. None if nothing was sold before then."""
    last = int(sales.day.max(where=sales.day < today.toordinal(), initial=0))
    if not last:
        return None
    ledger = Ledger(sales, events, Grid.of(sales, last))
    if not ledger.channels:
        return None
    weeks, rows = _summarise(ledger, len(sales.skus), progress)
    sold = np.any([each.units.any(axis=0) for each in weeks.values()], axis=0)
    days_known = np.max([each.days_known for each in weeks.values()], axis=0)
    usable = sold | (np.minimum(rows, days_known) >= _FEWEST_ZERO_ROWS)
    ahead = round((today.toordinal() - last - 1) / 7)
    channels = {
        channel: _fit_channel(ledger, channel, each, groups, ahead, progress) for channel, each in weeks.items()
    }
    if len(channels) == 2:
        _settle_unused_channels(channels[0], channels[1])
    return Fit(date.fromordinal(last), ledger.grid, sold, usable, channels)


def _summarise(ledger: Ledger, count: int, progress: Progress) -> tuple[dict[int, Weeks], Ints]:
    parts: dict[int, list[Weeks]] = {channel: [] for channel in ledger.channels}
    rows = []
    step = max(1, _CELLS_AT_ONCE // ledger.grid.length)
    for begin in range(0, count, step):
        progress.report(_STAGE, begin, count)
        channels, with_row = ledger.days(slice(begin, min(begin + step, count)))
        rows.append(with_row)
        for channel, days in channels.items():
            parts[channel].append(Weeks.of(days, ledger.grid.openings[channel].weights))
    return {channel: Weeks.joined(each) for channel, each in parts.items()}, np.concatenate(rows)


def _fit_channel(
    ledger: Ledger, channel: int, weeks: Weeks, groups: Ints, ahead: int, progress: Progress
) -> ChannelFit:
    rough = ledger.grid.openings[channel].weights
    noise = daily_noise(weeks, rough[:, None], groups)
    for _ in range(2):  # an unknown pattern looks like noise, and noise hides a pattern
        pattern = patterns(weeks, np.sign(rough), groups, noise)
        noise = daily_noise(weeks, pattern, groups)
    level = levels(weeks, season(weeks, groups, noise, ahead, progress), groups, noise, progress)
    return ChannelFit(
        np.minimum(level.mean[-1].astype(np.float64) / 7, PRODUCT_COLUMNS["store_demand"].highest),
        np.clip(variability(weeks, level, noise), 1, PRODUCT_COLUMNS["store_variability"].highest),
        np.roll(pattern, date.fromordinal(ledger.grid.start).weekday(), axis=0),
        level.mean[:-1] / 7,
        weeks,
    )


def _settle_unused_channels(store: ChannelFit, online: ChannelFit) -> None:
    """A product that has sold in one channel only has no demand in the other, unless it is too soon to say."""
    for own, other in ((store, online), (online, store)):
        here, there = own.weeks.units.sum(axis=0), other.weeks.units.sum(axis=0)
        established = there >= 20
        unused = (here == 0) & (there > 0)
        share = 0.0
        if np.count_nonzero(established) >= 10 and np.mean(here[established] > 0) >= 0.8:
            share = float(here.sum() / there.sum())
        own.mean[unused] = (other.mean * share / (1 + share * there) * ~established)[unused]
        own.variability[unused] = 1
        own.past[:, unused] = 0
