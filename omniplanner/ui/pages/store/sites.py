"""A chain's sites: who supplies whom, and when and at what cost goods move."""

from omniplanner.ui.pages.store.tab import TableTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.basic import EmptyState, label
from omniplanner.ui.widgets.site_grid import SiteGrid

_HINT = (
    "Double-click a value to change it. Grey values are what your files suggest, or defaults. "
    "Days and costs are those of goods that come to the site. Its other values are under Products."
)


class SitesTab(TableTab):
    def __init__(self, session: Session) -> None:
        table = SiteGrid(session.whole, session.change_whole, session.complain)
        super().__init__(table, "site", EmptyState("store", "This store has one site"))
        self.lay_out(_HINT, label("Branches and warehouses", "heading"), self.value_button())
        for signal in (session.opened, session.edited):
            signal.connect(lambda: table.show_store(session.whole))
