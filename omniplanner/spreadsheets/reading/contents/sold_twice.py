"""Finds sales that a file lists twice: once for each payment or shipment, or as a parent and its child."""

import re

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.spreadsheets.reading.cells import Cells, Indices, Mask
from omniplanner.spreadsheets.reading.contents.sold_columns import (
    free_rows,
    groups,
    head_of,
    order_and_price,
    orders_of,
    products_of,
    splits,
    texts_of,
    unread_column,
    unread_texts,
)
from omniplanner.spreadsheets.reading.formats.grid import SEARCHED_ROWS
from omniplanner.spreadsheets.reading.layouts import row_words
from omniplanner.spreadsheets.reading.parsing.text import fold, words
from omniplanner.spreadsheets.reading.table.load_columns import LINE_ID
from omniplanner.spreadsheets.reading.table.row_kinds import MEANING, ask_if_sold
from omniplanner.spreadsheets.reading.table.typed_table import Table

_IS_ID = re.compile(r"(?=.*\d)[\w#/-]+").fullmatch
_PARENT_ID = re.compile("parent|padre|vater|eltern|ubergeordnet")  # within a folded header
_PARENT_AND_CHILD = "the same sale as a parent and as its child"
_SALES_PER_LINE = 1.2  # on average, at most: a refund may have its sale's line id

_LINES_REPEAT = ProblemKind(
    "sales_lines_repeat",
    "Lines of sales that may be repeated",
    "In {rows:# row}, of which this is the first, the order, product and quantity of another row come again, "
    "as where a line is listed once for each payment. Are they sales of their own?",
)
_FREE_TWINS = ProblemKind(
    "sales_lines_paired",
    "Lines of sales that may be a parent and its child",
    "In {rows:# row}, of which this is the first, the product and quantity of another row of the order come "
    "again without a price. Are they sales of their own, such as gifts?",
)


def drop_repeated_lines(table: Table) -> None:
    """Equal rows are two sales, as when a till scans an item twice, unless they have one line's id."""
    head, order = head_of(table), unread_column(table, "order")
    sample = unread_texts(head)
    ids = [
        index
        for index, cells in sample.items()
        if any(cells.values) and all(map(_IS_ID, filter(None, cells.values)))
    ]
    named = [index for index in ids if LINE_ID.fullmatch(fold(table.header(index)))][:1]
    tenders = [
        at
        for at, cells in sample.items()
        if not set(map(fold, cells.values)).isdisjoint(words(row_words.TENDERS))
    ]
    if table.layout.shop and not named:
        return
    ids, tenders = named or ids, [] if named else tenders[:1]
    columns = [order, *ids, *tenders]
    # In a long file, the first rows must show a repeat.
    if not _repeats(head, texts_of(head, columns), ids, tenders, bool(named)):
        if not named or table.layout.shop or not len(head) < len(table) <= SEARCHED_ROWS:
            return
        if named[0] in table.match.unique or len(table.load_unread(named)[named[0]].values) == len(table):
            return
    if found := _repeats(table, texts_of(table, columns), ids, tenders, bool(named)):
        rows, is_sure = found
        finding = _LINES_REPEAT(rows=int(rows.sum()))
        if is_sure or not ask_if_sold(table, "repeated-lines", finding, rows, likely=False):
            table.leave_out(rows, "lines that are listed again")


def _repeats(
    table: Table, loaded: dict[int, Cells[str]], ids: list[int], tenders: list[int], is_named: bool
) -> tuple[Mask, bool] | None:
    """The rows that repeat an earlier one, and whether that is certain."""
    if not ids and not tenders:
        return None
    orders, products = orders_of(table, loaded), products_of(table)
    sale = groups(products, *(table.text(role).codes for role in ("date", "units", "site", MEANING)))
    sale = sale if orders is None else groups(sale, orders)
    for index in ids:
        cells = loaded[index]
        line = np.where(cells.where(bool), cells.codes, len(cells.values) + np.arange(len(table)))
        if is_named and orders is not None:  # lines may be numbered within each order, and orders by day
            line = groups(line, orders, table.text("date").codes)
        same = groups(sale, line)
        if same.max(initial=0) + 1 > _SALES_PER_LINE * len(np.unique(line)):
            continue  # it is the number of something else, such as a product or a till
        if not (rows := _later(same)).any():
            continue
        if is_named and (orders is not None or splits(line, products)):
            return rows, True
        if any(splits(loaded[at].codes, same) for at in tenders):
            return rows, orders is not None
        if orders is not None and splits(line, orders) and not splits(orders, line):
            return rows, False
    for index in tenders if orders is not None else ():
        rows = _later(sale) & ~_later(groups(sale, loaded[index].codes))
        if rows.any():
            return rows, False
    return None


