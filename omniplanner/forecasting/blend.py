"""The forecast that plans use: the rules, with the learned model as far as it won on the store's earlier weeks.

At up to four past origins, the rules and the trees are fitted again to the sales before it. The mix whose
next 12 weeks had the lowest Poisson deviance is used today, shrunk towards the rules.
"""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints, ratio
from omniplanner.domain.problems import Problem
from omniplanner.domain.progress import Progress
from omniplanner.domain.sales import SalesCache
from omniplanner.forecasting.calendars import YEAR
from omniplanner.forecasting.fit import STAGE, Fit, fit, fit_afresh
from omniplanner.forecasting.learned import OVERDISPERSION, OpenMPMissing, learned_rates
from omniplanner.forecasting.model import ChannelPrediction, Prediction, SalesHistory
from omniplanner.forecasting.panel import Panel
from omniplanner.forecasting.selling_life import selling_life
from omniplanner.forecasting.threads import in_threads

_MIN_PRODUCTS = 50
_MIN_WEEKS = 8  # of sales before an origin
_ORIGINS = 4
_ORIGIN_DAYS = 28  # origins lie on a fixed grid, so that the mornings of a backtest share them
_SCORED_WEEKS = 12
_SAMPLE = 1500  # products that are fitted at an origin
_ACTIVE_WEEKS = 8  # products with a sale this recent get one mix, and the others another
_LAUNCH_WEEKS = 2
_SHARES = np.linspace(0, 1, 6)
_EVIDENCE = 0.1  # log odds for each unit of deviance: far under 0.5, as products share a week's shocks
_PRIOR_LOG_ODDS = 4.0  # against the trees, and again against dropping the season
_PEAK_SHARES = (0.6, 0.75)  # of a year's sales in its best quarter: over this range, the rules take over


@dataclass(frozen=True, slots=True)
class _Candidates:
    """Each model's purchases a day at one origin."""

    rates: Floats  # by model (the rules, trees with the season, trees without), product and week
    active: Flags


@dataclass
class _Cache:
    origins: dict[int, tuple[Ints, _Candidates | None]] = field(default_factory=dict)
    latest: tuple[Fit, Floats, dict[int, ChannelPrediction], tuple[Problem, ...]] | None = None


_caches = SalesCache[_Cache]()


def predict(history: SalesHistory, progress: Progress) -> Prediction:
    """The `Model` that every plan, backtest and chart uses."""
    found = fit(history, progress)
    if found is None:
        return Prediction(history, np.zeros(len(history.sales.skus), np.bool_), {}, np.zeros(0))
    cache = _caches.get(history.sales, (list(history.events), history.attributes), _Cache)
    latest = cache.latest
    if latest is None or latest[0] is not found:
        rules = [each.prediction for each in found.channels.values()]
        life = selling_life(found.panel, np.array(history.attributes.categories), rules)
        try:
            latest = found, life, _blended(found, history, cache, progress), ()
        except OpenMPMissing as error:
            latest = found, life, _by_the_rules(found), (error.problem,)
        cache.latest = latest
    _, life, channels, problems = latest
    return Prediction(history, found.usable, channels, life, problems)


def _by_the_rules(found: Fit) -> dict[int, ChannelPrediction]:
    return {index: each.prediction for index, each in found.channels.items()}


def _blended(
    found: Fit, history: SalesHistory, cache: _Cache, progress: Progress
) -> dict[int, ChannelPrediction]:
    channels = _by_the_rules(found)
    if not found.panel.weekly or np.count_nonzero(found.sold) < _MIN_PRODUCTS:
        return channels
    origins, folds = _origins(found.panel), []
    new = [history.as_of(date.fromordinal(each)) for each in origins if each not in cache.origins]
    fits = in_threads(_at_origin, new, len(found.sold), progress)
    for done, (earlier, fitted) in enumerate(zip(new, fits, strict=True), 1):
        cache.origins[earlier.today.toordinal()] = fitted
        progress.report(STAGE, done, len(new))
    for origin in origins:
        rows, then = cache.origins[origin]
        if then is not None:
            folds.append(_outcomes(found.panel, origin, rows, then))
    if not folds:
        return channels
    outcomes, active = (np.concatenate(each, -1) for each in zip(*folds, strict=True))
    mixes = np.array([_best_mix(outcomes[:, which]) for which in (~active, active)])
    now = _candidates(found, history, progress) if mixes[:, 0].min() < 0.95 else None
    if now is None:
        return channels
    rates = np.einsum("pm,mpw->pw", mixes[now.active.astype(np.intp)].astype(np.float32), now.rates)
    rates *= np.array(history.attributes.portions, np.float32)[:, None]
    return _divided(rates, found)


