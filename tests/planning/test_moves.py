import math
from datetime import date

import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.resolve import resolve
from omniplanner.domain.site import Override
from omniplanner.domain.store import Store
from omniplanner.planning.moves import move_list
from omniplanner.planning.plan import Line, Plan
from omniplanner.solvers.results import Method

MONDAY = date(2027, 1, 4)


def moves(rows, overrides=None, online=1.0, **more):
    usual = {"price": 10.0, "cost": 6.0, "on_hand": 30, "store_demand": 1.0, "on_shelf": 0, "target": 5}
    rows = {sku: {k: v for k, v in (usual | row).items() if v is not None} for sku, row in rows.items()}
    targets = {sku: row.pop("target") for sku, row in rows.items()}
    rows["web"], targets["web"] = {"price": 10.0, "cost": 6.0, "on_hand": 0, "online_demand": online}, 0
    store = Store.of({sku: Inputs(row) for sku, row in rows.items()}, overrides=overrides or {})
    products = resolve(store, MONDAY).products
    lines = {sku: Line(product, Method.HEURISTIC, 0, targets[sku]) for sku, product in products.items()}
    return move_list(Plan(MONDAY, lines), store, **more)


def test_locations_are_in_natural_order():
    places = ["Aisle 10", "", "aisle 2", "Aisle 2b", "Étage 1", "3", "Front", "Aisle1"]
    found = moves({str(n): {"location": place} for n, place in enumerate(places)})
    assert [m.location for m in found.moves] == [
        "3",
        "Aisle1",
        "aisle 2",
        "Aisle 2b",
        "Aisle 10",
        "Étage 1",
        "Front",
        "",
    ]


def test_a_move_is_worth_the_margin_that_it_saves_less_holding():
    (move,) = moves({"a": {"target": 1}}).moves
    assert move.gain == pytest.approx(4 * (1 - math.exp(-1)) - 6 * 0.25 / 365)


def test_where_staff_refill_a_move_saves_only_their_walks():
    (move,) = moves({"a": {"target": 1, "fetching_cost": 0.5}}).moves
    assert move.gain == pytest.approx(0.5 * (1 - math.exp(-1)) - 6 * 0.25 / 365)


def test_a_shop_with_one_channel_has_no_moves():
    assert moves({"a": {}}).moves and not moves({"a": {}}, online=0.0).moves


def test_most_valuable_first():
    rows = {"a": {"on_shelf": 2}, "b": {}, "c": {"on_shelf": 30, "online_demand": 3.0}}
    assert [(m.sku, m.units) for m in moves(rows, by_value=True).moves] == [("c", -25), ("b", 5), ("a", 3)]


def test_small_moves_are_left_out_unless_a_rule_or_the_manager_asks_for_them():
    small = {"on_shelf": 4}
    rows = {"small": small, "minimum": small | {"shelf_minimum": 5}, "set": small, "right": {"on_shelf": 5}}
    found = moves(rows, {"set": Override(MONDAY, shelf=5)})
    assert ([m.sku for m in found.moves], found.left_out, found.threshold) == (["minimum", "set"], 1, 0.1)
    assert len(moves(rows, threshold=0).moves) == 3


def test_an_unknown_shelf_gets_its_target_alone():
    rows = {"a": {"on_shelf": None}, "none": {"on_shelf": None, "on_hand": 0, "target": 0}}
    assert [(m.sku, m.units, m.target) for m in moves(rows).moves] == [("a", None, 5)]
    assert moves({}).moves == ()


def test_the_shelf_cannot_hold_more_than_there_is():
    assert moves({"a": {"on_shelf": 9, "on_hand": 5}}, threshold=0).moves == ()


def test_sizes_are_in_rising_order():
    names = ["Oil 1 L", "Oil 5 L", *(f"Tee - {size} / Red" for size in ("XS", "S", "M", "L", "XL", "2XL"))]
    found = moves({str(n): {"name": name} for n, name in enumerate(sorted(names))})
    assert [move.name for move in found.moves] == names
