from dataclasses import replace

import pytest

from omniplanner.domain.schedule import Schedule
from omniplanner.solvers import api, timetable
from omniplanner.solvers.results import Method
from omniplanner.solvers.stand_ins import delivered_at_once
from tests.solvers.brute_force import delivery_day
from tests.solvers.products import everyday, random_product, with_calendar


@pytest.mark.parametrize("seed", range(30))
def test_the_stand_in_orders_on_the_real_products_delivery_days(seed):
    product = with_calendar(random_product(seed), seed)
    real = {delivery_day(product, day) for day in range(70) if product.schedule.orders_on(day)}
    stand_in = delivered_at_once(product).schedule
    assert [day for day in range(70) if stand_in.orders_on(day)] == sorted(day for day in real if day < 70)


@pytest.mark.parametrize("changes", [{}, {"case_pack": 24}, {"order_cost": 5.0}, {"lead_time": 10}])
@pytest.mark.parametrize("days", [4, 21])
def test_a_closure_that_is_left_out_does_not_matter(changes, days, monkeypatch):
    open_ = everyday(schedule=Schedule(7, (0,), closed=frozenset({-1})), **changes)
    first = 7 * (timetable._reach(open_) // 7 + 1)  # an order day
    product = replace(open_, schedule=Schedule(7, (0,), closed=frozenset(range(first, first + days))))
    assert bool(timetable.timetable(product).dated) is (days == 21 and product.order_cost > 0)
    usual = api.order_values(product, Method.EXACT)
    monkeypatch.setattr(timetable, "_reach", lambda product: 700)
    # Orders that an order cost spaces out keep their rhythm for long, so there it is only nearly so.
    most = 1e-3 if product.order_cost and days == 4 else 1e-5
    assert api.order_values(product, Method.EXACT).loss(usual.best()) <= most * product.price
