"""A chain as the single shops that are tested, and their results added up.

A site that receives suppliers' deliveries is tested together with those that it supplies, as one stock. Each
sale then counts once, and so do a supplier's minimum and fee.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import date
from typing import Any

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.network import site_terms
from omniplanner.domain.problems import Problem
from omniplanner.domain.sales import Sales
from omniplanner.domain.site_rows import keys_of, only
from omniplanner.domain.store import Store
from omniplanner.planning.backtest.results import Backtest, Calibration, PolicyOutcome, Replay, Week
from omniplanner.planning.buying_calendar.sites import buying_groups

_ONE_SHELF = {"shelf_capacity", "shelf_minimum", "on_shelf"}


def shops_to_test(store: Store, site: str | None) -> tuple[dict[str, Store], str]:
    """The shops by name, for one site or the whole chain, and a sentence that says what they are."""
    groups = buying_groups(store)
    if site is not None and not site_terms(store)[site].is_warehouse:
        return {site: store.at(site)}, f"This is {site} by itself, as if suppliers delivered to it."
    chosen = {hub: names for hub, names in groups.items() if site is None or site in names}
    words = [
        f"{hub} with {', '.join(names[1:])} as one stock" if names[1:] else hub for hub, names in chosen.items()
    ]
    about = f"This {'adds up' if words[1:] else 'is'} {'; '.join(words)}. Transfers are not replayed."
    return {hub: _as_one(store, hub, names) for hub, names in chosen.items()}, about


def _as_one(store: Store, hub: str, names: Sequence[str]) -> Store:
    """With the hub's terms, all their sales, and none of one site's events or shelf limits."""
    shop = store.at(hub)
    if len(names) == 1:
        return shop

    def unlimited(row: Inputs) -> Inputs:
        return only(row, keys_of(row) - _ONE_SHELF)

    sold = [sales for name in names if (sales := store.site_named(name).sales) is not None]
    skus = tuple(dict.fromkeys(sku for each in sold for sku in each.skus))
    return shop.with_catalogue(
        products={sku: unlimited(row) for sku, row in shop.products.items()},
        settings=unlimited(shop.catalogue.settings),
        events=tuple(each for each in shop.catalogue.events if not each.site),
    ).with_site(sales=Sales.of_sites(skus, sold) if sold else None, settings=unlimited(shop.site.settings))


def added(tests: Sequence[Backtest], problems: Sequence[Problem], about: str) -> Backtest:
    replays = [each.replay for each in tests if each.replay is not None]
    outcomes = tuple(map(_outcome, zip(*(each.outcomes for each in replays), strict=True)))
    return Backtest(
        min(each.first for each in tests),
        max(each.last for each in tests),
        max(each.products for each in tests),
        max(each.available for each in tests),
        _calibration([each.calibration for each in tests]),
        Replay(max(each.products for each in replays), outcomes) if replays else None,
        list(dict.fromkeys((*problems, *(problem for each in tests for problem in each.problems)))),
        about,
    )


def _outcome(parts: Sequence[PolicyOutcome]) -> PolicyOutcome:
    names = (each.name for each in fields(PolicyOutcome) if each.name not in ("policy", "setting"))
    sums: dict[str, Any] = {name: sum(getattr(each, name) for each in parts) for name in names}
    setting = parts[0].setting if len({each.setting for each in parts}) == 1 else "each site's best"
    return replace(parts[0], setting=setting, **sums)


def _calibration(parts: Sequence[Calibration]) -> Calibration:
    by_start: defaultdict[date, list[Week]] = defaultdict(list)
    latest = max(each.weeks[-1].start for each in parts)
    for week in (week for each in parts for week in each.weeks):
        shift = (latest - week.start).days % 7  # one site's sales may end on another weekday
        by_start[date.fromordinal(week.start.toordinal() + shift - 7 * (shift > 3))].append(week)
    weeks = tuple(
        Week(start, _count(own), _mean(own, "coverage"), sum(e.expected for e in own), sum(e.sold for e in own))
        for start, own in sorted(by_start.items())
    )
    scores = ("coverage", "pinball_loss", "baseline_coverage", "baseline_pinball_loss")
    return Calibration(forecasts=_count(parts), weeks=weeks, **{name: _mean(parts, name) for name in scores})


def _count(parts: Sequence[Week | Calibration]) -> int:
    return sum(each.forecasts for each in parts)


def _mean(parts: Sequence[Week | Calibration], name: str) -> float:
    return float(sum(getattr(each, name) * each.forecasts for each in parts) / _count(parts))
