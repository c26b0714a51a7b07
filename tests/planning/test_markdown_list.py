import runpy
from datetime import date, timedelta
from operator import itemgetter
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import gamma, poisson

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.kits import KitPart
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.planning.markdowns import markdown_list
from omniplanner.planning.markdowns.steps import STATED_STEPS, usual_steps
from omniplanner.planning.markdowns.trial import try_price
from omniplanner.planning.pipeline import Pipeline
from omniplanner.workspace.markdowns import accept, prices_on

Season, Shape, RESPONSES, profits = itemgetter("Season", "Shape", "RESPONSES", "profits")(
    runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/markdowns.py"))
)
TODAY = date(2027, 1, 4)
COAT = {"price": 50.0, "cost": 20.0, "on_hand": 30.0, "store_demand": 1.0, "lead_time": 90}
COAT |= {"season_ends": TODAY + timedelta(9)}
LASTING = {"season_ends": None, "lead_time": 3}
SEEDS = range(201, 206)  # the mean counts: one season of a small shop can go either way


def shop(**products):
    rows = {
        sku: {key: each for key, each in (COAT | own).items() if each is not None}
        for sku, own in products.items()
    }
    return Store.of({sku: Inputs(row) for sku, row in rows.items()})


def listed(store, day=TODAY):
    sites = Pipeline().plan_chain(store, day).sites
    return markdown_list(store, {name: each.plan for name, each in sites.items()})


def by_brute_force(stock, rate, price, new_price, start, leftover, holding, uncertainty):
    """Profit and units left after ten days, from the chance of each stock on each day."""
    levels = (
        gamma.ppf((np.arange(200) + 0.5) / 200, uncertainty**-2, scale=uncertainty**2)
        if uncertainty
        else np.ones(1)
    )
    units = np.arange(stock + 1)
    chances, profit = np.tile(units == stock, (len(levels), 1)).astype(float), 0.0
    for day in range(10):
        now = new_price if day >= start else price
        step = poisson.pmf(units, (levels * rate * (price / now) ** 2)[:, None])
        before = (chances @ units).mean()
        chances = np.array(
            [np.convolve(one[::-1], two)[stock::-1] for one, two in zip(chances, step, strict=True)]
        )
        after = (chances @ units).mean()
        profit += now * (before - after) - holding * (before + after) / 2
    return profit + leftover * after, after


@pytest.mark.parametrize(
    ("stock", "rate", "price", "leftover", "holding", "uncertainty"),
    [
        (30, 1, 50, 0, 0.01, 0),
        (18, 1, 50, 0.2, 0.3, 0),
        (4, 0.1, 50, 0.5, 0, 0),
        (25, 0.8, 50, 0.1, 0.1, 0.5),
        (40, 1, 35, 0, 0.01, 0),
        (6, 1, 50, 0, 0.01, 0),
    ],
)
def test_the_choice_agrees_with_brute_force(stock, rate, price, leftover, holding, uncertainty):
    def value(new_price, start):
        return by_brute_force(stock, rate, price, new_price, start, 20 * leftover, holding, uncertainty)

    own = {"on_hand": stock, "store_demand": rate, "price": price, "full_price": 50, "leftover_value": leftover}
    found = listed(shop(a=own | {"shelf_holding_cost": holding, "demand_uncertainty": uncertainty})).proposals
    plain, left = value(price, 0)
    choices = {
        (step, day): value(min(price, 50 * (1 - step)), day) for step in STATED_STEPS for day in range(10)
    }
    best = max(profit for profit, _ in choices.values())
    assert bool(found) == (best > 1.01 * plain)
    for proposal in found:
        profit, left_with = choices[proposal.discount, (proposal.start - TODAY).days]
        (each,) = proposal.products
        assert profit == pytest.approx(best, rel=2e-4) and each.gain == pytest.approx(
            best - plain, abs=1e-3 * best
        )
        assert (each.left_without, each.left_with) == pytest.approx((left, left_with), abs=0.03)


