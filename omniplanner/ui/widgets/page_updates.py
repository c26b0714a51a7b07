"""Keeps a page up to date with the session, without work while it is out of sight."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QObject, Signal
from PySide6.QtWidgets import QWidget

from omniplanner.ui.state.session import Session, Tone
from omniplanner.ui.widgets.basic import Soon

Work = Callable[..., Any]


class PageUpdater(QObject):
    """Works out a page's content in a job whenever the store has changed and the page is in sight.

    `prepare` takes what it needs from the session, and returns the work for the job. `show` gets its result.
    With `needs_plan`, that waits until the plan has settled.
    With `stoppable`, the work is given the job's `Progress`.
    With `all_sites`, the content is the same whichever site is shown.
    """

    changed = Signal()  # `current` did

    def __init__(
        self,
        page: QWidget,
        session: Session,
        prepare: Callable[[], Work],
        show: Callable[[Any], None],
        needs_plan: bool = False,
        stoppable: bool = False,
        all_sites: bool = False,
    ) -> None:
        super().__init__(page)
        self.current = False  # what the page shows is what the session holds
        self._page, self._session, self._prepare, self._show = page, session, prepare, show
        self._needs_plan, self._stoppable = needs_plan, stoppable
        self._all_sites = all_sites
        self._soon = Soon(self, self._run)
        page.installEventFilter(self)
        session.opened.connect(self.outdate)
        session.store_changed.connect(self.outdate)
        if needs_plan:
            session.plan_changed.connect(self.outdate)

    def outdate(self) -> None:
        if self._all_sites and self._session.switching and self._session.settled:
            return
        self._session.jobs.cancel(self)
        self._soon.ask()
        if self.current:
            self.current = False
            self.changed.emit()

    def is_ready_for(self, what: str) -> bool:
        """Whether a command may act on `what` the page shows. If not, the manager is told to try again."""
        if not self.current:
            self._session.tell(
                f"The {what} are being worked out again. Check them, then try once more.", Tone.NOTE
            )
        return self.current

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            if self._needs_plan:
                self._session.holdback.reading(self)
            if not self.current:
                self._soon.ask()
        elif event.type() == QEvent.Type.Hide and self._needs_plan:
            self._session.holdback.release(self)
        return False

    def _run(self) -> None:
        session = self._session
        if session.title and self._page.isVisible() and (session.settled or not self._needs_plan):
            work = self._prepare()
            session.jobs.start("", work if self._stoppable else lambda _: work(), self._take, lane=self)

    def _take(self, result: object) -> None:
        self.current = True
        self._show(result)
        self.changed.emit()
