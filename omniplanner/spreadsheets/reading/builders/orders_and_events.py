"""Open orders, Events and Expiries. A row that cannot be used holds back its product, or warns all."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, TypeVar

from omniplanner.domain.catalogue import Event
from omniplanner.domain.columns import DEFAULT_COLUMNS
from omniplanner.domain.grouping import grouped
from omniplanner.domain.inputs import WHOLE_ROW, Inputs
from omniplanner.domain.layers import Layers
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.resolve import FRACTION_WITHOUT_UNIT
from omniplanner.domain.site import Batch
from omniplanner.domain.sources import TableKind
from omniplanner.domain.store import Store
from omniplanner.domain.supplier_calendar import SupplierCalendars
from omniplanner.domain.units import tidy
from omniplanner.spreadsheets.reading.builders.conversions import Conversions
from omniplanner.spreadsheets.reading.builders.inputs import records
from omniplanner.spreadsheets.reading.builders.product_lookup import ProductLookup
from omniplanner.spreadsheets.reading.builders.products import identities
from omniplanner.spreadsheets.reading.diagnostics import Topic
from omniplanner.spreadsheets.reading.parsing import dates
from omniplanner.spreadsheets.reading.parsing.text import Unreadable, clean, fold, listed, quoted, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES, Notation, parse
from omniplanner.spreadsheets.reading.synonyms import COLUMNS
from omniplanner.spreadsheets.reading.table.typed_table import OWED, UNDATED, Parsed, Table

_T = TypeVar("_T")
_ON_THEIR_WAY = (TableKind.ORDERS, TableKind.TRANSFERS)
_TOLD = 10  # findings of one kind that get a message each
_EVERY_PRODUCT = "All|All products|All items|Every product|Everything|Store-wide"
_SHORTEST_CODE = 5  # digits: a shorter number may equal a SKU by chance

_EVENT_PRODUCT_UNREAD = ProblemKind(
    "event_product_unread",
    "Events whose product was not read",
    "These events are not used, because a column that is not read names the product {product}. Call that "
    "column SKU. If they are for all, add an empty column SKU.",
)
REPEATED_ORDERS_LEFT_OUT = ProblemKind(
    "repeated_orders_left_out",
    "Rows that an earlier file has",
    "Left out: {rows:# row} (also in an earlier file).",
)
_ROW_FOR_UNKNOWN_PRODUCT = ProblemKind(
    "row_for_unknown_product",
    "Rows for an unknown product",
    "No product has the SKU {sku}, so this row is not used.",
)
_ROWS_FOR_UNKNOWN_PRODUCTS = ProblemKind(
    "rows_for_unknown_products",
    "Many rows for unknown products",
    "{rows:# row} cannot be used. No product has these SKUs: {skus}.",
)
_REPEATED_EVENT = ProblemKind(
    "repeated_event",
    "Events that are listed twice",
    "Left out: {rows:# row} (the same event as an earlier row).",
)
_BLANK_CELL = ProblemKind(
    "blank_cell", "Blank cells that need a value", "{title} is blank. Fill it in, or delete the row."
)
_EVENT_FOR_A_GROUP = ProblemKind(
    "event_for_a_group",
    "Events for a group of products",
    "This event is for {scope}, which is not read as a SKU, a Category or a Supplier. Give it one of "
    "those, or give each of its products a row.",
)
_EVENT_ROW_ENDS_FIRST = ProblemKind(
    "event_row_ends_first",
    "Events that end before they start",
    "This event ends on {end}, before it starts on {start}. Correct the dates.",
)

_UNREADABLE_RECEIVED = ProblemKind(
    "unreadable_received",
    "Received quantities that cannot be read",
    "Received is {text}. Enter the units that have come.",
)


class DueDates:
    """When an order comes by its product's Lead time. What was typed in the `edited` store counts too."""

    def __init__(self, store: Store, edited: Store) -> None:
        self._store, self._edited = store, edited
        self._layers = [(each, Layers(each)) for each in (store, edited)]

    def after(self, placed: date, sku: str) -> date:
        values = {key: column.default for key, column in DEFAULT_COLUMNS.items()}
        for store, layers in self._layers:
            values |= layers.given(sku)[0] if sku in store.products else store.catalogue.settings.values
        if sku in self._store.products and sku in self._edited.products:
            values |= {**self._store.products[sku].read, **self._edited.products[sku].typed}
        return placed + timedelta(SupplierCalendars((), placed).of(sku, values).delivery_day(0))


