"""The Plan page's entries in the menus."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu

from omniplanner.domain.problems import counted
from omniplanner.ui.state import optimise_actions
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.messages import Tone
from omniplanner.ui.widgets.grid_view import Grid

if TYPE_CHECKING:
    from omniplanner.ui.pages.plan.page import PlanPage
    from omniplanner.ui.shell.window import MainWindow

_Key = QKeySequence.StandardKey


class Commands:
    def __init__(self, window: "MainWindow", page: "PlanPage") -> None:
        session, table, add = window.session, page.table, window.add_action
        self._session, self._table = session, table
        self.export = add(
            "File", "&Export the plan…", lambda: window.exporter.export_plan(table.selected), "Ctrl+E"
        )
        self.copy = add("Edit", "&Copy rows", lambda: self._focused().copy(), _Key.Copy)
        self.fill = add("Edit", "&Use this value for the selected rows", self._fill, "Ctrl+D")
        self.clear = add("Edit", "&Take away what I typed here", partial(self._type_in, ""))
        add("Edit", "Select &all", lambda: self._focused().selectAll(), _Key.SelectAll)
        add("Edit", "&Find", page.find_product, _Key.Find)
        optimise = partial(optimise_actions.optimise, session)
        self.selected = add("Plan", "Optimise &selected", lambda: optimise(table.selected), "Ctrl+Return")
        self.everything = add("Plan", "Optimise &all", optimise, "Ctrl+Shift+Return")
        self.cancel = add("Plan", "&Cancel", window.activity.cancel, "Esc", needs_store=False)
        self.details = add("View", "Product &details", lambda: None, "Ctrl+I")
        self.problems = add("View", "&Problems", lambda: None, "Ctrl+Shift+P")
        self.details.setCheckable(True)
        self.problems.setCheckable(True)
        self.selected.setToolTip("Find the most profitable plan for the selected products")
        self.everything.setToolTip("Find the most profitable plan for every product")
        self.export.setToolTip("Save the orders and the split for Excel")
        # Other parts may append to a row's context menu.
        self.context: list[QAction] = [self.selected, self.copy, self.fill, self.clear]
        table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        table.customContextMenuRequested.connect(self._show_context)
        table.selection_changed.connect(self.refresh)
        table.selectionModel().currentChanged.connect(lambda: self.refresh())
        session.jobs.changed.connect(self.refresh)

    def refresh(self) -> None:
        session, index = self._session, self._table.currentIndex()
        free = bool(session.title) and not session.jobs.busy(Lane.OPTIMISE)
        some = self._table.selectionModel().hasSelection()
        editable = some and index.isValid() and self._table.grid.columns[index.column()].edit is not None
        self.everything.setEnabled(free)
        self.selected.setEnabled(free and some)
        self.fill.setEnabled(editable)
        self.clear.setEnabled(editable)
        self.cancel.setEnabled(any(job.title and job.cancellable for job in session.jobs.running))

    def _focused(self) -> Grid:
        widget = QApplication.focusWidget()
        return widget if isinstance(widget, Grid) else self._table

    def _type_in(self, text: str) -> bool:
        table = self._table
        return table.isVisible() and table.type_in(table.selected, table.currentIndex().column(), text)

    def _fill(self) -> None:
        index = self._table.currentIndex()
        if self._type_in(index.data(Qt.ItemDataRole.EditRole)):
            title, count = self._table.grid.columns[index.column()].title, len(self._table.selected)
            self._session.tell(f"{title} is set for {counted(count, 'product')}.", Tone.DONE)

    def _show_context(self, point: QPoint) -> None:
        menu = QMenu(self._table)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.context)
        menu.popup(self._table.viewport().mapToGlobal(point))
