"""Receiving a delivery, whole or in part."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import ProblemKind, UserError, counted
from omniplanner.domain.units import quantity_text
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.basic import button, column, holder, label, row
from omniplanner.ui.widgets.forms import Form, name_of, units_in_all
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import card, show_column
from omniplanner.workspace.orders import may_be_in_count, ordered_cost, receive, with_invoiced_cost

_COUNTED = replace(PRODUCT_COLUMNS["discontinued"], title="In On hand already")

_DELIVERY_ANSWER_NEEDED = ProblemKind.of(
    "delivery_answer_needed",
    "First say whether On hand already includes the delivery, or it may be counted twice.",
)


@dataclass(slots=True, eq=False)
class Arrival:
    order: OpenOrder
    units: float
    doubtful: bool
    in_count: bool | None  # None: not answered yet
    cost: float | None = None  # of a unit, if the invoice differs from the order


class ReceiveDialog(Form):
    """Asks how many units of a delivery came, and records the receipt as one step that can be undone."""

    def __init__(self, parent: QWidget, session: Session, orders: Sequence[OpenOrder]) -> None:
        self._session, self._store = session, session.store
        doubts = [may_be_in_count(session.store, order) for order in orders]
        self.arrivals = [
            Arrival(order, order.quantity, doubt, None if doubt else False)
            for order, doubt in zip(orders, doubts, strict=True)
        ]
        self.table = Grid(self._columns(), self.complain)
        self.table.set_rows(self.arrivals)
        self.table.setMinimumSize(
            720, min(len(orders), 8) * self.table.verticalHeader().defaultSectionSize() + 40
        )
        show_column(self.table, "in_count", any(doubts))
        show_column(self.table, "name", any(name_of(session.store, order.sku) for order in orders))
        if not any(doubts):
            self.table.setColumnWidth(self.table.grid.position("name"), 300)  # the room of the hidden column
        self.cancel_rest = QCheckBox("What did not come is cancelled, and will not come later")
        self.keep_costs = QCheckBox("Use the prices that differ as the new Cost")
        self.yes = button("Yes, it is counted already", partial(self._answer, True))
        self.no = button("No, add it", partial(self._answer, False))
        self._asking = self._question(sum(doubts))
        text = "These units are added to On hand. Where the delivery differs, correct Came or Unit cost."
        parts = [card(self.table), self.cancel_rest, self.keep_costs, self._asking]
        super().__init__(parent, "Receive the delivery", text, {}, "Receive", self._receive, *parts)
        self._asking.setVisible(any(doubts))
        self.confirm_button.setDefault(False)  # Enter ends a cell, and must not receive the other lines too
        self.table.go_to(self.arrivals[0], "came")
        self._show_total()

    def _question(self, count: int) -> QWidget:
        text = (
            f"For {counted(count, 'line')}, On hand was typed in, or counted after the delivery was due. "
            "Does the On hand above already include the delivery? If it differs by line, type yes or no there."
        )
        return holder(column(label(text, "warning", wrap=True), row(self.yes, self.no, None)))

    def _columns(self) -> list[GridColumn]:
        def on_hand(each: Arrival) -> object:
            given = self._store.products.get(each.order.sku)
            return given.values.get("on_hand") if given else None

        def came(each: Arrival) -> Cell:
            text = quantity_text(each.units, self._store.catalogue.unit_of(each.order.sku))
            return Cell(text, "accent", bold=True, typed=each.units != each.order.quantity)

        def cost(each: Arrival) -> float | None:
            return each.cost or self._expected_cost(each.order)

        def cost_cell(each: Arrival) -> Cell:
            return Cell(formats.input_value(PRODUCT_COLUMNS["cost"], cost(each)), typed=bool(each.cost))

        def answer(each: Arrival) -> str:
            return _COUNTED.show(each.in_count)

        def answer_cell(each: Arrival) -> Cell:
            return (
                Cell("yes or no?", "warning", pill="warning") if each.in_count is None else Cell(answer(each))
            )

        return [
            GridColumn("sku", "SKU", lambda each: each.order.sku, width=90),
            GridColumn("name", "Name", lambda each: name_of(self._store, each.order.sku), width=180),
            GridColumn("on_hand", "On hand", on_hand, width=70, numeric=True),
            GridColumn("expected", "Expected", lambda each: each.order.quantity, width=70, numeric=True),
            GridColumn("came", "Came", lambda each: each.units, came, 70, True, edit=self._type_units),
            GridColumn("cost", "Unit cost", cost, cost_cell, 80, True, edit=self._type_cost),
            GridColumn("in_count", _COUNTED.title, answer, answer_cell, edit=self._type_answer),
        ]

    def _type_units(self, arrivals: Sequence[Arrival], text: str) -> None:
        units = input_cells.parse_quantity(self._store, [each.order.sku for each in arrivals], text, "Came")
        for each in arrivals:
            each.units = units or 0
        self._show_total()

    def _expected_cost(self, order: OpenOrder) -> float | None:
        product = self._session.products.get(order.sku)
        listed = (
            product.measure.per_unit(product.unit_price(product.measure.count(order.quantity)))
            if product
            else None
        )
        return ordered_cost(self._store, order) or listed

    def _type_cost(self, arrivals: Sequence[Arrival], text: str) -> None:
        cost = input_cells.parse(PRODUCT_COLUMNS["cost"], text)
        for each in arrivals:
            each.cost = (
                cost if isinstance(cost, int | float) and cost != self._expected_cost(each.order) else None
            )
        self._show_total()

    def _type_answer(self, arrivals: Sequence[Arrival], text: str) -> None:
        answer = input_cells.parse(_COUNTED, text)
        for each in arrivals:
            each.in_count = None if answer is None and each.doubtful else bool(answer)
        self._show_total()

    def _answer(self, in_count: bool) -> None:
        for each in self.arrivals:
            if each.doubtful:
                each.in_count = in_count
        self._show_total()

    def _total(self) -> str:
        return units_in_all(self._store, ((each.order.sku, each.units) for each in self.arrivals))

    def _show_total(self) -> None:
        self.error.hide()
        self.table.refresh()
        self.confirm_button.setText(f"Receive {self._total()}")
        self.keep_costs.setVisible(any(each.cost for each in self.arrivals))
        self.cancel_rest.setEnabled(any(each.units < each.order.quantity for each in self.arrivals))

    def _receive(self) -> None:
        if any(each.in_count is None and each.units for each in self.arrivals):
            raise UserError(_DELIVERY_ANSWER_NEEDED())
        session, store = self._session, self._session.store
        for each in self.arrivals:
            if each.cost and each.order.sku in store.products:
                store = with_invoiced_cost(store, each.order, each.cost, self.keep_costs.isChecked())
        for in_count in (True, False):
            if part := [(each.order, each.units) for each in self.arrivals if bool(each.in_count) is in_count]:
                store = receive(
                    store, part, session.today, cancel_rest=self.cancel_rest.isChecked(), in_count=in_count
                )
        session.change(store, "receiving a delivery")
        text = f"Received {self._total()}."
        if rest := sum(max(0, each.order.quantity - each.units) for each in self.arrivals):
            text += (
                f" {'Cancelled' if self.cancel_rest.isChecked() else 'Still to come'}: {quantity_text(rest)}."
            )
        session.tell(text)
