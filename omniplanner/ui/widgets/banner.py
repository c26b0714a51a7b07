"""A line above the page that stays for as long as it is true."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QFrame

from omniplanner.ui.widgets.basic import Grow, Tint, button, icon_button, label, restyle, row

_CALM = ("done", "note")


class Banner(QFrame):
    """`tone` is done, note, warning or error. One that starts as good news or a note can be closed."""

    def __init__(self, tone: str, actions: Mapping[str, Callable[[], object]]) -> None:
        super().__init__()
        self.setProperty("kind", "banner")
        closable = tone in _CALM
        picture = label()
        self._tint = Tint(picture, tone, size=18)
        self.set_tone(tone)
        self.text = label(wrap=True)
        self.buttons = {caption: button(caption, call, "link") for caption, call in actions.items()}
        line = row(picture, Grow(self.text), *self.buttons.values(), margins=(14, 4, 14, 4))
        if closable:
            line.addWidget(icon_button("close", "Close this message", self.hide))
        self.setLayout(line)
        self.hide()

    def set_tone(self, tone: str) -> None:
        restyle(self, "tone", tone)
        self._tint.show(tone, "accent" if tone in _CALM else tone)

    def say(self, text: str, when: object = True) -> None:
        """It hides without text, or unless `when` holds. Once it was closed, only other words bring it back."""
        text = text if when else ""
        if text != self.text.text():
            self.text.setText(text)
            self.setVisible(bool(text))
