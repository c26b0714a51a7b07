"""The planner's speed on several kinds of work, beside QuantEcon's policy iteration on the paper's base case.

    uv run --group benchmarks python benchmarks/solver.py [DATA] [--rows plain lumpy] [--runs 3]

DATA is a folder with catalogue.csv, lumpy/, sales/online-retail.csv.gz and reference/more/long-lead-*.csv.
Runs on Linux and macOS. A time is that of the whole program, and the median of several runs. A ratio is the
median over pairs of runs that follow each other, since a shared machine's speed drifts.
"""

import argparse
import csv
import json
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from datetime import timedelta
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

import solver_inputs as inputs  # noqa: E402
from solver_peer import peer, time_peer  # noqa: E402

EXACT = ("--method", "exact")
LONG_EVERY = 5  # long work runs once for every so many runs of the rest
# A small parent of its own, because a child's peak memory starts from its parent's.
MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
"""


class Run(NamedTuple):
    seconds: float
    memory: float  # GiB at the peak
    products: list[dict]

    @property
    def exact(self) -> float:
        return statistics.fmean(line["method"] == "exact" for line in self.products)


def run(*words: object, command: str = "plan", checkout: Path = ROOT) -> Run:
    return run_python("-m", "omniplanner", command, "--date", inputs.TODAY, *words, "--json", checkout=checkout)


def run_python(*words: object, checkout: Path = ROOT) -> Run:
    program = [sys.executable, "-c", MEASURE, sys.executable, *map(str, words)]
    done = subprocess.run(program, cwd=checkout, capture_output=True, check=True)
    seconds, peak = map(float, done.stderr.split())
    return Run(
        seconds, peak / 2 ** (30 if sys.platform == "darwin" else 20), json.loads(done.stdout)["products"]
    )


class Table:
    """Each public method measures and prints one row, or a few that belong together."""

    def __init__(self, args: argparse.Namespace, folder: Path) -> None:
        self._data, self._runs, self._baseline = args.data.resolve(), args.runs, args.baseline
        self._folder, self._catalogue = folder, self._data / "catalogue.csv"
        self._plain = partial(run, self._catalogue, *EXACT, "--workers", 2)
        self._peer = peer()
        inputs.write_base_cases(folder / "one.csv", 1)
        self._base = (*EXACT, "--coverage", 0.999, "--workers", 1)
        ours = run(folder / "one.csv", *self._base).products[0]["weekly_profit"]  # this compiles the kernels
        theirs = self._peer.solve("policy_iteration").v[0] * 1e-7 * 7
        print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
        print(f"QuantEcon: {self._peer.num_states:,} states, {self._solve():.3f} s a solve")
        print(f"Weekly profit of the base case: {theirs:.2f} by QuantEcon, {ours:.2f} by omniplanner\n")
        print("| Work | Time | Ratio | Exact | Peak memory |\n|---|---|---|---|---|")

    def _solve(self) -> float:
        return statistics.median(time_peer(self._peer) for _ in range(3))

    def _row(
        self, title: str, work: Callable[[], Run], against: Callable[[], float], unit: str, long: bool = False
    ) -> None:
        pairs = [(against(), work()) for _ in range(-(-self._runs // LONG_EVERY) if long else self._runs)]
        seconds = statistics.median(each.seconds for _, each in pairs)
        ratio = statistics.median(each.seconds / other for other, each in pairs)
        last = pairs[-1][1]
        print(f"| {title} | {seconds:.2f} s | {ratio:.2f}{unit} | {last.exact:.2%} | {last.memory:.2f} GiB |")

    def _beside_plain(self, title: str, *words: object, long: bool = False) -> None:
        work = partial(run, *words, *EXACT, "--workers", 2)
        self._row(title, work, lambda: self._plain().seconds, "× plain", long)

    def base(self) -> None:
        inputs.write_base_cases(self._folder / "many.csv", 2000)
        rounds = [
            (
                self._solve(),
                *(run(self._folder / name, *self._base).seconds for name in ("one.csv", "many.csv")),
            )
            for _ in range(self._runs)
        ]
        for title, pairs in (
            ("Base case, each of 2,000, one worker", [(solve, many / 2000) for solve, _, many in rounds]),
            ("The same without start-up", [(solve, (many - one) / 1999) for solve, one, many in rounds]),
        ):
            seconds = statistics.median(ours for _, ours in pairs)
            ratio = statistics.median(solve / ours for solve, ours in pairs)
            print(f"| {title} | {seconds * 1e3:.2f} ms | {ratio:.0f}× faster than the peer | | |")

    def plain(self) -> None:
        self._row("Plain catalogue", self._plain, self._solve, " solves")

    def baseline(self) -> None:
        if not self._baseline:
            return
        run(self._folder / "one.csv", *self._base, checkout=self._baseline)  # this compiles its kernels
        for method in ("exact", "lookahead", "heuristic"):
            work = partial(run, self._catalogue, "--method", method, "--workers", 2)
            other = partial(lambda same: same(checkout=self._baseline).seconds, work)
            self._row(f"Plain, {method}, beside the baseline", work, other, f"× {self._baseline.name}")

    def heuristic(self) -> None:
        self._row("Plain, by the heuristic", partial(run, self._catalogue), self._solve, " solves")

    def workers(self) -> None:
        self._row(
            "Plain, one worker", partial(self._plain, "--workers", 1), lambda: self._plain().seconds, "× plain"
        )

    def brisk(self) -> None:
        inputs.write_brisk(self._catalogue, path := self._folder / "brisk.csv")
        work = partial(run, path, *EXACT, "--workers", 2)
        self._row("With 29 more brisk sellers at lead times of 8 to 14 days", work, self._solve, " solves")

    def events(self) -> None:
        for title, weeks in (("With two closed days a year ahead", 0), ("And 26 weekly factors", 26)):
            inputs.write_events(path := self._folder / "events.csv", weeks)
            self._beside_plain(title, self._catalogue, "--events", path)

    def large(self) -> None:
        inputs.write_ten_times(self._catalogue, path := self._folder / "large.csv")
        self._beside_plain("Ten catalogues", path, long=True)

    def lumpy(self) -> None:
        products, orders, events = (
            self._data / "lumpy" / f"{name}.csv" for name in ("products", "orders", "events")
        )
        self._beside_plain("Lumpy demand", products, "--orders", orders, "--events", events, long=True)

    @cached_property
    def _seasonal(self) -> Path:
        inputs.write_seasonal_store(self._catalogue, path := self._folder / "seasonal.omniplanner")
        return path

    def seasonal(self) -> None:
        self._beside_plain("Store file with seasons, lead times of 7 to 60 days", self._seasonal, long=True)

    def morning(self) -> None:
        exports = self._folder / "stock.csv", self._folder / "sales.csv"
        inputs.write_next_morning(self._seasonal, *exports)

        def work() -> Run:
            store = shutil.copy(self._seasonal, self._folder / "refreshed.omniplanner")
            return run_python(
                ROOT / "benchmarks/solver_morning.py", inputs.TODAY + timedelta(1), store, *exports
            )

        title = "Its next morning's refresh, until today's orders are final"
        self._row(title, work, lambda: self._plain().seconds, "× plain", long=True)

    def gifts(self) -> None:
        products, sales = self._folder / "gifts.csv", self._folder / "gift-sales.csv"
        inputs.write_gift_range(self._data / "sales" / "online-retail.csv.gz", products, sales)
        words = products, "--sales", sales, "--date", inputs.GIFTS_TODAY
        self._beside_plain("The gift seller's range, from its order lines", *words, long=True)

    def lookahead(self) -> None:
        cases = self._data / "reference" / "more"
        with (cases / "long-lead-expected.csv").open(newline="") as file:
            best = {row["SKU"]: float(row["best_known_cost"]) for row in csv.DictReader(file)}
        penalties = {sku: int(sku.split("-")[3]) for sku in best}
        done = run(cases / "long-lead-products.csv", command="compare")
        for name, key in (("Lookahead", "exact"), ("Heuristic", "heuristic")):
            for chosen in ((4, 9), (19, 39)):
                gaps = [
                    (5 * penalties[line["sku"]] - line[key]["weekly_profit"] / 7) / best[line["sku"]] - 1
                    for line in done.products
                    if penalties[line["sku"]] in chosen
                ]
                title = f"{name} at long lead times, penalties {chosen[0]} and {chosen[1]}"
                print(f"| {title} | | cost {statistics.fmean(gaps):+.1%}, at worst {max(gaps):+.1%} | | |")


def main() -> None:
    rows = [name for name in vars(Table) if not name.startswith("_")]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, default=ROOT.parent / "shared")
    parser.add_argument("--rows", nargs="+", choices=rows, default=rows)
    parser.add_argument("--runs", type=int, default=5, help=f"long work runs once for every {LONG_EVERY}")
    parser.add_argument("--baseline", type=Path, help="another checkout, to time the plain catalogue beside")
    args = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    with tempfile.TemporaryDirectory() as folder:
        # An installed program has its bytecode, so no timed run may compile it.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = folder
        table = Table(args, Path(folder))
        for row in args.rows:
            getattr(table, row)()


if __name__ == "__main__":
    main()
