"""The learned model, Demand uncertainty and Selling life, in simulated shops."""

import sys
from datetime import timedelta

import numpy as np
import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.progress import Progress
from omniplanner.domain.resolve import resolve
from omniplanner.domain.store import Store
from omniplanner.forecasting import SalesHistory, predict, with_estimates
from omniplanner.forecasting.fit import fit
from omniplanner.planning.pipeline import Pipeline

STAPLES = 40


@pytest.fixture
def fading(random):
    """The mean by day of 40 staples and 260 launches, which fade and end within months."""
    day, launch = np.arange(560 + 84), random.integers(0, 550, (300, 1))
    age, life = day - launch, random.exponential(90, (300, 1))
    means = random.uniform(0.3, 1.5, (300, 1)) * np.exp(-age.clip(0) / 60) * (age >= 0) * (age < life)
    means[:STAPLES] = random.uniform(0.5, 3, (STAPLES, 1))
    return means


def column(store, today, key):
    return np.array([each[key] for each in with_estimates(store, today)[0].site.estimates.values()])


def predicted(store, today):
    return predict(SalesHistory.of(store, store.site.sales, today), Progress())


def test_steady_goods_get_next_to_no_uncertainty_and_sell_on(shop, today, random):
    store = shop(random.poisson(random.uniform(1, 10, (60, 1)), (60, 364)))
    assert np.median(column(store, today, "demand_uncertainty")) < 0.08
    assert column(store, today, "selling_life").min() > 3650


def test_one_product_with_three_weeks_of_sales_is_less_sure_than_with_a_year(shop, today, random):
    units = random.poisson(2, 364)
    for key, sign in (("demand_uncertainty", 1), ("selling_life", -1)):
        young, old = (column(shop(each), today, key)[0] for each in (units[-21:], units))
        assert sign * young > sign * old
    assert column(shop(units[-21:]), today, "selling_life")[0] > 365


def test_a_launch_in_a_shop_whose_launches_fade_is_not_a_staple(shop, today, random, fading):
    units = random.poisson(fading[:, :560])
    found = predicted(shop(units), today)
    young = units[:, -42:].any(axis=1) & ~units[:, :-42].any(axis=1)
    assert np.median(found.life[young]) < min(365, np.median(found.life[:STAPLES]) / 4)
    assert np.median(found.uncertainty[young]) > 2 * np.median(found.uncertainty[:STAPLES])


def test_the_blend_beats_the_rules_where_launches_fade(shop, today, random, fading):
    store = shop(random.poisson(fading[:, :560]))
    history = SalesHistory.of(store, store.site.sales, today)
    found = fit(history, Progress())
    rules, blend = (
        np.abs(7 * each.rates[:, :12].sum(axis=1) - fading[:, 560:].sum(axis=1))[found.sold].sum()
        for each in (found.channels[0].prediction, predict(history, Progress()).channels[0])
    )
    assert blend < 0.95 * rules


def test_later_sales_and_earlier_forecasts_change_nothing(shop, today, random, fading):
    units = random.poisson(fading)
    later = shop(units)
    predicted(later, today - timedelta(70))
    with_future = predicted(later, today - timedelta(84))
    same_date = predicted(shop(units[:, :560], gap=84), today - timedelta(84))
    assert np.array_equal(with_future.channels[0].rates, same_date.channels[0].rates)
    assert np.array_equal(with_future.life, same_date.life)


def test_a_typed_demand_is_certain_and_lasts(shop, today, random):
    terms = {"price": 5.0, "cost": 3.0, "on_hand": 4}
    products = {"P0": Inputs(terms), "P1": Inputs(terms | {"store_demand": 2.0})}
    store = shop(random.poisson(2, (2, 21)), products=products)
    estimated, typed = resolve(with_estimates(store, today)[0], today).products.values()
    assert estimated.demand_uncertainty and estimated.selling_life
    assert not typed.demand_uncertainty and not typed.selling_life


