"""Draws a grid's cells and headings, and opens its editors."""

import sys
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractItemModel, QItemSelectionModel, QPointF, QRect, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QFont, QFontMetrics, QHelpEvent, QPainter, QPen
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QLineEdit,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QToolTip,
    QWidget,
)

from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.grid import Cell, GridModel, Group, Index
from omniplanner.ui.widgets.theme import colour

PAD = 9
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_SELECTED, _FOCUS = QStyle.StateFlag.State_Selected, QStyle.StateFlag.State_HasFocus
_ARROW = 16  # the room before a group's title
_LONGEST = 300  # characters that could ever fit in a cell


def _font(base: QFont, bold: bool, numeric: bool) -> QFont:
    font = QFont(base)
    if bold:
        font.setWeight(QFont.Weight.DemiBold)
    if numeric:
        font.setFeature(QFont.Tag("tnum"), 1)
    return font


def _one_line(text: str, keeps_end: bool) -> str:
    if keeps_end and len(text) > _LONGEST:
        text = text[: _LONGEST // 2] + text[-_LONGEST // 2 :]
    return " ".join(text[:_LONGEST].split())


def heading_lines(model: GridModel, position: int) -> list[str]:
    """Two lines are as even as the words allow."""
    words = model.heading(position).split()
    if not model.columns[position].two_lines or len(words) < 2:
        return [" ".join(words)]
    ways = ([" ".join(words[:at]), " ".join(words[at:])] for at in range(1, len(words)))
    return min(ways, key=lambda lines: max(map(len, lines)))


class CellPainter(QStyledItemDelegate):
    """Asks the model once for a cell. Qt's own delegate asks seven times, each a call into Python."""

    too_narrow = Signal(int, int)  # a column of numbers or dates, and the width that it needs

    def __init__(self, view: QTableView, model: GridModel, commit: Callable[[int, int, str], None]) -> None:
        super().__init__(view)
        self._view, self._model, self._commit = view, model, commit
        self.dimmed = False
        both = (False, True)
        self._fonts = {(bold, numeric): _font(view.font(), bold, numeric) for bold in both for numeric in both}
        self._metrics = {key: QFontMetrics(font) for key, font in self._fonts.items()}

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        try:
            self._paint(painter, option, index)
        except Exception as error:
            # An exception that passes through Qt's painting ends the process.
            QTimer.singleShot(0, self, partial(sys.excepthook, type(error), error, error.__traceback__))

    def _paint(self, painter: QPainter, option: Any, index: Index) -> None:
        rect, state, position = option.rect, option.state, index.column()
        cell, column = self._model.cell(index.row(), position), self._model.columns[position]
        row = self._model.rows[index.row()]
        if state & _SELECTED or isinstance(row, Group):
            painter.fillRect(rect, colour("accent_soft" if state & _SELECTED else "window"))
        painter.fillRect(rect.x(), rect.bottom(), rect.width(), 1, colour("line"))
        if isinstance(row, Group) and not column.total:
            self._paint_title(painter, rect, row)
            return
        if cell.stripe:
            painter.fillRect(rect.x() + 2, rect.y() + 5, 3, rect.height() - 11, colour(cell.stripe))
        inner = rect.adjusted(PAD, 0, -PAD, -1)
        if cell.pill or cell.dot or cell.typed or state & _FOCUS:
            self._decorate(painter, rect, inner, cell)
            if state & _FOCUS:
                painter.setPen(colour("accent" if column.edit else "faint"))
                painter.drawRoundedRect(QRectF(rect).adjusted(0.5, 0.5, -0.5, -1.5), 3, 3)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        if cell.aside:
            painter.setFont(self._fonts[False, True])
            painter.setPen(colour("faint" if self.dimmed else "accent"))
            painter.drawText(inner, _RIGHT, cell.aside)
            inner.setRight(inner.right() - self._metrics[False, True].horizontalAdvance(f" {cell.aside}"))
        if cell.text:
            style = cell.bold, column.numeric
            text = _one_line(cell.text, column.keeps_end)
            painter.setFont(self._fonts[style])
            painter.setPen(colour("faint" if self.dimmed else cell.colour))
            where = Qt.TextElideMode.ElideMiddle if column.keeps_end else Qt.TextElideMode.ElideRight
            inner.adjust(0, 0, (PAD - 2) * column.keeps_end, 0)  # a name may run into the padding
            fitted = self._metrics[style].elidedText(text, where, inner.width())
            painter.drawText(inner, _RIGHT if column.numeric else _LEFT, fitted)
            if fitted != text and (
                column.numeric or (not isinstance(row, Group) and isinstance(column.value(row), date))
            ):
                lacking = self._metrics[style].horizontalAdvance(text) - inner.width()
                self.too_narrow.emit(position, rect.width() + lacking + 2)

    def _paint_title(self, painter: QPainter, rect: QRect, group: Group) -> None:
        """The title runs up to the first column with a total. Each cell on the way draws its own part."""
        view, columns = self._view, self._model.columns
        totals = (at for at, each in enumerate(columns) if each.total and not view.isColumnHidden(at))
        right = min(map(view.columnViewportPosition, totals), default=view.viewport().width())
        left, middle = view.columnViewportPosition(0) + PAD, rect.y() + rect.height() / 2
        inner = QRect(left + _ARROW, rect.y(), right - left - _ARROW - 2, rect.height() - 1)
        arrow = ((0, -2), (4, 2), (8, -2)) if group.is_open else ((2, -4), (6, 0), (2, 4))
        title = _one_line(group.title, keeps_end=True)
        painter.save()
        painter.setClipRect(rect)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(colour("muted"), 1.4))
        painter.drawPolyline([QPointF(left + x, middle + y) for x, y in arrow])
        painter.setFont(self._fonts[True, False])
        painter.setPen(colour("faint" if self.dimmed else "text"))
        title = self._metrics[True, False].elidedText(title, Qt.TextElideMode.ElideMiddle, inner.width())
        painter.drawText(inner, _LEFT, title)
        painter.restore()

    def _decorate(self, painter: QPainter, rect: QRect, inner: QRect, cell: Cell) -> None:
        """Draw the marks, and move `inner` clear of them."""
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        middle = rect.y() + (rect.height() - 1) / 2
        if cell.pill:
            metrics = self._metrics[cell.bold, False]
            width, height = min(metrics.horizontalAdvance(cell.text), inner.width()) + 14, metrics.height() + 4
            painter.setBrush(colour(cell.pill, 36))
            painter.drawRoundedRect(QRectF(inner.x() - 7, middle - height / 2, width, height), 9, 9)
        if cell.dot:
            painter.setBrush(colour(cell.dot))
            painter.drawEllipse(QPointF(inner.x() + 3.5, middle), 3.5, 3.5)
            inner.setLeft(inner.x() + 13)
        if cell.typed:
            corner = QPointF(rect.right() + 1, rect.y())
            painter.setBrush(colour("accent"))
            painter.drawPolygon([corner, corner + QPointF(-8, 0), corner + QPointF(0, 8)])
        painter.setBrush(Qt.BrushStyle.NoBrush)

    def helpEvent(self, event: QHelpEvent, view: QAbstractItemView, option: Any, index: Index) -> bool:
        if not index.isValid():
            return False
        cell = self._model.cell(index.row(), index.column())
        cut = self._metrics[cell.bold, False].horizontalAdvance(cell.text) > option.rect.width() - 2 * PAD - 13
        told = any(tip in cell.text for tip in cell.tips)
        tips = (cell.text[:2000], *cell.tips) if cut and not told else cell.tips
        QToolTip.showText(event.globalPos(), formats.tooltip(*tips), view)
        return True

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        return QLineEdit(parent, alignment=_RIGHT if self._model.columns[index.column()].numeric else _LEFT)

    def updateEditorGeometry(self, editor: QWidget, option: Any, index: Index) -> None:
        editor.setGeometry(option.rect)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        # Looking at a default must not turn it into a typed value.
        if isinstance(editor, QLineEdit) and editor.text() != index.data(Qt.ItemDataRole.EditRole):
            self._commit(index.row(), index.column(), editor.text())


