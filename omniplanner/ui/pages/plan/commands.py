"""What can be done with the Plan page's table."""

from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QMenu

from omniplanner.domain.problems import counted
from omniplanner.ui.files.export import Exporter
from omniplanner.ui.pages.plan.overrides import Overrides
from omniplanner.ui.state import optimising
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session, Tone
from omniplanner.ui.widgets.actions import action
from omniplanner.ui.widgets.grid_view import Grid

_Key = QKeySequence.StandardKey


class Commands:
    """The actions on the Plan page's products, enabled as the selection allows.

    The page makes buttons of some, and `shell.menus` puts them all into the menu bar.
    """

    def __init__(self, session: Session, table: Grid, overrides: Overrides, exporter: Exporter) -> None:
        self._session, self._table, self._overrides = session, table, overrides
        add, optimise = partial(action, table), partial(optimising.optimise, session)
        self.export = add("&Export the plan…", lambda: exporter.export_plan(table.selected), "Ctrl+E")
        self.copy = add("&Copy rows", lambda: self._focused().copy(), _Key.Copy)
        self.fill = add("&Use this value for the selected rows", self._fill, "Ctrl+D")
        self.clear = add("&Take away what I typed here", partial(self._type_in, ""))
        self.select_all = add("Select &all", lambda: self._focused().selectAll(), _Key.SelectAll)
        self.selected = add("Optimise &selected", lambda: optimise(table.selected), "Ctrl+Return")
        self.everything = add("Optimise &all", optimise, "Ctrl+Shift+Return")
        self.take_back = add("Take &back my Order and Shelf", lambda: overrides.take_back(table.selected))
        self.what_if = add("&What if…", partial(self._try_out, target=False), "Ctrl+T")
        self.target = add("Service &target…", partial(self._try_out, target=True))
        self.details = add("Product &details", lambda: None, "Ctrl+I")
        self.problems = add("&Problems", lambda: None, "Ctrl+Shift+P")
        self.details.setCheckable(True)
        self.problems.setCheckable(True)
        self.selected.setToolTip("Find the most profitable plan for the selected products")
        self.everything.setToolTip("Find the most profitable plan for every product")
        self.export.setToolTip("Save the orders and the split for Excel")
        self.context = [
            self.selected,
            self.copy,
            self.fill,
            self.clear,
            self.take_back,
            self.what_if,
            self.target,
        ]
        table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        table.customContextMenuRequested.connect(self._show_context)
        table.selection_changed.connect(self.refresh)
        table.selectionModel().currentChanged.connect(lambda: self.refresh())
        session.jobs.changed.connect(self.refresh)
        overrides.changed.connect(self.refresh)

    def refresh(self) -> None:
        session, index = self._session, self._table.currentIndex()
        free = bool(session.title) and not session.jobs.busy(Lane.OPTIMISE)
        some = self._table.selectionModel().hasSelection()
        editable = some and index.isValid() and self._table.grid.columns[index.column()].edit is not None
        self.everything.setEnabled(free)
        self.selected.setEnabled(free and some)
        self.fill.setEnabled(editable)
        self.clear.setEnabled(editable)
        active = self._overrides.active
        self.take_back.setEnabled(bool(active) and not active.keys().isdisjoint(self._table.selected))

    def _try_out(self, target: bool) -> None:
        from omniplanner.ui.what_if.dialog import WhatIfDialog  # late, since it loads the solvers

        def show() -> None:
            WhatIfDialog(self._table.window(), self._session, self._table.selected, target).open()

        if self._session.stale:
            self._session.when_settled(show)
        else:
            show()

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
