from datetime import date, timedelta

import pytest

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.store import Store
from omniplanner.planning.ahead import as_planned
from omniplanner.planning.buying_calendar import buying_calendar
from omniplanner.planning.buying_calendar.playing import played
from omniplanner.planning.engine import plan_store
from omniplanner.planning.pipeline import Pipeline
from omniplanner.solvers import api
from omniplanner.solvers.simulation.play import total

MONDAY = date(2027, 1, 4)
TEA = {"price": 10.0, "cost": 6.0, "on_hand": 60.0, "store_demand": 4.0, "lead_time": 7, "supplier": "Leaf"}
STAR = TEA | {"supplier": "Yule", "lead_time": 42, "on_hand": 200.0, "season": (1.0,) * 10 + (13.0, 1.0)}


def calendar(store, today=MONDAY):
    return buying_calendar(plan_store(store, today).lines.values())


def replanned_every_day(values):
    """Each month's spend when the real plan is made each morning, and sales go as expected."""
    stock, orders, spend = values["on_hand"], [], [0.0] * 12
    for today in (MONDAY + timedelta(day) for day in range(362)):
        stock += sum(each.quantity for each in orders if each.arrives == today)
        orders = [each for each in orders if each.arrives > today]
        line = plan_store(
            Store.of({"a": Inputs(values | {"on_hand": stock})}, orders=tuple(orders)), today
        ).lines["a"]
        spend[today.month - 1] += line.order_value
        orders += [OpenOrder("a", line.order, line.arrives)] if line.order else []
        stock = max(0, stock - line.product.mean_on(0))
    return spend


@pytest.mark.parametrize("values", [TEA, TEA | {"case_pack": 48}, TEA | {"order_cost": 10.0}, STAR])
def test_spend_follows_the_plans_that_will_be_made(values):
    months = calendar(Store.of({"a": Inputs(values)})).months
    real, pack = replanned_every_day(values), 6 * values.get("case_pack", 1)
    for end in range(1, 13):
        assert sum(each.spend for each in months[:end]) == pytest.approx(sum(real[:end]), rel=0.05, abs=pack)


@pytest.mark.parametrize(
    "fresh",
    [
        {
            "shelf_life": 1,
            "store_demand": 6.5,
            "store_pattern": (1, 0.9, 0.8, 0.9, 1, 1.2, 1.2),
            "case_pack": 2,
        },
        {"shelf_life": 1, "store_demand": 0.3},  # most days it would be thrown away, so it is never ordered
        {"shelf_life": 4, "store_demand": 12.0},
        {"shelf_life": 9, "store_demand": 3.0, "order_days": (0, 3), "case_pack": 6},
    ],
)
def test_fresh_goods_are_bought_as_their_own_heuristic_would(fresh):
    store = Store.of({"a": Inputs(TEA | {"on_hand": 0, "lead_time": 1, "order_days": tuple(range(7))} | fresh)})
    line, days = plan_store(store, MONDAY).lines["a"], (date(2027, 5, 1) - MONDAY).days
    asked_daily = as_planned([line], api.heuristic_by_age(line.product.with_order_placed(line.order), days))
    units = total(played([line], days, lambda shop: (asked_daily(shop)[0], None))).ordered.item()
    spend = sum(each.spend for each in buying_calendar([line]).months if each.start < date(2027, 5, 1))
    assert spend == pytest.approx(6 * units, rel=0.03)


def test_months_add_up_by_supplier():
    store = Store.of({"tea": Inputs(TEA), "chai": Inputs(TEA | {"supplier": "LEAF"}), "star": Inputs(STAR)})
    months = calendar(store).months
    assert [(each.start.month, each.supplier) for each in months[:3]] == [(1, "Leaf"), (1, "Yule"), (2, "Leaf")]
    february, november = months[2], months[21]
    assert (february.sales, february.orders, february.spend) == (2 * 28 * 4 * 10, 4, 2 * 28 * 4 * 6)
    assert november.sales == 30 * 26 * 10 and len(months) == 24


def test_nothing_is_bought_for_a_product_that_ends():
    store = Store.of(
        {"a": Inputs(TEA | {"discontinued": True}), "b": Inputs(STAR | {"season_ends": date(2027, 1, 31)})}
    )
    months = calendar(store).months
    assert not any(each.spend for each in months) and sum(each.sales for each in months) == 600 + 28 * 2 * 10
    assert buying_calendar([]).months == ()


def test_a_peak_has_its_last_day_to_order():
    store = Store.of({"tea": Inputs(TEA), "star": Inputs(STAR)})
    (peak,) = calendar(store).peaks
    assert (peak.supplier, peak.skus, peak.start, peak.end) == (
        "Yule",
        ("star",),
        date(2027, 11, 1),
        date(2027, 12, 5),
    )
    assert (peak.order_by, peak.last_order) == (date(2027, 9, 20), date(2027, 10, 18))
    (late,) = calendar(store, date(2027, 10, 4)).peaks
    assert (late.order_by, late.last_order) == (None, date(2027, 10, 18))


def test_a_peak_at_the_end_of_the_year_ahead_is_whole():
    (peak,) = calendar(Store.of({"star": Inputs(STAR)}), date(2026, 11, 16)).peaks
    assert (peak.start, peak.end) == (date(2027, 11, 1), date(2027, 11, 28))


def test_an_event_is_a_peak_and_a_closed_supplier_needs_an_earlier_order():
    sale = Event(date(2027, 3, 10), date(2027, 3, 13), store_factor=5.0, supplier="Leaf")
    store = Store.of({"tea": Inputs(TEA)}, events=(sale,))
    (peak,) = calendar(store).peaks
    assert (peak.start, peak.end, peak.order_by) == (sale.start, sale.end, date(2027, 3, 1))
    closed = Event(date(2027, 3, 1), date(2027, 3, 2), supplier="Leaf", supplier_closed=True)
    assert calendar(store.with_catalogue(events=(sale, closed))).peaks[0].order_by == date(2027, 2, 22)


def test_a_product_without_demand_does_not_change_a_calendar_with_a_delivery_fee():
    def spend(**more):
        store = Store.of({"a": Inputs(TEA), **more}, suppliers={"Leaf": Inputs({"delivery_fee": 40.0})})
        lines = Pipeline().plan(store, MONDAY).plan.lines.values()
        return [month.spend for month in buying_calendar(lines, store).months]

    assert spend(idle=Inputs(TEA | {"store_demand": 0.0})) == pytest.approx(spend())
