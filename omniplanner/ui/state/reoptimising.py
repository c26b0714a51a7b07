"""Keeps optimised products optimised when an order is placed, received, moved or cancelled.

That changes what is on its way, so their lines lapse. Without this, placing the morning's orders would turn
the move list back into the heuristic's.
"""

from PySide6.QtCore import QObject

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
        self._store, self._today = self._session.store, self._session.today
        self._wanted: set[str] = set()
        self._running: list[str] = []

    def _follow_store(self) -> None:
        """The lines are still those from before the change."""
        session, old, new = self._session, self._store, self._session.store
        if (session.today, new.counted_at) != (self._today, old.counted_at):
            self.forget()
        elif (new.orders, new.ordered_on) != (old.orders, old.ordered_on):
            optimised = (sku for sku, line in session.own_lines.items() if line.optimised)
            self._wanted.update(optimised, self._running)
        self._store = new

    def _renew(self) -> None:
        """After any run that is under way, which a new one would cancel."""
        session = self._session
        if session.stale or session.jobs.busy(Lane.OPTIMISE):
            return
        wanted, self._wanted, lines = self._wanted, set(), session.own_lines
        self._running = sorted(sku for sku in wanted if sku in lines and not lines[sku].optimised)
        optimise_actions.resume(session, self._running)
