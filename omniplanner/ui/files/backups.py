"""The dialogs for a store file that does not open, and for its backups."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import ShortLabel, choice_box
from omniplanner.ui.widgets.dialogs import Dialog
from omniplanner.workspace.storage import Backup, Fault, StoreFileError

RESTORE, RETRY = 2, 3
_LOST = (Fault.DAMAGED, Fault.NOT_A_STORE, Fault.MISSING)


class CannotOpenDialog(Dialog):
    def __init__(self, parent: QWidget, path: Path, error: StoreFileError, has_backups: bool) -> None:
        text = str(error)
        if error.fault in _LOST and not has_backups:
            text += " No backup was found beside it."
        super().__init__(parent, f"{path.stem} cannot be opened", text, ShortLabel(str(path), "small"))
        self.text = text
        restorable = error.fault in _LOST and has_backups
        passing = error.fault not in (Fault.DAMAGED, Fault.NOT_A_STORE, Fault.NEWER)
        self.add_button("Close", 0, primary=not (restorable or passing))
        if restorable:
            self.cure_button = self.add_button("Restore a backup…", RESTORE, primary=True)
        elif passing:
            self.cure_button = self.add_button("Try again", RETRY, primary=True)


class RestoreDialog(Dialog):
    def __init__(self, parent: QWidget, path: Path, backups: Sequence[Backup]) -> None:
        self._backups = backups
        titles = (f"{formats.long_day(each.day)}, {each.occasion or 'when first opened'}" for each in backups)
        self.choice = choice_box(titles, "Backup")
        # A copy from before a restore may be the damaged file itself.
        self.choice.setCurrentIndex(next((at for at, each in enumerate(backups) if not each.occasion), 0))
        super().__init__(
            parent,
            f"Restore a backup of {path.stem}",
            "The store goes back to how it was then, without the orders and changes since. "
            "The present file joins the backups, so nothing is lost.",
            self.choice,
        )
        self.add_button("Cancel", 0)
        self.restore_button = self.add_button("Restore", 1, primary=True)

    @property
    def backup(self) -> Backup:
        return self._backups[self.choice.currentIndex()]
