"""The widget of a grid: selection, sorting, editing and copying."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, QTimer, Signal
from PySide6.QtGui import QFontMetrics, QKeyEvent, QKeySequence, QMouseEvent, QPaintEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QHeaderView, QLineEdit, QTableView, QWidget

from omniplanner.domain.problems import UserError
from omniplanner.ui.widgets import clipboard
from omniplanner.ui.widgets.basic import Soon
from omniplanner.ui.widgets.grid import GridColumn, GridModel, Group, Grouping, sorted_rows
from omniplanner.ui.widgets.grid_painting import PAD, CellPainter, Headings, heading_lines

_MOST_RANGES = 3000  # Qt slows down on a selection in more pieces
_TOGGLING = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space)
_Flag = QItemSelectionModel.SelectionFlag


def finish_typing() -> None:
    """Take what is in an open editor, before a command acts on the store."""
    editor = QApplication.focusWidget()
    viewport = editor.parentWidget() if isinstance(editor, QLineEdit) else None
    if editor is not None and viewport is not None and isinstance(grid := viewport.parentWidget(), Grid):
        grid.commitData(editor)
        grid.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)


class Grid(QTableView):
    """Every table in the window. It is given its `GridColumn`s and, through `set_rows`, any keys as rows.

    It sorts, groups, selects, copies and opens editors. The columns say what a cell shows and what typing does.
    """

    current_changed = Signal(object)  # the row that has the cursor, or None
    selection_changed = Signal()
    rows_changed = Signal()

    def __init__(
        self,
        columns: Sequence[GridColumn],
        complain: Callable[[str], None],
        name: str = "",
        sortable: bool = True,
    ) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._complain = complain
        self._given: Sequence[Any] = []
        self._postponed = False
        self.grouping: Grouping | None = None
        self._groups: list[Group] = []
        self._recount = Soon(self, self._forget_totals)
        self.copier = clipboard.Copier(self)
        self.rows_changed.connect(self._check_copy)
        self.grid = GridModel(self, columns)
        self.painter = CellPainter(self, self.grid, self._commit)
        self.headings = Headings(self.grid)
        self.setHorizontalHeader(self.headings)
        self.setModel(self.grid)
        self.setItemDelegate(self.painter)
        self.headings.ignore_selection()
        self._dress(sortable)
        for position in range(len(columns)):
            self._fit(position)
        self.painter.too_narrow.connect(self._widen, Qt.ConnectionType.QueuedConnection)
        self.headings.sortIndicatorChanged.connect(self._arrange)
        self.selectionModel().currentRowChanged.connect(lambda: self.current_changed.emit(self.current))
        self.selectionModel().selectionChanged.connect(self.selection_changed)

    @property
    def rows(self) -> list[Any]:
        """In the order shown, without groups' headings, and with the rows of closed groups."""
        return [row for group in self._groups for row in group.rows] if self.grouping else self.grid.rows

    @property
    def current(self) -> Any:
        """The row that has the cursor. None on a group's heading."""
        return None if isinstance(self.at_cursor, Group) else self.at_cursor

    @property
    def at_cursor(self) -> Any:
        """The row or the `Group` that has the cursor, or None."""
        index = self.currentIndex()
        return self.grid.rows[index.row()] if index.isValid() else None

    @property
    def selected(self) -> list[Any]:
        """In the order shown. A group's heading stands for all its rows."""
        marked = self._marked
        if not self.grouping:
            return marked
        rows = (row for each in marked for row in (each.rows if isinstance(each, Group) else (each,)))
        return list(dict.fromkeys(rows))

    @property
    def _marked(self) -> list[Any]:
        """It reads ranges, because `selectedRows` makes an object for every row."""
        selection = self.selectionModel().selection()
        spans = sorted((part.top(), part.bottom() + 1) for part in map(selection.at, range(selection.count())))
        if len(spans) == 1:
            return self.grid.rows[slice(*spans[0])]
        return [self.grid.rows[row] for row in sorted({row for span in spans for row in range(*span)})]

    @property
    def shown_columns(self) -> list[GridColumn]:
        positions = map(self.headings.logicalIndex, range(self.headings.count()))
        return [self.grid.columns[position] for position in positions if not self.isColumnHidden(position)]

    def add_column(self, column: GridColumn, after: str) -> None:
        position = self.grid.position(after) + 1
        self.grid.insert_column(position, column)
        self._fit(position)

    def show_currency(self, sign: str) -> None:
        """In the headings of the columns of money."""
        if sign == self.grid.currency_sign:
            return
        self.grid.currency_sign = sign
        for position in (at for at, column in enumerate(self.grid.columns) if column.money):
            hidden = self.isColumnHidden(position)
            self.setColumnHidden(position, False)  # a hidden column has no width to compare
            self._widen(position, self._heading_width(position))
            self.setColumnHidden(position, hidden)
        self.headings.viewport().update()

    def set_rows(self, rows: Sequence[Any]) -> None:
        """Show these rows in the user's sort order, keeping the selection."""
        self._given = rows
        self._arrange()

    def group_by(self, grouping: Grouping | None) -> None:
        self.grouping, self._groups = grouping, []
        self._arrange()

    def open_groups(self, opened: bool) -> None:
        if self.grouping:
            self.grouping.open_all(opened)
            self._replace_rows(self.grouping.lay_out(self._groups))

    def toggle_group(self, key: Hashable) -> None:
        if self.grouping:
            self.grouping.toggle(key)
            scrolled = self.verticalScrollBar().value()
            self._replace_rows(self.grouping.lay_out(self._groups))
            self.updateGeometries()
            self.verticalScrollBar().setValue(scrolled)

    def clear(self) -> None:
        self._given, self._groups = [], []
        self.grid.set_rows([])
        self._check_copy()
        self.sort_by(None)
        self.current_changed.emit(None)
        self.selection_changed.emit()

    def sort_by(self, key: str | None, descending: bool = False) -> None:
        order = Qt.SortOrder.DescendingOrder if descending else Qt.SortOrder.AscendingOrder
        self.headings.setSortIndicator(self.grid.position(key) if key else -1, order)

    def refresh(self) -> None:
        """Show the cells' present values. Rows stay where they are, also under an open editor."""
        self.viewport().update()
        if self._groups and not self._recount.isActive():
            self._recount.start(len(self._given) // 25)  # adding up is slow in a large store

    def dim(self, outdated: bool) -> None:
        """Grey the cells out while newer figures are on their way."""
        self.painter.dimmed = outdated
        self.refresh()

    def go_to(self, row: Any, key: str | None = None) -> None:
        position = self.grid.position(key or self.shown_columns[0].key)
        self.setColumnHidden(position, False)
        if self.grouping and row not in self.grid.rows:
            self.toggle_group(self.grouping.key(row))
        index = self.grid.index(self.grid.rows.index(row), position)
        self.selectionModel().setCurrentIndex(index, _Flag.ClearAndSelect | _Flag.Rows)
        self.scrollTo(index)

    def select(self, rows: Iterable[Any]) -> None:
        wanted = set(rows)
        spans: list[list[int]] = []
        for at, row in enumerate(self.grid.rows if wanted else ()):
            if row in wanted and spans and spans[-1][1] == at - 1:
                spans[-1][1] = at
            elif row in wanted:
                spans.append([at, at])
        selection = QItemSelection()
        for top, bottom in spans if len(spans) <= _MOST_RANGES else ():
            selection.select(self.grid.index(top, 0), self.grid.index(bottom, len(self.grid.columns) - 1))
        self.selectionModel().select(selection, _Flag.ClearAndSelect)

    def copy(self) -> None:
        if rows := self.selected:
            self.copier.copy(rows, self.shown_columns)

    def _check_copy(self) -> None:
        """A row that has left the grid may have no values any more."""
        if self.copier.rows and not set(self.rows).issuperset(self.copier.rows):
            self.copier.drop()
            self._complain("The rows changed while they were being copied. Copy them again.")

    def type_in(self, rows: Sequence[Any], position: int, text: str) -> bool:
        """Enter text as if it were typed into these rows' cells, and say whether it was taken."""
        try:
            if edit := self.grid.columns[position].edit:
                edit(rows, text)
        except UserError as error:
            self._complain(str(error))
            return False
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index = self.currentIndex()
        idle = index.isValid() and self.state() is not self.State.EditingState
        editable = idle and self.grid.is_editable(index)
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif self.grid.is_heading(index) and event.key() in _TOGGLING:
            self.toggle_group(self.at_cursor.key)
        elif editable and event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.type_in(self.selected, index.column(), "")
        elif editable and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.edit(index)
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        index = self.indexAt(event.position().toPoint())
        if (
            self.grid.is_heading(index)
            and event.button() is Qt.MouseButton.LeftButton
            and not event.modifiers()
        ):
            self.toggle_group(self.grid.rows[index.row()].key)

    def keyboardSearch(self, search: str) -> None:
        """Qt's own would ask for every row's text."""

    def paintEvent(self, event: QPaintEvent) -> None:
        # Entering from Python takes the interpreter's lock once, not once for each cell against a busy worker.
        super().paintEvent(event)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        if self._postponed:
            self._arrange()

    def _forget_totals(self) -> None:
        for group in self._groups:
            group.totals.clear()
        self.viewport().update()

    def _widen(self, position: int, width: int) -> None:
        """Half a number or date could be taken for the whole."""
        if self.columnWidth(position) < width:
            self.setColumnWidth(position, width)

    def _commit(self, row: int, position: int, text: str) -> None:
        if not self.type_in([self.grid.rows[row]], position, text):
            QTimer.singleShot(0, self, lambda: self._offer_again(row, position, text))

    def _offer_again(self, row: int, position: int, text: str) -> None:
        index = self.grid.index(row, position)
        if self.hasFocus() and index == self.currentIndex() and self.state() is not self.State.EditingState:
            self.edit(index)
            if isinstance(editor := self.indexWidget(index), QLineEdit):
                editor.setText(text)
                editor.selectAll()

    def _arrange(self) -> None:
        # New rows would close the editor, and lose what is being typed.
        self._postponed = self.state() is self.State.EditingState
        if self._postponed:
            return
        rows, by = list(self._given), self.headings.sortIndicatorSection()
        column = self.grid.columns[by] if 0 <= by < len(self.grid.columns) else None
        descending = self.headings.sortIndicatorOrder() is Qt.SortOrder.DescendingOrder
        if column:
            rows = sorted_rows(rows, column, descending)
        if self.grouping:
            self._groups = self.grouping.groups(rows, column, descending)
            rows = self.grouping.lay_out(self._groups)
        if rows != self.grid.rows:
            self._replace_rows(rows)
        else:
            self.grid.rows = rows  # equal headings may have other rows under them
        self.refresh()
        self.rows_changed.emit()

    def _replace_rows(self, rows: list[Any]) -> None:
        current, position, selected = self.at_cursor, self.currentIndex().column(), self._marked
        self.grid.set_rows(rows)
        self.select(selected)
        if current is not None and current in rows:
            self.setAutoScroll(False)
            self.selectionModel().setCurrentIndex(
                self.grid.index(rows.index(current), position), _Flag.NoUpdate
            )
            self.setAutoScroll(True)
        elif current is not None:
            self.current_changed.emit(None)
        self.selection_changed.emit()

    def _dress(self, sortable: bool) -> None:
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 14)
        self.headings.setFixedHeight(self.fontMetrics().height() + 16)
        self.headings.setSectionsClickable(sortable)
        self.headings.setSortIndicatorShown(sortable)
        self.headings.setSortIndicatorClearable(True)
        self.headings.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        # A table selects a whole column on a click in its heading, unless Qt does the sorting.
        self.headings.sectionPressed.disconnect()
        self.headings.sectionEntered.disconnect()

    def _fit(self, position: int) -> None:
        column = self.grid.columns[position]
        scaled = round(column.width * max(1.0, self.font().pointSizeF() / 9.75))
        self.setColumnWidth(position, max(scaled, self._heading_width(position)))
        if column.two_lines:
            self.headings.setFixedHeight(2 * QFontMetrics(self.headings.small).height() + 12)
        self.setColumnHidden(position, not column.shown)

    def _heading_width(self, position: int) -> int:
        lines = heading_lines(self.grid, position)
        title = max(map(QFontMetrics(self.headings.small).horizontalAdvance, lines))
        return title + PAD + (5 if self.grid.columns[position].two_lines else PAD + 4)
