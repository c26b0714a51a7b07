"""Whether a file with a new name is the next export of one with the same headers, or a second list."""

from collections.abc import Hashable
from pathlib import Path

from omniplanner.domain.layers import supplier_key
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import UserError
from omniplanner.domain.sources import Choices, Sources
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import read_store
from omniplanner.spreadsheets.reading.preview import inspect_file
from omniplanner.workspace.source_files import saved_at


def succeeds(new: Path, old: Path, choices: Choices, sources: Sources, store: Store) -> bool:
    """Whether the new file replaces `old`: it has most of what `old` lists, or `old` no longer matters.

    Both are read with `choices`, and with the location of `sources`. A file that cannot be read gives way.
    """
    base = Store.of(store.products, suppliers=store.catalogue.suppliers)
    try:
        before, after = (
            read_store(Sources((path,), location=sources.location, choices={path: choices}), None, base).store
            for path in (old, new)
        )
    except UserError:
        return True
    if store.is_chain:  # each site may have a file of its own
        were, are = (set(inspect_file(path, choices).locations) for path in (old, new))
        if were and are and were.isdisjoint(are):
            return False
    if before.site.orders and before.products == base.products:
        return _same_orders(before, after, store, new)
    today = saved_at(new).date()
    before = before.with_catalogue(
        events=tuple(event for event in before.catalogue.events if event.end >= today)
    )
    had, has = _subjects(before, base), _subjects(after, base)
    return 2 * len(had & has) >= len(had)


def suppliers_of(store: Store, orders: list[OpenOrder]) -> set[str]:
    """The keys of the suppliers that the orders' products name."""
    products = (store.products[order.sku] for order in orders if order.sku in store.products)
    return {supplier_key(str(each.values["supplier"])) for each in products if each.values.get("supplier")}


def _same_orders(before: Store, after: Store, store: Store, new: Path) -> bool:
    """Whether `after` is the next export of the order list `before`. The refresh asks about lost orders."""
    open_skus = {order.sku for site in store.sites for order in site.orders}
    waiting = [order for order in before.site.orders if order.sku in open_skus]
    if (
        not waiting
        or not after.site.orders
        or {each.sku for each in before.site.orders} & {each.sku for each in after.site.orders}
    ):
        return True
    are_due = all(order.arrives <= saved_at(new).date() for order in waiting)
    return are_due and bool(suppliers_of(store, waiting) & suppliers_of(store, list(after.site.orders)))


def _subjects(read: Store, base: Store) -> set[Hashable]:
    """The products, suppliers, kits and events that a file has rows about."""
    return {
        *(sku for sku, inputs in read.products.items() if inputs is not base.products.get(sku)),
        *(
            ("supplier", name)
            for name, each in read.catalogue.suppliers.items()
            if each is not base.catalogue.suppliers.get(name)
        ),
        *(("kit", part.kit) for part in read.catalogue.kits),
        *(("expiry", sku) for sku in read.site.expiries),
        *((event.sku, event.category, event.supplier) for event in read.catalogue.events),
    }
