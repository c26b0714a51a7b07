"""Plays out the coming months for all products at once, with sales just as expected."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from omniplanner.domain.layers import supplier_key
from omniplanner.domain.product import Demand, Product
from omniplanner.domain.progress import Progress
from omniplanner.planning.ahead import Heuristic, Terms, as_planned
from omniplanner.planning.arrays import Floats, Ints
from omniplanner.planning.expected import expected_sales
from omniplanner.planning.plan import Line
from omniplanner.solvers.formulas import OrderTerms
from omniplanner.solvers.heuristic import order_terms
from omniplanner.solvers.selling import Units
from omniplanner.solvers.simulation.accounts import accounts
from omniplanner.solvers.simulation.play import Flows, as_expected, by_day, play, total
from omniplanner.solvers.simulation.shop import Shop, column

MONTHS = 12
_AT_ONCE = 2500  # products


class Month(NamedTuple):
    """One supplier's products in one month."""

    start: date  # the month's first day
    supplier: str
    sales: float  # at the price without tax, as far as the stock allows
    orders: int  # days on which something is ordered
    spend: float  # on those orders
    stock_value: float  # at cost, on the month's last evening


def months_of(lines: Sequence[Line], progress: Progress) -> Iterator[Month]:
    """A supplier's month with nothing in it is left out."""
    today = lines[0].product.today
    first = today.year * 12 + today.month - 1
    starts = [date(month // 12, month % 12 + 1, 1) for month in range(first, first + MONTHS + 1)]
    edges = np.array([max(0, (start - today).days) for start in starts])
    names = {supplier_key(name): name for name in reversed([line.product.labels.supplier for line in lines])}
    rows = {key: row for row, key in enumerate(sorted(names))}
    sales, stock = np.zeros((2, len(rows), MONTHS))
    spend = np.zeros((len(rows), edges[-1]))
    for at in range(0, len(lines), _AT_ONCE):
        progress.check()
        some = lines[at : at + _AT_ONCE]
        supplier = np.array([rows[supplier_key(line.product.labels.supplier)] for line in some])
        products = [line.product for line in some]
        days, left, cost = _play(some, edges[-1]), column(products, "on_hand"), column(products, "cost")
        months = []
        for month, (begin, end) in enumerate(pairwise(edges.tolist())):
            flows = list(islice(days, end - begin))
            for day, each in enumerate(flows, begin):
                spend[:, day] += np.bincount(supplier, each.ordered[0] * cost, len(rows))
            in_month = Flows(*(each[0] for each in total(flows)))
            left += in_month.delivered - in_month.sold - in_month.wasted  # a season's leftovers stay
            np.add.at(stock[:, month], supplier, left * cost)
            months.append(in_month)
        np.add.at(sales, supplier, accounts(products, by_day(months)).revenue.T)
    orders, spend = (np.add.reduceat(each, edges[:-1], axis=1) for each in ((spend > 0).astype(int), spend))
    for month, start in enumerate(starts[:-1]):
        for key, row in rows.items():
            money = [round(float(each[row, month]), 2) for each in (sales, spend, stock)]
            if any(money):
                yield Month(start, names[key], money[0], int(orders[row, month]), money[1], money[2])


def _play(lines: Sequence[Line], days: int) -> Iterator[Flows]:
    products = [line.product for line in lines]
    reach = max(each.next_delivery_day(each.schedule.next_day(days)) for each in products)
    store, online = expected_sales(products, max(days + 28, reach))
    policy = as_planned(lines, _ThroughTheYear(products, store, online).decide)
    return play(products, policy, as_expected(store[:, :days], online[:, :days]))


class _ThroughTheYear(Heuristic):
    """Gives the heuristic each month's own demand, where a product holds only that of its next orders."""

    def __init__(self, products: Sequence[Product], store: Floats, online: Floats) -> None:
        super().__init__(products)
        self._channels = store, online
        self._before = np.pad((store + online).cumsum(axis=1), ((0, 0), (1, 0)))  # demand before each day
        self._life, self._end = column(products, "shelf_life"), column(products, "season_end")
        self._packs = np.array([column(products, "case_pack"), column(products, "smallest_order")])
        # The terms follow the rate of demand closely only through an economic order or a maximum cover.
        self._fineness = np.array([10 if each.order_cost or each.maximum_cover else 1 for each in products])
        self._known: dict[tuple[int, ...], tuple[Product, OrderTerms, float, float]] = {}

    def _until(self, day: int, days: Units, places: Units) -> Floats:
        """The demand in so many days from `day`."""
        end = np.minimum(day + days, self._before.shape[1] - 1).astype(int)
        return np.asarray(self._before[places, end] - self._before[places, day])

    def decide(self, shop: Shop) -> tuple[Units | None, None]:
        """An order of fresh goods is cut to what sells in time. Their own heuristic is too slow for a year."""
        orders, _ = super().decide(shop)
        if orders is not None and len(fresh := np.flatnonzero(np.isfinite(self._life) & (orders[0] > 0))):
            lead, span = shop.timetable()[:, fresh]
            before, needed, sells = (
                self._until(shop.day, each, fresh) for each in (lead, span, lead + self._life[fresh])
            )
            position = np.maximum((shop.stock + shop.on_order)[0, fresh], before)
            pack, smallest = self._packs[:, fresh]
            most = (
                np.maximum((sells - position + 0.5) // pack, np.ceil((needed - position - 0.5) / pack)) * pack
            )
            most = np.where(most >= smallest, most, smallest * (position < needed - 0.5))
            most[shop.day + lead + self._life[fresh] >= self._before.shape[1]] = np.inf
            orders[0, fresh] = np.minimum(orders[0, fresh], most)
        return orders, None

    def outlooks(self, shop: Shop, places: Ints) -> Units:
        """The timetable, the level of demand on a log scale, and the demand until each delivery."""
        day, (leads, spans) = shop.day, shop.timetable()[:, places]
        days = np.maximum(spans, 28)
        levels = self._fineness[places] * np.log(self._until(day, days, places) / days + 1e-9)
        demands = (4 * self._until(day, each, places) for each in (leads, spans))  # in quarters of a unit
        return np.column_stack((leads, spans, levels, *demands, day * np.isfinite(self._end[places]))).round()

    def terms(self, shop: Shop, places: Ints) -> Iterator[Terms]:
        """`order_terms` is slow, so days with about the same rate of demand share its answer."""
        day, outlooks = shop.day, self.outlooks(shop, places)[:, :3].astype(int)
        ahead = self._until(day, np.arange(outlooks[:, 1].max() + 1), places[:, None])
        keys = list(zip(places.tolist(), *outlooks.T.tolist(), strict=True))
        found = [
            self._known.get(key) or self._known.setdefault(key, self._steady(key[0], day, key[2]))
            for key in keys
        ]
        products, terms, counted, spread = zip(*found, strict=True)
        means, variances = ((ahead * np.array(each)[:, None]).tolist() for each in (counted, spread))
        return zip(products, terms, means, variances, strict=True)

    def _steady(self, place: int, day: int, span: int) -> tuple[Product, OrderTerms, float, float]:
        """The terms at the rate from `day` on, and the mean and variance that they count per unit."""
        product = self.products[place]
        end = min(day + max(span, 28), math.inf if product.season_end is None else product.season_end + 1)
        store, online = (float(each[place, day : int(end)].mean()) for each in self._channels)
        steady = replace(
            product,
            store_demand=Demand(store, product.store_demand.variability),
            online_demand=Demand(online, product.online_demand.variability),
        )
        terms, mean, variance = order_terms(steady, day)
        if product.season_end is not None and product.labels.year:  # the last orders look at every day left
            store_days, online_days = (
                Demand(1.0, factors=tuple(each[place].tolist())) for each in self._channels
            )
            product = replace(
                product,
                store_demand=replace(store_days, variability=product.store_demand.variability),
                online_demand=replace(online_days, variability=product.online_demand.variability),
            )
        units = (store + online) * span or 1.0
        return product, terms, mean[-1] / units, variance[-1] / units
