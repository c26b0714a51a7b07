"""Puts the Store page together."""

from omniplanner.ui.pages.store.events import EventsTab
from omniplanner.ui.pages.store.open_orders import OpenOrdersTab
from omniplanner.ui.pages.store.products import ProductsTab
from omniplanner.ui.pages.store.settings import SettingsTab
from omniplanner.ui.pages.store.suppliers import SuppliersTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.page_parts import TabbedPage


class StorePage(TabbedPage):
    def __init__(self, session: Session) -> None:
        self.suppliers, self.settings, self.events = (
            SuppliersTab(session),
            SettingsTab(session),
            EventsTab(session),
        )
        self.open_orders, self.products = OpenOrdersTab(session), ProductsTab(session)
        tabs = {
            "Suppliers": self.suppliers,
            "Settings": self.settings,
            "Events": self.events,
            "Open orders": self.open_orders,
            "Products": self.products,
        }
        super().__init__("Store", tabs)
