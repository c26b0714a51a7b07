"""Open orders: their table, in which units and dates can be typed, and the forms that move, cancel and add."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from PySide6.QtWidgets import QLineEdit, QWidget

from omniplanner.domain.columns import ORDER_COLUMNS, Column
from omniplanner.domain.layers import Layers
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import counted
from omniplanner.domain.store import Store
from omniplanner.domain.transfers import Transfer
from omniplanner.domain.units import quantity_words
from omniplanner.planning.wording import supplier_name
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.basic import choice_box
from omniplanner.ui.widgets.forms import DateField, Form, ProductField, name_of, required, units_in_all
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import fit_skus, matches, quantity_column, show_column, show_rows
from omniplanner.workspace import orders as book
from omniplanner.workspace.orders import move, set_quantities


@dataclass(frozen=True, slots=True)
class Expected:
    order: OpenOrder
    name: str
    supplier: str

    @property
    def source(self) -> str:
        if self.order.source:
            return "Transfer"
        return self.order.number or ("Added by you" if self.order.typed else "From the file")

    def matches(self, search: str) -> bool:
        return matches(search, self.order.sku, self.name, self.supplier, self.source)


def expected(store: Store) -> list[Expected]:
    """The earliest first."""
    layers = Layers(store)

    def supplier(order: OpenOrder) -> str:
        if order.source:
            return order.source
        if order.number in store.site.purchase_orders:
            return store.site.purchase_orders[order.number].supplier
        return layers.supplier_name(order.sku) if order.sku in store.products else ""

    orders = sorted(store.site.orders, key=lambda order: order.arrives)
    return [Expected(order, name_of(store, order.sku), supplier_name(supplier(order))) for order in orders]


def due_cell(arrives: date, today: date) -> Cell:
    days = (arrives - today).days
    if days < 0:
        return Cell(f"{counted(-days, 'day')} overdue", "error", pill="error")
    return Cell("Today", "accent", pill="accent") if days == 0 else Cell(f"In {counted(days, 'day')}", "muted")


class OpenOrderGrid(Grid):
    """Open orders with editable units and dates, as both the Orders and the Store page show them."""

    def __init__(self, session: Session, hidden: Sequence[str] = ()) -> None:
        self._session = session
        super().__init__(
            [each for each in self._columns() if each.key not in hidden], session.complain, "Open orders"
        )
        session.opened.connect(self.clear)

    def show_orders(self, rows: Sequence[Expected]) -> None:
        show_column(self, "name", any(each.name for each in rows))
        fit_skus(self, (each.order.sku for each in rows))
        show_rows(self, rows)

    def _columns(self) -> list[GridColumn]:
        def arrives(each: Expected) -> Cell:
            tips = ("An estimate: the file gives these units without a date.",) if each.order.undated else ()
            return Cell(formats.day(each.order.arrives), "muted" if tips else "text", tips=tips)

        def unit(each: Expected) -> str:
            return self._session.store.catalogue.unit_of(each.order.sku)

        def due(each: Expected) -> Cell:
            return due_cell(each.order.arrives, self._session.today)

        return [
            GridColumn("sku", "SKU", lambda each: each.order.sku, width=90, colour="muted"),
            GridColumn("name", "Name", lambda each: each.name, width=230),
            GridColumn("supplier", "Supplier", lambda each: each.supplier, width=190),
            GridColumn("source", "Order", lambda each: each.source, width=110),
            quantity_column(
                "quantity",
                "To come",
                lambda each: each.order.quantity,
                unit,
                width=76,
                help="Units still to come. 0 cancels them.",
                edit=self._type_quantity,
            ),
            GridColumn(
                "arrives",
                "Arrives",
                lambda each: each.order.arrives,
                arrives,
                104,
                help="The morning of the delivery, such as 2027-01-31.",
                edit=self._type_date,
            ),
            GridColumn("due", "Due", lambda each: each.order.arrives, due, 120),
        ]

    def _type_quantity(self, rows: Sequence[Expected], text: str) -> None:
        session, orders = self._session, [each.order for each in rows]
        units = typed_quantity(session.store, [each.sku for each in orders], text)
        session.change(set_quantities(session.store, orders, units), "change to an open order")

    def _type_date(self, rows: Sequence[Expected], text: str) -> None:
        day, session = required(ORDER_COLUMNS["arrives"], text), self._session
        session.change(move(session.store, [each.order for each in rows], day), "moving a delivery")


def typed_quantity(
    store: Store, skus: Sequence[str], text: str, column: Column = ORDER_COLUMNS["quantity"]
) -> float:
    """Raises `UserError`, also for a blank."""
    units = input_cells.parse_quantity(store, skus, text, "Quantity")
    return required(column, text) if units is None else units


def amount_of(store: Store, lines: Sequence[OpenOrder | Transfer]) -> str:
    units = units_in_all(store, ((each.sku, each.quantity) for each in lines))
    return f"{units} of {counted(len({each.sku for each in lines}), 'product')}"


def ask_to_move(parent: QWidget, session: Session, orders: Sequence[OpenOrder]) -> None:
    arrives = DateField(max(orders[0].arrives, session.today) + timedelta(1))

    def apply() -> None:
        session.change(book.move(session.store, orders, arrives.day), "moving a delivery")
        session.tell(f"Now due on {formats.long_day(arrives.day)}: {amount_of(session.store, orders)}.")

    text = f"{amount_of(session.store, orders)}. The plan will count on the new date."
    Form(parent, "Move the delivery", text, {"Arrives": arrives}, "Move", apply).open()


def ask_to_cancel(parent: QWidget, session: Session, orders: Sequence[OpenOrder]) -> None:
    def apply() -> None:
        session.change(book.cancel(session.store, orders), "cancelling an order")
        session.tell(f"Cancelled {amount_of(session.store, orders)}.")

    text = (
        "The plan stops counting on them, and may order them again. "
        "Tell the supplier too: nothing is sent for you. If the goods have come, receive them instead."
    )
    if orders and all(order.source for order in orders):
        text = (
            "They count as the sender’s stock again. If they were lost on the way, correct its On hand too. "
            "If the goods have come, receive them instead."
        )
    Form(parent, f"Cancel {amount_of(session.store, orders)}?", text, {}, "Cancel these units", apply).open()


def ask_to_add(parent: QWidget, session: Session) -> None:
    product, quantity = ProductField(session.store), QLineEdit()
    arrives = DateField(session.today + timedelta(1))

    def apply() -> None:
        sku, units = product.sku, typed_quantity(session.store, [product.sku], quantity.text())
        shop = session.store if site is None else session.sites[site.currentText()].store
        session.change(book.add_order(shop, sku, units, arrives.day, session.today), "adding an order")
        session.tell(
            f"Added {quantity_words(units, session.store.catalogue.unit_of(sku))} of {sku}, due on "
            f"{formats.long_day(arrives.day)}."
        )

    text = "For goods that you ordered outside the plan, such as by phone. The plan will count on them."
    fields: dict[str, QWidget] = {"Product": product, "Units": quantity, "Arrives": arrives}
    site = choice_box(session.sites, chosen=session.shown.name) if session.whole.is_chain else None
    if site is not None:
        fields["Deliver to"] = site
    Form(parent, "Add an open order", text, fields, "Add", apply).open()
