"""What a test on the store's history found, in a manager's words."""

import numpy as np
from PySide6.QtWidgets import QFrame, QWidget

from omniplanner.domain.calendar import day_and_month
from omniplanner.domain.problems import Severity, counted
from omniplanner.planning.backtest.results import (
    REPLAY_TITLES,
    TUNED_RULES,
    UNDERSTATED,
    WASTED,
    Backtest,
    Calibration,
    PolicyOutcome,
    Replay,
)
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import Figure, Grow, Part, column, frame, holder, label, row
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.plot import DatedPlot

_WIDTHS = (130, 100, 100, 100, 100, 86, 104, 100, 110, 200)
_ABOVE = "The estimate is of demand, so it lies above the sales of weeks in which products were sold out."
_RULES = (
    "Days of cover orders up to a number of days of recent sales. Min/max does so only once stock falls below "
    "a minimum. Both split the stock in proportion to each channel’s sales."
)


def _card(*parts: Part) -> QFrame:
    return frame("card", column(*parts, gap=6, margins=(16, 11, 14, 10)))


def _column(at: int) -> GridColumn:
    def cell(outcome: PolicyOutcome) -> Cell:
        return Cell(outcome.cells[at], bold=outcome.is_plan and at < 2)

    numeric = 0 < at < len(_WIDTHS) - 1
    return GridColumn(str(at), REPLAY_TITLES[at], lambda outcome: outcome.cells[at], cell, _WIDTHS[at], numeric)


class Findings(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.scope, self.caveat = label("", "muted", wrap=True), label(UNDERSTATED, "warning", wrap=True)
        self.earned, self.rules = label(wrap=True), label("", "small", wrap=True)
        self.table = Grid(
            [_column(at) for at in range(len(REPLAY_TITLES))],
            session.complain,
            "The plan beside two rules",
            sortable=False,
        )
        self.table.setFixedHeight(
            self.table.headings.height() + 3 * self.table.verticalHeader().defaultSectionSize() + 2
        )
        self.held = Figure("Sales stayed within the bound")
        self.verdict, self.loss = label(wrap=True), label("", "small", wrap=True)
        self.plot = DatedPlot(session, "Each week’s sales, and the estimate made before it", "Units", 150)
        heading, above = label("Were the estimates right?", "heading"), label(_ABOVE, "small", wrap=True)
        words = holder(column(heading, self.held, self.verdict, self.loss, above, None, gap=6))
        words.setFixedWidth(380)
        heading = label("What would the plan have earned?", "heading")
        earnings = _card(heading, self.earned, self.table, self.rules, self.caveat)
        self.setLayout(column(self.scope, earnings, Grow(_card(row(words, Grow(self.plot), gap=24))), gap=10))

    def present(self, found: Backtest) -> None:
        products = counted(found.products, "product")
        if found.products < found.available:
            products = f"a random {found.products:,} of your {found.available:,} products"
        first, last = (day_and_month(day, year=True) for day in (found.first, found.last))
        self.scope.setText(
            f"Tested on {products} from {first} to {last}, using only what was known on each date."
        )
        self._show_replay(found.replay, found)
        self._show_calibration(found.calibration)

    def _show_replay(self, replay: Replay | None, found: Backtest) -> None:
        self.table.setVisible(replay is not None)
        self.table.setColumnHidden(REPLAY_TITLES.index(WASTED), not (replay and replay.has_waste))
        self.table.set_rows(list(replay.outcomes) if replay else [])
        serious = [each for each in found.problems if each.severity is not Severity.NOTE]
        notes = [f"{each.sku}: {each.message}" if each.sku else each.message for each in serious]
        more = f" (and {counted(len(notes) - 1, 'more problem')})" if len(notes) > 1 else ""
        if replay is None:
            self.earned.setText("That takes the price and cost of products that are in the sales.")
        else:
            self.earned.setText(replay.verdict)
        about = [_RULES, TUNED_RULES] if replay else []
        self.rules.setText(" ".join(about + notes[:1]) + more)
        self.rules.setToolTip(formats.tooltip(*notes[:12]))

    def _show_calibration(self, found: Calibration) -> None:
        self.held.set(f"{found.coverage:.1%}", "of the time; the aim is 95%")
        self.verdict.setText(f"The bound is the most that a product should sell in a week. {found.verdict}")
        self.loss.setText(found.about_loss)
        weeks, plot = found.weeks, self.plot
        days = np.array([(week.start - weeks[0].start).days for week in weeks], float)
        sold, expected = [week.sold for week in weeks], [week.expected for week in weeks]
        plot.clear("Track record")
        plot.frame_days(weeks[0].start, -4, days[-1] + 4, max(*sold, *expected) * 1.08)
        plot.bars(days, sold, "faint", "Sold", 4.6)
        plot.line(days, expected, "accent", "Estimate", dots=True)
        plot.on_hover(
            days,
            lambda at: (
                f"The week from {day_and_month(weeks[at].start, True)}\n"
                f"Sold: {formats.units(sold[at])}. Estimate: {formats.units(expected[at])}\n"
                f"{formats.percent(weeks[at].coverage)} of products stayed within their bound"
            ),
        )
