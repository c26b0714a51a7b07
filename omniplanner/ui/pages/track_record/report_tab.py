"""The tab with the owner's report: its period, its first page and its tables."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from operator import attrgetter

from PySide6.QtCore import QDate
from PySide6.QtWidgets import QComboBox, QScrollArea, QWidget

from omniplanner.domain.units import quantity_text
from omniplanner.planning.reporting import owner_report
from omniplanner.planning.reporting.figures import Report, Row
from omniplanner.planning.reporting.period import Period
from omniplanner.planning.reporting.summary import Column, Kind, all_columns, columns, groups, title_of
from omniplanner.spreadsheets.documents.owner_report import report_html
from omniplanner.spreadsheets.writing.owner_report import write_report
from omniplanner.ui.files import save_documents
from omniplanner.ui.pages.track_record.report_overview import ReportOverview
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.basic import choice_box, column, label, row, stack
from omniplanner.ui.widgets.forms import DateField
from omniplanner.ui.widgets.grid import DASH, Cell, GridColumn
from omniplanner.ui.widgets.page_parts import FILLER, SessionGrid, matches, search_box, show_column, table_card
from omniplanner.ui.widgets.page_updates import PageUpdater
from omniplanner.ui.widgets.site_picker import SitePicker

_OVERVIEW, _BY_PRODUCT, _OTHER_DATES = "Overview", "By product", "Other dates"
_ONLY_PRODUCTS = ("sku", "abc", "units_sold", "on_hand")


def _months_before(today: date, months: int) -> Period:
    last = first = Period.month_before(today)
    for _ in range(months - 1):
        first = Period.month_before(first.first)
    return Period(first.first, last.last)


_PERIODS: dict[str, Callable[[date], Period]] = {
    "Last month": Period.month_before,
    "This month so far": lambda today: Period(
        today.replace(day=1), max(today.replace(day=1), today - timedelta(1))
    ),
    "The last 3 months": partial(_months_before, months=3),
    "The last 12 months": partial(_months_before, months=12),
}


class ReportTab(QWidget):
    """Works the report out in a job while it is in sight."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.report: Report | None = None
        self.period, self.view = (
            choice_box([*_PERIODS, _OTHER_DATES], "Period"),
            choice_box([_OVERVIEW], "View"),
        )
        self.view.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.first, self.last = DateField(session.today), DateField(session.today)
        self.first.setAccessibleName("From")
        self.last.setAccessibleName("To")
        self.site = SitePicker(session, with_all=True)
        self.search = search_box("Search the report", self._show_view)
        self.search.hide()
        self.save_button = save_documents.ways_button("Save", self._save)
        self.overview = ReportOverview(session)
        self.table = SessionGrid(session, _grid_columns(), "The report’s table")
        scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(self.overview)
        self._stack = stack(scroll, table_card(self.table))
        dates = self.period, self.first, label("to"), self.last
        self.setLayout(
            column(row(self.view, *dates, self.site, None, self.search, self.save_button), self._stack, gap=8)
        )
        self._updater = PageUpdater(self, session, self._prepare, self._present)
        self._updater.changed.connect(self._follow_updater)
        self.site.scope_changed.connect(self._updater.outdate)
        self.period.currentIndexChanged.connect(self._updater.outdate)
        self.view.activated.connect(self._show_view)
        for field in (self.first, self.last):
            field.setKeyboardTracking(False)
            field.setDateRange(QDate(1900, 1, 1), QDate(2999, 12, 31))
            field.dateChanged.connect(partial(self._follow_date, field))
        self._follow_updater()

    def _follow_updater(self) -> None:
        self.save_button.setEnabled(self._updater.current)
        self.overview.setEnabled(self._updater.current)
        self.table.dim(not self._updater.current)

    def _follow_date(self, changed: DateField, day: QDate) -> None:
        """The other date gives way, so that the period never ends before it starts."""
        if self.first.date() > self.last.date():
            (self.last if changed is self.first else self.first).setDate(day)
        self.period.setCurrentText(_OTHER_DATES)
        self._updater.outdate()

    def _prepare(self) -> Callable[[], Report]:
        session = self._session
        if rule := _PERIODS.get(self.period.currentText()):
            period = rule(session.today)
            for field, day in ((self.first, period.first), (self.last, period.last)):
                field.blockSignals(True)
                field.setDate(QDate(day.year, day.month, day.day))
                field.blockSignals(False)
        site = session.shown.name if session.whole.is_chain and not self.site.shows_all else None
        return partial(owner_report, session.whole, Period(self.first.day, self.last.day), session.today, site)

    def _present(self, report: Report) -> None:
        self.report, view = report, self.view.currentText()
        self.overview.present(report)
        self.view.clear()
        self.view.addItem(_OVERVIEW)
        for title in groups(report):
            self.view.addItem(f"By {title.lower()}", title)
        self.view.addItem(_BY_PRODUCT)
        self.view.setCurrentText(view)
        self._show_view()

    def _show_view(self) -> None:
        report, view = self.report, self.view.currentText()
        self._stack.setCurrentIndex(int(view != _OVERVIEW))
        self.search.setVisible(view == _BY_PRODUCT)
        if report is None or view == _OVERVIEW:
            return
        if view == _BY_PRODUCT:
            found = partial(matches, self.search.text())
            rows = [
                each for each in report.products if found(each.sku, each.name, each.supplier, each.category)
            ]
        else:
            rows = groups(report)[self.view.currentData()]
        known = {each.key for each in columns(report)}
        for key in (*(each.key for each in all_columns()), *_ONLY_PRODUCTS):
            show_column(self.table, key, key in known or (view == _BY_PRODUCT and key in _ONLY_PRODUCTS))
        self.table.set_rows(rows)

    def _save(self, way: str) -> None:
        session, report = self._session, self.report
        if report is None:
            return

        document = save_documents.Document(
            partial(report_html, report), lambda path, job: write_report(path, report, job)
        )
        if way == save_documents.PRINT:
            if printer := save_documents.ask_printer(self):
                save_documents.print_out(
                    session, printer, [document], lambda: session.tell("Printed the report.")
                )
        elif path := save_documents.ask_path(self, "Save the report", title_of(report).replace(":", ""), way):
            save_documents.save(session, {path: document}, lambda: session.tell(f"Saved {path.name}."))


def _grid_columns() -> list[GridColumn]:
    def figure(each: Column) -> GridColumn:
        def cell(row: Row) -> Cell:
            return DASH if (value := each.value(row)) is None else Cell(each.kind.text(value))

        money = each.kind is Kind.MONEY
        width = 100 if money else 78
        return GridColumn(
            each.key, each.title, each.value, cell, width, True, each.help, two_lines=True, money=money
        )

    def quantity(key: str, title: str) -> GridColumn:
        def cell(row: Row) -> Cell:
            return DASH if (value := getattr(row, key)) is None else Cell(quantity_text(value, row.unit))

        return GridColumn(key, title, attrgetter(key), cell, 76, True)

    about_class = "A: the best sellers, which make 80% of sales. B: the next 15%. C: the rest."
    return [
        GridColumn("sku", "SKU", attrgetter("sku"), width=90),
        GridColumn("name", "Name", attrgetter("name"), width=170),
        GridColumn("abc", "Class", attrgetter("abc"), width=58, help=about_class),
        quantity("units_sold", "Sold"),
        quantity("on_hand", "On hand"),
        *map(figure, all_columns()),
        FILLER,
    ]
