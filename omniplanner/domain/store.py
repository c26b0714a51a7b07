"""A store's inputs as they were given, in layers. `resolve` turns them into products."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from omniplanner.domain.columns import Value
from omniplanner.domain.kits import KitPart, sales_of_parts
from omniplanner.domain.problems import Finding, Problem, Severity
from omniplanner.domain.purchases import PurchaseOrder, Receipt, Rise, Waste
from omniplanner.domain.sales import Sales
from omniplanner.domain.sales_sources import SalesSource, SalesTable
from omniplanner.domain.sources import KnownLayout, Sources
from omniplanner.domain.units import exact, keep_exact, symbol_of

_INTERVAL = frozenset({"order_every", "next_order"})
WHOLE_ROW = ""  # the key in `Inputs.unreadable` for a fault that no single cell cures


class Origin(NamedTuple):
    """The row of a file that some inputs came from."""

    file: str
    sheet: str | None
    row: int  # as a spreadsheet counts, from 1
    letters: Mapping[str, str]  # column key → column letter; one mapping serves a whole table


@dataclass(frozen=True, slots=True)
class Inputs:
    """What was said about one product, one supplier or the store, by column key. Blanks are absent."""

    read: Mapping[str, Value] = field(default_factory=dict)
    typed: Mapping[str, Value] = field(default_factory=dict)  # by the manager; wins over `read`
    # Cells that could not be read. They block the product until a value is typed: they never take a default.
    unreadable: Mapping[str, Problem] = field(default_factory=dict)
    origins: tuple[Origin, ...] = ()  # a later one wins

    @property
    def values(self) -> Mapping[str, Value]:
        """A typed way of ordering replaces the file's other way, since one row cannot have both."""
        typed = self.typed
        if not typed:
            return self.read
        values = {**self.read, **typed}
        if "order_days" in typed and not typed.keys() & _INTERVAL:
            return {key: value for key, value in values.items() if key not in _INTERVAL}
        if typed.keys() & _INTERVAL and not ("order_days" in typed and "order_every" in typed):
            values.pop("order_days", None)
        return values

    @property
    def faults(self) -> dict[str, Problem]:
        """The unreadable cells that nothing was typed over."""
        return {key: problem for key, problem in self.unreadable.items() if key not in self.typed}

    def with_typed(self, key: str, value: Value | None) -> "Inputs":
        """With `value` typed for `key`. None takes the typed value away again."""
        typed = {name: old for name, old in self.typed.items() if name != key}
        return replace(self, typed=typed if value is None else {**typed, key: value})

    def problem(self, severity: Severity, finding: Finding, key: str, sku: str | None = None) -> Problem:
        """A problem placed at the cell that holds `key`, or else at the start of the row."""
        if not self.origins:
            return Problem(severity, finding, sku=sku)
        origin = next((each for each in reversed(self.origins) if key in each.letters), self.origins[0])
        cell = f"{origin.letters.get(key) or origin.letters.get('sku', 'A')}{origin.row}"
        return Problem(severity, finding, origin.file, origin.sheet, cell, sku)


class Unlisted(StrEnum):
    """What is known of an order of the manager's while no row of the files lists it."""

    DROPPED = "dropped"  # a row did, so the manager is asked
    COMING = "coming"  # the manager said that it still comes


@dataclass(frozen=True, slots=True)
class OpenOrder:
    sku: str
    quantity: float  # units still to come
    arrives: date
    number: str = ""  # the purchase order that it is part of; empty if it came from a file
    typed: bool = False  # entered by the manager, without a purchase order
    undated: bool = False  # made from the product's On order, so its date is an estimate
    row: tuple[float, date] | None = None  # the Quantity and Arrives under which a file lists it
    # On a file's order, until the manager answers: the `number` of the own order that it may repeat.
    may_repeat: str | None = None
    unlisted: Unlisted | None = None

    def __post_init__(self) -> None:
        keep_exact(self, "quantity")
        if self.row and isinstance(self.row[0], float):
            object.__setattr__(self, "row", (exact(self.row[0]), self.row[1]))

    @property
    def is_own(self) -> bool:
        """Whether the manager made this order in the window. Otherwise it came from a file."""
        return bool(self.number) or self.typed


