"""The Orders page."""

from collections.abc import Callable

from omniplanner.ui.files.autosave import Saver
from omniplanner.ui.pages import OrdersTab, Page
from omniplanner.ui.pages.orders.buying_calendar import CalendarTab
from omniplanner.ui.pages.orders.deliveries import DeliveriesTab
from omniplanner.ui.pages.orders.placed import PlacedTab
from omniplanner.ui.pages.orders.to_order import ToOrderTab
from omniplanner.ui.pages.orders.transfers import TransfersTab
from omniplanner.ui.pages.plan.overrides import Overrides
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.page_parts import TabbedPage
from omniplanner.workspace.orders import overdue


class OrdersPage(TabbedPage):
    """An order's life in three tabs: to order today, on its way, and placed. A fourth looks a year ahead.

    In a chain the first three list every site's orders, and another tab has the transfers.
    """

    def __init__(
        self, session: Session, overrides: Overrides, saver: Saver, show_problems: Callable[[], object]
    ) -> None:
        self.to_order = ToOrderTab(session, overrides, saver, show_problems)
        self.deliveries, self.placed = DeliveriesTab(session), PlacedTab(session, overrides)
        self.calendar, self.transfers = CalendarTab(session), TransfersTab(session, saver)
        self.site = self.calendar.site
        tabs = self.to_order, self.transfers, self.deliveries, self.placed, self.calendar
        super().__init__(Page.ORDERS, dict(zip(OrdersTab, tabs, strict=True)), self.site)
        self._session = session
        for signal in (session.opened, session.edited, session.problems_changed, self.tabs.currentChanged):
            signal.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        session = self._session
        late = any(overdue(site.store, session.today) for site in session.sites.values())
        self.retitle_tab(OrdersTab.DELIVERIES, OrdersTab.DELIVERIES + (" (overdue)" if late else ""))
        routes = len({(each.source, each.destination) for each in session.transfers})
        self.retitle_tab(OrdersTab.TRANSFERS, OrdersTab.TRANSFERS + (f" ({routes} to send)" if routes else ""))
        self.offer_tab(OrdersTab.TRANSFERS, session.whole.is_chain)
        self.site.offer(self.in_front is OrdersTab.CALENDAR)
