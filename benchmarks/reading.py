"""Reading speed and memory, beside openpyxl and pandas: `python benchmarks/reading.py [--large]`.

Each figure is the least CPU time of a few runs, each in a process of its own. The files are made up.
"""

import argparse
import csv
import json
import os
import random
import subprocess
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import xlsxwriter

# What to import, and what to time.
READERS = {
    "omniplanner": (
        "from omniplanner.spreadsheets.reading import Sources, read_store\n"
        "if path.suffix == '.xlsx': import omniplanner.spreadsheets.reading.formats.workbook, python_calamine",
        "read_store(Sources((path,)))",
    ),
    "openpyxl": ("import openpyxl", "list(openpyxl.load_workbook(path, read_only=True).active.values)"),
    "pandas": ("import pandas", "pandas.read_csv(path)"),
}
PROBE = """
import json, re, sys, time
from pathlib import Path
import numpy
path = Path(sys.argv[1])
start = time.process_time()
{}
imported = time.process_time()
result = {}
done = time.process_time()
peak = int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) / 1024
print(json.dumps([done - imported, imported - start, peak]))
"""
HEADERS = (
    "SKU,Name,Supplier,Price,Cost,On hand,Store demand,Online demand,Lead time,Order days,Shipping cost,"
    "Case pack,Shelf capacity,Store variability,Online variability,Store pattern"
)


def product_rows(count):
    draw = random.Random(1)
    yield HEADERS.split(",")
    for number in range(count):
        price, demand = round(draw.lognormvariate(2, 0.8), 2), draw.lognormvariate(-0.7, 1.2)
        yield [
            *(f"{number:06}", f"Product {number}", f"Supplier {draw.randrange(60)}"),
            *(price, round(price * draw.uniform(0.4, 0.7), 2), draw.randrange(80)),
            *(round(demand, 3), round(demand / 3, 3), draw.randrange(1, 15), draw.choice(["Mon", "Tue Fri"])),
            *(round(price / 12, 2), draw.choice([1, 6, 12]), draw.randrange(10, 60)),
            *(round(draw.uniform(1, 3), 2), round(draw.uniform(1, 2), 2), "1 1 1 1 1.2 1.6 0"),
        ]


def write_products(path, count):
    if path.suffix == ".csv":
        with path.open("w", newline="") as text:
            csv.writer(text).writerows(product_rows(count))
        return
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Products")
        for number, row in enumerate(product_rows(count)):
            sheet.write_row(number, 0, row)


def write_sales(path, days, line):
    draw = np.random.default_rng(1)
    means = draw.lognormal(-0.7, 1.2, 10_000)
    with path.open("w") as text:
        text.write("Date,SKU,Units\n")
        for day in (date(2024, 1, 1) + timedelta(number) for number in range(days)):
            text.writelines(line % (day, *each) for each in enumerate(draw.poisson(means).tolist()))


def measure(reader, path):
    command = [sys.executable, "-c", PROBE.format(*READERS[reader]), path]
    root = Path(__file__).parents[1]
    # With compiled modules, as once installed.
    env = os.environ | {"PYTHONPYCACHEPREFIX": str(path.parent / "compiled"), "PYTHONDONTWRITEBYTECODE": ""}
    return json.loads(subprocess.check_output(command, cwd=root, env=env))


def report(label, path, peer, runs):
    pairs = [(measure("omniplanner", path), measure(peer, path)) for _ in range(runs)]
    seconds, imports, peak = min(ours for ours, _ in pairs)
    theirs = min(other[0] for _, other in pairs)
    print(
        f"{label:<34}{seconds:6.2f} s, imports {imports:.2f} s, {peak:5.0f} MiB;"
        f"  {peer:<9}{theirs:6.2f} s;  ratio {seconds / theirs:.2f}",
        flush=True,
    )
    path.unlink()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="also 100,000 products and 10 million sales rows")
    large = parser.parse_args().large
    with tempfile.TemporaryDirectory() as folder:
        for count in (10_000, 100_000)[: 1 + large]:
            for suffix, peer in (("csv", "pandas"), ("xlsx", "openpyxl")):
                path = Path(folder, f"products.{suffix}")
                write_products(path, count)
                report(f"{count:,} products, {suffix}", path, peer, 5 if count == 10_000 else 1)
        plain, quoted = "%s,SKU-%05d,%d\n", '"%s","SKU-%05d","%d"\n'
        for days, line in ((365, plain), (365, quoted), (1000, plain))[: 2 + large]:
            path = Path(folder, "sales.csv")
            write_sales(path, days, line)
            label = f"{days * 10_000:,} sales rows{', quoted' if line is quoted else ''}"
            report(label, path, "pandas", 2 if days == 365 else 1)


if __name__ == "__main__":
    main()
