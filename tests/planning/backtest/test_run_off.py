from datetime import date

import numpy as np
import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.resolve import resolve
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting import SalesHistory
from omniplanner.planning.backtest import backtest
from omniplanner.planning.backtest.run_off import never_sold

TODAY = date(2027, 1, 4)


def shop(*lives, **values):
    """Each product sells a unit a day, from and until so many days ago."""
    rows = [
        (at, TODAY.toordinal() - ago) for at, (start, end) in enumerate(lives) for ago in range(start, end, -1)
    ]
    product, day = np.array(rows).T
    skus = tuple(map(str, range(len(lives))))
    inputs = Inputs({"price": 10.0, "cost": 4.0, "on_hand": 0, "store_demand": 1.0} | values)
    sales = Sales.from_rows(skus, product, day, np.ones(len(day)), np.zeros(len(day)))
    return Store.of(dict.fromkeys(skus, inputs), sales=sales)


def left(store, units):
    products = list(resolve(store, TODAY).products.values())
    history = SalesHistory.of(store, store.site.sales, TODAY)
    return never_sold(history, products, 0, np.full((1, len(products)), units))[0]


def test_stock_sells_off_for_half_a_year():
    assert list(left(shop((200, 0), (200, 100)), 200.0)) == [18, 200]


def test_a_recent_seller_fares_as_such_products_did_before():
    assert left(shop((60, 0), *[(500, 0)] * 12), 50.0)[0] == 0
    assert left(shop((60, 0), *[(500, 364)] * 12), 50.0)[0] == 50


def test_profit_counts_what_never_sells_at_its_leftover_value():
    whole, cleared = (
        backtest(shop((300, 120), (300, 0), leftover_value=share), TODAY).replay.outcomes[1]
        for share in (1.0, 0.25)
    )
    assert whole.setting == cleared.setting and 0 < cleared.never_sold <= cleared.closing_stock < cleared.spent
    assert whole.profit - cleared.profit == pytest.approx(0.75 * cleared.never_sold)
