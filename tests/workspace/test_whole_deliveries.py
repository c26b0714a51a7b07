"""Without sales. Each product has 10 units and sells 3 a day. Monday's order is due on Tuesday."""

import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.resolve import resolve
from omniplanner.domain.store import Store
from omniplanner.planning.plan import Line
from omniplanner.solvers.results import Method
from omniplanner.workspace import deliveries, orders
from omniplanner.workspace.deliveries import Answers
from omniplanner.workspace.refreshing.merge import first_store
from tests.workspace.examples import TEA, day, morning, refreshed
from tests.workspace.simulated_mornings import mornings

ORDER = {"tea": 48, "jam": 36, "oil": 4, "rye": 4}


def files(*stock):
    figures = zip(ORDER, stock, strict=True)
    return Store.of({sku: Inputs({**TEA, "lead_time": 1, "on_hand": float(units)}) for sku, units in figures})


def shop(received):
    store = first_store(files(10, 10, 10, 10), morning(0))
    products = resolve(store, day(0)).products
    lines = [Line(products[sku], Method.HEURISTIC, units, 0) for sku, units in ORDER.items()]
    store = orders.mark_ordered(store, lines, "PO-0001")
    return (
        orders.receive(store, [(each, each.quantity) for each in store.site.orders], day(1))
        if received
        else store
    )


def counted(store):
    """On hand and on order, for each product."""
    coming = {order.sku: order.quantity for order in store.site.orders}
    return [(each.values["on_hand"], coming.get(sku, 0)) for sku, each in store.products.items()]


@pytest.mark.parametrize(
    ("received", "figures", "expected", "asked"),
    [
        (True, (52, 40, 8, 4), [(52, 0), (40, 0), (8, 0), (4, 0)], []),
        (True, (4, 4, 8, 4), [(52, 0), (40, 0), (12, 0), (8, 0)], []),
        (False, (4, 4, 8, 4), [(4, 48), (4, 36), (8, 4), (4, 4)], []),
        # The supplier may have left the rye out.
        (False, (52, 40, 8, 4), [(52, 0), (40, 0), (8, 0), (4, 4)], ["rye"]),
        # This till books line by line.
        (True, (52, 4, 8, 4), [(52, 0), (40, 0), (12, 0), (8, 0)], ["oil", "rye"]),
    ],
)
def test_the_large_lines_tell_about_the_small_ones(received, figures, expected, asked):
    store = refreshed(shop(received), 2, files(*figures))
    assert (counted(store), list(store.site.unclear)) == (expected, asked)


def test_a_received_line_that_outsold_its_demand_is_asked_about_and_not_counted_twice():
    store = refreshed(shop(received=True), 2, files(52, 40, 8, -12))
    assert [(each.sku, each.suggested) for each in deliveries.questions(store)] == [("oil", 4), ("rye", 4)]


def test_an_open_question_is_not_answered_by_a_line_that_was_left_out():
    store = refreshed(shop(received=False), 2, files(52, 4, 4, 4))
    assert list(store.site.unclear) == ["oil", "rye"]
    assert list(refreshed(store, 3, files(49, 1, 1, 1)).site.unclear) == ["oil", "rye"]


def test_one_answer_serves_a_delivery_and_a_product_can_differ():
    store = shop(received=False)
    store = refreshed(store.with_site(orders=store.site.orders[2:]), 2, files(4, 4, 8, 7))
    answers = Answers(deliveries.questions(store))
    (delivery,) = answers.deliveries
    assert (delivery.number, answers.is_included(delivery)) == ("PO-0001", True)
    answers.set_delivery(delivery, included=False)
    assert (answers.included, answers.is_included(delivery)) == ({"oil": [0], "rye": [0]}, False)
    answers.set_product("oil", 3)
    assert answers.is_included(delivery) is None
    assert counted(deliveries.answer(store, answers.included, day(2)))[2:] == [(8, 1), (7, 4)]


@pytest.mark.parametrize("seed", [3, 5])
def test_a_shop_of_150_products_gives_a_few_answers_a_morning(seed):
    tally = mornings(14, seed)
    assert tally["lines"] > 500
    assert tally["deliveries"] <= 14 * 4 and tally["products"] <= tally["lines"] / 4
    assert tally["misread"] <= tally["lines"] / 100


def test_a_quiet_day_is_not_taken_for_an_early_delivery_of_a_small_line():
    store = shop(received=False)
    store = refreshed(orders.move(store, store.site.orders, day(9)), 2, files(4, 4, 9, 4))
    assert (len(store.site.orders), store.site.unclear) == (4, {})
