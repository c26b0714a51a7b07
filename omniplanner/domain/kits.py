"""Kits and multipacks: what is sold under one SKU, and taken from the stock of others."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.sales import Sales, SalesCache

KIT_IN_ITSELF = ProblemKind(
    "kit_in_itself",
    "Kits that contain themselves",
    "The kit {kit} would be a part of itself. Correct its parts.",
)


@dataclass(frozen=True, slots=True)
class KitPart:
    """One sale of the kit with the SKU `kit` takes `quantity` of the product `sku`."""

    kit: str
    sku: str
    quantity: float = 1.0


Contents: TypeAlias = dict[str, dict[str, float]]  # kit → part → quantity
Channels: TypeAlias = Mapping[str, tuple[bool, bool]]  # kit → whether its store and its online sales count

_with_parts = SalesCache[Sales](most=4)


def by_kit(parts: Iterable[KitPart]) -> Contents:
    """Each kit's own parts, which may be kits themselves."""
    kits: Contents = {}
    for part in parts:
        own = kits.setdefault(part.kit, {})
        own[part.sku] = own.get(part.sku, 0) + part.quantity
    return kits


def contents(parts: Iterable[KitPart]) -> Contents:
    """Each kit's products, inner kits first and taken apart. One that leads back to itself is left out."""
    waiting, done = by_kit(parts), Contents()
    while ready := [kit for kit, own in waiting.items() if waiting.keys().isdisjoint(own)]:
        for kit in ready:
            total: Counter[str] = Counter()
            for sku, quantity in waiting.pop(kit).items():
                total.update({inner: each * quantity for inner, each in done.get(sku, {sku: 1}).items()})
            done[kit] = dict(total)
    return done


def circular(parts: Iterable[KitPart]) -> list[str]:
    """The kits that `contents` leaves out."""
    parts = list(parts)
    sound = contents(parts)
    return [kit for kit in by_kit(parts) if kit not in sound]


def sales_of_parts(sales: Sales, parts: tuple[KitPart, ...], counting: Channels | None = None) -> Sales:
    """With each kit's sales moved to its parts. Equal inputs give the same object, so a fit is kept."""
    kits = contents(parts)
    if not (sold := kits.keys() & sales.skus):
        return sales
    partly = {kit: channels for kit, channels in (counting or {}).items() if kit in sold and not all(channels)}
    return _with_parts.get(sales, (parts, partly), lambda: _taken_apart(sales, kits, partly))


def _taken_apart(sales: Sales, kits: Contents, counting: Channels) -> Sales:
    index = {sku: at for at, sku in enumerate(sku for sku in sales.skus if sku not in kits)}
    numbers = np.array([index.get(sku, -1) for sku in sales.skus], np.int32)
    plain = sales.take(numbers[sales.product] >= 0)
    pieces = [replace(plain, product=numbers[plain.product])]
    bounds = np.searchsorted(sales.product, np.arange(len(numbers) + 1))
    for at in np.flatnonzero(numbers < 0).tolist():
        sold = sales.take(slice(bounds[at], bounds[at + 1]))
        in_store, online = counting.get(sales.skus[at], (True, True))
        sold = replace(sold, store=sold.store * in_store, online=sold.online * online)
        if sales.skus[at] in counting and not (sold.store.any() or sold.online.any()):
            continue
        for sku, quantity in kits[sales.skus[at]].items():
            pieces.append(
                replace(
                    sold,
                    product=np.full(len(sold), index.setdefault(sku, len(index)), np.int32),
                    store=sold.store * quantity,
                    online=sold.online * quantity,
                    in_stock=np.full(len(sold), -1, np.int8),  # a sold-out kit does not say which part lacked
                    price=None,  # nor does its price say what a part fetched
                    full_price=None,
                    takings=None,
                )
            )
    return Sales.added(tuple(index), pieces)
