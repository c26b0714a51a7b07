from datetime import date, timedelta

import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.purchases import PurchaseLine, PurchaseOrder
from omniplanner.domain.site import Override
from omniplanner.domain.store import Store
from omniplanner.planning.buying_calendar import buying_calendar
from omniplanner.planning.pipeline import Pipeline

FIRST, LAST = date(2027, 2, 1), date(2027, 2, 22)  # Mondays
TEA = {"price": 20.0, "cost": 10.0, "on_hand": 10.0, "store_demand": 5.0, "lead_time": 2, "supplier": "Leaf"}
JAM = TEA | {"supplier": "Pot", "order_days": (3,)}


def shop(budget, products=None, **fields):
    products = {sku: Inputs(each) for sku, each in (products or {"tea": TEA}).items()}
    return Store.of(products, settings=Inputs({"monthly_budget": budget}), **fields)


def placed(day, amount, fee=0.0):
    return {"1": PurchaseOrder("1", "Other", day, (PurchaseLine("x", 1, day, amount),), fee)}


def test_a_budget_that_suffices_changes_nothing():
    free = Pipeline().plan(Store.of({"tea": Inputs(TEA)}), FIRST)
    final = Pipeline().plan(shop(5000.0), FIRST)
    assert final.plan.lines["tea"].order == free.plan.lines["tea"].order > 0
    assert free.month is None and final.month.left == 5000 - 10 * final.plan.lines["tea"].order


def test_like_order_days_get_like_shares():
    assert Pipeline().plan(shop(1000.0), FIRST).month.planned == pytest.approx(250, abs=40)


def test_money_goes_to_the_day_on_which_it_earns_most():
    def today(price):
        return Pipeline().plan(shop(500.0, {"tea": TEA, "jam": JAM | {"price": price}}), LAST).month.planned

    assert today(40.0) < 150 and today(12.0) > 350  # each wants about 400


def test_the_last_order_day_may_use_what_this_months_orders_left():
    assert Pipeline().plan(shop(1000.0, purchase_orders=placed(FIRST, 780.0, 20.0)), LAST).month.planned == 200
    last_month = placed(FIRST - timedelta(1), 780.0)
    assert Pipeline().plan(shop(300.0, purchase_orders=last_month), LAST).month.planned == 300


def test_an_open_order_from_a_file_counts_in_the_month_of_ordering():
    orders = (OpenOrder("tea", 3, LAST + timedelta(1)), OpenOrder("tea", 9, date(2027, 6, 1)))
    assert Pipeline().plan(shop(100.0, orders=orders), LAST).month.placed == 30


def test_the_tighter_of_the_two_budgets_holds():
    assert Pipeline(budget=100.0).plan(shop(300.0), LAST).month.planned == 100
    assert Pipeline(budget=350.0).plan(shop(300.0), LAST).month.planned == 300


def test_a_share_below_the_minimum_still_buys_an_order():
    terms = {"Leaf": Inputs({"minimum_order_value": 400.0, "delivery_fee": 15.0})}
    assert 415 <= Pipeline().plan(shop(600.0, suppliers=terms), FIRST).month.planned <= 600


@pytest.mark.parametrize(("units", "codes"), [(60, set()), (120, {"monthly_budget_exceeded"})])
def test_an_override_stands_and_warns_only_beyond_the_whole_month(units, codes):
    final = Pipeline().plan(shop(1000.0, overrides={"tea": Override(FIRST, units)}), FIRST)
    assert final.plan.lines["tea"].order == units
    assert {each.kind.code for each in final.plan.problems if "exceeded" in each.kind.code} == codes


def test_asking_for_one_product_does_not_change_its_order():
    store = shop(500.0, {"tea": TEA, "jam": JAM | {"price": 40.0}})
    assert Pipeline().plan(store, LAST, ["tea"]).month == Pipeline().plan(store, LAST).month


def test_the_calendar_keeps_to_the_budget():
    store = shop(2000.0, {"tea": TEA, "jam": JAM | {"price": 40.0}}, purchase_orders=placed(FIRST, 500.0))
    calendar = buying_calendar(Pipeline().plan(store, FIRST).plan.lines.values(), store)
    starts = sorted({month.start for month in calendar.months})
    assert [calendar.open_to_buy(start) for start in starts[:2]] == [1500, 2000]
    assert [calendar.left(start) for start in starts] == [0] * 12
    spend, sales = (dict.fromkeys(("Leaf", "Pot"), 0.0) for _ in range(2))
    for month in calendar.months:
        spend[month.supplier] += month.spend
        sales[month.supplier] += month.sales
    assert spend["Pot"] > 2 * spend["Leaf"] > 0
    assert sales["Leaf"] == pytest.approx(2 * spend["Leaf"], rel=0.05)
