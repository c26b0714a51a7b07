"""What the markdowns earn in simulated seasons, and how long the list takes beside the optimised plan.

Each product starts with 0.6 to 3 times its demand at the full price, whose level is only known to 30%. The list
is made each Monday, and that day's markdowns are accepted. It starts from the assumed response and learns from
the season's sales. A fixed schedule gives all products up to two cuts, in given weeks. One is the best for the
assumed response, and one is chosen with hindsight for the true response, both on the same draws.

    python benchmarks/markdowns.py [--seeds 1 2] [--shops Few Slow] [--timed 10000]
"""

import argparse
import time
from datetime import date, timedelta
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting import with_estimates
from omniplanner.planning.markdowns import markdown_list
from omniplanner.planning.markdowns.steps import STATED_STEPS
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method
from omniplanner.workspace.markdowns import accept, prices_on

START, PRICE, COST, LEFTOVER, UNCERTAINTY, CATEGORIES = date(2027, 1, 4), 50.0, 20.0, 0.25, 0.3, 5
HISTORY, HOLDING = 56, 0.25 * COST / 365  # days of sales at the full price before the season; a unit's day
RESPONSES = {  # the true factor on demand, by price ÷ full price
    "As assumed": lambda share: share**-2,
    "Half the extra units": lambda share: 1 + (share**-2 - 1) / 2,
    "Twice the extra units": lambda share: 1 + (share**-2 - 1) * 2,
    "Half the elasticity": lambda share: share**-1,
    "Twice the elasticity": lambda share: share**-4,
}


class Shape(NamedTuple):
    products: int = 300
    weeks: int = 12
    rates: tuple[float, float] = (0.2, 1.5)  # units a day
    # Demand is forecast from the sales, falls by half through the season, and responds more or less by category
    # and product. Otherwise it is typed, and the list is never told the level.
    lifelike: bool = False


SHOPS = {
    "Usual": Shape(),
    "Few": Shape(25),
    "Short": Shape(150, weeks=6),
    "Long": Shape(100, weeks=24),
    "Slow": Shape(rates=(0.03, 0.2)),
    "Fast": Shape(60, rates=(3, 12)),
    "Lifelike": Shape(200, lifelike=True),
}


class Season:
    """Every rule meets the same customers: each product's are a Poisson process, run faster by a discount."""

    def __init__(self, shape: Shape, response: str, seed: int = 1) -> None:
        random, count, self.shape = np.random.default_rng(seed), shape.products, shape
        self._uplift, self.rates = RESPONSES[response], random.uniform(*shape.rates, count)
        self.stock = np.rint(self.rates * 7 * shape.weeks * random.uniform(0.6, 3, count))
        self._daily = self.rates * random.gamma(UNCERTAINTY**-2, UNCERTAINTY**2, count)
        self._customers = random.exponential(size=(count, int(self.stock.max()))).cumsum(axis=1)
        before = random.poisson(self._daily, (HISTORY, count))
        self.history = [(units, np.full(count, PRICE), self.stock) for units in before]
        own = np.resize(random.normal(0, 0.15, CATEGORIES), count) + random.normal(0, 0.15, count)
        self._strength = np.exp(own * shape.lifelike)
        self._trade = np.linspace(1, 0.5 if shape.lifelike else 1, shape.weeks)
        # All products' customers on one line, so that one search counts them.
        self._offsets = np.arange(count) * (self._customers.max() + 1)
        self._line = (self._customers + self._offsets[:, None]).ravel()

    def _left(self, clock):
        came = np.searchsorted(self._line, np.minimum(clock, self._customers[:, -1]) + self._offsets, "right")
        return np.maximum(self.stock - came + np.arange(len(came)) * self._customers.shape[1], 0)

    def profit(self, discounts_of, days=None) -> float:
        """`discounts_of(week, stock)` gives that week's. `days` gets each day's units, prices and stock."""
        clock, left, total = np.zeros(len(self.stock)), self.stock, -COST * self.stock.sum()
        for week, trade in enumerate(self._trade):
            share, before = np.ones(len(left)) - discounts_of(week, left), left
            daily = trade * self._daily * self._uplift(share) ** self._strength
            for length in [7] if days is None else [1] * 7:
                clock = clock + length * daily
                left, morning = self._left(clock), left
                if days is not None:
                    days.append((morning - left, PRICE * share, left))
            total += (PRICE * share * (before - left) - 7 * HOLDING * (before + left) / 2).sum()
        return total + LEFTOVER * COST * left.sum()

    def sales(self, days) -> Sales:
        units, prices, left = (np.ravel(each) for each in zip(*days, strict=True))
        day, row = np.divmod(np.arange(len(units)), len(self.stock))
        skus, first = tuple(f"p{at}" for at in range(len(self.stock))), START.toordinal() - HISTORY
        full = np.full(len(units), PRICE)
        return Sales.from_rows(
            skus, row, first + day, units, 0 * units, left > 0, price=prices, full_price=full
        )

    def store(self) -> Store:
        shared = {"price": PRICE, "cost": COST, "leftover_value": LEFTOVER}
        shared |= {
            "season_ends": START + timedelta(7 * self.shape.weeks - 1),
            "lead_time": 120,
            "shelf_holding_cost": HOLDING,
        }
        rows = zip(self.rates.tolist(), self.stock.tolist(), strict=True)
        products = {}
        for at, (rate, units) in enumerate(rows):
            typed = {"store_demand": rate, "demand_uncertainty": UNCERTAINTY}
            own = {"category": f"c{at % CATEGORIES}"} if self.shape.lifelike else typed
            products[f"p{at}"] = Inputs(shared | own | {"on_hand": units})
        return Store.of(products)

    def with_the_list(self) -> float:
        store, days = self.store(), [*self.history]

        def discounts(week, stock):
            nonlocal store
            day, rows = START + timedelta(7 * week), zip(store.products.items(), stock.tolist(), strict=True)
            store = store.with_catalogue(
                products={sku: row.with_typed("on_hand", units) for (sku, row), units in rows}
            )
            store = store.with_site(sales=self.sales(days))
            store = with_estimates(store, day)[0] if self.shape.lifelike else store
            found = markdown_list(store, {"": Pipeline().plan(store, day).plan})
            store = accept(store, [each for each in found.proposals if each.start == day])
            prices = prices_on(store, day)
            return np.array([1 - prices[sku].price / PRICE if sku in prices else 0 for sku in store.products])

        return self.profit(discounts, days)

    def with_schedule(self, cuts: dict[int, float]) -> float:
        return self.profit(lambda week, _: max([0, *(cut for start, cut in cuts.items() if start <= week)]))


