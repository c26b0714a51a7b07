"""The place for a last step that sees the whole plan and may change lines, as a budget does."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QObject, QTimer, Signal

from omniplanner.domain.problems import Problem, Severity
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.plan import Line, Plan
from omniplanner.ui.state.jobs import Jobs, Lane

_PAUSE_MS = 300  # without new lines, before the step runs

Changes = dict[str, tuple[Line, Line]]  # by SKU: a product's own line, and the one that takes its place


class Finishing(QObject):
    ended = Signal(bool)  # whether the step succeeded

    def __init__(self, parent: QObject, jobs: Jobs, inputs: Callable[[], tuple[Plan, Store] | None]) -> None:
        """`inputs` gives the products' own plan, or None while that is itself out of date."""
        super().__init__(parent)
        self._jobs, self._inputs = jobs, inputs
        # Runs in a thread. It gets a plan without problems, and returns one with its own.
        self.step: Callable[[Plan, Store, Progress], Plan] | None = None
        self.problems: list[Problem] = []
        self._changes: Changes = {}
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self.run)

    @property
    def pending(self) -> bool:
        return self._pause.isActive() or self._jobs.busy(Lane.FINISH)

    def over(self, own: dict[str, Line]) -> Mapping[str, Line]:
        """The lines to show. A change lapses with the line that it was made from."""
        changed = {sku: new for sku, (old, new) in self._changes.items() if own.get(sku) is old}
        return own | changed if changed else own

    def reset(self) -> None:
        self._jobs.cancel(Lane.FINISH)
        self._pause.stop()
        self._changes, self.problems = {}, []

    def ask(self) -> None:
        """The lines or the store changed."""
        if self.step is not None:
            self._jobs.cancel(Lane.FINISH)
            self._pause.start()

    def run(self) -> None:
        self._pause.stop()
        step = self.step
        if step is None or (inputs := self._inputs()) is None:
            return
        own, store = inputs

        def work(progress: Progress) -> tuple[Changes, list[Problem]]:
            final = step(own, store, progress)
            lines = own.lines
            return {
                sku: (lines[sku], new) for sku, new in final.lines.items() if new is not lines[sku]
            }, final.problems

        self._jobs.start(
            "Finishing the plan", work, self._take, failed=self._fail, lane=Lane.FINISH, cancellable=False
        )

    def _take(self, result: tuple[Changes, list[Problem]]) -> None:
        self._changes, self.problems = result
        self.ended.emit(True)

    def _fail(self, message: str) -> None:
        self._changes, self.problems = {}, [Problem(Severity.ERROR, message)]
        self.ended.emit(False)
