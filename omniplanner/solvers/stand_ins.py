"""Simpler products that stand in for one that is too large to solve: delivered at once, or counted in lots."""

import math

from omniplanner.domain.measure import MONEY_PER_UNIT
from omniplanner.domain.product import Demand, Product
from omniplanner.domain.schedule import Schedule
from omniplanner.domain.values import replace
from omniplanner.solvers.levels import paid_on_delivery
from omniplanner.solvers.timetable import NO_ORDER, all_year

_LEAST_VARIANCE = 0.5  # in lots²: whole lots cannot show less
_BINOMIAL_FROM = 20  # a smaller mean cannot take a variability below 1


def delivered_at_once(product: Product) -> Product:
    """The product with each order moved to its delivery day, and lead time 0."""
    table, cover = all_year(product), product.maximum_cover
    period, dated = len(table.usual), range(len(table.dated))
    leads = {day: lead for day, lead in enumerate(table.usual) if lead != NO_ORDER}
    usual = {day + leads[day % period] for day in dated if day % period in leads}
    real = {day + lead for day, lead in enumerate(table.dated) if lead != NO_ORDER}
    days = tuple(sorted((day + lead) % period for day, lead in leads.items()))
    first = product.delivery_day(product.schedule.next_day())
    return replace(
        paid_on_delivery(product),
        lead_time=0,
        working_days=False,
        delivery_days=(),
        schedule=Schedule(period, days, first, frozenset(usual - real), tuple(sorted(real - usual))),
        maximum_cover=None if cover is None else max(0.0, cover - min(leads.values())),
    )


def in_lots(product: Product, lot: int) -> Product:
    """The same product with `lot` units as its unit. Demand keeps its mean and nearly its variance."""
    if lot == 1:
        return product
    capacity = product.shelf_capacity
    money = {key: amount * lot for key in MONEY_PER_UNIT if (amount := getattr(product, key, None))}
    return replace(
        product,
        **money,
        store_demand=_demand_in_lots(product.store_demand, lot),
        online_demand=_demand_in_lots(product.online_demand, lot),
        on_hand=round(product.on_hand / lot),
        arrivals=tuple((day, round(units / lot)) for day, units in product.arrivals),
        case_pack=max(1, round(product.case_pack / lot)),
        minimum_order=round(product.minimum_order / lot),
        shelf_capacity=None if capacity is None else math.ceil(capacity / lot),
        shelf_minimum=product.shelf_minimum // lot,
    )


def _demand_in_lots(demand: Demand, lot: int) -> Demand:
    mean = demand.mean / lot
    quietest = mean * min(filter(None, demand.pattern)) * min(filter(None, (1.0, *demand.factors)))
    least = 1.0 if quietest < _BINOMIAL_FROM else _LEAST_VARIANCE / quietest
    today = demand.variability_today and max(demand.variability_today / lot, least)
    return replace(demand, mean=mean, variability=max(demand.variability / lot, least), variability_today=today)
