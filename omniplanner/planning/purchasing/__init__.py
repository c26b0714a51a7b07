"""From each product's own best order to what is bought: overrides, supplier minimums, the budget. Private."""

from omniplanner.domain.store import Store


def has_limits(store: Store, budget: float | None) -> bool:
    """Whether `final.finalise` could change a plan. If not, a command need not import it."""
    terms = (store.settings, *store.suppliers.values())
    minimums = any(each.values.get("minimum_order_value") for each in terms)
    return budget is not None or minimums or bool(store.overrides)
