"""Demand that may not last: an uncertain level, an end, and clearing."""

import random
from dataclasses import replace

import numpy as np
import pytest

from omniplanner.domain.product import Demand
from omniplanner.domain.progress import Progress
from omniplanner.domain.schedule import Schedule
from omniplanner.solvers import api
from omniplanner.solvers.durable.mdp.records import Request
from omniplanner.solvers.durable.solving import solve
from omniplanner.solvers.levels import at_level, levels
from omniplanner.solvers.results import Method
from tests.solvers.lasting_brute_force import mean_fresh_values, mean_values
from tests.solvers.perishable.examples import random_fresh, yoghurt
from tests.solvers.products import (
    decide,
    everyday,
    random_product,
    with_calendar,
    with_crossing,
    with_season_end,
)

COVERAGE = 0.9999


def tiny(seed, uncertainty, life):
    rng, product = random.Random(seed), random_product(seed, tiny=True)
    product = replace(
        product,
        schedule=Schedule(rng.choice([2, 3, 4]), (0,)),
        lead_time=rng.randint(1, 3),
        discontinued=False,
        shelf_holding_cost=product.shelf_holding_cost / 4,
        backroom_holding_cost=product.backroom_holding_cost / 4,
    )
    product = (product, product, with_crossing(product, seed), with_season_end(product, seed))[seed % 4]
    leftover = rng.choice([0, 0.3, 0.7])
    return replace(product, demand_uncertainty=uncertainty, selling_life=life, leftover_value=leftover)


def jacket(**changes):
    terms = {"price": 100.0, "cost": 40.0, "on_hand": 0, "store_demand": Demand(), "online_demand": Demand(0.3)}
    terms |= {"lead_time": 28, "schedule": Schedule(28, (0,)), "leftover_value": 0.3, "shipping_cost": 0.0}
    terms |= {"shelf_holding_cost": 0.03, "backroom_holding_cost": 0.03}
    return everyday(**terms | {"demand_uncertainty": 1.0, "selling_life": 120} | changes)


@pytest.mark.parametrize("seed", range(12))
def test_the_end_of_demand_matches_brute_force(seed):
    product = tiny(seed, None, (10, 40, 200)[seed % 3])
    orders, _ = mean_values(product, COVERAGE, most=18)
    best, found = max(orders.values()), api.order_values(product, Method.EXACT, 4, COVERAGE)
    decision = decide(product, coverage=COVERAGE)
    assert decision.method is Method.EXACT
    assert orders[decision.order] == pytest.approx(best, abs=1e-5 * product.price)
    for order in (each for each in orders if each <= 4):
        assert found.loss(order) == pytest.approx(best - orders[order], abs=1e-4 * product.price)


@pytest.mark.parametrize("seed", range(20, 28))
def test_an_uncertain_level_matches_brute_force_on_a_fine_grid(seed):
    product = tiny(seed, *[(0.25, None), (0.6, 30), (1.0, 60)][seed % 3])
    orders, pairs = mean_values(product, COVERAGE, most=26, count=10)
    best, decision = max(orders.values()), decide(product, coverage=COVERAGE)
    assert decision.method is Method.EXACT
    assert orders[decision.order] == pytest.approx(best, abs=2e-3 * product.price)
    best_split = max(value for (order, _), value in pairs.items() if order == decision.order)
    assert pairs[decision.order, decision.shelf] == pytest.approx(best_split, abs=2e-3 * product.price)
    found = api.order_values(product, Method.EXACT, 6, COVERAGE)
    for order in (each for each in orders if each <= 6):
        assert found.loss(order) == pytest.approx(best - orders[order], abs=0.03 * product.price)


@pytest.mark.parametrize(
    "changes",
    [
        {"selling_life": 20},
        {"demand_uncertainty": 0.2, "selling_life": 100},
        {"demand_uncertainty": 0.6, "selling_life": 60},
        {"demand_uncertainty": 0.8, "shelf_life": 1, "store_demand": Demand(3.0), "price": 6.0},
    ],
)
def test_fresh_goods_match_brute_force(changes):
    product = yoghurt(**{"online_demand": Demand(), "shelf_life": 2, "shelf_minimum": 50} | changes)
    orders = mean_fresh_values(product, 0.999, most=6, count=6)
    for method in Method:
        order = decide(product, method, 0.999).order
        share = 1e-2 if method is Method.HEURISTIC else 2e-3
        assert orders[order] == pytest.approx(max(orders.values()), abs=share * product.price)


