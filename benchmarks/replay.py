"""The plan beside the best days-of-cover and min/max rules, on the last year of real shops' sales.

    python benchmarks/replay.py FOLDER [METHOD]

FOLDER holds m5-CA_1.csv.gz and the other files that docs/forecast-accuracy.md names.
"""

import sys
from dataclasses import replace
from datetime import timedelta
from hashlib import sha256
from pathlib import Path

import numpy as np
import pandas as pd
import shops

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.store import Store
from omniplanner.planning.backtest import SAMPLE, backtest
from omniplanner.planning.backtest.results import PolicyOutcome
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method


def replay(
    shop: shops.Shop, prices: dict[str, float], online_share: float, lead_time: int, method: Method
) -> tuple[PolicyOutcome, ...]:
    """The data has neither costs nor channels. Holding costs and order days are the program's defaults."""
    sales = shop.sales()
    online = np.random.default_rng(1).binomial(sales.store.clip(0).astype(int), online_share).astype(float)
    store = Store.of(
        {
            sku: Inputs({"price": each, "cost": 0.7 * each, "shipping_cost": 0.05 * each})
            for sku, each in prices.items()
        },
        settings=Inputs({"lead_time": lead_time}),
        sales=replace(sales, store=sales.store - online, online=online),
    )
    today = shop.start + timedelta(shop.units.shape[1])
    return backtest(store, today - timedelta(today.weekday()), Options(method)).replay.outcomes


def main(folder: Path, method: str = "heuristic") -> dict[str, list[float]]:
    """By data, how far the plan is ahead of the best rule at each lead time."""
    bakeries, gifts, gift_prices = (
        shops.bakeries(folder),
        shops.online_retail(folder),
        shops.gift_prices(folder),
    )
    m5_prices = pd.read_csv(folder / "m5-products.csv", index_col="SKU").Price.to_dict()
    later = sorted(gift_prices, key=lambda sku: sha256(sku.encode()).digest())[2 * SAMPLE :]
    cases = {
        "M5": ([shops.m5(folder, name) for name in shops.M5_STORES], m5_prices, 0.25),
        "Gift seller": ([gifts], gift_prices, 0.0),
        "Gift seller, other products": ([gifts], {sku: gift_prices[sku] for sku in later}, 0.0),
        "Bakeries": ([bakeries], dict.fromkeys(bakeries.skus, 1.0), 0.0),
    }
    print("| Data | Lead time | Profit | Best rule's | Ahead by | Rule's fill rate | Ours | Stock ÷ rule's |")
    ahead = {name: [] for name in cases}
    for name, (group, prices, share) in cases.items():
        for lead_time in (7, 42):
            runs = [replay(shop, prices, share, lead_time, Method(method)) for shop in group]
            pairs = [(ours, max(rules, key=lambda rule: rule.profit)) for ours, *rules in runs]
            profit, sold, lost, stock = np.sum(
                [[(o.profit, o.sold_units, o.lost_units, o.average_stock) for o in pair] for pair in pairs], 0
            ).T
            filled = sold / (sold + lost)
            ahead[name].append(profit[0] / profit[1] - 1)
            print(
                f"| {name} | {lead_time} | {profit[0]:,.0f} | {profit[1]:,.0f} | {ahead[name][-1]:.1%} "
                f"| {filled[1]:.1%} | {filled[0]:.1%} | {stock[0] / stock[1]:.2f} |",
                flush=True,
            )
    return ahead


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
