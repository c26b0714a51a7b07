from datetime import date
from itertools import product

import numpy as np
import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.site import Override
from omniplanner.domain.store import Store
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.purchasing.knapsack import Menu
from omniplanner.planning.purchasing.style_menus import joined

MONDAY = date(2027, 1, 4)
SIZE = {"price": 50.0, "cost": 20.0, "on_hand": 0.0, "lead_time": 7, "supplier": "Loom"}


def plan(minimum, rates, budget=None, terms=None, **fields):
    """`rates` is each size's demand, by a SKU whose first letter is its style."""
    products = {sku: Inputs(SIZE | {"style": sku[0], "store_demand": rate}) for sku, rate in rates.items()}
    suppliers = {"Loom": Inputs({"minimum_per_style": minimum} | (terms or {}))}
    return Pipeline(budget=budget).plan(Store.of(products, suppliers=suppliers, **fields), MONDAY)


def units(final, style):
    return sum(line.order for sku, line in final.plan.lines.items() if sku[0] == style)


@pytest.mark.parametrize("seed", range(10))
def test_a_joined_menu_has_the_least_loss_at_each_cost(seed):
    random = np.random.default_rng(seed)
    counts = [np.arange(4) * random.integers(1, 4) for _ in range(4)]
    menus = [Menu(each * random.integers(5, 8), random.random(4)) for each in counts]
    best = {}
    for picks in product(range(4), repeat=4):
        if not 0 < sum(each[at] for each, at in zip(counts, picks, strict=True)) < 7:
            cost = sum(menu.costs[at] for menu, at in zip(menus, picks, strict=True))
            loss = sum(menu.losses[at] for menu, at in zip(menus, picks, strict=True))
            best[cost] = min(best.get(cost, (np.inf,)), (loss, list(picks)))
    menu, entries = joined(menus, counts, 7)
    assert menu.costs.tolist() == sorted(best)
    assert entries.tolist() == [best[cost][1] for cost in sorted(best)]


def test_a_style_is_topped_up_in_its_best_sizes():
    rates = {"aS": 0.02, "aM": 0.2, "cM": 3.0}
    free, final = plan(0, rates), plan(12, rates)
    assert 0 < units(free, "a") < 12
    assert [units(final, style) for style in "ac"] == [12, units(free, "c")]
    assert final.plan.lines["aM"].order >= 9
    assert "to reach the Minimum per style" in final.changes["aM"].sentence


def test_a_style_is_dropped_if_its_minimum_would_lie_for_years():
    final = plan(200, {"bS": 0.002, "bM": 0.025})
    assert units(final, "b") == 0 and "because of the Minimum per style" in final.changes["bM"].sentence


def test_a_style_that_pays_over_time_is_not_dropped_for_ever():
    assert units(plan(40, {"aS": 0.07, "aM": 0.07}), "a") == 40  # one week's margin is less than the holding


@pytest.mark.parametrize("budget", [100.0, 250.0, 400.0, 600.0, 900.0])
def test_no_budget_leaves_a_style_short(budget):
    final = plan(12, {"aS": 0.5, "aM": 1.0, "bS": 0.1, "bM": 0.2}, budget, {"minimum_order_value": 300.0})
    ordered = [units(final, style) for style in "ab"]
    assert all(each == 0 or each >= 12 for each in ordered)
    assert 300 <= 20 * sum(ordered) <= budget if budget >= 300 else not any(ordered)


def test_other_sizes_make_up_for_an_override_or_else_it_warns():
    typed = {"aS": Override(MONDAY, 2)}
    final = plan(12, {"aS": 0.004, "aM": 0.004}, overrides=typed)
    assert [line.order for line in final.plan.lines.values()] == [2, 10]
    alone = plan(12, {"aS": 0.004}, overrides=typed)
    assert "style_minimum_not_reached" in {each.kind.code for each in alone.plan.problems}
