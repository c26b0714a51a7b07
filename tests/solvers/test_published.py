"""The figures published by Goedhart, Haijema and Akkerman (2022) and by Zipkin (2008)."""

import pytest

from omniplanner.domain.product import Demand
from omniplanner.domain.schedule import Schedule
from omniplanner.solvers import api
from omniplanner.solvers.results import Method
from tests.solvers.products import base_case, decide

# (R, ℓ, μ1, μ2, u, h1, c): Table 6's optimal and heuristic profit per review period, then Table 7's cycle
# service in the store (optimal, heuristic) and online (optimal, heuristic).
PAPER = {
    (7, 1, 6, 2, 5, 1, 30): (3626.63, 3626.30, 0.949, 0.949, 0.957, 0.957),
    (7, 2, 6, 2, 5, 1, 30): (3623.84, 3623.42, 0.951, 0.953, 0.959, 0.959),
    (7, 3, 6, 2, 5, 1, 30): (3621.15, 3620.55, 0.951, 0.946, 0.960, 0.954),
    (7, 4, 6, 2, 5, 1, 30): (3618.69, 3618.07, 0.947, 0.951, 0.956, 0.958),
    (7, 5, 6, 2, 5, 1, 30): (3616.36, 3615.56, 0.949, 0.955, 0.956, 0.961),
    (7, 6, 6, 2, 5, 1, 30): (3614.18, 3613.05, 0.945, 0.956, 0.955, 0.965),
    (7, 7, 6, 2, 5, 1, 30): (3612.09, 3611.02, 0.946, 0.954, 0.954, 0.961),
    (2, 2, 6, 2, 5, 1, 30): (1057.47, 1056.99, 0.985, 0.977, 0.990, 0.983),
    (3, 2, 6, 2, 5, 1, 30): (1579.53, 1578.81, 0.979, 0.968, 0.985, 0.974),
    (4, 2, 6, 2, 5, 1, 30): (2097.13, 2096.78, 0.972, 0.966, 0.979, 0.973),
    (5, 2, 6, 2, 5, 1, 30): (2610.35, 2609.49, 0.965, 0.959, 0.972, 0.965),
    (6, 2, 6, 2, 5, 1, 30): (3119.23, 3118.46, 0.957, 0.950, 0.966, 0.958),
    (3, 3, 6, 2, 5, 1, 30): (1577.80, 1577.64, 0.978, 0.976, 0.985, 0.981),
    (4, 4, 6, 2, 5, 1, 30): (2093.23, 2092.93, 0.969, 0.971, 0.976, 0.976),
    (5, 5, 6, 2, 5, 1, 30): (2604.00, 2603.49, 0.962, 0.966, 0.969, 0.973),
    (6, 6, 6, 2, 5, 1, 30): (3110.24, 3109.30, 0.953, 0.964, 0.961, 0.969),
    (7, 2, 2, 2, 5, 1, 30): (1762.99, 1762.95, 0.961, 0.961, 0.956, 0.956),
    (7, 2, 4, 4, 5, 1, 30): (3561.35, 3560.84, 0.955, 0.958, 0.952, 0.952),
    (7, 2, 2, 6, 5, 1, 30): (3507.54, 3507.41, 0.955, 0.957, 0.953, 0.955),
    (7, 2, 6, 2, 0, 1, 30): (3693.39, 3692.97, 0.950, 0.952, 0.961, 0.960),
    (7, 2, 6, 2, 20, 1, 30): (3415.46, 3414.91, 0.953, 0.955, 0.949, 0.955),
    (7, 2, 6, 2, 5, 2, 30): (3542.67, 3540.40, 0.933, 0.950, 0.956, 0.961),
    (7, 2, 6, 2, 5, 3, 30): (3467.23, 3465.88, 0.932, 0.944, 0.960, 0.966),
    (7, 2, 6, 2, 5, 1, 20): (4180.92, 4180.47, 0.959, 0.953, 0.966, 0.959),
    (7, 2, 6, 2, 5, 1, 40): (3067.30, 3066.60, 0.938, 0.941, 0.949, 0.948),
}
# Zipkin's optimal daily cost, with Poisson demand of 5 and holding cost 1: by penalty, for lead times 1 to 4.
ZIPKIN = {
    4: (4.04, 4.40, 4.60, 4.73),
    9: (5.44, 6.09, 6.53, 6.84),
    19: (6.68, 7.66, 8.36, 8.89),
    39: (7.84, 9.11, 10.04, 10.79),
}


@pytest.mark.parametrize(("instance", "published"), PAPER.items())
def test_tables_6_and_7(instance, published):
    review, lead_time, store, online, shipping, holding, cost = instance
    product = base_case(
        schedule=Schedule(review, (0,)),
        lead_time=lead_time,
        store_demand=Demand(store),
        online_demand=Demand(online),
        shipping_cost=shipping,
        shelf_holding_cost=holding,
        cost=cost,
    )
    comparison = api.compare(product, coverage=0.999)
    exact, heuristic = comparison.exact.figures, comparison.heuristic.figures
    assert decide(product, coverage=0.999).weekly_profit * review / 7 == pytest.approx(published[0], abs=0.01)
    assert exact.weekly_profit * review / 7 == pytest.approx(published[0], abs=0.01)
    assert (exact.store_cycle_service, exact.online_cycle_service) == pytest.approx(published[2::2], abs=0.003)
    # The paper rounds its heuristic's orders down, and we round to the nearest unit.
    assert heuristic.weekly_profit * review / 7 == pytest.approx(published[1], abs=0.65)
    service = heuristic.store_cycle_service, heuristic.online_cycle_service
    assert service == pytest.approx(published[3::2], abs=0.015)


def test_table_4_orders_68_at_low_stock_and_up_to_85_at_high():
    monday = api.policy(base_case(), Method.EXACT, coverage=0.99).days[0]
    assert set(monday.orders[:11]) == {68}
    assert {stock + monday.orders[stock] for stock in range(23, 71)} == {85}
    assert monday.frequency[23:].sum() == pytest.approx(0.837, abs=0.01)


def test_table_5_for_the_base_case():
    comparison = api.compare(base_case(), coverage=0.999)
    assert comparison.split_rmse == pytest.approx(0.639, abs=0.005)
    assert comparison.order_rmse == pytest.approx(0.663, abs=0.03)


@pytest.mark.parametrize("penalty", ZIPKIN)
@pytest.mark.parametrize("lead_time", [1, 2, 3, 4])
def test_zipkin(penalty, lead_time):
    """A sold unit pays the day's holding cost here but not in Zipkin's model, so the price makes up for it."""
    product = base_case(
        price=penalty + 2.0,
        cost=1.0,
        store_demand=Demand(5),
        online_demand=Demand(),
        schedule=Schedule(1, (0,)),
        lead_time=lead_time,
        backroom_holding_cost=1.0,
    )
    daily_cost = 5 * penalty - decide(product).weekly_profit / 7
    assert daily_cost == pytest.approx(ZIPKIN[penalty][lead_time - 1], abs=0.04 / 7)
