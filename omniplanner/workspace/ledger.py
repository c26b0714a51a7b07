"""A working copy of a store's orders and stock, so that many changes cost one new `Store`."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any, TypeVar

from omniplanner.domain.batches import in_order, newest, on_hand, shelf_lives, stock_by_date, total, without
from omniplanner.domain.grouping import grouped
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.layers import Layers
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.order_rows import Row, with_row
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.purchases import Adjustment, PurchaseOrder
from omniplanner.domain.site import Batch
from omniplanner.domain.store import Store
from omniplanner.domain.transfers import first_day_to_send
from omniplanner.domain.units import exact

_MOST_DAYS_UNSEEN = 3  # between two counts, such as a weekend, for a delivery between them to be dated
_Units = TypeVar("_Units", bound=Adjustment)

_OPEN_ORDER_CHANGED = ProblemKind(
    "open_order_changed",
    "Open orders that have changed",
    "This order of {sku} has changed or is no longer open. Check the open orders.",
)


def number_in(values: Mapping[str, Any], key: str) -> float | None:
    return values.get(key)


def close_earliest(
    records: dict[str, tuple[_Units, ...]], sku: str, units: float, fits: Callable[[_Units], bool] = bool
) -> float:
    """Take up to `units` off the earliest of a product's `records` that fit. Returns the units taken."""
    left: list[_Units] = []
    closed: float = 0
    for each in records.pop(sku, ()):
        part = min(each.units, max(0, exact(units - closed))) if fits(each) else 0
        closed = exact(closed + part)
        if part < each.units:
            left.append(replace(each, units=each.units - part))
    if left:
        records[sku] = tuple(left)
    return closed


