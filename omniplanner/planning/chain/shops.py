"""A chain's sites as the single shops to resolve."""

from omniplanner.domain.network import site_terms
from omniplanner.domain.store import Store


def shops_to_plan(store: Store) -> dict[str, Store]:
    """By name, in the store's order. A warehouse needs no demand to be given."""
    if not store.is_chain:
        return {store.site.name: store}
    shops = {}
    for name, terms in site_terms(store).items():
        shop = store.at(name)
        if terms.is_warehouse:
            shop = shop.with_site(settings=shop.site.settings.with_typed("store_demand", 0.0))
        shops[name] = shop
    return shops
