"""On Monday there are 10 units, and 24 are ordered for Wednesday."""

import pytest

from omniplanner.domain.problems import UserError
from omniplanner.workspace import orders
from omniplanner.workspace.deliveries import answer, questions
from tests.workspace.examples import day, opened, ordered, reading, refreshed, tea


@pytest.fixture
def store():
    return ordered(opened(sold=[]))


def received(store, units=24, number=2):
    return orders.receive(store, [(store.site.orders[0], units)], day(number))


def state(store, number=2):
    product = tea(store, number)
    return product.on_hand, product.position - product.on_hand, [each.suggested for each in questions(store)]


@pytest.mark.parametrize(
    ("figure", "expected"),
    [(4, (4, 24, [])), (2, (2, 24, [])), (28, (28, 0, [])), (14, (14, 24, [10])), (40, (40, 24, [24]))],
)
def test_refresh_before_receiving(store, figure, expected):
    assert state(refreshed(store, 2, reading(figure, [3, 3]))) == expected


@pytest.mark.parametrize(
    ("figure", "expected"),
    [(4, (28, 0, [])), (28, (28, 0, [])), (29, (29, 0, [])), (27, (51, 0, [23])), (14, (38, 0, [10]))],
)
def test_refresh_after_receiving(store, figure, expected):
    assert state(refreshed(received(store), 2, reading(figure, [3, 3]))) == expected


def test_a_receipt_stays_added_until_the_till_has_it(store):
    store = received(refreshed(store, 2, reading(4, [3, 3])))
    store = refreshed(store, 3, reading(-1, [3, 3, 5]))
    assert state(store, 3) == (23, 0, [])
    store = refreshed(store, 4, reading(21, [3, 3, 5, 2]))
    assert (state(store, 4), store.site.receipts) == ((21, 0, []), {})


def test_a_receipt_that_the_till_never_shows_is_asked_about_weekly(store):
    store = refreshed(received(store), 9, reading(1, [1] * 9))
    assert state(store, 9) == (25, 0, [0])
    assert state(answer(store, {"tea": 24}, day(9)), 9) == (1, 0, [])
    store = refreshed(answer(store, {"tea": 0}, day(9)), 10, reading(0, [1] * 10))
    assert state(store, 10) == (24, 0, [])


def test_a_part_is_settled_by_an_answer_a_receipt_or_the_rest(store):
    store = refreshed(store, 2, reading(14, [3, 3]))
    assert questions(store)[0].text == (
        "The stock figure is 14. How many of the 24 units due on 2027-01-06 does it include?"
    )
    assert state(answer(store, {"tea": 10}, day(2))) == (14, 14, [])
    assert state(answer(store, {"tea": 0}, day(2))) == (14, 24, [])
    assert state(received(store, 10)) == (14, 14, [])
    assert state(refreshed(store, 3, reading(26, [3, 3, 2])), 3) == (26, 0, [])
    assert state(orders.cancel(store, store.site.orders)) == (14, 0, [])
    with pytest.raises(UserError, match="from 0 to 24"):
        answer(store, {"tea": 25}, day(2))


def test_an_early_delivery_is_asked_about(store):
    store = refreshed(store, 1, reading(31, [3]))
    assert state(store, 1) == (31, 24, [24])
    assert state(received(store, number=1), 1) == (31, 0, [])


def test_sales_before_the_count_on_the_same_day_count_once(store):
    store = refreshed(store, 1, reading(5, [3, 2]))
    assert state(refreshed(store, 2, reading(26, [3, 5]))) == (26, 0, [])


@pytest.mark.parametrize("figure", [28, 25])
def test_a_typed_count_may_or_may_not_have_reached_the_till(store, figure):
    store = store.with_typed(["tea"], "on_hand", 7.0)
    assert state(refreshed(store, 2, reading(figure, [3, 3]))) == (figure, 0, [])


@pytest.mark.parametrize(
    ("units", "figure", "expected"),
    [(48, 5, (5, 48, [])), (48, 53, (53, 0, [])), (48, 30, (30, 48, [26])), (6, 8, (8, 6, [6]))],
)
def test_without_sales_only_a_large_delivery_is_clear(units, figure, expected):
    assert state(refreshed(ordered(opened(), units), 2, reading(figure))) == expected


def test_an_early_delivery_is_asked_about_also_when_the_sales_end_too_soon():
    store = ordered(opened(0, [], lead_time=9), 3)
    assert state(refreshed(store, 2, reading(3, []))) == (3, 3, [3])


def test_a_receipt_that_may_have_sold_out_is_asked_about_once_though_no_figure_moved():
    store = refreshed(received(ordered(opened(0), 6), 6), 4, reading(0))
    assert state(store, 4) == (6, 0, [6])
    assert state(refreshed(answer(store, {"tea": 0}, day(4)), 4, reading(0)), 4) == (6, 0, [])
