"""Expected waste beside lost sales, and the lists of what to throw away and mark down."""

from datetime import date, timedelta

import pytest
from python_calamine import CalamineWorkbook
from scipy.stats import poisson

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.site import Batch
from omniplanner.domain.store import Store
from omniplanner.planning.ahead import futures
from omniplanner.planning.engine import plan_store
from omniplanner.planning.expiring import waste_list
from omniplanner.planning.explaining.outlook import outlook
from omniplanner.planning.explaining.projection import project
from omniplanner.planning.explaining.waste import losses
from omniplanner.planning.explaining.what_if import what_if
from omniplanner.planning.explaining.why import explain
from omniplanner.planning.moves import move_list
from omniplanner.planning.plan import Options
from omniplanner.planning.purchasing.final import finalise
from omniplanner.spreadsheets.reading.formats.workbook import sheet_named
from omniplanner.spreadsheets.writing.export import write_plan
from omniplanner.workspace.waste import record_waste

MONDAY = date(2027, 1, 4)
LOAF = {"price": 6.0, "cost": 2.5, "shelf_life": 1, "lead_time": 1, "order_days": tuple(range(7))}
LOAF |= {"store_demand": 20.0, "on_hand": 0.0, "fetching_cost": 0.0}


def day(ahead):
    return MONDAY + timedelta(ahead)


def shop(*batches, due=0, **values):
    """`batches` are (last day, units)."""
    inputs = Inputs(LOAF | {"on_hand": float(sum(units for _, units in batches))} | values)
    expiries = {"a": tuple(Batch(units, day(last)) for last, units in batches)}
    return Store.of({"a": inputs}, orders=(OpenOrder("a", due, MONDAY),) * bool(due), expiries=expiries)


def line_of(store):
    return plan_store(store, MONDAY).lines["a"]


def left_of(units, mean):
    return sum((units - sold) * poisson.pmf(sold, mean) for sold in range(units))


def test_one_day_loaves_waste_and_lose_what_the_newsvendor_does():
    order = line_of(shop()).order
    line, left = line_of(shop(due=order, waste_cost=0.0)), left_of(order, 20)
    found, chart = losses(line), project(line)
    assert (found.wasted, found.lost) == pytest.approx((7 * left, 7 * (20 - order + left)), rel=0.03)
    assert (found.waste_value, found.lost_profit) == pytest.approx((2.5 * found.wasted, 3.5 * found.lost))
    assert chart.wasted.mean() == pytest.approx(left, rel=0.03) and set(chart.mean) == {order}
    tried = what_if(shop(), MONDAY, ["a"], {"shelf_life": 3}, Options())
    assert (tried.now.wasted, tried.now.lost) == pytest.approx((found.wasted, found.lost), rel=0.03)
    assert tried.then.waste_value < tried.now.waste_value / 10


@pytest.mark.parametrize(("units", "listed"), [(17, False), (24, True)])
def test_a_date_is_marked_down_if_some_of_it_is_more_likely_than_not_to_be_left(units, listed):
    store = shop((-1, 3), (0, units), waste_cost=0.5)
    found = waste_list(plan_store(store, MONDAY), store)
    assert [(each.wasted, each.value) for each in found.throw_away] == [(3, 9)]
    assert [each.wasted for each in found.likely_left] == [round(left_of(units, 20))] * listed


def test_a_glut_that_keeps_for_weeks_is_marked_down_in_its_unit():
    store = shop((13, 40), shelf_life=30, store_demand=1.0, unit="kg", price=30.0, cost=20.0)
    (entry,) = waste_list(plan_store(store, MONDAY), store).likely_left
    assert (entry.quantity, entry.unit, entry.value) == (40, "kg", pytest.approx(20 * entry.wasted))
    assert entry.wasted == pytest.approx(26, abs=0.5)


def test_stock_that_will_expire_is_no_cover_and_no_safety_margin():
    store = shop((0, 100))
    final = finalise(plan_store(store, MONDAY), store)
    ahead, text = outlook([final.plan.lines["a"]]), " ".join(explain(final, store, "a").order)
    assert ahead.sells_out[0] == 1 and "safety margin" not in text
    assert "Of the 100 to sell by tonight, about 80 units will be left unless marked down." in text


def test_a_seasons_leftovers_are_no_waste():
    assert losses(line_of(shop((9, 100), shelf_life=10, season_ends=day(1)))).wasted == 0


def test_the_move_list_replaces_what_is_thrown_away_from_the_shelf():
    store = shop((-1, 4), (2, 40), shelf_life=3, online_demand=2.0, on_shelf=6, shelf_minimum=9)
    for each in (store, record_waste(store, {"a": 4}, MONDAY)):
        (move,) = move_list(plan_store(each, MONDAY), each, threshold=0).moves
        assert (move.on_shelf, move.dates) == (2, "Wed 6 Jan")


def test_the_workbook_has_waste_only_for_fresh_goods(tmp_path):
    def sheets(store):
        write_plan(tmp_path / "plan.xlsx", store, plan_store(store, MONDAY))
        book = CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
        return {name: sheet_named(book, name).to_python() for name in book.sheet_names}

    store = shop((-1, 3), (0, 30))
    fresh, found = sheets(store), losses(line_of(store))
    (row,) = (each for each in fresh["Waste"] if each[0] == "a")
    assert row[3:] == pytest.approx(found, abs=0.051)
    assert {"Throw away", "Likely to expire"} < {each[0] for each in fresh["Expiring"]}
    keeps = shop().with_catalogue(products={"a": Inputs({k: v for k, v in LOAF.items() if k != "shelf_life"})})
    assert fresh.keys() - sheets(keeps).keys() == {"Waste", "Expiring"}


def test_orders_that_arrive_too_late_change_no_sale_or_waste():
    line = line_of(shop((0, 30)))
    full, spared = futures(line, 9, 50), futures(line, 9, 50, late_orders=False)
    assert spared.ordered.sum() < full.ordered.sum()
    assert (spared.wasted == full.wasted).all()
    assert (spared.sold == full.sold).all()
