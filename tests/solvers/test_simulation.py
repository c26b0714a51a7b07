from dataclasses import replace

import numpy as np
import pytest

from omniplanner.solvers.simulation.accounts import accounts
from omniplanner.solvers.simulation.play import as_expected, by_day, play, total
from tests.solvers.products import everyday

MUG = everyday(shelf_holding_cost=0.0, backroom_holding_cost=0.0, on_hand=4)  # a margin of 6, and of 5 online


def played(products, demand=(0, 0), days=1, orders=None, shelf=None):
    def policy(shop):
        return np.array([orders], float) if orders and not shop.day else None, shelf

    return play(products, policy, as_expected(*(np.full((len(products), days), each) for each in demand)))


def test_an_order_comes_on_its_suppliers_delivery_day_less_what_is_owed():
    closed = replace(MUG, schedule=replace(MUG.schedule, closed=frozenset({3, 4})), owed=2)
    flows = by_day(played([MUG, replace(MUG, delivery_days=(4,)), closed], days=6, orders=[1, 2, 5]))
    assert flows.delivered[3:, 0].tolist() == [[1, 0, 0], [0, 2, 0], [0, 0, 3]]


@pytest.mark.parametrize(
    ("costs", "demand", "profit"),
    [({}, (5, 1), 17), ({"fetching_cost": 0.5}, (5, 1), 22.5), ({"picking_cost": 0.25}, (0, 9), 19.5)],
)
def test_staff_cross_the_floor_at_a_cost(costs, demand, profit):
    products = [replace(MUG, **costs)]
    assert accounts(products, total(played(products, demand, shelf=2))).profit.item() == profit


def test_a_day_is_booked_as_in_the_model():
    costs = {"shelf_holding_cost": 0.02, "backroom_holding_cost": 0.01, "store_lost_sale_cost": 0.5}
    products = [replace(MUG, on_hand=10, order_cost=3.0, **costs)]
    money = accounts(products, total(played(products, (7, 2), orders=[5], shelf=4)))
    assert money.profit.item() == pytest.approx(4 * 6 + 2 * 5 - 3 * 0.5 - 4 * 0.02 - 6 * 0.01 - 3)
    assert money.spent.item() == 5 * MUG.cost


def test_leftovers_are_written_down_when_the_season_ends():
    products = [replace(MUG, season_end=0, leftover_value=0.5)]
    flows = total(played(products, (1, 0), days=2))
    assert (accounts(products, flows).profit, flows.sold, flows.lost, flows.leftover) == (6 - 3 * 3, 1, 0, 3)
