"""A list of orders beside the chosen one's lines."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtGui import QShowEvent

from omniplanner.planning.wording import supplier_name
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.page_parts import SessionGrid, money_column, show_column
from omniplanner.workspace.order_entries import OrderEntry, Status

Key = tuple[str, ...]
TONES = {  # roles of the theme
    **dict.fromkeys((Status.TO_ORDER, Status.TOPPED_UP), "accent"),
    **dict.fromkeys((Status.SKIPPED, Status.OVER_BUDGET, Status.LEFT_OUT, Status.NOT_WORTH_IT), "warning"),
    Status.NOT_MARKED: "warning",
    **dict.fromkeys((Status.BELOW_MINIMUM, Status.OVERDUE), "error"),
    **dict.fromkeys((Status.ORDERED, Status.PARTLY_RECEIVED), "muted"),
}


class OrderList(SessionGrid):
    """Its rows are the entries' keys, so that a supplier stays selected from one plan to the next.

    In a chain it lists every site's orders, and the session shows the site of the one in front.
    """

    def __init__(self, session: Session, keys: Sequence[str]) -> None:
        self.entries: dict[Key, OrderEntry] = {}
        columns = {each.key: each for each in self._columns()}
        super().__init__(session, [columns[key] for key in keys], "Orders")
        session.opened.connect(self.clear)
        self.selection_changed.connect(self._show_site)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show_site()

    def _show_site(self) -> None:
        if self.isVisible() and (entry := self.in_front):
            self._session.show_site(entry.order.site)

    @property
    def chosen(self) -> list[OrderEntry]:
        return [self.entries[key] for key in self.selected if key in self.entries]

    @property
    def in_front(self) -> OrderEntry | None:
        chosen = self.selected
        return self.entries.get(self.current if self.current in chosen else chosen[0]) if chosen else None

    def show_entries(self, entries: Sequence[OrderEntry]) -> None:
        """Something is always selected, and once an order is placed, that is the next one."""
        show_column(self, "site", self._session.whole.is_chain)
        # The rows that are about to go may still be asked for.
        self.entries |= {entry.key: entry for entry in entries}
        self.set_rows([entry.key for entry in entries])
        self.entries = {entry.key: entry for entry in entries}
        if self.rows and not self.selected:
            self.go_to(self.rows[0])

    def _columns(self) -> list[GridColumn]:
        def of(value: Callable[[OrderEntry], Any]) -> Callable[[Key], Any]:
            return lambda key: value(self.entries[key])

        def status(entry: OrderEntry) -> Cell:
            tone = TONES.get(entry.status, "")
            return Cell(entry.status.value, tone or "muted", pill=tone, tips=(entry.remark,))

        return [
            GridColumn("number", "Number", of(lambda entry: entry.order.number), width=80),
            GridColumn(
                "supplier", "Supplier", of(lambda entry: supplier_name(entry.order.supplier)), width=170
            ),
            GridColumn("site", "Deliver to", of(lambda entry: entry.order.site), width=100, shown=False),
            GridColumn("status", "Status", of(lambda entry: entry.status), of(status), 122),
            money_column(
                "total", "Total", of(lambda entry: entry.order.total if entry.order.items else None), width=80
            ),
            GridColumn(
                "delivery", "Delivery", of(lambda entry: min(entry.order.deliveries, default=None)), width=98
            ),
            GridColumn("placed", "Ordered on", of(lambda entry: entry.order.day), width=86),
            GridColumn(
                "next_order",
                "Next order day",
                of(lambda entry: entry.order.next_order),
                width=98,
                help="The first day, from today on, on which you can still order from this supplier.",
            ),
        ]
