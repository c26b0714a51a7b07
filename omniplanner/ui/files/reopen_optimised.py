"""Optimises again, when a store is reopened on the same day, the products that were optimised in it.

The store file holds no results. Without this, a restart would turn the morning's plan into another one.
A store that is kept optimised needs none of it.
"""

import json
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject

from omniplanner.ui.files.autosave import Saver
from omniplanner.ui.state import folders, optimising
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session


class OptimisedToday(QObject):
    def __init__(self, session: Session, saver: Saver) -> None:
        super().__init__(session)
        self._session, self._saver = session, saver
        self._fresh = self._busy = False
        session.opened.connect(self._start)
        session.replanned.connect(self._resume)
        session.jobs.changed.connect(self._follow_optimiser)
        saver.changed.connect(self.note)

    def note(self) -> None:
        if self._session.store.catalogue.optimise_after_refresh:
            return
        lines, path = self._session.own_lines, self._saver.path
        skus = {sku for sku, line in lines.items() if line.optimised}
        if path is None or not skus:
            return
        stores = self._recall()
        stores[str(path)] = sorted(skus.union(stores.get(str(path), ())))
        with suppress(OSError):  # at worst, the manager optimises again
            _file().parent.mkdir(parents=True, exist_ok=True)
            _file().write_text(json.dumps({str(self._session.today): stores}), encoding="utf-8")

    def _recall(self) -> dict[str, list[str]]:
        """SKUs by store file, for the plan date."""
        try:
            stores = json.loads(_file().read_text(encoding="utf-8"))[str(self._session.today)]
            return {path: list(map(str, skus)) for path, skus in stores.items()}
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return {}

    def _start(self) -> None:
        self._fresh = True

    def _resume(self) -> None:
        fresh, self._fresh = self._fresh, False
        if fresh and self._saver.path and not self._session.store.catalogue.optimise_after_refresh:
            skus = self._recall().get(str(self._saver.path), ())
            optimising.resume(self._session, ((site, sku) for site in self._session.sites for sku in skus))

    def _follow_optimiser(self) -> None:
        was, self._busy = self._busy, self._session.jobs.busy(Lane.OPTIMISE)
        if was and not self._busy:
            self.note()


def _file() -> Path:
    return folders.data_folder() / "optimised.json"
