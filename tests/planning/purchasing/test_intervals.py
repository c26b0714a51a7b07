"""Delivery fees and minimums, morning after morning. `benchmarks/intervals.py` has the larger cases."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from omniplanner.domain.site import Override
from omniplanner.planning.ahead import as_planned, at_intervals
from omniplanner.planning.expected import expected_sales
from omniplanner.planning.explaining.projection import DeliveryKind, project
from omniplanner.planning.explaining.why import explain
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method
from omniplanner.solvers.simulation.play import as_expected, by_day, play
from omniplanner.workspace.order_entries import todays_entries
from omniplanner.workspace.orders import mark_ordered
from tests.planning.purchasing.over_time import (
    DAILY,
    MONDAY,
    JointModel,
    by_the_plan,
    every,
    shop,
    simulate,
    small,
    varied,
)

TEN = [{"store_demand": 0.3, "order_days": DAILY}] * 10
BOTH = pytest.mark.parametrize("method", [Method.HEURISTIC, Method.EXACT])


def final(store, method=Method.HEURISTIC, budget=None):
    return Pipeline(Options(method), budget).plan(store, MONDAY)


def orders(*args, **more):
    return [line.order for line in final(*args, **more).plan.lines.values()]


@BOTH
def test_with_one_product_a_fee_is_an_order_cost(method):
    with_fee, with_cost = shop([{}], fee=50), shop([{"order_cost": 50.0}])
    assert orders(with_fee, method) == [pytest.approx(170, abs=10)]
    profits = [simulate(each, by_the_plan(each, method), 364)[0] for each in (with_fee, with_cost)]
    assert profits[0] == pytest.approx(profits[1], rel=0.01)


@BOTH
def test_empty_shelves_are_filled_under_a_fee_or_a_minimum(method):
    assert min(orders(shop(TEN, fee=20), method)) >= 15
    assert orders(shop([{"order_days": DAILY}], minimum=500), method) == [100]


@pytest.mark.parametrize(
    ("store", "size"),
    [
        (small((0.3, 0.05), (0.2, 0.1), fee=3), 14),
        (small((1, 0.1), (0.5, 0.1), minimum=60), 22),
        (small((0.5, 0.1), (0.3, 0.1), (0.4, 0.15), fee=4), 10),
    ],
)
def test_a_few_products_come_close_to_the_joint_optimum(store, size):
    model = JointModel(store, size)
    assert 0.999 < model.cost_of_the_plan() / model.least_cost() < 1.03


def test_ten_products_earn_what_the_best_fixed_interval_does():
    store = shop(varied(10), minimum=3000)
    best = max(simulate(store, every(store, days), 364)[0] for days in (21, 28, 35, 42))
    assert simulate(store, by_the_plan(store), 364)[0] > best


@pytest.mark.parametrize("seed", range(16))
def test_no_terms_starve_products_that_are_worth_stocking(seed):
    """The terms are drawn so that ordering every `days` days would leave half of the margin or more."""
    random = np.random.default_rng(seed)
    rows = [
        {
            "store_demand": float(random.uniform(0.2, 3)),
            "lead_time": int(random.choice([0, 3, 20])),
            "case_pack": int(random.choice([1, 6])),
            "order_days": [(0,), (0,), (0, 3), (2,)][random.integers(4)],
        }
        for _ in range(random.integers(1, 5))
    ]
    days = random.choice([10, 40, 150, 400])
    # Products that share no order day have to carry the terms apart.
    rates = [sum(row["store_demand"] for row in rows if day in row["order_days"]) for day in (0, 2)]
    turnover = 5 * days * min(filter(None, rates))  # the margin is as much again
    fee, minimum, free_from = turnover * random.uniform(0.1, [0.2, 1, 3]) * (random.random(3) < 0.6)
    store = shop(rows, round(fee), round(minimum), round(free_from))
    flows = simulate(store, by_the_plan(store), 200, seed)[1]
    sold, lost = (each[30:, 0].sum(axis=0) for each in (flows.sold, flows.lost))
    assert (sold > 4 * lost).all()


def test_terms_that_cost_more_than_the_products_earn_are_refused_aloud():
    found = final(shop(TEN, fee=50_000))
    assert not any(line.order for line in found.plan.lines.values())
    assert "terms_not_worth_it" in [each.kind.code for each in found.plan.problems]


@BOTH
@pytest.mark.parametrize("limit", [{"shelf_life": 14}, {"season_ends": MONDAY + timedelta(17)}])
def test_an_order_does_not_outlast_its_goods(method, limit):
    for count in (1, 3):
        found = orders(shop([{"store_demand": 3.0} | limit] * count, fee=50), method)
        assert min(found) >= 30 and max(found) <= 50


def test_a_long_order_follows_the_months_that_it_has_to_last():
    falling, rising = (3.0,) + (0.2,) * 11, (0.3,) + (3.0,) * 3 + (0.3,) * 8
    for season in (falling, rising):
        line = final(shop([{"season": season}] * 3, fee=50)).plan.lines["P0"]
        needed = np.add(*expected_sales([line.product], 364))[0, 3 : 3 + line.interval.days].sum()
        assert line.interval.days >= 21 and needed < line.order < 1.5 * needed


def test_a_selling_life_shortens_the_interval():
    usual, risky = (final(shop([row] * 3, fee=50)) for row in ({}, {"selling_life": 90}))
    assert 0 < risky.plan.lines["P0"].order < 0.7 * usual.plan.lines["P0"].order


def test_one_product_that_is_low_waits_for_the_others():
    store = shop([{"on_hand": 80}] * 9 + [{"on_hand": 0, "store_demand": 0.02}], fee=200)
    found = final(store)
    (entry,) = todays_entries([(found, store)])
    assert (entry.status, entry.order.items, entry.left_out) == ("Not due yet", (), ())
    following = entry.order.next_order
    assert 49 <= (following - MONDAY).days <= 77
    assert entry.remark == f"Order about every 3 months; next around {following.day} {following:%B}."


def test_an_override_takes_the_other_products_along_and_a_placed_order_is_not_repeated():
    store = shop([{"on_hand": 40}] * 3, fee=100)
    assert orders(store) == [0, 0, 0]
    typed = orders(store.with_site(overrides={"P0": Override(MONDAY, 60)}))
    assert typed[0] == 60 and min(typed[1:]) > 60
    store = shop([{}, {"on_hand": 90}, {"on_hand": 300}], minimum=400)
    placed = mark_ordered(store, [line for line in final(store).plan.lines.values() if line.order], "PO-1")
    assert placed.site.orders and orders(placed) == [0, 0, 0]


def test_free_delivery_is_reached_where_that_is_cheaper_than_the_fee():
    assert 1500 <= 5 * sum(orders(shop(TEN, fee=40, free_from=1500))) < 1550
    assert 5 * sum(orders(shop(TEN, fee=5, free_from=5000))) < 1000


def test_a_budget_shortens_the_interval_before_it_loses_this_weeks_sales():
    other = {"supplier": "Mill", "store_demand": 10.0, "price": 7.0}
    wanted, cut = orders(shop([{}, {}, other], fee=20)), orders(shop([{}, {}, other], fee=20), budget=900)
    assert 20 <= cut[0] < 0.7 * wanted[0] and cut[2] > 0.85 * wanted[2]


def test_a_budget_that_is_always_short_starves_nothing():
    store = shop([{}, {}], fee=50)
    flows = simulate(store, by_the_plan(store, budget=300), 200)[1]
    assert flows.sold.sum() > 9 * flows.lost.sum()


def test_the_chart_and_the_calendar_order_when_the_page_says():
    lines = list(final(shop([{"store_demand": 2.0}] * 5, fee=40)).plan.lines.values())
    interval, products = lines[0].interval, [line.product for line in lines]
    later = [each.day for each in project(lines[0]).deliveries if each.kind is DeliveryKind.LATER]
    assert later == [MONDAY + timedelta(interval.next_order + 3)]
    store, online = expected_sales(products, 364)
    policy = as_planned(lines, at_intervals(lines, store + online, None))
    flows = by_day(play(products, policy, as_expected(store, online)))
    days = np.flatnonzero(flows.ordered.sum(axis=(1, 2)))
    assert days[1] == interval.next_order and np.abs(np.diff(days) - interval.days).max() <= 7
    assert not flows.lost[3:].any()


def test_an_order_day_in_a_closure_moves_by_days_and_not_by_an_interval():
    line = final(shop(TEN, fee=20)).plan.lines["P0"]
    days = line.interval.days
    closed = replace(line.product.schedule, closed=frozenset(range(days, days + 5)))
    assert line.interval.for_today(replace(line.product, schedule=closed)).schedule.next_day(1) == days + 5


def test_a_shop_without_terms_sees_none():
    found = final(shop(TEN))
    assert not (found.rhythms or found.changes or any(line.interval for line in found.plan.lines.values()))


def test_a_tight_budget_cuts_safety_stock_before_it_leaves_a_product_out():
    rows = [{"price": price, "cost": 5.0, "store_demand": 5.0, "on_hand": 0.0} for price in (12.5, 12.0)]
    own = orders(shop(rows))
    first, second = orders(shop(rows, fee=40), budget=40 + 5 * 1.4 * own[0])
    assert abs(first - second) <= 3


def test_why_counts_demand_until_the_next_order_that_is_expected():
    store = shop([{"on_hand": 0.0, "store_demand": 5.0}] * 2, fee=80)
    found = final(store)
    line = found.plan.lines["P0"]
    days = line.product.delivery_day(line.interval.next_order)
    assert days > 21 and f"in the {days} days until then" in explain(found, store, "P0").demand[0]


def test_your_own_quantity_that_equals_the_plans_is_not_noted_as_a_change():
    store = shop([{"on_hand": 0.0, "store_demand": 5.0}] * 2, fee=80)
    store = store.with_site(overrides={"P0": Override(MONDAY, orders(store)[0])})
    (entry,) = todays_entries([(final(store), store)])
    assert entry.notes["P0"][0] == "Yours"
