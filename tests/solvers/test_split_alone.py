"""Demand that may not last takes no more work than today's decisions need."""

from dataclasses import replace

import pytest

from omniplanner.domain.product import Demand
from omniplanner.domain.progress import Progress
from omniplanner.domain.schedule import Schedule
from omniplanner.solvers import api
from omniplanner.solvers.durable.family import EXACT
from omniplanner.solvers.durable.split_alone import settled_shelves
from omniplanner.solvers.levels import at_level, certain
from omniplanner.solvers.results import Method
from tests.solvers.products import decide, everyday, random_product, with_calendar


def test_a_settled_shelf_is_the_best_of_a_full_solve():
    products = []
    for seed in range(150):
        product = random_product(seed)
        product = replace(product, lead_time=min(product.lead_time, 4), leftover_value=0.3)
        product = with_calendar(product, seed) if seed % 4 == 0 else product
        product = at_level(replace(product, selling_life=30 * (seed % 17 + 1)), 1) if seed % 3 else product
        products.append(product.with_order_placed(0))
    pairs = zip(products, settled_shelves(products, None, Progress()), strict=True)
    settled = [(product, shelf) for product, shelf in pairs if shelf is not None]
    assert len(settled) > 40
    for product, shelf in settled:
        assert EXACT.shelf_values(product, 0, None, Progress()).loss(shelf) <= 1e-6 * product.price


def test_a_product_too_large_to_solve_is_exact_on_a_day_without_an_order():
    product = everyday(lead_time=40, schedule=Schedule(7, (3,)), on_hand=150, demand_uncertainty=0.1)
    decision, known = decide(product), decide(certain(product))
    assert known.method is Method.LOOKAHEAD
    assert (decision.method, decision.order, decision.weekly_profit) == (Method.EXACT, 0, None)
    assert api.shelf_values(product, Method.EXACT, 0).loss(decision.shelf) <= 1e-6 * product.price


def test_levels_that_are_much_work_go_to_lookahead_and_lose_next_to_nothing(monkeypatch):
    terms = {"store_demand": Demand(), "online_demand": Demand(2.0, 15), "price": 3.0, "cost": 1.5}
    terms |= {"shelf_holding_cost": 0.002, "backroom_holding_cost": 0.001, "shipping_cost": 0.0}
    product = everyday(**terms, lead_time=28, schedule=Schedule(28, (0,)), on_hand=80)
    product = replace(product, demand_uncertainty=0.6, selling_life=364)
    with monkeypatch.context() as patch:
        patch.setattr("omniplanner.solvers.durable.exact._LEVEL_WORK", 2e9)
        decision = decide(product)
    assert decision.method is Method.LOOKAHEAD
    assert decide(certain(product)).method is Method.EXACT
    assert decide(product).method is Method.EXACT
    values = api.order_values(product, Method.EXACT)
    assert values.loss(decision.order) == pytest.approx(0, abs=1e-3 * values.loss(0))
