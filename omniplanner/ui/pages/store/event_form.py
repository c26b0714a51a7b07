"""Asks for a new event, and shows meanwhile what it would sell."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from omniplanner.domain.catalogue import Event
from omniplanner.domain.columns import EVENT_COLUMNS
from omniplanner.domain.dated import Members
from omniplanner.domain.layers import supplier_key
from omniplanner.domain.learnt_events import is_learnt
from omniplanner.domain.problems import ProblemKind, UserError, counted
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.forecasting import Lift, promotion_lift
from omniplanner.planning.explaining.event_effect import UsualSales, basis, usual_sales
from omniplanner.planning.natural import natural_key
from omniplanner.ui.pages.store.suppliers import products_by_supplier
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.basic import Grow, Remark, Soon, button, choice_box, label, row
from omniplanner.ui.widgets.forms import DateField, Form, ProductField, required
from omniplanner.workspace.edits import add_events

Scope = dict[str, Any]  # the fields of an `Event` that say which products it is for

_ONE = "One product"
_TEXT = (
    "For a promotion, give its discount or its kind, and what it sells is learnt from your sales. "
    "Or give the factors that multiply demand: 2 doubles it, and 0 is a closed day."
)
_PAST = "These days are over. The event keeps their sales out of the usual demand, and teaches what it did."

_EVENT_CHANGES_NOTHING = ProblemKind(
    "event_changes_nothing",
    "The event changes nothing",
    "The event changes nothing. Enter a discount, a kind, or a factor such as 2 to double demand.",
)
_EVENT_EXISTS = ProblemKind("event_exists", "The event is there already", "The store has this event already.")


class EventForm(Form):
    def __init__(self, parent: QWidget, session: Session, selected: Sequence[str] = ()) -> None:
        self._session, self._scopes = session, _scopes(session.store, selected)
        self._usual: UsualSales | None = None
        self._lift: Lift | None = None
        tomorrow = session.today + timedelta(1)
        self._start, self._end = DateField(tomorrow), DateField(tomorrow)
        self._which, self._product = QComboBox(), ProductField(session.store)
        self._factors = {"store_factor": QLineEdit(), "online_factor": QLineEdit()}
        kinds = sorted({"", "Display", "Leaflet", *(each.kind for each in session.whole.catalogue.events)})
        self._discount, self._kind, self._basis = (
            QLineEdit(placeholderText="such as 20%"),
            choice_box(kinds),
            "",
        )
        self._kind.setEditable(True)
        self.supplier_closed = QCheckBox("Their supplier is closed: it takes and delivers nothing")
        self.effect, self.warning = label("", "muted", wrap=True), Remark("warning")
        self.proposal, self.adopt = label("", "muted", wrap=True), button("Use that", self._adopt, "link")
        fields = {"From": self._start, "To": self._end, "For": self._which, "Product": self._product}
        self._site = QComboBox() if session.whole.is_chain else None
        if self._site is not None:
            self._site.addItem("All sites", "")
            self._site.addItem(f"Only {session.shown.name}", session.shown.name)
            fields |= {"At": self._site}
        fields |= {"Discount": self._discount, "Kind": self._kind}
        fields |= {EVENT_COLUMNS[key].title: field for key, field in self._factors.items()}
        parts = self.supplier_closed, row(Grow(self.proposal), self.adopt), self.effect, self.warning
        super().__init__(parent, "Add an event", _TEXT, fields, "Add", self._add, *parts)
        self._which.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._which.addItems(list(self._scopes))
        if len(selected) == 1:
            self._which.setCurrentText(_ONE)
            self._product.setText(selected[0])
        self._soon = Soon(self, self._estimate, 150)
        self._start.dateChanged.connect(lambda day: self._end.setDate(max(day, self._end.date())))
        changes = self._start.dateChanged, self._end.dateChanged, self._product.textChanged
        described = self._discount.textChanged, self._kind.editTextChanged
        for signal in (*changes, *described, self._which.currentIndexChanged):
            signal.connect(lambda *_: self._outdate())
        for field in self._factors.values():
            field.textChanged.connect(lambda: self._show_effect())
        self.finished.connect(self._soon.stop)
        self.finished.connect(lambda: session.jobs.cancel(self))
        self._outdate()

    def _events(self, store_factor: float | None = None, online_factor: float | None = None) -> list[Event]:
        """Raises `UserError` unless the product is named."""
        scopes = self._scopes[self._which.currentText()] or [{"sku": self._product.sku}]
        typed: dict[str, Any] = {
            "site": "" if self._site is None else self._site.currentData(),
            "supplier_closed": self.supplier_closed.isChecked(),
            "discount": _typed("discount", self._discount) or 0.0,
            "kind": " ".join(self._kind.currentText().split()),
        }
        blank = (Event(self._start.day, self._end.day, **scope, **typed) for scope in scopes)
        return [each.with_factors(store_factor, online_factor) for each in blank]

    def _typed_factors(self) -> list[float | None]:
        return [_typed(key, field) for key, field in self._factors.items()]

    def _is_described(self) -> bool:
        return bool(self._discount.text().strip() or self._kind.currentText().strip())

    def _outdate(self) -> None:
        self._product.setEnabled(not self._scopes[self._which.currentText()])
        for field in self._factors.values():
            field.setPlaceholderText("learnt from your sales" if self._is_described() else "1")
        self._session.jobs.cancel(self)
        self._take((None, None, ""))
        self._soon.start()

    def _estimate(self) -> None:
        session = self._session
        with suppress(UserError):  # no product is named yet, or the discount is half typed
            work = partial(_estimate, session.store, session.today, dict(session.products), self._events())
            session.jobs.start("", work, self._take, lane=self)

    def _take(self, found: tuple[UsualSales | None, Lift | None, str]) -> None:
        self._usual, self._lift, self._basis = found
        if lift := self._lift:
            whose = "these products" if lift.own else "other products"
            online = f" in the store, and {lift.online_factor:g} times online"
            online *= self._usual is None or self._usual.quantity[1] > 0
            self.proposal.setText(
                f"In {counted(lift.events, 'past promotion')}, {whose} sold {lift.store_factor:g} times the "
                f"usual{online}."
            )
        for part in (self.proposal, self.adopt):
            part.setVisible(lift is not None)
        self._show_effect()

    def _show_effect(self) -> None:
        texts = _PAST if self._end.day < self._session.today else "", ""
        with suppress(UserError):  # a factor is half typed
            if usual := self._usual:
                typed = self._typed_factors()
                effect = f"{usual.with_factors(*typed)} {self._basis * (None in typed)}"
                texts = effect.strip(), usual.warning(*typed)
        self.effect.setText(texts[0])
        self.warning.say(texts[1])
        if self.isVisible():
            self.fit()

    def _adopt(self) -> None:
        for key, field in self._factors.items():
            field.setText(f"{getattr(self._lift, key):g}")

    def _add(self) -> None:
        session, factors = self._session, self._typed_factors()
        if set(factors) <= {1, None} and not (self.supplier_closed.isChecked() or self._is_described()):
            raise UserError(_EVENT_CHANGES_NOTHING())
        events = self._events(*factors)
        store = add_events(session.store, events)
        if len(store.catalogue.events) == len(session.store.catalogue.events):
            raise UserError(_EVENT_EXISTS())
        session.change(store, "adding an event")
        session.tell(f"Added the event for {counted(len(_skus(store, events)), 'product')}.")


def ask_event(parent: QWidget, session: Session, selected: Sequence[str] = ()) -> None:
    EventForm(parent, session, selected).open()


def _estimate(
    store: Store, today: date, products: dict[str, Product], events: list[Event], progress: Progress
) -> tuple[UsualSales | None, Lift | None, str]:
    skus = _skus(store, events)
    planned = [products[sku] for sku in skus if sku in products]
    lift = None if is_learnt(events[0]) else promotion_lift(store, today, set(skus))
    return usual_sales(store, planned, events, progress), lift, basis(store, today, events[0])


def _typed(key: str, field: QLineEdit) -> float | None:
    return required(EVENT_COLUMNS[key], field.text()) if field.text().strip() else None


def _skus(store: Store, events: list[Event]) -> list[str]:
    return [event.sku for event in events if event.sku] or Members(store).of(events[0])


def _scopes(store: Store, selected: Sequence[str]) -> dict[str, list[Scope]]:
    """By title, a scope for each event to add. There is none for one product, which is then typed."""
    scopes: dict[str, list[Scope]] = {}
    if len(selected) > 1:
        scopes[f"The {len(selected):,} selected products"] = [{"sku": sku} for sku in selected]
    scopes |= {"Every product": [{}], _ONE: []}
    named = {str(name) for given in store.products.values() if (name := given.values.get("category"))}
    categories = {supplier_key(name): name for name in sorted(named, key=natural_key)}
    scopes |= {f"Category: {name}": [{"category": name}] for name in categories.values()}
    suppliers = products_by_supplier(store)
    return scopes | {f"Supplier: {name}": [{"supplier": name}] for name, skus in suppliers.items() if skus}
