"""Whether a shop sells both to walk-in customers and online, so that its stock is worth splitting."""

from collections.abc import Collection

from omniplanner.domain.product import Product


def has_one_channel(products: Collection[Product]) -> bool:
    """Whether all of the shop's demand is in the store, or all of it online. Then it is shown no split."""
    return any(each.store_demand.mean for each in products) != any(each.online_demand.mean for each in products)
