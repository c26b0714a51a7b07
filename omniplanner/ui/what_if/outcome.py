"""Profit, stock and service beside today's, in all and for each product."""

from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from omniplanner.domain.problems import Severity, counted
from omniplanner.planning.explaining.service_target import SERVICE_TARGET_OUT_OF_REACH
from omniplanner.planning.explaining.what_if import LongRunResults, WhatIf
from omniplanner.planning.markdowns.trial import PriceTrial
from omniplanner.ui.product_panel.policy_tab import SideBySide
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import Grow, column, label
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.page_parts import SessionGrid

_SERVICES = {
    "fill_rate": "demand met",
    "daily": "days without running out",
    "cycle": "the same, before a delivery",
}


class WhatIfOutcome(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._pairs: Mapping[str, tuple[LongRunResults, LongRunResults]] = {}
        self.sentence, self.notes = label("", "strong", wrap=True), label("", "small", wrap=True)
        self.figures = SideBySide()
        columns = [
            GridColumn("name", "Product", self._name, width=230),
            self._change_column("weekly_profit", "Profit a week"),
            self._change_column("stock_value", "Stock at cost"),
        ]
        self.table = SessionGrid(session, columns, "The change for each product")
        self.table.setMinimumHeight(90)
        self.setLayout(column(self.sentence, self.figures, self.notes, Grow(self.table, 100), None, gap=8))

    def present(self, outcome: WhatIf, sentence: str) -> None:
        self.table.clear()
        self._pairs = outcome.products
        self.sentence.setText(sentence)
        self.figures.fill([["In the long run", "Now", "Then", "Change"], *_rows(outcome.now, outcome.then)])
        self.table.set_rows(list(outcome.products))
        self.table.sort_by("weekly_profit", descending=outcome.weekly_gain > 0)
        self.table.setVisible(len(outcome.products) > 1)
        self.notes.setText(" ".join(_notes(outcome)))
        each = (f"{problem.sku}: {problem.message}" for problem in outcome.problems[:12] if problem.sku)
        self.notes.setToolTip(formats.tooltip(*each))

    def present_price(self, trial: PriceTrial) -> None:
        self.table.clear()
        self.table.hide()
        self.sentence.setText(trial.sentence)
        rows = [_row("Profit on the stock", trial.profit_now, trial.profit_now + trial.gain, _MONEY)]
        products = [each for proposal in trial.proposals for each in proposal.products]
        for unit in dict.fromkeys(each.unit for each in products):
            left = [(each.left_without, each.left_with) for each in products if each.unit == unit]
            before, after = map(sum, zip(*left, strict=True))
            rows.append(_row(f"Left over, in {unit or 'units'}", before, after, _UNITS))
        self.figures.fill([["Until the season ends", "Now", "Then", "Change"], *rows])
        self.notes.setText(" ".join(trial.notes))
        self.notes.setToolTip("")

    def _name(self, sku: str) -> str:
        product = self._session.products.get(sku)
        return f"{sku}  {product.labels.name}" if product else sku

    def _change_column(self, key: str, title: str) -> GridColumn:
        def change(sku: str) -> float:
            now, then = self._pairs[sku]
            return float(getattr(then, key) - getattr(now, key))

        return GridColumn(
            key, title, change, lambda sku: Cell(formats.money(change(sku), True)), numeric=True, money=True
        )


def _share(share: float) -> str:
    """Two decimals, as a well-stocked product's service hardly moves in the first."""
    return f"{formats.shown_share(share):.2%}"


class _Style(NamedTuple):
    show: Callable[[float], str]
    rounded: Callable[[float], float]  # as `show` rounds
    change: str  # the format of a difference


_MONEY = _Style(formats.money, lambda amount: round(amount, 2), "+,.2f")
_UNITS = _Style("{:,.1f}".format, lambda units: round(units, 1), "+,.1f")
_SHARE = _Style(_share, formats.shown_share, "+.2%")


def _row(title: str, before: float, after: float, style: _Style) -> list[str]:
    gap = style.rounded(after) - style.rounded(before)  # so that the row adds up as it is shown
    change = format(gap, style.change).replace("-", "−") if gap else "–"
    return [title, style.show(before), style.show(after), change]


def _rows(now: LongRunResults, then: LongRunResults) -> list[list[str]]:
    def line(title: str, key: str, style: _Style) -> list[str]:
        before, after = map(attrgetter(key), (now, then))
        return _row(title, before, after, style)

    rows = [
        line("Profit a week", "weekly_profit", _MONEY),
        line("Average stock, in units", "mean_stock", _UNITS),
        line("Average stock, at cost", "stock_value", _MONEY),
    ]
    if max(now.wasted, then.wasted) >= 0.005:
        rows += [
            line("Waste a week, at cost", "waste_value", _MONEY),
            line("Waste a week, in units", "wasted", _UNITS),
            line("Lost sales a week, in units", "lost", _UNITS),
        ]
    for name in ("store", "online"):
        if getattr(now, name).demand:
            rows += [
                line(f"{name.capitalize()}: {words}", f"{name}.{key}", _SHARE)
                for key, words in _SERVICES.items()
            ]
    return rows


def _notes(outcome: WhatIf) -> list[str]:
    notes = [problem.message for problem in outcome.problems if problem.sku is None]
    if len(outcome.typed) == 1:
        (typed,), currency = outcome.typed.values(), outcome.currency
        notes += [
            f"The {key.partition('_')[0]} lost sale cost would be {formats.money_in(currency, cost)} a unit."
            for key, cost in typed.items()
            if key.endswith("lost_sale_cost") and isinstance(cost, float)
        ]
    if left_out := {problem.sku for problem in outcome.problems} - {None, *outcome.products}:
        notes.append(
            f"Left out, as discontinued, seasonal or without a plan: {counted(len(left_out), 'product')}."
        )
    in_headline = SERVICE_TARGET_OUT_OF_REACH if len(outcome.products) == 1 else None
    warned = [
        each for each in outcome.problems if each.severity is Severity.WARNING and each.kind != in_headline
    ]
    return notes + [f"{each.sku}: {each.message}" for each in warned[:1] if each.sku]
