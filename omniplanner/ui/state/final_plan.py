"""Runs the last step of `planning.pipeline` beside the window: overrides, supplier minimums and the budget."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.store import Store
from omniplanner.planning.plan import Line, Plan
from omniplanner.ui.state.jobs import Jobs, Lane

if TYPE_CHECKING:
    from omniplanner.planning.pipeline import Pipeline
    from omniplanner.planning.purchasing.final import FinalPlan

_PAUSE_MS = 300  # without new lines, before the plan is finished

_NOT_FINISHED = ProblemKind("plan_not_finished", "The plan could not be finished", "{why}")


class Finishing(QObject):
    """Owns the open store's pipeline and its last final plan. Only the session calls it."""

    ended = Signal(bool)  # whether the plan could be finished

    def __init__(self, parent: QObject, jobs: Jobs, inputs: Callable[[], tuple[Plan, Store] | None]) -> None:
        """`inputs` gives the products' own plan, or None while that is itself out of date."""
        super().__init__(parent)
        self._jobs, self._inputs = jobs, inputs
        self.final: FinalPlan | None = None
        self.problems: list[Problem] = []
        self._pipeline: Pipeline | None = None
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self.run)

    @property
    def pipeline(self) -> "Pipeline":
        from omniplanner.planning.pipeline import Pipeline  # the first screen does not wait for the solvers

        self._pipeline = self._pipeline or Pipeline()
        return self._pipeline

    @property
    def pending(self) -> bool:
        return self._pause.isActive() or self._jobs.busy(Lane.FINISH)

    def over(self, own: dict[str, Line]) -> Mapping[str, Line]:
        """The lines to show, given the products' own lines as they are now."""
        return self.final.over(own) if self.final else own

    def reset(self) -> None:
        self._jobs.cancel(Lane.FINISH)
        self._pause.stop()
        self.final, self.problems, self._pipeline = None, [], None

    def ask(self) -> None:
        """The lines or the store changed."""
        self._jobs.cancel(Lane.FINISH)
        self._pause.start()

    def run(self) -> None:
        self._pause.stop()
        if inputs := self._inputs():
            work = partial(self.pipeline.finish, *inputs)
            self._jobs.start(
                "Finishing the plan", work, self._take, failed=self._fail, lane=Lane.FINISH, cancellable=False
            )

    def _take(self, final: "FinalPlan") -> None:
        self.final, self.problems = final, final.plan.problems
        self.ended.emit(True)

    def _fail(self, message: str) -> None:
        self.final, self.problems = None, [Problem(Severity.ERROR, _NOT_FINISHED(why=message))]
        self.ended.emit(False)
