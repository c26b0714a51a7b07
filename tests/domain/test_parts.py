"""All that is said about a kit reaches its parts."""

from datetime import date, timedelta

import numpy as np
import pytest

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.kits import KitPart
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.parts import store_of_parts
from omniplanner.domain.purchases import Receipt
from omniplanner.domain.resolve import resolve
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting import with_estimates

TODAY = date(2027, 1, 4)
BASICS = {"price": 5.0, "cost": 2.0, "on_hand": 0}
NO_DEMAND = {"store_demand": None}
SIX = (KitPart("SIX", "JAM", 6),)


def day(number):
    return TODAY + timedelta(number)


def shop(jam=None, six=None, kits=SIX, others=None, **fields):
    """JAM sells 1 a day and SIX 2. A value of None takes the column away."""
    rows = {"JAM": {"store_demand": 1.0, **(jam or {})}, "SIX": {"store_demand": 2.0, **(six or {})}}
    products = {
        sku: Inputs({k: v for k, v in (BASICS | row).items() if v is not None})
        for sku, row in (rows | (others or {})).items()
    }
    return Store.of(products, kits=kits, **fields)


def sales(**units):
    """Each SKU's units on the 84 days before today."""
    days = np.tile(np.arange(-84, 0) + TODAY.toordinal(), len(units))
    sold = np.concatenate([np.broadcast_to(each, 84) for each in units.values()]).astype(float)
    return Sales.from_rows(tuple(units), np.repeat(np.arange(len(units)), 84), days, sold, sold * 0)


def planned(store, sku="JAM"):
    return resolve(with_estimates(store, TODAY)[0], TODAY).products[sku]


def demand(store, *days, sku="JAM", rel=1e-3):
    product = planned(store, sku)
    return pytest.approx([product.mean_on(each) * product.measure.step for each in days], rel=rel)


def test_a_store_of_parts_has_no_kits_left():
    parts = store_of_parts(shop(orders=(OpenOrder("SIX", 5, day(2)),)), TODAY)
    assert list(parts.products) == ["JAM"] and not parts.site.orders
    assert store_of_parts(parts, TODAY) is parts


def test_made_up_kits_meet_the_kits_demand_and_not_the_parts():
    store = shop(six={"on_hand": 49})
    assert demand(store, 0, 23, 24, 25) == [1, 1, 7, 13] and planned(store).on_hand == 0


def test_kits_on_order_count_from_their_delivery():
    assert demand(shop(orders=(OpenOrder("SIX", 50, day(2)),)), 1, 2, 26, 27) == [13, 1, 1, 13]
    assert demand(shop(six={"on_order": 4, "lead_time": 3}), 2, 3, 4, 5) == [13, 1, 1, 13]
    assert demand(shop(orders=(OpenOrder("SIX", 50, day(-200)),)), 5) == [13]


def test_stock_that_is_worked_out_from_the_parts_counts_once():
    assert demand(shop({"on_hand": 33}, {"on_hand": 5}), 0) == [13]
    received = shop({"on_hand": 93}, {"on_hand": 5}, receipts={"JAM": (Receipt(60, TODAY),)})
    assert demand(received, 0) == [13]
    assert demand(shop({"on_hand": 93}, {"on_hand": 5}), 0) == [1]


@pytest.mark.parametrize(
    ("six", "owed"),
    [({"owed": 20}, 90), ({"owed": 20, "on_hand": 8}, 42), ({"on_hand": -20, "backorders_allowed": True}, 90)],
)
def test_owed_kits_are_owed_parts(six, owed):
    product = planned(shop({"on_hand": 30}, six))
    assert (product.on_hand, product.owed) == (0, owed)


@pytest.mark.parametrize("end", [{"discontinued": True}, {"season_ends": day(-11)}])
def test_a_kit_that_has_ended_takes_no_parts(end):
    assert demand(shop(six=end), 0, 30) == [1, 1]
    store = shop(NO_DEMAND, NO_DEMAND | end, sales=sales(JAM=1, SIX=2))
    assert demand(store, 0, rel=0.1) == [1]
    assert planned(store).labels.sold.recent[0] == 30 * 13


def test_a_kits_demand_stops_with_its_season():
    assert demand(shop(six={"season_ends": day(9)}), 9, 10, 300) == [13, 1, 1]


@pytest.mark.parametrize(
    ("jam", "six", "sold"),
    [
        (NO_DEMAND, {}, {"JAM": 1}),
        (NO_DEMAND, {}, {"JAM": 1, "SIX": 9}),
        ({}, NO_DEMAND, {"JAM": 5, "SIX": 2}),
        (NO_DEMAND, NO_DEMAND, {"JAM": 1, "SIX": 2}),
    ],
)
def test_given_and_estimated_demand_add_up(jam, six, sold):
    assert demand(shop(jam, six, sales=sales(**sold)), 0, 10, rel=0.03) == [13, 13]


@pytest.mark.parametrize(
    ("whose", "expected"),
    [
        ({"sku": "SIX"}, 61),
        ({"category": "gifts"}, 61),
        ({"supplier": "Acme"}, 65),
        ({"sku": "JAM"}, 17),
        ({}, 65),
    ],
)
def test_an_event_changes_the_share_that_it_is_for(whose, expected):
    events = (Event(day(7), day(13), store_factor=5, **whose),)
    store = shop({"supplier": "Acme"}, {"supplier": "Acme", "category": "Gifts"}, events=events)
    assert demand(store, 6, 7, 13, 14) == [13, expected, expected, 13]


@pytest.mark.parametrize("whose", [{"sku": "SIX"}, {"category": "Gifts"}, {"sku": "JAM"}])
def test_a_past_promotion_is_not_the_usual_demand(whose):
    events = (Event(day(-14), day(-1), store_factor=10, **whose),)
    sold = sales(JAM=1, SIX=[2] * 70 + [20] * 14)
    store = shop(NO_DEMAND, NO_DEMAND | {"category": "Gifts"}, sales=sold, events=events)
    assert demand(store, 10, rel=0.1) == [13]


def test_nested_kits_share_a_part_by_weight():
    kits = (KitPart("SIX", "JAM", 0.5), KitPart("BOX", "SIX", 2), KitPart("BOX", "JAM", 1))
    events = (Event(day(10), day(10), "BOX", 3),)
    store = shop({"unit": "kg"}, {"on_hand": 8}, kits, {"BOX": {"store_demand": 1.0}}, events=events)
    assert demand(store, 1, 2, 10) == [2, 4, 8]


def test_a_kits_given_demand_is_not_as_unsure_as_its_parts_forecast():
    alone = planned(shop(NO_DEMAND, {"store_demand": 0.0}, sales=sales(JAM=1))).store_demand
    assert planned(shop(NO_DEMAND, sales=sales(JAM=1))).store_demand.variability <= alone.variability
