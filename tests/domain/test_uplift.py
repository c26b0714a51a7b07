from datetime import date, timedelta

import numpy as np
import pytest

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting import price_responses

TODAY, DAYS = date(2027, 1, 4), 168


def learnt(uplift, rate, count, accepted, fall=0.0, stock=1e6, cuts=(0.3, 0.5)):
    """Half the products are marked down in the last eight weeks, with `stock` times their usual sales left."""
    random, day = np.random.default_rng(3), np.arange(DAYS)
    start = np.where(random.random(count) < 0.5, DAYS - random.integers(28, 56, count), DAYS)
    cut = random.choice(cuts, count)
    share = np.where(day >= start[:, None], 1 - cut[:, None], 1)
    level = rate * random.gamma(3, 1 / 3, count)[:, None] * (1 - fall) ** ((day - DAYS / 2) / 28)
    demand = random.poisson(level * uplift(share))
    bought = (demand * (share == 1)).sum(axis=1) + np.ceil(stock * rate * 56 * random.uniform(0.5, 1.5, count))
    units = np.diff(np.minimum(demand.cumsum(axis=1), bought[:, None]), prepend=0)
    (row, at), skus = np.nonzero(units), tuple(map(str, range(count)))
    columns = row, TODAY.toordinal() - DAYS + at, units[row, at], 0.0 * row
    sales = Sales.from_rows(skus, *columns, price=50 * share[row, at], full_price=np.full(len(row), 50.0))
    events = tuple(
        Event(TODAY - timedelta(DAYS - first), TODAY, sku, discount=discount, kind="Markdown")
        for sku, first, discount in zip(skus, start.tolist(), cut.tolist(), strict=True)
        if accepted and first < DAYS
    )
    left = (bought - units.sum(axis=1)).tolist()
    products = {sku: Inputs({"on_hand": each}) for sku, each in zip(skus, left, strict=True)}
    return list(price_responses(Store.of(products, sales=sales, events=events), TODAY).values())


@pytest.mark.parametrize("accepted", [True, False], ids=["accepted markdowns", "prices alone"])
@pytest.mark.parametrize("elasticity", [1.0, 2.5])
@pytest.mark.parametrize(
    "shop",
    [
        {"rate": 0.15, "count": 600},
        {"rate": 0.15, "count": 600, "stock": 1.5},
        {"rate": 1, "count": 200, "stock": 1.5, "fall": 0.2},
    ],
    ids=["slow sellers", "that sell out", "a falling season"],
)
def test_the_elasticity_has_little_bias(shop, elasticity, accepted):
    found = learnt(lambda share: share**-elasticity, accepted=accepted, **shop)
    assert np.mean([each.elasticity for each in found]) == pytest.approx(elasticity, abs=0.2)


def test_customers_who_only_notice_a_deep_cut():
    found = learnt(lambda share: np.where(share < 0.5, 8, 1), 1, 200, True, cuts=(0.2, 0.7))
    shallow, deep = (np.median([each.factor(discount) for each in found]) for discount in (0.2, 0.7))
    assert (shallow, deep) == pytest.approx((1, 8), rel=0.15)
