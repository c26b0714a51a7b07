"""Placing, receiving, moving and cancelling orders. Orders are named by their value in `Site.orders`."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from omniplanner.domain.columns import ORDER_COLUMNS
from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.offers import offer_of, with_offer
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.order_rows import with_row
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.purchases import PurchaseOrder, Receipt
from omniplanner.domain.store import Store
from omniplanner.domain.supplier_calendar import late_orders
from omniplanner.planning.plan import Line
from omniplanner.planning.purchasing.suppliers import joins_a_delivery, supplier_order
from omniplanner.workspace.deliveries import reconsider
from omniplanner.workspace.ledger import Ledger, number_in
from omniplanner.workspace.offers import move_line
from omniplanner.workspace.on_order import date_on_order

_NOTHING_TO_ORDER = ProblemKind.of(
    "nothing_to_order", "There is nothing to order from this supplier, or it is already marked as ordered."
)
_ORDER_FOR_UNKNOWN_PRODUCT = ProblemKind(
    "order_for_unknown_product",
    "Orders for products that the store does not have",
    "There is no product with the SKU {sku}. Choose one of the store's products.",
)


def mark_ordered(store: Store, lines: Iterable[Line], number: str, note: str = "") -> Store:
    """Turn one supplier's lines of a plan into a purchase order and its open orders.

    Give all of the supplier's lines, also those that order nothing: their order day is then over too.
    `number` must be past `StoreFile.last_serial`.
    """
    # Without the products that were ordered today, a double click or an old plan adds nothing.
    current = {line.sku: line for line in lines if line.sku in store.products and not _is_placed(store, line)}
    lines = [line for sku, line in current.items() if store.site.ordered_on.get(sku) != line.product.today]
    ordered = [line for line in lines if line.order > 0]
    if not ordered:
        raise UserError(_NOTHING_TO_ORDER())
    if (
        number in store.site.purchase_orders
        or len({supplier_key(line.product.labels.supplier) for line in lines}) > 1
    ):
        raise ValueError("A purchase order needs a new number and a single supplier.")
    today, supplier = ordered[0].product.today, ordered[0].product.labels.supplier
    layers = Layers(store.as_bought_on(today))
    order = supplier_order(ordered, layers, supplier_key(supplier) in joins_a_delivery(store, today))
    purchase = PurchaseOrder(
        number, supplier, today, order.items, order.fee, order.currency, order.exchange_rate, note
    )
    ledger = Ledger(store)
    date_on_order(ledger, (line.sku for line in ordered), today)
    for each in purchase.lines:
        ledger.add(OpenOrder(each.sku, each.quantity, each.arrives, number))
    # A line that was moved for today returns to its own supplier, whose order it may only bridge to.
    moved = {sku for sku, each in store.site.bought_from.items() if each.day == today and sku in current}
    done = {
        line.sku: today for line in lines if (line.order or line.product.orders_today) and line.sku not in moved
    }
    store = ledger.store()
    for sku in moved:
        store = move_line(store, sku, Layers(store).supplier_name(sku))
    return store.with_site(
        purchase_orders={**store.site.purchase_orders, number: purchase},
        ordered_on={**store.site.ordered_on, **done},
    )


def _is_placed(store: Store, line: Line) -> bool:
    """Whether a product with several suppliers is on an order of today to this line's."""
    supplier = supplier_key(line.product.labels.supplier)
    return line.sku in store.catalogue.offers and any(
        each.sku == line.sku and each.quantity > each.cancelled
        for order in store.site.purchase_orders.values()
        if order.placed == line.product.today and supplier_key(order.supplier) == supplier
        for each in order.lines
    )


def receive(
    store: Store,
    deliveries: Iterable[tuple[OpenOrder, float]],
    today: date,
    *,
    cancel_rest: bool = False,
    in_count: bool = False,
) -> Store:
    """Move units from open orders into On hand, where they stay added until the files' figure shows them.

    What is left of an order that was due today is expected tomorrow. With `in_count`, the On hand that the
    window shows already includes these units: ask for it where `may_be_in_count`.
    """
    deliveries = list(deliveries)
    ledger = _ledger_for(store, (order for order, _ in deliveries))
    for order, units in deliveries:
        _check_quantity(units, lowest=0)
        ledger.receive(order, units, today, cancel_rest, in_count)
        _add_received(ledger, order.sku, Receipt(units, today, order.number, order.source), in_count)
    return _finished(ledger, (order for order, _ in deliveries))


def _add_received(ledger: Ledger, sku: str, receipt: Receipt, in_count: bool) -> None:
    inputs = ledger.inputs(sku)
    if in_count and "on_hand" not in inputs.typed:
        if rise := ledger.unclear.get(sku):
            ledger.unclear[sku] = rise.plus(-receipt.units)
        return
    ledger.add_stock(sku, read=receipt.units, typed=0 if in_count else receipt.units)
    if receipt.units and ("on_hand" in inputs.read or "on_hand" in inputs.unreadable):
        ledger.receipts[sku] = (*ledger.receipts.get(sku, ()), receipt)


def ordered_cost(store: Store, order: OpenOrder) -> float | None:
    """The price of a unit on an open order's purchase order, if it has one."""
    record = store.site.purchase_orders.get(order.number)
    return next((line.cost for line in record.lines if line.sku == order.sku), None) if record else None


