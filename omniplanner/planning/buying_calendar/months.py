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
from omniplanner.planning.ahead import as_planned, heuristic
from omniplanner.planning.arrays import Floats, Ints
from omniplanner.planning.expected import expected_sales
from omniplanner.planning.plan import Line
from omniplanner.solvers.formulas import OrderTerms
from omniplanner.solvers.heuristic import order_terms
from omniplanner.solvers.selling import Units
from omniplanner.solvers.simulation.accounts import accounts
from omniplanner.solvers.simulation.play import Flows, as_expected, by_day, play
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
        supplier = [rows[supplier_key(line.product.labels.supplier)] for line in some]
        products = [line.product for line in some]
        days, left = _play(some, edges[-1]), column(products, "on_hand")
        for month, (begin, end) in enumerate(pairwise(edges.tolist())):
            flows = by_day(islice(days, end - begin))
            in_month = Flows(*(each.sum(axis=(0, 1)) for each in flows))
            left += in_month.delivered - in_month.sold - in_month.wasted  # a season's leftovers stay
            np.add.at(sales[:, month], supplier, accounts(products, in_month).revenue)
            np.add.at(stock[:, month], supplier, left * column(products, "cost"))
            day, _, place = np.nonzero(flows.ordered)
            values = flows.ordered[day, 0, place] * column(products, "cost")[place]
            np.add.at(spend, (np.array(supplier)[place], begin + day), values)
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


class _ThroughTheYear:
    """Gives the heuristic each month's own demand, where a product holds only that of its next orders."""

    def __init__(self, products: Sequence[Product], store: Floats, online: Floats) -> None:
        self._products, self._channels = products, (store, online)
        self._before = np.pad((store + online).cumsum(axis=1), ((0, 0), (1, 0)))  # demand before each day
        self._life = column(products, "shelf_life")
        self._known: dict[tuple[int, ...], tuple[Product, OrderTerms, float, float]] = {}
        self._heuristic = heuristic(self._terms)

    def _until(self, day: int, days: Units, places: Units) -> Floats:
        """The demand in so many days from `day`."""
        end = np.minimum(day + days, self._before.shape[1] - 1).astype(int)
        return np.asarray(self._before[places, end] - self._before[places, day])

    def decide(self, shop: Shop) -> tuple[Units | None, None]:
        """An order of fresh goods is cut to what sells in time. Their own heuristic is too slow for a year."""
        orders, _ = self._heuristic(shop)
        if orders is not None and len(fresh := np.flatnonzero(np.isfinite(self._life) & (orders[0] > 0))):
            lead, span = shop.timetable()[:, fresh]
            before, needed, sells = (
                self._until(shop.day, each, fresh) for each in (lead, span, lead + self._life[fresh])
            )
            position = np.maximum((shop.stock + shop.on_order)[0, fresh], before)
            some = [self._products[place] for place in fresh.tolist()]
            pack, smallest = column(some, "case_pack"), column(some, "smallest_order")
            most = np.ceil((sells - position - 0.5) / pack) * pack
            most = np.where(most >= smallest, most, smallest * (position < needed - 0.5))
            most[shop.day + lead + self._life[fresh] >= self._before.shape[1]] = np.inf
            orders[0, fresh] = np.minimum(orders[0, fresh], most)
        return orders, None

    def _terms(
        self, shop: Shop, places: Ints
    ) -> Iterator[tuple[Product, OrderTerms, list[float], list[float]]]:
        """`order_terms` is slow, so rates of demand within a tenth of each other share its answer."""
        day, (leads, spans) = shop.day, shop.timetable()[:, places]
        ahead = self._until(day, np.arange(spans.max() + 1), places[:, None])
        days = np.maximum(spans, 28)
        levels = (10 * np.log(self._until(day, days, places) / days + 1e-9)).round().astype(int)
        keys = list(zip(*(each.tolist() for each in (places, leads, spans, levels)), strict=True))
        found = [
            self._known.get(key) or self._known.setdefault(key, self._steady(key[0], day, key[2]))
            for key in keys
        ]
        products, terms, counted, spread = zip(*found, strict=True)
        means, variances = ((ahead * np.array(each)[:, None]).tolist() for each in (counted, spread))
        return zip(products, terms, means, variances, strict=True)

    def _steady(self, place: int, day: int, span: int) -> tuple[Product, OrderTerms, float, float]:
        """The terms at the rate from `day` on, and the mean and variance that they count per unit."""
        product = self._products[place]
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
