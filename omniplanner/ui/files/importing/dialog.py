"""The import dialog: how each file will be read, and the means to correct it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QTabBar, QWidget

from omniplanner.domain.problems import Severity, counted
from omniplanner.domain.progress import Progress
from omniplanner.spreadsheets.reading import Choices, Doubt
from omniplanner.spreadsheets.reading.preview import Inspection
from omniplanner.spreadsheets.reading.table.unread_columns import COLUMN_NOT_RECOGNISED
from omniplanner.ui.files.importing.controls import Controls
from omniplanner.ui.files.importing.preview import Preview
from omniplanner.ui.state.jobs import Jobs, Lane
from omniplanner.ui.widgets import dialogs, formats, icons
from omniplanner.ui.widgets.basic import (
    Grow,
    Remark,
    ShortLabel,
    button,
    column,
    frame,
    label,
    restyle,
    row,
    rule,
)
from omniplanner.ui.widgets.theme import colour
from omniplanner.workspace.importing.survey import Survey

_REMARKS = 3


class ImportDialog(dialogs.Dialog):
    """Accepted only with a `survey` that can be read."""

    def __init__(self, parent: QWidget, jobs: Jobs, survey: Survey, go_on: str, single: bool = False) -> None:
        """`single`: the files refresh a store of one site, which stays so unless the manager chooses all."""
        self._single = single
        text = "Correct whatever was guessed wrongly. Your choices are remembered for files like these."
        super().__init__(parent, "Check how your files are read", text)
        self._jobs, self.survey = jobs, survey
        self._stale: set[Path] = set()
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.controls, self.preview = Controls(), Preview()
        self.summary, self.status = ShortLabel(kind="strong"), label(kind="warning")
        self.remarks = Remark("warning")
        self.reset_button = button("Guess again", lambda: self._choose(Choices()), "link")
        self.remove_button = button("Leave this file out", self._remove, "link")
        self.add_files_button = button("Add files…", self._add, "quiet", "open")
        self._lay_out()
        self.add_button("Cancel", 0)
        self.go_button = self.add_button(go_on, 1, primary=True)
        self.controls.chosen.connect(self._choose)
        self.controls.located.connect(self._locate)
        self.tabs.currentChanged.connect(self._show_file)
        self.finished.connect(lambda: jobs.cancel(Lane.PREVIEW))
        files = survey.sources.files
        self._show(survey, next((path for path in files if survey.is_doubtful(path)), None))

    @property
    def path(self) -> Path | None:
        files = self.survey.sources.files
        return files[self.tabs.currentIndex()] if files else None

    def _lay_out(self) -> None:
        about = row(self.summary, None, self.reset_button, self.remove_button)
        card = frame("card", column(self.preview, margins=(1, 1, 1, 3)))
        right = column(about, self.remarks, Grow(card), gap=6)
        files = column(row(self.tabs, self.add_files_button, None), rule(upright=False), gap=0)
        body = column(files, row(self.controls, right, gap=12), gap=12)
        self.body.insertLayout(1, body, 1)
        self.body.setSpacing(12)
        self.buttons.insertWidget(0, self.status)
        room = self.screen().availableGeometry()
        self.resize(min(1140, room.width() - 40), min(680, room.height() - 70))

    def _show(self, survey: Survey, path: Path | None) -> None:
        self.survey, self._stale = survey, set()
        files = survey.sources.files
        self.tabs.blockSignals(True)
        while self.tabs.count():
            self.tabs.removeTab(0)
        for each in files:
            name = self.fontMetrics().elidedText(each.name, Qt.TextElideMode.ElideMiddle, 240)
            at = self.tabs.addTab(self._mark(each), formats.caption(name))
            self.tabs.setTabToolTip(at, formats.tooltip(str(each)))
        self.tabs.setCurrentIndex(files.index(path) if path in files else 0)
        self.tabs.blockSignals(False)
        self._show_file()
        self.go_button.setEnabled(survey.readable and survey.has_products)
        self._say(self._hindrance(), "warning")

    def _say(self, text: str, kind: str = "error") -> None:
        self.status.setText(text)
        self.status.setVisible(bool(text))
        restyle(self.status, "kind", kind)

    def _hindrance(self) -> str:
        for path in self.survey.sources.files:
            if path not in self.survey.found or not self.survey.found[path].readable:
                return f"{path.name[:80]} cannot be read yet."
        if not self.survey.has_products:
            return "Add the file with your products and their stock."
        unfound = " or ".join(self.survey.unfound)
        if self.survey.price_is_from_sales:
            return "Your list of products has no Price, so it is taken from the sales."
        return unfound and f"No file gives {unfound}. Choose its column, or add a file that has it."

    def _mark(self, path: Path) -> QIcon:
        found = self.survey.found.get(path)
        mark = "error" if not (found and found.readable) else "warning" if found.doubts else "done"
        return QIcon(icons.pixmap(mark, colour("accent" if mark == "done" else mark)))

    def _show_file(self) -> None:
        path = self.path
        found = self.survey.found.get(path) if path else None
        choices = self.survey.sources.choices.get(path, Choices()) if path else Choices()
        sources = self.survey.sources
        self.controls.present(
            found, choices, bool(sources.location) or (self._single and not sources.every_location)
        )
        self.preview.present(found)
        self.summary.setText(_summary(found) if found else "")
        remarks = _remarks(found) if found else [str(self.survey.failures.get(path, "")) if path else ""]
        self.remarks.say("\n".join(remarks))
        restyle(self.remarks, "kind", "warning" if found and found.readable else "error")
        self.reset_button.setVisible(replace(choices, adds_stock=False) != Choices())
        self.remove_button.setVisible(path is not None)

    def _choose(self, choices: Choices) -> None:
        if path := self.path:
            choices = replace(choices, adds_stock=self.survey.sources.choices_for(path).adds_stock)
            self._stale.add(path)
            self._look(self.survey.choosing(path, choices))

    def _locate(self, location: str) -> None:
        self._stale.update(path for path, found in self.survey.found.items() if found.locations)
        sources = replace(self.survey.sources, location=location or None, every_location=not location)
        self._look(replace(self.survey, sources=sources))

    def _remove(self) -> None:
        if path := self.path:
            stale = self._stale - {path}
            self._show(self.survey.without(path), None)
            self._stale = stale
            self._look(self.survey)

    def _add(self) -> None:
        if files := dialogs.ask_files(self, "Add files", dialogs.EXPORTS):
            self._look(self.survey, lambda survey, progress: survey.adding(files, progress))

    def _look(self, survey: Survey, then: Callable[[Survey, Progress], Survey] = lambda s, _: s) -> None:
        """Until the preview shows a choice, it cannot be accepted."""
        self.survey, stale = survey, tuple(self._stale)
        self.go_button.setEnabled(False)
        self._say("Reading…", "small")

        def done(result: Survey) -> None:
            added = result.sources.files[len(survey.sources.files) :]
            self._show(result, added[0] if added else self.path)

        self._jobs.start(
            "",
            lambda job: then(survey.looked_at(stale, job), job),
            done,
            failed=self._say,
            lane=Lane.PREVIEW,
        )


def _summary(found: Inspection) -> str:
    parts = [found.layout if found.shop else found.kind.sheet]
    parts += [counted(found.rows, "row")] if found.preview else []
    if found.coverage and (period := found.coverage.period):
        parts.append(f"sales from {period.first:%d %b %Y} to {period.last:%d %b %Y}")
    parts += [f"also read: {', '.join(found.others)}"] if found.others else []
    return "  ·  ".join(parts)


def _with_hint(doubt: Doubt) -> str:
    """On the command line a doubt names its option. Here it names the control."""
    if doubt.finding.kind == COLUMN_NOT_RECOGNISED:
        return str(doubt.finding.adding("Then choose it under Columns."))
    return str(doubt.finding)


def _remarks(found: Inspection) -> list[str]:
    doubts = sorted(found.doubts, key=lambda doubt: doubt.severity is not Severity.ERROR)
    texts = [_with_hint(doubt) for doubt in doubts]
    texts += [f"Row {row.number}: {fault}" for row in found.preview for fault in row.faults.values()]
    more = [f"And {len(texts) - _REMARKS} more."] if len(texts) > _REMARKS else []
    return texts[:_REMARKS] + more
