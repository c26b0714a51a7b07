"""Accuracy, worth and speed of the demand forecast: every figure of docs/forecast-accuracy.md.

    python benchmarks/demand.py all FOLDER
    python benchmarks/demand.py spans|accuracy|newcomers|peer|peaks|vn2|replay FOLDER
    python benchmarks/demand.py speed

FOLDER holds m5-CA_1.csv.gz and the other files that the page names.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import peaks
import replay
import shops
import vn2

from omniplanner.domain.store import Store
from omniplanner.forecasting import with_estimates
from omniplanner.forecasting.bounds import normal_bound, pinball, quantile
from omniplanner.forecasting.coming import Forecasts, band
from omniplanner.forecasting.days import net_of_returns
from omniplanner.solvers.results import Method

_PEER_CASES = 400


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
    """The 95% bound on the coming week."""
    print("| Data | Forecasts | Covered | Baseline covered | Pinball loss ÷ baseline's | Mean ÷ actual |")
    report("M5, five stores", *(forecasts(shops.m5(Path(folder), name), True) for name in shops.M5_STORES))
    report("M5, 1 to 3 weeks of history", forecasts(shops.m5_short(Path(folder)), False))
    report("Online retail", forecasts(shops.online_retail(Path(folder)), False))
    for kind in shops.KINDS:
        report(f"Simulated: {kind}", forecasts(shops.simulated(kind, seed=2), False))


def ahead(shop: shops.Shop, weeks: int) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """For each origin: its day, the products that sold in the 56 days before, and their mean and bounds."""
    store = Store(sales=shop.sales())
    for origin in shop.origins:
        day = (origin - shop.start).days
        if day + 7 * weeks <= shop.units.shape[1]:
            rows = np.flatnonzero((shop.units[:, max(0, day - 56) : day] > 0).any(axis=1))
            coming = Forecasts(with_estimates(store, origin)[0], origin)
            found = (coming.of(shop.skus[row]) for row in rows)
            moments = np.array([each.moments(0, 7 * weeks) if each else (0, 0, 0) for each in found], float).T
            yield day, rows, np.array([moments[0], *band(*moments)])


def real_shops(folder: Path) -> dict[str, list[shops.Shop]]:
    m5 = [
        replace(shops.m5(folder, name), origins=shops.every(70, date(2013, 1, 7), date(2016, 2, 29)))
        for name in shops.M5_STORES
    ]
    return {
        "M5, five stores": m5,
        "M5, the two held out": m5[3:],
        "Gift seller": [shops.online_retail(folder)],
        "Bakeries, tuned on": [shops.bakeries(folder, slice(54))],
        "Bakeries, held out": [shops.bakeries(folder, slice(54, None))],
    }


def spans(folder: str) -> None:
    """Both bounds on 4 and 8 weeks, beside a normal fit to the last 56 days."""
    print("| Data | Weeks | 95% bound holds | 5% bound holds | Pinball loss ÷ baseline's | Mean ÷ sold |")
    for name, group in real_shops(Path(folder)).items():
        for weeks in (4, 8):
            found = []
            for shop in group:
                net = net_of_returns(shop.units)
                for day, rows, ours in ahead(shop, weeks):
                    recent, days = np.maximum(shop.units[rows, day - 56 : day], 0), 7 * weeks
                    mean, margin = days * recent.mean(axis=1), 1.645 * days**0.5 * recent.std(axis=1, ddof=1)
                    sold = net[rows, day : day + days].sum(axis=1)
                    found.append([sold, *ours, np.maximum(mean - margin, 0), mean + margin])
            sold, mean, *bounds = np.concatenate(found, axis=1)
            ours, theirs = (
                pinball(sold, low, 0.05).sum() + pinball(sold, high, 0.95).sum()
                for low, high in (bounds[:2], bounds[2:])
            )
            print(
                f"| {name} | {weeks} | {np.mean(sold <= bounds[1]):.1%} | {np.mean(sold >= bounds[0]):.1%} "
                f"| {ours / theirs:.2f} | {mean.sum() / sold.sum():.2f} |",
                flush=True,
            )


def newcomers(folder: str) -> None:
    """The gift seller's products with one or two days of sale, all in the last fortnight."""
    shop = shops.online_retail(Path(folder))
    shop.origins = shops.every(14, date(2011, 2, 7), date(2011, 10, 10))
    net, totals = net_of_returns(shop.units), np.zeros(3)
    for day, rows, (mean, _, _) in ahead(shop, 8):
        selling = shop.units[rows, :day] > 0
        new = (selling.sum(axis=1) <= 2) & ~selling[:, :-14].any(axis=1)
        totals += new.sum(), mean[new].sum(), net[rows[new], day : day + 56].sum()
    print(
        f"Gift seller, {totals[0]:.0f} new products: expected ÷ sold in 8 weeks is {totals[1] / totals[2]:.2f}"
    )


