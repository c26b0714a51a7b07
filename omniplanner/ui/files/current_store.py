"""The store that is open: whether it is saved, and putting another in its place."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from omniplanner.domain.store import Store
from omniplanner.ui.files.autosave import Saver
from omniplanner.ui.state import preferences
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import dialogs

if TYPE_CHECKING:
    from omniplanner.workspace.storage import StoreFile

_BUYER = "order_buyer"  # a preference of release 1.0.0: it moves into the first store that has no name


class CurrentStore:
    """Owns the `saver`, and sees to it that no store is replaced or closed while its changes are unsaved.

    Every way of opening a store ends in `adopt`.
    """

    def __init__(self, window: QWidget, session: Session) -> None:
        self._window, self._session = window, session
        self.saver = Saver(session)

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
        unnamed = file and not store.catalogue.settings.values.get("store_name")
        if name := unnamed and preferences.recall(_BUYER, ""):
            store = store.with_catalogue(settings=store.catalogue.settings.with_typed("store_name", name))
        self._session.open(store, title)
        if file:
            self.saver.keep_in(file)
            preferences.note_store(file.path)
        if name and self.saver.flush():
            preferences.forget(_BUYER)
        return True
