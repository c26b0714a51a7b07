"""Forgets the names of old sales that match no product, since such a name may hold a buyer's text."""

import numpy as np

from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.builders.sold_products import OTHER_ITEMS

_FEW_DAYS = 3


def without_buyers_text(store: Store, fresh: Sales | None) -> Store:
    """Move sales under text that customers typed to `OTHER_ITEMS`. `fresh` is what the files say today.

    A code is kept, and so is a name that sold on many days before these files: its product may be listed again.
    """
    sales = store.site.sales
    if sales is None or fresh is None or not len(fresh):
        return store
    kits = (part.kit for part in store.catalogue.kit_parts)
    known = {
        OTHER_ITEMS,
        *store.products,
        *store.memory.missing,
        *store.memory.deleted_products,
        *kits,
        *fresh.skus,
    }
    worded = {at: sku for at, sku in enumerate(sales.skus) if sku not in known and (" " in sku or "@" in sku)}
    if not worded:
        return store
    outside = (sales.day < fresh.day.min()) | (sales.day > fresh.day.max())
    days = np.bincount(sales.product[outside], minlength=len(sales.skus))
    stale = {sku: OTHER_ITEMS for at, sku in worded.items() if days[at] <= _FEW_DAYS}
    if not stale:
        return store
    estimates = {sku: each for sku, each in store.site.estimates.items() if sku not in stale}
    by_till = tuple(each.renamed(stale) for each in store.site.memory.source_sales)
    return store.with_site(sales=sales.renamed(stale), estimates=estimates).with_site_memory(
        source_sales=by_till
    )
