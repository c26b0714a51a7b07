"""Times a large store file's creation, loading and saving, beside pickling the whole store.

python benchmarks/store_file.py [--products 50000] [--sales 3000000]
"""

import argparse
import os
import pickle
import statistics
import tempfile
import time
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np

from omniplanner.domain.inputs import Inputs, Origin
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.workspace.orders import receive
from omniplanner.workspace.refreshing.merge import first_store, refresh
from omniplanner.workspace.storage import StoreFile, load

TODAY = date(2027, 1, 4)
MORNING = datetime(2027, 1, 4, 7)


def invented_store(products: int, rows: int, days: int, last_day: date) -> Store:
    chance = np.random.default_rng(days)
    letters = dict(zip(("sku", "name", "supplier", "price", "cost", "on_hand"), "ABCDEF", strict=True))
    catalogue = {}
    for number, stock in enumerate(chance.integers(0, 90, products).tolist()):
        values = {"name": f"Product {number}", "supplier": f"Supplier {number % 40}", "on_hand": float(stock)}
        values |= {
            "price": 4.99 + number % 9,
            "cost": 2.1,
            "lead_time": 3,
            "order_days": (0, 3),
            "case_pack": 6,
        }
        catalogue[f"{number:06}"] = Inputs(values, origins=(Origin("stock.csv", None, number + 2, letters),))
    skus = tuple(catalogue)
    product, back = np.divmod(chance.choice(products * days, min(rows, products * days), replace=False), days)
    units = chance.poisson([[2], [1]], (2, len(product))).astype(float)
    sales = Sales.from_rows(skus, product, last_day.toordinal() - back, *units)
    return Store.of(catalogue, orders=tuple(OpenOrder(sku, 12, TODAY) for sku in skus[::10]), sales=sales)


def show(what: str, runs: Iterable[Callable[[], object]]) -> None:
    wall, processor = [], []
    for run in runs:
        start, used = time.perf_counter(), time.process_time()
        run()
        wall.append(time.perf_counter() - start)
        processor.append(time.process_time() - used)
    print(f"{what:<36}{statistics.median(wall) * 1000:>9,.1f}{statistics.median(processor) * 1000:>9,.1f}")


def write_pickle(path: Path, store: Store) -> None:
    with path.open("wb") as file:
        pickle.dump(store, file, pickle.HIGHEST_PROTOCOL)
        file.flush()
        os.fsync(file.fileno())


def measure(folder: Path, store: Store, fresh: Store) -> None:
    path, pickled = folder / "store.omniplanner", folder / "store.pickle"
    print(f"{'median, ms':<36}{'wall':>9}{'CPU':>9}")
    show("Baseline: pickle the whole store", [lambda: write_pickle(pickled, store)] * 3)
    show("Baseline: unpickle it", [lambda: pickle.loads(pickled.read_bytes())] * 3)
    show("Create", [lambda: StoreFile.create(path, store).close()])
    show("Load", [lambda: load(path)] * 3)
    with StoreFile.open(path) as file:
        store = file.store
        edits = [store.with_typed(["000000"], "price", float(price)) for price in range(21)]
        show("Save one edit", [lambda edit=edit: file.save(edit) for edit in edits])
        edits = [receive(store, [(order, 12)], TODAY) for order in store.site.orders[:9]]
        show("Save one receipt", [lambda edit=edit: file.save(edit) for edit in edits])
        tomorrow, results = MORNING + timedelta(1), []
        show("Refresh", [lambda: results.append(refresh(store, fresh, tomorrow, tomorrow.date())[0])])
        show("Save the refresh", [lambda: file.save(results[0])])
    print(f"File: {path.stat().st_size / 1e6:.0f} MB; pickle: {pickled.stat().st_size / 1e6:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--products", type=int, default=50_000)
    parser.add_argument("--sales", type=int, default=3_000_000, help="rows")
    args = parser.parse_args()
    store = first_store(invented_store(args.products, args.sales, 365, TODAY - timedelta(1)), MORNING)
    fresh = invented_store(args.products, args.sales // 52, 7, TODAY).with_site(orders=store.site.orders)
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder), store, fresh)


if __name__ == "__main__":
    main()
