"""The list of products: adding, deleting, and setting a value for many."""

from dataclasses import replace

from PySide6.QtWidgets import QLineEdit

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.problems import UserError, counted
from omniplanner.domain.resolve import resolve
from omniplanner.ui.pages.plan.columns import product_columns
from omniplanner.ui.pages.plan.filters import Filters
from omniplanner.ui.pages.store.event_form import ask_event
from omniplanner.ui.pages.store.kits import KitsDialog
from omniplanner.ui.pages.store.tab import TableTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import input_cells
from omniplanner.ui.widgets.basic import EmptyState
from omniplanner.ui.widgets.forms import Form, name_of
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import columns_button, command
from omniplanner.ui.widgets.page_updates import PageUpdater
from omniplanner.workspace.edits import add_product, delete_products

_SHOWN = (
    "sku",
    "name",
    "on_hand",
    "supplier",
    "category",
    "location",
    "price",
    "cost",
    "lead_time",
    "order_days",
    "case_pack",
    "discontinued",
)
_ASKED = {
    "sku": "",
    "name": "",
    "supplier": "",
    "price": "",
    "cost": "",
    "on_hand": "Units in the building",
    "store_demand": "Units a day",
    "online_demand": "Units a day",
    "similar_to": "Or the SKU of a product that sells alike",
}
_HINT = (
    "What you type here stays through every refresh. Select several products with Shift or Ctrl, "
    "or all with Ctrl+A."
)


class ProductsTab(TableTab):
    """The Store page's table of products, to add, edit and delete."""

    def __init__(self, session: Session) -> None:
        self._session, self._added = session, ""
        columns = [
            replace(each, shown=each.key in _SHOWN)
            for each in product_columns(session)
            if each.edit or each.key == "sku"
        ]
        empty = EmptyState("search", "No products match", "Try other words, or another filter.")
        super().__init__(Grid(columns, session.complain), "product", empty)
        self.filters = Filters(session)
        self.filters.view.hide()
        self.add, self.set_value = command("Add a product…", self._ask_to_add), self.value_button()
        self.delete = self.for_selection("Delete…", self._ask_to_delete)
        event = self.for_selection("Add an event…", lambda: ask_event(self, session, self.table.selected))
        self.kits = command("Kits…", lambda: KitsDialog(self, session).open())
        buttons = columns_button(self.table), self.kits, self.delete, event, self.set_value, self.add
        self.lay_out(_HINT, self.filters, *buttons)
        self.filters.changed.connect(self._filter)
        follower = PageUpdater(self, session, lambda: lambda: None, self._show)
        session.opened.connect(self._start)
        session.store_changed.connect(self._drop_deleted)
        session.plan_changed.connect(self.table.refresh)
        session.replanned.connect(follower.outdate)

    def _start(self) -> None:
        self.table.clear()
        self.filters.clear()

    def _drop_deleted(self) -> None:
        """At once, since a row without a product cannot be drawn."""
        products = self._session.store.products
        if self._session.stale and not all(sku in products for sku in self.table.rows):
            self.table.clear()

    def _show(self, _: None) -> None:
        self.filters.list_suppliers()
        self._filter()
        if self._added in self.table.rows:
            self.table.go_to(self._added)
        self._added = ""

    def _filter(self) -> None:
        self.table.set_rows(self.filters.matching())

    def _ask_to_add(self) -> None:
        session, fields = self._session, {key: QLineEdit(placeholderText=hint) for key, hint in _ASKED.items()}

        def apply() -> None:
            typed = {
                key: input_cells.parse(PRODUCT_COLUMNS[key], field.text()) for key, field in fields.items()
            }
            sku = str(typed.pop("sku") or typed["name"] or "")
            store = add_product(
                session.store, sku, {key: value for key, value in typed.items() if value is not None}
            )
            # Demand may yet come from the sales, which only planning the whole store can tell.
            probe = (
                store
                if store.site.sales is None or typed["store_demand"]
                else store.with_typed([sku], "store_demand", 1.0)
            )
            if faults := resolve(probe, session.today, [sku]).refused.get(sku):
                raise UserError(faults[0].finding)
            session.change(store, "adding a product")
            self._added = sku
            self.filters.clear()

        text = (
            "For a product that your files do not have yet. "
            "Its other values can be typed in the table afterwards."
        )
        titled = {PRODUCT_COLUMNS[key].title: field for key, field in fields.items()}
        Form(self, "Add a product", text, titled, "Add", apply).open()

    def _ask_to_delete(self) -> None:
        skus, session = self.table.selected, self._session
        what = name_of(session.store, skus[0]) or skus[0] if len(skus) == 1 else counted(len(skus), "product")

        def apply() -> None:
            session.change(delete_products(session.store, skus), f"deleting {counted(len(skus), 'product')}")

        text = (
            "Open orders and events go too, and a refresh does not bring a deleted product back. "
            "To sell what is left without ordering more, set Discontinued to yes instead."
        )
        Form(self, f"Delete {what}?", text, {}, "Delete", apply).open()
