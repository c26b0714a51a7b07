"""The Plan page."""

from collections.abc import Collection
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from omniplanner.domain.problems import Problem, counted
from omniplanner.domain.product import has_one_channel
from omniplanner.planning.agenda import Task
from omniplanner.ui.files.export import Exporter
from omniplanner.ui.files.open_store import Opener
from omniplanner.ui.pages import FloorTab, OrdersTab, Page
from omniplanner.ui.pages.plan.agenda import AgendaStrip
from omniplanner.ui.pages.plan.chain_table import ChainTable, SiteRow
from omniplanner.ui.pages.plan.columns import product_columns
from omniplanner.ui.pages.plan.commands import Commands
from omniplanner.ui.pages.plan.date_picker import DatePicker
from omniplanner.ui.pages.plan.filters import Filters, View
from omniplanner.ui.pages.plan.group_menu import GroupMenu
from omniplanner.ui.pages.plan.name_width import NameWidth
from omniplanner.ui.pages.plan.overdue import OverdueNotice
from omniplanner.ui.pages.plan.override_columns import add_override_columns
from omniplanner.ui.pages.plan.overrides import Overrides
from omniplanner.ui.pages.plan.problems import ProblemList
from omniplanner.ui.pages.plan.risks import Risks
from omniplanner.ui.pages.plan.row_order import RowOrder
from omniplanner.ui.pages.plan.sold_columns import SOLD_KEYS
from omniplanner.ui.pages.plan.totals import TotalsBar
from omniplanner.ui.product_panel.panel import ProductPanel
from omniplanner.ui.state import preferences
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.actions import action
from omniplanner.ui.widgets.basic import (
    EmptyState,
    Grow,
    ShortLabel,
    Soon,
    action_button,
    button,
    column,
    row,
    stack,
)
from omniplanner.ui.widgets.column_menu import ColumnMenu
from omniplanner.ui.widgets.forms import name_of
from omniplanner.ui.widgets.grid import Group
from omniplanner.ui.widgets.page_parts import (
    PAGE_MARGINS,
    SessionGrid,
    card,
    fit_skus,
    show_column,
    side_by_side,
)
from omniplanner.ui.widgets.site_picker import SitePicker

_TASK_VIEWS = {Task.CORRECT: View.ERRORS, Task.CHECK: View.WARNINGS, Task.SHORTAGE: View.SHORT}
_TASK_TABS = {
    Task.ORDER: (Page.ORDERS, OrdersTab.TO_ORDER),
    Task.TRANSFER: (Page.ORDERS, OrdersTab.TRANSFERS),
    Task.MARK_DOWN: (Page.FLOOR, FloorTab.WASTE),
}


