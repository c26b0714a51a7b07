"""Plays out the coming months for all products at once, with sales just as expected."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from omniplanner.domain.cents import cents
from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.arrays import Floats, Ints
from omniplanner.planning.buying_calendar.playing import (
    expected_orders,
    in_parts,
    in_supplier_order,
    played,
    unit_prices,
)
from omniplanner.planning.buying_calendar.spreading import ExpectedOrders, spread
from omniplanner.planning.plan import Line
from omniplanner.planning.purchasing.delivery_fees import DeliveryFee
from omniplanner.planning.purchasing.open_to_buy import monthly_budget, placed_in_month
from omniplanner.solvers.selling import Units
from omniplanner.solvers.simulation.accounts import accounts
from omniplanner.solvers.simulation.play import Decide, Flows, by_day, total
from omniplanner.solvers.simulation.shop import Shop, column

MONTHS = 12


class Month(NamedTuple):
    """One supplier's products in one month."""

    start: date  # the month's first day
    supplier: str
    sales: float  # at the price without tax, as far as the stock allows
    orders: int  # days on which something is ordered
    spend: float  # on those orders
    stock_value: float  # at cost, on the month's last evening


def months_of(lines: Sequence[Line], store: Store, progress: Progress) -> Iterator[Month]:
    """A supplier's month with nothing in it is left out."""
    lines = in_supplier_order(lines)
    today = lines[0].product.today
    first = today.year * 12 + today.month - 1
    starts = [date(month // 12, month % 12 + 1, 1) for month in range(first, first + MONTHS + 1)]
    edges = np.array([max(0, (start - today).days) for start in starts])
    names = {supplier_key(name): name for name in reversed([line.product.labels.supplier for line in lines])}
    rows = {key: row for row, key in enumerate(sorted(names))}
    sales, stock = np.zeros((2, len(rows), MONTHS))
    spend = np.zeros((len(rows), edges[-1]))
    suppliers = np.array([rows[supplier_key(line.product.labels.supplier)] for line in lines])
    orders = expected_orders(lines, store, edges[-1], progress) if monthly_budget(store) is not None else None
    if orders is not None:
        orders = _within_budget(orders, lines, store, edges)
        np.add.at(spend, (suppliers[orders.place], orders.day), orders.units * orders.unit_cost)
    for at, some in in_parts(lines, progress):
        supplier = suppliers[at : at + len(some)]
        products = [line.product for line in some]
        days = played(some, edges[-1], None if orders is None else _replaying(orders, at, len(some)))
        left, cost = column(products, "on_hand"), column(products, "cost")
        bought = []
        months = []
        for month, (begin, end) in enumerate(pairwise(edges.tolist())):
            flows = list(islice(days, end - begin))
            bought += [each.ordered[0] for each in flows]
            in_month = Flows(*(each[0] for each in total(flows)))
            left += in_month.delivered - in_month.sold - in_month.wasted  # a season's leftovers stay
            np.add.at(stock[:, month], supplier, left * cost)
            months.append(in_month)
        if orders is None:
            day, place = np.nonzero(ordered := np.array(bought))
            units = ordered[day, place]
            np.add.at(spend, (supplier[place], day), units * unit_prices(products, place, units))
        np.add.at(sales, supplier, accounts(products, by_day(months)).revenue.T)
    if orders is None:
        _add_fees(spend, list(rows), store)
    counts, spend = (np.add.reduceat(each, edges[:-1], axis=1) for each in ((spend > 0).astype(int), spend))
    for month, start in enumerate(starts[:-1]):
        for key, row in rows.items():
            money = [round(float(each[row, month]), 2) + 0.0 for each in (sales, spend, stock)]
            if any(money):
                yield Month(start, names[key], money[0], int(counts[row, month]), money[1], money[2])


def _add_fees(spend: Floats, suppliers: Sequence[str], store: Store) -> None:
    """`spend` is by supplier and day."""
    layers = Layers(store)
    for days, name in zip(spend, suppliers, strict=True):
        if (fee := DeliveryFee.of(layers, name)).amount:
            days += [fee.on(cents(goods)) / 100 for goods in days]


def _within_budget(orders: ExpectedOrders, lines: Sequence[Line], store: Store, edges: Ints) -> ExpectedOrders:
    """With each month's orders after today cut to the Monthly budget. `edges` are the months' first days."""
    units, behind, today = orders.units.copy(), np.zeros(len(lines)), orders.between(0, 1)
    used = placed_in_month(store, {line.sku: line for line in lines}, lines[0].product.today)
    used += float(units[today] @ orders.unit_cost[today])
    for begin, end in pairwise(edges.tolist()):
        month = orders.between(max(begin, 1), end)
        money = (monthly_budget(store) or 0.0) - used * (begin == 0)
        units[month], behind = spread(orders.only(month), money, behind)
    return orders._replace(units=units)


def _replaying(orders: ExpectedOrders, first: int, count: int) -> Decide:
    """A policy that places these orders, for `count` lines from the place `first`."""
    own = orders.only(np.flatnonzero((orders.place >= first) & (orders.place < first + count)))

    def decide(shop: Shop) -> tuple[Units, None]:
        today = own.between(shop.day, shop.day + 1)
        return np.bincount(own.place[today] - first, own.units[today], count)[None].astype(float), None

    return decide
