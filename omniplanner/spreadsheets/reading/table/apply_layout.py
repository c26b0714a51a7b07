"""Applies a layout's rules, after which a shop's export is a plain table."""

import re
from collections import Counter

import numpy as np

from omniplanner.domain.problems import ProblemKind, Severity, counted
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cell, Cells, Indices, Mask
from omniplanner.spreadsheets.reading.layouts.layout import ANYTHING, BLANK, Rule
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, words
from omniplanner.spreadsheets.reading.table.typed_table import Table

_OPTIONS = ("option1", "option2", "option3")
_NUMBERS = ("price", "local_price", "cost", "on_hand", "on_order")
_ITEM = re.compile(r"\[(.+?)\]\s*(.*)", re.DOTALL)
_ORDER_LINE = re.compile(r"(?:^|,\s*)(-?[\d.]+)\s*×\s*")

EXPORT_ROWS_LEFT_OUT = ProblemKind("export_rows_left_out", "Rows of an export left out", "Left out: {rows}.")


def shape(table: Table) -> None:
    layout = table.layout
    _split_items(table)
    _split_item(table)
    # Such as the rows that only add a picture, or that only describe the order.
    content = ("sku", "name", "price", *_OPTIONS) if table.kind is TableKind.PRODUCTS else ("sku", "name")
    keep = table.filled(content) | table.is_broken() if layout.shop else np.ones(len(table), np.bool_)
    groups = _groups(table) if "group" in table.fields else np.arange(len(table))
    for role in layout.inherited if "group" in table.fields else ():
        _inherit(table, role, groups)
    reasons: Counter[str] = Counter()
    for rule in layout.leave_out:
        rows = picked(table, rule)
        if rule.whole_group:
            rows = np.isin(groups, groups[rows])
        if rule.role == "name":  # a product of that name would have a SKU
            rows &= ~table.filled(["sku"])
        reasons[rule.reason] += int((rows & keep).sum())
        keep &= ~rows
    _add_options(table)
    if table.kind is TableKind.PRODUCTS and not keep.all():
        names = table.text("sku").combine(table.text("name"), lambda sku, name: sku.removeprefix("'") or name)
        table.left_out = set(names.take(~keep).values)
    table.keep(keep)
    if told := [f"{counted(count, 'row')} ({reason})" for reason, count in reasons.items() if count and reason]:
        table.say(Severity.NOTE, EXPORT_ROWS_LEFT_OUT(rows=", ".join(told)))
    _blank_non_numbers(table)


def picked(table: Table, rule: Rule | None) -> Mask:
    if rule is None or rule.role not in table.fields:
        return np.zeros(len(table), np.bool_)
    if rule.words in (ANYTHING, BLANK):
        filled = table.filled([rule.role])
        return filled if rule.words == ANYTHING else ~filled
    wanted = frozenset(words(rule.words))
    if rule.role in ("name", "sku"):
        return table.fields[rule.role].where(lambda cell: fold(cell) in wanted)
    return table.text(rule.role).where(lambda text: wanted.intersection(map(fold, text.split(","))))


def _groups(table: Table) -> Indices:
    named = np.where(table.filled(["group"]), np.arange(len(table)), 0)
    return table.fields["group"].codes[np.maximum.accumulate(named)]


def _inherit(table: Table, role: str, groups: Indices) -> None:
    if role not in table.fields or not len(table):
        return
    cells, filled = table.fields[role], table.filled([role])
    given, first = np.unique(groups[filled], return_index=True)
    by_group = np.full(int(groups.max()) + 1, -1)
    by_group[given] = cells.codes[filled][first]
    codes = np.where(filled | (by_group[groups] < 0), cells.codes, by_group[groups])
    table.fields[role] = Cells(cells.values, codes)


def _add_options(table: Table) -> None:
    """`Tee`, `S` and `Navy` give `Tee - S / Navy`."""
    roles = [role for role in _OPTIONS if role in table.fields]
    if not roles or "name" not in table.fields:
        return
    plain = words(table.layout.no_option)
    options = Cells.same("", len(table))
    for role in roles:
        option = table.text(role).map(lambda text: "" if fold(text) in plain else text)
        options = options.combine(option, lambda *both: " / ".join(filter(None, both)))
    table.fields["name"] = table.text("name").combine(options, _full_name)


def _full_name(name: str, options: str) -> Cell:
    return f"{name} - {options}" if name and options else name


def _blank_non_numbers(table: Table) -> None:
    blanks = words(table.layout.blanks)
    untracked = picked(table, table.layout.untracked)
    for role in _NUMBERS if blanks or untracked.any() else ():
        places = [(table.fields, role)] if role in table.fields else []
        places += [(table.located[role], name) for name in table.located.get(role, ())]
        for holder, name in places:
            cells = holder[name].map(lambda cell: "" if fold(cell) in blanks else cell)
            holder[name] = cells.put(untracked, "") if role == "on_hand" else cells


def _split_item(table: Table) -> None:
    if "item" not in table.fields:
        return
    parts = table.text("item").map(
        lambda text: each.groups() if (each := _ITEM.fullmatch(text)) else ("", text)
    )
    for place, role in enumerate(("sku", "name")):
        if role not in table.fields:
            table.fields[role] = Cells([each[place] for each in parts.values], parts.codes)
            table.letters[role] = table.letters["item"]


def _split_items(table: Table) -> None:
    """One row for each line of an order."""
    if "items" not in table.fields:
        return
    orders = [_ORDER_LINE.split(clean(cell)) for cell in table.fields["items"].tolist()]
    # Text that is not such a list becomes a row with no units, which is reported.
    orders = [parts[1:] if not parts[0] else ["", parts[0]] for parts in orders]
    table.keep(np.repeat(np.arange(len(table)), [len(parts) // 2 for parts in orders]))
    for place, role in enumerate(("units", "name")):
        table.fields[role] = Cells.of([text for parts in orders for text in parts[place::2]])
        table.letters[role] = table.letters["items"]
