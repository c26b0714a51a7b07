"""What is still to come of an open order whose row also gives what has been received."""

from omniplanner.domain.problems import ProblemKind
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
