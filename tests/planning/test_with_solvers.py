"""Limits, overrides, explanations and what-if on the solvers' real values."""

import itertools
from datetime import date

import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.problems import UserError
from omniplanner.domain.resolve import resolve
from omniplanner.domain.site import Override
from omniplanner.domain.store import Store
from omniplanner.planning.engine import plan_store, value_orders
from omniplanner.planning.explaining.service_target import ServiceMeasure, meet_target
from omniplanner.planning.explaining.what_if import what_if, with_values
from omniplanner.planning.explaining.why import explain
from omniplanner.planning.plan import Options
from omniplanner.planning.purchasing.final import finalise
from omniplanner.planning.purchasing.overrides import override_cost
from omniplanner.planning.purchasing.valuing import ValueCache
from omniplanner.solvers import api
from omniplanner.solvers.results import Method

MONDAY = date(2027, 1, 4)
EXACT = Options(Method.EXACT)
USUAL = {"price": 10.0, "cost": 6.0, "on_hand": 4, "store_demand": 1.0, "online_demand": 0.5, "lead_time": 2}
USUAL |= {"supplier": "Acme", "shelf_holding_cost": 0.1, "backroom_holding_cost": 0.05}


def shop(minimum=0.0, **rows):
    products = {sku: Inputs(USUAL | row) for sku, row in rows.items()}
    return Store.of(products, suppliers={"Acme": Inputs({"minimum_order_value": minimum})})


def own_line(**row):
    return plan_store(shop(a=row), MONDAY, EXACT).lines["a"]


def figures(store):
    return api.policy(resolve(store, MONDAY).products["a"], Method.EXACT).figures


@pytest.mark.parametrize(("minimum", "budget"), [(0, 100), (150, 160), (330, 999), (330, 331), (330, 300)])
def test_the_final_plan_matches_brute_force(minimum, budget):
    store = shop(
        minimum,
        a={"case_pack": 6, "order_cost": 2.0},
        b={"cost": 4.35, "minimum_order": 8, "case_pack": 2, "lead_time": 0},
        c={"cost": 7.1, "case_pack": 4, "on_hand": 25},
    )
    own = plan_store(store, MONDAY, EXACT)
    products = [line.product for line in own.lines.values()]
    values = value_orders(products, EXACT, None, dict.fromkeys(own.lines, 80))

    def loss(orders):
        total = round(sum(units * product.cost for units, product in zip(orders, products, strict=True)), 2)
        fits = total <= budget and not 0 < total < minimum
        return (
            sum(values[sku].loss(units) for sku, units in zip(own.lines, orders, strict=True)) if fits else 1e9
        )

    best = min(map(loss, itertools.product(*(values[sku].choices.tolist() for sku in own.lines))))
    lines = finalise(own, store, budget).plan.lines.values()
    assert loss([line.order for line in lines]) == pytest.approx(best, abs=1e-3)
    assert all(line.product.allows_order(line.order) and line.backroom >= 0 for line in lines)


def test_with_lead_time_0_the_split_is_the_best_for_the_changed_order():
    store = shop(a={"lead_time": 0, "on_hand": 0}).with_site(overrides={"a": Override(MONDAY, 3)})
    line = finalise(plan_store(store, MONDAY, EXACT), store).plan.lines["a"]
    assert api.shelf_values(line.product, Method.EXACT, 3).loss(line.shelf) == pytest.approx(0, abs=1e-6)


def test_an_override_costs_what_the_solver_says():
    own = own_line(case_pack=4, order_cost=3.0)
    values = value_orders([own.product], EXACT, None, {"a": 64})["a"]
    assert override_cost(own, own.order, own.shelf).total == 0
    for units in (0, 8, 60):
        cost = override_cost(own, units)
        assert (cost.total, cost.estimated) == (pytest.approx(values.loss(units), abs=1e-3), False)
    broken = override_cost(own, 62)
    assert broken.estimated
    assert values.loss(60) < broken.total < values.loss(64)
    assert override_cost(own, 1).total == pytest.approx(values.loss(1) + 3 * 3 / 4, abs=1e-3)
    shelves = api.shelf_values(own.product, Method.EXACT, own.order)
    assert override_cost(own, shelf=0).total == pytest.approx(shelves.loss(0), abs=1e-3)


@pytest.mark.parametrize(
    "rule", [{"order_days": (3,)}, {"discontinued": True}, {"maximum_cover": 8.0}, {"shelf_capacity": 2}]
)
def test_an_override_that_breaks_a_rule_still_has_a_cost(rule):
    own = own_line(**rule)
    some, absurd = override_cost(own, 90, 4), override_cost(own, 10**6, 4)
    assert some.estimated
    assert 0 < some.total < absurd.total


