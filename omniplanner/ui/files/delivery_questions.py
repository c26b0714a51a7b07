"""Asks which deliveries the fresh stock figures include."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.units import quantity_text
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.basic import Remark, button, column, label, row
from omniplanner.ui.widgets.dialogs import CheckedDialog
from omniplanner.ui.widgets.forms import name_of
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid, finish_typing
from omniplanner.ui.widgets.page_parts import table_card
from omniplanner.workspace import deliveries
from omniplanner.workspace.deliveries import Answers
from omniplanner.workspace.whole_deliveries import Delivery

_BAD_DELIVERED_UNITS = ProblemKind.of("bad_delivered_units", "Enter a number of units from 0 to {most:,}.")
_STATES = {True: "Included", False: "Not included", None: "In part"}


class UnclearDialog(CheckedDialog):
    """After a refresh, asks about each doubtful delivery. Below are its products, for the exceptions."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        self._session = session
        self._answers = Answers(deliveries.questions(session.store))
        self._questions = self._answers.questions
        self.error = Remark("error")
        self.deliveries = Grid(self._delivery_columns(), self.error.say, "Deliveries")
        self.table = Grid(self._columns(), self.error.say, "Their products")
        self.deliveries.selection_changed.connect(self._show_products)
        self.included_button = button("Included", lambda: self._fill(included=True))
        self.lacking_button = button("Not included", lambda: self._fill(included=False))
        buttons = row(
            label("The selected deliveries are:", "small"), self.included_button, self.lacking_button, None
        )
        super().__init__(
            parent,
            session.about_site("Do the stock figures include these deliveries?"),
            "A delivery is included if it had come, and was booked in the till, when the stock was exported. "
            "Our best guess is filled in. What is not included stays on order or, if you received it, on top "
            "of the figure.",
            column(
                table_card(self.deliveries),
                buttons,
                label("Their products that are in doubt. If one differs, type over its Included.", "small"),
                table_card(self.table),
                self.error,
            ),
        )
        self.add_button("Later", 0)
        self.confirm_button = self.add_button("Use these answers", 1, primary=True)
        self.deliveries.set_rows(self._answers.deliveries)
        if self.deliveries.rows:
            self.deliveries.go_to(self.deliveries.rows[0], "answer")
        self.resize(860, 600)

    def take_answers(self) -> None:
        session = self._session
        store = deliveries.answer(session.store, self._answers.included, session.today)
        session.change(store, "delivery answers")

    def _delivery_columns(self) -> list[GridColumn]:
        def supplier(delivery: Delivery) -> str:
            if self._session.whole.is_chain and delivery.supplier in self._session.sites:
                return f"Transfer from {delivery.supplier}"
            return self._session.layers.supplier_name(self._answers.skus([delivery])[0])

        def when(delivery: Delivery) -> Cell:
            return Cell(f"{'received' if delivery.received else 'due'} {formats.day(delivery.day)}")

        def state(delivery: Delivery) -> str:
            return _STATES[self._answers.is_included(delivery)]

        return [
            GridColumn("supplier", "Supplier", supplier, width=210),
            GridColumn("number", "Order", lambda each: each.number),
            GridColumn("day", "Delivery", lambda each: each.day, when, width=170),
            GridColumn("products", "Products", lambda each: len(self._answers.skus([each])), numeric=True),
            GridColumn("answer", "Answer", state, lambda each: Cell(state(each), "accent", bold=True)),
        ]

    def _show_products(self) -> None:
        self.table.set_rows(self._answers.skus(self.deliveries.selected or self.deliveries.rows))

    def _columns(self) -> list[GridColumn]:
        def included(sku: str) -> Cell:
            question, units = self._questions[sku], self._answers.units(sku)
            return Cell(quantity_text(units, question.unit), "accent", bold=True, tips=(question.text,))

        return [
            GridColumn("sku", "SKU", str),
            GridColumn("name", "Name", lambda sku: name_of(self._session.store, sku), width=210),
            GridColumn("figure", "Stock figure", lambda sku: self._questions[sku].figure, numeric=True),
            GridColumn("included", "Included", self._answers.units, included, numeric=True, edit=self._type),
            GridColumn("deliveries", "Out of", self._deliveries, width=240),
        ]

    def _deliveries(self, sku: str) -> str:
        question = self._questions[sku]
        parts = [f"{question.received:,} received"] if question.received else []
        return ", ".join(parts + [f"{o.quantity:,} due {formats.day(o.arrives)}" for o in question.orders])

    def _type(self, skus: Sequence[str], text: str) -> None:
        most = min(self._questions[sku].most for sku in skus)
        try:
            units = input_cells.parse_quantity(self._session.store, skus, text, "Included") or 0
        except UserError:
            units = -1
        if not 0 <= units <= most:
            raise UserError(_BAD_DELIVERED_UNITS(most=most))
        for sku in skus:
            self._answers.set_product(sku, units)
        self._show_answers()

    def _fill(self, included: bool) -> None:
        finish_typing()
        for delivery in self.deliveries.selected:
            self._answers.set_delivery(delivery, included)
        self._show_answers()

    def _show_answers(self) -> None:
        self.error.hide()
        self.deliveries.refresh()
        self.table.refresh()
