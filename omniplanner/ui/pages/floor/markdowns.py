"""What to mark down, how far and when: a row for each style, with the price file of those accepted."""

import math
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from operator import attrgetter
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QWidget

from omniplanner.domain.accepted_markdowns import accepted_markdowns
from omniplanner.domain.problems import counted
from omniplanner.domain.units import quantity_text
from omniplanner.planning.markdowns import MarkdownList, Proposal, markdown_list
from omniplanner.spreadsheets.documents.markdowns import markdown_list_html
from omniplanner.spreadsheets.documents.price_layouts import price_layout_of
from omniplanner.spreadsheets.documents.shop_export import ShopExport, read_export
from omniplanner.spreadsheets.documents.web_shop import Upload, fill_in_prices
from omniplanner.spreadsheets.writing.files import write_table
from omniplanner.spreadsheets.writing.markdowns import DATED, markdown_table
from omniplanner.ui.files import save_documents
from omniplanner.ui.pages.floor.sending import send
from omniplanner.ui.state.jobs import Job
from omniplanner.ui.state.session import Session, Tone
from omniplanner.ui.widgets import dialogs, formats
from omniplanner.ui.widgets.basic import EmptyState, Grow, Remark, ShortLabel, button, column, label, row
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.page_parts import (
    BAR_MARGINS,
    FILLER,
    GridOrEmpty,
    SessionGrid,
    money_column,
    show_column,
)
from omniplanner.ui.widgets.page_updates import PageUpdater, Work
from omniplanner.workspace.markdowns import accept_at, prices_on

_MOST_IN_TIP = 12  # sizes


