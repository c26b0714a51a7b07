"""Writes a shop's stock into its lasting record."""

from datetime import date

from omniplanner.domain.store import Store
from omniplanner.workspace.ledger import number_in


def with_stock_recorded(store: Store, day: date) -> Store:
    """With On hand as that day's reading, for each product that has one."""
    figures = ((sku, number_in(inputs.values, "on_hand")) for sku, inputs in store.products.items())
    stock = {sku: units for sku, units in figures if units is not None}
    return store.with_site(record=store.site.record.with_stock(day, stock)) if stock else store
