"""Asks how much of a delivery the fresh stock figure includes."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.units import quantity_text
from omniplanner.ui.files.refresh_report import product_name
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.basic import button, column, frame, label, row
from omniplanner.ui.widgets.dialogs import Dialog
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid, finish_typing
from omniplanner.workspace import deliveries

_BAD_DELIVERED_UNITS = ProblemKind(
    "bad_delivered_units", "Bad delivered units", "Enter a number of units from 0 to {most:,}."
)


class UnclearDialog(Dialog):
    """After a refresh, asks for each doubtful product how much of a delivery its stock figure includes."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        self._session = session
        self._questions = {each.sku: each for each in deliveries.questions(session.store)}
        self._answers = {sku: each.suggested for sku, each in self._questions.items()}
        self.error = label(kind="error", wrap=True)
        self.table = Grid(self._columns(), self._complain)
        self.table.headings.setStretchLastSection(True)
        self.table.set_rows(list(self._questions))
        quick = row(
            label("For the selected rows:", "small"),
            button("All included", lambda: self._fill(whole=True), "link"),
            button("None included", lambda: self._fill(whole=False), "link"),
            None,
        )
        super().__init__(
            parent,
            "Does the stock figure include these deliveries?",
            "Under Included is our best guess of the delivered units that your till has counted. Type over it "
            "where you know better. The rest stays on order or, if you received it, on top of the figure.",
            column(frame("card", column(self.table, margins=(1, 3, 1, 3))), quick, self.error),
        )
        self.error.hide()
        self.add_button("Later", 0)
        self.confirm_button = self.add_button("Use these numbers", 1, primary=True)
        self.table.go_to(self.table.rows[0], "included")
        self.resize(860, 440)

    def done(self, result: int) -> None:
        if result:
            self.error.hide()
            finish_typing()
            if not self.error.isHidden():
                return
            session = self._session
            session.change(deliveries.answer(session.store, self._answers, session.today), "delivery answers")
        super().done(result)

    def _columns(self) -> list[GridColumn]:
        def included(sku: str) -> Cell:
            return Cell(
                quantity_text(self._answers[sku], self._questions[sku].unit),
                "accent",
                bold=True,
                tips=(self._questions[sku].text,),
            )

        return [
            GridColumn("sku", "SKU", str),
            GridColumn("name", "Name", lambda sku: product_name(self._session.store, sku), width=210),
            GridColumn("figure", "Stock figure", lambda sku: self._questions[sku].figure, numeric=True),
            GridColumn(
                "included",
                "Included",
                self._answers.get,
                included,
                numeric=True,
                edit=self._type,
                edit_text=lambda sku: str(self._answers[sku]),
            ),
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
        self._take(dict.fromkeys(skus, units))

    def _fill(self, whole: bool) -> None:
        self._take({sku: self._questions[sku].most if whole else 0 for sku in self.table.selected})

    def _take(self, answers: dict[str, float]) -> None:
        self._answers.update(answers)
        self.error.hide()
        self.table.refresh()

    def _complain(self, text: str) -> None:
        self.error.setText(text)
        self.error.show()
