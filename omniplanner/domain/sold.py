"""What each product has really sold: the figures that a buyer holds an order against."""

from bisect import bisect_left
from collections.abc import Mapping
from datetime import date
from itertools import repeat
from typing import NamedTuple

import numpy as np

from omniplanner.domain.sales import Sales, SalesCache

PERIODS = (30, 90, 365)  # days before the plan date
SPANS = (2, 4, 6, 9, 13, 18, 26, 39, 52)  # weeks
_WEEKS = 157  # in which a product's best spans are looked for
_AT_ONCE = 2000  # products


class Sold(NamedTuple):
    """One product's sales before the plan date, in both channels and net of returns."""

    recent: tuple[float, ...] = (0.0,) * len(PERIODS)  # in each of `PERIODS`
    last_sale: date | None = None
    best: tuple[float, ...] = (0.0,) * len(SPANS)  # the most in each of `SPANS`
    weeks_known: int = 0  # the length of the store's sales history
    first_sale: date | None = None

    def best_span(self, days: float) -> tuple[int, float]:
        """The shortest of `SPANS` that holds `days`, or else the longest, and the most units sold in one."""
        at = min(bisect_left(SPANS, days / 7), len(SPANS) - 1)
        return SPANS[at], self.best[at]


NOTHING_SOLD = Sold()
_known = SalesCache[Mapping[str, Sold]]()


def sold_before(sales: Sales, today: date) -> Mapping[str, Sold]:
    """Each SKU's `Sold` before `today`, cached for the same sales and date."""
    return _known.get(sales, today, lambda: _all_sold(sales, today))


def _all_sold(sales: Sales, today: date) -> dict[str, Sold]:
    history = today.toordinal() - int(sales.day.min(initial=today.toordinal()))
    weeks = min(_WEEKS, max(1, -(-history // 7)))
    found: list[Sold] = []
    for first in range(0, len(sales.skus), _AT_ONCE):
        found += _sum_up(sales, first, min(_AT_ONCE, len(sales.skus) - first), today, weeks)
    return dict(zip(sales.skus, found, strict=True))


def _sum_up(sales: Sales, first: int, count: int, today: date, weeks: int) -> list[Sold]:
    """The `Sold` of the `count` products from the index `first` on."""
    rows = slice(*np.searchsorted(sales.product, np.array([first, first + count], np.int32)))
    ago, units = today.toordinal() - sales.day[rows], sales.store[rows] + sales.online[rows]
    counted = np.flatnonzero((ago > 0) & (units != 0))
    product, ago, units = sales.product[rows][counted].astype(np.intp) - first, ago[counted], units[counted]
    recent = [np.bincount(product, units * (ago <= days), count) for days in PERIODS]
    last = np.full(count, np.iinfo(np.int32).max, np.int32)
    np.minimum.at(last, product[units > 0], ago[units > 0])
    age = np.zeros(count, np.int32)
    np.maximum.at(age, product[units > 0], ago[units > 0])

    # Column 0 stays empty, so that the running totals start at 0. The last one takes what is too old.
    cells = product * (weeks + 2) + np.minimum((ago + 6) // 7, weeks + 1)
    running = np.bincount(cells, units, count * (weeks + 2)).reshape(count, -1)[:, :-1].cumsum(axis=1)
    best = [(running[:, min(span, weeks) :] - running[:, : -min(span, weeks)]).max(axis=1) for span in SPANS]
    totals, bests = (map(tuple, np.array(each).T.clip(0).round(3).tolist()) for each in (recent, best))
    days = (date.fromordinal(day) if day > 0 else None for day in (today.toordinal() - last).tolist())
    firsts = (date.fromordinal(today.toordinal() - each) if each else None for each in age.tolist())
    return list(map(Sold, totals, days, bests, repeat(weeks), firsts))
