"""Demand that may not last: the levels that it may have, and the product that stands in for each.

Both channels' means are multiplied by one factor, the *level*. It is gamma distributed with mean 1 and the
standard deviation `demand_uncertainty`, is drawn once, and lasts. Each day, demand ends for good with the
chance 1 ÷ `selling_life`. With either input, a unit can be cleared at its leftover value.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.domain.values import replace
from omniplanner.solvers.machine_code.calling import Floats

_KNOWN = 1e-9  # an uncertainty that changes no demand, but still lets units be cleared
_GRID = 600
_LOWEST = 1e-3  # a level below this is as good as no demand


class Levels(NamedTuple):
    """A few levels that stand for all. Their mean is 1."""

    factors: Floats  # rising
    chances: Floats


def may_not_last(product: Product) -> bool:
    return bool(product.demand_uncertainty or product.selling_life)


def certain(product: Product) -> Product:
    """The product if its demand had the expected level for ever."""
    return replace(product, demand_uncertainty=None, selling_life=None) if may_not_last(product) else product


def survival(product: Product) -> float:
    """The chance that demand outlasts one more day. It is never quite 0, so that it can divide."""
    return max(1 - 1 / product.selling_life, 0.01) if product.selling_life else 1.0


def clearing_price(product: Product) -> float:
    return product.leftover_value * product.cost


def ending_cost(product: Product) -> float:
    """What a unit is expected to lose in a day, because demand may end."""
    return (product.cost - clearing_price(product)) * (1 - survival(product))


def levels(product: Product, count: int) -> Levels:
    """At most `count` levels."""
    return _levels(float(f"{product.demand_uncertainty or 0:.3g}"), count)


@lru_cache(maxsize=8192)
def _levels(deviation: float, count: int) -> Levels:
    """The mean of each of `count` bands of the gamma distribution.

    The bands are narrow in probability in both tails, where the sales are missed and the leftovers arise.
    """
    if deviation < 1e-3 or count == 1:
        return Levels(np.ones(1), np.ones(1))
    shape = deviation**-2
    lowest, highest = max(_LOWEST, 1 - 6 * deviation), 1 + 6 * deviation + 10 * deviation**2
    grid = np.geomspace(lowest, highest, _GRID)
    chances = np.exp(shape * np.log(shape * grid) - shape * grid - math.lgamma(shape))
    chances *= math.log(highest / lowest) / (_GRID - 1)
    chances[0] += max(0.0, 1 - chances.sum())
    # Equal shares of the density's cube root keep the most variance, here of the level's square root.
    width = np.cbrt(chances * grid).cumsum()
    band = np.minimum((count * width / width[-1]).astype(np.int64), count - 1)
    weights = np.bincount(band, chances)
    factors = np.bincount(band, chances * grid)[weights > 0] / weights[weights > 0]
    weights = weights[weights > 0] / weights.sum()
    return Levels(factors / (factors @ weights), weights)


def at_level(product: Product, factor: float) -> Product:
    """The product once its level is known to be `factor`. Demand can still end, and units be cleared."""
    store, online = product.store_demand, product.online_demand
    return replace(
        product,
        store_demand=replace(store, mean=store.mean * factor),
        online_demand=replace(online, mean=online.mean * factor),
        maximum_cover=product.maximum_cover and _same_cover(product, product.maximum_cover, factor),
        demand_uncertainty=_KNOWN,
        leftover_value=min(product.leftover_value, _highest_leftover_value(product)),
    )


def _highest_leftover_value(product: Product) -> float:
    """Above this it would pay to clear stock and order it again, only to save holding while it is in transit.

    No shop does that, and no bound on stock plus orders would ever be wide enough for it.
    """
    days: float = product.lead_time
    if product.has_calendar:
        days = max(1.4 * days + 7, product.next_delivery_day(product.schedule.next_day()))
    holding = max(product.shelf_holding_cost, product.backroom_holding_cost) * days
    return max(0.0, 0.995 - holding / product.cost) if product.cost else 0.0


def _same_cover(product: Product, days: float, factor: float) -> float:
    """The days in which `factor` times the product's demand comes to what its own does in `days`."""
    if (
        factor == 1
        or not product.daily_demand
        or not (product.store_demand.course or product.online_demand.course)
    ):
        return days / factor
    wanted = product.usual_units(days) / factor
    low, high = (
        0.0,
        len(product.store_demand.course + product.online_demand.course) + wanted / product.daily_demand,
    )
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if product.usual_units(middle) < wanted else (low, middle)
    return high


def paid_on_delivery(product: Product) -> Product:
    """The product with the risk that demand ends while an order is in transit added to the order's costs."""
    if not product.selling_life:
        return product
    first, cleared = product.schedule.next_day(), clearing_price(product)
    arrives = max(survival(product) ** (product.delivery_day(first) - first), 1e-3)
    at_risk = (product.cost - cleared) / arrives
    return replace(
        product,
        cost=cleared + at_risk,
        leftover_value=cleared / (cleared + at_risk) if cleared else 0.0,
        order_cost=product.order_cost / arrives,
    )


def with_ending_as_costs(product: Product) -> Product:
    """A product that sells on, and pays for the risk that demand ends: in transit as cost, then as holding."""
    if not product.selling_life:
        return certain(product)
    product = paid_on_delivery(product)
    daily = ending_cost(product)
    # A unit that expires is lost in any case, so that charge comes back, though never so far that waste pays.
    charged = min(daily * (product.shelf_life or 0), max(product.cost + product.waste_cost, 0.0) / 2)
    return replace(
        certain(product),
        waste_cost=product.waste_cost - charged,
        shelf_holding_cost=product.shelf_holding_cost + daily,
        backroom_holding_cost=product.backroom_holding_cost + daily,
    )


def with_level_as_noise(product: Product, days: float) -> Product:
    """The product with its uncertainty as daily variability, so that `days` together vary as they should."""
    if not product.demand_uncertainty or product.demand_uncertainty <= _KNOWN:
        return product
    extra = product.demand_uncertainty**2 * days
    store, online = (
        replace(
            each,
            variability=each.variability + extra * each.usual_units(days) / days,
            variability_today=each.variability_on(0)
            + product.demand_uncertainty**2 * each.mean_on(0, product.today.weekday()),
        )
        for each in (product.store_demand, product.online_demand)
    )
    return replace(product, store_demand=store, online_demand=online, demand_uncertainty=None)
