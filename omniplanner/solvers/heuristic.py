"""The paper's heuristic, extended to a real store. Plain Python, so it answers at once."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from statistics import NormalDist

from omniplanner.domain.product import Product
from omniplanner.solvers import economics
from omniplanner.solvers.formulas import (
    NO_LIMIT,
    OrderTerms,
    ShelfTerms,
    demand_tail,
    heuristic_order,
    heuristic_shelf,
)
from omniplanner.solvers.leftovers import leftover_cost
from omniplanner.solvers.levels import may_not_last, with_level_as_noise
from omniplanner.solvers.results import Decision, Method
from omniplanner.solvers.season_end import order_within_season
from omniplanner.solvers.stand_ins import in_lots
from omniplanner.solvers.unit_values import Situation, best_order

_NORMAL = NormalDist()
_LEAST_RISK = 1e-6  # keeps the safety stock finite when holding is free
_LONGEST_DISTRIBUTION = 3000


def decide(product: Product, coverage: float | None = None) -> Decision:
    units = order(product)
    return Decision(Method.HEURISTIC, units, shelf(product, product.stock_to_split(units), coverage))


def order(product: Product) -> int:
    if not product.orders_today or product.can_wait():
        return 0
    coming = [arrival for arrival in product.arrivals if arrival[0] > 0]
    return order_on(product, 0, order_terms(product, 0), product.stock, coming)


def situation(product: Product) -> Situation:
    """This morning, on an order day."""
    coming = [arrival for arrival in product.arrivals if arrival[0] > 0]
    return Situation(product, 0, *order_terms(product, 0), product.stock, coming)


def order_on(
    product: Product,
    day: int,
    given: tuple[OrderTerms, Sequence[float], Sequence[float]],
    stock: int,
    coming: Sequence[tuple[int, int]],
) -> int:
    """The order on any order day, from its `order_terms`, its morning's `stock` and the later deliveries.

    `coming` is (days from today, units), in order.
    """
    terms, mean, variance = given
    days, units = [arrives - day for arrives, _ in coming], [units for _, units in coming]
    if may_not_last(product):
        return best_order(Situation(product, day, *given, stock, list(zip(days, units, strict=True))))
    wanted = heuristic_order(terms, mean, variance, stock, days, units)

    def shortage(end: int) -> float:
        """The demand before `end` that is expected to be lost without this order."""
        supply = stock - terms.reserve + sum(units[: bisect_left(days, end)])
        sold = mean[end] and economics.censored_demand(mean[end], variance[end] / mean[end], supply)[0]
        return mean[end] - sold

    late = [each for each in days if terms.lead_time < each < terms.next_delivery]

    def sales_saved() -> float:
        """The demand that would be lost between this order's delivery and the next, without it."""
        return max(map(shortage, (*late, terms.next_delivery))) - shortage(terms.lead_time)

    # An economic order that is followed by an open one only has to last until that comes.
    rate, after = terms.daily_demand, bisect_left(days, terms.lead_time + 1)
    within = range(after, bisect_left(days, terms.lead_time + wanted / rate)) if rate else ()
    if terms.order_cost and wanted and within:
        needs = terms._replace(order_cost=0.0, economic_order=0.0, smallest_order=1, case_pack=1)
        comes = days[max(within, key=units.__getitem__)]
        beyond = max(
            0.0, rate * (comes - terms.next_delivery) - sum(units[at] for at in within if days[at] < comes)
        )
        bridge = heuristic_order(needs, mean, variance, stock, days, units) + beyond
        rest = wanted - sum(units[at] for at in within)
        smaller = math.ceil(max(bridge, rest, terms.smallest_order) / terms.case_pack) * terms.case_pack
        # A part of a lot bears a whole order cost, so the sales that it saves must pay for the other part's.
        if (sales_saved() + beyond) * terms.margin < terms.order_cost * (1 - max(bridge, rest) / wanted):
            return 0
        wanted = min(wanted, smaller)
    # A whole lot that only bridges to an open order waits, if a period's holding exceeds the sales it saves.
    lot = max(terms.smallest_order, terms.economic_order)
    if late and lot > 1 and 0 < wanted < lot + terms.case_pack and product.next_order_day(day + 1):
        holding = wanted * terms.holding_cost * (terms.next_delivery - terms.lead_time)
        if sales_saved() * terms.margin < holding:
            return 0
    if wanted and product.season_end is not None:
        return order_within_season(replace(product, on_hand=stock, arrivals=tuple(coming)), wanted, day)
    return wanted


