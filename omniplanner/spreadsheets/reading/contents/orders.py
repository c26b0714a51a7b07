"""What the contents of a table of open orders show: how much is still to come, and whose orders they are."""

import re
from itertools import combinations

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.units import quantity_words
from omniplanner.spreadsheets.reading.cells import Cell, Cells
from omniplanner.spreadsheets.reading.contents.arithmetic import Numbers, numbers
from omniplanner.spreadsheets.reading.contents.order_statuses import settle_statuses, total_as_written
from omniplanner.spreadsheets.reading.parsing.dates import readings
from omniplanner.spreadsheets.reading.parsing.numbers import number_of
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, quoted, words
from omniplanner.spreadsheets.reading.synonyms import (
    ARRIVES,
    BUYER,
    ORDERED,
    OUTSTANDING,
    PLACED_ON,
    PURCHASE_ORDER,
    QUANTITY,
    SYNONYMS,
    is_known,
)
from omniplanner.spreadsheets.reading.table.typed_table import OWED, UNDATED, Table

# Found within a folded header.
_TO_COME = re.compile(
    "outstanding|remain|toreceive|tobe(?:rec|del)|todeliver|tocome|not(?:yet)?(?:rec|del)|un(?:rec|del)|balance|"
    "pending|open|left|due|offen|^rest|ausstehend|reliquat|arecevoir|alivrer|pendi?ente|porrecibir|residu|"
    "daricevere|teontvangen|kvar|pozosta|kalan|остаток|残|未"
)
_HAS_COME = re.compile(
    "receiv|rcvd|recvd|recd|delivered|arrived|geliefert|erhalten|eingegangen|eingang|recue?s?$|livree?s?$|"
    "receptionne|recibid|entregad|ricevut|consegnat|ontvangen|geleverd|recebid|entregue|motta[gt]|modtaget|"
    "levererat|dostarcz|получен|入荷|已收"
)
_NO_UNITS = re.compile(
    "amount|value|total$|price|pre[icz]|pri[sxj]|cost|wert|betrag|montant|import|discount|rabat|remise|descuento|"
    "sconto|korting|tax|vat|iva|tva|mwst|btw|deposit|paid|freight|ship|fee|invoic|bill|confirm|backorder|stock|"
    "case|pack|box|carton|pallet|weight|gewicht|day|week|tage|line|pos|row|^no$|^nr$|id$|number|percent|min|max"
)
_OF_CUSTOMERS = (
    "Deposit|Deposit paid|Down payment|Prepaid|Anzahlung|Acompte|Arrhes|Señal|Anticipo|Acconto|Caparra|"
    "Aanbetaling|Collection date|Collect by|Pickup date|Abholdatum|Abholung|Customer phone"
)

_WHAT_HAS_COME = ProblemKind(
    "order_column_unclear",
    "Columns that may be what has come of an order",
    "{header} is a part of each order's {quantity}. Is it what has come, or what is still to come?",
)
_WHOSE_ORDERS = ProblemKind(
    "customers_or_suppliers_orders",
    "Customers' orders, or your own?",
    "This table has a column {header}. Are these orders that your customers are waiting for? Past sales "
    "must be given as Sales.",
)


def judge_columns(table: Table) -> None:
    if len(table):
        is_net = _settle_outstanding(table)
        settle_statuses(table, is_net)
        _fill_arrivals(table)


def judge_rows(table: Table) -> None:
    """Ask whether these are customers' orders, which have the same columns but take stock away."""
    headers = table.match.headers
    # An order with a supplier may say which customer it is for.
    has_supplier = headers.has(f"{SYNONYMS['supplier']}|Supplier")
    if not len(table) or headers.has(PURCHASE_ORDER) or (has_supplier and not headers.has(BUYER)):
        return
    signs = _OF_CUSTOMERS if has_supplier else f"{BUYER}|{_OF_CUSTOMERS}"
    buyers = (at for at in headers.find(signs) if at not in table.unread or any(map(clean, table.unread[at])))
    if (column := next(buyers, None)) is None:
        return
    units = total_as_written(table, np.ones(len(table), np.bool_))
    answer = table.ask(
        "orders-of",
        _WHOSE_ORDERS(header=quoted(headers.texts[column])),
        {
            "customers": f"Yes: {units} are Owed, and come off the stock",
            "settled": "Yes, but the stock is already without them: leave them out",
            "suppliers": f"No: {units} are on their way to me",
        },
        table.header_cell(column),
    )
    if answer == "settled":
        table.keep(np.zeros(len(table), np.bool_))
    if answer != "suppliers":
        table.fields[OWED] = table.fields["quantity"]


