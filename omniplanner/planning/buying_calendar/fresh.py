"""The calendar's later orders of fresh goods: up to the level that their own heuristic would stock.

That heuristic is far too slow to ask on every day of a year. So it is asked once for each weekday and rate of
demand, and its safety stock is scaled to each delivery's own demand.
"""

from collections.abc import Sequence

import numpy as np

from omniplanner.domain.columns import FLAT_PATTERN
from omniplanner.domain.product import Demand, Product
from omniplanner.domain.values import replace
from omniplanner.planning.ahead import is_fresh
from omniplanner.planning.arrays import Floats
from omniplanner.solvers import api
from omniplanner.solvers.selling import Units
from omniplanner.solvers.simulation.shop import Shop, column

_FINENESS = 4  # rates of demand for each factor of e


class FreshOrders:
    """`store` and `online` are the expected sales by product and day."""

    def __init__(self, products: Sequence[Product], store: Floats, online: Floats) -> None:
        self.places = np.flatnonzero([is_fresh(each) for each in products])
        self._products = [products[place] for place in self.places.tolist()]
        self._before = np.zeros((2, len(self.places), store.shape[1] + 1))  # each channel's, before each day
        np.cumsum([store[self.places], online[self.places]], axis=2, out=self._before[:, :, 1:])
        names = "shelf_life", "case_pack", "smallest_order", "position_limit"
        self._terms = np.array([column(self._products, name) for name in names])
        self._by_weekday = np.array([each.store_demand.pattern != FLAT_PATTERN for each in self._products])
        self._known: dict[tuple[int, ...], tuple[int, float]] = {}

    def orders(self, shop: Shop) -> Units:
        """Today's, for the `places`."""
        orders, timetable = np.zeros(len(self.places)), shop.timetable()[:, self.places]
        if not len(rows := np.flatnonzero(timetable[1])):
            return orders
        (lead, span), (life, pack, smallest, limit) = timetable[:, rows], self._terms[:, rows]

        def sales(first: Units | int, end: Units) -> Floats:
            """By channel, between these days from today."""
            days = [np.minimum(shop.day + each, self._before.shape[2] - 1) for each in (first, end)]
            return np.asarray(self._before[:, rows, days[1]] - self._before[:, rows, days[0]])

        covered, days = np.minimum(span - lead, life).astype(int), -((lead - span) // 7) * 7  # in whole weeks
        needed, rates = sales(lead, lead + covered).sum(axis=0), sales(lead, lead + days) / days
        scale = (_FINENESS * np.log(rates.sum(axis=0) + 1e-9)).round().astype(int)
        keys = map(
            tuple,
            np.array([rows, lead, covered, span, scale, shop.day % 7 * self._by_weekday[rows]]).T.tolist(),
        )
        level, usual = np.array(
            [self._known.get(key) or self._ask(key, shop.day, rates[:, at]) for at, key in enumerate(keys)]
        ).T
        level = (level > 0) * ((needed + (level - usual) * np.sqrt(needed / usual)) / pack).round() * pack

        position = (shop.stock + shop.on_order)[0, self.places[rows]]
        left = np.maximum(position - sales(0, lead).sum(axis=0), 0) * (life > span - lead)
        wanted = (level - left + 0.5) // pack * pack
        wanted = np.where(wanted >= smallest, wanted, smallest * (left < np.minimum(needed, level) - 1e-6))
        wanted = np.minimum(wanted, np.minimum(limit - position, 1e15) // pack * pack)
        orders[rows] = wanted * (wanted >= smallest)
        return orders

    def _ask(self, key: tuple[int, ...], day: int, rates: Floats) -> tuple[int, float]:
        """The heuristic's order on `day` for an empty shop with these steady `rates`, and the demand for it."""
        row, lead, covered, *_ = key
        product = self._products[row]
        store, online = (
            Demand(rate, each.variability, each.pattern)
            for rate, each in zip(rates.tolist(), (product.store_demand, product.online_demand), strict=True)
        )
        steady = replace(
            product,
            today=product.date_of(day),
            schedule=product.schedule.seen_from(day),
            store_demand=store,
            online_demand=online,
            season_end=None,
        )
        usual = sum(map(steady.mean_on, range(lead, lead + covered)))
        return self._known.setdefault(key, (api.fresh_level(steady), usual) if usual else (0, 1.0))
