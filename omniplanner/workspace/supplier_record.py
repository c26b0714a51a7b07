"""How long each supplier really takes and how much of an order comes, from the store's purchase orders."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from statistics import fmean, median_high
from typing import Any

from omniplanner.domain.columns import DEFAULT_VALUES
from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.purchases import PurchaseOrder
from omniplanner.domain.schedule import in_working_days
from omniplanner.domain.store import Store
from omniplanner.domain.supplier_calendar import SupplierCalendar, SupplierCalendars
from omniplanner.workspace import edits

ENOUGH_DELIVERIES = 3  # to offer a lead time
_LATEST = 10  # orders of a supplier, so that its record follows a change
_OLDEST_DAYS = 365


@dataclass(frozen=True, slots=True)
class Record:
    """A supplier's delivery record. Times cover only the products with its most common Lead time."""

    supplier: str
    planned: int | str  # that Lead time
    skus: tuple[str, ...]  # those products
    days: tuple[int, ...]  # from each order to its delivery
    lead_time: int | str | None  # of the same kind as `planned`: the one that explains `days` best
    shares: tuple[float, ...]  # of each line of the finished orders: how much of it came

    @property
    def share(self) -> float | None:
        return fmean(self.shares) if self.shares else None

    @property
    def is_offered(self) -> bool:
        """Whether to propose `lead_time` in place of `planned`."""
        return len(self.days) >= ENOUGH_DELIVERIES and self.lead_time != self.planned


def records(store: Store, skus: Mapping[str, Sequence[str]], today: date) -> dict[str, Record]:
    """By name, for those suppliers of `skus`, which lists their products, that have delivered anything."""
    delivered: defaultdict[str, list[PurchaseOrder]] = defaultdict(list)
    for order in store.site.purchase_orders.values():
        if (today - order.placed).days <= _OLDEST_DAYS and any(line.received for line in order.lines):
            delivered[supplier_key(order.supplier)].append(order)
    layers, calendars = Layers(store), SupplierCalendars(store.catalogue.events, today)
    still_open = {order.number for order in store.site.orders}
    found = {}
    for name, members in skus.items():
        if not (members and (orders := delivered[supplier_key(name)][-_LATEST:])):
            continue
        values: dict[str, dict[str, Any]] = {sku: DEFAULT_VALUES | layers.given(sku)[0] for sku in members}
        ordered = [line.sku for order in orders for line in order.lines if line.came and line.sku in values]
        ((planned, _),) = Counter(values[sku]["lead_time"] for sku in ordered or members).most_common(1)
        usual = {sku: calendars.of(sku, each) for sku, each in values.items() if each["lead_time"] == planned}
        timed = [each for order in orders if (each := _timed(order, usual, today))]
        shares = (
            min(1.0, line.received / line.quantity)
            for order in orders
            if order.number not in still_open
            for line in order.lines
            if line.quantity
        )
        days = tuple(came - placed for placed, came, _ in timed)
        found[name] = Record(name, planned, tuple(usual), days, _best_lead_time(timed), tuple(shares))
    return found


def _timed(
    order: PurchaseOrder, calendars: Mapping[str, SupplierCalendar], today: date
) -> tuple[int, int, SupplierCalendar] | None:
    """When it was placed and when its middle line came, in days from today, and that product's calendar."""
    lines = [
        (line.came, line.sku)
        for line in order.lines
        if line.came and line.came >= order.placed and line.sku in calendars
    ]
    if not lines:
        return None
    came, sku = median_high(lines)
    return (order.placed - today).days, (came - today).days, calendars[sku]


def _best_lead_time(timed: list[tuple[int, int, SupplierCalendar]]) -> int | str | None:
    """The lead time with the least error in days on past deliveries. Ties go to the smallest change."""
    if not timed:
        return None
    planned, working = timed[0][2].lead_time, timed[0][2].working_days

    def missed(days: int) -> tuple[int, int]:
        gaps = (each._replace(lead_time=days).delivery_day(placed) - came for placed, came, each in timed)
        return sum(map(abs, gaps)), abs(days - planned)

    best = min((planned, *range(max(came - placed for placed, came, _ in timed) + 1)), key=missed)
    return in_working_days(best) if working else best


def adopt(store: Store, record: Record) -> Store:
    """Give the record's products its lead time: through their supplier, unless that would reach others too."""
    layers, skus = Layers(store), [sku for sku in record.skus if sku in store.products]
    if (layers.supplier_value(record.supplier, "lead_time") == record.planned) or not any(
        "lead_time" not in inputs.values
        and supplier_key(layers.supplier_name(sku)) == supplier_key(record.supplier)
        for sku, inputs in store.products.items()
    ):
        store = edits.set_supplier_value(store, [record.supplier], "lead_time", record.lead_time)
    own = [sku for sku in skus if "lead_time" in store.products[sku].values]
    return edits.set_product_value(store, own, "lead_time", record.lead_time) if own else store
