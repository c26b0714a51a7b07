"""Commands for menus and buttons."""

from collections.abc import Callable

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence

from omniplanner.ui.widgets.grid_view import finish_typing

Keys = str | QKeySequence.StandardKey


def action(owner: QObject, text: str, call: Callable[[], object], keys: Keys = "") -> QAction:
    """A command that first takes what is being typed in a grid. Its keys work once it is in a menu."""
    result = QAction(text, owner)
    result.setShortcut(QKeySequence(keys))
    result.triggered.connect(lambda: finish_typing())
    result.triggered.connect(lambda: call())
    return result
