"""Asks on which weekdays a store orders, where its files do not say."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from omniplanner.domain.columns import WEEKDAY_NAMES
from omniplanner.domain.layers import Layers
from omniplanner.domain.problems import counted
from omniplanner.domain.store import Store
from omniplanner.ui.dialogs import Dialog
from omniplanner.ui.widgets import button, row


def without_order_days(store: Store) -> int:
    """How many products would fall back on the default."""
    layers = Layers(store)
    return sum(layers.given(sku)[0].keys().isdisjoint(("order_days", "order_every")) for sku in store.products)


def with_order_days(store: Store, days: tuple[int, ...]) -> Store:
    return replace(store, settings=store.settings.with_typed("order_days", days))


class OrderDaysDialog(Dialog):
    """Accepted with at least one day; rejected to leave things as they are."""

    def __init__(self, parent: QWidget, days: tuple[int, ...], lacking: int = 0) -> None:
        self.toggles = [button(name, self._check) for name in WEEKDAY_NAMES]
        why = f"Your file does not say, for {counted(lacking, 'product')}. " if lacking else ""
        super().__init__(
            parent,
            "On which days do you order?",
            f"{why}Each order has to last until the delivery after it, so this decides how much to order. "
            "A product or supplier with Order days of its own keeps them.",
            row(*self.toggles, gap=6),
        )
        self.add_button("Not now" if lacking else "Cancel", 0)
        self.confirm_button = self.add_button("Use these days", 1, primary=True)
        for index, toggle in enumerate(self.toggles):
            toggle.setCheckable(True)
            toggle.setChecked(index in days)
        self._check()

    @property
    def days(self) -> tuple[int, ...]:
        return tuple(index for index, toggle in enumerate(self.toggles) if toggle.isChecked())

    def _check(self) -> None:
        self.confirm_button.setEnabled(bool(self.days))
