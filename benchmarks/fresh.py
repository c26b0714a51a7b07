"""The solvers for goods with a shelf life: their speed, and the profit that the quicker methods give up.

uv run python benchmarks/fresh.py speed FRESH_CATALOGUE.csv CATALOGUE.csv
uv run python benchmarks/fresh.py gaps PRODUCTS.csv ...
uv run python benchmarks/fresh.py catalogue FRESH_CATALOGUE.csv --every 20
"""

import argparse
import json
import math
import os
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from statistics import mean, median

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from omniplanner.domain.product import Demand, Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.resolve import resolve
from omniplanner.domain.schedule import Schedule
from omniplanner.solvers import api
from omniplanner.solvers.machine_code.calling import Floats, Ints
from omniplanner.solvers.perishable import keeping
from omniplanner.solvers.perishable.family import EXACT, LOOKAHEAD
from omniplanner.solvers.perishable.heuristic import PerishableHeuristicRule
from omniplanner.solvers.perishable.lookahead import PerishableLookaheadRule
from omniplanner.solvers.perishable.policies.analysis import evaluate
from omniplanner.solvers.perishable.policies.cycle import PerishableCycle
from omniplanner.solvers.results import Method
from omniplanner.spreadsheets.reading import Sources, read_store

MONDAY = date(2027, 1, 4)
_SPARE_DAYS = (-0.5, 0, 0.5, 1, 1.5, 2, 3)


def products_in(path: Path) -> list[Product]:
    return list(resolve(read_store(Sources((path,))).store, MONDAY).products.values())


def plain_value_iteration(chances: Floats, size: int) -> float:
    """The baseline: Hendrix and others' case with a life of 4 days and orders below `size`. Profit a day."""
    values = np.zeros((size, size, size, size))
    while True:
        new, expected = np.empty_like(values), np.empty(size)
        for one, two, three, four in np.ndindex(size, size, size, size):
            expected[:] = -0.5 * np.arange(size)
            for demand in range(len(chances)):
                sold = min(demand, one + two + three + four)
                left_two = min(two, max(one + two - demand, 0))
                left_three = min(three, max(one + two + three - demand, 0))
                left_four = min(four, one + two + three + four - sold)
                for order in range(size):
                    expected[order] += chances[demand] * (sold + values[left_two, left_three, left_four, order])
            new[one, two, three, four] = expected.max()
        low, high = (new - values).min(), (new - values).max()
        if high - low < 1e-4:
            return float(low + high) / 2
        values = new


def timed(work: Callable[[], float | None], runs: int) -> tuple[float | None, float]:
    """The result, and the median processor time."""
    times = []
    for _ in range(runs):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return result, median(times)


