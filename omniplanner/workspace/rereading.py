"""The two jobs of a refresh, with the checks that the window adds. No Qt."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.problems import Problem, Severity, counted
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import Sources, Unsettled
from omniplanner.workspace import source_files
from omniplanner.workspace.edits import set_setting
from omniplanner.workspace.importing.gaps import DEMANDS
from omniplanner.workspace.importing.survey import Survey
from omniplanner.workspace.refreshing import Report, stock_warnings
from omniplanner.workspace.refreshing.products import with_counts_since


@dataclass(frozen=True)
class Reread:
    start: Store  # as it was when the reading began
    fetched: source_files.Fetched
    mappings: Mapping[str, str]
    warnings: list[Problem]


def reread(
    store: Store, sources: Sources | None, mappings: Mapping[str, str], progress: Progress
) -> Reread | None:
    """None if the store's own files can be read in two ways today, so that the manager has to choose."""
    try:
        fetched = source_files.fetch(store, sources, progress)
    except Unsettled:
        if sources is None:
            return None
        raise
    warnings = [] if sources else _new_channels(Survey(fetched.sources, store.mappings), progress)
    return Reread(store, fetched, mappings, warnings)


def merge(store: Store, read: Reread, today: date) -> tuple[Store, Report]:
    fresh, report = source_files.refreshed(_comparable(store, read.fetched), read.fetched, today)
    fresh = with_counts_since(read.start, store, fresh, report)
    in_banners = stock_warnings(fresh, today)
    report.problems = [each for each in report.problems if each not in in_banners] + read.warnings
    known = {(each.sku, each.message) for each in store.problems}
    errors = (each for each in fresh.problems if each.severity is Severity.ERROR)
    report.problems += [each for each in errors if (each.sku, each.message) not in known]
    _warn_of_lost_values(store, fresh, report)
    if store.sales is None and fresh.sales is not None and any(map(fresh.settings.typed.get, DEMANDS)):
        for key in DEMANDS:
            fresh = set_setting(fresh, key, None)
        report.warn(
            "Demand now comes from your sales, so the store-wide guess is taken away. "
            "Products that have not sold are listed under Problems."
        )
    return replace(fresh, mappings={**fresh.mappings, **read.mappings}), report


def _comparable(store: Store, fetched: source_files.Fetched) -> Store:
    """Without stock figures of another location: a higher one now is no sign of a delivery, so it is asked."""
    old, new = source_files.sources_of(store) if store.sources else fetched.sources, fetched.sources
    if old.location is None or new.location is None or old.location == new.location:
        return store
    products = {
        sku: replace(inputs, read={key: value for key, value in inputs.read.items() if key != "on_hand"})
        for sku, inputs in store.products.items()
        if sku in fetched.reading.store.products
    }
    return replace(store, products={**store.products, **products})


def _new_channels(survey: Survey, progress: Progress) -> list[Problem]:
    """Once the online channels were ticked, any other counts as the store's."""
    ticked = [path for path, each in survey.sources.choices.items() if each.online_channels is not None]
    survey = survey.looked_at(ticked, progress)
    message = (
        "The channel “{}” is new, and counts as sold in the store. Check it under File, Files and columns."
    )
    return [
        Problem(Severity.WARNING, message.format(name), path.name)
        for path, found in survey.found.items()
        for name in survey.unseen_channels(found)
        if not found.channels[name]
    ]


def _warn_of_lost_values(old: Store, fresh: Store, report: Report) -> None:
    """A column that was renamed or left out of today's export would hand over to a default."""
    had = [(inputs, fresh.products[sku]) for sku, inputs in old.products.items() if sku not in fresh.missing]
    lost: dict[str, int] = {}
    for before, after in had:
        if before is not after:
            for key in before.read.keys() - after.read.keys() - after.unreadable.keys():
                lost[key] = lost.get(key, 0) + 1
    for key, count in lost.items():
        if key in PRODUCT_COLUMNS and key not in ("on_order", "on_shelf") and 2 * count > len(had):
            report.warn(
                f"The files no longer give {PRODUCT_COLUMNS[key].title} for {counted(count, 'product')}. "
                "If its column has another header now, choose it under File, Files and columns."
            )
