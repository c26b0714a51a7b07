"""Products with any mix of features: every view of the plan must agree with the order, and with the others."""

import csv
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.kits import KitPart
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.sales import Sales
from omniplanner.domain.site import Override
from omniplanner.domain.store import Store
from omniplanner.planning.ahead import without_later_orders
from omniplanner.planning.backtest import backtest
from omniplanner.planning.buying_calendar import buying_calendar
from omniplanner.planning.explaining.outlook import outlook
from omniplanner.planning.explaining.projection import DeliveryKind, project
from omniplanner.planning.pipeline import Pipeline
from omniplanner.spreadsheets.writing.export import write_plan
from omniplanner.spreadsheets.writing.results import orders_table

TODAY = date(2027, 1, 25)  # a Monday, so the calendar's first month has one week
SEEDS = range(40)


def day(ahead):
    return TODAY + timedelta(int(ahead))


def drawn_store(seed):
    random = np.random.default_rng(seed)

    def some(low, high):
        return int(random.integers(low, high))

    values = {"price": 20.0, "cost": 10.0, "on_hand": float(some(0, 30)), "lead_time": some(0, 9)}
    values |= {"store_demand": float(some(1, 5)), "online_demand": float(some(0, 3)), "order_days": (0,)}
    features = (
        {"owed": float(some(1, 90))},
        {"shelf_life": some(8, 20)},
        {"unit": "kg"},
        {"case_pack": some(2, 7)},
        {"season_ends": day(some(3, 40))},
        {"delivery_days": (some(0, 5),)},
        {"picking_cost": 0.2},
    )
    for feature in features:
        values |= feature if random.random() < 0.35 else {}
    kit = {"price": 45.0, "cost": 20.0, "store_demand": 1.0, "on_hand": 0.0}
    others = {
        "events": (Event(day(some(0, 5)), day(some(5, 15)), "a", 2.0, 1.5),),
        "orders": (OpenOrder("a", some(1, 30), day(some(0, 12))),),
        "overrides": {"a": Override(TODAY, some(0, 60))},
        "kits": (KitPart("kit", "a", 2),),
    }
    others = {name: each for name, each in others.items() if random.random() < 0.35}
    return Store.of({"a": Inputs(values)} | ({"kit": Inputs(kit)} if "kits" in others else {}), **others)


def planned(store):
    return Pipeline().plan(store, TODAY).plan


@pytest.mark.parametrize("seed", SEEDS)
def test_the_views_agree_with_the_order(seed, tmp_path):
    plan = planned(store := drawn_store(seed))
    line = plan.lines["a"]
    product, chart, ahead = line.product, project(line), outlook([line])
    ours = max(line.order - product.owed, 0)  # the rest goes to those who are owed it

    assert chart.mean[0] == product.stock_to_split(line.order) == line.shelf + line.backroom
    todays = [(each.day, each.units) for each in chart.deliveries if each.kind is DeliveryKind.TODAY]
    assert todays == ([(line.arrives, line.order)] if line.order else [])
    later = [each.units for each in chart.deliveries if each.kind is DeliveryKind.LATER]
    assert chart.low.min() >= 0 and chart.mean.max() <= product.position + ours + sum(later) + 1e-6

    demand = np.cumsum([product.mean_on(each) for each in range(400)])
    if not product.shelf_life and 0 < product.position + ours <= demand[-1]:
        assert ahead.cover[0] == 1 + np.searchsorted(demand, product.position + ours - 1e-6)
    flows = without_later_orders([line], 60)
    assert flows.delivered.sum() == product.position - product.on_hand + ours
    if flows.lost.sum() > 1e-6:
        assert ahead.sells_out[0] <= np.argmax(flows.lost > 1e-6)

    months = buying_calendar([line]).months
    assert sum(each.spend for each in months if each.start.month == 1) == approx(line.order_value)
    january = next((each for each in months if each.start.month == 1), None)
    if january and not product.season_end:
        assert january.sales == approx(flows.sold[:7].sum() * product.price, abs=0.01)
    if not (product.shelf_life or product.season_end):  # a year's buying is its sales, stock and debts
        bought = sum(each.spend for each in months) / product.cost + product.position - product.owed
        used = sum(each.sales for each in months) / product.price + months[-1].stock_value / product.cost
        assert -0.1 <= bought - used <= 21 * product.daily_demand + 2 * product.case_pack  # on its way

    table = orders_table(plan)
    row = next(dict(zip((each.title for each in table.fields), row, strict=True)) for row in table.rows)
    assert row["Order"] == product.measure.quantity(line.order)
    assert row["Weeks of cover"] == (ahead.weeks_of_cover(0) if ahead.cover[0] < np.inf else None)
    write_plan(tmp_path / "plan.csv", store, plan)
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        assert float(next(csv.DictReader(file))["Order"]) == approx(row["Order"])


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_units_that_are_owed_and_ordered_change_no_view(seed):
    line = planned(drawn_store(seed)).lines["a"]
    plain = replace(line, product=replace(line.product, owed=0))
    owing = replace(line, product=replace(line.product, owed=100), order=line.order + 100)
    assert np.array_equal(project(owing, 2).mean, project(plain, 2).mean)
    ahead = outlook([plain, owing])
    assert ahead.cover[0] == ahead.cover[1] and ahead.sells_out[0] == ahead.sells_out[1]
    one, two = (sum(each.spend for each in buying_calendar([each]).months) for each in (plain, owing))
    assert two - one == approx(100 * line.product.cost)


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_every_policy_of_the_backtest_meets_the_recorded_demand(seed):
    store = drawn_store(seed)
    skus, days = tuple(store.products), np.arange(70) + TODAY.toordinal() - 70
    rows, units = np.repeat(range(len(skus)), 70), np.full(70 * len(skus), 3)
    store = store.with_site(sales=Sales.from_rows(skus, rows, np.tile(days, len(skus)), units, 0 * units))
    outcomes = backtest(store, TODAY, weeks=2).replay.outcomes
    assert len({each.sold_units + each.lost_units for each in outcomes}) == 1
    ours, margin = outcomes[0], 10 * 14 * (9 if store.catalogue.kits else 3)
    if "season_ends" not in store.products["a"].values:
        assert ours.profit + ours.waste + ours.lost_revenue / 2 == approx(margin, rel=0.05)
    assert ours.fill_rate > 0.9 and ours.closing_stock >= 0


def test_owed_units_are_no_stock():
    values = {
        "price": 20.0,
        "cost": 10.0,
        "on_hand": 0,
        "store_demand": 2.0,
        "lead_time": 2,
        "order_days": (0,),
    }
    line = planned(Store.of({"a": Inputs(values | {"owed": 100})})).lines["a"]
    assert (line.order, outlook([line]).weeks_of_cover(0), project(line).mean[2]) == (124, 1.7, 24)
    assert sum(each.spend for each in buying_calendar([line]).months[:2]) == 10 * (124 + 57)
