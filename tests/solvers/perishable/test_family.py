from dataclasses import replace

import numpy as np
import pytest

from omniplanner.domain.product import Demand
from omniplanner.domain.progress import Progress
from omniplanner.domain.schedule import Schedule
from omniplanner.planning.ahead import futures
from omniplanner.planning.explaining.waste import placed_by_date
from omniplanner.planning.plan import Line
from omniplanner.solvers import api
from omniplanner.solvers.perishable import keeping
from omniplanner.solvers.perishable.family import EXACT, HEURISTIC, LOOKAHEAD
from omniplanner.solvers.perishable.lookahead import PerishableLookaheadRule
from omniplanner.solvers.perishable.policies.analysis import evaluate
from omniplanner.solvers.perishable.policies.cycle import PerishableCycle
from omniplanner.solvers.results import Method, SolverError
from omniplanner.solvers.simulation.play import Flows
from tests.solvers.perishable.examples import milk, random_fresh, textbook, yoghurt
from tests.solvers.perishable.reference import simulate
from tests.solvers.products import decide, everyday


@pytest.mark.parametrize("method", list(Method))
@pytest.mark.parametrize("seed", range(30))
def test_decisions_are_allowed_and_have_values(seed, method):
    product = random_fresh(seed)
    decision = decide(product, method)
    fewest, most = product.shelf_range(product.stock_to_split(decision.order))
    assert product.allows_order(decision.order)
    assert fewest <= decision.shelf <= most
    orders = api.order_values(product, decision.method)
    shelves = api.shelf_values(product, decision.method, decision.order)
    assert all(map(product.allows_order, orders.choices.tolist()))
    assert (shelves.choices[0], shelves.choices[-1]) == (fewest, most)
    if decision.method is not Method.HEURISTIC:
        assert orders.loss(decision.order) < 1e-4 * product.price
        assert shelves.loss(decision.shelf) < 1e-4 * product.price


@pytest.mark.parametrize(
    ("solver", "product"),
    [
        (EXACT, yoghurt(newest_first=0.4, waste_cost=0.3)),
        (EXACT, yoghurt(lead_time=0, picking_cost=0.1, fetching_cost=0.2, order_cost=0.5, shelf_capacity=2)),
        (HEURISTIC, yoghurt(schedule=Schedule(7, (0, 3)), shelf_life=5, case_pack=4, store_lost_sale_cost=1.0)),
        (LOOKAHEAD, yoghurt(newest_first=1.0, shelf_life=2)),
        (HEURISTIC, milk()),
    ],
)
def test_an_independent_simulation_agrees_with_profit_and_waste(solver, product):
    cycle = PerishableCycle(product, None, Progress())
    rule = solver.rule(cycle)
    policy = evaluate(cycle, rule)[0]
    assert policy.simulated == (product.daily_demand > 10)
    for runs, figure in zip(
        simulate(cycle, rule), (policy.figures.weekly_profit, policy.figures.wasted_units), strict=True
    ):
        assert figure == pytest.approx(runs.mean(), abs=4 * runs.std() / np.sqrt(len(runs)))


@pytest.mark.parametrize("seed", range(60, 72))
def test_policies_have_whole_tables_and_none_beats_the_optimum(seed):
    product = replace(random_fresh(seed, tiny=seed % 2), season_end=None)
    comparison = api.compare(product)
    if comparison.exact.method is Method.EXACT and not (
        comparison.exact.simulated or comparison.heuristic.simulated
    ):
        best, close = decide(product).weekly_profit, 1e-4 * product.price
        assert comparison.exact.figures.weekly_profit == pytest.approx(best, abs=close)
        assert comparison.heuristic.figures.weekly_profit <= best + close
    for day in (*comparison.exact.days, *comparison.heuristic.days):
        assert day.frequency.sum() == pytest.approx(1)
        assert len(day.shelves) == len(day.frequency)
        assert (day.shelves <= np.arange(len(day.shelves))).all()


@pytest.mark.parametrize(
    "product",
    [yoghurt(newest_first=0.4), yoghurt(schedule=Schedule(7, (0, 3)), shelf_life=6), textbook(2, 1, 4, 2, 1)],
)
def test_the_quicker_methods_come_close(product):
    best = decide(product).weekly_profit
    cycle = PerishableCycle(product, None, Progress())
    assert evaluate(cycle, PerishableLookaheadRule(cycle), 1e10)[0].figures.weekly_profit > 0.985 * best
    assert api.policy(product, Method.HEURISTIC).figures.weekly_profit > 0.93 * best


