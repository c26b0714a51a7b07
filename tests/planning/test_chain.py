"""Planning several sites together."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.site import Batch, Site
from omniplanner.domain.store import Store
from omniplanner.domain.transfers import TransferOverride
from omniplanner.planning.chain import shops_to_plan
from omniplanner.planning.engine import plan_store
from omniplanner.planning.pipeline import Pipeline

MONDAY = date(2027, 1, 4)


def site(name, on_hand, demand=None, row=(), **settings):
    values = {"on_hand": on_hand, **dict(row)} | ({} if demand is None else {"store_demand": demand})
    return Site(name, {"A": Inputs(values)}, settings=Inputs({"ships_online": False, **settings}))


def chain(*sites, **product):
    return replace(Store.of({"A": Inputs({"price": 20.0, "cost": 9.0, **product})}), sites=sites)


def with_hub(stock, first=(2, 5.0), second=(30, 2.0), product=(), **terms):
    shops = (site(name, *each, supplied_from="Hub", **terms) for name, each in (("X", first), ("Y", second)))
    return chain(site("Hub", stock), *shops, **dict(product))


def planned(store, budget=None):
    plan = Pipeline(budget=budget).plan_chain(store, MONDAY)
    orders = {name: each.plan.lines["A"].order for name, each in plan.sites.items()}
    return plan, orders, {(each.source, each.destination): each.quantity for each in plan.transfers}


@pytest.mark.parametrize("store", [with_hub(400), chain(site("Hub", 400), site("X", 2, 5.0))])
def test_a_warehouses_stock_is_moved_and_none_is_bought(store):
    plan, orders, moves = planned(store)
    assert not any(orders.values())
    assert 10 < moves["Hub", "X"] < 150
    hub = plan.sites["Hub"].plan.lines["A"]
    assert (hub.shelf, hub.backroom, hub.warnings) == (0, 400 - sum(moves.values()), ())
    assert not [each for each in plan.problems if each.severity != "note"]
    assert plan.transfers[0].why.startswith("X has 2 units in stock or on the way, and should sell about")


def test_a_branchs_surplus_is_used_before_more_is_bought():
    _, orders, moves = planned(chain(site("X", 2, 3.0), site("Y", 400, 1.0)))
    assert orders == {"X": 0, "Y": 0} and list(moves) == [("Y", "X")]


@pytest.mark.parametrize("terms", [{"trip_cost": 5000.0}, {"transfer_cost": "30"}])
def test_a_transfer_that_does_not_pay_is_bought_instead(terms):
    _, orders, moves = planned(chain(site("X", 2, 3.0, **terms), site("Y", 400, 1.0)))
    assert not moves and orders["X"] > 20


def test_only_the_hub_orders_and_for_everyone():
    plan, orders, _ = planned(with_hub(0, (40, 5.0), (15, 2.0)))
    assert orders["X"] == orders["Y"] == 0
    alone = planned(chain(site("X", 40, 5.0, sends_to="none"), site("Y", 15, 2.0, sends_to="none")))[1]
    # It also buys for the day that a transfer takes, and for trips that are a few days apart.
    assert sum(alone.values()) <= orders["Hub"] <= sum(alone.values()) + 7 * (1 + 3.5)
    assert plan.sites["X"].plan.lines["A"].next_order is None
    assert plan.sites["Hub"].plan.lines["A"].arrives == MONDAY + timedelta(7)


def test_scarce_units_go_where_they_earn_most():
    sites = site("X", 0, 5.0, supplied_from="Hub"), site("Y", 0, 5.0, {"price": 60.0}, supplied_from="Hub")
    assert planned(chain(site("Hub", 6), *sites))[2] == {("Hub", "Y"): 6}


def test_transfers_keep_to_their_days_and_packs():
    assert not planned(with_hub(400, transfer_days=(3,)))[2]
    moves = planned(with_hub(400, product={"case_pack": 24}))[2]
    assert moves and all(each % 24 == 0 for each in moves.values())


@pytest.mark.parametrize(("days_left", "moves"), [(1, False), (8, True)])
def test_fresh_goods_move_only_with_enough_life(days_left, moves):
    store = with_hub(50, product={"shelf_life": 10})
    store = store.with_site_named("Hub", expiries={"A": (Batch(50, MONDAY + timedelta(days_left)),)})
    assert (("Hub", "X") in planned(store)[2]) == moves


def test_what_is_owed_is_sent_also_without_demand():
    sites = site("X", 0, 0.0, {"owed": 3}, supplied_from="Hub"), site("Y", 90, 1.0, supplied_from="Hub")
    assert planned(chain(site("Hub", 50), *sites))[2] == {("Hub", "X"): 3}


def test_goods_by_weight_have_one_step_and_none_is_lost():
    plan, _, moves = planned(with_hub(80.5, (0.4, 20.0), (1.3, 0.3), {"unit": "kg"}))
    hub = plan.sites["Hub"].plan.lines["A"].product
    assert moves["Hub", "X"] > 20
    assert hub.measure.quantity(hub.stock) + sum(moves.values()) == pytest.approx(80.5)


@pytest.mark.parametrize("product", [{"discontinued": True}, {"season_ends": MONDAY + timedelta(6)}])
def test_last_stock_goes_where_it_sells(product):
    _, orders, moves = planned(chain(site("X", 0, 4.0), site("Y", 60, 0.1), **product))
    assert not any(orders.values()) and 10 < moves["Y", "X"] < 60


@pytest.mark.parametrize(("asked", "sent"), [(0, None), (7, 7), (900, 400)])
def test_an_override_stands_as_far_as_the_stock_goes(asked, sent):
    overrides = {"A": (TransferOverride(MONDAY, "Hub", asked),)}
    plan, _, moves = planned(with_hub(400).with_site_named("X", transfer_overrides=overrides))
    assert moves.get(("Hub", "X")) == sent
    assert any(each.code == "transfer_beyond_stock" for each in plan.problems) == (asked > 400)


def test_the_budgets_are_the_chains():
    store = chain(site("X", 0, 3.0), site("Y", 0, 3.0))
    plan, orders, _ = planned(store, budget=180)
    assert sum(orders.values()) == 20 and min(orders.values()) > 7
    assert [each.code for each in plan.problems].count(plan.sites["X"].budget.problem.code) == 1
    orders = planned(store.with_catalogue(settings=Inputs({"monthly_budget": 360.0})))[1]
    assert 0 < 9 * sum(orders.values()) < 360


def test_placing_the_order_changes_no_transfer():
    store = with_hub(0, (60, 2.0), (0, 3.0))
    _, orders, moves = planned(store)
    order = OpenOrder("A", orders["Hub"], MONDAY + timedelta(7))
    assert planned(store.with_site_named("Hub", orders=(order,), ordered_on={"A": MONDAY}))[2] == moves != {}


def test_the_windows_way_gives_the_same_plan():
    store = with_hub(20)
    own = {name: plan_store(shop, MONDAY) for name, shop in shops_to_plan(store).items()}
    finished, whole = Pipeline().finish_chain(own, store), planned(store)[0]
    assert finished.transfers == whole.transfers != []
    for name, final in finished.sites.items():
        assert final.over(own[name].lines) == whole.sites[name].plan.lines


@pytest.mark.parametrize("hub", [False, True])
def test_over_many_mornings_sales_are_met_and_nothing_comes_straight_back(hub):
    random, pipeline = np.random.default_rng(0), Pipeline()
    demand, stock, coming = {"X": 3.0, "Y": 1.0}, {"Hub": 100 * hub, "X": 10, "Y": 150}, []
    lost, last = 0, {}
    for day in (MONDAY + timedelta(each) for each in range(70)):
        for name, order in coming:
            stock[name] += order.quantity * (order.arrives == day)
        coming = [(name, order) for name, order in coming if order.arrives > day]
        terms = {"supplied_from": "Hub", "transfer_days": (0, 3)} if hub else {}
        sites = [
            site("Hub", stock["Hub"]),
            *(site(name, stock[name], demand[name], **terms) for name in demand),
        ]
        sites = [replace(each, orders=tuple(o for name, o in coming if name == each.name)) for each in sites]
        plan = pipeline.plan_chain(chain(*sites), day)
        for each in plan.transfers:
            assert (day - last.get((each.destination, each.source), date.min)).days > 14
            last[each.source, each.destination] = day
            stock[each.source] -= each.quantity
            coming.append((each.destination, OpenOrder("A", each.quantity, each.arrives, source=each.source)))
        for name, line in plan.lines("A"):
            coming += [(name, OpenOrder("A", line.order, line.arrives))] if line.order else []
        assert min(stock.values()) >= 0
        for name, mean in demand.items():
            wanted = int(random.poisson(mean))
            lost, stock[name] = lost + max(0, wanted - stock[name]), max(0, stock[name] - wanted)
    assert lost <= 8  # of about 280
    assert sum(stock.values()) < 110


def test_a_shop_that_passes_goods_on_keeps_what_it_sells_until_more_comes():
    shops = site("Town", 6, 3.0, supplied_from="Hub"), site("Village", 0, 5.0, supplied_from="Town")
    moves = planned(chain(site("Hub", 400, sends_to="Town"), *shops))[2]
    assert moves["Hub", "Town"] > 20 and moves["Town", "Village"] == 3


def test_a_shop_that_passes_goods_on_keeps_its_last_unit_from_one_that_has_as_many():
    shops = (
        site("Town", 1, 0.1, supplied_from="Hub"),
        site("Village", 1, 0.1, supplied_from="Town", trip_cost=0.5),
    )
    assert not planned(chain(site("Hub", 0), *shops, lead_time=2))[2]


def test_a_transfer_that_empties_the_hub_is_explained_up_to_its_next_delivery():
    plan = planned(with_hub(6, (0, 1.0), (30, 0.2), {"lead_time": 2}, trip_cost=10.0))[0]
    assert plan.transfers[0].until == MONDAY + timedelta(3)
