"""The Orders page's tab of transfers between a chain's sites."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from omniplanner.domain.transfers import Transfer
from omniplanner.domain.units import quantity_text
from omniplanner.ui.files.autosave import Saver
from omniplanner.ui.pages.orders import transfer_forms
from omniplanner.ui.pages.orders.open_orders import amount_of, ask_to_cancel
from omniplanner.ui.pages.orders.receiving import ReceiveDialog
from omniplanner.ui.pages.orders.routes import Route, RouteLine, routes
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.banner import Banner
from omniplanner.ui.widgets.basic import EmptyState, Grow, Remark, ShortLabel, column, row, stack
from omniplanner.ui.widgets.forms import name_of
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import (
    BAR_MARGINS,
    FILLER,
    SessionGrid,
    card,
    command,
    fit_skus,
    money_column,
    show_column,
    show_rows,
    side_by_side,
)
from omniplanner.ui.widgets.page_updates import PageUpdater, Work
from omniplanner.workspace import orders
from omniplanner.workspace.transfers import set_override

_HOW = "Double-click a cell to set your own number. Delete takes it back."
_OPTIMISING = "The plan is being optimised, so these transfers may change once. Wait before you pick them."


class TransfersTab(QWidget):
    """The routes beside the selected one's lines, which are picked, marked as sent and received here."""

    def __init__(self, session: Session, saver: Saver) -> None:
        super().__init__()
        self._session, self._saver = session, saver
        self.routes: dict[Route, list[RouteLine]] = {}
        self._front: Route | None = None
        self.table = Grid(self._route_columns(), session.complain, "Routes")
        self.table.setSelectionMode(Grid.SelectionMode.SingleSelection)
        self.lines = SessionGrid(session, self._line_columns(), "The transfer’s products")
        self.add = command("Add a transfer…", self._add)
        self.mark_all = command("Mark all as sent…", lambda: self._mark(list(self.routes)))
        self.mark = command("Mark as sent…", lambda: self._mark(self.table.selected), "primary")
        self.pick_list = transfer_forms.pick_list_button(self._send)
        self.cancel = command("Cancel…", partial(self._at_destination, ask_to_cancel))
        self.receive = command(
            "Receive…", partial(self._at_destination, lambda *given: ReceiveDialog(*given).open()), "primary"
        )
        self.name, self.facts, self.why = ShortLabel(kind="heading"), Remark("muted"), Remark()
        self.optimising = Banner("warning", {})
        self._nothing = EmptyState("orders", "Working out the transfers…")
        self._lay_out()
        self._updater = PageUpdater(self, session, self._prepare, self._show, needs_plan=True, all_sites=True)
        self._updater.changed.connect(self._follow)
        self.table.selection_changed.connect(self._follow)
        self.lines.current_changed.connect(self._show_why)
        session.opened.connect(lambda: self._show({}))
        session.jobs.changed.connect(self._follow_optimiser)

    def _lay_out(self) -> None:
        title = row(Grow(self.name), self.pick_list, self.cancel, self.mark, self.receive)
        self.why.setMinimumHeight(3 * self.why.fontMetrics().lineSpacing())  # so that the rows hold still
        self.why.setAlignment(Qt.AlignmentFlag.AlignTop)
        head = column(title, self.facts, self.why, gap=4, margins=BAR_MARGINS)
        self._right = stack(card(self._nothing), card(head, self.lines))
        left = card(row(self.add, None, self.mark_all, margins=BAR_MARGINS), self.table)
        self.setLayout(column(self.optimising, Grow(side_by_side(left, self._right, [446, 796])), gap=10))

    def _route_columns(self) -> list[GridColumn]:
        def status(route: Route) -> Cell:
            text, tone = "To send", "accent"
            if route.sent:
                late = route.arrives < self._session.today
                text, tone = ("Overdue", "error") if late else ("On its way", "muted")
            elif not self._moving([route]):
                text, tone = "Left out", "warning"
            return Cell(text, tone, pill=tone)

        return [
            GridColumn("source", "From", lambda route: route.source, width=112),
            GridColumn("destination", "To", lambda route: route.destination, width=112),
            GridColumn("status", "Status", lambda route: status(route).text, status, 104),
            GridColumn("arrives", "Arrives", lambda route: route.arrives, width=92),
        ]

    def _line_columns(self) -> list[GridColumn]:
        def quantity(line: RouteLine) -> Cell:
            text = quantity_text(
                line.transfer.quantity, self._session.whole.catalogue.unit_of(line.transfer.sku)
            )
            return Cell(text, "accent" if line.overridden else "text", bold=True, typed=line.overridden)

        def stock(end: str, line: RouteLine) -> float | None:
            site = self._session.sites.get(getattr(line.transfer, end))
            product = site.products.get(line.transfer.sku) if site else None
            return product.measure.quantity(product.on_hand) if product else None

        return [
            GridColumn("sku", "SKU", lambda line: line.transfer.sku, width=90, colour="muted"),
            GridColumn("name", "Name", lambda line: name_of(self._session.whole, line.transfer.sku), width=280),
            GridColumn(
                "quantity",
                "Units",
                lambda line: line.transfer.quantity,
                quantity,
                64,
                True,
                "Your own number holds for this morning. Delete takes it back.",
                edit=self._type,
            ),
            GridColumn("at_source", "Sender has", partial(stock, "source"), width=90, numeric=True),
            GridColumn("at_destination", "Receiver has", partial(stock, "destination"), width=96, numeric=True),
            money_column(
                "gain", "Gain", lambda line: line.gain, width=76, help="The expected profit that it adds."
            ),
            FILLER,
        ]

    def _prepare(self) -> Work:
        session = self._session
        return partial(routes, session.whole, list(session.transfers), session.today)

    def _show(self, found: dict[Route, list[RouteLine]]) -> None:
        self.routes = found
        self.table.set_rows(list(found))
        if found and not self.table.selected:
            self.table.go_to(self.table.rows[0])
        if self._updater.current:
            self._nothing.say(
                "Nothing to move today",
                "Stock is moved where it earns more, if that pays for the trip. "
                "The days and costs are under Store > Sites.",
            )
        self._follow()

    def _moving(self, chosen: Sequence[Route]) -> list[Transfer]:
        lines = (line for route in chosen for line in self.routes.get(route, ()))
        return [line.transfer for line in lines if line.transfer.quantity]

    def _follow(self) -> None:
        current = self._updater.current
        front = next((route for route in self.table.selected if route in self.routes), None)
        self.mark_all.setEnabled(
            current and bool(self._moving([each for each in self.routes if not each.sent]))
        )
        self._right.setCurrentIndex(front is not None)
        for grid in (self.table, self.lines):
            grid.dim(not current)
        if front != self._front:
            self._front = front
            self.lines.clear()
        if front is None:
            return
        lines, moving = self.routes[front], self._moving([front])
        self.name.setText(front.title)
        amount = amount_of(self._session.whole, moving)
        self.facts.say(f"{amount}  ·  arrives {formats.long_day(front.arrives)}")
        for each in (self.mark, self.receive, self.cancel):
            each.setVisible(front.sent != (each is self.mark))
        for each in (self.mark, self.receive, self.cancel, self.pick_list):
            each.setEnabled(current and bool(moving))
        show_column(self.lines, "gain", not front.sent)
        fit_skus(self.lines, (line.transfer.sku for line in lines))
        show_rows(self.lines, lines)
        self._show_why()

    def _show_why(self) -> None:
        line, sent = self.lines.current, self._front is not None and self._front.sent
        self.why.say("" if sent else f"Why: {line.why}" if line else f"Select a product to see why. {_HOW}")

    def _follow_optimiser(self) -> None:
        busy = self._session.jobs.busy(Lane.OPTIMISE) and self._session.whole.is_chain
        self.optimising.say(_OPTIMISING if busy else "")

    def _type(self, lines: Sequence[RouteLine], text: str) -> None:
        session, skus = self._session, [line.transfer.sku for line in lines]
        units, whole = input_cells.parse_quantity(session.store, skus, text, "Units"), session.whole
        if not (sent := [line.order for line in lines if line.order]):
            for each in (line.transfer for line in lines):
                whole = set_override(whole, each.sku, each.source, each.destination, units, session.today)
            session.change_whole(whole, "change to a transfer")
            session.when_settled(lambda: None)  # without the pause that waits for further typing
        elif units is not None:
            shop = session.sites[lines[0].transfer.destination].store
            session.change(orders.set_quantities(shop, sent, units), "change to a transfer")

    def _add(self) -> None:
        front = self._front
        transfer_forms.ask_to_add(self, self._session, (front.source, front.destination) if front else None)

    def _mark(self, chosen: Sequence[Route]) -> None:
        moving = self._moving([each for each in chosen if not each.sent])
        if self._updater.is_ready_for("transfers") and moving:
            transfer_forms.ask_to_mark(self, self._session, self._saver, moving)

    def _send(self, way: str) -> None:
        if self._updater.is_ready_for("transfers") and self._front:
            transfer_forms.send(self, self._session, self._moving([self._front]), way, self._front.sent)

    def _at_destination(self, ask: Callable[..., object]) -> None:
        if self._updater.is_ready_for("transfers") and (front := self._front):
            self._session.show_site(front.destination)
            ask(self, self._session, [line.order for line in self.routes[front]])
