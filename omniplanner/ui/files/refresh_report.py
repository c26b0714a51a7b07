"""What a refresh changed."""

from collections.abc import Iterator
from dataclasses import dataclass

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.problems import Severity, counted
from omniplanner.domain.store import Store
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import column, label
from omniplanner.ui.widgets.dialogs import Dialog
from omniplanner.ui.widgets.forms import name_of
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import table_card
from omniplanner.workspace.refreshing.report import Certainty, Report, ValueChange

_REMARKS_SHOWN = 4


@dataclass(frozen=True, slots=True)
class ReportRow:
    what: str
    colour: str
    sku: str
    detail: str
    key: str | None = None
    site: str = ""


def summary(store: Store, report: Report) -> str:
    when = store.counted_at
    return report.summary(f"{formats.day(when.date())}, {when:%H:%M}" if when else "before")


def _told(change: ValueChange) -> str:
    shown = PRODUCT_COLUMNS[change.key]
    old, new = (formats.input_value(shown, value) or "unknown" for value in (change.old, change.new))
    return f"{shown.title} went from {old} to {new}" + (f" at {change.site}" if change.site else "")


def _entries(report: Report) -> Iterator[ReportRow]:
    for each in report.differences:
        colour = "error" if each.certainty is Certainty.SURE and each.units < 0 else "warning"
        yield ReportRow(each.title, colour, each.sku, each.text, "on_hand", each.site or "")
    for sku in report.missing:
        yield ReportRow("Missing", "error", sku, "No longer in the files, so it is not ordered")
    for change in report.jumps:
        yield ReportRow("Large jump", "warning", change.sku, _told(change), change.key, change.site or "")
    for change in report.replaced:
        yield ReportRow("Count replaced", "warning", change.sku, _told(change), change.key, change.site or "")
    for sku in report.new:
        yield ReportRow("New", "accent", sku, "In the files for the first time")
    for sku, units in report.delivered.items():
        yield ReportRow("Delivered", "accent", sku, f"The stock now includes {counted(units, 'unit')}")
    for index, problem in enumerate(sorted(report.problems, key=lambda each: bool(each.sku))):
        if problem.sku or index >= _REMARKS_SHOWN:
            colour = "muted" if problem.severity is Severity.NOTE else problem.severity.value
            yield ReportRow(problem.severity.value.capitalize(), colour, problem.sku or "", problem.message)


class ChangesDialog(Dialog):
    """It stays open beside the plan, so that one product after another can be looked at."""

    chosen = Signal(str, object)  # a SKU, and a column's key or None

    def __init__(self, parent: QWidget, session: Session, report: Report) -> None:
        self._session = session
        columns = [
            GridColumn(
                "what", "Change", lambda e: e.what, lambda e: Cell(e.what, e.colour, pill=e.colour), 130
            ),
            GridColumn("sku", "SKU", lambda e: e.sku),
            GridColumn("name", "Name", lambda e: name_of(session.store, e.sku), width=190),
            GridColumn("detail", "Detail", lambda e: e.detail, lambda e: Cell(e.detail, tips=(e.detail,)), 280),
        ]
        self.table = Grid(columns, session.complain)
        self.table.set_rows(list(_entries(report)))
        remarks = [
            label(
                f"{each.place}: {each.message}" if each.place else each.message,
                "small" if each.severity is Severity.NOTE else each.severity.value,
                wrap=True,
            )
            for each in [each for each in report.problems if not each.sku][:_REMARKS_SHOWN]
        ]
        listed = bool(self.table.rows)
        card = table_card(self.table)
        text = "Click a product to see it in the plan." if listed else "No product is new, missing or far off."
        super().__init__(parent, "What the refresh changed", text, column(*remarks, card, gap=6))
        card.setVisible(listed)
        self.add_button("Close", 0, primary=True)
        if listed:
            self.resize(820, 500)
        self.table.current_changed.connect(self._go_to)

    def _go_to(self, entry: ReportRow | None) -> None:
        if entry and entry.sku in self._session.store.products:
            self._session.show_site(entry.site)
            self.chosen.emit(entry.sku, entry.key)
