"""Forecasts from past mornings, beside what went on to sell. `demand.py` runs these."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shops

from omniplanner.domain.store import Store
from omniplanner.forecasting import with_estimates
from omniplanner.forecasting.bounds import normal_bound, pinball, quantile
from omniplanner.forecasting.coming import Forecasts, band
from omniplanner.forecasting.days import net_of_returns

RELEASE = "550b9cf"  # 1.0.0
SPANS = (4, 8)  # weeks
_PEER_CASES = 400


def _next_week(shop: shops.Shop, from_first_sale: bool) -> np.ndarray:
    """Rows of next week's demand, its true mean, our mean, our bound and the baseline's."""
    store, sold = (
        Store.of(sales=shop.sales(), events=tuple(shop.events)),
        np.maximum(shop.units, 0),
    )
    demand = sold if shop.demand is None else shop.demand
    truth = demand if shop.truth is None else shop.truth
    first_sale, found = (sold > 0).argmax(axis=1) * from_first_sale, []
    for origin in shop.origins:
        estimates, day = with_estimates(store, origin)[0].site.estimates, (origin - shop.start).days
        recent, week = np.arange(max(0, day - 56), day), slice(day, day + 7)
        rows = np.flatnonzero(sold[:, recent].any(axis=1))
        mean, variability = (
            np.array([estimates.get(shop.skus[row], {}).get(key, blank) for row in rows])
            for key, blank in (("store_demand", 0), ("store_variability", 1))
        )
        baseline = normal_bound(sold[rows][:, recent], recent >= first_sale[rows, None])
        bound = quantile(7 * mean, variability, 0.95)
        found.append([demand[rows, week].sum(axis=1), truth[rows, week].sum(axis=1), 7 * mean, bound, baseline])
    return np.concatenate(found, axis=1)


def next_week(folder: Path) -> dict[str, tuple[float, float]]:
    """The 95% bound on the coming week. By data, its pinball loss ÷ the baseline's, now and in 1.0.0."""
    groups = {
        "M5, five stores": [shops.m5(folder, name) for name in shops.M5_STORES],
        "M5, 1 to 3 weeks of history": [shops.m5_short(folder)],
        "Online retail": [shops.online_retail(folder)],
        **{f"Simulated: {kind}": [shops.simulated(kind, seed=2)] for kind in shops.KINDS},
    }
    released, losses = _as_released(folder), {}
    print("| Data | Forecasts | Holds | In 1.0.0 | Pinball loss ÷ baseline's | In 1.0.0 | Mean ÷ sold |")
    for name, group in groups.items():
        found = [_next_week(shop, from_first_sale=len(group) > 1) for shop in group]
        demand, truth, mean, bound, baseline = np.concatenate(found, axis=1)
        loss = pinball(demand, bound, 0.95).sum() / pinball(demand, baseline, 0.95).sum()
        _, held, _, lost, _ = released[name]
        losses[name] = loss, float(lost)
        print(
            f"| {name} | {len(demand):,} | {np.mean(demand <= bound):.1%} | {held} | {loss:.3f} | {lost} "
            f"| {mean.sum() / truth.sum():.2f} |"
        )
    return losses


