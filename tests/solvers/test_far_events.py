"""Events that reach far: cutting the horizon and skipping ordinary cycles must change no decision."""

import random
from dataclasses import replace

import pytest

from omniplanner.domain.product import Demand
from omniplanner.domain.progress import Progress
from omniplanner.solvers.durable.mdp.records import Request
from omniplanner.solvers.durable.solving import solve
from tests.solvers.products import everyday, random_product

# In these, a maximum cover or packs of 24 carry an event's effect far back.
FAR_REACHING = (259, 549, 595, 618, 671)
CLOSED_IN_A_YEAR = (1.0,) * 355 + (0.0, 0.0)


def with_far_events(product, seed):
    """A factor for each week, or a few closures, lulls and peaks, for up to a year."""
    rng = random.Random(seed)
    factors = [1.0] * rng.randint(60, 360)
    if seed % 4 == 0:
        for week in range(len(factors) // 7):
            factors[7 * week : 7 * week + 7] = [rng.uniform(0.4, 2)] * 7
    else:
        for _ in range(rng.randint(1, 3)):
            start, days = rng.randint(10, len(factors) - 1), rng.choice([2, 7, 30, 90])
            factors[start : start + days] = [rng.choice([0, 0, 0.2, 3, 10])] * days
    return replace(
        product,
        store_demand=replace(product.store_demand, factors=tuple(factors)),
        online_demand=replace(product.online_demand, factors=tuple(factors) if rng.random() < 0.7 else ()),
    )


def solved(product, **request):
    return solve(product, None, Request(**request), Progress())


@pytest.mark.parametrize("seed", [*range(4, 60), *FAR_REACHING])
def test_a_horizon_changes_no_decision(seed):
    product = with_far_events(random_product(seed), seed)
    cut, whole = solved(product, choices_only=1).result, solved(product).result
    assert (cut["order"], cut["shelf"]) == (whole["order"], whole["shelf"])
    assert cut["weekly_profit"] == pytest.approx(whole["weekly_profit"], abs=1e-5 * product.price)


def test_a_closed_day_next_year_is_past_the_horizon():
    product = everyday(store_demand=Demand(1.2, factors=CLOSED_IN_A_YEAR))
    assert 0 < solved(product, choices_only=1).result["horizon"] < 60


def test_skipping_ordinary_cycles_saves_work_and_changes_no_value():
    product = everyday(store_demand=Demand(1.2, factors=(1.0,) * 9 + (3.0,) + CLOSED_IN_A_YEAR))
    quick, plain = solved(product), solved(product, shortcuts=0)
    assert quick.result["work"] < 0.5 * plain.result["work"]
    for values, expected in zip(quick.arrays, plain.arrays, strict=True):
        assert values - values.max() == pytest.approx(expected - expected.max(), abs=1e-5 * product.price)
