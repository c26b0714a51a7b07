"""The rows of a Transfers table against the transfers that a site expects. Only changes of rows are applied."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.order_rows import NEAR_DAYS, Row
from omniplanner.domain.store import Store
from omniplanner.workspace.deliveries import reconsider
from omniplanner.workspace.ledger import Ledger

# Whether a new row is an open transfer on its route, from the surest sign to the weakest.
_SIGNS: tuple[Callable[[OpenOrder, OpenOrder], bool], ...] = (
    lambda order, row: _row(row) in (_row(order), order.row),
    lambda order, row: order.quantity == row.quantity,
    lambda order, row: order.arrives == row.arrives,
    lambda order, row: abs((order.arrives - row.arrives).days) <= NEAR_DAYS and not order.row,
)


def _row(order: OpenOrder) -> Row:
    return order.quantity, order.arrives


def listed_in(shop: Store) -> tuple[OpenOrder, ...]:
    """The transfers of a fresh reading, each with its `row`."""
    return tuple(
        replace(each, row=_row(each)) for each in shop.site.orders if each.source and each.quantity > 0
    )


class ListedTransfers:
    """Call `match` before the stock figures are weighed, and `apply` after."""

    def __init__(self, old: Store, fresh: Store) -> None:
        self.rows = tuple(each for each in listed_in(fresh) if each.sku not in old.memory.deleted_products)
        before, now = Counter(old.site.memory.file_transfers), Counter(self.rows)
        self._come = list((now - before).elements())
        self._gone = {(each.sku, each.source, each.row) for each in before.keys() - now.keys()}
        self._changed: set[tuple[str, str, Row | None]] = set()
        self.new: list[OpenOrder] = []  # rows that stand for no transfer that the store knew

    def has_left(self, order: OpenOrder) -> bool:
        return (order.sku, order.source, order.row) in self._gone

    def match(self, ledger: Ledger) -> None:
        rows = self._come
        for sign in _SIGNS:
            rows = [row for row in rows if not self._take(ledger, row, sign)]
        received = Counter((sku, e.source, e.units) for sku, own in ledger.receipts.items() for e in own)
        for row in rows:
            if received[key := (row.sku, row.source, row.quantity)]:
                received[key] -= 1  # the till lags behind the window
            else:
                ledger.add(row)
                self.new.append(row)

    def _take(self, ledger: Ledger, row: OpenOrder, sign: Callable[[OpenOrder, OpenOrder], bool]) -> bool:
        for order in ledger.orders(row.sku):
            if order.source == row.source and (not order.row or self.has_left(order)) and sign(order, row):
                ledger.put(order, replace(order, row=row.row, arrives=row.arrives))
                self._changed.add((row.sku, row.source, row.row))
                return True
        return False

    def apply(self, shop: Store) -> Store:
        """The files' own transfers follow their rows. One that was marked as sent stays until it has come."""
        ledger = Ledger(shop)
        for order in shop.site.orders if self._gone or self._changed else ():
            if self.has_left(order):
                ledger.put(order, replace(order, row=None) if order.is_own else None)
            elif order.row and not order.is_own and (order.sku, order.source, order.row) in self._changed:
                most = order.quantity if order.sku in ledger.receipts else order.row[0]
                ledger.put(order, replace(order, quantity=min(most, order.row[0])))
            else:
                continue
            reconsider(ledger, order.sku)
        return ledger.store().with_site_memory(file_transfers=self.rows)
