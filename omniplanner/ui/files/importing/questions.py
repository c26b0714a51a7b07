"""Asks once, for the store or by supplier, what the files do not say."""

from contextlib import suppress
from datetime import date

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QPushButton, QWidget

from omniplanner.domain.calendar import WEEKDAY_NAMES
from omniplanner.domain.catalogue import WebShop
from omniplanner.domain.columns import DEFAULT_COLUMNS, DEMANDS, Kind, Value
from omniplanner.domain.problems import ProblemKind, UserError, counted
from omniplanner.domain.public_holidays import UNKNOWN_COUNTRY, country_called, weekend_in
from omniplanner.domain.schedule import WORKING_WEEK
from omniplanner.domain.store import Store
from omniplanner.ui.files.importing.supplier_terms import SupplierTerms
from omniplanner.ui.widgets import input_cells
from omniplanner.ui.widgets.basic import Remark, button, column, holder, label, row
from omniplanner.ui.widgets.dialogs import CheckedDialog
from omniplanner.ui.widgets.page_parts import table_card
from omniplanner.workspace.importing.gaps import TERMS, Gaps, with_answers

_SUGGESTED: dict[str, Value] = {
    "assumed_margin": 0.4,
    "leftover_value": 0.3,
    "store_demand": 0.2,
    "online_demand": 0.1,
}
_HINTS = {
    "lead_time": "days from ordering to delivery. You can also type “3 working days”",
    "country": "gives your currency, and the holidays on which suppliers do not deliver",
    "assumed_margin": "of the price, for {products} without a cost",
    "tax_in_price": "such as 21%. Keep 0% if tax is added at checkout",
    "shipping_cost": "what it costs you to pack and send one unit sold online",
    "leftover_value": "of their cost: what goods fetch when you must clear them",
    "store_demand": "units a day, for {products} without sales. Blank leaves them unplanned",
    "online_demand": "the same, online",
}

_NO_ORDER_DAY_CHOSEN = ProblemKind.of("no_order_day_chosen", "Choose at least one day on which you order.")
# By the key of the cost: the row's title, and the question.
QUESTIONS = {
    "fetching_cost": ("Refilling", "Staff refill an empty shelf from the backroom during the day"),
    "picking_cost": ("Picking", "Online orders are picked from the shelf when the backroom has none"),
}


class QuestionsDialog(CheckedDialog):
    """Once it is accepted, `answered` puts the answers into a store."""

    def __init__(self, parent: QWidget, store: Store, gaps: Gaps, first: bool) -> None:
        heading = "A few things that your files do not say" if first else "Lead times and costs"
        text = "These hold wherever a product has no value of its own."
        super().__init__(
            parent, heading, text + (" You can change them later, in the Plan menu." if first else "")
        )
        self._gaps = gaps
        self._start = {key: _start_value(store, key, gaps, first) for key in gaps.lacking}
        self.fields: dict[str, QLineEdit] = {}
        self.days: dict[str, list[QPushButton]] = {}
        self.staff = {
            key: StaffQuestion(key, store, gaps.staff_cost, first) for key in gaps.lacking if key in QUESTIONS
        }
        self.error = Remark("error")
        self.suppliers = SupplierTerms(store, gaps, self._usual, self.error.say)
        self.body.insertLayout(1, self._form())
        table = table_card(self.suppliers)
        note = row(label("Does a supplier differ?", "strong"), label("Type over its value.", "muted"), None)
        by_supplier = holder(column(note, table, gap=6))
        self.body.insertWidget(2, by_supplier, 1)
        self.body.insertWidget(3, self.error)
        self.body.setSpacing(14)
        by_supplier.setVisible(len(gaps.suppliers) > 1 and any(key in gaps.lacking for key in TERMS))
        rows = 4 if len(gaps.lacking) < 7 else 2
        self.suppliers.setMinimumHeight(
            34 + 30 * min(rows, len(gaps.suppliers)) + 12 * (len(gaps.suppliers) > rows)
        )
        self.add_button("Not now" if first else "Cancel", 0)
        self.confirm_button = self.add_button("Make my plan" if first else "Use these", 1, primary=True)
        self.setMinimumWidth(940)
        self.resize(940, self.minimumSizeHint().height())  # with every question asked, a small screen is full

    def answered(self, store: Store) -> Store:
        """The Country also gives the Currency, unless the store has named another."""
        answers = {key: self._answer(key) for key in self._gaps.lacking}
        before = _currency_of(store.catalogue.settings.values.get("country"))
        if store.catalogue.currency in ("", before) and (currency := _currency_of(answers.get("country"))):
            answers["currency"] = currency
        return with_answers(store, answers, self.suppliers.answers)

    def _form(self) -> QGridLayout:
        form = QGridLayout()
        form.setHorizontalSpacing(14)
        form.setVerticalSpacing(4)
        form.setColumnStretch(1, 1)
        for at, key in enumerate(self._gaps.lacking):
            if key in self.staff:
                form.addWidget(label(QUESTIONS[key][0]), at, 0)
                form.addLayout(row(self.staff[key], None), at, 1)
                continue
            form.addWidget(label(DEFAULT_COLUMNS[key].title), at, 0)
            parts = self._day_buttons(key) if DEFAULT_COLUMNS[key].kind is Kind.WEEKDAYS else self._field(key)
            form.addLayout(row(*parts, None, gap=6), at, 1)
        return form

    def _field(self, key: str) -> list[QWidget]:
        field = self.fields[key] = QLineEdit(DEFAULT_COLUMNS[key].show(self._start[key]))
        field.setFixedWidth(130)
        field.setAccessibleName(DEFAULT_COLUMNS[key].title)
        field.textChanged.connect(self.suppliers.refresh)
        count = self._gaps.lacking[key]
        hint = _HINTS[key].format(products=counted(count, "product") if count else "products")
        return [field, label(f" {hint}", "muted")]

    def _day_buttons(self, key: str) -> list[QWidget]:
        start = self._start[key]
        self.days[key] = [button(name, self.suppliers.refresh) for name in WEEKDAY_NAMES]
        for index, toggle in enumerate(self.days[key]):
            toggle.setAccessibleName(f"{DEFAULT_COLUMNS[key].title}: {toggle.text()}")
            toggle.setCheckable(True)
            toggle.setChecked(isinstance(start, tuple) and index in start)
        return [*self.days[key]]

    def _answer(self, key: str) -> Value | None:
        if key in self.staff:
            return self.staff[key].answer
        if key in self.fields:
            value = input_cells.parse(DEFAULT_COLUMNS[key], self.fields[key].text())
            if key == "country" and value and not country_called(str(value)):
                raise UserError(UNKNOWN_COUNTRY(country=value))
            return value
        days = tuple(index for index, toggle in enumerate(self.days[key]) if toggle.isChecked())
        if key == "order_days" and not days:
            raise UserError(_NO_ORDER_DAY_CHOSEN())
        return days or None

    def _usual(self, key: str) -> Value | None:
        with suppress(UserError):
            return self._answer(key)
        return None

    def take_answers(self) -> None:
        for key in self._gaps.lacking:
            try:
                self._answer(key)
            except UserError:
                costs = {key: each.cost for key, each in self.staff.items()}
                ((self.fields | costs).get(key) or self.days[key][0]).setFocus()
                raise


