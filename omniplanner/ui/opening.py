"""Every way of opening a store: the dialog, a drop, a recent file, the command line, the sample."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from omniplanner.domain.problems import Problem, Severity, UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.ui import dialogs, preferences
from omniplanner.ui.order_days import OrderDaysDialog, with_order_days, without_order_days
from omniplanner.ui.session import Session

_FILTERS = (
    "Spreadsheets and exports (*.xlsx *.xlsm *.xls *.xlsb *.ods *.csv *.tsv *.txt *.gz *.zip);;All files (*)"
)


@dataclass(frozen=True, slots=True)
class Loaded:
    store: Store
    title: str
    problems: Sequence[Problem] = ()
    files: Sequence[Path] = ()
    lacking_order_days: int = 0


def title_of(files: Sequence[Path]) -> str:
    return files[0].name + (f" and {len(files) - 1} more" if len(files) > 1 else "")


def loaded(store: Store, problems: Sequence[Problem], files: Sequence[Path]) -> Loaded:
    """What was read, made ready for `Opener.adopt`. It visits every product, so call it in a job."""
    if not store.products:
        why = next((each.message for each in problems if each.severity is Severity.ERROR), "")
        raise UserError(f"No products were found in {title_of(files)}. {why or 'Give each product a row.'}")
    # Planning reports an unreadable cell for as long as nothing is typed over it.
    everyone = (*store.products.values(), *store.suppliers.values(), store.settings)
    curable = {problem for inputs in everyone for problem in inputs.unreadable.values()}
    others = [problem for problem in problems if problem not in curable]
    return Loaded(store, title_of(files), others, files, without_order_days(store))


def _read(files: Sequence[Path], progress: Progress) -> Loaded:
    from omniplanner.spreadsheets.reading import Sources, read_store

    reading = read_store(Sources(files=tuple(files)), progress)
    return loaded(reading.store, reading.problems, files)


class Opener:
    def __init__(self, window: QWidget, session: Session) -> None:
        self._window, self._session = window, session
        self._left_at = 0  # the undo step at which leaving was last allowed

    def start(self, files: Sequence[Path]) -> None:
        """Once, when the first screen shows, with the command line's files."""
        self.open_files(files)

    def choose(self) -> None:
        self.open_files(dialogs.ask_files(self._window, "Open your products", _FILTERS))

    def open_files(self, files: Sequence[Path]) -> None:
        """All files come through here. The open store stays until the new one has been read."""
        if files and self.may_leave():
            self._session.jobs.start(
                f"Reading {title_of(files)}", partial(_read, files), self.adopt, lane="open"
            )

    def open_sample(self) -> None:
        today = self._session.opening_date

        def work(progress: Progress) -> Loaded:
            from omniplanner.spreadsheets.sample import sample_store

            return Loaded(sample_store(today), "Sample store")

        if self.may_leave():
            self._session.jobs.start("Opening the sample store", work, self.adopt, lane="open")

    def close_store(self) -> None:
        if self.may_leave():
            self._session.close()

    def may_leave(self) -> bool:
        """Whether the open store may go. Whatever saves its edits calls `session.undo.setClean()`."""
        self._left_at = self._session.undo.index()
        return self._session.undo.isClean() or dialogs.confirm(
            self._window,
            "Leave without your changes?",
            "What you typed is not in your file. To keep it, go back and export the plan as a workbook: "
            "that holds your inputs too, and can be opened here.",
            "Discard changes",
        )

    def adopt(self, result: Loaded) -> None:
        """Make this the open store, after asking for its order days if it has none."""

        def show(store: Store) -> None:
            self._session.open(store, result.title, result.problems, result.files)

        # The old store could still be edited while the new one was being read.
        if self._session.undo.index() != self._left_at and not self.may_leave():
            return
        if result.files:
            preferences.note_recent(result.files)
        if result.lacking_order_days:
            self._ask_days(result.store, result.lacking_order_days, show).rejected.connect(
                lambda: show(result.store)
            )
        else:
            show(result.store)

    def change_order_days(self) -> None:
        self._ask_days(self._session.store, 0, partial(self._session.change, text="change to the order days"))

    def _ask_days(self, store: Store, lacking: int, then: Callable[[Store], None]) -> OrderDaysDialog:
        days: Any = store.settings.values.get("order_days") or preferences.recall("order_days", [0])
        dialog = OrderDaysDialog(self._window, tuple(days), lacking)

        def accept() -> None:
            preferences.remember("order_days", dialog.days)
            then(with_order_days(store, dialog.days))

        dialog.accepted.connect(accept)
        dialog.open()
        return dialog
