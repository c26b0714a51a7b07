"""The dialogs that several parts of the window need."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QPushButton, QWidget

from omniplanner.domain.problems import UserError
from omniplanner.ui.state import folders, preferences
from omniplanner.ui.widgets.basic import Part, Remark, button, column, label, row
from omniplanner.ui.widgets.grid_view import finish_typing

# The kinds of file that `ask_files` offers.
_PATTERNS = "*.xlsx *.xlsm *.xls *.xlsb *.ods *.csv *.tsv *.txt *.gz *.zip"
EXPORTS = f"Spreadsheets and exports ({_PATTERNS});;All files (*)"
STORES_AND_EXPORTS = f"Stores, spreadsheets and exports (*.omniplanner {_PATTERNS});;All files (*)"


class Dialog(QDialog):
    """A heading, an explanation, any parts, and buttons. It deletes itself when it closes."""

    def __init__(self, parent: QWidget | None, heading: str, text: str, *parts: Part) -> None:
        super().__init__(parent)
        self.setWindowTitle("omniplanner")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(500)
        self.buttons = row(None)
        head = column(label(heading, "heading", wrap=True), label(text, "muted", wrap=True), gap=6)
        self.body = column(head, *parts, self.buttons, gap=18, margins=(24, 22, 24, 20))
        self.setLayout(self.body)

    def setVisible(self, visible: bool) -> None:
        if visible:  # a minimum of its own hides the layout's, and Qt opens it at most 2/3 of the screen wide
            self.setMinimumWidth(max(self.minimumWidth(), self.body.minimumSize().width()))
        super().setVisible(visible)
        if visible:  # nor higher than that, and wrapped text would be cut
            room = self.screen().availableGeometry().height() - 40
            self.resize(self.width(), max(self.height(), min(self.heightForWidth(self.width()), room)))

    def add_button(self, text: str, result: int, primary: bool = False) -> QPushButton:
        """A button that closes the dialog with this result. Escape gives 0."""
        added = button(text, lambda: self.done(result), "primary" if primary else "")
        self.buttons.addWidget(added)
        added.setDefault(primary)
        if primary:
            added.setFocus()
        return added


class CheckedDialog(Dialog):
    """It stays open while what was typed is refused, with the reason in `error`, so nothing typed is lost.

    Place `error` among the parts, have any grid complain to it, and write `take_answers`.
    """

    error: Remark

    def take_answers(self) -> None:
        """Act on the answers, as the dialog is accepted. Raises `UserError` to refuse them."""
        raise NotImplementedError

    def complain(self, text: str) -> None:
        self.error.say(text)

    def done(self, result: int) -> None:
        if result:
            self.error.say("")
            finish_typing()
            try:
                if not self.error.text():
                    self.take_answers()
            except UserError as error:
                self.complain(str(error))
        if not (result and self.error.text()):
            super().done(result)


def confirm(parent: QWidget, heading: str, text: str, go_on: str) -> bool:
    """Ask before something is lost. The safe answer is the default."""
    dialog = Dialog(parent, heading, text)
    dialog.add_button(go_on, 1)
    dialog.add_button("Go back", 0, primary=True)
    return dialog.exec() == 1


def ask_files(parent: QWidget, title: str, filters: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(_last_folder()), filters)
    if names:
        preferences.remember("folder", str(Path(names[0]).parent))
    return [Path(name) for name in names]


def ask_save_path(parent: QWidget, title: str, name: str, kinds: Mapping[str, str]) -> Path | None:
    """Where to save. `kinds` names each suffix, such as {".xlsx": "Excel workbook"}."""
    filters = {f"{kind} (*{suffix})": suffix for suffix, kind in kinds.items()}
    safe = "".join("-" if letter in '<>:"/\\|?*' or letter < " " else letter for letter in name)
    chosen, kind = QFileDialog.getSaveFileName(parent, title, str(_last_folder() / safe), ";;".join(filters))
    if not chosen:
        return None
    path = Path(chosen)
    if path.suffix.lower() not in kinds:
        path = path.with_name(path.name + filters.get(kind, next(iter(kinds))))
        # The system's dialog asked about another name than this one.
        if path.exists() and not confirm(
            parent, f"Replace {path.name}?", "That file exists already.", "Replace"
        ):
            return None
    preferences.remember("folder", str(path.parent))
    return path


def _last_folder() -> Path:
    name = preferences.recall("folder", "")
    return Path(name) if name and Path(name).is_dir() else folders.documents_folder()
