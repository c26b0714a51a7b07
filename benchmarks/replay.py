"""The plan beside the best days-of-cover and min/max rules, on the last year of real shops' sales.

    python benchmarks/replay.py FOLDER [METHOD]

FOLDER holds m5-CA_1.csv.gz and the other files that docs/forecast-accuracy.md names.
"""

import sys
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import shops

from omniplanner.domain.store import Inputs, Store
from omniplanner.planning.backtest import backtest
from omniplanner.planning.backtest.results import Outcome
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method


def replay(
    shop: shops.Shop, prices: dict[str, float], online_share: float, lead_time: int, method: Method
) -> tuple[Outcome, ...]:
    """The data has neither costs nor channels. Holding costs and order days are the program's defaults."""
    sales = shop.sales()
    online = np.random.default_rng(1).binomial(sales.store.clip(0).astype(int), online_share).astype(float)
    store = Store(
        {
            sku: Inputs({"price": each, "cost": 0.7 * each, "shipping_cost": 0.05 * each})
            for sku, each in prices.items()
        },
        settings=Inputs({"lead_time": lead_time}),
        sales=replace(sales, store=sales.store - online, online=online),
    )
    today = shop.start + timedelta(shop.units.shape[1])
    return backtest(store, today - timedelta(today.weekday()), Options(method)).replay.outcomes


def main(folder: Path, method: str = "heuristic") -> None:
    bakeries = shops.bakeries(folder)
    m5_prices = pd.read_csv(folder / "m5-products.csv", index_col="SKU").Price.to_dict()
    cases = {
        "M5, five stores, 25% online": ([shops.m5(folder, name) for name in shops.M5_STORES], m5_prices, 0.25),
        "Gift seller, 300 products": ([shops.online_retail(folder)], shops.gift_prices(folder), 0.0),
        "Bakeries": ([bakeries], dict.fromkeys(bakeries.skus, 1.0), 0.0),
    }
    print("| Data | Lead time | Profit | Best rule's | Ahead by | Lost units ÷ rule's | Stock ÷ rule's |")
    for name, (group, prices, share) in cases.items():
        for lead_time in (7, 42):
            runs = [replay(shop, prices, share, lead_time, Method(method)) for shop in group]
            pairs = [(ours, max(rules, key=lambda rule: rule.profit)) for ours, *rules in runs]
            ours, rule = np.sum(
                [[(o.profit, o.lost_units, o.average_stock) for o in pair] for pair in pairs], 0
            )
            ratio = ours / rule
            print(
                f"| {name} | {lead_time} | {ours[0]:,.0f} | {rule[0]:,.0f} | {ratio[0] - 1:.1%} "
                f"| {ratio[1]:.2f} | {ratio[2]:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
