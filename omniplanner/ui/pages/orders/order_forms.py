"""Moving, cancelling and adding open orders."""

from collections.abc import Sequence
from datetime import timedelta

from PySide6.QtWidgets import QLineEdit, QWidget

from omniplanner.domain.columns import ORDER_COLUMNS
from omniplanner.domain.problems import counted
from omniplanner.domain.store import OpenOrder
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.forms import DateField, Form, ProductField, required
from omniplanner.workspace import orders as book


def amount_of(orders: Sequence[OpenOrder]) -> str:
    units, skus = sum(order.quantity for order in orders), {order.sku for order in orders}
    return f"{counted(units, 'unit')} of {counted(len(skus), 'product')}"


def ask_to_move(parent: QWidget, session: Session, orders: Sequence[OpenOrder]) -> None:
    arrives = DateField(max(orders[0].arrives, session.today) + timedelta(1))

    def apply() -> None:
        session.change(book.move(session.store, orders, arrives.day), "moving a delivery")
        session.tell(f"Now due on {formats.long_day(arrives.day)}: {amount_of(orders)}.")

    text = f"{amount_of(orders)}. The plan will count on the new date."
    Form(parent, "Move the delivery", text, {"Arrives": arrives}, "Move", apply).open()


def ask_to_cancel(parent: QWidget, session: Session, orders: Sequence[OpenOrder]) -> None:
    def apply() -> None:
        session.change(book.cancel(session.store, orders), "cancelling an order")
        session.tell(f"Cancelled {amount_of(orders)}.")

    text = (
        "The plan stops counting on them, and may order them again. "
        "Tell the supplier too: nothing is sent for you. If the goods have come, receive them instead."
    )
    Form(parent, f"Cancel {amount_of(orders)}?", text, {}, "Cancel these units", apply).open()


def ask_to_add(parent: QWidget, session: Session) -> None:
    product, quantity, arrives = (
        ProductField(session.store),
        QLineEdit(),
        DateField(session.today + timedelta(1)),
    )

    def apply() -> None:
        sku, units = product.sku, required(ORDER_COLUMNS["quantity"], quantity.text())
        session.change(book.add_order(session.store, sku, units, arrives.day, session.today), "adding an order")
        session.tell(f"Added {counted(units, 'unit')} of {sku}, due on {formats.long_day(arrives.day)}.")

    text = "For goods that you ordered outside the plan, such as by phone. The plan will count on them."
    fields = {"Product": product, "Units": quantity, "Arrives": arrives}
    Form(parent, "Add an open order", text, fields, "Add", apply).open()
