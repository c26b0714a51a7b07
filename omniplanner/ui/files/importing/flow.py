"""The steps from some files to a new store, or to a refresh of the store that they are about."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtWidgets import QWidget

from omniplanner.domain.problems import UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import KnownLayout
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import Sources, Unsettled
from omniplanner.ui.files.contents_question import ContentsDialog
from omniplanner.ui.files.current_store import CurrentStore
from omniplanner.ui.files.importing.dialog import ImportDialog
from omniplanner.ui.files.importing.offer import NEW_STORE, REFRESH, OfferDialog
from omniplanner.ui.files.importing.questions import QuestionsDialog
from omniplanner.ui.files.refresh import Refresher
from omniplanner.ui.files.site_questions import SitesDialog
from omniplanner.ui.files.store_files import StoreFiles, create_unasked
from omniplanner.ui.state import preferences
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.workspace import storage
from omniplanner.workspace.importing.gaps import Gaps, find_gaps
from omniplanner.workspace.importing.survey import Survey
from omniplanner.workspace.refreshing.from_files import new_store
from omniplanner.workspace.source_files import newest_sources
from omniplanner.workspace.storage.codec import UnknownName, builder, encode

T = TypeVar("T")

_RECENT_TRIED = 3
_MOST_LAYOUTS = 100


class Importer:
    """Leads spreadsheets and exports through the preview and the questions, to a new store or a refresh.

    `Opener` calls it. It reads in jobs, and opens a dialog only where there is something to ask.
    """

    def __init__(
        self, window: QWidget, session: Session, current: CurrentStore, files: StoreFiles, refresher: Refresher
    ) -> None:
        self._window, self._session = window, session
        self._current, self._store_files, self._refresher = current, files, refresher

    def take(self, files: Sequence[Path]) -> None:
        """Files that were dropped or opened. They never start a second store for one shop unasked."""
        known, store, path = self._known(), self._session.whole, self._current.saver.path
        recent = [each[0] for each in preferences.recent_files() if each[0] != path][:_RECENT_TRIED]

        def work(progress: Progress) -> tuple[Survey, Path | None, Store]:
            survey = Survey(known=known).adding(files, progress)
            if not survey.found:
                raise UserError(next(iter(survey.failures.values())), survey.sources.files[0].name)
            if path and survey.may_refresh(store):
                return survey, path, store
            return survey, *_store_among(recent, survey)

        self._start(f"Reading {formats.title_of(files)}", work, lambda found: self._offer(*found))

    def add(self, files: Sequence[Path]) -> None:
        """Further files for the open store."""
        known, store = self._known(), self._session.whole

        def work(progress: Progress) -> Sources:
            return Survey(known=known).adding(files, progress).joined_to(store, by_layout=False)[0]

        self._start(f"Reading {formats.title_of(files)}", work, partial(self._refresh_from, always_ask=False))

    def review(self) -> None:
        self._refresh_from(newest_sources(self._session.whole), always_ask=True)

    def ask_again(self) -> None:
        """The questions of the first import, with the answers as they stand."""
        store, today = self._session.whole, self._session.today

        def ask(gaps: Gaps) -> None:
            dialog = QuestionsDialog(self._window, self._session.whole, gaps, first=False)
            dialog.accepted.connect(
                lambda: self._session.change_whole(
                    dialog.answered(self._session.whole), "change to the settings"
                )
            )
            dialog.open()

        self._start("Looking at the store", partial(find_gaps, store, today, everything=True), ask)

    def _known(self) -> dict[str, KnownLayout]:
        return {**_layouts_of_all_stores(), **self._session.whole.memory.mappings}

    def _start(self, title: str, work: Callable[[Progress], T], done: Callable[[T], object]) -> None:
        self._session.jobs.start(title, work, done, lane=Lane.OPEN)

    def _offer(self, survey: Survey, path: Path | None, store: Store) -> None:
        if path is None:
            self._begin(survey)
            return
        self._start(
            "Reading the store’s files",
            lambda _: survey.joined_to(store, by_layout=True),
            lambda joined: self._offer_refresh(survey, path, *joined),
        )

    def _offer_refresh(self, survey: Survey, path: Path, sources: Sources, replaced: dict[Path, Path]) -> None:
        refresh = partial(self._refresh_from, sources, always_ask=False)

        def answer(result: int) -> None:
            if result == NEW_STORE:
                self._begin(survey)
            elif result == REFRESH and path == self._current.saver.path:
                refresh()
            elif result == REFRESH:
                self._store_files.open(path, refresh)

        dialog = OfferDialog(self._window, path.stem, survey, replaced)
        dialog.finished.connect(answer)
        dialog.open()

    def _confirm(
        self,
        survey: Survey,
        ask: bool,
        go_on: str,
        then: Callable[[Survey, Mapping[str, KnownLayout]], None],
        single: bool = False,
    ) -> None:
        def accept(survey: Survey) -> None:
            mappings = survey.mappings(confirmed=ask)
            _keep_for_all_stores(mappings)
            then(survey, mappings)

        asking = survey.asking_about_later_lists()
        survey, ask = asking, ask or not asking.readable
        if not ask:
            accept(survey)
            return
        dialog = ImportDialog(self._window, self._session.jobs, survey, go_on, single)
        dialog.accepted.connect(lambda: accept(dialog.survey))
        dialog.open()

    def _refresh_from(self, sources: Sources, always_ask: bool) -> None:
        def refresh(survey: Survey, mappings: Mapping[str, KnownLayout]) -> None:
            self._refresher.refresh(survey.sources, mappings)

        def confirm(survey: Survey) -> None:
            single = not self._session.whole.is_chain
            self._confirm(survey, always_ask or survey.in_doubt, "Refresh", refresh, single)

        self._start(
            "Reading the store’s files",
            partial(Survey(sources, self._known()).looked_at, sources.files),
            confirm,
        )

    def _begin(self, survey: Survey) -> None:
        self._confirm(survey, survey.needs_check_as_new_store, "Import", self._read)

    def _read(self, survey: Survey, mappings: Mapping[str, KnownLayout]) -> None:
        sources, today = survey.sources, self._session.clock()

        def work(progress: Progress) -> tuple[Store, Gaps] | Unsettled:
            try:
                store = new_store(sources, today, progress).with_memory(mappings=mappings)
            except Unsettled as error:
                if error.doubt.question:
                    return error
                raise
            return store, find_gaps(store, today, progress)

        def read_again(answered: Sources) -> None:
            self._read(replace(survey, sources=answered), mappings)

        def done(read: tuple[Store, Gaps] | Unsettled) -> None:
            if isinstance(read, Unsettled):
                ContentsDialog(self._window, read, sources, read_again).open()
            else:
                self._ask(survey.store_name, *read)

        self._start(f"Reading {formats.title_of(sources.files)}", work, done)

    def _ask(self, name: str, store: Store, gaps: Gaps) -> None:
        if store.is_chain and not any(site.settings.values for site in store.sites):
            sites = SitesDialog(self._window, store)
            sites.finished.connect(lambda used: self._ask_terms(name, sites.store if used else store, gaps))
            sites.open()
        else:
            self._ask_terms(name, store, gaps)

    def _ask_terms(self, name: str, store: Store, gaps: Gaps) -> None:
        if not gaps.matter:
            self._keep(name, store)
            return
        dialog = QuestionsDialog(self._window, store, gaps, first=True)
        dialog.finished.connect(lambda result: self._keep(name, dialog.answered(store) if result else store))
        dialog.open()

    def _keep(self, name: str, store: Store) -> None:
        session, current = self._session, self._current

        def done(file: storage.StoreFile) -> None:
            if current.adopt(store, file.path.stem, file):
                text = f"Every change is saved as you make it, in {file.path}."
                session.tell(text, action=("Save elsewhere…", self._store_files.save_as))

        def failed(message: str) -> None:
            if current.adopt(store, name):
                current.saver.note(message)

        work = partial(create_unasked, name, store)
        session.jobs.start("Saving", lambda _: work(), done, failed=failed, lane=Lane.OPEN, cancellable=False)


def _layouts_of_all_stores() -> dict[str, KnownLayout]:
    layouts = {}
    for signature, text in preferences.recall("layouts", dict[str, str]()).items():
        with suppress(UnknownName, TypeError, ValueError, AttributeError):  # then it is asked again
            layouts[signature] = builder(KnownLayout)(json.loads(text))
    return layouts


def _keep_for_all_stores(mappings: Mapping[str, KnownLayout]) -> None:
    older = [(key, layout) for key, layout in _layouts_of_all_stores().items() if key not in mappings]
    latest = [*older, *mappings.items()][-_MOST_LAYOUTS:]
    preferences.remember("layouts", {key: encode(layout).decode() for key, layout in latest})


def _store_among(paths: Sequence[Path], survey: Survey) -> tuple[Path | None, Store]:
    for path in filter(storage.is_store_file, paths):
        try:
            store = storage.load(path)
        except UserError:
            continue
        if survey.concerns(store):
            return path, store
    return None, Store()
