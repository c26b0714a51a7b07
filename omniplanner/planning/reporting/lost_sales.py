"""The units that would have sold on the days when a product is known to have been out of stock."""

import numpy as np

from omniplanner.domain.arrays import Floats, ratio
from omniplanner.planning.reporting.goods import Goods
from omniplanner.planning.reporting.period import Period
from omniplanner.planning.reporting.stock import StockHistory
from omniplanner.planning.reporting.takings import Takings

_BEFORE, _AFTER = 56, 28  # days around a stock-out, whose sales give the rate
_FEWEST_DAYS = 7  # in stock. A rate from fewer is drawn towards 0
_LONGEST = 42  # days since the last sale, after which a product counts as dropped


def lost_units(takings: Takings, stock: StockHistory, goods: Goods, period: Period) -> Floats:
    """By product. NaN where neither the sales' In stock column nor the stock record says anything."""
    count = len(goods.skus)
    lost = np.full(count, np.nan)
    if takings.known is None or (covered := takings.covered(period)) is None:
        return lost
    first, end = covered.span
    start, stop = max(first - _BEFORE, takings.known.span[0]), min(end + _AFTER, takings.known.span[1])
    first, end = max(first, start), min(end, stop)
    part, product = takings.entries(start, stop)
    day, inside = part.day - start, slice(first - start, end - start)
    out, recorded = stock.empty_days(start, stop)
    out[product[part.in_stock == 0], day[part.in_stock == 0]] = True
    out[product[part.in_stock == 1], day[part.in_stock == 1]] = False
    lost[product[(part.in_stock >= 0) & (part.day >= first) & (part.day < end)]] = 0
    lost[recorded[:, inside].any(axis=1)] = 0

    rows = np.flatnonzero(out[:, inside].any(axis=1))
    if not len(rows):
        return lost
    places = np.full(count, -1)
    places[rows] = np.arange(len(rows))
    sold, own = np.zeros((len(rows), stop - start), np.float32), places[product] >= 0
    sold[places[product[own]], day[own]] = (part.store + part.online)[own].clip(0)
    out, days = out[rows], np.arange(stop - start)
    last_sale = np.maximum.accumulate(np.where(sold > 0, days, -1), axis=1)
    stocked = ~out & ((last_sale >= 0) | recorded[rows] | takings.sold_before(start)[rows, None])
    stocked[:, :-1] &= ~out[:, 1:]  # the day that emptied the shelf had a sale for certain, which is a bias

    def around(values: Floats) -> Floats:
        running: Floats = np.pad(values.cumsum(axis=1), ((0, 0), (1, 0)))
        return running[:, (days + _AFTER + 1).clip(max=len(days))] - running[:, (days - _BEFORE).clip(0)]

    rate = ratio(around(sold * stocked), around(stocked.astype(np.float32)).clip(_FEWEST_DAYS))
    ends = np.minimum(goods.ends, takings.clearance_starts(period))[rows, None]
    missed = out & (last_sale >= 0) & (days - last_sale <= _LONGEST) & (days + start < ends)
    lost[rows] = ((rate - sold) * missed)[:, inside].sum(axis=1).clip(0)
    return lost
