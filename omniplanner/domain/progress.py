"""How long work reports its progress and learns that it was cancelled."""

from collections.abc import Callable
from threading import Lock
from weakref import WeakSet

PREPARING = "Preparing the optimiser (only this once)"  # the stage in which kernels are compiled, in per cent


class Cancelled(Exception):
    """Raised inside long work once its `Progress` is cancelled."""


class Progress:
    """Shared by a job and whoever waits for it. Safe to use from any thread."""

    def __init__(self, listener: Callable[[str, int, int], None] | None = None) -> None:
        self._listener = listener
        self._branches: WeakSet[Progress] = WeakSet()
        self._lock = Lock()
        self.flag = bytearray(1)  # 1 once cancelled; a plain byte, so that compiled code can watch it

    def cancel(self) -> None:
        with self._lock:
            self.flag[0] = 1
            for branch in self._branches:
                branch.cancel()

    def branch(self, listener: Callable[[str, int, int], None] | None = None) -> "Progress":
        """A `Progress` with its own listener that is cancelled with this one, or alone."""
        branch = Progress(listener)
        with self._lock:
            branch.flag[0] = self.flag[0]
            self._branches.add(branch)
        return branch

    @property
    def cancelled(self) -> bool:
        return bool(self.flag[0])

    def check(self) -> None:
        """Stop here if the job was cancelled. Long work calls this several times a second."""
        if self.flag[0]:
            raise Cancelled

    def report(self, stage: str, done: int = 0, total: int = 0) -> None:
        """Tell the listener how far `stage` is. A total of 0 means that it is not known."""
        self.check()
        if self._listener is not None:
            self._listener(stage, done, total)
