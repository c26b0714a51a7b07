"""The dearest orders on the gift seller's sales, beside what those products went on to sell."""

from datetime import date
from pathlib import Path

import numpy as np
import shops

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.resolve import resolve
from omniplanner.domain.store import Store
from omniplanner.forecasting import net_of_returns, with_estimates
from omniplanner.planning.engine import plan_products
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method

_LEAD_TIME = 42
_DEAREST = 20
_DAYS_TO_SELL = 56
_PAPER_CHAINS = "22086"  # Christmas ones


def main(folder: Path) -> None:
    """Each product has as much in stock as it sold in the last lead time, and costs half its price."""
    shop, prices = shops.online_retail(folder), shops.gift_prices(folder)
    sales, net = shop.sales(), dict(zip(shop.skus, net_of_returns(shop.units), strict=True))

    def orders(today: date, stock: dict[str, int], lead_time: int) -> dict[str, int]:
        products = {
            sku: Inputs({"price": prices[sku], "cost": prices[sku] / 2, "on_hand": units})
            for sku, units in stock.items()
        }
        store = with_estimates(
            Store.of(products, settings=Inputs({"lead_time": lead_time}), sales=sales), today
        )[0]
        lines = plan_products(list(resolve(store, today).products.values()), Options(Method.HEURISTIC))[0]
        return {line.sku: line.order for line in lines}

    print(
        f"| Ordered on | Cost | Of that, sold within {_DAYS_TO_SELL} days | Orders that sold under a quarter |"
    )
    for today in shops.every(63, date(2011, 2, 21), date(2011, 8, 29)):
        day = (today - shop.start).days
        stock = {sku: int(net[sku][day - _LEAD_TIME : day].sum()) for sku in prices}
        ordered = orders(today, stock, _LEAD_TIME)
        found = []
        for sku in sorted(ordered, key=lambda sku: -ordered[sku] * prices[sku])[:_DEAREST]:
            before, after = np.split(net[sku][day : day + _LEAD_TIME + _DAYS_TO_SELL], [_LEAD_TIME])
            wanted = after.sum() - max(stock[sku] - before.sum(), 0)  # the older stock sells first
            found.append((ordered[sku] * prices[sku] / 2, np.clip(wanted / ordered[sku], 0, 1)))
        cost, sold = np.transpose(found)
        print(f"| {today} | {cost.sum():,.0f} | {cost @ sold / cost.sum():.0%} | {np.sum(sold < 0.25)} |")
    units = orders(date(2011, 12, 12), {_PAPER_CHAINS: 0}, 56)[_PAPER_CHAINS]
    print(f"Paper chains without stock, ordered on 12 December for 6 February: {units}")
