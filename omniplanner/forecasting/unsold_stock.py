"""Products that seem out of stock by their sales, but have stock on file: their demand has probably ended."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

import numpy as np

from omniplanner.domain.forecast import CHANNELS
from omniplanner.domain.store import Store
from omniplanner.forecasting.days import MAX_STOCKOUT_DAYS
from omniplanner.forecasting.fit import Fit
from omniplanner.forecasting.model import Estimates, SalesHistory

_HALF_LIFE_DAYS = 7  # of an established product's estimate
_ESTABLISHED_DAYS = 100  # of sales at the estimated rate
_MIN_SILENT_DAYS = 3
_MIN_STOCK = 2  # less may be a miscount


def decay_unsold_stock(store: Store, fit: Fit, history: SalesHistory, estimates: Estimates) -> set[str]:
    """Lower those products' `estimates` in place, and return their SKUs.

    A staple that falls silent is more often miscounted or just delivered than finished. A product with only
    a short run of sales at its rate, such as a first season, needs less silence and less stock to count.
    """
    skus, portions = history.sales.skus, history.attributes.portions
    stocked, deliveries = set(), _deliveries(store)
    for index, channel in fit.channels.items():
        silent, name = channel.weeks.days_silent, CHANNELS[index]
        suspect = (silent >= _MIN_SILENT_DAYS) & (silent <= MAX_STOCKOUT_DAYS) & ~channel.off_season
        for row in np.flatnonzero(suspect).tolist():
            sku, days = skus[row], int(silent[row])
            on_hand = store.products[sku].read.get("on_hand") if sku in store.products else None
            values = estimates.get(sku)
            if not values or not isinstance(on_hand, int | float) or not (rate := values[f"{name}_demand"]):
                continue
            # Stock that came during the silence has been on sale only since then.
            since = [((fit.last - day).days, units) for day, units in deliveries.get(sku, ())]
            lately = [(age, units) for age, units in since if age < days]
            if lately and on_hand - sum(units for _, units in lately) < max(rate, _MIN_STOCK):
                days = max(lately)[0]
            run = float(channel.weeks.units[:, row].sum()) * portions[row] / rate
            proven = min(run / _ESTABLISHED_DAYS, 1)
            half_life = max(_HALF_LIFE_DAYS * proven**2, _MIN_SILENT_DAYS / 2)
            if days >= 2 * half_life and on_hand >= max(half_life * proven * rate, _MIN_STOCK):
                share, forecast = 0.5 ** (days / half_life), values[f"{name}_forecast"]
                values[f"{name}_demand"] = round(share * rate, 5)
                values[f"{name}_forecast"] = replace(forecast, rates=share * forecast.rates)
                stocked.add(sku)
    return stocked


def _deliveries(store: Store) -> dict[str, list[tuple[date, float]]]:
    """By SKU, the day and the units of each recorded delivery."""
    found = defaultdict(list)
    for order in store.site.purchase_orders.values():
        for line in order.lines:
            if line.received:
                found[line.sku].append((line.came or line.arrives, line.received))
    return found
