"""Plans in which terms meet: budgets with breaks and fees, late open orders, aged transfers, style minimums."""

from dataclasses import replace

import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.offers import Offer
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.site import Batch
from omniplanner.domain.store import Store
from omniplanner.domain.transfers import Transfer
from omniplanner.planning.buying_calendar import buying_calendar
from omniplanner.planning.explaining.outlook import outlook
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.purchasing.changes import Reason
from omniplanner.planning.purchasing.suppliers import placed_order
from omniplanner.workspace import orders, transfers
from tests.planning.test_chain import chain, site
from tests.workspace.examples import MONDAY, day

SCREWS = {"price": 8.0, "cost": 4.0, "on_hand": 30.0, "store_demand": 6.0, "lead_time": 3}
RANGE = {
    "screws": SCREWS | {"case_pack": 10},
    "glue": {"price": 20.0, "cost": 11.0, "on_hand": 10.0, "store_demand": 2.0, "case_pack": 6},
    "pins": {"price": 5.0, "cost": 2.0, "on_hand": 3.0, "store_demand": 1.0},
}
FEE = {"delivery_fee": 20.0, "free_delivery_from": 600.0}
BREAKS = {"screws": (Offer("", breaks=((100, 3.5), (400, 3.0))),)}


def shop(products, settings=(), **fields):
    rows = {sku: Inputs(each) for sku, each in products.items()}
    return Store.of(rows, settings=Inputs({"lead_time": 3, **dict(settings)}), **fields)


def lines(store):
    return list(Pipeline().plan(store, MONDAY).plan.lines.values())


def four_weeks(store, budget=None):
    """The store afterwards and the units lost, with sales just as expected."""
    lost = dict.fromkeys(store.products, 0)
    for number in range(28):
        today = day(number)
        store = orders.receive(store, [(e, e.quantity) for e in store.site.orders if e.arrives <= today], today)
        planned = Pipeline(budget=budget).plan(store, today).plan.lines.values()
        if any(line.order for line in planned):
            store = orders.mark_ordered(store, planned, f"PO-{number}")
        for sku, inputs in store.products.items():
            left = inputs.values["on_hand"] - inputs.values["store_demand"]
            store, lost[sku] = store.with_typed([sku], "on_hand", max(left, 0.0)), lost[sku] + max(-left, 0)
    return store, lost


@pytest.mark.parametrize("terms", [FEE, {"minimum_order_value": 500.0}])
def test_a_break_beyond_the_budget_does_not_starve_its_product(terms):
    store = shop(RANGE, {"order_days": (0, 1, 2, 3, 4), **terms}, offers=BREAKS)
    final = Pipeline(budget=700.0).plan(store, MONDAY)
    assert (final.changes["screws"].reason, final.changes["screws"].wanted >= 400) == (Reason.BUDGET, True)
    store, lost = four_weeks(store, 700.0)
    glue = sum(
        e.quantity for order in store.site.purchase_orders.values() for e in order.lines if e.sku == "glue"
    )
    assert lost["screws"] == 0 and glue < 2 * 50  # days of sales


def test_a_monthly_budget_does_not_break_orders_up_into_many_fees():
    store, _ = four_weeks(shop(RANGE, {"order_days": (0, 1, 2, 3, 4), "monthly_budget": 1200.0, **FEE}))
    placed = [placed_order(each) for each in store.site.purchase_orders.values()]
    assert sum(each.fee for each in placed) <= 40 and 1000 < sum(each.total for each in placed) <= 1200


@pytest.mark.parametrize(("arrives", "optimum"), [(5, 0), (10, 50), (21, 121), (40, 239)])
def test_an_economic_order_only_bridges_to_a_large_open_one(arrives, optimum):
    """`optimum` is the exact method's order. Without the open order it would be 419."""
    store = shop({"S": SCREWS | {"order_cost": 40.0}}, orders=(OpenOrder("S", 447, day(arrives)),))
    assert lines(store)[0].order == pytest.approx(optimum, rel=0.05)


def test_money_at_risk_runs_to_the_suppliers_next_order():
    cheap = {"price": 1.0, "cost": 0.5, "on_hand": 20.0, "store_demand": 1.0}
    found = lines(shop({"S": SCREWS | {"on_hand": 600.0}, "pins": cheap}, {"delivery_fee": 100.0}))
    ahead, wait = outlook(found), found[1].interval.next_order
    assert found[1].order == 0 and wait > 50
    assert ahead.at_risk[1] == pytest.approx(0.5 * (wait + 3 - 20), abs=0.01)
    assert [ahead.is_short(row) for row in (0, 1)] == [False, True]


def test_the_calendars_later_orders_reach_the_style_minimum():
    size = {"price": 30.0, "cost": 10.0, "on_hand": 6.0, "store_demand": 0.3, "style": "Tee"}
    store = shop({"S": size, "M": size}, {"minimum_per_style": 48})
    months = buying_calendar(lines(store), store).months
    assert all(each.spend == 480 * each.orders for each in months)
    assert sum(each.orders for each in months) == 5  # a year sells 219


def test_fresh_goods_keep_their_age_between_sites():
    def order(last_day, mark_sent):
        store = chain(site("X", 0, 5.0), site("Y", 60, 1.0), shelf_life=20, lead_time=3)
        old = replace(store.sites[1], expiries={"A": (Batch(60, day(last_day)),)})
        store = replace(store, sites=(store.sites[0], old))
        if mark_sent:
            store = transfers.mark_sent(store, [Transfer("A", "Y", "X", 60, day(1))], MONDAY)
        else:
            store = transfers.set_override(store, "A", "Y", "X", 60, MONDAY)
        return Pipeline().plan_chain(store, MONDAY).sites["X"].plan.lines["A"]

    assert order(19, True).product.arrivals == ((1, 60),)
    for mark_sent in (True, False):
        line = order(2, mark_sent)
        assert line.product.arrivals == ((1, 10),) and line.order >= 35  # a week's demand
