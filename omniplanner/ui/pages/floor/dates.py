"""The dates of the fresh goods in stock, to look up and correct."""

from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QLineEdit, QWidget

from omniplanner.domain.batches import stock_by_date
from omniplanner.domain.site import Batch
from omniplanner.domain.units import quantity_words
from omniplanner.planning.natural import natural_key
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.basic import EmptyState, button, column, footnote, row
from omniplanner.ui.widgets.forms import DateField, Form, name_of
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import (
    BAR_MARGINS,
    GridOrEmpty,
    card,
    fit_skus,
    matches,
    quantity_column,
    search_box,
    show_rows,
)
from omniplanner.ui.widgets.page_updates import PageUpdater, Work
from omniplanner.workspace.waste import correct_date

_HOW = (
    "Each delivery that you receive, or that a refresh finds, is dated by its Shelf life, so you only need to "
    "correct a date that differs from the label."
)


class BatchRow(NamedTuple):
    sku: str
    batch: Batch


class DatesTab(QWidget):
    """A row for each date of each product with a Shelf life."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._rows: list[BatchRow] = []
        self.table = Grid(self._columns(), session.complain, "The stock by date")
        self.search = search_box("Find a product", self._filter)
        self.correct = button("Correct the date…", self._ask)
        how = footnote(_HOW)
        bar = row(self.search, None, self.correct, margins=BAR_MARGINS)
        self.setLayout(column(card(bar, GridOrEmpty(self.table, EmptyState("floor", "No dated stock")), how)))
        self._updater = PageUpdater(self, session, self._prepare, self._show)
        self._updater.changed.connect(self._follow)
        self.table.current_changed.connect(self._follow)
        self.table.doubleClicked.connect(self.correct.click)
        self._follow()

    def _prepare(self) -> Work:
        return partial(stock_by_date, self._session.store, self._session.today)

    def _show(self, stock: dict[str, list[Batch]]) -> None:
        store = self._session.store
        skus = sorted(stock, key=lambda sku: natural_key(name_of(store, sku) or sku))
        self._rows = [BatchRow(sku, batch) for sku in skus for batch in stock[sku]]
        fit_skus(self.table, skus)
        self._filter()

    def _filter(self) -> None:
        store, words = self._session.store, self.search.text()
        show_rows(
            self.table, [each for each in self._rows if matches(words, each.sku, name_of(store, each.sku))]
        )

    def _follow(self) -> None:
        self.correct.setEnabled(self._updater.current and self.table.current is not None)

    def _ask(self) -> None:
        session, (sku, batch) = self._session, self.table.current
        day, quantity = DateField(batch.expires), QLineEdit(str(batch.quantity))

        def apply() -> None:
            units = input_cells.parse_quantity(session.store, [sku], quantity.text(), "Quantity") or 0
            corrected = correct_date(session.store, sku, batch, units, day.day, session.today)
            session.change(corrected, "correcting a date")

        text = (
            f"The plan has {quantity_words(batch.quantity, session.store.catalogue.unit_of(sku))} "
            "with a last day of "
            f"{formats.day(batch.expires)}. If only some have another date, lower the quantity."
        )
        heading = f"Correct the date of {name_of(session.store, sku) or sku}"
        Form(self, heading, text, {"Last day of sale": day, "Quantity": quantity}, "Correct", apply).open()

    def _columns(self) -> list[GridColumn]:
        session = self._session

        def unit(each: BatchRow) -> str:
            return session.store.catalogue.unit_of(each.sku)

        def last_day(each: BatchRow) -> Cell:
            when, ahead = each.batch.expires, (each.batch.expires - session.today).days
            text = formats.day(when) + (f" {when.year}" if abs(ahead) > 180 else "")
            if ahead < 0:
                return Cell(f"{text}, past", "error")
            return Cell(text) if ahead else Cell("Today", "warning")

        def source(each: BatchRow) -> str:
            if each.batch.delivered is None:
                return "Given in your files, or by you"
            came = formats.day(each.batch.delivered)
            return f"Assumed to have come on {came}" if each.batch.assumed else f"The delivery of {came}"

        return [
            GridColumn("sku", "SKU", lambda each: each.sku, colour="muted"),
            GridColumn("name", "Name", lambda each: name_of(session.store, each.sku), width=260),
            quantity_column("quantity", "Quantity", lambda each: each.batch.quantity, unit, width=90),
            GridColumn("last_day", "Last day", lambda each: each.batch.expires, last_day, 140),
            GridColumn("source", "Known from", source, width=260, colour="muted"),
        ]
