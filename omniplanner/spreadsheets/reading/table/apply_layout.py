"""Applies a layout's rules, after which a shop's export is a plain table."""

from collections import Counter
from functools import partial

import numpy as np

from omniplanner.domain.problems import ProblemKind, counted
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cell, Mask
from omniplanner.spreadsheets.reading.layouts.layout import ANYTHING, BLANK, RowFilter
from omniplanner.spreadsheets.reading.parsing.text import fold, words
from omniplanner.spreadsheets.reading.parsing.values import YES
from omniplanner.spreadsheets.reading.table import order_lines, variants
from omniplanner.spreadsheets.reading.table.typed_table import Table

_NOT_TRACKED = "unlimited|infinite|not tracked|untracked|no tracking|unbegrenzt|illimité|ilimitado"
_NUMBERS = ("price", "local_price", "cost", "on_hand", "on_order")

EXPORT_ROWS_LEFT_OUT = ProblemKind("export_rows_left_out", "Rows of an export left out", "Left out: {rows}.")


def shape(table: Table) -> None:
    layout = table.layout
    order_lines.split_items(table)
    order_lines.split_item(table)
    order_lines.fill_sections(table)
    order_lines.complete_rows(table)
    order_lines.subtract_reversed(table)
    variants.fill_groups(table)
    # Such as the rows that only add a picture, or that only describe the order.
    content = (
        ("sku", "name", "price", *variants.OPTIONS) if table.kind is TableKind.PRODUCTS else ("sku", "name")
    )
    keep = table.filled(content) | table.is_broken() if layout.shop else np.ones(len(table), np.bool_)
    marked = picked(table, layout.parents)
    if "variant" in table.fields:
        marked &= keep & ~table.filled(["variant", "price"])
    groups = variants.groups_of(table, marked)
    parents = variants.find_parents(table, marked, groups, keep)
    for role in layout.inherited if table.fields.keys() & {"group", "variant"} else ():
        variants.inherit(table, role, groups)
    reasons = Counter({"parents of other products": int(parents.sum())})
    keep &= ~parents
    for rule in layout.leave_out:
        rows = picked(table, rule)
        if rule.whole_group:
            rows = np.isin(groups, groups[rows])
        reasons[rule.reason] += int((rows & keep).sum())
        keep &= ~rows
    variants.add_surcharges(table)
    variants.add_options(table)
    if table.kind is TableKind.PRODUCTS and not keep.all():
        names = table.text("sku").combine(table.text("name"), lambda sku, name: sku.removeprefix("'") or name)
        table.left_out = set(names.take(~keep).values)
    table.keep(keep)
    if told := [f"{counted(count, 'row')} ({reason})" for reason, count in reasons.items() if count and reason]:
        table.note(EXPORT_ROWS_LEFT_OUT(rows=", ".join(told)))
    _blank_non_numbers(table)


def picked(table: Table, rule: RowFilter | None) -> Mask:
    if rule is None or rule.role not in table.fields:
        return np.zeros(len(table), np.bool_)
    if rule.unless:
        return picked(table, rule._replace(unless="")) & ~picked(table, RowFilter(rule.unless, YES))
    if rule.words in (ANYTHING, BLANK):
        filled = table.filled([rule.role])
        return filled if rule.words == ANYTHING else ~filled
    wanted = frozenset(words(rule.words))
    if rule.role in ("name", "sku"):
        return table.fields[rule.role].where(lambda cell: fold(cell) in wanted)
    return table.text(rule.role).where(lambda text: wanted.intersection(map(fold, text.split(","))))


def _stock(sold_out: tuple[str, ...], cell: Cell) -> Cell:
    if not isinstance(cell, str) or cell.isdigit():
        return cell
    return "0" if fold(cell) in sold_out else "" if cell == "∞" or fold(cell) in words(_NOT_TRACKED) else cell


def _blank_non_numbers(table: Table) -> None:
    blanks = words(table.layout.blanks)
    untracked = picked(table, table.layout.untracked)
    if table.kind is TableKind.PRODUCTS and "on_hand" in table.fields:
        table.fields["on_hand"] = table.fields["on_hand"].map(partial(_stock, words(table.layout.sold_out)))
    for role in _NUMBERS if blanks or untracked.any() else ():
        places = [(table.fields, role)] if role in table.fields else []
        places += [(table.located[role], name) for name in table.located.get(role, ())]
        for holder, name in places:
            cells = holder[name].map(lambda cell: "" if fold(cell) in blanks else cell)
            holder[name] = cells.put(untracked, "") if role == "on_hand" else cells