def _fill_arrivals(table: Table) -> None:
    """A blank Arrives takes another column's day of arrival, or else the day on which it was ordered."""
    headers = table.match.headers
    for listing in (f"{ARRIVES}|Expected arrival date", PLACED_ON):
        for index in filter(table.unread.__contains__, headers.find(listing)):
            if (blank := ~table.filled(["arrives"])).any():
                days = table.load_unread([index])[index].map(lambda cell: cell if readings(cell) else "")
                table.fields["arrives"] = table.fields["arrives"].combine(
                    days, lambda own, day: own if clean(own) else day
                )
                if (filled := blank & table.filled(["arrives"])).any():
                    table.match.ignored.add(index)
                    if listing == PLACED_ON:
                        marks = table.fields.get(UNDATED, Cells[Cell].same("", len(table)))
                        table.fields[UNDATED] = marks.put(filled, "yes")


def _settle_outstanding(table: Table) -> bool:
    """Reads ordered − received = outstanding. True if the table says what is still to come."""
    made, texts = table.match, table.match.headers.texts
    if fold(texts[made.columns["quantity"]]) in words(OUTSTANDING):
        table.fields.pop("received", None)
        made.ignored |= set(made.headers.find(f"{ORDERED}|Ordered|{QUANTITY}"))
        return True
    if "received" in table.fields or "quantity" in made.chosen:
        return "received" in table.fields
    ordered = table.fields["quantity"].array(number_of, np.float64)
    parts = _parts_of(table, ordered)
    for pattern, role in ((_TO_COME, "quantity"), (_HAS_COME, "received")):
        for index, values in parts.items():
            # A supplier may send more than was ordered.
            if pattern.search(fold(texts[index])) and (role == "received" or not (values > ordered).any()):
                _take(table, index, role)
                return True
    parts = {
        at: values for at, values in parts.items() if not (is_known(texts[at]) or (values > ordered).any())
    }
    pairs = (pair for pair in combinations(parts, 2) if _add_up(parts[pair[0]], parts[pair[1]], ordered))
    found = next(pairs, None) or [at for at, values in parts.items() if _is_all_or_none(values, ordered)]
    if not found:
        return False
    index = found[0]
    whole, part = float(np.nansum(ordered)), float(np.nansum(parts[index]))
    answer = table.ask(
        f"column-{fold(texts[index])}",
        _WHAT_HAS_COME(header=quoted(texts[index]), quantity=quoted(texts[made.columns["quantity"]])),
        {
            "received": f"It has come: {quantity_words(whole - part, '')} are on their way",
            "outstanding": f"It is still to come: {quantity_words(part, '')} are on their way",
            "neither": f"Neither: {quantity_words(whole, '')} are on their way",
        },
        table.header_cell(index),
    )
    if answer != "neither":
        _take(table, index, "received" if answer == "received" else "quantity")
    return answer != "neither"


def _parts_of(table: Table, ordered: Numbers) -> dict[int, Numbers]:
    """The unread columns that may count some of each row's units."""
    texts = table.match.headers.texts
    wanted = [
        index
        for index, cells in table.unread.items()
        if numbers(cells) is not None and "%" not in texts[index] and not _NO_UNITS.search(fold(texts[index]))
    ]
    loaded = table.load_unread(wanted)
    found = {index: cells.array(number_of, np.float64) for index, cells in loaded.items()}
    fractions = (ordered % 1 > 0).any() or "unit" in table.fields
    return {index: values for index, values in found.items() if fractions or not (values % 1 > 0).any()}


def _add_up(first: Numbers, second: Numbers, ordered: Numbers) -> bool:
    return bool(np.allclose(np.nan_to_num(first) + np.nan_to_num(second), np.nan_to_num(ordered)))


def _is_all_or_none(values: Numbers, ordered: Numbers) -> bool:
    """Whether most values are 0 or the whole order, as received units are and prices are not."""
    values = np.nan_to_num(values)
    extreme = (values == 0) | (values == ordered)
    return bool(2 * extreme.sum() >= len(values) and (values > 1).any() and (values < ordered).any())


def _take(table: Table, index: int, role: str) -> None:
    cells = table.load_unread([index])[index]
    if role == "quantity":  # a blank says nothing, so the whole order stands
        cells = cells.combine(table.fields[role], lambda left, whole: left if clean(left) else whole)
        table.match.ignored.add(table.match.columns[role])
    units = dict(table.match.units)  # the unit in the first quantity's header holds for this one too
    table.give_role(role, index, cells)
    table.match.units.update(units)
