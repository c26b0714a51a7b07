"""What a product's units earn and cost, as every method and warning sees it."""

import math
from functools import lru_cache

from omniplanner.domain.product import Product
from omniplanner.solvers.formulas import NEGLIGIBLE_DEMAND, demand_tail
from omniplanner.solvers.levels import ending_cost

_OVERLAP = 0.29
_FAR_LIMIT = 2.0  # standard deviations above the mean
_LONGEST_DISTRIBUTION = 3000


def store_sale(product: Product) -> float:
    """What a sale in the store brings in, with the lost sale cost that it avoids."""
    return product.net_price + product.store_lost_sale_cost


def online_sale(product: Product) -> float:
    return product.net_online_price + product.online_lost_sale_cost


def store_limit(product: Product) -> int | None:
    """The most that the store can sell in a day: one shelf, unless staff fetch more."""
    return product.shelf_capacity if product.fetching_cost is None else None


def store_sales(mean: float, variability: float, limit: int | None) -> tuple[float, float]:
    """The mean and variability of a day's store sales with ample stock, given the `store_limit`.

    A limit that is well above the mean takes too little away to change an order.
    """
    if limit is None or mean <= 0 or limit > mean + _FAR_LIMIT * math.sqrt(mean * variability):
        return mean, variability
    return censored_demand(mean, variability, limit)


@lru_cache(maxsize=4096)
def censored_demand(mean: float, variability: float, limit: int) -> tuple[float, float]:
    """The mean and variability of min(demand, `limit`), for a `mean` above 0."""
    lot = math.ceil((mean + 30 * variability) / _LONGEST_DISTRIBUTION)
    tail = demand_tail(mean / lot, max(1.0, variability / lot), 2.0, 1e-4 * min(mean, 1.0))
    sold = square = 0.0
    for first, chance in zip(range(0, limit, lot), tail, strict=False):
        end = min(first + lot, limit)
        sold, square = sold + chance * (end - first), square + chance * (end**2 - first**2)
    # A variability below 1 makes a binomial distribution, which not every mean allows.
    return (min(sold, mean), max(square / sold - sold, 1.0)) if sold else (0.0, 1.0)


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


def channels_to_order_for(product: Product) -> tuple[bool, bool]:
    """Whether the heuristics count store and online demand: not where a sale does not pay for its unit."""
    store = sells_in_store(product) and store_sale(product) > product.cost
    picked_anyway = store and product.picking_cost is not None
    return store, product.online_demand.mean > 0 and (picked_anyway or online_sale(product) >= product.cost)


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


def overlap_cost(product: Product, order_day: int = 0) -> float:
    """The extra overage cost of a unit ordered on `order_day`, where later orders precede its delivery.

    If it is left over, those that are on their way by then cannot make room for it, so it waits for the next
    stockout. Stockouts come in runs, which grow like the root of the number of such orders, and are shorter
    where demand or packs are large beside a period's mean. The factor is fitted to simulations.
    """
    delivery, end = product.delivery_day(order_day), product.next_delivery_day(order_day)
    review, store, online = end - delivery, product.store_demand, product.online_demand
    if delivery - order_day <= review or product.daily_demand == 0:
        return 0.0
    lot = max(product.smallest_order, economic_order(product, product.daily_demand))
    variance = review * (store.mean * store.variability + online.mean * online.variability) + lot**2
    steadiness = 1 / (1 + variance / (review * product.daily_demand) ** 2)
    return (
        _OVERLAP
        * steadiness
        * math.sqrt((delivery - order_day) * review)
        * (holding_cost(product) + ending_cost(product))
    )


def cut(product: Product, coverage: float | None) -> tuple[float, float]:
    """The `coverage` and `negligible` arguments of `demand_tail`."""
    if coverage is not None:
        return coverage, 1e-15
    at_stake = product.price + max(product.store_lost_sale_cost, product.online_lost_sale_cost)
    return 2.0, NEGLIGIBLE_DEMAND * max(1e-6, product.price / at_stake if at_stake else 1.0)
