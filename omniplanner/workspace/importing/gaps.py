"""What a store's files leave unsaid."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.forecasting import with_estimates

DEMANDS = ("store_demand", "online_demand")
TERMS = ("lead_time", "order_days", "delivery_days", "assumed_margin", "tax_in_price", "shipping_cost")
# A sheet that is complete but for these means them to be blank.
_HARMLESS = ("delivery_days", "tax_in_price", "shipping_cost", "country")
_INSTEAD = {"order_days": "order_every", "assumed_margin": "cost"}


@dataclass(frozen=True)
class Gaps:
    lacking: Mapping[str, int]  # by the key of each setting to ask for: how many products need it
    suppliers: Mapping[str, int]  # how many products each has

    @property
    def serious(self) -> dict[str, int]:
        return {key: count for key, count in self.lacking.items() if key not in _HARMLESS}

    @property
    def matter(self) -> bool:
        return bool(self.serious)


def find_gaps(store: Store, today: date, progress: Progress, everything: bool = False) -> Gaps:
    """With `everything`, also the settings that are given already."""
    store = with_estimates(store, today, progress)[0]
    layers = Layers(store)
    # Where the files do give demand, a blank is a slip, or a 0 that a store-wide value would replace.
    has_demand = any(key in each.read for each in store.products.values() for key in DEMANDS)
    # Beside sales, a guess would have every product that never sold ordered.
    has_demand |= store.sales is not None and not store.estimates.keys().isdisjoint(store.products)
    lacking: Counter[str] = Counter()
    names: Counter[str] = Counter()
    for sku, inputs in store.products.items():
        given = layers.given(sku)[0]
        names[str(given.get("supplier", ""))] += 1
        for key in TERMS:
            instead = _INSTEAD.get(key, key)
            if not (key in given or given.get(instead) or instead in inputs.unreadable):
                lacking[key] += 1
        lacking["country"] += "country" not in given
        if not has_demand and given.keys().isdisjoint(DEMANDS):
            lacking.update(DEMANDS)
    asked = [
        key
        for key in (*TERMS, "country", *DEMANDS)
        if lacking[key] or (everything and (key in TERMS or key in store.settings.values))
    ]
    return Gaps({key: lacking[key] for key in asked}, _by_supplier(names))


def _by_supplier(names: Counter[str]) -> dict[str, int]:
    """Each under one spelling, the largest first."""
    spellings: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for name, count in names.items():
        if key := supplier_key(name):
            counts[spellings.setdefault(key, name)] += count
    return dict(counts.most_common())
