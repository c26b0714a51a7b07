"""Saves and prints documents in the background."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QObject
from PySide6.QtGui import QPagedPaintDevice, QPdfWriter
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from omniplanner.domain.progress import Progress
from omniplanner.spreadsheets.documents.page import Html
from omniplanner.spreadsheets.writing.files import atomic_write
from omniplanner.ui.files import printing
from omniplanner.ui.state.jobs import Job
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import dialogs
from omniplanner.ui.widgets.basic import button

if TYPE_CHECKING:
    from PySide6.QtPrintSupport import QPrinter

_KINDS = {".pdf": "PDF document", ".xlsx": "Excel workbook", ".csv": "CSV table"}
PRINT = "print"
WAYS = {".pdf": "Save as PDF", ".xlsx": "Save for Excel", ".csv": "Save as CSV", PRINT: "Print"}
_SLICE = 0.04  # seconds of drawing between two repaints


@dataclass(frozen=True, slots=True)
class Document:
    """Both calls are made in a job."""

    html: Callable[[], Html]
    write_table: Callable[[Path, Progress], None]


def ways_button(
    text: str,
    chosen: Callable[[str], object],
    kind: str = "",
    printing: bool = True,
    ways: Mapping[str, str] = WAYS,
) -> QPushButton:
    """A button whose menu offers each of `ways`."""
    result = button(text, kind=kind, icon="export")
    menu = QMenu(result)
    for way, title in ways.items():
        if printing or way != PRINT:
            menu.addAction(f"{title}…", partial(chosen, way))
    result.setMenu(menu)
    return result


def ask_path(parent: QWidget, title: str, name: str, suffix: str) -> Path | None:
    return dialogs.ask_save_path(parent, title, name + suffix, {suffix: _KINDS[suffix]} | _KINDS)


def save(session: Session, documents: Mapping[Path, Document], done: Callable[[], object]) -> None:
    """Each in the kind of file that its name ends in."""
    press = _Press(session)

    def work(job: Job) -> None:
        for path, document in documents.items():
            if path.suffix.lower() != ".pdf":
                document.write_table(path, job)
                continue
            content = bytearray()
            press.run(_pdf(document.html(), content), job)
            with atomic_write(path) as file:
                file.write(content)

    press.start("Saving", work, done)


def ask_printer(parent: QWidget) -> "QPrinter | None":
    from PySide6.QtPrintSupport import QPrintDialog, QPrinter

    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printing.set_up(printer)
    dialog = QPrintDialog(printer, parent)
    dialog.setOption(QPrintDialog.PrintDialogOption.PrintPageRange, False)
    chosen = dialog.exec()
    dialog.deleteLater()
    return printer if chosen else None


def print_out(
    session: Session, printer: QPagedPaintDevice, documents: Sequence[Document], done: Callable[[], object]
) -> None:
    press = _Press(session)
    press.start(
        "Printing",
        lambda job: press.run(printing.draw([each.html() for each in documents], printer), job),
        done,
    )


def _pdf(html: Html, content: bytearray) -> printing.Steps:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(html.title)
    writer.setCreator("omniplanner")
    printing.set_up(writer)
    yield from printing.draw([html], writer)
    content.extend(buffer.data().data())


class _Press(QObject):
    """Lets a job draw: its steps run in the window's thread, a slice at a time, as workers never touch Qt."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._jobs = session.jobs
        self._begun: printing.Steps | None = None

    def start(self, title: str, work: Callable[[Job], None], done: Callable[[], object]) -> None:
        self._job = self._jobs.start(title, work, lambda _: done(), writes=True)
        self._jobs.changed.connect(self._tidy)

    def run(self, steps: printing.Steps, job: Job) -> None:
        """From the job's thread."""
        answers: SimpleQueue[float | Exception | None] = SimpleQueue()
        job.post(self._slice, steps, answers)
        while True:
            try:
                answer = answers.get(timeout=0.05)
            except Empty:
                job.check()
                continue
            if isinstance(answer, Exception):
                raise answer
            if answer is None:
                return
            job.report("Laying out the pages", round(100 * answer), 100)
            job.post(self._slice, steps, answers)

    def _slice(self, steps: printing.Steps, answers: "SimpleQueue[float | Exception | None]") -> None:
        self._begun, deadline = steps, time.monotonic() + _SLICE
        try:
            answers.put(next((share for share in steps if time.monotonic() > deadline), None))
        except Exception as error:
            answers.put(error)

    def _tidy(self) -> None:
        if not self._job.running:
            if self._begun is not None:
                self._begun.close()
            self.deleteLater()