def test_explanations_give_the_cost_of_other_choices():
    store = shop(a={"case_pack": 4})
    own = plan_store(store, MONDAY, EXACT)
    order, values = own.lines["a"].order, value_orders([own.lines["a"].product], EXACT)["a"]
    assert explain(finalise(own, store), store, "a", ValueCache()).order[-1] == (
        f"In expected profit, one pack more would cost {values.loss(order + 4):.2f} "
        f"and one pack less would cost {values.loss(order - 4):.2f}."
    )
    for changed, budget, words in [
        (store, 30, "to 4 units to keep within the budget"),
        (shop(120.0, a={"case_pack": 4}), None, "to 20 units to reach the supplier's minimum"),
        (store.with_site(overrides={"a": Override(MONDAY, 0, 0)}), None, f"change costs {values.loss(0):.2f}"),
    ]:
        assert words in " ".join(explain(finalise(own, changed, budget), changed, "a", ValueCache()).order)


def test_what_if_compares_the_two_policies_and_leaves_the_store():
    store = shop(a={}, b={"store_demand": 3.0}, gone={"discontinued": True}, other={"supplier": "Bolt"})
    found = what_if(store, MONDAY, ["a", "b", "gone"], {"lead_time": 6})
    now, then = found.products["a"]
    assert now.weekly_profit == pytest.approx(figures(store).weekly_profit)
    assert then.weekly_profit == pytest.approx(figures(shop(a={"lead_time": 6})).weekly_profit)
    assert (list(found.products), [problem.sku for problem in found.problems]) == (["a", "b"], ["gone"])
    assert found.now.store.fill_rate == pytest.approx(
        (now.store.fill_rate + 3 * found.products["b"][0].store.fill_rate) / 4
    )
    assert found.sentence.startswith("Profit would fall by")
    assert not store.products["a"].typed


def test_a_new_price_does_not_move_an_assumed_cost():
    store = shop(a={"cost": 0.0}).with_catalogue(settings=Inputs({"assumed_margin": 0.4}))
    found = what_if(store, MONDAY, ["a"], {"price": 12.0})
    assert found.then.weekly_profit == pytest.approx(figures(shop(a={"price": 12.0})).weekly_profit)


def test_order_days_replace_a_typed_interval():
    store = shop(a={}).with_typed(["a"], "order_every", 14).with_typed(["a"], "next_order", MONDAY)
    found = what_if(store, MONDAY, ["a"], {"order_days": (0,)})
    assert found.then.weekly_profit == pytest.approx(figures(shop(a={})).weekly_profit)


def test_what_if_refuses_bad_input():
    with pytest.raises(UserError, match="Lead time is 999"):
        what_if(shop(a={}), MONDAY, ["a"], {"lead_time": 999})
    with pytest.raises(UserError, match="discontinued"):
        what_if(shop(a={"discontinued": True}), MONDAY, ["a"], {"lead_time": 1})
    with pytest.raises(UserError, match="below 100%"):
        meet_target(shop(a={}), MONDAY, ["a"], {"online": 1.0})


def test_a_target_is_met_by_the_least_lost_sale_cost_and_priced_in_real_profit():
    store = shop(a={})
    outcome = meet_target(store, MONDAY, ["a"], {"online": 0.995}).outcome
    steered = figures(with_values(store, outcome.typed))
    assert outcome.now.online.fill_rate < 0.995 <= steered.online_fill_rate
    assert outcome.then.weekly_profit == pytest.approx(steered.weekly_profit + steered.lost_sale_cost)
    assert outcome.weekly_gain < 0
    less = 0.95 * outcome.typed["a"]["online_lost_sale_cost"]
    assert figures(shop(a={"online_lost_sale_cost": less})).online_fill_rate < 0.995


def test_a_real_lost_sale_cost_stays_in_the_profit():
    store = shop(a={"store_lost_sale_cost": 2.0})
    result = meet_target(store, MONDAY, ["a"], {"store": 0.5})
    assert result.outcome.then.weekly_profit == pytest.approx(figures(store).weekly_profit, abs=1e-4)
    assert result.sentence == "The target of 50% of demand in the store is already met."


def test_both_channels_can_have_a_target():
    then = meet_target(
        shop(a={}), MONDAY, ["a"], {"store": 0.99, "online": 0.995}, ServiceMeasure.CYCLE
    ).outcome.then
    assert then.store.cycle >= 0.99
    assert then.online.cycle >= 0.995


def test_a_target_out_of_reach_says_what_can_be_had():
    result = meet_target(shop(a={"shelf_capacity": 1}), MONDAY, ["a"], {"store": 0.9})
    assert (result.outcome.typed, result.outcome.weekly_gain) == ({"a": {}}, 0)
    assert [each.sku for each in result.outcome.problems] == ["a"]
    assert "gives 63.2%. Lower the target, or loosen the Shelf capacity." in result.sentence  # 1 − 1/e


def test_one_failed_solve_spoils_no_other(monkeypatch):
    def order_values(product, *rest, real=api.order_values):
        return 1 / 0 if product.sku == "b" else real(product, *rest)

    monkeypatch.setattr(api, "order_values", order_values)
    store = shop(a={}, b={}, c={})
    final = finalise(plan_store(store, MONDAY), store, 100)
    assert 0 < final.budget.planned <= 100
    assert [problem.sku for problem in final.plan.problems if problem.sku] == ["b"]
