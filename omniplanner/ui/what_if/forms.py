"""What the What if dialog asks: other terms, or a service target."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from omniplanner.domain.batches import shelf_lives
from omniplanner.domain.calendar import WEEKDAY_NAMES
from omniplanner.domain.columns import PRODUCT_COLUMNS, Column, Kind, Value
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.explaining.service_target import ServiceMeasure, meet_target
from omniplanner.planning.explaining.what_if import EXACT, Scaled, WhatIf, what_if
from omniplanner.planning.markdowns.trial import PriceTrial, try_price
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.basic import choice_box, column, label
from omniplanner.ui.widgets.forms import add_field
from omniplanner.workspace.edits import column_for

Work = Callable[[Progress], tuple[WhatIf | PriceTrial, str]]  # gives the outcome, and a sentence on it

_TERMS = ("lead_time", "order_days", "case_pack", "price", "cost", "shipping_cost", "shelf_life")
_MOST_LOOKED_UP = 1000  # products; finding out whether more agree would hold up the window
_RELATIVE = re.compile(r"([+\-−–])\s*(.+?)\s*%")
_MEASURES = {
    "Demand met": ServiceMeasure.FILL_RATE,
    "Days without running out": ServiceMeasure.DAILY,
    "The same, before a delivery": ServiceMeasure.CYCLE,
}

_NOTHING_TO_TRY = ProblemKind.of("nothing_to_try", "Type at least one thing to try, such as another Lead time.")
_TRIAL_COST_ZERO = ProblemKind.of(
    "trial_cost_zero", "A Cost of 0 counts as not entered. Type what you would pay for one unit."
)
_BAD_TYPED_TARGET = ProblemKind.of(
    "bad_typed_target", "Type a target from 1% to below 100%, such as 98%. No stock covers every possible day."
)
_CHANGE_WITHOUT_SIGN = ProblemKind.of(
    "change_without_sign", "Say whether the {title} goes up or down, such as +5% or -5%."
)
_CHANGE_TOO_LARGE = ProblemKind.of(
    "change_too_large", "The {title} cannot fall that far. Type a smaller percentage."
)


class WhatIfForm(QWidget):
    changed = Signal()

    def __init__(self, titles: dict[str, str], hint: str) -> None:
        super().__init__()
        self.fields = {key: QLineEdit() for key in titles}
        self.form = QFormLayout(horizontalSpacing=12, verticalSpacing=6)
        for key, field in self.fields.items():
            add_field(self.form, titles[key], field)
            field.textChanged.connect(self.changed)
        self.setLayout(column(self.form, label(hint, "small", wrap=True), None, margins=(0, 10, 0, 0)))

    @property
    def filled(self) -> dict[str, str]:
        return {key: text for key, field in self.fields.items() if (text := field.text().strip())}

    def work(self, store: Store, today: date, skus: Sequence[str]) -> Work:
        """Raises `UserError` for what was typed."""
        raise NotImplementedError


class TermsForm(WhatIfForm):
    def __init__(self) -> None:
        hint = "Blank stays as it is. An amount can also change by a percentage, such as +5% or -10%."
        super().__init__({key: PRODUCT_COLUMNS[key].title for key in _TERMS}, hint)

    def show_present(self, session: Session, skus: Sequence[str]) -> None:
        fresh, life = bool(shelf_lives(session.store, skus)), self.fields["shelf_life"]
        self.form.setRowVisible(life, fresh)
        if not fresh:
            life.clear()
        for key, field in self.fields.items():
            if len(skus) > _MOST_LOOKED_UP:
                field.setPlaceholderText("as now")
                continue
            texts = (_present(session, key, sku) for sku in skus)
            first = next(texts, "")
            field.setPlaceholderText(f"now {first}" if all(each == first for each in texts) else "now various")

    def work(self, store: Store, today: date, skus: Sequence[str]) -> Work:
        parsed = {
            key: _change(column_for(PRODUCT_COLUMNS[key], store, skus), text)
            for key, text in self.filled.items()
        }
        changes = {key: change for key, change in parsed.items() if change is not None}
        if not changes:
            raise UserError(_NOTHING_TO_TRY())
        if changes.get("cost") == 0:
            raise UserError(_TRIAL_COST_ZERO())

        def run(progress: Progress) -> tuple[WhatIf | PriceTrial, str]:
            price = changes.get("price") if len(changes) == 1 else None
            if isinstance(price, int | float | Scaled) and (trial := try_price(store, today, skus, price)):
                return trial, trial.sentence
            outcome = what_if(store, today, skus, changes, EXACT, progress)
            return outcome, outcome.sentence

        return run


class TargetForm(WhatIfForm):
    def __init__(self) -> None:
        hint = (
            "The plan reaches a target by counting a higher cost for each lost sale, and so keeps more stock. "
            "Each product has to reach it. The profit shown is real money, without that added cost."
        )
        super().__init__({"store": "In the store", "online": "Online"}, hint)
        for field in self.fields.values():
            field.setPlaceholderText("such as 98%")
        self.measure = choice_box(_MEASURES)
        self.measure.currentIndexChanged.connect(self.changed)
        add_field(self.form, "Measure", self.measure)

    def work(self, store: Store, today: date, skus: Sequence[str]) -> Work:
        targets = {name: _percentage("The target", text.rstrip("% ")) for name, text in self.filled.items()}
        if not targets or not all(0.01 <= share < 1 for share in targets.values()):
            raise UserError(_BAD_TYPED_TARGET())
        search = partial(meet_target, store, today, skus, targets, _MEASURES[self.measure.currentText()], EXACT)

        def run(progress: Progress) -> tuple[WhatIf, str]:
            found = search(progress)
            return found.outcome, found.sentence

        return run


def _present(session: Session, key: str, sku: str) -> str:
    product = session.products.get(sku)
    if product is not None and key == "order_days" and 7 % product.schedule.period:
        return f"every {product.schedule.period} days"
    if product is not None and key == "order_days":
        schedule = product.schedule
        days = sorted(
            product.date_of(day).weekday() for day in range(7) if day % schedule.period in schedule.days
        )
        return " ".join(WEEKDAY_NAMES[day] for day in days)
    value = input_cells.value_of(session, key, sku) or getattr(product, key, None)
    return formats.input_value(PRODUCT_COLUMNS[key], value) or "blank"


def _change(column: Column, text: str) -> Value | Scaled | None:
    if column.kind is not Kind.MONEY or "%" not in text:
        return input_cells.parse(column, text)
    relative = _RELATIVE.fullmatch(text)
    if relative is None:
        raise UserError(_CHANGE_WITHOUT_SIGN(title=column.title))
    factor = 1 + _percentage(column.title, relative[2]) * (1 if relative[1] == "+" else -1)
    if factor < 0 or (factor == 0 and column.key != "shipping_cost"):
        raise UserError(_CHANGE_TOO_LARGE(title=column.title))
    return Scaled(factor)


def _percentage(title: str, text: str) -> float:
    value = input_cells.parse(Column("", title, Kind.NUMBER, ""), text)
    return value / 100 if isinstance(value, int | float) else 0.0
