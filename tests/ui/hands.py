"""Uses the window through its menus, rail, tabs and calendar alone."""

from PySide6.QtCore import QDate, QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QTableView, QTabWidget, QToolButton

from tests.ui.pages.conftest import Desk

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class Hands(Desk):
    """Mouse and keyboard, on one run of the window."""

    def drop(self, paths):
        files = QMimeData()
        files.setUrls([QUrl.fromLocalFile(path) for path in paths])
        for kind in (QDragEnterEvent, QDropEvent):
            event = kind(QPointF(200, 200), Qt.DropAction.CopyAction, files, LEFT, PLAIN)
            QApplication.sendEvent(self.manager.window, event)
        self.settle()

    def choose(self, title, text):
        bar, menu = self.manager.window.menuBar(), self.manager.window.menus[title]
        (action,) = (each for each in menu.actions() if each.text().replace("&", "").startswith(text))
        self.manager.qtbot.mouseClick(bar, LEFT, pos=bar.actionGeometry(menu.menuAction()).center())
        self.manager.qtbot.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
        self.resume()

    def go(self, title, tab=None):
        pages = self.manager.window.pages
        self.manager.click(next(each for each in pages.findChildren(QToolButton) if each.text() == title))
        if tab:
            bar = pages.page(title).findChild(QTabWidget).tabBar()
            at = next(at for at in range(bar.count()) if bar.tabText(at).startswith(tab))
            self.manager.qtbot.mouseClick(bar, LEFT, pos=bar.tabRect(at).center())
        self.settle()
        page = pages.page(title)
        return page.tabs.currentWidget().layout().itemAt(0).widget() if tab else page

    def pick_date(self, when):
        picker = self.manager.page.date
        self.manager.click(picker.button)
        picker.calendar.setSelectedDate(QDate(when))
        self.manager.qtbot.keyClick(picker.calendar.findChild(QTableView), Qt.Key.Key_Return)
        self.resume()

    def confirm(self, button):
        self.manager.click(button)
        self.resume()

    def resume(self):
        """Without a window manager, the window does not get the keyboard back after a menu or a dialog."""
        self.settle()
        if not QApplication.activeModalWidget():
            self.manager.activate()

    def read(self, grid, *keys):
        return list(zip(*(self.column(grid, key) for key in keys), strict=True))
