"""The selected product's coming year, and its past sales per channel with the days left out."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial

from omniplanner.domain.calendar import day_and_month
from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.grouping import grouped
from omniplanner.domain.layers import Source
from omniplanner.domain.problems import counted
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.forecasting import ChannelHistory, LeftOut, product_history
from omniplanner.planning.explaining.coming_weeks import ComingWeeks, coming_weeks
from omniplanner.ui.product_panel import coming_chart, sales_chart
from omniplanner.ui.product_panel.season_dialog import ask_season
from omniplanner.ui.product_panel.similar_product_dialog import SimilarDialog
from omniplanner.ui.product_panel.tab import ProductTab
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import (
    EmptyState,
    Grow,
    Part,
    Remark,
    button,
    choice_box,
    column,
    holder,
    label,
    row,
    stack,
)
from omniplanner.ui.widgets.plot import DatedPlot

_TITLES = {"store": "In the store", "online": "Online"}
_COMING = "The coming year"
_PERIODS = {"8 weeks, by day": (56, False), "A year, by week": (364, True), "All, by week": (10**6, True)}
_NEW_FOR = 28  # days of sales, until which a product borrows from a similar one
_SPANS_NAMED = 3


@dataclass(frozen=True, slots=True)
class _Channel:
    history: ChannelHistory
    days: sales_chart.Series
    weeks: sales_chart.Series


def _channels(store: Store, sku: str, today: date, progress: Progress) -> list[_Channel]:
    history = product_history(store, sku, today, progress)
    if history is None:
        return []
    found = []
    for each in history.channels:
        days = sales_chart.by_day(each, history.first)
        found.append(_Channel(each, days, sales_chart.by_week(days, each.variability)))
    return found


def _content(
    store: Store, sku: str, today: date, progress: Progress
) -> tuple[list[_Channel], ComingWeeks | None]:
    return _channels(store, sku, today, progress), coming_weeks(store, sku, today)


class SalesTab(ProductTab):
    """It also shows for a product without a plan, which is often one without sales."""

    def __init__(self, session: Session, add_files: Callable[[], object]) -> None:
        super().__init__(session)
        self._sku, self._shown = "", ""
        self._basis: object = None
        self._channels: list[_Channel] = []
        self._coming: ComingWeeks | None = None
        self.period = choice_box([_COMING, *_PERIODS], "Period")
        self.period.setProperty("kind", "compact")
        self.period.currentIndexChanged.connect(lambda: self._draw())
        self.until = label(kind="small")
        self.plots = {name: DatedPlot(session, title, "Units", 84) for name, title in _TITLES.items()}
        self.notes = {name: label("", "small", wrap=True) for name in _TITLES}
        self.coming_plot = DatedPlot(session, "Sales a week", "Units", 120)
        self.coming_note = label("", "small", wrap=True)
        self.season, self.first_season = (button("Season…", self._ask_season) for _ in range(2))
        self.basis_note = Remark("small")
        self.similar, self.borrow = (button("Name a similar product…", self._name_similar) for _ in range(2))
        self.add_sales = button("Add sales…", add_files)
        self.notice = EmptyState("chart", "", "", self.add_sales, self.similar, self.first_season)
        parts: list[Part] = [row(self.until, None, self.period), Grow(self.coming_plot), self.coming_note]
        for name in _TITLES:
            parts += Grow(self.plots[name]), self.notes[name]
        parts += self.basis_note, row(self.season, self.borrow, None)
        self.content = holder(column(*parts, gap=3, margins=(13, 6, 10, 6)))
        self._stack = stack(self.notice, self.content)
        self.setLayout(column(self._stack))
        self._show_notice()
        session.opened.connect(lambda: session.jobs.cancel(Lane.SALES))

    def show_product(self, sku: str) -> None:
        session, store = self.session, self.session.store
        self._sku = sku
        own = store.products[sku], store.site.estimates.get(sku), session.layers.lookup(sku, "season")
        basis = sku, session.today, store.site.sales, store.catalogue.events, own
        if basis != self._basis or not (self._shown == sku or session.jobs.busy(Lane.SALES)):
            self._basis, self._shown = basis, ""
            work = partial(_content, store, sku, session.today)
            session.jobs.start("", work, self._display, failed=self._fail, lane=Lane.SALES)

    def _fail(self, message: str) -> None:
        self._shown = self._sku
        self.notice.say("Nothing to show", message)
        self._show_notice()

    def _show_notice(self, add_sales: bool = False, similar: bool = False, season: bool = False) -> None:
        """With those of its buttons that are asked for."""
        self.add_sales.setVisible(add_sales)
        self.similar.setVisible(similar)
        self.first_season.setVisible(season)
        self._stack.setCurrentWidget(self.notice)

    def _display(self, content: tuple[list[_Channel], ComingWeeks | None]) -> None:
        if self._sku not in self.session.store.products:
            return
        (self._channels, self._coming), self._shown = content, self._sku
        channels, new = self._channels, True
        if not (channels or (self._coming and max(self._coming.season) > 1.01 * min(self._coming.season))):
            self._show_empty()
            return
        self.until.setText("No sales yet")
        if channels:
            days = len(channels[0].history.sold)
            self.until.setText(
                f"Sales until {day_and_month(channels[0].days.first + timedelta(days - 1), True)}"
            )
            unused = min(sum(map(_days, each.history.left_out)) for each in channels)
            new = days - unused < _NEW_FOR or not any(each.history.sold.any() for each in channels)
        self.period.setVisible(bool(channels))
        self.basis_note.say(self._other_basis(new))
        self.borrow.setVisible(new and not self._given())
        self._draw()
        self._stack.setCurrentWidget(self.content)

    def _draw(self) -> None:
        period = _PERIODS.get(self.period.currentText())
        coming = None if period and self._channels else self._coming
        for part in (self.coming_plot, self.coming_note):
            part.setVisible(coming is not None)
        unit = self.session.store.catalogue.unit_of(self._shown)
        if coming:
            self.coming_plot.clear(self._shown, unit)
            coming_chart.draw(self.coming_plot, coming, unit)
            self.coming_note.setText(coming_chart.summary(coming, unit))
        days, weekly = period or (364, True)
        channels = {} if coming else {each.history.channel: each for each in self._channels}
        sold = {name for name, each in channels.items() if each.history.sold.any()} or set(channels)
        for name, plot in self.plots.items():
            plot.setVisible(name in sold)
            self.notes[name].setVisible(name in channels)
            if name in sold:
                each = channels[name]
                plot.clear(self._shown, unit)
                sales_chart.draw(plot, sales_chart.latest(each.weeks if weekly else each.days, days))
                summary = each.history.summary
                self.notes[name].setText(f"{summary} {_left_out(each.history.left_out, self.session.today)}")
            else:
                self.notes[name].setText(f"It has never sold {_TITLES[name].lower()}.")

    def _show_empty(self) -> None:
        basis = self._other_basis(True)
        if self.session.store.site.sales is None:
            how = "Add an export of your sales, and demand is estimated from it."
            if self._given():
                how = "Add an export of your sales to see them here."
            self.notice.say("No sales history", f"{basis} {how}".strip())
        else:
            how = "A new product can borrow the demand of a similar one, until it has sales of its own."
            self.notice.say("No sales of this product yet", basis or f"Nothing is ordered for it. {how}")
        given = bool(self._given())
        self._show_notice(self.session.store.site.sales is None, not given, given and self._coming is not None)

    def _given(self) -> list[str]:
        """The demand columns whose values win over any estimate."""
        found = {key: self.session.layers.lookup(self._sku, key) for key in ("store_demand", "online_demand")}
        return [
            f"{PRODUCT_COLUMNS[key].title} {formats.input_value(PRODUCT_COLUMNS[key], value)} a day ({source})"
            for key, (value, source) in found.items()
            if source in (Source.TYPED, Source.FILE)
        ]

    def _other_basis(self, new: bool) -> str:
        """What the plan rests on, where that is not just these sales."""
        if given := self._given():
            return f"The plan uses {' and '.join(given)}."
        layers = self.session.layers
        similar = layers.lookup(self._sku, "similar_to")[0]
        if not (new and similar and self._sku in self.session.store.site.estimates):
            return ""
        name = layers.lookup(str(similar), "name")[0] if similar in self.session.store.products else ""
        return f"It borrows demand from {name or similar} until it has four weeks of sales of its own."

    def _ask_season(self) -> None:
        ask_season(self, self.session, self._shown, self._coming.season if self._coming else (1.0,) * 12)

    def _name_similar(self) -> None:
        SimilarDialog(self.window(), self.session, self._shown).open()


def _days(span: LeftOut) -> int:
    return (span.last - span.first).days + 1


def _left_out(spans: tuple[LeftOut, ...], today: date) -> str:
    parts = []
    for reason, each in grouped((span.reason, span) for span in spans).items():
        when = counted(sum(map(_days, each)), "day")
        if len(each) <= _SPANS_NAMED:
            when = ", ".join(_dates(span, (today - each[0].first).days > 300) for span in each)
        parts.append(f"{reason.lower()} ({when})")
    return f"Left out: {'; '.join(parts)}." if parts else ""


def _dates(span: LeftOut, year: bool) -> str:
    ends = (day_and_month(day, year) for day in (span.first, span.last))
    return " to ".join(dict.fromkeys(ends))
