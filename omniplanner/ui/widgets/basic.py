"""The small parts that every page is made of. None of them takes text for markup."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from PySide6.QtCore import QObject, QSize, Qt, QTimer
from PySide6.QtGui import QAction, QIcon, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QStackedWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from omniplanner.ui.widgets import formats, icons
from omniplanner.ui.widgets.theme import colour, theme

Box = TypeVar("Box", bound=QBoxLayout)
Margins = tuple[int, int, int, int]  # left, top, right, bottom


class Grow(NamedTuple):
    """A part of a row or column that takes the spare room. Several divide it by their shares."""

    part: QWidget | QLayout
    share: int = 1


Part = QWidget | QLayout | Grow | int | None  # a number is a gap; None takes up the spare room


def row(*parts: Part, gap: int = 8, margins: Margins = (0, 0, 0, 0)) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, gap, margins)


def column(*parts: Part, gap: int = 8, margins: Margins = (0, 0, 0, 0)) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, gap, margins)


def _filled(box: Box, parts: tuple[Part, ...], gap: int, margins: Margins) -> Box:
    box.setSpacing(gap)
    box.setContentsMargins(*margins)
    for each in parts:
        part, share = each if isinstance(each, Grow) else (each, 0)
        if part is None:
            box.addStretch(1)
        elif isinstance(part, int):
            box.addSpacing(part)
        elif isinstance(part, QLayout):
            box.addLayout(part, share)
        else:
            box.addWidget(part, share)
    return box


def holder(layout: QLayout) -> QWidget:
    """A layout as one widget, which can be hidden or stacked."""
    result = QWidget()
    result.setLayout(layout)
    return result


def stack(*parts: QWidget) -> QStackedWidget:
    """It shows one of them at a time, starting with the first."""
    result = QStackedWidget()
    for part in parts:
        result.addWidget(part)
    return result


def label(text: str = "", kind: str = "", wrap: bool = False, centred: bool = False) -> QLabel:
    """Kinds: hero, title, heading, lead, strong, muted, small, warning, error."""
    result = QLabel(text, wordWrap=wrap, textFormat=Qt.TextFormat.PlainText)
    result.setProperty("kind", kind)
    if centred:
        result.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return result


def footnote(text: str = "") -> QLabel:
    """Small print under a card's table."""
    result = label(text, "small", wrap=True)
    result.setContentsMargins(10, 6, 10, 4)
    return result


def choice_box(choices: Iterable[str], name: str = "", chosen: str = "") -> QComboBox:
    """`name` is for screen readers, where no label gives it."""
    result = QComboBox()
    result.setAccessibleName(name)
    result.addItems(list(choices))
    result.setCurrentText(chosen)
    return result


def frame(kind: str = "card", layout: QLayout | None = None) -> QFrame:
    result = QFrame()
    result.setProperty("kind", kind)
    if layout is not None:
        result.setLayout(layout)
    return result


def rule(upright: bool = True) -> QFrame:
    """A thin line between parts."""
    result = frame("rule")
    (result.setFixedWidth if upright else result.setFixedHeight)(1)
    return result


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Change a property that the style sheet selects on."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def button(
    text: str, clicked: Callable[[], object] | None = None, kind: str = "", icon: str = ""
) -> QPushButton:
    """Kinds: primary (one to a screen), quiet, link."""
    result = QPushButton(f" {text}" if icon else text, autoDefault=False)
    result.setProperty("kind", kind)
    result.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if icon:
        Tint(result, icon, "on_accent" if kind == "primary" else "muted")
    if clicked is not None:
        result.clicked.connect(lambda: clicked())
    return result


