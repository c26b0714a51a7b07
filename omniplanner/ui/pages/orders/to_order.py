"""Today's orders, by supplier."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from omniplanner.domain.problems import counted
from omniplanner.planning.purchasing.changes import BudgetUse
from omniplanner.planning.purchasing.open_to_buy import MonthUse
from omniplanner.planning.purchasing.suppliers import SupplierOrder
from omniplanner.ui.files.autosave import Saver
from omniplanner.ui.pages.orders.budget import BudgetBar
from omniplanner.ui.pages.orders.mark_as_ordered import ask_to_mark
from omniplanner.ui.pages.orders.order_list import OrderList
from omniplanner.ui.pages.orders.panel import OrderPanel
from omniplanner.ui.pages.orders.sending import order_button, send
from omniplanner.ui.pages.plan.overrides import Overrides
from omniplanner.ui.state.session import Session, Tone
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.banner import Banner
from omniplanner.ui.widgets.basic import EmptyState, Grow, ShortLabel, column, row
from omniplanner.ui.widgets.grid_view import finish_typing
from omniplanner.ui.widgets.page_parts import BAR_MARGINS, card, command, show_column, side_by_side
from omniplanner.ui.widgets.page_updates import PageUpdater, Work
from omniplanner.workspace.order_entries import OrderEntry, Status, todays_entries

_DRAFTED = (
    "You made a draft of this order. If you have sent it, mark it as ordered, or it will be ordered again."
)
_OPTIMISING = "Today’s orders are being optimised. These are first estimates, and will change once."
_HELD = "The orders stay as you drafted them. The optimised ones show once you have marked your drafts."
_SHOW_THEM = "Show them now"


class ToOrderTab(QWidget):
    """Today's suppliers beside the selected one's order, which is drafted and marked as ordered here."""

    def __init__(
        self, session: Session, overrides: Overrides, saver: Saver, show_problems: Callable[[], object]
    ) -> None:
        super().__init__()
        self._session, self._saver = session, saver
        self._drafted: set[tuple[str, str, object]] = set()  # supplier, site and day
        self._held: dict[tuple[str, ...], object] = {}  # drafts made while optimising: site, SKUs → `_morning`
        self.figures = BudgetBar(session)
        self.table = OrderList(session, ("supplier", "site", "status", "total", "next_order"))
        self.table.setColumnWidth(0, 120)
        self.mark = command("Mark as ordered…", lambda: self._mark(self.table.chosen), "primary")
        self.mark_all = command("Mark all as ordered…", lambda: self._mark(list(self.table.entries.values())))
        self.draft = order_button("Draft", self._draft, "quiet")
        self.draft.setToolTip("A purchase order without a number, to check or to ask for a quote")
        self.copy = order_button("Purchase order", self._send)
        self._nothing = EmptyState("orders", "Working out the orders…")
        self.panel = OrderPanel(session, overrides, self._nothing, self.draft, self.copy, self.mark)
        self._day = ShortLabel(kind="heading")
        suppliers = card(row(self._day, None, self.mark_all, margins=BAR_MARGINS), self.table)
        self.unplanned = Banner("warning", {"Show the problems": show_problems})
        self.optimising = Banner("warning", {_SHOW_THEM: self._end_holds})
        both = side_by_side(suppliers, self.panel, [446, 796])
        self.setLayout(column(self.unplanned, self.optimising, self.figures, Grow(both), gap=10))
        self._updater = PageUpdater(self, session, self._prepare, self._show, needs_plan=True, all_sites=True)
        self._updater.changed.connect(self._follow)
        self.table.selection_changed.connect(self._follow)
        session.opened.connect(self._start)
        session.store_changed.connect(self._follow_drafts)
        session.jobs.ticked.connect(self._follow_optimiser)
        self._start()

    def _start(self) -> None:
        self._drafted.clear()
        self._held.clear()
        self._nothing.say("Working out the orders…")
        self.figures.placed.set("–")
        self._follow()

    def _prepare(self) -> Work:
        sites = [(site.final, site.store) for site in self._session.sites.values() if site.final]
        uses = (sites[0][0].budget, sites[0][0].month) if sites else (None, None)
        show_column(self.table, "next_order", not self._session.whole.is_chain)  # the site takes its room
        return lambda: (todays_entries(sites), uses)

    def _show(self, result: tuple[list[OrderEntry], tuple[BudgetUse | None, MonthUse | None]]) -> None:
        entries, uses = result
        if entries:
            self._nothing.say("Select a supplier")
        else:
            self._nothing.say("There is no plan yet", "Problems, on the Plan page, says what is missing.")
        self.figures.show_figures(entries, *uses)
        self.table.show_entries([self._with_draft(entry) for entry in entries])

    def _with_draft(self, entry: OrderEntry) -> OrderEntry:
        if entry.due and (entry.order.supplier, entry.order.site, entry.order.day) in self._drafted:
            return replace(entry, status=Status.NOT_MARKED, remark=f"{_DRAFTED} {entry.remark}")
        return entry

    def _follow(self) -> None:
        current, front, chosen = self._updater.current, self.table.in_front, self.table.chosen
        due = sum(entry.due for entry in chosen)
        self._day.setText(formats.long_day(self._session.today))
        refused = len({sku for site in self._session.sites.values() for sku in site.refused})
        self.unplanned.say(
            f"These orders leave out {counted(refused, 'product')} that cannot be planned yet.", refused
        )
        self._follow_optimiser()
        self.panel.show_entry(front)
        self.mark.setText(f"Mark {due:,} as ordered…" if due > 1 else "Mark as ordered…")
        self.mark.setVisible(bool(due))
        self.draft.setVisible(bool(front and front.due and len(chosen) == 1))
        self.copy.setVisible(any(entry.order.number for entry in chosen))
        for each in (self.mark, self.draft, self.copy):
            each.setEnabled(current)
        self.mark_all.setEnabled(current and any(entry.due for entry in self.table.entries.values()))
        for grid in (self.table, self.panel.table):
            grid.dim(not current)
        if not current:
            self.figures.show_waiting()

    def _follow_optimiser(self) -> None:
        waiting = self.isVisible() and self._session.holdback.orders_may_change
        self.optimising.say(_HELD if self._held else _OPTIMISING, waiting)
        self.optimising.buttons[_SHOW_THEM].setVisible(bool(self._held))

    @property
    def _morning(self) -> object:
        return self._session.today, [site.counted_at for site in self._session.whole.sites]

    def _follow_drafts(self) -> None:
        """A draft holds the orders still until it is marked, or a new count or day outdates it."""
        session = self._session
        for skus, morning in list(self._held.items()):
            site = session.sites.get(skus[0], session.shown).store.site
            if morning != self._morning or site.ordered_on.get(skus[1]) == session.today:
                self._release(skus)

    def _release(self, skus: tuple[str, ...]) -> None:
        self._held.pop(skus, None)
        self._session.holdback.release(skus)

    def _end_holds(self) -> None:
        for skus in list(self._held):
            self._release(skus)
        self._follow_optimiser()

    def _still_current(self) -> bool:
        """A button takes no focus, so a budget or a quantity may have been typed up to the click."""
        self.figures.take_budget()
        finish_typing()
        return self._updater.is_ready_for("orders")

    def _mark(self, entries: list[OrderEntry]) -> None:
        if self._still_current() and (orders := [entry.order for entry in entries if entry.due]):
            self._ask_to_mark(orders)

    def _ask_to_mark(self, orders: list[SupplierOrder]) -> None:
        ask_to_mark(self.window(), self._session, self._saver, orders)

    def _send(self, way: str) -> None:
        send(self, self._session, [entry.order for entry in self.table.chosen if entry.order.number], way)

    def _draft(self, way: str) -> None:
        if self._still_current() and (entry := self.table.in_front):
            session, skus = self._session, (entry.order.site, *(item.sku for item in entry.order.items))
            holds = bool(skus[1:]) and skus not in self._held and session.holdback.orders_may_change
            if holds:
                self._held[skus] = self._morning
                session.holdback.hold(skus)
            if not send(self, session, [entry.order], way, partial(self._remind, entry.order)) and holds:
                self._release(skus)
            self._follow_optimiser()

    def _remind(self, order: SupplierOrder, made: str) -> None:
        self._drafted.add((order.supplier, order.site, order.day))
        self._updater.outdate()
        text = f"{made} If you send this draft, mark it as ordered, or it will be ordered again."
        self._session.tell(text, Tone.WARNING, ("Mark as ordered…", lambda: self._ask_to_mark([order])))
