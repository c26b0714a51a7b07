"""The table in which a supplier's answers may differ from the store's."""

from collections.abc import Callable, Sequence
from functools import partial

from omniplanner.domain.columns import DEFAULT_COLUMNS, Value
from omniplanner.domain.layers import Layers
from omniplanner.domain.store import Store
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.workspace.importing.gaps import TERMS, Gaps


class SupplierTerms(Grid):
    def __init__(
        self, store: Store, gaps: Gaps, usual: Callable[[str], Value | None], complain: Callable[[str], None]
    ) -> None:
        self._layers, self._usual, self._say = Layers(store), usual, complain
        self.answers: dict[tuple[str, str], Value | None] = {}  # by supplier and key
        columns = [
            GridColumn("supplier", "Supplier", str, width=170),
            GridColumn("products", "Products", gaps.suppliers.get, width=70, numeric=True),
            *(self._column(key) for key in TERMS if key in gaps.lacking),
        ]
        super().__init__(columns, complain, sortable=False)
        self.setEditTriggers(self.editTriggers() | self.EditTrigger.SelectedClicked)
        self.headings.setStretchLastSection(False)
        self.headings.setSectionResizeMode(0, self.headings.ResizeMode.Stretch)
        self.set_rows(list(gaps.suppliers))

    def _column(self, key: str) -> GridColumn:
        column = DEFAULT_COLUMNS[key]
        value, cell, edit = partial(self._value, key), partial(self._cell, key), partial(self._type, key)
        return GridColumn.of(
            column,
            value,
            cell,
            width=90,
            numeric=True,
            edit=edit,
            edit_text=lambda name: column.show(value(name)),
        )

    def _own(self, key: str, name: str) -> Value | None:
        supplier = self._layers.supplier(name)
        typed = self.answers.get((name, key), supplier.typed.get(key))
        return supplier.read.get(key) if typed is None else typed

    def _value(self, key: str, name: str) -> Value | None:
        own = self._own(key, name)
        return self._usual(key) if own is None else own

    def _cell(self, key: str, name: str) -> Cell:
        own = self._own(key, name) is not None
        if key == "order_days" and not own and (every := self._own("order_every", name)):
            return Cell(f"every {every} days", "muted")
        text = formats.input_value(DEFAULT_COLUMNS[key], self._value(key, name))
        return Cell(text, "text" if own else "muted", bold=own, typed=own)

    def _type(self, key: str, names: Sequence[str], text: str) -> None:
        value = input_cells.parse(DEFAULT_COLUMNS[key], text)
        self.answers.update({(name, key): value for name in names})
        self._say("")
        self.refresh()
