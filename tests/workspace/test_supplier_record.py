"""Leaf is said to take 2 days. Day 0 is a Monday."""

import pytest

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.workspace import deliveries, orders
from omniplanner.workspace.supplier_record import adopt, records
from tests.workspace.examples import TEA, day, opened, ordered, reading, refreshed, tea


def delivered(store, *days, units=24):
    for placed, came in days:
        store = ordered(store, 24, placed)
        store = orders.receive(store, [(store.site.orders[-1], units)], day(came), cancel_rest=True)
    return store


def record(store, today=60):
    return records(store, {"Leaf": list(store.products)}, day(today)).get("Leaf")


def test_a_slow_supplier_is_offered_after_three_deliveries_and_until_it_is_adopted():
    store = delivered(opened(), (0, 4), (7, 20))
    assert record(store).days == (4, 13) and not record(store).is_offered
    store = delivered(store, (21, 25))
    assert (record(store).lead_time, record(store).is_offered) == (4, True)
    store = refreshed(adopt(store, record(store)), 26, reading(80))
    assert tea(store, 26).lead_time == 4 and not record(store).is_offered


@pytest.mark.parametrize(
    ("terms", "days", "expected"),
    [
        ({"lead_time": "2 working days"}, [(3, 7), (10, 14), (14, 16)], "2 working days"),
        ({"lead_time": "2 working days"}, [(3, 8), (10, 15), (14, 17)], "3 working days"),
        ({"delivery_days": (4,)}, [(0, 4), (7, 11), (14, 18)], 2),
        ({"delivery_days": (4,)}, [(0, 11), (14, 25), (28, 39)], 5),
        ({}, [(0, 1), (7, 8), (14, 15)], 1),
    ],
)
def test_weekends_and_delivery_days_are_not_held_against_a_supplier(terms, days, expected):
    assert record(delivered(opened(**terms), *days)).lead_time == expected


def test_nor_are_its_closures():
    closed = [Event(day(first), day(first + 2), supplier_closed=True) for first in (1, 8, 15)]
    assert not record(delivered(opened(events=closed), (0, 4), (7, 11), (14, 18))).is_offered


def test_the_share_leaves_out_orders_that_are_open_or_were_called_off():
    store = ordered(delivered(delivered(opened(), (0, 2)), (7, 9), units=12), 24, 14)
    store = ordered(orders.cancel(store, store.site.orders), 24, 21)
    store = orders.receive(store, [(store.site.orders[0], 1)], day(23))
    assert record(store).share == 0.75
    assert record(ordered(opened())) is None and record(store, today=500) is None


@pytest.mark.parametrize(("counts", "expected"), [([2], (2,)), ([2, 4, 5], (4,)), ([9], ())])
def test_a_delivery_that_only_the_till_shows_is_dated_by_close_counts(counts, expected):
    store = ordered(opened(sold=[]))
    for number in counts:
        store = refreshed(store, number, reading(10 - number + 24 * (number == counts[-1]), [1] * number))
    assert (record(store).days, record(store).share) == (expected, 1)


def test_a_late_answer_does_not_make_a_delivery_late():
    store = refreshed(refreshed(ordered(opened(sold=[])), 2, reading(18, [1, 1])), 3, reading(17, [1] * 3))
    assert record(deliveries.answer(store, {"tea": 10}, day(8))).days == (2,)


def test_adopting_reaches_the_products_that_were_measured_and_no_others():
    store = delivered(opened(), (0, 4), (7, 11), (14, 18))
    inherits = Inputs({key: value for key, value in TEA.items() if key != "lead_time"})
    more = {"jam": Inputs(TEA), "urn": Inputs({**TEA, "lead_time": 30}), "oil": inherits}
    for usual, expected in ((2, 4), (9, 9)):
        shop = store.with_catalogue(
            products=store.products | more, suppliers={"Leaf": Inputs({"lead_time": usual})}
        )
        shop = adopt(shop, record(shop))
        assert [each.values.get("lead_time") for each in shop.products.values()] == [4, 4, 30, None]
        assert shop.catalogue.suppliers["Leaf"].values["lead_time"] == expected
