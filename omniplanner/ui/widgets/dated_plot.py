"""A chart whose x axis counts days."""

import math
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.calendar import day_and_month
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.plot import Plot
from omniplanner.ui.widgets.plot_parts import whole_ticks

Floats = NDArray[np.floating]

_MOST_TICKS = 12


class DatedPlot(Plot):
    def __init__(self, session: Session, title: str, y_label: str, height: int) -> None:
        super().__init__(session, title, "", y_label, height)
        self.x_axis.setHeight(self.legend.fontMetrics().height() + 6)
        self.y_axis.describe = lambda value: formats.number(value) if value else ""  # 0 would touch a date

    def frame_days(self, origin: date, left: float, right: float, top: float) -> None:
        """Day 0 is `origin`. The ticks are whole weeks apart, counted from it."""
        step = 7 * math.ceil((right - left) / 7 / _MOST_TICKS)
        inset = (right - left) / 40  # a label at the very end would be cut off
        days = range(step * math.ceil(left / step), math.floor(right - inset) + 1, step)
        self.x_axis.named = [(day, day_and_month(origin + timedelta(day), right - left > 400)) for day in days]
        top = max(top, 1)
        if len(whole_ticks(0, top, 2, True)) < 2:  # a low chart would have no number on its axis
            top = whole_ticks(0, 2 * top, 4, True)[1]
        self.frame(left, right, 0, top)

    def broken_band(self, x: Floats, low: Floats, high: Floats, name: str) -> None:
        """A band that leaves a gap where its values are NaN."""
        edges = np.flatnonzero(np.diff(np.isfinite(high), prepend=False, append=False))
        for start, end in edges.reshape(-1, 2).tolist():
            self.band(x[start:end], low[start:end], high[start:end], "accent")
        self.legend.set_entries([*self.legend.entries, (name, "accent_soft", "area")])
