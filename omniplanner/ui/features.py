"""Where the parts of the window are plugged into it."""

from typing import TYPE_CHECKING

from omniplanner.ui import detail, insight, keeping, ordering

if TYPE_CHECKING:
    from omniplanner.ui.window import MainWindow


def install(window: "MainWindow") -> None:
    """Each `install` runs before the first screen, so it registers factories and imports nothing heavy."""
    detail.install(window)
    ordering.install(window)
    insight.install(window)
    keeping.install(window)
