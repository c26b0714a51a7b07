"""How long work reports its progress and learns that it was cancelled."""

from collections.abc import Callable
from threading import Event


class Cancelled(Exception):
    """Raised inside long work once its `Progress` is cancelled."""


class Progress:
    """Shared by a job and whoever waits for it. Safe to use from any thread."""

    def __init__(self, listener: Callable[[str, int, int], None] | None = None) -> None:
        self._listener = listener
        self._cancelled = Event()

    def cancel(self) -> None:
        self._cancelled.set()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def check(self) -> None:
        """Stop here if the job was cancelled. Long work calls this several times a second."""
        if self._cancelled.is_set():
            raise Cancelled

    def report(self, stage: str, done: int = 0, total: int = 0) -> None:
        """Tell the listener how far `stage` is. A total of 0 means that it is not known."""
        self.check()
        if self._listener is not None:
            self._listener(stage, done, total)
