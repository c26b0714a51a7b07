"""Warnings, in plain words, about odd products and odd plans."""

from collections.abc import Iterable

from omniplanner.domain.grouping import grouped
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity, counted
from omniplanner.domain.product import Product
from omniplanner.domain.resolve import ON_CLEARANCE
from omniplanner.domain.supplier_calendar import shut_on_delivery
from omniplanner.domain.units import quantity_text
from omniplanner.planning.expected import expected_sales, yearly_mean
from omniplanner.planning.owing import about_owed
from omniplanner.planning.seasons import EVENT_REPEATS_PEAK, repeated_peak
from omniplanner.solvers import economics

_HALF_A_YEAR = 182.5
_TWO_YEARS = 730
_MOST_PLAUSIBLE_STOCK = 1_000_000
_ACCOUNTS = {  # the codes of a line's warnings that are no cautions
    *("planned_by_lookahead", "planned_by_heuristic", "line_overridden", "line_topped_up"),
    *("line_cut_for_minimum", "line_cut_for_budget", "line_raised_for_fee", "line_cut_for_fee"),
    *("line_changed_for_style", "on_clearance", "stock_elsewhere"),
}

_PRICE_NOT_ABOVE_COST = ProblemKind(
    "price_not_above_cost",
    "Products whose price is not above their cost",
    "The price ({price:,.2f} without tax) is not above the cost ({cost:,.2f}), so sales earn nothing. Check "
    "both.",
)
_ONLINE_SALES_LOSE_MONEY = ProblemKind(
    "online_sales_lose_money",
    "Products that lose money online",
    "Each online sale loses {loss:,.2f} after shipping. Raise the online price, or take the product off the "
    "web shop.",
)
_NO_HOLDING_COST = ProblemKind(
    "no_holding_cost",
    "Products that cost nothing to keep",
    "The holding cost is zero, so nothing weighs against more stock and orders may be large{extent}. Enter "
    "a holding cost, or leave it blank.",
)
_SHELF_TOO_SMALL = ProblemKind(
    "shelf_too_small",
    "Shelves that hold less than a day sells",
    "The shelf holds {units}, less than a day's demand of up to {busiest:,.1f}. The plan counts on "
    "one fill a day, so give the product more room.",
)
_SHELF_MINIMUM_ABOVE_CAPACITY = ProblemKind(
    "shelf_minimum_above_capacity",
    "Shelf minimums that do not fit on the shelf",
    "The shelf minimum is above the shelf capacity, so {capacity} counts as the minimum.",
)
_IMPLAUSIBLE_STOCK = ProblemKind(
    "implausible_stock",
    "Stock that would last for years",
    "The stock is {units}{lasts}. Check the count.",
)
_NO_DEMAND = ProblemKind(
    "no_demand", "Products without any demand", "The product has no demand at all, so nothing is ordered."
)
_SMALLEST_ORDER_EXCEEDS_COVER = ProblemKind(
    "smallest_order_exceeds_cover",
    "Packs too large for the Maximum cover",
    "The smallest order, {units}, is more than the maximum cover allows, so nothing can be ordered. "
    "Raise Maximum cover, or buy smaller packs.",
)
_ORDER_LASTS_LONG = ProblemKind(
    "order_lasts_long",
    "Orders for over half a year",
    "The order of {units} would take {duration} to sell, which is over half a year.",
)

_MAX_RATIO = 2.0  # of the order to the best past sales
_SLACK = 5  # units, since a slow seller's best says little

ORDER_BEYOND_SALES = ProblemKind(
    "order_beyond_sales",
    "Orders far beyond past sales",
    "The order of {order} is far more than the product has ever sold in {weeks:# week}: its best is {best}. "
    "Check the order before you send it.",
)


def cautions(product: Product, order: int, interval: int = 0) -> tuple[Finding, ...]:
    """All that a manager should know before acting on `order`, the warnings about the inputs included."""
    return (
        *beyond_sales(product, order, interval),
        *repeated_peak(product),
        *product.labels.warnings,
        *about_owed(product, order),
        *shut_on_delivery(product, order),
        *_about_money(product),
        *_about_shelf(product),
        *_about_stock(product, order),
    )


def to_check(warnings: Iterable[Finding]) -> tuple[Finding, ...]:
    """The `cautions` among a line's warnings. The others only say how the line came about."""
    return tuple(each for each in warnings if each.kind.code not in _ACCOUNTS)


def doubts_by_sku(problems: Iterable[Problem]) -> dict[str, list[Finding]]:
    """The store's warnings about single products, such as a long stock-out. An order rests on them too."""
    return grouped(
        (each.sku, each.finding) for each in problems if each.sku and each.severity is Severity.WARNING
    )


def in_a_chain(own: Iterable[Finding], pooled: Iterable[Finding]) -> tuple[Finding, ...]:
    """A hub's warnings: those about its own inputs, and those about its order for all that it supplies."""
    by_site = (_PRICE_NOT_ABOVE_COST, _NO_HOLDING_COST, _NO_DEMAND, EVENT_REPEATS_PEAK)
    ordering = tuple(each for each in pooled if each.kind not in by_site)
    replaced = {"owed_not_ordered", _IMPLAUSIBLE_STOCK.code, *(each.kind.code for each in ordering)}
    return (*(each for each in own if each.kind.code not in replaced), *ordering)


