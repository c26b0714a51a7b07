"""The main window: the frame around the first screen and the pages."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QMimeData, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDragLeaveEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from omniplanner.ui.files.export import Exporter
from omniplanner.ui.files.open_store import Opener
from omniplanner.ui.pages.plan.page import PlanPage
from omniplanner.ui.shell import features, menus
from omniplanner.ui.shell.navigation import Pages
from omniplanner.ui.shell.status_bar import Activity
from omniplanner.ui.shell.welcome import Welcome
from omniplanner.ui.state import preferences
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import dialogs
from omniplanner.ui.widgets.basic import ShortLabel
from omniplanner.ui.widgets.grid_view import finish_typing
from omniplanner.ui.widgets.message_bar import MessageBar


class MainWindow(QMainWindow):
    built = Signal()  # every feature is installed
    closing = Signal()  # for certain: the last moment to remember or release anything

    def __init__(self) -> None:
        super().__init__()
        self.session = Session(self)
        self.opener = Opener(self)
        self.exporter = Exporter(self, self.session)
        self.menus = {
            name: self.menuBar().addMenu(f"&{name}") for name in ("File", "Edit", "View", "Plan", "Help")
        }
        self._store_actions: list[QAction] = []
        self.status = ShortLabel(kind="small")
        self.activity = Activity(self.session.jobs)
        self.welcome = Welcome(self.opener, self.exporter)
        self.pages = Pages(self.menus["View"])
        self._screens = QStackedWidget()
        self._lay_out()
        self.messages = MessageBar(self)

        menus.start_menus(self)
        self.plan_page = PlanPage(self)
        self.pages.add("Plan", "plan", lambda: self.plan_page)
        features.install(self)
        menus.finish_menus(self)
        self.built.emit()

        self.session.message.connect(self.messages.present)
        # A change that is taken answers the complaint about the one before.
        self.session.undo.indexChanged.connect(self.messages.dismiss_error)
        self.session.opened.connect(self._show_store)
        for signal in (self.session.undo.cleanChanged, self.session.renamed, self.opener.saver.changed):
            signal.connect(self._show_title)
        self._show_store()

    def add_action(
        self,
        menu: str,
        text: str,
        call: Callable[[], object],
        keys: str | QKeySequence.StandardKey = "",
        needs_store: bool = True,
    ) -> QAction:
        """A menu entry. With `needs_store`, it is enabled only while a store is open."""
        action = self.menus[menu].addAction(text)
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(lambda: finish_typing())
        action.triggered.connect(lambda: call())
        if needs_store:
            self._store_actions.append(action)
        return action

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _files(event.mimeData()):
            event.acceptProposedAction()
            self.welcome.highlight(True)

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.welcome.highlight(False)

    def dropEvent(self, event: QDropEvent) -> None:
        self.welcome.highlight(False)
        files = _files(event.mimeData())
        event.acceptProposedAction()
        # Later, because the file manager waits for as long as a question is open inside the drop.
        QTimer.singleShot(0, self, lambda: self.opener.open_files(files))

    def closeEvent(self, event: QCloseEvent) -> None:
        finish_typing()
        if not (self._may_stop_writing() and self.opener.may_leave()):
            event.ignore()
            return
        preferences.remember_bytes("geometry", self.saveGeometry())
        self.closing.emit()
        self.session.close()
        self.session.jobs.cancel_all()

    def _may_stop_writing(self) -> bool:
        text = "If you close now, it will not be saved."
        writing = any(job.writes for job in self.session.jobs.running)
        return not writing or dialogs.confirm(self, "A file is still being written", text, "Close anyway")

    def _lay_out(self) -> None:
        self._screens.addWidget(self.welcome)
        self._screens.addWidget(self.pages)
        self.setCentralWidget(self._screens)
        self.setAcceptDrops(True)
        bar = self.statusBar()
        bar.setSizeGripEnabled(False)
        bar.setFixedHeight(30)
        bar.setContentsMargins(10, 0, 0, 0)
        bar.addPermanentWidget(self.status, 1)
        bar.addPermanentWidget(self.activity)
        if not self.restoreGeometry(preferences.recall_bytes("geometry")):
            room = self.screen().availableGeometry()
            self.resize(min(1440, room.width() - 16), min(880, room.height() - 48))
            if room.width() <= 1440:
                self.setWindowState(Qt.WindowState.WindowMaximized)

    def _show_store(self) -> None:
        is_open = bool(self.session.title)
        self.messages.dismiss()
        self.pages.go_to("Plan")
        self._screens.setCurrentWidget(self.pages if is_open else self.welcome)
        (self.plan_page.table if is_open else self.welcome.open_button).setFocus()
        for action in self._store_actions:
            action.setEnabled(is_open)
        self.plan_page.commands.refresh()
        self._show_title()

    def _show_title(self) -> None:
        title = self.session.title.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{title}[*] – omniplanner" if title else "omniplanner[*]")
        self.setWindowModified(self.opener.unsaved)


def _files(dragged: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in dragged.urls() if url.isLocalFile()]
