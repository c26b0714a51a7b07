"""The morning on the shop floor: the moves, and for fresh goods their waste and their dates."""

from functools import partial

from PySide6.QtWidgets import QWidget

from omniplanner.domain.batches import shelf_lives
from omniplanner.domain.channels import has_one_channel
from omniplanner.planning.expiring import WasteList, waste_list
from omniplanner.ui.files.refresh import Refresher
from omniplanner.ui.pages import FloorTab
from omniplanner.ui.pages.floor.dates import DatesTab
from omniplanner.ui.pages.floor.moves import MovesTab
from omniplanner.ui.pages.floor.waste import WasteTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.page_parts import TabbedPage
from omniplanner.ui.widgets.page_updates import PageUpdater, Work


class FloorPage(TabbedPage):
    """A shop without a Shelf life has only the moves, and so no tabs."""

    def __init__(self, session: Session, refresher: Refresher) -> None:
        self._session = session
        self.moves, self.waste, self.dates = MovesTab(session, refresher), WasteTab(session), DatesTab(session)
        tabs: dict[FloorTab, QWidget] = {
            FloorTab.MOVES: self.moves,
            FloorTab.WASTE: self.waste,
            FloorTab.DATES: self.dates,
        }
        super().__init__("Floor", dict(tabs.items()))
        # The page keeps this list up to date, since its tab's title counts what is in it.
        self._updater = PageUpdater(self, session, self._prepare, self._show, needs_plan=True, stoppable=True)
        self._updater.changed.connect(lambda: self.waste.follow(self._updater.current))
        session.opened.connect(self._start)
        self._start()

    def _start(self) -> None:
        self._show(None)
        self.waste.follow(False)

    def _prepare(self) -> Work:
        self._choose_tabs()
        return partial(waste_list, self._session.plan(), self._session.store)

    def _show(self, found: WasteList | None) -> None:
        self.waste.present(found)
        count = len(found.throw_away) + len(found.mark_down) if found else 0
        self.retitle_tab(FloorTab.WASTE, f"{FloorTab.WASTE} ({count})" if count else FloorTab.WASTE)
        self._choose_tabs()

    def _choose_tabs(self) -> None:
        session = self._session
        fresh = bool(shelf_lives(session.store))
        no_moves = has_one_channel(session.products.values()) and session.store.web_shop is None
        shown = {FloorTab.MOVES: not (fresh and no_moves), FloorTab.WASTE: fresh, FloorTab.DATES: fresh}
        for at, tab in sorted(enumerate(FloorTab), key=lambda each: not shown[each[1]]):
            if self.tabs.isTabVisible(at) != shown[tab]:
                self.tabs.setTabVisible(at, shown[tab])
        self.tabs.tabBar().setVisible(fresh)
