"""A seeded simulation of a store that follows a rule. It shares no code with the solvers' own figures."""

from collections import defaultdict

import numpy as np

from omniplanner.solvers.durable.policies.cycle import States
from tests.solvers.brute_force import delivery_day


def simulate(product, rule, cycle_length, runs=400, warm_up=420, measured=420):
    """Each run's averages, for a product whose day 0 is an order day.

    Money is per 7 days; service and stock are by day of the cycle.
    """
    rng = np.random.default_rng(7)
    warm_up, measured = (cycle_length * -(-days // cycle_length) for days in (warm_up, measured))
    stock, in_transit = np.zeros(runs, np.int64), {}
    money, daily = defaultdict(float), defaultdict(list)

    def states():
        pipelines = np.array(list(in_transit.values()), np.int64).reshape(len(in_transit), runs)
        return States(stock, np.arange(runs), np.ascontiguousarray(pipelines.T))

    def draw(demand, day):
        mean = demand.mean * demand.pattern[(product.today.weekday() + day) % 7]
        if mean == 0 or demand.variability == 1:
            return rng.poisson(mean, runs)
        return rng.negative_binomial(mean / (demand.variability - 1), 1 / demand.variability, runs)

    # Of the orders for one morning, a rule places the last.
    days = range(-70, warm_up + measured + 70)
    scheduled = [day for day in days if day % product.schedule.period in product.schedule.days]
    last_for = {delivery_day(product, day): day for day in scheduled}
    arrives = {day: arrival for arrival, day in last_for.items()}
    for day, arrival in arrives.items():
        if day < 0 <= arrival:
            in_transit[arrival] = np.zeros(runs, np.int64)
    for day in range(warm_up + measured):
        stock = morning = stock + in_transit.pop(day, 0)
        order = np.zeros(runs, np.int64)
        if day in arrives:
            order = rule.orders(day % cycle_length, states())
            if arrives[day] > day:
                in_transit[arrives[day]] = order
            else:
                stock = stock + order
        shelf = rule.shelves(day % cycle_length, states())
        backroom = stock - shelf
        walk_in, online = draw(product.store_demand, day), draw(product.online_demand, day)
        in_store, shipped = np.minimum(walk_in, shelf), np.minimum(online, backroom)
        picked = np.minimum(online - shipped, shelf - in_store) * (product.picking_cost is not None)
        fetched = np.minimum(walk_in - in_store, backroom - shipped) * (product.fetching_cost is not None)
        in_store, shipped = in_store + fetched, shipped + picked
        stock = stock - in_store - shipped
        if day < warm_up:
            continue
        parts = {
            "revenue": product.price * (in_store + shipped),
            "purchase_cost": product.cost * order,
            "shipping_cost": product.shipping_cost * shipped,
            "shelf_holding_cost": product.shelf_holding_cost * shelf,
            "backroom_holding_cost": product.backroom_holding_cost * backroom,
            "order_cost": product.order_cost * (order > 0),
            "picking_cost": (product.picking_cost or 0) * picked,
            "fetching_cost": (product.fetching_cost or 0) * fetched,
            "lost_sale_cost": product.store_lost_sale_cost * (walk_in - in_store)
            + product.online_lost_sale_cost * (online - shipped),
        }
        parts["weekly_profit"] = 2 * parts["revenue"] - sum(parts.values())
        parts |= {"store_lost": walk_in - in_store, "online_lost": online - shipped}
        for key, amount in parts.items():
            money[key] = money[key] + 7 * amount / measured
        daily["store_service"].append(walk_in == in_store)
        daily["online_service"].append(online == shipped)
        daily["stock"].append(morning)
    by_day = {key: np.reshape(days, (-1, cycle_length, runs)).mean(axis=0) for key, days in daily.items()}
    return money | by_day
