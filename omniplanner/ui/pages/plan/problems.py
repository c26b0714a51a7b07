"""The list of problems under the table."""

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QFrame, QPushButton

from omniplanner.domain.problems import Problem, Severity, counted
from omniplanner.planning.cautions import cautions
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.basic import Tint, column, icon_button, label, row
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_painting import PAD
from omniplanner.ui.widgets.grid_view import Grid

_COLOURS = {Severity.ERROR: "error", Severity.WARNING: "warning", Severity.NOTE: "muted"}


class ProblemList(QFrame):
    """The session's problems under the Plan page's table, which goes to the product of the one `chosen`."""

    chosen = Signal(object)  # the `Problem` that was clicked

    def __init__(self, session: Session, toggle: QPushButton) -> None:
        """`toggle` is the button that opens and closes the list, and it carries the count."""
        super().__init__()
        self._session, self._toggle = session, toggle
        self._tint = Tint(toggle, "note")
        self._problems: list[Problem] = []
        self.setProperty("kind", "card")
        self.summary = label("", "small")
        self.table = Grid(self._columns(), session.complain, sortable=False)
        self.table.headings.hide()
        # The cure is at the end of a message, which the table may cut off.
        self.full_text = label("", "", wrap=True)
        self.full_text.setContentsMargins(10, 6, 10, 6)
        self.full_text.hide()
        close = icon_button("close", "Close the problems", toggle.click)
        head = row(label("Problems", "strong"), self.summary, None, close, margins=(10, 5, 5, 3))
        self.setLayout(column(head, self.table, self.full_text, gap=0, margins=(1, 1, 1, 4)))
        self.table.clicked.connect(self._choose)
        self.table.activated.connect(self._choose)
        self.table.current_changed.connect(self._spell_out)
        session.problems_changed.connect(self._refresh)

    @property
    def errors(self) -> int:
        return sum(problem.severity is Severity.ERROR for problem in self._problems)

    def _columns(self) -> list[GridColumn]:
        def severity(at: int) -> Cell:
            level = self._problems[at].severity
            return Cell(level.capitalize(), _COLOURS[level], dot=_COLOURS[level])

        def place(at: int) -> Cell:
            problem, metrics = self._problems[at], self.table.fontMetrics()
            # A long file name gives way, and the cell stays in view.
            room = self.table.columnWidth(1) - 2 * PAD - metrics.horizontalAdvance(f", {problem.cell} ")
            name = metrics.elidedText(problem.sheet or problem.file or "", Qt.TextElideMode.ElideMiddle, room)
            short = ", ".join(part for part in (name, problem.cell) if part)
            return Cell(short, "muted", tips=(problem.place,))

        return [
            GridColumn("severity", "Kind", lambda at: str(self._problems[at].severity), severity, 88),
            GridColumn("place", "Where", lambda at: self._problems[at].place, place, 140),
            GridColumn("sku", "SKU", lambda at: self._problems[at].sku, width=84),
            GridColumn("message", "Problem", lambda at: self._problems[at].message),
        ]

    def _refresh(self) -> None:
        problems = _with_cautions(self._session)
        if problems != self._problems:
            self.table.clear()
            self._problems = problems
            self.table.set_rows(range(len(problems)))
            self.table.setColumnHidden(1, not any(problem.place for problem in problems))
            self.table.setColumnHidden(2, not any(problem.sku for problem in problems))
        levels = [problem.severity for problem in problems]
        counts = {level: counted(levels.count(level), level.value) for level in Severity if level in levels}
        self.summary.setText(", ".join(counts.values()) or "none")
        worst = next(iter(counts), None)
        self._toggle.setText(f" {counts[worst]}" if worst else " No problems")
        self._tint.show(worst.value if worst else "done", _COLOURS[worst] if worst else "muted")

    def _spell_out(self, at: int | None) -> None:
        self.full_text.setVisible(at is not None)
        if at is not None:
            problem = self._problems[at]
            self.full_text.setText(": ".join(part for part in (problem.place, problem.message[:1000]) if part))

    def _choose(self, index: QModelIndex) -> None:
        self.chosen.emit(self._problems[index.row()])


def _with_cautions(session: Session) -> list[Problem]:
    """The plan's problems, and before its notes each product's warnings, such as a price below the cost."""
    problems = session.problems
    listed = {(problem.sku, problem.finding) for problem in problems}
    at = sum(problem.severity is not Severity.NOTE for problem in problems)
    problems[at:at] = [
        Problem(Severity.WARNING, finding, sku=sku)
        for sku in session.store.products
        if (line := session.lines.get(sku)) and line.warnings
        for finding in cautions(line.product, line.order)
        if (sku, finding) not in listed
    ]
    return problems
