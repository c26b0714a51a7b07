"""Rows for pasting into a spreadsheet, where numbers are numbers and users' text never runs."""

from collections.abc import Sequence
from html import escape
from typing import Any

from PySide6.QtCore import QLocale, QMimeData

from omniplanner.ui.widgets.grid import GridColumn

# Excel's and LibreOffice's ways to say that a cell is text, so that 0017 keeps its zeros.
_TEXT_CELL = '<td class="t" sdnum="1033;0;@">'
_HEAD = '<html><head><meta charset="utf-8"><style>.t{mso-number-format:"\\@"}</style></head><body><table>'


def table(rows: Sequence[Any], columns: Sequence[GridColumn]) -> QMimeData:
    """A heading and the rows, as tab-separated text and as HTML."""
    point = QLocale.system().decimalPoint()  # the spreadsheet reads numbers in the computer's language
    texts, cells = [], []
    for column in columns:
        values = [column.title, *map(column.value, rows)]
        forms = {value: _forms(value, point) for value in set(values)}
        texts.append([forms[value][0] for value in values])
        cells.append([forms[value][1] for value in values])
    data = QMimeData()
    data.setText("".join("\t".join(row) + "\n" for row in zip(*texts, strict=True)))
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True))
    data.setHtml(f"{_HEAD}{body}</table></body></html>")
    return data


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
