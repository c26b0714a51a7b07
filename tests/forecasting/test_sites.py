from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from omniplanner.domain.catalogue import Event, KitPart
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting import product_history, with_estimates

TODAY = date(2027, 1, 4)
SKUS = tuple(f"P{number}" for number in range(12))


def shop(rate, days=200, skus=SKUS, seed=0, by_day=lambda ago: 1, stock=0.0, **settings):
    products = {sku: Inputs({"price": 10.0, "cost": 4.0, "on_hand": stock}) for sku in SKUS}
    store = Store.of(products).with_site(settings=Inputs(settings))
    if not rate:
        return store
    ago = np.arange(days, 0, -1)
    units = np.random.default_rng(seed).poisson(rate * by_day(ago), (len(skus), days)).astype(float).ravel()
    product, day = np.repeat(np.arange(len(skus)), days), np.tile(TODAY.toordinal() - ago, len(skus))
    return store.with_site(sales=Sales.from_rows(skus, product, day, units, 0 * units).take(units > 0))


def estimated(events=(), **shops):
    chain, problems = with_estimates(Store.joined(shops).with_catalogue(events=events), TODAY)
    return {site.name: site.estimates for site in chain.sites}, problems


def mean(estimates):
    return np.mean([estimates[sku]["store_demand"] for sku in SKUS])


def test_each_site_has_its_own_level_and_a_warehouse_none():
    found, problems = estimated(Hub=shop(0, stock=50.0), Big=shop(6), Small=shop(1, seed=1))
    assert [mean(each) for each in found.values()] == pytest.approx([0, 6, 1], rel=0.1)
    assert not problems


def test_a_shop_with_a_warehouse_is_forecast_as_it_is_alone():
    alone = with_estimates(shop(3), TODAY)[0].site.estimates
    assert mean(estimated(Hub=shop(0), Shop=shop(3))[0]["Shop"]) == pytest.approx(mean(alone), rel=1e-4)


def test_a_new_branch_borrows_the_season_and_is_no_trend_for_the_others():
    def peak(ago):
        return np.where((ago % 364 > 364 - 56) & (ago % 364 <= 364 - 28), 4, 1)

    found, _ = estimated(Old=shop(4, 800, by_day=peak), New=shop(2, 14, seed=1))
    old, new = (np.mean([each[sku]["store_forecast"].rates for sku in SKUS], axis=0) for each in found.values())
    assert (old[1], new[1]) == pytest.approx((4, 2), rel=0.15)
    assert new[5] / new[1] == pytest.approx(4, rel=0.25)


def test_a_product_that_a_branch_never_sold_has_demand_there_once_it_is_stocked():
    def demand(stock):
        found, _ = estimated(A=shop(4), B=shop(4, skus=SKUS[1:], seed=1, stock=stock))
        assert found["A"]["P0"]["store_demand"] == pytest.approx(4, rel=0.2)
        return found["B"]["P0"]["store_demand"]

    assert 1.5 < demand(10.0) < 4.5
    assert demand(0.0) < 0.05


def test_a_site_without_sales_is_a_branch_only_if_it_was_set_up_as_one():
    found, problems = estimated(
        Hub=shop(0, stock=9.0),
        A=shop(4),
        B=shop(2, seed=1),
        Quay=shop(0, supplied_from="Hub"),
        Storage=shop(0, supplied_from="Hub"),
        Garage=shop(0),
    )
    assert [mean(found[name]) for name in ("Quay", "Storage", "Garage")] == pytest.approx([2, 0, 0], rel=0.15)
    assert [each.code for each in problems] == ["new_branch"]


def test_one_sites_promotion_lifts_no_forecast():
    event = Event(TODAY - timedelta(14), TODAY - timedelta(1), None, 5.0, 1.0, site="A")
    found, _ = estimated((event,), A=shop(3, by_day=lambda ago: np.where(ago <= 14, 5, 1)), B=shop(3, seed=1))
    assert [mean(each) for each in found.values()] == pytest.approx([3, 3], rel=0.1)


def test_a_kits_sales_count_for_its_parts_at_each_site():
    chain = Store.joined({"A": shop(2), "B": shop(1, seed=1)})
    chain = with_estimates(chain.with_catalogue(kits=(KitPart("P0", "P1", 3.0),)), TODAY)[0]
    assert [site.estimates["P1"]["store_demand"] for site in chain.sites] == pytest.approx([8, 4], rel=0.25)


def test_a_product_that_stopped_at_one_site_sells_on_at_the_other():
    b = shop(4, seed=1)
    sales = b.site.sales
    b = b.with_site(sales=sales.take((sales.product > 0) | (sales.day < TODAY.toordinal() - 100)))
    found, problems = estimated(A=shop(4), B=b)
    assert found["A"]["P0"]["store_demand"] == pytest.approx(4, rel=0.25)
    assert found["B"]["P0"]["store_demand"] < 0.3
    assert [(each.code, "B" in each.finding.remark) for each in problems] == [("sales_stopped", True)]


def test_sites_whose_sales_end_on_different_days():
    b = shop(2, seed=1)
    b = b.with_site(sales=replace(b.site.sales, day=b.site.sales.day - 4))
    assert [mean(each) for each in estimated(A=shop(4), B=b)[0].values()] == pytest.approx([4, 2], rel=0.07)


def test_the_chart_shows_the_sites_forecast():
    site = with_estimates(Store.joined({"A": shop(4), "B": shop(1, 10, seed=1)}), TODAY)[0].at("B")
    (channel,) = product_history(site, "P0", TODAY).channels
    assert channel.expected[-7:].mean() == pytest.approx(site.site.estimates["P0"]["store_demand"], rel=1e-3)
