from datetime import date, timedelta

import pytest

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs, Origin
from omniplanner.domain.layers import Layers, Source
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.resolve import resolve
from omniplanner.domain.store import Store

MONDAY = date(2027, 1, 4)
MUG = {"price": 12.0, "cost": 6.0, "on_hand": 4.0, "store_demand": 1.0, "supplier": "Kiln"}


def day(offset):
    return MONDAY + timedelta(offset)


def store(read=(), typed=(), **parts):
    values = {key: value for key, value in (MUG | dict(read)).items() if value is not None}
    origin = Origin("stock.csv", None, 2, {"sku": "A", "price": "B", "on_hand": "D"})
    return Store.of({"mug": Inputs(values, dict(typed), origins=(origin,))}, **parts)


def product(*args, today=MONDAY, **parts):
    return resolve(store(*args, **parts), today).products["mug"]


def test_each_layer_wins_over_those_below():
    layers = {
        Source.TYPED: {"typed": {"store_variability": 6.0}},
        Source.FILE: {"read": {"store_variability": 5.0}},
        Source.SALES: {"estimates": {"mug": {"store_variability": 4.0}}},
        Source.SUPPLIER: {"suppliers": {" KILN": Inputs({"store_variability": 3.0})}},
        Source.STORE: {"settings": Inputs({"store_variability": 2.0})},
        Source.DEFAULT: {},
    }
    for expected, source in zip(range(6, 0, -1), list(layers), strict=True):
        given = {key: value for parts in layers.values() for key, value in parts.items()}
        assert product(**given).store_demand.variability == expected
        assert Layers(store(**given)).lookup("mug", "store_variability") == (expected, source)
        del layers[source]


def test_tax_margin_and_holding_rates():
    settings = Inputs({"assumed_margin": 0.4, "tax_in_price": 0.2, "backroom_holding_rate": 0.365})
    mug = product({"cost": 0.0}, settings=settings)
    assert (mug.price, mug.cost) == pytest.approx((10, 6))
    assert (mug.shelf_holding_cost, mug.backroom_holding_cost) == pytest.approx((3 / 365, 0.006))


def test_assumptions_are_reported_once():
    two = Store.of({sku: Inputs(MUG) for sku in "ab"})
    notes = " | ".join(problem.message for problem in resolve(two, MONDAY).problems)
    for subject in (
        "Tax in price",
        "Lead time",
        "Order days",
        "Shipping cost",
        "Shelf holding cost",
        "No open",
    ):
        assert notes.count(subject) == 1


def test_the_default_order_day_is_monday_whatever_the_date():
    assert [product(today=day(offset)).orders_today for offset in range(7)] == [True] + [False] * 6


@pytest.mark.parametrize(("next_order", "days"), [(0, [0, 5, 10]), (-12, [3, 8]), (4, [4, 9]), (10, [10])])
def test_order_every_counts_from_next_order(next_order, days):
    schedule = product({"order_every": 5, "next_order": day(next_order)}).schedule
    assert [each for each in range(12) if schedule.orders_on(each)] == days


def test_the_strongest_layer_decides_between_order_days_and_order_every():
    every, weekly = {"order_every": 3, "next_order": MONDAY}, {"order_days": (2,)}
    assert product(weekly, settings=Inputs(every)).schedule.period == 7
    assert product(every, settings=Inputs(weekly)).schedule.period == 3
    assert "Keep one" in resolve(store(every | weekly), MONDAY).refused["mug"][0].message
    assert "Give both" in resolve(store({"order_every": 3}), MONDAY).refused["mug"][0].message


@pytest.mark.parametrize(("today", "lead_time", "due"), [(2, 5, 3), (2, 2, 0), (4, 2, 1), (0, 7, 0), (0, 9, 2)])
def test_on_order_comes_with_the_last_order_days_delivery(today, lead_time, due):
    assert product({"on_order": 6.0, "lead_time": lead_time}, today=day(today)).arrivals == ((due, 6),)


def test_dated_orders_win_and_an_overdue_one_comes_tomorrow():
    orders = tuple(OpenOrder("mug", units, day(due)) for units, due in ((2, -3), (5, 1), (7, 0)))
    mug = product({"on_order": 50.0}, orders=orders)
    assert (mug.arrivals, mug.stock, mug.position) == (((0, 7), (1, 7)), 11, 18)
    assert mug.labels.warnings[0].kind.code == "order_overdue"


