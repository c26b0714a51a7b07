"""Where the standalone program starts."""

import os
import sys
from pathlib import Path

from omniplanner.cli import main

# A windowed Windows program has no standard streams, and printing to None fails.
for name in ("stdout", "stderr"):
    if getattr(sys, name) is None:
        setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115

# This process has read its library path by now. A spreadsheet or PDF viewer that it opens must not inherit it.
if sys.platform == "linux":
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"  # so that another frozen program sets its own
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
        os.environ["LD_LIBRARY_PATH"] = original

# Only under Wine, whose ntdll alone has this function: it lacks the theme service, and Qt crashes on asking.
if sys.platform == "win32":
    import ctypes

    if hasattr(ctypes.windll.ntdll, "wine_get_version"):
        from PySide6.QtGui import QGuiApplication

        QGuiApplication.setDesktopSettingsAware(False)

sys.exit(main())
