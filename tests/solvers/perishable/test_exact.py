import threading
import time
from dataclasses import replace
from itertools import pairwise

import pytest

from omniplanner.domain.product import Demand
from omniplanner.domain.progress import Cancelled, Progress
from omniplanner.domain.schedule import Schedule
from omniplanner.solvers import api
from omniplanner.solvers.perishable.exact import PerishableExactSolver
from omniplanner.solvers.perishable.family import EXACT, LOOKAHEAD
from omniplanner.solvers.results import Method
from tests.solvers.perishable.examples import random_fresh, textbook, yoghurt
from tests.solvers.perishable.reference import BruteForce
from tests.solvers.products import decide


@pytest.mark.parametrize(("life", "daily_profit"), [(2, 2.22), (3, 2.40), (4, 2.47)])
def test_the_optima_of_hendrix_and_others(life, daily_profit):
    """Hendrix, Ortega, Haijema, Buisman and García (2019), doi:10.1002/cmm4.1027, quoted by viso_jax."""
    decision = decide(textbook(1.0, 0.5, 5.0, life, 1))
    assert decision.method is Method.EXACT
    assert decision.weekly_profit == pytest.approx(7 * daily_profit, abs=0.04)


@pytest.mark.parametrize(
    ("life", "lead_time", "newest_first", "weekly_profit"),
    [
        (3, 0, 0, 2707.5328),
        (3, 0, 0.5, 2571.8917),
        (3, 0, 1, 2448.2619),
        (3, 1, 0, 2637.1926),
        (3, 1, 0.5, 2449.5744),
        (3, 1, 1, 2269.0717),
        (3, 2, 0, 2596.8859),
        (3, 2, 1, 2159.5399),
        (4, 0, 0, 2774.1763),
        (4, 0, 0.5, 2684.2151),
        (4, 0, 1, 2549.4917),
        (4, 1, 0, 2736.3588),
        (4, 1, 1, 2405.5507),
        (5, 0, 0, 2793.2478),
        (5, 0, 1, 2607.4965),
    ],
)
def test_the_optima_of_temizoz_and_others(life, lead_time, newest_first, weekly_profit):
    """Temizöz, Imdahl, Dijkman, Lamghari-Idrissi and van Jaarsveld, EJOR 324(1) (2025), from their logs."""
    decision = decide(textbook(200.0, 100.0, 4.0, life, lead_time, newest_first))
    assert decision.method is Method.EXACT
    assert decision.weekly_profit == pytest.approx(weekly_profit, abs=0.02)


@pytest.mark.parametrize(
    "product",
    [
        textbook(1.0, 0.5, 6.25, 4, 1),
        yoghurt(shelf_life=4, newest_first=0.4),
        yoghurt(store_demand=Demand(2.4), online_demand=Demand(0.9), newest_first=0.4),
        yoghurt(store_demand=Demand(1.8), schedule=Schedule(7, (0,)), lead_time=2, shelf_life=12, case_pack=6),
    ],
)
def test_the_limits_leave_room_beyond_the_reference_cases(product):
    assert decide(product).method is Method.EXACT


@pytest.mark.parametrize("seed", range(24))
def test_brute_force_agrees_on_tiny_products(seed):
    product, coverage = random_fresh(seed, tiny=True), 0.9
    horizon = 203 if product.case_pack > 2 else 98  # orders of large packs keep their rhythm for months
    brute, close = BruteForce(product, coverage, 5, horizon), 2e-4 * product.price
    decision = EXACT.decide([product], coverage, Progress())[0]
    orders = brute.order_values(0, *brute.today())
    shelves = brute.shelf_values(0, *brute.place(0, *brute.today(), decision.order))
    found = [(EXACT.shelf_values(product, decision.order, coverage, Progress()), shelves, decision.shelf)]
    if product.orders_today:
        found.append((EXACT.order_values(product, 5, coverage, Progress()), orders, decision.order))
    for values, expected, chosen in found:
        best = max(expected.values())
        assert expected[chosen] > best - close
        assert [values.loss(each) for each in expected] == pytest.approx(
            [best - v for v in expected.values()], abs=close
        )
    if product.season_end is None:
        fortnight = brute.morning(14, (), ()) - brute.morning(28, (), ())
        assert decision.weekly_profit == pytest.approx(fortnight / 2, abs=close)


@pytest.mark.parametrize("seed", range(30, 42))
def test_wider_bounds_change_nothing(seed):
    product = random_fresh(seed, tiny=True)
    usual, wide = (
        PerishableExactSolver(LOOKAHEAD, 1e9, slack).decide([product], None, Progress())[0] for slack in (0, 8)
    )
    assert usual[:3] == wide[:3]
    assert usual.weekly_profit == pytest.approx(wide.weekly_profit, abs=1e-4 * product.price)


@pytest.mark.parametrize("seed", range(50, 58))
def test_a_longer_life_never_earns_less(seed):
    free = {"shelf_holding_cost": 0.0, "backroom_holding_cost": 0.0, "waste_cost": 0.0, "newest_first": 0.0}
    product = replace(
        random_fresh(seed, tiny=True), **free, season_end=None, shelf_minimum=0, maximum_cover=None
    )
    product = replace(product, picking_cost=None, fetching_cost=None)  # they may force a sale at a loss
    solver = PerishableExactSolver(LOOKAHEAD, 1e9)
    profits = [
        solver.decide([replace(product, shelf_life=life)], None, Progress())[0].weekly_profit
        for life in (1, 2, 3, 4)
    ]
    assert all(longer > shorter - 1e-4 * product.price for shorter, longer in pairwise(profits))


@pytest.mark.parametrize(("life", "schedule"), [(2, Schedule(1, (0,))), (4, Schedule(7, (0, 3)))])
def test_free_picking_and_fetching_make_one_channel(life, schedule):
    both = yoghurt(shelf_life=life, schedule=schedule, shipping_cost=0.0, backroom_holding_cost=0.01)
    both = replace(
        both, picking_cost=0.0, fetching_cost=0.0, store_lost_sale_cost=1.0, online_lost_sale_cost=1.0
    )
    one = replace(
        both, store_demand=Demand(1.65), online_demand=Demand(), picking_cost=None, fetching_cost=None
    )
    assert decide(both).weekly_profit == pytest.approx(decide(one).weekly_profit, abs=1e-4)


def test_fresh_units_wait_in_the_backroom_if_customers_would_take_them_first():
    product = yoghurt(on_hand=6, batches=((0, 2), (2, 4)), fetching_cost=0.02, picking_cost=0.02)
    assert decide(replace(product, newest_first=1.0)).shelf <= 2
    values = api.shelf_values(replace(product, newest_first=1.0), Method.EXACT, 0)
    assert values.loss(6) > 0.5 * product.cost


def test_a_closed_day_next_year_keeps_a_product_exact():
    closed = Demand(1.2, factors=(1.0,) * 350 + (0.0,))
    assert decide(yoghurt(store_demand=closed)) == pytest.approx(decide(yoghurt()))


def test_a_long_solve_can_be_cancelled():
    progress = Progress()
    decide(yoghurt())
    threading.Thread(target=lambda: (time.sleep(0.05), progress.cancel())).start()
    with pytest.raises(Cancelled):
        EXACT.decide([textbook(200.0, 100.0, 4.0, 5, 0, 1.0)] * 100, None, progress)
