"""Puts the Orders page together."""

from typing import TYPE_CHECKING

from omniplanner.ui.pages.orders.deliveries import DeliveriesTab
from omniplanner.ui.pages.orders.placed import PlacedTab
from omniplanner.ui.pages.orders.to_order import ToOrderTab
from omniplanner.ui.widgets.page_parts import TabbedPage
from omniplanner.workspace.orders import overdue

if TYPE_CHECKING:
    from omniplanner.ui.shell.window import MainWindow


class OrdersPage(TabbedPage):
    def __init__(self, window: "MainWindow") -> None:
        session = window.session
        self.to_order, self.deliveries, self.placed = (
            ToOrderTab(window),
            DeliveriesTab(session),
            PlacedTab(session),
        )
        super().__init__(
            "Orders", {"To order": self.to_order, "Deliveries": self.deliveries, "Placed orders": self.placed}
        )
        self._session = session
        session.opened.connect(self._flag_overdue)
        session.store_changed.connect(self._flag_overdue)
        self._flag_overdue()

    def _flag_overdue(self) -> None:
        late = bool(overdue(self._session.store, self._session.today))
        self.tabs.setTabText(1, "Deliveries (overdue)" if late else "Deliveries")
