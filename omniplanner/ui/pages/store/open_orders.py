"""Every open order in one table, to correct many at once."""

from functools import partial

from omniplanner.ui.pages.orders.open_orders import Expected, OpenOrderGrid, ask_to_add, ask_to_cancel, expected
from omniplanner.ui.pages.store.tab import TableTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.basic import EmptyState
from omniplanner.ui.widgets.page_parts import command, search_box
from omniplanner.ui.widgets.page_updates import PageUpdater

_HINT = "Double-click a quantity or a date to change it. To receive goods, go to Orders > Deliveries."


class OpenOrdersTab(TableTab):
    def __init__(self, session: Session) -> None:
        self._session = session
        self._orders: list[Expected] = []
        self._grid = OpenOrderGrid(session)
        empty = EmptyState(
            "orders", "No open orders to show", "Add what is on its way, so that it is not ordered again."
        )
        super().__init__(self._grid, "open order", empty)
        self.search = search_box("Search open orders", self._filter)
        self.add = command("Add an order…", lambda: ask_to_add(self, session))
        self.set_value = self.value_button()
        self.cancel = self.for_selection("Cancel…", self._cancel)
        self.lay_out(_HINT, self.search, self.cancel, self.set_value, self.add)
        PageUpdater(self, session, lambda: partial(expected, session.store), self._show)

    def _show(self, orders: list[Expected]) -> None:
        self._orders = orders
        self._filter()

    def _filter(self) -> None:
        search = self.search.text().strip()
        self._grid.show_orders([each for each in self._orders if not search or each.matches(search)])

    def _cancel(self) -> None:
        ask_to_cancel(self, self._session, [each.order for each in self.table.selected])
