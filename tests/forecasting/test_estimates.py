"""Simulated shops, whose demand is known."""

from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx

from omniplanner.domain.catalogue import Event
from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.forecast import KEYS
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.progress import Cancelled, Progress
from omniplanner.domain.resolve import resolve
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting import fit, product_history, quantile, with_estimates

WEEK = np.array([0.7, 0.7, 0.8, 1.0, 1.3, 1.8, 0.7])
PRICED = {"price": 5.0, "cost": 3.0, "on_hand": 4}


@pytest.fixture
def estimate(shop, today):
    """One column of all products' estimates."""

    def run(units, key="store_demand", **more):
        return np.array(
            [each[key] for each in with_estimates(shop(units, **more), today)[0].site.estimates.values()]
        )

    return run


@pytest.mark.parametrize("products", [1, 40])
@pytest.mark.parametrize("mean", [0.5, 5, 80])
def test_steady_poisson_demand_is_recovered(estimate, random, products, mean):
    units = random.poisson(mean, (products, 364))
    assert estimate(units).mean() == approx(mean, rel=0.15 / mean**0.5)
    assert 1 <= estimate(units, "store_variability").mean() < 1.5
    assert estimate(units, "store_pattern").mean(axis=0) == approx(np.ones(7), abs=0.35 / mean**0.5)


@pytest.mark.parametrize("days", [14, 56, 364])
@pytest.mark.parametrize("variability", [1.001, 4])
def test_the_95_percent_bound_holds_that_often(estimate, random, days, variability):
    means, extra = random.uniform(1, 15, (1500, 1)), variability - 1
    units = random.poisson(random.gamma(means / extra, extra, (1500, days + 7)))
    mean, noise, uncertainty = (
        estimate(units[:, :days], key) for key in ("store_demand", "store_variability", "demand_uncertainty")
    )
    found = noise + 7 * mean * uncertainty**2
    assert 0.93 < np.mean(units[:, days:].sum(axis=1) <= quantile(7 * mean, found, 0.95)) < 0.975
    assert np.median(found) > variability


def test_slow_sellers_are_not_inflated_by_starting_at_their_first_sale(estimate, random):
    assert estimate(random.poisson(0.05, (500, 84))).mean() == approx(0.05, rel=0.2)


