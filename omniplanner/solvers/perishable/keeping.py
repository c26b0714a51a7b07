"""Whether a shelf life is so long that the product can be planned as if it kept.

It is if, by Chernoff's bound, demand is very unlikely to leave some of the most that the ordinary plan would
hold, or some of any batch on hand or on order. The next order is tested with the season and the events too.
"""

import math

from omniplanner.domain.product import Product
from omniplanner.solvers import economics
from omniplanner.solvers.simulation.shop import dated_stock

_NEGLIGIBLE = 1e-4  # a bound on the chance that some of a batch expires; the true chance is several times lower


def spoils(product: Product) -> bool:
    """Whether waste is worth planning for: in the long run, in the next order, or in what is already bought."""
    if product.shelf_life is None:
        return False
    return spoils_in_the_long_run(product) or _next_order_spoils(product) or _stock_spoils(product)


def spoils_in_the_long_run(product: Product) -> bool:
    """Whether the most that the ordinary solver would have in stock and on order might not sell in time."""
    if product.shelf_life is None or product.discontinued:
        return False
    lead = product.delivery_day(product.schedule.next_day()) - product.schedule.next_day()
    cover = (lead + -(-product.schedule.period // len(product.schedule.days))) * product.daily_demand
    return _may_be_left(
        product, _most_held(product, cover), _reaching(product, lead + product.shelf_life, usual=True)
    )


def _next_order_spoils(product: Product) -> bool:
    """Whether the next order may expire given the season and events, as a peak's safety stock can."""
    assert product.shelf_life is not None
    if product.discontinued or not (product.store_demand.factors or product.online_demand.factors):
        return False
    first = product.schedule.next_day()
    cover = sum(map(product.mean_on, range(product.next_delivery_day(first))))
    demand = _reaching(product, product.delivery_day(first) + product.shelf_life)
    return _may_be_left(product, _most_held(product, cover), demand)


def _most_held(product: Product, cover: float) -> float:
    """An upper estimate of stock plus orders. `cover` is the mean demand until the delivery after the next."""
    lot = max(product.smallest_order, economics.economic_order(product, product.daily_demand))
    return cover + 3 * math.sqrt(cover * _variability(product)) + lot + product.shelf_minimum


def _stock_spoils(product: Product) -> bool:
    assert product.shelf_life is not None
    coming = [(day + product.shelf_life - 1, units, day) for day, units in product.arrivals]
    ahead = 0
    for last, units, arrives in sorted([(last, units, 0) for last, units in dated_stock(product)] + coming):
        ahead += units
        if product.season_end is not None and last > product.season_end:
            break
        demand = _reaching(product, last + 1)
        if _may_be_left(product, ahead, demand):
            return True
        if arrives and _may_be_left(product, units, demand - _reaching(product, arrives)):
            return True
    return False


def _reaching(product: Product, days: int, usual: bool = False) -> float:
    """The mean demand in the first `days` days that surely gets the oldest units."""
    store, online = product.store_demand, product.online_demand
    limit = economics.store_limit(product)
    served = min(1.0, limit / store.mean) if limit is not None and store.mean else 1.0
    shares = [served * (1 - product.newest_first), float(product.picking_cost is not None or not store.mean)]
    if not product.newest_first and economics.serves_online(product):
        shares[1] = 1.0  # old units reach the backroom too, or are soon sold from the shelf
    if not store.mean and product.shelf_minimum:
        shares[1] = 0.0  # the oldest stay on the shelf, where nobody comes
    total = 0.0
    for demand, share in zip((store, online), shares, strict=True):
        factors = () if usual else demand.factors[:days]
        quiet_days = sum(sorted(demand.pattern)[: days % 7])
        total += share * demand.mean * max(days - days % 7 + quiet_days + sum(factors) - len(factors), 0.0)
    return total


def _variability(product: Product) -> float:
    return max(each.variability if each.mean else 1.0 for each in (product.store_demand, product.online_demand))


def _may_be_left(product: Product, units: float, demand: float) -> bool:
    """Whether a demand with this mean may stay below `units`, by Chernoff's bound for the negative binomial."""
    if units >= demand:
        return True
    size = demand / max(_variability(product) - 1, 1e-6)
    log_chance = units * math.log(demand / units) + (size + units) * math.log1p(
        (units - demand) / (size + demand)
    )
    return log_chance > math.log(_NEGLIGIBLE)
