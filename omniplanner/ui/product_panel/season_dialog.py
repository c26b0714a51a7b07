"""Lets the manager draw or type how demand runs through the year."""

from collections.abc import Sequence
from contextlib import suppress

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QComboBox, QLineEdit, QSizePolicy, QWidget

from omniplanner.domain.calendar import MONTHS
from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.layers import supplier_key
from omniplanner.domain.problems import UserError, counted
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import input_cells
from omniplanner.ui.widgets.basic import choice_box
from omniplanner.ui.widgets.forms import Form
from omniplanner.ui.widgets.theme import colour

_TEXT = (
    "Drag the bars, or type twelve weights from January on. Only their proportions count: a month at 4 sells "
    "four times as much as one at 1. This wins over the season that the sales show. Leave it blank to take "
    "your Season away."
)
_LEAST_TOP = 4.0
_LABEL = 20  # pixels above and below the bars


class SeasonBars(QWidget):
    """A bar for each month, which follows the mouse."""

    drawn = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.weights = [1.0] * 12
        self._top = _LEAST_TOP
        self._last: QPointF | None = None
        self.setMinimumHeight(220)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def show_weights(self, weights: Sequence[float]) -> None:
        """The scale leaves room above the highest, so that it can be drawn higher still."""
        self.weights, self._top = list(weights), max(_LEAST_TOP, 1.25 * max(weights))
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._last = None
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A quick stroke skips months, which take their place on the line between its ends."""
        start, end = self._last or event.position(), event.position()
        first, last = (min(max(int(12 * point.x() / self.width()), 0), 11) for point in (start, end))
        for month in range(min(first, last), max(first, last) + 1):
            if month != first or first == last:
                along = 1 if first == last else (month - first) / (last - first)
                y = start.y() + (end.y() - start.y()) * along
                share = (self.height() - _LABEL - y) / (self.height() - 2 * _LABEL)
                self.weights[month] = round(min(max(share, 0), 1) * self._top, 1)
        self._last = end
        self.update()
        self.drawn.emit()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.show_weights(self.weights)

    def paintEvent(self, event: QPaintEvent) -> None:
        width, floor = self.width() / 12, self.height() - _LABEL
        with QPainter(self) as painter:
            painter.setPen(QPen(colour("muted")))
            for month, weight in enumerate(self.weights):
                left, height = month * width, weight / self._top * (floor - _LABEL)
                painter.fillRect(QRectF(left + 3, _LABEL, width - 6, floor - _LABEL), colour("hover"))
                painter.fillRect(QRectF(left + 3, floor - height, width - 6, height), colour("accent"))
                for y, text in ((floor - height - _LABEL, f"{weight:.3g}"), (floor, MONTHS[month])):
                    painter.drawText(QRectF(left, y, width, _LABEL), Qt.AlignmentFlag.AlignCenter, text)


def ask_season(parent: QWidget, session: Session, sku: str, used: Sequence[float]) -> None:
    """`used` is the season that the plan has now, which is where the manager starts from."""
    column, groups = PRODUCT_COLUMNS["season"], _groups(session, sku)
    bars, which = SeasonBars(), choice_box(groups)
    typed = QLineEdit(input_cells.edit_text(session, "season", sku) or column.show(_rounded(used)))
    which.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def follow_text() -> None:
        with suppress(UserError):  # it is half typed
            if isinstance(weights := input_cells.parse(column, typed.text()), tuple):
                bars.show_weights(weights)

    def apply() -> None:
        skus = [each for each in groups[which.currentText()] if each in session.store.products]
        input_cells.type_text(session, "season", skus, typed.text())

    typed.textEdited.connect(follow_text)
    bars.drawn.connect(lambda: typed.setText(column.show(_rounded(bars.weights))))
    follow_text()
    Form(parent, "Season", _TEXT, {"For": which, "Weights": typed}, "Use this season", apply, bars).open()


def _rounded(weights: Sequence[float]) -> tuple[float, ...]:
    return tuple(round(weight, 1 if weight >= 0.5 else 2) for weight in weights)


def _groups(session: Session, sku: str) -> dict[str, list[str]]:
    """The product, and those that share its style, category or supplier."""
    groups = {"This product": [sku]}
    for key in ("style", "category", "supplier") if sku in session.products else ():
        if name := getattr(session.products[sku].labels, key):
            wanted, products = supplier_key(name), session.products.values()
            skus = [each.sku for each in products if supplier_key(getattr(each.labels, key)) == wanted]
            if len(skus) > 1:
                groups[f"{key.capitalize()} {name} ({counted(len(skus), 'product')})"] = skus
    return groups