class Headings(QHeaderView):
    """Each heading is aligned like its column, with the sort arrow on the free side."""

    def __init__(self, model: GridModel) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._model = model
        self.setStretchLastSection(True)
        self.setMinimumSectionSize(40)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.92)
        self.small = font

    def ignore_selection(self) -> None:
        """Qt would walk through every selected row to paint one heading."""
        self.setSelectionModel(QItemSelectionModel(self._model, self))

    def paintSection(self, painter: QPainter, rect: QRect, position: int) -> None:
        column = self._model.columns[position]
        sorting = self.isSortIndicatorShown() and self.sortIndicatorSection() == position
        painter.fillRect(rect, colour("surface"))
        painter.fillRect(rect.x(), rect.bottom(), rect.width(), 1, colour("border"))
        painter.fillRect(rect.right(), rect.center().y() - 5, 1, 12, colour("line"))
        inner = rect.adjusted(PAD, 0, -PAD, -1)
        painter.setFont(self.small)
        metrics = painter.fontMetrics()
        if column.two_lines:  # it may run into the padding, or its title would widen the column
            inner.adjust(-PAD + 3 if column.numeric else 0, 0, 0 if column.numeric else PAD - 3, 0)
        lines = [
            metrics.elidedText(each, Qt.TextElideMode.ElideRight, inner.width())
            for each in heading_lines(self._model, position)
        ]
        painter.setPen(QPen(colour("accent" if sorting else "muted"), 1.4))
        painter.drawText(inner, _RIGHT if column.numeric else _LEFT, "\n".join(lines))
        if sorting:
            reach = metrics.horizontalAdvance(lines[0]) + 6
            x, y = inner.right() - reach if column.numeric else inner.x() + reach, rect.center().y() + 1
            if len(lines) > 1:
                x, y = rect.center().x(), rect.bottom() - 4
            tip = 2 if self.sortIndicatorOrder() is Qt.SortOrder.DescendingOrder else -2
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.drawPolyline([QPointF(x - 3, y - tip), QPointF(x, y + tip), QPointF(x + 3, y - tip)])
