"""Every way of opening a store: the dialog, a drop, a recent file, the command line, the sample."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.ui.files.autosave import Saver
from omniplanner.ui.files.refresh import Refresher
from omniplanner.ui.state import preferences
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.widgets import dialogs

if TYPE_CHECKING:
    from omniplanner.ui.files.importing.flow import Importer
    from omniplanner.ui.files.store_files import StoreFiles
    from omniplanner.ui.shell.window import MainWindow
    from omniplanner.workspace.storage import StoreFile

_PATTERNS = "*.xlsx *.xlsm *.xls *.xlsb *.ods *.csv *.tsv *.txt *.gz *.zip"
EXPORTS = f"Spreadsheets and exports ({_PATTERNS});;All files (*)"
_ANYTHING = f"Stores, spreadsheets and exports (*.omniplanner {_PATTERNS});;All files (*)"


def title_of(files: Sequence[Path]) -> str:
    name = files[0].name.removesuffix(".omniplanner")
    return name + (f" and {len(files) - 1} more" if len(files) > 1 else "")


class Opener:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._session = window, window.session
        self.saver = Saver(self._session)
        self.refresher = Refresher(window)

    @cached_property
    def _importer(self) -> "Importer":
        from omniplanner.ui.files.importing.flow import Importer

        return Importer(self._window)

    @cached_property
    def _store_files(self) -> "StoreFiles":
        from omniplanner.ui.files.store_files import StoreFiles

        return StoreFiles(self._window, self._session, self)

    def start(self, files: Sequence[Path]) -> None:
        """Once, when the first screen shows, with the command line's files."""
        if files:
            self.open_files(files)
        elif last := preferences.last_store():
            self.open_store(last)

    def choose(self) -> None:
        self.open_files(dialogs.ask_files(self._window, "Open a store or your products", _ANYTHING))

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

            return sample_store(today)

        def show(store: Store) -> None:
            if self.adopt(store, "Sample store"):  # with the orders first, whichever suppliers take them today
                self._window.plan_page.table.sort_by("order", descending=True)

        self._session.jobs.start("Opening the sample store", work, show, lane=Lane.OPEN)

    def add_files(self) -> None:
        if self._has_files() and (files := dialogs.ask_files(self._window, "Add files to this store", EXPORTS)):
            self._importer.add(files)

    def review_files(self) -> None:
        if self._has_files():
            self._importer.review()

    def change_terms(self) -> None:
        self._importer.ask_again()

    def save_as(self) -> None:
        self._store_files.save_as()

    def choose_backup(self) -> None:
        if self.saver.path:
            self._store_files.choose_backup(self.saver.path)

    def close_store(self) -> None:
        if self.may_leave():
            self._session.jobs.cancel(Lane.OPEN)
            self._session.close()
            preferences.note_store(None)

    @property
    def unsaved(self) -> bool:
        return bool(self.saver.failure) or not (self.saver.path or self._session.undo.isClean())

    def may_leave(self) -> bool:
        """Whether the open store may go. It waits for the last save."""
        if self.saver.flush() or not self.unsaved:
            return True
        why = self.saver.failure or "This store is not in a file yet."
        text = f"{why} To keep your changes, go back and choose Save as in the File menu."
        return dialogs.confirm(self._window, "Leave without your changes?", text, "Discard changes")

    def adopt(self, store: Store, title: str, file: "StoreFile | None" = None) -> bool:
        """Make this the open store, unless the manager would rather stay with unsaved changes."""
        if not self.may_leave():
            if file:
                file.close()
            return False
        self._session.open(store, title)
        if file:
            self.saver.keep_in(file)
            preferences.note_store(file.path)
        return True

    def _has_files(self) -> bool:
        if not self._session.store.sources:
            self.refresher.refresh()  # which says so
        return bool(self._session.store.sources)
