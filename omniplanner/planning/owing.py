"""What is owed to customers beyond the stock and open orders: solvers never see it, and the plan adds it."""

from dataclasses import replace

import numpy as np

from omniplanner.domain.problems import Finding, ProblemKind
from omniplanner.domain.product import Product
from omniplanner.solvers.results import Values

_OWED_IN_ORDER = ProblemKind(
    "owed_in_order",
    "Orders that include what customers are owed",
    "The order includes {owed} owed to customers.",
)
_OWED_NOT_ORDERED = ProblemKind(
    "owed_not_ordered",
    "Owed to customers and not yet ordered",
    "Customers are owed {owed} beyond what is in stock and on order. {outcome}",
)


def settled(product: Product) -> Product:
    return replace(product, owed=0) if product.owed else product


def order_with_owed(product: Product, order: int) -> int:
    """A solver's order with what is owed, in whole packs. It may pass the Maximum cover, as that is sold."""
    return with_owed(product, order, product.owed) if product.owed and product.orders_today else order


def with_owed(product: Product, order: int, owed: int) -> int:
    return max(product.smallest_order, -(-(order + owed) // product.case_pack) * product.case_pack)


def values_with_owed(product: Product, values: Values) -> Values:
    """An order serves those who wait first, and each that it leaves out costs the sale's margin."""
    if not product.owed:
        return values
    choices = np.union1d(values.choices, [order_with_owed(product, each) for each in values.choices.tolist()])
    losses = np.interp(
        choices - product.owed, values.choices, values.losses - product.order_cost * (values.choices > 0)
    )
    losses += product.order_cost * (choices > 0)
    losses += np.maximum(product.owed - choices, 0) * max(product.margin, 0)
    return replace(values, choices=choices, losses=losses - losses.min())


def about_owed(product: Product, order: int) -> list[Finding]:
    if order >= product.owed:
        return [_OWED_IN_ORDER(owed=product.measure.words(product.owed))] if product.owed else []
    outcome = (
        "Order it yourself, or refund them."
        if product.next_order_day(1) is None
        else "It is added to the next order."
    )
    return [_OWED_NOT_ORDERED(owed=product.measure.words(product.owed - order), outcome=outcome)]
