"""A plan's orders, by supplier."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

from omniplanner.domain.cents import cents
from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.purchases import PurchaseLine, PurchaseOrder
from omniplanner.domain.store import Store
from omniplanner.planning.natural import natural_key
from omniplanner.planning.plan import Line, Plan
from omniplanner.planning.purchasing.delivery_fees import DeliveryFee


@dataclass(frozen=True, slots=True)
class SupplierOrder:
    supplier: str  # empty for the products that have none
    day: date  # of ordering
    items: tuple[PurchaseLine, ...]  # empty when there is nothing to order today
    minimum: float = 0.0
    order_day: bool = True  # some product can still be ordered today
    next_order: date | None = (
        None  # the first order day from today on, as `Line.next_order`; None if everything is discontinued
    )
    number: str = ""  # of its purchase order; empty until it is marked as ordered
    fee: float = 0.0  # what this order pays for its delivery
    currency: str = ""  # the supplier's. All amounts here are in the store's
    exchange_rate: float | None = None  # what one unit of `currency` costs in the store's
    note: str = ""  # to the supplier, about this order alone
    site: str = ""  # where it is delivered; empty for a single shop

    @property
    def goods(self) -> float:
        """The sum of the items' amounts, to the cent."""
        return sum(cents(item.amount) for item in self.items) / 100

    @property
    def total(self) -> float:
        """With the delivery fee."""
        return (cents(self.goods) + cents(self.fee)) / 100

    @property
    def packs(self) -> float:
        return sum(item.packs for item in self.items)

    @property
    def deliveries(self) -> tuple[date, ...]:
        """The delivery dates, ascending. There are several when the products' lead times differ."""
        return tuple(sorted({item.arrives for item in self.items}))


def supplier_orders(plan: Plan, store: Store) -> list[SupplierOrder]:
    """Every supplier by name, those with something to order first."""
    layers = Layers(store.as_bought_on(plan.date))
    joining = joins_a_delivery(store, plan.date)
    orders = [
        replace(supplier_order(lines, layers, key in joining), site=store.site.name)
        for key, lines in by_supplier(plan.lines.values()).items()
    ]
    return sorted(orders, key=lambda order: (not order.items, natural_key(order.supplier)))


def placed_order(record: PurchaseOrder) -> SupplierOrder:
    """An order that was marked as ordered, without what was cancelled since."""
    items = tuple(line for line in record.lines if line.units > 0)
    return SupplierOrder(
        record.supplier,
        record.placed,
        items,
        order_day=False,
        number=record.number,
        fee=record.fee if items else 0.0,
        currency=record.currency,
        exchange_rate=record.exchange_rate,
        note=record.note,
    )


def placed_on(store: Store, day: date) -> dict[str, float]:
    """The value of the products on the purchase orders of `day`, by supplier."""
    totals: defaultdict[str, float] = defaultdict(float)
    for record in store.site.purchase_orders.values():
        if record.placed == day:
            totals[record.supplier] += placed_order(record).goods
    return dict(totals)


def fees_paid_on(store: Store, day: date) -> float:
    return sum(
        placed_order(record).fee for record in store.site.purchase_orders.values() if record.placed == day
    )


def joins_a_delivery(store: Store, day: date) -> set[str]:
    """The suppliers, by `supplier_key`, whose next order of `day` pays no fee, since one is already placed."""
    return {supplier_key(name) for name, value in placed_on(store, day).items() if value}


def ordered_skus(store: Store, day: date) -> set[str]:
    """The products whose ordering is over for `day`. `Store.ordered_on` knows only the last day marked."""
    records = (record for record in store.site.purchase_orders.values() if record.placed == day)
    offers, layers = store.catalogue.offers, Layers(store)
    standing = {
        line.sku
        for record in records
        for line in record.lines
        if line.quantity > line.cancelled
        # An order from another supplier leaves the product's own still to be placed.
        and (
            line.sku not in offers
            or supplier_key(layers.supplier_name(line.sku)) == supplier_key(record.supplier)
        )
    }
    return standing | {sku for sku, last in store.site.ordered_on.items() if last == day}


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


def supplier_order(lines: list[Line], layers: Layers, joins_delivery: bool = False) -> SupplierOrder:
    """Today's order from these lines, which share a supplier."""
    name, today = lines[0].product.labels.supplier, lines[0].product.today
    items = tuple(_item(line, arrives, layers) for line in lines if (arrives := line.arrives))
    following = min(filter(None, (line.next_order for line in lines)), default=None)
    fee = 0 if joins_delivery else DeliveryFee.of(layers, name).on(sum(cents(item.amount) for item in items))
    rate = layers.supplier(name).values.get("exchange_rate")
    return SupplierOrder(
        name,
        today,
        items,
        minimum_order_value(layers, name),
        following == today,
        following,
        fee=fee / 100,
        currency=str(layers.supplier_value(name, "currency") or ""),
        exchange_rate=rate if isinstance(rate, int | float) else None,
    )


def _item(line: Line, arrives: date, layers: Layers) -> PurchaseLine:
    product, given = line.product, layers.given(line.sku)[0]
    measure = product.measure
    guessed, foreign_cost = not given.get("cost"), given.get("foreign_cost") or None
    if foreign_cost and product.price_breaks:
        foreign_cost = round(foreign_cost * product.unit_price(line.order) / product.unit_price(), 6)
    return PurchaseLine(
        line.sku,
        measure.quantity(line.order),
        arrives,
        measure.per_unit(product.unit_price(line.order)),
        measure.quantity(product.case_pack) if given.get("case_pack") else 1,
        product.labels.name,
        guessed=guessed,
        foreign_cost=foreign_cost,
        unit=measure.unit,
    )
