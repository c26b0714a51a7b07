"""The orders that files list, as Open orders or as On order, against those that the store tracks."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import TypeAlias

from omniplanner.domain.problems import Problem, Severity, counted
from omniplanner.domain.purchases import PurchaseLine
from omniplanner.domain.store import NEAR_DAYS, OpenOrder, Store
from omniplanner.workspace.ledger import Ledger, with_row
from omniplanner.workspace.on_order import estimated_orders, take_on_order
from omniplanner.workspace.refreshing.report import Report

_Row: TypeAlias = tuple[int, date]  # Quantity and Arrives
# An order that its file dropped has most likely come. With this date it is the first to explain a rise in
# stock, so that one of ours is not closed in its place.
_GONE = date.min


def _rows(orders: Iterable[OpenOrder]) -> defaultdict[str, Counter[_Row]]:
    rows: defaultdict[str, Counter[_Row]] = defaultdict(Counter)
    for order in orders:
        if order.quantity > 0:
            rows[order.sku][order.quantity, order.arrives] += 1
    return rows


def with_unreadable_rows(old: Store, fresh: Store, problems: Iterable[Problem]) -> Store:
    """An order whose row may only have become unreadable stays listed, or it would be ordered again."""
    faulty = {problem.sku for problem in problems if problem.severity is Severity.ERROR}
    listed, lists = _rows(order for order in old.file_orders if order.sku in faulty), _rows(fresh.orders)
    held = tuple(
        OpenOrder(sku, *row)
        for sku, rows in listed.items()
        for row in list((rows - lists[sku]).elements())[: max(0, rows.total() - lists[sku].total())]
    )
    return replace(fresh, orders=fresh.orders + held)


class ListedOrders:
    """Applies only what changed in the files, so an order that was received, moved or cancelled stays so.

    Call `match`, then settle the deliveries, then `apply`.
    """

    def __init__(self, ledger: Ledger, old: Store, fresh: Store, report: Report) -> None:
        self._ledger, self._old, self._report = ledger, old, report
        self._listed, self._lists = _rows(old.file_orders), _rows(fresh.orders)
        self._added: list[OpenOrder] = []
        self._changed: set[tuple[str, _Row | None]] = set()  # rows that gave way to new ones

    def match(self) -> None:
        """Find our own orders among the new rows, and mark the files' orders that they no longer have."""
        for sku in dict.fromkeys([*self._lists, *self._listed]):
            if self._listed[sku] != self._lists[sku] and sku not in self._old.deleted_products:
                self._match_rows(sku)
        for order in self._old.orders:
            if order.undated and not order.typed and not self._ledger.inputs(order.sku).read.get("on_order"):
                self._ledger.put(order, replace(order, arrives=_GONE))

    def apply(self, today: date) -> None:
        for order in self._ledger.all_orders():
            if order.arrives == _GONE or (not order.is_own and (order.sku, order.row) in self._changed):
                self._ledger.put(order, None)
                self._forget_question(order.sku)
        for order in self._added:
            self._ledger.add(order)
        self._merge_on_order(today)

    def _match_rows(self, sku: str) -> None:
        ledger, gone, released = self._ledger, [], []
        lost = self._listed[sku] - self._lists[sku]
        # Of several equal rows, those that are lost are first the ones that were closed here.
        still_open = Counter(with_row(order).row for order in ledger.orders(sku))
        for order in ledger.orders(sku):
            if (row := with_row(order).row) and row in lost and still_open[row] > self._lists[sku][row]:
                still_open[row] -= 1
                if order.is_own:
                    released.append(replace(order, row=None))
                    ledger.put(order, released[-1])
                else:
                    gone.append(order)
        rows = [row for row in (self._lists[sku] - self._listed[sku]).elements() if not self._is_ours(sku, row)]
        rows = [row for row in rows if not self._includes_ours(sku, row, released)]
        self._added += [OpenOrder(sku, *row) for row in rows]
        for order in gone:
            if rows and with_row(order).row not in self._lists[sku]:
                ledger.put(order, with_row(order))
                self._changed.add((sku, with_row(order).row))
            else:
                ledger.put(order, replace(order, arrives=_GONE))

    def _unlisted(self, sku: str) -> list[OpenOrder]:
        return [order for order in self._ledger.orders(sku) if order.is_own and order.row is None]

    def _is_ours(self, sku: str, row: _Row) -> bool:
        for order in self._unlisted(sku):
            if row in self._rows_of(order):
                self._ledger.put(order, replace(order, row=row))
                return True
        return self._was_closed(sku, row)

    def _includes_ours(self, sku: str, row: _Row, released: list[OpenOrder]) -> bool:
        quantity, arrives = row
        similar = [order for order in self._unlisted(sku) if self._resembles(order, row, order in released)]
        if not similar:
            return False
        order = min(similar, key=lambda order: abs(order.arrives - arrives))
        self._ledger.put(
            order, replace(order, row=row, arrives=arrives if order in released else order.arrives)
        )
        if (more := quantity - max(units for units, _ in self._rows_of(order))) > 0:
            self._added.append(OpenOrder(sku, more, arrives, row=row))
        self._report.note(
            f"The files list {counted(quantity, 'unit')} due on {arrives}. They are taken to include your "
            f"order of {order.quantity:,} due on {order.arrives}. If they do not, add an open order.",
            sku,
        )
        return True

    def _resembles(self, order: OpenOrder, row: _Row, was_listed: bool) -> bool:
        near = was_listed or order.undated or abs((order.arrives - row[1]).days) <= NEAR_DAYS
        return any(day == row[1] or (near and units == row[0]) for units, day in self._rows_of(order))

    @cached_property
    def _purchases(self) -> defaultdict[str, dict[str, PurchaseLine]]:
        """By SKU and number, for the products that the files list."""
        lines: defaultdict[str, dict[str, PurchaseLine]] = defaultdict(dict)
        for number, purchase in self._old.purchase_orders.items():
            for line in purchase.lines:
                if line.sku in self._lists:
                    lines[line.sku][number] = line
        return lines

    def _rows_of(self, order: OpenOrder) -> list[_Row]:
        """How a file could list one of our orders: as it is now, or as it was placed."""
        line = self._purchases[order.sku].get(order.number)
        return [(order.quantity, order.arrives), *([(line.quantity, line.arrives)] if line else [])]

    def _was_closed(self, sku: str, row: _Row) -> bool:
        """Whether the row is an order of ours that has come or was cancelled before the files listed it."""
        still_open = {order.number for order in self._ledger.orders(sku)}
        lines = self._purchases[sku].items()
        return any((line.quantity, line.arrives) == row for number, line in lines if number not in still_open)

    def _merge_on_order(self, today: date) -> None:
        """On order, such as Shopify's Incoming, is a total that may or may not include the orders we track."""
        ledger = self._ledger
        tracked = [*(order.sku for order in self._old.orders), *self._old.receipts, *self._old.file_on_order]
        more = {}
        for sku in dict.fromkeys(tracked):
            before = ledger.file_on_order.pop(sku, 0)
            total, _ = take_on_order(ledger, sku)
            if sku in ledger.before.products and sku not in ledger.before.missing:
                more[sku] = self._untracked(sku, before, total)
        for order in estimated_orders(
            ledger.before, {sku: units for sku, units in more.items() if units}, today
        ):
            ledger.add(order)

    def _untracked(self, sku: str, before: int, total: int) -> int:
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
        """A file that no longer lists its own order has answered whether it came."""
        counted_at = self._ledger.before.counted_at
        own = (order for order in self._ledger.orders(sku) if order.is_own)
        if sku not in self._ledger.receipts and not any(
            counted_at and o.arrives <= counted_at.date() for o in own
        ):
            self._ledger.unclear.pop(sku, None)
