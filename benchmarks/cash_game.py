"""The cash game: recorded sales played through the plan, with goods that never sell counted at 30% of cost.

    python benchmarks/cash_game.py FOLDER [--shop NAME] [--method heuristic]

Orders are placed at a fixed interval from the sales before that day, and stock costs 25% of its Cost a year.
One interval after the last delivery the stock runs off for 182 days, in which a sale earns only its Cost.
The plan is compared with the best in hindsight of 40 days-of-cover rules. In `m5-sites`, five stores are
planned each by itself, and as a chain whose weekly transfers take a day and cost 3% of Cost.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import product
from pathlib import Path
from zlib import crc32

import numpy as np
import pandas as pd

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting import with_estimates
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Options, Plan
from omniplanner.solvers.results import Method

LEFTOVER_VALUE = 0.3
_HOLDING_RATE = 0.25
_RUN_OFF_DAYS = 182
_WINDOWS = (28, 56, 91, 182, 365)
_COVERS = (0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3)
_TRANSFER_COST = 0.03
_M5_STORES = ("CA_1", "CA_2", "CA_3", "CA_4", "WI_1")

# From the day, the stock and the open orders by day of arrival, to each product's order.
Policy = Callable[[int, np.ndarray, dict[int, np.ndarray]], np.ndarray]


@dataclass
class Game:
    """Days count from `start`, and arrays are by product in the order of `sales.skus`."""

    name: str
    sales: Sales
    labels: list[dict[str, str]]
    price: np.ndarray
    cost: np.ndarray
    held_out: np.ndarray  # no constant was chosen on these products' profit
    start: date
    units: np.ndarray  # by product and day
    order_days: range
    lead_time: int

    @classmethod
    def of(
        cls, name: str, rows: pd.DataFrame, cost_share: float, first: date, orders: int, every: int, lead: int
    ) -> "Game":
        """`rows` have Date, SKU, Units, Price and Held out, and may have Full price, Name, Style, Category."""
        row, skus = pd.factorize(rows.SKU, sort=True)
        start, by_sku = rows.Date.min(), rows.groupby("SKU")
        day, sold = (rows.Date - start).dt.days.to_numpy(), rows.Units.to_numpy(float)
        units = np.zeros((len(skus), day.max() + 1))
        np.add.at(units, (row, day), sold)
        paid, full = (rows[each].to_numpy(float) if each in rows else None for each in ("Price", "Full price"))
        sales = Sales.from_rows(
            tuple(skus), row, day + start.toordinal(), 0 * sold, sold, price=paid, full_price=full
        )
        texts = by_sku[[each for each in ("Name", "Style", "Category") if each in rows]].first()
        labels = [
            {key.lower(): text for key, text in texts.loc[sku].items() if isinstance(text, str)} for sku in skus
        ]
        price, begin = by_sku.Price.median().to_numpy(), (first - start.date()).days
        return cls(
            name, sales, labels, price, cost_share * price, by_sku["Held out"].first().to_numpy(),
            start.date(), units, range(begin, begin + orders * every, every), lead,
        )  # fmt: skip

    def play(self, policy: Policy, moves: Policy | None = None) -> np.ndarray:
        """Each product's profit. Once a week until the run-off, `moves` gives the units in less those out."""
        days = self.order_days
        stock = np.round(self._mean(days[0], 91) * 1.5 * self.lead_time)
        cash, due = -self.cost * stock, {}
        run_off = days[-1] + self.lead_time + days.step
        for day in range(days[0], min(run_off + _RUN_OFF_DAYS, self.units.shape[1])):
            stock = stock + due.pop(day, 0)
            if day in days:
                due[day + self.lead_time] = order = policy(day, stock, due)
                cash -= self.cost * order
            if moves and day < run_off and (day - days[0]) % 7 == 0:
                moved = moves(day, stock, due)
                stock, due[day + 1] = stock + np.minimum(moved, 0), due.get(day + 1, 0) + np.maximum(moved, 0)
                cash -= _TRANSFER_COST * self.cost * np.maximum(moved, 0)
            sold = np.minimum(stock, self.units[:, day])
            stock = stock - sold
            cash += sold * (self.price if day < run_off else self.cost)
            cash -= stock * self.cost * _HOLDING_RATE / 365
        return cash + LEFTOVER_VALUE * self.cost * stock

    def date_of(self, day: int) -> date:
        return self.start + timedelta(day)

    def _mean(self, day: int, window: int) -> np.ndarray:
        return self.units[:, max(day - window, 0) : day].mean(axis=1)

    def rules(self) -> np.ndarray:
        """Profit by setting of the days-of-cover rule and by product."""

        def rule(window: int, cover: float) -> Policy:
            days = (self.order_days.step + self.lead_time) * cover
            return lambda day, stock, due: np.round(
                np.maximum(self._mean(day, window) * days - stock - sum(due.values()), 0)
            )

        return np.array([self.play(rule(*each)) for each in product(_WINDOWS, _COVERS)])

    def store(self, day: int, stock: np.ndarray, due: dict[int, np.ndarray]) -> Store:
        """What the manager has on that morning."""
        today, skus = self.start + timedelta(day), self.sales.skus
        next_order = today + timedelta((self.order_days[0] - day) % self.order_days.step)
        terms = {"lead_time": self.lead_time, "order_every": self.order_days.step, "next_order": next_order}
        products = {
            skus[row]: Inputs(
                {"price": self.price[row].item(), "cost": self.cost[row].item(), "on_hand": int(stock[row])}
                | self.labels[row]
            )
            for row in np.flatnonzero(self.units[:, :day].any(axis=1))
        }
        orders = tuple(
            OpenOrder(skus[row], int(units[row]), self.start + timedelta(arrives))
            for arrives, units in due.items()
            for row in np.flatnonzero(units)
        )
        settings = Inputs(terms | {"leftover_value": LEFTOVER_VALUE})
        return Store.of(products, settings=settings, sales=_before(self.sales, today), orders=orders)

    def plan(self, method: Method) -> Policy:
        def order(day: int, stock: np.ndarray, due: dict[int, np.ndarray]) -> np.ndarray:
            today = self.start + timedelta(day)
            store = with_estimates(self.store(day, stock, due), today)[0]
            lines = Pipeline(Options(method)).plan(store, today).plan.lines
            return np.array([lines[sku].order if sku in lines else 0 for sku in self.sales.skus], float)

        return order


