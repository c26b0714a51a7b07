"""The one rule for "this row repeats that order": for a refresh, and a file laid over a store.

A row carries no order number, so it is known by its Quantity and Arrives, and by what the files listed before.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TypeAlias

from omniplanner.domain.open_orders import OpenOrder, Unlisted
from omniplanner.domain.purchases import PurchaseLine
from omniplanner.domain.store import Store

Row: TypeAlias = tuple[float, date]  # Quantity and Arrives

NEAR_DAYS = 3  # a new row of the same size this close to one of the manager's orders is that order
DOUBT_DAYS = 28  # any other new row this close to an order that no row lists may be that order


def rows_by_sku(orders: Iterable[OpenOrder]) -> defaultdict[str, Counter[Row]]:
    rows: defaultdict[str, Counter[Row]] = defaultdict(Counter)
    for order in orders:
        if order.quantity > 0 and not order.source:
            rows[order.sku][order.quantity, order.arrives] += 1
    return rows


def with_row(order: OpenOrder) -> OpenOrder:
    """The order with `row` set to how the file lists it, so that a refresh matches it after an edit."""
    if order.row or order.undated or order.is_own or order.source:
        return order
    return replace(order, row=(order.quantity, order.arrives))


@dataclass(eq=False, slots=True)
class Listing:
    """A file's row, before and after a refresh, and the open orders that it stands for."""

    orders: list[OpenOrder]  # the manager's own first; then any units that the row has beyond them
    before: Row | None  # None: the files did not list it
    now: Row | None = None  # None: they do not list it now
    placed: Row | None = None  # as its purchase order has it

    @property
    def is_own(self) -> bool:
        return bool(self.orders) and self.orders[0].is_own

    @property
    def units(self) -> float:
        return sum(order.quantity for order in self.orders)

    @property
    def forms(self) -> list[Row]:
        """The (quantity, date) pairs under which a file may list it: as before, as stored, or as placed."""
        return [row for row in (self.before, (self.units, self.orders[0].arrives), self.placed) if row]

    def to_come(self, listed: float, unbooked: bool) -> float:
        """The units still to come if its row says `listed`.

        `unbooked`: units were received here that the till lacks, so its row may lag behind too.
        """
        known = [self.before[0]] if self.before else [units for units, _ in self.forms]
        if listed in known:
            return self.units
        if not unbooked:
            return listed
        was = max(known)
        return min(listed, self.units + max(0, listed - max(was, self.units)))


@dataclass(slots=True)
class Matched:
    """The result of matching one product's rows to its open orders."""

    kept: list[Listing] = field(default_factory=list)  # their rows are as before
    changed: list[Listing] = field(default_factory=list)  # their rows changed, came or went
    new: list[OpenOrder] = field(default_factory=list)  # rows that stand for no open order


