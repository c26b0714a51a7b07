"""Warnings, in plain words, about odd products and odd plans."""

from omniplanner.domain.problems import counted
from omniplanner.domain.product import Product
from omniplanner.solvers import economics

_HALF_A_YEAR = 182.5
_TWO_YEARS = 730
_IMPLAUSIBLE_STOCK = 1_000_000


def cautions(product: Product, order: int) -> tuple[str, ...]:
    """All that a manager should know before acting on `order`, the warnings about the inputs included."""
    return (
        *product.labels.warnings,
        *_about_money(product),
        *_about_shelf(product),
        *_about_stock(product, order),
    )


def _about_money(product: Product) -> list[str]:
    found = []
    if product.discontinued:
        pass  # its cost is already paid
    elif product.price <= product.cost:
        found.append(
            f"The price ({product.price:,.2f} without tax) is not above the cost ({product.cost:,.2f}), "
            "so sales earn nothing. Check both."
        )
    elif product.online_demand.mean > 0 and product.price - product.shipping_cost < product.cost:
        loss = product.cost + product.shipping_cost - product.price
        found.append(
            f"Each online sale loses {loss:,.2f} after shipping. "
            "Raise the online price, or take the product off the web shop."
        )
    if economics.holding_cost(product) == 0 and not product.discontinued:
        found.append(
            "The holding cost is zero, so nothing weighs against more stock and orders may be large"
            f"{', up to about a year of demand' if product.order_cost and not product.maximum_cover else ''}. "
            "Enter a holding cost, or leave it blank."
        )
    return found


def _about_shelf(product: Product) -> list[str]:
    capacity = product.shelf_capacity
    if capacity is None:
        return []
    found = []
    busiest = product.store_demand.mean * max(product.store_demand.pattern)
    if capacity < busiest:
        found.append(
            f"The shelf holds {counted(capacity, 'unit')}, less than a day's demand of up to {busiest:,.1f}. "
            "The plan counts on one fill a day, so give the product more room."
        )
    if capacity < product.shelf_minimum:
        found.append(f"The shelf minimum is above the shelf capacity, so {capacity:,} counts as the minimum.")
    return found


def _about_stock(product: Product, order: int) -> list[str]:
    demand = product.daily_demand
    found = []
    if product.stock >= _IMPLAUSIBLE_STOCK or (
        product.stock >= 100 and 0 < demand * _TWO_YEARS < product.stock
    ):
        lasts = f", which would last {_duration(product.stock / demand)}" if demand else ""
        found.append(f"The stock is {counted(product.stock, 'unit')}{lasts}. Check the count.")
    if product.discontinued:
        return found
    limit = product.position_limit
    if demand == 0:
        found.append("The product has no demand at all, so nothing is ordered.")
    elif limit is not None and limit < product.smallest_order:
        found.append(
            f"The smallest order, {counted(product.smallest_order, 'unit')}, is more than the maximum cover "
            "allows, so nothing can be ordered. Raise Maximum cover, or buy smaller packs."
        )
    elif order > demand * _HALF_A_YEAR:
        found.append(
            f"The order of {counted(order, 'unit')} would take {_duration(order / demand)} to sell, "
            "which is over half a year."
        )
    return found


def _duration(days: float) -> str:
    if days >= _TWO_YEARS:
        return f"about {days / 365:,.0f} years"
    return f"about {days / 30.4:.0f} months" if days >= 61 else f"about {counted(round(days), 'day')}"
