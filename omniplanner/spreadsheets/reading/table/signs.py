"""Sales whose direction no Type tells: ledgers of what came and went, and refunds that only the money shows."""

import numpy as np

from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cell, Cells
from omniplanner.spreadsheets.reading.layouts.layout import Shape
from omniplanner.spreadsheets.reading.layouts.row_meanings import Meaning, of_type
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, quoted
from omniplanner.spreadsheets.reading.table.row_kinds import MEANING
from omniplanner.spreadsheets.reading.table.typed_table import Table

_LEAST_MOVEMENTS = 3  # negative rows, before they can make a list a ledger
_ALWAYS_SEARCHED = 50_000  # rows. A longer file's amounts are only loaded if its first ones show a refund

_OUTFLOW_READ_AS_SALES = ProblemKind(
    "outflow_read_as_sales",
    "Stock movements read as sales",
    "This is a list of stock movements, and {what} is read as sold. If some of that was wasted or moved, add a "
    "column Type with Sale, Waste or Transfer.",
)
_REFUNDS_BY_AMOUNT = ProblemKind(
    "refunds_by_amount",
    "Refunds that only their amount shows",
    "In {rows:# row}, of which this is the first, the units are positive and the money is negative. They count "
    "as refunds. If they are discounts, delete them.",
)


def split_ledger(table: Table) -> None:
    """Of a ledger with a column each for in and out, keep what went out, and what customers brought back."""
    if "came_in" not in table.fields or "units" not in table.fields:
        return
    came_in = table.fields.pop("came_in")
    went = table.fields["units"].where(lambda cell: clean(cell).strip("-–0.,"))
    back = table.text("type").where(lambda text: of_type(text) is Meaning.REFUND) & ~went
    units = table.fields["units"]
    table.fields["units"] = Cells(
        units.values + came_in.values, np.where(back, came_in.codes + len(units.values), units.codes)
    )
    table.keep(went | back | table.is_broken())
    if "type" not in table.fields:
        header = table.header("units")
        table.say(Severity.WARNING, _OUTFLOW_READ_AS_SALES(what=f"all under {quoted(header)}"))


def settle_signs(table: Table) -> None:
    """For a list whose rows no other column has sorted."""
    own_list = table.kind is TableKind.SALES and not table.layout.shop and table.match.shape is Shape.ROWS
    if not own_list or MEANING in table.fields or "units" not in table.fields:
        return
    negative = table.fields["units"].where(_is_negative)
    count = int(negative.sum())
    # A list that is negative throughout holds returns, to be taken off another.
    if _LEAST_MOVEMENTS <= count < len(table) < 1.5 * count:
        table.keep(negative | table.is_broken())
        table.fields[MEANING] = Cells.same(Meaning.OUTFLOW, len(table))
        table.say(Severity.WARNING, _OUTFLOW_READ_AS_SALES(what="every negative quantity"))
    elif not count and (money := _money(table)):
        refunds = money.where(_is_negative)
        if 0 < 2 * refunds.sum() <= len(table):  # accounts write all of their sales as negative
            table.fields[MEANING] = Cells([Meaning.SALE, Meaning.REFUND], refunds.astype(np.int32))
            cell = table.cell(int(np.argmax(refunds)), "units")
            table.say(Severity.WARNING, _REFUNDS_BY_AMOUNT(rows=int(refunds.sum())), cell)


def _is_negative(cell: Cell) -> bool:
    text = clean(cell)
    written = take_apart(text) if any(sign in text for sign in "-−–(") else None
    return bool(written and written.negative and written.digits.strip("0.,"))


def _money(table: Table) -> Cells[Cell] | None:
    if "amount" in table.deferred and (
        len(table) <= _ALWAYS_SEARCHED or any(map(_is_negative, table.other_texts))
    ):
        return table.load_deferred("amount")
    return table.fields.get("paid")
