"""What a product's units earn and cost, as every method and warning sees it."""

import math

from omniplanner.domain.product import Product
from omniplanner.solvers.formulas import NEGLIGIBLE_DEMAND


def store_sale(product: Product) -> float:
    """What a sale in the store brings in, with the lost sale cost that it avoids."""
    return product.price + product.store_lost_sale_cost


def online_sale(product: Product) -> float:
    return product.price - product.shipping_cost + product.online_lost_sale_cost


def store_limit(product: Product) -> int | None:
    """The most that the store can sell in a day: one shelf, unless staff fetch more."""
    return product.shelf_capacity if product.fetching_cost is None else None


def sells_in_store(product: Product) -> bool:
    return product.store_demand.mean > 0 and store_limit(product) != 0


def serves_online(product: Product) -> bool:
    """Whether an online sale beats keeping the unit, which saves buying one if the store is restocked.

    Where staff pick, the shelf cannot keep a unit from online customers, so they are always served.
    """
    if product.picking_cost is not None:
        return True
    restocked = sells_in_store(product) and not product.discontinued and store_sale(product) > product.cost
    return product.online_demand.mean == 0 or online_sale(product) >= (product.cost if restocked else 0)


def holding_cost(product: Product) -> float:
    """The daily cost of a spare unit, which waits in the backroom unless the shelf is the better place."""
    if product.shelf_capacity is not None:
        return product.backroom_holding_cost
    if not serves_online(product):
        return product.shelf_holding_cost
    return min(product.shelf_holding_cost, product.backroom_holding_cost)


def economic_order(product: Product, daily_demand: float) -> float:
    """Wilson's √(2Kμ/h), but at most a year's demand if holding is free."""
    if product.order_cost == 0:
        return 0.0
    holding = holding_cost(product)
    return math.sqrt(2 * product.order_cost * daily_demand / holding) if holding else 365 * daily_demand


def cut(product: Product, coverage: float | None) -> tuple[float, float]:
    """The `coverage` and `negligible` arguments of `demand_tail`."""
    if coverage is not None:
        return coverage, 1e-15
    at_stake = product.price + max(product.store_lost_sale_cost, product.online_lost_sale_cost)
    return 2.0, NEGLIGIBLE_DEMAND * max(1e-6, product.price / at_stake if at_stake else 1.0)
