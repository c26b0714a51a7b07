"""Dated copies of a store file, in a folder beside it.

Their dates come from a clock that may have been wrong. So the folder also lists them in the order in which
they were made, and that order decides which are the latest.
"""

import re
import shutil
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import date
from itertools import count
from pathlib import Path

from omniplanner.spreadsheets import drafts
from omniplanner.workspace.storage import database
from omniplanner.workspace.storage.database import SUFFIX

DAYS_KEPT = 14
MONTHS_KEPT = 12
_ORDER = "order.txt"  # a line for each backup, the oldest first: its name after the store's


@dataclass(frozen=True, slots=True)
class Backup:
    path: Path
    day: date
    occasion: str = ""  # such as "before restoring"; empty for the daily one


def _folder(store_file: Path) -> Path:
    return store_file.with_name(f"{store_file.stem} backups")


def _label(store_file: Path, backup: Path) -> str:
    return backup.stem.removeprefix(f"{store_file.stem} ")


def list_backups(store_file: Path) -> list[Backup]:
    """The one that was made last comes first. Those of unknown order come at the end, by date."""
    store_file = store_file.resolve()
    name = re.compile(rf"{re.escape(store_file.stem)} (\d{{4}}-\d\d-\d\d)(?: (before .+)| \d+)?")
    backups = []
    for path in _folder(store_file).glob(f"*{SUFFIX}"):
        if match := name.fullmatch(path.stem):
            with suppress(ValueError):
                backups.append(Backup(path, date.fromisoformat(match[1]), match[2] or ""))
    places: dict[str, int] = {}
    with suppress(OSError):
        lines = (_folder(store_file) / _ORDER).read_text("utf-8", "replace").splitlines()
        places = {label: place for place, label in enumerate(lines)}

    def age(backup: Backup) -> tuple[int, date, str, str]:
        return places.get(_label(store_file, backup.path), -1), backup.day, backup.occasion, backup.path.stem

    return sorted(backups, key=age, reverse=True)


def _daily(store_file: Path) -> list[Backup]:
    return [backup for backup in list_backups(store_file) if not backup.occasion]


def is_due(store_file: Path, today: date) -> bool:
    """Whether the date has changed, in either direction, since the last daily backup."""
    return [backup.day for backup in _daily(store_file)[:1]] != [today]


def next_backup(store_file: Path, day: date, occasion: str = "") -> Path:
    """An unused name for a backup that is about to be made, which then counts as the latest."""
    folder = _folder(store_file)
    folder.mkdir(exist_ok=True)
    stem = f"{store_file.stem} {day} {occasion}".rstrip()
    paths = (folder / f"{stem}{f' {number}' if number > 1 else ''}{SUFFIX}" for number in count(1))
    path = next(path for path in paths if not path.exists())
    in_order = [*(backup.path for backup in reversed(list_backups(store_file))), path]
    with drafts.whole_or_not(folder / _ORDER) as draft:
        draft.write_text("".join(f"{_label(store_file, each)}\n" for each in in_order), "utf-8")
    return path


def move_backups(old_store_file: Path, new_store_file: Path) -> None:
    """Have the backups follow a store file that moves. Raises `OSError`."""
    taken = {backup.day for backup in _daily(new_store_file)}
    for backup in reversed(list_backups(old_store_file)):
        occasion = backup.occasion or ("before moving" if backup.day in taken else "")
        shutil.move(backup.path, next_backup(new_store_file, backup.day, occasion))
    with suppress(OSError):
        (_folder(old_store_file) / _ORDER).unlink(missing_ok=True)
        _folder(old_store_file).rmdir()


def is_taken(store_file: Path) -> bool:
    """Also by the backups of a file that is gone, which a new store's own would push out."""
    return store_file.exists() or _folder(store_file).exists()


def copy_database(connection: sqlite3.Connection, target: Path) -> None:
    with drafts.whole_or_not(target) as draft, closing(database.connect_to_draft(draft)) as copy:
        connection.backup(copy)


def prune(store_file: Path) -> None:
    """Keep the latest daily backups and the first of each recent month. Those with an occasion all stay."""
    daily = _daily(store_file)
    monthly = {(backup.day.year, backup.day.month): backup for backup in daily}
    for backup in set(daily[DAYS_KEPT:]).difference(list(monthly.values())[:MONTHS_KEPT]):
        with suppress(OSError):  # it is tried again tomorrow
            backup.path.unlink()


def remove_drafts(store_file: Path) -> None:
    """Remove abandoned drafts of the store file and its backups. The caller holds the store's lock."""
    drafts.remove_abandoned(store_file.parent)
    with suppress(OSError):
        for draft in drafts.in_folder(_folder(store_file)):
            draft.unlink()