def _origins(panel: Panel) -> list[int]:
    """As ordinals. With two years of sales they span the last, so that every season is scored."""
    first, end = int(panel.edges[0]) + 7 * _MIN_WEEKS, int(panel.edges[-1])
    latest = (end - 21) // _ORIGIN_DAYS * _ORIGIN_DAYS
    step = _ORIGIN_DAYS * int(np.clip((latest - first) // (2 * _ORIGINS * _ORIGIN_DAYS) + 1, 1, 3))
    return list(range(latest, first - 1, -step))[:_ORIGINS]


def _at_origin(history: SalesHistory, progress: Progress) -> tuple[Ints, _Candidates | None]:
    """The rows of a sample of whole styles, and their forecasts."""
    styles = np.array(history.attributes.styles)
    keys = np.ones(styles.max() + 1)
    np.minimum.at(keys, styles, history.attributes.sample_keys)
    on_sale = history.days_on_sale() > 0
    most = np.sort(keys[styles][on_sale])[:_SAMPLE].max(initial=0)
    rows = np.flatnonzero(on_sale & (keys[styles] <= most))
    if len(rows) < _MIN_PRODUCTS:
        return rows, None
    history = history.only(rows)
    found = fit_afresh(history, progress)
    return rows, None if found is None else _candidates(found, history, progress)


def _candidates(found: Fit, history: SalesHistory, progress: Progress) -> _Candidates | None:
    panel, attributes = found.panel, history.attributes
    panels = [panel, panel.without_season()] if np.ptp(panel.coming_season, axis=0).any() else [panel]
    learnt = list(
        in_threads(lambda each, _: learned_rates(each, attributes), panels, len(found.sold), progress)
    )
    progress.check()
    seasonal, flat = learnt[0], learnt[-1]
    if seasonal is None or flat is None:
        return None
    rules = np.sum([each.prediction.rates for each in found.channels.values()], axis=0)
    rules /= np.array(attributes.portions, np.float32)[:, None]
    # The rules keep sharp yearly peaks, which the origins may not have met, and a given Season.
    year = panel.coming_season[:YEAR]
    running = np.concatenate([year, year[:13]]).cumsum(axis=0)
    peak = ratio((running[13:] - running[:-13]).max(axis=0), year.sum(axis=0))
    kept = np.interp(peak, _PEAK_SHARES, (0, 1)).astype(np.float32)
    is_new = ~panel.units[:-_LAUNCH_WEEKS].any(axis=0)
    kept[is_new] = np.maximum(kept[is_new], 0.5)  # the trees have seen few launches so young
    kept[~found.sold | [each is not None for each in attributes.seasons]] = 1
    rates = np.array([rules, seasonal, flat])
    rates += kept[:, None] * (rules - rates)
    return _Candidates(rates, panel.units[-_ACTIVE_WEEKS:].sum(axis=0) > 0)


def _outcomes(panel: Panel, origin: int, rows: Ints, then: _Candidates) -> tuple[Floats, Flags]:
    """By product: what it sold after `origin`, its noise and what each model expected; and if it was active."""
    first = int(np.searchsorted(panel.edges, origin))
    weeks = np.s_[first : first + _SCORED_WEEKS, rows]
    time = panel.stocked[weeks]
    expected = 7 * np.einsum("mpw,wp->mp", then.rates[:, :, : len(time)], time)
    return np.vstack([panel.units[weeks].sum(axis=0), panel.noise[rows], expected]), then.active


def _best_mix(outcomes: Floats) -> Floats:
    """The posterior mean of the three models' weights."""
    sold, noise, expected = outcomes[0], outcomes[1], outcomes[2:].astype(np.float64)
    learned, flat = (each.ravel() for each in np.meshgrid(_SHARES, _SHARES))
    mixes = np.array([1 - learned, learned * (1 - flat), learned * flat]).T
    mean = np.einsum("gm,mp->gp", mixes, expected) + 0.02 * noise
    deviance = 2 * (sold * np.log(np.maximum(sold, 1e-9) / mean) - sold + mean)
    loss = (deviance / (noise + OVERDISPERSION * expected.mean(axis=0))).sum(axis=1)
    loss /= max(loss.min() / max(len(sold), 1), 1)  # overdispersion
    log_odds = -_EVIDENCE * loss - _PRIOR_LOG_ODDS * (learned + flat)
    weights = np.exp(log_odds - log_odds.max())
    best: Floats = weights @ mixes / weights.sum()
    return best


def _divided(rates: Floats, found: Fit) -> dict[int, ChannelPrediction]:
    """`rates` divided between the channels as the rules divide theirs, or else as the past sales were."""
    parts = {
        index: each.prediction.rates + 1e-9 * each.weeks.units.sum(axis=0)[:, None]
        for index, each in found.channels.items()
    }
    total = np.sum(list(parts.values()), axis=0)
    return {
        index: replace(found.channels[index].prediction, rates=(rates * ratio(part, total)).astype(np.float32))
        for index, part in parts.items()
    }
