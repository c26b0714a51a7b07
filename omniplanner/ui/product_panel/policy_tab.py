"""What the four tabs that set the heuristic beside the exact policy share."""

from collections.abc import Callable, Sequence
from functools import partial
from math import isnan

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QLabel, QWidget

from omniplanner.domain.calendar import WEEKDAYS
from omniplanner.domain.measure import Measure
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers.results import Comparison, Policy, PolicyDay
from omniplanner.ui.product_panel.tab import ComputedTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import Grow, Part, Remark, column, label
from omniplanner.ui.widgets.plot import Plot

ROLES = ("contrast", "accent")  # the heuristic's colour, and the exact policy's
WIDTHS = (3.4, 1.8)  # where the two agree, both still show

_KEPT = 4
_recent: dict[Product, Comparison] = {}  # only the detail panel's lane of jobs touches this
_MOST_POINTS = 600
_TAIL = 1e-4  # of the time, stock may be beyond the chart
_STRETCH = 3  # the chart grows at most this much to take in today's stock


def _comparison(product: Product, progress: Progress) -> Comparison:
    from omniplanner.solvers.api import compare

    if product not in _recent:
        _recent[product] = compare(product, progress=progress)
        for old in list(_recent)[:-_KEPT]:
            del _recent[old]
    return _recent[product]


class PolicyTab(ComputedTab):
    """Write `draw`. It is called again when another day is chosen."""

    product: Product
    comparison: Comparison

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.note = Remark("small")
        self.day = QComboBox(self.content)
        self.day.setAccessibleName("Day")
        self.day.setProperty("kind", "compact")
        self.day.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.day.hide()
        self.day.activated.connect(lambda: self.draw())

    @property
    def policies(self) -> tuple[Policy, Policy]:
        return self.comparison.heuristic, self.comparison.exact

    @property
    def plain_names(self) -> list[str]:
        """For tables. The plots of the policies keep the methods' own names."""
        return [formats.METHODS[policy.method] for policy in self.policies]

    @property
    def names(self) -> list[str]:
        return [policy.method.capitalize() for policy in self.policies]

    @property
    def subject(self) -> str:
        return " ".join(f"{self.product.sku} {self.product.labels.name}".split())

    def lay_out(self, *parts: Part) -> None:
        grown = (Grow(each, each.canvas.minimumHeight()) if isinstance(each, Plot) else each for each in parts)
        self.content.setLayout(column(*grown, self.note, gap=6, margins=(13, 8, 10, 6)))

    def obstacle(self, product: Product) -> tuple[str, str] | None:
        if product.discontinued:
            return "Discontinued", "What is left is split and sold, so there is no long-run policy to show."
        if product.season_end is not None:
            last_day = formats.day(product.date_of(product.season_end))
            return (
                f"Season until {last_day}",
                "It is planned up to that day, so there is no long-run policy to show.",
            )
        if not product.daily_demand:
            return "No demand", "Nothing is sold or ordered, so there is no policy to show."
        return None

    def work(self, product: Product) -> Callable[[Progress], Comparison]:
        return partial(_comparison, product)

    def display(self, product: Product, result: Comparison) -> None:
        self.product, self.comparison = product, result
        self.list_days()
        self.draw()

    def list_days(self) -> None:
        """Fill `day`, in a tab that has a choice of days."""

    def draw(self) -> None:
        raise NotImplementedError

    def offer_days(self, indices: Sequence[int]) -> None:
        """Offer these days of the cycle, from the plan date on."""
        period = len(self.comparison.exact.days)
        ahead = {
            index: (self.comparison.exact.days[index].date - self.product.today).days % period
            for index in indices
        }
        self.day.clear()
        for index in sorted(indices, key=ahead.__getitem__):
            when = self.product.date_of(ahead[index])
            name = WEEKDAYS[when.weekday()] if period == 7 else formats.day(when)
            self.day.addItem(name + ("" if ahead[index] else " (today)"), index)
        self.day.setVisible(len(indices) > 1)

    def chosen_days(self) -> list[PolicyDay]:
        return [policy.days[self.day.currentData()] for policy in self.policies]

    def remark(self, *sentences: str) -> None:
        """Say this under the charts, with whatever holds for all of them."""
        product, notes = self.product, list(sentences)
        if product.store_demand.course or product.online_demand.course:
            rate = product.measure.about(7 * product.daily_demand)
            notes.append(f"Demand is taken to stay at {rate} a week, as expected once today’s order has sold.")
        if product.store_demand.events or product.online_demand.events:
            notes.append("Promotions and closed days are left out here.")
        if any(policy.simulated for policy in self.policies):
            notes.append("This product is large, so these figures are simulated and carry some noise.")
        self.note.say(" ".join(note for note in notes if note))


