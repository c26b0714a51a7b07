"""A store's first reading and each morning's refresh, for the window and the command line alike.

A refresh is `fetch`, which reads the disk, and then `refreshed`, which merges the result into the store.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path

from omniplanner.domain.catalogue import WebShop
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.problems import Problem, ProblemKind, Severity, UserError, refuses_table
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import Choices, KnownLayout, Sources
from omniplanner.domain.store import Store
from omniplanner.planning.replanning import with_default_optimising
from omniplanner.spreadsheets.reading import Reading, read_store
from omniplanner.spreadsheets.reading.builders.later_lists import FIGURES_REPLACED
from omniplanner.spreadsheets.reading.table.locations import STOCK_LOCATION_GUESSED
from omniplanner.spreadsheets.reading.table.returns import OVERLAPPING_SALES_DIFFER
from omniplanner.workspace.edits import set_setting
from omniplanner.workspace.file_changes import FileChange, without_answers_for_today
from omniplanner.workspace.importing.survey import Survey
from omniplanner.workspace.refreshing.chain import SAME_STOCK, refresh_chain, stock_distance
from omniplanner.workspace.refreshing.counts import with_newest_counts
from omniplanner.workspace.refreshing.file_times import count_time, with_believable_count
from omniplanner.workspace.refreshing.merge import first_store, refresh
from omniplanner.workspace.refreshing.products import with_counts_since
from omniplanner.workspace.refreshing.report import Report
from omniplanner.workspace.refreshing.sales_sources import files_of_other_tills
from omniplanner.workspace.source_files import (
    adds_web_stock,
    family_name,
    moved,
    newer_downloads,
    sources_of,
    stock_files,
    with_sources,
)

# Units move between the till and the web shop during the day, so their figures add up only if taken together.
_TOGETHER = timedelta(hours=1)

_NOTHING_TO_IMPORT = ProblemKind.of("nothing_to_import", "No products were found in {files}. {why}")
_WEB_SHOP_STOCK_MISSING = ProblemKind.of(
    "web_shop_stock_missing",
    "These files lack the web shop's stock, so its units would be ordered again. Nothing was refreshed. "
    "Choose the web shop's location or export too.",
)
_NEWER_FILE_READ = ProblemKind.of("newer_file_read", "{new} was read, because it is newer than {old}.")
_STOCK_DATES_DIFFER = ProblemKind.of(
    "stock_dates_differ",
    "The stock in this file dates from {saved}, and the rest from {first}. Export both again and refresh.",
)
_NEW_CHANNEL = ProblemKind(
    "new_channel",
    "New sales channels",
    "The channel “{name}” is new, and counts as sold in the store. Check it under File, Files and columns.",
)


def new_store(sources: Sources, today: date, progress: Progress | None = None) -> Store:
    """Read files into a store that remembers them. Without a product in them, that is a `UserError`."""
    reading = _counted(Store(), sources, lambda each: read_store(each, progress))
    if not reading.store.products:
        why = next((each.message for each in reading.problems if each.severity is Severity.ERROR), "")
        first, *others = sources.paths
        names = first.name + (f" and {len(others)} more" if others else "")
        raise UserError(_NOTHING_TO_IMPORT(files=names, why=why or "Give each a row."))
    counted_at, warnings = count_time(*stock_files(sources, reading.store)[0], None, today)
    store = first_store(reading.store, counted_at, reading.problems + warnings)
    return with_sources(with_default_optimising(store), _for_tomorrow(store, FileChange(now=sources)))


@dataclass(frozen=True)
class Fetched:
    """What a refresh read from the disk."""

    start: Store  # as it was when the reading began
    sources: Sources
    mappings: Mapping[str, KnownLayout]  # for the store to remember
    reading: Reading
    stock_files: list[tuple[str, datetime]]
    newer: dict[Path, Path]
    warnings: list[Problem]
    site_files: Mapping[str, tuple[str, datetime]] = field(default_factory=dict)  # each site's stock file


def fetch(
    store: Store,
    sources: Sources | None = None,
    mappings: Mapping[str, KnownLayout] | None = None,
    progress: Progress | None = None,
) -> Fetched:
    """Read `sources`, or else the newest copies of the store's files. This is the slow part of a refresh.

    Raises `Unsettled` if a file can be read in two ways, and `UserError` if one cannot be read.
    """
    newer: dict[Path, Path] = {}
    mappings, progress = mappings or {}, progress or Progress()
    if sources is None:
        newer = newer_downloads(store)
        sources = moved(sources_of(store), newer)
    if store.catalogue.web_shop is WebShop.SEPARATE and not adds_web_stock(sources):
        raise UserError(_WEB_SHOP_STOCK_MISSING())
    reading = _counted(store, sources, lambda each: _read(store, each, progress))
    if location := _own_location(store, sources, reading, progress):
        sources = replace(sources, location=location)
        reading = _counted(store, sources, lambda each: _read(store, each, progress))
    _check_all_were_read(sources, reading, store)
    warnings = _new_channels(Survey(sources, {**store.memory.mappings, **mappings}), progress)
    read = reading.store
    own = {name: stock_files(sources, read.at(name))[0] for name in read.site_names}
    return Fetched(store, sources, mappings, reading, stock_files(sources, read), newer, warnings, own)


def refreshed(store: Store, fetched: Fetched, today: date, as_newest: bool = False) -> tuple[Store, Report]:
    """Merge freshly read files into the store. Safe to repeat after an edit.

    Files that are dated before the store's last count raise `OlderFigures`, unless `as_newest` is set. Those
    that would drop past sales or open orders raise `Unsettled`.
    """
    counted_at, warnings = count_time(*fetched.stock_files[0], store.counted_at, today, as_newest)
    old, read = store, fetched.reading.store
    for name in store.site_names:
        old = old.with_shop(name, with_believable_count(old.at(name), counted_at, today))
    files = FileChange(store.memory.sources or Sources(), fetched.sources)
    for key, value in fetched.sources.defaults.items():
        old = set_setting(old, key, value)
    if old.is_chain or read.is_chain:
        times = _count_times(old, fetched, today, as_newest)
        fresh, report = refresh_chain(old, read, times, today, fetched.reading.problems, files)
    else:
        fresh, report = refresh(
            _comparable(old, fetched), read, counted_at, today, fetched.reading.problems, files
        )
    if store is not fetched.start and fetched.start.site_names == store.site_names:
        for name in set(store.site_names).intersection(fresh.site_names):
            shop = with_counts_since(fetched.start.at(name), store.at(name), fresh.at(name), report)
            fresh = fresh.with_shop(name, shop)
    for earlier, newer in fetched.newer.items():
        report.note(_NEWER_FILE_READ(new=newer.name, old=earlier.name))
    report.problems += warnings + _counted_apart(fetched) + fetched.warnings
    mappings = {**fresh.memory.mappings, **fetched.mappings}
    return with_sources(fresh.with_memory(mappings=mappings), _for_tomorrow(fresh, files)), report


def _own_location(store: Store, sources: Sources, reading: Reading, progress: Progress) -> str | None:
    """A single shop's location, if another has come before it in the files and was read in its place."""
    before, now = _guessed_location(store.problems), _guessed_location(reading.problems)
    if store.is_chain or now in (None, before):
        return None
    if before is None and stock_distance(store, reading.store) < SAME_STOCK:
        return None
    chain = read_store(replace(sources, every_location=True), progress, edited=store).store
    if before in chain.site_names:
        return before
    distances = {name: stock_distance(store, chain.at(name)) for name in chain.site_names}
    nearest = min(distances, key=distances.__getitem__)
    return nearest if distances[nearest] < SAME_STOCK else None


