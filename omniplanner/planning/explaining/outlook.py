"""For the table: how long each product's stock lasts, the money at risk, and dead stock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from omniplanner.domain.dated import HORIZON
from omniplanner.domain.forecast import DAYS
from omniplanner.domain.product import Product
from omniplanner.planning.ahead import without_later_orders
from omniplanner.planning.arrays import Floats
from omniplanner.planning.expected import expected_sales, served_online
from omniplanner.planning.plan import Line
from omniplanner.planning.shortfall import expected_short
from omniplanner.solvers import economics

DEAD_AFTER = 182  # days; a whole number of weeks
_NOTICED = 0.75  # units of lost demand, from which a lost sale is more likely than not
_CELLS = 300_000  # products × days worked on at once
_ALL_BUT = 1 - 1e-9  # allows for rounding: ten days at 0.1 a day must sell a whole unit


@dataclass(frozen=True, slots=True, eq=False)
class Outlook:
    """One entry for each line, in their order. It counts open orders and today's, but no later ones."""

    sells_out: Floats  # days from today until the last unit is sold as expected, or expires; may be infinite
    runs_short: Floats  # units of demand likely to be lost before the next order can arrive
    at_risk: Floats  # their margin
    # At cost: the units in the building that will not sell in `DEAD_AFTER` days. 0 if it is ordered or new.
    dead_stock: Floats
    cover: Floats  # days that the stock and all those orders would last if they were here now; may be infinite
    next_delivery: Floats  # days until the next order can arrive, at its supplier's interval

    def weeks_of_cover(self, row: int) -> float:
        return round(float(self.cover[row]) / 7, 1)

    def is_short(self, row: int) -> bool:
        """Whether it sells out before the next order can arrive, and customers are likely to notice."""
        return bool(self.runs_short[row] >= _NOTICED and self.sells_out[row] < self.next_delivery[row])

    def sells_out_on(self, row: int, today: date) -> date | None:
        """None if that is never, or over two years off."""
        return today + timedelta(int(self.sells_out[row])) if self.sells_out[row] <= HORIZON else None


