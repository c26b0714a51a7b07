"""A shop that lives through recorded days. Every policy is played on it, so all pay the same costs."""

from collections.abc import Callable, Sequence

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.forecasting.arrays import Floats, dot
from omniplanner.planning.backtest.ages import Ages
from omniplanner.planning.backtest.results import PolicyOutcome
from omniplanner.solvers.selling import sell


def column(products: Sequence[Product], name: str) -> Floats:
    """One input of all products. A limit that is not set is infinite."""
    return np.array(
        [np.inf if (value := getattr(each, name)) is None else value for each in products], np.float64
    )


class Calendars:
    """Asks a question about order and delivery days once for all products that share them."""

    def __init__(self, products: Sequence[Product]) -> None:
        keys = [
            (p.schedule, p.lead_time, p.working_days, p.weekend, p.delivery_days, p.season_end)
            for p in products
        ]
        distinct = dict(zip(keys, products, strict=True))
        places = {key: place for place, key in enumerate(distinct)}
        self._products, self._which = list(distinct.values()), [places[key] for key in keys]

    def column(self, ask: Callable[[Product], int]) -> Floats:
        return np.array([ask(product) for product in self._products], np.float64)[self._which]


class Shop:
    """Several runs side by side: arrays are by run and product.

    A unit's cost is charged when it sells. That values opening and closing stock at cost, so no policy gains
    from running down the one or loses by holding the other. Only what expires, and what a season leaves
    over, is written down. The opening stock is new.
    """

    def __init__(self, products: Sequence[Product], opening: Floats, runs: int = 1) -> None:
        self.stock = np.tile(opening, (runs, 1))
        self.on_order = np.zeros_like(self.stock)
        self.due: dict[int, Floats] = {}  # by day
        self._calendars = Calendars(products)
        crossing = [column(products, name) for name in ("picking_cost", "fetching_cost")]
        self._crosses = [np.isfinite(cost) for cost in crossing]
        self._picking, self._fetching = (np.nan_to_num(cost, posinf=0.0) for cost in crossing)
        self._season_end = column(products, "season_end")
        self._write_down = column(products, "cost") * (1 - column(products, "leftover_value"))
        self._price, self._cost = column(products, "price"), column(products, "cost")
        self._margins = (self._price - self._cost, self._price - self._cost - column(products, "shipping_cost"))
        self._goodwill = [column(products, f"{channel}_lost_sale_cost") for channel in ("store", "online")]
        self._holding = [column(products, f"{place}_holding_cost") for place in ("shelf", "backroom")]
        self._order_cost = column(products, "order_cost")
        self.profit, self._sold, self._lost, self._lost_revenue = np.zeros((4, runs))
        self._held = np.zeros_like(self.stock)
        self._days = 0
        self.ages = Ages(products, runs)
        self.ages.receive(0, self.stock)
        self._waste_cost, self._wasted = column(products, "waste_cost"), np.zeros_like(self.stock)

    def receive(self, day: int) -> None:
        if day in self.due:
            units = self.due.pop(day)
            self.stock += units
            self.on_order -= units
            self.ages.receive(day, units)

    def order(self, day: int, units: Floats) -> None:
        self.profit -= dot((units > 0), self._order_cost)
        self.on_order += units
        arrivals = self._calendars.column(lambda product: product.delivery_day(day))
        for arrives in np.unique(arrivals[units.any(axis=0)]):
            due = self.due.setdefault(int(arrives), np.zeros_like(units))
            due += units * (arrivals == arrives)
        self.receive(day)

    def trade(self, shelf: Floats, demand: Floats) -> None:
        """Each channel sells from its own part first. `demand` is by channel and product."""
        today = self._days
        demand = demand * (today <= self._season_end)
        self._days += 1
        self._held += self.stock
        sales = sell(self.stock, shelf, demand[0], demand[1], *self._crosses)
        self.profit -= dot(sales.picked, self._picking) + dot(sales.fetched, self._fetching)
        for channel, (part, sold) in enumerate(((shelf, sales.store), (self.stock - shelf, sales.online))):
            lost = demand[channel] - sold
            self.profit += (
                dot(sold, self._margins[channel])
                - dot(lost, self._goodwill[channel])
                - dot(part, self._holding[channel])
            )
            self._sold += sold.sum(axis=1)
            self._lost += lost.sum(axis=1)
            self._lost_revenue += dot(lost, self._price)
        wasted = self.ages.close(today, shelf, demand[0], sales)
        self.profit -= dot(wasted, self._cost + self._waste_cost)
        self.profit -= dot(sales.left - wasted, self._write_down * (today == self._season_end))
        self._wasted += wasted
        self.stock = (sales.left - wasted) * (today < self._season_end)
        self.ages.keep_only(self.stock > 0)

    def outcome(self, run: int, policy: str, setting: str) -> PolicyOutcome:
        return PolicyOutcome(
            policy,
            setting,
            profit=float(self.profit[run]),
            sold_units=round(self._sold[run]),
            lost_units=round(self._lost[run]),
            lost_revenue=float(self._lost_revenue[run]),
            average_stock=float(dot(self._held[run], self._cost)) / self._days,
            average_stock_units=float(self._held[run].sum()) / self._days,
            closing_stock=float(dot((self.stock[run] + self.on_order[run]), self._cost)),
            wasted_units=round(self._wasted[run].sum()),
            waste=float(dot(self._wasted[run], self._cost + self._waste_cost)),
        )