def mark_today(plot: Plot, measure: Measure, stock: int, right: float, labelled: bool = True) -> None:
    """Today's stock, at the edge if it lies beyond the chart."""
    text = f"Today: {measure.text(stock)}" + (" →" if stock > right else "")
    if labelled or stock <= right:
        plot.mark(min(stock, right), text if labelled else "", leftwards=stock > right * 0.6)


def in_transit(days: Sequence[PolicyDay], measure: Measure) -> str:
    """The sentence on the orders that the tables take to be on their way."""
    heuristic, exact = (sum(units for _, units in day.in_transit) for day in days)
    if not heuristic and not exact:
        return ""
    usual = measure.text(exact) + ("" if heuristic == exact else f" (heuristic: {measure.text(heuristic)})")
    return f"Drawn for the usual {usual} on order, so today’s plan can differ."


def count(value: float, measure: Measure) -> str:
    return "–" if isnan(value) else measure.text(round(value))


class SideBySide(QWidget):
    """A small table of figures: a name, then a column for each policy."""

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 4, 0)
        self._grid.setHorizontalSpacing(18)
        self._grid.setVerticalSpacing(3)
        self._grid.setColumnStretch(0, 1)
        self._grid.setColumnMinimumWidth(2, 62)  # so that two tables of a tab line up
        self.rows: Sequence[Sequence[str]] = ()

    def fill(self, rows: Sequence[Sequence[str]], total: bool = False) -> None:
        """The first row is the heading. With `total`, the last stands out."""
        self.rows = rows
        for old in self.findChildren(QLabel):
            self._grid.removeWidget(old)
            old.hide()
            old.deleteLater()
        for at, texts in enumerate(rows):
            kind = "small" if at == 0 else "strong" if total and at == len(rows) - 1 else ""
            for position, text in enumerate(texts):
                side = Qt.AlignmentFlag.AlignRight if position else Qt.AlignmentFlag.AlignLeft
                self._grid.addWidget(label(text, kind), at, position, side)


def stock_levels(days: Sequence[PolicyDay], today: int, ordering: bool = False) -> NDArray[np.int64]:
    """The levels worth showing: those that occur, those that order, and today's unless it is far beyond."""
    top = 4
    for day in days:
        top = max(top, int(np.searchsorted(np.cumsum(day.frequency), (1 - _TAIL) * day.frequency.sum())))
        if ordering and day.orders is not None and day.orders.any():
            top = max(top, min(int(np.flatnonzero(day.orders)[-1]), _STRETCH * top))
    if today <= _STRETCH * top:
        top = max(top, today)
    top += max(1, top // 12)
    return np.arange(0, top + 1, -(-(top + 1) // _MOST_POINTS))


def at_levels(table: NDArray[np.generic], levels: NDArray[np.int64]) -> NDArray[np.float64]:
    """The table's values, and NaN past its end, where the policy says nothing."""
    values = np.full(len(levels), np.nan)
    known = levels < len(table)
    values[known] = table[levels[known]]
    return values


def frequencies(day: PolicyDay, levels: NDArray[np.int64]) -> NDArray[np.float64]:
    """How often stock is at each level, or between it and the next one shown."""
    below = np.concatenate(([0.0], np.cumsum(day.frequency)))
    edges = np.append(levels, 2 * levels[-1] - levels[-2])
    return np.diff(below[np.minimum(edges, len(day.frequency))])
