"""A job's progress and its Cancel button, in the place where its result will show."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from omniplanner.ui.state.jobs import Job, Jobs
from omniplanner.ui.widgets.basic import button, column, label, row


class Waiting(QWidget):
    cancelled = Signal()  # here, or in the status bar

    def __init__(self, jobs: Jobs, hint: str) -> None:
        super().__init__()
        self._job: Job | None = None
        self.stage = label("", "heading", centred=True)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedWidth(260)
        self.cancel_button = button("Cancel", self.cancel)
        parts = (self.stage, row(None, self.bar, None), label(hint, "muted", wrap=True, centred=True))
        self.setLayout(column(None, *parts, row(None, self.cancel_button, None), None, gap=12))
        jobs.ticked.connect(self._refresh)

    def follow(self, job: Job) -> None:
        self._job = job
        self.stage.setText("Starting…")

    def cancel(self) -> None:
        self.drop()
        self.cancelled.emit()

    def drop(self) -> None:
        """Cancel without a signal."""
        if self._job is not None:
            self._job.cancel()
        self._job = None

    def _refresh(self) -> None:
        job = self._job
        if job is None:
            return
        if job.running:
            stage, done, total = job.status
            self.stage.setText(f"{stage or 'Starting'}…")
            self.bar.setMaximum(total)
            self.bar.setValue(done)
            return
        self._job = None
        if not job.over:
            self.cancelled.emit()
