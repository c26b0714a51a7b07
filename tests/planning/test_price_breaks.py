"""Orders under price breaks, against a brute-force model that knows the real prices of all later orders."""

import itertools
import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.offers import Offer
from omniplanner.domain.resolve import resolve
from omniplanner.domain.site import Override
from omniplanner.domain.store import Store
from omniplanner.planning.engine import plan_products
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Options
from omniplanner.planning.price_breaks import about_breaks
from omniplanner.planning.purchasing.suppliers import supplier_orders
from omniplanner.solvers.results import Method

MONDAY = date(2027, 1, 4)
MOST = 130
USUAL = {"price": 8.0, "cost": 4.0, "on_hand": 0.0, "store_demand": 1.0, "lead_time": 0, "supplier": "Toolco"}
USUAL |= {"shelf_holding_cost": 0.02, "backroom_holding_cost": 0.02}


def shop(breaks, skus="A", suppliers=None, **values):
    return Store.of(
        {sku: Inputs({**USUAL, **values}) for sku in skus},
        offers={sku: (Offer("Toolco", breaks=breaks),) for sku in skus},
        suppliers={"Toolco": Inputs(suppliers or {})},
    )


def planned(store, method=Method.HEURISTIC, budget=None):
    return Pipeline(Options(method), budget).plan(store, MONDAY).plan


class WeeklyModel:
    """Poisson demand, lost sales, and an order each Monday that comes at once."""

    def __init__(self, product):
        mean, stock = product.daily_demand, np.arange(MOST)
        day, earned = np.zeros((MOST, MOST)), np.zeros(MOST)
        for units, demand in itertools.product(stock, range(30)):
            chance, left = math.exp(-mean) * mean**demand / math.factorial(demand), max(units - demand, 0)
            day[units, left] += chance
            earned[units] += chance * (product.price * (units - left) - product.shelf_holding_cost * left)
        self.week = np.linalg.matrix_power(day, 7)
        self.earned = sum(np.linalg.matrix_power(day, each) @ earned for each in range(7))
        self.paid = np.array([product.landed_value(units) for units in stock])
        values = np.zeros(MOST)
        for _ in range(1500):
            self.after = self.earned + self.week @ values
            best = np.array([self.order_values(units).max() for units in stock])
            self.profit, values = best[0] - values[0], (values + best - best[0]) / 2

    def order_values(self, stock):
        return self.after[stock:] - self.paid[: MOST - stock]

    def profit_of(self, orders):
        levels = np.arange(MOST) + orders
        lazy = (np.eye(MOST) + self.week[levels]) / 2
        return np.linalg.matrix_power(lazy, 4096)[0] @ (self.earned[levels] - self.paid[orders])


@pytest.mark.parametrize("method", list(Method))
@pytest.mark.parametrize(
    "breaks", [((20, 3.6),), ((20, 3.7), (60, 3.0)), ((80, 3.7),), ((5, 3.5), (40, 3.3)), ((45, 3.6),)]
)
def test_the_long_run_profit_is_near_the_optimum(breaks, method):
    product = resolve(shop(breaks), MONDAY).products["A"]
    model = WeeklyModel(product)
    lines, _ = plan_products([replace(product, on_hand=units) for units in range(40)], Options(method))
    orders = np.array([line.order for line in lines] + [0] * (MOST - 40))
    assert model.profit_of(orders) >= 0.998 * model.profit


@pytest.mark.parametrize("budget", [30, 90, 150, 200, 260, 400])
def test_a_budget_is_spent_as_brute_force_would(budget):
    store = shop(((20, 3.4), (60, 2.8)), "AB").with_typed(["B"], "on_hand", 4.0)
    one, two = planned(store, Method.EXACT, budget).lines.values()
    model = WeeklyModel(one.product)
    both = model.order_values(0)[:100, None] + model.order_values(4)[None, :100]
    best = both[model.paid[:100, None] + model.paid[None, :100] <= budget].max()
    assert one.order_value + two.order_value <= budget
    assert best - both[one.order, two.order] <= 0.005 * (best - both[0, 0])


@pytest.mark.parametrize("method", [Method.HEURISTIC, Method.EXACT])
@pytest.mark.parametrize(
    "limit",
    [{"shelf_life": 10}, {"season_ends": date(2027, 1, 24)}, {"maximum_cover": 30}, {"selling_life": 30}],
)
def test_no_break_is_taken_that_would_be_left_over(limit, method):
    assert planned(shop(((60, 3.0),)), method).lines["A"].order == 60
    assert 0 < planned(shop(((60, 3.0),), **limit), method).lines["A"].order < 25


def test_a_break_can_make_a_product_worth_stocking():
    assert planned(shop(((20, 2.0),), price=3.9)).lines["A"].order == 20


def test_a_break_is_met_in_whole_packs_and_with_what_is_owed():
    assert planned(shop(((50, 3.0),), case_pack=12)).lines["A"].order == 60
    assert 50 <= planned(shop(((50, 3.0),), owed=30.0)).lines["A"].order < 80


def test_goods_by_weight_have_breaks_in_their_unit():
    store = shop(((20, 3.0),), unit="kg")
    (item,) = supplier_orders(planned(store), store)[0].items
    assert (item.units, item.cost, item.amount) == (20, 3.0, 60)


def test_an_override_pays_the_price_for_its_quantity_and_is_told_the_next_break():
    store = shop(((20, 3.4), (60, 2.8))).with_site(overrides={"A": Override(MONDAY, 25)})
    plan = planned(store)
    assert supplier_orders(plan, store)[0].goods == plan.lines["A"].order_value == 85
    assert "needs 60 units" in about_breaks(plan.lines["A"])[-1]
    assert "save 36.00" in about_breaks(plan.lines["A"])[-1]


def test_landed_cost_counts_in_the_plan_but_not_on_the_order_or_towards_a_minimum():
    store = shop((), landed_cost=0.25)
    line = planned(store).lines["A"]
    assert line.order == planned(shop((), cost=5.0)).lines["A"].order
    assert (line.product.cost, supplier_orders(planned(store), store)[0].goods) == (5, 4 * line.order)
    least = 4.5 * line.order
    store = shop((), suppliers={"minimum_order_value": least}, landed_cost=0.25)
    assert supplier_orders(planned(store), store)[0].goods >= least