@pytest.mark.parametrize("seed", range(30))
def test_shortcuts_do_not_change_a_levels_values(seed):
    product = replace(random_product(seed), selling_life=(None, 50, 900)[seed % 3], leftover_value=0.6)
    product = at_level(replace(product, lead_time=min(product.lead_time, 4)), (0.02, 0.5)[seed % 2])
    quick, plain = (
        solve(product, None, Request(least_order=12, least_position=70, shortcuts=each), Progress()).arrays[0]
        for each in (1, 0)
    )
    count = min(len(quick), len(plain))
    assert quick[:count] - quick[0] == pytest.approx(plain[:count] - plain[0], abs=1e-3 * product.price)


@pytest.mark.parametrize("seed", range(40))
def test_every_method_decides_what_is_allowed_and_values_it_as_the_best(seed):
    rng, product = random.Random(seed), random_fresh(seed) if seed % 4 == 0 else random_product(seed)
    product = (product, with_calendar(product, seed), with_season_end(product, seed))[seed % 3]
    product = replace(
        product,
        lead_time=min(product.lead_time, 3),
        demand_uncertainty=rng.choice([None, 0.1, 0.5, 2.0]),
        selling_life=rng.choice([1, 30, 36500]),
        leftover_value=rng.choice([0, 0.3, 1]),
    )
    for method in Method:
        decision = decide(product, method)
        fewest, most = product.shelf_range(product.stock_to_split(decision.order))
        assert product.allows_order(decision.order)
        assert fewest <= decision.shelf <= most
        if decision.method is not Method.HEURISTIC:
            assert api.order_values(product, method).loss(decision.order) <= 0.02 * product.price
            assert (
                api.shelf_values(product, method, decision.order).loss(decision.shelf) <= 0.02 * product.price
            )


@pytest.mark.parametrize("deviation", [0.05, 0.5, 1.0, 5.0])
def test_levels_keep_the_mean_and_nearly_the_variance(deviation):
    factors, chances = levels(jacket(demand_uncertainty=deviation), 32)
    assert chances.sum() == pytest.approx(1)
    assert chances @ factors == pytest.approx(1)
    assert np.sqrt(chances @ (factors - 1) ** 2) == pytest.approx(deviation, rel=0.02)


@pytest.mark.parametrize("method", Method)
def test_the_risk_of_leftovers_takes_units_off_the_order(method):
    order = decide(jacket(), method).order
    assert 0 < order < api.order_if_demand_lasted(jacket(), method) / 2
    assert decide(jacket(selling_life=20), method).order == 0
    assert decide(jacket(leftover_value=0.9), method).order > order


@pytest.mark.parametrize(
    "changes", [{}, {"case_pack": 6}, {"on_hand": 9}, {"season_end": 70}, {"order_cost": 30}]
)
def test_the_heuristic_earns_nearly_what_exact_does(changes):
    product = jacket(**changes)
    values = api.order_values(product, Method.EXACT)
    assert values.loss(decide(product, Method.HEURISTIC).order) <= 0.03 * values.loss(0)


def test_no_unit_loses_more_than_clearing_it_would():
    product = jacket(selling_life=None, online_demand=Demand(0.01))
    for method in Method:
        values = api.order_values(product, method, 60)
        assert values.loss(60) - values.loss(59) == pytest.approx(28, abs=0.1)


@pytest.mark.parametrize("product", [everyday(), yoghurt()])
def test_long_run_figures_are_for_the_expected_level_while_it_sells(product):
    doubted = replace(product, demand_uncertainty=0.4, selling_life=90)
    assert decide(doubted).weekly_profit == pytest.approx(decide(product).weekly_profit, abs=1e-4)
    assert api.policy(doubted, Method.HEURISTIC).figures == api.policy(product, Method.HEURISTIC).figures


@pytest.mark.parametrize("method", [Method.EXACT, Method.LOOKAHEAD])
def test_a_batch_gets_the_decisions_that_its_products_get_alone(method):
    products = [tiny(seed, (None, 0.1, 0.5, 1.0)[seed % 4], (None, 60, 400)[seed % 3]) for seed in range(12)]
    doubtful = replace(everyday(), demand_uncertainty=0.5)
    products[3:3] = [
        replace(doubtful, lead_time=40),
        replace(doubtful, on_hand=0, store_demand=Demand(4.0, 90), online_demand=Demand()),
        replace(doubtful, on_hand=0, case_pack=50_000_000),
        replace(random_fresh(1), demand_uncertainty=0.4),
    ]
    together = api.decide(products, method, None, Progress())
    assert together == [api.decide([each], method, None, Progress())[0] for each in products]
    assert {each.method for each in together} >= {method, Method.LOOKAHEAD, Method.HEURISTIC}
