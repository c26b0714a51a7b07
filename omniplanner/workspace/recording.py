"""Writes a shop's stock into its lasting record, and says what typed counts will add to it."""

from collections.abc import Iterable
from datetime import date

from omniplanner.domain.layers import Layers
from omniplanner.domain.shrinkage import typed_difference, unit_cost
from omniplanner.domain.store import Store
from omniplanner.domain.units import total_words
from omniplanner.planning.wording import money
from omniplanner.workspace.ledger import number_in


def with_stock_recorded(store: Store, day: date) -> Store:
    """With On hand as that day's reading, for each product that has one."""
    figures = ((sku, number_in(inputs.values, "on_hand")) for sku, inputs in store.products.items())
    stock = {sku: units for sku, units in figures if units is not None}
    return store.with_site(record=store.site.record.with_stock(day, stock)) if stock else store


def typed_counts_told(store: Store, skus: Iterable[str]) -> str:
    """How far these products' typed counts are from the files' figures. Empty if they agree."""
    layers, parts = Layers(store), []
    differences = {sku: typed_difference(store, sku) or 0 for sku in skus}
    for word, sign in (("short", -1), ("over", 1)):
        if found := {sku: abs(units) for sku, units in differences.items() if units * sign > 0}:
            amount = total_words((units, store.catalogue.unit_of(sku)) for sku, units in found.items())
            costs = [units * (unit_cost(layers, sku) or 0) for sku, units in found.items()]
            parts.append(f"{amount} {word}" + (f" ({money(sum(costs))} at cost)" if all(costs) else ""))
    return f"The count is {' and '.join(parts)}. Correct the till’s figure too." if parts else ""