@pytest.mark.parametrize("response", [each for each in RESPONSES if each != "Half the elasticity"])
def test_a_season_earns_more_than_no_markdown_and_than_any_fixed_schedule(response):
    *others, with_the_list = profits(Shape(120, weeks=10), response, SEEDS)
    assert with_the_list > max(others)


def test_where_no_markdown_can_gain_finding_that_out_costs_little():
    none, planned, hindsight, with_the_list = profits(Shape(120, weeks=10), "Half the elasticity", SEEDS)
    assert hindsight == none
    assert with_the_list > 0.95 * none and planned < 0.85 * none


def season_start(products):
    season = Season(Shape(products), "As assumed")
    return season.store().with_site(sales=season.sales(season.history))


def test_a_few_go_first_while_the_response_is_unknown():
    store = season_start(200)
    found, blind = listed(store), listed(store.with_site(sales=None))
    first, all_at_once = (sum(each.start == TODAY for each in one.proposals) for one in (found, blind))
    assert 5 <= first <= 40 and all_at_once > 3 * first
    assert "wait a week" in found.notes[0] and "wait" not in blind.notes[0]


def test_a_lone_product_has_nothing_to_wait_for():
    store = season_start(1).with_typed(["p0"], "on_hand", 500)
    assert listed(store).proposals[0].start == TODAY


def test_stock_that_sells_in_time_or_fetches_enough_keeps_its_price():
    assert not listed(shop(a={"on_hand": 3}, b=LASTING, c={"cost": 45, "leftover_value": 1})).proposals


def test_dead_stock_is_marked_down_with_the_assumptions_stated():
    found = listed(shop(a=LASTING | {"on_hand": 300, "store_demand": 0.1}))
    assert found.proposals[0].start == TODAY and len(found.notes) == 2


def test_sizes_get_one_price_with_its_tax():
    sizes = {sku: {"style": "Coat", "on_hand": units} for sku, units in (("s", 60), ("m", 8), ("l", 0))}
    (plain,) = listed(shop(**sizes)).proposals
    (taxed,) = listed(
        shop(**{sku: row | {"price": 60, "tax_in_price": 0.2} for sku, row in sizes.items()})
    ).proposals
    assert [each.new_price for each in taxed.products] == [pytest.approx(60 * (1 - plain.discount))] * 3
    assert taxed.gain == pytest.approx(plain.gain)


def test_sizes_at_one_price_stay_at_one_whatever_their_full_prices():
    store = shop(s={"style": "Coat", "on_hand": 80}, m={"style": "Coat", "on_hand": 80, "full_price": 63.0})
    found = listed(store).proposals
    small, medium = prices_on(accept(store, found), TODAY).values()
    assert small.price == medium.price == found[0].products[0].new_price and (small.full, medium.full) == (
        50,
        63,
    )


def test_a_style_whose_other_size_is_still_bought_is_not_cleared():
    slow = LASTING | {"style": "Coat", "on_hand": 60, "store_demand": 0.01}
    assert listed(shop(xxl=slow)).proposals
    assert not listed(shop(xxl=slow, m=slow | {"store_demand": 1, "on_hand": 10})).proposals


def test_what_another_site_would_sell_is_not_marked_down():
    def chain(demand):
        season = {"season_ends": TODAY + timedelta(59)}
        return Store.joined(
            {
                "A": shop(a=season | {"on_hand": 150}),
                "B": shop(a=season | {"on_hand": 5, "store_demand": demand}),
            }
        )

    assert [each.site for each in listed(chain(0.05)).proposals][:1] == ["A"]
    assert not listed(chain(2)).proposals


def test_accepting_stops_orders_and_a_later_cut_starts_from_the_new_price():
    store = shop(a={"season_ends": TODAY + timedelta(55), "on_hand": 120, "lead_time": 2})
    (first,) = listed(store).proposals
    store = accept(store, [first])
    assert not listed(store).proposals
    line = Pipeline().plan(store.with_typed(["a"], "on_hand", 0), first.start).plan.lines["a"]
    assert line.order == 0 and line.product.mean_on(0) == pytest.approx((1 - first.discount) ** -2, rel=0.01)
    later, price = TODAY + timedelta(42), first.products[0].new_price
    (second,) = listed(store, later).proposals
    assert second.products[0].price == price and second.discount > first.discount
    exported = store.with_typed(["a"], "price", price)  # as the shop's next export has it
    assert listed(exported, later).proposals[0].gain == pytest.approx(second.gain)
    store = accept(exported, [second])
    assert store.catalogue.events[0].end == second.start - timedelta(1)
    assert prices_on(store, second.start) == {"a": (pytest.approx(50 * (1 - second.discount)), 50)}