def action_button(action: QAction, text: str = "", kind: str = "", icon: str = "") -> QPushButton:
    """A button that does what a menu entry does, and is enabled and checked when that is."""
    result = button(text or action.iconText(), action.trigger, kind, icon)
    keys = action.shortcut().toString(action.shortcut().SequenceFormat.NativeText)
    result.setToolTip(formats.tooltip(action.toolTip() + (f" ({keys})" if keys else "")))
    result.setEnabled(action.isEnabled())
    result.setCheckable(action.isCheckable())
    result.setChecked(action.isChecked())
    action.enabledChanged.connect(result.setEnabled)
    action.toggled.connect(result.setChecked)
    return result


def icon_button(icon: str, tip: str, clicked: Callable[[], object]) -> QToolButton:
    result = QToolButton()
    result.setToolTip(tip)
    result.setAccessibleName(tip)
    result.setProperty("kind", "icon")
    result.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    Tint(result, icon)
    result.clicked.connect(lambda: clicked())
    return result


class Tint(QObject):
    """Keeps the icon of a button, action or label in the theme's colours."""

    def __init__(
        self, owner: QAbstractButton | QAction | QLabel, icon: str, role: str = "muted", size: int = 16
    ) -> None:
        super().__init__(owner)
        self._size = size
        self.show(icon, role)
        theme.changed.connect(self._paint)

    def show(self, icon: str, role: str) -> None:
        self._icon, self._role = icon, role
        self._paint()

    def _paint(self) -> None:
        owner: Any = self.parent()
        picture = icons.pixmap(self._icon, colour(self._role), self._size)
        if isinstance(owner, QLabel):
            owner.setPixmap(picture)
            return
        icon = QIcon(picture)
        icon.addPixmap(icons.pixmap(self._icon, colour("faint"), self._size), QIcon.Mode.Disabled)
        if self._role == "muted":
            icon.addPixmap(icons.pixmap(self._icon, colour("accent"), self._size), state=QIcon.State.On)
        owner.setIcon(icon)


class Soon(QTimer):
    """Gathers a burst of requests into one call, a moment later."""

    def __init__(self, parent: QObject, call: Callable[[], object], milliseconds: int = 0) -> None:
        super().__init__(parent, singleShot=True, interval=milliseconds)
        self.timeout.connect(call)

    def ask(self) -> None:
        if not self.isActive():
            self.start()


class Remark(QLabel):
    """Wrapped text that takes no room while there is nothing to say."""

    def __init__(self, kind: str = "") -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.setProperty("kind", kind)
        self.hide()

    def say(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))


class ShortLabel(QLabel):
    """One line that ends in … where it does not fit, so that a long name never widens the window."""

    def __init__(self, text: str = "", kind: str = "", keeps_end: bool = False) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText)
        self._cut = Qt.TextElideMode.ElideMiddle if keeps_end else Qt.TextElideMode.ElideRight
        self.setProperty("kind", kind)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(" ".join(self.text().split()), self._cut, self.width() + 1)
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


class Figure(QWidget):
    """A large number, with its name above and a remark beside it."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self.remark = ShortLabel(name, "small"), ShortLabel("", "small")
        self.value = label("", "title")
        self.remark.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        beside = row(self.value, Grow(column(5, self.remark, gap=0)))
        self.setLayout(column(self.name, beside, gap=0))

    def set(self, value: str, remark: str = "") -> None:
        self.value.setText(value)
        self.remark.setText(remark)


class EmptyState(QWidget):
    """Stands where there is nothing to show, and says why or what to do."""

    def __init__(self, icon: str, heading: str = "", text: str = "", *parts: QWidget) -> None:
        super().__init__()
        picture = label(centred=True)
        Tint(picture, icon, "faint", 36)
        self.heading = label(heading, "heading", wrap=True, centred=True)
        self.text = label(text, "muted", wrap=True, centred=True)
        extras = row(None, *parts, None)
        self.setLayout(column(None, picture, self.heading, self.text, extras, None, margins=(32, 8, 32, 24)))

    def say(self, heading: str, text: str = "") -> None:
        self.heading.setText(heading)
        self.text.setText(text)
