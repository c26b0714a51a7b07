"""The rail of pages at the window's left."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QStackedWidget, QToolButton, QWidget

from omniplanner.ui.widgets.basic import Tint, column, frame, row


class Pages(QWidget):
    """Each page is built when it is first shown."""

    def __init__(self, menu: QMenu) -> None:
        super().__init__()
        self._menu = menu
        self._group = QActionGroup(self)
        self._factories: dict[str, Callable[[], QWidget]] = {}
        self._actions: dict[str, QAction] = {}
        self._pages: dict[str, QWidget] = {}
        self._stack = QStackedWidget()
        self._top, self._foot = column(gap=4), column(gap=4)
        rail = frame("rail", column(self._top, None, self._foot, margins=(5, 10, 6, 8)))
        self.notices = column(gap=0)  # for banners above every page
        beside = column(self.notices, gap=0)
        beside.addWidget(self._stack, 1)
        self.setLayout(row(rail, beside, gap=0))

    def add(self, title: str, icon: str, factory: Callable[[], QWidget]) -> None:
        action = QAction(title, self._group, checkable=True)
        action.setShortcut(QKeySequence(f"Ctrl+{len(self._actions) + 1}"))
        action.triggered.connect(lambda: self.go_to(title))
        self._factories[title], self._actions[title] = factory, action
        self.addAction(action)
        self._menu.insertAction(
            next((each for each in self._menu.actions() if each.isSeparator()), action), action
        )
        entry = self._entry(title, icon, action)
        entry.setCheckable(True)
        entry.setAutoExclusive(True)
        action.toggled.connect(entry.setChecked)
        self._top.addWidget(entry)

    def add_shortcut(self, title: str, icon: str, action: QAction) -> None:
        """An action at the foot of the rail."""
        self._foot.addWidget(self._entry(title, icon, action))

    def page(self, title: str) -> QWidget:
        if title not in self._pages:
            self._pages[title] = self._factories[title]()
            self._stack.addWidget(self._pages[title])
        return self._pages[title]

    def go_to(self, title: str) -> None:
        self._stack.setCurrentWidget(self.page(title))
        self._actions[title].setChecked(True)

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
