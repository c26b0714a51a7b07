"""Turns the quantities of sales, open orders and suppliers' prices into each product's own unit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.layers import Layers
from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.store import Store
from omniplanner.domain.units import Unit, symbol_of, unit_named
from omniplanner.spreadsheets.reading.cells import Cells
from omniplanner.spreadsheets.reading.parsing.packs import pack_named, units_in
from omniplanner.spreadsheets.reading.parsing.text import listed, quoted
from omniplanner.spreadsheets.reading.table.typed_table import Table
from omniplanner.spreadsheets.reading.table.written_units import plain_number

_TOLD = 100  # products that get a warning of their own

_UNIT_NOT_KNOWN = ProblemKind(
    "unit_not_known",
    "Units that are not known",
    "These units are not known, so each counts as one of the product's own: {units}. If one holds several, "
    "write it like “Case of 12”.",
)
_UNIT_NOT_CONVERTED = ProblemKind(
    "unit_not_converted",
    "Quantities that could not be converted",
    "{table} gives this product in {unit}, and nothing says how much that is, so each counts as {one}. {cure}",
)


def _with_typed(read: Mapping[str, Inputs], edited: Mapping[str, Inputs]) -> Mapping[str, Inputs]:
    typed = {
        key: replace(read[key], typed=each.typed) for key, each in edited.items() if each.typed and key in read
    }
    return {**read, **typed} if typed else read


class Conversions:
    """For the products of one store, with what their suppliers and the settings give."""

    def __init__(self, store: Store, edited: Store) -> None:
        """What was typed in `edited` wins over the files' values in `store`."""
        self.store = store.with_catalogue(
            products=_with_typed(store.products, edited.products),
            suppliers=_with_typed(
                {**edited.catalogue.suppliers, **store.catalogue.suppliers}, edited.catalogue.suppliers
            ),
            kits=edited.catalogue.kits,
            typed_kits=edited.catalogue.typed_kits,
            settings=replace(
                store.catalogue.settings,
                typed={**edited.catalogue.settings.typed, **store.catalogue.settings.typed},
            ),
        )
        self._layers = Layers(self.store)

    def factor(self, sku: str, given: str) -> float | None:
        if sku not in self.store.products:
            return 1 if symbol_of(given) else units_in(given, "", None)
        values = self._layers.given(sku)[0]
        return units_in(given, values.get("unit", ""), values.get("case_pack"))

    def factors(self, table: Table, skus: Cells[str], role: str = "unit") -> NDArray[np.float64]:
        """What to multiply each row's quantity by. It is 1, with a warning, where that is not known."""
        unknown: list[tuple[str, str]] = []

        def factor(sku: str, given: str) -> float:
            if sku in largest and (unit := unit_named(given)) and unit.dimension == largest[sku].dimension:
                return unit.size / largest[sku].size
            found = self.factor(sku, given) if given else 1
            if found is None:
                unknown.append((sku, given))
            return found or 1

        units, stated = table.text(role), None
        if "factor" in table.fields:
            stated = table.fields["factor"].array(plain_number, np.float64)
            units = units.put(stated > 0, "")
        pairs = skus.combine(units, lambda *both: both)
        largest = self._largest_units(pairs.values)
        factors = pairs.array(lambda pair: factor(*pair), np.float64)
        self.warn(table, unknown, role)
        return factors if stated is None else np.where(stated > 0, stated, factors)

    def _largest_units(self, pairs: Sequence[tuple[str, str]]) -> dict[str, Unit]:
        """What products without a Unit are counted in, where they come in several: kg, of kg and g."""
        seen: dict[str, set[Unit]] = {}
        for sku, given in pairs:
            if unit := unit_named(given):
                seen.setdefault(sku, set()).add(unit)
        return {
            sku: max(units, key=lambda unit: unit.size)
            for sku, units in seen.items()
            if len(units) > 1
            and len({unit.dimension for unit in units}) == 1
            and not (sku in self.store.products and self._layers.given(sku)[0].get("unit"))
        }

    def weights(self, table: Table, skus: Cells[str]) -> NDArray[np.float64]:
        """Each row's weight in its product's own unit. 0 unless that is sold by weight."""
        headed = table.match.units["weight"]
        factors = skus.array(
            lambda sku: (self.store.catalogue.unit_of(sku) and self.factor(sku, headed)) or 0, np.float64
        )
        factors *= table.parsed("weight").array(lambda each: each or 0, np.float64)
        return factors

    def warn(self, table: Table, unknown: Sequence[tuple[str, str]], role: str) -> None:
        """Of (SKU, unit) pairs that could not be converted."""
        cell = f"{table.letters.get(role, 'A')}{table.header_row}"
        told = [pair for pair in unknown if pair[0] in self.store.products][:_TOLD]
        if len(told) < len(unknown):
            units = list(dict.fromkeys(unit for _, unit in unknown))
            table.warn(_UNIT_NOT_KNOWN(units=listed(units, 20)), cell)
        for sku, given in told:
            pack, own = pack_named(given), self.store.catalogue.unit_of(sku)
            cure = "Write it like “Case of 12” or “2.5 kg”."
            if pack and pack.is_case:
                cure = "Give the product a Case pack."
            elif pack and pack.unit and not own:
                cure = "If it is sold that way, give the product a Unit."
            finding = _UNIT_NOT_CONVERTED(
                table=f"The {table.kind.sheet} table", unit=quoted(given), one=f"1 {own or 'unit'}", cure=cure
            )
            table.warn_on_line(finding, cell, sku)
