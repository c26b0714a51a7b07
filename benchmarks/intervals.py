"""Orders under delivery fees and minimums, beside an Order cost, the joint optimum and fixed intervals.

python -m benchmarks.intervals [one] [few] [many] [--catalogue CATALOGUE.csv] [--seeds 3]
"""

import argparse
import time
from datetime import date
from pathlib import Path

import numpy as np

from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method
from omniplanner.spreadsheets.reading import Sources, read_store
from tests.planning.purchasing.over_time import (
    DAILY,
    JointModel,
    by_the_plan,
    every,
    shop,
    simulate,
    small,
    varied,
)

METHODS = (Method.HEURISTIC, Method.EXACT)
FEW = (  # (units a day, holding cost a day) of each product, the terms, and the model's size
    (((1, 0.1), (0.5, 0.1)), {"fee": 5}, 20),
    (((1, 0.2), (1, 0.05)), {"fee": 10}, 24),
    (((0.3, 0.05), (0.2, 0.1)), {"fee": 3}, 14),
    (((1, 0.1), (0.5, 0.1)), {"minimum": 60}, 22),
    (((2, 0.1), (0.3, 0.1)), {"fee": 3, "minimum": 50}, 24),
    (((0.5, 0.1), (0.3, 0.1), (0.4, 0.15)), {"fee": 4}, 10),
    (((0.5, 0.1), (0.3, 0.1), (0.4, 0.15)), {"minimum": 40}, 11),
)
MANY = (
    (10, {"order_days": DAILY}, {"fee": 20}),
    (10, {}, {"fee": 100}),
    (10, {}, {"minimum": 3000}),
    (10, {}, {"fee": 60, "free_from": 2500}),
    (200, {}, {"fee": 50}),
    (200, {}, {"fee": 400}),
    (200, {}, {"minimum": 40_000}),
)


def one(seeds: int) -> None:
    print("| Method | With a fee of 50 | With an Order cost of 50 |\n|---|---|---|")
    for method in METHODS:
        stores = shop([{}], fee=50), shop([{"order_cost": 50.0}])
        profits = [[simulate(s, by_the_plan(s, method), seed=at)[0] for at in range(seeds)] for s in stores]
        print(f"| {method} | {np.mean(profits[0]):,.0f} | {np.mean(profits[1]):,.0f} |", flush=True)


def few(_: int) -> None:
    print("| Products | Terms | Least cost a day | Heuristic | Exact |\n|---|---|---|---|---|")
    for products, terms, size in FEW:
        model = JointModel(small(*products, **terms), size)
        least = model.least_cost()
        above = " | ".join(f"{model.cost_of_the_plan(method) / least - 1:+.1%}" for method in METHODS)
        print(f"| {len(products)} | {terms} | {least:.3f} | {above} |", flush=True)


def many(seeds: int) -> None:
    print(
        "| Products | Terms | Best interval | Its profit | The plan's lead | Standard error |"
        + "\n"
        + "|---" * 6
        + "|"
    )
    for count, inputs, terms in MANY:
        store = shop(varied(count, **inputs), **terms)
        ours = np.array([simulate(store, by_the_plan(store), seed=at)[0] for at in range(seeds)])
        fixed = {
            days: np.array([simulate(store, every(store, days), seed=at)[0] for at in range(seeds)])
            for days in ((7, 14, 21, 28, 35, 42) if count > 10 else range(7, 92, 7))
        }
        best = max(fixed, key=lambda days: fixed[days].mean())
        lead = ours - fixed[best]
        error = lead.std(ddof=1) / np.sqrt(seeds)
        print(
            f"| {count} | {terms} | {best} | {fixed[best].mean():,.0f} | {lead.mean():+,.0f} | {error:,.0f} |",
            flush=True,
        )


def speed(catalogue: Path) -> None:
    """CPU seconds from a store to its final plan, the best of two."""
    plain = read_store(Sources((catalogue,))).store
    charging = plain.with_catalogue(settings=plain.catalogue.settings.with_typed("delivery_fee", 25.0))
    print("| Method | Plain s | With fees s | Ratio |\n|---|---|---|---|")
    for method in METHODS:
        times = np.zeros((2, 2))
        for run, case in np.ndindex(2, 2):
            start = time.process_time()
            Pipeline(Options(method)).plan((plain, charging)[case], date(2027, 1, 7))
            times[run, case] = time.process_time() - start
        without, with_fees = times.min(axis=0)
        print(f"| {method} | {without:.2f} | {with_fees:.2f} | {with_fees / without:.1f} |", flush=True)


def main() -> None:
    parts = {"one": one, "few": few, "many": many}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(parts))
    parser.add_argument("--catalogue", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    for part in args.parts:
        parts[part](args.seeds)
    if args.catalogue:
        speed(args.catalogue)


if __name__ == "__main__":
    main()