def outlook(lines: Sequence[Line]) -> Outlook:
    """Each figure depends on its own line alone, so after an edit only the changed lines are needed."""
    spans = np.array([_weeks(line) for line in lines], np.int64)
    figures = np.zeros((6, len(lines)))
    for weeks in np.unique(spans).tolist():
        rows = np.flatnonzero(spans == weeks)
        for chunk in np.array_split(rows, min(len(rows), 1 + len(rows) * 7 * weeks // _CELLS)):
            figures[:, chunk] = _figures([lines[row] for row in chunk.tolist()], 7 * weeks)
    return Outlook(*figures)


def next_delivery(product: Product, day: int = 1) -> int:
    """Days until the first order from `day` on can arrive, or until the season is over if that is sooner."""
    days = product.delivery_day(product.schedule.next_day(day))
    return days if product.season_end is None else min(days, max(product.season_end, 0) + 1)


def _next_delivery_of(line: Line) -> int:
    """A supplier with a fee or a minimum may not be ordered from on the next order day."""
    return next_delivery(line.product, (line.interval and line.interval.next_order) or 1)


def sellable(product: Product, day: int) -> float:
    """A day's expected sales, given enough stock."""
    if product.season_end is not None and day > product.season_end:
        return 0.0
    weekday = product.today.weekday()
    in_store = product.store_demand.mean_on(day, weekday)
    if (limit := economics.store_limit(product)) is not None:
        in_store = min(in_store, limit)
    return in_store + served_online(product).mean_on(day, weekday)


def _weeks(line: Line) -> int:
    """The weeks to look at: until the last delivery, event or season has passed, and one ordinary week more."""
    product = line.product
    last = product.arrivals[-1][0] if product.arrivals else 0
    ends = min(product.season_end or 0, HORIZON), DAYS if product.labels.year else 0
    events = len(product.store_demand.factors), len(product.online_demand.factors)
    return max(_next_delivery_of(line), product.delivery_day(), last, *ends, *events) // 7 + 2


def _figures(lines: list[Line], days: int) -> list[Floats]:
    products = [line.product for line in lines]
    store_spread, online_spread, cost, net, net_online, until, stock = np.array(
        [
            (
                p.store_demand.variability,
                p.online_demand.variability,
                p.cost,
                p.net_price,
                p.net_online_price,
                0 if p.discontinued else _next_delivery_of(line),
                0 if line.order or p.arrivals or p.labels.is_launch else p.stock,
            )
            for p, line in zip(products, lines, strict=True)
        ]
    ).T
    in_store, online = (each.cumsum(axis=1) for each in expected_sales(products, days, then_average=True))
    demand, expired = in_store + online, _all_expired(lines)
    # After the last delivery and expiry the supply stays as it is, so no more days need playing.
    last = max(max(p.delivery_day(), p.arrivals[-1][0] if p.arrivals else 0) for p in products)
    played = min(days, 1 + int(expired.max(initial=last, where=np.isfinite(expired))))
    flows = without_later_orders(lines, played)
    arriving, wasted = (
        np.pad(each.T, ((0, 0), (0, days - played))) for each in (flows.delivered, flows.wasted)
    )
    arriving[:, 0] += [product.on_hand for product in products]
    supply = (arriving - wasted).cumsum(axis=1) + wasted

    # Shortage peaks on the eve of a delivery. What is lost by then is at least the worst of those peaks.
    eve = np.arange(1, days)
    rows, eves = np.nonzero((eve == until[:, None]) | ((arriving[:, 1:] > 0) & (eve < until[:, None])))
    variance = in_store[rows, eves] * store_spread[rows] + online[rows, eves] * online_spread[rows]
    short = np.zeros(len(lines))
    np.maximum.at(short, rows, expected_short(demand[rows, eves], variance, supply[rows, eves]))
    by_then = np.arange(len(lines)), np.maximum(until.astype(np.int64) - 1, 0)
    share = online[by_then] / np.maximum(demand[by_then], 1e-300)
    margin = (1 - share) * np.maximum(net - cost, 0) + share * np.maximum(net_online - cost, 0)

    week = demand[:, -1] - demand[:, -8]
    sold = demand[:, min(days, DEAD_AFTER) - 1] + week * max(0, DEAD_AFTER - days) / 7
    everything = supply[:, -1:]
    cover = np.where(everything[:, 0] > 0, _sells_out(demand, everything) + 1, 0)
    for row, product in enumerate(products):
        if product.shelf_life:
            cover[row] = min(cover[row], product.shelf_life)
    return [
        np.minimum(_sells_out(demand, supply), expired),
        short,
        short * margin,
        np.maximum(stock - sold, 0) * cost,
        cover,
        until,
    ]


def _all_expired(lines: list[Line]) -> Floats:
    """The last day of sale of the newest units that are in stock or ordered."""
    days = np.full(len(lines), np.inf)
    for row, line in enumerate(lines):
        if life := line.product.shelf_life:
            coming = (day + life - 1 for day, _ in line.product.with_order_placed(line.order).arrivals)
            days[row] = max((*coming, *(last for last, _ in line.product.batches)), default=np.inf)
    return days


def _sells_out(demand: Floats, supply: Floats) -> Floats:
    out = (demand >= supply * _ALL_BUT) & (demand > 0)
    # Past the last column, the last week repeats.
    week = demand[:, -7:] - demand[:, -8:-7]
    left = np.maximum(supply[:, -1] * _ALL_BUT - demand[:, -1], 1e-12)
    weeks = np.ceil(left / np.maximum(week[:, -1], 1e-200)) - 1
    day = (week < (left - weeks * week[:, -1])[:, None]).sum(axis=1)
    later = np.where(week[:, -1] > 0, demand.shape[1] + 7 * weeks + day, np.inf)
    return np.where(out.any(axis=1), out.argmax(axis=1), later)
