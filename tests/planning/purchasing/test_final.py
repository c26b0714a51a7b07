"""Overrides, minimums and the budget, on values that are made up so that the best plan is known."""

import itertools
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.problems import Severity, UserError
from omniplanner.domain.purchases import PurchaseLine, PurchaseOrder
from omniplanner.domain.resolve import resolve
from omniplanner.domain.site import Override
from omniplanner.domain.store import Store
from omniplanner.planning.plan import Line, Plan
from omniplanner.planning.purchasing.changes import Reason, SupplierOutcome
from omniplanner.planning.purchasing.final import finalise
from omniplanner.planning.purchasing.valuing import ValueCache
from omniplanner.solvers.results import Method, Values

MONDAY = date(2027, 1, 4)


def allowed(product, most):
    return [units for units in range(most + 1) if product.allows_order(units)]


class Shop(ValueCache):
    """A store whose solver is a formula: each row gives its product's `loss` of an order, or its `best`."""

    def __init__(self, rows, minimums=(), **store):
        super().__init__()
        self.valued, self.methods, self.loss = [], {}, {}
        products = {}
        for sku, row in rows.items():
            best, steep = row.pop("best", 0), row.pop("steep", 1)
            self.loss[sku] = row.pop("loss", lambda units, best=best, steep=steep: steep * (units - best) ** 2)
            usual = {"price": 20.0, "cost": 10.0, "on_hand": 4, "store_demand": 1.0, "supplier": "Acme"}
            products[sku] = Inputs(usual | row)
        suppliers = {name: Inputs({"minimum_order_value": value}) for name, value in dict(minimums).items()}
        self.store = Store.of(products, suppliers=suppliers, **store)
        self.products = resolve(self.store, MONDAY).products
        lines = {
            sku: Line(product, Method.HEURISTIC, self.best(sku), 2) for sku, product in self.products.items()
        }
        self.own = Plan(MONDAY, lines)

    def best(self, sku):
        return min(allowed(self.products[sku], 60), key=self.loss[sku])

    def final(self, budget=None, **more):
        return finalise(self.own, self.store, budget, cache=self, over_time=False, **more)

    def orders_within(self, budget=None, **more):
        return {sku: line.order for sku, line in self.final(budget, **more).plan.lines.items()}

    def _value(self, products, options, progress, at_least):
        found = {}
        for product in products:
            self.valued.append(product.sku)
            self.methods[product.sku] = options.method
            most = max(at_least[product.sku], product.smallest_order) + 2 * product.case_pack
            choices = np.array(allowed(product, most))
            losses = np.array([self.loss[product.sku](units) for units in choices], float)
            if product.labels.name != "fails":
                found[product.sku] = Values(choices, losses - losses.min())
        return found

    def _plan(self, products, options, progress):
        return [Line(product, options.method, 0, product.stock // 2) for product in products]


def random_shop(rng):
    rows = {}
    for sku in "abcd":
        best, steep, fixed = rng.integers(0, 12), rng.random(), rng.choice([0, 3.0])
        bumps = rng.random(7) * 4

        def loss(units, best=best, steep=steep, fixed=fixed, bumps=bumps):
            return steep * (units - best) ** 2 + fixed * (units > 0) + (bumps[units % 7] if units < best else 0)

        rows[sku] = {
            "loss": loss,
            "cost": int(rng.integers(300, 900)) / 100,
            "case_pack": int(rng.choice([2, 3, 6])),
            "minimum_order": int(rng.choice([0, 0, 7])),
            "maximum_cover": float(rng.integers(12, 30)),
            "supplier": str(rng.choice(["Acme", "Bolt"])),
        }
    minimums = {name: float(rng.choice([0, 60, 110, 170])) for name in ("Acme", "Bolt")}
    return Shop(rows, minimums), minimums


def judged(shop, minimums, budget, orders):
    totals = dict.fromkeys(minimums, Decimal(0))
    for product, units in zip(shop.products.values(), orders, strict=True):
        totals[product.labels.supplier] += Decimal(str(product.cost)) * units
    if sum(totals.values()) > budget or any(0 < totals[name] < minimums[name] for name in minimums):
        return np.inf
    return sum(shop.loss[sku](units) for sku, units in zip(shop.products, orders, strict=True))


@pytest.mark.parametrize("seed", range(60))
def test_the_final_plan_matches_brute_force(seed):
    rng = np.random.default_rng(seed)
    shop, minimums = random_shop(rng)
    every = list(itertools.product(*(allowed(product, 30) for product in shop.products.values())))
    unlimited = min(judged(shop, minimums, np.inf, orders) for orders in every)
    assert judged(shop, minimums, np.inf, shop.orders_within().values()) == pytest.approx(unlimited, abs=1e-4)
    budget = int(rng.integers(0, 260))
    best = min(judged(shop, minimums, budget, orders) for orders in every)
    assert judged(shop, minimums, budget, shop.orders_within(budget).values()) == pytest.approx(best, abs=1e-4)
    assert shop.final(budget).budget.loss == pytest.approx(best - unlimited, abs=1e-4)


def test_nothing_is_solved_when_nothing_binds():
    shop = Shop({"a": {"best": 6}, "b": {"supplier": "Bolt"}}, {"Acme": 60, "Bolt": 500})
    final = shop.final(60)
    assert (final.plan.lines, final.changes, final.minimums, shop.valued) == (shop.own.lines, {}, {}, [])
    assert final.budget.sentence == "Today's orders come to 60.00, within the budget of 60.00."


def test_only_the_products_concerned_are_valued_and_only_once():
    rows = {"a": {"best": 5}, "b": {}, "c": {"best": 3, "supplier": "Bolt"}, "d": {"supplier": "Bolt"}}
    shop = Shop(rows, {"ACME ": 60})
    shop.own.lines["b"] = replace(shop.own.lines["b"], method=Method.EXACT)
    shop.final()
    shop.final()
    assert sorted(shop.valued) == ["a", "b"]
    assert shop.methods == {"a": Method.HEURISTIC, "b": Method.EXACT}
    shop.final(70)
    assert sorted(shop.valued) == ["a", "b", "c"]
    line = shop.own.lines["a"]
    shop.own.lines["a"] = replace(line, product=replace(line.product, on_hand=3))
    shop.final(70)
    assert shop.valued[3:] == ["a"]


def test_a_top_up_uses_only_what_may_be_ordered():
    rows = {
        "a": {"best": 5, "steep": 9, "maximum_cover": 10.0},
        "gone": {"steep": 0, "discontinued": True},
        "friday": {"steep": 0, "order_days": (4,)},
        "unsold": {"steep": 0, "store_demand": 0.0},
        "b": {"steep": 10},
    }
    final = Shop(rows, {"Acme": 90}).final()
    assert [line.order for line in final.plan.lines.values()] == [6, 0, 0, 0, 3]
    assert tuple(map(str, final.plan.lines["b"].warnings)) == (
        "Raised from 0 to 3 units to reach the supplier's minimum order value. "
        "That costs 90.00 in expected profit.",
    )
    assert final.plan.problems[0].message == (
        "Acme: the order of 50.00 was below the minimum of 90.00. It is topped up to 90.00, "
        "which costs 99.00 in expected profit; skipping would cost 225.00."
    )


def test_a_top_up_reaches_far_past_the_usual_orders():
    shop = Shop({"a": {"loss": lambda units: units * 0.01 if units else 50, "cost": 0.5}}, {"Acme": 400})
    assert shop.orders_within() == {"a": 800}
    assert len(shop.valued) < 10


def test_skipping_wins_when_it_loses_less():
    final = Shop({"a": {"best": 2}}, {"Acme": 50}).final()
    assert (final.plan.lines["a"].order, final.changes["a"].reason) == (0, Reason.MINIMUM)
    assert (final.minimums["acme"].outcome, final.minimums["acme"].loss) == (SupplierOutcome.SKIPPED, 4)


def test_a_supplier_is_dropped_when_the_budget_is_below_its_minimum():
    final = Shop({"a": {"best": 8}}, {"Acme": 50}).final(49.99)
    assert (final.plan.lines["a"].order, final.changes["a"].reason) == (0, Reason.BUDGET)
    assert final.minimums["acme"].outcome is SupplierOutcome.UNAFFORDABLE


def test_the_budget_holds_to_the_last_fraction_of_a_cent():
    assert Shop({"a": {"best": 3, "cost": 0.1}}).orders_within(0.3) == {"a": 3}
    assert Shop({"a": {"best": 9, "cost": 0.1}}).orders_within(0.3) == {"a": 3}
    assert Shop({"a": {"best": 3, "cost": 0.1}}).orders_within(0.2999) == {"a": 2}
    assert Shop({"a": {"best": 3, "cost": 0.3334}}).orders_within(1) == {"a": 2}
    assert sum(Shop({sku: {"best": 1, "cost": 0.005} for sku in "ab"}).orders_within(0.01).values()) == 1


def test_a_minimum_holds_with_fractions_of_a_cent():
    assert Shop({"a": {"best": 2, "cost": 3.3304}}, {"Acme": 10}).orders_within() == {"a": 0}


@pytest.mark.parametrize("budget", [-1, float("nan"), float("inf")])
def test_a_budget_must_be_an_amount(budget):
    with pytest.raises(UserError, match="budget"):
        Shop({"a": {}}).final(budget)


def test_overrides_are_fixed_and_count_against_the_limits():
    overrides = {
        "a": Override(MONDAY, 7),
        "b": Override(MONDAY - timedelta(1), 50),
        "gone": Override(MONDAY, 1),
    }
    shop = Shop({"a": {"best": 1, "case_pack": 2}, "b": {"best": 2}}, {"Acme": 120}, overrides=overrides)
    assert shop.orders_within() == {"a": 7, "b": 5}  # skipping would be better, were it allowed
    assert "packs of 2" in shop.final().changes["a"].sentence
    final = shop.final(100)
    assert [line.order for line in final.plan.lines.values()] == [7, 0]
    assert final.minimums["acme"].problem.severity is Severity.WARNING


def test_overrides_over_the_budget_stand_alone_with_a_warning():
    shop = Shop({"a": {}, "b": {"best": 2}}, overrides={"a": Override(MONDAY, 7)})
    final = shop.final(50)
    assert [line.order for line in final.plan.lines.values()] == [7, 0]
    assert (final.budget.left, final.plan.problems[-1].severity) == (-20, Severity.WARNING)
    assert final.budget.sentence.startswith(
        "Your own quantities come to 70.00, which is over the budget of 50.00"
    )


def test_an_override_that_was_ordered_is_not_ordered_again():
    shop = Shop({"a": {"best": 3}}, overrides={"a": Override(MONDAY, 7, 9)}, ordered_on={"a": MONDAY})
    line = shop.final().plan.lines["a"]
    assert (line.order, line.shelf, line.backroom) == (0, 4, 0)
    assert "your 7 is not ordered" in shop.final().plan.problems[0].message
    record = PurchaseOrder("1", "Acme", MONDAY, (PurchaseLine("a", 7, MONDAY, 10.0),))
    shop.store = shop.store.with_site(purchase_orders={"1": record})
    assert shop.final().plan.problems == []
    assert shop.final(100).budget.left == 30


def test_placed_orders_count_against_the_budget_and_the_minimum():
    shop = Shop({"a": {"best": 4}}, {"Acme": 200})
    assert shop.orders_within(placed={"acme": 160}) == {"a": 4}
    assert shop.orders_within(placed={"acme": 150}) == {"a": 5}
    assert shop.orders_within(300, placed={"acme": 200, "Bolt": 75}) == {"a": 2}


def test_with_lead_time_0_a_changed_order_changes_the_split():
    shop = Shop({"a": {"best": 20, "lead_time": 0}, "b": {"best": 1, "steep": 999}})
    lines = shop.final(110).plan.lines
    assert (lines["a"].order, lines["a"].shelf, lines["a"].backroom, lines["b"].shelf) == (10, 7, 7, 2)


def test_the_heuristic_order_stands_even_where_its_values_prefer_another():
    shop = Shop({"a": {"best": 3}, "b": {"best": 5}})
    shop.own.lines["a"] = replace(shop.own.lines["a"], order=2)
    assert shop.orders_within(69) == {"a": 2, "b": 4}


def test_a_product_that_cannot_be_valued_still_keeps_to_the_budget():
    final = Shop({"a": {"best": 5, "name": "fails"}, "b": {"best": 2}}).final(30)
    assert [line.order for line in final.plan.lines.values()] == [0, 2]
    assert final.plan.problems[-1].sku == "a"
