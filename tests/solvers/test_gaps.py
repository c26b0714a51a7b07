"""How close the quicker methods come to the optimal profit."""

import pytest

from omniplanner.domain.resolve import resolve
from omniplanner.solvers import api
from omniplanner.solvers.results import Method
from omniplanner.spreadsheets.reading import Sources, read_store
from tests.solvers.products import MONDAY, decide


@pytest.mark.parametrize(
    ("file", "every", "method", "most"),
    [
        ("reference/store-products.csv", 1, Method.LOOKAHEAD, 0.002),
        ("catalogue.csv", 20, Method.HEURISTIC, 0.005),
    ],
)
def test_the_gap_in_summed_profit(shared, file, every, method, most):
    store = read_store(Sources((shared / file,))).store
    products = list(resolve(store, MONDAY).products.values())[::every]
    best = sum(decide(product).weekly_profit for product in products)
    found = sum(api.policy(product, method).figures.weekly_profit for product in products)
    assert 0 < 1 - found / best < most
