"""The planner's speed, beside QuantEcon's policy iteration on the paper's base case.

    uv run --group benchmarks python benchmarks/solver.py [CATALOGUE.csv]

Runs on Linux and macOS. A time is that of the whole program, and the median of several runs. A ratio is the
median over pairs of runs that follow each other, since a shared machine's speed drifts.
"""

import argparse
import csv
import json
import os
import platform
import random
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import scipy.sparse
import scipy.stats
from quantecon.markov import DiscreteDP

ROOT = Path(__file__).resolve().parents[1]
DATE = ["--date", "2027-01-04"]
PRICE, COST, SHIPPING, SHELF, BACKROOM = 100, 30, 5, 1, 0.5
MOST_STOCK, MOST_ORDER = 100, 80
LONG, LONG_EVERY = ("large two", "large one", "closed"), 5  # these run only in every fifth round
# A small parent of its own, because a child's peak memory starts from its parent's.
MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
"""


def day_of_the_base_case() -> tuple[list[tuple[int, int]], np.ndarray, np.ndarray]:
    """Each (stock, shelf), its expected profit, and the distribution of what it leaves."""
    laws = [scipy.stats.poisson(mean) for mean in (6, 2)]
    store, online = (law.pmf(np.arange(law.ppf(0.999) + 1)) for law in laws)
    chance = np.outer(store, online) / store.sum() / online.sum()
    d1, d2 = np.indices(chance.shape)
    splits = [
        (stock, shelf) for stock in range(MOST_STOCK + 1) for shelf in range(min(stock, len(store) - 1) + 1)
    ]
    profits, leftovers = np.zeros(len(splits)), np.zeros((len(splits), MOST_STOCK + 1))
    for row, (stock, shelf) in enumerate(splits):
        sold, shipped = np.minimum(d1, shelf), np.minimum(d2, stock - shelf)
        revenue = (chance * (PRICE * sold + (PRICE - SHIPPING) * shipped)).sum()
        profits[row] = revenue - SHELF * shelf - BACKROOM * (stock - shelf)
        np.add.at(leftovers[row], stock - sold - shipped, chance)
    return splits, profits, leftovers


def peer() -> DiscreteDP:
    """States are (weekday, stock, order in transit); Monday's action is the order and the shelf together."""
    splits, profits, leftovers = day_of_the_base_case()
    orders = {0: [0], 1: range(MOST_ORDER + 1)}
    states = [
        (day, stock, order)
        for day in range(7)
        for order in orders.get(day, [0])
        for stock in range(MOST_STOCK - order + 1)
    ]
    index = {state: number for number, state in enumerate(states)}
    by_stock = {stock: [row for row, split in enumerate(splits) if split[0] == stock] for stock, _ in splits}
    left = [np.flatnonzero(row) for row in leftovers]
    rewards, state_of, action_of, columns, chances = [], [], [], [], []
    for number, (day, stock, in_transit) in enumerate(states):
        choices = range(min(MOST_ORDER, MOST_STOCK - stock) + 1) if day == 0 else [0]
        for action, (order, row) in enumerate((order, row) for order in choices for row in by_stock[stock]):
            rewards.append(profits[row] - COST * order)
            state_of.append(number)
            action_of.append(action)
            columns.append(index[(day + 1) % 7, in_transit, order] + left[row])
            chances.append(leftovers[row, left[row]])
    starts = np.cumsum([0, *map(len, columns)])
    moves = scipy.sparse.csr_matrix(
        (np.concatenate(chances), np.concatenate(columns), starts), (len(rewards), len(states))
    )
    return DiscreteDP(np.array(rewards), moves, 1 - 1e-7, state_of, action_of)


def time_peer(problem: DiscreteDP) -> float:
    start = time.perf_counter()
    problem.solve("policy_iteration")
    return time.perf_counter() - start


def run(*words: object) -> tuple[float, float, dict]:
    """The whole program's seconds, its peak memory in GiB, and its result."""
    command = [sys.executable, "-m", "omniplanner", "plan", *map(str, words), *DATE, "--json"]
    done = subprocess.run([sys.executable, "-c", MEASURE, *command], cwd=ROOT, capture_output=True, check=True)
    seconds, peak = map(float, done.stderr.split())
    return seconds, peak / 2 ** (30 if sys.platform == "darwin" else 20), json.loads(done.stdout)


def side_by_side(*words: object) -> float:
    """The seconds of two separate runs at once. Virtual cores may share a real one, and this shows it."""
    with ThreadPoolExecutor(2) as pool:
        return statistics.fmean(pool.map(lambda _: run(*words)[0], range(2)))


def write_base_cases(path: Path, count: int) -> None:
    """The first is the paper's; the others differ from it by up to 5%."""
    rng = random.Random(1)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        titles = "Price,Cost,Store demand,Online demand,Shipping cost,Shelf holding cost,Backroom holding cost"
        writer.writerow(["SKU", "On hand", "Lead time", "Order days", *titles.split(",")])
        for number in range(count):
            figures = (PRICE, COST, 6, 2, SHIPPING, SHELF, BACKROOM)
            varied = [round(each * rng.uniform(0.95, 1.05), 4) if number else each for each in figures]
            writer.writerow([f"P{number}", rng.randint(0, 40), 2, "Mon", *varied])


