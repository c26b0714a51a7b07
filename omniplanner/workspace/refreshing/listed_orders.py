"""The orders that files list, as Open orders or as On order, against those that the store tracks."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from omniplanner.domain.open_orders import OpenOrder, Unlisted
from omniplanner.domain.order_rows import Listing, Row, RowMatcher, rows_by_sku, with_doubt, with_row
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.store import Store
from omniplanner.workspace.deliveries import reconsider
from omniplanner.workspace.ledger import Ledger
from omniplanner.workspace.on_order import estimated_orders, take_on_order
from omniplanner.workspace.refreshing.report import Report

# An order that its file dropped has most likely come. With this date it is the first to explain a rise in
# stock, so that one of ours is not closed in its place.
_GONE = date.min
# These stand in for an order's row between `match` and `apply`.
_CUT: Row = (0, date.min)  # the units that came off the row of one of our orders
_REPLACED: Row = (0, date.max)  # a file's order that gives way to its changed row

_ROW_INCLUDES_ORDER = ProblemKind(
    "row_includes_order",
    "Rows taken to include your order",
    "The files list {units:# unit} due on {listed_for}. They are taken to include your order of {ordered:,} "
    "due on {due}. If they do not, add an open order.",
)
_ORDER_CUT_IN_FILES = ProblemKind(
    "order_cut_in_files",
    "Orders that the files cut",
    "The files list {units:# unit} fewer for your order, and the stock does not show them, so they count as "
    "cancelled. If they have come, book them in the till and refresh.",
)
_ORDER_CHANGED_IN_FILES = ProblemKind(
    "order_changed_in_files",
    "Orders that the files changed",
    "The files now list your order of {ordered:,} due on {due} as {units:# unit} due on {listed_for}. If "
    "that is another order, add yours again.",
)
_ROW_STILL_HAS_UNITS = ProblemKind(
    "row_still_has_units",
    "Deliveries that were for another order",
    "The files still list {units:# unit} due on {listed_for} that had counted as delivered. That delivery is "
    "taken to be another order's, so they are expected again.",
)
_ROW_HAS_MORE = ProblemKind(
    "row_has_more",
    "Rows with units that are not expected",
    "The files list {units:# unit} due on {listed_for} that count as delivered or cancelled. If they are still "
    "coming, add an open order.",
)


def with_unreadable_rows(old: Store, fresh: Store, problems: Iterable[Problem]) -> Store:
    """Keep listed an order whose row may only have become unreadable, or it would be ordered again."""
    faulty = {problem.sku for problem in problems if problem.severity is Severity.ERROR}
    listed = rows_by_sku(order for order in old.site.memory.file_orders if order.sku in faulty)
    lists = rows_by_sku(fresh.site.orders)
    held = tuple(
        OpenOrder(sku, *row)
        for sku, rows in listed.items()
        for row in list((rows - lists[sku]).elements())[: max(0, rows.total() - lists[sku].total())]
    )
    return fresh.with_site(orders=fresh.site.orders + held)


def _sizes(rows: Counter[Row]) -> Counter[float]:
    return Counter(units for units, _ in rows.elements())


def _dropped(order: OpenOrder) -> OpenOrder:
    return replace(order, row=None, unlisted=Unlisted.DROPPED)


class ListedOrders:
    """Applies only what changed in the files, so an order that was received, moved or cancelled stays so.

    Call `match`, then settle the deliveries, then `apply`. Units that left a row stay open in between, since
    only the stock figure tells whether they came or were cancelled.
    """

    def __init__(self, ledger: Ledger, old: Store, fresh: Store, report: Report) -> None:
        self._ledger, self._old, self._report = ledger, old, report
        self._lists = rows_by_sku(fresh.site.orders)
        self._matcher = RowMatcher(old, self._lists)
        self._counted_on = ledger.before.site.counted_on or date.max
        self._new: list[OpenOrder] = []  # rows that stand for no open order
        self._replaced: list[tuple[Listing, Row]] = []  # the files' orders whose rows changed
        self._followed: list[tuple[Listing, Row]] = []  # ours whose rows changed

    def match(self) -> None:
        """Find the open orders among the new rows, and mark the files' orders that they no longer have."""
        ledger, listed = self._ledger, self._matcher.listed
        for sku in dict.fromkeys([*self._lists, *listed]):
            if listed[sku] != self._lists[sku] and sku not in self._old.memory.deleted_products:
                matched = self._matcher.match(sku, ledger.orders(sku), self._lists[sku])
                self._new += matched.new
                for listing in matched.changed:
                    self._take(listing)
        for order in self._old.site.orders:
            if order.undated and not order.typed and not ledger.inputs(order.sku).read.get("on_order"):
                ledger.put(order, replace(order, arrives=_GONE))

    def apply(self, today: date) -> None:
        ledger = self._ledger
        for order in ledger.all_orders():
            if order.arrives == _GONE and ledger.due_date(order) <= self._counted_on:
                ledger.count_as_bought(order, order.quantity)
            if order.arrives == _GONE or order.row == _REPLACED:
                ledger.put(order, None)
                self._forget_question(order.sku)
        for sku in dict.fromkeys(listing.orders[0].sku for listing, _ in self._followed):
            self._close_cuts(sku)
        for listing, row in self._followed:
            self._move_to_row(listing, row)
        for listing, row in self._replaced:
            ledger.add(OpenOrder(listing.orders[0].sku, *row, may_repeat=listing.orders[0].may_repeat))
        for order in self._new:
            ledger.add(with_doubt(order, ledger.orders(order.sku)))
        for sku, rows in self._lists.items():
            if self._matcher.listed[sku] - rows and sku not in ledger.receipts and sku not in ledger.unclear:
                self._check_rows(sku)
        self._merge_on_order(today)

    def _take(self, listing: Listing) -> None:
        ledger, first, row = self._ledger, listing.orders[0], listing.now
        if row is None:
            for order in listing.orders:
                ledger.put(order, _dropped(order) if order.is_own else replace(order, arrives=_GONE))
        elif not listing.is_own:
            self._replaced.append((listing, row))
            for order in listing.orders:
                ledger.put(order, replace(order, row=_REPLACED))
        elif listing.before or self._to_come(listing, row) < listing.units:
            self._follow(listing, row)
        else:
            ledger.put(first, replace(first, row=row))
            if more := self._to_come(listing, row) - listing.units:
                ledger.add(OpenOrder(first.sku, more, row[1], row=row))
        if row and not listing.before and row not in listing.forms:
            self._report.note(
                _ROW_INCLUDES_ORDER(units=row[0], listed_for=row[1], ordered=first.quantity, due=first.arrives),
                first.sku,
            )

    def _to_come(self, listing: Listing, row: Row) -> float:
        return listing.to_come(row[0], listing.orders[0].sku in self._ledger.receipts)

    def _follow(self, listing: Listing, row: Row) -> None:
        """Give our order the quantity of its changed row. It is due if either date has come."""
        ledger, own, left = self._ledger, listing.orders[0], self._to_come(listing, row)
        arrives = max(min(own.arrives, row[1]), self._counted_on)
        rest = []
        for order in listing.orders:
            stays = min(order.quantity, left)
            cut = replace(order, quantity=order.quantity - stays, arrives=self._counted_on, row=_CUT)
            ledger.put(order, cut if cut.quantity else None)
            rest.append(replace(order, quantity=stays, arrives=arrives, undated=False, row=row))
            left -= stays
        for order in (*rest, OpenOrder(own.sku, left, arrives, row=row)):
            if order.quantity:
                ledger.add(order)
        self._followed.append((listing, row))
        ledger.changed_rows |= {(own.sku, row), (own.sku, _CUT)}

    def _close_cuts(self, sku: str) -> None:
        """Units that left a row have come as far as the stock rose, and the others were cancelled."""
        ledger = self._ledger
        for cut in (order for order in ledger.orders(sku) if order.row == _CUT):
            came: float = 0
            if rise := ledger.unclear.get(sku):
                came = max(0, min(cut.quantity, rise.likely - ledger.unbooked(sku)))
                ledger.unclear[sku] = rise.plus(-came)
            ledger.close(cut, received=came, cancelled=cut.quantity - came)
            if came:
                self._report.delivered[sku] = self._report.delivered.get(sku, 0) + came
            if lacking := cut.quantity - came:
                self._report.warn(_ORDER_CUT_IN_FILES(units=lacking), sku)
        reconsider(ledger, sku)

    def _move_to_row(self, listing: Listing, row: Row) -> None:
        """Give one of our orders the date of its changed row, unless that may be the next order's row."""
        ledger, own = self._ledger, listing.orders[0]
        orders = [order for order in ledger.orders(own.sku) if order.row == row]
        rise, is_later = ledger.unclear.get(own.sku), row[1] > self._counted_on
        has_come = not any(order.is_own for order in orders)
        may_have_come = own.arrives <= self._counted_on and rise and rise.low > ledger.unbooked(own.sku)
        if is_later and (has_come or may_have_come):
            for order in orders:
                ledger.put(order, _dropped(order) if order.is_own else None)
            self._new.append(OpenOrder(own.sku, *row))
            return
        # With every receipt booked, a row whose quantity changed no longer lags behind them.
        is_current = (
            is_later and listing.before and row[0] != listing.before[0] and not ledger.unbooked(own.sku)
        )
        if is_current and (more := row[0] - sum(order.quantity for order in orders)) > 0:
            ledger.add(OpenOrder(own.sku, more, row[1], row=row))
        for order in orders:
            ledger.put(order, replace(order, arrives=row[1]))
        reconsider(ledger, own.sku)
        if orders and listing.before:
            self._report.note(
                _ORDER_CHANGED_IN_FILES(
                    ordered=listing.units, due=own.arrives, units=row[0], listed_for=row[1]
                ),
                own.sku,
            )

    def _check_rows(self, sku: str) -> None:
        """Reconcile the open orders with the rows of a product whose deliveries are all booked.

        Units that came for one order may have been taken off another, whose row still has them. They are
        opened again. Whatever else the rows have and the store lacks is pointed out.
        """
        if sku in self._old.memory.deleted_products:
            return
        ledger, rows, listed = self._ledger, self._lists[sku], self._matcher.listed[sku]
        changed, came = rows - listed, 0.0
        if _sizes(listed - rows) - _sizes(changed):  # rows that only move may not follow deliveries
            received = sum(each.units for each in self._old.site.receipts.get(sku, ()))
            came = max(received, self._report.delivered.get(sku, 0))
        for row, count in rows.items():
            still_open = sum(order.quantity for order in ledger.orders(sku) if with_row(order).row == row)
            lacking = count * row[0] - still_open
            # A row may outlive its whole delivery. Among several that changed, a mix-up is more likely.
            is_live = still_open or (row in changed and len(changed) > 1)
            if is_live and (back := min(came, lacking)) > 0:
                ledger.add(OpenOrder(sku, back, row[1], row=row))
                self._report.note(_ROW_STILL_HAS_UNITS(units=back, listed_for=row[1]), sku)
                came, lacking = came - back, lacking - back
            if round(lacking, 6) > 0:
                self._report.warn(_ROW_HAS_MORE(units=lacking, listed_for=row[1]), sku)

    def _merge_on_order(self, today: date) -> None:
        """On order, such as Shopify's Incoming, is a total that may or may not include the orders we track."""
        ledger = self._ledger
        tracked = [
            *(order.sku for order in self._old.site.orders),
            *self._old.site.receipts,
            *self._old.site.memory.file_on_order,
        ]
        more = {}
        for sku in dict.fromkeys(tracked):
            before = ledger.file_on_order.pop(sku, 0)
            total, _ = take_on_order(ledger, sku)
            if sku in ledger.before.products and sku not in ledger.before.memory.missing:
                more[sku] = self._untracked(sku, before, total)
        for order in estimated_orders(
            ledger.before, {sku: units for sku, units in more.items() if units}, today
        ):
            ledger.add(order)

    def _untracked(self, sku: str, before: float, total: float) -> float:
        """Shrink the orders made from an earlier total, and return the units that are new in this one."""
        ledger = self._ledger
        orders = ledger.orders(sku)
        estimated = [order for order in orders if order.undated and not order.typed]
        known = sum(order.quantity for order in orders) + ledger.unbooked(sku)
        ours = known - sum(order.quantity for order in estimated)
        room = 0 if self._lists[sku] or total == ours != before else total
        for order in reversed(estimated):
            if order.quantity > room:
                ledger.put(order, replace(order, quantity=room) if room else None)
                known -= order.quantity - room
                self._forget_question(sku)
            room = max(0, room - order.quantity)
        # Units that it already had, and that the manager cancelled here, do not come back.
        risen = total - before + self._report.delivered.get(sku, 0)
        return 0 if self._lists[sku] else max(0, min(total - known, risen))

    def _forget_question(self, sku: str) -> None:
        """Drop the delivery question about an order that its file no longer lists."""
        ledger, counted_on = self._ledger, self._ledger.before.site.counted_on
        is_due = counted_on and any(each.is_own and each.arrives <= counted_on for each in ledger.orders(sku))
        if sku not in ledger.receipts and not is_due:
            ledger.unclear.pop(sku, None)
