"""A file's first rows, as they will be read and as they stand."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QTabWidget

from omniplanner.domain.inputs import WHOLE_ROW
from omniplanner.spreadsheets.reading import NO_CHANNEL
from omniplanner.spreadsheets.reading.cells import letter
from omniplanner.spreadsheets.reading.preview import Inspection, PreviewRow
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid

_MOST_COLUMNS = 100


class Preview(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self._had_rows = True

    def present(self, found: Inspection | None) -> None:
        shown = self.currentIndex() if self._had_rows else 0
        while old := self.widget(0):
            self.removeTab(0)
            old.deleteLater()
        self._had_rows = bool(found and found.preview)
        if found:
            self.read = _as_read(found)
            self.addTab(self.read, "As it will be read")
            self.addTab(_as_it_stands(found), "As in the file")
            self.setCurrentIndex(max(0, shown) if found.preview else 1)


def _read_cell(found: Inspection, key: str, row: PreviewRow) -> Cell:
    text = row.values.get(key, "")
    if fault := row.faults.get(key) or row.faults.get(WHOLE_ROW):
        return Cell(text or ("unreadable" if key in row.faults else ""), "error", tips=(fault,))
    if key == "channel" and (online := found.channels.get(text or NO_CHANNEL)) is not None:
        return Cell("online" if online else "store", tips=(text,))
    return Cell(text)


def _as_read(found: Inspection) -> Grid:
    columns = [GridColumn("row", "Row", lambda row: row.number, lambda row: Cell(str(row.number), "muted"), 48)]
    for key, wanted in found.wanted.items():
        longest = max((len(row.values.get(key, "")) for row in found.preview), default=0)
        if longest or key in found.columns or (key == "channel" and found.channels):
            cell = partial(_read_cell, found, key)
            numeric = formats.is_numeric(wanted)
            width = min(200, 28 + 8 * longest)
            columns.append(
                GridColumn(key, wanted.title, partial(_text, key), cell, width, numeric, wanted.help)
            )
    return _grid(columns, _at_the_location(found))


def _grid(columns: Sequence[GridColumn], rows: Sequence[object]) -> Grid:
    grid = Grid(columns, lambda _: None, sortable=False)
    grid.headings.setStretchLastSection(False)
    grid.set_rows(rows)
    return grid


def _at_the_location(found: Inspection) -> list[PreviewRow]:
    """Where each location has a row, the others' would look like the same product again without stock."""
    if len(found.locations) < 2:
        return list(found.preview)
    names = {row.number: row.values.get("sku") or row.values.get("name") for row in found.preview}
    rows = [row for row in found.preview if "on_hand" in row.values or row.faults]
    stocked = {names[row.number] for row in rows}
    others = {names[row.number]: row for row in reversed(found.preview) if names[row.number] not in stocked}
    return sorted([*rows, *others.values()], key=lambda row: row.number)


def _text(key: str, row: PreviewRow) -> str:
    return row.values.get(key, "")


def _as_it_stands(found: Inspection) -> Grid:
    def text(index: int, number: int) -> str:
        cells = found.top[number - 1]
        return cells[index] if index < len(cells) else ""

    def cell(index: int, number: int) -> Cell:
        colour = "muted" if number < found.header_row else "text"
        return Cell(text(index, number)[:200], colour, bold=number == found.header_row)

    columns = [GridColumn("row", "Row", int, lambda number: Cell(str(number), "muted"), 48)]
    for index in range(min(_MOST_COLUMNS, max(map(len, found.top), default=0))):
        columns.append(
            GridColumn(letter(index), letter(index), partial(text, index), partial(cell, index), 120)
        )
    return _grid(columns, range(1, len(found.top) + 1))
