"""What the markdowns earn in simulated seasons, and how long the list takes beside the optimised plan.

A season has 12 weeks. Each product starts with 0.6 to 3 times its demand at the full price, whose level is
only known to 30%. The list is made each Monday, and that day's markdowns are accepted. It always assumes an
elasticity of 2, and never learns the level. A fixed schedule gives all products up to two cuts, in given
weeks. The best one is chosen with hindsight, for the true elasticity and the same draws.

    python benchmarks/markdowns.py [PRODUCTS [TIMED_PRODUCTS]]
"""

import sys
import time
from datetime import date, timedelta
from itertools import combinations

import numpy as np

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.store import Store
from omniplanner.planning.markdowns import markdown_list
from omniplanner.planning.markdowns.steps import STATED_STEPS
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method
from omniplanner.workspace.markdowns import accept, prices_on

START, WEEKS, PRICE, COST, LEFTOVER, UNCERTAINTY = date(2027, 1, 4), 12, 50.0, 20.0, 0.25, 0.3


class Season:
    """Every rule meets the same customers: each product's are a Poisson process, run faster by a discount."""

    def __init__(self, count: int, elasticity: float, seed: int = 1) -> None:
        random = np.random.default_rng(seed)
        self.elasticity, self.rates = elasticity, random.uniform(0.2, 1.5, count)
        self.stock = np.rint(self.rates * 7 * WEEKS * random.uniform(0.6, 3, count))
        self._weekly = 7 * self.rates * random.gamma(UNCERTAINTY**-2, UNCERTAINTY**2, count)
        self._customers = random.exponential(size=(count, int(self.stock.max()))).cumsum(axis=1)

    def takings(self, discounts_of) -> float:
        """Sales and leftovers. `discounts_of(week, stock)` gives that week's discounts."""
        clock, left, total = 0.0, self.stock, 0.0
        for week in range(WEEKS):
            share = 1 - discounts_of(week, left)
            clock = clock + self._weekly * share**-self.elasticity
            after = np.maximum(self.stock - (self._customers <= clock[:, None]).sum(axis=1), 0)
            total, left = total + (PRICE * share * (left - after)).sum(), after
        return total + LEFTOVER * COST * left.sum()

    def store(self) -> Store:
        shared = {"price": PRICE, "cost": COST, "leftover_value": LEFTOVER, "demand_uncertainty": UNCERTAINTY}
        shared |= {"season_ends": START + timedelta(7 * WEEKS - 1), "lead_time": 120}
        rows = zip(self.rates.tolist(), self.stock.tolist(), strict=True)
        return Store.of(
            {
                f"p{at}": Inputs(shared | {"store_demand": rate, "on_hand": units})
                for at, (rate, units) in enumerate(rows)
            }
        )

    def with_the_list(self) -> float:
        store = self.store()

        def discounts(week, stock):
            nonlocal store
            day, rows = START + timedelta(7 * week), zip(store.products.items(), stock.tolist(), strict=True)
            store = store.with_catalogue(
                products={sku: row.with_typed("on_hand", units) for (sku, row), units in rows}
            )
            found = markdown_list(store, {"": Pipeline().plan(store, day).plan})
            store = accept(store, [each for each in found.proposals if each.start == day])
            prices = prices_on(store, day)
            return np.array([1 - prices[sku].price / PRICE if sku in prices else 0 for sku in store.products])

        return self.takings(discounts)

    def with_schedule(self, cuts: dict[int, float]) -> float:
        return self.takings(lambda week, _: max([0, *(cut for start, cut in cuts.items() if start <= week)]))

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
    store = Season(count, 2).store()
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


def main(count: int = 400, timed_count: int = 10_000) -> None:
    print("| True elasticity | No markdown | Best fixed schedule | The list |\n|---|--:|--:|--:|")
    for elasticity in (1, 2, 4) if count else ():
        season = Season(count, elasticity)
        takings = season.with_schedule({}), season.with_schedule(season.best_schedule()), season.with_the_list()
        print(
            f"| {elasticity} |", " | ".join(f"{each - COST * season.stock.sum():,.0f}" for each in takings), "|"
        )
    if timed_count:
        timed(timed_count)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
