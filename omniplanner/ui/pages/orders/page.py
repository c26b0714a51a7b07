"""The Orders page."""

from collections.abc import Callable

from omniplanner.ui.files.autosave import Saver
from omniplanner.ui.pages import OrdersTab, Page
from omniplanner.ui.pages.orders.buying_calendar import CalendarTab
from omniplanner.ui.pages.orders.deliveries import DeliveriesTab
from omniplanner.ui.pages.orders.placed import PlacedTab
from omniplanner.ui.pages.orders.to_order import ToOrderTab
from omniplanner.ui.pages.plan.overrides import Overrides
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.page_parts import TabbedPage
from omniplanner.workspace.orders import overdue


class OrdersPage(TabbedPage):
    """An order's life in three tabs: to order today, on its way, and placed. A fourth looks a year ahead."""

    def __init__(
        self, session: Session, overrides: Overrides, saver: Saver, show_problems: Callable[[], object]
    ) -> None:
        self.to_order, self.deliveries, self.placed = (
            ToOrderTab(session, overrides, saver, show_problems),
            DeliveriesTab(session),
            PlacedTab(session, overrides),
        )
        self.calendar = CalendarTab(session)
        super().__init__(
            Page.ORDERS,
            {
                OrdersTab.TO_ORDER: self.to_order,
                OrdersTab.DELIVERIES: self.deliveries,
                OrdersTab.PLACED: self.placed,
                OrdersTab.CALENDAR: self.calendar,
            },
        )
        self._session = session
        session.opened.connect(self._flag_overdue)
        session.store_changed.connect(self._flag_overdue)
        self._flag_overdue()

    def _flag_overdue(self) -> None:
        late = bool(overdue(self._session.store, self._session.today))
        self.retitle_tab(OrdersTab.DELIVERIES, OrdersTab.DELIVERIES + (" (overdue)" if late else ""))
