"""On order, which has no date, beside dated open orders.

A product's dated orders win over its On order. So its first dated order would hide those units, and closing
the last would bring them back. Once a product has dated orders, its On order becomes one of them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta

from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.resolve import resolve
from omniplanner.domain.store import Store
from omniplanner.domain.units import exact
from omniplanner.workspace.ledger import Ledger, number_in


def estimated_orders(store: Store, units: Mapping[str, float], today: date) -> list[OpenOrder]:
    """Orders for `units` by SKU, due when the plan would expect On order, or tomorrow if it cannot tell."""
    if not units:
        return []
    probe = store.with_site(orders=()).with_typed(units, "on_order", 1e6).with_typed(units, "owed", 0.0)
    probe = probe.with_typed(units, "backorders_allowed", False)
    days = {sku: product.arrivals[0][0] for sku, product in resolve(probe, today, units).products.items()}
    return [
        OpenOrder(sku, quantity, today + timedelta(days.get(sku, 1)), undated=True)
        for sku, quantity in units.items()
    ]


def take_on_order(ledger: Ledger, sku: str) -> tuple[float, float | None]:
    """Remove a product's On order, and return the files' and the typed one."""
    inputs = ledger.inputs(sku)
    whole = exact if ledger.before.catalogue.unit_of(sku) else round
    read, typed = whole(number_in(inputs.read, "on_order") or 0), number_in(inputs.typed, "on_order")
    if read or typed is not None:
        ledger.set_inputs(sku, inputs.with_typed("on_order", None).without_read("on_order"))
    if read:
        ledger.file_on_order[sku] = read
    return read, None if typed is None else whole(typed)


def date_on_order(ledger: Ledger, skus: Iterable[str], today: date | None = None) -> None:
    """Turn these products' On order into open orders, before their orders change. Needs `today` to date any."""
    units, by_hand = {}, set()
    for sku in dict.fromkeys(skus):
        read, typed = take_on_order(ledger, sku)
        if not ledger.orders(sku) and (quantity := read if typed is None else typed):
            units[sku] = quantity
            if typed:
                by_hand.add(sku)
    if today:
        for order in estimated_orders(ledger.before, units, today):
            ledger.add(replace(order, typed=order.sku in by_hand))


def with_on_order_beyond_transfers(shop: Store, today: date) -> Store:
    """Keep the On order of products whose only dated orders are transfers, less those, which it includes."""
    skus = {each.sku for each in shop.site.orders if each.source}
    skus -= {each.sku for each in shop.site.orders if not each.source}
    if not skus:
        return shop
    ledger = Ledger(shop)
    beyond = {
        sku: take_on_order(ledger, sku)[0] - sum(each.quantity for each in ledger.orders(sku))
        for sku in sorted(skus)
    }
    for order in estimated_orders(shop, {sku: units for sku, units in beyond.items() if units > 0}, today):
        ledger.add(order)
    return ledger.store()
