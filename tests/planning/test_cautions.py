"""What a plan says about products that never sold, outsized orders, seasons and events."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

import omniplanner
from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.offers import Offer
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import Severity
from omniplanner.domain.sales import Sales
from omniplanner.domain.site import Override
from omniplanner.domain.store import Store
from omniplanner.forecasting import with_estimates
from omniplanner.planning.explaining.outlook import outlook
from omniplanner.planning.explaining.why import explain
from omniplanner.planning.pipeline import Pipeline

MONDAY = date(2026, 10, 5)
TERMS = {"price": 10.0, "cost": 6.0, "on_hand": 0.0, "lead_time": 7}
DECEMBER = (1.0,) * 11 + (13.0,)  # 0.5 and 6.5 times the year's average


def sales(units, sku="tea"):
    day = MONDAY.toordinal() - np.arange(len(units), 0, -1)
    return Sales.from_rows((sku,), np.zeros(len(units), int), day, np.array(units), np.zeros(len(units)))


def final(store, today=MONDAY):
    return Pipeline().plan(with_estimates(store, today)[0], today)


def codes(line):
    return [each.kind.code for each in line.warnings]


def test_a_listed_product_that_never_sold_is_planned_without_an_order():
    store = Store.of({"tea": Inputs(TERMS), "old": Inputs(TERMS | {"on_hand": 8.0})}, sales=sales([2] * 70))
    plan = final(store).plan
    line = plan.lines["old"]
    assert (line.order, line.shelf, line.backroom, line.warnings) == (0, 1, 7, ())
    assert [(each.severity, each.code) for each in plan.problems if each.sku] == [(Severity.NOTE, "not_sold")]
    assert outlook([line]).dead_stock.tolist() == [48]
    typed = final(store.with_site(overrides={"old": Override(MONDAY, 12)})).plan.lines["old"]
    assert typed.order == 12 and outlook([typed]).dead_stock.tolist() == [0]
    coming = final(store.with_site(orders=(OpenOrder("old", 12, MONDAY + timedelta(3)),))).plan.lines["old"]
    assert outlook([coming]).dead_stock.tolist() == [0]


def test_rows_of_0_are_no_sales():
    tea, none = sales([2] * 70), sales([0] * 70)
    both = Sales.added(("tea", "old"), [tea, replace(none, product=none.product + 1)])
    product = (
        final(Store.of({"tea": Inputs(TERMS), "old": Inputs(TERMS)}, sales=both)).plan.lines["old"].product
    )
    assert product.labels.unsold and product.daily_demand == 0


@pytest.mark.parametrize("units", [[1, 0, -1] + [0] * 5, [5] + [0] * 1200], ids=["returned", "years ago"])
def test_sales_that_the_forecast_passes_over_are_no_error(units):
    old = sales(units).take(np.flatnonzero(units))
    both = Sales.added(("tea", "old"), [sales([2] * 70), replace(old, product=old.product + 1)])
    plan = final(Store.of({"tea": Inputs(TERMS), "old": Inputs(TERMS)}, sales=both)).plan
    assert plan.lines["old"].order == 0
    assert [each.code for each in plan.problems if each.sku] == ["not_sold"]


def test_sales_that_match_no_product_still_leave_the_demand_missing():
    plan = final(Store.of({"tea": Inputs(TERMS)}, sales=sales([2] * 70, "TEA-01"))).plan
    assert not plan.lines and "value_missing" in [each.code for each in plan.problems]


@pytest.mark.parametrize(("order", "warns"), [(None, False), (61, False), (62, True)])
def test_an_order_far_beyond_the_best_such_span_warns(order, warns):
    store = Store.of({"tea": Inputs(TERMS)}, sales=sales([2] * 70), overrides={"tea": Override(MONDAY, order)})
    line = final(store).plan.lines["tea"]
    assert ("order_beyond_sales" in codes(line)) == warns
    if warns:
        assert "62 units is far more than the product has ever sold in 2 weeks: its best is 28" in str(
            line.warnings[0]
        )


def test_a_short_history_or_a_fixed_order_cost_makes_no_order_outsized():
    for terms, days in (({"lead_time": 90, "on_hand": 200.0}, 14), ({"order_cost": 60.0}, 140)):
        line = final(Store.of({"tea": Inputs(TERMS | terms)}, sales=sales([2] * days))).plan.lines["tea"]
        assert line.order and "order_beyond_sales" not in codes(line)


def seasonal(**values):
    return Store.of(
        {"star": Inputs(TERMS | {"store_demand": 2.0, "season": DECEMBER, "category": "Yule"} | values)}
    )


def test_stock_for_a_coming_peak_is_not_dead_and_its_cover_counts_the_peak():
    ahead = outlook([final(seasonal(on_hand=57 + 13.0 * 14)).plan.lines["star"]])
    assert ahead.dead_stock[0] == 0 and ahead.cover[0] == 57 + 14
    after = outlook([final(seasonal(on_hand=282.0), date(2027, 1, 4)).plan.lines["star"]])
    assert after.dead_stock[0] == pytest.approx(100 * 6)


def test_why_says_when_the_season_drives_the_order():
    def why(store):
        return " ".join(explain(final(store), store, "star").order)

    assert (
        "The season raises the order: a delivery would be for Mon 7 Dec to Sun 13 Dec, when the product sells "
        "at 13.0 times this week's rate."
    ) in why(seasonal(lead_time=63))
    assert "season" not in why(seasonal(season=(1.0,) * 12)) and "allows for" not in why(seasonal(lead_time=63))


@pytest.mark.parametrize(("start", "warns"), [(date(2026, 12, 1), True), (date(2026, 11, 2), False)])
def test_an_event_on_a_peak_warns(start, warns):
    event = Event(start, start + timedelta(9), store_factor=3.0, category="yule")
    line = final(seasonal(lead_time=56).with_catalogue(events=(event,))).plan.lines["star"]
    assert max(line.product.store_demand.events) == 3 and ("event_repeats_peak" in codes(line)) == warns


def test_an_event_that_repeats_the_christmas_in_the_sales_warns():
    today = date(2026, 11, 9)
    days = (today - timedelta(ago) for ago in range(3 * 365, 0, -1))
    rates = [20 if (11, 15) <= (day.month, day.day) <= (12, 24) else 1 for day in days]
    sold = sales(np.random.default_rng(0).poisson(rates))
    store = Store.of(
        {"tea": Inputs(TERMS | {"lead_time": 42})}, sales=replace(sold, day=sold.day + (today - MONDAY).days)
    )
    assert "event_repeats_peak" not in codes(final(store, today).plan.lines["tea"])
    again = Event(date(2026, 11, 15), date(2026, 12, 24), "tea", 20.0)
    assert "event_repeats_peak" in codes(final(store.with_catalogue(events=(again,)), today).plan.lines["tea"])


def test_a_past_event_for_a_supplier_explains_only_its_products_sales():
    products = {"tea": Inputs(TERMS | {"supplier": "Leaf"}), "mug": Inputs(TERMS | {"supplier": "Pots"})}
    promoted = Store.of(products, sales=sales([2] * 56 + [8] * 14))

    def demand(**scope):
        event = Event(MONDAY - timedelta(14), MONDAY - timedelta(1), store_factor=4.0, **scope)
        return final(promoted.with_catalogue(events=(event,))).plan.lines["tea"].product.coming_demand

    assert demand(supplier="LEAF") == demand(sku="tea") == pytest.approx(2, rel=0.1)
    assert demand(supplier="Pots") > 3


def test_an_event_for_a_name_that_no_product_has_warns():
    plan = final(
        seasonal().with_catalogue(events=(Event(MONDAY, MONDAY, store_factor=2.0, category="Yul"),))
    ).plan
    assert "event_for_no_product" in [each.code for each in plan.problems]


def test_the_christmas_case_warns_only_for_the_product_with_the_event(shared):
    files = [shared / "cases" / f"christmas-{name}.csv" for name in ("products", "sales", "event")]
    plan = omniplanner.plan(omniplanner.read(*files), date=date(2026, 11, 9))
    warned = [sku for sku, line in plan.lines.items() if "already has this peak" in " ".join(line.warnings)]
    assert warned == ["CRACKER"]


@pytest.mark.parametrize("by_fee", [True, False])
def test_an_order_for_a_suppliers_interval_or_a_price_break_is_not_outsized(by_fee):
    terms = TERMS | {"supplier": "Leaf"}
    store = Store.of({"tea": Inputs(terms)}, sales=sales([2] * 140))
    if by_fee:
        store = store.with_catalogue(suppliers={"Leaf": Inputs({"delivery_fee": 60.0})})
    else:
        store = store.with_catalogue(offers={"tea": (Offer("Leaf", breaks=((100, 4.0),)),)})
    line = final(store).plan.lines["tea"]
    assert line.order >= 100 and "order_beyond_sales" not in codes(line)
