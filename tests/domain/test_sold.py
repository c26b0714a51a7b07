from datetime import date, timedelta

import numpy as np
import pytest

from omniplanner.domain import sold
from omniplanner.domain.sales import Sales
from omniplanner.domain.sold import PERIODS, SPANS, sold_before

TODAY = date(2027, 1, 4)


@pytest.mark.parametrize("days", [3, 100, 1300])
def test_the_figures_match_plain_sums(days, monkeypatch):
    monkeypatch.setattr(sold, "_AT_ONCE", 4)
    rng = np.random.default_rng(days)
    units = rng.poisson(3, (2, 9, days + 2)) * (rng.random((9, days + 2)) < 0.3)  # from tomorrow backwards
    units[:, 0], units[0, 1, -1], units[0, 2, 2], units[1, 2, 2] = 0, 1, -1, 0
    product, column = np.indices(units.shape[1:]).reshape(2, -1)
    skus, day = tuple("abcdefghi"), TODAY.toordinal() + 1 - column
    found = sold_before(Sales.from_rows(skus, product, day, units[0].ravel(), units[1].ravel()), TODAY)
    for sku, row in zip(skus, units.sum(axis=0)[:, 2:], strict=True):
        assert found[sku].recent == tuple(max(0, row[:period].sum()) for period in PERIODS)
        ago = np.flatnonzero(row > 0)
        assert found[sku].last_sale == (TODAY - timedelta(int(ago[0]) + 1) if len(ago) else None)
        weeks = found[sku].weeks_known
        for span, best in zip(SPANS, found[sku].best, strict=True):
            starts = range(max(1, weeks - span + 1))
            assert best == max(0, *(row[7 * week : 7 * (week + span)].sum() for week in starts))
