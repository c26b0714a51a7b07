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


def delivery_day(product, day):
    """By numpy's calendar of business days."""
    today = np.datetime64(product.today)
    closed = [today + each for each in product.schedule.closed]
    due = today + day + product.lead_time
    if product.working_days and product.lead_time:
        due = np.busday_offset(today + day, product.lead_time, "backward", holidays=closed)
    weekdays = [each in product.delivery_days or not product.delivery_days for each in range(7)]
    return int((np.busday_offset(due, 0, "forward", weekdays, closed) - today).astype(int))


class BruteForce:
    """Values are kept by the orders in transit, as (days to go, units), for every stock up to `most`."""

    def __init__(self, product, coverage, most):
        self.product, self.coverage, self.most = product, coverage, most
        weekly = len({*product.store_demand.pattern, *product.online_demand.pattern}) > 1
        weekly |= bool(product.delivery_days) or product.working_days
        self.period = math.lcm(product.schedule.period, 7 if weekly else 1)
        self.orders = [
            q for q in range(most + 1) if q == 0 or (q % product.case_pack == 0 and q >= product.minimum_order)
        ]
        self._days, self._arrivals = {}, {}

    def solve(self):
        """The weekly profit, or None if the season ends, and today's value of each (order, shelf)."""
        product = self.product
        if product.season_end is not None:
            leftovers = product.leftover_value * product.cost * np.arange(self.most + 1)
            end = product.season_end + 1
            return None, self._today(dict.fromkeys(self._pipelines(end), leftovers), end)
        dated = [len(product.store_demand.factors), len(product.online_demand.factors), product.schedule.first]
        dated += [self._arrives(day) for day in product.schedule.closed]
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
        return rises.mean() * 7 / self.period, self._today(new, horizon)

    def _today(self, values, horizon):
        product = self.product
        tomorrow = self._back(values, horizon, 1)
        nothing = self._pipelines(0)[0]
        return {
            (order, shelf): value
            for order, _, by_shelf in self._choices(0, nothing, tomorrow)
            if product.stock < len(by_shelf)
            for shelf, value in enumerate(by_shelf[product.stock])
            if value > -np.inf
        }

    def _room(self, pipeline):
        return self.most - sum(units for _, units in pipeline)

    def _scheduled(self, day):
        schedule = self.product.schedule
        return day % schedule.period in schedule.days and day not in schedule.closed

    def _arrives(self, day):
        if day not in self._arrivals:
            self._arrivals[day] = delivery_day(self.product, day)
        return self._arrivals[day]

    def _pipelines(self, day):
        arrivals = {self._arrives(earlier) for earlier in range(day - 50, day) if self._scheduled(earlier)}
        due = sorted(arrives - day for arrives in arrivals if arrives > day)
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
        lead = self._arrives(day) - day
        for order in self.orders:
            if order and product.season_end is not None and day + lead > product.season_end:
                return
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
            placed = pipeline
            if self._scheduled(day) and lead:
                placed = tuple((dict(pipeline) | {lead: dict(pipeline).get(lead, 0) + order}).items())
            arriving = sum(units for due, units in placed if due == 1) + dict(product.arrivals).get(day + 1, 0)
            later = tomorrow[tuple((due - 1, units) for due, units in placed if due > 1)]
            later = np.append(later[arriving:], np.zeros(arriving))
            stock = slice(order, order + room + 1) if lead == 0 else slice(room + 1)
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
        spreads = tuple(
            (day == 0 and each.variability_today) or each.variability
            for each in (p.store_demand, p.online_demand)
        )
        if (means, spreads) not in self._days:
            first, second = (demand_chances(*each, self.coverage) for each in zip(means, spreads, strict=True))
            d1, d2 = np.meshgrid(np.arange(len(first)), np.arange(len(second)), indexing="ij")
            chance = np.outer(first, second)
            size = self.most + 1
            profit, leftover = np.full((size, size), -np.inf), np.zeros((size, size, size))
            for stock in range(size):
                most = stock if p.shelf_capacity is None else min(stock, p.shelf_capacity)
                for shelf in range(min(p.shelf_minimum, most), most + 1):
                    s1, s2 = np.minimum(d1, shelf), np.minimum(d2, stock - shelf)
                    walking = 0
                    if p.picking_cost is not None:
                        picked = np.minimum(d2 - s2, shelf - s1)
                        s2, walking = s2 + picked, p.picking_cost * picked
                    if p.fetching_cost is not None:
                        fetched = np.minimum(d1 - s1, np.maximum(stock - shelf - s2, 0))
                        s1, walking = s1 + fetched, walking + p.fetching_cost * fetched
                    earned = p.price * s1 + (p.price - p.shipping_cost) * s2 - walking
                    lost = p.store_lost_sale_cost * (d1 - s1) + p.online_lost_sale_cost * (d2 - s2)
                    held = p.shelf_holding_cost * shelf + p.backroom_holding_cost * (stock - shelf)
                    profit[stock, shelf] = (chance * (earned - lost)).sum() - held
                    np.add.at(leftover[stock, shelf], stock - s1 - s2, chance)
            self._days[means, spreads] = profit, leftover
        return self._days[means, spreads]
