from datetime import date, timedelta

import numpy as np
import pytest

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.markdowns import on_clearance
from omniplanner.domain.resolve import resolve
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting import with_estimates
from omniplanner.forecasting.markdowns import at_regular_price
from omniplanner.planning.explaining.outlook import outlook
from omniplanner.planning.explaining.why import explain
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method

TODAY = date(2027, 1, 4)
STEADY = [(120, 2, 100)]
CLEARED = [(90, 2, 100), (30, 8, 50)]


def history(full=100.0, **spells):
    """Each product's spells of (days, units a day, price), the last of which ends yesterday."""
    rows = []
    for product, own in enumerate(spells.values()):
        days = [(units, price) for count, units, price in own for _ in range(count)]
        rows += [
            (product, TODAY.toordinal() - len(days) + at, *each) for at, each in enumerate(days) if each[0]
        ]
    product, day, units, price = np.array(rows, float).T
    fulls = None if full is None else np.full(len(day), full)
    return Sales.from_rows(
        tuple(spells), product.astype(int), day.astype(int), units, 0 * units, price=price, full_price=fulls
    )


def shop(sales, **products):
    usual = {"price": 100.0, "cost": 20.0, "on_hand": 0}
    return Store.of({sku: Inputs(usual | values) for sku, values in products.items()}, sales=sales)


def planned(store):
    store = with_estimates(store, TODAY)[0]
    final = Pipeline(Options(Method.HEURISTIC)).plan(store, TODAY)
    return final.plan.lines, lambda sku: " ".join(explain(final, store, sku).order)


@pytest.mark.parametrize("full", [100.0, None])
def test_a_product_on_clearance_is_not_bought_again(full):
    lines, why = planned(shop(history(full, A=CLEARED, B=STEADY), A={}, B={}))
    assert lines["A"].order == 0 < lines["B"].order
    assert "on_clearance" in [each.kind.code for each in lines["A"].warnings]
    assert "last sold at 50.00 instead of 100.00" in why("A") and "Clearance to no" in why("A")


@pytest.mark.parametrize("says", [{"clearance": False}, {"full_price": 100.0}])
def test_the_manager_can_have_it_ordered_for_its_demand_at_the_full_price(says):
    lines, why = planned(shop(history(A=CLEARED, B=STEADY), A=says, B={}))
    assert lines["A"].order > 0 and lines["A"].product.daily_demand == pytest.approx(2, rel=0.15)
    assert "240 sold at a markdown" in why("A")


@pytest.mark.parametrize(
    "spells",
    [[(113, 2, 100), (7, 2, 50)], [(120, 2, 80)], [(120, 2, 70)], [(100, 2, 100), (200, 2, 70)]],
    ids=["a short sale", "always 20% off", "always 30% off", "a new price"],
)
def test_other_discounts_lose_no_demand(spells):
    sales = history(A=spells)
    assert not on_clearance(sales, TODAY)
    assert at_regular_price(sales, (), TODAY).store == pytest.approx(sales.store)


def test_an_outlet_is_judged_by_its_own_usual_discount():
    usual = {f"P{at}": [(120, 2, 50)] for at in range(12)}
    sales = history(A=[(90, 2, 50), (30, 4, 20)], **usual)
    lines, _ = planned(shop(sales, A={}, **{sku: {} for sku in usual}))
    assert [sku for sku, line in lines.items() if not line.order] == ["A"]


def test_a_markdown_is_a_clearance_at_once_where_none_is_ever_taken_back():
    others = {f"P{at}": [(30, 1, 100), (10, 2, 50), (80, 0, 50)] for at in range(12)}
    new = [(60, 1, 100), (1, 1, 70)]
    assert "A" in on_clearance(history(A=new, **others), TODAY)
    assert not on_clearance(history(A=new), TODAY)


@pytest.mark.parametrize(
    "spells",
    [[(60, 2, 100), (7, 9, 50), (30, 0, 50)], [(60, 2, 100), (30, 4, 50), (275, 0, 50)] * 2],
    ids=["sold out in a short sale", "back each season"],
)
def test_a_last_sale_at_a_markdown_need_not_be_the_end(spells):
    assert not on_clearance(history(A=spells, B=STEADY), TODAY)