@dataclass(frozen=True, slots=True)
class Event:
    start: date
    end: date  # included
    sku: str | None = None  # None: every product
    store_factor: float = 1.0
    online_factor: float = 1.0
    category: str = ""  # instead of `sku`: the products of this category,
    supplier: str = ""  # or of this supplier
    supplier_closed: bool = False  # their supplier takes and delivers nothing on these days


@dataclass(frozen=True, slots=True)
class Batch:
    """Units of one product's On hand that share a last day of sale."""

    quantity: float
    expires: date
    delivered: date | None = None  # if nobody gave `expires`, so that it follows from the Shelf life
    assumed: bool = False  # `delivered` is from the schedule, not from a record

    @classmethod
    def delivery(cls, quantity: float, day: date, shelf_life: int, assumed: bool = False) -> "Batch":
        return cls(quantity, day + timedelta(shelf_life - 1), day, assumed)


@dataclass(frozen=True, slots=True)
class Override:
    """The manager's own decision for one product on one morning. None leaves that part to the plan."""

    day: date
    order: float | None = None  # in the product's Unit, like every quantity in a store
    shelf: float | None = None


class WebShop(StrEnum):
    """How the web shop counts what it may sell."""

    SHARED = "shared"  # one count with the till: uploading the backroom would erase the shelf's units
    OWN_COUNT = "own count"  # its own number, while the till still counts everything in the building
    SEPARATE = "separate"  # its units are not in the till's figure, so a refresh adds them back


