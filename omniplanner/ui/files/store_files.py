"""Opening a store file, placing a new one, saving under another name, and going back to a backup."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtWidgets import QWidget

from omniplanner.domain.store import Store
from omniplanner.ui.files.backups import RESTORE, RETRY, CannotOpenDialog, RestoreDialog
from omniplanner.ui.files.current_store import CurrentStore
from omniplanner.ui.state import folders, preferences
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session, Tone
from omniplanner.ui.widgets import dialogs
from omniplanner.workspace import storage
from omniplanner.workspace.storage import SUFFIX, StoreFile, StoreFileError
from omniplanner.workspace.storage.errors import explained

_LONGEST_NAME = 60  # a backup's path has the name twice, and Windows limits a path's length


class StoreFiles:
    """Opens, saves as and restores store files in jobs, and explains what fails. `Opener` calls it."""

    def __init__(self, window: QWidget, session: Session, current: CurrentStore) -> None:
        self._window, self._session, self._current, self._saver = window, session, current, current.saver

    def open(self, path: Path, then: Callable[[], object] = lambda: None) -> None:
        if path.resolve() == self._saver.path:
            self._session.tell("This store is the one that is open.", Tone.NOTE)
            then()
            return

        def work(_: object) -> StoreFile | StoreFileError:
            try:
                return StoreFile.open(path)
            except StoreFileError as error:
                return error.with_traceback(None)

        def done(result: StoreFile | StoreFileError) -> None:
            if isinstance(result, StoreFileError):
                self._explain(path, result, then)
                return
            is_known = (result.path,) in preferences.recent_files()
            if self._current.adopt(result.store, result.path.stem, result):
                if not is_known and (warning := storage.folder_warning(result.path)):
                    self._session.tell(str(warning), Tone.WARNING)
                then()

        self._session.jobs.start(f"Opening {path.stem}", work, done, lane=Lane.OPEN, cancellable=False)

    def save_as(self) -> None:
        """A file that was placed without a question moves. One that the manager placed stays as it is."""
        session, old = self._session, self._saver.path
        kinds = {SUFFIX: "omniplanner store"}
        path = dialogs.ask_save_path(self._window, "Save the store as", session.title + SUFFIX, kinds)
        if path is None:
            return
        if path.resolve() == old:
            if self._saver.flush():
                session.tell("The store is saved there already.", Tone.NOTE)
                return
            self._saver.release()  # its file is gone or damaged, and is written anew
        store, serial = session.whole, session.last_serial
        session.jobs.start(
            f"Saving {path.name}",
            lambda _: _create_at(path, store, serial),
            partial(self._go_on_in, old),
            failed=session.complain if self._saver.path or not old else self._saver.note,
            lane=Lane.SAVE_AS,
            cancellable=False,
        )

    def choose_backup(self, path: Path) -> None:
        backups = storage.list_backups(path)
        if not backups:
            self._session.tell("This store has no backup yet.", Tone.NOTE)
            return
        dialog = RestoreDialog(self._window, path, backups)
        dialog.accepted.connect(lambda: self._restore(path, dialog.backup))
        dialog.open()

    def _go_on_in(self, old: Path | None, file: StoreFile) -> None:
        session, new = self._session, file.path
        self._saver.keep_in(file)
        session.rename(new.stem)
        preferences.note_store(new)
        text = f"The store is now kept in {new}."
        if old and old != new and old.parent == folders.stores_folder().resolve():
            preferences.forget_recent(old)
            session.jobs.start("", lambda _: _retire(old, new))
        elif old and old != new:
            text += f" {old.name} stays where it is, without your further changes."
        if warning := storage.folder_warning(new):
            session.tell(f"{text} {warning}", Tone.WARNING)
        else:
            session.tell(text)

    def _explain(self, path: Path, error: StoreFileError, then: Callable[[], object]) -> None:
        def answer(result: int) -> None:
            if result == RESTORE:
                self.choose_backup(path)
            elif result == RETRY:
                self.open(path, then)
            elif error.fault is storage.Fault.MISSING and path.parent.is_dir():  # else its drive may be back
                preferences.forget_recent(path)

        dialog = CannotOpenDialog(self._window, path, error, bool(storage.list_backups(path)))
        dialog.finished.connect(answer)
        dialog.open()

    def _restore(self, path: Path, backup: storage.Backup) -> None:
        session, was_open = self._session, path.resolve() == self._saver.path
        if not self._current.may_leave():
            return
        if was_open:
            session.close()
        text = (
            f"The backup of {backup.day} is restored. Enter any orders that you placed since, "
            "so that they are not placed again, and refresh."
        )

        def failed(message: str) -> None:
            session.complain(message)
            if was_open:
                self.open(path, partial(session.complain, message))

        session.jobs.start(
            "Restoring the backup",
            lambda _: storage.restore(path, backup.path),
            lambda _: self.open(path, partial(session.tell, text, Tone.WARNING)),
            failed=failed,
            lane=Lane.OPEN,
            cancellable=False,
        )


def create_unasked(name: str, store: Store) -> StoreFile:
    """A new file among the user's stores, which never replaces another. Call it in a job."""
    folder, name = folders.stores_folder(), name[:_LONGEST_NAME].strip(" .") or "Store"
    paths = (folder / f"{name}{f' {number}' if number > 1 else ''}{SUFFIX}" for number in count(1))
    with explained(folder / f"{name}{SUFFIX}"):
        folder.mkdir(parents=True, exist_ok=True)
        path = next(each for each in paths if not storage.is_taken(each))
    return StoreFile.create(path, store)


def _create_at(path: Path, store: Store, last_serial: int) -> StoreFile:
    file = StoreFile.create(path, store, overwrite=True)
    try:
        file.save(store, last_serial)
    except BaseException:
        file.close()
        raise
    return file


def _retire(old: Path, new: Path) -> None:
    """Finish a move. If that fails, the old file merely stays."""
    with suppress(OSError):
        storage.move_backups(old, new)
        old.unlink()
