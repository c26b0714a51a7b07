"""A store's estimated demand columns, and the warnings about the sales behind them."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from omniplanner.domain.forecast import CHANNELS
from omniplanner.domain.parts import store_of_parts
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.forecasting.blend import predict
from omniplanner.forecasting.days import MAX_STOCKOUT_DAYS
from omniplanner.forecasting.fit import Fit, fit
from omniplanner.forecasting.markdowns import put_at_lasting_prices
from omniplanner.forecasting.model import Estimates, SalesHistory
from omniplanner.forecasting.similar_products import with_borrowed
from omniplanner.forecasting.sites import site_estimates
from omniplanner.forecasting.unsold_stock import decay_unsold_stock
from omniplanner.forecasting.weeks import RECENT_DAYS

_STALE_DAYS = 7
_SHORT_DAYS = 14

_NO_EARLIER_SALES = ProblemKind(
    "no_earlier_sales",
    "No earlier sales",
    "The sales history has no sale before {today}, so no demand is estimated from it. Check the date, or "
    "export earlier sales.",
)
_OLD_SALES = ProblemKind(
    "old_sales",
    "The sales are old",
    "The sales end on {last}, {days:# day} before {today}, so demand is estimated as it was then. Export "
    "the latest sales.",
)
_SALES_NOT_DAILY = ProblemKind(
    "sales_not_daily",
    "Sales not daily",
    "The sales fall on at most one day a week. If they are totals of weeks or months, the weekday patterns "
    "and the variability are wrong. Export the sales by day or by order.",
)
_SHORT_SALES_HISTORY = ProblemKind(
    "short_sales_history",
    "Short sales history",
    "The sales cover only {days:# day}, so the estimates are rough. Export more if you can.",
)
_NEVER_SOLD = ProblemKind(
    "never_sold",
    "Products that never sold",
    "Its rows in the sales show no sale at all, so its demand is estimated as next to nothing. If it is new "
    "or was out of stock, enter its demand or name a product under Similar to.",
)
_STOCKOUTS_DETECTED = ProblemKind(
    "stockouts_detected",
    "Days that count as out of stock",
    "It sold nothing {where} on {out} of the last {recent_days} days, which is too unusual to be chance. "
    "They count as out of stock, not as low demand.",
)
_FREAK_SALE = ProblemKind(
    "freak_sale",
    "Sales far above all others",
    "One day's sale of {freak:,.0f} units {where} is far above all others, and is left out of its demand. "
    "If such orders will come again, enter its demand yourself.",
)
_LONG_STOCKOUT = ProblemKind(
    "long_stockout",
    "Products that seem out of stock",
    "It has sold nothing {where} since {since}, which is too long to be chance. Those days count as out of "
    "stock, not as low demand. If it was on sale and no longer sells, enter its demand or mark it "
    "Discontinued.",
)
_SALES_STOPPED = ProblemKind(
    "sales_stopped",
    "Products that stopped selling",
    "It has sold nothing {where} since {since}, so its estimate is next to 0. If it has only been "
    "out of stock, enter its demand, or say so under In stock in the sales.",
)
_SILENT_WITH_STOCK = ProblemKind(
    "silent_with_stock",
    "Products in stock that do not sell",
    "It has sold nothing {where} since {since} although it has stock, so its estimate is falling towards 0. "
    "Check that the stock is there and on show. If it has only just come in, say so under In stock in the "
    "sales, or enter its demand.",
)


def with_estimates(store: Store, today: date, progress: Progress | None = None) -> tuple[Store, list[Problem]]:
    """The store with `estimates` from its sales before `today`, and what a manager should know about them.

    The fit is cached while the `SalesHistory` stays the same, so call this again after any edit.
    """
    if store.is_chain:
        return _of_chain(store, today, progress or Progress())
    own, days_known, found = _from_sales(store_of_parts(store, today), today, progress or Progress())
    estimates, problems = with_borrowed(store, own, days_known)
    if estimates or store.site.estimates:
        store = store.with_site(estimates=estimates)
    return store, found + problems


def _of_chain(store: Store, today: date, progress: Progress) -> tuple[Store, list[Problem]]:
    shops = {name: store.at(name) for name in store.site_names}
    parts = {name: store_of_parts(shop, today) for name, shop in shops.items()}
    (pooled, problems), sites = site_estimates(store, parts, today, progress), []
    for site in store.sites:
        own, days_known, found = _from_sales(parts[site.name], today, progress, pooled[site.name])
        if any("store_forecast" in each or "online_forecast" in each for each in own.values()) or not own:
            own, unlent = with_borrowed(shops[site.name], own, days_known)
            problems += unlent
        problems += [
            replace(each, finding=each.finding.adding(f"This is about {site.name}.")) for each in found
        ]
        sites.append(replace(site, estimates=own) if own or site.estimates else site)
    return replace(store, sites=tuple(sites)), list(dict.fromkeys(problems))


def _from_sales(
    store: Store, today: date, progress: Progress, pooled: Estimates | None = None
) -> tuple[Estimates, dict[str, int], list[Problem]]:
    """By SKU, the estimates and the days that they rest on; and the problems. A chain gives `pooled` ones."""
    if (sales := store.site.sales) is None:
        return pooled or {}, {}, []
    history = SalesHistory.of(store, sales, today)
    if (found := fit(history, progress)) is None:
        return pooled or {}, {}, [] if pooled else [Problem(Severity.WARNING, _NO_EARLIER_SALES(today=today))]
    if pooled is None:
        prediction = predict(history, progress)
        estimates, problems = prediction.estimates, list(prediction.problems)
    else:
        estimates, problems = pooled, []
    _scale_variability_to_given_means(store, estimates)
    stocked = decay_unsold_stock(store, found, history, estimates)
    put_at_lasting_prices(store, history, estimates)
    days = np.max([channel.weeks.days_known for channel in found.channels.values()], axis=0)
    problems += _history_problems(found, today, int(days.max()))
    problems += _product_problems(store, found, sales.skus, stocked)
    _note_lone_bulk_sales(problems, estimates)
    return estimates, dict(zip(sales.skus, (days * found.sold).tolist(), strict=True)), problems


def _note_lone_bulk_sales(problems: list[Problem], estimates: Estimates) -> None:
    """Leaving out more than a year's demand decides the order, so the product's line repeats the note."""
    for problem in problems:
        if problem.kind is _FREAK_SALE and (values := estimates.get(problem.sku or "")):
            year = 365 * sum(values.get(f"{channel}_demand", 0) for channel in CHANNELS)
            if float(dict(problem.finding.figures)["freak"]) > year:
                values["forecast_warnings"] = (*values.get("forecast_warnings", ()), problem.finding)


def _scale_variability_to_given_means(store: Store, estimates: Estimates) -> None:
    """Variability grows with the mean, so it is scaled down beside a given mean that is below the estimate."""
    for sku, inputs in store.products.items():
        for channel in CHANNELS:
            given, estimate = inputs.values.get(f"{channel}_demand"), estimates.get(sku, {})
            if isinstance(given, int | float) and given < estimate.get(f"{channel}_demand", 0):
                key, share = f"{channel}_variability", given / estimate[f"{channel}_demand"]
                estimate[key] = round(1 + (estimate[key] - 1) * share**0.5, 3)


def _history_problems(fit: Fit, today: date, days: int) -> list[Problem]:
    problems = []
    if (age := (today - fit.last).days) > _STALE_DAYS:
        message = _OLD_SALES(last=fit.last, days=age, today=today)
        problems.append(Problem(Severity.WARNING, message))
    if any(opening.lumped for opening in fit.grid.openings):
        message = _SALES_NOT_DAILY()
        problems.append(Problem(Severity.WARNING, message))
    if days < _SHORT_DAYS:
        message = _SHORT_SALES_HISTORY(days=days)
        problems.append(Problem(Severity.NOTE, message))
    return problems


def _product_problems(store: Store, fit: Fit, skus: tuple[str, ...], stocked: set[str]) -> list[Problem]:
    never_sold = _NEVER_SOLD()
    found = [
        (row, Severity.WARNING, never_sold)
        for row in np.flatnonzero(fit.usable & ~fit.sold).tolist()
        if _uses_estimate(store, skus[row], "store_demand", "online_demand", "similar_to")
    ]
    for index, channel in fit.channels.items():
        weeks, where = channel.weeks, ("in the store", "online")[index]
        for row in np.flatnonzero(weeks.days_silent + weeks.days_out + weeks.freak).tolist():
            if not _uses_estimate(store, skus[row], f"{CHANNELS[index]}_demand"):
                continue
            silent, in_season = int(weeks.days_silent[row]), not channel.off_season[row]
            if silent and skus[row] in stocked:
                message = _SILENT_WITH_STOCK(where=where, since=fit.last - timedelta(silent))
                found.append((row, Severity.WARNING, message))
            elif silent and in_season:
                found.append((row, *_silence(silent, fit.last, where)))
            elif in_season and (out := int(weeks.days_out[row])):
                message = _STOCKOUTS_DETECTED(where=where, out=out, recent_days=RECENT_DAYS)
                found.append((row, Severity.NOTE, message))
            if freak := float(weeks.freak[row]):
                message = _FREAK_SALE(freak=freak, where=where)
                found.append((row, Severity.NOTE, message))
    return [
        Problem(severity, message, sku=skus[row])
        for row, severity, message in sorted(found, key=lambda each: each[:2])
    ]


def _uses_estimate(store: Store, sku: str, *keys: str) -> bool:
    """Whether an order rests on this product's estimate, which any of the columns `keys` would replace."""
    if sku not in store.products:
        return not store.products
    values = store.products[sku].values
    return not values.get("discontinued") and not any(key in values for key in keys)


def _silence(days: int, last: date, where: str) -> tuple[Severity, Finding]:
    since = last - timedelta(days)
    if days <= MAX_STOCKOUT_DAYS:
        return Severity.WARNING, (_LONG_STOCKOUT(where=where, since=since))
    return Severity.WARNING if days <= 2 * MAX_STOCKOUT_DAYS else Severity.NOTE, (
        _SALES_STOPPED(where=where, since=since)
    )