class MarkdownCard(QFrame):
    changed = Signal()  # the rows, or whether any markdown has been accepted

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setProperty("kind", "card")
        self._session, self._found = session, MarkdownList(session.today)
        self._updater: PageUpdater | None = None
        self.table = SessionGrid(session, self._columns(), "To mark down")
        self.table.selection_changed.connect(self._follow)
        self.accept_button = button("", self._accept, "primary")
        self.accept_button.setToolTip("Each becomes an event, and its products are not ordered again")
        self.save_button = save_documents.ways_button("Print or save", self._send)
        self.prices_button = button("Price file…", self._choose_export, icon="export")
        self.prices_button.setToolTip(
            "Choose your products’ export from Shopify, Square or WooCommerce, and get it back with new prices"
        )
        self._total, self._empty = ShortLabel(kind="muted"), EmptyState("floor")
        self._notes = Remark("small")
        self._notes.setContentsMargins(14, 8, 14, 8)
        buttons = self.prices_button, self.save_button, self.accept_button
        bar = row(label("Mark down", "heading"), 4, self._total, None, *buttons, margins=BAR_MARGINS)
        table = Grow(GridOrEmpty(self.table, self._empty))
        self.setLayout(column(bar, table, self._notes, gap=0, margins=(1, 1, 1, 1)))

    @property
    def due(self) -> list[Proposal]:
        return [each for each in self._found.proposals if each.start == self._found.day]

    @property
    def has_accepted(self) -> bool:
        return bool(accepted_markdowns(self._session.store.catalogue.events, self._session.today))

    def keep_current(self, page: QWidget) -> None:
        """While `page` is in sight."""
        session = self._session

        def prepare() -> Work:
            plans = {name: session.plan(site) for name, site in session.sites.items()}
            return partial(markdown_list, session.whole, plans, sites=[session.shown.name])

        self._updater = PageUpdater(page, session, prepare, self._show, True, stoppable=True)
        self._updater.changed.connect(self._follow)
        session.opened.connect(self._start)
        self._start()

    def _start(self) -> None:
        self._show(MarkdownList(self._session.today))
        self._empty.say("Going through the stock…")
        self._follow()

    def _show(self, found: MarkdownList) -> None:
        self._found, proposals = found, found.proposals
        later = len(proposals) - len(self.due)
        gain = formats.money_in(self._session.currency, math.fsum(each.gain for each in proposals))
        self._total.setText(f"{len(self.due):,} today and {later:,} later, to gain {gain}" if proposals else "")
        where = "Those that you accepted are under Store › Events." * self.has_accepted
        self._empty.say("No markdown would earn more than the present prices", where)
        dated = any(each.is_dated for each in proposals)
        self._notes.say(" ".join([*[DATED] * dated, *found.notes]))
        self.table.set_rows(proposals)
        show_column(self.table, "location", any(each.location for each in proposals))
        show_column(self.table, "last_day", dated)
        show_column(self.table, "elsewhere", any(_sum("elsewhere", each) for each in proposals))
        self.changed.emit()

    def _chosen(self) -> list[Proposal]:
        selected = self.table.selectionModel().hasSelection()
        return [each for each in (self.table.selected if selected else self.due) if not each.is_dated]

    def _follow(self) -> None:
        """A list that is out of date cannot be acted on."""
        current, chosen = bool(self._updater and self._updater.current), self._chosen()
        selected = self.table.selectionModel().hasSelection()
        self.accept_button.setText(f"Accept {len(chosen):,} selected" if selected else "Accept today’s")
        self.accept_button.setVisible(any(not each.is_dated for each in self._found.proposals))
        self.accept_button.setEnabled(current and bool(chosen))
        self.save_button.setEnabled(current and bool(self._found.proposals))
        self.prices_button.setVisible(self.has_accepted)
        self.table.dim(not current)

    def _accept(self) -> None:
        session, chosen = self._session, self._chosen()
        what, products = counted(len(chosen), "markdown"), sum(len(each.products) for each in chosen)
        labels = MarkdownList(self._found.day, tuple(chosen))
        site = session.store.site.name
        session.change_whole(accept_at(session.whole, site, chosen), what, site)
        session.tell(
            f"Accepted {what}, so {counted(products, 'product')} will not be ordered again. "
            "Change the labels, and choose Price file for your till or web shop.",
            action=("Print the new prices…", partial(self._send, save_documents.PRINT, labels)),
        )

    def _send(self, way: str, found: MarkdownList | None = None) -> None:
        listed = found or self._found
        document = save_documents.Document(
            partial(markdown_list_html, listed),
            lambda path, job: write_table(path, markdown_table(listed), job),
        )
        send(self, self._session, way, "markdown list", listed.day, document)

    def _choose_export(self) -> None:
        def work(job: Job) -> ShopExport:
            export = read_export(paths[0], progress=job, needs_stock=False)
            price_layout_of(export)  # refuses the wrong file before a name is asked for
            return export

        if paths := dialogs.ask_files(self, "The shop’s latest export of its products", dialogs.EXPORTS):
            self._session.jobs.start("Reading the export", work, self._choose_name)

    def _choose_name(self, export: ShopExport) -> None:
        name = f"{export.shop} prices {self._session.today}.csv"
        if path := dialogs.ask_save_path(self, "Save the price file", name, {".csv": "CSV table"}):
            self._write(path, export)

    def _write(self, path: Path, export: ShopExport) -> None:
        session = self._session
        store, today, site = session.store, session.today, session.shown.name * session.whole.is_chain
        sources = [store.memory.sources] if store.memory.sources else []

        def done(upload: Upload) -> None:
            remarks = [each.message for each in upload.warnings]
            saved = f"Saved the price of {counted(upload.products, 'product')} as {path.name}."
            session.tell(" ".join([saved, upload.where, *remarks]), Tone.WARNING if remarks else Tone.DONE)

        def work(_: Job) -> Upload:
            return fill_in_prices(path, export, prices_on(store, today), store, sources, site)

        session.jobs.start("Saving", work, done, writes=True)

    def _columns(self) -> list[GridColumn]:
        def dated(key: str, title: str, value: Callable[[Proposal], date | None]) -> GridColumn:
            def cell(each: Proposal) -> Cell:
                if (day := value(each)) == self._session.today:
                    return Cell("Today", "warning", bold=True)
                return Cell(formats.day(day) if day else "")

            return GridColumn(key, title, value, cell, 96)

        def discount(each: Proposal) -> Cell:
            return Cell(f"{each.discount:.0%}", bold=True)

        return [
            GridColumn("location", "Location", attrgetter("location"), width=90),
            GridColumn("name", "Product or style", attrgetter("name"), _name, 280),
            dated("last_day", "Last day", lambda each: each.end if each.is_dated else None),
            dated("from", "From", attrgetter("start")),
            GridColumn("discount", "Off full price", attrgetter("discount"), discount, 100, True),
            _prices("price", "Price"),
            _prices("new_price", "New price"),
            _units(
                "stock",
                "Stock",
                "With open orders and its share of a warehouse’s surplus, without what other sites would sell.",
            ),
            _units("elsewhere", "Move first", "What other sites would sell at their own price."),
            _units("left_without", "Left without", "Expected to stay unsold at the present price."),
            _units("left_with", "Left with", "Expected to stay unsold at the new price."),
            money_column(
                "gain", "Gain", attrgetter("gain"), width=80, help="The extra profit that is expected."
            ),
            FILLER,
        ]


def _sum(key: str, proposal: Proposal) -> float:
    return math.fsum(getattr(each, key) for each in proposal.products)


def _name(proposal: Proposal) -> Cell:
    products = proposal.products
    tips = tuple(
        f"{each.sku} {each.name}: {quantity_text(each.stock, each.unit)} at {formats.money(each.new_price)}"
        for each in products[:_MOST_IN_TIP]
    )
    return Cell(proposal.name + f" ({len(products)} sizes)" * (len(products) > 1), tips=tips)


def _units(key: str, title: str, help: str) -> GridColumn:
    def cell(proposal: Proposal) -> Cell:
        unit = proposal.products[0].unit
        return Cell(quantity_text(round(_sum(key, proposal), 1 if unit else 0), unit))

    return GridColumn(key, title, partial(_sum, key), cell, max(60, 8 * len(title)), True, help)


def _prices(key: str, title: str) -> GridColumn:
    def prices(proposal: Proposal) -> Sequence[float]:
        """Of the sizes in stock."""
        return sorted({getattr(each, key) for each in proposal.products if each.stock}) or [0.0]

    def cell(proposal: Proposal) -> Cell:
        lowest, *others = prices(proposal)
        return Cell("from " * bool(others) + formats.money(lowest))

    return GridColumn(key, title, lambda each: prices(each)[0], cell, 90, True)
