from dataclasses import fields
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.problems import UserError
from omniplanner.domain.progress import Cancelled, Progress
from omniplanner.domain.resolve import resolve
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.planning.backtest import backtest, replay
from omniplanner.planning.backtest.past import Past
from omniplanner.planning.backtest.results import REPLAY_TITLES, PolicyOutcome
from omniplanner.planning.backtest.rules import Rules, Setting
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method

TODAY = date(2027, 1, 4)
TERMS = {"price": 10.0, "cost": 6.0, "shelf_holding_cost": 0.02, "backroom_holding_cost": 0.01, "lead_time": 2}


def store_of(units, online=None, terms=None):
    row, day = np.indices(units.shape).reshape(2, -1)
    skus, online = tuple(f"P{n}" for n in range(len(units))), 0 * units if online is None else online
    sales = Sales.from_rows(skus, row, TODAY.toordinal() - units.shape[1] + day, units.ravel(), online.ravel())
    return Store.of({sku: Inputs(terms) for sku in skus} if terms else {}, sales=sales)


def poisson(mean, shape):
    return np.random.default_rng([3, mean]).poisson(mean, shape)


def product(**terms):
    inputs = Inputs(TERMS | {"on_hand": 0, "store_demand": 1.0} | terms)
    return resolve(Store.of({"P0": inputs}), TODAY).products["P0"]


def test_calibration_counts_every_product_and_week():
    found = backtest(store_of(poisson(6, (80, 140))), TODAY)
    assert (found.first, found.last) == (TODAY - timedelta(84), TODAY - timedelta(1))
    assert found.calibration.forecasts == 80 * 12 and found.replay is None
    assert 0.93 < found.calibration.coverage < 0.975
    assert found.calibration.pinball_loss == approx(0.103 * 42**0.5, rel=0.15)  # a normal's own quantile
    assert any("understate demand" in sentence for sentence in found.sentences)


def test_a_jump_is_missed_unless_it_was_a_planned_event():
    units = poisson(6, (20, 140))
    units[:, -7:] = poisson(24, (20, 7))
    store = store_of(units)
    assert backtest(store, TODAY, weeks=1).calibration.coverage == 0
    planned = store.with_catalogue(events=(Event(TODAY - timedelta(7), TODAY, None, 4),))
    assert backtest(planned, TODAY, weeks=1).calibration.coverage > 0.8


@pytest.mark.parametrize(
    ("terms", "setting", "lost", "closing"),
    [
        ({}, Setting(28, 0, 0), 0, 10),  # just enough until the next delivery
        ({}, Setting(28, 3, 0), 0, 25),
        ({}, Setting(28, 0, 14), 0, 80),  # one order lasts three weeks
        ({"shelf_capacity": 4}, Setting(28, 0, 0), 28, 17),
        ({"case_pack": 200}, Setting(28, 0, 0), 0, 70),
        ({"case_pack": 200, "maximum_cover": 20}, Setting(28, 0, 0), 130, 0),
    ],
)
def test_rules_on_five_a_day(terms, setting, lost, closing):
    past = Past(store_of(np.full((1, 140), 5)), TODAY, 4, 10, None)
    (outcome,) = Rules(past, [0], [product(**terms)], np.array([10.0])).play([setting], Progress()).values()
    assert (outcome.lost_units, outcome.closing_stock / 6) == (lost, closing)


def test_min_max_does_not_top_up_with_goods_that_must_expire():
    past, loaf = Past(store_of(np.full((1, 140), 5)), TODAY, 4, 10, None), product(shelf_life=1, lead_time=0)
    cover, min_max = (
        Rules(past, [0], [loaf], np.zeros(1)).play([Setting(28, 0, 0), Setting(28, 0, 7)], Progress()).values()
    )
    assert min_max.wasted_units == cover.wasted_units


def test_all_policies_meet_the_same_demand_and_the_plan_does_well():
    units, online = poisson(4, (12, 182)), poisson(1, (12, 182))
    found = backtest(store_of(units, online, TERMS), TODAY, weeks=10).replay
    assert {each.sold_units + each.lost_units for each in found.outcomes} == {(units + online)[:, -70:].sum()}
    ours, *rules = found.outcomes
    assert ours.fill_rate > 0.98 and ours.profit > 0.995 * max(each.profit for each in rules)


