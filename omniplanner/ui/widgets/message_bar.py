"""Messages that float at the foot of the window, where they move nothing and need no answer."""

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer
from PySide6.QtWidgets import QFrame, QWidget

from omniplanner.ui.state.session import Message, Tone
from omniplanner.ui.widgets.basic import Tint, button, icon_button, label, row

_SHOWN_MS = 9000
_WIDEST = 560
_MOVES = (QEvent.Type.Resize, QEvent.Type.Move, QEvent.Type.Show, QEvent.Type.Hide)


class MessageBar(QFrame):
    """Shows the latest message over its parent, and above `spared` while that is in sight."""

    def __init__(self, parent: QWidget, spared: QWidget) -> None:
        super().__init__(parent)
        self._spared = spared
        self.setProperty("kind", "toast")
        self.message: Message | None = None
        picture = label()
        self._tint = Tint(picture, "note", size=20)
        self._text = label(wrap=True)
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.action = button("", self._act, "link")
        close = icon_button("close", "Close this message", self.dismiss)
        self.setLayout(row(picture, self._text, self.action, close, gap=10, margins=(14, 10, 10, 10)))
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.dismiss)
        parent.installEventFilter(self)
        spared.installEventFilter(self)
        self.hide()

    def present(self, message: Message) -> None:
        self.message = message
        passing = message.tone in (Tone.DONE, Tone.NOTE)
        self._tint.show(message.tone.value, "accent" if passing else message.tone.value)
        self._text.setText(message.text)
        self._text.setFixedWidth(min(_WIDEST, self.fontMetrics().horizontalAdvance(message.text) + 8))
        self._text.setFixedHeight(self.fontMetrics().height())
        self._text.setFixedHeight(self._text.heightForWidth(self._text.width()))
        self.action.setVisible(message.action is not None)
        self.action.setText(message.action[0] if message.action else "")
        self._timer.stop()
        if passing:
            self._timer.start(_SHOWN_MS * (2 if message.action else 1))
        self.show()
        self._place()

    def dismiss(self) -> None:
        self.message = None
        self.hide()

    def dismiss_error(self) -> None:
        if self.message and self.message.tone is Tone.ERROR:
            self.dismiss()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _MOVES and self.message:
            self._place()
        return False

    def _act(self) -> None:
        message = self.message
        self.dismiss()
        if message and message.action:
            message.action[1]()

    def _place(self) -> None:
        self.adjustSize()
        if parent := self.parentWidget():
            bottom = parent.height() - 52
            if self._spared.isVisible():
                bottom = self._spared.mapTo(parent, QPoint()).y() - 14
            self.move((parent.width() - self.width()) // 2, bottom - self.height())
        self.raise_()
