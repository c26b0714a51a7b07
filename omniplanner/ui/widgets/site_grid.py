"""The Sites table, as the Store page and the first import show it."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

from omniplanner.domain.columns import SITE_COLUMNS, Value
from omniplanner.domain.network import SiteTerms, site_terms
from omniplanner.domain.store import Store
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.workspace.chain import SUPPLIERS, with_site_answer

_WIDTHS = {"supplied_from": 130, "sends_to": 100, "transfer_days": 110, "address": 200}
_BLANKS = {"supplied_from": SUPPLIERS, "transfer_days": "any day"}


class SiteGrid(Grid):
    """Its rows are sites' names. `change` gets the edited store, and what Undo calls the edit."""

    def __init__(
        self,
        store: Store,
        change: Callable[[Store, str], object],
        complain: Callable[[str], None],
        hidden: Collection[str] = (),
    ) -> None:
        self._store, self._change = store, change
        self._terms: dict[str, SiteTerms] = {}
        keys = [key for key in (*SITE_COLUMNS, "address")[2:] if key not in hidden]  # the address comes last
        columns = [
            GridColumn("site", "Site", str, width=140),
            GridColumn(
                "kind", "Kind", self._kind, width=90, colour="muted", help="A warehouse has no walk-ins."
            ),
            *map(self._column, keys),
        ]
        super().__init__(columns, complain, "Sites", sortable=False)
        self.show_store(store)

    def show_store(self, store: Store) -> None:
        self._store, self._terms = store, site_terms(store) if store.is_chain else {}
        self.set_rows(list(self._terms))

    def _kind(self, name: str) -> str:
        return "warehouse" if self._terms[name].is_warehouse else "shop"

    def _column(self, key: str) -> GridColumn:
        text, cell, edit = partial(self._text, key), partial(self._cell, key), partial(self._type, key)
        return GridColumn.of(SITE_COLUMNS[key], text, cell, width=_WIDTHS.get(key, 70), edit=edit)

    def _value(self, key: str, name: str) -> Value | None:
        if key in ("supplied_from", "ships_online"):
            in_force: Value | None = getattr(self._terms[name], key)
            return in_force
        return self._store.site_named(name).settings.values.get(key, SITE_COLUMNS[key].default)

    def _text(self, key: str, name: str) -> str:
        return SITE_COLUMNS[key].show(self._value(key, name))

    def _cell(self, key: str, name: str) -> Cell:
        settings = self._store.site_named(name).settings
        if fault := settings.faults.get(key):
            return Cell("unreadable", "error", tips=(fault.message,))
        text = formats.input_value(SITE_COLUMNS[key], self._value(key, name)) or _BLANKS.get(key, "")
        return Cell(text, "text" if key in settings.values else "muted", typed=key in settings.typed)

    def _type(self, key: str, names: Sequence[str], text: str) -> None:
        value = input_cells.parse(SITE_COLUMNS[key], text)
        store = self._store
        for name in names:
            store = with_site_answer(store, name, key, value)
        self._change(store, f"change to {SITE_COLUMNS[key].title}")
