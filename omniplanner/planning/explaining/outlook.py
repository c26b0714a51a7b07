"""For the table: when each product sells out, the money at risk, and dead stock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from omniplanner.domain.dated import HORIZON
from omniplanner.domain.product import Demand, Product
from omniplanner.planning.arrays import Floats
from omniplanner.planning.plan import Line
from omniplanner.planning.shortfall import expected_short
from omniplanner.solvers import economics

DEAD_AFTER = 182  # days; a whole number of weeks
_CELLS = 300_000  # products × days worked on at once
_NO_DEMAND = Demand()
_ALL_BUT = 1 - 1e-9  # ten days at 0.1 a day do sell a unit


@dataclass(frozen=True, slots=True, eq=False)
class Outlook:
    """One entry for each line, in their order. It counts open orders and today's, but no later ones."""

    sells_out: Floats  # days from today until expected sales take the last unit; infinite if they never do
    runs_short: Floats  # units of demand likely to be lost before the next order can arrive
    at_risk: Floats  # their margin
    dead_stock: Floats  # at cost: the units in the building that will not sell in `DEAD_AFTER` days

    def sells_out_on(self, row: int, today: date) -> date | None:
        """None if that is never, or over two years off."""
        return today + timedelta(int(self.sells_out[row])) if self.sells_out[row] <= HORIZON else None


def outlook(lines: Sequence[Line]) -> Outlook:
    """Each figure depends on its own line alone, so after an edit only the changed lines are needed."""
    spans = np.array([_weeks(line.product) for line in lines], np.int64)
    figures = np.zeros((4, len(lines)))
    for weeks in np.unique(spans).tolist():
        rows = np.flatnonzero(spans == weeks)
        for chunk in np.array_split(rows, min(len(rows), 1 + len(rows) * 7 * weeks // _CELLS)):
            figures[:, chunk] = _figures([lines[row] for row in chunk.tolist()], 7 * weeks)
    return Outlook(*figures)


def next_delivery(product: Product) -> int:
    """Days until the first order after today's can arrive."""
    return product.schedule.next_day(1) + product.lead_time


def served_online(product: Product) -> Demand:
    """No demand where online sales lose money and all stock fits on the shelf, as the backroom stays empty."""
    served = product.shelf_capacity is not None or economics.serves_online(product)
    return product.online_demand if served else _NO_DEMAND


def sellable(product: Product, day: int) -> float:
    """A day's expected sales, given enough stock."""
    weekday = product.today.weekday()
    in_store = product.store_demand.mean_on(day, weekday)
    if product.shelf_capacity is not None:
        in_store = min(in_store, product.shelf_capacity)
    return in_store + served_online(product).mean_on(day, weekday)


def _weeks(product: Product) -> int:
    """Enough to hold every delivery and event, and then one ordinary week."""
    last = product.arrivals[-1][0] if product.arrivals else 0
    return (
        max(next_delivery(product), last, len(product.store_demand.factors), len(product.online_demand.factors))
        // 7
        + 2
    )


def _figures(lines: list[Line], days: int) -> list[Floats]:
    products = [line.product for line in lines]
    weekday = products[0].today.weekday()
    capacity, store_spread, online_spread, cost, price, shipping, until, stock = np.array(
        [
            (
                np.inf if p.shelf_capacity is None else p.shelf_capacity,
                p.store_demand.variability,
                p.online_demand.variability,
                p.cost,
                p.price,
                p.shipping_cost,
                0 if p.discontinued else next_delivery(p),
                p.stock,
            )
            for p in products
        ]
    ).T
    in_store = np.minimum(_means([p.store_demand for p in products], weekday, days), capacity[:, None]).cumsum(
        axis=1
    )
    online = _means([served_online(p) for p in products], weekday, days).cumsum(axis=1)
    demand, arriving = in_store + online, _arriving(lines, days)
    supply = arriving.cumsum(axis=1)

    # Shortage peaks on the eve of a delivery. What is lost by then is at least the worst of those peaks.
    eve = np.arange(1, days)
    rows, eves = np.nonzero((eve == until[:, None]) | ((arriving[:, 1:] > 0) & (eve < until[:, None])))
    variance = in_store[rows, eves] * store_spread[rows] + online[rows, eves] * online_spread[rows]
    short = np.zeros(len(lines))
    np.maximum.at(short, rows, expected_short(demand[rows, eves], variance, supply[rows, eves]))
    by_then = np.arange(len(lines)), np.maximum(until.astype(np.int64) - 1, 0)
    share = online[by_then] / np.maximum(demand[by_then], 1e-300)
    margin = (1 - share) * np.maximum(price - cost, 0) + share * np.maximum(price - cost - shipping, 0)

    week = demand[:, -1] - demand[:, -8]
    sold = demand[:, min(days, DEAD_AFTER) - 1] + week * max(0, DEAD_AFTER - days) / 7
    return [_sells_out(demand, supply), short, short * margin, np.maximum(stock - sold, 0) * cost]


def _means(channels: list[Demand], weekday: int, days: int) -> Floats:
    """Products by days."""
    patterns, pattern = _distinct([each.pattern for each in channels])
    events, event = _distinct([each.factors for each in channels])
    means = np.array(patterns)[:, (weekday + np.arange(days)) % 7][pattern]
    if any(events):
        means *= np.array([factors + (1.0,) * (days - len(factors)) for factors in events])[event]
    return np.asarray(means * np.array([each.mean for each in channels])[:, None])


def _distinct(items: list[tuple[float, ...]]) -> tuple[list[tuple[float, ...]], list[int]]:
    """Most products share these tuples, so identity finds the repeats without hashing their contents."""
    distinct = {id(item): item for item in items}
    places = {key: place for place, key in enumerate(distinct)}
    return list(distinct.values()), [places[id(item)] for item in items]


def _arriving(lines: list[Line], days: int) -> Floats:
    arriving = np.zeros((len(lines), days))
    arriving[:, 0] = [line.product.on_hand for line in lines]
    arriving[np.arange(len(lines)), [line.product.lead_time for line in lines]] += [
        line.order for line in lines
    ]
    for row, line in enumerate(lines):
        for day, units in line.product.arrivals:
            arriving[row, day] += units
    return arriving


def _sells_out(demand: Floats, supply: Floats) -> Floats:
    out = (demand >= supply * _ALL_BUT) & (demand > 0)
    # Past the last column, the last week repeats.
    week = demand[:, -7:] - demand[:, -8:-7]
    left = np.maximum(supply[:, -1] * _ALL_BUT - demand[:, -1], 1e-12)
    weeks = np.ceil(left / np.maximum(week[:, -1], 1e-200)) - 1
    day = (week < (left - weeks * week[:, -1])[:, None]).sum(axis=1)
    later = np.where(week[:, -1] > 0, demand.shape[1] + 7 * weeks + day, np.inf)
    return np.where(out.any(axis=1), out.argmax(axis=1), later)
