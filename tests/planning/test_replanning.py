from dataclasses import replace
from datetime import date

import pytest

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.product import Labels
from omniplanner.domain.progress import Progress
from omniplanner.domain.resolve import resolve
from omniplanner.domain.store import Store
from omniplanner.planning.replanning import Renewals, replan
from omniplanner.solvers.results import Method

MONDAY = date(2027, 1, 4)
TEA = Store.of({"tea": Inputs({"price": 5.0, "cost": 3.0, "on_hand": 4.0, "store_demand": 2.0})})
LABELS = [name for name in Labels._fields if name in PRODUCT_COLUMNS]


def optimised(store):
    """Results in which tea has an exact line, with an order that no method would find."""
    results = replan(store, MONDAY, {"": {}}, Progress())[""]
    results.accept([replace(results.lines["tea"], method=Method.EXACT, order=777)])
    return results


def after_an_edit(results, store):
    results.revise(["tea"], resolve(store, MONDAY, ["tea"]))
    return results


def after_replanning(results, store):
    fresh = replan(store, MONDAY, {"": results.lines}, Progress())[""]
    fresh.inherit(results)
    return fresh


both_ways = pytest.mark.parametrize("follow", [after_an_edit, after_replanning])


@both_ways
@pytest.mark.parametrize("key", LABELS)
def test_a_new_label_shows_on_the_optimised_line(follow, key):
    value = 3 if key == "on_shelf" else "New"
    results = follow(optimised(TEA), TEA.with_typed(["tea"], key, value))
    line = results.lines["tea"]
    assert (line.method, line.order) == (Method.EXACT, 777)
    assert getattr(line.product.labels, key) == getattr(results.products["tea"].labels, key) == value


@both_ways
def test_a_warning_comes_and_goes_on_the_optimised_line(follow):
    results = optimised(TEA)
    before = results.lines["tea"].warnings
    results = follow(results, TEA.with_typed(["tea"], "on_hand", 4.5))
    warning, *others = results.lines["tea"].warnings
    assert (
        str(warning) == "On hand is 4.5, which counts as 4. If it is sold by weight or length, give its Unit."
    )
    assert (results.lines["tea"].order, tuple(others)) == (777, before)
    line = follow(results, TEA).lines["tea"]
    assert (line.order, line.warnings) == (777, before)


@both_ways
def test_a_supplier_with_other_terms_drops_the_optimised_line_until_it_is_undone(follow):
    store = TEA.with_catalogue(suppliers={"Slow": Inputs({"lead_time": 20})})
    results = follow(optimised(store), store.with_typed(["tea"], "supplier", "Slow"))
    assert not any(line.optimised for line in results.lines.values())
    line = follow(results, store.with_typed(["tea"], "name", "Tea")).lines["tea"]
    assert (line.order, line.product.labels.name) == (777, "Tea")


def test_a_line_that_arrives_after_a_new_label_takes_it():
    results = replan(TEA, MONDAY, {"": {}}, Progress())[""]
    late = replace(results.lines["tea"], method=Method.EXACT)
    after_an_edit(results, TEA.with_typed(["tea"], "name", "Tea")).accept([late])
    assert results.lines["tea"].optimised and results.lines["tea"].product.labels.name == "Tea"


def test_a_product_is_optimised_again_when_its_orders_change_but_not_on_another_day():
    before = optimised(TEA).lines
    ordered = TEA.with_site(orders=(OpenOrder("tea", 6, date(2027, 1, 6)),))
    after = replan(ordered, MONDAY, {"": before}, Progress())[""].lines
    renewals = Renewals(TEA, MONDAY)
    renewals.follow(ordered, MONDAY, before)
    assert renewals.start(after) == ["tea"]
    renewals.follow(TEA, MONDAY, after)  # while that run is under way
    assert renewals.start(after) == ["tea"]
    renewals.follow(ordered, date(2027, 1, 5), before)
    assert renewals.start(after) == []
