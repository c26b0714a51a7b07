"""The coming year's sales by week, with their band, beside the year before."""

import math
from datetime import timedelta

import numpy as np

from omniplanner.domain.calendar import MONTHS, day_and_month
from omniplanner.domain.units import quantity_text
from omniplanner.planning.explaining.coming_weeks import NEXT_WEEKS, PAST_WEEKS, ComingWeeks
from omniplanner.ui.widgets.plot import DatedPlot


def draw(plot: DatedPlot, weeks: ComingWeeks, unit: str) -> None:
    xs, days = 7 * np.arange(len(weeks.sold)) + 3.0, 7 * len(weeks.sold)
    # A freak order runs off the top, or it would flatten all the rest.
    past = np.sort(np.nan_to_num(np.append(weeks.sold, weeks.year_before[:-PAST_WEEKS])))
    usual = max(np.nanmax(weeks.expected), past[-3])
    top = min(max(np.nanmax(weeks.high), past[-1]), 2 * usual + 2)
    plot.frame_days(weeks.first, -0.5, days - 0.5, 1.08 * top)
    dates = (weeks.first + timedelta(day) for day in range(days - 7))
    plot.x_axis.named = [(day, MONTHS[when.month - 1]) for day, when in enumerate(dates) if when.day == 1]
    edges = np.column_stack((xs - 3.5, xs + 3.5)).ravel()
    plot.broken_band(edges, weeks.low.repeat(2), weeks.high.repeat(2), "9 times in 10")
    if np.isfinite(weeks.year_before).any():
        plot.line(xs, weeks.year_before, "contrast", "A year before", width=1.2)
    if (sold := np.nan_to_num(weeks.sold) > 0).any():
        plot.bars(xs[sold], weeks.sold[sold], "faint", "Sold", 5)
    plot.line(xs, weeks.expected, "accent", "Expected", width=1.8)
    plot.mark(7 * PAST_WEEKS - 0.5, "Today", "muted")
    plot.legend.set_entries(plot.legend.entries[::-1])
    plot.on_hover(xs, lambda at: _describe(weeks, at, unit))


def summary(weeks: ComingWeeks, unit: str) -> str:
    before, expected, low, high = weeks.next_weeks
    text = f"In the next {NEXT_WEEKS} weeks: {_expectation(expected, low, high, unit)}."
    return text if math.isnan(before) else f"{text} The same weeks a year before sold {_figure(before, unit)}."


def _describe(weeks: ComingWeeks, at: int, unit: str) -> str:
    lines = [f"The week from {day_and_month(weeks.first + timedelta(7 * at), True)}"]
    if at >= PAST_WEEKS:
        lines.append(f"Expected: {_expectation(weeks.expected[at], weeks.low[at], weeks.high[at], unit)}")
    for name, units in (("Sold", weeks.sold[at]), ("A year before", weeks.year_before[at])):
        if not math.isnan(units):
            lines.append(f"{name}: {_figure(units, unit)}")
    return "\n".join(lines)


def _expectation(mean: float, low: float, high: float, unit: str) -> str:
    return f"about {_figure(mean, unit)}, likely {_figure(low, '')} to {_figure(high, unit)}"


def _figure(units: float, unit: str) -> str:
    return quantity_text(round(units, 1 if units < 10 else 0), unit)