def with_invoiced_cost(store: Store, order: OpenOrder, cost: float, keep: bool) -> Store:
    """Put the price that was charged on the purchase order. With `keep`, later orders pay it too.

    It then replaces the price that the order was placed at: that supplier's Cost, or one of its breaks.
    """
    offers, layers = store.catalogue.offers.get(order.sku, ()), Layers(store)
    own = supplier = layers.supplier_name(order.sku)
    quantity = order.quantity
    if record := store.site.purchase_orders.get(order.number):
        supplier = record.supplier
        quantity = next((line.quantity for line in record.lines if line.sku == order.sku), quantity)
        lines = tuple(
            replace(line, cost=cost, guessed=False, foreign_cost=None) if line.sku == order.sku else line
            for line in record.lines
        )
        records = {**store.site.purchase_orders, order.number: replace(record, lines=lines)}
        store = store.with_site(purchase_orders=records)
    if not keep:
        return store
    offer = offer_of(offers, supplier)
    if offer and (reached := [least for least, _ in offer.breaks if least <= quantity]):
        breaks, least = dict(offer.breaks), reached[-1]
        listed = {least: breaks[least]} | dict(offer.listed)
        offer = replace(offer, breaks=tuple((breaks | {least: cost}).items()), listed=tuple(listed.items()))
    elif offer and supplier_key(supplier) != supplier_key(own):
        offer = replace(offer, terms=replace(offer.terms, typed={**offer.terms.typed, "cost": cost}))
    else:
        return store.with_typed([order.sku], "cost", cost)
    return store.with_catalogue(offers={**store.catalogue.offers, order.sku: with_offer(offers, offer)})


def may_be_in_count(store: Store, order: OpenOrder) -> bool:
    """Whether On hand may include this delivery unnoticed: it was typed higher, or the order is old."""
    inputs = store.products.get(order.sku)
    if inputs and (typed := number_in(inputs.typed, "on_hand")) is not None:
        return 2 * (typed - (number_in(inputs.read, "on_hand") or 0)) >= order.quantity
    return not order.number and order.arrives < (store.site.counted_on or date.min)


def move(store: Store, orders: Iterable[OpenOrder], arrives: date) -> Store:
    ledger = Ledger(store)
    for order in orders:
        ledger.put(order, replace(with_row(order), arrives=arrives))
    return ledger.store()


def cancel(store: Store, orders: Iterable[OpenOrder]) -> Store:
    """Cancel open orders. Once a whole purchase order is, its supplier can be planned again that day."""
    orders = list(orders)
    ledger = _ledger_for(store, orders)
    for order in orders:
        ledger.close(order, cancelled=order.quantity)
    return _reopened(_finished(ledger, orders), {order.number for order in orders})


def _reopened(store: Store, numbers: set[str]) -> Store:
    touched, standing = set(), set()
    for purchase in store.site.purchase_orders.values():
        if purchase.number in numbers:
            touched.add((purchase.placed, supplier_key(purchase.supplier)))
        if any(line.cancelled < line.quantity for line in purchase.lines):
            standing.add((purchase.placed, supplier_key(purchase.supplier)))
    if not (free := touched - standing):
        return store
    layers = Layers(store)
    ordered_on = {
        sku: day
        for sku, day in store.site.ordered_on.items()
        if (day, supplier_key(layers.supplier_name(sku))) not in free
    }
    return store.with_site(ordered_on=ordered_on)


def set_quantities(store: Store, orders: Iterable[OpenOrder], quantity: float) -> Store:
    """Change the units still to come. A purchase order counts fewer as cancelled, and more as ordered."""
    _check_quantity(quantity, lowest=0)
    if quantity == 0:
        return cancel(store, orders)
    orders = list(orders)
    ledger = _ledger_for(store, orders)
    for order in orders:
        ledger.close(order, cancelled=order.quantity - quantity)
    store = _finished(ledger, orders)
    numbers = {order.number for order in orders} & store.site.purchase_orders.keys()
    raised = {number: _raised(store.site.purchase_orders[number]) for number in numbers}
    return store.with_site(purchase_orders={**store.site.purchase_orders, **raised}) if raised else store


def _raised(purchase: PurchaseOrder) -> PurchaseOrder:
    lines = tuple(
        replace(line, quantity=line.quantity - line.cancelled, cancelled=0) if line.cancelled < 0 else line
        for line in purchase.lines
    )
    return replace(purchase, lines=lines)


def add_order(store: Store, sku: str, quantity: float, arrives: date, today: date) -> Store:
    """Enter an order that was placed outside the plan."""
    _check_quantity(quantity, lowest=0.001 if store.catalogue.unit_of(sku) else 1)
    if sku not in store.products:
        raise UserError(_ORDER_FOR_UNKNOWN_PRODUCT(sku=sku))
    ledger = Ledger(store)
    date_on_order(ledger, [sku], today)
    ledger.add(OpenOrder(sku, quantity, arrives, typed=True))
    return ledger.store()


def overdue(store: Store, today: date) -> list[OpenOrder]:
    """The overdue orders, the longest overdue first."""
    return sorted(late_orders(store, today), key=lambda order: order.arrives)


def _check_quantity(units: float, lowest: float) -> None:
    replace(ORDER_COLUMNS["quantity"], lowest=lowest).check(units)


def _ledger_for(store: Store, orders: Iterable[OpenOrder]) -> Ledger:
    ledger = Ledger(store)
    date_on_order(ledger, (order.sku for order in orders))
    return ledger


def _finished(ledger: Ledger, orders: Iterable[OpenOrder]) -> Store:
    for sku in dict.fromkeys(order.sku for order in orders):
        reconsider(ledger, sku)
    return ledger.store()
