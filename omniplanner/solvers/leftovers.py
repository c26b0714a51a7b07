"""What the heuristic's last unit of safety stock costs if it turns out not to be needed."""

import math
from statistics import NormalDist

from omniplanner.domain.product import Product

_NORMAL = NormalDist()
_MOST_DAYS = 365  # by then, even a seasonal product's time has come again


def leftover_cost(product: Product, margin: float, review: int, days: int, variance: float) -> float:
    """The overage cost of an order that covers `days` with this `variance`, `review` of them after delivery.

    In the paper, a spare unit is held until the next delivery, and that order is one unit smaller. But the
    safety stock for a peak is more than later orders want. That
    surplus is held until the demand that follows has used it up.
    """
    holding, channels = product.backroom_holding_cost, (product.store_demand, product.online_demand)
    usual = review * holding
    if all(each.variability_today is None and not each.course for each in channels) or margin <= 0 or not usual:
        return usual
    later = math.sqrt(days * sum(each.mean * each.variability_on(0) for each in channels))
    if (surplus := math.sqrt(variance) - later) <= 0:
        return usual
    cost = usual
    for _ in range(4):  # the cost sets the safety stock, and that the cost; the square root damps the swing
        z = max(_NORMAL.inv_cdf(min(max(margin / (margin + cost), 1e-6), 1 - 1e-6)), 0.3)
        waits = min(z * surplus / max(product.daily_demand, 1e-9), _MOST_DAYS)
        wanted = max(usual, min(usual + holding * waits, product.cost))
        cost = wanted if cost == usual else math.sqrt(cost * wanted)
    return cost
