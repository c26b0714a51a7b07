"""Rows for pasting into a spreadsheet, where numbers are numbers and users' text never runs."""

import time
from collections.abc import Sequence
from html import escape
from typing import Any

from PySide6.QtCore import QLocale, QMimeData, Qt, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from omniplanner.ui.widgets.grid import GridColumn

# Excel's and LibreOffice's ways to say that a cell is text, so that 0017 keeps its zeros.
_TEXT_CELL = '<td class="t" sdnum="1033;0;@">'
_HEAD = '<html><head><meta charset="utf-8"><style>.t{mso-number-format:"\\@"}</style></head><body><table>'
_ROWS_AT_ONCE = 200
_SLICE = 0.03  # seconds of copying between two repaints


class Copier(QTimer):
    """Copies a heading and rows, as tab-separated text and as HTML.

    Many rows are copied in slices between the window's events, since columns may be read in its thread only.
    """

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, interval=0)
        self._widget = parent
        self.rows: Sequence[Any] = ()  # that are being copied
        self._columns: Sequence[GridColumn] = ()
        self._done = 0
        self._parts: list[tuple[str, str]] = []
        self.timeout.connect(self._go_on)

    def copy(self, rows: Sequence[Any], columns: Sequence[GridColumn]) -> None:
        self.rows, self._columns, self._done = rows, columns, 0
        self._parts = [_part([[column.title] for column in columns])]
        self._go_on()
        if self.rows:
            QApplication.clipboard().clear()  # a paste that comes too soon must not give something older
            self._widget.window().setCursor(Qt.CursorShape.BusyCursor)
            self.start()

    def drop(self) -> None:
        self.stop()
        self.rows, self._parts = (), []
        self._widget.window().unsetCursor()

    def _go_on(self) -> None:
        deadline = time.monotonic() + _SLICE
        while rows := self.rows[self._done : self._done + _ROWS_AT_ONCE]:
            self._parts.append(_part([list(map(column.value, rows)) for column in self._columns]))
            self._done += len(rows)
            if self._done < len(self.rows) and time.monotonic() > deadline:
                return
        texts, cells = zip(*self._parts, strict=True)
        data = QMimeData()
        data.setText("".join(texts))
        data.setHtml("".join((_HEAD, *cells, "</table></body></html>")))
        QApplication.clipboard().setMimeData(data)
        self.drop()


def _part(columns: list[list[Any]]) -> tuple[str, str]:
    """Some rows as text and as HTML, from each column's values."""
    point = QLocale.system().decimalPoint()  # the spreadsheet reads numbers in the computer's language
    texts, cells = [], []
    for values in columns:
        forms = {value: _forms(value, point) for value in set(values)}
        texts.append([forms[value][0] for value in values])
        cells.append([forms[value][1] for value in values])
    return (
        "".join("\t".join(row) + "\n" for row in zip(*texts, strict=True)),
        "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True)),
    )


def _forms(value: object, point: str) -> tuple[str, str]:
    if isinstance(value, str):
        text = " ".join(value.split())
        if text.startswith(("=", "+", "-", "@")):
            text = "'" + text
        # Pasted text that starts with a quotation mark would swallow the cells after it.
        quoted = '"' + text.replace('"', '""') + '"' if text.startswith('"') else text
        return quoted, f"{_TEXT_CELL}{escape(text)}</td>"
    text = (
        f"{value:.12g}".replace(".", point) if isinstance(value, float) else "" if value is None else str(value)
    )
    return text, f"<td>{text}</td>"
