"""The Open orders and Events tables. A row that cannot be used holds back its product, or warns all."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from omniplanner.domain.problems import Problem, Severity, counted
from omniplanner.domain.store import WHOLE_ROW, Event, Inputs, OpenOrder
from omniplanner.spreadsheets.reading.catalogue import Catalogue
from omniplanner.spreadsheets.reading.layouts.synonyms import COLUMNS
from omniplanner.spreadsheets.reading.outstanding import outstanding
from omniplanner.spreadsheets.reading.parsing.text import Unreadable, clean, quoted
from omniplanner.spreadsheets.reading.products import identities
from omniplanner.spreadsheets.reading.records import records
from omniplanner.spreadsheets.reading.remarks import listed
from omniplanner.spreadsheets.reading.sources import TableKind
from omniplanner.spreadsheets.reading.table import Table

_T = TypeVar("_T")
_UNKNOWN_TOLD = 10


class Dated:
    """Reads both tables for one catalogue."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._held: dict[str, dict[str, Problem]] = {}

    def orders(self, tables: Sequence[Table]) -> tuple[OpenOrder, ...]:
        return self._each_once(tables, lambda sku, row: OpenOrder(sku or "", row["quantity"], row["arrives"]))

    def events(self, tables: Sequence[Table]) -> tuple[Event, ...]:
        def event(sku: str | None, row: dict[str, Any]) -> Event:
            factors = row.get("store_factor", 1.0), row.get("online_factor", 1.0)
            return Event(row["start"], row.get("end", row["start"]), sku, *factors)

        return self._each_once(tables, event)

    def products(self) -> dict[str, Inputs]:
        """The catalogue's products, with the faults of the rows that were read so far."""
        products = dict(self._catalogue.products)
        for sku, faults in self._held.items():
            products[sku] = replace(products[sku], unreadable={**faults, **products[sku].unreadable})
        return products

    def _each_once(
        self, tables: Sequence[Table], make: Callable[[str | None, dict[str, Any]], _T]
    ) -> tuple[_T, ...]:
        """Equal rows of one table are two orders, but equal rows of two tables are the same one."""
        found: list[_T] = []
        for table in tables:
            earlier, rows = set(found), [make(sku, row) for sku, row in self._rows(table)]
            found += [row for row in rows if row not in earlier]
            if repeats := sum(row in earlier for row in rows):
                table.say(Severity.NOTE, f"Left out: {counted(repeats, 'row')} (also in an earlier file).")
        return tuple(found)

    def _rows(self, table: Table) -> Iterator[tuple[str | None, dict[str, Any]]]:
        named = identities(table)
        skus = named.map(lambda text: self._catalogue.find_any(text) or text if isinstance(text, str) else text)
        unknown: dict[int, str] = {}
        for index, row in enumerate(records(table, skus)):
            given = skus[index]
            sku = given if isinstance(given, str) else None
            if sku and "name" in row.read and sku not in self._catalogue.products:
                sku = self._catalogue.find(sku, str(row.read["name"])) or sku
            if fault := next(iter(row.unreadable.values()), None) or _incomplete(table, index, row, sku):
                self._hold(table, sku, fault)
                # A broken row's cells may be anywhere, so what stands under SKU need not be one.
                if sku is None or (WHOLE_ROW in row.unreadable and sku not in self._catalogue.products):
                    table.warn_lines(fault)
            elif sku and self._catalogue.products and sku not in self._catalogue.products:
                unknown[index] = sku
            elif values := self._still_open(table, index, sku, dict(row.read)):
                yield sku, values
        self._report_unknown(table, unknown)

    def _still_open(self, table: Table, index: int, sku: str | None, values: dict[str, Any]) -> dict[str, Any]:
        """The row's values, less what has been received. Nothing if that is all of it."""
        if "received" not in table.fields:
            return values
        try:
            left = outstanding(table, index, values["quantity"])
        except Unreadable as fault:
            self._hold(table, sku, table.error(index, "received", str(fault), sku))
            return {}
        return values | {"quantity": left} if left else {}

    def _hold(self, table: Table, sku: str | None, fault: Problem) -> None:
        if sku and sku in self._catalogue.products:
            key = "on_order" if table.kind is TableKind.ORDERS else WHOLE_ROW
            self._held.setdefault(sku, {}).setdefault(key, fault)

    def _report_unknown(self, table: Table, unknown: dict[int, str]) -> None:
        summed_up = {}
        for index, sku in unknown.items():
            meant = self._catalogue.with_zeros(sku)
            if meant or len(unknown) <= _UNKNOWN_TOLD:
                message = f"No product has the SKU {quoted(sku)}, so this row is not used."
                message += self._catalogue.hint([sku]) or " Correct the SKU, or add the product."
                self._hold(table, meant, table.error(index, "sku", message, meant or sku))
            else:
                summed_up[index] = sku
        if summed_up:
            skus = list(dict.fromkeys(summed_up.values()))
            message = (
                f"{counted(len(summed_up), 'row')} cannot be used. No product has these SKUs: {listed(skus)}."
            )
            table.say(Severity.ERROR, message, table.cell(next(iter(summed_up)), "sku"))


def _incomplete(table: Table, index: int, row: Inputs, sku: str | None) -> Problem | None:
    values: dict[str, Any] = {**row.read, "sku": sku}
    for key, column in COLUMNS[table.kind].items():
        if column.blank == "required" and values.get(key) is None:
            return table.error(index, key, f"{column.title} is blank. Fill it in, or delete the row.", sku)
    if sku is None and "scope" in table.fields and (scope := clean(table.fields["scope"][index])):
        message = (
            f"This event is for {quoted(scope)}, but an event is for one product or for all. "
            "Give each of those products a row with its SKU."
        )
        return table.error(index, "scope", message)
    if "end" in values and values["end"] < values["start"]:
        message = (
            f"This event ends on {values['end']}, before it starts on {values['start']}. Correct the dates."
        )
        return table.error(index, "end", message, sku)
    return None
