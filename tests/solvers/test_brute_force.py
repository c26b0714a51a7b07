from dataclasses import replace

import pytest

from omniplanner.solvers import api
from omniplanner.solvers.results import Method
from tests.solvers.brute_force import BruteForce
from tests.solvers.products import decide, random_product, with_calendar, with_crossing, with_season_end

COVERAGE = 0.9999


@pytest.mark.parametrize("seed", range(40))
def test_tiny_products_match_brute_force(seed):
    check(random_product(seed, tiny=True))


@pytest.mark.parametrize("seed", range(100, 124))
def test_picking_and_fetching_match_brute_force(seed):
    check(with_crossing(random_product(seed, tiny=True), seed))


@pytest.mark.parametrize("seed", range(200, 224))
def test_delivery_days_and_closures_match_brute_force(seed):
    check(with_calendar(random_product(seed, tiny=True), seed))


@pytest.mark.parametrize("seed", range(300, 330))
def test_the_end_of_a_season_matches_brute_force(seed):
    product = with_season_end(random_product(seed, tiny=True), seed)
    check((product, with_calendar(product, seed), with_crossing(product, seed))[seed % 3])


@pytest.mark.parametrize("seed", range(400, 408))
def test_todays_own_variability_matches_brute_force(seed):
    product = random_product(seed, tiny=True)
    store = replace(product.store_demand, variability=1.4, variability_today=1.0)
    check(
        replace(product, store_demand=store, online_demand=replace(product.online_demand, variability_today=2))
    )


def check(product):
    weekly_profit, today = BruteForce(product, COVERAGE, most=18).solve()
    tolerance = 1e-5 * product.price
    best = max(today.values())

    decision = decide(product, coverage=COVERAGE)
    assert decision.method is Method.EXACT
    assert today[decision.order, decision.shelf] == pytest.approx(best, abs=tolerance)
    if weekly_profit is None:
        assert decision.weekly_profit is None
    else:
        assert decision.weekly_profit == pytest.approx(weekly_profit, abs=tolerance)
        figures = api.policy(product, Method.EXACT, COVERAGE).figures
        assert figures.weekly_profit == pytest.approx(weekly_profit, abs=tolerance)

    # Choices far from the best have their right value too.
    orders = api.order_values(product, Method.EXACT, 8, COVERAGE)
    allowed = sorted({order for order, _ in today if order <= 8})
    assert [order for order in orders.choices if order <= 8] == allowed
    for order in allowed:
        by_shelf = {shelf: value for (each, shelf), value in today.items() if each == order}
        assert orders.loss(order) == pytest.approx(best - max(by_shelf.values()), abs=10 * tolerance)
    shelves = api.shelf_values(product, Method.EXACT, allowed[-1], COVERAGE)
    assert list(shelves.choices) == list(by_shelf)
    expected = [max(by_shelf.values()) - value for value in by_shelf.values()]
    assert list(shelves.losses) == pytest.approx(expected, abs=10 * tolerance)
