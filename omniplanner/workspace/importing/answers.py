"""Puts the manager's answers to the first questions into a store."""

from collections.abc import Mapping

from omniplanner.domain.columns import Value
from omniplanner.domain.store import Store
from omniplanner.workspace import edits


def with_answers(
    store: Store, settings: Mapping[str, Value | None], by_supplier: Mapping[tuple[str, str], Value | None]
) -> Store:
    """`settings` are by column key, and `by_supplier` by the supplier's name and the key."""
    given = store.catalogue.settings.values.keys() & {"fetching_cost", "shelf_minimum"}
    if not given and settings.get("fetching_cost") is not None:
        # Or a slow seller would wait in the backroom, where no customer thinks of asking for it.
        store = edits.set_setting(store, "shelf_minimum", 1)
    for key, value in settings.items():
        if value != store.catalogue.settings_in_force.values.get(key):
            store = edits.set_setting(store, key, value)
    for (name, key), value in by_supplier.items():
        store = edits.set_supplier_value(store, [name], key, value)
    return store
