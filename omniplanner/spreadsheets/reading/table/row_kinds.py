"""What a row is: a sale, a refund, a purchase, a voided line, an inactive product.

A column may say it, and each of its values is then understood, asked about or named in a warning. Without one,
the signs of units and money tell.
"""

from collections import Counter

import numpy as np

from omniplanner.domain.problems import Finding, ProblemKind, counted
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cell, Cells, Mask
from omniplanner.spreadsheets.reading.layouts import row_words
from omniplanner.spreadsheets.reading.layouts.layout import Shape
from omniplanner.spreadsheets.reading.layouts.row_words import Meaning, of_status, of_type
from omniplanner.spreadsheets.reading.parsing import dates
from omniplanner.spreadsheets.reading.parsing.numbers import number_of, take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, listed, quoted, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES
from omniplanner.spreadsheets.reading.table.typed_table import ROWS_NOT_SALES, Table

MEANING = "meaning"  # the role that holds each row's `Meaning`, where some row's units need another sign
_VAGUE_HEADERS = "State|Reason|Action|Activity"  # they often hold something else, such as part of an address
_MOST_KINDS = 30
_MOST_QUESTIONS = 6  # about one column. With more values that are not known, it holds something else

_SENT_BY_MARKETPLACE = ProblemKind(
    "sent_by_marketplace",
    "Orders that a marketplace sent",
    "In {rows:# row}, Amazon sent the order from its own warehouse. Count them if you supply that warehouse "
    "from this stock.",
)
_SALES_OR_NOT = ProblemKind(
    "row_kind_unclear", "Sales or not?", "In {rows:# row}, the column {header} says {value}. Are these sales?"
)
_UNKNOWN_KINDS = ProblemKind(
    "unknown_row_kind",
    "Unknown kinds of row",
    "In {rows:# row}, the column {header} holds what is not known: {values}. {outcome}",
)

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


def sort_rows(table: Table) -> None:
    """Leaves out what is no sale, and warns of the values that are not known."""
    if table.kind is TableKind.SALES:
        _sort_sales(table)
        _place_as_channel(table)
        _ask_about_fulfilment(table)
    elif table.kind is TableKind.PRODUCTS and not table.layout.shop:
        _check_statuses(table)
        _mark_discontinued(table)


def ask_if_sold(
    table: Table, name: str, finding: Finding, rows: Mask, likely: bool, among: Mask | bool = True
) -> bool:
    """Whether the manager counts these rows of sales. Each answer shows its total of the rows `among`."""
    units = np.nan_to_num(table.text("units").array(number_of, np.float64)) * among
    answers = {
        "count": f"Count them: {abs(units.sum()):,.0f} units in all",
        "skip": f"Leave them out: {abs(units[~rows].sum()):,.0f} units in all",
    }
    cell = table.cell(int(np.argmax(rows)), "units")
    return table.ask(name, finding, answers if likely else dict(reversed(answers.items())), cell) == "count"


