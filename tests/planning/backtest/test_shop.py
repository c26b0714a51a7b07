from dataclasses import replace

import numpy as np
import pytest

from omniplanner.planning.backtest.shop import Shop
from tests.solvers.products import everyday

MUG = everyday(shelf_holding_cost=0.0, backroom_holding_cost=0.0)  # a margin of 6, and of 5 online


def test_an_order_comes_on_its_suppliers_delivery_day():
    closed = replace(MUG, schedule=replace(MUG.schedule, closed=frozenset({3, 4})))
    shop = Shop([MUG, replace(MUG, delivery_days=(4,)), closed], np.zeros(3))
    shop.order(0, np.array([[1.0, 2.0, 3.0]]))
    assert {day: units[0].tolist() for day, units in shop.due.items()} == {
        3: [1, 0, 0],
        4: [0, 2, 0],
        5: [0, 0, 3],
    }


@pytest.mark.parametrize(
    ("costs", "demand", "profit"),
    [({}, (5, 1), 17), ({"fetching_cost": 0.5}, (5, 1), 22.5), ({"picking_cost": 0.25}, (0, 9), 19.5)],
)
def test_staff_cross_the_floor_at_a_cost(costs, demand, profit):
    shop = Shop([replace(MUG, **costs)], np.array([4.0]))
    shop.trade(np.array([[2.0]]), np.array(demand, float)[:, None])
    assert shop.profit.tolist() == [profit]


def test_leftovers_are_written_down_when_the_season_ends():
    shop = Shop([replace(MUG, season_end=0, leftover_value=0.5)], np.array([4.0]))
    for _ in range(2):
        shop.trade(shop.stock, np.array([[1.0], [0.0]]))
    outcome = shop.outcome(0, "", "")
    assert (outcome.profit, outcome.sold_units, outcome.lost_units, outcome.closing_stock) == (
        6 - 3 * 3,
        1,
        0,
        0,
    )
