"""Every purchase order, to look up, print again or cancel."""

from functools import partial

from PySide6.QtWidgets import QWidget

from omniplanner.domain.open_orders import OpenOrder
from omniplanner.ui.pages.orders.open_orders import ask_to_cancel
from omniplanner.ui.pages.orders.order_list import OrderList
from omniplanner.ui.pages.orders.panel import OrderPanel
from omniplanner.ui.pages.orders.sending import order_button, send
from omniplanner.ui.pages.plan.overrides import Overrides
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.basic import EmptyState, column, row
from omniplanner.ui.widgets.page_parts import BAR_MARGINS, card, command, matches, search_box, side_by_side
from omniplanner.ui.widgets.page_updates import PageUpdater, Work
from omniplanner.workspace.order_entries import OrderEntry, placed_entries


class PlacedTab(QWidget):
    """The Orders page's tab of all purchase orders, beside the selected one's lines."""

    def __init__(self, session: Session, overrides: Overrides) -> None:
        super().__init__()
        self._session = session
        self._entries: list[OrderEntry] = []
        self.table = OrderList(session, ("number", "supplier", "site", "status", "total", "placed"))
        self.search = search_box("Search orders", self._filter)
        self.cancel = command("Cancel the order…", lambda: ask_to_cancel(self, session, self._open_orders()))
        self.copy = order_button("Purchase order", self._send)
        nothing = EmptyState("orders", "No order to show", "Each order that you mark as ordered is kept here.")
        self.panel = OrderPanel(session, overrides, nothing, self.cancel, self.copy)
        orders = card(row(self.search, None, margins=BAR_MARGINS), self.table)
        self.setLayout(column(side_by_side(orders, self.panel, [574, 668])))
        self._updater = PageUpdater(self, session, self._prepare, self._show, all_sites=True)
        self._updater.changed.connect(self._follow)
        self.table.selection_changed.connect(self._follow)

    def _prepare(self) -> Work:
        shops, today = [site.store for site in self._session.sites.values()], self._session.today

        def work() -> list[OrderEntry]:
            entries = [entry for shop in shops for entry in placed_entries(shop, today)]
            return sorted(entries, key=lambda entry: entry.order.day, reverse=True) if shops[1:] else entries

        return work

    def _show(self, entries: list[OrderEntry]) -> None:
        self._entries = entries
        self._filter()

    def _filter(self) -> None:
        found = partial(matches, self.search.text())
        entries = [e for e in self._entries if found(e.order.number, e.order.supplier, e.order.site, e.status)]
        self.table.show_entries(entries)
        self._follow()

    def _follow(self) -> None:
        self.panel.show_entry(self.table.in_front)
        current, several = self._updater.current, len(self.table.chosen) > 1
        self.cancel.setText("Cancel these orders…" if several else "Cancel the order…")
        self.cancel.setEnabled(current and bool(self._open_orders()))
        self.copy.setEnabled(current and any(entry.order.items for entry in self.table.chosen))

    def _open_orders(self) -> list[OpenOrder]:
        numbers = {entry.order.number for entry in self.table.chosen}
        return [order for order in self._session.store.site.orders if order.number in numbers]

    def _send(self, way: str) -> None:
        send(self, self._session, [entry.order for entry in self.table.chosen if entry.order.items], way)
