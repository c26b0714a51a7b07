"""The discounts that a shop usually gives."""

from datetime import date

import numpy as np

from omniplanner.domain.arrays import Floats, Ints
from omniplanner.domain.markdowns import spells_before
from omniplanner.domain.sales import Sales

STATED_STEPS = (0.2, 0.3, 0.4, 0.5, 0.7)
_PARTS = 20  # discounts are rounded to 5%
_LEAST, _MOST = 2, 18  # of those parts: anything else is a rounding, a gift or an error
_FEWEST_PRODUCTS = 3  # that sold at a step
_LEAST_SHARE = 0.2  # of as many products as at the commonest step
_MOST_STEPS = 6


def usual_steps(sales: Sales | None, today: date) -> tuple[float, ...]:
    """The shares off the full price at which most products sold before `today`. Empty with fewer than two."""
    if sales is None or sales.price is None:
        return ()
    rows: Ints
    share: Floats
    if sales.full_price is not None:
        rows = np.flatnonzero((sales.day < today.toordinal()) & (sales.price > 0) & (sales.full_price > 0))
        share = sales.price[rows] / sales.full_price[rows]
    elif spells := spells_before(sales, today):
        rows, share = spells.rows, spells.share
    else:
        return ()
    parts = np.rint((1 - share) * _PARTS).astype(np.int64)
    pairs = np.unique(
        (sales.product[rows].astype(np.int64) * _PARTS + parts)[(parts >= _LEAST) & (parts <= _MOST)]
    )
    products = np.bincount(pairs % _PARTS, minlength=_PARTS)
    common = np.argsort(-products, kind="stable")[:_MOST_STEPS]
    common = common[products[common] >= max(_FEWEST_PRODUCTS, _LEAST_SHARE * products.max())]
    return tuple(sorted((common / _PARTS).tolist())) if len(common) > 1 else ()
