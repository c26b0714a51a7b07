"""Work that runs beside the window. Worker threads never touch Qt: they leave calls in a queue."""

import sys
import time
from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from queue import SimpleQueue
from threading import Thread
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from omniplanner.domain.out_of_memory import OUT_OF_MEMORY, is_out_of_memory
from omniplanner.domain.problems import UserError
from omniplanner.domain.progress import Cancelled, Progress
from omniplanner.solvers.results import SolverError
from omniplanner.ui.state.pacing import return_freed_memory

T = TypeVar("T")

_POLL_MS = 20
_SLICE = 0.03  # seconds of queued calls between two repaints


class Lane(Enum):
    """A kind of work of which only the newest job counts: starting one cancels the one before."""

    OPEN = auto()
    PREVIEW = auto()
    REFRESH = auto()
    SAVE = auto()
    SAVE_AS = auto()
    EDIT = auto()
    REPLAN = auto()
    OPTIMISE = auto()
    FINISH = auto()
    RISKS = auto()
    AGENDA = auto()
    OVERRIDE_COSTS = auto()
    PRODUCT_TAB = auto()
    WHY = auto()
    SALES = auto()
    WHAT_IF = auto()
    BACKTEST = auto()
    DEFAULTS = auto()
    WEB_SHOP_PLACES = auto()


AnyLane = Lane | QObject  # an object of which there are several is a lane of its own


class Job(Progress):
    """The `Progress` that a piece of work is given, and the handle that its starter keeps."""

    def __init__(
        self, title: str, cancellable: bool, calls: "SimpleQueue[tuple[Job, Callable[[], object]]]"
    ) -> None:
        super().__init__(self._note)
        self.title = title
        self.cancellable = cancellable
        self.status = ("", 0, 0)  # stage, done, total
        self.over = False
        self.writes = False
        self._calls = calls

    @property
    def running(self) -> bool:
        return not (self.over or self.cancelled)

    def post(self, call: Callable[..., object], *arguments: object) -> None:
        """From any thread: have the window's thread make this call, unless the job is cancelled first."""
        self._calls.put((self, partial(call, *arguments)))

    def _note(self, stage: str, done: int, total: int) -> None:
        self.status = (stage, done, total)


class Jobs(QObject):
    """Runs all of the window's background work, each job in a thread, and hands the results to Qt's thread.

    The session owns the only one. Pages start jobs with `start`, and the status bar shows those with a title.
    """

    changed = Signal()  # a job started or ended
    ticked = Signal()  # many times a second while any job runs
    refused = Signal(str)  # the message of a `UserError` that no `failed` took

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        return_freed_memory()
        self._calls: SimpleQueue[tuple[Job, Callable[[], object]]] = SimpleQueue()
        self._jobs: list[Job] = []
        self._threads: list[Thread] = []
        self._lanes: dict[AnyLane, tuple[Job, Thread]] = {}
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    @property
    def running(self) -> list[Job]:
        return [job for job in self._jobs if job.running]

    def start(
        self,
        title: str,
        work: Callable[[Job], T],
        done: Callable[[T], object] | None = None,
        *,
        failed: Callable[[str], object] | None = None,
        lane: AnyLane | None = None,
        cancellable: bool = True,
        writes: bool = False,
    ) -> Job:
        """Run `work` in a thread, then `done` with its result in the window's thread.

        A job with a title shows in the status bar. A new job in a `lane` cancels the one before, and waits for
        it to stop. Nothing is heard of a job once it is cancelled, so Cancel acts at once even if the work is
        slow to notice. `failed` gets the words for any error; an unexpected one also opens the crash dialog.
        While a job `writes` a file or prints, the window asks before it closes.
        """
        job = Job(title, cancellable, self._calls)
        job.writes = writes
        before = None
        if lane is not None and lane in self._lanes:
            earlier, before = self._lanes[lane]
            earlier.cancel()

        def run() -> None:
            try:
                if before is not None:
                    before.join()
                job.check()
                job.post(self._end, job, done, work(job))
            except Cancelled:
                job.cancel()
            except BaseException as error:  # a panic in a Rust library is not an Exception
                job.post(self._fail, job, failed, error)

        thread = Thread(target=run, name=f"job {lane.name if isinstance(lane, Lane) else title}", daemon=True)
        if lane is not None:
            self._lanes[lane] = job, thread
        self._jobs.append(job)
        self._threads = [*(each for each in self._threads if each.is_alive()), thread]
        thread.start()
        self._timer.start()
        self.changed.emit()
        return job

    def cancel(self, lane: AnyLane) -> None:
        if lane in self._lanes:
            self._lanes[lane][0].cancel()

    def busy(self, lane: AnyLane) -> bool:
        return lane in self._lanes and self._lanes[lane][0].running

    def cancel_all(self) -> None:
        for job in self._jobs:
            job.cancel()

    def wait(self, seconds: float) -> bool:
        """Wait for the threads to end, and say whether they all did."""
        deadline = time.monotonic() + seconds
        for thread in self._threads:
            thread.join(max(0.0, deadline - time.monotonic()))
        return not any(thread.is_alive() for thread in self._threads)

    def _poll(self) -> None:
        deadline = time.monotonic() + _SLICE
        while not self._calls.empty() and time.monotonic() < deadline:
            job, call = self._calls.get()
            if not job.cancelled:
                call()
        running = self.running
        if len(running) != len(self._jobs):
            self._jobs = running
            self.changed.emit()
        self.ticked.emit()
        if not self._jobs and self._calls.empty():
            self._timer.stop()

    def _end(self, job: Job, done: Callable[[Any], object] | None, result: object) -> None:
        job.over = True
        if done is not None:
            done(result)

    def _fail(self, job: Job, failed: Callable[[str], object] | None, error: BaseException) -> None:
        job.over = True
        if not isinstance(error, UserError) and is_out_of_memory(error):
            error = UserError(OUT_OF_MEMORY())
        if isinstance(error, UserError | SolverError):
            place = error.problem.place if isinstance(error, UserError) else ""
            (failed or self.refused.emit)(f"{place}: {error}" if place not in str(error) else str(error))
            return
        if failed is not None:
            failed("This could not be finished, because of an unexpected error.")
        sys.excepthook(type(error), error, error.__traceback__)