def _guessed_location(problems: Iterable[Problem]) -> str | None:
    guesses = (dict(each.finding.figures) for each in problems if each.kind == STOCK_LOCATION_GUESSED)
    return next((str(each["location"]) for each in guesses if "location" in each), None)


def _count_times(old: Store, fetched: Fetched, today: date, as_newest: bool) -> dict[str, datetime]:
    """When each site was counted: each may have a file of its own."""
    read, last = fetched.reading.store, {site.name: site.counted_at for site in old.sites}
    return {
        name: count_time(*fetched.site_files[name], last.get(name, old.counted_at), today, as_newest)[0]
        for name in read.site_names
    }


def _counted(store: Store, sources: Sources, read: Callable[[Sources], Reading]) -> Reading:
    reading, files = read(sources), FileChange(store.memory.sources or Sources(), sources)
    counted = reading.store
    again: dict[tuple[Path, ...], Store] = {}

    def read_again(other: Sources, name: str) -> Store:
        if other.files not in again:
            again[other.files] = read(other).store
        return again[other.files].at(name)

    for name in counted.site_names:
        old = store.at(name) if name in store.site_names else Store() if store.is_chain else store
        counted = counted.with_shop(
            name, with_newest_counts(old, counted.at(name), files, partial(read_again, name=name))
        )
    return replace(reading, store=counted)


