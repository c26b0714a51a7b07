"""The sentences that need no solver. `test_with_solvers.py` has the others."""

import re
from dataclasses import replace
from datetime import date, timedelta

import pytest

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.site import Override
from omniplanner.domain.store import Store
from omniplanner.planning.engine import plan_store
from omniplanner.planning.explaining.why import explain
from omniplanner.planning.explaining.why_split import split_sentences
from omniplanner.planning.purchasing.final import finalise
from omniplanner.spreadsheets.sample import sample_store

MONDAY = date(2027, 1, 4)
USUAL = {"price": 10.0, "cost": 6.0, "on_hand": 10, "store_demand": 2.0, "online_demand": 1.0, "lead_time": 3}


def day(ahead):
    return MONDAY + timedelta(ahead)


def why(row=(), **more):
    store = Store.of({"a": Inputs(USUAL | dict(row))}, **more)
    final = finalise(plan_store(store, MONDAY), store)
    found = explain(final, store, "a")
    return final.plan.lines["a"], " ".join(found.order), " ".join(found.split)


def test_the_figures_add_up():
    single, _, _ = why(orders=(OpenOrder("a", 5, day(1)),))
    line, text, _ = why({"case_pack": 12}, orders=(OpenOrder("a", 5, day(1)),))
    assert line.order == 36
    assert text == (
        "You have 10 units in stock, and more is coming: 5 tomorrow. "
        "The plan's order is 36 units (3 packs of 12), due on Thursday 7 Jan. "
        f"In single units the order would be {single.order}, but it comes in packs of 12. "
        "The delivery after this one can arrive on Thursday 14 Jan, "
        "and in the 10 days until then customers will want about 30 units. "
        "If sales go as expected, about 21 units will be left before that delivery, as a safety margin."
    )


@pytest.mark.parametrize("row", [{"on_hand": 8}, {"shipping_cost": 9.0}, {"shelf_capacity": 1, "on_hand": 2}])
def test_what_is_missed_or_not_sold_is_part_of_the_sum(row):
    line, text, _ = why(row)
    wanted, unsold, missed, left = (
        float(found[1]) if (found := re.search(rf"about ([\d.]+) units?{end}", text)) else 0
        for end in (r"\.", " will not be sold", " will be missed", " will be left")
    )
    assert unsold + missed > 0
    assert line.product.on_hand + line.order - (wanted - unsold - missed) == left


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ({"on_hand": 0}, ": you have none, and it should sell about 21 units a week."),
        ({"on_hand": 5}, ": your stock is likely to run out tomorrow, before this order comes."),
        ({"on_hand": 20}, ", or you are likely to run out on Sunday 10 Jan."),
        ({"on_hand": 33}, " as a safety margin: "),
        ({"on_hand": 0, "owed": 4}, ": customers are waiting for 4."),
    ],
)
def test_the_lead_gives_the_reason_for_an_order(row, reason):
    store = Store.of({"a": Inputs(USUAL | row)})
    final = finalise(plan_store(store, MONDAY), store)
    found = explain(final, store, "a")
    assert found.lead.startswith(f"Order {final.plan.lines['a'].order} units{reason}")
    assert not any("The plan's order" in each for each in found.beside_lead)


def test_sentences_carry_the_stores_currency():
    assert re.search(
        r"£[\d.]+ of profit is at risk", why({"on_hand": 0}, settings=Inputs({"currency": "gbp"}))[1]
    )


def test_the_only_unit_is_not_called_spare():
    assert "Spare" not in why({"on_hand": 1, "store_demand": 0.0})[2]