def test_a_large_product_gets_a_lookahead_that_knows_the_ages():
    old, new = (decide(milk(on_hand=50, batches=((last, 50),))) for last in (1, 5))
    assert old.method is new.method is Method.LOOKAHEAD
    assert old.order > new.order + 10


@pytest.mark.parametrize("method", list(Method))
@pytest.mark.parametrize("mean", [23, 400, 50_000])
def test_bread_is_ordered_for_one_day(method, mean):
    order = decide(replace(textbook(6.0, 2.5, mean, 1, 1), shelf_minimum=0), method).order
    assert order == pytest.approx(mean + 0.21 * mean**0.5, abs=1 + 0.005 * mean)  # the newsvendor's quantile


def test_a_long_life_is_planned_as_if_it_kept():
    product = everyday(shelf_life=365, batches=((300, 4),))
    assert not keeping.spoils(product)
    assert decide(product) == decide(everyday())


@pytest.mark.parametrize("method", list(Method))
def test_a_long_life_does_not_hide_stock_that_expires_tomorrow(method):
    product = everyday(shelf_life=365, on_hand=40, batches=((1, 40),))
    assert decide(product, method).order > 8 > decide(everyday(on_hand=40), method).order
    assert api.policy(product, method).figures.wasted_units == 0


@pytest.mark.parametrize("method", list(Method))
def test_a_long_life_does_not_hide_that_a_peaks_leftovers_expire(method):
    peak = Demand(2.0, factors=(12.0,) * 9 + (0.0,) * 140)
    product = replace(textbook(20.0, 10.0, 2.0, 120, 2), store_demand=peak, schedule=Schedule(7, (0,)))
    assert not keeping.spoils_in_the_long_run(product)
    assert decide(product, method).order == pytest.approx(7 * 24, abs=2)  # the newsvendor's median


@pytest.mark.parametrize("method", list(Method))
def test_nothing_is_ordered_for_a_closed_day(method):
    product = replace(textbook(3.0, 1.5, 10.0, 2, 1), store_demand=Demand(10.0, factors=(1.0, 0.0)))
    assert decide(product, method).order == 0


@pytest.mark.parametrize("method", list(Method))
def test_a_pack_that_would_mostly_expire_is_not_ordered(method):
    product = everyday(
        store_demand=Demand(0.05), online_demand=Demand(), on_hand=0, case_pack=48, shelf_life=300
    )
    assert decide(product, method).order == 0


@pytest.mark.parametrize("method", [Method.HEURISTIC, Method.LOOKAHEAD])
def test_cheese_that_comes_daily_is_ordered_about_as_if_it_kept(method):
    product = replace(textbook(38.0, 21.0, 0.8, 26, 2), online_demand=Demand(0.1), shelf_minimum=0, on_hand=3)
    product = replace(product, shelf_holding_cost=0.03, backroom_holding_cost=0.015)
    assert keeping.spoils(product)
    assert decide(product, method).order == pytest.approx(
        decide(replace(product, shelf_life=None)).order, abs=2
    )


@pytest.mark.parametrize("method", list(Method))
def test_an_order_waits_for_a_later_one_that_comes_on_the_same_morning(method):
    product = milk(on_hand=0, batches=(), lead_time=1, delivery_days=(3,))
    assert decide(product, method).order == 0


def test_waste_that_pays_is_refused():
    with pytest.raises(SolverError) as refused:
        decide(yoghurt(waste_cost=-2.0), Method.HEURISTIC)
    assert refused.value.finding.kind.code == "sold_off_above_cost"


def test_the_outlook_expects_the_waste_of_a_newsvendor():
    product = replace(textbook(6.0, 2.5, 4.0, 1, 1), on_hand=6, batches=((0, 6),))
    ahead = Flows(*(each.mean(axis=1) for each in futures(Line(product, Method.HEURISTIC, 3, 6), 5, 1000)))
    assert ahead.stock[:2].tolist() == [6, 3]
    assert ahead.wasted[:2] == pytest.approx([2.195, 0.348], abs=0.06)
    assert ahead.store_lost[:2] == pytest.approx([0.195, 1.348], abs=0.06)
    assert ahead.stock[2:] == pytest.approx(ahead.ordered[1:-1])


def test_the_shelf_gets_the_oldest_dates():
    assert placed_by_date(milk(arrivals=((0, 6),)), order=12, shelf=10) == [(1, 8, 0), (3, 2, 10), (5, 0, 6)]
