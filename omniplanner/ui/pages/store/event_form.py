"""Asks for a new event, for one product or many."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from omniplanner.domain.columns import EVENT_COLUMNS
from omniplanner.domain.problems import ProblemKind, UserError, counted
from omniplanner.domain.store import Event, Store
from omniplanner.planning.natural import natural_key
from omniplanner.ui.pages.store.suppliers import products_by_supplier
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.forms import DateField, Form, ProductField, required
from omniplanner.workspace.edits import add_events

_ONE = "One product"
_TEXT = (
    "Demand is multiplied by the factors on these days: 2.5 for a strong promotion, "
    "0 for a closed day, 1 for no change."
)

_EVENT_CHANGES_NOTHING = ProblemKind(
    "event_changes_nothing",
    "Event changes nothing",
    "With both factors at 1, the event changes nothing. Enter 2 to double demand.",
)
_EVENT_EXISTS = ProblemKind("event_exists", "Event exists", "The store has this event already.")


def ask_event(parent: QWidget, session: Session, selected: Sequence[str] = ()) -> None:
    groups, tomorrow = _groups(session.store, selected), session.today + timedelta(1)
    start, end, which, product = (
        DateField(tomorrow),
        DateField(tomorrow),
        QComboBox(),
        ProductField(session.store),
    )
    in_store, online = QLineEdit("1"), QLineEdit("1")
    start.dateChanged.connect(lambda day: end.setDate(max(day, end.date())))
    which.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    members = list(groups.values())  # none for "One product", which is then typed
    which.currentIndexChanged.connect(lambda at: product.setEnabled(not members[at]))
    which.addItems(list(groups))
    if len(selected) == 1:
        which.setCurrentText(_ONE)
        product.setText(selected[0])

    def apply() -> None:
        skus = members[which.currentIndex()] or [product.sku]
        factors = [
            required(EVENT_COLUMNS[key], field.text())
            for key, field in (("store_factor", in_store), ("online_factor", online))
        ]
        if factors == [1, 1]:
            raise UserError(_EVENT_CHANGES_NOTHING())
        store = add_events(session.store, [Event(start.day, end.day, sku, *factors) for sku in skus])
        if len(store.events) == len(session.store.events):
            raise UserError(_EVENT_EXISTS())
        session.change(store, "adding an event")
        session.tell(
            f"Added the event for {'every product' if skus == [None] else counted(len(skus), 'product')}."
        )

    fields = {
        "From": start,
        "To": end,
        "For": which,
        "Product": product,
        "Store factor": in_store,
        "Online factor": online,
    }
    Form(parent, "Add an event", _TEXT, fields, "Add", apply).open()


def _groups(store: Store, selected: Sequence[str]) -> dict[str, Sequence[str | None]]:
    groups: dict[str, Sequence[str | None]] = {}
    if len(selected) > 1:
        groups[f"The {len(selected):,} selected products"] = selected
    groups |= {"Every product": [None], _ONE: []}
    categories = defaultdict(list)
    for sku, given in store.products.items():
        if category := given.values.get("category"):
            categories[str(category)].append(sku)
    groups |= {f"Category: {name}": categories[name] for name in sorted(categories, key=natural_key)}
    return groups | {f"Supplier: {name}": skus for name, skus in products_by_supplier(store).items() if skus}
