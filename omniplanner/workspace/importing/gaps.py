"""The settings that a store's files do not give: which to ask the manager for, and how answers go in."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from statistics import median

from omniplanner.domain.columns import DEMANDS, Value
from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.progress import Progress
from omniplanner.domain.schedule import WORKING_WEEK
from omniplanner.domain.store import Store
from omniplanner.forecasting import with_estimates
from omniplanner.workspace import edits

TERMS = ("lead_time", "order_days", "delivery_days", "assumed_margin", "tax_in_price", "shipping_cost")
STAFF = ("fetching_cost", "picking_cost")
_HANDLING = 0.01  # of the median price: the cost that is proposed for them, so that it suits any currency
# A sheet that is complete but for these means them to be blank.
_HARMLESS = ("delivery_days", "tax_in_price", "shipping_cost", "country", "leftover_value", *STAFF)
_INSTEAD = {"order_days": "order_every", "assumed_margin": "cost"}


@dataclass(frozen=True)
class Gaps:
    lacking: Mapping[str, int]  # by the key of each setting to ask for: how many products need it
    suppliers: Mapping[str, int]  # how many products each has
    staff_cost: float = 0.0  # a small one, to propose for `STAFF`
    from_sales: bool = False  # the files are a till's, which cannot say how the floor is run
    weekends: bool = False  # the files have orders placed at weekends, so deliveries then are likely too

    @property
    def serious(self) -> dict[str, int]:
        return {key: count for key, count in self.lacking.items() if key not in _HARMLESS}

    @property
    def matter(self) -> bool:
        unsaid = "leftover_value" in self.lacking or all(key in self.lacking for key in STAFF)
        return bool(self.serious) or (self.from_sales and unsaid)


def find_gaps(store: Store, today: date, progress: Progress, everything: bool = False) -> Gaps:
    """The settings to ask a new store for. With `everything`, also those that are given already."""
    store = with_estimates(store, today, progress)[0]
    shops = [store.at(name) for name in store.site_names]
    layers = [Layers(shop) for shop in shops]
    estimated = {sku for shop in shops for sku in shop.site.estimates}
    rows = [row for shop in shops for row in shop.products.values()]
    # Where the files do give demand, a blank is a slip, or a 0 that a store-wide value would replace.
    has_demand = any(key in each.read for each in rows for key in DEMANDS)
    # Beside sales, a guess would have every product that never sold ordered.
    has_demand |= any(site.sales is not None for site in store.sites) and not estimated.isdisjoint(
        store.products
    )
    kits = {part.kit for part in store.catalogue.kit_parts}  # they are not ordered
    lacking: Counter[str] = Counter()
    names: Counter[str] = Counter()
    prices: list[float] = []
    sold_in: set[str] = set()
    has_capacity = weekends = False
    for sku, inputs in store.products.items():
        given = layers[0].given(sku)[0]
        for other in layers[1:]:  # what any site gives
            given = given | {key: value for key, value in other.given(sku)[0].items() if not given.get(key)}
        names[str(given.get("supplier", ""))] += 1
        for key in () if sku in kits else TERMS:
            instead = _INSTEAD.get(key, key)
            if not (key in given or given.get(instead) or instead in inputs.unreadable):
                lacking[key] += 1
        lacking.update(key for key in STAFF if key not in given)
        prices += [given["price"]] if given.get("price") else []
        sold_in.update(key for key in DEMANDS if given.get(key))
        weekends |= not set(given.get("order_days", ())).issubset(WORKING_WEEK)
        has_capacity |= "shelf_capacity" in given
        lacking["country"] += "country" not in given
        # Beside a demand that is given, it only matters at the end of a season or of a selling life.
        can_end = sku in estimated or not given.keys().isdisjoint(("season_ends", "selling_life"))
        lacking["leftover_value"] += can_end and "leftover_value" not in given
        if not has_demand and given.keys().isdisjoint(DEMANDS):
            lacking.update(DEMANDS)
    asked = [
        key
        for key in (*TERMS, "leftover_value", "country", *DEMANDS)
        if lacking[key] or (everything and (key in TERMS or key in store.catalogue.settings.values))
    ]
    # With one channel there is no split, so only a shelf that is too small has to be refilled.
    staff = STAFF if len(sold_in) != 1 else STAFF[:1] * (has_capacity and "store_demand" in sold_in)
    asked += [key for key in staff if everything or lacking[key] == len(store.products)]
    cost = max(0.01, round(_HANDLING * median(prices or [0.0]), 2))
    return Gaps({key: lacking[key] for key in asked}, _by_supplier(names), cost, bool(estimated), weekends)


def _by_supplier(names: Counter[str]) -> dict[str, int]:
    """Each under one spelling, the largest first."""
    spellings: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for name, count in names.items():
        if key := supplier_key(name):
            counts[spellings.setdefault(key, name)] += count
    return dict(counts.most_common())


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
