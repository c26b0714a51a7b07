"""Every input of the selected product, with where it comes from."""

from collections.abc import Sequence
from dataclasses import replace

from omniplanner.ui.product_panel.tab import ProductTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import input_cells
from omniplanner.ui.widgets.basic import column
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid

Row = tuple[str, str]  # SKU and column key: an editor that is still open writes to its own product

_FIRST = ("on_hand", "price", "cost", "store_demand", "online_demand", "lead_time", "order_days", "case_pack")
_ORDER = (*_FIRST, *(key for key in input_cells.EDITABLE if key not in _FIRST))


class InputsTab(ProductTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._sku: str | None = None
        columns = [
            GridColumn("input", "Input", lambda row: input_cells.EDITABLE[row[1]].title, self._title, 140),
            GridColumn("value", "Value", self._text, self._value, 86, edit=self._edit),
            GridColumn("source", "Comes from", self._source, width=90, colour="muted"),
        ]
        self.table = Grid(columns, session.complain, "Inputs", sortable=False)
        self.table.setSelectionMode(Grid.SelectionMode.SingleSelection)
        self.setLayout(column(self.table, margins=(3, 0, 0, 0)))
        session.opened.connect(self._forget)
        session.store_changed.connect(self._check)

    def show_product(self, sku: str) -> None:
        if sku != self._sku:
            self._sku = sku
            faulty = input_cells.faulty_inputs(self.session, sku)
            self.table.set_rows([(sku, key) for key in dict.fromkeys((*faulty, *_ORDER))])
            if faulty:
                self.table.scrollToTop()
        self.table.refresh()

    def _forget(self) -> None:
        self._sku = None
        self.table.clear()

    def _check(self) -> None:
        if self._sku not in self.session.store.products:
            self._forget()

    def _title(self, row: Row) -> Cell:
        return Cell(input_cells.EDITABLE[row[1]].title, tips=(input_cells.EDITABLE[row[1]].help,))

    def _text(self, row: Row) -> str:
        return input_cells.edit_text(self.session, row[1], row[0])

    def _value(self, row: Row) -> Cell:
        cell = input_cells.input_cell(self.session, row[1], row[0])
        return replace(cell, text=cell.text or "–", colour=cell.colour if cell.text else "faint")

    def _source(self, row: Row) -> str:
        return input_cells.source_text(self.session, row[1], row[0])

    def _edit(self, rows: Sequence[Row], text: str) -> None:
        for sku, key in rows:
            input_cells.type_text(self.session, key, [sku], text)
