"""Asks whether rows of Open orders are the manager's own orders, changed by their suppliers."""

from PySide6.QtWidgets import QWidget

from omniplanner.domain.store import OpenOrder
from omniplanner.ui.files.refresh_report import product_name
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import button, column, frame, label, row
from omniplanner.ui.widgets.dialogs import Dialog
from omniplanner.ui.widgets.grid import GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.workspace import repeats


class RepeatsDialog(Dialog):
    """Each answer applies at once to the selected rows, which leave the table. The last one closes it."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        self._session = session
        self._questions: dict[str, repeats.Question] = {}  # by the table's key for the row
        self.table = Grid(self._columns(), lambda _: None)  # no cell can be typed in
        self.table.headings.setStretchLastSection(True)
        self.same_button = button("The same order", lambda: self._answer(same=True))
        self.separate_button = button("Two separate orders", lambda: self._answer(same=False))
        super().__init__(
            parent,
            "Are these the same orders?",
            "Your files list an order that may be one of yours, with a new quantity or date. If it is the same "
            "order, yours takes the files’ figures. Until you answer, both count.",
            column(
                frame("card", column(self.table, margins=(1, 3, 1, 3))),
                row(label("The selected rows are:", "small"), self.same_button, self.separate_button, None),
            ),
        )
        self.add_button("Later", 0).setDefault(True)
        self._show_questions()
        self.resize(860, 440)

    def _columns(self) -> list[GridColumn]:
        def own(key: str) -> OpenOrder:
            return self._questions[key].own

        return [
            GridColumn("sku", "SKU", lambda key: own(key).sku),
            GridColumn("name", "Name", lambda key: product_name(self._session.store, own(key).sku), width=210),
            GridColumn("own", "Your order", lambda key: _shown(own(key)), width=250),
            GridColumn("listed", "In the files", lambda key: _shown(self._questions[key].listed), width=190),
        ]

    def _show_questions(self) -> None:
        self.table.set_rows([])
        self._questions = {str(at): each for at, each in enumerate(repeats.questions(self._session.store))}
        self.table.set_rows(list(self._questions))
        if self._questions:
            self.table.go_to(self.table.rows[0], "listed")

    def _answer(self, same: bool) -> None:
        if answers := {self._questions[key]: same for key in self.table.selected}:
            self._session.change(repeats.answer(self._session.store, answers), "order answers")
            self._show_questions()
        if not self._questions:
            self.accept()


def _shown(order: OpenOrder) -> str:
    return f"{order.quantity:,} due {formats.day(order.arrives)}" + (order.number and f" ({order.number})")
