from datetime import date

import numpy as np
import pytest

from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store


@pytest.fixture
def today():
    """A Monday, so the last of whole weeks of sales is a Sunday."""
    return date(2027, 1, 4)


@pytest.fixture
def random():
    return np.random.default_rng(7)


@pytest.fixture
def shop(today):
    """A store whose sales, as products P0, P1… by days, end `gap` days before yesterday. Zeros get no row."""

    def make(units, online=None, in_stock=None, gap=0, zero_rows=False, **fields):
        units = np.atleast_2d(units).astype(float)
        online = 0 * units if online is None else np.atleast_2d(online).astype(float)
        flags = np.full(units.shape, -1) if in_stock is None else np.atleast_2d(in_stock)
        row, day = np.nonzero((units != 0) | (online != 0) | (flags >= 0) | zero_rows)
        skus, start = tuple(f"P{n}" for n in range(len(units))), today.toordinal() - gap - units.shape[1]
        sales = Sales.from_rows(skus, row, start + day, units[row, day], online[row, day], flags[row, day])
        return Store.of(sales=sales, **fields)

    return make
