"""The table's columns and views on weeks of cover, selling out, money at risk and dead stock."""

import math
from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from omniplanner.domain.calendar import month_and_year
from omniplanner.domain.progress import Progress
from omniplanner.planning.plan import Line
from omniplanner.ui.pages.plan.filters import Filters, View
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import Soon
from omniplanner.ui.widgets.grid import DASH, Cell, GridColumn, total_of
from omniplanner.ui.widgets.grid_view import Grid

_VIEWS = {View.SHORT: "at_risk", View.AT_RISK: "at_risk", View.DEAD_STOCK: "dead_stock"}
_BATCH = 5000  # lines between two looks at Cancel
_LONG_WEEKS, _MOST_WEEKS = 26, 52  # of cover: an order stands out beyond the first
_MONEY = {"numeric": True, "money": True, "show_total": formats.money, "two_lines": True, "shown": False}
_HELP = {
    "cover": "How long the stock, what is on its way and today’s order last, if sales go as expected.",
    "sells_out": "When expected sales take the last unit, counting open orders and today’s, but no later ones.",
    "at_risk": "The profit on the sales that you are likely to miss before the next order can arrive.",
    "dead_stock": "What you paid for the units in stock that will not sell within half a year.",
}


class Risk(NamedTuple):
    line: Line
    sells_out: date | None
    too_soon: bool  # before the next order can arrive
    at_risk: float
    dead_stock: float
    cover: float  # weeks


def _revised(known: Mapping[str, Risk], lines: Mapping[str, Line], progress: Progress) -> dict[str, Risk]:
    from omniplanner.planning.explaining.outlook import outlook

    found = {sku: risk for sku, risk in known.items() if lines.get(sku) is risk.line}
    todo = [line for sku, line in lines.items() if sku not in found]
    for start in range(0, len(todo), _BATCH):
        progress.check()
        batch = todo[start : start + _BATCH]
        ahead = outlook(batch)
        at_risk, dead = ahead.at_risk.tolist(), ahead.dead_stock.tolist()
        for row, line in enumerate(batch):
            product = line.product
            too_soon, when = ahead.is_short(row), ahead.sells_out_on(row, product.today)
            found[product.sku] = Risk(
                line, when, too_soon, round(at_risk[row], 2), round(dead[row], 2), ahead.weeks_of_cover(row)
            )
    return found


