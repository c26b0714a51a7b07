import sys
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pytest

from omniplanner.domain.progress import Progress
from omniplanner.planning.engine import plan_products
from omniplanner.planning.plan import Options
from omniplanner.solvers import api, heuristic
from omniplanner.solvers.results import Decision, Method, TooLarge, Values
from tests.solvers.products import everyday


@dataclass(frozen=True)
class UpTo:
    """A solver whose every answer is its limit, and that has none for more stock than that."""

    method: Method
    limit: int
    fallback: "UpTo | None" = None

    def decide(self, products, coverage, progress):
        return [
            Decision(self.method, self.limit, 0) if each.on_hand <= self.limit else None for each in products
        ]

    def policy(self, product, *_):
        return Values.of(np.array([self.limit]), np.zeros(1)) if product.on_hand <= self.limit else None

    order_values = shelf_values = policy


@pytest.fixture(autouse=True)
def bread(monkeypatch):
    last = UpTo(Method.HEURISTIC, 30)
    middle = UpTo(Method.LOOKAHEAD, 20, last)
    methods = api.FAMILIES[-1].methods._replace(
        solvers=(UpTo(Method.EXACT, 10, middle), middle, last), compare=lambda product, *_: product.sku
    )
    monkeypatch.setitem(sys.modules, "bread", SimpleNamespace(METHODS=methods))
    family = replace(api.FAMILIES[-1], takes=lambda product: product.sku.startswith("bread"), module="bread")
    monkeypatch.setattr(api, "FAMILIES", (family, *api.FAMILIES))


def loaves(on_hand):
    return replace(everyday(), sku=f"bread {on_hand}", on_hand=on_hand)


def test_a_batch_of_two_families_is_answered_in_its_order():
    decisions = api.decide([loaves(1), everyday(), loaves(2)], Method.HEURISTIC, None, Progress())
    ours = Decision(Method.HEURISTIC, 30, 0)
    assert decisions == [ours, heuristic.decide(everyday()), ours]


def test_a_plan_follows_the_fallbacks_and_labels_each_line(monkeypatch):
    monkeypatch.setattr(api, "warm_up", lambda *_, **__: None)
    lines, problems = plan_products([loaves(units) for units in (25, 5, 35, 15)], Options(Method.EXACT))
    assert [(line.method, line.order) for line in lines] == [
        ("heuristic", 30),
        ("exact", 10),
        ("lookahead", 20),
    ]
    assert [problem.sku for problem in problems] == ["bread 35"]


@pytest.mark.parametrize("ask", [api.order_values, lambda *asked: api.shelf_values(*asked, 0), api.policy])
def test_every_question_follows_the_fallbacks(ask):
    assert [ask(loaves(units), Method.EXACT).best() for units in (5, 15, 25)] == [10, 20, 30]
    assert ask(loaves(5), Method.LOOKAHEAD).best() == 20
    with pytest.raises(TooLarge):
        ask(loaves(35), Method.EXACT)


def test_a_family_makes_its_own_comparison():
    assert api.compare(loaves(5)) == "bread 5"
