"""Variants that have one SKU between them: one product, or each a product that goes by its name."""

import re
from collections.abc import Container, Mapping, Sequence

import numpy as np

from omniplanner.domain.grouping import grouped
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cells
from omniplanner.spreadsheets.reading.parsing.text import loosely
from omniplanner.spreadsheets.reading.table.typed_table import Table

APART, TOGETHER = "apart", "together"
_COUNTING = (TableKind.PRODUCTS, TableKind.SALES, TableKind.ORDERS, TableKind.EXPIRIES, TableKind.KITS)
_QUANTITIES = ("on_hand", "available", "on_order", "owed", "store_demand", "online_demand")


def shared_skus(table: Table) -> list[str]:
    """The SKUs that a list of products gives to rows with different names."""
    if table.kind is not TableKind.PRODUCTS or not {"sku", "name"} <= table.fields.keys():
        return []
    skus, names = table.fields["sku"], table.fields["name"]
    if len(skus.values) == len(table):
        return []
    pairs = np.unique(skus.codes.astype(np.int64) << 32 | names.codes)
    parsed = table.parsed("sku").values
    found = (parsed[code] for code in np.flatnonzero(np.bincount(pairs >> 32) > 1).tolist())
    return [sku for sku in found if isinstance(sku, str)]


def keep_apart(tables: Sequence[Table], known: Mapping[str, Inputs]) -> None:
    """Takes those SKUs out of every row that has a name, so that its name tells which product it is.

    The purchase order still needs the code, so it becomes the Supplier SKU of those that have none.
    `known` are the products that the store has already.
    """
    shared: dict[str, list[str]] = {}
    for table in tables:
        if table.choices.shared_skus != TOGETHER and (variants := _variants(table)):
            shared |= (
                variants if table.choices.shared_skus else _apart_by_default(table, variants, tables, known)
            )
    for table in tables if shared else ():
        if "sku" not in table.fields or table.kind is TableKind.SUPPLIER_LIST:
            continue
        if _is_for_all_variants(table):
            _repeat_for_variants(table, shared)
        elif "name" in table.fields:
            rows = _keys(table).where(shared.__contains__) & table.filled(["name"])
            if table.kind is TableKind.PRODUCTS and rows.any():
                codes = table.parsed("sku").map(str).put(~rows, "")
                table.fields["supplier_sku"] = table.text("supplier_sku").combine(
                    codes, lambda own, sku: own or sku
                )
                table.letters.setdefault("supplier_sku", table.letters["sku"])
            table.fields["sku"] = table.fields["sku"].put(rows, "")


def _keys(table: Table) -> Cells[str]:
    return table.parsed("sku").map(lambda sku: loosely(sku) if isinstance(sku, str) else "")


def _names_by_sku(table: Table, skus: Container[str]) -> dict[str, list[str]]:
    keys = _keys(table)
    rows = keys.where(skus.__contains__)
    return grouped(
        dict.fromkeys(keys.take(rows).combine(table.text("name").take(rows), lambda *both: both).values)
    )


def _variants(table: Table) -> dict[str, list[str]]:
    """The names under each shared SKU."""
    skus = set(map(loosely, shared_skus(table)))
    found = _names_by_sku(table, skus) if skus else {}
    named = {
        sku: list({loosely(name): name for name in names if name}.values()) for sku, names in found.items()
    }
    return {sku: names for sku, names in named.items() if len(names) > 1}


def _apart_by_default(
    table: Table, variants: dict[str, list[str]], tables: Sequence[Table], known: Mapping[str, Inputs]
) -> dict[str, list[str]]:
    """Not those whose history, stock or orders are only known for all variants together."""
    together = {loosely(sku) for sku, each in known.items() if "sku" in each.read}
    settled = set(map(loosely, known))
    for other in tables:
        if other is table or "sku" not in other.fields or other.kind not in _COUNTING:
            continue
        for sku, names in () if _is_for_all_variants(other) else _names_by_sku(other, variants).items():
            own = set(map(loosely, variants[sku]))
            if own.isdisjoint(map(loosely, names)) and own.isdisjoint(settled):
                together.add(sku)
    sure = table.layout.shop or "option1" in table.fields
    return {sku: names for sku, names in variants.items() if sku not in together and (sure or _are_akin(names))}


def _are_akin(names: Sequence[str]) -> bool:
    """`Boot 41` and `Boot 43` are variants. `Mug` and `Plate`, or `Mug` and `Mug (old)`, are a slip."""
    said = [set(re.findall(r"\w+", loosely(name))) for name in names]
    common = set.intersection(*said)
    return bool(common) and common not in said


def _is_for_all_variants(table: Table) -> bool:
    """Whether its rows say what holds for each variant alike, as a cost or a promotion does."""
    if table.kind is TableKind.PRODUCTS:
        return table.fields.keys().isdisjoint(("name", *_QUANTITIES))
    return table.kind is TableKind.EVENTS


def _repeat_for_variants(table: Table, shared: Mapping[str, list[str]]) -> None:
    names = [shared.get(key, [""]) for key in _keys(table).tolist()]
    table.keep(np.repeat(np.arange(len(table)), list(map(len, names))))
    cells = Cells.of([name for each in names for name in each])
    if table.kind is TableKind.PRODUCTS:
        table.derive("name", "sku", cells)
        table.fields["sku"] = table.fields["sku"].put(cells.where(bool), "")
    else:
        table.fields["sku"] = cells.combine(table.fields["sku"], lambda name, sku: name or sku)
