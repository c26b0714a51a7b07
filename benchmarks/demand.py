"""Accuracy and speed of the demand estimates.

    python benchmarks/demand.py accuracy FOLDER
    python benchmarks/demand.py speed

FOLDER holds m5-CA_1.csv.gz and the other files that docs/demand.md names.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import shops

from omniplanner.domain.store import Store
from omniplanner.forecasting import with_estimates
from omniplanner.forecasting.bounds import normal_bound, pinball, quantile
from omniplanner.spreadsheets.reading import Sources, read_store


def forecasts(shop: shops.Shop, from_first_sale: bool) -> np.ndarray:
    """Rows of next week's demand, its true mean, our mean, our bound and the baseline's."""
    store, sold = Store(sales=shop.sales(), events=tuple(shop.events)), np.maximum(shop.units, 0)
    demand = sold if shop.demand is None else shop.demand
    truth = demand if shop.truth is None else shop.truth
    first_sale, found = (sold > 0).argmax(axis=1) * from_first_sale, []
    for origin in shop.origins:
        estimates, day = with_estimates(store, origin)[0].estimates, (origin - shop.start).days
        recent, week = np.arange(max(0, day - 56), day), slice(day, day + 7)
        rows = np.flatnonzero(sold[:, recent].any(axis=1))
        mean, variability = (
            np.array([estimates.get(shop.skus[row], {}).get(key, blank) for row in rows])
            for key, blank in (("store_demand", 0), ("store_variability", 1))
        )
        baseline = normal_bound(sold[rows][:, recent], recent >= first_sale[rows, None])
        bound = quantile(7 * mean, variability, 0.95)
        found.append([demand[rows, week].sum(axis=1), truth[rows, week].sum(axis=1), 7 * mean, bound, baseline])
    return np.concatenate(found, axis=1)


def report(name: str, *found: np.ndarray) -> None:
    demand, truth, mean, bound, baseline = np.concatenate(found, axis=1)
    loss = pinball(demand, bound, 0.95).sum() / pinball(demand, baseline, 0.95).sum()
    print(
        f"| {name} | {len(demand):,} | {np.mean(demand <= bound):.1%} | {np.mean(demand <= baseline):.1%} "
        f"| {loss:.3f} | {mean.sum() / truth.sum():.2f} |",
        flush=True,
    )


def accuracy(folder: str) -> None:
    print("| Data | Forecasts | Covered | Baseline covered | Pinball loss ÷ baseline's | Mean ÷ actual |")
    report("M5, five stores", *(forecasts(shops.m5(Path(folder), name), True) for name in shops.M5_STORES))
    report("M5, 1 to 3 weeks of history", forecasts(shops.m5_short(Path(folder)), False))
    report("Online retail", forecasts(shops.online_retail(Path(folder)), False))
    for kind in shops.KINDS:
        report(f"Simulated: {kind}", forecasts(shops.simulated(kind, seed=2), False))


def write_year(path: Path, products: int = 10_000) -> date:
    random, start = np.random.default_rng(1), date(2026, 1, 1)
    rates, skus = random.lognormal(-0.3, 1.3, products), [f"P{number:05}" for number in range(products)]
    with path.open("w") as file:
        file.write("Date,SKU,Units\n")
        for day in map(str, shops.every(1, start, start + timedelta(364))):
            units = random.poisson(random.gamma(rates, 1)).tolist()
            file.writelines(f"{day},{sku},{sold}\n" for sku, sold in zip(skus, units, strict=True))
    return start + timedelta(365)


def speed() -> None:
    """Processor time, the best of three."""
    with tempfile.TemporaryDirectory() as folder:
        path, output = Path(folder, "sales.csv"), Path(folder, "demand.json")
        today = write_year(path)
        command = [sys.executable, "-m", "omniplanner", "demand", str(path), "--date", str(today), "--json"]
        runs = []
        for _ in range(3):  # first, because a child's peak memory counts its parent's
            with output.open("w") as file:
                usage = os.wait4(subprocess.Popen(command, stdout=file, stderr=subprocess.DEVNULL).pid, 0)[2]
            runs.append(usage.ru_utime + usage.ru_stime)
        assert len(json.loads(output.read_text())["products"]) == 10_000
        marks = []
        for _ in range(3):
            start = time.process_time()
            pd.read_csv(path)
            peer = time.process_time()
            store = read_store(Sources(files=(path,))).store
            read = time.process_time()
            with_estimates(store, today)
            marks.append((start, peer, read, time.process_time()))
    times = [*np.diff(marks).min(axis=0), min(runs)]
    for name, seconds in zip(("pandas.read_csv", "reading", "estimating", "whole command"), times, strict=True):
        print(f"{name:16} {seconds:5.2f} s  {seconds / times[0]:.1f}×")
    print(f"peak memory      {usage.ru_maxrss / 1024:.0f} MiB")


if __name__ == "__main__":
    {"accuracy": accuracy, "speed": speed}[sys.argv[1]](*sys.argv[2:])
