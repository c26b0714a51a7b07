"""Lets the user choose a grid's columns, and remembers the choice and their widths."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from omniplanner.ui.state import preferences
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.grid_view import Grid


class ColumnMenu(QMenu):
    def __init__(self, table: Grid, name: str) -> None:
        super().__init__("&Columns", table)
        self._table, self._name = table, name
        self._more = QMenu("More inputs", table)
        self.aboutToShow.connect(self._fill)
        headings = table.headings
        headings.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        headings.customContextMenuRequested.connect(lambda point: self.popup(headings.mapToGlobal(point)))

    def restore(self) -> None:
        """Entries are kept by key, so they outlive the adding of a column."""
        known: dict[str, Any] = preferences.recall(self._name, {})
        for position, column in enumerate(self._table.grid.columns):
            width = known.get(column.key)
            if isinstance(width, int) and 0 <= width < 5000 and (width or position):
                self._table.setColumnHidden(position, not width)
                if width:
                    self._table.setColumnWidth(position, width)

    def remember(self) -> None:
        table = self._table
        widths = {column.key: table.columnWidth(position) for position, column in enumerate(table.grid.columns)}
        # The last column stretches, so its width is not the user's.
        last = table.shown_columns[-1]
        preferences.remember(self._name, widths | {last.key: max(last.width, min(widths[last.key], 160))})

    def _fill(self) -> None:
        self.clear()
        self._more.clear()
        for position, column in list(enumerate(self._table.grid.columns))[1:]:
            menu = self if column.shown or not column.edit else self._more
            action = menu.addAction(formats.caption(column.title))
            action.setCheckable(True)
            action.setChecked(not self._table.isColumnHidden(position))
            action.toggled.connect(partial(self._show, position))
        if not self._more.isEmpty():
            self.addSeparator()
            self.addMenu(self._more)

    def _show(self, position: int, shown: bool) -> None:
        self._table.setColumnHidden(position, not shown)
        if shown:
            self._table.scrollTo(self._table.grid.index(max(0, self._table.rowAt(0)), position))
