"""The plan's last step in the window: overrides, supplier minimums and the budget."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.plan import Plan
from omniplanner.ui.state.jobs import Job
from omniplanner.ui.state.session import Session

if TYPE_CHECKING:
    from omniplanner.planning.purchasing.final import FinalPlan
    from omniplanner.planning.purchasing.valuing import ValueCache


class Finisher(QObject):
    """Runs the step for one session, and holds what the session has no place for."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.final: FinalPlan | None = None
        self._cache: ValueCache | None = None
        session.finishing.step = self._step
        session.finishing.ended.connect(self._drop_if_failed)
        session.opened.connect(self._forget)

    @property
    def cache(self) -> "ValueCache":
        from omniplanner.planning.purchasing.valuing import ValueCache

        if self._cache is None:
            self._cache = ValueCache()
        return self._cache

    def _step(self, own: Plan, store: Store, job: Progress) -> Plan:
        from omniplanner.planning.purchasing.final import finalise

        assert isinstance(job, Job)
        final = finalise(own, store, store.budget, cache=self.cache, progress=job)
        job.post(setattr, self, "final", final)
        return final.plan

    def _drop_if_failed(self, succeeded: bool) -> None:
        if not succeeded:
            self.final = None

    def _forget(self) -> None:
        self.final = self._cache = None


def _finisher(session: Session) -> Finisher:
    found = session.findChild(Finisher)
    assert found is not None
    return found


def final_of(session: Session) -> "FinalPlan | None":
    """The last finished plan, or None before the first and after a failure. Current while `session.settled`."""
    return _finisher(session).final


def cache_of(session: Session) -> "ValueCache":
    """The open store's values. Take it in the window's thread; a job may then use it."""
    return _finisher(session).cache