class Sites:
    """A game whose SKUs are an item and a site, with a space between them."""

    def __init__(self, game: Game, method: Method) -> None:
        self.game, self._options = game, Options(method)
        self._rows = {tuple(sku.split()): row for row, sku in enumerate(game.sales.skus)}
        self._moved: dict[int, np.ndarray] = {}

    def _shops(self, day: int, stock: np.ndarray, due: dict[int, np.ndarray]) -> dict[str, Store]:
        whole, shops = self.game.store(day, stock, due), {}
        terms = {"transfer_days": (self.game.date_of(day).weekday(),), "transfer_time": 1, "trip_cost": 0.0}
        terms |= {"transfer_cost": f"{_TRANSFER_COST:.0%}", "ships_online": True}
        for name in _M5_STORES:
            items = {sku: sku.split()[0] for sku in whole.products if sku.split()[1] == name}
            here = np.array([sku in items for sku in whole.site.sales.skus])
            sales = _before(whole.site.sales.take(here[whole.site.sales.product]), self.game.date_of(day))
            shops[name] = whole.with_catalogue(
                products={item: whole.products[sku] for sku, item in items.items()}
            ).with_site(
                sales=sales.renamed(items),
                orders=tuple(
                    replace(each, sku=items[each.sku]) for each in whole.site.orders if each.sku in items
                ),
                settings=Inputs(terms),
            )
        return shops

    def _orders(self, plans: dict[str, Plan]) -> np.ndarray:
        orders = np.zeros(len(self._rows))
        for name, plan in plans.items():
            for item, line in plan.lines.items():
                orders[self._rows[item, name]] = line.order
        return orders

    def apart(self, day: int, stock: np.ndarray, due: dict[int, np.ndarray]) -> np.ndarray:
        today, shops = self.game.date_of(day), self._shops(day, stock, due)
        estimated = {name: with_estimates(shop, today)[0] for name, shop in shops.items()}
        return self._orders(
            {name: Pipeline(self._options).plan(each, today).plan for name, each in estimated.items()}
        )

    def together(self, day: int, stock: np.ndarray, due: dict[int, np.ndarray]) -> np.ndarray:
        today = self.game.date_of(day)
        chain = with_estimates(Store.joined(self._shops(day, stock, due)), today)[0]
        plan = Pipeline(self._options).plan_chain(chain, today)
        moved = self._moved[day] = np.zeros(len(self._rows))
        for each in plan.transfers:
            moved[self._rows[each.sku, each.source]] -= each.quantity
            moved[self._rows[each.sku, each.destination]] += each.quantity
        assert (stock + moved >= 0).all()
        return self._orders({name: final.plan for name, final in plan.sites.items()})

    def moves(self, day: int, stock: np.ndarray, due: dict[int, np.ndarray]) -> np.ndarray:
        if day not in self._moved:
            self.together(day, stock, due)
        return self._moved[day]


