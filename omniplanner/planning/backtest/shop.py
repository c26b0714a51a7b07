"""A shop that lives through recorded days. Every policy is played on it, so all pay the same costs."""

from collections.abc import Sequence

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.forecasting.arrays import Floats, dot
from omniplanner.planning.backtest.results import Outcome
from omniplanner.solvers.selling import sell


def column(products: Sequence[Product], name: str) -> Floats:
    """One input of all products. A limit that is not set is infinite."""
    return np.array(
        [np.inf if (value := getattr(each, name)) is None else value for each in products], np.float64
    )


class Shop:
    """Several runs side by side: arrays are by run and product.

    A unit's cost is charged when it sells. That values opening and closing stock at cost, so no policy gains
    from running down the one or loses by holding the other.
    """

    def __init__(self, products: Sequence[Product], opening: Floats, runs: int = 1) -> None:
        self.stock = np.tile(opening, (runs, 1))
        self.on_order = np.zeros_like(self.stock)
        self.due: dict[int, Floats] = {}  # by day
        self._lead = column(products, "lead_time")
        self._price, self._cost = column(products, "price"), column(products, "cost")
        self._margins = (self._price - self._cost, self._price - self._cost - column(products, "shipping_cost"))
        self._goodwill = [column(products, f"{channel}_lost_sale_cost") for channel in ("store", "online")]
        self._holding = [column(products, f"{place}_holding_cost") for place in ("shelf", "backroom")]
        self._order_cost = column(products, "order_cost")
        self.profit, self._sold, self._lost, self._lost_revenue = np.zeros((4, runs))
        self._held = np.zeros_like(self.stock)
        self._days = 0

    def receive(self, day: int) -> None:
        if day in self.due:
            units = self.due.pop(day)
            self.stock += units
            self.on_order -= units

    def order(self, day: int, units: Floats) -> None:
        self.profit -= dot((units > 0), self._order_cost)
        self.on_order += units
        for lead in np.unique(self._lead[units.any(axis=0)]):
            due = self.due.setdefault(day + int(lead), np.zeros_like(units))
            due += units * (self._lead == lead)
        self.receive(day)

    def trade(self, shelf: Floats, demand: Floats) -> None:
        """Each channel sells from its own part. `demand` is by channel and product."""
        self._days += 1
        self._held += self.stock
        sales = sell(self.stock, shelf, *demand)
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
        self.stock = sales.left

    def outcome(self, run: int, policy: str, setting: str) -> Outcome:
        return Outcome(
            policy,
            setting,
            profit=float(self.profit[run]),
            sold_units=round(self._sold[run]),
            lost_units=round(self._lost[run]),
            lost_revenue=float(self._lost_revenue[run]),
            average_stock=float(dot(self._held[run], self._cost)) / self._days,
            average_stock_units=float(self._held[run].sum()) / self._days,
            closing_stock=float(dot((self.stock[run] + self.on_order[run]), self._cost)),
        )
