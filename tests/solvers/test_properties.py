import itertools
from dataclasses import replace

import numpy as np
import pytest

from omniplanner.domain.product import Demand
from omniplanner.domain.progress import Progress
from omniplanner.domain.schedule import Schedule
from omniplanner.planning.engine import plan_products
from omniplanner.planning.plan import Options
from omniplanner.solvers import api
from omniplanner.solvers.durable import exact
from omniplanner.solvers.durable.mdp.records import Request
from omniplanner.solvers.durable.policies.cycle import Cycle
from omniplanner.solvers.durable.policies.rules import ExactRule, HeuristicRule, LookaheadRule
from omniplanner.solvers.durable.solving import solve
from omniplanner.solvers.results import Method
from tests.solvers.products import (
    decide,
    everyday,
    random_product,
    with_calendar,
    with_crossing,
    with_season_end,
)
from tests.solvers.simulator import simulate

PRODUCTS = [random_product(seed) for seed in range(1000, 1080)]
CROSSING = [with_crossing(random_product(seed), seed) for seed in range(2000, 2020)]
CALENDARS = [with_calendar(random_product(seed), seed) for seed in range(3000, 3020)]
SEASONS = [
    with_season_end(each, seed) for seed, each in enumerate(PRODUCTS[:10] + CROSSING[:5] + CALENDARS[:10])
]
each_product = pytest.mark.parametrize("product", PRODUCTS + CROSSING + CALENDARS, ids=lambda each: each.sku)


@each_product
def test_exact_is_never_worse_than_the_other_methods(product):
    best = decide(product)
    assert best.method is Method.EXACT
    profits = {method: api.policy(product, method) for method in Method}
    assert profits[Method.EXACT].figures.weekly_profit == pytest.approx(
        best.weekly_profit, abs=1e-5 * product.price
    )
    for policy in profits.values():
        assert policy.simulated or policy.figures.weekly_profit <= best.weekly_profit + 1e-5 * product.price


@each_product
def test_wider_or_narrower_first_bounds_change_nothing(product):
    usual = decide(product)
    for widening in (0.3, 1.6):
        other = exact.decide_alone(product, None, Progress(), widening)
        assert other.weekly_profit == pytest.approx(usual.weekly_profit, abs=1e-5 * product.price)
        assert (other.order, other.shelf) == (usual.order, usual.shelf)


@each_product
@pytest.mark.parametrize("method", Method)
def test_every_order_and_split_is_allowed(product, method):
    decision = decide(product, method)
    fewest, most = product.shelf_range(product.stock_to_split(decision.order))
    assert product.allows_order(decision.order)
    assert fewest <= decision.shelf <= most
    assert all(map(product.allows_order, api.order_values(product, method).choices))

    for day in api.policy(product, method).days:
        assert day.frequency.sum() == pytest.approx(1)
        assert all(np.diff([product.shelf_range(stock)[0], shelf, product.shelf_range(stock)[1]]).min() >= 0
                   for stock, shelf in enumerate(day.shelves))  # fmt: skip
        for stock, order in enumerate([] if day.orders is None else day.orders):
            position = stock + order + sum(units for _, units in day.in_transit)
            assert order == 0 or (order >= product.minimum_order and order % product.case_pack == 0)
            assert order == 0 or product.position_limit is None or position <= product.position_limit


@pytest.mark.parametrize("product", SEASONS, ids=lambda each: each.sku)
def test_every_method_plans_a_season_and_the_first_bounds_change_nothing(product):
    best = decide(product)
    assert best.method is Method.EXACT
    for widening in (0.3, 1.6):
        assert exact.decide_alone(product, None, Progress(), widening) == best
    for method in Method:
        decision = decide(product, method)
        fewest, most = product.shelf_range(product.stock_to_split(decision.order))
        assert decision.method is method and decision.weekly_profit is None
        assert product.allows_order(decision.order) and fewest <= decision.shelf <= most
        assert all(map(product.allows_order, api.order_values(product, method).choices))