def _later(group: Indices) -> Mask:
    """All but the first row of each group."""
    rows = np.ones(len(group), np.bool_)
    rows[np.unique(group, return_index=True)[1]] = False
    return rows


def drop_parent_lines(table: Table) -> None:
    """A web shop may write a row for the product that was chosen, and another for the variant that it sends."""
    head = head_of(table)
    sample = unread_texts(head)
    kinds = [index for index, cells in sample.items() if _has_parents(cells)][:1]
    if kinds or _has_parents(table.text("type")):
        loaded = texts_of(table, [*order_and_price(table), *kinds])
        parents = (loaded[kinds[0]] if kinds else table.text("type")).where(_is_parent)
        table.leave_out(_doubles(table, loaded, parents), _PARENT_AND_CHILD)
    elif link := _parent_link(table, sample):
        loaded = texts_of(table, [*order_and_price(table), *link])
        named = set(loaded[link[0]].values) - {"", "0"}
        table.leave_out(_doubles(table, loaded, loaded[link[1]].where(named.__contains__)), _PARENT_AND_CHILD)
    elif (
        not table.layout.shop
        and _free_twins(head, sample | texts_of(head, order_and_price(head)), list(sample)).any()
    ):
        rows = _free_twins(table, texts_of(table, [*order_and_price(table), *sample]), list(sample))
        finding = _FREE_TWINS(rows=int(rows.sum()))
        if rows.any() and not ask_if_sold(table, "paired-lines", finding, rows, likely=False):
            table.leave_out(rows, _PARENT_AND_CHILD)


def _parent_link(table: Table, sample: dict[int, Cells[str]]) -> tuple[int, int] | None:
    """A column in which children name their parent's row, and the column of the ids that it names."""
    for index in (at for at in sample if _PARENT_ID.search(fold(table.header(at)))):
        named = set(filter(_IS_ID, sample[index].values)) - {"0"}
        for other, ids in sample.items():
            is_unique = len(ids.values) == len(ids.codes)
            if other != index and is_unique and 2 * len(named.intersection(ids.values)) > len(named):
                return index, other
    return None


def _has_parents(cells: Cells[str]) -> bool:
    """Alone, `Master` could be a card."""
    return any(map(_is_parent, cells.values)) and not set(map(fold, cells.values)).isdisjoint(
        words(row_words.CHILD)
    )


def _is_parent(text: str) -> bool:
    return len(text) < 30 and fold(text) in words(row_words.PARENT)


def _sales(table: Table, loaded: dict[int, Cells[str]]) -> Indices:
    """Groups of rows with one order, day and quantity."""
    orders = orders_of(table, loaded)
    return groups(
        *(table.text(role).codes for role in ("date", "units")), *([] if orders is None else [orders])
    )


def _doubles(table: Table, loaded: dict[int, Cells[str]], parents: Mask) -> Mask:
    """Of a parent and a child with one SKU, the one without a price. Of two with different SKUs, the parent."""
    sales, free = _sales(table, loaded), free_rows(table, loaded)
    same = groups(sales, products_of(table))
    paired = np.isin(same, same[parents]) & np.isin(same, same[~parents])
    by_child = np.isin(same, same[~parents & free]) & paired
    rows = np.where(by_child, ~parents & free, parents & paired)
    above = np.flatnonzero((parents & ~paired)[:-1] & ~parents[1:] & (sales[:-1] == sales[1:]))
    labels = table.labels()
    extends = labels.take(above + 1).combine(labels.take(above), str.startswith).where(bool)
    above = above[extends | free[above + 1]]
    rows[above] = len(above) >= 0.8 * (parents & ~paired).sum()  # if only a few have one, it is a gift
    return rows


def _free_twins(table: Table, loaded: dict[int, Cells[str]], others: list[int]) -> Mask:
    """Free rows that repeat a priced one, where a column or the name marks them as another kind of row."""
    free, none = free_rows(table, loaded), np.zeros(len(table), np.bool_)
    if not free.any() or orders_of(table, loaded) is None:
        return none
    products = products_of(table)
    same = groups(_sales(table, loaded), products)
    twins = free & np.isin(same, same[~free])
    priced = ~free & np.isin(same, same[twins])
    # A gift comes with some sales of a product, and a child with all of them.
    if not twins.any() or priced.sum() < 0.9 * (~free & np.isin(products, products[twins])).sum():
        return none
    marks = [table.text("name"), *(loaded[index] for index in others)]
    is_marked = any(not np.isin(cells.codes[twins], cells.codes[priced]).any() for cells in marks)
    return twins if is_marked else none