def test_slow_sellers_borrow_their_categorys_weekdays(estimate, random):
    weights = np.repeat([WEEK, WEEK[::-1]], 60, axis=0)
    products = {f"P{n}": Inputs({"category": "AB"[n // 60]}) for n in range(120)}
    found = estimate(random.poisson(0.3 * np.tile(weights, 26)), "store_pattern", products=products)
    assert np.abs(found - weights).mean() < 0.08


def test_a_product_unlike_the_store_keeps_its_own_weekdays(estimate, random):
    units = random.poisson(8, (30, 182))
    units[0] *= np.arange(182) % 7 == 6
    assert estimate(units, "store_pattern")[0, 6] > 6.5
    assert estimate(units)[0] == approx(8 / 7, rel=0.2)


@pytest.mark.parametrize("gap", [0, 3])
@pytest.mark.parametrize("products", [1, 30])
def test_a_closed_weekday_weighs_nothing_and_a_holiday_is_left_out(estimate, random, products, gap):
    units = random.poisson(14, (products, 140)) * (np.arange(140) % 7 != 6)
    units[:, [100, 129, 130]] = 0
    units = units[:, : 140 - gap]
    assert estimate(units, gap=gap).mean() == approx(12, rel=0.06)
    pattern = estimate(units, "store_pattern", gap=gap)
    assert not pattern[:, 6].any() and (pattern[:, :6] > 0.9).all()


def test_two_holidays_or_thin_sales_close_no_weekday(estimate, random):
    units = random.poisson(6, (30, 70))
    units[:, [60, 67]] = 0
    assert estimate(units, "store_pattern").min() > 0.8
    assert estimate(units[:, -14:], "store_pattern").min() > 0
    assert estimate((np.arange(42) % 7 < 3) * 1, "store_pattern").min() > 0


@pytest.mark.parametrize("zero_rows", [False, True])
def test_days_before_a_launch_are_no_zeros(estimate, random, zero_rows):
    units = random.poisson(6, (20, 200))
    units[:10, :-20] = 0
    assert estimate(units, zero_rows=zero_rows)[:10].mean() == approx(6, rel=0.08)


def test_days_after_the_export_are_no_zeros_and_get_a_warning(shop, today, random):
    store, problems = with_estimates(shop(random.poisson(6, 200), gap=40), today)
    assert store.site.estimates["P0"]["store_demand"] == approx(6, rel=0.1)
    assert [each.severity for each in problems if "The sales end on 2026-11-24" in each.message] == ["warning"]


def test_later_sales_change_nothing(shop, today, random):
    units = random.poisson(3, (12, 500))
    units[:, -29] = -2
    whole, cut = shop(units, gap=-30), shop(units[:, :-30])
    assert with_estimates(whole, today)[0].site.estimates == with_estimates(cut, today)[0].site.estimates


def test_marked_stock_outs_are_left_out(estimate, random):
    stocked = random.random((60, 182)) > 0.4
    assert estimate(random.poisson(1, (60, 182)) * stocked, in_stock=stocked * 1).mean() == approx(1, rel=0.05)


def test_a_long_run_of_zeros_is_flagged_unless_it_was_in_stock(shop, estimate, today, random):
    units, online = random.poisson(6, (10, 140)), random.poisson(0.3, (10, 140))
    units[0, -20:] = online[0, -20:] = 0
    store, problems = with_estimates(shop(units, online), today)
    assert store.site.estimates["P0"]["store_demand"] == approx(6, rel=0.12)
    assert {each.sku for each in problems if each.severity == "warning"} == {"P0"}
    assert product_history(store, "P0", today).channels[1].left_out[-1].reason == "Probably out of stock"
    assert estimate(units, in_stock=np.ones_like(units))[0] < 1


def test_a_product_that_stopped_selling_fades(estimate, random):
    units = random.poisson(6, (10, 300))
    units[0, -90:] = 0
    assert estimate(units)[0] < 0.1


def test_promotions_are_divided_out(estimate, today, random):
    units = random.poisson(np.where(np.arange(140) >= 126, [[15], [30]], 10))
    days = today - timedelta(14), today - timedelta(1)
    assert estimate(units, events=(Event(*days, None, 1.5), Event(*days, "P1", 2))) == approx(
        [10, 10], rel=0.07
    )


@pytest.mark.parametrize("cancelled_after", [None, 0, 3])
def test_a_freak_order_moves_nothing(estimate, random, cancelled_after):
    units = random.poisson(5, (1, 120))
    freak = units.copy()
    freak[0, -6] += 900
    if cancelled_after is not None:
        freak[0, -6 + cancelled_after] -= 900
    for key in ("store_demand", "store_variability"):
        assert estimate(freak, key) == approx(estimate(units, key), rel=0.15)


def test_a_freak_order_after_only_two_sales_is_left_out(estimate):
    assert estimate(np.bincount([0, 40, 97], [1, 2, 500], 100))[0] < 0.2


def test_big_orders_that_keep_coming_are_demand(estimate, random):
    units = random.poisson(1, (40, 364)) + 50 * (random.random((40, 364)) < 0.06)
    assert estimate(units).mean() == approx(4, rel=0.12)


def test_returns_lower_demand_but_a_write_off_does_not(estimate, random):
    units = random.poisson(4, (20, 140))
    units[:, 6::7] = -3
    units[:, -10] = -500
    assert estimate(units).mean() == approx((6 * 4 - 3) / 7, rel=0.06)


def test_a_new_level_is_followed(estimate, random):
    units = random.poisson(np.where(np.arange(364) >= 308, [[20], [4], [10]], 10))
    after_four_weeks = estimate(units[:, :336])
    assert after_four_weeks[0] > 17.5 and after_four_weeks[1] < 5.5  # three quarters of the way
    assert estimate(units) == approx([20, 4, 10], rel=0.15)


@pytest.mark.parametrize("period", [7, 30])
def test_totals_of_weeks_or_months_are_not_taken_for_days(shop, today, random, period):
    units = random.poisson(2 * period, (20, 360)) * (np.arange(360) % period == 0)
    store, problems = with_estimates(shop(units), today)
    assert np.mean([each["store_demand"] for each in store.site.estimates.values()]) == approx(2, rel=0.3)
    assert any("totals of weeks or months" in each.message for each in problems)


@pytest.mark.parametrize("gap", [0, 14])
def test_a_peak_that_came_twice_is_expected_again(estimate, random, gap):
    means = np.where(np.arange(1095 - gap) % 365 < 28, 30, 10)
    assert estimate(random.poisson(means, (20, len(means))), gap=gap).mean() == approx(30, rel=0.15)


def test_a_peak_that_came_once_in_three_years_is_not(estimate, random):
    means = np.where((np.arange(1095) >= 730) & (np.arange(1095) < 758), 30, 10)
    assert estimate(random.poisson(means, (20, 1095))).mean() == approx(10, rel=0.1)


def test_channels_are_estimated_apart(shop, today, random):
    online = random.poisson(2, (2, 140)) * [[1], [0]]
    found = with_estimates(shop(random.poisson(7, (2, 140)), online), today)[0].site.estimates
    assert [each["online_demand"] for each in found.values()] == approx([2, 0], rel=0.15)


def test_given_values_win_and_a_product_without_history_has_no_demand(shop, today, random):
    products = {"P0": Inputs(PRICED, {"store_demand": 2.0}), "P1": Inputs(PRICED), "new": Inputs(PRICED)}
    units = random.negative_binomial(5, 0.1, (2, 140))
    store = with_estimates(shop(units, products=products, settings=Inputs({"online_demand": 1.0})), today)[0]
    resolved = resolve(store, today)
    typed, estimated = resolved.products["P0"], resolved.products["P1"]
    assert (typed.store_demand.mean, estimated.online_demand.mean) == (2, 1)
    assert 1 < typed.store_demand.variability < 4 < estimated.store_demand.variability
    assert resolve(store.with_catalogue(settings=Inputs()), today).products["new"].daily_demand == 0


def test_a_new_product_borrows_until_it_has_its_own_history(shop, today):
    units = np.array([[10] * 70, [0] * 63 + [20] * 7, [20] * 70])
    similar = {"P1": "P0", "P2": "P0", "new": "P0", "newer": "new", "a": "b", "b": "a", "c": "nothing"}
    products = {sku: Inputs({"similar_to": other}) for sku, other in similar.items()}
    store, problems = with_estimates(shop(units, products=products), today)
    demand = {sku: each["store_demand"] for sku, each in store.site.estimates.items()}
    assert demand == approx({"P0": 10, "P1": 14.3, "P2": 20, "new": 10, "newer": 10}, rel=0.03)
    assert store.site.estimates["new"]["demand_uncertainty"] > store.site.estimates["P0"]["demand_uncertainty"]
    assert [each.sku for each in problems] == ["a", "b", "c"]


def test_a_typed_demand_is_lent_without_any_sales(today):
    store = Store.of({"old": Inputs({"store_demand": 3.0}), "new": Inputs({"similar_to": "old"})})
    assert with_estimates(store, today)[0].site.estimates["new"]["store_demand"] == 3


def test_a_changed_event_or_date_is_estimated_afresh(shop, today):
    store = shop([10] * 70)
    before = with_estimates(store, today)[0].site.estimates["P0"]["store_demand"]
    halved = Store.of(sales=store.site.sales, events=(Event(today - timedelta(70), today, None, 2),))
    assert with_estimates(halved, today)[0].site.estimates["P0"]["store_demand"] == approx(before / 2)
    earlier, problems = with_estimates(store, today - timedelta(70))
    assert not earlier.site.estimates and "no sale before" in problems[0].message


def test_chunks_change_nothing(estimate, random, monkeypatch):
    units = random.poisson(random.uniform(0, 5, (30, 1)), (30, 500))
    whole = estimate(units)
    monkeypatch.setattr(fit, "_CELLS_AT_ONCE", 2000)
    monkeypatch.setattr("omniplanner.forecasting.season._PRODUCTS_AT_ONCE", 7)
    assert estimate(units) == approx(whole, abs=1e-4)


def test_it_can_be_cancelled(shop, today):
    progress = Progress(lambda *_: progress.cancel())
    with pytest.raises(Cancelled):
        with_estimates(shop([3] * 70), today, progress)


@pytest.mark.filterwarnings("error")
@given(
    shape=st.tuples(st.just(3), st.integers(1, 4), st.sampled_from([1, 2, 8, 30, 450])),
    factor=st.sampled_from([0, 0.001, 1, 1000]),
    data=st.data(),
)
def test_any_sales_give_values_that_their_columns_accept(shape, factor, data):
    today = date(2027, 1, 4)
    cells = st.sampled_from([0, 0, 0, 1, 2, 0.001, -1, 40, 1e9, -1e9])
    store, online, flags = data.draw(arrays(float, shape, elements=cells)).reshape(3, -1)
    row, day = np.indices(shape[1:]).reshape(2, -1)
    sales = Sales.from_rows(
        tuple("abcd"), row, today.toordinal() - 1 - day, store, online, np.sign(flags - 1) * -1
    )
    events = (Event(today - timedelta(9), today, None, factor),)
    found = with_estimates(Store.of(sales=sales, events=events), today)[0]
    for sku, values in found.site.estimates.items():
        columns = {key: value for key, value in values.items() if key not in (*KEYS, "forecast_warnings")}
        assert not any(PRODUCT_COLUMNS[key].objection(value) for key, value in columns.items())
        for forecast in filter(None, map(values.get, KEYS)):
            figures = np.array([forecast.rates, forecast.season, forecast.error, forecast.error_below])
            assert np.isfinite(figures).all() and figures.min() >= 0
        assert product_history(found, sku, today).channels