class RowMatcher:
    """Tells which of a store's orders the rows of a newly read table stand for."""

    def __init__(self, store: Store, skus: Iterable[str]) -> None:
        """`skus` are the products that the table has rows for."""
        self.listed = rows_by_sku(store.site.memory.file_orders)
        self._lines: dict[str, dict[str, PurchaseLine]] = {sku: {} for sku in skus}
        for number, purchase in store.site.purchase_orders.items():
            for line in purchase.lines:
                if line.sku in self._lines:
                    self._lines[line.sku][number] = line

    def listing(self, order: OpenOrder) -> Listing:
        """The `Listing` for one of the manager's orders that no row lists."""
        line = self._lines.get(order.sku, {}).get(order.number)
        return Listing([order], None, placed=(line.quantity, line.arrives) if line else None)

    def match(self, sku: str, orders: list[OpenOrder], rows: Counter[Row]) -> Matched:
        """Match the product's open `orders` to the `rows` that the table has for it now."""
        kept, waiting = self._listings(sku, [order for order in orders if not order.source], rows)
        left = rows - Counter(listing.now for listing in kept if listing.now)
        own = [listing for listing in waiting if listing.is_own]
        lost = [listing for listing in waiting if listing.before]
        still_open = {order.number for order in orders}
        lines = self._lines.get(sku, {})
        closed = {(line.quantity, line.arrives) for number, line in lines.items() if number not in still_open}

        # From the surest sign to the weakest, so that a weak one never takes another order's row.
        _pair(own, left, lambda listing, row: row in listing.forms)
        _pair(own, left, lambda listing, row: row not in closed and _has_its_size(listing, row))
        _pair(lost, left, lambda listing, row: row not in closed and listing.forms[0][1] == row[1])
        _pair(own, left, lambda listing, row: row not in closed and _resembles(listing, row))
        # The weaker signs could give one of our orders the first row of another, so then the manager is asked.
        if any(not (listing.before or listing.now) for listing in own):
            lost = [listing for listing in lost if not listing.is_own]
        _pair(lost, left, lambda listing, row: listing.forms[0][0] == row[0])
        rest = [listing for listing in lost if not listing.now]
        if len(rest) <= left.total() or not any(listing.is_own for listing in rest):
            _pair(rest, left, lambda listing, row: True)

        # What is left of `closed` is an order that came or was cancelled before the files listed it.
        new = [OpenOrder(sku, *row) for row in left.elements() if row not in closed]
        return Matched(kept, [listing for listing in waiting if listing.before or listing.now], new)

    def _listings(
        self, sku: str, orders: list[OpenOrder], rows: Counter[Row]
    ) -> tuple[list[Listing], list[Listing]]:
        """The listings whose row is unchanged, and those whose open orders still need a row."""
        by_row = {row: [Listing([], row) for _ in range(count)] for row, count in self.listed[sku].items()}
        kept, waiting = [], []
        for order in sorted(orders, key=lambda order: (not order.is_own, -order.quantity)):
            if row := with_row(order).row:
                equal = by_row.setdefault(row, [Listing([], row)])
                min(equal, key=lambda listing: listing.units).orders.append(order)
            elif order.is_own:
                waiting.append(self.listing(order))
        for row, equal in by_row.items():
            # Of several equal rows, those that are lost are first the ones that were closed here.
            equal.sort(key=lambda listing: -listing.units)
            kept += [replace(listing, now=row) for listing in equal[: rows[row]]]
            waiting += [listing for listing in equal[rows[row] :] if listing.orders]
        return kept, waiting


def _has_its_size(listing: Listing, row: Row) -> bool:
    """Whether the row has the order's quantity and a nearby date, or a further one after a part delivery."""
    ordered = listing.before or listing.placed
    days = DOUBT_DAYS if ordered and listing.units < ordered[0] else NEAR_DAYS
    return listing.units == row[0] and _apart(listing.orders[0].arrives, row[1]) <= days


def _resembles(listing: Listing, row: Row) -> bool:
    return any(
        day == row[1] or (units == row[0] and (listing.orders[0].undated or _apart(day, row[1]) <= NEAR_DAYS))
        for units, day in listing.forms
    )


def _apart(one: date, other: date) -> int:
    return abs((one - other).days)


def _pair(listings: list[Listing], rows: Counter[Row], fits: Callable[[Listing, Row], bool]) -> None:
    """Assign fitting rows to listings that have none, nearest dates first, and remove them from `rows`."""
    pairs = [(listing, row) for listing in listings if not listing.now for row in +rows if fits(listing, row)]
    for listing, row in sorted(pairs, key=lambda pair: _apart(pair[0].orders[0].arrives, pair[1][1])):
        if not listing.now and rows[row]:
            listing.now = row
            rows[row] -= 1


def with_doubt(new: OpenOrder, orders: Iterable[OpenOrder]) -> OpenOrder:
    """A file's new order, marked if it may repeat one of the product's `orders` that no row lists."""
    near = [order for order in _unlisted(orders) if _apart(order.arrives, new.arrives) <= DOUBT_DAYS]
    return replace(new, may_repeat=_nearest(near, new).number if near else None)


def doubted(order: OpenOrder, orders: Iterable[OpenOrder]) -> OpenOrder | None:
    """The manager's unlisted order that the file's `order` may be a duplicate of, if any.

    Deliveries since may have closed the one that it names, or left another at just its size.
    """
    near = [
        each
        for each in _unlisted(orders)
        if each.number == order.may_repeat
        or (each.unlisted is Unlisted.DROPPED and _apart(each.arrives, order.arrives) <= DOUBT_DAYS)
    ]
    return _nearest(near, order) if near and order.may_repeat is not None else None


def _unlisted(orders: Iterable[OpenOrder]) -> list[OpenOrder]:
    return [order for order in orders if order.is_own and order.row is None and not order.source]


def _nearest(orders: list[OpenOrder], to: OpenOrder) -> OpenOrder:
    return min(orders, key=lambda order: (order.quantity != to.quantity, _apart(order.arrives, to.arrives)))
