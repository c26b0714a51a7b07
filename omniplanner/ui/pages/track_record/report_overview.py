"""The first page of the owner's report: eight figures and three charts."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QGridLayout, QWidget

from omniplanner.domain.calendar import MONTHS
from omniplanner.planning.reporting.figures import Report
from omniplanner.planning.reporting.summary import NOT_KNOWN, Kind, headlines, leaders, title_of
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import Grow, ShortLabel, column, frame, label, row
from omniplanner.ui.widgets.plot import Plot

_ACROSS = 4  # figures
_LONGEST_LABEL = 10  # characters under a bar

_Bar = tuple[str, float | None, float | None]  # its label, its value and the year before's


def _short(band: str) -> str:
    """`≤90` for `31 to 90 days`, and `>365` for the last band."""
    *_, word, days, _ = band.split()
    return f"{'≤' if word == 'to' else '>'}{days}"


class ReportOverview(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setObjectName("page")
        self.figures = [
            (label("", "small"), label("", "title"), ShortLabel("", "small")) for _ in range(2 * _ACROSS)
        ]
        grid = QGridLayout()
        grid.setSpacing(8)
        self._cards = [frame("card", column(*parts, gap=0, margins=(12, 7, 10, 7))) for parts in self.figures]
        for at, card in enumerate(self._cards):
            grid.addWidget(card, *divmod(at, _ACROSS))
            grid.setColumnStretch(at % _ACROSS, 1)
        titles = ("Sales by month", "", "Stock by days unsold")
        self.months, self.best, self.ages = plots = [Plot(session, title, "", "", 150) for title in titles]
        self._charts = {plot: frame("card", column(plot, margins=(12, 8, 10, 4))) for plot in plots}
        charts = row(*map(Grow, self._charts.values(), (6, 6, 5)))
        self.notes = label("", "muted", wrap=True)
        self.setLayout(column(grid, Grow(charts), self.notes))

    def present(self, report: Report) -> None:
        for card, (name, value, remark), each in zip(self._cards, self.figures, headlines(report), strict=True):
            name.setText(each.title)
            value.setText(each.value)
            value.setEnabled(each.value != NOT_KNOWN)
            remark.setText(each.remark)
            card.setToolTip(formats.tooltip(each.help))
        subject, (title, best) = title_of(report), leaders(report, 5)
        self.best.title.setText(title)
        months = [(MONTHS[when.first.month - 1], now, before) for when, now, before in report.months]
        self._draw(self.months, subject, months)
        self._draw(
            self.best, subject, [(each.name or each.sku, each.now.sales, each.before.sales) for each in best]
        )
        ages = [(_short(each.name), each.since_sale, None) for each in report.ages]
        self._draw(self.ages, subject, [each for each in ages if each[1] is not None])
        self.notes.setText("\n".join(report.notes))

    def _draw(self, plot: Plot, subject: str, bars: Sequence[_Bar]) -> None:
        now, before = np.nan_to_num(np.array([each[1:] for each in bars], float).reshape(-1, 2)).T
        self._charts[plot].setVisible(bool(now.any()))
        if not now.any():
            return
        places = np.arange(len(bars))
        plot.clear(subject)
        plot.x_axis.named = [
            (at, name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…")
            for at, (name, _, _) in enumerate(bars)
        ]
        if before.any():
            plot.bars(places - 0.2, before, "faint", "The year before", 0.38)
            plot.bars(places + 0.2, now, "accent", "This year", 0.38)
        else:
            plot.bars(places, now, "accent", width=0.6)
        plot.frame(-0.6, len(bars) - 0.4, min(0, *now, *before), max(1, *now, *before) * 1.08)

        def describe(at: int) -> str:
            name, value, earlier = bars[at]
            return f"{name}: {Kind.MONEY.text(value)}" + f"\nThe year before: {Kind.MONEY.text(earlier)}" * (
                earlier is not None
            )

        plot.on_hover(places, describe)
