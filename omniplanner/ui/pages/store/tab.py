"""The frame that the Store page's tabs share."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from omniplanner.ui.widgets.basic import EmptyState, Part, column, footnote, row
from omniplanner.ui.widgets.forms import ask_value_for_rows
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import BAR_MARGINS, GridOrEmpty, command


class TableTab(QFrame):
    def __init__(self, table: Grid, noun: str, empty: EmptyState) -> None:
        super().__init__()
        self.setProperty("kind", "card")
        self.table, self.empty = table, empty
        table.setAccessibleName(f"{noun.capitalize()}s")
        self._noun = noun

    def for_selection(self, text: str, call: Callable[[], object]) -> QPushButton:
        """A button that is enabled while rows are selected."""
        result = command(text, call)
        result.setEnabled(False)
        self.table.selection_changed.connect(
            lambda: result.setEnabled(self.table.selectionModel().hasSelection())
        )
        return result

    def value_button(self) -> QPushButton:
        result = self.for_selection("Set for selected…", lambda: ask_value_for_rows(self.table, self._noun))
        result.setToolTip("Give all the selected rows the same value. Select several with Shift or Ctrl.")
        return result

    def lay_out(self, hint: str, left: QWidget, *right: Part, notice: QWidget | None = None) -> None:
        foot = footnote(hint)
        bar = row(left, None, *right, margins=BAR_MARGINS)
        top = (bar, notice) if notice else (bar,)
        self.setLayout(column(*top, GridOrEmpty(self.table, self.empty), foot, gap=0, margins=(1, 1, 1, 3)))
