"""One supplier's products planned morning after morning, and what to hold that against."""

import itertools
from dataclasses import replace
from datetime import date

import numpy as np
from scipy import stats

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.layers import Layers
from omniplanner.domain.resolve import resolve
from omniplanner.domain.schedule import Schedule
from omniplanner.domain.store import Store
from omniplanner.planning.engine import plan_products
from omniplanner.planning.plan import Options, Plan
from omniplanner.planning.purchasing.final import finalise
from omniplanner.planning.purchasing.supplier_terms import order_charges
from omniplanner.solvers import heuristic
from omniplanner.solvers.results import Method
from omniplanner.solvers.selling import Customers
from omniplanner.solvers.simulation.accounts import accounts
from omniplanner.solvers.simulation.play import by_day, play

MONDAY = date(2027, 1, 4)
DAILY = tuple(range(7))
TEA = {"price": 10.0, "cost": 5.0, "on_hand": 0, "store_demand": 1.0, "lead_time": 3, "supplier": "Leaf"}


def shop(rows, fee=0, minimum=0, free_from=0):
    terms = {"delivery_fee": fee, "minimum_order_value": minimum, "free_delivery_from": free_from}
    products = {f"P{at}": Inputs(TEA | row) for at, row in enumerate(rows)}
    return Store.of(products, suppliers={"Leaf": Inputs({k: float(v) for k, v in terms.items() if v})})


def products_of(store):
    return list(resolve(store, MONDAY).products.values())


def planned(store, products, method=Method.HEURISTIC, budget=None):
    lines = plan_products(products, Options(method, workers=1))[0]
    return finalise(Plan(products[0].today, {line.sku: line for line in lines}), store, budget)


def this_morning(products, state):
    day, batches = state.day, state.batches()
    return [
        replace(
            each,
            today=each.date_of(day),
            on_hand=int(state.stock[0, at]),
            batches=tuple((last, int(units[0])) for last, units in batches.get(at, ())),
            schedule=each.schedule.seen_from(day),
            season_end=None if each.season_end is None else each.season_end - day,
            arrivals=tuple((due - day, int(n[0, at])) for due, n in sorted(state.due.items()) if n[0, at]),
        )
        for at, each in enumerate(products)
    ]


def by_the_plan(store, method=Method.HEURISTIC, budget=None):
    products = products_of(store)

    def orders(state):
        lines = planned(store, this_morning(products, state), method, budget).plan.lines.values()
        return [line.order for line in lines]

    return orders


def every(store, days):
    """A fixed interval, with the heuristic's quantities for it. An order below the minimum is left out."""
    products = [replace(each, schedule=Schedule(days, (0,))) for each in products_of(store)]
    minimum = order_charges(Layers(store), "Leaf").minimum

    def orders(state):
        if state.day % days:
            return [0] * len(products)
        units = [heuristic.order(each) for each in this_morning(products, state)]
        return np.multiply(units, np.dot(units, [each.cost for each in products]) >= minimum)

    return orders


def simulate(store, orders, days=728, seed=0):
    """The profit and the flows by day. The last order's fee counts only for the share of it that was sold."""
    products, random = products_of(store), np.random.default_rng(seed)
    means, none = np.array([each.daily_demand for each in products]), np.zeros(len(products))
    demand = [Customers(random.poisson(means) * 1.0, none, none) for _ in range(days)]

    def decide(state):
        return (np.array([orders(state)], float) if state.timetable()[1].any() else None), None

    flows = by_day(play(products, decide, demand))
    charges, costs = order_charges(Layers(store), "Leaf"), np.array([each.cost for each in products])
    goods = flows.ordered[:, 0] @ costs
    assert not ((goods > 0) & (goods < charges.minimum - 0.005)).any()
    money = accounts(products, flows)
    paid = charges.fee * ((goods > 0) & (goods < (charges.free_from or np.inf)))
    profit = money.profit.sum() - paid.sum()
    if goods.any():
        last = np.flatnonzero(goods)[-1]
        unsold = (flows.ordered - flows.sold - flows.wasted - flows.leftover).sum(axis=(0, 1)) @ costs
        profit += (paid[last] + money.costs["order_cost"][last].sum()) * np.clip(unsold / goods[last], 0, 1)
    return float(profit), flows


class JointModel:
    """Every combination of stocks below `size`, for products that are ordered daily and come at once."""

    def __init__(self, store, size):
        self.store, self.products, self.size = store, products_of(store), size
        self.charges, levels = order_charges(Layers(store), "Leaf"), np.arange(size)
        self.states = np.array(list(itertools.product(levels, repeat=len(self.products))))
        self.moves, self.day_cost = np.ones((1, 1)), 0
        for each, stock in zip(self.products, self.states.T, strict=True):
            demand = stats.poisson(each.daily_demand)
            step = demand.pmf(levels[:, None] - levels)
            step[:, 0] = demand.sf(levels - 1)
            lost = each.daily_demand - (levels - step @ levels)
            self.day_cost += (each.shelf_holding_cost * levels + (each.price - each.cost) * lost)[stock]
            self.moves = np.kron(self.moves, step)

    def least_cost(self):
        """A day's holding, lost margin and fees under the best policy, by value iteration."""
        value = self.states @ [each.cost for each in self.products]
        goods = value - value[:, None]
        allowed = (self.states >= self.states[:, None]).all(axis=2) & (goods >= self.charges.minimum)
        ordering = np.where(allowed, self.charges.fee, np.inf)
        np.fill_diagonal(ordering, 0)
        values = np.zeros(len(value))
        while True:
            change = (ordering + self.day_cost + self.moves @ values).min(axis=1) - values
            if np.ptp(change) < 1e-4:
                return change.mean()
            values += 0.7 * change

    def cost_of_the_plan(self, method=Method.HEURISTIC):
        """The same for the plan, from the chance of each state. Those that hardly occur are not planned."""
        after, known = np.arange(len(self.states)), np.zeros(len(self.states), bool)
        chances = np.eye(1, len(after))[0]
        for _ in range(400):
            for state in np.flatnonzero((chances > 2e-5) & ~known):
                stock = self.states[state].tolist()
                now = [replace(each, on_hand=n) for each, n in zip(self.products, stock, strict=True)]
                orders = [line.order for line in planned(self.store, now, method).plan.lines.values()]
                after[state] = np.ravel_multi_index(np.add(stock, orders), [self.size] * len(stock))
                known[state] = True
            chances = (chances + np.bincount(after, chances, len(after)) @ self.moves) / 2
        return chances @ (self.day_cost[after] + self.charges.fee * (after != np.arange(len(after))))


def small(*products, **terms):
    """Products as (units a day, holding cost a day), for `JointModel`."""
    usual = {"lead_time": 0, "order_days": DAILY}
    holding = ("shelf_holding_cost", "backroom_holding_cost")
    return shop([usual | {"store_demand": d} | dict.fromkeys(holding, h) for d, h in products], **terms)


def varied(count, **more):
    """Rows of products that sell from one in ten days to three a day."""
    random = np.random.default_rng(count)
    costs, rates = random.uniform(2, 20, count).round(2), np.exp(random.uniform(-2.3, 1.1, count)).round(2)
    return [
        {"cost": cost, "price": 1.8 * cost, "store_demand": rate, "case_pack": int(random.choice([1, 1, 6]))}
        | more
        for cost, rate in zip(costs.tolist(), rates.tolist(), strict=True)
    ]
