"""Where the parts of the window are plugged into it."""

from typing import TYPE_CHECKING

from omniplanner.ui import product_panel
from omniplanner.ui.shell import install_insight, install_keeping, install_ordering

if TYPE_CHECKING:
    from omniplanner.ui.shell.window import MainWindow


def install(window: "MainWindow") -> None:
    """Each `install` runs before the first screen, so it registers factories and imports nothing heavy."""
    product_panel.install(window)
    install_ordering.install(window)
    install_insight.install(window)
    install_keeping.install(window)