def order_terms(product: Product, day: int) -> tuple[OrderTerms, list[float], list[float]]:
    """Algorithm 2's terms for the order day `day`, and the running mean and variance of demand from it."""
    lead_time = product.delivery_day(day) - day
    days = range(day, product.next_delivery_day(day))
    review = len(days) - lead_time
    weekday = product.today.weekday()
    store, online = product.store_demand, product.online_demand
    store_counts, online_counts = economics.channels_to_order_for(product)
    online_margin = economics.online_sale(product) - product.cost
    picks, limit = product.picking_cost is not None, economics.store_limit(product)
    mean, variance = [0.0], [0.0]
    for each in days:
        first = each == day
        in_store, spread = economics.store_sales(
            store.mean_on(each, weekday) * store_counts,
            store.variability_on(day) if first else store.variability,
            limit,
        )
        by_web = online.mean_on(each, weekday) * online_counts
        web_spread = online.variability_on(day) if first else online.variability
        mean.append(mean[-1] + (in_store + by_web))
        variance.append(variance[-1] + (in_store * spread + by_web * web_spread))

    usual_in_store = economics.store_sales(store.mean * store_counts, store.variability, limit)[0]
    usual = usual_in_store + online.mean * online_counts
    margin = _margin(product) if store_counts else max(online_margin, 0.0)
    if store_counts and usual:
        margin = _margin_with_crossing(product, margin, usual_in_store, online.mean * online_counts)
    holding = economics.holding_cost(product)
    following = product.next_order_day(day + 1) if lead_time > 1 else None
    overlaps = following is not None and following < day + lead_time
    extra = economics.overlap_cost(product, day) if overlaps else 0.0
    left_over = leftover_cost(product, margin, review, len(days), variance[-1])
    z = _safety_factor(max(0.0, margin - extra), left_over + extra)
    # Online customers cannot buy the shelf minimum, so it comes on top of the safety stock that they warrant.
    reserve = 0.0
    shown = 0 if picks else product.shelf_range(product.shelf_minimum)[0]
    if shown and online_counts and online_margin * online.mean > shown * product.shelf_holding_cost:
        online_z = _safety_factor(online_margin * online.mean / usual, review * product.backroom_holding_cost)
        reserve = shown - max(0.0, z - online_z) * math.sqrt(variance[-1])
    limit = product.position_limit
    terms = OrderTerms(
        lead_time=lead_time,
        next_delivery=len(days),
        z=z,
        margin=float(margin),
        holding_cost=float(holding),
        order_cost=float(product.order_cost),
        daily_demand=float(max(usual, (mean[-1] - mean[lead_time]) / review)),
        economic_order=economics.economic_order(product, usual),
        case_pack=product.case_pack,
        smallest_order=product.smallest_order,
        position_limit=NO_LIMIT if limit is None else limit,
        reserve=max(0, int(reserve)),
        overlap=lead_time / review if overlaps else 0.0,
    )
    return terms, mean, variance


def _safety_factor(margin: float, holding: float) -> float:
    """The normal quantile of the critical fractile margin / (margin + holding)."""
    risk = holding / (margin + holding) if margin else 1.0
    return -_NORMAL.inv_cdf(min(max(risk, _LEAST_RISK), 1 - _LEAST_RISK))


def _margin(product: Product) -> float:
    """The paper's p − c, plus the mean lost sale cost. Like the paper, it leaves shipping out."""
    lost = (
        product.store_lost_sale_cost * product.store_demand.mean
        + product.online_lost_sale_cost * product.online_demand.mean
    )
    margin = product.margin + lost / product.daily_demand
    return margin if margin > 0 else economics.store_sale(product) - product.cost


