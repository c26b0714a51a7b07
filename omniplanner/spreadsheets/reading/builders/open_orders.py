"""What is still to come of an open order whose row also gives a status, or what has been received."""

import numpy as np

from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.domain.units import tidy
from omniplanner.spreadsheets.reading.layouts.layout import Rule
from omniplanner.spreadsheets.reading.parsing import dates
from omniplanner.spreadsheets.reading.parsing.text import Unreadable, clean, fold, quoted, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES, Notation, parse
from omniplanner.spreadsheets.reading.table.apply_layout import picked
from omniplanner.spreadsheets.reading.table.typed_table import Table

_ALREADY_NET = "Open quantity|Outstanding|On order|Incoming"
_UNSENT = Rule("status", "Draft|RFQ|Quote|Quotation|Not sent")
_PARTLY = Rule(
    "status", "Partial|Partially received|Partly received|Part received|Partially delivered|Partly delivered"
)

_UNREADABLE_RECEIVED = ProblemKind(
    "unreadable_received",
    "Received quantities that cannot be read",
    "Received is {text}. Enter the units that have come.",
)
_ORDER_STATUS_IGNORED = ProblemKind(
    "order_status_ignored",
    "Orders whose status is not used",
    "The whole quantity counts as on its way in {rows:# row} with a status such as {status}. {cure}",
)


def outstanding(table: Table, index: int, quantity: float) -> float:
    """Received may be a number of units, a yes or no, or the date of a whole delivery. Raises `Unreadable`."""
    cell = table.fields["received"][index] if "received" in table.fields else ""
    text = clean(cell)
    if not text or _is_net(table):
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


def warn_of_statuses(table: Table) -> None:
    """Such rows count in full, which never orders twice, but may order too little."""
    cures = {_UNSENT: "Delete the rows that were not ordered."}
    if "received" not in table.fields and not _is_net(table):
        cures[_PARTLY] = "Give only the units still to come, or add a column Received."
    for rule, cure in cures.items():
        if rows := np.flatnonzero(picked(table, rule)).tolist():
            message = _ORDER_STATUS_IGNORED(
                rows=len(rows), status=quoted(table.fields["status"][rows[0]]), cure=cure
            )
            table.say(Severity.WARNING, message, table.cell(rows[0], "status"))


def _is_net(table: Table) -> bool:
    return fold(table.match.headers.texts[table.match.columns["quantity"]]) in words(_ALREADY_NET)
