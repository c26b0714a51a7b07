"""How close the quicker methods come to the optimal profit."""

import pytest

from omniplanner.domain.product import Demand, Product
from omniplanner.domain.resolve import resolve
from omniplanner.domain.schedule import Schedule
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


@pytest.mark.parametrize(
    ("variability", "method", "best_known", "most"),
    [
        (1.0, Method.LOOKAHEAD, 4.872, 0.015),
        (1.0, Method.HEURISTIC, 4.872, 0.03),
        (6.0, Method.HEURISTIC, 10.753, 0.12),
    ],
)
def test_the_cost_with_six_orders_in_transit(variability, method, best_known, most):
    """Zipkin's instances with a penalty of 4. The best known costs are those of Temizöz and others (2025)."""
    product = Product(
        "zipkin", MONDAY, 6.0, 1.0, 5, Demand(5.0, variability), Demand(), 6, Schedule(1, (0,)), 1.0, 1.0
    )
    cost = 5 * 4 - api.policy(product, method).figures.weekly_profit / 7
    assert -0.01 < cost / best_known - 1 < most
