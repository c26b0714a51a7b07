"""Refunds that an export gives only as money, turned into the units that came back."""

import numpy as np

from omniplanner.domain.arrays import Floats
from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.spreadsheets.reading.builders.sold_prices import amounts
from omniplanner.spreadsheets.reading.parsing.text import quoted
from omniplanner.spreadsheets.reading.table.typed_table import Table

_LEAST_SHARE = 0.75  # of a unit's price. A smaller refund is for shipping or goodwill, and the goods stay sold

_PARTIAL_REFUNDS = ProblemKind(
    "partial_refunds",
    "Refunds that are given as an amount",
    "The amounts under {header} pay back {units:# unit}, which do not count as sold.",
)


def refunded_units(table: Table, units: Floats, paid: Floats) -> Floats:
    """By row, the whole units whose prices fit the amount that was refunded on the row, or on its order."""
    back = np.zeros(len(table))
    refund = np.abs(amounts(table.fields["refund_amount"], table))
    rows = np.flatnonzero((refund > 0) & (units > 0) & (paid > 0))
    if "group" not in table.fields:
        back[rows] = np.minimum(np.floor(refund[rows] / paid[rows] + 1 - _LEAST_SHARE), units[rows])
    elif len(rows):
        total, shipping = (
            amounts(table.fields[role], table) if role in table.fields else np.zeros(len(table))
            for role in ("order_total", "order_shipping")
        )
        order = table.text("group").codes
        rows = rows[np.argsort(order[rows], kind="stable")]
        for turn, lines in enumerate(np.split(rows, np.flatnonzero(np.diff(order[rows])) + 1)):
            lines = np.roll(lines, turn)  # so that among equal prices it is not always the first line
            # Tax and discount codes are on the order, and are refunded with the goods.
            scale = (total[lines[0]] - shipping[lines[0]]) / (units[lines] @ paid[lines])
            prices = paid[lines] * (min(scale, 1.3) if scale > 0 else 1)
            back[lines] = _fitting(float(refund[lines[0]]), units[lines], prices)
    if back.any():
        header = quoted(table.header("refund_amount"))
        table.say(Severity.NOTE, _PARTIAL_REFUNDS(header=header, units=round(back.sum())))
    return back


def _fitting(refund: float, units: Floats, prices: Floats) -> Floats:
    """Takes units back line by line, each time from the line that leaves least of the refund unexplained."""
    back = np.zeros(len(units))
    while (fits := np.minimum(np.floor(refund / prices + 1 - _LEAST_SHARE), units - back).clip(0)).any():
        line = np.argmin(np.where(fits > 0, np.abs(refund - fits * prices), np.inf))
        back[line] += fits[line]
        refund -= fits[line] * prices[line]
    return back
