"""Recording what was thrown away."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from omniplanner.domain.batches import on_hand, shelf_lives
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.units import quantity_text
from omniplanner.planning.natural import natural_key
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import input_cells
from omniplanner.ui.widgets.basic import row
from omniplanner.ui.widgets.forms import Form, name_of, units_in_all
from omniplanner.ui.widgets.grid import DASH, Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import card, matches, quantity_column, search_box
from omniplanner.workspace.waste import record_waste

_NO_WASTE_ENTERED = ProblemKind.of(
    "no_waste_entered", "Under Thrown away, type a quantity for at least one product."
)


def record(session: Session, wasted: Mapping[str, float]) -> None:
    """As one step that can be undone. Raises `UserError`."""
    session.change(record_waste(session.store, wasted, session.today), "recording waste")
    units = units_in_all(session.store, wasted.items())
    session.tell(f"Took {units} of waste off On hand. A refresh will allow for it.")


class WasteDialog(Form):
    """Every product with a Shelf life that is in stock, with a cell for its waste."""

    def __init__(self, parent: QWidget, session: Session, expired: Mapping[str, float]) -> None:
        self._session, self._wasted = session, dict(expired)
        store = session.store
        self._skus = sorted(
            (sku for sku in shelf_lives(store) if on_hand(store, sku)),
            key=lambda sku: (sku not in expired, natural_key(name_of(store, sku) or sku)),
        )
        self.table = Grid(self._columns(), self.complain, "Waste by product")
        self.table.setMinimumSize(
            600, min(len(self._skus), 10) * self.table.verticalHeader().defaultSectionSize() + 40
        )
        self.search = search_box("Find a product", self._filter)
        text = (
            "Type what you threw away. The oldest units come off On hand. A delivery that came today is only "
            "part of On hand once it is received, under Orders."
        )
        parts = row(self.search, None), card(self.table)
        super().__init__(parent, "Record waste", text, {}, "Record", self._record, *parts)
        self.confirm_button.setDefault(False)  # Enter ends a cell
        self._filter()
        if self._skus:
            self.table.go_to(self._skus[0], "wasted")
            self.table.setFocus()
        self._show_total()

    def _columns(self) -> list[GridColumn]:
        store = self._session.store

        def wasted(sku: str) -> Cell:
            units = self._wasted.get(sku)
            return Cell(quantity_text(units, store.catalogue.unit_of(sku)), "accent", True) if units else DASH

        return [
            GridColumn("sku", "SKU", str, width=90),
            GridColumn("name", "Name", lambda sku: name_of(store, sku), width=280),
            quantity_column("on_hand", "On hand", partial(on_hand, store), store.catalogue.unit_of, width=80),
            GridColumn(
                "wasted",
                "Thrown away",
                lambda sku: self._wasted.get(sku),
                wasted,
                numeric=True,
                edit=self._type,
                edit_text=lambda sku: str(self._wasted.get(sku) or ""),
            ),
        ]

    def _filter(self) -> None:
        store, words = self._session.store, self.search.text()
        self.table.set_rows([sku for sku in self._skus if matches(words, sku, name_of(store, sku))])

    def _type(self, skus: Sequence[str], text: str) -> None:
        session = self._session
        typed = dict.fromkeys(skus, input_cells.parse_quantity(session.store, skus, text, "Thrown away") or 0.0)
        record_waste(session.store, typed, session.today)  # refuses more than there is
        self._wasted |= typed
        self._show_total()

    def _show_total(self) -> None:
        self.error.hide()
        self.table.refresh()
        total = units_in_all(self._session.store, self._wasted.items())
        self.confirm_button.setText(f"Record {total}" if any(self._wasted.values()) else "Record")

    def _record(self) -> None:
        if not any(self._wasted.values()):
            raise UserError(_NO_WASTE_ENTERED())
        record(self._session, self._wasted)
