"""One channel's sales beside the estimate, by day or by week."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from omniplanner.domain.arrays import Floats
from omniplanner.domain.calendar import day_and_month
from omniplanner.forecasting import ChannelHistory, band_around
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.plot import DatedPlot

_MOST_AHEAD = 28  # days past the end of the sales; an older export would leave the chart mostly blank


@dataclass(frozen=True, eq=False)
class Series:
    """Periods of `step` days, the first of which starts on `first`. `sold` is NaN past the end of the sales."""

    first: date
    step: int
    sold: Floats
    expected: Floats
    low: Floats
    high: Floats
    reasons: list[str]  # why days of each period are left out
    closed: list[bool]  # the shop was, which needs no mark


def by_day(channel: ChannelHistory, first: date) -> Series:
    known, length = len(channel.sold), len(channel.expected)
    length = length if length - known <= _MOST_AHEAD else known
    reasons, closed = [""] * length, [False] * length
    for span in channel.left_out:
        start, end = (span.first - first).days, (span.last - first).days + 1
        reasons[start:end] = [span.reason] * (end - start)
        closed[start:end] = [span.is_closed] * (end - start)
    sold = np.concatenate([channel.sold, np.full(length - known, np.nan)])
    return Series(
        first, 1, sold, channel.expected[:length], channel.low[:length], channel.high[:length], reasons, closed
    )


def by_week(days: Series, variability: float) -> Series:
    """Whole weeks, of which one ends with the sales."""
    skip = int(np.isfinite(days.sold).sum()) % 7
    end = skip + (len(days.sold) - skip) // 7 * 7
    sold, expected = (each[skip:end].reshape(-1, 7).sum(axis=1) for each in (days.sold, days.expected))
    low, high = band_around(expected, variability)
    marked = _marked(days)
    reasons = [", ".join(sorted(set(marked[start : start + 7]) - {""})) for start in range(skip, end, 7)]
    return Series(days.first + timedelta(skip), 7, sold, expected, low, high, reasons, [False] * len(reasons))


def _marked(series: Series) -> list[str]:
    return ["" if closed else reason for reason, closed in zip(series.reasons, series.closed, strict=True)]


def latest(series: Series, days: int) -> Series:
    """The last `days` of sales, and what comes after them."""
    skip = max(0, int(np.isfinite(series.sold).sum()) - days // series.step)
    cut = {
        name: getattr(series, name)[skip:] for name in ("sold", "expected", "low", "high", "reasons", "closed")
    }
    return replace(series, first=series.first + timedelta(skip * series.step), **cut)


def draw(plot: DatedPlot, series: Series) -> None:
    step, sold = series.step, np.nan_to_num(series.sold).clip(0)
    xs = np.arange(len(sold), dtype=float) * step + (step - 1) / 2
    out = np.array(list(map(bool, _marked(series))), bool)
    # A freak order runs off the top, or it would flatten all the rest.
    usual = max(sold[~out].max(initial=1), np.nan_to_num(series.high).max(initial=0))
    top = min(max(usual, sold.max(initial=0)), 1.5 * usual) * 1.08
    plot.frame_days(series.first, -0.5, max(len(sold), 1) * step - 0.5, top)
    if out.any():
        plot.bars(xs[out], np.full(out.sum(), 2 * top), "warning_soft", "Left out", step)
    edges = (xs[:, None] + [-step / 2, step / 2]).ravel()
    plot.broken_band(edges, series.low.repeat(2), series.high.repeat(2), "Range, 9 times in 10")
    if sold.any():
        plot.bars(xs[sold > 0], sold[sold > 0], "faint", "Sold", 0.66 * step)
    if np.isfinite(series.expected).any():
        plot.line(xs, series.expected, "accent", "Estimate", width=1.6)
    plot.legend.set_entries(plot.legend.entries[::-1])
    plot.on_hover(xs, lambda at: _describe(series, at))


def _describe(series: Series, at: int) -> str:
    when = series.first + timedelta(at * series.step)
    lines = [formats.long_day(when) if series.step == 1 else f"The week from {day_and_month(when, True)}"]
    if np.isfinite(sold := series.sold[at]):
        lines.append(f"{'Sold' if sold >= 0 else 'Returned'}: {formats.number(abs(float(sold)))}")
    if np.isfinite(series.expected[at]):
        low, high = formats.units(series.low[at]), formats.units(series.high[at])
        lines.append(f"Estimate: {series.expected[at]:,.1f}, likely {low} to {high}")
    if reason := series.reasons[at]:
        lines.append(f"{'Left out' if series.step == 1 else 'Days left out'}: {reason.lower()}")
    return "\n".join(lines)
