"""The heuristic's order on mixes of features, against the exact solver's value of it."""

import random
from dataclasses import replace

import numpy as np
import pytest

from omniplanner.domain.product import Demand
from omniplanner.solvers import api, economics
from omniplanner.solvers.formulas import demand_tail
from omniplanner.solvers.results import Method
from tests.solvers.products import decide, everyday, random_product, with_calendar, with_crossing

SMALL_SHELF = everyday(
    price=3.0,
    cost=1.5,
    on_hand=30,
    store_demand=Demand(3.0, 12.0),
    online_demand=Demand(),
    lead_time=0,
    shelf_holding_cost=0.002,
    backroom_holding_cost=0.001,
    order_cost=5.0,
    shelf_capacity=4,
)


def mixed_product(seed):
    rng, product = random.Random(-seed), random_product(seed)
    schedule = replace(product.schedule, first=0)
    lead_time = min(product.lead_time, 5)
    product = replace(product, schedule=schedule, lead_time=lead_time, discontinued=False)
    if rng.random() < 0.3:
        product = with_crossing(product, seed)
    if rng.random() < 0.25:
        product = with_calendar(product, seed)
    if rng.random() < 0.5:
        end, leftover = rng.choice([3, 6, 9, 15, 30, 45]), rng.choice([0, 0, 0.5, 1])
        product = replace(product, season_end=end, leftover_value=leftover)
    if rng.random() < 0.3:
        product = replace(product, store_demand=replace(product.store_demand, variability=rng.choice([4, 12])))
    if rng.random() < 0.2:
        product = replace(product, order_cost=2 * product.price)
    if rng.random() < 0.2:
        product = replace(product, shelf_capacity=rng.randint(1, 5))
    return product


def loss(product):
    """What the heuristic's order gives up, as a share of a week's revenue."""
    order = decide(product, Method.HEURISTIC).order
    assert product.allows_order(order)
    lost = api.order_values(product, Method.EXACT, order).loss(order)
    return lost / (product.price * max(1, 7 * product.daily_demand))


def test_no_mix_of_features_loses_much():
    products = (mixed_product(seed) for seed in range(900))
    losses = {each.sku: loss(each) for each in products if each.orders_today}
    assert {sku: lost for sku, lost in losses.items() if lost > 0.15} == {}
    assert np.mean(list(losses.values())) < 0.003


@pytest.mark.parametrize("seed", [1882, 2276, 2715, 5004])
def test_an_order_cost_is_weighed_against_all_that_open_orders_leave_short(seed):
    assert loss(mixed_product(seed)) < 0.15


@pytest.mark.parametrize("season_end", [None, 41])
def test_a_small_shelf_cuts_off_lumps_of_demand(season_end):
    product = replace(SMALL_SHELF, season_end=season_end)
    assert decide(product, Method.HEURISTIC).order == decide(product).order == 0


@pytest.mark.parametrize("on_hand", [0, 10])
def test_a_small_shelf_cuts_off_lumps_of_demand_for_fresh_goods(on_hand):
    fresh = replace(SMALL_SHELF, order_cost=1.0, shelf_life=14, on_hand=on_hand, batches=((13, on_hand),))
    assert loss(fresh) < 0.02


@pytest.mark.parametrize(("mean", "variability", "limit"), [(3, 12, 4), (0.4, 4, 2), (9000, 400, 9500)])
def test_censored_demand_has_the_moments_of_its_distribution(mean, variability, limit):
    chances = -np.diff([1.0, *demand_tail(mean, variability, 2.0, 1e-9)])
    sales = np.minimum(np.arange(len(chances)), limit)
    sold = chances @ sales
    expected = sold, chances @ (sales - sold) ** 2 / sold
    assert economics.censored_demand(mean, variability, limit) == pytest.approx(expected, rel=2e-3)


def test_picked_orders_that_lose_more_than_the_store_earns_stop_the_ordering():
    channels = {"store_demand": Demand(0.1), "online_demand": Demand(2.0)}
    product = everyday(**channels, shipping_cost=10.0, picking_cost=0.0)
    assert decide(product, Method.HEURISTIC).order == decide(product).order == 0


def test_no_lot_is_bought_for_the_day_before_an_open_order_comes():
    slow = {"store_demand": Demand(0.4), "online_demand": Demand(), "on_hand": 3, "case_pack": 96}
    product = everyday(**slow, arrivals=((4, 96),))
    assert decide(product, Method.HEURISTIC).order == decide(product).order == 0
    assert decide(replace(product, on_hand=0, arrivals=((9, 1),)), Method.HEURISTIC).order == 96
