"""The log, and the dialog for an error that nobody expected. The window carries on after it."""

import faulthandler
import logging
import platform
import sys
import threading
import traceback
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import qVersion
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication, QPlainTextEdit

from omniplanner import __version__
from omniplanner.domain.out_of_memory import OUT_OF_MEMORY, is_out_of_memory
from omniplanner.ui.state import folders
from omniplanner.ui.widgets.basic import button
from omniplanner.ui.widgets.dialogs import Dialog

log = logging.getLogger("omniplanner")
_READER = "omniplanner.spreadsheets.reading"


def log_file() -> Path:
    return folders.log_folder() / "omniplanner.log"


def install() -> None:
    """Send unexpected errors to the log and the dialog. A log that cannot be written stops nothing."""
    try:
        log_file().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_file(), maxBytes=500_000, backupCount=2, encoding="utf-8")
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        log.addHandler(handler)
        log.setLevel(logging.INFO)
        # A file of its own, because Windows cannot rotate one that is held open twice.
        faulthandler.enable(log_file().with_name("faults.log").open("a"), all_threads=False)
    except OSError:
        log.addHandler(logging.NullHandler())
    log.info("Started %s", _versions())
    sys.excepthook = report
    threading.excepthook = lambda failure: log.error("Error in a thread\n%s", described(failure.exc_value))


def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    text = described(error.with_traceback(trace))
    log.error("Unexpected error\n%s", text)
    if threading.current_thread() is not threading.main_thread() or CrashDialog.showing is not None:
        return  # a fault in painting repeats, and must not bury the screen in dialogs
    CrashDialog(str(OUT_OF_MEMORY()) if is_out_of_memory(error) else f"{_versions()}\n\n{text}").show()


def described(error: BaseException | None) -> str:
    """Its traceback. One from reading a file lacks its messages, which may quote a customer's details."""
    chain: list[BaseException] = []
    while error is not None and error not in chain:
        chain.append(error)
        error = error.__cause__ or error.__context__
    frames = (frame for each in chain for frame, _ in traceback.walk_tb(each.__traceback__))
    if not any(frame.f_globals.get("__name__", "").startswith(_READER) for frame in frames):
        return "".join(traceback.format_exception(chain[0])) if chain else ""
    return "\n".join(
        f"Traceback:\n{''.join(traceback.format_tb(each.__traceback__))}{type(each).__name__}"
        for each in reversed(chain)
    )


def _versions() -> str:
    return f"omniplanner {__version__}, Python {platform.python_version()}, Qt {qVersion()}, {sys.platform}"


class CrashDialog(Dialog):
    showing: "CrashDialog | None" = None

    def __init__(self, text: str) -> None:
        self.details = QPlainTextEdit(text, readOnly=True)
        self.details.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        super().__init__(
            QApplication.activeWindow(),
            "Something went wrong",
            "The last step could not be finished. Your files and what you typed are safe. "
            "If it happens again, copy this report and send it to whoever looks after omniplanner for you. "
            f"Nothing is sent by itself.\n\nThe report is also in {log_file()}",
            self.details,
        )
        self.copy_button = button("Copy report", self._copy)
        self.buttons.addWidget(self.copy_button)
        self.add_button("Carry on", 0, primary=True)
        self.resize(620, 420)
        CrashDialog.showing = self

    def done(self, result: int) -> None:
        CrashDialog.showing = None
        super().done(result)

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.details.toPlainText())
        self.copy_button.setText("Copied")
