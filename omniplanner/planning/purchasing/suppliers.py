"""A plan's orders, by supplier."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.purchases import PurchaseOrder
from omniplanner.domain.store import Store
from omniplanner.planning.natural import natural_key
from omniplanner.planning.plan import Line, Plan
from omniplanner.planning.purchasing.money import cents


@dataclass(frozen=True, slots=True)
class OrderItem:
    sku: str
    name: str
    units: int
    case_pack: int
    unit_cost: float
    arrives: date

    @property
    def packs(self) -> float:
        """Whole, unless the manager set a quantity that is not."""
        return self.units / self.case_pack

    @property
    def amount(self) -> float:
        return cents(self.units * self.unit_cost) / 100


@dataclass(frozen=True, slots=True)
class SupplierOrder:
    supplier: str  # empty for the products that have none
    day: date  # of ordering
    items: tuple[OrderItem, ...]  # empty when there is nothing to order today
    minimum: float = 0.0
    order_day: bool = True  # some product can still be ordered today
    next_order: date | None = None  # the first order day after today; None if everything is discontinued
    number: str = ""  # of its purchase order; empty until it is marked as ordered
    buyer: str = ""  # the store's name and address, for the purchase order

    @property
    def total(self) -> float:
        """The sum of the items' amounts, to the cent."""
        return sum(cents(item.amount) for item in self.items) / 100

    @property
    def units(self) -> int:
        return sum(item.units for item in self.items)

    @property
    def packs(self) -> float:
        return sum(item.packs for item in self.items)

    @property
    def deliveries(self) -> tuple[date, ...]:
        """Rising. More than one when the products' lead times differ."""
        return tuple(sorted({item.arrives for item in self.items}))


def supplier_orders(plan: Plan, store: Store) -> list[SupplierOrder]:
    """Every supplier by name, those with something to order first."""
    layers = Layers(store)
    orders = [_order(lines, plan.date, layers) for lines in by_supplier(plan.lines.values()).values()]
    return sorted(orders, key=lambda order: (not order.items, natural_key(order.supplier)))


def placed_order(record: PurchaseOrder) -> SupplierOrder:
    """An order that was marked as ordered, without what was cancelled since."""
    items = tuple(
        OrderItem(line.sku, line.name, line.quantity - line.cancelled, line.case_pack, line.cost, line.arrives)
        for line in record.lines
        if line.quantity > line.cancelled
    )
    return SupplierOrder(record.supplier, record.placed, items, order_day=False, number=record.number)


def placed_on(store: Store, day: date) -> dict[str, float]:
    """The value of the purchase orders of `day`, by supplier."""
    totals: defaultdict[str, float] = defaultdict(float)
    for record in store.purchase_orders.values():
        if record.placed == day:
            totals[record.supplier] += placed_order(record).total
    return dict(totals)


def ordered_skus(store: Store, day: date) -> set[str]:
    """The products whose ordering is over for `day`. `Store.ordered_on` knows only the last day marked."""
    records = (record for record in store.purchase_orders.values() if record.placed == day)
    standing = {line.sku for record in records for line in record.lines if line.quantity > line.cancelled}
    return standing | {sku for sku, last in store.ordered_on.items() if last == day}


def by_supplier(lines: Iterable[Line]) -> dict[str, list[Line]]:
    """Lines by `supplier_key`, in their order."""
    keys: dict[str, str] = {}
    grouped = defaultdict(list)
    for line in lines:
        name = line.product.labels.supplier
        if name not in keys:
            keys[name] = supplier_key(name)
        grouped[keys[name]].append(line)
    return dict(grouped)


def minimum_order_value(layers: Layers, supplier: str) -> float:
    value = layers.supplier_value(supplier, "minimum_order_value")
    return float(value) if isinstance(value, int | float) else 0.0


def _order(lines: list[Line], today: date, layers: Layers) -> SupplierOrder:
    name = lines[0].product.labels.supplier
    items = tuple(
        OrderItem(
            line.sku, line.product.labels.name, line.order, line.product.case_pack, line.product.cost, arrives
        )
        for line in lines
        if (arrives := line.arrives)
    )
    schedules = {line.product.schedule for line in lines if not line.product.discontinued}
    following = lines[0].product.date_of(min(each.next_day(1) for each in schedules)) if schedules else None
    order_day = any(each.orders_on(0) for each in schedules)
    return SupplierOrder(name, today, items, minimum_order_value(layers, name), order_day, following)
