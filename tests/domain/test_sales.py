"""Rows of sales are sorted and added up, however they come."""

from collections import Counter

import numpy as np
import pytest

from omniplanner.domain.sales import Sales


@pytest.mark.parametrize("products", [30, 70_000])
@pytest.mark.parametrize("by_date", [False, True])
@pytest.mark.parametrize("rows", [0, 20, 2000])
def test_rows_add_up_by_product_and_day(products, by_date, rows):
    random = np.random.default_rng(1)
    product, day = random.integers(0, products, rows), random.integers(740_000, 740_030, rows)
    day = np.sort(day) if by_date else day
    units, expected = random.integers(-2, 9, rows).astype(float), Counter()
    for *key, sold in zip(product, day, units, strict=True):
        expected[tuple(key)] += sold
    sales = Sales.from_rows((), product, day, units, 0 * units)
    assert list(zip(sales.product, sales.day, sales.store, sales.online, strict=True)) == [
        (*key, sold, 0) for key, sold in sorted(expected.items())
    ]
