"""Finds the product that another table means."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property

from omniplanner.domain.inputs import Inputs
from omniplanner.spreadsheets.reading.cells import Cell, Cells
from omniplanner.spreadsheets.reading.parsing.text import barcode_key, clean, fold, loosely, sound_code
from omniplanner.spreadsheets.reading.table.typed_table import Table


class ProductLookup:
    """The products read so far, indexed so that a row of sales, orders or events can find the one it means."""

    def __init__(self, products: Mapping[str, Inputs], left_out: Iterable[str] = ()) -> None:
        self.products = products
        self.left_out = frozenset(left_out)  # archived products, services and the like

    def find(self, sku: str | None, name: str | None = None) -> str | None:
        """By SKU, whatever its case; by name only where one of the two has no SKU."""
        if not self.products:
            return None
        if sku in self.products:
            return sku
        if sku and (found := self._by_sku.get(loosely(sku))):
            return found
        if sku and (found := self.by_barcode(sku)):
            return found
        found = self._by_name.get(loosely(name)) if name else None
        if found and (not sku or "sku" not in self.products[found].read):
            return found
        if not sku and name:
            return name if name in self.products else None
        return None

    def by_barcode(self, code: str) -> str | None:
        """The product with this Barcode, or with another form of it as its SKU or Barcode."""
        return self._by_barcode.get(barcode_key(code) or code) if code else None

    def fill_skus(self, table: Table) -> None:
        """Give the rows whose SKU is blank or no product's the one that their barcode finds."""
        if not self.products or not table.match.has("barcode", "spare_barcode"):
            return
        given = table.fields.get("sku") or Cells[Cell].same("", len(table))
        lost = given.where(lambda sku: not self.find(text := clean(sku)) and text not in self.left_out)
        if not lost.any() or not self._by_barcode:
            return
        is_spare = "spare_barcode" in table.deferred
        codes = table.load_deferred("spare_barcode").map(sound_code) if is_spare else table.text("barcode")
        found = codes.map(lambda code: self.by_barcode(code) or "").put(~lost, "")
        table.fields["sku"] = given.combine(found, lambda sku, meant: meant or sku)
        table.letters.setdefault("sku", table.letters.get("barcode", "A"))

    def find_any(self, text: str) -> str | None:
        """Where a person may have typed either the SKU or the name."""
        return self.find(text) or self.find(None, text)

    def find_variant(self, name: str, variant: str) -> str | None:
        """However the list joins the two. If it has no variants of that name, the product itself."""
        if found := self._by_folded_name.get(fold(name + variant)):
            return found
        return None if loosely(name) in self._with_variants else self.find(None, name)

    def with_zeros(self, sku: str) -> str | None:
        """The product whose SKU differs only in its leading zeros, which a spreadsheet drops."""
        digits = sku.removesuffix(".0")
        return self._by_number.get(digits.lstrip("0")) if digits.isdigit() else None

    def hint(self, skus: Iterable[str]) -> str:
        for sku in skus:
            if full := self.with_zeros(sku):
                return (
                    f" “{sku}” may be “{full}”: a spreadsheet program drops leading zeros. "
                    "Export the file again without saving it in Excel, or format its SKUs as text."
                )
        return ""

    @cached_property
    def _by_barcode(self) -> dict[str, str | None]:
        codes = (
            (code.strip(), sku)
            for sku, inputs in self.products.items()
            for code in re.split("[,;|]", str(inputs.values.get("barcode", "")))  # a product may have several
        )
        as_skus = _unique((key, sku) for sku in self.products if (key := barcode_key(sku)))
        return _unique((barcode_key(code) or code, sku) for code, sku in codes if code) | as_skus

    @cached_property
    def _by_sku(self) -> dict[str, str | None]:
        return _unique((loosely(sku), sku) for sku in self.products)

    @cached_property
    def _by_number(self) -> dict[str, str | None]:
        return _unique((sku.lstrip("0"), sku) for sku in self.products if sku.isdigit())

    @cached_property
    def _by_folded_name(self) -> dict[str, str | None]:
        return _unique((fold(name), sku) for name, sku in self._by_name.items() if sku)

    @cached_property
    def _with_variants(self) -> set[str]:
        return {name.rpartition(" - ")[0] for name in self._by_name}

    @cached_property
    def _by_name(self) -> dict[str, str | None]:
        names = ((inputs.read.get("name"), sku) for sku, inputs in self.products.items())
        return _unique((loosely(str(name)), sku) for name, sku in names if name)


def _unique(pairs: Iterable[tuple[str, str]]) -> dict[str, str | None]:
    """With None for a key that two products share."""
    index: dict[str, str | None] = {}
    for key, sku in pairs:
        index[key] = None if key in index else sku
    return index
