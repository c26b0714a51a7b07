"""The manager's own kits. What is typed for a kit takes the place of the files' rows, through every refresh."""

from collections.abc import Iterable

from omniplanner.domain.columns import KIT_COLUMNS
from omniplanner.domain.kits import KIT_IN_ITSELF, KitPart, by_kit, circular
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.store import Store

_KIT_NEEDED = ProblemKind(
    "kit_needed", "A kit needs a SKU", "Enter the SKU or the name under which the kit is sold."
)


def set_kit_part(store: Store, kit: str, sku: str, quantity: float) -> Store:
    if not kit:
        raise UserError(_KIT_NEEDED())
    if objection := KIT_COLUMNS["quantity"].objection(quantity):
        raise UserError(objection)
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
