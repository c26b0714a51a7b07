from dataclasses import replace
from operator import length_hint

import pytest

from omniplanner.domain.product import Demand
from omniplanner.domain.progress import Cancelled, Progress
from omniplanner.planning.engine import plan_products, value_orders
from omniplanner.planning.plan import Options
from omniplanner.planning.workers import in_batches
from omniplanner.solvers import api
from omniplanner.solvers.results import Method
from tests.solvers.products import everyday

PRODUCTS = [everyday(sku=str(number), on_hand=number % 30) for number in range(600)]


@pytest.mark.parametrize("workers", [1, 2])
def test_one_products_failure_spoils_no_other(workers):
    broken = [*PRODUCTS[:5], replace(PRODUCTS[5], price=float("nan")), replace(PRODUCTS[6], price=None)]
    lines, problems = plan_products(broken, Options(Method.EXACT, workers=workers))
    assert lines == plan_products(PRODUCTS[:5], Options(Method.EXACT))[0]
    assert [(problem.sku, problem.severity) for problem in problems] == [("5", "error"), ("6", "error")]
    assert list(value_orders(broken, Options(Method.EXACT, workers=workers))) == list("01234")


def test_lines_are_delivered_as_they_come_with_progress():
    reports, batches = [], []
    progress = Progress(lambda stage, done, total: reports.append((done, total)))
    api.warm_up()
    lines, _ = plan_products(PRODUCTS, Options(Method.EXACT), progress, lambda lines, _: batches.append(lines))
    assert len(batches) > 1
    assert {line for batch in batches for line in batch} == set(lines)
    assert reports == sorted(reports)
    assert reports[-1] == (600, 600)


@pytest.mark.parametrize("method", Method)
def test_cancelling_keeps_what_was_delivered_and_stops_the_rest(method):
    progress, delivered = Progress(), []

    def deliver(lines, _):
        delivered.extend(lines)
        progress.cancel()

    with pytest.raises(Cancelled):
        plan_products(PRODUCTS, Options(method, workers=2), progress, deliver)
    assert 0 < len(delivered) < len(PRODUCTS)


def test_solving_starts_before_the_last_product_is_made_and_reaches_the_hardest_early():
    easy, hard = (
        everyday(store_demand=Demand(0.01), online_demand=Demand()),
        everyday(sku="hard", store_demand=Demand(500)),
    )
    products = iter([easy] * 9999 + [hard])
    unmade = []

    def solve(batch, _):
        unmade.append(length_hint(products))
        return [product.sku for product in batch]

    batches = [[sku for _, sku in batch] for batch in in_batches(products, solve, 1, Progress(), "", 10_000)]
    assert unmade[0] > 9000
    assert sum(map(len, batches)) == 10_000
    assert len(batches) > 30
    assert any("hard" in batch for batch in batches[:6])


def test_an_iterator_of_products_is_planned_as_their_list_is():
    options = Options(Method.EXACT, workers=2)
    assert plan_products(iter(PRODUCTS), options, total=700) == plan_products(PRODUCTS, options)
    assert plan_products(iter([]), options, total=700) == ([], [])
