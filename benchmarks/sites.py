"""The planning of several sites, against reference costs and against one shop's time.

    python benchmarks/sites.py pairs FOLDER/sites-pairs.csv [--method exact]
    python benchmarks/sites.py hubs FOLDER/sites-hubs.csv [--method exact]
    python benchmarks/sites.py time [--products 5000] [--hub]

A game is played by the real planner, with each run as one product of a chain. Only the sales are drawn here.
"""

import argparse
import csv
import resource
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import poisson

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.site import Site
from omniplanner.domain.store import Store
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Options
from omniplanner.solvers import api
from omniplanner.solvers.results import Method

MONDAY = date(2027, 1, 4)
COST = 20.0
State = tuple[tuple[int, tuple[tuple[int, int], ...]], ...]  # by site: stock, and (days to go, units)
Decision = tuple[list[int], list[tuple[int, int, int]]]  # orders by site, and (from, to, units)


class Game:
    """One product at `sites`, each with its settings. Decisions are remembered by weekday and state."""

    def __init__(self, sites: Mapping[str, dict[str, Any]], margin: float, method: Method) -> None:
        self.sites, self.margin, self._options = sites, margin, Options(method)
        self._known: dict[tuple[int, State], Decision] = {}

    def decide(self, weekday: int, states: Sequence[State]) -> list[Decision]:
        if new := [each for each in dict.fromkeys(states) if (weekday, each) not in self._known]:
            today, names = MONDAY + timedelta(weekday), list(self.sites)
            store = Store.of(
                {str(at): Inputs({"price": COST + self.margin, "cost": COST}) for at in range(len(new))}
            )
            store = replace(store, sites=tuple(self._site(at, new, today) for at in range(len(names))))
            plan = Pipeline(self._options).plan_chain(store, today)
            for at, state in enumerate(new):
                self._known[weekday, state] = (
                    [each.plan.lines[str(at)].order for each in plan.sites.values()],
                    [],
                )
            for each in plan.transfers:
                move = names.index(each.source), names.index(each.destination), int(each.quantity)
                self._known[weekday, new[int(each.sku)]][1].append(move)
        return [self._known[weekday, each] for each in states]

    def _site(self, site: int, states: Sequence[State], today: date) -> Site:
        name, settings = list(self.sites.items())[site]
        return Site(
            name,
            products={str(at): Inputs({"on_hand": each[site][0]}) for at, each in enumerate(states)},
            orders=tuple(
                OpenOrder(str(at), units, today + timedelta(days))
                for at, each in enumerate(states)
                for days, units in each[site][1]
            ),
            settings=Inputs(settings),
        )

    def after(self, state: State, decision: Decision) -> tuple[list[int], list[dict[int, int]], float]:
        """The stock that can be sold today, what is on its way tomorrow, and today's expected cost."""
        sites = list(self.sites.values())
        stock, cost = [units for units, _ in state], 0.0
        coming = [{days - 1: units for days, units in orders} for _, orders in state]
        for at, units in enumerate(decision[0]):
            if units:
                coming[at][sites[at]["lead_time"] - 1] = units
        for source, destination, units in decision[1]:
            stock[source] -= units
            coming[destination][0] = coming[destination].get(0, 0) + units
            cost += units * float(sites[destination]["transfer_cost"])
        for site, units in zip(sites, stock, strict=True):
            cost += site["shelf_holding_cost"] * units + self.margin * _lost(site["store_demand"], units)
        return stock, coming, cost


_losses: dict[tuple[float, int], float] = {}


def _lost(mean: float, stock: int) -> float:
    if (mean, stock) not in _losses:
        _losses[mean, stock] = mean and mean * poisson.sf(stock - 1, mean) - stock * poisson.sf(stock, mean)
    return _losses[mean, stock]


def _tomorrow(left: Sequence[int], coming: Sequence[dict[int, int]]) -> State:
    return tuple(
        (units + orders.get(0, 0), tuple(sorted(each for each in orders.items() if each[0])))
        for units, orders in zip(left, coming, strict=True)
    )


def _terms(demand: float, holding: float, **others: Any) -> dict[str, Any]:
    costs = {"shelf_holding_cost": holding, "backroom_holding_cost": holding, "trip_cost": 0.0}
    return {"store_demand": demand, "transfer_time": 1, "transfer_cost": "0", **costs, **others}


def exact_cost(game: Game) -> float:
    """The long-run weekly cost of a pair, by following the distribution of its states until that settles."""
    means = [each["store_demand"] for each in game.sites.values()]
    sales = [poisson.pmf(np.arange(8), mean).tolist() for mean in means]
    chances: dict[State, float] = {((3, ()), (2, ())): 1.0}
    weeks = [0.0]
    while len(weeks) < 10 or abs(weeks[-1] - weeks[-2]) > 2e-4:
        weeks.append(0.0)
        for weekday in range(7):
            total = sum(chances.values())
            now, chances = {state: each / total for state, each in chances.items() if each > 1e-7}, {}
            for (state, chance), decision in zip(now.items(), game.decide(weekday, list(now)), strict=True):
                stock, coming, cost = game.after(state, decision)
                weeks[-1] += chance * cost
                ends = _tomorrow([0, 0], coming)
                first, second = (
                    [((left + end[0], end[1]), each) for left, each in _left(units, own)]
                    for units, own, end in zip(stock, sales, ends, strict=True)
                )
                for one, a in first:
                    for two, b in second:
                        chances[one, two] = chances.get((one, two), 0.0) + chance * a * b
    return weeks[-1]


