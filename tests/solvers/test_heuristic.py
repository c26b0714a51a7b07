"""The heuristic's extensions, each against the exact solver's value of the order that it gives."""

from dataclasses import replace

import pytest

from omniplanner.domain.product import Demand
from omniplanner.domain.schedule import Schedule
from omniplanner.solvers import api, heuristic
from omniplanner.solvers.results import Method
from tests.solvers.products import base_case, decide, everyday

BRISK = {"store_demand": Demand(6.0), "online_demand": Demand(2.0), "lead_time": 5, "on_hand": 10}


@pytest.mark.parametrize(
    "changes",
    [
        {"arrivals": ((2, 60),)},
        {"arrivals": ((5, 30),), "on_hand": 0},
        {"arrivals": ((9, 200),)},
        {"arrivals": ((30, 200),)},
        {"store_demand": Demand(6.0, factors=(1,) * 6 + (3,) * 4)},
        {"store_demand": Demand(6.0, factors=(0,) * 12)},
        {"store_demand": Demand(6.0, 3.0, (0, 0.5, 0.5, 1, 1, 2, 2)), "schedule": Schedule(7, (0, 4))},
        {"lead_time": 0},
        {"order_cost": 10.0},
        {"maximum_cover": 6.0, "case_pack": 12},
        {"shelf_minimum": 40},
    ],
)
def test_an_extended_order_loses_under_one_percent_of_a_week(changes):
    product = everyday(**(BRISK | changes))
    order = heuristic.order(product)
    assert product.allows_order(order)
    assert api.order_values(product, Method.EXACT, order).loss(order) < 0.01 * decide(product).weekly_profit


@pytest.mark.parametrize(("stock", "order"), [(5, 68), (16, 68), (21, 66), (30, 56), (85, 1), (86, 0)])
def test_algorithm_2_on_the_base_case(stock, order):
    assert heuristic.order(base_case(on_hand=stock)) == order


def test_the_order_is_rounded_to_a_unit_and_then_up_to_the_minimum_and_a_pack():
    assert heuristic.order(base_case(on_hand=85, case_pack=12)) == 12
    assert heuristic.order(base_case(on_hand=85, case_pack=12, minimum_order=25)) == 36
    assert heuristic.order(base_case(on_hand=86, case_pack=12)) == 0


def test_a_pack_that_costs_more_to_hold_than_it_earns_is_not_ordered():
    slow = {"store_demand": Demand(0.02), "online_demand": Demand(), "on_hand": 0}
    assert heuristic.order(everyday(**slow, case_pack=24)) == 24
    assert heuristic.order(everyday(**slow, case_pack=96)) == 0


def test_spare_stock_waits_where_holding_is_cheaper():
    assert heuristic.shelf(base_case(), 200, 0.999) == 13
    assert heuristic.shelf(base_case(backroom_holding_cost=1.5), 200, 0.999) > 190


def test_doubtful_stock_never_calls_for_more_than_none():
    peak = Demand(1.0, 20.0, factors=(40.0,) * 21)
    empty = everyday(store_demand=peak, lead_time=28, on_hand=0)
    assert heuristic.order(replace(empty, on_hand=800)) <= heuristic.order(empty)