def _start_value(store: Store, key: str, gaps: Gaps, first: bool) -> Value | None:
    if key in store.catalogue.settings.values:
        return store.catalogue.settings.values[key]
    if key == "delivery_days" and first:  # later, a blank is the manager's own choice
        return _working_week(store) if gaps.serious and not gaps.weekends else None
    if key == "country" and first:
        return _computers_country()
    if key == "leftover_value" and not first:
        return DEFAULT_COLUMNS[key].default
    if key in DEMANDS and any(site.sales is not None for site in store.sites):
        return None  # what has not sold is named as such, and not planned on a guess
    return _SUGGESTED[key] if gaps.lacking[key] and key in _SUGGESTED else DEFAULT_COLUMNS[key].default


def _working_week(store: Store) -> tuple[int, ...]:
    country = country_called(str(store.catalogue.settings.values.get("country") or _computers_country() or ""))
    if country is None:
        return WORKING_WEEK
    return tuple(day for day in range(7) if day not in weekend_in(country, date.today()))


def _currency_of(name: Value | None) -> str:
    """The ISO code for a Country, or blank."""
    if not (country := country_called(str(name)) if name else None):
        return ""
    locale = QLocale(QLocale.Language.AnyLanguage, territory := QLocale.codeToTerritory(country.code))
    known = locale.territory() == territory
    return locale.currencySymbol(QLocale.CurrencySymbolFormat.CurrencyIsoCode) if known else ""


def _computers_country() -> str | None:
    name = QLocale.territoryToString(QLocale.system().territory())
    return name if country_called(name) else None


class StaffQuestion(QWidget):
    """A tick for yes, and then what it costs. With `first`, yes is proposed, as it holds in most shops."""

    def __init__(self, key: str, store: Store, proposed: float, first: bool) -> None:
        super().__init__()
        self._column = column = DEFAULT_COLUMNS[key]
        given = store.catalogue.settings_in_force.values.get(key)
        self.yes = QCheckBox(QUESTIONS[key][1])
        self.yes.setChecked(first or given is not None)
        self.cost = QLineEdit(f"{proposed:.2f}" if given is None else column.show(given))
        self.cost.setFixedWidth(70)
        self.cost.setAccessibleName(column.title)
        if key in store.catalogue.settings.read:
            self._fix("Your files give this cost.")
        elif key == "picking_cost" and store.catalogue.web_shop is WebShop.SHARED:
            self._fix("Your web shop shares the till’s count, so it sells the shelf’s units too.")
        priced = (label("at", "muted"), self.cost, label("a unit, for their time", "muted"))
        for part in priced:
            part.setEnabled(self.yes.isChecked())
            self.yes.toggled.connect(part.setEnabled)
        self.setLayout(row(self.yes, *priced, gap=6))

    @property
    def answer(self) -> Value | None:
        """None for no. Raises `UserError`."""
        if not self.yes.isChecked():
            return None
        return input_cells.parse(self._column, self.cost.text()) or 0.0

    def _fix(self, why: str) -> None:
        self.yes.setEnabled(False)
        self.yes.setToolTip(why)
