"""Refresh: reads the store's files again, as one step that can be undone."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QDialog, QWidget

from omniplanner.domain.problems import UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import KnownLayout, Sources
from omniplanner.domain.store import Store
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session, Tone

if TYPE_CHECKING:
    from omniplanner.spreadsheets.reading import Unsettled
    from omniplanner.workspace.refreshing.from_files import Fetched
    from omniplanner.workspace.refreshing.report import Report


class Refresher(QObject):
    """Runs a refresh in jobs, asks what it leaves unclear, and keeps its report for the banners.

    `Opener` owns it. The rules of refreshing are in `workspace`, where the command line uses them too.
    """

    started = Signal()
    changed = Signal()  # `summary` or `failure`
    files_wanted = Signal()  # the store has none, and the manager agreed to choose some
    review_wanted = Signal()  # today's files can be read in more than one way
    product_chosen = Signal(str)  # in the list of what changed

    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        self._edits = 0
        self._step = 0  # in the undo stack, of the refresh that `report` is about
        self.report: Report | None = None
        self.summary = self.failure = ""
        self.older: Fetched | None = None  # the files that `failure` refuses for their time
        self._session.edited.connect(self._count_edit)
        self._session.undo.indexChanged.connect(self._follow_undo)
        self._session.opened.connect(self._forget)

    def refresh(
        self, sources: Sources | None = None, mappings: Mapping[str, KnownLayout] | None = None
    ) -> None:
        """From `sources`, or else from the newest copies of the store's files. `mappings` are kept with it."""
        session, start = self._session, self._session.whole
        if sources is None and not start.memory.sources:
            text = "This store has no files to refresh from. Open your own spreadsheet or exports first."
            session.tell(text, Tone.NOTE, ("Open…", self.files_wanted.emit))
            return

        def work(progress: Progress) -> "Fetched | tuple[Unsettled, Sources] | None":
            from omniplanner.spreadsheets.reading import Unsettled
            from omniplanner.workspace.refreshing import from_files
            from omniplanner.workspace.source_files import newest_sources

            try:
                return from_files.fetch(start, sources, mappings, progress)
            except Unsettled as error:
                if error.doubt.question:
                    return error, sources or newest_sources(start)
                if sources is None:
                    return None
                raise

        def done(read: "Fetched | tuple[Unsettled, Sources] | None") -> None:
            if isinstance(read, tuple):
                self._ask(*read, mappings)
            elif read:
                self._merge(read)
            else:
                self._fail("Today’s files can be read in more than one way. Choose Files… and say which.")
                self.review_wanted.emit()

        session.follow_clock()
        self.started.emit()
        self._show(None)
        session.jobs.start("Refreshing", work, done, failed=self._fail, lane=Lane.REFRESH)

    def show_changes(self) -> None:
        from omniplanner.ui.files.refresh_report import ChangesDialog

        if self.report is None:
            self._session.tell("There has been no refresh since this store was opened.", Tone.NOTE)
            return
        dialog = ChangesDialog(self._window, self._session, self.report)
        dialog.chosen.connect(self.product_chosen)
        self.changed.connect(dialog.reject)
        dialog.show()

    def ask_about_deliveries(self) -> None:
        """Site by site, and then the other questions."""
        from omniplanner.ui.files.delivery_questions import UnclearDialog

        self._ask_at_sites(lambda shop: shop.site.unclear, UnclearDialog, self.ask_about_repeats)

    def ask_about_repeats(self) -> None:
        """After the questions about deliveries, whose answers may settle these."""
        from omniplanner.ui.files.repeat_questions import RepeatsDialog
        from omniplanner.workspace import order_questions

        self._ask_at_sites(order_questions.possible_repeats, RepeatsDialog, self.ask_about_unlisted)

    def ask_about_unlisted(self) -> None:
        from omniplanner.ui.files.repeat_questions import UnlistedDialog
        from omniplanner.workspace import order_questions

        self._ask_at_sites(order_questions.unlisted_orders, UnlistedDialog, lambda: None)

    def _ask_at_sites(
        self,
        questions: Callable[[Store], object],
        make: Callable[[QWidget, Session], QDialog],
        then: Callable[[], object],
        asked: tuple[str, ...] = (),
    ) -> None:
        """Show each site that has such questions, with its dialog. Later ends the round."""
        for name, site in self._session.sites.items():
            if name not in asked and questions(site.store):
                self._session.show_site(name)
                dialog = make(self._window, self._session)
                dialog.accepted.connect(partial(self._ask_at_sites, questions, make, then, (*asked, name)))
                self.changed.connect(dialog.reject)
                dialog.open()
                return
        then()

    def use_older(self) -> None:
        """Refresh from the files that were refused as older, because the manager knows that they are not."""
        if read := self.older:
            self._show(None)
            self._merge(read, as_newest=True)

    def _ask(self, error: "Unsettled", sources: Sources, mappings: Mapping[str, KnownLayout] | None) -> None:
        from omniplanner.ui.files.contents_question import ContentsDialog

        dialog = ContentsDialog(self._window, error, sources, lambda answered: self.refresh(answered, mappings))
        unanswered = f"Nothing was refreshed, because a question about {error.path.name} is not answered."
        dialog.rejected.connect(lambda: self._fail(unanswered))
        self.changed.connect(dialog.deleteLater)
        dialog.open()

    def _merge(self, read: "Fetched", as_newest: bool = False) -> None:
        """Into the store as it is now, and once more if that is edited meanwhile."""
        from omniplanner.spreadsheets.reading import Unsettled

        store, today, edits = self._session.whole, self._session.today, self._edits

        def work(_: Progress) -> "tuple[Store, Report] | UserError":
            from omniplanner.workspace.refreshing import file_times, from_files

            try:
                return from_files.refreshed(store, read, today, as_newest)
            except (file_times.OlderFigures, Unsettled) as refusal:
                return refusal

        def done(result: "tuple[Store, Report] | UserError") -> None:
            if isinstance(result, Unsettled):
                self._ask(result, read.sources, read.mappings)
            elif isinstance(result, UserError):
                self._show(None, failure=str(result), older=read)
            elif edits == self._edits:
                self._adopt(*result)
            else:
                self._merge(read, as_newest)

        self._session.jobs.start("Refreshing", work, done, failed=self._fail, lane=Lane.REFRESH)

    def _adopt(self, store: Store, report: "Report") -> None:
        from omniplanner.ui.files.refresh_report import summary

        grown = store.is_chain and not self._session.whole.is_chain
        self._session.change_whole(store, "refresh")
        self._step = self._session.undo.index()
        self._show(report, summary(store, report))
        if grown:
            self._ask_about_sites()
        else:
            self.ask_about_deliveries()

    def _ask_about_sites(self) -> None:
        from omniplanner.ui.files.site_questions import SitesDialog

        dialog = SitesDialog(self._window, self._session.whole)
        dialog.accepted.connect(lambda: self._session.change_whole(dialog.store, "change to the sites"))
        dialog.finished.connect(lambda: self.ask_about_deliveries())
        dialog.open()

    def _show(
        self, report: "Report | None", summary: str = "", failure: str = "", older: "Fetched | None" = None
    ) -> None:
        self.report, self.summary, self.failure, self.older = report, summary, failure, older
        self.changed.emit()

    def _fail(self, message: str) -> None:
        self._show(None, failure=message)

    def _count_edit(self) -> None:
        self._edits += 1

    def _follow_undo(self, step: int) -> None:
        if self.report and step < self._step:
            self._show(None)

    def _forget(self) -> None:
        for lane in (Lane.REFRESH, Lane.SAVE_AS):
            self._session.jobs.cancel(lane)
        self._show(None)
