"""Plans several sites together. `Pipeline` calls `planner`; docs/model.md has the method.

| Module | Job |
|---|---|
| `results` | what comes out |
| `routes` | who may send to whom, when and at what cost, as arrays over sites |
| `measures` | one step for a product by weight at all sites |
| `shortage` | the chance that demand passes a supply |
| `stock` | every product at every site as arrays |
| `values` | what moving one more pack gains |
| `transfers` | today's transfers: the manager's own, then those that pay for the unit and the trip |
| `pooling` | a hub and the sites that it supplies as one product |
| `ordering` | the product for which each order is worked out |
| `planner` | all of these in turn, and then suppliers' terms and the budget |

This file loads only the first, so a single shop starts no later.
"""

from omniplanner.domain.network import site_terms
from omniplanner.domain.store import Store
from omniplanner.planning.chain.results import ChainPlan, PlannedTransfer

__all__ = ["ChainPlan", "PlannedTransfer", "shops_to_plan"]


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
