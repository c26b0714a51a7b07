from datetime import date, timedelta

import pytest

from omniplanner.domain.problems import Severity
from omniplanner.forecasting import with_estimates
from omniplanner.planning.engine import plan_store
from omniplanner.spreadsheets.sample import sample_store

WEEK = [date(2027, 1, 4) + timedelta(day) for day in range(7)]


@pytest.mark.parametrize("today", [*WEEK, date(2028, 2, 29), date(2031, 12, 25)], ids=str)
def test_any_morning_has_orders_and_no_trouble(today):
    store, problems = with_estimates(sample_store(today), today)
    plan = plan_store(store, today)

    assert len(plan.lines) == len(store.products) >= 50
    assert [each for each in [*problems, *plan.problems] if each.severity is not Severity.NOTE] == []
    ordered = [line for line in plan.lines.values() if line.order]
    assert len(ordered) >= 15
    assert len({line.product.labels.supplier for line in ordered}) >= 2
    assert sum(bool(line.warnings) for line in plan.lines.values()) <= 3
    assert store.site.orders and all(order.arrives >= today for order in store.site.orders)
    assert store.catalogue.events and all(event.start > today for event in store.catalogue.events)
    assert store.site.sales.day.max() == today.toordinal() - 1


def test_it_is_a_varied_shop():
    store, _ = with_estimates(sample_store(WEEK[0]), WEEK[0])
    products = [line.product for line in plan_store(store, WEEK[0]).lines.values()]

    assert len({product.labels.name for product in products}) == len(products)
    assert len({product.labels.supplier for product in products}) >= 5
    assert min(product.daily_demand for product in products) < 0.3
    assert 10 < max(product.daily_demand for product in products) < 15
    assert all(product.labels.on_shelf <= product.on_hand for product in products)
    assert 10 < sum("store_demand" not in inputs.read for inputs in store.products.values()) < 30


def test_it_is_the_same_every_time():
    first, second = sample_store(WEEK[2]), sample_store(WEEK[2])
    assert (first.products, first.site.orders) == (second.products, second.site.orders)
    assert (first.site.sales.store == second.site.sales.store).all()
