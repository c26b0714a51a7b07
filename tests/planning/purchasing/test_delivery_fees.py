"""Paying a delivery fee, topping up to free delivery or skipping, against trying every order."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from omniplanner.domain.site import Override
from omniplanner.planning.purchasing.changes import Reason
from omniplanner.planning.purchasing.suppliers import placed_order, supplier_orders
from omniplanner.workspace.edits import set_supplier_value
from omniplanner.workspace.orders import mark_ordered
from tests.planning.purchasing.test_final import MONDAY, Shop, allowed, random_shop


def charging(shop, name, fee, free_from=None):
    store = set_supplier_value(shop.store, [name], "delivery_fee", float(fee))
    shop.store = set_supplier_value(store, [name], "free_delivery_from", free_from and float(free_from))
    return shop


def judged(shop, minimums, fees, orders):
    """What the orders spend in cents, and what they lose with their fees."""
    totals = dict.fromkeys(minimums, 0)
    for product, units in zip(shop.products.values(), orders, strict=True):
        totals[product.labels.supplier] += round(100 * product.cost) * units
    if any(0 < totals[name] < 100 * minimums[name] for name in minimums):
        return np.inf, np.inf
    paid = sum(fee for name, (fee, free) in fees.items() if 0 < totals[name] < 100 * (free or np.inf))
    loss = sum(shop.loss[sku](units) for sku, units in zip(shop.products, orders, strict=True))
    return sum(totals.values()) + 100 * paid, loss + paid


@pytest.mark.parametrize("seed", range(80))
def test_the_choice_matches_brute_force(seed):
    rng = np.random.default_rng(seed)
    shop, minimums = random_shop(rng)
    fees = {name: (int(rng.choice([0, 3, 9, 25])), int(rng.choice([0, 50, 90, 140, 200]))) for name in minimums}
    for name, terms in fees.items():
        charging(shop, name, *terms)
    choices = [allowed(product, 30) for product in shop.products.values()]
    if seed % 4 == 0 and len(choices[0]) > 1 and not minimums[shop.products["a"].labels.supplier]:
        choices[0] = choices[0][1:2]
        shop.store = shop.store.with_site(overrides={"a": Override(MONDAY, choices[0][0])})
    every = [judged(shop, minimums, fees, orders) for orders in itertools.product(*choices)]
    least = min(spent for spent, _ in every) // 100 + 1
    for budget in (None, *(least + rng.integers(0, 260, 3)).tolist()):
        final = shop.final(budget)
        spent, loss = judged(shop, minimums, fees, [line.order for line in final.plan.lines.values()])
        best = min(loss for spent, loss in every if budget is None or spent <= 100 * budget)
        assert loss == pytest.approx(best, abs=1e-4)
        assert sum(order.total for order in supplier_orders(final.plan, shop.store)) == pytest.approx(
            spent / 100
        )
        assert budget is None or final.budget.planned == spent / 100 <= budget


@pytest.mark.parametrize(
    ("steep", "free_from", "order", "reason", "words"),
    [
        (1, 80, 8, Reason.FREE_DELIVERY, "60.00 is topped up to 80.00, since delivery is free from 80.00"),
        (1, 200, 6, None, "pays a delivery fee of 10.00. It is 140.00 short of free delivery"),
        (
            0.1,
            None,
            0,
            Reason.FEE,
            "Waiting costs 3.60 in expected profit, which is less than the delivery fee",
        ),
    ],
)
def test_each_choice_is_explained(steep, free_from, order, reason, words):
    final = charging(Shop({"a": {"best": 6, "steep": steep}}, {"Acme": 20}), "Acme", 10, free_from).final()
    assert final.plan.lines["a"].order == order
    assert (final.changes["a"].reason if final.changes else None) is reason
    (problem,) = final.plan.problems
    assert words in problem.message


def test_an_order_that_is_delivered_free_anyway_solves_nothing():
    shop = charging(Shop({"a": {"best": 6}}), "Acme", 10, 60)
    assert (shop.final().fees, shop.valued) == ({}, [])


def test_a_placed_order_keeps_its_fee_and_a_second_one_pays_none():
    shop = charging(Shop({"a": {"best": 6}, "b": {"best": 1}}), "Acme", 10)
    shop.store = mark_ordered(shop.store, [shop.own.lines["a"]], "PO-1")
    shop.own = replace(shop.own, lines={"b": shop.own.lines["b"]})
    assert placed_order(shop.store.site.purchase_orders["PO-1"]).total == 70
    assert (shop.orders_within(80), shop.orders_within(79)) == ({"b": 1}, {"b": 0})
    assert supplier_orders(shop.final().plan, shop.store)[0].fee == 0
