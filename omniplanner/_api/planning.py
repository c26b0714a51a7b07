"""The public `plan` and `solve`."""

import datetime
from collections.abc import Iterable
from dataclasses import replace
from numbers import Real

from omniplanner._api.arguments import check_choice, check_count, day_of
from omniplanner._api.results import (
    Error,
    Plan,
    Policy,
    error_of,
    public_errors,
    public_line,
    public_policy,
    public_problems,
    public_transfer,
)
from omniplanner._api.store import Store
from omniplanner.domain.resolve import resolve
from omniplanner.forecasting import with_estimates
from omniplanner.planning.chain import shops_to_plan
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Options
from omniplanner.solvers import api
from omniplanner.solvers.results import Method
from omniplanner.workspace.refreshing.report import stock_warnings


def plan(
    store: Store,
    *,
    date: datetime.date | str | None = None,
    method: str = "heuristic",
    skus: Iterable[str] | None = None,
    budget: float | None = None,
    coverage: float | None = None,
    workers: int | None = None,
) -> Plan:
    """The order and the split of each product on the morning of `date`, as `omniplanner plan` gives them.

    Demand is estimated from the store's sales, and its overrides, supplier minimums and budget all count.
    Raises `Error` if not one product can be planned.
    """
    today, options = day_of(date), _options(store, method, coverage, workers)
    if budget is not None and not isinstance(budget, Real):
        raise Error(f"budget is {budget!r}. Give an amount of 0 or more.")
    asked = None if skus is None else set(map(store._known, [skus] if isinstance(skus, str) else skus))
    with public_errors():
        estimated, doubts = with_estimates(store._reading.store, today)
        plans = Pipeline(options, budget).plan_chain(estimated, today, asked)
    plans = replace(
        plans, problems=store._reading.problems + stock_warnings(estimated, today) + doubts + plans.problems
    )
    plans = plans if asked is None else plans.only(asked)
    lines = {
        line.sku if site is None else (line.sku, site): public_line(line, site)
        for site, line in plans.lines(estimated.products)
    }
    if not lines:
        raise error_of(plans.problems, "No product was asked for. Give at least one SKU.")
    transfers = tuple(map(public_transfer, plans.transfers))
    return Plan(date=today, lines=lines, problems=public_problems(plans.problems), transfers=transfers)


def solve(
    store: Store,
    sku: str,
    *,
    date: datetime.date | str | None = None,
    method: str = "exact",
    coverage: float | None = None,
    site: str | None = None,
) -> Policy:
    """One product's long-run policy: its order and shelf for every stock on each day of its cycle, and figures.

    The stock, open orders and events play no part. `date` sets which sales count and where the cycle starts.
    A chain needs the `site`, which is solved as a shop by itself.
    """
    today, options = day_of(date), _options(store, method, coverage)
    sku = store._known(sku)
    names = store._reading.store.site_names
    if site is not None or len(names) > 1:
        check_choice("site", site, list(names))
    with public_errors():
        shops = shops_to_plan(with_estimates(store._reading.store, today)[0])
        resolved = resolve(shops[site or names[0]], today, [sku])
        if sku in resolved.refused:
            raise error_of(resolved.refused[sku])
        product = resolved.products[sku]
        return public_policy(api.policy(product, options.method, options.coverage), product.measure)


def _options(store: object, method: str, coverage: float | None, workers: int | None = None) -> Options:
    if not isinstance(store, Store):
        raise Error(f"store is a {type(store).__name__}. Give the result of `read` or `from_rows`.")
    check_choice("method", method, [each.value for each in Method])
    check_count("workers", workers)
    if coverage is not None and not (isinstance(coverage, int | float) and 0 < coverage <= 1):
        raise Error(f"coverage is {coverage!r}. Give a probability above 0 and up to 1, such as 0.999.")
    return Options(Method(method), coverage, workers)