def test_a_new_product_is_less_sure_than_the_one_that_it_is_similar_to(shop, today, random):
    store = shop(random.poisson(5, 364), products={"NEW": Inputs({"similar_to": "P0"})})
    estimates = with_estimates(store, today)[0].site.estimates
    assert estimates["NEW"]["demand_uncertainty"] > 0.3 > estimates["P0"]["demand_uncertainty"]
    assert estimates["NEW"]["selling_life"] < estimates["P0"]["selling_life"]


def test_a_planner_that_sees_only_its_own_sales_recovers_from_stock_outs(shop, today, random):
    """Orders are placed every 14 days and take as long. Half of the products get nothing for eight weeks."""
    count, known, rounds = 60, 182, 14
    means = np.exp(random.uniform(-1.2, 1.5, (count, 1)))
    demand = random.poisson(means, (count, known + 14 * rounds))
    sold, stock, due = demand.copy(), np.round(20 * means[:, 0]), np.zeros(count)
    for number in range(rounds):
        day, morning = known + 14 * number, today + timedelta(14 * number)
        stock += due
        terms = {"price": 10.0, "cost": 6.0, "lead_time": 14, "order_every": 14, "next_order": morning}
        products = {f"P{row}": Inputs(read=terms | {"on_hand": int(units)}) for row, units in enumerate(stock)}
        store = with_estimates(shop(sold[:, :day], gap=-14 * number, products=products), morning)[0]
        lines = Pipeline().plan(store, morning).plan.lines
        due = np.array([lines[sku].order for sku in products], float)
        due[::2] *= not 1 <= number <= 4
        for each in range(day, day + 14):
            sold[:, each] = np.minimum(stock, demand[:, each])
            stock -= sold[:, each]
    assert sold[::2, known + 70 : known + 84].sum() < 0.05 * demand[::2, known + 70 : known + 84].sum()
    fill = sold[:, -42:].sum(axis=1) / demand[:, -42:].sum(axis=1)
    assert fill.mean() > 0.95
    assert fill.min() > 0.6


@pytest.fixture
def no_openmp(tmp_path, monkeypatch):
    (tmp_path / "lightgbm.py").write_text("raise OSError('libgomp.so.1: cannot open shared object file')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "lightgbm", raising=False)


def openmp_warnings(store, today):
    return [each.message for each in with_estimates(store, today)[1] if each.code == "openmp_missing"]


@pytest.mark.usefixtures("no_openmp")
def test_without_openmp_the_rules_forecast_and_one_warning_gives_the_cure(shop, today, random, fading):
    store, other = (shop(random.poisson(fading[:, :560])) for _ in range(2))
    for each in (store, store, Store.joined({"North": store, "South": other})):  # the second is cached
        (message,) = openmp_warnings(each, today)
        assert {"linux": "libgomp1", "darwin": "libomp", "win32": "Visual C++"}[sys.platform] in message
    rules = fit(SalesHistory.of(store, store.site.sales, today), Progress()).channels[0].prediction
    assert np.array_equal(predicted(store, today).channels[0].rates, rules.rates)


@pytest.mark.usefixtures("no_openmp")
def test_a_shop_too_small_for_the_learned_model_is_not_told_about_openmp(shop, today, random):
    assert openmp_warnings(shop(random.poisson(2, (20, 364))), today) == []


def test_threads_leave_the_forecast_as_it_is(shop, today, random, fading, monkeypatch):
    units = random.poisson(fading[:, :560])
    alone = predicted(shop(units), today)
    monkeypatch.setattr("omniplanner.forecasting.threads._FEWEST_PRODUCTS", 1)
    monkeypatch.setattr(sys.modules["omniplanner.forecasting.fit"], "_CELLS_AT_ONCE", 50_000)
    np.testing.assert_allclose(predicted(shop(units), today).channels[0].rates, alone.channels[0].rates, 1e-5)