def write_ten_times(source: Path, path: Path) -> None:
    with source.open(newline="") as file:
        titles, *rows = csv.reader(file)
    with path.open("w", newline="") as file:
        copies = ([f"{copy}-{row[0]}", *row[1:]] for copy in range(10) for row in rows)
        csv.writer(file).writerows([titles, *copies])


@dataclass
class Runs:
    """One piece of work. Its times are kept by round, and so are those of the peer's solve just before it."""

    seconds: dict[int, float] = field(default_factory=dict)
    peer: dict[int, float] = field(default_factory=dict)
    memory: float = 0
    exact: float = 0  # the share of products

    @property
    def time(self) -> float:
        return statistics.median(self.seconds.values())

    @property
    def solves(self) -> float:
        return statistics.median(ratios(self.seconds, self.peer))


def ratios(above: dict[int, float], below: dict[int, float]) -> list[float]:
    return [above[number] / below[number] for number in above.keys() & below.keys()]


def measure(work: dict[str, list[object]], problem: DiscreteDP, rounds: int) -> dict[str, Runs]:
    found = {name: Runs() for name in ("pair", *work)}
    for number in range(rounds):
        found["pair"].seconds[number] = side_by_side(*work["one"])
        for name, words in work.items():
            if name not in LONG or number % LONG_EVERY == 0:
                runs = found[name]
                runs.peer[number] = time_peer(problem)
                runs.seconds[number], runs.memory, result = run(*words)
                runs.exact = statistics.fmean(line["method"] == "exact" for line in result["products"])
    return found


def print_times(found: dict[str, Runs]) -> None:
    base, start, two, large, closed = (found[name] for name in ("base", "start", "two", "large two", "closed"))
    further = Runs({number: each - start.seconds[number] for number, each in base.seconds.items()}, base.peer)
    print("| Work | Time | Against the peer | Peak memory |\n|---|---|---|---|")
    for title, runs, count in (("Base case, each of 2,000", base, 2000), ("Without start-up", further, 1999)):
        print(f"| {title} | {runs.time / count * 1e3:.2f} ms | {count / runs.solves:.0f}× faster | |")
    for title, runs in (
        (f"Catalogue, {two.exact:.2%} exact", two),
        ("Catalogue, heuristic", found["heuristic"]),
    ):
        print(f"| {title} | {runs.time:.2f} s | {runs.solves:.1f} solves | {runs.memory:.2f} GiB |")
    for title, runs in (("Ten catalogues", large), ("Catalogue, closed next Christmas", closed)):
        times = statistics.median(ratios(runs.seconds, two.seconds))
        print(f"| {title} | {runs.time:.1f} s | {times:.1f}× one catalogue | {runs.memory:.2f} GiB |")


def print_gains(found: dict[str, Runs]) -> None:
    print("| Two workers against one | One worker | Gain | Range |\n|---|---|---|---|")
    for title, slow, fast, count in (
        ("Catalogue", found["one"], found["two"], 1),
        ("Ten catalogues", found["large one"], found["large two"], 1),
        ("For scale: two separate one-worker runs side by side", found["one"], found["pair"], 2),
    ):
        gains = [count * each for each in ratios(slow.seconds, fast.seconds)]
        spread = f"{min(gains):.2f} to {max(gains):.2f}"
        print(f"| {title} | {slow.time:.2f} s | {statistics.median(gains):.2f}× | {spread} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("catalogue", nargs="?", type=Path, default=ROOT.parent / "shared" / "catalogue.csv")
    parser.add_argument("--runs", type=int, default=11)
    args = parser.parse_args()
    problem = peer()
    peer_profit = problem.solve("policy_iteration").v[0] * 1e-7 * 7
    with tempfile.TemporaryDirectory() as folder:
        one, many, large, closed = (Path(folder, f"{name}.csv") for name in ("one", "many", "large", "closed"))
        closed.write_text("From,To,Store factor,Online factor\n2027-12-25,2027-12-26,0,0\n")
        write_base_cases(one, 1)
        write_base_cases(many, 2000)
        write_ten_times(args.catalogue, large)
        exact = ["--method", "exact"]
        base = [*exact, "--coverage", 0.999, "--workers", 1]
        our_profit = run(one, *base)[2]["products"][0]["weekly_profit"]  # this also compiles the kernels
        work = {
            "one": [args.catalogue, *exact, "--workers", 1],
            "two": [args.catalogue, *exact, "--workers", 2],
            "large two": [large, *exact, "--workers", 2],
            "large one": [large, *exact, "--workers", 1],
            "closed": [args.catalogue, *exact, "--workers", 2, "--events", closed],
            "start": [one, *base],
            "base": [many, *base],
            "heuristic": [args.catalogue],
        }
        found = measure(work, problem, args.runs)
    solve = statistics.median(each for runs in found.values() for each in runs.peer.values())
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"QuantEcon: {problem.num_states:,} states, {solve:.3f} s a solve")
    print(f"Weekly profit of the base case: {peer_profit:.2f} by QuantEcon, {our_profit:.2f} by omniplanner\n")
    print_times(found)
    print()
    print_gains(found)


if __name__ == "__main__":
    main()
