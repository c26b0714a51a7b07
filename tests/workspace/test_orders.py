from dataclasses import replace

import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import UserError
from omniplanner.planning.engine import plan_store
from omniplanner.planning.purchasing.final import finalise
from omniplanner.planning.purchasing.suppliers import placed_on, placed_order
from omniplanner.workspace import orders
from tests.workspace.examples import MONDAY, TEA, day, opened, ordered, overridden, tea


def planned(store):
    return finalise(
        plan_store(store, MONDAY), store, store.catalogue.budget, placed_on(store, MONDAY)
    ).plan.lines


@pytest.mark.parametrize("override", [None, 7])
@pytest.mark.parametrize("lead_time", [0, 2])
def test_planning_again_adds_nothing(lead_time, override):
    store = overridden(opened(2, lead_time=lead_time), "tea", MONDAY, override, None)
    line = planned(store)["tea"]
    store = orders.mark_ordered(store, [line], "PO-0001")
    assert store.site.orders == (OpenOrder("tea", override or line.order, day(lead_time), "PO-0001"),)
    assert placed_on(store, MONDAY) == {"Leaf": line.order * 2.0}
    again = planned(store)["tea"]
    assert (again.order, again.shelf + again.backroom) == (0, line.shelf + line.backroom)
    with pytest.raises(UserError, match="already marked"):
        orders.mark_ordered(store, [line], "PO-0002")


def test_a_product_that_the_budget_cut_is_not_ordered_afterwards():
    store = opened(0)
    store = store.with_catalogue(products={**store.products, "jam": Inputs({**TEA, "on_hand": 0.0})})
    lines = plan_store(store, MONDAY).lines
    store = orders.mark_ordered(store, [lines["tea"], replace(lines["jam"], order=0)], "PO-0001")
    assert [line.order for line in planned(store).values()] == [0, 0]
    store = orders.cancel(store, store.site.orders)
    assert planned(store) == lines
    assert placed_on(store, MONDAY) == {"Leaf": 0}


def test_ordering_does_not_hide_on_order_and_closing_does_not_revive_it():
    store = opened(on_order=5.0)
    before = tea(store).arrivals
    store = ordered(store)
    assert tea(store).arrivals == (*before, (2, 24))
    assert tea(orders.cancel(store, store.site.orders)).position == 10
    store = opened(on_order=5.0, orders=[OpenOrder("tea", 5, day(1))])
    assert tea(orders.receive(store, [(store.site.orders[0], 5)], day(1)), 1).position == 15


@pytest.mark.parametrize(
    ("units", "cancel_rest", "arrivals", "cancelled"),
    [(24, False, (), 0), (10, False, ((1, 14),), 0), (10, True, (), 14), (30, False, (), 0)],
)
def test_receiving_on_the_day(units, cancel_rest, arrivals, cancelled):
    store = ordered(opened())
    assert tea(store, 2).stock == 34
    order = store.site.orders[0]
    store = orders.receive(store, [(order, units)], day(2), cancel_rest=cancel_rest)
    assert (tea(store, 2).stock, tea(store, 2).arrivals) == (10 + units, arrivals)
    line = store.site.purchase_orders["PO-0001"].lines[0]
    assert (line.received, line.cancelled) == (units, cancelled)
    with pytest.raises(UserError, match="no longer open"):
        orders.receive(store, [(order, units)], day(2))


@pytest.mark.parametrize(("typed", "in_count", "expected"), [(8.0, False, 32), (32.0, True, 32)])
def test_receiving_after_a_typed_count(typed, in_count, expected):
    store = ordered(opened()).with_typed(["tea"], "on_hand", typed)
    assert orders.may_be_in_count(store, store.site.orders[0]) == in_count
    store = orders.receive(store, [(store.site.orders[0], 24)], day(2), in_count=in_count)
    assert tea(store, 2).position == expected
    assert tea(store.with_typed(["tea"], "on_hand", None), 2).position == 34


def test_an_old_order_from_a_file_may_be_in_the_first_count():
    store = opened(orders=[OpenOrder("tea", 6, day(-3))])
    assert orders.may_be_in_count(store, store.site.orders[0])
    assert tea(orders.receive(store, [(store.site.orders[0], 6)], MONDAY, in_count=True)).position == 10


def test_moving_and_the_overdue():
    store = orders.add_order(ordered(opened()), "tea", 6, day(1), MONDAY)
    assert [order.quantity for order in orders.overdue(store, day(3))] == [6, 24]
    assert [order.quantity for order in orders.overdue(store, day(2))] == [6]
    store = orders.move(store, store.site.orders, day(5))
    assert (orders.overdue(store, day(3)), tea(store, 3).arrivals) == ([], ((2, 30),))


@pytest.mark.parametrize("quantity", [0, 12, 36])
def test_changing_a_quantity_changes_the_total(quantity):
    store = ordered(opened())
    store = orders.set_quantities(store, store.site.orders[:1], quantity)
    placed = placed_order(store.site.purchase_orders["PO-0001"])
    assert (tea(store).position, placed.total) == (10 + quantity, 2 * quantity)


def test_bad_orders_are_refused():
    store = ordered(opened())
    with pytest.raises(UserError, match="no product"):
        orders.add_order(store, "jam", 1, day(1), MONDAY)
    with pytest.raises(UserError, match="Quantity is 0"):
        orders.add_order(store, "tea", 0, day(1), MONDAY)
    with pytest.raises(UserError, match="Quantity is -1"):
        orders.receive(store, [(store.site.orders[0], -1)], MONDAY)


def test_an_override_is_not_ordered_again_after_ordering_for_another_date():
    store = overridden(opened(2), "tea", MONDAY, 60, None)
    line = planned(store)["tea"]
    store = ordered(orders.mark_ordered(store, [line], "PO-0001"), 6, number=3)
    assert planned(store)["tea"].order == 0
