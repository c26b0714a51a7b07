"""What to throw away and to mark down this morning."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from omniplanner.domain.units import total_words
from omniplanner.planning.expiring import Expiring, WasteList, to_throw_away
from omniplanner.spreadsheets.documents.floor_lists import waste_list_html, write_waste_list
from omniplanner.ui.files import save_documents
from omniplanner.ui.pages.floor.markdowns import MarkdownCard
from omniplanner.ui.pages.floor.record_waste import WasteDialog, record
from omniplanner.ui.pages.floor.sending import send
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import EmptyState, Grow, ShortLabel, button, column, label, row
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.page_parts import (
    BAR_MARGINS,
    FILLER,
    GridOrEmpty,
    SessionGrid,
    card,
    fit_skus,
    money_column,
    quantity_column,
    show_column,
)
from omniplanner.ui.widgets.page_updates import PageUpdater, Work

_ASSUMED = (
    "This date is assumed from the supplier’s delivery days. If the label differs, correct it under Dates."
)


class WasteTab(QWidget):
    """Two lists, one above the other. A shop without fresh goods has only the markdowns."""

    changed = Signal()  # either list did

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._updater: PageUpdater | None = None
        self.throw_away = SessionGrid(session, self._columns(), "To throw away", sortable=False)
        self.record = button("Record as thrown away", lambda: record(session, self._expired()), "primary")
        self.other = button("Record other waste…", lambda: WasteDialog(self, session, self._expired()).open())
        self.other.setToolTip("Other amounts, damaged goods, or what is left at closing time")
        self.save_button = save_documents.ways_button("Print or save", self._send)
        self._total, self._empty = ShortLabel(kind="muted"), EmptyState("floor")
        buttons = self.other, self.save_button, self.record
        bar = row(label("Throw away", "heading"), 4, self._total, None, *buttons, margins=BAR_MARGINS)
        self.expired = card(bar, GridOrEmpty(self.throw_away, self._empty))
        self.markdowns = MarkdownCard(session)
        self.markdowns.changed.connect(self.changed)
        self.setLayout(column(Grow(self.expired), Grow(self.markdowns), gap=10))

    def keep_current(self, page: QWidget) -> None:
        """While `page` is in sight. Each list has its own job, so the first need not wait for the second."""
        session = self._session

        def prepare() -> Work:
            return partial(to_throw_away, session.plan(), session.store)

        self._updater = PageUpdater(page, session, prepare, self._show, True)
        self._updater.changed.connect(self._follow)
        self.markdowns.keep_current(page)
        session.opened.connect(self._start)
        self._start()

    def _start(self) -> None:
        self._show(())
        self._empty.say("Going through the dates…")
        self._follow()

    def _show(self, entries: Sequence[Expiring]) -> None:
        units = total_words((each.wasted, each.unit) for each in entries)
        value = formats.money_in(self._session.currency, sum(each.value for each in entries))
        self._total.setText(f"{units} past the last day, worth {value}" if entries else "")
        self._empty.say("Nothing in stock is past its last day")
        self.throw_away.set_rows(entries)
        show_column(self.throw_away, "location", any(each.location for each in entries))
        show_column(self.throw_away, "name", any(each.name for each in entries))
        fit_skus(self.throw_away, (each.sku for each in entries))
        self.changed.emit()

    def _follow(self) -> None:
        """A list that is out of date cannot be acted on."""
        current = bool(self._updater and self._updater.current)
        self.other.setEnabled(current)
        for each in (self.record, self.save_button):
            each.setEnabled(current and bool(self.throw_away.rows))
        self.throw_away.dim(not current)

    def _expired(self) -> Mapping[str, float]:
        return {each.sku: each.wasted for each in self.throw_away.rows}

    def _send(self, way: str) -> None:
        found = WasteList(self._session.today, tuple(self.throw_away.rows))
        document = save_documents.Document(
            partial(waste_list_html, found), lambda path, job: write_waste_list(path, found, job)
        )
        send(self, self._session, way, "waste list", found.day, document)

    def _columns(self) -> list[GridColumn]:
        def last_day(each: Expiring) -> Cell:
            text = formats.day(each.last_day) + " (assumed)" * each.assumed
            return Cell(text, tips=(_ASSUMED,) * each.assumed)

        worth = "What they cost to buy and to throw away."
        return [
            GridColumn("location", "Location", lambda each: each.location, width=110),
            GridColumn("sku", "SKU", lambda each: each.sku, colour="muted"),
            GridColumn("name", "Name", lambda each: each.name, width=260),
            GridColumn("last_day", "Last day", lambda each: each.last_day, last_day, 170),
            quantity_column(
                "wasted", "Throw away", lambda e: e.wasted, lambda e: e.unit, width=110, colour="error"
            ),
            money_column("value", "Value", lambda each: each.value, width=90, help=worth),
            FILLER,
        ]