def peer(folder: str) -> None:
    """The error of the 4-week total ÷ that of statsforecast's automatic models, fitted to weekly sums."""
    from statsforecast.models import IMAPA, AutoARIMA, AutoETS, AutoTheta

    groups = real_shops(Path(folder))
    for name in ("M5, the two held out", "Gift seller", "Bakeries, held out"):
        cases = []
        for shop in groups[name]:
            net = net_of_returns(shop.units)
            for day, rows, (mean, _, _) in ahead(shop, 4):
                for row, expected in zip(rows, mean, strict=True):
                    weekly = net[row, day % 7 : day].reshape(-1, 7).sum(axis=1)[-162:]
                    weekly = weekly[min(np.argmax(weekly > 0), len(weekly) - 8) :]
                    cases.append((weekly, net[row, day : day + 28].sum(), expected))
        cases = cases[:: len(cases) // _PEER_CASES + 1]
        sold, ours = np.array([each[1:] for each in cases]).T
        for model in (AutoETS(), AutoTheta(season_length=52), AutoARIMA(), IMAPA()):
            theirs = np.array(
                [np.maximum(model.forecast(weekly, 4)["mean"], 0).sum() for weekly, _, _ in cases]
            )
            absolute, squared = (
                np.linalg.norm(ours - sold, p) / np.linalg.norm(theirs - sold, p) for p in (1, 2)
            )
            print(f"| {name} | {len(cases)} | {model} | MAE {absolute:.2f} | RMSE {squared:.2f} |", flush=True)


def peak_orders(_: str = "") -> None:
    print("| Peak | Years | Method | Ordered before ÷ the truth's | After |")
    for kind in ("Halloween", "Easter", "summer"):
        for years, method in ((3, Method.HEURISTIC), (3, Method.EXACT), (1, Method.HEURISTIC)):
            found = peaks.ratios(kind, years, method).values()
            cells = " | ".join(f"{ours / max(told, 1):.2f} ({ours:,} ÷ {told:,})" for ours, told in found)
            print(f"| {kind} | {years} | {method} | {cells} |", flush=True)


def vn2_game(folder: str) -> None:
    game = vn2.Game.read(Path(folder))
    rule, held_out = game.play(game.organisers_rule), slice(vn2.HELD_OUT - vn2.FIRST_WEEK - 2, None)
    print(f"VN2: the organiser's rule costs {rule.sum():,.0f}")
    for method in (Method.EXACT, Method.HEURISTIC):
        costs = game.play(game.plan(method))
        print(
            f"  {method}: {costs.sum():,.0f}, which is {costs.sum() / rule.sum():.3f} of that, "
            f"and {costs[held_out].sum() / rule[held_out].sum():.3f} in the weeks held out",
            flush=True,
        )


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
    from omniplanner.spreadsheets.reading import Sources, read_store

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


PARTS = {
    "spans": spans,
    "accuracy": accuracy,
    "newcomers": newcomers,
    "peaks": peak_orders,
    "vn2": vn2_game,
    "replay": lambda folder: replay.main(Path(folder)),
    "peer": peer,
    "speed": lambda *_: speed(),
}

if __name__ == "__main__":
    for part in PARTS.values() if sys.argv[1] == "all" else [PARTS[sys.argv[1]]]:
        part(*sys.argv[2:])
