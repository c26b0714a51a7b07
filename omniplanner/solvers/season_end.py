"""What the end of a season means outside the kernels: the heuristic's last orders, and no long run."""

import math
from dataclasses import replace

from omniplanner.domain.problems import Finding, ProblemKind
from omniplanner.domain.product import Demand, Product
from omniplanner.solvers import economics
from omniplanner.solvers.formulas import demand_tail
from omniplanner.solvers.results import SolverError
from omniplanner.solvers.timetable import season_days

_NO_LONG_RUN = ProblemKind(
    "no_long_run",
    "Products whose season ends",
    "This product's season lasts until {last_day}, so it has no long-run policy or weekly figures. Its order "
    "and split are planned for the days that are left.",
)
_LONGEST_DISTRIBUTION = 3000


class NoLongRun(SolverError):
    """A product whose season ends has no policy. Nothing is wrong with it."""


def no_long_run(product: Product) -> Finding | None:
    """Why the product has no policy and no figures, if its season ends."""
    end = product.season_end
    return None if end is None else _NO_LONG_RUN(last_day=product.date_of(end))


def check_long_run(product: Product) -> None:
    if finding := no_long_run(product):
        raise NoLongRun(finding)


def in_season(product: Product) -> Product:
    """The product, or once its season is over a stand-in with no demand, whose last day is today."""
    if product.season_end is None or product.season_end >= 0:
        return product
    return replace(product, store_demand=Demand(), online_demand=Demand(), season_end=0, discontinued=True)


def order_within_season(product: Product, units: int, order_day: int = 0) -> int:
    """The allowed order up to `units` that would earn most if it were the season's last: a newsvendor's.

    The product's `on_hand` is taken as that of the morning of `order_day`.
    """
    days = season_days(product)
    if not units or not days:
        return units
    delivery = product.delivery_day(order_day)
    arrivals = dict(product.arrivals)
    stock = float(product.on_hand)  # what the mean demand leaves of it
    supply, mean, variance, earned = float(product.on_hand), 0.0, 0.0, 0.0
    limit = economics.store_limit(product)
    weekday = product.today.weekday()
    for day in range(order_day, days):
        if stock < 0 and day <= delivery:  # that demand is lost, so the count starts again
            stock = supply = mean = variance = earned = 0.0
        store, spread = economics.store_sales(
            product.store_demand.mean_on(day, weekday), product.store_demand.variability_on(day), limit
        )
        online = product.online_demand.mean_on(day, weekday) * economics.serves_online(product)
        supply += arrivals.get(day, 0)
        stock += arrivals.get(day, 0) - store - online
        mean += store + online
        variance += store * spread
        variance += online * product.online_demand.variability_on(day)
        earned += store * economics.store_sale(product) + online * economics.online_sale(product)
        if day >= delivery and mean - 5 * math.sqrt(variance) > supply + units:
            return units  # it sells out long before the end
    if mean <= 0:
        return 0
    lot = math.ceil((mean + 30 * variance / mean) / _LONGEST_DISTRIBUTION)
    tail = demand_tail(mean / lot, max(1.0, variance / mean / lot), 2.0, 1e-6)
    # A unit that is left over was held to the end, and one that sells for half of that time.
    held = economics.holding_cost(product) * (days - delivery)
    left_over = product.leftover_value * product.cost - held
    if_sold = earned / mean - held / 2 - left_over
    step = product.case_pack * max(1, lot // product.case_pack)
    best, most, profit, before = 0, 0.0, -product.order_cost, 0
    for order in (*range(product.smallest_order, units, step), units):
        first, end = (
            int(supply + before) // lot,
            max(int(supply + order) // lot, int(supply + before) // lot + 1),
        )
        chance = sum(tail[first:end]) / (end - first)  # that one of these further units sells
        profit += (order - before) * (chance * if_sold + left_over - product.cost)
        before = order
        if profit > most:
            best, most = order, profit
    return best