@pytest.mark.parametrize(
    ("row", "store", "words"),
    [
        ({"order_days": (3,)}, {}, "Today is not an order day; you can order on Thursday 7 Jan."),
        ({}, {"ordered_on": {"a": MONDAY}}, "already placed; you can order on Monday 11 Jan."),
        ({"on_hand": 200}, {}, "your stock should last until"),
        ({"on_hand": 60, "store_demand": 9.0, "shelf_capacity": 1}, {}, "your stock should last until"),
        ({"minimum_order": 50}, {}, "but the Minimum order is 50."),
        ({"minimum_order": 50, "case_pack": 12}, {}, "is 50 and it comes in packs of 12."),
        ({"minimum_order": 9000}, {}, "but the Minimum order is 9,000."),
        ({"maximum_cover": 7.0}, {}, "Maximum cover of 7 days allows 21 units"),
        ({"order_cost": 20.0}, {}, "Each order costs 20.00"),
        ({"discontinued": True}, {}, "orders nothing. What is left is likely to sell out on Thursday 7 Jan."),
        ({"price": 5.0}, {}, "no more than the unit costs"),
        ({"store_demand": 0.0, "online_demand": 0.0}, {}, "no demand"),
        (
            {"on_hand": 0},
            {},
            "There is nothing to sell now, so about 9 units will be missed",
        ),
        ({"on_hand": 4}, {}, "Stock is likely to run out tomorrow"),
        ({"on_hand": 90}, {}, "about 60 units will be left before that delivery, as a safety margin and as"),
        ({"lead_time": 0}, {}, "due today"),
        ({}, {"events": (Event(day(1), day(2), "a", 2.5),)}, "about 36 units. That allows for 2.5 times the"),
        ({}, {"events": (Event(day(1), day(1), None, 0, 0),)}, "That allows for no demand tomorrow."),
        ({}, {"orders": (OpenOrder("a", 6, day(-3)),)}, "6 units is late (due on Friday 1 Jan)"),
        ({"case_pack": 4}, {"overrides": {"a": Override(MONDAY, 5)}}, "Note that it comes in packs of 4."),
    ],
)
def test_each_reason_for_an_order(row, store, words):
    assert words in why(row, **store)[1]


def test_a_rule_that_changed_nothing_is_not_named():
    text = why({"maximum_cover": 90.0, "minimum_order": 2})[1]
    assert "cover" not in text
    assert "Minimum" not in text


@pytest.mark.parametrize(
    ("row", "store", "words"),
    [
        ({"on_hand": 0}, {}, "There is no stock to split today."),
        ({"on_hand": 3}, {}, "demand of about 2 units today: 67.6% sure to be enough"),
        ({"on_hand": 3}, {}, "Stock is tight"),
        ({"on_hand": 90}, {}, "Spare units wait in the backroom"),
        ({"on_hand": 90, "backroom_holding_cost": 0.1}, {}, "Spare units wait on the shelf"),
        ({"online_demand": 0.0}, {}, "It sells only in the store."),
        ({"store_demand": 0.0}, {}, "It sells only online."),
        ({"shelf_capacity": 2}, {}, "The shelf is full: its capacity is 2 units."),
        ({"on_hand": 90, "shelf_minimum": 40}, {}, "The Shelf minimum keeps 40 units on show"),
        ({"shipping_cost": 9.0}, {}, "stays empty, for online demand of about 1 unit today. After shipping"),
        ({"store_pattern": (0, 1, 1, 1, 1, 1, 1)}, {}, "No walk-in customers are expected today."),
        ({}, {"orders": (OpenOrder("a", 6, MONDAY),)}, "With the 6 arriving today, there is a stock of 16."),
        ({}, {"overrides": {"a": Override(MONDAY, shelf=12)}}, "The stock allows only 10."),
    ],
)
def test_each_reason_for_a_split(row, store, words):
    assert words in why(row, **store)[2]


@pytest.mark.parametrize(
    ("row", "sells_out"),
    [
        ({"discontinued": True}, True),
        ({"order_days": (3,), "online_demand": 0.0}, True),
        ({"on_hand": 200}, False),
    ],
)
def test_a_thin_shelf_beside_a_full_backroom_is_not_blamed_on_tight_stock(row, sells_out):
    line, _, _ = why(row)
    text = " ".join(split_sentences(replace(line, shelf=2), by_hand=False))
    assert "tight" not in text and "cost less to keep" in text and "set a Shelf minimum" in text
    assert ("sell out either way" in text) == sells_out


def test_every_sample_product_is_explained_in_whole_sentences():
    store = sample_store(MONDAY)
    final = finalise(plan_store(store, MONDAY), Store.of(store.products))
    for sku in final.plan.lines:
        found = explain(final, store, sku)
        assert len(found.order) >= 2
        assert all(each[0].isupper() and each.endswith(".") for each in found.order + found.split)
