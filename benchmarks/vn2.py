"""The game of the VN2 inventory competition, played on the weeks that its organiser published.

Each Monday an order is placed, which is on the shelf two weeks later. A unit left at a week's end costs 0.2,
and a lost sale 1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.resolve import resolve
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting import with_estimates
from omniplanner.planning.engine import plan_products
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method

FIRST_WEEK = 105
HELD_OUT = 141  # no constant was chosen on this week or a later one
_START = date(2021, 4, 12)
_HOLDING = 0.2
# Holding is charged on each morning's stock, so a unit that sells has cost some. The price makes up for that.
_TERMS = {
    "lead_time": 14, "order_days": (0,), "cost": 1.0, "price": 2.17,
    "shelf_holding_cost": _HOLDING / 7, "backroom_holding_cost": _HOLDING / 7,
}  # fmt: skip

Policy = Callable[[int, np.ndarray, np.ndarray], np.ndarray]  # the week, its stock and next week's delivery


@dataclass
class Game:
    units: np.ndarray  # by series and week
    in_stock: np.ndarray
    departments: list[str]

    @classmethod
    def read(cls, folder: Path) -> "Game":
        sales, in_stock, products = (
            pd.read_csv(folder / f"vn2-{name}.csv.gz", index_col=["Store", "Product"])
            for name in ("sales", "in-stock", "products")
        )
        flags = in_stock.loc[sales.index, sales.columns].to_numpy(bool)
        return cls(sales.to_numpy(float), flags, products.Department[sales.index].astype(str).tolist())

    def play(self, policy: Policy, end: int | None = None) -> np.ndarray:
        """Each week's cost, from the first in which an order of the policy can have arrived."""
        first, second = np.round(self._organisers_forecast(FIRST_WEEK)[:, :2]).T
        stock, due, costs = first, [first, second], []
        for week in range(FIRST_WEEK, end or self.units.shape[1]):
            stock = stock + due.pop(0)
            due.append(policy(week, stock, due[0]))
            left = stock - self.units[:, week]
            stock = np.maximum(left, 0)
            costs.append(_HOLDING * stock.sum() + (stock - left).sum())
        return np.array(costs[2:])

    def organisers_rule(self, week: int, stock: np.ndarray, due: np.ndarray) -> np.ndarray:
        return np.round(np.maximum(self._organisers_forecast(week).sum(axis=1) - stock - due, 0))

    def _organisers_forecast(self, week: int) -> np.ndarray:
        """For four weeks: the mean of the last 13, with a season by week of the year that all series share."""
        known = pd.DataFrame(np.where(self.in_stock, self.units, np.nan)[:, :week])
        numbers = np.array([(_START + timedelta(weeks=each)).isocalendar().week for each in range(week + 4)])
        season = known.mean().groupby(numbers[:week]).mean()
        index = (season / season.mean())[numbers].to_numpy()
        return (known / index[:week]).iloc[:, -13:].mean(axis=1).fillna(0).to_numpy()[:, None] * index[week:]

    def plan(self, method: Method) -> Policy:
        skus = tuple(f"S{row}" for row in range(len(self.units)))
        row, week = np.indices(self.units.shape).reshape(2, -1)
        units, flags = self.units.ravel(), self.in_stock.ravel().astype(np.int8)
        starts, spans = _START.toordinal() + 7 * week, np.full(len(row), 7)
        store = Store.of(
            settings=Inputs(_TERMS), sales=Sales.from_totals(skus, row, starts, spans, units, 0 * units, flags)
        )

        def order(week: int, stock: np.ndarray, due: np.ndarray) -> np.ndarray:
            today = _START + timedelta(weeks=week)
            products = {
                sku: Inputs({"on_hand": units, "category": department})
                for sku, units, department in zip(skus, stock.tolist(), self.departments, strict=True)
            }
            orders = (
                OpenOrder(sku, int(units), today + timedelta(7)) for sku, units in zip(skus, due, strict=True)
            )
            then = with_estimates(
                store.with_catalogue(products=products).with_site(orders=tuple(orders)), today
            )[0]
            lines = plan_products(list(resolve(then, today).products.values()), Options(method))[0]
            ordered = {line.sku: line.order for line in lines}
            return np.array([ordered.get(sku, 0) for sku in skus], float)

        return order


def main(folder: Path) -> float:
    """Returns the optimised plan's cost ÷ the rule's."""
    game = Game.read(folder)
    rule, held_out = game.play(game.organisers_rule), slice(HELD_OUT - FIRST_WEEK - 2, None)
    print("| Policy | Cost | ÷ the rule's | In the weeks held out |")
    print(f"| The organiser's rule | {rule.sum():,.0f} | 1 | 1 |")
    for method in (Method.HEURISTIC, Method.EXACT):
        costs = game.play(game.plan(method))
        shares = (f"{costs[weeks].sum() / rule[weeks].sum():.3f}" for weeks in (slice(None), held_out))
        print(f"| {method} | {costs.sum():,.0f} | {' | '.join(shares)} |")
    return costs.sum() / rule.sum()
