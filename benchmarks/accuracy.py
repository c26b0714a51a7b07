"""Forecasts from past mornings, beside what went on to sell. `demand.py` runs these."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache, partial
from pathlib import Path

import numpy as np
import shops

from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.forecasting import (
    Fold,
    Model,
    SalesHistory,
    cross_validate,
    net_of_returns,
    normal_baseline,
    pinball,
    predict,
    quantile,
)

SPANS = (4, 8)  # weeks
MODELS: dict[str, Model] = {"ours": predict, "baseline": partial(normal_baseline, from_first_sale=False)}
_PEER_CASES = 400


def _history(shop: shops.Shop) -> SalesHistory:
    sales = shop.sales()
    store = Store.of(sales=sales, events=tuple(shop.events))
    return SalesHistory.of(store, sales, shop.start + timedelta(shop.units.shape[1]))


def _next_week(shop: shops.Shop, from_first_sale: bool) -> np.ndarray:
    """Rows of next week's demand without events, its true mean, our mean, our bound and the baseline's."""
    history, sold, found = _history(shop), np.maximum(shop.units, 0), []
    demand = sold if shop.demand is None else shop.demand
    truth = demand if shop.truth is None else shop.truth
    for origin in shop.origins:
        day, then = (origin - shop.start).days, history.as_of(origin)
        prediction, week = predict(then, Progress()), slice(day, day + 7)
        rows = np.flatnonzero(sold[:, max(0, day - 56) : day].any(axis=1))
        mean, variability = (
            np.where(prediction.known, each, blank)[rows]
            for each, blank in ((prediction.channels[0].mean, 0), (prediction.channels[0].variability, 1))
        )
        baseline = normal_baseline(then, Progress(), from_first_sale).total(7).high[rows]
        bound = quantile(7 * mean, variability, 0.95)
        found.append([demand[rows, week].sum(axis=1), truth[rows, week].sum(axis=1), 7 * mean, bound, baseline])
    return np.concatenate(found, axis=1)


def next_week(folder: Path) -> dict[str, float]:
    """The 95% bound on the coming week. By data, its pinball loss ÷ the baseline's."""
    groups = {
        "M5, five stores": [shops.m5(folder, name) for name in shops.M5_STORES],
        "M5, 1 to 3 weeks of history": [shops.m5_short(folder)],
        "Online retail": [shops.online_retail(folder)],
        **{f"Simulated: {kind}": [shops.simulated(kind, seed=2)] for kind in shops.KINDS},
    }
    losses = {}
    print("| Data | Forecasts | Holds | Pinball loss ÷ baseline's | Mean ÷ sold |")
    for name, group in groups.items():
        found = [_next_week(shop, from_first_sale=len(group) > 1) for shop in group]
        demand, truth, mean, bound, baseline = np.concatenate(found, axis=1)
        loss = pinball(demand, bound, 0.95).sum() / pinball(demand, baseline, 0.95).sum()
        losses[name], held = loss, np.mean(demand <= bound)
        print(f"| {name} | {len(demand):,} | {held:.1%} | {loss:.3f} | {mean.sum() / truth.sum():.2f} |")
    return losses


def _folds(shop: shops.Shop) -> list[tuple[np.ndarray, Fold]]:
    """`MODELS` cross-validated. Each fold comes with its active products' earlier sales, by day."""
    history, horizons = _history(shop), [7 * weeks for weeks in SPANS]
    origins = [each for each in shop.origins if (history.today - each).days >= horizons[-1]]
    folds = cross_validate(list(MODELS.values()), history, origins, horizons, Progress())
    return [(shop.units[fold.active, : (fold.origin - shop.start).days], fold) for fold in folds]


@cache
def _real_shops(folder: Path) -> dict[str, list[tuple[np.ndarray, Fold]]]:
    origins = shops.every(70, date(2013, 1, 7), date(2016, 2, 29))
    m5 = [_folds(replace(shops.m5(folder, name), origins=origins)) for name in shops.M5_STORES]
    return {
        "M5, five stores": [fold for store in m5 for fold in store],
        "M5, the two held out": m5[3] + m5[4],
        "Gift seller": _folds(shops.online_retail(folder)),
        "Bakeries, tuned on": _folds(shops.bakeries(folder, slice(54))),
        "Bakeries, held out": _folds(shops.bakeries(folder, slice(54, None))),
    }


def spans(folder: Path) -> dict[str, np.ndarray]:
    """By data and span: how often the 95% and the 5% bound hold, and their pinball loss ÷ a normal fit's."""
    print("| Data | Weeks | 95% bound holds | 5% bound holds | Pinball loss ÷ baseline's | Mean ÷ sold |")
    figures = {}
    for name, folds in _real_shops(folder).items():
        rows = []
        for weeks in SPANS:
            found = [
                np.vstack([fold.sold, *fold.forecasts])[:, fold.active]
                for _, fold in folds
                if fold.days == 7 * weeks
            ]
            sold, *by_model = np.nan_to_num(np.hstack(found))
            by_model = np.reshape(by_model, (len(MODELS), 3, -1))
            ours, *_, theirs = (
                pinball(sold, low, 0.05).sum() + pinball(sold, high, 0.95).sum() for _, low, high in by_model
            )
            mean, low, high = by_model[0]
            rows.append((np.mean(sold <= high), np.mean(sold >= low), ours / theirs))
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
    for past, fold in _folds(shop):
        if fold.days == 56:
            selling = past > 0
            new = np.flatnonzero(fold.active)[(selling.sum(axis=1) <= 2) & ~selling[:, :-14].any(axis=1)]
            totals += len(new), np.nansum(fold.forecasts[0].mean[new]), fold.sold[new].sum()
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
        for past, fold in _real_shops(folder)[name]:
            if fold.days != 28:
                continue
            weekly = net_of_returns(past)[:, past.shape[1] % 7 :].reshape(len(past), -1, 7).sum(axis=2)
            means = np.nan_to_num(fold.forecasts[0].mean[fold.active])
            for own, sold, ours in zip(weekly[:, -162:], fold.sold[fold.active], means, strict=True):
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
