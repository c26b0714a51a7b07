"""Asks about the manager's orders and Open orders: is this row one, and is one without a row coming?"""

from collections.abc import Callable, Mapping, Sequence
from typing import Generic, TypeVar

from PySide6.QtWidgets import QWidget

from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.store import Store
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import button, column, label, row
from omniplanner.ui.widgets.dialogs import Dialog
from omniplanner.ui.widgets.forms import name_of
from omniplanner.ui.widgets.grid import GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import table_card
from omniplanner.workspace import order_questions

_Q = TypeVar("_Q")


class _OrderQuestions(Dialog, Generic[_Q]):
    """Each answer applies at once to the selected rows, which leave the table. The last one closes it."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        words: tuple[str, str, str, str],  # the heading, the text, and the buttons for yes and no
        ask: Callable[[Store], Sequence[_Q]],
        answer: Callable[[Store, Mapping[_Q, bool]], Store],
        own: Callable[[_Q], OpenOrder],
        *more: GridColumn,
    ) -> None:
        self._session, self._ask, self._apply = session, ask, answer
        self._questions: dict[str, _Q] = {}  # by the table's key for the row

        def order(key: str) -> OpenOrder:
            return own(self._questions[key])

        columns = [
            GridColumn("sku", "SKU", lambda key: order(key).sku),
            GridColumn("name", "Name", lambda key: name_of(session.store, order(key).sku), width=210),
            GridColumn("own", "Your order", lambda key: _shown(order(key)), width=250),
            *more,
        ]
        self.table = Grid(columns, lambda _: None)  # no cell can be typed in
        heading, text, yes, no = words
        self.yes_button = button(yes, lambda: self._answer(True))
        self.no_button = button(no, lambda: self._answer(False))
        buttons = row(label("The selected rows are:", "small"), self.yes_button, self.no_button, None)
        super().__init__(parent, session.about_site(heading), text, column(table_card(self.table), buttons))
        self.add_button("Later", 0).setDefault(True)
        self._show_questions()
        self.resize(860, 440)

    def _show_questions(self) -> None:
        self.table.set_rows([])
        self._questions = {str(at): each for at, each in enumerate(self._ask(self._session.store))}
        self.table.set_rows(list(self._questions))
        if self._questions:
            self.table.go_to(self.table.rows[0], "own")

    def _answer(self, yes: bool) -> None:
        if answers := {self._questions[key]: yes for key in self.table.selected}:
            self._session.change(self._apply(self._session.store, answers), "order answers")
            self._show_questions()
        if not self._questions:
            self.accept()


class RepeatsDialog(_OrderQuestions[order_questions.RepeatQuestion]):
    def __init__(self, parent: QWidget, session: Session) -> None:
        words = (
            "Are these the same orders?",
            "Your files list an order that may be one of yours, with a new quantity or date. If it is the same "
            "order, yours takes the files’ figures. Until you answer, both count.",
            "The same order",
            "Two separate orders",
        )
        listed = GridColumn(
            "listed", "In the files", lambda key: _shown(self._questions[key].listed), width=190
        )
        ask, answer = order_questions.possible_repeats, order_questions.answer_repeats
        super().__init__(parent, session, words, ask, answer, lambda each: each.own, listed)


class UnlistedDialog(_OrderQuestions[OpenOrder]):
    def __init__(self, parent: QWidget, session: Session) -> None:
        words = (
            "Are these units still coming?",
            "The open orders in your files do not have them, and the stock does not show them. The supplier "
            "may have cut the order. Until you answer, they count as on their way.",
            "Still coming",
            "Cancelled",
        )
        ask, answer = order_questions.unlisted_orders, order_questions.answer_unlisted
        super().__init__(parent, session, words, ask, answer, lambda order: order)


def _shown(order: OpenOrder) -> str:
    return f"{order.quantity:,} due {formats.day(order.arrives)}" + (order.number and f" ({order.number})")
