"""Budgets, minimums, overrides and explanations for goods with a shelf life, under every method."""

from datetime import date

import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.site import Override
from omniplanner.domain.store import Store
from omniplanner.planning.engine import plan_store
from omniplanner.planning.explaining.why import explain
from omniplanner.planning.plan import Options
from omniplanner.planning.purchasing.final import finalise
from omniplanner.planning.purchasing.overrides import override_cost
from omniplanner.planning.purchasing.valuing import ValueCache
from omniplanner.solvers.results import Method

pytestmark = pytest.mark.parametrize("method", list(Method))

MONDAY = date(2027, 1, 4)
USUAL = {
    "price": 5.0,
    "cost": 2.0,
    "on_hand": 0,
    "store_demand": 10.0,
    "lead_time": 1,
    "order_days": tuple(range(7)),
}


def shop(minimum=0.0, **rows):
    products = {sku: Inputs(USUAL | {"supplier": "Baker"} | row) for sku, row in rows.items()}
    return Store.of(products, suppliers={"Baker": Inputs({"minimum_order_value": minimum})})


def orders(store, method, budget=None):
    final = finalise(plan_store(store, MONDAY, Options(method)), store, budget)
    return {sku: line.order for sku, line in final.plan.lines.items()}


def test_a_minimum_is_reached_with_what_keeps(method):
    rows = {"bread": {"shelf_life": 1}, "cheese": {"shelf_life": 8}}
    own = orders(shop(**rows), method)
    raised = orders(shop(2.0 * (sum(own.values()) + 15), **rows), method)
    assert raised == {"bread": own["bread"], "cheese": own["cheese"] + 15}


def test_a_budget_cuts_the_thinner_margin_first(method):
    store = shop(bread={"shelf_life": 1, "price": 9.0}, salad={"shelf_life": 4, "price": 2.5})
    own, cut = orders(store, method), orders(store, method, budget=26)
    assert sum(own.values()) > sum(cut.values()) == 13
    assert cut["bread"] >= own["bread"] - 2


def test_an_override_costs_its_waste(method):
    own = plan_store(shop(bread={"shelf_life": 1}), MONDAY, Options(method)).lines["bread"]
    many, more = (override_cost(own, units).total for units in (40, 50))
    assert more - many == pytest.approx(10 * 2.0, abs=0.1)
    assert override_cost(own, 0).total == pytest.approx(23.83, abs=0.15)  # the newsvendor's whole profit


@pytest.mark.parametrize(
    "row", [{"shelf_life": 1}, {"shelf_life": 6, "online_demand": 2.0, "newest_first": 0.4}]
)
def test_why_gives_the_cost_of_other_choices(method, row):
    store = shop(milk=row | {"lead_time": 0})
    own = plan_store(store, MONDAY, Options(method))
    assert "one unit more would" in " ".join(explain(finalise(own, store), store, "milk", ValueCache()).order)
    store = store.with_site(overrides={"milk": Override(MONDAY, 5, 2)})
    why = explain(finalise(own, store), store, "milk", ValueCache())
    assert "change costs" in " ".join(why.order) and "change costs" in " ".join(why.split)
