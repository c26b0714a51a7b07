"""What an open order's row leaves to be worked out: how much is still to come, and when."""

from datetime import date, timedelta

from omniplanner.domain.columns import DEFAULT_COLUMNS
from omniplanner.domain.layers import Layers
from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.store import Store
from omniplanner.domain.supplier_calendar import SupplierCalendars
from omniplanner.domain.units import tidy
from omniplanner.spreadsheets.reading.parsing import dates
from omniplanner.spreadsheets.reading.parsing.text import Unreadable, clean, fold, quoted, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES, Notation, parse
from omniplanner.spreadsheets.reading.table.typed_table import Table

_UNREADABLE_RECEIVED = ProblemKind(
    "unreadable_received",
    "Received quantities that cannot be read",
    "Received is {text}. Enter the units that have come.",
)


class DueDates:
    """When an order comes by its product's Lead time. What was typed in the `edited` store counts too."""

    def __init__(self, store: Store, edited: Store) -> None:
        self._store, self._edited = store, edited
        self._layers = [(each, Layers(each)) for each in (store, edited)]

    def after(self, placed: date, sku: str) -> date:
        values = {key: column.default for key, column in DEFAULT_COLUMNS.items()}
        for store, layers in self._layers:
            values |= layers.given(sku)[0] if sku in store.products else store.catalogue.settings.values
        if sku in self._store.products and sku in self._edited.products:
            values |= {**self._store.products[sku].read, **self._edited.products[sku].typed}
        return placed + timedelta(SupplierCalendars((), placed).of(sku, values).delivery_day(0))


def outstanding(table: Table, index: int, quantity: float) -> float:
    """Received may be a number of units, a yes or no, or the date of a whole delivery. Raises `Unreadable`."""
    cell = table.fields["received"][index] if "received" in table.fields else ""
    text = clean(cell)
    if not text:
        return quantity
    try:
        units = parse(
            table.columns["quantity"].for_measured_goods(), cell, table.notations.get("quantity", Notation())
        )
    except Unreadable:
        if fold(text) in words(NO):
            return quantity
        if fold(text) in words(YES) or dates.readings(cell):
            return 0
        raise Unreadable(_UNREADABLE_RECEIVED(text=quoted(text))) from None
    return tidy(max(0, quantity - units)) if isinstance(units, float) else quantity