def _sort_sales(table: Table) -> None:
    columns = {
        role: table.text(role).map(read)
        for roles, read in (
            (("type", "second_type"), of_type),
            (("status", "second_status", "third_status"), of_status),
            (("void_remark",), lambda text: Meaning.BLANK if _is_unset(text) else Meaning.UNDONE),
            (("void", "refunded"), lambda text: _of_flag(text, Meaning.UNDONE)),
            (("refund",), lambda text: _of_flag(text, Meaning.REFUND)),
        )
        for role in roles
        if role in table.fields
    }
    plain = {Meaning.BLANK, *(() if columns.keys() & {"type", "second_type"} else (Meaning.SALE,))}
    columns = {role: each for role, each in columns.items() if not plain.issuperset(each.values)}
    if not columns or "units" not in table.fields:
        return
    negative = table.fields["units"].where(lambda cell: (each := take_apart(clean(cell))) and each.negative)
    out, refunds, outflow = np.zeros((3, len(table)), np.bool_)
    reasons: Counter[str] = Counter()
    for role, meanings in columns.items():
        rows = {meaning: meanings.where(meaning.__eq__) for meaning in Meaning}
        is_type = role.endswith("type")
        if rows[Meaning.UNKNOWN].any():
            is_ledger = is_type and {Meaning.NO_SALE, Meaning.SALE} <= set(meanings.values)
            rows[Meaning.NO_SALE] |= _unknown_and_unsold(
                table, role, meanings, is_ledger, negative, out | rows[Meaning.NO_SALE] | rows[Meaning.UNDONE]
            )
            rows[Meaning.SALE] |= rows[Meaning.UNKNOWN] & ~rows[Meaning.NO_SALE] & is_type
            if role in ("void", "refunded", "refund"):  # no flags, but perhaps amounts
                continue
        if (
            is_type
            and Meaning.SALE in meanings.values
            and 2 * (rows[Meaning.SALE] & negative).sum() > rows[Meaning.SALE].sum()
        ):
            outflow |= rows[Meaning.SALE]
        elif (rows[Meaning.UNDONE] & negative).any():
            rows[Meaning.UNDONE][:] = False
        dropped = (rows[Meaning.NO_SALE] | rows[Meaning.UNDONE]) & ~out
        labels = table.text(role).take(dropped)
        for label, count in zip(labels.values, labels.counts(), strict=True):
            reasons[label if is_type or role.endswith("status") else table.header(role)] += count
        out |= dropped
        refunds |= rows[Meaning.REFUND]
    if refunds.any() or outflow.any():
        codes = np.where(refunds, 2, outflow.astype(np.int32))
        table.fields[MEANING] = Cells([Meaning.SALE, Meaning.OUTFLOW, Meaning.REFUND], codes)
    if reasons:
        told = ", ".join(f"{counted(count, 'row')} ({label[:40]})" for label, count in reasons.most_common(8))
        table.note(ROWS_NOT_SALES(rows=told))
    # Such as the payments between the invoices of an account.
    empty = ~table.filled(["sku", "name", "units"]) & table.filled(["type"]) & ~table.is_broken()
    table.keep(~(out | empty))


def _is_unset(text: str) -> bool:
    return fold(text) in ("", "null", "none", "na", "000", "f", *words(NO))


def _of_flag(text: str, meaning: Meaning) -> Meaning:
    if _is_unset(text) and text not in ("✓", "✔"):
        return Meaning.BLANK
    is_set = (
        fold(text) in ("t", *words(YES)) or of_type(text) in (Meaning.UNDONE, Meaning.REFUND) or text in "✓✔"
    )
    return meaning if is_set or (not text.isdigit() and dates.readings(text)) else Meaning.UNKNOWN


def _unknown_and_unsold(
    table: Table, role: str, meanings: Cells[Meaning], is_ledger: bool, negative: Mask, out: Mask
) -> Mask:
    """Those of the rows of an unknown kind that are no sales. `out` are left out already."""
    unknown = meanings.where(Meaning.UNKNOWN.__eq__)
    unsold = np.zeros(len(table), np.bool_)
    all_unknown = {Meaning.UNKNOWN, Meaning.BLANK}.issuperset(meanings.values)
    if all_unknown and _is_about_something_else(table, role):
        return unsold
    texts, header = table.text(role), table.header(role)
    labels = texts.take(unknown)
    values = [value for _, value in sorted(zip(labels.counts(), labels.values, strict=True), reverse=True)]
    if fold(header) in words(_VAGUE_HEADERS) or len(values) > _MOST_QUESTIONS:  # it may be free text
        values = []
    if not values or not (role.endswith("status") or (role.endswith("type") and not all_unknown)):
        outcome = (
            "Those rows are left out. If they are sales, write Sale there."
            if is_ledger
            else "Those rows count as sales. If they are none, delete them."
        )
        _warn(table, role, unknown, outcome, quote=bool(values))
        return unknown & is_ledger
    has_sales = Meaning.SALE in meanings.values or Meaning.BLANK in meanings.values
    outward = (
        negative
        if 2 * (negative & (sales := meanings.where(Meaning.SALE.__eq__))).sum() > sales.sum()
        else ~negative
    )
    for value in dict.fromkeys(values if has_sales else values[1:]):  # or else the most common one is the sale
        rows = texts.where(value.__eq__) & ~out
        if (rows & outward).any():
            finding = _SALES_OR_NOT(rows=int(rows.sum()), header=quoted(header), value=quoted(value))
            is_sold = ask_if_sold(
                table,
                f"rows-{fold(value)[:40]}",
                finding,
                rows,
                not is_ledger,
                sales | rows if is_ledger else ~out,
            )
        else:  # goods came in: a return, or in a ledger a purchase
            is_sold = not is_ledger
        unsold |= rows & (not is_sold)
    return unsold