def _left(stock: int, sales: list[float]) -> list[tuple[int, float]]:
    return [*((stock - sold, each) for sold, each in enumerate(sales[:stock])), (0, sum(sales[stock:]))]


def simulated_cost(game: Game, runs: int, days: int, warm_up: int = 20) -> tuple[float, float]:
    """The mean weekly cost and its standard error, for a chain whose days are all alike."""
    random, means = np.random.default_rng(1), [each["store_demand"] for each in game.sites.values()]
    states: list[State] = [tuple((round(3 * mean), ()) for mean in means)] * runs
    costs = np.zeros(runs)
    for day in range(warm_up + days):
        demands = random.poisson(means, (runs, len(means))).tolist()
        for run, decision in enumerate(game.decide(0, states)):
            stock, coming, cost = game.after(states[run], decision)
            costs[run] += cost * (day >= warm_up) * 7 / days
            left = [max(0, units - sold) for units, sold in zip(stock, demands[run], strict=True)]
            states[run] = _tomorrow(left, coming)
    return float(costs.mean()), float(costs.std() / runs**0.5)


def pairs(args: argparse.Namespace) -> None:
    print("| Case | Weekly cost | Above the optimum | Without transfers |\n|---|---|---|---|")
    for case in csv.DictReader(args.file.read_text().splitlines()):
        terms = {"lead_time": 7, "order_days": (0,), "transfer_cost": case["transfer_cost"]}
        sites = {
            name: _terms(float(case[f"{name}_demand"]), float(case["holding"]), **terms)
            for name in ("first", "second")
        }
        cost = exact_cost(Game(sites, float(case["margin"]), args.method))
        above = cost / float(case["optimal_weekly_cost"]) - 1
        print(f"| {case['case']} | {cost:.3f} | {above:.1%} | {case['weekly_cost_without_transfers']} |")


def hubs(args: argparse.Namespace) -> None:
    print("| Case | Weekly cost | ÷ the best base-stock rule's |\n|---|---|---|")
    for case in csv.DictReader(args.file.read_text().splitlines()):
        ordering = {"lead_time": int(case["lead_time"]), "order_days": tuple(range(7))}
        sites = {"hub": _terms(0.0, float(case["warehouse_holding"]), **ordering)}
        for at, demand in enumerate(case["branch_demands"].split()):
            sites[f"branch {at}"] = _terms(
                float(demand), float(case["branch_holding"]), supplied_from="hub", sends_to="none", **ordering
            )
        cost, error = simulated_cost(Game(sites, float(case["margin"]), args.method), args.runs, args.days)
        ratio = cost / float(case["best_base_stock_weekly_cost"])
        print(f"| {case['case']} | {cost:.1f} ± {error:.1f} | {ratio:.3f} |")


def timing(args: argparse.Namespace) -> None:
    """The same rows as ten sites, and then as one shop with ten times the products."""
    random, names = np.random.default_rng(0), [f"site {at}" for at in range(10)]
    shared, own = {}, {name: {} for name in names}  # type: ignore[var-annotated]
    for at in range(args.products):
        cost, rate = round(float(random.lognormal(2, 0.8)), 2), random.lognormal(-1, 1.2)
        shared[str(at)] = {
            "price": 2 * cost,
            "cost": cost,
            "lead_time": int(random.choice([2, 5, 7, 10])),
            "order_days": (0,),
            "case_pack": int(random.choice([1, 1, 6, 12])),
        }
        for name in names:
            demand = float(rate * random.lognormal(0, 0.4))
            on_hand = int(random.poisson(demand * random.exponential(14)))
            own[name][str(at)] = {"store_demand": demand, "online_demand": demand / 5, "on_hand": on_hand}
    sites = tuple(
        Site(
            name,
            {sku: Inputs(each) for sku, each in own[name].items()},
            settings=Inputs({"supplied_from": names[0]} if args.hub and name != names[0] else {}),
        )
        for name in names
    )
    chain = replace(Store.of({sku: Inputs(each) for sku, each in shared.items()}), sites=sites)
    api.warm_up(whole_policies=False)
    start = time.process_time()
    plan = Pipeline(Options(args.method)).plan_chain(chain, MONDAY)
    seconds, memory = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"Chain: {seconds:.1f} CPU seconds, {memory:.2f} GiB at most, {len(plan.transfers):,} transfers")
    shop = Store.of({f"{name} {sku}": Inputs(shared[sku] | own[name][sku]) for name in names for sku in shared})
    start = time.process_time()
    Pipeline(Options(args.method)).plan(shop, MONDAY)
    alone = time.process_time() - start
    print(f"One shop: {alone:.1f} CPU seconds. The chain takes {seconds / alone:.2f} times that")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("work", choices=("pairs", "hubs", "time"))
    parser.add_argument("file", type=Path, nargs="?")
    parser.add_argument("--method", type=Method, default=Method.EXACT)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--days", type=int, default=200)
    parser.add_argument("--products", type=int, default=5000)
    parser.add_argument("--hub", action="store_true", help="the first site supplies the others")
    args = parser.parse_args()
    {"pairs": pairs, "hubs": hubs, "time": timing}[args.work](args)


if __name__ == "__main__":
    main()
