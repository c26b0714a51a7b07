import threading
from dataclasses import replace

import pytest

from omniplanner.domain.product import Demand
from omniplanner.domain.progress import Cancelled, Progress
from omniplanner.domain.schedule import Schedule
from omniplanner.planning.engine import plan_products
from omniplanner.planning.plan import Options
from omniplanner.solvers import api
from omniplanner.solvers.durable.family import EXACT
from omniplanner.solvers.durable.mdp.records import Request, Status
from omniplanner.solvers.durable.solving import solve
from omniplanner.solvers.results import Method
from tests.solvers.products import decide, everyday

every_method = pytest.mark.parametrize("method", Method)
DAILY = Schedule(1, (0,))


def planned(method, **changes):
    (line,), problems = plan_products([everyday(**changes)], Options(method))
    assert not problems
    assert line.product.allows_order(line.order)
    assert 0 <= line.shelf <= line.product.stock_to_split(line.order)
    return line, " ".join(map(str, line.warnings))


@every_method
def test_an_ordinary_product_has_no_warning(method):
    line, warnings = planned(method)
    assert (line.method, warnings) == (method, "")
    assert 15 <= line.order <= 25


@every_method
@pytest.mark.parametrize("price", [6.0, 3.0, 0.0])
def test_a_price_at_or_below_cost_orders_nothing(method, price):
    line, warnings = planned(method, price=price)
    assert line.order == 0
    assert "not above the cost" in warnings
    assert api.policy(replace(line.product, lead_time=0), method).figures.weekly_profit == pytest.approx(
        0, abs=1e-5
    )


@every_method
def test_online_sales_that_lose_money_get_no_stock(method):
    line, warnings = planned(method, shipping_cost=8.0, on_hand=15)
    assert line.backroom == 0
    assert "online sale loses 2.00" in warnings


@every_method
def test_a_small_shelf_limits_the_order(method):
    line, warnings = planned(method, store_demand=Demand(20), shelf_capacity=3, on_hand=10)
    assert line.shelf == 3
    assert line.order < 45
    assert "less than a day's demand" in warnings


@every_method
def test_an_order_that_lasts_over_half_a_year(method):
    line, warnings = planned(method, store_demand=Demand(0.1), online_demand=Demand(), case_pack=24, on_hand=0)
    assert line.order == 24
    assert "half a year" in warnings


@every_method
def test_no_demand(method):
    line, warnings = planned(method, store_demand=Demand(), online_demand=Demand(), shelf_minimum=1)
    assert (line.order, line.shelf, line.method) == (0, 1, method)
    assert "no demand" in warnings
    assert api.policy(line.product, method).figures.weekly_profit == pytest.approx(-7 * (0.008 + 3 * 0.004))
    assert line.weekly_profit in (None, pytest.approx(-7 * (0.008 + 3 * 0.004)))


@every_method
def test_zero_holding_cost(method):
    line, warnings = planned(method, shelf_holding_cost=0.0, backroom_holding_cost=0.0)
    assert 20 < line.order < 50
    assert "holding cost is zero" in warnings
    assert line.weekly_profit in (None, pytest.approx(7 * (1.2 * 6 + 0.4 * 5), abs=1e-4 * 12))


@every_method
def test_zero_holding_cost_with_an_order_cost_orders_about_a_year(method):
    line, _ = planned(method, shelf_holding_cost=0.0, backroom_holding_cost=0.0, order_cost=5.0)
    assert 1.6 * 300 < line.order < 1.6 * 380


@every_method
@pytest.mark.parametrize("stock", [10**6, 10**9])
def test_an_enormous_stock(method, stock):
    line, warnings = planned(method, on_hand=stock)
    assert line.order == 0
    assert 3 <= line.shelf < 20
    assert line.method is (method if stock == 10**6 else Method.HEURISTIC)
    assert "Check the count" in warnings
    assert line.weekly_profit in (None, pytest.approx(decide(everyday()).weekly_profit, abs=1e-4 * 12))


@every_method
def test_a_discontinued_product_is_only_split(method):
    line, warnings = planned(method, discontinued=True, on_hand=12, shipping_cost=0.0)
    assert (line.order, line.next_order, warnings) == (0, None, "")
    assert min(line.shelf, line.backroom) > 0
    assert line.weekly_profit in (None, 0)


@every_method
def test_a_shelf_minimum_without_walk_in_demand_is_ordered_on_top(method):
    usual, _ = planned(method, store_demand=Demand(), on_hand=0)
    line, _ = planned(method, store_demand=Demand(), on_hand=0, shelf_minimum=5)
    assert line.order == usual.order + 5


@pytest.mark.parametrize("stock", [0, 2, 9])
def test_stock_stuck_under_the_shelf_minimum_is_not_added_to(stock):
    product = everyday(store_demand=Demand(), online_demand=Demand(0.002), on_hand=stock, shelf_minimum=5)
    decision = decide(product)
    assert (decision.method, decision.order) == (Method.EXACT, 0)
    assert decision.weekly_profit == pytest.approx(
        api.policy(product, Method.EXACT).figures.weekly_profit, abs=1e-4
    )
    assert decision.weekly_profit >= -7 * 0.008 * min(stock, 5) - 1e-9


@pytest.mark.parametrize("mean", [1e-2, 1e-4, 1e-7])
def test_very_slow_sellers_converge(mean):
    product = everyday(
        store_demand=Demand(mean), online_demand=Demand(mean / 3), case_pack=6, price=1e3, on_hand=40
    )
    assert decide(product).method is Method.EXACT


@pytest.mark.parametrize(
    "changes",
    [
        {"lead_time": 180, "schedule": DAILY},
        {"lead_time": 180, "store_demand": Demand(0.01), "online_demand": Demand(), "schedule": DAILY},
        {"lead_time": 60, "store_demand": Demand(30, 4)},
        {"store_demand": Demand(5000, 20), "online_demand": Demand(900)},
        {"store_demand": Demand(1e6), "online_demand": Demand(1e6, 1e5), "lead_time": 30},
        {"schedule": Schedule(366, (0,)), "lead_time": 180, "store_demand": Demand(40, 2, (0.0,) * 6 + (7.0,))},
    ],
)
def test_a_product_past_the_limits_gets_a_labelled_lookahead_plan(changes):
    line, warnings = planned(Method.EXACT, **changes)
    assert (line.method, line.weekly_profit) == (Method.LOOKAHEAD, None)
    assert "near-optimal" in warnings
    usual = planned(Method.HEURISTIC, **changes)[0].order
    assert abs(line.order - usual) <= 0.3 * usual + 3


def test_figures_past_the_limits_are_simulated_and_say_so():
    comparison = api.compare(everyday(lead_time=45))
    assert comparison.exact.method is Method.LOOKAHEAD
    assert comparison.exact.simulated
    near = decide(everyday(lead_time=14)).weekly_profit
    for policy in (comparison.exact, comparison.heuristic):
        assert 0.98 * near < policy.figures.weekly_profit < near


def test_running_out_of_work_gives_no_result():
    slow = everyday(lead_time=3, schedule=DAILY, case_pack=24, order_cost=1.0)
    whole = solve(slow, None, Request(), Progress()).result
    assert whole["status"] == Status.SOLVED
    assert solve(slow, None, Request(work_limit=whole["work"] * 0.8), Progress()) is None


def test_cancelling_stops_a_running_kernel():
    api.warm_up()
    progress = Progress()
    threading.Timer(0.02, progress.cancel).start()
    with pytest.raises(Cancelled):
        EXACT.decide([replace(everyday(), store_demand=Demand(60, 3), lead_time=7)] * 5000, None, progress)
