"""Lays a document out on sheets of paper, for a printer or a PDF."""

from collections.abc import Generator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from PySide6.QtCore import QMarginsF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QTextDocument,
    QTextTable,
)

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.spreadsheets.paper import uses_letter

if TYPE_CHECKING:
    from omniplanner.spreadsheets.documents.page import Html

Steps = Generator[float, None, None]  # yields the share that is done

_MOST_ROWS = 56  # more than fit on a sheet of A4
_MARGINS = QMarginsF(16, 16, 16, 10)  # millimetres
_FOOT = 0.4  # inches

_PRINTING_FAILED = ProblemKind.of(
    "printing_failed", "The printer did not take the document. Check it, or save a PDF instead."
)


def set_up(device: QPagedPaintDevice) -> None:
    """The paper of the computer's country."""
    device.setPageSize(QPageSize(QPageSize.PageSizeId.Letter if uses_letter() else QPageSize.PageSizeId.A4))
    device.setPageMargins(_MARGINS, QPageLayout.Unit.Millimeter)


def draw(documents: Sequence["Html"], device: QPagedPaintDevice) -> Steps:
    """One sheet a step. Qt's own paging would split rows, and hold the window until the last sheet."""
    height = device.height() - _FOOT * device.logicalDpiY()
    sheets: list[tuple[str, str]] = []
    for done, html in enumerate(documents):
        starts = [0]
        while len(starts) == 1 or starts[-1] < len(html.rows):
            starts.append(_end_of_sheet(html, device, starts[-1], height))
            yield (done + starts[-1] / max(1, len(html.rows))) / len(documents) / 2
        own = [*html.covers(), *(html.part(*span) for span in pairwise(starts))]
        sheets += [(text, f"{html.title}  ·  page {at} of {len(own)}") for at, text in enumerate(own, 1)]
    yield from _paint(sheets, device)


def _paint(sheets: list[tuple[str, str]], device: QPagedPaintDevice) -> Steps:
    painter = QPainter()
    if not painter.begin(device):
        raise UserError(_PRINTING_FAILED())
    try:
        for done, (text, foot) in enumerate(sheets):
            if done:
                device.newPage()
            _laid_out(text, device).drawContents(painter)
            _draw_foot(painter, device, foot)
            yield (1 + done / len(sheets)) / 2
    except GeneratorExit:
        if abort := getattr(device, "abort", None):  # a printer
            abort()
        raise
    finally:
        painter.end()


def _plain_font() -> QFont:
    """Without a font's special shapes: the hyphen of a SKU would be lost when it is copied from the PDF."""
    font = QFont()
    for feature in ("calt", "liga"):
        font.setFeature(QFont.Tag(feature), 0)
    return font


def _laid_out(text: str, device: QPagedPaintDevice) -> QTextDocument:
    document = QTextDocument()
    document.setDefaultFont(_plain_font())
    document.documentLayout().setPaintDevice(device)
    document.setDocumentMargin(0)
    document.setTextWidth(device.width())
    document.setHtml(text)
    return document


def _end_of_sheet(html: "Html", device: QPagedPaintDevice, start: int, height: float) -> int:
    """The row after the last that fits. The total never stands on a sheet alone."""
    stop = min(start + _MOST_ROWS, len(html.rows))
    document = _laid_out(html.part(start, stop), device)
    if document.size().height() <= height:
        return stop
    tables = [each for each in document.rootFrame().childFrames() if isinstance(each, QTextTable)]
    places = html.places(start, stop)
    for count in range(stop - start - 1, 0, -1):
        table, row = places[count]
        following = tables[table].cellAt(row, 0).firstCursorPosition().block()
        if document.documentLayout().blockBoundingRect(following).top() <= height:
            return start + count
    return start + 1


def _draw_foot(painter: QPainter, device: QPagedPaintDevice, text: str) -> None:
    font = _plain_font()
    font.setPointSizeF(8)
    painter.setFont(font)
    painter.setPen(QColor("#505860"))
    corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
    painter.drawText(QRectF(0, 0, device.width(), device.height()), corner, text)
