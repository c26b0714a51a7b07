"""What Why and the stock chart say of a supplier's calendar, a crossed floor and a season's end."""

import pytest

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.problems import UserError
from omniplanner.domain.store import Store
from omniplanner.planning.explaining.projection import DeliveryKind, project
from omniplanner.planning.explaining.what_if import what_if
from tests.planning.explaining.test_why import MONDAY, USUAL, day, why


def test_a_closure_is_named_and_the_chart_has_no_delivery_in_it():
    line, text, _ = why({"on_hand": 20}, events=(Event(day(5), day(15), supplier_closed=True),))
    assert "can arrive on Thursday 28 Jan" in text and "closed on 11 days from Saturday 9 Jan" in text
    assert [each.day for each in project(line, weeks=4).deliveries] == [day(3), day(24)]


def test_an_order_that_can_wait_says_so():
    line, text, _ = why({"lead_time": 1, "order_days": (0, 1), "delivery_days": (4,)})
    assert "an order tomorrow arrives on the same morning" in text
    assert "The next order can arrive on Friday 8 Jan" in text
    assert {(each.day.weekday(), each.kind) for each in project(line).deliveries} == {(4, DeliveryKind.LATER)}


def test_a_seasons_last_order_and_its_leftovers():
    line, text, _ = why({"season_ends": day(8), "leftover_value": 0.9})
    assert "The season ends on Tuesday 12 Jan" in text and "last 9 days, customers will want about 27" in text
    assert "left over, each worth 5.40" in text
    chart = project(line)
    assert len(chart.deliveries) == 1 and len(set(chart.mean[9:])) == 1


def test_an_order_that_would_come_too_late():
    line, text, _ = why({"season_ends": day(1)})
    assert line.order == 0 and "The season ends tomorrow, so no further order would arrive in time" in text
    assert "last 2 days, customers will want about 6" in text


def test_fetching_lifts_the_limit_of_a_small_shelf():
    row = {"shelf_capacity": 1, "on_hand": 30}
    (small, text, _), (fetched, other, split) = why(row), why(row | {"fetching_cost": 0.1})
    assert "shelf is too small" in text and "shelf is too small" not in other
    assert "staff fetch from the backroom, at 0.10 a unit" in split
    assert project(fetched).mean[1] == pytest.approx(27, abs=0.2) and project(small).mean[1] > 28


def test_what_if_leaves_a_season_out_and_says_why():
    store = Store.of({"a": Inputs(USUAL | {"season_ends": day(20)})})
    with pytest.raises(UserError) as caught:
        what_if(store, MONDAY, ["a"], {"lead_time": 5})
    assert caught.value.problem.code == "no_long_run"


@pytest.mark.parametrize("change", [{"case_pack": 48}, {"lead_time": 9}])
def test_what_if_compares_a_seasonal_product_at_its_average_demand(change):
    def compared(**values):
        return what_if(Store.of({"a": Inputs(USUAL | values)}), MONDAY, ["a"], change)

    rising, flat = compared(season=(1.0, 4.0) + (9.0,) * 10), compared()
    assert rising.now.store.demand == rising.then.store.demand == pytest.approx(flat.now.store.demand, rel=0.01)
    assert rising.weekly_gain == pytest.approx(flat.weekly_gain, abs=0.02)
