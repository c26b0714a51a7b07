"""Plays out the coming months for all products at once, with sales just as expected."""

import math
from collections.abc import Hashable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from omniplanner.domain.layers import supplier_key
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.planning.arrays import Floats, Ints
from omniplanner.planning.expected import expected_sales
from omniplanner.planning.plan import Line
from omniplanner.solvers import economics

MONTHS = 12
_AT_ONCE = 2500  # products
_FURTHEST = 730  # days: a later delivery is not looked at
_LEAST_RISK = 1e-6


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
    spend, timetables = np.zeros((len(rows), edges[-1])), _Timetables(edges[-1])
    for at in range(0, len(lines), _AT_ONCE):
        progress.check()
        some = lines[at : at + _AT_ONCE]
        supplier = [rows[supplier_key(line.product.labels.supplier)] for line in some]
        price, cost = np.array([(line.product.price, line.product.cost) for line in some]).T
        sold, ordered, left = _play(some, edges[-1], timetables)
        np.add.at(sales, supplier, (np.add.reduceat(sold, edges[:-1]) * price).T)
        np.add.at(stock, supplier, (left[edges[1:] - 1] * cost).T)
        days, products = np.nonzero(ordered)
        np.add.at(spend, (np.array(supplier)[products], days), ordered[days, products] * cost[products])
    orders, spend = (np.add.reduceat(each, edges[:-1], axis=1) for each in ((spend > 0).astype(int), spend))
    for month, start in enumerate(starts[:-1]):
        for key, row in rows.items():
            money = [round(float(each[row, month]), 2) for each in (sales, spend, stock)]
            if any(money):
                yield Month(start, names[key], money[0], int(orders[row, month]), money[1], money[2])


def ordering_terms(product: Product) -> Hashable:
    """Products that agree in these are ordered and delivered on the same days."""
    return (
        *(product.schedule, product.lead_time, product.working_days, product.weekend, product.delivery_days),
        *(product.season_end, product.discontinued),
    )


class _Timetables:
    """For each day after today: when an order arrives, and the delivery after it. 0 if none can be placed."""

    def __init__(self, days: int) -> None:
        self._days = days
        self._known: dict[Hashable, Ints] = {}

    def of(self, product: Product) -> Ints:
        terms = ordering_terms(product)
        if terms not in self._known:
            table = self._known[terms] = np.zeros((2, self._days), np.int16)
            day = product.next_order_day(1)
            while day is not None and day < self._days:
                if not product.can_wait(day) and product.next_delivery_day(day) <= _FURTHEST:
                    table[:, day] = product.delivery_day(day), product.next_delivery_day(day)
                day = product.next_order_day(day + 1)
        return self._known[terms]


def _play(lines: Sequence[Line], days: int, timetables: _Timetables) -> tuple[Floats, Floats, Floats]:
    """The units sold, ordered and left in the evening, as days by products."""
    products = [line.product for line in lines]
    arrives, lasts = np.array([timetables.of(product) for product in products]).transpose(1, 2, 0)
    length = max(days, int(lasts.max())) + 1
    demand = np.ascontiguousarray(np.add(*expected_sales(products, length)).T)
    rule = _Rule(products, demand)
    arriving, (sold, ordered, left) = np.zeros((length, len(lines))), np.zeros((3, days, len(lines)))
    for row, line in enumerate(lines):
        for day, units in (*line.product.arrivals, (line.product.delivery_day(), line.order)):
            arriving[min(day, length - 1), row] += units
    ordered[0] = [line.order for line in lines]
    stock = np.array([product.on_hand for product in products], float)
    coming = arriving.sum(axis=0)
    for day in range(days):
        if len(rows := np.flatnonzero(lasts[day])):
            due = arrives[day, rows]
            orders = rule.orders(rows, (stock + coming)[rows], day, due, lasts[day, rows])
            ordered[day, rows] = orders
            arriving[due, rows] += orders
            coming[rows] += orders
        coming -= arriving[day]
        stock += arriving[day]
        sold[day] = np.minimum(stock, demand[day])
        stock -= sold[day]
        left[day] = stock
    return sold, ordered, left


class _Rule:
    """The heuristic's order for many products at once: up to the demand and safety stock, in whole packs."""

    def __init__(self, products: Sequence[Product], demand: Floats) -> None:
        self._before = np.vstack((np.zeros(len(products)), demand.cumsum(axis=0)))  # demand before each day
        self._terms = np.array([_terms(product) for product in products]).T

    def orders(self, rows: Ints, position: Floats, day: int, arrives: Ints, lasts: Ints) -> Floats:
        from scipy.special import ndtri  # would slow every start

        margin, holding, overlap, spread, fee, pack, smallest, cover, life, end = self._terms[:, rows]
        before, last = self._before, len(self._before) - 1
        meanwhile, after = (
            before[arrives, rows] - before[day, rows],
            before[lasts, rows] - before[arrives, rows],
        )
        review = np.maximum(lasts - arrives, 1)
        risk = ((review * holding + overlap) / np.maximum(margin + review * holding, 1e-12)).clip(
            _LEAST_RISK, 0.5
        )
        safety = np.where(lasts > end, 0, -ndtri(risk) * np.sqrt(spread * (meanwhile + after)))
        wanted = after + safety - np.maximum(position - meanwhile, 0)
        # What sells in the four weeks from the delivery says how long a larger order would lie.
        rate = np.maximum(
            (before[np.minimum(arrives + 28, last), rows] - before[arrives, rows]) / 28, after / review
        )
        economic = np.minimum(np.sqrt(2 * fee * rate / np.maximum(holding, 1e-12)), 365 * rate)
        keeps = before[np.minimum(arrives + life, last).astype(np.intp), rows] - before[arrives, rows]
        keeps = np.where(arrives + life < last, keeps, np.inf)
        units = np.maximum(np.round(np.minimum(np.maximum(wanted, economic), keeps)), smallest)
        room = np.where(cover > 0, cover * rate - position, np.inf)
        units = np.minimum(np.ceil(units / pack), np.floor(room / pack + 1e-9)) * pack
        pays = units * holding * (units + 1) / 2 + fee * rate <= units * margin * rate
        return np.where((wanted >= 0.5) & (units >= smallest) & (rate > 0) & pays, units, 0)


def _terms(product: Product) -> tuple[float, ...]:
    store, online = product.store_demand, product.online_demand
    share = store.mean / product.daily_demand if product.daily_demand else 1.0
    sale = share * economics.store_sale(product) + (1 - share) * economics.online_sale(product)
    return (
        sale - product.cost,
        economics.holding_cost(product),
        economics.overlap_cost(product, product.schedule.next_day()),
        share * store.variability + (1 - share) * online.variability,
        product.order_cost,
        product.case_pack,
        product.smallest_order,
        product.maximum_cover or 0,
        product.shelf_life or math.inf,
        math.inf if product.season_end is None else product.season_end,
    )