@pytest.mark.parametrize("method", [Method.EXACT, Method.LOOKAHEAD])
@pytest.mark.parametrize("lead_time", [0, 2, 9])
def test_the_replay_follows_the_method_that_is_asked_for(monkeypatch, method, lead_time):
    lines, plan = [], replay.plan_products

    def watched(*arguments):
        found = plan(*arguments)
        lines.extend(found[0])
        return found

    monkeypatch.setattr(replay, "plan_products", watched)
    units, online = poisson(2, (2, 112)), poisson(1, (2, 112))
    found = backtest(store_of(units, online, TERMS | {"lead_time": lead_time}), TODAY, Options(method), weeks=4)
    ours = found.replay.outcomes[0]
    assert [line.method for line in lines] == [method] * 2 * 28
    assert ours.setting == f"the {method} method"
    # The same days, booked by hand from the plan's lines.
    profit = sold = 0
    for line in lines:
        at = int(line.sku[1:]), (line.product.today - TODAY).days
        sales = min(line.shelf, units[at]) + min(line.backroom, online[at])
        profit, sold = profit + 4 * sales - 0.02 * line.shelf - 0.01 * line.backroom, sold + sales
    assert (ours.profit, ours.sold_units) == (approx(profit), sold)
    bought = sum(line.product.on_hand for line in lines[:2]) + sum(line.order for line in lines)
    assert ours.closing_stock == 6 * (bought - sold)
    assert ours.fill_rate > 0.95


@pytest.mark.parametrize("stray", [-400, 50])
def test_a_stray_row_does_not_add_empty_weeks_to_the_test(stray):
    store = store_of(poisson(4, (2, 84)))
    sales = store.site.sales
    rows = zip(
        (sales.product, sales.day, sales.store, sales.online), (0, TODAY.toordinal() + stray, 3, 0), strict=True
    )
    strayed = store.with_site(sales=Sales.from_rows(sales.skus, *(np.append(*each) for each in rows)))
    found = backtest(strayed, TODAY + timedelta(60))
    assert (found.first, found.last) == (TODAY - timedelta(42), TODAY - timedelta(1))


@pytest.mark.parametrize(
    "days", [{"order_days": (3,)}, {"order_every": 14, "next_order": TODAY + timedelta(3)}]
)
def test_the_plan_sees_only_the_past_and_orders_on_its_days(monkeypatch, days):
    seen, plan = [], replay.plan_products
    monkeypatch.setattr(replay, "plan_products", lambda each, *more: seen.append(each[0]) or plan(each, *more))
    units = poisson(4, (1, 140))
    changed = np.hstack([units[:, :-7], units[:, -7:] * 3])
    for each, terms in ((units, TERMS), (changed, TERMS | {"on_hand": 900, "online_demand": 50.0})):
        backtest(store_of(each, terms=terms | days), TODAY, weeks=4)
    assert seen[:22] == seen[28:50] and seen[27] != seen[55]
    assert {each.today.weekday() for each in seen if each.orders_today} == {3}


def test_a_big_store_is_sampled_and_says_so():
    store = store_of(poisson(2, (40, 70)))
    found = backtest(store, TODAY, weeks=1, sample=10)
    assert found.calibration.forecasts == 10 and "a random 10 of your 40" in found.sentences[0]
    assert backtest(store, TODAY, weeks=2, sample=10, skus={"P7"}).calibration.forecasts == 2


@pytest.mark.parametrize(
    ("store", "words"),
    [
        (Store(), "no sales"),
        (store_of(poisson(2, (3, 10))), "10 days"),
        (store_of(poisson(0, (3, 30))), "No product"),
    ],
)
def test_too_little_history_is_explained(store, words):
    with pytest.raises(UserError, match=words):
        backtest(store, TODAY)


def test_the_replay_can_be_cancelled():
    progress = Progress(lambda stage, *_: stage.startswith("Replaying") and progress.cancel())
    with pytest.raises(Cancelled):
        backtest(store_of(poisson(2, (3, 70)), terms=TERMS), TODAY, progress=progress)


def test_demand_met_is_never_rounded_up_to_all_of_it():
    figures = {each.name: 0 for each in fields(PolicyOutcome)} | {"sold_units": 99_994, "lost_units": 6}
    assert PolicyOutcome(**figures).cells[REPLAY_TITLES.index("Demand met")] == "99.9%"