def _margin_with_crossing(product: Product, margin: float, in_store: float, online: float) -> float:
    """The mean margin over these daily sales if staff pick or fetch some at a loss, and else `margin`."""
    store_margin = economics.store_sale(product) - product.cost
    online_margin = economics.online_sale(product) - product.cost
    fetching = 0.0
    if product.fetching_cost is not None and product.fetching_cost > store_margin:
        from_shelf = economics.store_sales(in_store, product.store_demand.variability, product.shelf_capacity)
        fetching = product.fetching_cost * (in_store - from_shelf[0])
    if not fetching and online * online_margin >= 0:
        return margin
    return max(0.0, (in_store * store_margin - fetching + online * online_margin) / (in_store + online))


def shelf(product: Product, stock: int, coverage: float | None = None) -> int:
    """How many of `stock` units go on the shelf today."""
    return ShelfRule(product, coverage).shelf(stock)


class ShelfRule:
    """Today's `shelf` for any stock. The demand's distributions are worked out once, when first needed."""

    def __init__(self, product: Product, coverage: float | None) -> None:
        self._product, self._coverage = product, coverage
        self._in_lots: tuple[int, Callable[[int], int]] | None = None  # a lot's units, and the lots wanted

    def shelf(self, stock: int) -> int:
        fewest, most = self._product.shelf_range(stock)
        if fewest == most or not economics.serves_online(self._product):
            return most
        if self._in_lots is None:
            product = with_level_as_noise(self._product, 1)
            spread = max(product.store_demand.variability_on(0), product.online_demand.variability_on(0))
            lot = math.ceil((product.mean_on(0) + 30 * spread) / _LONGEST_DISTRIBUTION)
            counted = in_lots(product, lot)
            self._in_lots = lot, partial(wanted_shelf, counted, *shelf_terms(counted, 0, self._coverage))
        lot, wanted = self._in_lots
        return min(max(lot * wanted(-(-stock // lot)), fewest), most)


def wanted_shelf(
    product: Product, terms: ShelfTerms, store: Sequence[float], online: Sequence[float], stock: int
) -> int:
    """Algorithm 3, before the shelf's own limits, from what `shelf_terms` gives."""
    picking, fetching = product.picking_cost, product.fetching_cost
    if picking is None and fetching is None:
        return heuristic_shelf(terms, store, online, stock)
    # Where staff cross the floor, a unit's gain need not fall as the shelf fills, so the gains are added up.
    # A shortage on one side costs the walk across, or the sale if nobody crosses or both sides are short.
    store_short = terms.store_sale if fetching is None else fetching
    online_short = terms.online_sale if picking is None else picking
    both_short = (terms.store_sale - store_short) - (terms.online_sale - online_short)
    dearer = terms.shelf_holding_cost - terms.backroom_holding_cost
    best = shelf = 0
    most = total = 0.0
    while shelf < stock:
        backroom = stock - 1 - shelf
        one, two = store[min(shelf, len(store) - 1)], online[min(backroom, len(online) - 1)]
        moved = 1 if one or two else max(1, backroom - len(online))  # no demand reaches these units
        total += one * store_short + two * (one * both_short - online_short) - moved * dearer
        shelf += moved
        if total > most + 1e-12 * terms.store_sale:
            best, most = shelf, total
    return best


def shelf_terms(
    product: Product, day: int, coverage: float | None
) -> tuple[ShelfTerms, list[float], list[float]]:
    """Algorithm 3's terms for `day`, and both channels' demand on it."""
    weekday = product.today.weekday()
    cut = economics.cut(product, coverage)
    terms = ShelfTerms(
        float(economics.store_sale(product)),
        float(economics.online_sale(product)),
        float(product.shelf_holding_cost),
        float(product.backroom_holding_cost),
    )
    store, online = product.store_demand, product.online_demand
    return (
        terms,
        demand_tail(store.mean_on(day, weekday), store.variability_on(day), *cut),
        demand_tail(online.mean_on(day, weekday), online.variability_on(day), *cut),
    )
