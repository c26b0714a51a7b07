from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.kits import KitPart
from omniplanner.domain.resolve import resolve
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting import Forecasts, price_responses, with_estimates
from omniplanner.planning.engine import plan_store
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method

TODAY = date(2027, 1, 4)
DAYS = 364
SKUS = tuple("ABCDEF")


def week(first, sku="A", **fields):
    return Event(TODAY + timedelta(first), TODAY + timedelta(first + 6), sku, **fields)


def shop(*coming, weekly=False, elasticity=3.0, leaflet=2.0, rate=10.0, listed=True):
    """Each product but F has a discount, a leaflet or both in every fourth week."""
    random, events = np.random.default_rng(1), []
    share, mean = np.ones((len(SKUS), DAYS)), np.full((len(SKUS), DAYS), rate)
    for row, sku in enumerate(SKUS[:-1]):
        for count, first in enumerate(range(7 * (row % 4), DAYS, 28)):
            discount, kind = [(0.3, ""), (0.0, "Leaflet"), (0.2, "leaflet")][count % 3]
            share[row, first : first + 7] = 1 - discount
            mean[row, first : first + 7] *= (1 - discount) ** -elasticity * (leaflet if kind else 1)
            events += [week(first - DAYS, sku, discount=discount, kind=kind)] * listed
    span = 7 if weekly else 1
    units = random.poisson(mean).reshape(len(SKUS), -1, span).sum(axis=2).astype(float)
    row, at = np.indices(units.shape).reshape(2, -1)
    start, prices = TODAY.toordinal() - DAYS + at * span, 10 * share[:, ::span].ravel()
    columns = row, start, np.full(len(row), span), units.ravel(), np.zeros(len(row))
    sales = Sales.from_totals(SKUS, *columns, None, prices, np.full(len(row), 10.0))
    products = {sku: Inputs(read={"price": 10.0, "cost": 4.0, "on_hand": 0}) for sku in SKUS}
    return Store.of(products, sales=sales, events=(*events, *coming))


def weeks_ahead(store, sku="A"):
    expected = Forecasts(with_estimates(store, TODAY)[0], TODAY).of(sku).expected
    return expected[:7].sum(), expected[7:14].sum()


@pytest.mark.parametrize("weekly", [False, True])
@pytest.mark.parametrize("sku", ["A", "F"], ids=["promoted before", "never promoted"])
def test_the_uplift_is_learnt_and_kept_out_of_the_level(weekly, sku):
    usual, promoted = weeks_ahead(shop(week(7, sku, discount=0.25, kind="Leaflet"), weekly=weekly), sku)
    assert usual == pytest.approx(70, rel=0.12)
    assert promoted / usual == pytest.approx(2 * 0.75**-3, rel=0.12)


def test_overlapping_events_count_a_discount_and_a_kind_once():
    one = week(7, discount=0.25, kind="Leaflet")
    others = week(7, None, discount=0.1), week(7, kind="Poster + LEAFLET")
    assert weeks_ahead(shop(one, *others)) == pytest.approx(weeks_ahead(shop(one)), rel=0.01)


@pytest.mark.parametrize("factor", [1.0, 1.5])
def test_a_given_factor_holds(factor):
    usual, promoted = weeks_ahead(shop(week(7, discount=0.25).with_factors(factor, None)))
    assert promoted / usual == pytest.approx(factor, rel=0.02)


@pytest.mark.parametrize("elasticity", [0.0, 1.0, 4.0])
def test_prices_alone_show_the_response(elasticity):
    response = price_responses(shop(elasticity=elasticity, leaflet=1, listed=False), TODAY)["A"]
    assert response.learnt
    assert response.elasticity == pytest.approx(elasticity, abs=0.35)


def test_a_shop_that_never_discounted_gets_the_assumption_and_a_warning_about_a_new_kind():
    store = shop(week(7, kind="Radio"), listed=False)
    store = store.with_site(sales=replace(store.site.sales, price=None, full_price=None))
    response = price_responses(store, TODAY)["A"]
    assert (response.learnt, response.factor(0.5)) == (False, 4)
    problems = resolve(with_estimates(store, TODAY)[0], TODAY).problems
    assert "event_kind_not_learnt" in [each.kind.code for each in problems]


def test_a_kits_promotion_lifts_its_part():
    store = shop(week(7, discount=0.3)).with_catalogue(kits=(KitPart("A", "F", 2),))
    usual, promoted = weeks_ahead(store, "F")
    assert usual == pytest.approx(210, rel=0.12)
    assert promoted - usual == pytest.approx(140 * (0.7**-3 - 1), rel=0.2)


def test_each_site_of_a_chain_has_its_own_uplift():
    shops = {"North": shop(leaflet=3), "South": shop(leaflet=1.5)}
    chain = Store.joined(shops)
    chain = chain.with_catalogue(events=(*chain.catalogue.events, week(7, kind="Leaflet")))
    chain = with_estimates(chain, TODAY)[0]
    for name, factor in (("North", 3), ("South", 1.5)):
        expected = Forecasts(chain.at(name), TODAY).of("A").expected
        assert (expected[:7].sum(), expected[7:14].sum()) == pytest.approx((70, 70 * factor), rel=0.15)


def order(method, event):
    values = {"price": 10.0, "cost": 4.0, "on_hand": 40, "store_demand": 5.0, "online_demand": 0.0}
    values |= {"lead_time": 7, "order_days": (0,), "selling_life": 400}
    store = Store.of({"A": Inputs(read=values)}, events=(event,))
    return plan_store(store, TODAY, Options(method=method)).lines["A"].order


@pytest.mark.parametrize("method", list(Method))
def test_the_order_counts_the_margin_and_only_the_days_that_it_can_serve(method):
    usual, lifted = order(method, week(7)), order(method, week(7, store_factor=4.0))
    cheap, below_cost = (order(method, week(7, store_factor=4.0, discount=cut)) for cut in (0.5, 0.7))
    assert usual < below_cost <= cheap < lifted
    # One that ends before the delivery only empties the shelf.
    assert order(method, week(0, discount=0.5)) <= usual + 15
