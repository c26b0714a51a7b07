import shutil
import subprocess

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QComboBox

from omniplanner.ui.widgets.page_updates import PageUpdater


class Desk:
    """The manager on the Orders, Floor and Store pages."""

    def __init__(self, manager):
        self.manager, self.session = manager, manager.session

    def settle(self):
        self.manager.settle()
        updaters = self.manager.window.findChildren(PageUpdater)  # a page follows once the plan has settled
        self.manager.until(lambda: all(each.current or not each.parent().isVisible() for each in updaters))
        self.manager.settle()

    def go(self, title, tab=None):
        window = self.manager.window
        window.pages.go_to(title, tab)
        self.settle()
        page = window.pages.page(title)
        return page.tabs.currentWidget().layout().itemAt(0).widget() if tab else page

    def ask(self, button):
        self.manager.click(button)
        return QApplication.activeModalWidget()

    def answer(self, form, **fields):
        """Fill the form in and confirm it. Returns its objection, if it has one."""
        for name, value in fields.items():
            field = form.fields[name.replace("_", " ")]
            field.setCurrentText(value) if isinstance(field, QComboBox) else field.setText(value)
        self.manager.click(form.confirm_button)
        if form.isVisible():
            return form.error.text()
        self.manager.activate()
        self.settle()
        return ""

    def enter(self, box, text):
        box.selectAll()
        self.manager.qtbot.keyClicks(box, text)
        self.manager.qtbot.keyClick(box, Qt.Key.Key_Return)

    def mark(self, name=None):
        """Mark the first supplier's order, and save it under this name."""
        self.manager.chosen = [self.manager.folder / (name or "")]
        way = "Save as PDF" if name else "None: I order in another way"
        assert not self.answer(self.ask(self.go("Orders", "To order").mark), Purchase_order=way)

    def column(self, grid, key):
        return [grid.grid.cell(at, grid.grid.position(key)).text for at in range(len(grid.rows))]

    def pages(self, name):
        if not shutil.which("pdftotext"):
            pytest.skip("Reading a PDF back needs pdftotext, from Poppler.")
        command = ["pdftotext", "-layout", self.manager.folder / name, "-"]
        return subprocess.check_output(command, encoding="utf-8").split("\f")[:-1]


@pytest.fixture
def desk(shop):
    return Desk(shop)
