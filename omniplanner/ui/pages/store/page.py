"""The Store page."""

from omniplanner.ui.pages import Page, StoreTab
from omniplanner.ui.pages.store.events import EventsTab
from omniplanner.ui.pages.store.open_orders import OpenOrdersTab
from omniplanner.ui.pages.store.products import ProductsTab
from omniplanner.ui.pages.store.settings import SettingsTab
from omniplanner.ui.pages.store.sites import SitesTab
from omniplanner.ui.pages.store.suppliers import SuppliersTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.page_parts import TabbedPage
from omniplanner.ui.widgets.site_picker import SitePicker


class StorePage(TabbedPage):
    """The store's own data, to look at and to edit: a tab for each kind."""

    def __init__(self, session: Session) -> None:
        self.suppliers, self.settings = SuppliersTab(session), SettingsTab(session)
        self.events = EventsTab(session)
        self.open_orders, self.products = OpenOrdersTab(session), ProductsTab(session)
        self.sites, self.site = SitesTab(session), SitePicker(session)
        tabs = self.suppliers, self.sites, self.settings, self.events, self.open_orders, self.products
        super().__init__(Page.STORE, dict(zip(StoreTab, tabs, strict=True)), self.site)
        self._session = session
        for signal in (session.opened, session.site_changed, self.tabs.currentChanged):
            signal.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self.offer_tab(StoreTab.SITES, self._session.whole.is_chain)
        self.site.offer(self.in_front in (StoreTab.EVENTS, StoreTab.OPEN_ORDERS, StoreTab.PRODUCTS))
