from datetime import date

import pytest

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.public_holidays import Country, country_called, holidays_in
from omniplanner.domain.resolve import resolve
from omniplanner.domain.supplier_calendar import SupplierCalendar, late_orders, shut_on_delivery
from omniplanner.solvers.timetable import timetable
from tests.domain.test_resolve import MONDAY, day, product, store

MON_FRI = (0, 1, 2, 3, 4)


def closure(first, last, **scope):
    return Event(day(first), day(last), supplier_closed=True, **scope)


@pytest.mark.parametrize(
    ("lead_time", "weekdays", "order_day", "arrives"),
    [
        (5, None, 0, 5),
        (5, MON_FRI, 0, 7),
        (1, (3,), 0, 3),
        (0, MON_FRI, 0, 0),
        (0, MON_FRI, 5, 7),
        ("10 working days", None, 0, 14),
        ("1 working day", None, 4, 7),
        ("1 working day", None, 5, 7),
        ("0 working days", None, 5, 5),
        ("2 working days", (1, 5), 2, 5),
    ],
)
def test_an_order_comes_on_the_first_delivery_day_from_when_it_is_due(lead_time, weekdays, order_day, arrives):
    assert product({"lead_time": lead_time, "delivery_days": weekdays}).delivery_day(order_day) == arrives


def test_a_closed_day_is_no_order_day_working_day_or_delivery_day():
    events = (closure(2, 7, supplier=" KILN"),)
    assert product({"lead_time": 3}, events=events).delivery_day() == 8
    mug = product({"lead_time": "3 working days"}, events=events)
    assert (mug.delivery_day(), mug.orders_on(7), mug.next_order_day(1)) == (9, False, 14)
    assert mug.next_delivery_day() == 17


@pytest.mark.parametrize(
    ("scope", "closed"),
    [({}, True), ({"sku": "mug"}, True), ({"sku": "cup"}, False), ({"supplier": "Loom"}, False)],
)
def test_a_closure_concerns_only_whom_it_names(scope, closed):
    mug = product(events=(closure(0, 0, **scope),))
    assert mug.orders_today is not closed and mug.store_demand.factors == ()


def test_holidays_close_only_the_suppliers_that_have_delivery_days():
    given = {"today": date(2026, 12, 28), "settings": Inputs({"country": "Germany", "lead_time": 4})}
    assert product(**given).delivery_day() == 4  # New Year's Day
    assert product({"delivery_days": MON_FRI}, **given).delivery_day() == 7


@pytest.mark.parametrize(
    ("text", "country"),
    [
        ("de", Country("DE")),
        ("The Netherlands", Country("NL")),
        ("UK", Country("GB")),
        ("Scotland", Country("GB", "SCT")),
        ("DE-BY", Country("DE", "BY")),
        ("United States (Texas)", Country("US", "TX")),
        ("Guinea-Bissau", Country("GW")),
        ("DE-XX", None),
        ("-", None),
    ],
)
def test_a_country_is_known_by_name_or_code(text, country):
    assert country_called(text) == country


def test_an_unknown_country_is_told_and_closes_nobody():
    resolved = resolve(store({"delivery_days": MON_FRI}, settings=Inputs({"country": "Atlantis"})), MONDAY)
    assert [each.code for each in resolved.problems].count("unknown_country") == 1
    assert not resolved.products["mug"].schedule.closed


def test_an_open_order_waits_out_a_closure_and_is_not_late_meanwhile():
    waits, late = OpenOrder("mug", 6, day(-1)), OpenOrder("mug", 2, day(-5))
    parts = {"orders": (waits, late, OpenOrder("mug", 1, day(5))), "events": (closure(-1, 1),)}
    mug = product({"delivery_days": (3,)}, **parts)
    assert mug.arrivals == ((3, 8), (5, 1))
    assert [each.kind.code for each in mug.labels.warnings] == ["order_overdue"]
    assert late_orders(store({"delivery_days": (3,)}, **parts), MONDAY) == [late]


def test_undated_units_come_with_the_last_order_days_delivery():
    assert product({"on_order": 5.0, "lead_time": 6, "delivery_days": (2,)}).arrivals == ((2, 5),)


def test_an_order_can_wait_for_a_later_one_that_comes_on_the_same_morning():
    mug = product({"lead_time": 1, "order_days": (0, 1), "delivery_days": (4,)})
    assert (mug.can_wait(0), mug.can_wait(1), mug.next_delivery_day(0)) == (True, False, 11)


def test_a_delivery_when_the_store_is_shut_gets_a_warning():
    sundays = {"lead_time": 6, "store_pattern": (1, 1, 1, 1, 1, 1, 0)}
    holiday = product({"lead_time": 2}, events=(Event(day(2), day(2), store_factor=0.0),))
    for mug in (product(sundays), holiday):
        (warning,) = shut_on_delivery(mug, 6)
        assert "Delivery days" in str(warning) and not shut_on_delivery(mug, 0)
    assert not shut_on_delivery(product(sundays | {"delivery_days": (6,)}), 6)
    assert not shut_on_delivery(product(sundays | {"lead_time": 5}), 6)
    assert not shut_on_delivery(product({"lead_time": 2, "season": (0, *[1] * 11)}), 6)  # only out of season


@pytest.mark.parametrize(
    ("country", "day", "kept"),
    [
        ("Australia", date(2027, 12, 27), True),
        ("Australia", date(2027, 12, 28), True),
        ("Switzerland", date(2027, 3, 26), True),
        ("CH-TI", date(2027, 3, 26), False),
        ("Sweden", date(2027, 6, 25), True),
        ("Sweden", date(2027, 6, 24), False),
        ("UK", date(2027, 3, 29), True),
        ("UK", date(2027, 8, 30), True),
        ("UK", date(2027, 8, 2), False),
        ("Spain", date(2027, 3, 25), True),
        ("Germany", date(2027, 1, 6), False),
    ],
)
def test_a_country_has_the_holidays_that_most_of_its_regions_keep(country, day, kept):
    assert (day in holidays_in(country_called(country), day.year)) is kept


@pytest.mark.parametrize(
    ("country", "order_day", "arrives"),
    [(None, 3, 4), ("Germany", 4, 7), ("Israel", 3, 6), ("Saudi Arabia", 3, 6), ("AE", 3, 4)],
)
def test_working_days_skip_the_countrys_weekend(country, order_day, arrives):
    mug = product({"lead_time": "1 working day", "order_days": (order_day,), "country": country})
    assert mug.delivery_day(order_day) == SupplierCalendar.of(mug).delivery_day(order_day) == arrives
    assert timetable(mug).lead(order_day) == arrives - order_day
