"""What the window remembers between runs. A damaged or missing entry takes its default."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QByteArray, QSettings

from omniplanner.ui.state import folders

T = TypeVar("T")

_MOST_RECENT = 8


def _settings() -> QSettings:
    return QSettings(str(folders.settings_folder() / "window.ini"), QSettings.Format.IniFormat)


def recall(key: str, default: T) -> T:
    """The remembered value, if it has the type of `default`."""
    # Everything is kept as JSON, because QSettings gives text back for any type.
    try:
        value = json.loads(str(_settings().value(key)))
    except ValueError:
        return default
    return value if isinstance(value, type(default)) else default


def remember(key: str, value: Any) -> None:
    _settings().setValue(key, json.dumps(value))


def forget(key: str) -> None:
    _settings().remove(key)


def recall_bytes(key: str) -> QByteArray:
    return QByteArray.fromBase64(recall(key, "").encode())


def remember_bytes(key: str, value: QByteArray) -> None:
    remember(key, bytes(value.toBase64().data()).decode())


def recent_files() -> list[tuple[Path, ...]]:
    """Newest first. Files that were opened together are one entry."""
    entries: list[Any] = recall("recent", [])
    return [tuple(Path(str(name)) for name in each) for each in entries if each and isinstance(each, list)]


def last_store() -> Path | None:
    name = recall("last_store", "")
    return Path(name) if name else None


def note_store(path: Path | None) -> None:
    """The store file that is now open, to be opened again at the next start."""
    remember("last_store", str(path or ""))
    if path:
        _keep_recent([(path,), *(entry for entry in recent_files() if entry != (path,))])


def forget_recent(path: Path) -> None:
    _keep_recent([entry for entry in recent_files() if entry != (path,)])
    if last_store() == path:
        note_store(None)


def _keep_recent(entries: Sequence[Sequence[Path]]) -> None:
    remember("recent", [[str(file) for file in entry] for entry in entries[:_MOST_RECENT]])
