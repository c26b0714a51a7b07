"""Starts the window, and ends the process when it closes."""

import atexit
import os
import signal
import sys
import threading
from pathlib import Path

from PySide6.QtCore import QLocale, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from omniplanner import __version__
from omniplanner.spreadsheets.paper import set_system_locale
from omniplanner.ui.shell import crash_report
from omniplanner.ui.shell.window import MainWindow
from omniplanner.ui.state.pacing import Pacing
from omniplanner.ui.widgets import icons
from omniplanner.ui.widgets.theme import theme

_WARM_UP_MS = 400  # after the first screen has been painted
_PATIENCE = 3.0  # seconds for cancelled jobs to tidy up, once the window is gone


def run(files: list[str]) -> int:
    """Show the window until it is closed, and return the exit status."""
    if _has_no_screen():
        print("There is no screen to open the window on. `omniplanner plan` needs none.", file=sys.stderr)
        return 2
    app = QApplication(sys.argv[:1])
    set_system_locale(QLocale.system().name())
    app.setApplicationName("omniplanner")
    app.setApplicationVersion(__version__)
    app.setDesktopFileName("omniplanner")
    app.setWindowIcon(QIcon(icons.logo(64)))
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    crash_report.install()
    theme.install()
    Pacing(app)
    window = MainWindow()
    window.show()
    QTimer.singleShot(0, lambda: window.opener.start([Path(file) for file in files]))
    QTimer.singleShot(_WARM_UP_MS, _get_ready)
    status = app.exec()
    window.session.jobs.cancel_all()
    window.session.jobs.wait(_PATIENCE)
    theme.remove_pictures()
    if threading.active_count() > 1:
        # Loading the kernels cannot be interrupted, and the interpreter would wait for it or crash under it.
        atexit._run_exitfuncs()
        os._exit(status)
    return status


def _has_no_screen() -> bool:
    """Qt would abort the process."""
    return sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    )


def _get_ready() -> None:
    """Use the seconds in which the manager reads the first screen."""
    # In this thread, since it defines Qt classes. Later, it would hold up the first click on a product.
    import omniplanner.ui.widgets.plot  # noqa: F401

    threading.Thread(target=_warm_up, name="warm-up", daemon=True).start()


def _warm_up() -> None:
    """Load or compile the kernels while the manager picks a file. A failure shows again on use."""
    from omniplanner.solvers.api import warm_up

    warm_up()
