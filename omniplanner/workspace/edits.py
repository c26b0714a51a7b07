"""The manager's edits to products, kits, suppliers, settings, events and overrides.

Bad input is a `UserError`. A value of None takes a typed value away again, so that the next layer shows.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from omniplanner.domain.catalogue import FACTORS, Event
from omniplanner.domain.columns import (
    DEFAULT_COLUMNS,
    EVENT_COLUMNS,
    KIT_COLUMNS,
    PRODUCT_COLUMNS,
    Column,
    Value,
)
from omniplanner.domain.inputs import Inputs, without
from omniplanner.domain.kits import KIT_IN_ITSELF, KitPart, by_kit, circular
from omniplanner.domain.layers import supplier_key
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.site import Override
from omniplanner.domain.store import Store
from omniplanner.workspace.orders import cancel

_ON_ORDER_BESIDE_ORDERS = ProblemKind(
    "on_order_beside_orders",
    "On order beside open orders",
    "On order does not count for a product that has open orders with dates. "
    "Add or change the order under Orders > Deliveries.",
)

_SKU_CANNOT_CHANGE = ProblemKind(
    "sku_cannot_change",
    "A SKU cannot be changed",
    "A SKU cannot be changed, because files and orders know the product by it.",
)
_SKU_NEEDED = ProblemKind("sku_needed", "A SKU is needed", "A product needs a SKU. Enter its code or its name.")
_SKU_TAKEN = ProblemKind(
    "sku_taken", "The SKU is taken", "There is already a product with the SKU {sku}. Enter another SKU."
)
_SUPPLIER_NAME_NEEDED = ProblemKind.of("supplier_name_needed", "A supplier needs a name. Enter one.")
_BAD_STORE_BUDGET = ProblemKind.of(
    "bad_store_budget", "The budget must be an amount of 0 or more. Leave it blank for no limit."
)
_EVENT_ENDS_FIRST = ProblemKind.of(
    "event_ends_first", "The event ends on {end}, before it starts on {start}. Correct a date."
)
_EVENT_FOR_UNKNOWN_PRODUCT = ProblemKind.of(
    "event_for_unknown_product", "There is no product with the SKU {sku}. Leave it blank for every product."
)
_NEGATIVE_OVERRIDE = ProblemKind.of(
    "negative_override", "An order or a shelf cannot be below 0. Enter 0 or more units."
)

_KIT_NEEDED = ProblemKind(
    "kit_needed", "A kit needs a SKU", "Enter the SKU or the name under which the kit is sold."
)


def column_for(column: Column, store: Store, skus: Iterable[str]) -> Column:
    """How to read what is typed for these products: decimals need all of them to have a Unit."""
    return column.for_measured_goods() if all(map(store.catalogue.unit_of, skus)) else column


def set_product_value(store: Store, skus: Iterable[str], key: str, value: Value | None) -> Store:
    if key == "sku":
        raise UserError(_SKU_CANNOT_CHANGE())
    skus = list(skus)
    if key == "on_order" and value is not None and {each.sku for each in store.site.orders} & set(skus):
        raise UserError(_ON_ORDER_BESIDE_ORDERS())
    column_for(PRODUCT_COLUMNS[key], store, skus).check(value)
    return store.with_typed(skus, key, value)


def add_product(store: Store, sku: str, values: Mapping[str, Value]) -> Store:
    if not (sku := sku.strip()):
        raise UserError(_SKU_NEEDED())
    if sku in store.products:
        raise UserError(_SKU_TAKEN(sku=sku))
    for key, value in values.items():
        PRODUCT_COLUMNS[key].check(value)
    products = {**store.products, sku: Inputs(typed=dict(values))}
    return store.with_catalogue(products=products).with_memory(
        deleted_products=store.memory.deleted_products - {sku}
    )


def delete_products(store: Store, skus: Iterable[str]) -> Store:
    """Delete products and cancel their open orders. A refresh does not bring them back."""
    gone = frozenset(skus)
    for site in store.sites:
        if awaited := [order for order in site.orders if order.sku in gone]:
            shop = cancel(store.at(site.name), awaited).with_site(cancelled_transfers=())
            store = store.with_shop(site.name, shop)
    return (
        replace(store, problems=tuple(problem for problem in store.problems if problem.sku not in gone))
        .with_each_by_sku(lambda mapping: without(mapping, gone))
        .with_catalogue(events=tuple(event for event in store.catalogue.events if event.sku not in gone))
        .with_memory(missing=store.memory.missing - gone, deleted_products=store.memory.deleted_products | gone)
    )


def _supplier_name(store: Store, name: str) -> str:
    """The spelling under which the store has this supplier, if it does."""
    if not (key := supplier_key(name)):
        raise UserError(_SUPPLIER_NAME_NEEDED())
    return next((known for known in store.catalogue.suppliers if supplier_key(known) == key), name.strip())


def add_supplier(store: Store, name: str) -> Store:
    name = _supplier_name(store, name)
    if name in store.catalogue.suppliers:
        return store
    deleted = store.memory.deleted_suppliers - {supplier_key(name)}
    return store.with_catalogue(suppliers={**store.catalogue.suppliers, name: Inputs()}).with_memory(
        deleted_suppliers=deleted
    )


def set_supplier_value(store: Store, names: Iterable[str], key: str, value: Value | None) -> Store:
    """Type a value for a supplier, and add the supplier if only products name it so far."""
    DEFAULT_COLUMNS[key].check(value)
    for name in names:
        store = add_supplier(store, name)
        name = _supplier_name(store, name)
        suppliers = store.catalogue.suppliers
        store = store.with_catalogue(suppliers={**suppliers, name: suppliers[name].with_typed(key, value)})
    return store


def delete_suppliers(store: Store, names: Iterable[str]) -> Store:
    """Delete suppliers. Their products keep the name, and fall back on the store's settings."""
    gone = frozenset(map(supplier_key, names))
    suppliers = {
        name: inputs for name, inputs in store.catalogue.suppliers.items() if supplier_key(name) not in gone
    }
    return store.with_catalogue(suppliers=suppliers).with_memory(
        deleted_suppliers=store.memory.deleted_suppliers | gone
    )


