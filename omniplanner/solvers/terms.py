"""The figures of a product that the kernels of every family read, and how they become numpy records."""

from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Any, get_type_hints

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.solvers import economics
from omniplanner.solvers.formulas import NO_LIMIT


@dataclass(slots=True)
class ProductTerms:
    """What holds on every day. Each family extends it with what only its own kernels need.

    A field that is named like an attribute of `Product` takes its value, so adding one here is all that it
    takes for a kernel to read it. `product_terms` works out the others, and those that may be None.
    """

    price: float
    cost: float
    order_cost: float
    store_lost_sale_cost: float
    online_lost_sale_cost: float
    shelf_holding_cost: float
    backroom_holding_cost: float
    picking_cost: float
    fetching_cost: float
    store_sale: float  # the price plus the lost sale cost that a sale avoids
    online_sale: float
    holding_cost: float  # of a spare unit
    coverage: float  # these two are for `demand_tail`
    negligible: float
    case_pack: int
    smallest_order: int
    position_limit: int
    shelf_minimum: int
    shelf_capacity: int
    picks: int
    fetches: int
    serves_online: int


_FROM_PRODUCT = [field.name for field in fields(ProductTerms) if hasattr(Product, field.name)]
_read_product = attrgetter(*_FROM_PRODUCT)


def product_terms(product: Product, coverage: float | None) -> dict[str, Any]:
    """The values of `ProductTerms` by name."""
    terms = dict(zip(_FROM_PRODUCT, _read_product(product), strict=True))
    for name in ("position_limit", "shelf_capacity"):
        if terms[name] is None:
            terms[name] = NO_LIMIT
    terms["coverage"], terms["negligible"] = economics.cut(product, coverage)
    terms.update(
        picking_cost=product.picking_cost or 0.0,
        fetching_cost=product.fetching_cost or 0.0,
        store_sale=economics.store_sale(product),
        online_sale=economics.online_sale(product),
        holding_cost=economics.holding_cost(product),
        picks=product.picking_cost is not None,
        fetches=product.fetching_cost is not None,
        serves_online=economics.serves_online(product),
    )
    return terms


def record_of(kind: type) -> np.dtype[Any]:
    """The structured type with the fields of a dataclass or named tuple of ints and floats."""
    return np.dtype([(name, "i8" if each is int else "f8") for name, each in get_type_hints(kind).items()])
