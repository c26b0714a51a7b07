"""The Store page."""

from enum import StrEnum

from PySide6.QtWidgets import QWidget

from omniplanner.ui.pages import Page, StoreTab
from omniplanner.ui.pages.store.events import EventsTab
from omniplanner.ui.pages.store.open_orders import OpenOrdersTab
from omniplanner.ui.pages.store.products import ProductsTab
from omniplanner.ui.pages.store.settings import SettingsTab
from omniplanner.ui.pages.store.suppliers import SuppliersTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.page_parts import TabbedPage


class StorePage(TabbedPage):
    """The store's own data, to look at and to edit: a tab for each kind."""

    def __init__(self, session: Session) -> None:
        self.suppliers, self.settings, self.events = (
            SuppliersTab(session),
            SettingsTab(session),
            EventsTab(session),
        )
        self.open_orders, self.products = OpenOrdersTab(session), ProductsTab(session)
        tabs: dict[StrEnum, QWidget] = {
            StoreTab.SUPPLIERS: self.suppliers,
            StoreTab.SETTINGS: self.settings,
            StoreTab.EVENTS: self.events,
            StoreTab.OPEN_ORDERS: self.open_orders,
            StoreTab.PRODUCTS: self.products,
        }
        super().__init__(Page.STORE, tabs)
