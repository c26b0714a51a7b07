"""An order whose row in Open orders changes counts once, in a refresh and in a file laid over the store."""

import pytest

from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import Severity
from omniplanner.spreadsheets.reading.builders.overlay import orders_over
from omniplanner.workspace import deliveries, order_questions, orders
from omniplanner.workspace.refreshing.merge import refresh
from omniplanner.workspace.refreshing.report import stock_warnings
from tests.workspace.examples import MONDAY, day, morning, opened, ordered, reading, refreshed, tea


def rows(*listed):
    return tuple(OpenOrder("tea", units, day(number)) for units, number in listed)


def coming(found):
    return sorted((order.quantity, (order.arrives - MONDAY).days) for order in found)


def tally(store):
    (line,) = store.site.purchase_orders["PO-0001"].lines
    return line.received, line.cancelled


@pytest.fixture
def listed():
    """60 are ordered for day 2, and the files say so. On day 1 the stock is 7."""
    return refreshed(ordered(opened(sold=[]), 60), 1, reading(7, [3], rows((60, 2))))


@pytest.mark.parametrize(
    "now", [[(48, 4)], [(48, 2)], [(60, 40)], [(72, 5)], [(40, 2), (20, 6)], [(30, 3), (25, 6)]]
)
def test_an_order_follows_its_row(listed, now):
    assert coming(orders_over(listed, rows(*now))) == sorted(now)
    store = listed
    for expected in (now, now, [(55, 9), *now[1:]], [(60, 2), *now[1:]]):
        store = refreshed(store, 1, reading(7, [3], rows(*expected)))
        assert tea(store, 1).position == 7 + sum(units for units, _ in expected)
        assert {order.arrives for order in store.site.orders} == {day(number) for _, number in expected}
        assert not order_questions.possible_repeats(store) and not store.site.unclear


def test_a_cut_is_cancelled_on_the_purchase_order_and_pointed_out(listed):
    store, report = refresh(listed, reading(4, [3, 3], rows((48, 4))), morning(2), day(2))
    assert store.site.orders == (OpenOrder("tea", 48, day(4), "PO-0001", row=(48, day(4))),)
    assert tally(store) == (0, 12)
    assert [each.sku for each in report.problems if each.severity is Severity.WARNING] == ["tea"]


@pytest.mark.parametrize("with_sales", [True, False])
@pytest.mark.parametrize("received", [False, True])
def test_a_back_order(with_sales, received):
    def files(stock, sold, *listed):
        return reading(stock, sold if with_sales else None, rows(*listed))

    store = refreshed(ordered(opened(sold=[] if with_sales else None), 60), 1, files(7, [3], (60, 2)))
    if received:
        store = orders.receive(store, [(store.site.orders[0], 40)], day(2))
    store = refreshed(store, 3, files(41, [3, 3, 3], (20, 8)))
    assert (tea(store, 3).on_hand, coming(store.site.orders), tally(store)) == (41, [(20, 8)], (40, 0))
    assert not store.site.unclear and not order_questions.possible_repeats(store)


def test_a_back_order_that_is_also_cut(listed):
    store = refreshed(listed, 3, reading(31, [3, 3, 3], rows((20, 8))))
    assert (coming(store.site.orders), tally(store), store.site.unclear) == ([(20, 8)], (30, 10), {})


def test_a_row_that_only_moves_does_not_bring_back_what_was_received(listed):
    store = orders.receive(listed, [(listed.site.orders[0], 40)], day(1))
    assert coming(orders_over(store, rows((60, 5)))) == [(20, 5)]
    assert coming(refreshed(store, 1, reading(7, [3], rows((60, 5)))).site.orders) == [(20, 5)]


@pytest.mark.parametrize("units", [48, 60, 72])
def test_the_row_after_a_whole_delivery_is_the_next_order(listed, units):
    store = refreshed(listed, 3, reading(61, [3, 3, 3], rows((units, 9))))
    assert (tea(store, 3).position, tally(store), store.site.unclear) == (61 + units, (60, 0), {})


