import gc
import os
import sys
import threading
import time
import traceback
from datetime import date, datetime

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit

from omniplanner.domain.problems import ProblemKind
from omniplanner.planning import replanning
from omniplanner.solvers.machine_code import cache
from omniplanner.ui.files.importing.dialog import ImportDialog
from omniplanner.ui.files.importing.questions import QuestionsDialog
from omniplanner.ui.shell.window import MainWindow
from omniplanner.ui.widgets import dialogs
from omniplanner.ui.widgets.theme import theme

MONDAY = date(2027, 1, 4)
PATIENCE = 20  # seconds that a test waits for the window
COMPILING = 300  # and while the kernels are compiled, as the first solve on a computer does

PRODUCTS = """\
SKU,Name,Supplier,Price,Cost,On hand,Store demand,Online demand,Lead time,Order days,Case pack
0017,Green tea,Leaf & Co,10,6,4,2,1,2,Mon,1
A2,Mug,Pots,20,9,40,1,0.5,3,Mon,6
A10,Teapot,Pots,45,20,0,0.5,0.5,0,Mon Thu,2
B1,Spoon,Leaf & Co,4,1,7,1,,2,Wed,10
"""


@pytest.fixture(autouse=True)
def private_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("OMNIPLANNER_HOME", str(tmp_path / "home"))


@pytest.fixture(autouse=True)
def optimising_on_request(request, monkeypatch):
    """Most tests need no solver. Those that ask for `kept_optimised` get new stores as users do."""
    if "kept_optimised" not in request.fixturenames:
        monkeypatch.setattr(replanning, "KEEP_NEW_STORES_OPTIMISED", False)


@pytest.fixture
def kept_optimised():
    """See `optimising_on_request`."""


@pytest.fixture(autouse=True)
def no_leaks(qapp, private_folders):
    """Fail a test that leaves a thread or a widget behind."""
    threads = set(threading.enumerate())
    gc.disable()  # as in the program: a worker thread must never collect a widget
    yield
    qapp.clipboard().clear()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(0)
    gc.enable()
    if qapp.topLevelWidgets():
        gc.collect()
    widgets = qapp.topLevelWidgets()
    names = [repr(widget) for widget in widgets]
    for widget in widgets:
        widget.deleteLater()
    assert not names
    assert set(threading.enumerate()) <= threads


def is_compiling():
    """Whether any thread waits for the kernels, which another process compiles."""
    frames = (frame for top in sys._current_frames().values() for frame, _ in traceback.walk_stack(top))
    return any(frame.f_globals is vars(cache) for frame in frames)


