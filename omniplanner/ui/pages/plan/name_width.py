"""Gives Name the room that a table's figures leave, so that those are in view on a small screen."""

from collections.abc import Iterable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QApplication

from omniplanner.ui.state import preferences
from omniplanner.ui.widgets.basic import Soon
from omniplanner.ui.widgets.grid_painting import PAD
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import widest

_NO_NAMES, _WIDEST = 56, 280
_NARROWEST = 145  # for long names: telling two variants apart matters more than the last column
_CROWDED = 190  # where the last column is out of view in any case


class NameWidth(QObject):
    """Until the manager drags that column to another width."""

    def __init__(self, table: Grid, last_in_view: str, preference: str) -> None:
        """`last_in_view` is a column's key. Under `preference` it remembers that the column was dragged."""
        super().__init__(table)
        self._table, self._last_in_view, self._preference = table, last_in_view, preference
        self._dragged = preferences.recall(preference, False)
        self._needed = _WIDEST
        self._soon = Soon(self, self._fit)
        table.viewport().installEventFilter(self)
        table.headings.sectionResized.connect(self._follow_column)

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
            preferences.remember(self._preference, True)

    def measure(self, names: Iterable[str]) -> None:
        width = widest(self._table, names) + 3 * PAD
        self._needed = max(_NO_NAMES, min(width, _WIDEST))
        self._fit()

    def _fit(self) -> None:
        table, name = self._table, self._table.grid.position("name")
        if self._dragged or table.isColumnHidden(name):
            return
        others = sum(map(table.columnWidth, range(table.grid.position(self._last_in_view) + 1)))
        room = table.viewport().width() - others + table.columnWidth(name)
        table.setColumnWidth(name, min(self._needed, room if room >= _NARROWEST else _CROWDED))
