"""What a refresh did to a store that the manager would not otherwise notice."""

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.store import Store
from omniplanner.workspace.edits import set_setting
from omniplanner.workspace.importing.gaps import DEMANDS
from omniplanner.workspace.refreshing.report import Report

_COLUMN_LEFT_THE_FILES = ProblemKind(
    "column_left_the_files",
    "Columns that the files no longer have",
    "The files no longer give {title} for {products:# product}. If its column has another header now, "
    "choose it under File, Files and columns.",
)
_DEMAND_GUESS_REMOVED = ProblemKind(
    "demand_guess_removed",
    "Demand guess removed",
    "Demand now comes from your sales, so the store-wide guess is taken away. Products that have not sold "
    "are listed under Problems.",
)


def report_new_errors(old: Store, fresh: Store, report: Report) -> None:
    known = set(map(_identity, old.problems))
    # Format 1 kept no kinds, so its errors are known by their place.
    places = {(each.sku, each.place) for each in old.problems if each.code == "uncoded"}
    report.problems += [
        each
        for each in fresh.problems
        if each.severity is Severity.ERROR
        if _identity(each) not in known and (each.sku, each.place) not in places
    ]


def _identity(problem: Problem) -> object:
    """Without its wording, which a new version may change, and its row, which a new export may."""
    return problem.sku, problem.code, frozenset(problem.finding.figures)


def warn_of_lost_values(old: Store, fresh: Store, report: Report) -> None:
    """A column that was renamed or left out of today's export would hand over to a default."""
    had = [(inputs, fresh.products[sku]) for sku, inputs in old.products.items() if sku not in fresh.missing]
    lost: dict[str, int] = {}
    for before, after in had:
        if before is not after:
            for key in before.read.keys() - after.read.keys() - after.unreadable.keys():
                lost[key] = lost.get(key, 0) + 1
    for key, count in lost.items():
        if key in PRODUCT_COLUMNS and key not in ("on_order", "on_shelf") and 2 * count > len(had):
            report.warn(_COLUMN_LEFT_THE_FILES(title=PRODUCT_COLUMNS[key].title, products=count))


def without_guessed_demand(old: Store, fresh: Store, report: Report) -> Store:
    """With the first sales, the store-wide guess goes, or it would order what has never sold."""
    if old.sales is None and fresh.sales is not None and any(map(fresh.settings.typed.get, DEMANDS)):
        for key in DEMANDS:
            fresh = set_setting(fresh, key, None)
        report.warn(_DEMAND_GUESS_REMOVED())
    return fresh
