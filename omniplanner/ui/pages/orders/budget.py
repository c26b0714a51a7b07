"""The figures above today's orders, and the budget."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QFrame

from omniplanner.domain.columns import SETTING_COLUMNS
from omniplanner.domain.problems import UserError, counted
from omniplanner.planning.purchasing.changes import BudgetUse
from omniplanner.planning.purchasing.open_to_buy import MonthUse
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.basic import Figure, Grow, column, label, row, rule
from omniplanner.ui.widgets.page_parts import set_kind, text_box
from omniplanner.workspace.edits import set_budget
from omniplanner.workspace.order_entries import OrderEntry

_BUDGET = replace(SETTING_COLUMNS["minimum_order_value"], title="The budget", highest=1e12)
_NO_BUDGET = (
    "With a budget, the plan picks the packs that earn most within it. "
    "It holds for every day until you clear it."
)


class BudgetBar(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setProperty("kind", "card")
        self.due, self.placed = Figure("Still to order"), Figure("Ordered today")
        self.budget = text_box("Budget for a day", 120, "No limit")
        self.effect = label(_NO_BUDGET, "small", wrap=True)
        for figure in (self.due, self.placed):
            figure.setFixedWidth(228)
        budget = column(label("Budget for a day", "small"), self.budget, gap=1)
        figures = self.due, rule(), self.placed, rule()
        self.setLayout(row(*figures, budget, Grow(self.effect), gap=16, margins=(16, 8, 12, 8)))
        self.budget.editingFinished.connect(self.take_budget)
        session.opened.connect(self._show_budget)
        session.store_changed.connect(self._show_budget)
        self._show_budget()

    def show_figures(
        self, entries: Sequence[OrderEntry], day: BudgetUse | None, month: MonthUse | None
    ) -> None:
        due = [entry.order.total for entry in entries if entry.due]
        placed = [entry.order.total for entry in entries if entry.order.number]
        self.due.set(
            formats.money_in(self._session.currency, sum(due)),
            counted(len(due), "order" if self._session.whole.is_chain else "supplier"),
        )
        self.placed.set(formats.money_in(self._session.currency, sum(placed)), counted(len(placed), "order"))
        uses = [each for each in (day, month) if each]
        self.effect.setText(" ".join(each.sentence for each in uses) or _NO_BUDGET)
        set_kind(self.effect, "warning" if any(each.left < 0 for each in uses) else "" if uses else "small")

    def show_waiting(self) -> None:
        self.due.set("–")
        self.effect.setText("Working out the orders…")
        set_kind(self.effect, "small")

    def take_budget(self) -> None:
        """Act on what was typed, if anything was."""
        session = self._session
        if not self.budget.isModified():
            return
        try:
            amount = input_cells.parse(_BUDGET, self.budget.text())
            assert amount is None or isinstance(amount, float)
            if amount != session.store.catalogue.budget:
                session.change(set_budget(session.store, amount), "change to the budget")
        except UserError as error:
            session.complain(str(error))
        # The box never shows another budget than the one that holds.
        self._show_budget()

    def _show_budget(self) -> None:
        self.budget.setText(_BUDGET.show(self._session.store.catalogue.budget))
