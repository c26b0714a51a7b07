"""Sales that say little about the weeks to come: a first season that has ended, and a single bulk sale."""

from datetime import timedelta

import numpy as np
import pytest
from pytest import approx

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.purchases import PurchaseLine, PurchaseOrder
from omniplanner.domain.resolve import resolve
from omniplanner.forecasting import with_estimates
from omniplanner.planning.engine import plan_products
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method

METHODS = [Method.HEURISTIC, Method.EXACT]


def stocked(units):
    return {"P0": Inputs({"price": 12.0, "cost": 6.0, "on_hand": float(units)})}


def planned(store, today, method=Method.HEURISTIC):
    """P0's order, and the codes of its problems."""
    store, problems = with_estimates(store, today)
    (line,) = plan_products([resolve(store, today).products["P0"]], Options(method))[0]
    return line.order, {each.code for each in problems if each.sku == "P0"}


def first_season(random, silent, peak=20):
    units = random.poisson(4, (10, 300))
    units[0] = 0
    units[0, -40 - silent : -silent] = random.poisson([0.4 * peak] * 26 + [peak] * 14)
    return units


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("silent", "peak", "on_hand"),
    [(10, 20, 60), (7, 20, 60), (10, 20, 20), (25, 20, 60), (50, 20, 60), (12, 5, 15)],
)
def test_a_first_season_that_ended_with_stock_left_is_not_bought_again(
    shop, today, random, method, silent, peak, on_hand
):
    store = shop(first_season(random, silent, peak), products=stocked(on_hand))
    assert planned(store, today, method)[0] <= 3


@pytest.mark.parametrize("on_hand", [0, 1])
def test_a_launch_that_sold_out_is_bought_again(shop, today, random, on_hand):
    order, codes = planned(shop(first_season(random, 10), products=stocked(on_hand)), today)
    assert order > 100 and "long_stockout" in codes


def test_stock_that_has_only_just_come_says_nothing_against_demand(shop, today, random):
    line = PurchaseLine("P0", 60, today - timedelta(1), 6.0, received=60)
    orders = {"PO1": PurchaseOrder("PO1", "", today - timedelta(8), (line,))}
    store = shop(first_season(random, 10), products=stocked(60)).with_site(purchase_orders=orders)
    assert planned(store, today)[0] > 100


def test_a_staple_survives_a_short_silence_with_stock_on_file(shop, today, random):
    units = random.poisson(18, (10, 300))
    units[0, -10:] = 0
    store, _ = with_estimates(shop(units, products=stocked(60)), today)
    assert store.site.estimates["P0"]["store_demand"] == approx(18, rel=0.1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sales", [{10: 200}, {1: 200}, {5: 30}, {45: 5000}, {10: 200, 20: 1}])
def test_one_bulk_sale_is_no_demand_and_the_line_says_so(shop, today, method, sales):
    units = np.array([[0] * 400, [2] * 400])
    for days_ago, sold in sales.items():
        units[0, -days_ago] = sold
    order, codes = planned(store := shop(units, products=stocked(0)), today, method)
    assert order <= 5 and "freak_sale" in codes
    (line,) = plan_products([resolve(with_estimates(store, today)[0], today).products["P0"]], Options(method))[
        0
    ]
    assert "freak_sale" in {each.kind.code for each in line.warnings}


@pytest.mark.parametrize("latest", [[20], [200, 150], [30, 0, 25, 40]])
def test_a_good_launch_is_no_bulk_sale(shop, today, latest):
    units = np.array([[0] * (400 - len(latest)) + latest, [2] * 400])
    store, problems = with_estimates(shop(units), today)
    assert store.site.estimates["P0"]["store_demand"] > sum(latest) / 50
    assert "freak_sale" not in {each.code for each in problems}


def next_month(store, today):
    """By product, units a day."""
    estimates = with_estimates(store, today)[0].site.estimates
    return np.array([each["store_forecast"].rates[:4].mean() for each in estimates.values()])


def test_a_store_wide_surge_is_expected_to_pass_where_earlier_ones_did(shop, today, random):
    surging = np.isin(np.arange(45), (15, 16, 26, 27, 43, 44)).repeat(7)
    assert next_month(shop(random.poisson(np.where(surging, 5, 1), (30, 315))), today).mean() < 1.8


def test_a_store_wide_rise_that_has_lasted_is_the_new_level(shop, today, random):
    units = random.poisson(np.where(np.arange(315) >= 259, 6, 2), (30, 315))
    assert next_month(shop(units), today).mean() == approx(6, rel=0.15)


@pytest.mark.parametrize("returning", [False, True])
def test_a_long_silent_product_is_expected_back_as_far_as_earlier_ones_came_back(
    shop, today, random, returning
):
    units, day = random.poisson(2, (80, 340)), np.arange(340)
    stops = np.append(200, random.integers(20, 150, 69))[:, None]
    units[:70] *= (day < stops) | (returning & (day > stops + random.integers(145, 190, (70, 1))))
    rate = next_month(shop(units), today)[0]
    assert rate > 0.3 if returning else rate < 0.02