def _for_tomorrow(store: Store, files: FileChange) -> Sources:
    """Today's files and those of the other tills, without the answers that hold for today only."""
    sources, others = files.now, files_of_other_tills(store, files)
    choices = {path: without_answers_for_today(each) for path, each in sources.choices.items()}
    choices |= {path: Choices(files.before.paths[path]).over(files.before.choices_for(path)) for path in others}
    common = without_answers_for_today(sources.common)
    return replace(sources, files=(*others, *sources.files), choices=choices, common=common)


def _counted_apart(fetched: Fetched) -> list[Problem]:
    (_, first), *others = fetched.stock_files
    sources = fetched.sources
    added = {path.name for path in sources.files if sources.choices_for(path).adds_stock}
    return [
        Problem(
            Severity.WARNING,
            _STOCK_DATES_DIFFER(saved=f"{saved:%Y-%m-%d %H:%M}", first=f"{first:%Y-%m-%d %H:%M}"),
            name,
        )
        for name, saved in others
        if saved.date() != first.date() or (name in added and abs(saved - first) > _TOGETHER)
    ]


def _read(store: Store, sources: Sources, progress: Progress | None) -> Reading:
    """Read the files. If they have rows about products that were added by hand, read again with those known."""
    if "time_zone" in store.catalogue.settings.typed:  # it decides the days of the sales, as they are read
        sources = replace(
            sources, defaults={"time_zone": store.catalogue.settings.typed["time_zone"], **sources.defaults}
        )
    reading = _without_old_news(read_store(sources, progress, edited=store), store)
    unknown = {problem.sku for problem in reading.problems}.difference(reading.store.products)
    by_hand = {sku: Inputs() for sku, inputs in store.products.items() if sku in unknown and not inputs.read}
    if not by_hand:
        return reading
    second = read_store(sources, progress, Store.of(by_hand), store)
    products = {sku: each for sku, each in second.store.products.items() if sku not in by_hand}
    # The second reading also remarks that the files lack those products, which is no news.
    still_true = set(second.problems)
    problems = [problem for problem in reading.problems if problem in still_true]
    return Reading(second.store.with_catalogue(products=products), problems)


def _without_old_news(reading: Reading, store: Store) -> Reading:
    """Drop warnings of replaced figures or differing sales about files that the store has already accepted."""
    several = (site.memory.sales_sources for site in store.sites if len(site.memory.sales_sources) > 1)
    tills = {family_name(name) for own in several for each in own for name in each.files}
    warned = {
        (problem.file or "").partition("/")[0] for problem in store.problems if problem.kind == FIGURES_REPLACED
    }
    own = {family_name(path) for path in (store.memory.sources or Sources()).paths if path.name not in warned}

    known_for = {OVERLAPPING_SALES_DIFFER: tills, FIGURES_REPLACED: own}

    def news(problems: Iterable[Problem]) -> list[Problem]:
        return [each for each in problems if family_name(each.file or "") not in known_for.get(each.kind, ())]

    return Reading(replace(reading.store, problems=tuple(news(reading.store.problems))), news(reading.problems))


def _check_all_were_read(sources: Sources, reading: Reading, store: Store) -> None:
    """Raise if a table has become unreadable, or its orders, costs or stock would seem to be gone."""
    names = {path.name for path in sources.paths}
    known = {problem.place for problem in store.problems if refuses_table(problem)}
    for problem in reading.problems:
        if problem.file in names and refuses_table(problem) and problem.place not in known:
            raise UserError(problem.finding.adding("Nothing was refreshed."), problem.file, problem.sheet)


def _comparable(store: Store, fetched: Fetched) -> Store:
    """Drop the old stock figures if the location has changed, since a rise would then prove no delivery."""
    old, new = store.memory.sources or fetched.sources, fetched.sources
    if old.location is None or new.location is None or old.location == new.location:
        return store
    listed = store.products.keys() & fetched.reading.store.products.keys()
    products = {sku: store.products[sku].without_read("on_hand") for sku in listed}
    return store.with_catalogue(products={**store.products, **products})


def _new_channels(survey: Survey, progress: Progress) -> list[Problem]:
    """Warn of each channel that is new since the online ones were ticked: it counts as sold in the store."""
    sources = survey.sources
    ticked = [path for path in sources.paths if sources.choices_for(path).online_channels is not None]
    survey = survey.looked_at(ticked, progress)
    return [
        Problem(Severity.WARNING, _NEW_CHANNEL(name=name), path.name)
        for path, found in survey.found.items()
        for name in survey.unseen_channels(found)
        if not found.channels[name]
    ]
