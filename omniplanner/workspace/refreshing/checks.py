"""What a refresh did to a store that the manager would not otherwise notice."""

from datetime import date

from omniplanner.domain.columns import DEMANDS
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.resolve import resolve
from omniplanner.domain.store import Store
from omniplanner.workspace.edits import set_setting
from omniplanner.workspace.refreshing.report import Report

_MANY, _LARGE_SHARE = 10, 0.2  # of the products: either is many

_PRODUCTS_LOST_THEIR_PLAN = ProblemKind(
    "products_lost_their_plan",
    "Products that a refresh left without a plan",
    "This refresh leaves {products:# product} without a plan, such as {sku}: {why}",
)
_DEMAND_GUESS_REMOVED = ProblemKind.of(
    "demand_guess_removed",
    "Demand now comes from your sales, so the store-wide guess is taken away. Products that have not sold "
    "are listed under Problems.",
)


def report_new_errors(old: Store, fresh: Store, report: Report) -> None:
    known = {key for each in old.problems if each.severity is Severity.ERROR for key in _identities(each)}
    errors = (each for each in fresh.problems if each.severity is Severity.ERROR)
    report.problems[:0] = [each for each in errors if known.isdisjoint(_identities(each))]


def _identities(error: Problem) -> list[object]:
    """An error is no news if only its row has changed, or if that product had one in that place already."""
    return [(error.sku, error.code, frozenset(error.finding.figures)), (error.sku, error.place)]


def report_lost_plans(old: Store, fresh: Store, today: date, report: Report) -> None:
    """Count the products that could be planned before the refresh and cannot now, if they are many."""
    changed = [sku for sku, inputs in old.products.items() if fresh.products[sku] is not inputs]
    if (old.catalogue.settings, old.catalogue.suppliers) != (
        fresh.catalogue.settings,
        fresh.catalogue.suppliers,
    ):
        changed = list(old.products)
    refused = _refused(fresh, changed, today)
    before = _refused(old, list(refused), today)
    lost = [sku for sku in refused if sku not in before]
    if len(lost) >= max(2, min(_MANY, _LARGE_SHARE * len(old.products))):
        report.unplanned = lost
        report.warn(_PRODUCTS_LOST_THEIR_PLAN(products=len(lost), sku=lost[0], why=refused[lost[0]][0].message))


def _refused(store: Store, skus: list[str], today: date) -> dict[str, list[Problem]]:
    """Why each of `skus` cannot be planned. A placeholder stands in for demand that is not estimated yet."""
    if not skus:
        return {}
    sales = store.sales_of_parts
    estimates = dict.fromkeys(sales.skus if sales else (), dict.fromkeys(DEMANDS, 1.0))
    return resolve(store.with_site(estimates=estimates), today, skus).refused


def without_guessed_demand(old: Store, fresh: Store, report: Report) -> Store:
    """With the first sales, the store-wide guess goes, or it would order what has never sold."""
    if (
        old.site.sales is None
        and fresh.site.sales is not None
        and any(map(fresh.catalogue.settings.typed.get, DEMANDS))
    ):
        for key in DEMANDS:
            fresh = set_setting(fresh, key, None)
        report.warn(_DEMAND_GUESS_REMOVED())
    return fresh