def test_a_delivery_that_the_row_does_not_account_for_is_asked_about(listed):
    store = refreshed(listed, 3, reading(51, [3, 3, 3], rows((60, 9))))
    assert len(order_questions.possible_repeats(store)) == len(deliveries.questions(store)) == 1
    store = deliveries.answer(store, {"tea": 60}, day(3))
    assert (coming(store.site.orders), order_questions.possible_repeats(store)) == ([(60, 9)], [])


@pytest.mark.parametrize(("same", "expected"), [(True, [(40, 6)]), (False, [(40, 6), (60, 2)])])
def test_an_unlike_first_row_is_asked_about_once(same, expected):
    store = ordered(opened(), 60)
    assert [order.may_repeat for order in orders_over(store, rows((48, 4)))] == ["PO-0001", None]
    for row in ((48, 4), (48, 4), (50, 5)):
        store = refreshed(store, 1, reading(7, orders=rows(row)))
        (question,) = order_questions.possible_repeats(store)
        assert (coming(store.site.orders), len(stock_warnings(store, day(1)))) == ([row, (60, 2)], 1)
    store = refreshed(
        order_questions.answer_repeats(store, {question: same}), 1, reading(7, orders=rows((40, 6)))
    )
    assert (coming(store.site.orders), stock_warnings(store, day(1))) == (expected, [])


def test_two_orders_that_become_one_row_are_asked_about(listed):
    store = orders.add_order(listed, "tea", 30, day(12), MONDAY)
    store = refreshed(store, 1, reading(7, [3], rows((60, 2), (30, 12))))
    store = refreshed(store, 1, reading(7, [3], rows((90, 7))))
    for _ in range(2):
        (question,) = order_questions.possible_repeats(store)
        store = order_questions.answer_repeats(store, {question: True})
    assert (coming(store.site.orders), order_questions.possible_repeats(store)) == ([(30, 7), (60, 7)], [])


@pytest.mark.parametrize(("still_coming", "expected"), [(True, [(12, 2)]), (False, [])])
@pytest.mark.parametrize("received", [True, False])
def test_the_rest_of_an_order_that_was_cut_and_delivered_is_asked_about_once(
    listed, received, still_coming, expected
):
    store = orders.receive(listed, [(listed.site.orders[0], 48)], day(3)) if received else listed
    store = refreshed(store, 4, reading(46, [3, 3, 3, 3]))
    if not received:
        assert not order_questions.unlisted_orders(store)
        store = deliveries.answer(store, {"tea": 48}, day(4))
    (order,) = order_questions.unlisted_orders(store)
    assert [each.code for each in stock_warnings(store, day(4))] == ["order_not_listed"]
    store = refreshed(order_questions.answer_unlisted(store, {order: still_coming}), 5, reading(43, [3] * 5))
    assert (coming(store.site.orders), tally(store)) == (expected, (48, 0 if still_coming else 12))
    assert not order_questions.unlisted_orders(store)


def test_a_row_that_comes_back_ends_the_question(listed):
    store = refreshed(listed, 1, reading(7, [3]))
    assert len(order_questions.unlisted_orders(store)) == 1
    store = refreshed(store, 1, reading(7, [3], rows((60, 2))))
    assert (coming(store.site.orders), order_questions.unlisted_orders(store)) == ([(60, 2)], [])


def test_a_delivery_that_was_taken_off_the_wrong_order_is_not_lost(listed):
    store = orders.add_order(listed, "tea", 30, day(3), MONDAY)
    store = refreshed(store, 1, reading(7, [3], rows((60, 2), (30, 3))))
    store = orders.receive(store, [(store.site.orders[0], 20)], day(2))
    store = refreshed(store, 3, reading(21, [3, 3, 3], rows((60, 2), (10, 6))))
    assert tea(store, 3).position == 21 + 70


def test_a_changed_row_that_keeps_delivered_units_is_pointed_out(listed):
    store = orders.receive(listed, [(listed.site.orders[0], 40)], day(2))
    store, report = refresh(store, reading(41, [3, 3, 3], rows((60, 8))), morning(3), day(3))
    assert coming(store.site.orders) == [(20, 8)]
    assert [each.code for each in report.problems if each.severity is Severity.WARNING] == ["row_has_more"]
