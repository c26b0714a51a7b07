"""The move list, with the web shop beside it."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.problems import UserError, counted
from omniplanner.domain.units import quantity_text, total_words
from omniplanner.planning.moves import Move, MoveList, move_list
from omniplanner.spreadsheets.documents.floor_lists import move_list_html, move_list_notes, write_move_list
from omniplanner.ui.files import save_documents
from omniplanner.ui.files.refresh import Refresher
from omniplanner.ui.pages.floor.sending import send
from omniplanner.ui.pages.floor.web_shop import WebShopCard
from omniplanner.ui.pages.plan.name_width import NameWidth
from omniplanner.ui.state import preferences
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.basic import (
    EmptyState,
    ShortLabel,
    button,
    choice_box,
    footnote,
    holder,
    label,
    row,
)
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
    text_box,
)
from omniplanner.ui.widgets.page_updates import PageUpdater, Work

_THRESHOLD = replace(PRODUCT_COLUMNS["price"], title="The least gain")
_ONE_CHANNEL = (
    "No moves are needed",
    "Your shop sells through one channel, so there is no split between shelf and backroom to keep. "
    "If it also has another, add those sales or that demand.",
)


class MovesTab(QWidget):
    """The morning's moves between shelf and backroom, to print or save, beside the web shop's file."""

    def __init__(self, session: Session, refresher: Refresher) -> None:
        super().__init__()
        self._session = session
        self._moves: MoveList | None = None
        self._threshold: float | None = None
        self.table = SessionGrid(session, _columns(), "Moves", sortable=False)
        self._name_width = NameWidth(self.table, "gain", "move_name_dragged")
        self.order = choice_box(["By location", "Most valuable first"], "Order of the list")
        self.order.setCurrentIndex(preferences.recall("moves_by_value", False))
        self.threshold = text_box("The least gain that is worth the walk", 70)
        self.threshold.setToolTip(
            "In today’s expected profit. 0 lists every move. Blank: 1% of a typical price."
        )
        self.print_button = button("Print…", partial(self._send, save_documents.PRINT), "primary")
        self.save_button = save_documents.ways_button("&Save", self._send, printing=False)
        self.summary, self.notes = ShortLabel(kind="muted"), footnote()
        self.web_shop = WebShopCard(session, refresher)
        self._empty = EmptyState("floor", "Working out the moves…")
        self._lay_out()
        self._updater = PageUpdater(self, session, self._prepare, self._show, needs_plan=True)
        self._updater.changed.connect(self._follow)
        self.order.currentIndexChanged.connect(self._reorder)
        self.threshold.editingFinished.connect(self._take_threshold)
        session.opened.connect(self._start)
        self._start()

    def _lay_out(self) -> None:
        worth = label("Leave out moves that gain less than", "muted")
        buttons = self.save_button, self.print_button
        self._bar = holder(row(self.order, 10, worth, self.threshold, None, *buttons, margins=BAR_MARGINS))
        summary = row(self.summary, margins=(10, 0, 10, 4))
        listed = card(self._bar, summary, GridOrEmpty(self.table, self._empty), self.notes)
        self.setLayout(row(listed, self.web_shop, gap=10))

    def _start(self) -> None:
        self._moves = self._threshold = None
        for text in (self.threshold, self.summary, self.notes):
            text.clear()
        self._empty.say("Working out the moves…")
        self.table.set_rows([])
        self._follow()

    def _prepare(self) -> Work:
        session = self._session
        return partial(
            move_list, session.plan(), session.store, bool(self.order.currentIndex()), self._threshold
        )

    def _show(self, moves: MoveList) -> None:
        self._moves, rows = moves, moves.moves
        known = [(move.units, move.unit) for move in rows if move.units is not None]
        parts = [formats.long_day(moves.day), counted(len(rows), "product")]
        if known:
            parts.append(f"{total_words(each for each in known if each[0] > 0)} to bring out")
            back = total_words((-units, unit) for units, unit in known if units < 0)
            parts.append(f"{back.removesuffix(' units').removesuffix(' unit')} to take back")
        self.summary.setText("  ·  ".join(parts))
        self.notes.setText(" ".join(move_list_notes(moves)))
        self.threshold.setPlaceholderText(formats.money(moves.threshold) if self._threshold is None else "")
        self._empty.say(*(_ONE_CHANNEL if moves.one_channel else ["Nothing to move today"]))
        for part in (self._bar, self.summary, self.notes):
            part.setVisible(not moves.one_channel)
        self.web_shop.setVisible(not moves.one_channel or self._session.store.catalogue.web_shop is not None)
        show_column(self.table, "dates", dated := any(move.dates for move in rows))
        show_column(self.table, FILLER.key, not dated)
        show_column(self.table, "location", any(move.location for move in rows))
        show_column(self.table, "name", any(move.name for move in rows))
        for key in ("on_shelf", "bring", "take", "gain"):
            show_column(self.table, key, bool(known))
        fit_skus(self.table, (move.sku for move in rows))
        self._name_width.measure(move.name for move in rows)
        longest = max((move.location for move in rows), key=len, default="")
        width = self.table.fontMetrics().horizontalAdvance(longest) + 24
        self.table.setColumnWidth(self.table.grid.position("location"), min(max(width, 76), 130))
        self.table.set_rows(rows)

    def _follow(self) -> None:
        current = self._updater.current
        for each in (self.print_button, self.save_button):
            each.setEnabled(current and bool(self.table.rows))
        self.table.dim(not current)

    def _reorder(self) -> None:
        preferences.remember("moves_by_value", bool(self.order.currentIndex()))
        self._updater.outdate()

    def _take_threshold(self) -> None:
        if not self.threshold.isModified():
            return
        try:
            amount = input_cells.parse(_THRESHOLD, self.threshold.text())
            self._threshold = amount if isinstance(amount, float) else None
            self._updater.outdate()
        except UserError as error:
            self._session.complain(str(error))
        self.threshold.setText(_THRESHOLD.show(self._threshold))

    def _send(self, way: str) -> None:
        self._take_threshold()
        session, moves = self._session, self._moves
        if moves is None or not self._updater.current:
            return
        document = save_documents.Document(
            partial(move_list_html, moves), lambda path, job: write_move_list(path, moves, job)
        )
        send(self, session, way, "move list", moves.day, document)


def _columns() -> list[GridColumn]:
    def step(key: str, title: str, sign: int, colour: str) -> GridColumn:
        def units(move: Move) -> float | None:
            return sign * move.units if move.units and sign * move.units > 0 else None

        def cell(move: Move) -> Cell:
            return (
                Cell(quantity_text(count, move.unit), colour, bold=True) if (count := units(move)) else Cell()
            )

        return GridColumn(key, title, units, cell, 76, numeric=True)

    def dates(move: Move) -> Cell:
        return Cell(move.dates, tips=(move.dates,) if move.dates else ())

    oldest = "The last days of sale of what belongs on the shelf. The oldest units go there."
    gain = "The expected profit that this move adds today. A move for the Shelf minimum may add none."
    return [
        GridColumn("location", "Location", lambda move: move.location, width=80),
        GridColumn("sku", "SKU", lambda move: move.sku, width=100, colour="muted"),
        GridColumn("name", "Name", lambda move: move.name, width=220),
        GridColumn("on_shelf", "On shelf", lambda move: move.on_shelf, width=70, numeric=True),
        step("bring", "Bring out", 1, "accent"),
        step("take", "Take back", -1, "warning"),
        quantity_column("target", "Shelf target", lambda move: move.target, lambda move: move.unit, width=86),
        GridColumn("dates", "Dates on the shelf", lambda move: move.dates, dates, 175, help=oldest),
        money_column(
            "gain", "Gain", lambda move: None if move.units is None else move.gain, width=70, help=gain
        ),
        FILLER,
    ]
