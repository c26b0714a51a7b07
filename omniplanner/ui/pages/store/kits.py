"""The editor of kits and multipacks."""

from collections.abc import Sequence

from PySide6.QtWidgets import QLineEdit, QWidget

from omniplanner.domain.columns import KIT_COLUMNS
from omniplanner.domain.kits import KitPart
from omniplanner.domain.problems import UserError
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.basic import EmptyState, Remark, button, label, row
from omniplanner.ui.widgets.dialogs import Dialog
from omniplanner.ui.widgets.forms import ProductField, name_of, required, suggest
from omniplanner.ui.widgets.grid import GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.input_cells import in_own_unit
from omniplanner.ui.widgets.page_parts import GridOrEmpty, card, quantity_column
from omniplanner.workspace.edits import delete_kit_parts, set_kit_part

_QUANTITY = KIT_COLUMNS["quantity"]


class KitsDialog(Dialog):
    """Lists every kit's parts. Each change goes to the store at once, and can be undone."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        self._session, store = session, session.store
        self.error = Remark("error")
        self.table = Grid(self._columns(), self.error.say, "Parts of kits")
        self.kit, self.part = QLineEdit(placeholderText="The kit’s SKU"), ProductField(store)
        self.quantity = QLineEdit("1")
        self.quantity.setFixedWidth(70)
        for field, name in ((self.kit, "Kit"), (self.part, "Part"), (self.quantity, "Quantity")):
            field.setAccessibleName(name)
        self._known = dict.fromkeys((*(store.site.sales.skus if store.site.sales else ()), *store.products))
        suggest(self.kit, self._known)
        self.add, self.delete = button("Add", self._add, "primary"), button("Delete selected", self._delete)
        entry = row(
            label("One sale of"), self.kit, label("takes"), self.quantity, label("of"), self.part, self.add
        )
        super().__init__(
            parent.window(),
            "Kits and multipacks",
            "A kit is not ordered itself. Its sales count as demand for its parts.",
            entry,
            self.error,
            card(GridOrEmpty(self.table, EmptyState("orders", "No kits yet", "Add one part at a time."))),
            row(self.delete, None),
        )
        self.add_button("Close", 0).setAutoDefault(False)
        self.add.setDefault(True)
        self.resize(760, 520)
        self.table.selection_changed.connect(lambda: self.delete.setEnabled(bool(self.table.selected)))
        self._show()

    def _columns(self) -> list[GridColumn]:

        return [
            GridColumn("kit", "Kit", lambda part: part.kit, width=170),
            quantity_column(
                "quantity",
                "Quantity",
                lambda part: part.quantity,
                lambda part: self._session.store.catalogue.unit_of(part.sku),
                width=80,
                edit=self._type,
                edit_text=lambda part: _QUANTITY.show(part.quantity),
            ),
            GridColumn("sku", "Part", lambda part: part.sku, width=130),
            GridColumn("name", "Name", lambda part: name_of(self._session.store, part.sku), width=280),
        ]

    def _add(self) -> None:
        session, typed = self._session, self.kit.text().strip()
        kit = next((sku for sku in self._known if sku.casefold() == typed.casefold()), typed)
        try:
            text = in_own_unit(session.store, [self.part.sku], self.quantity.text())
            store = set_kit_part(session.store, kit, self.part.sku, required(_QUANTITY, text))
        except UserError as error:
            self.error.say(str(error))
            return
        session.change(store, "adding a part to a kit")
        self.part.clear()
        self._show()
        if kit not in self._known:
            self.error.say(f"No product or sale has the SKU “{kit}” yet. Check that the till calls it that.")

    def _type(self, parts: Sequence[KitPart], text: str) -> None:
        store = self._session.store
        quantity = required(_QUANTITY, in_own_unit(store, [part.sku for part in parts], text))
        for part in parts:
            store = set_kit_part(store, part.kit, part.sku, quantity)
        self._session.change(store, "change to a kit")
        self._show()

    def _delete(self) -> None:
        self._session.change(
            delete_kit_parts(self._session.store, self.table.selected), "deleting parts of kits"
        )
        self._show()

    def _show(self) -> None:
        self.error.hide()
        self.table.set_rows(
            sorted(self._session.store.catalogue.kit_parts, key=lambda part: part.kit.casefold())
        )
        self.delete.setEnabled(bool(self.table.selected))