class PlanPage(QWidget):
    """Every product's order and split in one table, with the totals, the problems and the product panel.

    It is the only page that is built at the start, because the menus act on its table. What it wants of the
    window around it, it asks for with signals.
    """

    wanted = Signal()  # it asks to be brought to the front
    tab_wanted = Signal(object, object)  # another `Page`, and one of its tabs
    status_changed = Signal(str)  # a line for the status bar

    def __init__(self, session: Session, opener: Opener, exporter: Exporter) -> None:
        super().__init__()
        self._session = session
        self._fresh = False  # the first plan of a store is yet to come
        self._new_morning = False  # the next plan has a new date or new files, and so a new order of rows
        self._day = session.today
        self._order = RowOrder(session)
        self._optimising = self._cancelled = False
        self._typing = False  # the last thing done was a small edit
        self._withheld: list[str] = []  # columns that are hidden only because they are empty
        self.table = SessionGrid(session, product_columns(self._session), "Products")
        self.overrides = Overrides(session)
        self.chain = ChainTable(session, self.overrides)
        self.site = SitePicker(session, with_all=True)
        self.commands = Commands(session, self.table, self.overrides, exporter)
        self.filters = Filters(self._session)
        self.totals = TotalsBar(self._session)
        self.agenda = AgendaStrip(session, self._go_to_task)
        self.date = DatePicker(self._session)
        self.detail = ProductPanel(session, self.commands.what_if.trigger, opener.add_files)
        self.problems_button = action_button(self.commands.problems, kind="quiet")
        self.problems = ProblemList(self._session, self.problems_button)
        self.column_menu = ColumnMenu(self.table, "plan_columns")
        self.group_menu = GroupMenu(session, self.table)
        self._name_width = NameWidth(self.table, "backroom", "plan_name_dragged")
        self.title = ShortLabel(kind="title")
        self.overdue = OverdueNotice(session, lambda: self.tab_wanted.emit(Page.ORDERS, OrdersTab.DELIVERIES))
        self.refresh = action(self, "Re&fresh", opener.refresher.refresh, "F5")
        self.refresh.setToolTip("Read today’s exports again")
        self._refresh_button = action_button(self.refresh, kind="primary", icon="refresh")
        add_override_columns(session, self.overrides, self.table)
        self.filters.add_view(View.OVERRIDDEN, lambda _, sku: sku in self.overrides.active)
        self.filters.add_view(View.OVERDUE, lambda _, sku: sku in self.overdue.skus)
        risks = Risks(session, self.table, self.filters)
        risks.dead_stock_changed.connect(self.totals.show_dead_stock)
        risks.shortages_changed.connect(self.agenda.show_shortages)
        opener.refresher.started.connect(self._expect_new_morning)
        self._status = Soon(self, self._show_status, 30)
        self._lay_out()
        self._connect()
        self._restore()

    def show_product(self, sku: str, key: str | None = None) -> None:
        """Come to this page, with the cursor on a product and perhaps one of its columns."""
        self.wanted.emit()
        if sku not in self.table.rows:
            self.filters.clear()
        if self.site.shows_all and key is None:
            self.chain.go_to(SiteRow(sku, self._session.shown.name))
            self.chain.setFocus()
            return
        self.site.choose(self._session.shown.name)
        self.table.go_to(sku, key)
        self.table.setFocus()

    def show_problems(self) -> None:
        self.wanted.emit()
        self.commands.problems.setChecked(True)

    def find_product(self) -> None:
        self.wanted.emit()
        self.filters.search.setFocus()
        self.filters.search.selectAll()

    def remember(self) -> None:
        """Keep the columns and the panel's width for the next start."""
        self._withhold(())
        self.column_menu.remember()
        preferences.remember_bytes("plan_splitter", self._across.saveState())
        preferences.remember("plan_details", self.commands.details.isChecked())

    def showEvent(self, event: QShowEvent) -> None:
        self._status.ask()

    def hideEvent(self, event: QHideEvent) -> None:
        self.status_changed.emit("")

    def _lay_out(self) -> None:
        commands = self.commands
        self._optimise_buttons = [
            action_button(commands.selected),
            action_button(commands.everything, icon="optimise"),
        ]
        heading = row(
            self.title,
            8,
            self.site,
            self.date,
            None,
            self._refresh_button,
            *self._optimise_buttons,
            action_button(commands.export, "Export…", icon="export"),
        )
        self._upright = side_by_side(self._table_card(), self.problems, [360, 210], upright=True)
        self._across = side_by_side(self._upright, self.detail, [856, 400])
        for splitter in (self._upright, self._across):
            splitter.setStretchFactor(0, 1)
        top = heading, self.overdue, self.totals, self.agenda
        self.setLayout(column(*top, Grow(self._across), gap=10, margins=PAGE_MARGINS))
        self.problems.hide()

    def _table_card(self) -> QWidget:
        columns = self._columns_button = button("Columns", kind="quiet", icon="columns")
        columns.setMenu(self.column_menu)
        group = self._group_button = button("Group", kind="quiet", icon="group")
        group.setMenu(self.group_menu)
        details = action_button(self.commands.details, "Details", "quiet", "panel")
        details.setAccessibleName("Details")
        details.setText("")  # a small screen has no room for the word
        bar = row(
            self.filters, None, self.problems_button, group, columns, details, gap=2, margins=(9, 8, 8, 4)
        )
        clear = button("Show all products", self.filters.clear)
        nothing = EmptyState("search", "No products match", "Try other words, or another filter.", clear)
        self._body = stack(self.table, nothing, self.chain)
        return card(bar, self._body)

    def _connect(self) -> None:
        session, commands = self._session, self.commands
        session.opened.connect(self._start)
        session.renamed.connect(lambda: self.title.setText(session.title))
        session.store_changed.connect(self._follow_store)
        session.plan_changed.connect(self._repaint)
        session.replanned.connect(self._replanned)
        session.plan_changed.connect(Soon(self, self._admit_rows, 500).ask)
        session.jobs.changed.connect(self._follow_optimiser)
        session.store_changed.connect(lambda: self._note_typing(not session.stale))
        for signal in (session.opened, commands.selected.triggered, commands.everything.triggered):
            signal.connect(lambda: self._note_typing(False))
        session.problems_changed.connect(self.filters.list_suppliers)
        session.problems_changed.connect(self._withhold_empty_columns)
        self.site.scope_changed.connect(self._follow_scope)
        self.chain.selection_changed.connect(self._follow_chain_cursor)
        self.chain.current_changed.connect(self._follow_chain_cursor)
        self.chain.rows_changed.connect(self._status.ask)
        self.filters.changed.connect(self._rank)
        self.group_menu.changed.connect(self._rank)
        self.filters.view.currentIndexChanged.connect(lambda: self._place_warnings(self.filters.chosen_view))
        self.table.current_changed.connect(self._follow_cursor)
        self.table.selection_changed.connect(self._follow_cursor)
        self.table.selection_changed.connect(self._status.ask)
        self.table.rows_changed.connect(self._status.ask)
        self.problems.chosen.connect(self._go_to_problem)
        commands.problems.toggled.connect(self.problems.setVisible)
        commands.details.setChecked(True)
        commands.details.toggled.connect(self.detail.setVisible)

    def _restore(self) -> None:
        self.column_menu.restore()
        self._across.restoreState(preferences.recall_bytes("plan_splitter"))
        self.commands.details.setChecked(preferences.recall("plan_details", True))

    def _start(self) -> None:
        self._fresh, self._cancelled = True, False
        self._refresh_button.setVisible(bool(self._session.store.memory.sources))
        self.title.setText(self._session.title)
        self.table.clear()
        self.group_menu.restore()
        self.table.horizontalScrollBar().setValue(0)
        fit_skus(self.table, self._session.store.products, dotted=True)
        self._measure_names()
        self.filters.clear()
        self.commands.problems.setChecked(False)
        self._repaint()

    def _expect_new_morning(self) -> None:
        self._new_morning = True

    @property
    def _is_in_use(self) -> bool:
        """Whether the manager has selected a row or scrolled, so that rows must stay where they are."""
        table = self.chain if self.site.shows_all else self.table
        return table.selectionModel().hasSelection() or table.verticalScrollBar().value() > 0

    def _rank(self) -> None:
        self._order.renew(self.site.shows_all)
        self._filter()

    def _filter(self) -> None:
        if self.site.shows_all and self.filters.needs_one_site:
            self.site.choose(self._session.shown.name)
        all_sites = self.site.shows_all
        skus = self._order.of(self.filters.matching(all_sites), self.group_menu.by_style and not all_sites)
        self.table.set_rows(skus)  # also out of sight, since the commands act on its selection
        self.chain.show_products(skus if all_sites else ())
        self._body.setCurrentIndex(1 if self._session.title and not skus else 2 if all_sites else 0)

    def _follow_scope(self) -> None:
        all_sites = self.site.shows_all
        self.totals.cover(all_sites)
        self.agenda.cover(all_sites)
        self.problems.cover(all_sites)
        for part in (self._columns_button, self._group_button):
            part.setVisible(not all_sites)
        if not (all_sites and self._body.currentWidget() is self.chain and self._session.switching):
            self._rank()

    def _follow_chain_cursor(self) -> None:
        """The panel shows a site's row at that site, and a product's own row where it is ordered."""
        if not self.site.shows_all:
            return
        at = self.chain.at_cursor
        if (site := self.chain.site_at_cursor) and self.chain.isVisible():
            self._session.show_site(site)
        self.table.select(row.sku for row in self.chain.selected)
        self.detail.show_product(at.rows[0].sku if isinstance(at, Group) else at and at.sku)

    def _place_warnings(self, view: View) -> None:
        """Next to the name in the views that are about them; else their place is past a small screen's edge."""
        headings, position = self.table.headings, self.table.grid.position
        to = position("name") + 1 if view in (View.WARNINGS, View.ERRORS) else position("warnings")
        headings.moveSection(headings.visualIndex(position("warnings")), to)

    def _follow_cursor(self) -> None:
        if self.site.shows_all:
            return
        self.detail.show_product(self.table.current if self.table.selectionModel().hasSelection() else None)

    def _follow_store(self) -> None:
        """A wide change may add or remove products. A small edit leaves every row where it is."""
        if self._session.stale:
            products = self._session.store.products
            if not all(sku in products for sku in self.table.rows):
                self.table.clear()
                self.chain.clear()
            self._filter()
        self._repaint()

    def _admit_rows(self) -> None:
        """A filter such as "To order today" must never hide a product that has come to belong in it."""
        matching = partial(self.filters.matching, self.site.shows_all)
        if self.filters.view.currentIndex() and not set(self.table.rows).issuperset(matching()):
            self._filter()

    def _note_typing(self, typing: bool) -> None:
        self._typing = typing

    def _follow_optimiser(self) -> None:
        """Rows hold still during a run, and are sorted and filtered anew when it ends or is cancelled.

        Not so after a small edit: its row would jump away while the manager works down a column.
        """
        was, self._optimising = self._optimising, self._session.jobs.busy(Lane.OPTIMISE)
        if was and not (self._optimising or self._typing):
            if not self._is_in_use:
                self._order.renew(self.site.shows_all)
            self._filter()

    def offer_optimising(self, cancelled: bool) -> None:
        """A plan that is kept optimised needs no button, unless the last run was `cancelled`."""
        self._cancelled = cancelled
        selected, everything = self._optimise_buttons
        by_hand = not self._session.store.catalogue.optimise_after_refresh
        selected.setVisible(by_hand)
        everything.setVisible(by_hand or cancelled)

    def _repaint(self) -> None:
        self.offer_optimising(self._cancelled)
        self.table.dim(self._session.stale)
        self.chain.dim(self._session.stale)
        self._status.ask()

    def _withhold_empty_columns(self) -> None:
        session = self._session
        empty = list(SOLD_KEYS) if session.store.site.sales is None else []
        if not (session.store.site.orders or any(product.arrivals for product in session.products.values())):
            empty.append("coming")
        if has_one_channel(session.products.values()):
            empty += ["shelf", "backroom"]
        self._withhold(empty)
        coming = (product.arrivals for site in session.sites.values() for product in site.products.values())
        show_column(self.chain, "coming", session.whole.is_chain and any(coming))
        show_column(self.table, "transfer", session.whole.is_chain)

    def _withhold(self, keys: Collection[str]) -> None:
        """Hide just these columns for now, and keep the manager's own choice of them."""
        shown = {*self._withheld, *(each.key for each in self.table.shown_columns)}
        before, self._withheld = self._withheld, [key for key in keys if key in shown]
        for key in {*before, *self._withheld}:
            show_column(self.table, key, key not in keys)

    def _measure_names(self) -> None:
        store = self._session.store
        self._name_width.measure(name_of(store, sku) for sku in store.products)

    def _replanned(self) -> None:
        self._measure_names()
        if self._fresh or self._new_morning or self._day != self._session.today or not self._is_in_use:
            self._order.renew(self.site.shows_all)
        self._filter()
        if self._fresh and self.problems.has_errors_of_no_product:  # Today leads to the others
            self.commands.problems.setChecked(True)
        self._fresh, self._new_morning, self._day = False, False, self._session.today

    def _go_to_task(self, task: Task) -> None:
        if task in _TASK_TABS:
            self.tab_wanted.emit(*_TASK_TABS[task])
            return
        self.filters.clear()
        self.filters.view.setCurrentText(_TASK_VIEWS[task])
        if task is Task.CORRECT:
            self.show_problems()
        elif task is Task.CHECK:
            self.table.sort_by(None)

    def _go_to_problem(self, problem: Problem) -> None:
        sku = problem.sku
        if sku is None or sku not in self._session.store.products:
            return
        faults = self._session.store.products[sku].faults
        faulty = sorted(
            input_cells.faulty_inputs(self._session, sku), key=lambda key: faults.get(key) != problem
        )
        self.show_product(sku, faulty[0] if faulty else None)

    def _show_status(self) -> None:
        if not self.isVisible():
            return
        session, rows, selected = self._session, self.table.rows, self.table.selected
        total = counted(len(session.store.products), "product")
        parts = [total if len(rows) == len(session.store.products) else f"{len(rows):,} of {total}"]
        if len(selected) > 1:
            parts.append(f"{len(selected):,} selected")
        part = selected if len(selected) > 1 else rows
        sites = list(session.sites.values()) if self.site.shows_all else [session.shown]
        if session.whole.is_chain:
            parts[0] += f" at {counted(len(sites), 'site') if self.site.shows_all else session.shown.name}"
        if 0 < len(part) < len(session.store.products) and not session.stale:
            value = sum(line.order_value for site in sites for sku in part if (line := site.lines.get(sku)))
            parts += [f"their order value is {formats.money_in(session.currency, value)}"] * bool(value)
        if warned := len({sku for site in sites for sku in site.lines if site.cautions(sku)}):
            parts.append(f"{warned:,} with warnings")
        if refused := len({sku for site in sites for sku in site.refused}):
            parts.append(f"{refused:,} cannot be planned yet")
        self.status_changed.emit("  ·  ".join(parts))
