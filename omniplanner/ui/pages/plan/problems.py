"""The list of problems under the table."""

from collections import Counter
from collections.abc import Hashable, Sequence

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QPushButton

from omniplanner.domain.problems import Problem, Severity, counted
from omniplanner.planning.cautions import ORDER_BEYOND_SALES, to_check
from omniplanner.ui.state.session import Session
from omniplanner.ui.state.site_plan import SitePlan
from omniplanner.ui.widgets.basic import Tint, column, icon_button, label, row
from omniplanner.ui.widgets.forms import name_of
from omniplanner.ui.widgets.grid import Cell, GridColumn, Group, Grouping
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import fit_skus

_COLOURS = {Severity.ERROR: "error", Severity.WARNING: "warning", Severity.NOTE: "muted"}


class ProblemList(QFrame):
    """The session's problems under the Plan page's table, which goes to the product of the one `chosen`.

    Several problems of one kind are one entry, which opens to them. The table's rows count the problems.
    """

    chosen = Signal(object)  # the `Problem` that was clicked

    def __init__(self, session: Session, toggle: QPushButton) -> None:
        """`toggle` is the button that opens and closes the list, and it carries the count."""
        super().__init__()
        self._session, self._toggle = session, toggle
        self._tint = Tint(toggle, "note")
        self._problems: list[Problem] = []
        self._all_sites = False
        self._sites: dict[Problem, list[str]] = {}  # while all sites are covered: where each was found
        self.setProperty("kind", "card")
        self.summary = label("", "small")
        self.table = Grid(self._columns(), session.complain, sortable=False)
        self.table.headings.hide()
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.setMinimumHeight(2 * self.table.verticalHeader().defaultSectionSize())
        self.table.group_by(Grouping(self._kind, self._heading, fewest=2, by_title=False))
        # The cure is at the end of a message, which the table may cut off.
        self.full_text = label("", "", wrap=True)
        self.full_text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.full_text.setContentsMargins(10, 6, 10, 6)
        self.full_text.hide()
        close = icon_button("close", "Close the problems", toggle.click)
        head = row(label("Problems", "strong"), self.summary, None, close, margins=(10, 5, 5, 3))
        self.setLayout(column(head, self.table, self.full_text, gap=0, margins=(1, 1, 1, 4)))
        self.table.clicked.connect(self._choose)
        self.table.activated.connect(self._choose)
        self.table.selection_changed.connect(self._spell_out)
        self.table.current_changed.connect(self._spell_out)
        session.problems_changed.connect(self._refresh)

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self._problems if problem.severity is Severity.ERROR]

    @property
    def has_errors_of_no_product(self) -> bool:
        """Such as a file that was not read."""
        refused = {sku for site in self._session.sites.values() for sku in site.refused}
        return any(each.sku not in refused for each in self.errors)

    def cover(self, all_sites: bool) -> None:
        if all_sites != self._all_sites:
            self._all_sites = all_sites
            self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._spell_out()

    def _kind(self, at: int) -> Hashable:
        return self._problems[at].severity, self._problems[at].code

    def _heading(self, rows: Sequence[int]) -> str:
        first = self._problems[rows[0]]
        return f"{counted(len(rows), first.severity.value)}: {first.kind.heading}"

    def _columns(self) -> list[GridColumn]:
        def severity(at: int) -> Cell:
            level = self._problems[at].severity
            return Cell(level.capitalize(), _COLOURS[level], dot=_COLOURS[level])

        def place(at: int) -> Cell:
            problem = self._problems[at]
            short = ", ".join(part for part in (problem.sheet or problem.file, problem.cell) if part)
            return Cell(short, "muted", tips=(problem.place,))

        def message(at: int) -> str:
            problem = self._problems[at]
            return ": ".join(filter(None, (self._name(problem), problem.message)))

        return [
            GridColumn("severity", "Kind", lambda at: str(self._problems[at].severity), severity, 88),
            GridColumn("place", "Where", lambda at: self._problems[at].place, place, 140),
            GridColumn("sku", "SKU", lambda at: self._problems[at].sku, width=84),
            GridColumn("message", "Problem", message),
        ]

    def _name(self, problem: Problem) -> str:
        name = name_of(self._session.store, problem.sku or "")
        name, sites = "" if name == problem.sku else name[:80], self._sites.get(problem, ())
        where = ", ".join(sites) if len(sites) < len(self._session.sites) else ""
        return " at ".join(filter(None, (name, where)))

    def _refresh(self) -> None:
        session = self._session
        if self._all_sites and self._sites and session.switching:
            return
        self._sites = {}
        for site in session.sites.values() if self._all_sites else ():
            for problem in _with_cautions(session, site):
                self._sites.setdefault(problem, []).append(site.name)
        problems = _lone_ones_first(list(self._sites) or _with_cautions(session, session.shown))
        if problems != self._problems:
            self.table.clear()
            self._problems = problems
            self.table.set_rows(range(len(problems)))
            self.table.setColumnHidden(1, not any(problem.place for problem in problems))
            self.table.setColumnHidden(2, not any(problem.sku for problem in problems))
            fit_skus(self.table, (problem.sku or "" for problem in problems))
        levels = [problem.severity for problem in problems]
        counts = {level: counted(levels.count(level), level.value) for level in Severity if level in levels}
        self.summary.setText(", ".join(counts.values()) or "none")
        worst = next(iter(counts), None)
        counts[Severity.NOTE] = "Notes"  # they ask for nothing, so their number would only alarm
        self._toggle.setText(f" {counts[worst]}" if worst else " No problems")
        self._tint.show(worst.value if worst else "done", _COLOURS[worst] if worst else "muted")

    def _spell_out(self) -> None:
        """The problem at the cursor, or the first of its entry. The panel grows until all of it is in view."""
        at = self.table.at_cursor
        self.full_text.setVisible(at is not None)
        if at is None:
            return
        problem = self._problems[at.rows[0] if isinstance(at, Group) else at]
        subject = ", ".join(filter(None, (problem.place, self._name(problem) or (problem.sku or "")[:80])))
        self.full_text.setText(": ".join(filter(None, (subject, problem.message[:1000]))))
        self.full_text.setMinimumHeight(0)
        self.full_text.setMinimumHeight(self.full_text.heightForWidth(self.width() - 2))

    def _choose(self, index: QModelIndex) -> None:
        if self.table.current is not None:
            problem = self._problems[self.table.current]
            if (sites := self._sites.get(problem)) and self._session.shown.name not in sites:
                self._session.show_site(sites[0])
            self.chosen.emit(problem)


def _lone_ones_first(problems: Sequence[Problem]) -> list[Problem]:
    """Within each severity, since a problem after a closed entry would seem to be part of it.

    Outsized orders come next, as they may cost most.
    """
    counts, ranks = Counter((each.severity, each.code) for each in problems), list(Severity)

    def place(problem: Problem) -> tuple[int, bool, bool]:
        several = counts[problem.severity, problem.code] > 1
        return ranks.index(problem.severity), several, problem.kind is not ORDER_BEYOND_SALES

    return sorted(problems, key=place)


def _with_cautions(session: Session, site: SitePlan) -> list[Problem]:
    """A site's problems, and before its notes each product's warnings, such as a price below the cost."""
    problems = session.problems_at(site)
    listed = {(problem.sku, problem.finding) for problem in problems}
    at = sum(problem.severity is not Severity.NOTE for problem in problems)
    problems[at:at] = [
        Problem(Severity.WARNING, finding, sku=sku)
        for sku in session.whole.products
        if (line := site.lines.get(sku))
        for finding in to_check(line.warnings)
        if (sku, finding) not in listed
    ]
    return problems
