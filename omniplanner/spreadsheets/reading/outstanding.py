"""What is still to come of an open order whose row also says what has been received."""

from omniplanner.spreadsheets.reading.parsing import dates
from omniplanner.spreadsheets.reading.parsing.text import Unreadable, clean, fold, quoted, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES, Notation, parse
from omniplanner.spreadsheets.reading.table import Table

_ALREADY_NET = "Open quantity|Outstanding|On order|Incoming"


def outstanding(table: Table, index: int, quantity: int) -> int:
    """Received may be a number of units, a yes or no, or the date of a whole delivery. Raises `Unreadable`."""
    cell = table.fields["received"][index] if "received" in table.fields else ""
    text = clean(cell)
    if not text or fold(table.match.headers.texts[table.match.columns["quantity"]]) in words(_ALREADY_NET):
        return quantity
    try:
        units = parse(table.columns["quantity"], cell, table.notations.get("quantity", Notation()))
    except Unreadable:
        if fold(text) in words(NO):
            return quantity
        if fold(text) in words(YES) or dates.readings(cell):
            return 0
        raise Unreadable(f"Received is {quoted(text)}. Enter the units that have come.") from None
    return max(0, quantity - units) if isinstance(units, int) else quantity