def optimised(path: Path) -> tuple[float, float, float, Counter[str]]:
    """The whole command's time, processor time and peak memory in GiB, and the products by method."""
    command = [sys.executable, "-m", "omniplanner", "plan", str(path), "--date", str(MONDAY), "--json"]
    start = time.perf_counter()
    command += ["--method", "exact", "--workers", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    wall, methods = (
        time.perf_counter() - start,
        Counter(each["method"] for each in json.loads(output)["products"]),
    )
    return wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 2**20, methods


def speed(args: argparse.Namespace) -> None:
    import numba

    api.compile_kernels()
    runs = [[optimised(path) for path in args.files] for _ in range(args.runs)]
    print("| Work | Time | Processor time | Peak memory | Methods |\n|---|--:|--:|--:|---|")
    for name, results in zip(("Fresh catalogue", "Plain catalogue"), zip(*runs, strict=True), strict=True):
        wall, processor, memory = (median(each[place] for each in results) for place in range(3))
        methods = ", ".join(f"{count:,} {method}" for method, count in sorted(results[0][3].items()))
        print(f"| {name} | {wall:.1f} s | {processor:.1f} s | {memory:.2f} GiB | {methods} |")
    ratios = (median(fresh[place] / plain[place] for fresh, plain in runs) for place in range(2))
    print("| Fresh ÷ plain | {:.1f}× | {:.1f}× | | |".format(*ratios))

    chances = np.array([math.exp(-5) * 5**count / math.factorial(count) for count in range(22)])
    baseline = partial(numba.njit(plain_value_iteration), chances / chances.sum())
    baseline(2)
    daily = Schedule(1, (0,))
    case = Product("", MONDAY, 1, 0.5, 0, Demand(5), Demand(), 1, daily, 0, 0, shelf_minimum=100, shelf_life=4)
    theirs, their_time = timed(partial(baseline, 21), args.runs)
    ours, our_time = timed(lambda: api.decide([case], Method.EXACT, None, Progress())[0].weekly_profit, 5)
    assert theirs is not None and ours is not None
    print(f"| Life of 4 days | | {our_time:.2f} s | | exact, {ours / 7:.4f} a day |")
    print(f"| Its baseline | | {their_time:.2f} s | | {theirs:.4f} a day |")
    print(f"| Baseline ÷ ours | | {their_time / our_time:.1f}× | | |")


def gaps(args: argparse.Namespace) -> None:
    """Over each rule's stationary distribution, lookahead with as many futures as in a plan."""
    found: dict[str, dict[str, float]] = {"heuristic": {}, "lookahead": {}}
    for product in (each for path in args.files for each in products_in(path)):
        best = api.decide([product], Method.EXACT, None, Progress())[0].weekly_profit
        if not best or best < 1e-3 * product.price or not keeping.spoils_in_the_long_run(product):
            continue
        cycle = PerishableCycle(product, None, Progress())
        for name, rule in (
            ("heuristic", PerishableHeuristicRule(cycle.timeline, None)),
            ("lookahead", PerishableLookaheadRule(cycle)),
        ):
            policy = evaluate(cycle, rule, args.work)[0]
            found[name][product.sku] = gap = 1 - policy.figures.weekly_profit / best
            print(f"{product.sku} {name}: {gap:.2%}{' (simulated)' * policy.simulated}", flush=True)
    for name, each in found.items():
        worst = max(each, key=each.__getitem__)
        print(f"{name}: {mean(each.values()):.2%} over {len(each)} products; worst {worst}, {each[worst]:.2%}")


class DaysOfCover:
    """Order up to the mean demand until the delivery after this one, and some spare days."""

    method, work = Method.HEURISTIC, 0.0

    def __init__(self, cycle: PerishableCycle, splitting: PerishableHeuristicRule, spare: float) -> None:
        self._cycle, self._splitting, self._spare = cycle, splitting, spare

    def decide(self, day: int, states: Ints) -> tuple[Ints, Ints]:
        product, morning = self._cycle.product, self._cycle.morning(day)
        orders = np.zeros(len(states), np.int64)
        if morning.order is not None:
            level = sum(map(product.mean_on, range(day, product.next_delivery_day(day))))
            wanted = level + self._spare * product.daily_demand - states.sum(axis=1)
            packs = np.ceil(wanted / product.case_pack).astype(np.int64) * product.case_pack
            orders = np.where(wanted > 0, np.maximum(packs, product.smallest_order), 0)
        return orders, self._splitting.on(day).shelves(morning.with_orders(states, orders))


def catalogue(args: argparse.Namespace) -> None:
    """Weekly profit and waste, summed over the products whose shelf life matters. All meet the same demand."""
    rows = []
    for product in filter(keeping.spoils_in_the_long_run, products_in(args.files[0])[:: args.every]):
        cycle = PerishableCycle(product, None, Progress())
        heuristic, lookahead = PerishableHeuristicRule(cycle.timeline, None), LOOKAHEAD.rule(cycle)
        covers = (DaysOfCover(cycle, heuristic, spare) for spare in _SPARE_DAYS)
        rules = (EXACT.rule(cycle) or lookahead or heuristic, heuristic, *covers)
        figures = (evaluate(cycle, rule, like=lookahead or heuristic)[0].figures for rule in rules)
        rows.append([(each.weekly_profit, each.wasted_units * product.cost) for each in figures])
    table = np.array(rows)
    rules_table = table[:, 2:]
    best = int(rules_table[:, :, 0].sum(axis=0).argmax())
    print(f"{len(table)} products")
    for name, results in {
        "optimised": table[:, 0],
        "heuristic": table[:, 1],
        f"days of cover, {_SPARE_DAYS[best]} spare": rules_table[:, best],
        "days of cover, each product's best": rules_table[
            range(len(table)), rules_table[:, :, 0].argmax(axis=1)
        ],
    }.items():
        profit, waste = results.sum(axis=0)
        print(f"{name}: {profit:,.1f} a week ({profit / table[:, 0, 0].sum() - 1:+.2%}), waste {waste:,.1f}")


def main() -> None:
    parts = {each.__name__: each for each in (speed, gaps, catalogue)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--every", type=int, default=1, help="take every nth product")
    parser.add_argument("--work", type=float, default=1e10, help="the most operations for one policy's figures")
    args = parser.parse_args()
    parts[args.part](args)


if __name__ == "__main__":
    main()
