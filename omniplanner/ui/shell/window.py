"""The main window: the frame around the first screen and the pages."""

from pathlib import Path

from PySide6.QtCore import QMimeData, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDragLeaveEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QWidget

from omniplanner.ui.files.export import Exporter
from omniplanner.ui.files.open_store import Opener
from omniplanner.ui.files.reopen_optimised import OptimisedToday
from omniplanner.ui.pages import Page
from omniplanner.ui.pages.plan.page import PlanPage
from omniplanner.ui.shell.menus import Menus
from omniplanner.ui.shell.navigation import Pages
from omniplanner.ui.shell.notices import Notices
from omniplanner.ui.shell.status_bar import Activity
from omniplanner.ui.shell.welcome import Welcome
from omniplanner.ui.state import preferences
from omniplanner.ui.state.optimising import Reoptimiser
from omniplanner.ui.state.session import Session
from omniplanner.ui.state.undo_warning import UndoneOrders
from omniplanner.ui.widgets import dialogs
from omniplanner.ui.widgets.basic import ShortLabel, stack
from omniplanner.ui.widgets.grid_view import finish_typing
from omniplanner.ui.widgets.message_bar import MessageBar


class MainWindow(QMainWindow):
    """Makes the session, hands it to the pages and to what handles files, and connects their signals.

    It shows the first screen until a store is open, and the pages from then on. Nothing outside `shell`
    knows this class.
    """

    def __init__(self) -> None:
        super().__init__()
        session = self.session = Session(self)
        self.opener = Opener(self, session)
        self.exporter = Exporter(self, session)
        self.welcome = Welcome(self.opener, self.exporter)
        self.plan_page = PlanPage(session, self.opener, self.exporter)
        self.notices = Notices(session, self.opener)
        self.pages = Pages(self._build_page, self.notices)
        self.status = ShortLabel(kind="small")
        self.activity = Activity(session.jobs)
        self.menus = Menus(
            self, session, self.opener, self.exporter, self.pages, self.plan_page, self.activity.cancel_action
        )
        self._screens = stack(self.welcome, self.pages)
        self._lay_out()
        self.messages = MessageBar(self, self.plan_page.problems)
        UndoneOrders(session)
        self._optimised_today = OptimisedToday(session, self.opener.saver)
        self._reoptimiser = Reoptimiser(session)
        self._connect()
        self._show_store()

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
        if not (self._may_stop_writing() and self.opener.current.may_leave()):
            event.ignore()
            return
        preferences.remember_bytes("geometry", self.saveGeometry())
        self.plan_page.remember()
        self._optimised_today.note()
        self._reoptimiser.forget()
        self.session.close()
        self.session.jobs.cancel_all()

    def _build_page(self, page: Page) -> QWidget:
        """The imports are late, because the first screen does without the writers, plots and solvers."""
        session, opener, plan = self.session, self.opener, self.plan_page
        match page:
            case Page.PLAN:
                return plan
            case Page.ORDERS:
                from omniplanner.ui.pages.orders.page import OrdersPage

                return OrdersPage(session, plan.overrides, opener.saver, plan.show_problems)
            case Page.FLOOR:
                from omniplanner.ui.pages.floor.page import FloorPage

                return FloorPage(session, opener.refresher)
            case Page.STORE:
                from omniplanner.ui.pages.store.page import StorePage

                return StorePage(session)
            case Page.TRACK_RECORD:
                from omniplanner.ui.pages.track_record.page import TrackRecord

                return TrackRecord(session, opener.add_files)

    def _connect(self) -> None:
        session, opener, plan = self.session, self.opener, self.plan_page
        session.message.connect(self.messages.present)
        # A change that is taken answers the complaint about the one before.
        session.undo.indexChanged.connect(self.messages.dismiss_error)
        session.opened.connect(self._show_store)
        for signal in (session.undo.cleanChanged, session.renamed, opener.saver.changed):
            signal.connect(self._show_title)
        opener.refresher.started.connect(self.messages.dismiss)
        opener.refresher.product_chosen.connect(plan.show_product)
        plan.wanted.connect(lambda: self.pages.go_to(Page.PLAN))
        plan.tab_wanted.connect(self.pages.go_to)
        self._reoptimiser.cancelled.connect(lambda: plan.offer_optimising(cancelled=True))
        plan.status_changed.connect(self.status.setText)

    def _may_stop_writing(self) -> bool:
        text = "If you close now, it will not be saved."
        writing = any(job.writes for job in self.session.jobs.running)
        return not writing or dialogs.confirm(self, "A file is still being written", text, "Close anyway")

    def _lay_out(self) -> None:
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
        self.pages.go_to(Page.PLAN)
        self._screens.setCurrentWidget(self.pages if is_open else self.welcome)
        (self.plan_page.table if is_open else self.welcome.open_button).setFocus()
        self._show_title()

    def _show_title(self) -> None:
        title = self.session.title.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{title}[*] – omniplanner" if title else "omniplanner[*]")
        self.setWindowModified(self.opener.current.unsaved)


def _files(dragged: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in dragged.urls() if url.isLocalFile()]