@cache
def best_schedule(shape: Shape, response: str, seed: int) -> dict[int, float]:
    season = Season(shape, response, seed)
    return max(
        (
            dict(zip(weeks, steps, strict=True))
            for cuts in (0, 1, 2)
            for weeks in combinations(range(shape.weeks), cuts)
            for steps in combinations(STATED_STEPS, cuts)
        ),
        key=season.with_schedule,
    )


def timed(count: int) -> None:
    """Half the products have a season, and the others far too much stock, so that nearly all are weighed."""
    season = Season(Shape(count), "As assumed")
    store = season.store().with_site(sales=season.sales(season.history))
    products = dict(store.products)
    for sku in list(products)[::2]:
        values = {key: value for key, value in products[sku].read.items() if key != "season_ends"}
        products[sku] = Inputs(values | {"lead_time": 7, "selling_life": 200, "on_hand": 5 * values["on_hand"]})
    store = store.with_catalogue(products=products)
    Pipeline(Options(Method.EXACT)).plan(store, START, ["p0", "p1"])
    plan = Pipeline().plan(store, START).plan
    clock = [time.process_time()]
    found = markdown_list(store, {"": plan})
    clock.append(time.process_time())
    print(
        f"{count:,} products: {len(found.proposals):,} markdowns in {clock[1] - clock[0]:.1f} s of CPU",
        flush=True,
    )
    Pipeline(Options(Method.EXACT)).plan(store, START)
    print(f"the optimised plan: {time.process_time() - clock[1]:.1f} s")


def profits(shape: Shape, response: str, seeds) -> np.ndarray:
    """The mean with no markdown, with the best schedule for the assumed and the true response, and the list."""
    found = []
    for seed in seeds:
        season, planned = Season(shape, response, seed), best_schedule(shape, "As assumed", seed)
        schedules = {}, planned, best_schedule(shape, response, seed)
        found.append([*map(season.with_schedule, schedules), season.with_the_list()])
    return np.mean(found, axis=0)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--seeds", type=int, nargs="+", default=[301, 302, 303, 304])
    parser.add_argument("--shops", nargs="*", choices=SHOPS, default=list(SHOPS))
    parser.add_argument("--timed", type=int, default=10_000, metavar="PRODUCTS")
    args = parser.parse_args()
    print("| Shop | True response | No markdown | Best fixed schedule | The same, with hindsight | The list |")
    for name, response in product(args.shops, RESPONSES):
        figures = (f"{each:,.0f}" for each in profits(SHOPS[name], response, args.seeds))
        print(f"| {name} | {response} |", " | ".join(figures), "|", flush=True)
    if args.timed:
        timed(args.timed)


if __name__ == "__main__":
    main()
