"""Asks which reading of a file is meant, where its contents allow several that give different orders."""

from collections.abc import Callable

from PySide6.QtWidgets import QRadioButton, QWidget

from omniplanner.domain.sources import Sources
from omniplanner.spreadsheets.reading import Unsettled
from omniplanner.ui.widgets.basic import column, label
from omniplanner.ui.widgets.dialogs import Dialog


class ContentsDialog(Dialog):
    """Shows each reading with its figures. `answered` gets `sources` with the chosen one."""

    def __init__(
        self, parent: QWidget, error: Unsettled, sources: Sources, answered: Callable[[Sources], object]
    ) -> None:
        question = error.doubt.question
        assert question
        self.answers = {each.value: QRadioButton(_sentence(each.text)) for each in question.answers}
        finding = error.doubt.finding
        place = label(error.problem.place, "small", wrap=True)
        super().__init__(parent, finding.kind.heading, str(finding), column(*self.answers.values()), place)
        self.add_button("Cancel", 0)
        self.go_button = self.add_button("Continue", 1, primary=True)
        self.answers[question.answers[0].value].setChecked(True)
        self.accepted.connect(lambda: answered(sources.answering(error.path, question.name, self._chosen)))
        self.setMinimumWidth(600)

    @property
    def _chosen(self) -> str:
        return next(value for value, choice in self.answers.items() if choice.isChecked())


def _sentence(text: str) -> str:
    """With a capital, and with any `&` kept from becoming a shortcut."""
    return (text[:1].upper() + text[1:]).replace("&", "&&")