class Manager:
    """Uses the window as a person would, and answers its dialogs."""

    def __init__(self, qtbot, folder, monkeypatch):
        self.qtbot, self.folder = qtbot, folder
        self.asked, self.agrees, self.chosen = [], True, []
        monkeypatch.setattr(dialogs, "confirm", self._confirm)
        monkeypatch.setattr(
            QFileDialog, "getOpenFileNames", lambda *_: ([str(each) for each in self.chosen], "")
        )
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(self.chosen[0]), ""))
        self.start()

    def _confirm(self, parent, heading, *_):
        self.asked.append(heading)
        return self.agrees

    def start(self):
        theme.install()
        self.window = MainWindow()
        self.session, self.page = self.window.session, self.window.plan_page
        self.table = self.page.table
        self.session.clock = lambda: MONDAY
        self.session.follow_clock()
        self.window.showNormal()
        self.activate()

    def activate(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    def stop(self):
        self.agrees = True
        self.window.close()
        self.until(lambda: self.session.jobs.wait(0.05))
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def until(self, condition):
        start = time.monotonic()
        deadline = start + PATIENCE
        while not condition():
            if is_compiling():
                deadline = min(time.monotonic() + PATIENCE, start + COMPILING)
            assert time.monotonic() < deadline, f"Gave up, with {len(self.session.jobs.running)} jobs running."
            self.qtbot.wait(5)

    def settle(self):
        self.session.when_settled(lambda: None)
        self.until(lambda: not self.session.jobs.running)
        self.qtbot.wait(5)

    def click(self, widget):
        assert widget.isVisible() and widget.isEnabled()
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)

    def press(self, keys):
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(keys))

    def open(self, text=PRODUCTS, name="shop.csv", tab="Inputs"):
        """Open a file, and leave unanswered what it does not say."""
        self.chosen = [self.folder / name if text is None else self.write(text, name)]
        self.page.detail.open_tab(tab)
        self.press("Ctrl+O")
        self.settle()
        self.skip_first_questions()

    def skip_first_questions(self):
        if (preview := self.dialog(ImportDialog)) and preview.go_button.isEnabled():
            preview.accept()
            self.settle()
            self.activate()
        if questions := self.dialog(QuestionsDialog):
            questions.reject()
            self.settle()
            self.activate()

    def write(self, text, name="shop.csv", day=MONDAY, hour=7):
        """A file that was exported at this hour."""
        path, moment = self.folder / name, datetime(day.year, day.month, day.day, hour).timestamp()
        path.write_text(text, encoding="utf-8")
        os.utime(path, (moment, moment))
        return path

    def dialog(self, kind):
        return next((each for each in self.window.findChildren(kind) if each.isVisible()), None)

    def export(self, name):
        self.chosen = [self.folder / name]
        self.press("Ctrl+E")
        self.settle()
        return self.chosen[0]

    def click_cell(self, row, key="sku", modifier=Qt.KeyboardModifier.NoModifier, table=None):
        table = table or self.table
        index = table.grid.index(table.rows.index(row), table.grid.position(key))
        table.scrollTo(index)
        table.setFocus()
        self.qtbot.mouseClick(
            table.viewport(), Qt.MouseButton.LeftButton, modifier, table.visualRect(index).center()
        )

    def type_in(self, row, key, text, table=None):
        self.click_cell(row, key, table=table)
        self.press("F2")
        editor = QApplication.focusWidget()
        assert isinstance(editor, QLineEdit)
        editor.clear()
        self.qtbot.keyClicks(editor, text)
        self.qtbot.keyClick(editor, Qt.Key.Key_Return)
        self.qtbot.wait(5)

    def cell(self, sku, key):
        return self.table.grid.cell(self.table.rows.index(sku), self.table.grid.position(key))

    def column(self, key):
        """Of the rows that are shown, in the store's order."""
        return [self.cell(sku, key).text for sku in self.session.store.products if sku in self.table.rows]

    @property
    def message(self):
        bar = self.window.messages
        return bar.message.text if bar.isVisible() else ""


@pytest.fixture
def manager(qtbot, tmp_path, monkeypatch, no_leaks):
    manager = Manager(qtbot, tmp_path, monkeypatch)
    yield manager
    manager.stop()


@pytest.fixture
def shop(manager):
    """The window, with four products open."""
    manager.open()
    return manager


@pytest.fixture
def held_solver(monkeypatch):
    """An exact solver that answers for one product each time that it is released, and fails for the mug."""
    from omniplanner.planning import workers
    from omniplanner.solvers import api
    from omniplanner.solvers.results import Decision, Method, SolverError

    decide, turns = api.decide, threading.Semaphore(0)

    def held(products, method, coverage, progress):
        if method is Method.HEURISTIC:
            return decide(products, method, coverage, progress)
        while not turns.acquire(timeout=0.01):
            progress.check()
        (product,) = products
        used = Method.LOOKAHEAD if product.sku == "B1" else method
        if product.sku == "A2":
            raise SolverError(ProblemKind("example", "Example", "It did not converge.")())
        return [Decision(used, 100, 0, 1.0)]

    monkeypatch.setattr(api, "decide", held)
    monkeypatch.setattr(api, "warm_up", lambda *_, **__: None)
    monkeypatch.setattr(workers, "_batches", lambda products: ([product] for product in products))
    return turns
