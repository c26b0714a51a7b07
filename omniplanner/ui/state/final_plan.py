"""Runs the last step of `planning.pipeline` beside the window: overrides, supplier minimums and the budget."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from omniplanner.domain.grouping import grouped
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.store import Store
from omniplanner.planning.chain import ChainPlan, PlannedTransfer
from omniplanner.planning.plan import Plan
from omniplanner.ui.state.jobs import Jobs, Lane

if TYPE_CHECKING:
    from omniplanner.planning.pipeline import Pipeline
    from omniplanner.planning.purchasing.final import FinalPlan

_PAUSE_MS = 300  # without new lines, before the plan is finished

_NOT_FINISHED = ProblemKind("plan_not_finished", "The plan could not be finished", "{why}")


class Finishing(QObject):
    """Owns the open store's pipeline and its last final plan. Only the session calls it."""

    ended = Signal(bool)  # whether the plan could be finished

    def __init__(
        self, parent: QObject, jobs: Jobs, inputs: Callable[[], tuple[dict[str, Plan], Store] | None]
    ) -> None:
        """`inputs` gives each site's own plan and the whole store, or None while that is itself out of date."""
        super().__init__(parent)
        self._jobs, self._inputs = jobs, inputs
        self.chain = ChainPlan({})  # also for a single shop; without sites while there is no plan
        self.problems: list[Problem] = []  # those that are no one site’s
        self.transfers_by_sku: dict[str, list[PlannedTransfer]] = {}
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

    def reset(self) -> None:
        self._jobs.cancel(Lane.FINISH)
        self._pause.stop()
        self.chain, self.problems, self.transfers_by_sku, self._pipeline = ChainPlan({}), [], {}, None

    def ask(self) -> None:
        """The lines or the store changed."""
        self._jobs.cancel(Lane.FINISH)
        self._pause.start()

    def run(self) -> None:
        self._pause.stop()
        if not (inputs := self._inputs()):
            return
        own, store = inputs
        start = partial(
            self._jobs.start, "Finishing the plan", failed=self._fail, lane=Lane.FINISH, cancellable=False
        )
        if store.is_chain:
            start(partial(self.pipeline.finish_chain, own, store), self._take_chain)
        else:
            name = store.site.name
            start(partial(self.pipeline.finish, own[name], store), partial(self._take, name))

    def _take(self, site: str, final: "FinalPlan") -> None:
        self.chain, self.problems, self.transfers_by_sku = ChainPlan({site: final}), [], {}
        self.ended.emit(True)

    def _take_chain(self, chain: ChainPlan) -> None:
        at_sites = {problem for final in chain.sites.values() for problem in final.plan.problems}
        self.chain, self.problems = chain, [each for each in chain.problems if each not in at_sites]
        self.transfers_by_sku = grouped((each.sku, each) for each in chain.transfers if each.quantity)
        self.ended.emit(True)

    def _fail(self, message: str) -> None:
        self.chain, self.transfers_by_sku = ChainPlan({}), {}
        self.problems = [Problem(Severity.ERROR, _NOT_FINISHED(why=message))]
        self.ended.emit(False)
