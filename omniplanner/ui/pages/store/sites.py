"""A chain's sites: who supplies whom, and when and at what cost goods move."""

from omniplanner.ui.pages.store.tab import TableTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.basic import EmptyState, label
from omniplanner.ui.widgets.forms import Form
from omniplanner.ui.widgets.site_grid import SiteGrid
from omniplanner.workspace.chain import remove_site

_HINT = (
    "Double-click a value to change it. Grey values are what your files suggest, or defaults. "
    "Days and costs are those of goods that come to the site."
)


class SitesTab(TableTab):
    def __init__(self, session: Session) -> None:
        table = SiteGrid(session.whole, session.change_whole, session.complain)
        super().__init__(table, "site", EmptyState("store", "This store has one site"))
        self._session = session
        self.remove = self.for_selection("Remove…", self._ask_to_remove)
        self.lay_out(_HINT, label("Branches and warehouses", "heading"), self.value_button(), self.remove)
        for signal in (session.opened, session.edited):
            signal.connect(lambda: table.show_store(session.whole))

    def _ask_to_remove(self) -> None:
        session, name = self._session, self.table.selected[0]

        def apply() -> None:
            session.change_whole(remove_site(session.whole, name), "removing a site")

        text = (
            "For a site that has closed. Its stock, sales and orders go too. "
            "It comes back at the next refresh if your files still have it."
        )
        Form(self, f"Remove {name}?", text, {}, "Remove", apply).open()
