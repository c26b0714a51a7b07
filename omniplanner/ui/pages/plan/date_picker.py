"""The plan date."""

from datetime import date

from PySide6.QtCore import QDate, QTimer
from PySide6.QtWidgets import QMenu, QWidget, QWidgetAction

from omniplanner.ui.state.session import Session, Tone
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import button, row
from omniplanner.ui.widgets.forms import month_calendar


class DatePicker(QWidget):
    """A calendar behind a button, so that no stray key or wheel changes the date."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._seen = self._session.clock()
        self.button = button("", icon="calendar")
        self.button.setToolTip("The morning that is planned")
        self.back = button("Back to today", self._use_today, "link")
        self.calendar = month_calendar()
        menu = self._menu = QMenu(self)
        entry = QWidgetAction(menu)
        entry.setDefaultWidget(self.calendar)
        menu.addAction(entry)
        self.button.setMenu(menu)
        self.setLayout(row(self.button, self.back, gap=4))
        menu.aboutToShow.connect(self._refresh)
        self.calendar.clicked.connect(self._pick)
        self.calendar.activated.connect(self._pick)
        session.store_changed.connect(self._refresh)
        session.opened.connect(self._refresh)
        clock = QTimer(self, interval=30_000)
        clock.timeout.connect(self.check_clock)
        clock.start()

    def check_clock(self) -> None:
        """A window left open overnight must not pass yesterday's plan off as today's."""
        if self._seen == self._session.clock():
            return
        self._seen = self._session.clock()
        self._session.follow_clock()
        self._refresh()
        if self._session.title and self._session.today < self._seen:
            text = f"This plan is for {formats.long_day(self._session.today)}, which is past."
            self._session.tell(text, Tone.WARNING, ("Plan today", self._use_today))

    def _use_today(self) -> None:
        self._session.set_today(self._session.clock())

    def _pick(self, picked: QDate) -> None:
        self._menu.close()
        self._session.set_today(date(picked.year(), picked.month(), picked.day()))

    def _refresh(self) -> None:
        today = self._session.today
        self.button.setText(f" {formats.long_day(today)}")
        self.calendar.setSelectedDate(QDate(today.year, today.month, today.day))
        self.back.setVisible(today != self._session.clock())
