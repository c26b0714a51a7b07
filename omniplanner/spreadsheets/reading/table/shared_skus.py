"""Variants that have one SKU between them: one product, or each a product that goes by its name."""

from collections.abc import Sequence

import numpy as np

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.parsing.text import loosely
from omniplanner.spreadsheets.reading.table.typed_table import Table

APART, TOGETHER = "apart", "together"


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


def keep_apart(tables: Sequence[Table]) -> None:
    """Takes those SKUs out of every row that has a name, so that its name tells which product it is.

    The purchase order still needs the code, so it becomes the Supplier SKU of those that have none.
    """
    shared = {loosely(sku) for each in tables if each.choices.shared_skus == APART for sku in shared_skus(each)}
    for table in tables if shared else ():
        if {"sku", "name"} <= table.fields.keys():
            rows = table.parsed("sku").where(lambda sku: isinstance(sku, str) and loosely(sku) in shared)
            rows &= table.filled(["name"])
            if table.kind is TableKind.PRODUCTS and rows.any():
                codes = table.parsed("sku").map(str).put(~rows, "")
                table.fields["supplier_sku"] = table.text("supplier_sku").combine(
                    codes, lambda own, sku: own or sku
                )
                table.letters.setdefault("supplier_sku", table.letters["sku"])
            table.fields["sku"] = table.fields["sku"].put(rows, "")
