"""The pieces that the Orders, Floor and Store pages share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import StrEnum
from heapq import nlargest
from typing import Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QWidget,
)

from omniplanner.domain.units import quantity_text
from omniplanner.planning.wording import currency_sign
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import (
    EmptyState,
    Soon,
    Tint,
    button,
    column,
    frame,
    holder,
    label,
    restyle,
    row,
)
from omniplanner.ui.widgets.column_menu import ColumnMenu
from omniplanner.ui.widgets.grid import DASH, Cell, GridColumn, total_of
from omniplanner.ui.widgets.grid_view import Grid, finish_typing

PAGE_MARGINS = (14, 10, 14, 10)
BAR_MARGINS = (10, 8, 10, 6)
FILLER = GridColumn("filler", "", lambda _: None, width=40)  # takes the spare width after a column of numbers


class TabbedPage(QWidget):
    """A page with a title and tabs. The tabs are keyed by an enum whose values are their titles."""

    def __init__(self, title: str, tabs: Mapping[StrEnum, QWidget], *beside_title: QWidget) -> None:
        super().__init__()
        self.tabs = QTabWidget()
        self._keys = list(tabs)
        for key, tab in tabs.items():
            self.tabs.addTab(holder(column(tab, margins=(0, 10, 0, 0))), key.value)
        heading = row(label(title, "title"), *beside_title, None, gap=16)
        self.setLayout(column(heading, self.tabs, gap=2, margins=PAGE_MARGINS))

    def open_tab(self, tab: StrEnum) -> None:
        self.tabs.setCurrentIndex(self._keys.index(tab))

    @property
    def in_front(self) -> StrEnum:
        return self._keys[self.tabs.currentIndex()]

    def offer_tab(self, tab: StrEnum, offered: bool) -> None:
        if self.tabs.isTabVisible(at := self._keys.index(tab)) != offered:
            self.tabs.setTabVisible(at, offered)

    def retitle_tab(self, tab: StrEnum, title: str) -> None:
        self.tabs.setTabText(self._keys.index(tab), title)


class SessionGrid(Grid):
    """A grid that complains to the session, and has the store's currency in its headings of money."""

    def __init__(
        self, session: Session, columns: Sequence[GridColumn], name: str, sortable: bool = True
    ) -> None:
        super().__init__(columns, session.complain, name, sortable)
        self._session = session
        soon = Soon(self, self._follow_currency)
        session.opened.connect(soon.ask)
        session.edited.connect(soon.ask)
        self._follow_currency()

    def _follow_currency(self) -> None:
        self.show_currency(currency_sign(self._session.currency))


class GridOrEmpty(QStackedWidget):
    """A grid, or what stands in for it while it has no rows."""

    def __init__(self, grid: Grid, empty: EmptyState) -> None:
        super().__init__()
        self.addWidget(grid)
        self.addWidget(empty)
        grid.rows_changed.connect(lambda: self.setCurrentWidget(grid if grid.rows else empty))


def card(*parts: QWidget | QLayout) -> QFrame:
    return frame("card", column(*parts, gap=0, margins=(1, 1, 1, 3)))


def table_card(grid: Grid) -> QFrame:
    """A grid alone in a card, clear of its round corners."""
    return frame("card", column(grid, margins=(1, 3, 1, 3)))


def side_by_side(left: QWidget, right: QWidget, widths: list[int], upright: bool = False) -> QSplitter:
    direction = Qt.Orientation.Vertical if upright else Qt.Orientation.Horizontal
    splitter = QSplitter(direction, childrenCollapsible=False, handleWidth=10)
    splitter.addWidget(left)
    splitter.addWidget(right)
    splitter.setSizes(widths)
    return splitter


def command(text: str, call: Callable[[], object], kind: str = "", icon: str = "") -> QPushButton:
    """A button that first takes what is being typed in a grid. Buttons take no focus, so that stays open."""
    result = button(text, finish_typing, kind, icon)
    result.clicked.connect(lambda: call())
    return result


def columns_button(grid: Grid) -> QPushButton:
    result = button("Columns", kind="quiet", icon="columns")
    result.setMenu(ColumnMenu(grid, ""))
    return result


def set_kind(text: QLabel, kind: str) -> None:
    """A label works out its padding only when it is told that its style has changed."""
    restyle(text, "kind", kind)
    QApplication.sendEvent(text, QEvent(QEvent.Type.StyleChange))


def text_box(name: str, width: int, hint: str = "") -> QLineEdit:
    box = QLineEdit(placeholderText=hint)
    box.setAccessibleName(name)
    box.setMaximumWidth(width)
    return box


def search_box(name: str, changed: Callable[[], object]) -> QLineEdit:
    box = text_box(name, 240, "Search")
    box.setClearButtonEnabled(True)
    glass = QAction(box)
    Tint(glass, "search", "faint")
    box.addAction(glass, QLineEdit.ActionPosition.LeadingPosition)
    typing = Soon(box, changed, 80)
    box.textChanged.connect(lambda: typing.start())
    return box


def matches(search: str, *texts: str) -> bool:
    """Whether every word of the search occurs."""
    return all(word in " ".join(texts).casefold() for word in search.casefold().split())


def money_column(key: str, title: str, value: Callable[[Any], float | None], **rest: Any) -> GridColumn:
    def cell(row: object) -> Cell:
        amount = value(row)
        return DASH if amount is None else Cell(formats.money(amount))

    return GridColumn(key, title, value, cell, numeric=True, money=True, **rest)


def quantity_column(
    key: str, title: str, value: Callable[[Any], float], unit: Callable[[Any], str], **rest: Any
) -> GridColumn:
    """Quantities, each with its product's unit. With a `colour` they are also bold."""

    def cell(row: object) -> Cell:
        return Cell(quantity_text(value(row), unit(row)), rest.get("colour", "text"), bold="colour" in rest)

    return GridColumn(key, title, value, cell, numeric=True, **rest)


def summed_column(
    key: str, title: str, value: Callable[[Any], float | None], show: Callable[[float], str], **rest: Any
) -> GridColumn:
    """Figures that a group's heading adds up. A zero is a dash."""

    def cell(row: object) -> Cell:
        return Cell(show(amount)) if (amount := value(row)) else DASH

    return GridColumn(key, title, value, cell, numeric=True, total=total_of(value), show_total=show, **rest)


def show_rows(grid: Grid, rows: Sequence[Any]) -> None:
    """For rows that are values: an edit makes a new row, and the cursor stays where the old one was."""
    index, before, count = grid.currentIndex(), grid.current, len(grid.rows)
    at, position = index.row(), index.column()
    grid.set_rows(rows)
    if before is not None and grid.current is None and len(grid.rows) == count:
        grid.go_to(grid.rows[at], grid.grid.columns[position].key)


def widest(grid: Grid, texts: Iterable[str]) -> int:
    """In pixels. Only those with the most letters are measured."""
    return max(
        (grid.fontMetrics().horizontalAdvance(each[:100]) for each in nlargest(100, texts, len)), default=0
    )


def fit_skus(grid: Grid, skus: Iterable[str], dotted: bool = False) -> None:
    """Wide enough for a barcode. A much longer SKU is shortened in the middle."""
    width = min(widest(grid, skus), widest(grid, ["0" * 15])) + (37 if dotted else 24)
    grid.setColumnWidth(grid.grid.position("sku"), max(56, width))


def show_column(grid: Grid, key: str, shown: bool) -> None:
    grid.setColumnHidden(grid.grid.position(key), not shown)
