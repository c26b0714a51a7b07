"""A line above the page that stays for as long as it is true."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QFrame

from omniplanner.ui.widgets import Tint, button, icon_button, label, row


class Banner(QFrame):
    """`tone` is done, note, warning or error. One that is good news or a note can be closed."""

    def __init__(self, tone: str, actions: Mapping[str, Callable[[], object]]) -> None:
        super().__init__()
        self.setProperty("kind", "banner")
        self.setProperty("tone", tone)
        closable = tone in ("done", "note")
        picture = label()
        Tint(picture, tone, "accent" if closable else tone, 18)
        self.text = label(wrap=True)
        self.buttons = {caption: button(caption, call, "link") for caption, call in actions.items()}
        line = row(picture, *self.buttons.values(), margins=(14, 4, 14, 4))
        line.insertWidget(1, self.text, 1)
        if closable:
            line.addWidget(icon_button("close", "Close this message", self.hide))
        self.setLayout(line)
        self.hide()

    def say(self, text: str) -> None:
        """No text hides it. Once it was closed, only other words bring it back."""
        if text != self.text.text():
            self.text.setText(text)
            self.setVisible(bool(text))
