"""The rail of pages at the window's left."""

from collections.abc import Callable
from enum import StrEnum

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QStackedWidget, QToolButton, QWidget

from omniplanner.ui.pages import Page
from omniplanner.ui.widgets.basic import Grow, Tint, column, frame, row
from omniplanner.ui.widgets.page_parts import TabbedPage

_ICONS = {
    Page.PLAN: "plan",
    Page.ORDERS: "orders",
    Page.FLOOR: "floor",
    Page.STORE: "store",
    Page.TRACK_RECORD: "chart",
}


class Pages(QWidget):
    """The rail, and beside it the page in front, under the `notices` that hold for every page.

    `build` makes a page when it is first asked for.
    """

    def __init__(self, build: Callable[[Page], QWidget], notices: QWidget) -> None:
        super().__init__()
        self._build = build
        self._group = QActionGroup(self)
        self.switches: dict[Page, QAction] = {}  # each goes to its page
        self._pages: dict[Page, QWidget] = {}
        self._stack = QStackedWidget()
        self._top, self._foot = column(gap=4), column(gap=4)
        rail = frame("rail", column(self._top, None, self._foot, margins=(5, 10, 6, 8)))
        self.setLayout(row(rail, column(notices, Grow(self._stack), gap=0), gap=0))
        for page in Page:
            self._add(page)

    def add_shortcut(self, title: str, icon: str, action: QAction) -> None:
        """An action at the foot of the rail."""
        self._foot.addWidget(self._entry(title, icon, action))

    def page(self, page: Page) -> QWidget:
        if page not in self._pages:
            self._pages[page] = self._build(page)
            self._stack.addWidget(self._pages[page])
        return self._pages[page]

    def go_to(self, page: Page, tab: StrEnum | None = None) -> None:
        widget = self.page(page)
        if tab is not None:
            assert isinstance(widget, TabbedPage)
            widget.open_tab(tab)
        self._stack.setCurrentWidget(widget)
        self.switches[page].setChecked(True)

    def _add(self, page: Page) -> None:
        action = self.switches[page] = QAction(page.value, self._group, checkable=True)
        action.setShortcut(QKeySequence(f"Ctrl+{len(self.switches)}"))
        action.triggered.connect(lambda: self.go_to(page))
        self.addAction(action)
        entry = self._entry(page.value, _ICONS[page], action)
        entry.setCheckable(True)
        entry.setAutoExclusive(True)
        action.toggled.connect(entry.setChecked)
        self._top.addWidget(entry)

    def _entry(self, title: str, icon: str, action: QAction) -> QToolButton:
        entry = QToolButton()
        entry.setText(title)
        entry.setIconSize(QSize(20, 20))
        entry.setProperty("kind", "page")
        entry.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        entry.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        entry.setSizePolicy(entry.sizePolicy().Policy.Minimum, entry.sizePolicy().Policy.Fixed)
        Tint(entry, icon, size=20)
        entry.clicked.connect(action.trigger)
        return entry
