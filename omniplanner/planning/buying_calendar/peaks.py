"""The peaks of the coming year, and the last day on which an order arrives in time for each."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from omniplanner.domain.grouping import grouped
from omniplanner.domain.layers import supplier_key
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.planning.arrays import Floats
from omniplanner.planning.expected import expected_sales, yearly_mean
from omniplanner.planning.seasons import PEAK
from omniplanner.solvers.simulation.shop import ordering_terms

_YEAR, _WEEKS = 52, 78  # weeks in which a peak may start, and in which its end is looked for
_AT_ONCE = 2500  # products
_LEAST_SHARE = 0.2  # of the supplier's ordinary week, and of its highest peak, that a peak must add


class Peak(NamedTuple):
    """Weeks in which the season or events make a supplier's products sell far more than usual."""

    supplier: str
    start: date
    end: date  # included
    skus: tuple[str, ...]  # the products that have the peak, those that gain most first
    sales: float  # theirs in these weeks, at the price without tax
    order_by: date | None  # to have all of them by `start`; None if that is too late
    last_order: date  # the last day that brings any of them with a week of the peak to go


def peaks_of(products: Sequence[Product], progress: Progress) -> list[Peak]:
    """Without those that no order can reach any more."""
    suppliers = grouped((supplier_key(product.labels.supplier), product) for product in products)
    found: list[Peak] = []
    for own in suppliers.values():
        progress.check()
        found += _peaks(own)
    return sorted(found, key=lambda peak: (peak.start, supplier_key(peak.supplier)))


def _peaks(products: list[Product]) -> Iterator[Peak]:
    uneven = [
        product
        for product in products
        if not product.discontinued
        and (product.labels.year or product.store_demand.factors or product.online_demand.factors)
    ]
    if not uneven:
        return
    sales = np.vstack([_weekly_sales(uneven[at : at + _AT_ONCE]) for at in range(0, len(uneven), _AT_ONCE)])
    ordinary = np.median(sales[:, :_YEAR], axis=1, keepdims=True)
    extra = np.where(sales >= PEAK * ordinary, sales - ordinary, 0)
    extra[(sales[:, 0] > 0) & (np.diff(sales[:, :_YEAR]) <= 1e-9).all(axis=1)] = 0  # it only fades
    added = extra.sum(axis=0)
    usual = 7 * sum(yearly_mean(product) * product.price for product in products)
    high = added > _LEAST_SHARE * max(usual, added.max())
    high[1:-1] |= high[:-2] & high[2:]  # one quiet week does not end a peak
    for first, end in np.flatnonzero(np.diff(high, prepend=False, append=False)).reshape(-1, 2).tolist():
        if first >= _YEAR:
            return
        gains = extra[:, first:end].sum(axis=1)
        rows = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains)]
        peaking = [uneven[row] for row in rows.tolist()]
        terms = {ordering_terms(product): product for product in peaking}.values()
        start, last = 7 * first, 7 * end - 1
        if end - first < 3:  # likely an event, which need not begin with a week
            start, last = _busy_days(peaking[0], start, last)
        if (last_order := _last_order(list(terms), max(start, last - 6), max)) is None:
            continue
        yield Peak(
            peaking[0].labels.supplier,
            peaking[0].date_of(start),
            peaking[0].date_of(last),
            tuple(product.sku for product in peaking),
            round(float(sales[rows, first:end].sum()), 2),
            _last_order(list(terms), start, min),
            last_order,
        )


def _weekly_sales(products: list[Product]) -> Floats:
    units = np.add(*expected_sales(products, 7 * _WEEKS)).reshape(len(products), _WEEKS, 7).sum(axis=2)
    return np.asarray(units * np.array([product.price for product in products])[:, None])


def _busy_days(product: Product, first: int, last: int) -> tuple[int, int]:
    """The first and the last day of this span that events lift, or else the span itself."""
    channels = product.store_demand.events, product.online_demand.events
    lifted = [day for each in channels for day in range(first, min(last + 1, len(each))) if each[day] > 1]
    return (min(lifted), max(lifted)) if lifted else (first, last)


def _last_order(products: list[Product], needed: int, pick: Callable[[list[int]], int]) -> date | None:
    """The last day to order so that a product is there on the day `needed`. `pick` chooses among them."""
    days = [
        next(
            (day for day in range(needed, -1, -1) if each.orders_on(day) and each.delivery_day(day) <= needed),
            -1,
        )
        for each in products
    ]
    return products[0].date_of(pick(days)) if pick(days) >= 0 else None