class Risks(QObject):
    """Adds the columns of `_HELP` to the Plan page's table, and keeps them up to date.

    The figures come from a job, which works out only the lines that changed.
    """

    dead_stock_changed = Signal(float, int)  # its value in the whole store, and the products that have any
    shortages_changed = Signal(object)  # by SKU, the money at risk of those that sell out too soon

    def __init__(self, session: Session, table: Grid, filters: Filters) -> None:
        super().__init__(table)
        self._session, self._table, self._filters = session, table, filters
        self._known: dict[str, Risk] = {}
        self._rearrange = False  # the rows were put in order by figures that have lapsed since
        self._leading = ""  # the column that the chosen view sorts by
        self._borrowed = False  # it was hidden before
        self._soon = Soon(self, self._start)
        self._add("sells_out", "Sells out", _sells_out, "backroom", width=92)
        self._add("cover", "Weeks of cover", _cover, "order_value", width=44, numeric=True, two_lines=True)
        for key, title in (("dead_stock", "Dead stock"), ("at_risk", "Money at risk")):
            self._add(
                key,
                title,
                partial(_amount, key),
                "on_hand",
                width=72,
                total=total_of(partial(self._value, key)),
                **_MONEY,
            )
        filters.add_view(View.SHORT, lambda _, sku: self._value("too_soon", sku))
        filters.add_view(View.AT_RISK, lambda _, sku: self._value("at_risk", sku))
        filters.add_view(View.DEAD_STOCK, lambda _, sku: self._value("dead_stock", sku))
        filters.view.currentIndexChanged.connect(lambda: self._lead(filters.chosen_view))
        session.opened.connect(self._forget)
        session.site_changed.connect(self._forget)
        session.site_changed.connect(self._replanned)
        session.plan_changed.connect(self._soon.ask)
        session.replanned.connect(self._replanned)

    def _add(self, key: str, title: str, cell: Callable[[Risk], Cell], after: str, **rest: Any) -> None:
        def cell_of(sku: str) -> Cell:
            risk, line = self._known.get(sku), self._session.line_as_ordered(sku)
            if risk is None or line is None:
                return Cell()
            return cell(risk) if risk.line is line else Cell(cell(risk).text, "faint")

        column = GridColumn(key, title, partial(self._value, key), cell_of, help=_HELP[key], **rest)
        self._table.add_column(column, after)

    def _value(self, key: str, sku: str) -> Any:
        risk = self._known.get(sku)
        return getattr(risk, key) if risk and sku in self._session.lines else None

    def _lead(self, view: View) -> None:
        table, key = self._table, _VIEWS.get(view, "")
        if self._leading:
            position = table.grid.position(self._leading)
            if self._borrowed:
                table.setColumnHidden(position, True)
            if not key and table.headings.sortIndicatorSection() == position:
                table.sort_by(None)
        self._leading = key
        if key:
            position = table.grid.position(key)
            self._borrowed = table.isColumnHidden(position)
            self._rearrange |= self._soon.isActive() or self._session.jobs.busy(Lane.RISKS)
            table.setColumnHidden(position, False)
            table.sort_by(key, descending=True)
            table.scrollToTop()

    def _forget(self) -> None:
        self._session.jobs.cancel(Lane.RISKS)
        self._known = {}

    def _replanned(self) -> None:
        self._rearrange = True

    def _start(self) -> None:
        session = self._session
        if session.jobs.busy(Lane.RISKS):  # while optimising, a restart at every batch would never finish
            self._soon.start(100)
        elif session.lines:
            self._soon.setInterval(len(session.lines) // 200)
            work = partial(
                _revised, self._known, {**session.lines, **session.chain.ordering.get(session.shown.name, {})}
            )
            session.jobs.start("", work, self._take, lane=Lane.RISKS)

    def _take(self, known: dict[str, Risk]) -> None:
        self._known, table = known, self._table
        by = table.headings.sortIndicatorSection()
        if self._rearrange and (self._leading or (by >= 0 and table.grid.columns[by].key in _HELP)):
            self._filters.changed.emit()
        self._rearrange &= self._soon.isActive()
        dead = [risk.dead_stock for risk in known.values() if risk.dead_stock]
        self.dead_stock_changed.emit(math.fsum(dead), len(dead))
        self.shortages_changed.emit({sku: risk.at_risk for sku, risk in known.items() if risk.too_soon})
        table.refresh()


def _sells_out(risk: Risk) -> Cell:
    line, when = risk.line, risk.sells_out
    if line.product.discontinued and not line.product.position + line.order:
        return Cell("Sold off", "faint", tips=(formats.no_order(line),))
    if when is None:
        return Cell("–", "faint", tips=("Not within two years.",))
    tips = [formats.long_day(when)]
    if risk.too_soon:
        at_risk = formats.money_in(line.product.labels.store_currency, risk.at_risk)
        tips.append(f"That is before the next order can arrive. Money at risk: {at_risk}.")
    elif not line.product.discontinued:
        tips.append("That is if you order no more. You are unlikely to miss a sale before the next delivery.")
    tone, ahead = "warning" if risk.too_soon else "muted", (when - line.product.today).days
    if not line.product.stock_to_split(line.order) and (risk.too_soon or not ahead):
        return Cell("Sold out", "error" if risk.too_soon else "muted", tips=tuple(tips[1:]))
    text = formats.day(when) if ahead <= 180 else month_and_year(when)
    return Cell(text if ahead else "Today", tone, bold=risk.too_soon, tips=tuple(tips))


def _cover(risk: Risk) -> Cell:
    if not risk.cover:
        return DASH
    if risk.cover > _MOST_WEEKS:
        return Cell(f"{_MOST_WEEKS}+", "warning" if risk.line.order else "muted")
    text = f"{risk.cover:.{1 if risk.cover < 9.95 else 0}f}"
    return Cell(text, "warning" if risk.line.order and risk.cover > _LONG_WEEKS else "muted")


def _amount(key: str, risk: Risk) -> Cell:
    amount = getattr(risk, key)
    return Cell(formats.money(amount)) if amount else DASH