class DatedTables:
    """Reads these tables for one catalogue."""

    def __init__(self, catalogue: ProductLookup, conversions: Conversions, due: DueDates) -> None:
        self._due = due
        self._conversions = conversions
        self._catalogue = catalogue
        self.promised: dict[str, tuple[OpenOrder, ...]] | None = None  # customers' orders by SKU, if listed
        self._held: dict[str, dict[str, Problem]] = {}

    def orders(self, tables: Sequence[Table]) -> tuple[OpenOrder, ...]:
        """Customers' orders are no deliveries: they give their products' Owed."""

        def order(sku: str | None, row: dict[str, Any]) -> OpenOrder:
            return OpenOrder(sku or "", row["quantity"], row["arrives"])

        if of_customers := [table for table in tables if OWED in table.fields]:
            rows = grouped((each.sku, each) for each in self._each_once(of_customers, order))
            self.promised = {sku: tuple(each) for sku, each in rows.items()}
        return self._each_once([table for table in tables if table not in of_customers], order)

    def transfers(self, tables: Sequence[Table]) -> tuple[OpenOrder, ...]:
        """As open orders of the site that they go to."""
        return self._each_once(
            tables, lambda sku, row: OpenOrder(sku or "", row["quantity"], row["arrives"], source=row["source"])
        )

    def events(self, tables: Sequence[Table]) -> tuple[Event, ...]:
        def event(sku: str | None, row: dict[str, Any]) -> Event:
            keys = ["discount", "kind", *(() if sku else ("category", "supplier"))]
            given = {key: row[key] for key in keys if key in row}
            first, last = row["start"], row.get("end", row["start"])
            closed = row.get("supplier_closed", False)
            blank = Event(first, last, sku, **given, supplier_closed=closed, site=row["site"])
            return blank.with_factors(row.get("store_factor"), row.get("online_factor"))

        return self._each_once([table for table in tables if not self._hides_products(table)], event)

    def expiries(self, tables: Sequence[Table]) -> dict[str, tuple[Batch, ...]]:
        rows = self._each_once(tables, lambda sku, row: (sku or "", Batch(row["quantity"], row["expires"])))
        return {sku: tuple(batches) for sku, batches in grouped(rows).items()}

    def products(self) -> dict[str, Inputs]:
        """The catalogue's products, with the faults of the rows that were read so far."""
        products = dict(self._catalogue.products)
        if self.promised is not None:
            for sku, inputs in products.items():
                # A product without a row gets 0, so that a refresh clears what has been handed over.
                owed = float(sum(each.quantity for each in self.promised.get(sku, ()))) or inputs.read.get(
                    "owed", 0.0
                )
                products[sku] = inputs.with_read({"owed": owed})
        for sku, faults in self._held.items():
            products[sku] = replace(products[sku], unreadable={**faults, **products[sku].unreadable})
        return products

    def _hides_products(self, table: Table) -> bool:
        """Whether events name their products under a header that is not read, and so would go to all."""
        if "sku" in table.fields or "sku" in table.match.chosen:
            return False
        texts = (
            text for text in map(clean, table.other_texts) if not text.isdigit() or len(text) >= _SHORTEST_CODE
        )
        named = next(filter(self._catalogue.find_any, texts), None)
        if named:
            message = _EVENT_PRODUCT_UNREAD(product=quoted(named))
            table.doubt(Topic.COLUMNS, Severity.ERROR, message, '--column "SKU=HEADER"')
        return bool(named)

    def _each_once(
        self, tables: Sequence[Table], make: Callable[[str | None, dict[str, Any]], _T]
    ) -> tuple[_T, ...]:
        """Equal rows of one table are two orders, but one event. Equal rows of two tables are the same."""
        found: list[_T] = []
        for table in tables:
            earlier, rows = set(found), [make(sku, row) for sku, row in self._rows(table)]
            if table.kind is TableKind.EVENTS and (doubles := len(rows) - len(set(rows))):
                table.note(_REPEATED_EVENT(rows=doubles))
                rows = list(dict.fromkeys(rows))
            found += [row for row in rows if row not in earlier]
            if repeats := sum(row in earlier for row in rows):
                table.note(REPEATED_ORDERS_LEFT_OUT(rows=repeats))
        return tuple(found)

    def _rows(self, table: Table) -> Iterator[tuple[str | None, dict[str, Any]]]:
        def meant(text: Parsed) -> Parsed:
            if not isinstance(text, str):
                return text
            everyone = table.kind is TableKind.EVENTS and fold(text) in words(_EVERY_PRODUCT)
            return self._catalogue.find_any(text) or (None if everyone else text)

        self._catalogue.fill_skus(table)
        skus = identities(table).map(meant)
        factors = self._conversions.factors(table, skus.map(str)) if "unit" in table.fields else None
        unknown: dict[int, str] = {}
        sites = table.text("site")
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
                if factors is not None:
                    values["quantity"] = tidy(values["quantity"] * factors[index])
                if self._is_countable(table, index, sku, values):
                    yield sku, values | {"site": sites[index]}
        self._report_unknown(table, unknown)

    def _still_open(self, table: Table, index: int, sku: str | None, values: dict[str, Any]) -> dict[str, Any]:
        """The row's values, less what has been received. Nothing if that is all of it."""
        if table.kind is not TableKind.ORDERS:
            return values
        try:
            left = outstanding(table, index, values["quantity"])
        except Unreadable as fault:
            self._hold(table, sku, table.error(index, "received", fault.finding, sku))
            return {}
        if UNDATED in table.fields and table.fields[UNDATED][index]:
            values["arrives"] = self._due.after(values["arrives"], sku or "")
        return values | {"quantity": left} if left else {}

    def _is_countable(self, table: Table, index: int, sku: str | None, values: dict[str, Any]) -> bool:
        quantity = values["quantity"] if table.kind in _ON_THEIR_WAY else 0
        if quantity == int(quantity) or self._conversions.store.catalogue.unit_of(sku or ""):
            return True
        self._hold(
            table,
            sku,
            table.error(index, "quantity", FRACTION_WITHOUT_UNIT(title="Quantity", value=quantity), sku),
        )
        return False

    def _hold(self, table: Table, sku: str | None, fault: Problem) -> None:
        if sku and sku in self._catalogue.products:
            key = "on_order" if table.kind in _ON_THEIR_WAY else WHOLE_ROW
            self._held.setdefault(sku, {}).setdefault(key, fault)

    def _report_unknown(self, table: Table, unknown: dict[int, str]) -> None:
        summed_up = {}
        for index, sku in unknown.items():
            meant = self._catalogue.with_zeros(sku)
            if meant or len(unknown) <= _TOLD:
                message = _ROW_FOR_UNKNOWN_PRODUCT(sku=quoted(sku))
                message = message.adding(self._catalogue.hint([sku]) or "Correct the SKU, or add the product.")
                self._hold(table, meant, table.error(index, "sku", message, meant or sku))
            else:
                summed_up[index] = sku
        if summed_up:
            skus = list(dict.fromkeys(summed_up.values()))
            message = _ROWS_FOR_UNKNOWN_PRODUCTS(rows=len(summed_up), skus=listed(skus))
            table.say(Severity.ERROR, message, table.cell(next(iter(summed_up)), "sku"))


