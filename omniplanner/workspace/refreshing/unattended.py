"""Starting and refreshing a store when nobody is there to ask: options stand in for the import dialog."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from omniplanner.domain.columns import DEFAULT_COLUMNS, DEMANDS
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import Choices, Sources
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import read_store
from omniplanner.workspace.importing.gaps import find_gaps
from omniplanner.workspace.importing.survey import Survey
from omniplanner.workspace.refreshing.from_files import fetch, new_store, refreshed
from omniplanner.workspace.refreshing.report import Report
from omniplanner.workspace.source_files import moved, newest_sources, sources_of

_SETTING_NOT_GIVEN = ProblemKind(
    "setting_not_given",
    "Settings that the files lack",
    "The files give no {title} for {count:# product}. "
    'Set it in the window, or refresh with --default "{title}=…".',
)
_UNRELATED_FILES = ProblemKind(
    "unrelated_files",
    "Another store's files",
    "These files list other products than this store's, so nothing was changed. "
    "Choose this store's exports, or name a new store file.",
)
_FILE_ADDED = ProblemKind("file_added", "Added files", "{name} is added to the store’s files.")
_FILE_REPLACED = ProblemKind("file_replaced", "Replaced files", "{name} takes the place of {old}.")


def start(given: Sources, today: date, progress: Progress) -> tuple[Store, Report]:
    """A new store. The report warns of each setting that the window would have asked for."""
    survey = Survey(given).looked_at(given.paths, progress)
    store = new_store(survey.sources, today, progress)
    # A common choice must apply on every reading, but tomorrow's sales may well lack one of the channels.
    sources = sources_of(store)
    choices = {path: each for path in sources.paths if (each := sources.choices_for(path)) != Choices()}
    sources = replace(sources, choices=choices, common=Choices())
    store = store.with_memory(sources=sources, mappings=survey.mappings(confirmed=False))
    report = Report(new=list(store.products), recounted=True)
    for key, count in find_gaps(store, today, progress).serious.items():
        if key in DEMANDS and any(site.sales is not None for site in store.sites):
            continue  # what has not sold is named as such, and not planned on a guess
        report.warn(_SETTING_NOT_GIVEN(title=DEFAULT_COLUMNS[key].title, count=count))
    return store, report


def refresh(
    store: Store, given: Sources, today: date, progress: Progress, as_newest: bool = False
) -> tuple[Store, Report]:
    """With the `given` files among the store's own. Its choices are for those files, or with none for all."""
    if given == Sources():
        return refreshed(store, fetch(store, progress=progress), today, as_newest)
    if not given.paths:
        sources_of(store)  # refuses a store that has none
        given = replace(given, files=tuple(newest_sources(store).paths))
    given = moved(given, {path: path.absolute() for path in given.paths})
    survey, places = _joined(store, given, progress)
    sources = survey.sources
    if given.common.columns or given.common.online_channels:  # refuses a mistyped header or channel
        read_store(replace(given, choices=sources.choices, location=sources.location), progress, store)
    mappings = survey.mappings(confirmed=given.common.online_channels is not None)
    store, report = refreshed(store, fetch(store, sources, mappings, progress), today, as_newest)
    for path in given.paths:
        if path not in places or (places[path] != path and places[path] in sources_of(store).paths):
            report.note(_FILE_ADDED(name=path.name))
        elif places[path].name != path.name:
            report.note(_FILE_REPLACED(name=path.name, old=places[path].name))
    return store, report


def _joined(store: Store, given: Sources, progress: Progress) -> tuple[Survey, dict[Path, Path]]:
    """A survey of the given files whose sources are all that are to be read, and the file each replaces."""
    own = store.memory.sources or Sources()
    location, added = given.location or own.location, given.added_location or own.added_location
    survey = Survey(Sources(location=location, added_location=added), store.memory.mappings)
    survey = survey.adding(given.paths, progress)
    asked = {path: Choices(kind).over(given.choices_for(path)) for path, kind in given.paths.items()}
    asked = {path: choices for path, choices in asked.items() if choices != Choices()}
    for path, choices in asked.items():
        survey = survey.choosing(path, choices.over(survey.sources.choices_for(path)))
    survey = survey.looked_at(asked, progress)
    for path, why in survey.failures.items():
        raise UserError(why, path.name)
    sources, places = survey.joined_to(store, by_layout=True)
    if store.products and not places and survey.has_products and not survey.concerns(store):
        raise UserError(_UNRELATED_FILES())
    chosen = {path: each.over(sources.choices.get(path, Choices())) for path, each in asked.items()}
    sources = replace(sources, choices={**sources.choices, **chosen}, defaults=given.defaults)
    for path, kind in given.paths.items():
        if kind and path not in places:
            sources = sources.with_own_file(kind, path)
    return replace(survey, sources=replace(sources, location=location, added_location=added)), places