def clearance_of(product: Product) -> Finding | None:
    """Why the product is on clearance, if it is. Solvers take it as discontinued."""
    return next((each for each in product.labels.warnings if each.kind == ON_CLEARANCE), None)


def _about_money(product: Product) -> list[Finding]:
    found, per_unit = [], product.measure.per_unit
    if product.discontinued:
        pass  # its cost is already paid
    elif product.margin <= 0:
        found.append(_PRICE_NOT_ABOVE_COST(price=per_unit(product.net_price), cost=per_unit(product.cost)))
    elif product.online_demand.mean > 0 and product.net_online_price < product.cost:
        found.append(_ONLINE_SALES_LOSE_MONEY(loss=per_unit(product.cost - product.net_online_price)))
    if economics.holding_cost(product) == 0 and not product.discontinued:
        is_capped = product.order_cost and not product.maximum_cover
        found.append(_NO_HOLDING_COST(extent=", up to about a year of demand" if is_capped else ""))
    return found


def _about_shelf(product: Product) -> list[Finding]:
    capacity = product.shelf_capacity
    if capacity is None:
        return []
    found = []
    busiest = product.store_demand.mean * max(product.store_demand.pattern)
    busiest *= max(product.store_demand.course[:7], default=1)
    if capacity < busiest and product.fetching_cost is None:
        found.append(
            _SHELF_TOO_SMALL(units=product.measure.words(capacity), busiest=product.measure.quantity(busiest))
        )
    if capacity < product.shelf_minimum:
        found.append(_SHELF_MINIMUM_ABOVE_CAPACITY(capacity=product.measure.text(capacity)))
    return found


def _about_stock(product: Product, order: int) -> list[Finding]:
    demand = yearly_mean(product)
    found = []
    if product.stock >= _MOST_PLAUSIBLE_STOCK or (
        product.stock >= 100 and 0 < demand * _TWO_YEARS < product.stock
    ):
        lasts = f", which would last {_duration(product.stock / demand)}" if demand else ""
        found.append(_IMPLAUSIBLE_STOCK(units=product.measure.words(product.stock), lasts=lasts))
    if product.discontinued:
        return found
    limit = product.position_limit
    if demand == 0:
        found += [] if product.labels.unsold else [_NO_DEMAND()]
    elif limit is not None and limit < product.smallest_order:
        found.append(_SMALLEST_ORDER_EXCEEDS_COVER(units=product.measure.words(product.smallest_order)))
    elif order and (days := _days_to_sell(product, order, demand)) > _HALF_A_YEAR:
        found.append(_ORDER_LASTS_LONG(units=product.measure.words(order), duration=_duration(days)))
    return found


def _days_to_sell(product: Product, order: int, daily_demand: float) -> float:
    """The days from its delivery until the order has sold, following the season."""
    if product.labels.year is None:
        return order / daily_demand
    arrives = product.delivery_day()
    if order <= product.usual_units(arrives + 28) - product.usual_units(arrives):
        return 28
    in_store, online = expected_sales([product], arrives + 365)
    sold = (in_store + online)[0, arrives:].cumsum()
    return float(sold.searchsorted(order)) if sold[-1] >= order else max(365, order / daily_demand)


def _duration(days: float) -> str:
    if days >= _TWO_YEARS:
        return f"about {days / 365:,.0f} years"
    return f"about {days / 30.4:.0f} months" if days >= 61 else f"about {counted(round(days), 'day')}"


def beyond_sales(product: Product, order: int, interval: int = 0) -> list[Finding]:
    """Compare the order with the best past sales over an equal period. `interval` is its supplier's."""
    sold = product.labels.sold
    if sold is None or sold.last_sale is None or order <= _SLACK:
        return []  # a product that never sold is ordered only on the manager's word
    days: float = max(product.next_delivery_day(), product.delivery_day() + interval)
    step = product.measure.step
    if product.order_cost and (rate := sold.best[-1] / step / (7 * min(sold.weeks_known, 52))):
        days += economics.economic_order(product, rate) / rate
    weeks, best = sold.best_span(days)
    # A history that is shorter than the span could not have held as much.
    likely = best / step * max(1.0, weeks / sold.weeks_known)
    at_break = any(0 <= order - least < product.case_pack for least, _ in product.price_breaks)
    by_terms = order <= product.smallest_order or at_break
    if order <= _MAX_RATIO * likely + _SLACK or (by_terms and order * step <= sold.recent[1]):
        return []
    weeks, unit = min(weeks, sold.weeks_known), product.measure.unit
    most = quantity_text(round(best, 1 if unit else 0), unit)
    finding = ORDER_BEYOND_SALES(order=product.measure.words(order), weeks=weeks, best=most)
    if sold.first_sale and (age := (product.today - sold.first_sale).days) < 7 * (weeks - 1):
        return [finding.adding(f"It is new: its first sale was {counted(age, 'day')} ago.")]
    return [finding]
