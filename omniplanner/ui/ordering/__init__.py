"""Acting on the plan: overrides, orders, deliveries, the floor, and the store's own data. Private."""

from typing import TYPE_CHECKING

from omniplanner.ui.ordering.final import Finisher, cache_of, final_of

if TYPE_CHECKING:
    from omniplanner.ui.window import MainWindow

__all__ = ["cache_of", "final_of", "install"]


def install(window: "MainWindow") -> None:
    Finisher(window.session)
