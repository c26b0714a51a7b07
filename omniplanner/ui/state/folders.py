"""Where the window keeps its own files: per user, never beside the program."""

import os
from pathlib import Path

import platformdirs

_NAME = "omniplanner"


def _chosen(part: str) -> Path | None:
    home = os.environ.get("OMNIPLANNER_HOME")
    return Path(home, part) if home else None


def settings_folder() -> Path:
    return _chosen("settings") or platformdirs.user_config_path(_NAME, appauthor=False)


def data_folder() -> Path:
    return _chosen("data") or platformdirs.user_data_path(_NAME, appauthor=False)


def stores_folder() -> Path:
    """Not Documents, which a cloud service often synchronises while the file is being written."""
    return data_folder() / "stores"


def log_folder() -> Path:
    return _chosen("logs") or platformdirs.user_log_path(_NAME, appauthor=False)


def orders_folder() -> Path:
    """For orders that go by mail: a place that the mail program's dialog for attachments can find."""
    return _chosen("orders") or documents_folder() / "Purchase orders"


def documents_folder() -> Path:
    folder = platformdirs.user_documents_path()
    return folder if folder.is_dir() else Path.home()
