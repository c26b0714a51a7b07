"""Writes every change of the open store to its file."""

from contextlib import closing, suppress
from datetime import date
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication

from omniplanner.domain.problems import UserError
from omniplanner.domain.store import Store
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session

if TYPE_CHECKING:
    from omniplanner.workspace.storage import StoreFile

_RETRY_MS = 10_000


class _Autosaver:
    """Any thread may write, and writes the latest store. So an older one never lands on a newer one."""

    def __init__(self, file: "StoreFile") -> None:
        self.file = file
        self.wanted: tuple[Store, int] = file.store, file.last_serial
        self._turn = Lock()
        self._closed = False

    def write(self, back_up_on: date | None = None) -> None:
        with self._turn:
            if not self._closed:
                self.file.save(*self.wanted)
                if back_up_on:
                    self.file.back_up(back_up_on)

    def close(self) -> None:
        with self._turn:
            self._closed = True
            self.file.close()


class Saver(QObject):
    """Saves the open store after each change, in a job, and keeps its file locked meanwhile.

    `CurrentStore` owns it. `path` is the file, `failure` says why the last save failed, and `flush` waits.
    """

    changed = Signal()  # `path` or `failure`

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._writer: _Autosaver | None = None
        self._backed_up: date | None = None
        self.failure = ""  # why the last change is not in the file
        self._retry = QTimer(self, singleShot=True, interval=_RETRY_MS)
        self._retry.timeout.connect(self.save)
        session.edited.connect(self.save)
        session.opened.connect(self.release)

    @property
    def path(self) -> Path | None:
        """None while the store is only in memory."""
        return self._writer.file.path if self._writer else None

    def keep_in(self, file: "StoreFile") -> None:
        """From now on, the open store is saved in this file."""
        self.release()
        self._writer, self._backed_up = _Autosaver(file), None
        self._session.last_serial = max(self._session.last_serial, file.last_serial)
        self.changed.emit()
        self.save()

    def save(self) -> None:
        if (writer := self._writer) is None:
            return
        writer.wanted = self._session.whole, self._session.last_serial
        day = None if self._backed_up == date.today() else date.today()

        def done(_: None) -> None:
            self.note("")
            if day:
                self._backed_up = day
                self._session.report("backup", writer.file.problems)

        self._session.jobs.start(
            "", lambda _: writer.write(day), done, failed=self.note, lane=Lane.SAVE, cancellable=False
        )

    def flush(self) -> bool:
        """Wait until every change is in the file, and say whether it is."""
        if self._writer is None:
            return False
        QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            self._writer.write()
            self.note("")
        except UserError as error:
            self.note(str(error))
        finally:
            QApplication.restoreOverrideCursor()
        return not self.failure

    def release(self) -> None:
        """Close the file. Whoever lets the store go has asked about a failure before."""
        writer, self._writer = self._writer, None
        if writer is not None:
            self._session.jobs.cancel(Lane.SAVE)
            with closing(writer), suppress(UserError):
                writer.write()
        self.note("")
        self.changed.emit()

    def note(self, failure: str) -> None:
        if failure:
            self._retry.start()
        if failure != self.failure:
            self.failure = failure
            self.changed.emit()
