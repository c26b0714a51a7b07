"""Dialogs that ask for a few values, and stay open until those are taken."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import Any

from PySide6.QtCore import QDate, QLocale, Qt
from PySide6.QtGui import QTextCharFormat
from PySide6.QtWidgets import (
    QCalendarWidget,
    QComboBox,
    QCompleter,
    QDateEdit,
    QFormLayout,
    QLineEdit,
    QToolButton,
    QWidget,
)

from omniplanner.domain.columns import Column
from omniplanner.domain.problems import ProblemKind, UserError, counted
from omniplanner.domain.store import Store
from omniplanner.domain.units import total_words
from omniplanner.ui.widgets import input_cells
from omniplanner.ui.widgets.basic import Part, Remark, Tint, label
from omniplanner.ui.widgets.dialogs import CheckedDialog
from omniplanner.ui.widgets.grid_view import Grid

_NO_PRODUCT_CHOSEN = ProblemKind.of(
    "no_product_chosen", "Choose a product: type its SKU or a part of its name, then pick it from the list."
)
_VALUE_NEEDED = ProblemKind.of("value_needed", "{title} is needed. Enter a value.")
_ROWS_CHANGED = ProblemKind.of(
    "rows_changed", "These rows have changed in the meantime. Go back and select them again."
)


class Form(CheckedDialog):
    """Titled fields and any parts, with a button named `verb`, which calls `apply`."""

    def __init__(
        self,
        parent: QWidget,
        heading: str,
        text: str,
        fields: Mapping[str, QWidget],
        verb: str,
        apply: Callable[[], object],
        *parts: Part,
    ) -> None:
        self.fields, self._apply = fields, apply
        self.error = Remark("error")
        form = QFormLayout(horizontalSpacing=14, verticalSpacing=8)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for name, field in fields.items():
            add_field(form, name, field)
        super().__init__(parent.window(), heading, text, *([form] if fields else []), *parts, self.error)
        self.add_button("Go back", 0)
        self.confirm_button = self.add_button(verb, 1, primary=True)
        next(iter(fields.values()), self.confirm_button).setFocus()

    def complain(self, text: str) -> None:
        super().complain(text)
        self.fit()

    def fit(self) -> None:
        """Make room after a part has appeared."""
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def take_answers(self) -> None:
        self._apply()


def add_field(form: QFormLayout, name: str, field: QWidget) -> None:
    title = label(name)
    title.setMinimumHeight(32)  # level with its field
    title.setBuddy(field)
    form.addRow(title, field)


def suggest(field: QLineEdit, texts: Iterable[str]) -> None:
    """Offer those of `texts` that contain what is being typed."""
    completer = QCompleter(list(texts), field)
    completer.setFilterMode(Qt.MatchFlag.MatchContains)
    completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
    field.setCompleter(completer)


class DateField(QDateEdit):
    def __init__(self, day: date) -> None:
        super().__init__()
        self.setCalendarPopup(True)
        self.setDisplayFormat("ddd d MMM yyyy")
        calendar = month_calendar()
        self.setLocale(calendar.locale())
        self.setCalendarWidget(calendar)
        self.setDate(QDate(day.year, day.month, day.day))

    @property
    def day(self) -> date:
        self.interpretText()
        return date(self.date().year(), self.date().month(), self.date().day())


class ProductField(QLineEdit):
    """Suggests products while a SKU or a part of a name is typed."""

    def __init__(self, store: Store) -> None:
        super().__init__(placeholderText="SKU or name")
        self._store = store
        names = ((sku, name_of(store, sku)) for sku in store.products)
        self._skus = {f"{sku}  ·  {name}" if name and name != sku else sku: sku for sku, name in names}
        suggest(self, self._skus)

    @property
    def sku(self) -> str:
        """Raises `UserError` unless the text names exactly one product."""
        text, store = self.text().strip(), self._store
        if text in store.products:
            return text
        if text in self._skus:
            return self._skus[text]
        wanted = text.casefold()
        found = [sku for sku in store.products if wanted in (sku.casefold(), name_of(store, sku).casefold())]
        if not text or len(found) != 1:
            raise UserError(_NO_PRODUCT_CHOSEN())
        return found[0]


def name_of(store: Store, sku: str) -> str:
    given = store.products.get(sku)
    return str(given.typed.get("name") or given.read.get("name", "")) if given else ""


def units_in_all(store: Store, quantities: Iterable[tuple[str, float]]) -> str:
    """Such as `12 units and 3 kg`, from SKUs with their quantities."""
    return total_words((quantity, store.catalogue.unit_of(sku)) for sku, quantity in quantities)


def required(column: Column, text: str) -> Any:
    """What was typed. Raises `UserError`, also for a blank."""
    value = input_cells.parse(column, text)
    if value is None:
        raise UserError(_VALUE_NEEDED(title=column.title))
    return value


def ask_value_for_rows(grid: Grid, noun: str) -> None:
    """Type one value into any editable column of the selected rows."""
    rows, at = grid.selected, max(0, grid.currentIndex().column())
    columns = [each for each in grid.grid.columns if each.edit]
    which, value, about = QComboBox(maxVisibleItems=16), QLineEdit(), label("", "small", wrap=True)
    which.currentIndexChanged.connect(lambda chosen: about.setText(columns[chosen].help))
    which.addItems([each.title for each in columns])
    which.setCurrentText(grid.grid.columns[at].title)
    about.setMinimumHeight(2 * about.fontMetrics().height())

    def apply() -> None:
        if not set(grid.rows).issuperset(rows):
            raise UserError(_ROWS_CHANGED())
        if edit := columns[which.currentIndex()].edit:
            edit(rows, value.text())

    heading = f"Set a value for {counted(len(rows), noun)}"
    text = "A blank takes away what you typed there before. Edit > Undo takes the whole change back."
    Form(grid, heading, text, {"Column": which, "Value": value, "": about}, "Set", apply).open()


def month_calendar() -> QCalendarWidget:
    calendar = QCalendarWidget()
    calendar.setLocale(QLocale(QLocale.Language.English, QLocale.Country.UnitedKingdom))
    calendar.setDateRange(QDate(2000, 1, 1), QDate(2199, 12, 31))
    calendar.setVerticalHeaderFormat(QCalendarWidget.VerticalHeaderFormat.NoVerticalHeader)
    calendar.setMinimumSize(300, 240)
    for weekend in (Qt.DayOfWeek.Saturday, Qt.DayOfWeek.Sunday):
        calendar.setWeekdayTextFormat(weekend, QTextCharFormat())
    for name, icon in (("prevmonth", "earlier"), ("nextmonth", "later")):
        if arrow := calendar.findChild(QToolButton, f"qt_calendar_{name}"):
            Tint(arrow, icon)
    return calendar
