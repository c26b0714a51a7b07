"""A store's On hand by last day of sale, in the product's Unit, and with the units that are past it."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from omniplanner.domain.ages import last_delivery
from omniplanner.domain.layers import Layers
from omniplanner.domain.resolve import resolve
from omniplanner.domain.site import Batch
from omniplanner.domain.store import Store
from omniplanner.domain.units import tidy


def shelf_lives(store: Store, skus: Iterable[str] | None = None) -> dict[str, int]:
    """The Shelf life by SKU, for those of `skus` (default: all) that have one."""
    skus = store.products if skus is None else [sku for sku in skus if sku in store.products]
    above = (store.catalogue.settings, store.site.settings, *store.catalogue.suppliers.values())
    if not any("shelf_life" in inputs.values for inputs in above):
        skus = [
            sku
            for sku in skus
            if "shelf_life" in (own := store.products[sku]).read or "shelf_life" in own.typed
        ]
    layers = Layers(store)
    lives: dict[str, Any] = {sku: layers.lookup(sku, "shelf_life")[0] for sku in skus}
    return {sku: life for sku, life in lives.items() if life}


def on_hand(store: Store, sku: str) -> float:
    units: Any = store.products[sku].values.get("on_hand", 0)
    return tidy(max(0, units))


def stock_by_date(store: Store, today: date, skus: Iterable[str] | None = None) -> dict[str, list[Batch]]:
    """All of On hand for each product with a Shelf life, oldest first, dated as the plan dates it."""
    lives = shelf_lives(store, skus)
    found = {sku: newest(store.site.batches(sku, life), on_hand(store, sku)) for sku, life in lives.items()}
    undated = {sku: units for sku in lives if (units := tidy(on_hand(store, sku) - total(found[sku])))}
    products = resolve(store, today, undated).products if undated else {}
    for sku, units in undated.items():
        came = today + timedelta(last_delivery(products[sku]) if sku in products else -1)
        found[sku] = in_order([*found[sku], Batch.delivery(units, came, lives[sku], assumed=True)])
    return found


def total(batches: Iterable[Batch]) -> float:
    return tidy(sum(batch.quantity for batch in batches))


def in_order(batches: Iterable[Batch]) -> list[Batch]:
    """The batches sorted by expiry, with equal ones merged and empty ones dropped."""
    units: dict[Batch, float] = {}
    for batch in sorted(batches, key=lambda each: each.expires):
        kind = replace(batch, quantity=0)
        units[kind] = tidy(units.get(kind, 0) + batch.quantity)
    return [replace(kind, quantity=quantity) for kind, quantity in units.items() if quantity > 0]


def newest(batches: Iterable[Batch], units: float) -> list[Batch]:
    """The last `units` to expire, or all if there are fewer; oldest first."""
    kept = []
    for batch in reversed(in_order(batches)):
        kept.append(replace(batch, quantity=min(batch.quantity, units)))
        units -= batch.quantity
    return in_order(reversed(kept))


def without(batches: Iterable[Batch], taken: Iterable[Batch]) -> list[Batch]:
    return in_order([*batches, *(replace(each, quantity=-each.quantity) for each in taken)])
