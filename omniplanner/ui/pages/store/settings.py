"""The store's settings: what holds wherever a product and its supplier say nothing."""

from collections.abc import Sequence

from omniplanner.domain.columns import DEFAULT_COLUMNS
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.layers import shared_value
from omniplanner.ui.pages.store.defaults import default_cell, tell_of_exceptions
from omniplanner.ui.pages.store.tab import TableTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import input_cells
from omniplanner.ui.widgets.basic import EmptyState
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import matches, search_box
from omniplanner.workspace.edits import set_setting

_FIRST = (
    *("store_name", "address", "email", "currency", "country"),
    *("lead_time", "order_days", "delivery_days", "tax_in_price", "shipping_cost"),
    *("assumed_margin", "minimum_order_value"),
    *("shelf_holding_rate", "backroom_holding_rate", "store_lost_sale_cost", "online_lost_sale_cost"),
    *("order_cost", "case_pack", "minimum_order", "maximum_cover", "shelf_capacity", "shelf_minimum"),
    *("order_every", "next_order", "store_pattern", "online_pattern"),
)
_ONLY_FOR_SUPPLIERS = ("account_number", "exchange_rate")
_KEYS = tuple(key for key in dict.fromkeys((*_FIRST, *DEFAULT_COLUMNS)) if key not in _ONLY_FOR_SUPPLIERS)
_HINT = (
    "Double-click a value to change it. A setting holds for every product that has no value of "
    "its own or from its supplier."
)
_NOTHING = Inputs()


class SettingsTab(TableTab):
    """Its rows are column keys."""

    def __init__(self, session: Session) -> None:
        self._session = session
        columns = [
            GridColumn("title", "Setting", lambda key: DEFAULT_COLUMNS[key].title, width=190),
            GridColumn("value", "Value", self._text, self._cell, 170, edit=self._type),
            GridColumn("source", "Comes from", self._source, width=120, colour="muted"),
            GridColumn("help", "What it is", _help, colour="muted"),
        ]
        table = Grid(columns, session.complain, sortable=False)
        table.setSelectionMode(Grid.SelectionMode.SingleSelection)
        super().__init__(table, "setting", EmptyState("search", "No setting matches", "Try other words."))
        self.search = search_box("Search settings", self._filter)
        self.lay_out(_HINT, self.search)
        session.store_changed.connect(table.refresh)
        self._filter()

    def _filter(self) -> None:
        search = self.search.text()
        self.table.set_rows([key for key in _KEYS if matches(search, DEFAULT_COLUMNS[key].title, _help(key))])

    def _cell(self, key: str) -> Cell:
        return default_cell(key, self._session.store.catalogue.settings, _NOTHING)

    def _text(self, key: str) -> str:
        return DEFAULT_COLUMNS[key].show(shared_value(key, self._session.store.catalogue.settings, _NOTHING)[0])

    def _source(self, key: str) -> str:
        value, source = shared_value(key, self._session.store.catalogue.settings, _NOTHING)
        return "" if value is None else source.value

    def _type(self, keys: Sequence[str], text: str) -> None:
        session = self._session
        for key in keys:
            value = input_cells.parse(DEFAULT_COLUMNS[key], text)
            if value != session.store.catalogue.settings.typed.get(key):
                session.change(
                    set_setting(session.store, key, value), f"change to {DEFAULT_COLUMNS[key].title}"
                )
                tell_of_exceptions(session, key, value, session.store.products)


def _help(key: str) -> str:
    return DEFAULT_COLUMNS[key].help