def test_overlapping_events_multiply():
    events = (
        Event(day(-5), day(1), None, 2, 1),
        Event(day(1), day(3), "mug", 3, 0),
        Event(day(0), day(9), "x", 9),
    )
    mug = product(events=events)
    assert (mug.store_demand.factors, mug.online_demand.factors) == ((2, 6, 3, 3), (1, 0, 0, 0))


@pytest.mark.parametrize(("units", "counted"), [(-3.0, 0), (2.5, 2)])
def test_odd_stock_is_counted_down_with_a_warning_at_its_cell(units, counted):
    resolved = resolve(store({"on_hand": units}), MONDAY)
    assert resolved.products["mug"].on_hand == counted
    assert (resolved.problems[0].severity, resolved.problems[0].cell) == (Severity.WARNING, "D2")


def test_a_missing_value_refuses_its_row_and_a_missing_column_is_one_message():
    error = resolve(store({"price": None}), MONDAY).problems[0]
    assert (error.severity, error.cell, error.sku) == (Severity.ERROR, "B2", "mug")
    for costless in ({key: value for key, value in MUG.items() if key != "cost"}, MUG | {"cost": 0.0}):
        resolved = resolve(Store.of({str(number): Inputs(costless) for number in range(50)}), MONDAY)
        assert (len(resolved.refused), len(resolved.problems)) == (50, 1)
        assert "Assumed margin" in resolved.problems[0].message


def test_an_unreadable_cell_never_takes_a_default():
    fault = Problem(
        Severity.ERROR,
        ProblemKind("example", "Example", "Lead time is #REF!")(),
        "stock.xlsx",
        "Suppliers",
        "B2",
    )
    suppliers = {"Kiln": Inputs(unreadable={"lead_time": fault})}
    assert resolve(store(suppliers=suppliers), MONDAY).refused == {"mug": [fault]}
    assert product(typed={"lead_time": 2}, suppliers=suppliers).lead_time == 2


def test_an_order_placed_today_closes_today_only():
    assert not product(ordered_on={"mug": MONDAY}).orders_today
    assert product(ordered_on={"mug": MONDAY}, today=day(7)).orders_today


def test_a_typed_setting_replaces_the_files_way_of_ordering():
    settings = Inputs({"order_days": (2,)}, {"order_every": 14, "next_order": MONDAY})
    assert product(settings=settings).schedule.period == 14
    assert product(settings=Inputs(settings.typed, settings.read)).schedule.days == (2,)


@pytest.mark.parametrize("weight", [1e308, 5e-324])
def test_a_pattern_of_any_size_is_scaled(weight):
    assert product({"store_pattern": (weight, weight, 0, 0, 0, 0, 0)}).store_demand.pattern[:3] == (3.5, 3.5, 0)


@pytest.mark.parametrize(
    ("late", "lead_time", "counts"),
    [(4, 7, True), (30, 7, True), (31, 7, False), (308, 7, False), (45, 90, True), (60, 180, False)],
)
def test_a_long_overdue_order_does_not_count(late, lead_time, counts):
    orders = (OpenOrder("mug", 200, day(-late)), OpenOrder("mug", 6, day(3)))
    mug = product({"lead_time": lead_time, "on_order": 206.0}, orders=orders)
    assert mug.arrivals == (((1, 200), (3, 6)) if counts else ((3, 6),))
    assert [each.kind.code for each in mug.labels.warnings] == [
        "order_overdue" if counts else "order_long_overdue"
    ]


def test_an_estimated_date_never_makes_an_order_long_overdue():
    assert product(orders=(OpenOrder("mug", 24, day(-90), undated=True),)).arrivals == ((1, 24),)


def test_an_order_that_is_years_off_does_not_use_up_the_maximum_cover():
    mug = product({"maximum_cover": 30}, orders=(OpenOrder("mug", 200, day(1100)),))
    assert mug.allows_order(10) and [each.kind.code for each in mug.labels.warnings] == ["order_far_off"]
