"""Accuracy, worth and speed of the demand forecast: every figure of docs/forecast-accuracy.md.

    python benchmarks/demand.py all FOLDER
    python benchmarks/demand.py spans,peer FOLDER
    python benchmarks/demand.py speed

Each part prints its own table, and the targets follow at the end. FOLDER holds m5-CA_1.csv.gz and the other
files that the page names.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from pathlib import Path

import accuracy
import largest_orders
import numpy as np
import pandas as pd
import peaks
import replay
import shops
import vn2

from omniplanner.forecasting import with_estimates

Row = tuple[str, str, str, str]  # a measure, its value, what it must reach, and the aim


def _listed(values: Iterable[float], form: str) -> str:
    return ", ".join(format(value, form) for value in values)


def spans(folder: Path) -> Iterator[Row]:
    above, below, loss = accuracy.spans(folder)["M5, five stores"].T
    yield "M5: the 95% bound for 4 and for 8 weeks holds", _listed(above, ".1%"), "93% to 97.5%", "95%"
    yield "The 5% bound there holds", _listed(below, ".1%"), "90%", "95%"
    yield "Pinball loss of both ÷ a normal fit's", _listed(loss, ".2f"), "0.63, 0.56", "0.55, 0.47"


def vn2_game(folder: Path) -> Iterator[Row]:
    yield "VN2's game, optimised: cost ÷ the organiser's rule's", f"{vn2.main(folder):.3f}", "0.89", "0.84"


def newcomers(folder: Path) -> Iterator[Row]:
    measure = "Gift seller, one or two first sales: expected ÷ sold in 8 weeks"
    yield measure, f"{accuracy.newcomers(folder):.2f}", "0.5 to 2", "0.8 to 1.25"


def peak_orders(_: Path) -> Iterator[Row]:
    found, measure = peaks.main(), "Three years of peaks: units ordered before and after ÷ the truth's"
    yield measure, f"{min(found):.2f} to {max(found):.2f}", "0.75 to 1.4", ""


def replays(folder: Path) -> Iterator[Row]:
    for name, leads in replay.main(folder).items():
        yield (
            f"Replay at lead times 7 and 42, ahead of the best rule: {name}",
            _listed(leads, ".1%"),
            "ahead",
            "5%",
        )


def next_week(folder: Path) -> Iterator[Row]:
    real = [loss for name, loss in accuracy.next_week(folder).items() if not name.startswith("Simulated")]
    measure = "One week: pinball loss ÷ a normal fit's on M5, short M5 and the gift seller"
    yield measure, _listed(real, ".2f"), "", ""


def peer(folder: Path) -> Iterator[Row]:
    measure = "Error of 4 weeks' mean ÷ statsforecast's best, on M5, the gift seller and the bakeries"
    yield measure, _listed(accuracy.peer(folder).values(), ".2f"), "", ""


def largest(folder: Path) -> Iterable[Row]:
    largest_orders.main(folder)
    return ()


def write_year(path: Path, products: int = 10_000) -> date:
    random, start = np.random.default_rng(1), date(2026, 1, 1)
    rates, skus = random.lognormal(-0.3, 1.3, products), [f"P{number:05}" for number in range(products)]
    with path.open("w") as file:
        file.write("Date,SKU,Units\n")
        for day in map(str, shops.every(1, start, start + timedelta(364))):
            units = random.poisson(random.gamma(rates, 1)).tolist()
            file.writelines(f"{day},{sku},{sold}\n" for sku, sold in zip(skus, units, strict=True))
    return start + timedelta(365)


def speed(_: Path) -> Iterator[Row]:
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
            marks.append([time.process_time()])
            for storage in ("python", "pyarrow"):  # pandas takes the second wherever pyarrow is installed
                with pd.option_context("mode.string_storage", storage):
                    pd.read_csv(path)
                marks[-1].append(time.process_time())
            store = read_store(Sources(files=(path,))).store
            marks[-1].append(time.process_time())
            with_estimates(store, today)
            marks[-1].append(time.process_time())
    times = [*np.diff(marks).min(axis=0), min(runs)]
    names = ("pandas.read_csv", "with pyarrow", "reading", "estimating", "whole command")
    for name, seconds in zip(names, times, strict=True):
        print(f"{name:16} {seconds:5.2f} s  {seconds / times[0]:.1f}×  {seconds / times[1]:.1f}×")
    print(f"peak memory      {usage.ru_maxrss / 1024:.0f} MiB")
    measure = "A year of 10,000 products: `demand --json` ÷ `pandas.read_csv` without and with pyarrow; memory"
    ratios = _listed([times[-1] / peer for peer in times[:2]], ".1f")
    yield measure, f"{ratios}; {usage.ru_maxrss / 1024:.0f} MiB", "8; 2 GiB", ""


PARTS = {
    "spans": spans,
    "vn2": vn2_game,
    "newcomers": newcomers,
    "peaks": peak_orders,
    "replay": replays,
    "week": next_week,
    "peer": peer,
    "largest": largest,
    "speed": speed,
}


def main(parts: str, folder: str = ".") -> None:
    sys.stdout.reconfigure(line_buffering=True)
    rows = [("Measure", "Measured", "Must", "Aim")]
    for name in PARTS if parts == "all" else parts.split(","):
        rows += PARTS[name](Path(folder))
        print()
    for row in rows:
        print("|", " | ".join(row), "|")


if __name__ == "__main__":
    main(*sys.argv[1:])