@dataclass(frozen=True)
class Store:
    """Never changed in place: an edit makes a new store that shares the rest, so threads and undo are safe."""

    products: Mapping[str, Inputs] = field(default_factory=dict)  # by SKU, in the file's order
    suppliers: Mapping[str, Inputs] = field(default_factory=dict)  # by name
    settings: Inputs = field(default_factory=Inputs)
    orders: tuple[OpenOrder, ...] = ()
    events: tuple[Event, ...] = ()
    sales: Sales | None = None
    estimates: Mapping[str, Mapping[str, Value]] = field(default_factory=dict)  # from `sales`, by SKU
    overrides: Mapping[str, Override] = field(default_factory=dict)  # by SKU
    ordered_on: Mapping[str, date] = field(default_factory=dict)  # by SKU: when its order was last placed

    expiries: Mapping[str, tuple[Batch, ...]] = field(default_factory=dict)  # by SKU, as the files give them
    # By SKU, in place of `expiries`: those dates, kept up with deliveries, sales, waste and corrections.
    own_batches: Mapping[str, tuple[Batch, ...]] = field(default_factory=dict)
    waste: Mapping[str, tuple[Waste, ...]] = field(default_factory=dict)  # by SKU; taken off On hand
    # By kind of loss, as `refreshing.fresh_goods` names them: whether the stock figures last dropped it.
    write_offs: Mapping[str, bool] = field(default_factory=dict)
    kits: tuple[KitPart, ...] = ()  # as the files give them
    typed_kits: Mapping[str, tuple[KitPart, ...]] = field(default_factory=dict)  # by kit; none: it is no kit
    purchase_orders: Mapping[str, PurchaseOrder] = field(default_factory=dict)  # by number, oldest first
    receipts: Mapping[str, tuple[Receipt, ...]] = field(default_factory=dict)  # by SKU; part of On hand
    unclear: Mapping[str, Rise] = field(default_factory=dict)  # by SKU: On hand may include a delivery
    budget: float | None = None  # the most that one day's orders may cost
    optimise_after_refresh: bool = False
    web_shop: WebShop | None = None  # None: not asked yet

    sources: Sources | None = None  # the files that a refresh reads, and how
    mappings: Mapping[str, KnownLayout] = field(default_factory=dict)  # by layout signature
    counted_at: datetime | None = None  # when the stock figures date from, in local time
    problems: tuple[Problem, ...] = ()  # found by the last reading

    # What the files said last time, so that a refresh can tell their changes from the manager's.
    file_orders: tuple[OpenOrder, ...] = ()
    file_events: tuple[Event, ...] = ()
    file_on_order: Mapping[str, float] = field(
        default_factory=dict
    )  # by SKU, where dated orders took its place
    count_times: Mapping[str, datetime] = field(default_factory=dict)  # by name, of files that share On hand
    # By SKU: the time of a count that no file has any more, but that is newer than theirs.
    kept_counts: Mapping[str, datetime] = field(default_factory=dict)
    sales_sources: tuple[SalesSource, ...] = ()
    # The history of each of `sales_sources`, if there are several. `sales` is their sum.
    source_sales: tuple[Sales, ...] = field(default=(), compare=False)
    sales_tables: tuple[SalesTable, ...] = field(default=(), compare=False)  # of a fresh reading; not saved
    missing: frozenset[str] = frozenset()  # SKUs that the files no longer have
    deleted_products: frozenset[str] = frozenset()  # SKUs that a refresh must not bring back
    deleted_suppliers: frozenset[str] = frozenset()  # the same for suppliers, by `supplier_key`

    @property
    def all_inputs(self) -> tuple[Inputs, ...]:
        """Those of every product, every supplier and the settings."""
        return (*self.products.values(), *self.suppliers.values(), self.settings)

    @property
    def settings_in_force(self) -> Inputs:
        """A web shop that shares the till's count sells the shelf's units too: free, unless a cost is given."""
        if self.web_shop is not WebShop.SHARED or "picking_cost" in self.settings.values:
            return self.settings
        return self.settings.with_typed("picking_cost", 0.0)

    @property
    def demand_is_guessed(self) -> bool:
        """Whether a figure that was typed for the whole store stands in for sales."""
        return self.sales is None and bool(self.settings.typed.keys() & {"store_demand", "online_demand"})

    @property
    def kit_parts(self) -> tuple[KitPart, ...]:
        """Of every kit. What the manager typed for a kit takes the place of the files' rows."""
        if not self.typed_kits:
            return self.kits
        typed = (part for parts in self.typed_kits.values() for part in parts)
        return (*(part for part in self.kits if part.kit not in self.typed_kits), *typed)

    @property
    def sales_of_parts(self) -> Sales | None:
        """What left the stock: `sales`, with each kit's counted as its parts'."""
        parts = self.kit_parts
        return sales_of_parts(self.sales, parts) if parts and self.sales is not None else self.sales

    def batches(self, sku: str, shelf_life: int | None) -> tuple[Batch, ...]:
        """The known dates of a product's stock. They may be for more or fewer units than are on hand."""
        if not shelf_life or sku not in self.own_batches:
            return self.expiries.get(sku, ())
        return tuple(
            Batch.delivery(each.quantity, each.delivered, shelf_life, each.assumed) if each.delivered else each
            for each in self.own_batches[sku]
        )

    def unit_of(self, sku: str) -> str:
        """The unit of a product's stored quantities, such as `kg`. Empty for goods that are counted."""
        values = self.products[sku].values if sku in self.products else {}
        if "unit" in values:
            return symbol_of(values["unit"])
        settings = self.settings.values
        supplier = str(values.get("supplier") or settings.get("supplier", "")).casefold().split()
        with_unit = ((name, each) for name, each in self.suppliers.items() if "unit" in each.values)
        above = (each.values for name, each in with_unit if name.casefold().split() == supplier)
        return symbol_of(next(above, {}).get("unit") or settings.get("unit"))

    def with_typed(self, skus: Iterable[str], key: str, value: Value | None) -> "Store":
        """With `value` typed for each of these products. None takes the typed value away again."""
        edited = {sku: self.products[sku].with_typed(key, value) for sku in skus}
        return replace(self, products={**self.products, **edited})
