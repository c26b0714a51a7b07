"""Simulated shops whose demand changes over the year: what is expected of the coming weeks."""

from datetime import date, timedelta

import numpy as np
import pytest
from dateutil.easter import easter
from pytest import approx

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting import Forecasts, promotion_lift, with_estimates


def days_before(today, count):
    return [today - timedelta(back) for back in range(count, 0, -1)]


def listed(count, **values):
    return {f"P{n}": Inputs(values) for n in range(count)}


def forecasts(store, today):
    found = Forecasts(with_estimates(store, today)[0], today)
    return [found.of(sku) for sku in store.site.sales.skus]


def rate(found, first, last):
    """The mean units a day of these forecasts, between two dates."""
    span = slice((first - found[0].today).days, (last - found[0].today).days + 1)
    return np.mean([each.expected[span].mean() for each in found])


@pytest.mark.parametrize("days", [368, 500, 1100])
@pytest.mark.parametrize("products", [1, 12])
def test_a_sharp_peak_keeps_its_height_and_its_edges(shop, today, random, days, products):
    means = np.array([[20 if day.month == 10 else 1 for day in days_before(today, days)]] * products)
    units = random.poisson(np.vstack([means, np.full((10, days), 3)]))
    found = forecasts(shop(units), today)
    assert rate(found[:products], date(2027, 10, 5), date(2027, 10, 25)) == approx(20, rel=0.35)
    assert rate(found[:products], date(2027, 11, 8), date(2027, 12, 20)) == approx(1, rel=0.4)
    assert rate(found[products:], date(2027, 10, 5), date(2027, 10, 25)) == approx(3, rel=0.2)


def test_a_busy_week_that_comes_every_year_is_not_smoothed_away(shop, today, random):
    means = [4.5 if day.month % 2 and 8 <= day.day < 15 else 3 for day in days_before(today, 1100)]
    found = forecasts(shop(random.poisson(means, (40, 1100))), today)
    assert rate(found, date(2027, 3, 8), date(2027, 3, 14)) > 4.1
    assert rate(found, date(2027, 3, 22), date(2027, 5, 2)) == approx(3, rel=0.06)


def test_black_friday_keeps_its_weekday(shop, today, random):
    fridays = date(2024, 11, 29), date(2025, 11, 28), date(2026, 11, 27)
    means = [
        15 if any(-4 <= (day - each).days <= 2 for each in fridays) else 3 for day in days_before(today, 800)
    ]
    found = forecasts(shop(random.poisson(means, (10, 800))), today)
    assert rate(found, date(2027, 11, 22), date(2027, 11, 28)) == approx(15, rel=0.1)


def test_weeks_that_seemed_out_of_stock_in_the_off_season_are_not_average_weeks(shop, today, random):
    units = random.poisson([[40 if day.month > 9 else 2 for day in days_before(today, 368)]] + [[3] * 368] * 9)
    units[0, 30:65] = 0
    assert rate(forecasts(shop(units), today)[:1], date(2027, 2, 1), date(2027, 3, 7)) < 3


def test_slow_sizes_that_are_quiet_out_of_season_have_not_stopped(shop, today, random):
    means = [0.6 if 5 <= day.month <= 9 else 0.02 for day in days_before(today, 950)]
    units = random.poisson([means] * 30 + [[2] * 950] * 5)
    store = shop(units, products={f"P{n}": Inputs({"style": f"Shorts {n // 6}"}) for n in range(30)})
    found = forecasts(store, today)[:30]
    assert min(rate([each], date(2027, 6, 1), date(2027, 8, 31)) for each in found) > 0.3
    assert not with_estimates(store, today)[1]


def test_one_bulk_order_is_no_new_level(shop, today, random):
    units = (random.random((20, 300)) < 0.2) * random.geometric(1 / 12, (20, 300))
    units[:, 100], units[:, -3] = 150, 300  # two such orders are no freak
    assert rate(forecasts(shop(units), today)[:1], today, today + timedelta(27)) < 3 * units[0].mean()


def test_a_calendar_year_that_ends_in_a_peak_is_no_growth(shop, today, random):
    means = [12 if day.month == 12 else 3 for day in days_before(today, 368)]
    found = forecasts(shop(random.poisson(means, (20, 368))), today)
    assert rate(found, date(2027, 1, 11), date(2027, 3, 1)) == approx(3, rel=0.25)


@pytest.mark.parametrize("days", [351, 358])
def test_weeks_that_the_only_year_lacks_go_on_like_the_latest(shop, today, random, days):
    units = random.poisson([[2] * (days - 70) + [30] * 70] + [[3] * days] * 9)
    assert rate(forecasts(shop(units), today)[:1], today, today + timedelta(6)) == approx(30, rel=0.2)


def test_a_year_of_growth_is_no_season(shop, today, random):
    found = forecasts(shop(random.poisson(np.geomspace(5, 10, 368), (20, 368))), today)
    assert 9 < rate(found, today, date(2027, 3, 1)) < 12.5