@pytest.mark.parametrize(("store", "online", "capacity"), [(1.2, 0.4, None), (0.1, 0.3, None), (6, 3, 2)])
def test_free_picking_and_fetching_earn_what_one_pooled_channel_does(store, online, capacity):
    costs = {
        "shipping_cost": 0,
        "shelf_holding_cost": 0.004,
        "store_lost_sale_cost": 2,
        "online_lost_sale_cost": 2,
    }
    pooled = everyday(store_demand=Demand(store + online), online_demand=Demand(), **costs)
    crossed = replace(pooled, store_demand=Demand(store), online_demand=Demand(online), shelf_capacity=capacity)
    crossed = replace(crossed, picking_cost=0.0, fetching_cost=0.0)
    assert decide(crossed).weekly_profit == pytest.approx(decide(pooled).weekly_profit, abs=1e-5 * pooled.price)
    for method in Method:
        assert decide(crossed, method).order == decide(pooled, method).order


@pytest.mark.parametrize("method", Method)
def test_the_number_of_workers_changes_nothing(method):
    one, several = (plan_products(PRODUCTS, Options(method, workers=workers)) for workers in (1, 3))
    assert one == several
    assert [line.sku for line in one[0]] == [product.sku for product in PRODUCTS]


# The simulation's warm-up suits products whose orders sell within a few weeks.
def brisk(products):
    return [each for each in products if each.smallest_order < 15 * each.daily_demand and each.order_cost == 0]


BRISK = brisk(PRODUCTS)[:18] + brisk(CROSSING)[:9] + brisk(CALENDARS)[:6]


@pytest.mark.parametrize(("product", "method"), list(zip(BRISK, itertools.cycle(Method))))
def test_a_simulation_agrees_with_the_computed_figures(product, method):
    cycle = Cycle(product, None, Progress())
    rules = {Method.HEURISTIC: HeuristicRule, Method.LOOKAHEAD: LookaheadRule}
    rule = rules[method](cycle) if method in rules else ExactRule.solve(cycle, Request())
    policy = api.policy(product, method)
    runs = simulate(cycle.product, rule, len(policy.days), runs=200)

    def agrees(computed, samples, least):
        error = 5 * np.std(samples, axis=-1) / np.sqrt(np.shape(samples)[-1])
        return np.all(np.abs(np.mean(samples, axis=-1) - computed) <= error + least)

    figures = policy.figures
    for key in (key for key in runs if key.endswith(("_cost", "revenue", "profit"))):
        assert agrees(getattr(figures, key), runs[key], 1e-3 * product.price), key
    for channel in ("store", "online"):
        assert agrees(getattr(figures, f"{channel}_service"), runs[f"{channel}_service"], 2e-3)
        lost = 7 * getattr(product, f"{channel}_demand").mean * (1 - getattr(figures, f"{channel}_fill_rate"))
        assert agrees(lost, runs[f"{channel}_lost"], 1e-3)
    assert agrees([day.frequency @ np.arange(len(day.frequency)) for day in policy.days], runs["stock"], 1e-3)


def with_orders_in_transit(product, seed):
    """Two or three at a time, in single units, so that there are many columns."""
    schedule = Schedule(7, (0, 3) if seed % 3 else (0,), first=product.schedule.first)
    product = replace(product, schedule=schedule, lead_time=4 + seed % 7, case_pack=1, order_cost=seed % 2 / 4)
    product = with_season_end(product, seed) if seed % 5 == 0 else product
    return replace(product, schedule=replace(schedule, closed=frozenset({7} if seed % 4 == 0 else ())))


@pytest.mark.parametrize("seed", range(4000, 4040))
def test_the_shortcuts_change_no_value(seed):
    product = with_orders_in_transit(random_product(seed), seed)
    quick, plain = (solve(product, None, Request(shortcuts=each), Progress()) for each in (1, 0))
    near = {"abs": 1e-5 * product.price}
    assert quick.result["weekly_profit"] == pytest.approx(plain.result["weekly_profit"], **near)
    for values, expected in zip(quick.arrays, plain.arrays, strict=True):
        assert values - values.max() == pytest.approx(expected - expected.max(), **near)


def test_the_shortcuts_save_work():
    product = everyday(store_demand=Demand(3.0, 2.0), lead_time=11)
    quick, plain = (solve(product, None, Request(shortcuts=each), Progress()) for each in (1, 0))
    assert quick.result["work"] < 0.7 * plain.result["work"]
