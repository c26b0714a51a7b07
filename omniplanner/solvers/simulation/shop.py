"""The state of a simulated shop: its stock by last day of sale, its open orders and what it owes."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.solvers.selling import DaySales, Units, left_by_age


def column(products: Sequence[Product], name: str, unset: float = np.inf) -> Units:
    """One input of all products."""
    return np.array([unset if (value := getattr(each, name)) is None else value for each in products], float)


def ordering_terms(product: Product) -> Hashable:
    """Products that agree in these are ordered and delivered on the same days."""
    return (
        *(product.schedule, product.lead_time, product.working_days, product.weekend, product.delivery_days),
        *(product.season_end, product.discontinued),
    )


def dated_stock(product: Product) -> list[tuple[int, int]]:
    """`batches`, made to add up to `on_hand`: units too few are the oldest gone, and units more came today."""
    found, undated = [], product.on_hand
    for last, units in reversed(product.batches):
        found.append((last, min(units, undated)))
        undated -= found[-1][1]
    return sorted(each for each in (*found, ((product.shelf_life or 1) - 1, undated)) if each[1])


class Shop:
    """Products in several runs side by side, so arrays are by run and product.

    `play` changes it, and a policy reads it each morning, after that day's deliveries.
    """

    def __init__(self, products: Sequence[Product], runs: int) -> None:
        self.products, self.day = products, 0
        self.stock, self.owed = (np.tile(column(products, name), (runs, 1)) for name in ("on_hand", "owed"))
        self.due: defaultdict[int, Units] = defaultdict(lambda: np.zeros_like(self.stock))  # by day
        for place, product in enumerate(products):
            for day, units in product.arrivals:
                self.due[day][:, place] += units
        self.on_order: Units = sum(self.due.values(), np.zeros_like(self.stock))
        kinds: dict[Hashable, tuple[int, Product]] = {}
        self._kind = np.array([kinds.setdefault(ordering_terms(p), (len(kinds), p))[0] for p in products])
        self._kinds = [product for _, product in kinds.values()]
        self._timetable = -1, np.zeros(0)

        self._fresh = [place for place, product in enumerate(products) if product.shelf_life]
        self._life = column(products, "shelf_life")[self._fresh]
        dated = [dated_stock(products[place]) for place in self._fresh]
        width = max(map(len, dated), default=0)
        batches = np.array([each + [(0, 0)] * (width - len(each)) for each in dated], float)
        self._last_days, units = batches.reshape(len(dated), width, 2).transpose(2, 0, 1)
        self._batches = np.tile(units, (runs, 1, 1))  # by run, fresh product and batch, the oldest first

    def timetable(self) -> Units:
        """By product, the days until today's order arrives, and until the delivery after it.

        The second is 0 if today is no order day, or a later order arrives as soon.
        """
        if (day := self.day) != self._timetable[0]:
            table = [
                (each.delivery_day(day) - day, 0 if each.can_wait(day) else each.next_delivery_day(day) - day)
                if each.orders_on(day)
                else (0 if day else each.delivery_day(), 0)  # a manager may type an order on any plan date
                for each in self._kinds
            ]
            self._timetable = day, np.array(table)[self._kind].T
        return self._timetable[1]

    def stock_with(self, orders: Units) -> Units:
        """The stock to split, if these orders are placed."""
        stock: Units = self.stock + np.maximum(orders - self.owed, 0) * (self.timetable()[0] == 0)
        return stock

    def batches(self) -> dict[int, list[tuple[int, Units]]]:
        """By a fresh product's place: each batch's days to its last day of sale, and its units by run."""
        return {
            place: [
                (int(last) - self.day, each) for last, each in zip(days, units.T, strict=True) if each.any()
            ]
            for place, days, units in zip(
                self._fresh, self._last_days, self._batches.swapaxes(0, 1), strict=True
            )
        }

    def order(self, units: Units) -> None:
        """The first units go to the customers who are owed them, and never become stock."""
        units, self.owed = np.maximum(units - self.owed, 0), np.maximum(self.owed - units, 0)
        self.on_order = self.on_order + units
        leads = self.timetable()[0]
        for lead in np.unique(leads[units.any(axis=0)]).tolist():
            self.due[self.day + lead] += units * (leads == lead)

    def receive(self) -> Units:
        """Take in what is due today, and return it."""
        if (units := self.due.pop(self.day, None)) is None:
            return np.zeros_like(self.stock)
        self.stock, self.on_order = self.stock + units, self.on_order - units
        if self._fresh:
            batches = np.dstack((self._batches, units[:, self._fresh]))
            last_days = np.column_stack((self._last_days, self.day + self._life - 1))
            held = batches.any(axis=0)
            kept = np.argsort(~held, axis=1, kind="stable")[:, : held.sum(axis=1).max()]
            self._batches = np.take_along_axis(batches, kept[None], 2)
            self._last_days = np.take_along_axis(last_days, kept, 1)
        return units

    def close(self, shelf: Units, sales: DaySales, newest: Units, in_season: Units) -> tuple[Units, Units]:
        """End the day. Returns the units that expire, and those that a season leaves over."""
        wasted = np.zeros_like(self.stock)
        fresh = slice(None) if len(self._fresh) == len(self.products) else self._fresh  # a view is quicker
        if self._batches.size:
            sold = DaySales(*(each[:, fresh] for each in sales))
            left = left_by_age(self._batches, shelf[:, fresh], sold, newest[..., fresh])
            left[left < 1e-9] = 0  # rounding, where demand is fractional
            expires = self._last_days <= self.day
            wasted[:, fresh] = (left * expires).sum(axis=2)
            self._batches = left * (~expires & in_season[fresh, None])
        left = np.maximum(sales.left - wasted, 0)
        self.stock, self.day = left * in_season, self.day + 1
        return wasted, left - self.stock
