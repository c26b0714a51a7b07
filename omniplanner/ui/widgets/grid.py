"""A quiet, fast table whose columns are declared as data. Its rows are any keys, such as SKUs."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Self

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from omniplanner.domain.columns import Column
from omniplanner.domain.grouping import grouped
from omniplanner.planning.natural import name_key, natural_key
from omniplanner.ui.widgets import formats

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_DISPLAY, _EDIT, _TIP = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole, Qt.ItemDataRole.ToolTipRole
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _FIXED | Qt.ItemFlag.ItemIsEditable
_NATURAL_ROWS = 4000  # different texts; past this, natural order takes too long to feel immediate


@dataclass(frozen=True, slots=True)
class Cell:
    """What one cell shows. Colours are roles of the theme."""

    text: str = ""
    colour: str = "text"
    bold: bool = False
    pill: str = ""  # the colour of a badge behind the text
    dot: str = ""  # the colour of a dot before the text
    stripe: str = ""  # the colour of a bar at the left edge
    typed: bool = False  # marks the corner
    tips: tuple[str, ...] = ()
    aside: str = ""  # in the accent colour, after a number


DASH = Cell("–", "faint")  # for none or zero


@dataclass(frozen=True, slots=True)
class GridColumn:
    key: str
    title: str
    value: Callable[[Any], Any]  # of a row: what sorts and is copied. None is blank, and sorts last
    cell: Callable[[Any], Cell] | None = None  # of a row; by default its value as text
    width: int = 100
    numeric: bool = False
    help: str = ""
    shown: bool = True  # until the user chooses
    # An editable column takes (rows, what was typed), and raises `UserError` to refuse it. Blank undoes typing.
    edit: Callable[[Sequence[Any], str], None] | None = None
    edit_text: Callable[[Any], str] | None = None  # what a row's editor starts with; by default its value
    two_lines: bool = False  # of the heading, for a narrow column with a long title
    total: Callable[[Sequence[Any]], Any] | None = None  # of a group's rows: the value in its heading
    show_total: Callable[[Any], str] = formats.number
    colour: str = "text"  # of the default cell
    money: bool = False  # its heading carries the currency

    @classmethod
    def of(cls, column: Column, value: Callable[[Any], Any], cell: Callable[[Any], Cell], **rest: Any) -> Self:
        """For one of the store's inputs, which gives the key, the title and the help."""
        return cls(column.key, column.title, value, cell, help=column.help, **rest)

    @property
    def keeps_end(self) -> bool:
        """Whether a text that does not fit loses its middle: a SKU's or a name's end may be its size."""
        return self.key in ("sku", "name", "place")


@dataclass(unsafe_hash=True, slots=True)
class Group:
    """A heading among a grid's rows. It opens and closes, and shows its rows' totals."""

    key: Hashable
    title: str = field(compare=False)
    rows: list[Any] = field(compare=False)
    is_open: bool = field(default=False, compare=False)
    totals: dict[str, Any] = field(default_factory=dict, compare=False)  # by column, once asked for

    def total(self, column: GridColumn) -> Any:
        if column.total and column.key not in self.totals:
            self.totals[column.key] = column.total(self.rows)
        return self.totals.get(column.key)


def plain(value: object) -> str:
    if isinstance(value, date):
        return formats.day(value)
    return formats.number(value) if isinstance(value, int | float) else "" if value is None else str(value)


