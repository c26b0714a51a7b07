"""Every way of opening a store: the dialog, a drop, a recent file, the command line, the sample."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.replanning import with_default_optimising
from omniplanner.ui.files.current_store import CurrentStore
from omniplanner.ui.files.refresh import Refresher
from omniplanner.ui.state import preferences
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import dialogs

if TYPE_CHECKING:
    from omniplanner.ui.files.importing.flow import Importer
    from omniplanner.ui.files.store_files import StoreFiles


class Opener(QObject):
    """The one door for files: the menus, the first screen, a drop and the command line all call it.

    It passes store files to `StoreFiles`, exports to `Importer` and F5 to `Refresher`. The first two are made
    on first use, because they load the readers.
    """

    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        self.current = CurrentStore(window, session)
        self.saver = self.current.saver
        self.refresher = Refresher(window, session)
        self.refresher.files_wanted.connect(self.choose)
        self.refresher.review_wanted.connect(self.review_files)

    @cached_property
    def _importer(self) -> "Importer":
        from omniplanner.ui.files.importing.flow import Importer

        return Importer(self._window, self._session, self.current, self._store_files, self.refresher)

    @cached_property
    def _store_files(self) -> "StoreFiles":
        from omniplanner.ui.files.store_files import StoreFiles

        return StoreFiles(self._window, self._session, self.current)

    def start(self, files: Sequence[Path]) -> None:
        """Once, when the first screen shows, with the command line's files."""
        if files:
            self.open_files(files)
        elif last := preferences.last_store():
            self.open_store(last)

    def choose(self) -> None:
        self.open_files(
            dialogs.ask_files(self._window, "Open a store or your products", dialogs.STORES_AND_EXPORTS)
        )

    def open_files(self, files: Sequence[Path]) -> None:
        """All files come through here. The open store stays until the new one has been read."""
        from omniplanner.workspace.storage import is_store_file

        stores = [path for path in files if is_store_file(path)]
        exports = [path for path in files if path not in stores]
        if len(stores) > 1:
            self._session.complain("These are several stores. Open one at a time.")
        elif stores:
            self.open_store(stores[0], partial(self.open_files, exports))
        elif exports:
            self._importer.take(exports)

    def open_store(self, path: Path, then: Callable[[], object] = lambda: None) -> None:
        self._store_files.open(path, then)

    def open_sample(self) -> None:
        today = self._session.clock()

        def work(progress: Progress) -> Store:
            from omniplanner.spreadsheets.sample import sample_store

            return with_default_optimising(sample_store(today))

        def show(store: Store) -> None:
            self.current.adopt(store, "Sample store")

        self._session.jobs.start("Opening the sample store", work, show, lane=Lane.OPEN)

    def add_files(self) -> None:
        if self._has_files() and (
            files := dialogs.ask_files(self._window, "Add files to this store", dialogs.EXPORTS)
        ):
            self._importer.add(files)

    def review_files(self) -> None:
        if self._has_files():
            self._importer.review()

    def change_terms(self) -> None:
        self._importer.ask_again()

    def save(self) -> None:
        if self.saver.path is None:
            self.save_as()
        elif self.saver.flush():
            self._session.tell(f"Every change is saved as you make it, in {self.saver.path}.")

    def save_as(self) -> None:
        self._store_files.save_as()

    def choose_backup(self) -> None:
        if self.saver.path:
            self._store_files.choose_backup(self.saver.path)

    def close_store(self) -> None:
        if self.current.may_leave():
            self._session.jobs.cancel(Lane.OPEN)
            self._session.close()
            preferences.note_store(None)

    def _has_files(self) -> bool:
        if not self._session.store.memory.sources:
            self.refresher.refresh()  # which says so
        return bool(self._session.store.memory.sources)