def _before(sales: Sales, today: date) -> Sales:
    """An export made that morning, which does not name the products that have yet to sell."""
    past = sales.take(sales.day < today.toordinal())
    rows, places = np.unique(past.product, return_inverse=True)
    return replace(past, skus=tuple(sales.skus[row] for row in rows), product=places.astype(np.int32))


def fashion(folder: Path) -> Iterator[Game]:
    rows = pd.read_csv(folder / "fashion.csv.gz", parse_dates=["Date"])
    rows["Held out"] = [crc32(str(style).encode()) % 3 == 0 for style in rows.Style]
    yield Game.of("Fashion, every 28 days", rows, 0.4, date(2024, 7, 1), 13, 28, 28)
    yield Game.of("Fashion, every 14 days", rows, 0.4, date(2024, 8, 5), 24, 14, 42)


def gifts(folder: Path, endings: str = "05") -> Iterator[Game]:
    lines = pd.read_csv(folder / "online-retail.csv.gz", dtype={"StockCode": str}, parse_dates=["InvoiceDate"])
    lines = lines[
        lines.StockCode.str.fullmatch(rf"\d{{4}}[{endings}][A-Z]*")
        & lines.Quantity.between(1, 3000)
        & (lines.UnitPrice > 0)
    ]
    columns = {"StockCode": "SKU", "Description": "Name", "Quantity": "Units", "UnitPrice": "Price"}
    rows = lines.rename(columns=columns).assign(Date=lines.InvoiceDate.dt.normalize())
    rows["Held out"] = False
    yield Game.of(f"Gifts, codes that end in {' or '.join(endings)}", rows, 0.5, date(2011, 2, 7), 5, 28, 28)


def other_gifts(folder: Path) -> Iterator[Game]:
    """Codes on which no constant was chosen."""
    return gifts(folder, "27")


def m5(folder: Path, lead: int = 14) -> Iterator[Game]:
    items = pd.read_csv(folder / "m5-products.csv")
    stores = (
        pd.read_csv(folder / f"m5-{store}.csv.gz", parse_dates=["Date"]).assign(Store=store)
        for store in _M5_STORES
    )
    rows = pd.concat(stores).merge(items, on="SKU")
    rows["SKU"] += " " + rows.Store
    rows["Held out"] = rows.Store.isin(_M5_STORES[3:])
    yield Game.of("M5", rows, 0.7, date(2014, 9, 1), 26, 14, lead)


SHOPS = {"fashion": fashion, "gifts": gifts, "other-gifts": other_gifts, "m5": m5}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--shop", choices=(*SHOPS, "m5-sites"), action="append")
    parser.add_argument("--method", choices=("heuristic", "exact"), action="append")
    args = parser.parse_args()
    print("| Shop | Best rule | Method | Profit | ÷ the rule's | The same, for the products held out |")
    for shop in args.shop or (*SHOPS, "m5-sites"):
        for game in SHOPS[shop](args.folder) if shop in SHOPS else m5(args.folder, lead=28):
            rules = game.rules()
            best = rules[rules.sum(axis=1).argmax()]
            for method in args.method or ("heuristic", "exact"):
                plays = {game.name: [game.plan(Method(method))]}
                if shop not in SHOPS:
                    sites = Sites(game, Method(method))
                    plays = {
                        "M5, each site by itself": [sites.apart],
                        "M5, a chain": [sites.together, sites.moves],
                    }
                for name, policies in plays.items():
                    profit, out = game.play(*policies), game.held_out * (shop in SHOPS)
                    apart = f"{profit[out].sum():,.0f} against {best[out].sum():,.0f}" if out.any() else ""
                    print(
                        f"| {name} | {best.sum():,.0f} | {method} | {profit.sum():,.0f} "
                        f"| {profit.sum() / best.sum():.3f} | {apart} |",
                        flush=True,
                    )


if __name__ == "__main__":
    main()
