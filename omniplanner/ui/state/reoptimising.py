"""Optimises again, in the background, the products that `planning.replanning.Renewals` names."""

from PySide6.QtCore import QObject

from omniplanner.planning.replanning import Renewals
from omniplanner.ui.state import optimise_actions
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session


class Reoptimiser(QObject):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.forget()
        session.opened.connect(self.forget)
        session.store_changed.connect(self._follow_store)
        session.replanned.connect(self._renew)
        session.jobs.changed.connect(self._renew)

    def forget(self) -> None:
        self._renewals = Renewals(self._session.store, self._session.today)

    def _follow_store(self) -> None:
        self._renewals.follow(self._session.store, self._session.today, self._session.own_lines)

    def _renew(self) -> None:
        """After any run that is under way, which a new one would cancel."""
        session = self._session
        if not (session.stale or session.jobs.busy(Lane.OPTIMISE)):
            optimise_actions.resume(session, self._renewals.start(session.own_lines))
