"""The status bar's account of the work that is running."""

from PySide6.QtWidgets import QProgressBar, QWidget

from omniplanner.ui.state.jobs import Job, Jobs
from omniplanner.ui.widgets.actions import action
from omniplanner.ui.widgets.basic import ShortLabel, button, row

_STEPS = 1000


class Activity(QWidget):
    """Shows the newest job that has a title, with its progress and a way to cancel it."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self.text = ShortLabel()
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedWidth(200)
        self.cancel_button = button("Cancel", self.cancel, "link")
        self.setLayout(row(self.text, self.bar, self.cancel_button, gap=12, margins=(0, 0, 8, 0)))
        self.cancel_action = action(self, "&Cancel", self.cancel, "Esc")
        jobs.changed.connect(self._offer_cancel)
        self._offer_cancel()
        # Only on a tick: a progress bar repaints at once, which must not happen halfway through a change.
        jobs.ticked.connect(self._refresh)
        self.hide()

    @property
    def job(self) -> Job | None:
        titled = [job for job in self._jobs.running if job.title]
        return max(reversed(titled), key=lambda job: job.cancellable, default=None)

    def cancel(self) -> None:
        if (job := self.job) and job.cancellable:
            job.cancel()
            self._refresh()

    def _offer_cancel(self) -> None:
        self.cancel_action.setEnabled(bool((job := self.job) and job.cancellable))

    def _refresh(self) -> None:
        job = self.job
        self.setVisible(job is not None)
        if job is None:
            return
        stage, done, total = job.status
        self.text.setText(f"{stage or job.title}…" + (f" {done / total:.0%}" if total else ""))
        self.bar.setMaximum(_STEPS if total else 0)
        self.bar.setValue(_STEPS * done // total if total else 0)
        self.cancel_button.setVisible(job.cancellable)
