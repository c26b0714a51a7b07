"""A slow solver that tries every order, split and demand, and shares no code with the product's."""

import itertools
import math

import numpy as np
from scipy import stats


def demand_chances(mean, variability, coverage):
    if mean == 0:
        return np.ones(1)
    law = stats.poisson(mean) if variability == 1 else stats.nbinom(mean / (variability - 1), 1 / variability)
    chances = law.pmf(np.arange(law.ppf(coverage) + 1))
    return chances / chances.sum()


class BruteForce:
    """Values are kept by the orders in transit, as (days to go, units), for every stock up to `most`."""

    def __init__(self, product, coverage, most):
        self.product, self.coverage, self.most = product, coverage, most
        weekly = len({*product.store_demand.pattern, *product.online_demand.pattern}) > 1
        self.period = math.lcm(product.schedule.period, 7 if weekly else 1)
        self.orders = [
            q for q in range(most + 1) if q == 0 or (q % product.case_pack == 0 and q >= product.minimum_order)
        ]
        self._days = {}

    def solve(self):
        """The weekly profit, and today's value of each (order, shelf)."""
        product = self.product
        dated = [len(product.store_demand.factors), len(product.online_demand.factors), product.schedule.first]
        horizon = self.period * (1 + max(dated + [day for day, _ in product.arrivals]) // self.period)
        values = {pipeline: np.zeros(self.most + 1) for pipeline in self._pipelines(horizon)}
        for _ in range(600):
            new = self._back(values, horizon + self.period, horizon)
            rises = np.concatenate([(new[key] - values[key])[: self._room(key) + 1] for key in new])
            if np.ptp(rises) < 1e-7 * product.price:
                break
            origin = next(iter(new.values()))[0]
            values = {key: 0.9 * (new[key] - origin) + 0.1 * values[key] for key in new}
        else:
            raise AssertionError("brute force did not converge")
        tomorrow = self._back(new, horizon, 1)
        nothing = self._pipelines(0)[0]
        today = {
            (order, shelf): value
            for order, _, by_shelf in self._choices(0, nothing, tomorrow)
            if product.stock < len(by_shelf)
            for shelf, value in enumerate(by_shelf[product.stock])
            if value > -np.inf
        }
        return rises.mean() * 7 / self.period, today

    def _room(self, pipeline):
        return self.most - sum(units for _, units in pipeline)

    def _scheduled(self, day):
        return day % self.product.schedule.period in self.product.schedule.days

    def _pipelines(self, day):
        lead_time = self.product.lead_time
        due = [ahead for ahead in range(1, lead_time) if self._scheduled(day + ahead - lead_time)]
        combinations = itertools.product(self.orders, repeat=len(due))
        return [tuple(zip(due, units, strict=True)) for units in combinations if sum(units) <= self.most]

    def _back(self, values, end, first):
        for day in range(end - 1, first - 1, -1):
            tomorrow, values = values, {}
            for pipeline in self._pipelines(day):
                best = values[pipeline] = np.full(self.most + 1, -1e9)
                for _, count, by_shelf in self._choices(day, pipeline, tomorrow):
                    best[:count] = np.maximum(best[:count], by_shelf.max(axis=1))
        return values

    def _choices(self, day, pipeline, tomorrow):
        """Each order, how many stock levels allow it, and its value by stock and shelf."""
        product = self.product
        profit, leftover = self._day(day)
        coming = sum(units for due, units in product.arrivals if due > day)
        for order in self.orders:
            room = self._room(pipeline) - coming - order
            if order and (product.discontinued or not self._scheduled(day) or day < product.schedule.first):
                return
            if order and product.maximum_cover is not None:
                limit = math.floor(
                    product.maximum_cover * (product.store_demand.mean + product.online_demand.mean) + 1e-9
                )
                room = min(room, room + limit - self.most)
            if room < 0:
                return
            placed = (
                (*pipeline, (product.lead_time, order))
                if self._scheduled(day) and product.lead_time
                else pipeline
            )
            arriving = sum(units for due, units in placed if due == 1) + dict(product.arrivals).get(day + 1, 0)
            later = tomorrow[tuple((due - 1, units) for due, units in placed if due > 1)]
            later = np.append(later[arriving:], np.zeros(arriving))
            stock = slice(order, order + room + 1) if product.lead_time == 0 else slice(room + 1)
            cost = product.cost * order + product.order_cost * (order > 0)
            yield order, room + 1, profit[stock] + leftover[stock] @ later - cost

    def _day(self, day):
        """By stock and shelf: the day's expected profit, and the distribution of what is left."""
        p = self.product
        weekday = (p.today.weekday() + day) % 7
        means = tuple(
            each.mean * each.pattern[weekday] * (each.factors[day] if day < len(each.factors) else 1)
            for each in (p.store_demand, p.online_demand)
        )
        if means not in self._days:
            first, second = (
                demand_chances(mean, each.variability, self.coverage)
                for mean, each in zip(means, (p.store_demand, p.online_demand), strict=True)
            )
            d1, d2 = np.meshgrid(np.arange(len(first)), np.arange(len(second)), indexing="ij")
            chance = np.outer(first, second)
            size = self.most + 1
            profit, leftover = np.full((size, size), -np.inf), np.zeros((size, size, size))
            for stock in range(size):
                most = stock if p.shelf_capacity is None else min(stock, p.shelf_capacity)
                for shelf in range(min(p.shelf_minimum, most), most + 1):
                    s1, s2 = np.minimum(d1, shelf), np.minimum(d2, stock - shelf)
                    earned = p.price * s1 + (p.price - p.shipping_cost) * s2
                    lost = p.store_lost_sale_cost * (d1 - s1) + p.online_lost_sale_cost * (d2 - s2)
                    held = p.shelf_holding_cost * shelf + p.backroom_holding_cost * (stock - shelf)
                    profit[stock, shelf] = (chance * (earned - lost)).sum() - held
                    np.add.at(leftover[stock, shelf], stock - s1 - s2, chance)
            self._days[means] = profit, leftover
        return self._days[means]
