"""The coming year's sales, orders and stock by month and supplier, beside its peaks."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from operator import attrgetter

from PySide6.QtWidgets import QWidget

from omniplanner.domain.calendar import day_and_month, month_name
from omniplanner.domain.problems import counted
from omniplanner.planning.buying_calendar import METHOD, BuyingCalendar, buying_calendar, chain_calendar
from omniplanner.planning.buying_calendar.months import Month
from omniplanner.planning.buying_calendar.peaks import Peak
from omniplanner.planning.wording import listed, supplier_name
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import EmptyState, ShortLabel, choice_box, column, footnote, label, row
from omniplanner.ui.widgets.forms import name_of
from omniplanner.ui.widgets.grid import Cell, GridColumn, Grouping, total_of
from omniplanner.ui.widgets.page_parts import (
    BAR_MARGINS,
    GridOrEmpty,
    SessionGrid,
    card,
    show_column,
    side_by_side,
    summed_column,
)
from omniplanner.ui.widgets.page_updates import PageUpdater, Work
from omniplanner.ui.widgets.site_picker import SitePicker

_SOON = 14  # days: a last day to order stands out
_EXAMPLES = 5


class CalendarTab(QWidget):
    """The Orders page's buying calendar. It only shows: the figures come from `planning.buying_calendar`."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._calendar = BuyingCalendar()
        self.order = choice_box(["By month", "By supplier"], "Group by")
        self.order.currentIndexChanged.connect(lambda: self._group())
        self.total = ShortLabel(kind="small")
        self.months = SessionGrid(session, self._month_columns(), "Months", sortable=False)
        self.peaks = SessionGrid(session, self._peak_columns(), "Peaks")
        self.peaks.current_changed.connect(self._describe)
        self._method, self.about = footnote(METHOD), footnote()
        self._no_months = EmptyState("calendar", "Working out the year…")
        why = "A peak comes from a year of sales, from a Season or from an event."
        months = card(
            row(label("The next 12 months", "heading"), self.total, None, self.order, margins=BAR_MARGINS),
            GridOrEmpty(self.months, self._no_months),
            self._method,
        )
        peaks = card(
            row(label("Peaks", "heading"), None, margins=(10, 13, 10, 11)),
            GridOrEmpty(self.peaks, EmptyState("chart", "No peaks in sight", why)),
            self.about,
        )
        self._sides = side_by_side(months, peaks, [610, 632])
        self.setLayout(column(self._sides))
        self._group()
        self._updater = PageUpdater(self, session, self._prepare, self._show, needs_plan=True)
        self.site = SitePicker(session, with_all=True)  # which the page shows beside its title
        self.site.scope_changed.connect(self._updater.outdate)
        self._updater.changed.connect(self._follow)
        session.opened.connect(lambda: self._show(BuyingCalendar()))
        self.peaks.set_rows([])

    def _prepare(self) -> Work:
        session = self._session
        if session.whole.is_chain and session.chain.sites:
            site = None if self.site.shows_all else session.shown.name
            return partial(chain_calendar, session.whole, session.chain, site)
        return partial(buying_calendar, session.plan().lines.values(), session.store)

    def _show(self, calendar: BuyingCalendar) -> None:
        if self._updater.current:
            self._no_months.say("Nothing is expected to sell")
        if calendar.budget is not None and self._calendar.budget is None:
            self._sides.setSizes([900, 342])  # for two more columns
        self._calendar = calendar
        self._method.setText(f"{calendar.about_sites} {METHOD}".strip())
        self.months.set_rows(calendar.months)
        self._show_budget()
        self.peaks.set_rows(calendar.peaks)
        totals = [total_of(attrgetter(key))(calendar.months) for key in ("sales", "spend")]
        sales, spend = (formats.money_in(self._session.currency, each, decimals=0) for each in totals)
        self.total.setText(f"sales {sales}, spend {spend}" if totals[0] else "")
        self._describe(self.peaks.current)

    def _follow(self) -> None:
        for grid in (self.months, self.peaks):
            grid.dim(not self._updater.current)

    def _group(self) -> None:
        key = attrgetter("supplier" if self.order.currentIndex() else "start")
        self.months.group_by(Grouping(key, lambda months: self._titles(months[0])[0], by_title=False))
        self._show_budget()

    def _show_budget(self) -> None:
        """The budget is the whole store's, so its columns stand only beside a month's heading."""
        hidden = self._calendar.budget is None or bool(self.order.currentIndex())
        for key in ("open_to_buy", "left"):
            show_column(self.months, key, not hidden)

    def _titles(self, month: Month) -> list[str]:
        """Of the month's group, and of its own row."""
        titles = [month_name(month.start), supplier_name(month.supplier)]
        return titles[::-1] if self.order.currentIndex() else titles

    def _month_columns(self) -> list[GridColumn]:
        def figure(key: str, title: str, about: str) -> GridColumn:
            money = key != "orders"
            return summed_column(key, title, attrgetter(key), formats.units, width=92, help=about, money=money)

        def budget(key: str, title: str, about: str) -> GridColumn:
            def total(months: Sequence[Month]) -> float:
                return getattr(self._calendar, key)(months[0].start) or 0.0

            return replace(figure(key, title, about), value=lambda _: None, cell=None, width=80, total=total)

        def title(month: Month) -> Cell:
            return Cell(self._titles(month)[1], "muted")

        return [
            GridColumn("title", "", lambda month: ", ".join(self._titles(month)), title, 170),
            figure("sales", "Expected sales", "At the price without tax, as far as the stock allows."),
            figure("orders", "Orders", "The orders that you will place."),
            budget("open_to_buy", "Open to buy", "The Monthly budget, less the orders already placed."),
            figure("spend", "Spend", "What those orders cost, with delivery fees."),
            budget("left", "Left", "What those orders leave of the Monthly budget."),
            replace(
                figure("stock_value", "Stock value", "At cost, at the end of the month."),
                total=_stock_at_the_end,
            ),
        ]

    def _peak_columns(self) -> list[GridColumn]:
        def deadline(key: str, title: str, about: str) -> GridColumn:
            def cell(peak: Peak) -> Cell:
                day: date | None = getattr(peak, key)
                if day is None:
                    return Cell("too late", "faint")
                soon = (day - self._session.today).days <= _SOON
                return Cell(
                    formats.day(day), "warning" if soon else "text", soon, tips=(formats.long_day(day),)
                )

            return GridColumn(key, title, attrgetter(key), cell, 96, help=about)

        def weeks(peak: Peak) -> Cell:
            return Cell(" to ".join(map(day_and_month, (peak.start, peak.end))))

        def sales(peak: Peak) -> Cell:
            return Cell(formats.units(peak.sales))

        return [
            GridColumn("supplier", "Supplier", lambda peak: supplier_name(peak.supplier), width=170),
            GridColumn("start", "Peak", attrgetter("start"), weeks, 134),
            deadline("order_by", "Order by", "The last order day whose delivery is there as the peak starts."),
            deadline("last_order", "Last chance", "The last whose delivery has a week of the peak to sell in."),
            GridColumn("sales", "Expected sales", attrgetter("sales"), sales, 80, True, money=True),
        ]

    def _describe(self, peak: Peak | None) -> None:
        self.about.setVisible(bool(self.peaks.rows))
        if peak is None:
            self.about.setText("Select a peak to see its products.")
            return
        names = [(name_of(self._session.store, sku) or sku)[:60] for sku in peak.skus[:_EXAMPLES]]
        more = [counted(len(peak.skus) - _EXAMPLES, "more product")] if len(peak.skus) > _EXAMPLES else []
        self.about.setText(f"This is the peak of {listed(names + more)}.")


def _stock_at_the_end(months: Sequence[Month]) -> float:
    last = max(month.start for month in months)
    return sum(month.stock_value for month in months if month.start == last)
