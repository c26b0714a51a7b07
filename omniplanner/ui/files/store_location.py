"""Where a store file goes. These touch the disk, so call them in a job."""

from contextlib import suppress
from itertools import count
from pathlib import Path

from omniplanner.domain.store import Store
from omniplanner.ui.state import folders
from omniplanner.workspace import storage
from omniplanner.workspace.storage import SUFFIX, StoreFile
from omniplanner.workspace.storage.errors import explained

_LONGEST_NAME = 60  # a backup's path has the name twice, and Windows limits a path's length


def create_unasked(name: str, store: Store) -> StoreFile:
    """A new file among the user's stores, which never replaces another."""
    folder, name = folders.stores_folder(), name[:_LONGEST_NAME].strip(" .") or "Store"
    paths = (folder / f"{name}{f' {number}' if number > 1 else ''}{SUFFIX}" for number in count(1))
    with explained(folder / f"{name}{SUFFIX}"):
        folder.mkdir(parents=True, exist_ok=True)
        path = next(each for each in paths if not storage.is_taken(each))
    return StoreFile.create(path, store)


def create_at(path: Path, store: Store, last_serial: int) -> StoreFile:
    file = StoreFile.create(path, store, overwrite=True)
    try:
        file.save(store, last_serial)
    except BaseException:
        file.close()
        raise
    return file


def was_unasked(path: Path) -> bool:
    return path.parent == folders.stores_folder().resolve()


def retire(old: Path, new: Path) -> None:
    """Finish a move. If that fails, the old file merely stays."""
    with suppress(OSError):
        storage.move_backups(old, new)
        old.unlink()
