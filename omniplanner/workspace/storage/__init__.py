"""The store file: one SQLite database that holds a `Store`. CONTRIBUTING.md gives its format."""

from omniplanner.workspace.storage.backups import Backup, is_taken, list_backups, move_backups
from omniplanner.workspace.storage.database import SUFFIX, is_store_file
from omniplanner.workspace.storage.errors import Fault, StoreFileError
from omniplanner.workspace.storage.shared_folders import folder_warning
from omniplanner.workspace.storage.store_file import StoreFile, load, restore

__all__ = [
    "SUFFIX",
    "Backup",
    "Fault",
    "StoreFile",
    "StoreFileError",
    "folder_warning",
    "is_store_file",
    "is_taken",
    "list_backups",
    "load",
    "move_backups",
    "restore",
]
