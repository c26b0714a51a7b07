"""What the markdowns earn in simulated seasons, and how long the list takes beside the optimised plan.

A season has 12 weeks. Each product starts with 0.6 to 3 times its demand at the full price, whose level is
only known to 30%. The list is made each Monday, and that day's markdowns are accepted. It starts from the
assumed response and learns from the season's sales, but is never told the level. A fixed schedule gives all
products up to two cuts, in given weeks. One is the best for the assumed response, and one is chosen with
hindsight for the true response, both on the same draws.

    python benchmarks/markdowns.py [PRODUCTS [TIMED_PRODUCTS]]
"""

import sys
import time
from datetime import date, timedelta
from itertools import combinations

import numpy as np

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.planning.markdowns import markdown_list
from omniplanner.planning.markdowns.steps import STATED_STEPS
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method
from omniplanner.workspace.markdowns import accept, prices_on

START, WEEKS, PRICE, COST, LEFTOVER, UNCERTAINTY = date(2027, 1, 4), 12, 50.0, 20.0, 0.25, 0.3
HISTORY, HOLDING = 56, 0.25 * COST / 365  # days of sales at the full price before the season; a unit's day
RESPONSES = {  # the true factor on demand, by price ÷ full price
    "As assumed": lambda share: share**-2,
    "Half the extra units": lambda share: 1 + (share**-2 - 1) / 2,
    "Twice the extra units": lambda share: 1 + (share**-2 - 1) * 2,
    "Half the elasticity": lambda share: share**-1,
    "Twice the elasticity": lambda share: share**-4,
}


class Season:
    """Every rule meets the same customers: each product's are a Poisson process, run faster by a discount."""

    def __init__(self, count: int, response: str, seed: int = 1) -> None:
        random = np.random.default_rng(seed)
        self._uplift, self.rates = RESPONSES[response], random.uniform(0.2, 1.5, count)
        self.stock = np.rint(self.rates * 7 * WEEKS * random.uniform(0.6, 3, count))
        self._daily = self.rates * random.gamma(UNCERTAINTY**-2, UNCERTAINTY**2, count)
        self._customers = random.exponential(size=(count, int(self.stock.max()))).cumsum(axis=1)
        self._before = random.poisson(self._daily, (HISTORY, count))

    def _left(self, clock):
        return np.maximum(self.stock - (self._customers <= clock[:, None]).sum(axis=1), 0)

    def profit(self, discounts_of, days=None) -> float:
        """`discounts_of(week, stock)` gives that week's. `days` gets each day's units, prices and stock."""
        clock, left, total = np.zeros(len(self.stock)), self.stock, -COST * self.stock.sum()
        for week in range(WEEKS):
            share, before = np.ones(len(left)) - discounts_of(week, left), left
            for length in [7] if days is None else [1] * 7:
                clock = clock + length * self._daily * self._uplift(share)
                left, morning = self._left(clock), left
                if days is not None:
                    days.append((morning - left, PRICE * share, left))
            total += (PRICE * share * (before - left) - 7 * HOLDING * (before + left) / 2).sum()
        return total + LEFTOVER * COST * left.sum()

    def _sales(self, days) -> Sales:
        units, prices, left = (np.ravel(each) for each in zip(*days, strict=True))
        day, product = np.divmod(np.arange(len(units)), len(self.stock))
        skus, first = tuple(f"p{at}" for at in range(len(self.stock))), START.toordinal() - HISTORY
        full = np.full(len(units), PRICE)
        return Sales.from_rows(
            skus, product, first + day, units, 0 * units, left > 0, price=prices, full_price=full
        )

    def store(self) -> Store:
        shared = {"price": PRICE, "cost": COST, "leftover_value": LEFTOVER, "demand_uncertainty": UNCERTAINTY}
        shared |= {
            "season_ends": START + timedelta(7 * WEEKS - 1),
            "lead_time": 120,
            "shelf_holding_cost": HOLDING,
        }
        rows = zip(self.rates.tolist(), self.stock.tolist(), strict=True)
        return Store.of(
            {
                f"p{at}": Inputs(shared | {"store_demand": rate, "on_hand": units})
                for at, (rate, units) in enumerate(rows)
            }
        )

    def with_the_list(self) -> float:
        store = self.store()
        days = [(units, np.full(len(units), PRICE), self.stock) for units in self._before]

        def discounts(week, stock):
            nonlocal store
            day, rows = START + timedelta(7 * week), zip(store.products.items(), stock.tolist(), strict=True)
            store = store.with_catalogue(
                products={sku: row.with_typed("on_hand", units) for (sku, row), units in rows}
            )
            store = store.with_site(sales=self._sales(days))
            found = markdown_list(store, {"": Pipeline().plan(store, day).plan})
            store = accept(store, [each for each in found.proposals if each.start == day])
            prices = prices_on(store, day)
            return np.array([1 - prices[sku].price / PRICE if sku in prices else 0 for sku in store.products])

        return self.profit(discounts, days)

    def with_schedule(self, cuts: dict[int, float]) -> float:
        return self.profit(lambda week, _: max([0, *(cut for start, cut in cuts.items() if start <= week)]))

    def best_schedule(self) -> dict[int, float]:
        schedules = [
            dict(zip(weeks, steps, strict=True))
            for cuts in (0, 1, 2)
            for weeks in combinations(range(WEEKS), cuts)
            for steps in combinations(STATED_STEPS, cuts)
        ]
        return max(schedules, key=self.with_schedule)


def timed(count: int) -> None:
    """Half the products have a season, and the others far too much stock, so that nearly all are weighed."""
    store = Season(count, "As assumed").store()
    products = dict(store.products)
    for sku in list(products)[::2]:
        values = {key: value for key, value in products[sku].read.items() if key != "season_ends"}
        products[sku] = Inputs(values | {"lead_time": 7, "selling_life": 200, "on_hand": 5 * values["on_hand"]})
    store = store.with_catalogue(products=products)
    Pipeline(Options(Method.EXACT)).plan(store, START, ["p0", "p1"])
    clock = [time.process_time()]
    plan = Pipeline().plan(store, START).plan
    found = markdown_list(store, {"": plan})
    clock.append(time.process_time())
    print(
        f"{count:,} products: {len(found.proposals):,} markdowns in {clock[1] - clock[0]:.1f} s of CPU",
        flush=True,
    )
    Pipeline(Options(Method.EXACT)).plan(store, START)
    print(f"the optimised plan: {time.process_time() - clock[1]:.1f} s")


def main(count: int = 300, timed_count: int = 10_000) -> None:
    if count:
        print("| True response | No markdown | Best fixed schedule | The same, with hindsight | The list |")
        planned = Season(count, "As assumed").best_schedule()
        for response in RESPONSES:
            season = Season(count, response)
            profits = [
                *map(season.with_schedule, ({}, planned, season.best_schedule())),
                season.with_the_list(),
            ]
            print(f"| {response} |", " | ".join(f"{each:,.0f}" for each in profits), "|", flush=True)
    if timed_count:
        timed(timed_count)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