def test_a_style_that_has_yet_to_sell_is_no_error():
    store = shop(history(B=STEADY), B={})
    store = store.with_catalogue(products={**store.products, "S": Inputs({"style": "Coat", "on_hand": 0})})
    (problem,) = resolve(with_estimates(store, TODAY)[0], TODAY).refused["S"]
    assert (problem.severity.value, problem.kind.code) == ("note", "style_not_sold")


def test_later_sales_do_not_count():
    assert not on_clearance(history(A=CLEARED), TODAY - timedelta(30))


def test_a_promotion_under_events_is_left_to_its_factor():
    sales, event = history(A=CLEARED), Event(TODAY - timedelta(30), TODAY + timedelta(5), "A", 4, 4)
    assert at_regular_price(sales, [event], TODAY).store == pytest.approx(sales.store)
    assert (
        not resolve(shop(sales, A={"store_demand": 2.0}).with_catalogue(events=(event,)), TODAY)
        .products["A"]
        .discontinued
    )


def test_without_prices_in_the_sales_the_list_of_products_tells():
    demand = {"store_demand": 2.0}
    store = shop(
        None, A=demand | {"full_price": 200.0}, B=demand | {"full_price": 130.0}, C=demand | {"clearance": True}
    )
    assert [bool(line.order) for line in planned(store)[0].values()] == [False, True, False]


def test_a_size_without_a_price_takes_its_styles():
    sizes = {"S": {"price": 80.0}, "M": {}, "X": {"style": "Other"}}
    usual = {"style": "Coat", "cost": 20.0, "on_hand": 0, "store_demand": 1.0}
    found = resolve(Store.of({sku: Inputs(usual | own) for sku, own in sizes.items()}), TODAY)
    assert found.products["M"].price == 80 and list(found.refused) == ["X"]


def test_why_says_what_the_forecast_rests_on():
    sales = history(A=[(2, 1, 100), (16, 0, 100), (2, 1, 100)], B=STEADY, C=STEADY)
    _, why = planned(shop(sales, A={}, B={}, C={"store_demand": 1.0}))
    assert "rests on 4 sold, all in the last 3 weeks." in why("A")
    assert "240 sold, all in the last 4 months, 60 of them in the last 30 days." in why("B")
    assert "rests on" not in why("C")


def test_a_launch_is_not_dead_stock():
    sales = history(NEW=[(1, 1, 100), (9, 0, 100)], OLD=[(1, 1, 100), (119, 0, 100)], B=STEADY)
    stocked = {"on_hand": 500}
    coat, dated = stocked | {"style": "Coat"}, stocked | {"launched": TODAY - timedelta(3)}
    lines, _ = planned(shop(sales, NEW=coat, SIZE=coat, DATED=dated, OLD=stocked, NEVER=stocked))
    dead = outlook(list(lines.values())).dead_stock
    assert [sku for sku, value in zip(lines, dead, strict=True) if value] == ["OLD", "NEVER"]


def test_why_says_what_the_chance_of_leftovers_took_off():
    demand = {"store_demand": 5.0, "cost": 60.0, "lead_time": 28, "leftover_value": 0.3}
    lines, why = planned(shop(None, A=demand | {"selling_life": 40}, B=demand))
    assert f"took {lines['B'].order - lines['A'].order} units off the order" in why("A")
    assert "30% of their cost" in why("A") and "left with" not in why("B")


@pytest.mark.parametrize(
    ("spells", "demand"),
    [(CLEARED, 8), ([(90, 2, 100), (7, 20, 50), (60, 1, 50)], 1)],
    ids=["lasting", "faded"],
)
def test_demand_is_that_at_a_price_that_has_come_to_stay(spells, demand):
    lines, _ = planned(shop(history(A=spells, B=STEADY), A={"price": 50.0, "on_hand": 900}, B={}))
    assert lines["A"].product.daily_demand == pytest.approx(demand, rel=0.15)


def test_a_short_sale_in_the_price_does_not_raise_the_demand():
    sales = history(A=[(113, 2, 100), (7, 8, 50)], B=STEADY)
    lines, _ = planned(shop(sales, A={"price": 50.0}, B={}))
    assert lines["A"].product.daily_demand == pytest.approx(2, rel=0.2)
