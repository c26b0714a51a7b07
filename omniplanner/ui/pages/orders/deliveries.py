"""What is on its way, delivery by delivery."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import counted
from omniplanner.domain.store import Store
from omniplanner.ui.pages.orders.open_orders import (
    Expected,
    OpenOrderGrid,
    amount_of,
    ask_to_add,
    ask_to_cancel,
    ask_to_move,
    due_cell,
    expected,
)
from omniplanner.ui.pages.orders.receiving import ReceiveDialog
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.basic import EmptyState, Grow, ShortLabel, button, column, label, row, stack
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import BAR_MARGINS, card, command, search_box, show_column, side_by_side
from omniplanner.ui.widgets.page_updates import PageUpdater, Work


class DeliveryRow(NamedTuple):
    arrives: date
    supplier: str
    source: str
    site: str


class DeliveriesTab(QWidget):
    """The Orders page's tab of open orders by delivery, where they are received, moved and cancelled."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._all: dict[DeliveryRow, list[Expected]] = {}
        self._shown: dict[DeliveryRow, list[Expected]] = {}
        self._chosen: list[DeliveryRow] = []
        self.table = Grid(self._columns(), session.complain, "Deliveries")
        self.lines = OpenOrderGrid(session, hidden=("supplier", "source"))
        self.search = search_box("Search deliveries", self._filter)
        self.add = command("Add an order…", lambda: ask_to_add(self, session))
        self.receive = command("Receive…", self._act(lambda *given: ReceiveDialog(*given).open()), "primary")
        self.shift = command("Move…", self._act(ask_to_move))
        self.cancel = command("Cancel…", self._act(ask_to_cancel))
        self.name, self.scope = ShortLabel(kind="heading"), ShortLabel(kind="muted")
        self.whole = button("Use the whole delivery", self.lines.clearSelection, "link")
        self.undated = label("", "small", wrap=True)
        self._nothing = EmptyState("orders")
        self._lay_out()
        self._updater = PageUpdater(self, session, self._prepare, self._show, all_sites=True)
        self._updater.changed.connect(self._show_scope)
        self.table.selection_changed.connect(self._show_lines)
        self.lines.selection_changed.connect(self._show_scope)
        session.opened.connect(self.table.clear)

    def showEvent(self, event: QShowEvent) -> None:
        self._show_lines()

    def _prepare(self) -> Work:
        return partial(_deliveries, [site.store for site in self._session.sites.values()])

    def _lay_out(self) -> None:
        self.undated.setContentsMargins(10, 6, 10, 6)
        left = card(row(self.search, None, self.add, margins=BAR_MARGINS), self.table, self.undated)
        title = row(Grow(self.name), self.cancel, self.shift, self.receive)
        self.scope.setMinimumHeight(self.whole.sizeHint().height())
        head = column(title, row(self.scope, self.whole, None), gap=0, margins=BAR_MARGINS)
        self._right = stack(card(self._nothing), card(head, self.lines))
        self.setLayout(column(side_by_side(left, self._right, [574, 668])))

    def _columns(self) -> list[GridColumn]:
        def due(each: DeliveryRow) -> Cell:
            return due_cell(each.arrives, self._session.today)

        return [
            GridColumn("supplier", "Supplier", lambda each: each.supplier, width=190),
            GridColumn("site", "To", lambda each: each.site, width=98, shown=False),
            GridColumn("due", "Due", lambda each: each.arrives, due, 122),
            GridColumn("arrives", "Arrives", lambda each: each.arrives, width=98),
            GridColumn("source", "Order", lambda each: each.source, width=102),
            GridColumn("lines", "Lines", lambda each: len(self._shown.get(each, ())), width=50, numeric=True),
        ]

    def _show(self, result: tuple[dict[DeliveryRow, list[Expected]], int]) -> None:
        self._all, undated = result
        show_column(self.table, "site", self._session.whole.is_chain)
        show_column(self.table, "arrives", not self._session.whole.is_chain)  # the lines have it too
        self.undated.setText(
            f"On order, without a date, is given for {counted(undated, 'more product')}. The plan counts those "
            "units too, until your file no longer lists them."
        )
        self.undated.setVisible(bool(undated))
        self._filter()

    def _filter(self) -> None:
        self._shown = self._all
        if search := self.search.text().strip():
            found = {key: [each for each in lines if each.matches(search)] for key, lines in self._all.items()}
            self._shown = {key: lines for key, lines in found.items() if lines}
        self.table.set_rows(list(self._shown))
        if self.table.rows and not self.table.selected:
            self.table.go_to(self.table.rows[0])
        self._show_lines()

    def _show_lines(self) -> None:
        """Of one site at a time, which the session then shows."""
        chosen = self.table.selected
        front = self.table.current if self.table.current in chosen else next(iter(chosen), None)
        chosen = [each for each in chosen if front and each.site == front.site]
        if front and self.isVisible():
            self._session.show_site(front.site)
        if self.table.rows:
            self._nothing.say("Select a delivery")
        elif self._all:
            self._nothing.say("No delivery matches", "Try other words.")
        else:
            self._nothing.say("Nothing is on its way", "An order shows here once you mark it as ordered.")
        self._right.setCurrentIndex(bool(chosen))
        one = len(chosen) == 1
        name = f"{chosen[0].supplier}  ·  {chosen[0].source}" if one else f"{len(chosen):,} deliveries"
        self.name.setText(name + (f"  ·  to {front.site}" if front and self._session.whole.is_chain else ""))
        if chosen != self._chosen:
            self._chosen = chosen
            self.lines.clear()
        self.lines.show_orders([line for each in chosen for line in self._shown.get(each, ())])
        self._show_scope()

    def _orders(self) -> list[OpenOrder]:
        return [each.order for each in self.lines.selected or self.lines.rows]

    def _show_scope(self) -> None:
        orders = self._orders()
        part = len(orders) < len(self.lines.rows)
        self.scope.setText("Selected: " * part + amount_of(self._session.store, orders))
        self.whole.setVisible(part)
        for each in (self.receive, self.shift, self.cancel):
            each.setEnabled(self._updater.current and bool(orders))

    def _act(self, ask: Callable[[QWidget, Session, Sequence[OpenOrder]], object]) -> Callable[[], object]:
        return lambda: self._updater.current and ask(self, self._session, self._orders())


def _deliveries(shops: Sequence[Store]) -> tuple[dict[DeliveryRow, list[Expected]], int]:
    """The deliveries to every site, the earliest first, and how many products have only an On order."""
    grouped, undated = defaultdict(list), 0
    for shop in shops:
        for each in expected(shop):
            grouped[DeliveryRow(each.order.arrives, each.supplier, each.source, shop.site.name)].append(each)
        dated = {order.sku for order in shop.site.orders}
        undated += sum(
            bool(given.values.get("on_order")) for sku, given in shop.products.items() if sku not in dated
        )
    return dict(sorted(grouped.items(), key=lambda each: each[0].arrives)), undated
