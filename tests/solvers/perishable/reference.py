"""The model with a shelf life, unit by unit and customer by customer. It shares no code with the solvers.

Stock is a sorted tuple with each unit's last day, counted from the current day.
"""

import random
from collections import Counter, defaultdict
from functools import cache

import numpy as np
from scipy import stats


def serve(product, stock, shelf, walk_ins, online):
    """The day's profit before waste, and the units left. `walk_ins` says who takes the newest."""
    front, back = list(stock[:shelf]), list(stock[shelf:])
    profit = -product.shelf_holding_cost * len(front) - product.backroom_holding_cost * len(back)
    waiting_in_store = waiting_online = 0
    for newest in walk_ins:
        if front:
            front.pop(-1 if newest else 0)
            profit += product.price
        else:
            waiting_in_store += 1
    for _ in range(online):
        if back:
            back.pop(0)
            profit += product.price - product.shipping_cost
        else:
            waiting_online += 1
    while waiting_online and front and product.picking_cost is not None:
        front.pop(0)
        waiting_online -= 1
        profit += product.price - product.shipping_cost - product.picking_cost
    while waiting_in_store and back and product.fetching_cost is not None:
        back.pop(0)
        waiting_in_store -= 1
        profit += product.price - product.fetching_cost
    profit -= product.store_lost_sale_cost * waiting_in_store + product.online_lost_sale_cost * waiting_online
    return profit, (*front, *back)


def distribution(mean, variability):
    if mean == 0 or variability == 1:
        return stats.poisson(mean)
    return stats.nbinom(mean / (variability - 1), 1 / variability)


class BruteForce:
    """Every order up to `most` and every shelf, backwards from the day `horizon`.

    The last weeks fade out, since a sudden end would favour one phase of a policy that repeats itself.
    """

    def __init__(self, product, coverage, most, horizon=98):
        self.product, self.coverage, self.most = product, coverage, most
        self.end = horizon if product.season_end is None else product.season_end + 1
        for name in ("morning", "after_ordering", "outcomes", "chances"):
            setattr(self, name, cache(getattr(self, name)))
        for day in range(self.end - 49, 49, -49):  # so that the recursion is never deep
            self.morning(day, (), ())

    def today(self):
        stock = tuple(last for last, units in self.product.batches for _ in range(units))
        return self.arrive(stock, self.product.arrivals)

    def arrive(self, stock, coming):
        new = sum(units for due, units in coming if due == 0) * (self.product.shelf_life - 1,)
        return tuple(sorted(stock + new)), tuple(sorted(each for each in coming if each[0] and each[1]))

    def place(self, day, stock, coming, order):
        return self.arrive(stock, (*coming, (self.product.delivery_day(day) - day, order)))

    def order_values(self, day, stock, coming):
        product, position = self.product, len(stock) + sum(units for _, units in coming)
        room = self.most if product.position_limit is None else product.position_limit - position
        orders = range(product.smallest_order, min(room, self.most) + 1, product.case_pack)
        return {
            order: self.after_ordering(day, *self.place(day, stock, coming, order))
            - product.cost * order
            - product.order_cost * (order > 0)
            for order in (0, *(orders if product.orders_on(day) else ()))
        }

    def morning(self, day, stock, coming):
        if day >= self.end:
            return 0.0
        return max(self.order_values(day, stock, coming).values()) * self.weight(day) / self.weight(day - 1)

    def weight(self, day):
        return np.cos(np.pi / 2 * max(day - 42, 0) / (self.end - 42)) ** 4 if self.end > 42 else 1.0

    def after_ordering(self, day, stock, coming):
        return max(self.shelf_values(day, stock, coming).values())

    def shelf_values(self, day, stock, coming):
        product, values = self.product, {}
        means = [
            each.mean_on(day, product.today.weekday()) for each in (product.store_demand, product.online_demand)
        ]
        later = tuple((due - 1, units) for due, units in coming)
        leftover = product.leftover_value * product.cost * (day == product.season_end)
        fewest, most = product.shelf_range(len(stock))
        for shelf in range(fewest, most + 1):
            profit, lefts = self.outcomes(stock, shelf, *means)
            values[shelf] = profit + sum(
                chance * (leftover * len(left) + self.morning(day + 1, *self.arrive(left, later)))
                for left, chance in lefts.items()
            )
        return values

    def chances(self, mean, variability):
        demand = distribution(mean, variability)
        chances = demand.pmf(np.arange(demand.ppf(self.coverage) + 1)) if mean else np.ones(1)
        return (chances / chances.sum()).tolist()

    def outcomes(self, stock, shelf, store_mean, online_mean):
        product, expected, lefts = self.product, 0.0, defaultdict(float)
        queues = {(): 1.0}
        for one in self.chances(store_mean, product.store_demand.variability):
            for online, two in enumerate(self.chances(online_mean, product.online_demand.variability)):
                for walk_ins, three in queues.items():
                    profit, left = serve(product, stock, shelf, walk_ins, online)
                    expected += one * two * three * (profit - product.waste_cost * left.count(0))
                    lefts[tuple(last - 1 for last in left if last)] += one * two * three
            choices = ((True, product.newest_first), (False, 1 - product.newest_first))
            queues = {(*queue, new): p * q for queue, p in queues.items() for new, q in choices if q}
        return expected, lefts


def simulate(cycle, rule, runs=150, days=140):
    """Each run's weekly profit and waste under `rule`."""
    product, rng = cycle.product, random.Random(3)
    stocks, coming = [()] * runs, [Counter() for _ in range(runs)]
    profits, waste, warm_up = np.zeros(runs), np.zeros(runs), 28
    for day in range(warm_up + days):
        phase, states = cycle.start + day % cycle.length, []
        for run in range(runs):
            stocks[run] += (product.shelf_life - 1,) * coming[run].pop(day, 0)
            states.append(
                [
                    stocks[run].count(batch.last - phase)
                    if batch.arrives <= phase
                    else coming[run][day + batch.arrives - phase]
                    for batch in cycle.morning(phase).batches
                ]
            )
        orders, shelves = rule.decide(phase, np.array(states, np.int64).reshape(runs, -1))
        walk_ins, online = (
            distribution(each.mean_on(day, product.today.weekday()), each.variability).rvs(
                runs, random_state=2 * day + n
            )
            for n, each in enumerate((product.store_demand, product.online_demand))
        )
        for run, order in enumerate(orders.tolist()):
            coming[run][product.delivery_day(day)] += order
            stock = stocks[run] + (product.shelf_life - 1,) * coming[run].pop(day, 0)
            queue = [rng.random() < product.newest_first for _ in range(walk_ins[run])]
            profit, left = serve(product, stock, shelves[run], queue, online[run])
            stocks[run] = tuple(last - 1 for last in left if last)
            if day >= warm_up:
                waste[run] += left.count(0)
                profits[run] += profit - product.waste_cost * left.count(0)
                profits[run] -= product.cost * order + product.order_cost * (order > 0)
    return 7 * profits / days, 7 * waste / days