def _as_released(folder: Path) -> dict[str, list[str]]:
    """The table that the release's own benchmark prints, for the same data."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=Path(__file__).parents[1])
    with tempfile.TemporaryDirectory() as checkout:
        subprocess.run(["tar", "-x", "-C", checkout], input=archive, check=True)
        command = [sys.executable, "benchmarks/demand.py", "accuracy", str(folder.resolve())]
        table = subprocess.check_output(
            command, cwd=checkout, env=os.environ | {"PYTHONPATH": checkout}, text=True
        )
    return {name: cells for name, *cells in (line.strip("| ").split(" | ") for line in table.splitlines())}


class Morning(NamedTuple):
    """The products that sold in the 56 days before it."""

    past: np.ndarray  # by product and day, as recorded
    net: np.ndarray  # the same, and the days after it, less returns
    ours: dict[int, np.ndarray]  # by span: the mean, the 5% bound and the 95% bound

    def sold(self, weeks: int) -> np.ndarray:
        return self.net[:, self.past.shape[1] :][:, : 7 * weeks].sum(axis=1)


def _mornings(shop: shops.Shop) -> Iterator[Morning]:
    store, net = Store.of(sales=shop.sales()), net_of_returns(shop.units)
    for origin in shop.origins:
        day = (origin - shop.start).days
        if day + 7 * SPANS[-1] <= shop.units.shape[1]:
            rows = np.flatnonzero((shop.units[:, max(0, day - 56) : day] > 0).any(axis=1))
            coming = Forecasts(with_estimates(store, origin)[0], origin)
            found, ends = (coming.of(shop.skus[row]) for row in rows), 7 * np.array(SPANS)
            moments = np.stack([each.moments(0, ends) if each else np.zeros((3, 2)) for each in found], axis=2)
            ours = np.stack([moments[0], *band(*moments)], axis=1)
            yield Morning(shop.units[rows, :day], net[rows], dict(zip(SPANS, ours, strict=True)))


@cache
def _real_shops(folder: Path) -> dict[str, list[Morning]]:
    origins = shops.every(70, date(2013, 1, 7), date(2016, 2, 29))
    m5 = [list(_mornings(replace(shops.m5(folder, name), origins=origins))) for name in shops.M5_STORES]
    return {
        "M5, five stores": [morning for store in m5 for morning in store],
        "M5, the two held out": m5[3] + m5[4],
        "Gift seller": list(_mornings(shops.online_retail(folder))),
        "Bakeries, tuned on": list(_mornings(shops.bakeries(folder, slice(54)))),
        "Bakeries, held out": list(_mornings(shops.bakeries(folder, slice(54, None)))),
    }


def spans(folder: Path) -> dict[str, np.ndarray]:
    """By data and span: how often the 95% and the 5% bound hold, and their pinball loss ÷ a normal fit's."""
    print("| Data | Weeks | 95% bound holds | 5% bound holds | Pinball loss ÷ baseline's | Mean ÷ sold |")
    figures = {}
    for name, mornings in _real_shops(folder).items():
        rows = []
        for weeks in SPANS:
            found = []
            for morning in mornings:
                recent, days = np.maximum(morning.past[:, -56:], 0), 7 * weeks
                mean, margin = days * recent.mean(axis=1), 1.645 * days**0.5 * recent.std(axis=1, ddof=1)
                found.append(
                    [morning.sold(weeks), *morning.ours[weeks], np.maximum(mean - margin, 0), mean + margin]
                )
            sold, mean, *bounds = np.concatenate(found, axis=1)
            ours, theirs = (
                pinball(sold, low, 0.05).sum() + pinball(sold, high, 0.95).sum()
                for low, high in (bounds[:2], bounds[2:])
            )
            rows.append((np.mean(sold <= bounds[1]), np.mean(sold >= bounds[0]), ours / theirs))
            above, below, loss = rows[-1]
            print(
                f"| {name} | {weeks} | {above:.1%} | {below:.1%} | {loss:.2f} | {mean.sum() / sold.sum():.2f} |"
            )
        figures[name] = np.array(rows)
    return figures


def newcomers(folder: Path) -> float:
    """Expected ÷ sold in 8 weeks, for the gift seller's products with one or two days of sale, all lately."""
    shop = replace(shops.online_retail(folder), origins=shops.every(14, date(2011, 2, 7), date(2011, 10, 10)))
    totals = np.zeros(3)
    for morning in _mornings(shop):
        selling = morning.past > 0
        new = (selling.sum(axis=1) <= 2) & ~selling[:, :-14].any(axis=1)
        totals += new.sum(), morning.ours[8][0, new].sum(), morning.sold(8)[new].sum()
    count, expected, sold = totals
    print(f"Gift seller, {count:.0f} new products: {expected:,.0f} expected in 8 weeks, and {sold:,.0f} sold")
    return expected / sold


def peer(folder: Path) -> dict[str, float]:
    """The error of the 4-week total ÷ that of statsforecast's automatic models, fitted to weekly sums.

    Returns, by data, the mean absolute error ÷ that of the model that did best there.
    """
    from statsforecast.models import IMAPA, AutoARIMA, AutoETS, AutoTheta

    print("| Data | Forecasts | Peer | Mean absolute error ÷ its | Root mean square error ÷ its |")
    beside_best = {}
    for name in ("M5, the two held out", "Gift seller", "Bakeries, held out"):
        cases = []
        for morning in _real_shops(folder)[name]:
            day = morning.past.shape[1]
            weekly = net_of_returns(morning.past)[:, day % 7 :].reshape(len(morning.past), -1, 7).sum(axis=2)
            for own, sold, ours in zip(weekly[:, -162:], morning.sold(4), morning.ours[4][0], strict=True):
                cases.append((own[min(np.argmax(own > 0), len(own) - 8) :], sold, ours))
        cases = cases[:: len(cases) // _PEER_CASES + 1]
        sold, ours = np.array([each[1:] for each in cases]).T
        for model in (AutoETS(), AutoTheta(season_length=52), AutoARIMA(), IMAPA()):
            theirs = np.array([np.maximum(model.forecast(own, 4)["mean"], 0).sum() for own, _, _ in cases])
            absolute, squared = (
                np.linalg.norm(ours - sold, p) / np.linalg.norm(theirs - sold, p) for p in (1, 2)
            )
            beside_best[name] = max(beside_best.get(name, 0), absolute)
            print(f"| {name} | {len(cases)} | {model} | {absolute:.2f} | {squared:.2f} |")
    return beside_best