def _incomplete(table: Table, index: int, row: Inputs, sku: str | None) -> Problem | None:
    values: dict[str, Any] = {**row.read, "sku": sku}
    for key, column in COLUMNS[table.kind].items():
        if column.blank == "required" and values.get(key) is None:
            return table.error(index, key, _BLANK_CELL(title=column.title), sku)
    named = sku or values.get("category") or values.get("supplier")
    if not named and "scope" in table.fields and (scope := clean(table.fields["scope"][index])):
        return table.error(index, "scope", _EVENT_FOR_A_GROUP(scope=quoted(scope)))
    if "end" in values and values["end"] < values["start"]:
        return table.error(index, "end", _EVENT_ROW_ENDS_FIRST(end=values["end"], start=values["start"]), sku)
    return None


def outstanding(table: Table, index: int, quantity: float) -> float:
    """Received may be a number of units, a yes or no, or the date of a whole delivery. Raises `Unreadable`."""
    cell = table.fields["received"][index] if "received" in table.fields else ""
    text = clean(cell)
    if not text:
        return quantity
    try:
        units = parse(
            table.columns["quantity"].for_measured_goods(), cell, table.notations.get("quantity", Notation())
        )
    except Unreadable:
        if fold(text) in words(NO):
            return quantity
        if fold(text) in words(YES) or dates.readings(cell):
            return 0
        raise Unreadable(_UNREADABLE_RECEIVED(text=quoted(text))) from None
    return tidy(max(0, quantity - units)) if isinstance(units, float) else quantity
