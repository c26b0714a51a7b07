"""Asks whether some files refresh the store that they seem to be about."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtWidgets import QWidget

from omniplanner.ui.widgets.basic import ShortLabel, column, frame
from omniplanner.ui.widgets.dialogs import Dialog
from omniplanner.workspace.importing.survey import Survey

REFRESH, NEW_STORE = 1, 2
_LISTED = 6


class OfferDialog(Dialog):
    def __init__(self, parent: QWidget, store: str, survey: Survey, replaced: Mapping[Path, Path]) -> None:
        files = survey.sources.files
        lines = column(gap=8, margins=(14, 10, 14, 12))
        for path in files[:_LISTED]:
            old = replaced.get(path)
            fate = f"takes the place of {old.name}" if old else "is added to the store’s files"
            fate = "is read again" if old and old.name == path.name else fate
            lines.addLayout(column(ShortLabel(path.name, "strong"), ShortLabel(fate, "small"), gap=0))
        if len(files) > _LISTED:
            lines.addWidget(ShortLabel(f"and {len(files) - _LISTED} more", "small"))
        text = "A refresh updates its stock and sales, and keeps your open orders and all that you typed."
        if survey.has_products:
            text += " A new store knows none of those orders, and may place them again."
        heading = f"Refresh {store} with {'this file' if len(files) == 1 else 'these files'}?"
        super().__init__(parent, heading, text, frame("card", lines))
        self.add_button("Cancel", 0)
        self.new_button = self.add_button("Start a new store", NEW_STORE)
        self.refresh_button = self.add_button("Refresh", REFRESH, primary=True)
