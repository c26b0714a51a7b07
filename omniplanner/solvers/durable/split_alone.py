"""Today's best shelf without a solve of later orders, for a product whose order is placed.

No later order can arrive before some day, so until then the stock is the whole state. A unit that is left on
that morning saves buying one, give or take some holding. So the days before it are solved twice, like a season
that ends there: with that unit worth too little, and too much. If both choose the same shelf, it stands.
Like the check of `mdp.horizon`, this is no proof, and the tests compare it with full solves.
"""

from collections.abc import Sequence

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.values import replace
from omniplanner.solvers import economics
from omniplanner.solvers.durable.mdp.records import Status, encode
from omniplanner.solvers.durable.solving import solve_encoded
from omniplanner.solvers.levels import ending_cost, survival

_LEAST_MARGIN = 0.002  # of the cost, between either worth and the cost
_OF_THE_WORST = 0.25  # the share of its worst case that a unit's holding is taken at; a tenth still chose right


def settled_shelves(placed: Sequence[Product], coverage: float | None, progress: Progress) -> list[int | None]:
    """Each product's best shelf, or None where that takes a full solve."""
    shelves: list[int | None] = [None] * len(placed)
    places = [at for at, product in enumerate(placed) if _is_restocked(product)]
    if not places:
        return shelves
    ends = [placed[at].delivery_day(placed[at].schedule.next_day()) for at in places]
    pairs = [(placed[at], end) for at, end in zip(places, ends, strict=True)]
    models, lists = encode([replace(product, season_end=end - 1) for product, end in pairs], coverage)
    models = np.repeat(models, 2)
    models["leftover"] = models["cost"] + np.ravel([_worth_beside_cost(*pair) for pair in pairs])
    results = solve_encoded(models, lists, progress)[["status", "shelf"]].tolist()
    for at, low, high in zip(places, results[::2], results[1::2], strict=True):
        if low == high and low[0] == Status.SOLVED:
            shelves[at] = low[1]
    return shelves


def _is_restocked(product: Product) -> bool:
    """Whether it sells on, each sale pays for its unit, and nothing limits later orders."""
    if product.season_end is not None or product.discontinued or product.position_limit is not None:
        return False
    online_pays = not product.online_demand.mean or economics.online_sale(product) >= product.cost
    return online_pays and economics.store_sale(product) > product.cost and _daily_sales(product) > 0


def _daily_sales(product: Product) -> float:
    store = product.store_demand
    sold, _ = economics.store_sales(store.mean, store.variability, economics.store_limit(product))
    return sold + product.online_demand.mean


def _worth_beside_cost(product: Product, delivery: int) -> tuple[float, float]:
    """How far below and above its cost a unit can be worth on the first day that a later order can arrive.

    It may have to wait until all the stock has sold. Or it may put off a whole lot, and save its holding.
    """
    channels, sales = (product.store_demand, product.online_demand), _daily_sales(product)
    ending = ending_cost(product) / survival(product) ** min(delivery, 100)
    holding = max(product.shelf_holding_cost, product.backroom_holding_cost) + ending
    lot = max(product.smallest_order, economics.economic_order(product, sales))
    quiet = max(sum(1 - factor for factor in each.factors[delivery:] if factor < 1) for each in channels)
    lump = max(each.variability for each in channels)
    days = delivery + product.schedule.period + quiet + (2 * lot + lump) / sales
    margin = max(_OF_THE_WORST * holding * days, _LEAST_MARGIN * product.cost) + product.order_cost / lot
    # The days until then, counted in days of usual sales. A busy one may add nothing to a small shelf's sales.
    busier = min(sum(each.factors[:delivery]) - len(each.factors[:delivery]) for each in channels if each.mean)
    sold = delivery + (busier if sales == product.daily_demand else min(busier, 0.0))
    waits = quiet + max(product.position / sales - sold, 0)
    return -margin - (economics.holding_cost(product) + ending) * waits, margin
