"""Keeps the interpreter from stalling the window, and from hoarding memory, while threads work."""

import ctypes
import gc
import sys
import time

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QApplication

# Qt asks for the interpreter's lock at each call into Python, and waits this long whenever a worker has it.
_SWITCH_SECONDS = 0.001 if sys.platform == "win32" else 0.0005  # Windows waits in whole milliseconds
_YOUNG_MS = 200
_FULL_SECONDS = 300
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from glibc's malloc.h


def return_freed_memory() -> None:
    """Have large arrays go back to the system when they are freed, as they do on Windows and macOS.

    Left to itself, glibc raises these limits until the heap of each thread keeps up to 64 MiB that is free.
    """
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, 2 << 20)
        mallopt(_M_TRIM_THRESHOLD, 4 << 20)


class Pacing(QTimer):
    """Collects garbage in the window's thread only.

    Left to itself the collector runs in whichever thread allocates. There it may destroy a widget, which
    crashes Qt, and its full passes over a large store stop the window for tenths of a second.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=_YOUNG_MS)
        self._switch = sys.getswitchinterval()
        self._last_full = time.monotonic()
        sys.setswitchinterval(_SWITCH_SECONDS)
        gc.disable()
        self.timeout.connect(self._collect)
        self.start()

    def restore(self) -> None:
        self.stop()
        sys.setswitchinterval(self._switch)
        gc.enable()

    def _collect(self) -> None:
        unwatched = QApplication.applicationState() != Qt.ApplicationState.ApplicationActive
        if time.monotonic() - self._last_full > _FULL_SECONDS * (1 if unwatched else 6):
            self._last_full = time.monotonic()
            gc.collect()
        elif gc.get_count()[0] > gc.get_threshold()[0]:
            gc.collect(1)