def test_fresh_goods_by_weight_are_marked_down_by_date_and_still_ordered():
    daily = {"order_days": tuple(range(7)), "shelf_life": 3}
    store = shop(a=LASTING | daily | {"unit": "kg", "on_hand": 20.0, "store_demand": 2.0})
    (found,) = listed(store).proposals
    (each,) = found.products
    assert found.is_dated and each.stock == 20 and each.left_with < each.left_without < 20
    assert each.price == 50 and accept(store, [found]).catalogue == store.catalogue


def test_the_steps_are_the_shops_own():
    prices = np.array([40, 30, 16.0] * 4 + [21])
    product, units = np.arange(13) // 3, np.ones(13)
    days = TODAY.toordinal() - 20 + np.arange(13)
    sales = Sales.from_rows(
        tuple("abcde"), product, days, units, 0 * units, price=prices, full_price=40 * units
    )
    assert usual_steps(sales, TODAY) == (0.25, 0.6)


def test_the_lists_own_first_steps_do_not_become_the_only_ones():
    product, units = np.arange(12) // 2, np.ones(12)
    days, prices = TODAY.toordinal() - 12 + np.arange(12), np.array([40, 28, 40, 24.0] * 3)
    sales = Sales.from_rows(
        tuple("abcdef"), product, days, units, 0 * units, price=prices, full_price=40 * units
    )
    later, start = TODAY + timedelta(365), TODAY - timedelta(20)
    accepted = [Event(start, TODAY, sku, discount=0.3, kind="Markdown") for sku in sales.skus]
    assert usual_steps(sales, TODAY) == usual_steps(sales, later, accepted) == ()
    assert usual_steps(sales, later) == (0.3, 0.4)


def test_what_if_takes_a_price_only_where_the_season_ends():
    store = shop(a={"shelf_holding_cost": 0.0}, b=LASTING)
    now, then = (by_brute_force(30, 1, 50, price, 0, 0, 0, 0)[0] for price in (50, 33))
    assert try_price(store, TODAY, ["a"], 33.0).gain == pytest.approx(then - now, abs=0.5)
    assert try_price(store, TODAY, ["a", "b"], 33.0) is None


def test_a_warehouses_surplus_is_marked_down_in_its_shops():
    def at(stock, demand):
        return shop(a={"season_ends": TODAY + timedelta(59), "on_hand": stock, "store_demand": demand})

    chain = Store.joined({"Depot": at(500, 0), "A": at(20, 1), "B": at(20, 2)})
    stock = {each.site: each.products[0].stock for each in listed(chain).proposals}
    assert stock == {"A": pytest.approx(180, abs=3), "B": pytest.approx(360, abs=3)}
    assert not listed(Store.joined({"Depot": at(100, 0), "A": at(20, 1), "B": at(20, 2)})).proposals


def test_a_parts_markdown_does_not_sell_more_kits():
    def proposals(own):
        store = shop(a={"on_hand": 70, "store_demand": own}, kit={"on_hand": 0, "store_demand": 2.0})
        return listed(store.with_catalogue(kits=(KitPart("kit", "a", 2),))).proposals

    (part,), (alone,) = proposals(1.0), listed(shop(a={})).proposals
    assert (part.discount, part.gain) == (alone.discount, pytest.approx(alone.gain))
    assert part.products[0].left_with == pytest.approx(alone.products[0].left_with)
    assert not proposals(0.0)


def test_no_new_labels_for_a_few_cents():
    assert not listed(shop(a={"store_demand": 0.001})).proposals
