"""The exponential smoothing model, fitted to all products in both channels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from omniplanner.domain.arrays import Flags, Ints
from omniplanner.domain.progress import Progress
from omniplanner.domain.sales import SalesCache
from omniplanner.forecasting.aligned import AlignedWeeks
from omniplanner.forecasting.calendars import WeekCalendar, calendars
from omniplanner.forecasting.channel import ChannelFit, fit_channel
from omniplanner.forecasting.daily_sales import DailySales, DayRange
from omniplanner.forecasting.markdowns import at_regular_price
from omniplanner.forecasting.model import SalesHistory
from omniplanner.forecasting.panel import Panel
from omniplanner.forecasting.threads import in_threads
from omniplanner.forecasting.weeks import WeeklySums

STAGE = "Estimating demand"
_CELLS_AT_ONCE = 600_000  # enough for each step to outlast a handover of the GIL
_MIN_ZERO_ROWS = 14  # a product with only rows of 0 units has a forecast once there are this many


@dataclass(frozen=True, slots=True)
class Fit:
    """The fitted channels and their diagnostics. It holds no `Sales`, which are its key in the cache."""

    last: date  # the last day with a row
    grid: DayRange
    sold: Flags  # by product
    usable: Flags  # by product: whether it has history to estimate from
    channels: dict[int, ChannelFit]  # by index into CHANNELS; a channel without any sale is absent
    panel: Panel


_latest = SalesCache[Fit | None]()


def fit(history: SalesHistory, progress: Progress) -> Fit | None:
    """None if nothing was sold before `today`. The latest fit is cached for as long as its sales live."""
    begun = [event for event in history.events if event.start < history.today]
    key = history.today, begun, history.attributes
    return _latest.get(history.sales, key, lambda: fit_afresh(history, progress))


def fit_afresh(history: SalesHistory, progress: Progress) -> Fit | None:
    sales, attributes, today = history.sales, history.attributes, history.today
    last = int(sales.day.max(where=sales.day < today.toordinal(), initial=0))
    if not last:
        return None
    sales = at_regular_price(sales, history.events, today, attributes.categories)
    portions = np.array(attributes.portions, np.float32)
    if (portions != 1).any():  # the count model needs purchases, not kilograms
        each = portions[sales.product]
        sales = replace(sales, store=sales.store / each, online=sales.online / each)
    grid = DayRange.of(sales, last)
    ledger = DailySales(sales, history.events, grid, attributes.launched)
    if not ledger.channels:
        return None
    # Whole weeks before the plan date, so that the coming weeks begin on it.
    anchor = last + 1 + (today.toordinal() - last - 1) % 7
    years = calendars(anchor, grid.first, attributes.country)
    weeks, aligned, rows = _summarise(ledger, years, len(sales.skus), progress)
    sold = np.any([each.units.any(axis=0) for each in weeks.values()], axis=0)
    days_known = np.max([each.days_known for each in weeks.values()], axis=0)
    usable = sold | (np.minimum(rows, days_known) >= _MIN_ZERO_ROWS)
    by_date = [each[0] for each in aligned.values()]

    def fitted(channel: int, progress: Progress) -> ChannelFit:
        opening, sums = grid.openings[channel], weeks[channel]
        return fit_channel(grid, opening, sums, aligned.pop(channel), years, attributes, today, progress)

    channels = dict(zip(weeks, in_threads(fitted, list(weeks), len(sales.skus), progress), strict=True))
    if len(channels) == 2:
        _settle_unused_channels(channels[0], channels[1])
    panel = Panel.of(years[0].past, by_date, [each.prediction for each in channels.values()])
    for channel in channels.values():
        own = channel.prediction
        for quantity in (own.rates.T, own.noise, channel.fitted, channel.weeks.freak):
            quantity *= portions
    return Fit(date.fromordinal(last), ledger.grid, sold, usable, channels, panel)


def _summarise(
    ledger: DailySales, years: Sequence[WeekCalendar], count: int, progress: Progress
) -> tuple[dict[int, WeeklySums], dict[int, list[AlignedWeeks]], Ints]:
    """By channel, the sums by plain week and on each calendar; and by product, how many days have a row."""
    grid, step = ledger.grid, max(1, _CELLS_AT_ONCE // ledger.grid.length)
    edges = [calendar.past - grid.start for calendar in years]

    def summed(begin: int, _: Progress) -> tuple[dict[int, WeeklySums], dict[int, list[AlignedWeeks]], Ints]:
        channels, with_row = ledger.days(slice(begin, min(begin + step, count)))
        plain, aligned = {}, {}
        for channel, days in channels.items():
            weights = grid.openings[channel].weights
            shares = np.tile(weights / 7, grid.length // 7).astype(np.float32)
            plain[channel] = WeeklySums.of(days, weights)
            aligned[channel] = AlignedWeeks.of(days, shares, edges)
        return plain, aligned, with_row

    parts = []
    progress.report(STAGE, 0, count)
    for part in in_threads(summed, range(0, count, step), count, progress):
        parts.append(part)
        progress.report(STAGE, min(len(parts) * step, count), count)
    plain, aligned, rows = zip(*parts, strict=True)
    return (
        {channel: WeeklySums.joined([each[channel] for each in plain]) for channel in ledger.channels},
        {
            channel: list(map(AlignedWeeks.joined, zip(*(each[channel] for each in aligned), strict=True)))
            for channel in ledger.channels
        },
        np.concatenate(rows),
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
        ours, theirs = own.prediction, other.prediction
        ours.rates[unused] = theirs.rates[unused] * (share / (1 + share * there) * ~established)[unused, None]
        ours.season[unused], ours.noise[unused] = theirs.season[unused], 1
        ours.error[unused] = ours.error_below[unused] = own.fitted[:, unused] = 0
