"""A chart's legend, its hover readout and its choice of ticks."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from omniplanner.ui.widgets.basic import frame, label
from omniplanner.ui.widgets.theme import colour


def whole_ticks(low: float, high: float, most: int, whole: bool) -> list[float]:
    """About `most` round values from `low` to `high`; only whole numbers if `whole`."""
    rough = max((high - low) / most, 1 if whole else 1e-9)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * 0.9)
    return [step * count for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: list[tuple[str, str, str]] = []  # name, colour, and "line", "dashed", "area" or "point"
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.86)
        self.setFont(font)
        self.setFixedHeight(self.fontMetrics().height() + 2)

    def set_entries(self, entries: list[tuple[str, str, str]]) -> None:
        self.entries = entries
        self.setVisible(bool(entries))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        x, middle = 0.0, self.height() / 2
        spare = self.width() - sum(19 + self.fontMetrics().horizontalAdvance(name) for name, *_ in self.entries)
        gap = min(12, max(2, spare / max(1, len(self.entries) - 1)))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for name, role, shape in self.entries:
                if shape == "area":
                    painter.fillRect(QRectF(x + 4, middle - 4.5, 9, 9), colour(role))
                elif shape == "point":
                    painter.setPen(QPen(colour(role), 8, c=Qt.PenCapStyle.RoundCap))
                    painter.drawPoint(QPointF(x + 9, middle))
                else:
                    style = Qt.PenStyle.DotLine if shape == "dashed" else Qt.PenStyle.SolidLine
                    painter.setPen(QPen(colour(role), 2, style))
                    painter.drawLine(QPointF(x + 1, middle), QPointF(x + 13, middle))
                painter.setPen(colour("muted"))
                painter.drawText(
                    QRectF(x + 19, 0, self.width(), self.height()), Qt.AlignmentFlag.AlignVCenter, name
                )
                x += 19 + gap + self.fontMetrics().horizontalAdvance(name)


class Readout:
    """The line under the pointer, and the values there."""

    def __init__(self, canvas: QWidget) -> None:
        self._canvas = canvas
        self._rule = frame("pointer")
        self.text = label(kind="readout")
        for part in (self._rule, self.text):
            part.setParent(canvas)
            part.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.dismiss()

    def present(self, text: str, x: int, height: int) -> None:
        self._rule.setGeometry(x, 8, 1, height)
        self.text.setText(text)
        self.text.adjustSize()
        beside = x + 10 if x < self._canvas.width() / 2 else x - 10 - self.text.width()
        self.text.move(max(0, min(beside, self._canvas.width() - self.text.width())), 4)
        self._rule.show()
        self.text.show()

    def dismiss(self) -> None:
        self._rule.hide()
        self.text.hide()
