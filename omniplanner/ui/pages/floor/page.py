"""The morning on the shop floor: the moves, the markdowns, and for fresh goods their waste and their dates."""

from enum import StrEnum

from PySide6.QtWidgets import QWidget

from omniplanner.domain.batches import shelf_lives
from omniplanner.domain.product import has_one_channel
from omniplanner.ui.files.refresh import Refresher
from omniplanner.ui.pages import FloorTab
from omniplanner.ui.pages.floor.dates import DatesTab
from omniplanner.ui.pages.floor.moves import MovesTab
from omniplanner.ui.pages.floor.waste import WasteTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.page_parts import TabbedPage
from omniplanner.ui.widgets.site_picker import SitePicker


class FloorPage(TabbedPage):
    """A shop with no Shelf life and nothing to mark down has only the moves, and so no tabs."""

    def __init__(self, session: Session, refresher: Refresher) -> None:
        self._session = session
        self.moves, self.waste, self.dates = MovesTab(session, refresher), WasteTab(session), DatesTab(session)
        tabs: dict[StrEnum, QWidget] = dict(zip(FloorTab, (self.moves, self.waste, self.dates), strict=True))
        self.site = SitePicker(session)
        super().__init__("Floor", tabs, self.site)
        self.waste.keep_current(self)
        self.waste.changed.connect(self._choose_tabs)
        session.opened.connect(self._choose_tabs)
        session.problems_changed.connect(self._choose_tabs)
        self._choose_tabs()

    def _choose_tabs(self) -> None:
        session = self._session
        fresh = bool(shelf_lives(session.store))
        no_moves = has_one_channel(session.products.values()) and session.store.catalogue.web_shop is None
        markdowns = self.waste.markdowns
        lists = fresh or bool(markdowns.table.rows) or markdowns.has_accepted
        title = FloorTab.WASTE if fresh else "Mark down"
        entries = len(self.waste.throw_away.rows) + len(markdowns.due)
        self.retitle_tab(FloorTab.WASTE, f"{title} ({entries})" if entries else title)
        self.waste.expired.setVisible(fresh)
        shown = {FloorTab.MOVES: not (fresh and no_moves), FloorTab.WASTE: lists, FloorTab.DATES: fresh}
        for tab in sorted(FloorTab, key=lambda each: not shown[each]):
            self.offer_tab(tab, shown[tab])
        self.tabs.tabBar().setVisible(lists)
