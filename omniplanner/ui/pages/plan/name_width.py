"""Gives Name the room that the plan's columns leave, so that those are in view on a small screen."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QApplication

from omniplanner.ui.state import preferences
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.basic import Soon
from omniplanner.ui.widgets.grid_painting import PAD
from omniplanner.ui.widgets.grid_view import Grid

_LAST_IN_VIEW = "sells_out"
_NO_NAMES, _WIDEST = 56, 280
_NARROWEST = 170  # for long names: telling two variants apart matters more than the last column


class NameWidth(QObject):
    """Until the manager drags that column to another width."""

    def __init__(self, session: Session, table: Grid) -> None:
        super().__init__(table)
        self._session, self._table = session, table
        self._dragged = preferences.recall("plan_name_dragged", False)
        self._needed = _WIDEST
        self._soon = Soon(self, self._fit)
        table.viewport().installEventFilter(self)
        table.headings.sectionResized.connect(self._follow_column)
        session.opened.connect(self._measure)
        session.replanned.connect(self._measure)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._soon.ask()
        return False

    def _follow_column(self, position: int, before: int, width: int) -> None:
        by_hand = self._table.headings.underMouse() and QApplication.mouseButtons() & Qt.MouseButton.LeftButton
        if not (by_hand and before and width):
            self._soon.ask()
        elif position == self._table.grid.position("name") and not self._dragged:
            self._dragged = True
            preferences.remember("plan_name_dragged", True)

    def _measure(self) -> None:
        products = self._session.store.products.values()
        longest = max(
            (str(each.typed.get("name") or each.read.get("name", "")) for each in products), key=len, default=""
        )
        width = self._table.fontMetrics().horizontalAdvance(longest[:100]) + 3 * PAD
        self._needed = max(_NO_NAMES, min(width, _WIDEST))
        self._fit()

    def _fit(self) -> None:
        table, name = self._table, self._table.grid.position("name")
        if self._dragged or table.isColumnHidden(name):
            return
        others = sum(map(table.columnWidth, range(table.grid.position(_LAST_IN_VIEW) + 1)))
        room = table.viewport().width() - others + table.columnWidth(name)
        table.setColumnWidth(name, min(self._needed, max(_NARROWEST, room)))
