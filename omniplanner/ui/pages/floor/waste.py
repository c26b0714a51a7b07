"""What to throw away and to mark down this morning."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLayout, QWidget

from omniplanner.domain.units import quantity_text, total_words
from omniplanner.planning.expiring import Expiring, WasteList, to_mark_down, to_throw_away
from omniplanner.spreadsheets.documents import waste_list_html, write_waste_list
from omniplanner.ui.files import save_documents
from omniplanner.ui.pages.floor.record_waste import WasteDialog, record
from omniplanner.ui.pages.floor.sending import send
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import EmptyState, ShortLabel, button, column, label, row
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import (
    BAR_MARGINS,
    FILLER,
    GridOrEmpty,
    card,
    fit_skus,
    money_column,
    show_column,
)
from omniplanner.ui.widgets.page_updates import PageUpdater, Work

_WHAT = ("past the last day", "likely to expire unsold")
_NOTHING = ("Nothing in stock is past its last day", "Everything is likely to sell in time")
_WORKING = "Going through the dates…"
_ASSUMED = (
    "This date is assumed from the supplier’s delivery days. If the label differs, correct it under Dates."
)


class WasteTab(QWidget):
    """Two lists, one above the other."""

    counted = Signal(int)  # the rows in both

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._updaters: list[PageUpdater] = []
        self.throw_away = Grid(self._columns(past=True), session.complain, sortable=False)
        self.mark_down = Grid(self._columns(past=False), session.complain, sortable=False)
        self.throw_away.setAccessibleName("To throw away")
        self.mark_down.setAccessibleName("To mark down")
        self.record = button("Record as thrown away", lambda: record(session, self._expired()), "primary")
        self.other = button("Record other waste…", lambda: WasteDialog(self, session, self._expired()).open())
        self.other.setToolTip("Other amounts, damaged goods, or what is left at closing time")
        self.print_button = button("Print both…", partial(self._send, save_documents.PRINT))
        self.save_button = save_documents.ways_button("Save both", self._send, printing=False)
        self._totals = [ShortLabel(kind="muted") for _ in range(2)]
        self._empties = [EmptyState("floor", _WORKING) for _ in range(2)]
        bars = (
            self._bar("Throw away", self._totals[0], self.other, self.record),
            self._bar("Mark down", self._totals[1], self.save_button, self.print_button),
        )
        layout = column(gap=10)
        for bar, grid, empty in zip(bars, self._grids, self._empties, strict=True):
            layout.addWidget(card(bar, GridOrEmpty(grid, empty)), 1)
        self.setLayout(layout)

    @property
    def _grids(self) -> tuple[Grid, Grid]:
        return self.throw_away, self.mark_down

    @staticmethod
    def _bar(title: str, total: ShortLabel, *buttons: QWidget) -> QLayout:
        return row(label(title, "heading"), 4, total, None, *buttons, margins=BAR_MARGINS)

    def keep_current(self, page: QWidget) -> None:
        """While `page` is in sight. Each list has its own job, so the first need not wait for the second."""
        session = self._session

        finders: tuple[Work, Work] = to_throw_away, to_mark_down

        def prepare(find: Work) -> Work:
            return partial(find, session.plan(), session.store)

        self._updaters = [
            PageUpdater(
                page, session, partial(prepare, find), partial(self._show, at), True, stoppable=bool(at)
            )
            for at, find in enumerate(finders)
        ]
        for updater in self._updaters:
            updater.changed.connect(self._follow)
        session.opened.connect(self._start)
        self._start()

    def _start(self) -> None:
        for at, empty in enumerate(self._empties):
            self._show(at, ())
            empty.say(_WORKING)
        self._follow()

    def _show(self, at: int, entries: Sequence[Expiring]) -> None:
        units = total_words((each.wasted, each.unit) for each in entries)
        value = formats.money(sum(each.value for each in entries))
        self._totals[at].setText(f"{units} {_WHAT[at]}, worth {value}" if entries else "")
        self._empties[at].say(_NOTHING[at])
        self._grids[at].set_rows(entries)
        both = [each for grid in self._grids for each in grid.rows]
        for grid in self._grids:
            show_column(grid, "location", any(each.location for each in both))
            show_column(grid, "name", any(each.name for each in both))
            fit_skus(grid, (each.sku for each in both))
        self.counted.emit(len(both))

    def _follow(self) -> None:
        """Lists that are out of date cannot be acted on."""
        current = [updater.current for updater in self._updaters]
        self.record.setEnabled(current[0] and bool(self.throw_away.rows))
        self.other.setEnabled(current[0])
        for each in (self.print_button, self.save_button):
            each.setEnabled(all(current) and any(grid.rows for grid in self._grids))
        for grid, is_current in zip(self._grids, current, strict=True):
            grid.dim(not is_current)

    def _expired(self) -> Mapping[str, float]:
        return {each.sku: each.wasted for each in self.throw_away.rows}

    def _send(self, way: str) -> None:
        found = WasteList(self._session.today, tuple(self.throw_away.rows), tuple(self.mark_down.rows))
        document = save_documents.Document(
            partial(waste_list_html, found), lambda path, job: write_waste_list(path, found, job)
        )
        send(self, self._session, way, "waste list", found.day, document)

    def _columns(self, past: bool) -> list[GridColumn]:
        def last_day(each: Expiring) -> Cell:
            today = each.last_day == self._session.today
            text = ("Today" if today else formats.day(each.last_day)) + " (assumed)" * each.assumed
            return Cell(text, "warning" if today else "text", tips=(_ASSUMED,) * each.assumed)

        def wasted(each: Expiring) -> Cell:
            return Cell(quantity_text(each.wasted, each.unit), "error" if past else "warning", bold=True)

        def stock(each: Expiring) -> Cell:
            return Cell(quantity_text(each.quantity, each.unit))

        likely = "How many are expected to be left at the close of their last day, at the full price."
        worth = "What they cost to buy and to throw away."
        return [
            GridColumn("location", "Location", lambda each: each.location, width=110),
            GridColumn("sku", "SKU", lambda each: each.sku, colour="muted"),
            GridColumn("name", "Name", lambda each: each.name, width=260),
            GridColumn("last_day", "Last day", lambda each: each.last_day, last_day, 170),
            GridColumn(
                "quantity", "With that date", lambda each: each.quantity, stock, 110, True, shown=not past
            ),
            GridColumn(
                "wasted",
                "Throw away" if past else "Likely waste",
                lambda each: each.wasted,
                wasted,
                width=110,
                numeric=True,
                help="" if past else likely,
            ),
            money_column("value", "Value", lambda each: each.value, width=90, help=worth),
            FILLER,
        ]