class GridModel(QAbstractTableModel):
    def __init__(self, parent: QObject, columns: Sequence[GridColumn]) -> None:
        super().__init__(parent)
        self.columns = list(columns)
        self.rows: list[Any] = []
        self.currency_sign = ""

    def set_rows(self, rows: list[Any]) -> None:
        self.beginResetModel()
        self.rows = rows
        self.endResetModel()

    def insert_column(self, at: int, column: GridColumn) -> None:
        self.beginInsertColumns(_ROOT, at, at)
        self.columns.insert(at, column)
        self.endInsertColumns()

    def heading(self, position: int) -> str:
        column = self.columns[position]
        return f"{column.title} ({self.currency_sign})" if column.money and self.currency_sign else column.title

    def position(self, key: str) -> int:
        return [column.key for column in self.columns].index(key)

    def cell(self, row: int, position: int) -> Cell:
        column, key = self.columns[position], self.rows[row]
        if isinstance(key, Group):
            total = key.total(column)
            return Cell(column.show_total(total) if total else "" if position else key.title, bold=True)
        return column.cell(key) if column.cell else Cell(plain(column.value(key)), column.colour)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE if self.is_editable(index) else _FIXED

    def is_editable(self, index: Index) -> bool:
        return bool(index.isValid() and self.columns[index.column()].edit) and not self.is_heading(index)

    def is_heading(self, index: Index) -> bool:
        return index.isValid() and isinstance(self.rows[index.row()], Group)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _EDIT and self.is_editable(index):
            column, row = self.columns[index.column()], self.rows[index.row()]
            return column.edit_text(row) if column.edit_text else str(column.value(row))
        if role in (_DISPLAY, _EDIT, Qt.ItemDataRole.AccessibleTextRole):
            return self.cell(index.row(), index.column()).text
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation is not Qt.Orientation.Horizontal:
            return None
        if role == _TIP:
            column = self.columns[section]
            return formats.tooltip(column.help, "Double-click a cell to change it." if column.edit else "")
        return self.heading(section) if role == _DISPLAY else None


def sorted_rows(rows: Sequence[Any], column: GridColumn, descending: bool) -> list[Any]:
    """Stable, with blanks last in either direction."""
    values = [column.value(row) for row in rows]
    filled = [index for index, value in enumerate(values) if value is not None and value != ""]
    if any(isinstance(values[index], str) for index in filled):  # a Lead time may be a number or text
        values = [None if value is None else str(value) for value in values]
        natural = name_key if column.key in ("sku", "name") else natural_key
        key = natural if len(set(values)) <= _NATURAL_ROWS else _quick_key
        values = [key(value) if value else None for value in values]
    blank = [index for index, value in enumerate(values) if value is None or value == ""]
    filled.sort(key=values.__getitem__, reverse=descending)
    return [rows[index] for index in filled + blank]


def _quick_key(text: str) -> Any:
    return text.zfill(30) if text.isdigit() else text.casefold()


@dataclass
class Grouping:
    """How a grid's rows are grouped. It remembers which groups were opened and closed."""

    key: Callable[[Any], Hashable]  # of a row
    title: Callable[[Sequence[Any]], str]  # of a group's rows
    starts_open: bool = False
    fewest: int = 1  # rows that get a heading; fewer stand by themselves
    by_title: bool = True  # while the grid is not sorted; otherwise groups stay in the order of their rows
    _toggled: set[Hashable] = field(default_factory=set)

    def is_open(self, key: Hashable) -> bool:
        return self.starts_open != (key in self._toggled)

    def toggle(self, key: Hashable) -> None:
        self._toggled ^= {key}

    def open_all(self, opened: bool) -> None:
        self.starts_open, self._toggled = opened, set()

    def groups(self, rows: Sequence[Any], sorted_by: GridColumn | None, descending: bool) -> list[Group]:
        """`rows` are sorted already. Groups follow their totals, or else their first rows."""
        members = grouped((self.key(row), row) for row in rows)
        groups = [Group(key, self.title(each), each) for key, each in members.items()]
        if sorted_by is not None and sorted_by.total:
            column = sorted_by
            return sorted_rows(groups, GridColumn("", "", lambda group: group.total(column)), descending)
        if sorted_by is None and self.by_title:
            return sorted_rows(groups, GridColumn("", "", lambda group: group.key and group.title), False)
        return groups

    def lay_out(self, groups: Sequence[Group]) -> list[Any]:
        """The headings, each followed by its rows if it is open."""
        shown: list[Any] = []
        for group in groups:
            headed, group.is_open = len(group.rows) >= self.fewest, self.is_open(group.key)
            if headed:
                shown.append(group)
            if group.is_open or not headed:
                shown += group.rows
        return shown


def total_of(value: Callable[[Any], float | None]) -> Callable[[Sequence[Any]], float]:
    """A `GridColumn.total` that adds up this value."""
    return lambda rows: math.fsum(filter(None, map(value, rows)))
