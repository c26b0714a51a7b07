from datetime import date

import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.resolve import resolve
from omniplanner.domain.site import Override
from omniplanner.domain.store import Store
from omniplanner.domain.units import exact
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method

MONDAY = date(2027, 1, 4)


def store_of(**values):
    usual = {"price": 30.0, "cost": 18.0, "on_hand": 0.9, "store_demand": 0.6, "lead_time": 2, "unit": "kg"}
    return Store.of({"A": Inputs(usual | values)})


def line_of(store, method=Method.HEURISTIC, budget=None):
    return Pipeline(Options(method), budget).plan(store, MONDAY).plan.lines["A"]


@pytest.mark.parametrize(
    ("values", "step"),
    [
        ({}, 0.1),
        ({"price": 1.5, "store_demand": 40.0}, 1),
        ({"price": 1500.0, "store_demand": 0.05}, 0.01),
        ({"case_pack": 0.25}, 0.05),
        ({"case_pack": 2.27}, 0.227),
        ({"unit": "g", "price": 0.03, "store_demand": 600.0}, 100),
    ],
)
def test_steps_suit_the_price_and_pack(values, step):
    assert resolve(store_of(**values), MONDAY).products["A"].measure.step == step


def test_grams_and_kilos_give_one_plan():
    grams = line_of(store_of(unit="g", price=0.03, cost=0.018, on_hand=900.0, store_demand=600.0))
    kilos = line_of(store_of())
    assert grams.order == kilos.order and grams.order_value == pytest.approx(kilos.order_value)


@pytest.mark.parametrize("price", [2.0, 30.0, 900.0])
def test_stored_quantities_keep_their_meaning_at_any_price(price):
    store = store_of(price=price, cost=price / 2).with_site(
        orders=(OpenOrder("A", 2.5, date(2027, 1, 5)),), overrides={"A": Override(MONDAY, 1.25)}
    )
    line = line_of(store)
    measure = line.product.measure
    assert (measure.text(line.order), measure.text(line.product.arrivals[0][1])) == ("1.25 kg", "2.5 kg")
    assert line.order_value == pytest.approx(1.25 * price / 2)


def test_decimals_need_a_unit():
    (error,) = resolve(store_of(unit="each", case_pack=2.5), MONDAY).refused["A"]
    assert error.code == "fraction_without_unit"


def test_quantities_add_up_exactly():
    assert OpenOrder("A", 0.1, MONDAY).quantity + 0.2 == 0.3 and 1 - exact(0.9) == 0.1


@pytest.mark.parametrize(("owed", "left"), [(3, (2, 10, 0)), (9, (0, 6, 0)), (22, (0, 0, 7))])
def test_owed_comes_off_the_stock_and_then_the_deliveries(owed, left):
    product = resolve(store_of(unit="", on_hand=5.0, on_order=10.0, owed=owed), MONDAY).products["A"]
    assert (product.on_hand, product.position - product.on_hand, product.owed) == left


@pytest.mark.parametrize("method", [Method.HEURISTIC, Method.EXACT])
@pytest.mark.parametrize("lead_time", [0, 2])
def test_the_rest_is_added_to_the_order_and_is_no_stock(method, lead_time):
    plain, owing = (
        line_of(store_of(unit="", on_hand=0.0, lead_time=lead_time, owed=n), method) for n in (0, 20)
    )
    assert (owing.order, owing.shelf, owing.backroom) == (plain.order + 20, plain.shelf, plain.backroom)


def test_a_budget_buys_what_is_owed_first():
    store = store_of(unit="", on_hand=0.0, owed=20.0)
    other = Inputs({**store.products["A"].read, "owed": 0.0, "store_demand": 2.0, "price": 27.0})
    assert line_of(store.with_catalogue(products={**store.products, "B": other}), budget=25 * 18).order >= 20
