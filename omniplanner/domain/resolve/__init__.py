"""From a store's layered inputs to the products that solvers see.

`resolver` takes each product through the steps: `order_schedule`, `checks`, `building` and `assumptions`.
"""

from omniplanner.domain.resolve.assumptions import NO_OPEN_ORDERS
from omniplanner.domain.resolve.checks import FRACTION_WITHOUT_UNIT, lacking_inputs
from omniplanner.domain.resolve.pricing import ON_CLEARANCE
from omniplanner.domain.resolve.resolver import IS_KIT, Resolved, Resolver, contradictions, resolve

__all__ = [
    "FRACTION_WITHOUT_UNIT",
    "IS_KIT",
    "NO_OPEN_ORDERS",
    "ON_CLEARANCE",
    "Resolved",
    "Resolver",
    "contradictions",
    "lacking_inputs",
    "resolve",
]