def _is_about_something_else(table: Table, role: str) -> bool:
    """Such as a Type that is the product's: there are several, and each product has one."""
    cells = table.fields[role]
    if fold(table.header(role)) in words(_VAGUE_HEADERS):
        return True
    if not role.endswith("type") or len(cells.values) < 2:
        return False
    products = table.fields.get("sku") or table.fields.get("name") or cells
    pairs = np.unique(products.codes.astype(np.int64) << 32 | cells.codes)
    return len(cells.values) > _MOST_KINDS or len(pairs) == len(np.unique(products.codes))


def _warn(table: Table, role: str, rows: Mask, outcome: str, quote: bool = True) -> None:
    values = list(dict.fromkeys(table.text(role).take(rows).values))
    message = _UNKNOWN_KINDS(
        rows=int(rows.sum()),
        header=quoted(table.header(role)),
        values=listed(values) if quote else counted(len(values), "value"),
        outcome=outcome,
    )
    table.warn(message, table.cell(int(np.argmax(rows)), role))


def _check_statuses(table: Table) -> None:
    """The layout's rules have already taken out the rows that do not count."""
    if "status" in table.fields:
        unknown = table.fields["status"].where(lambda cell: fold(cell) not in ("", *words(row_words.ACTIVE)))
        if unknown.any():
            _warn(table, "status", unknown, "They are planned. Write Inactive for those that should not be.")


def _mark_discontinued(table: Table) -> None:
    if "status" in table.fields and "discontinued" not in table.fields:
        ended = table.fields["status"].map(lambda cell: "yes" if fold(cell) in words(row_words.ENDED) else "")
        if any(ended.values):
            table.derive("discontinued", "status", ended)


def _place_as_channel(table: Table) -> None:
    """A Store or Location called Web shop is no place, but the online channel."""
    if table.layout.shop or "site" not in table.fields or "channel" in table.fields:
        return
    online = table.fields["site"].where(lambda cell: row_words.ONLINE.search(fold(cell)))
    if online.any():
        table.derive("channel", "site", table.fields["site"].put(~online, ""))
        table.fields["site"] = table.fields["site"].put(online, "")


def _ask_about_fulfilment(table: Table) -> None:
    rows = table.text("sent_by").where(lambda text: fold(text) in ("amazon", "afn"))
    if rows.any() and not ask_if_sold(
        table, "sent-by-amazon", _SENT_BY_MARKETPLACE(rows=int(rows.sum())), rows, likely=True
    ):
        table.keep(~rows)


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
        table.warn(_OUTFLOW_READ_AS_SALES(what=f"all under {quoted(header)}"))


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
        table.warn(_OUTFLOW_READ_AS_SALES(what="every negative quantity"))
    elif not count and (money := _money(table)):
        refunds = money.where(_is_negative)
        if 0 < 2 * refunds.sum() <= len(table):  # accounts write all of their sales as negative
            table.fields[MEANING] = Cells([Meaning.SALE, Meaning.REFUND], refunds.astype(np.int32))
            cell = table.cell(int(np.argmax(refunds)), "units")
            table.warn(_REFUNDS_BY_AMOUNT(rows=int(refunds.sum())), cell)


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
