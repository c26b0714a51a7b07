"""The questions on whether staff carry units between shelf and backroom during the day."""

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from omniplanner.domain.catalogue import WebShop
from omniplanner.domain.columns import DEFAULT_COLUMNS, Value
from omniplanner.domain.store import Store
from omniplanner.ui.widgets import input_cells
from omniplanner.ui.widgets.basic import label, row

# By the key of the cost: the row's title, and the question.
QUESTIONS = {
    "fetching_cost": ("Refilling", "Staff refill an empty shelf from the backroom during the day"),
    "picking_cost": ("Picking", "Online orders are picked from the shelf when the backroom has none"),
}


class StaffQuestion(QWidget):
    """A tick for yes, and then what it costs. With `first`, yes is proposed, as it holds in most shops."""

    def __init__(self, key: str, store: Store, proposed: float, first: bool) -> None:
        super().__init__()
        self._column = column = DEFAULT_COLUMNS[key]
        given = store.catalogue.settings_in_force.values.get(key)
        self.yes = QCheckBox(QUESTIONS[key][1])
        self.yes.setChecked(first or given is not None)
        self.cost = QLineEdit(f"{proposed:.2f}" if given is None else column.show(given))
        self.cost.setFixedWidth(70)
        self.cost.setAccessibleName(column.title)
        if key in store.catalogue.settings.read:
            self._fix("Your files give this cost.")
        elif key == "picking_cost" and store.catalogue.web_shop is WebShop.SHARED:
            self._fix("Your web shop shares the till’s count, so it sells the shelf’s units too.")
        priced = (label("at", "muted"), self.cost, label("a unit, for their time", "muted"))
        for part in priced:
            part.setEnabled(self.yes.isChecked())
            self.yes.toggled.connect(part.setEnabled)
        self.setLayout(row(self.yes, *priced, gap=6))

    @property
    def answer(self) -> Value | None:
        """None for no. Raises `UserError`."""
        if not self.yes.isChecked():
            return None
        return input_cells.parse(self._column, self.cost.text()) or 0.0

    def _fix(self, why: str) -> None:
        self.yes.setEnabled(False)
        self.yes.setToolTip(why)