class Ledger:
    """Collects changes to orders, receipts, waste and stock. `store()` applies them to `before`."""

    def __init__(self, store: Store) -> None:
        self.before = store
        self.receipts = dict(store.site.receipts)
        self.waste = dict(store.site.waste)
        self.sent = dict(store.site.sent)
        self.cancelled_transfers = store.site.cancelled_transfers
        self.own_batches = dict(store.site.own_batches)
        self.came: dict[str, list[tuple[float, date]]] = {}  # by SKU: the units and day of each delivery
        self.brought: dict[str, list[Batch]] = {}  # by SKU: what came with its own dates, not in `came`
        self._dated: dict[str, list[Batch]] = {}  # by SKU: all of On hand, once it is looked up
        self.unclear = dict(store.site.unclear)
        # By SKU: the first day on which the deliveries that its new stock figure shows may have come.
        self.since = {sku: rise.since for sku, rise in store.site.unclear.items()}
        self.file_on_order = dict(store.site.memory.file_on_order)
        self._came_orders: dict[str, tuple[tuple[float, date], ...]] = {}
        self.changed_rows: set[tuple[str, Row | None]] = set()  # by SKU, in the refresh that is under way
        self._products: dict[str, Inputs] = {}
        self._orders: list[OpenOrder | None] = list(store.site.orders)
        self._places = grouped((order.sku, place) for place, order in enumerate(store.site.orders))
        self._received: defaultdict[tuple[str, str], float] = defaultdict(int)
        self._cancelled: defaultdict[tuple[str, str], float] = defaultdict(int)
        self._first_came: dict[tuple[str, str], date | None] = {}

    @cached_property
    def _layers(self) -> Layers:
        return Layers(self.before)

    def supplier(self, sku: str) -> str:
        return self._layers.supplier_name(sku) if sku in self.before.products else ""

    def inputs(self, sku: str) -> Inputs:
        return self._products.get(sku) or self.before.products.get(sku) or Inputs()

    def set_inputs(self, sku: str, inputs: Inputs) -> None:
        if sku in self.before.products:
            self._products[sku] = inputs

    def add_stock(self, sku: str, read: float, typed: float) -> None:
        """Add units to the files' On hand and to the typed one, each where it is given."""
        inputs = self.inputs(sku)
        for layer, units in (("read", read), ("typed", typed)):
            values = getattr(inputs, layer)
            if units and "on_hand" in values:
                layers: dict[str, Any] = {layer: {**values, "on_hand": round(values["on_hand"] + units, 6)}}
                inputs = replace(inputs, **layers)
        self.set_inputs(sku, inputs)

    def unbooked(self, sku: str) -> float:
        """The units received that the files' stock figure lacks."""
        return sum(receipt.units for receipt in self.receipts.get(sku, ()))

    def close_waste(self, sku: str, units: float) -> None:
        """Stop taking the earliest `units` of recorded waste off the files' stock figure."""
        self.add_stock(sku, read=close_earliest(self.waste, sku, units), typed=0)

    def close_sent(self, sku: str, destination: str, units: float, day: date | None = None) -> float:
        """Drop the earliest records of up to `units` sent there, on any day or on one. Returns their units."""
        return close_earliest(
            self.sent, sku, units, lambda e: e.destination == destination and day in (None, e.day)
        )

    def look_up_dates(self, skus: Iterable[str], today: date) -> None:
        """Prepare `take_out` and `put_in` for these products, before their stock changes."""
        self._dated |= stock_by_date(self.before, today, set(skus) - self._dated.keys())

    def take_out(self, sku: str, units: float, day: date, time: int = 1) -> tuple[tuple[float, date], ...]:
        """Lower On hand by units that leave on a trip of `time` days. Returns them by last day of sale.

        The oldest that are worth the trip go first.
        """
        self.add_stock(sku, read=-units, typed=-units)
        if sku not in self._dated:
            return ()
        first = day + timedelta(first_day_to_send(shelf_lives(self.before, [sku])[sku], time))
        good = [each for each in self._dated[sku] if each.expires >= first]
        spare = total(good) - units
        taken = without(good, newest(good, spare)) if spare > 0 else newest(self._dated[sku], units)
        self._dated[sku] = without(self._dated[sku], taken)
        self.own_batches[sku] = tuple(self._dated[sku])
        return tuple((each.quantity, each.expires) for each in taken)

    def put_in(self, sku: str, units: float, dates: Iterable[tuple[float, date]]) -> None:
        """Raise On hand by units from another site, with their last days of sale as far as they are known."""
        self.add_stock(sku, read=units, typed=units)
        if sku in self._dated:
            self._dated[sku] = in_order([*self._dated[sku], *newest((Batch(*each) for each in dates), units)])
            self.own_batches[sku] = tuple(self._dated[sku])

    def expects(self, sku: str) -> bool:
        """Whether a delivery could raise the product's stock figure."""
        return sku in self.receipts or bool(self.orders(sku))

    def orders(self, sku: str) -> list[OpenOrder]:
        """A product's open orders, the earliest first."""
        orders = (self._orders[place] for place in self._places.get(sku, ()))
        return sorted((order for order in orders if order), key=lambda order: order.arrives)

    def all_orders(self) -> tuple[OpenOrder, ...]:
        return tuple(order for order in self._orders if order)

    def add(self, order: OpenOrder) -> None:
        self._places[order.sku].append(len(self._orders))
        self._orders.append(order)

    def put(self, old: OpenOrder, new: OpenOrder | None) -> None:
        for place in self._places.get(old.sku, ()):
            if self._orders[place] == old:
                self._orders[place] = new
                return
        raise UserError(_OPEN_ORDER_CHANGED(sku=old.sku))

    def close(
        self, order: OpenOrder, received: float = 0, cancelled: float = 0, day: date | None = None
    ) -> None:
        """Take units off an open order, and note them on its purchase order. The stock is not touched.

        Without a `day`, the stock figures include what was received, and it came when it was due.
        """
        dated = [Batch(*each) for each in order.dates]
        brought = newest(dated, received)
        dated = without(dated, brought)
        if cancelled and order.source:
            back = newest(dated, max(0, cancelled))
            dated = without(dated, back)
            dates = tuple((each.quantity, each.expires) for each in back)
            self.cancelled_transfers += (replace(order, quantity=cancelled, dates=dates),)
        if received:
            self.count_as_bought(order, received)
            counted_on = self.before.site.counted_on or order.arrives
            self.brought.setdefault(order.sku, []).extend(brought)
            undated = received - total(brought)
            self.came.setdefault(order.sku, []).append((undated, day or min(order.arrives, counted_on)))
            self._first_came.setdefault((order.number, order.sku), day or self._day_seen(order, counted_on))
        left = order.quantity - received - cancelled
        dates = tuple((each.quantity, each.expires) for each in dated)
        self.put(order, replace(with_row(order), quantity=left, dates=dates) if left > 0 else None)
        self._received[order.number, order.sku] += received
        self._cancelled[order.number, order.sku] += cancelled

    def due_date(self, order: OpenOrder) -> date:
        """When an order was due, also if a refresh has since given it the earliest date, to close it first."""
        if order.arrives > date.min:
            return order.arrives
        before = self.before.site.orders
        known = [before[place] for place in self._places[order.sku] if place < len(before)]
        known = [each for each in known if not (each.number or each.source)]
        alike = [each for each in known if each.quantity == order.quantity] or known
        return min((each.arrives for each in alike), default=self.before.site.counted_on or date.min)

    def count_as_bought(self, order: OpenOrder, units: float) -> None:
        """Remember units that came without a purchase order, so that the Monthly budget still counts them."""
        if not (order.number or order.source) and order.may_repeat is None:
            earlier = self._came_orders.get(order.sku, ())
            self._came_orders[order.sku] = (*earlier, (units, self.due_date(order)))

    def _recent_came_orders(self) -> dict[str, tuple[tuple[float, date], ...]]:
        site, recent = self.before.site, {}
        month = (site.counted_on or date.min).replace(day=1)
        for sku in {**site.memory.came_orders, **self._came_orders}:
            came = (*site.memory.came_orders.get(sku, ()), *self._came_orders.get(sku, ()))
            if kept := tuple(each for each in came if each[1] >= month):
                recent[sku] = kept
        return recent

    def _day_seen(self, order: OpenOrder, counted_on: date) -> date | None:
        """The day nearest to when it was due that the stock figures allow, if they are close enough."""
        since = self.since.get(order.sku)
        if since and (counted_on - since).days <= _MOST_DAYS_UNSEEN:
            return min(max(order.arrives, since), counted_on)
        return None

    def receive(
        self,
        order: OpenOrder,
        units: float,
        today: date | None,
        cancel_rest: bool = False,
        in_count: bool = True,
    ) -> None:
        """Close what came. The rest of an order due `today` waits a day, or it would be split as stock."""
        rest = max(0, order.quantity - units)
        if rest and order.arrives == today:
            later = replace(with_row(order), arrives=order.arrives + timedelta(1))
            self.put(order, later)
            order = later
        self.close(order, received=units, cancelled=rest if cancel_rest else 0, day=None if in_count else today)

    def store(self) -> Store:
        """The store with the ledger's changes. Unchanged parts are shared, which keeps saving quick."""
        before = self.before
        parts: dict[str, Any] = {
            "orders": self.all_orders(),
            "receipts": self.receipts,
            "waste": self.waste,
            "sent": self.sent,
            "cancelled_transfers": self.cancelled_transfers,
            "own_batches": self.own_batches,
            "unclear": self.unclear,
        }
        parts = {name: part for name, part in parts.items() if part != getattr(before.site, name)}
        if numbers := {number for number, _ in self._received if number in before.site.purchase_orders}:
            tallied = {number: self._tallied(before.site.purchase_orders[number]) for number in numbers}
            parts["purchase_orders"] = {**before.site.purchase_orders, **tallied}
        store = before.with_site(**parts)
        if self.file_on_order != before.site.memory.file_on_order:
            store = store.with_site_memory(file_on_order=self.file_on_order)
        if self._came_orders:
            store = store.with_site_memory(came_orders=self._recent_came_orders())
        if self._products:
            store = store.with_catalogue(products={**before.products, **self._products})
        return self._with_deliveries_dated(store) if self.came else store

    def _with_deliveries_dated(self, store: Store) -> Store:
        dated = {}
        for sku, life in shelf_lives(store, self.came).items():
            new = (Batch.delivery(units, day, life) for units, day in self.came[sku])
            dated[sku] = tuple(
                newest([*store.site.batches(sku, life), *new, *self.brought[sku]], on_hand(store, sku))
            )
        return store.with_site(own_batches={**store.site.own_batches, **dated}) if dated else store

    def _tallied(self, order: PurchaseOrder) -> PurchaseOrder:
        lines = []
        for line in order.lines:
            if (key := (order.number, line.sku)) in self._received:
                received, cancelled = line.received + self._received[key], line.cancelled + self._cancelled[key]
                came = line.came if line.received else self._first_came.get(key)
                line = replace(line, received=received, cancelled=cancelled, came=came)
            lines.append(line)
        return replace(order, lines=tuple(lines))
