"""Each supplier's terms, which its products take unless they have their own."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from functools import partial

from PySide6.QtWidgets import QLineEdit

from omniplanner.domain.columns import DEFAULT_COLUMNS, OWN_TO_EACH, Kind, Value
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.layers import shared_value, supplier_key
from omniplanner.domain.problems import ProblemKind, UserError, counted
from omniplanner.domain.store import Store
from omniplanner.planning.natural import natural_key
from omniplanner.ui.pages.store.defaults import tell_of_exceptions, used_cell
from omniplanner.ui.pages.store.supplier_record import SupplierRecords
from omniplanner.ui.pages.store.tab import TableTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.basic import EmptyState
from omniplanner.ui.widgets.forms import Form
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import columns_button, command, matches, search_box, show_column
from omniplanner.ui.widgets.page_updates import PageUpdater
from omniplanner.workspace import edits
from omniplanner.workspace.supplier_record import Record, records

_SHOWN = (
    "lead_time",
    "order_days",
    "delivery_days",
    "minimum_order_value",
    "delivery_fee",
    "free_delivery_from",
    "case_pack",
    "order_cost",
    "assumed_margin",
    "order_every",
    "next_order",
)
_DETAILS = {  # by column key, with a hint
    "address": "Street, town, postcode",
    "email": "Where orders go",
    "account_number": "Yours, with this supplier",
    "terms": "Such as 30 days net",
    "order_note": "Printed on every order",
    "currency": "Only if it is not yours",
    "exchange_rate": "What 1 of its currency costs in yours",
}
_HINT = (
    "These are the values that each supplier’s products use. Grey ones come from the products themselves, "
    "from Settings, or are defaults: point at one to see which. Double-click a cell to change it."
)

# By supplier and column: how many of its products have each value as their own.
OwnValues = dict[tuple[str, str], Counter[Value]]
Survey = tuple[dict[str, list[str]], OwnValues, dict[str, Record]]

_SUPPLIER_EXISTS = ProblemKind.of("supplier_exists", "The store has this supplier already. Enter another name.")


class SuppliersTab(TableTab):
    """Its rows are names."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._skus: dict[str, list[str]] = {}
        self._own: OwnValues = {}
        self._records: dict[str, Record] = {}
        self.record = SupplierRecords(session)
        self._added = ""
        empty = EmptyState("store", "No suppliers to show", "Give products a Supplier, and it is listed here.")
        super().__init__(Grid(self._columns(), session.complain), "supplier", empty)
        self.search = search_box("Search suppliers", self._filter)
        self.add, self.set_value = command("Add a supplier…", self._ask_to_add), self.value_button()
        self.delete = self.for_selection("Delete…", self._ask_to_delete)
        self.details = self.for_selection("Address and terms…", self._ask_for_details)
        buttons = (self.delete, self.set_value, self.details, self.add)
        self.lay_out(_HINT, self.search, columns_button(self.table), *buttons, notice=self.record)
        self.table.current_changed.connect(lambda name: self.record.present(self._records, name))
        PageUpdater(self, session, lambda: partial(_survey, session.store, session.today), self._show)
        session.opened.connect(self.table.clear)

    def _columns(self) -> list[GridColumn]:
        keys = dict.fromkeys(
            (*_SHOWN, *(key for key in DEFAULT_COLUMNS if key not in ("supplier", "store_name")))
        )
        return [
            GridColumn("name", "Supplier", str, width=220),
            GridColumn(
                "products", "Products", lambda name: len(self._skus.get(name, ())), width=70, numeric=True
            ),
            self._column("lead_time"),
            *self.record.columns,
            *(self._column(key) for key in keys if key != "lead_time"),
        ]

    def _column(self, key: str) -> GridColumn:
        column = DEFAULT_COLUMNS[key]

        def text(name: str) -> str:
            return column.show(shared_value(key, *self._layers(name))[0])

        def value(name: str) -> Value | None:
            usual = self._used(name, key).most_common(1)
            found = usual[0][0] if usual else shared_value(key, *self._layers(name))[0]
            return found if numeric else column.show(found)

        def cell(name: str) -> Cell:
            return used_cell(key, self._used(name, key), *self._layers(name))

        numeric = formats.is_numeric(column)
        width = 190 if column.kind is Kind.PATTERN else 90 if numeric else 124
        shown, edit = key in _SHOWN, partial(self._type, key)
        return GridColumn.of(
            column, value, cell, width=width, numeric=numeric, shown=shown, edit=edit, edit_text=text
        )

    def _used(self, name: str, key: str) -> Counter[Value | None]:
        """How many of the supplier's products use each value."""
        used: Counter[Value | None] = Counter()
        used.update(self._own.get((name, key), ()))
        used[shared_value(key, *self._layers(name))[0]] += len(self._skus.get(name, ())) - used.total()
        return +used

    def _layers(self, name: str) -> tuple[Inputs, Inputs]:
        settings = self._session.store.catalogue.settings
        usual = {key: value for key, value in settings.values.items() if key not in OWN_TO_EACH}
        return self._session.layers.supplier(name), Inputs(usual)

    def _type(self, key: str, names: Sequence[str], text: str) -> None:
        session, column = self._session, DEFAULT_COLUMNS[key]
        value = input_cells.parse(column, text)
        if names := [name for name in names if session.layers.supplier(name).typed.get(key) != value]:
            session.change(
                edits.set_supplier_value(session.store, names, key, value), f"change to {column.title}"
            )
            tell_of_exceptions(session, key, value, [sku for name in names for sku in self._skus.get(name, ())])

    def _show(self, survey: Survey) -> None:
        had_records = bool(self._records)
        self._skus, self._own, self._records = survey
        self.record.present(self._records, self.table.current)
        if had_records != bool(self._records):
            for column in self.record.columns:
                show_column(self.table, column.key, not had_records)
        self._filter()
        if self._added in self.table.rows:
            self.table.go_to(self._added, _SHOWN[0])
        self._added = ""

    def _filter(self) -> None:
        self.table.set_rows([name for name in self._skus if matches(self.search.text(), name)])

    def _ask_to_add(self) -> None:
        name, session = QLineEdit(), self._session

        def apply() -> None:
            if supplier_key(name.text()) in map(supplier_key, self._skus):
                raise UserError(_SUPPLIER_EXISTS())
            session.change(edits.add_supplier(session.store, name.text()), "adding a supplier")
            self._added = name.text().strip()
            self.search.clear()

        text = "Then give its products this Supplier, under Products."
        Form(self, "Add a supplier", text, {"Name": name}, "Add", apply).open()

    def _ask_for_details(self) -> None:
        """What the purchase order shows of the first selected supplier."""
        name, session = self.table.selected[0], self._session
        columns = [DEFAULT_COLUMNS[key] for key in _DETAILS]
        own, usual = self._layers(name)
        fields = {}
        for column in columns:
            field = fields[column.title] = QLineEdit(column.show(own.values.get(column.key)))
            field.setPlaceholderText(column.show(usual.values.get(column.key)) or _DETAILS[column.key])
            field.setToolTip(column.help)
        before = {title: field.text() for title, field in fields.items()}

        def apply() -> None:
            store = session.store
            for column in columns:
                if (text := fields[column.title].text()) != before[column.title]:
                    store = edits.set_supplier_value(store, [name], column.key, input_cells.parse(column, text))
            if store is not session.store:
                session.change(store, "change to a supplier’s details")

        text = "These go on its purchase orders. Your own name and address are under Settings."
        Form(self, name, text, fields, "Save", apply).open()

    def _ask_to_delete(self) -> None:
        names, session = self.table.selected, self._session

        def apply() -> None:
            session.change(edits.delete_suppliers(session.store, names), "deleting a supplier")

        heading = f"Delete the terms of {names[0] if len(names) == 1 else counted(len(names), 'supplier')}?"
        text = (
            "Its products stay, and take the store’s settings instead. "
            "A supplier is listed for as long as a product names it."
        )
        Form(self, heading, text, {}, "Delete", apply).open()


def _survey(store: Store, today: date) -> Survey:
    skus = products_by_supplier(store)
    own: defaultdict[tuple[str, str], Counter[Value]] = defaultdict(Counter)
    for name, members in skus.items():
        for sku in members:
            values = store.products[sku].values
            for key in values.keys() & DEFAULT_COLUMNS.keys():
                own[name, key][values[key]] += 1
    return skus, dict(own), records(store, skus, today)


def products_by_supplier(store: Store) -> dict[str, list[str]]:
    """SKUs by the name of every supplier that the store lists or a product names, in natural order."""
    usual = store.catalogue.settings.values.get("supplier", "")
    spelt: defaultdict[str, list[str]] = defaultdict(list, {name: [] for name in store.catalogue.suppliers})
    for sku, given in store.products.items():
        spelt[str(given.values.get("supplier") or usual)].append(sku)
    merged: dict[str, tuple[str, list[str]]] = {}
    for name, skus in spelt.items():
        if key := supplier_key(name):
            merged.setdefault(key, (name, []))[1].extend(skus)
    return dict(sorted(merged.values(), key=lambda pair: natural_key(pair[0])))
