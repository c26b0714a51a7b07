"""What would become of the stock that a backtest ends with: it sells off for half a year, then is cleared."""

from collections.abc import Sequence

import numpy as np

from omniplanner.domain.arrays import Floats
from omniplanner.domain.product import Product
from omniplanner.forecasting import SalesHistory
from omniplanner.solvers.simulation.shop import column

RUN_OFF_DAYS = 182
_RECENT_DAYS = 91
_SIZES = (0.5, 2.5, 9.5)  # recent units that part the products into classes which fare alike
_LEAST_PEERS = 10
_QUANTILES = (np.arange(20) + 0.5) / 20


def never_sold(history: SalesHistory, products: Sequence[Product], days: int, closing: Floats) -> Floats:
    """The expected units of `closing`, by run and product, that are left after the run-off.

    `products` are as of `days` before `history.today`, when the run-off starts.
    """
    places = {sku: row for row, sku in enumerate(history.sales.skus)}
    demand = _run_off_demand(history)[:, [places[each.sku] for each in products]]
    demand /= np.array([each.measure.step for each in products])
    lasts = column(products, "shelf_life") + column(products, "lead_time")
    selling = np.minimum(lasts, column(products, "season_end") + 1 - days).clip(0, RUN_OFF_DAYS)
    return np.asarray(np.maximum(closing[:, None] - demand * selling / RUN_OFF_DAYS, 0).mean(axis=1))


def _run_off_demand(history: SalesHistory) -> Floats:
    """Equally likely demands in the run-off, by quantile and product.

    Its sales are not recorded yet, and the plan's own forecast must not judge the plan. So each product fares
    as those with like recent sales did a year earlier, or else half a year. Without such peers, it sells on.
    """
    age = history.days_on_sale()
    daily = history.daily(2 * RUN_OFF_DAYS + _RECENT_DAYS).sum(axis=0)
    recent = daily[:, -_RECENT_DAYS:].sum(axis=1).clip(0)
    demand = np.tile(recent * RUN_OFF_DAYS / age.clip(1, _RECENT_DAYS), (len(_QUANTILES), 1))
    for ago in (RUN_OFF_DAYS, 2 * RUN_OFF_DAYS):
        if age.max(initial=0) < ago + _RECENT_DAYS:
            break
        start = daily.shape[1] - ago
        before = daily[:, start - _RECENT_DAYS : start].sum(axis=1).clip(0)
        growth = daily[:, start : start + RUN_OFF_DAYS].sum(axis=1).clip(0) / (before + 1)
        for size in range(len(_SIZES) + 1):
            peers = (age > ago) & (np.digitize(before, _SIZES) == size)
            if peers.sum() >= _LEAST_PEERS:
                own = np.digitize(recent, _SIZES) == size
                demand[:, own] = np.outer(np.quantile(growth[peers], _QUANTILES), recent[own] + 1)
    return demand