def set_setting(store: Store, key: str, value: Value | None) -> Store:
    DEFAULT_COLUMNS[key].check(value)
    return store.with_catalogue(settings=store.catalogue.settings.with_typed(key, value))


def set_budget(store: Store, budget: float | None) -> Store:
    if budget is not None and not 0 <= budget < math.inf:
        raise UserError(_BAD_STORE_BUDGET())
    return store.with_catalogue(budget=budget)


def add_events(store: Store, events: Iterable[Event]) -> Store:
    """Add events, skipping duplicates, because overlapping events multiply."""
    known = set(store.catalogue.events)
    added = tuple(event for event in dict.fromkeys(events) if event not in known)
    for event in added:
        _check_event(store, event)
    return store.with_catalogue(events=store.catalogue.events + added)


def _check_event(store: Store, event: Event) -> None:
    if event.end < event.start:
        raise UserError(_EVENT_ENDS_FIRST(end=event.end, start=event.start))
    if event.sku is not None and event.sku not in store.products:
        raise UserError(_EVENT_FOR_UNKNOWN_PRODUCT(sku=event.sku))
    for key in (*FACTORS, "discount"):
        EVENT_COLUMNS[key].check(getattr(event, key))


def delete_events(store: Store, events: Iterable[Event]) -> Store:
    gone = set(events)
    return store.with_catalogue(events=tuple(event for event in store.catalogue.events if event not in gone))


def change_events(store: Store, changes: Mapping[Event, Event]) -> Store:
    """Replace events in place, and drop any that becomes a duplicate."""
    for event in changes.values():
        _check_event(store, event)
    others, events = {event for event in store.catalogue.events if event not in changes}, []
    for event in store.catalogue.events:
        if event not in changes:
            events.append(event)
        elif (new := changes[event]) not in others:
            events.append(new)
            others.add(new)
    return store.with_catalogue(events=tuple(events))


def set_overrides(store: Store, overrides: Mapping[str, Override]) -> Store:
    """Keep the manager's own orders and shelves. With None for both, the plan decides again."""
    if any(min(each.order or 0, each.shelf or 0) < 0 for each in overrides.values()):
        raise UserError(_NEGATIVE_OVERRIDE())
    gone = frozenset(sku for sku, each in overrides.items() if each.order is None and each.shelf is None)
    return store.with_site(overrides=without({**store.site.overrides, **overrides}, gone))


def set_kit_part(store: Store, kit: str, sku: str, quantity: float) -> Store:
    if not kit:
        raise UserError(_KIT_NEEDED())
    KIT_COLUMNS["quantity"].check(quantity)
    changed = _with_parts(store, kit, by_kit(store.catalogue.kit_parts).get(kit, {}) | {sku: quantity})
    if circular(changed.catalogue.kit_parts):
        raise UserError(KIT_IN_ITSELF(kit=kit))
    return changed


def delete_kit_parts(store: Store, parts: Iterable[KitPart]) -> Store:
    """Remove these parts. A kit without parts is an ordinary product again."""
    kits = by_kit(store.catalogue.kit_parts)
    for part in parts:
        kits[part.kit].pop(part.sku, None)
        store = _with_parts(store, part.kit, kits[part.kit])
    return store


def _with_parts(store: Store, kit: str, parts: dict[str, float]) -> Store:
    typed = tuple(KitPart(kit, sku, quantity) for sku, quantity in parts.items())
    return store.with_catalogue(typed_kits={**store.catalogue.typed_kits, kit: typed})