def test_a_product_that_sells_only_in_season_comes_back_without_a_warning(shop, today, random):
    means = [8 * (day.month in (3, 4)) for day in days_before(today, 1100)]
    store = shop(random.poisson(np.vstack([means, np.full((5, 1100), 3)])))
    found = forecasts(store, today)[:1]
    assert rate(found, date(2027, 3, 8), date(2027, 4, 20)) == approx(8, rel=0.25)
    assert rate(found, date(2027, 6, 1), date(2027, 12, 1)) < 0.2
    assert not with_estimates(store, today)[1]


@pytest.mark.parametrize("days", [368, 800])
def test_a_range_that_sold_for_one_season_is_not_expected_again(shop, today, random, days):
    means = 6 * ((np.arange(days) > 60) & (np.arange(days) < 150))
    units = random.poisson(np.vstack([[means] * 10, np.full((10, days), 3)]))
    products = {f"P{n}": Inputs({"category": "AB"[n // 10]}) for n in range(20)}
    assert sum(each.expected.sum() for each in forecasts(shop(units, products=products), today)[:10]) < 1


def test_a_new_product_takes_its_categorys_season(shop, today, random):
    means = np.array([[15 if day.month == 2 else 3 for day in days_before(today, 800)]] * 10 + [[3] * 800] * 10)
    means[0, :-70] = 0
    products = {f"P{n}": Inputs({"category": "AB"[n // 10]}) for n in range(20)}
    found = forecasts(shop(random.poisson(means), products=products), today)
    assert rate(found[:1], date(2027, 2, 2), date(2027, 2, 27)) == approx(15, rel=0.3)


@pytest.mark.parametrize("days", [368, 1100])
def test_a_peak_moves_with_easter(shop, today, random, days):
    means = [20 if 0 <= (easter(day.year) - day).days < 14 else 1 for day in days_before(today, days)]
    found = forecasts(shop(random.poisson(means, (8, days))), today)
    assert rate(found, date(2027, 3, 15), date(2027, 3, 28)) == approx(20, rel=0.3)
    assert rate(found, date(2027, 3, 29), date(2027, 4, 25)) < 2


def test_a_peak_on_fixed_dates_near_easter_stays(shop, today, random):
    means = [20 if day.month == 4 and day.day > 4 and day.day < 19 else 1 for day in days_before(today, 1100)]
    found = forecasts(shop(random.poisson(means, (8, 1100))), today)
    assert rate(found, date(2027, 4, 5), date(2027, 4, 18)) == approx(20, rel=0.2)


def test_a_peak_moves_with_a_holiday_of_the_country(shop, today, random):
    new_year = {2024: date(2024, 2, 10), 2025: date(2025, 1, 29), 2026: date(2026, 2, 17)}
    means = [
        20 if 0 < (new_year.get(day.year, day) - day).days <= 14 else 1 for day in days_before(today, 1100)
    ]
    store = shop(random.poisson(means, (8, 1100)), settings=Inputs({"country": "Singapore"}))
    found = forecasts(store, today)  # it falls on 6 February
    assert rate(found, date(2027, 1, 25), date(2027, 1, 31)) == approx(20, rel=0.25)
    assert rate(found, date(2027, 2, 8), date(2027, 2, 21)) < 2


def test_a_typed_season_explains_the_past_and_shapes_the_future(shop, today, random):
    season = (1.0,) * 11 + (4.0,)
    means = [8 if day.month == 12 else 2 for day in days_before(today, 70)]
    found = forecasts(shop(random.poisson(means, (10, 70)), products=listed(10, season=season)), today)
    assert rate(found, today, date(2027, 3, 1)) == approx(2, rel=0.15)
    assert rate(found, date(2027, 12, 6), date(2027, 12, 26)) == approx(8, rel=0.2)


@pytest.mark.parametrize("growth", [-0.03, 0.02])
def test_a_trend_goes_on_but_is_damped(shop, today, random, growth):
    found = forecasts(shop(random.poisson(20 * np.exp(growth * np.arange(-280, 0) / 7), (60, 280))), today)
    soon, later, much_later = (
        rate(found, today + timedelta(d), today + timedelta(d + 13)) for d in (0, 56, 330)
    )
    assert soon == approx(20, rel=0.1)
    assert 0.3 < np.log(later / soon) / (8 * growth) < 1.3
    assert np.log(much_later / soon) / (47 * growth) < 0.6


def test_first_sales_are_worth_what_earlier_first_sales_were(shop, today, random):
    units = np.zeros((120, 200))
    units[:20] = random.poisson(2, (20, 200))
    units[np.arange(20, 120), np.linspace(30, 198, 100).astype(int)] = 1  # and never again
    assert forecasts(shop(units), today)[-1].expected[:56].sum() < 0.7


def test_a_launch_date_counts_the_days_before_the_first_sale(shop, today, random):
    units = random.poisson(4, (10, 100))
    units[0, :-6] = 0
    launched = {"P0": Inputs({"launched": today - timedelta(60)})}
    told, guessed = (
        forecasts(shop(units, products=each), today)[0].expected[:56].sum() for each in (launched, {})
    )
    assert told < 0.8 * guessed


def test_stock_on_file_shows_that_a_silence_is_no_stock_out(shop, today, random):
    units = random.poisson(6, (10, 140))
    units[:2, -28:] = 0
    products = {"P0": Inputs({"on_hand": 200.0}), "P1": Inputs({"on_hand": 0.0})}
    stocked, sold_out = (
        each.expected[:7].mean() for each in forecasts(shop(units, products=products), today)[:2]
    )
    assert stocked < 0.5 and sold_out == approx(6, rel=0.2)


def test_sizes_share_their_styles_level(shop, today, random):
    sizes = {"S": 0.1, "M": 0.4, "L": 0.4, "XL": 0.1}
    truth = np.outer(random.uniform(0.1, 0.5, 60), list(sizes.values())).ravel()
    units = random.poisson(truth[:, None], (240, 56))
    styled = {
        f"P{n}": Inputs({"style": f"Tee {n // 4}", "name": f"Tee {n // 4} - {[*sizes][n % 4]}"})
        for n in range(240)
    }
    together, alone = (
        np.abs(
            [
                each.expected[:7].mean() if each else 0
                for each in forecasts(shop(units, products=products), today)
            ]
            - truth
        ).mean()
        for products in (styled, {})
    )
    assert together < 0.8 * alone


@pytest.mark.parametrize("wander", [0, 0.12])
def test_bounds_on_eight_weeks_hold_whether_or_not_the_level_wanders(shop, today, random, wander):
    levels = 6 * np.exp(np.cumsum(random.normal(0, wander, (600, 48)), axis=1))
    units = random.poisson(np.repeat(levels, 7, axis=1))
    low, high = np.array([each.bounds(0, 56) for each in forecasts(shop(units[:, :-56]), today)]).T
    sold = units[:, -56:].sum(axis=1)
    assert 0.92 < np.mean(sold <= high) < 0.985 and 0.92 < np.mean(sold >= low) < 0.985


def totals(today, units, span, in_stock=None):
    row, period = np.indices(units.shape).reshape(2, -1)
    start = today.toordinal() - span * (units.shape[1] - period)
    skus, sold = tuple(f"P{n}" for n in range(len(units))), units.ravel().astype(float)
    flags = None if in_stock is None else in_stock.ravel().astype(np.int8)
    return Store.of(sales=Sales.from_totals(skus, row, start, np.full(len(row), span), sold, 0 * sold, flags))


@pytest.mark.parametrize("span", [7, 30])
@pytest.mark.parametrize("mean", [0.15, 3])
@pytest.mark.parametrize("variability", [1.001, 5])
def test_totals_give_a_flat_week_and_honest_bounds(today, random, span, mean, variability):
    extra = variability - 1
    units = random.poisson(random.gamma(mean * span / extra, extra, (400, 330 // span + 1)))
    store = with_estimates(totals(today, units[:, :-1], span), today)[0]
    found = [each for each in forecasts(store, today) if each]
    assert rate(found, today, today + timedelta(27)) == approx(mean, rel=0.15)
    assert {each["store_pattern"] for each in store.site.estimates.values()} == {(1,) * 7}
    high = np.array([each.bounds(0, span)[1] if each else 0 for each in forecasts(store, today)])
    assert 0.92 < np.mean(units[:, -1] <= high) < 0.995


def test_weeks_out_of_stock_are_left_out_of_totals(today, random):
    stocked = random.random((60, 40)) > 0.3
    found = forecasts(totals(today, random.poisson(4, (60, 40)) * stocked, 7, stocked), today)
    assert rate(found, today, today + timedelta(6)) == approx(4 / 7, rel=0.08)


@pytest.mark.parametrize("months", [1, 6])
def test_a_total_that_has_not_ended_is_not_spread_over_days_to_come(today, months):
    units = np.array([[90] * (months - 1) + [30]])
    found = forecasts(totals(today + timedelta(20), units, 30), today)
    assert rate(found, today, today + timedelta(6)) == approx(3, rel=0.05)


def test_goods_by_weight_vary_by_the_purchase_and_not_by_the_kilo(shop, today, random):
    store = shop(0.2 * random.poisson(2, (10, 140)), products=listed(10, unit="kg", price=30.0))
    found = forecasts(store, today)
    assert rate(found, today, today + timedelta(6)) == approx(0.4, rel=0.1)
    assert np.mean([each.bounds(0, 7)[1] for each in found]) == approx(0.2 * 21, rel=0.15)


def test_past_promotions_propose_what_they_did_and_not_what_was_entered(shop, today, random):
    means = np.full((2, 140), 10)
    means[0, 50:57] = means[0, 100:107] = 30
    events = tuple(Event(today - timedelta(back), today - timedelta(back - 6), "P0", 1.5) for back in (90, 40))
    store = shop(random.poisson(means), events=events)
    own, other = (promotion_lift(store, today, [sku]) for sku in ("P0", "P1"))
    assert (own.store_factor, own.events, own.own) == (approx(3, rel=0.12), 2, True)
    assert (other.store_factor, other.own) == (approx(3, rel=0.12), False)
    assert promotion_lift(store.with_catalogue(events=()), today) is None
