"""The discounts that a shop usually gives."""

from collections.abc import Iterable
from datetime import date

import numpy as np

from omniplanner.domain.accepted_markdowns import accepted_markdowns
from omniplanner.domain.arrays import Floats, Ints
from omniplanner.domain.catalogue import Event
from omniplanner.domain.markdowns import spells_before
from omniplanner.domain.sales import Sales

STATED_STEPS = (0.2, 0.3, 0.4, 0.5, 0.7)
_PARTS = 20  # discounts are rounded to 5%
_LEAST, _MOST = 2, 18  # of those parts: anything else is a rounding, a gift or an error
_FEWEST_PRODUCTS = 3  # that sold at a step
_LEAST_SHARE = 0.2  # of as many products as at the commonest step
_MOST_STEPS = 6
_SEASON_DAYS = 182


def usual_steps(sales: Sales | None, today: date, events: Iterable[Event] = ()) -> tuple[float, ...]:
    """The shares off the full price at which most products sold before `today`. Empty with fewer than two.

    The list's own markdowns do not count, or its first few steps would become the only ones. They are the
    accepted `events`, or else stated steps that are all recent and still hold.
    """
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
    accepted = {
        each.sku: each.start.toordinal()
        for each in sorted(accepted_markdowns(events, date.min), key=lambda each: each.start, reverse=True)
    }
    product, day = sales.product[rows].astype(np.int64), sales.day[rows]
    is_own = day < np.array([accepted.get(sku, today.toordinal()) for sku in sales.skus])[product]
    is_cut = (parts >= _LEAST) & (parts <= _MOST) & is_own
    pairs = np.unique((product * _PARTS + parts)[is_cut])
    products = np.bincount(pairs % _PARTS, minlength=_PARTS)
    common = np.argsort(-products, kind="stable")[:_MOST_STEPS]
    common = common[products[common] >= max(_FEWEST_PRODUCTS, _LEAST_SHARE * products.max())]
    steps = tuple(sorted((common / _PARTS).tolist()))
    went_back = (is_cut[:-1] & (parts[1:] < _LEAST) & (np.diff(product) == 0)).any()
    is_new = not went_back and (day[is_cut] >= today.toordinal() - _SEASON_DAYS).all()
    return () if len(steps) < 2 or (is_new and set(steps) <= set(STATED_STEPS)) else steps
