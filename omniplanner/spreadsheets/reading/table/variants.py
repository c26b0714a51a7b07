"""Parents and variants, in one way for every shop: a variant is a product, and its parent is its Style."""

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cell, Cells, Indices, Mask
from omniplanner.spreadsheets.reading.parsing.numbers import number_of
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, listed, words
from omniplanner.spreadsheets.reading.table.personalisation import (
    LABELLED,
    chosen_options,
    without_personalisation,
)
from omniplanner.spreadsheets.reading.table.typed_table import Table

OPTIONS = tuple(f"option{number}" for number in range(1, 7))

_STOCK_ON_PARENT = ProblemKind(
    "stock_on_parent",
    "Stock that variants share",
    "The stock of {parents} is counted for all their variants together, {units:g} units in all, so no variant "
    "has an On hand. Type each variant's own, or count the stock by variant in your shop.",
)


def fill_groups(table: Table) -> None:
    """For a layout that is `grouped_by` another role. A variant is named as a whole, or by its options."""
    fields = table.fields
    if table.layout.grouped_by not in fields:
        return
    fields["group"] = fields[table.layout.grouped_by]
    roles = [role for role in OPTIONS if role in fields]
    if "variant" in fields:
        named = table.filled(["variant"])
        fields.update({role: fields[role].put(named, "") for role in roles})
        fields[OPTIONS[-1]] = fields["variant"]
    if has_option := [role for role in OPTIONS if role in fields]:
        fields["variant"] = Cells(["", "yes"], table.filled(has_option).astype(np.int32))


def groups_of(table: Table, marked: Mask) -> Indices:
    """For each row, a number that it shares with the rows that it belongs with. `marked` may be parents."""
    rows = np.arange(len(table))
    if "group" in table.fields:
        return table.fields["group"].codes[np.maximum.accumulate(np.where(table.filled(["group"]), rows, 0))]
    if "parent" in table.fields:
        skus, ids = table.text("sku"), table.text("id")
        places = {
            name: at for at in np.flatnonzero(marked).tolist() for name in (skus[at], f"id:{ids[at]}") if name
        }
        parent = table.text("parent").array(lambda name: places.get(name, -1), np.intp)
        return np.where(parent < 0, rows, parent)
    if "variant" in table.fields:  # a variant follows its parent
        parent = np.maximum.accumulate(np.where(marked, rows, -1))
        return np.where(table.filled(["variant"]) & (parent >= 0), parent, rows)
    return rows


def inherit(table: Table, role: str, groups: Indices) -> None:
    if role not in table.fields or not len(table):
        return
    cells, filled = table.fields[role], table.filled([role])
    given, first = np.unique(groups[filled], return_index=True)
    by_group = np.full(int(groups.max()) + 1, -1)
    by_group[given] = cells.codes[filled][first]
    codes = np.where(filled | (by_group[groups] < 0), cells.codes, by_group[groups])
    table.fields[role] = Cells(cells.values, codes)


def find_parents(table: Table, marked: Mask, groups: Indices, rows: Mask) -> Mask:
    """Those of the `marked` that have variants among `rows`. Their names become the Style of those."""
    if not marked.any():
        return marked
    variants = rows & ~marked & np.isin(groups, groups[marked])
    parents = marked & np.isin(groups, groups[variants])
    for role in filter(table.fields.__contains__, OPTIONS):  # there they list every choice
        table.fields[role] = table.fields[role].put(marked, "")
    if "name" in table.fields and "style" not in table.fields:
        table.derive("style", "name", table.fields["name"].put(~parents, ""))
        inherit(table, "style", groups)
    if "on_hand" in table.fields:
        stock = table.fields["on_hand"].array(number_of, np.float64)
        shared = parents & (stock > 0) & ~np.isin(groups, groups[variants & ~np.isnan(stock)])
        if shared.any():
            names = table.labels().take(shared)
            message = _STOCK_ON_PARENT(parents=listed(names.values), units=stock[shared].sum())
            table.warn(message, table.cell(int(np.argmax(shared)), "on_hand"))
    return parents


def add_surcharges(table: Table) -> None:
    def total(price: Cell, surcharge: Cell) -> Cell:
        if not clean(surcharge) or np.isnan(number_of(price)):
            return price
        return (
            surcharge if np.isnan(number_of(surcharge)) else round(number_of(price) + number_of(surcharge), 6)
        )

    if {"price", "surcharge"} <= table.fields.keys():
        table.fields["price"] = table.fields["price"].combine(table.fields["surcharge"], total)


def add_options(table: Table) -> None:
    """`Tee`, `S` and `Navy` give `Tee - S / Navy`, whose Style is `Tee`. A buyer's own text is dropped."""
    is_sold = table.kind is TableKind.SALES
    if is_sold and "name" in table.fields:
        table.fields["name"] = table.fields["name"].map(without_personalisation)
    roles = [role for role in OPTIONS if role in table.fields]
    if not roles or "name" not in table.fields:
        return
    plain = words(table.layout.no_option)
    options = Cells.same("", len(table))
    for role in roles:
        option = table.text(role).map(lambda text: "" if fold(text) in plain else text)
        option = chosen_options(option, table.text("name")) if is_sold else option
        option = option.map(_without_labels) if table.layout.labelled_options else option
        options = options.combine(option, lambda *both: " / ".join(filter(None, both)))
    if table.kind is TableKind.PRODUCTS and "style" not in table.fields and any(options.values):
        table.derive("style", "name", table.fields["name"].put(~options.where(bool), ""))
    table.fields["name"] = table.text("name").combine(options, _full_name)


def _without_labels(text: str) -> str:
    return " / ".join(part.rpartition(":")[2].strip() for part in LABELLED.split(text.strip("[]")))


def _full_name(name: str, options: str) -> Cell:
    return f"{name} - {options}" if name and options else name
