"""The plan beside days of cover and min/max, on the last year of five Walmart stores.

    python benchmarks/replay.py FOLDER [METHOD]

FOLDER holds m5-CA_1.csv.gz and the other files that docs/demand.md names.
"""

import sys
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from shops import M5_STORES, m5

from omniplanner.domain.store import Inputs, Store
from omniplanner.planning.backtest import backtest
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method

# M5 has neither costs nor channels. Holding costs and order days are the program's defaults.
CASES = {
    "25% online, lead time 7, Mondays": (0.25, {"lead_time": 7}),
    "25% online, lead time 2, Mon Thu, packs of 6": (
        0.25,
        {"lead_time": 2, "order_days": (0, 3), "case_pack": 6},
    ),
    "store only, lead time 7, Mondays": (0.0, {"lead_time": 7}),
}


def store_of(folder: Path, name: str, online_share: float, terms: dict) -> Store:
    sales = m5(folder, name).sales()
    online = np.random.default_rng(1).binomial(sales.store.astype(int), online_share).astype(float)
    products = {
        row.SKU: Inputs({"price": row.Price, "cost": 0.7 * row.Price, "shipping_cost": 0.05 * row.Price})
        for row in pd.read_csv(folder / "m5-products.csv").itertuples()
    }
    return Store(
        products, settings=Inputs(terms), sales=replace(sales, store=sales.store - online, online=online)
    )


def main(folder: Path, method: str = "heuristic") -> None:
    for case, (share, terms) in CASES.items():
        stores = [store_of(folder, name, share, terms) for name in M5_STORES]
        runs = [backtest(store, date(2016, 4, 25), Options(Method(method))).replay.outcomes for store in stores]
        wins = sum(ours.profit > max(rule.profit for rule in rules) for ours, *rules in runs)
        print(f"{case}: the plan earns most in {wins} of {len(runs)} stores")
        for outcomes in zip(*runs, strict=True):
            profit, lost, stock = np.sum(
                [(each.profit, each.lost_units, each.average_stock) for each in outcomes], 0
            )
            print(
                f"  {outcomes[0].title:14} profit {profit:9,.0f}  lost units {lost:7,.0f}  stock {stock:7,.0f}"
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
