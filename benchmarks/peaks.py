"""Simulated shops with a yearly peak: what the plan orders, beside a plan that is told the true demand."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
from dateutil.easter import easter
from shops import Shop

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.product import Demand, Product
from omniplanner.domain.resolve import resolve
from omniplanner.domain.store import Store
from omniplanner.forecasting import with_estimates
from omniplanner.planning.engine import plan_products
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method

LEAD_TIME = 35
_YEAR = 2027
_SEASONAL, _PLAIN = 12, 28  # products


def peak_days(kind: str, year: int) -> tuple[date, date]:
    """The first and the last."""
    return {
        "Halloween": (date(year, 10, 4), date(year, 10, 31)),
        "Easter": (easter(year) - timedelta(21), easter(year)),
        "summer": (date(year, 6, 1), date(year, 8, 31)),
    }[kind]


def _factor(kind: str, day: date) -> float:
    first, last = peak_days(kind, day.year)
    if not first <= day <= last:
        return 1.0
    along = ((day - first).days + 0.5) / ((last - first).days + 1)
    return {"Halloween": 15.0, "Easter": 4 + 12 * along, "summer": 1 + 5 * np.sin(np.pi * along)}[kind]


def _monday(day: date) -> date:
    return day - timedelta(day.weekday())


def _mornings(kind: str) -> Iterator[tuple[str, date]]:
    """Order days whose deliveries come as the peak begins, and after its end."""
    first, last = peak_days(kind, _YEAR)
    for weeks in (0, 1, 2):
        yield "before", _monday(first + timedelta(7 * weeks + 3 - LEAD_TIME))
        yield "after", _monday(last + timedelta(7 * weeks + 7 - LEAD_TIME))


def ratios(kind: str, years: float, method: Method, seed: int = 2) -> dict[str, tuple[int, int]]:
    """Before and after the peak: the units that the plan orders, and those that the truth would.

    Each morning, both have stock for the true demand until the delivery, and for an ordinary week.
    """
    random, start = np.random.default_rng(seed), date(_YEAR - 4, 1, 1)
    season = np.array([_factor(kind, start + timedelta(day)) for day in range(6 * 365)])
    seasonal = np.arange(_SEASONAL + _PLAIN) < _SEASONAL
    base = np.exp(random.uniform(-1.2, 1.2, len(seasonal)))
    truth = base[:, None] * np.where(seasonal[:, None], season, 1)
    skus = tuple(f"P{number}" for number in range(len(seasonal)))
    sales = Shop(skus, start, random.poisson(truth), []).sales()
    found = {"before": (0, 0), "after": (0, 0)}
    for when, today in _mornings(kind):
        coming = truth[:, (today - start).days :]
        stock = coming[:, :LEAD_TIME].sum(axis=1) + 7 * base
        products = {
            sku: Inputs(
                {"price": 10.0, "cost": 4.0, "on_hand": round(units), "category": kind if own else "Home"}
            )
            for sku, units, own in zip(skus, stock.tolist(), seasonal, strict=True)
        }
        known = sales.take(sales.day >= today.toordinal() - round(365 * years))
        store = Store.of(products, settings=Inputs({"lead_time": LEAD_TIME}), sales=known)
        ours = list(resolve(with_estimates(store, today)[0], today, skus[:_SEASONAL]).products.values())
        told = [_told(product, base[row], coming[row]) for row, product in enumerate(ours)]
        units = [sum(line.order for line in plan_products(each, Options(method))[0]) for each in (ours, told)]
        found[when] = found[when][0] + units[0], found[when][1] + units[1]
    return found


def _told(product: Product, base: float, coming: np.ndarray) -> Product:
    return replace(product, store_demand=Demand(base, factors=tuple((coming[:140] / base).tolist())))


def main() -> list[float]:
    """Returns the ratios with three years of history."""
    print("| Peak | Years | Method | Ordered before ÷ the truth's | After |")
    found = []
    for kind in ("Halloween", "Easter", "summer"):
        for years, method in ((3, Method.HEURISTIC), (3, Method.EXACT), (1, Method.HEURISTIC)):
            units = ratios(kind, years, method).values()
            found += [ours / told for ours, told in units if years == 3]
            cells = " | ".join(f"{ours / told:.2f} ({ours:,} ÷ {told:,})" for ours, told in units)
            print(f"| {kind} | {years} | {method} | {cells} |")
    return found
