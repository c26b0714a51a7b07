import math
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.store import Store
from omniplanner.planning.engine import plan_store
from omniplanner.planning.explaining.outlook import outlook
from omniplanner.planning.explaining.projection import DeliveryKind, Spell, project
from omniplanner.planning.plan import Line
from omniplanner.planning.shortfall import chance_above, expected_short

MONDAY = date(2027, 1, 4)


def day(ahead):
    return MONDAY + timedelta(ahead)


def line(order=0, coming=(), events=(), **row):
    usual = {"price": 10.0, "cost": 6.0, "on_hand": 10, "store_demand": 2.0, "lead_time": 3}
    orders = tuple(OpenOrder("a", units, day(ahead)) for ahead, units in coming)
    own = plan_store(Store.of({"a": Inputs(usual | row)}, orders=orders, events=events), MONDAY).lines["a"]
    return Line(own.product, own.method, order, own.shelf)


@pytest.mark.parametrize(("mean", "spread"), [(0.1, 1), (7, 1), (7, 3.5), (0.3, 40), (900, 1.001)])
def test_shortfalls_match_the_distributions(mean, spread):
    law = stats.poisson(mean) if spread == 1 else stats.nbinom(mean / (spread - 1), 1 / spread)
    counts, stock = np.arange(4000), np.array([0.0, 1, 5, 910])
    means = np.full(4, float(mean))
    short = [law.pmf(counts) @ np.maximum(counts - each, 0) for each in stock]
    assert expected_short(means, means * spread, stock) == pytest.approx(short, abs=1e-7)
    assert chance_above(means, means * spread, stock) == pytest.approx(law.sf(stock), abs=1e-9)


def test_sell_out_days_match_a_walk_through_the_calendar():
    rng = np.random.default_rng(0)
    lines = [
        line(
            int(rng.choice([0, 30])),
            [(int(rng.integers(0, 40)), int(rng.integers(1, 50))) for _ in range(rng.integers(0, 3))],
            (Event(day(2), day(int(rng.integers(2, 60))), None, rng.choice([0, 1, 2.5])),),
            on_hand=int(rng.integers(0, 200)),
            store_demand=rng.random() * 3 + 0.2,
            online_demand=rng.choice([0, 0.7]),
            store_pattern=(1, 1, 1, 1, 2, 3, 0),
            lead_time=int(rng.integers(0, 20)),
        )
        for _ in range(150)
    ]
    for each, found in zip(lines, outlook(lines).sells_out, strict=True):
        product, ahead = each.product, -1
        left = product.on_hand
        while ahead < 0 or left > 1e-9:
            ahead += 1
            left += dict(product.arrivals).get(ahead, 0) + each.order * (ahead == product.lead_time)
            left -= product.mean_on(ahead)
        assert found == ahead


def test_edges_of_selling_out():
    lines = [line(on_hand=0), line(), line(store_demand=0.0), line(on_hand=10**6), line(store_demand=0.1)]
    found = outlook([*lines, line(shelf_capacity=1)])
    assert found.sells_out.tolist() == [0, 4, math.inf, 499_999, 99, 9]
    assert [found.sells_out_on(row, MONDAY) for row in range(4)] == [MONDAY, day(4), None, None]
    assert len(outlook([]).at_risk) == 0


def test_money_at_risk_is_the_margin_lost_before_the_next_order_can_arrive():
    empty = line(on_hand=0, online_demand=1.0, shipping_cost=1.5)
    found = outlook([empty, line(99, on_hand=0), line(on_hand=99), line(on_hand=0, discontinued=True)])
    assert found.at_risk == pytest.approx([10 * (2 * 4 + 2.5), 3 * 2 * 4, 0, 0], abs=1e-6)


def test_dead_stock_is_what_half_a_year_will_not_sell():
    far = (Event(day(100), day(400), None, 0.0),)
    found = outlook([line(), line(on_hand=400), line(store_demand=0.0), line(on_hand=400, events=far)])
    assert found.dead_stock == pytest.approx([0, 36 * 6, 60, 200 * 6])


def test_the_projection_follows_the_demand_distribution():
    chart = project(line(on_hand=500, store_variability=3.0, discontinued=True), weeks=2)
    sold = stats.nbinom(28 / 2, 1 / 3)
    assert (len(chart.days), chart.low[0], chart.high[0], chart.deliveries) == (15, 500, 500, ())
    assert chart.mean[14] == pytest.approx(472, abs=1)
    assert [chart.low[14], chart.high[14]] == pytest.approx(500 - sold.ppf([0.9, 0.1]), abs=1)


def test_the_projection_shows_deliveries_and_events():
    each = line(12, [(-2, 5), (300, 7)], (Event(day(8), day(9), "a", 2.5),))
    chart = project(each)
    assert [(d.day, d.units, d.kind) for d in chart.deliveries[:2]] == [
        (day(1), 5, DeliveryKind.OPEN),
        (day(3), 12, DeliveryKind.TODAY),
    ]
    assert [(d.day, d.kind) for d in chart.deliveries[2:]] == [
        (day(n), DeliveryKind.LATER) for n in (10, 17, 24)
    ]
    assert chart.events == (Spell(day(8), day(9), 2.5, 1.0),)
    assert chart.mean[3] == pytest.approx(10 + 5 + 12 - 6, abs=0.3)
    assert chart.low[24] > 0
    assert np.array_equal(chart.mean, project(each).mean)


def test_with_lead_time_0_orders_arrive_at_once():
    chart = project(line(20, lead_time=0))
    assert chart.mean[0] == 30
    assert chart.mean[14] > chart.mean[13]
