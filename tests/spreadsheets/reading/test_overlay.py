"""Files laid over a store, as in `omniplanner plan shop.omniplanner --orders orders.csv`."""

from datetime import date

import pytest

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import Sources, read_store

PRODUCTS = {"tea": Inputs(), "jam": Inputs()}


def january(day):
    return date(2027, 1, day)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("", [(12, 7), (12, 9)]),
        ("tea,30,2027-01-20\n", [(12, 7), (12, 9), (30, 20)]),
        ("tea,10,2027-01-07\n", [(10, 7), (12, 9)]),
        ("tea,12,2027-01-06\n", [(12, 6), (12, 9)]),
        ("tea,12,2027-01-09\n", [(12, 7), (12, 9)]),
        ("tea,12,2027-01-07\ntea,12,2027-01-09\n", [(12, 7), (12, 9)]),
    ],
)
def test_orders_made_in_the_window_count_once(write, rows, expected):
    placed, typed = OpenOrder("tea", 12, january(7), "PO-1"), OpenOrder("tea", 12, january(9), typed=True)
    base = Store.of(PRODUCTS, orders=(placed, typed, OpenOrder("jam", 5, january(5))))
    store = read_store(Sources((), tables={"orders": write(f"SKU,Quantity,Arrives\n{rows}")}), base=base).store
    assert sorted((order.quantity, order.arrives.day) for order in store.site.orders) == expected


def test_events_made_in_the_window_count_once(write):
    old, closed, sale = (
        Event(january(day), january(day), None, factor) for day, factor in ((5, 2), (6, 0), (7, 2))
    )
    base = Store.of(PRODUCTS, events=(old, closed, sale), file_events=(old,), sources=Sources())
    store = read_store(
        Sources((), tables={"events": write("From,Store factor\n2027-01-07,3\n")}), base=base
    ).store
    assert [(event.start.day, event.store_factor) for event in store.catalogue.events] == [(7, 3), (6, 0)]
