"""What the files said last time, so that a refresh can tell their changes from the manager's."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime

from omniplanner.domain.catalogue import Event
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.purchases import Waste
from omniplanner.domain.sales import Sales
from omniplanner.domain.sources import KnownLayout, Sources


@dataclass(frozen=True, eq=False)
class SalesTable:
    """The sales in one table of a file, before they are added to those of the other tables."""

    file: str
    sales: Sales
    shop: str = ""  # the shop system and location that exported it, where the layout tells


@dataclass(frozen=True)
class AssumedDays:
    """Days of a till's history from a file with a new name, which shared no day with it to compare."""

    file: str
    first: date
    last: date
    follows: tuple[str, ...] = ()  # the till's files before it


@dataclass(frozen=True)
class SalesSource:
    """A till or a web shop, whose exports follow one another."""

    files: tuple[str, ...] = ()  # the names of its latest exports
    shop: str = ""  # as in `SalesTable`
    digests: tuple[int, ...] = ()  # of its tables in the last reading, so that each is merged only once
    assumed: tuple[AssumedDays, ...] = ()  # these may yet turn out to be another till's


@dataclass(frozen=True)
class Memory:
    """What a refresh remembers of a store's files and its catalogue."""

    sources: Sources | None = None  # the files that a refresh reads, and how
    mappings: Mapping[str, KnownLayout] = field(default_factory=dict)  # by layout signature
    file_events: tuple[Event, ...] = ()
    count_times: Mapping[str, datetime] = field(default_factory=dict)  # by name, of files that share On hand
    # By SKU: the time of a count that no file has any more, but that is newer than theirs.
    kept_counts: Mapping[str, datetime] = field(default_factory=dict)
    missing: frozenset[str] = frozenset()  # SKUs that the files no longer have
    deleted_products: frozenset[str] = frozenset()  # SKUs that a refresh must not bring back
    deleted_suppliers: frozenset[str] = frozenset()  # the same for suppliers, by `supplier_key`


@dataclass(frozen=True)
class SiteMemory:
    """What a refresh remembers of one site's orders, stock and sales."""

    file_orders: tuple[OpenOrder, ...] = ()  # from suppliers
    file_transfers: tuple[OpenOrder, ...] = ()
    # By SKU: a recent fall of the stock figure that nothing explains. The units may turn up at another site.
    falls: Mapping[str, Waste] = field(default_factory=dict)
    # By SKU: the files' On order, for products whose dated open orders count in its place.
    file_on_order: Mapping[str, float] = field(default_factory=dict)
    # By SKU: the units and due date of recent deliveries without a purchase order, for the Monthly budget.
    came_orders: Mapping[str, tuple[tuple[float, date], ...]] = field(default_factory=dict)
    # By kind of loss, as `refreshing.fresh_goods` names them: whether the stock figures last dropped it.
    write_offs: Mapping[str, bool] = field(default_factory=dict)
    sales_sources: tuple[SalesSource, ...] = ()
    # The history of each of `sales_sources`, if there are several. `sales` is their sum.
    source_sales: tuple[Sales, ...] = field(default=(), compare=False)
    sales_tables: tuple[SalesTable, ...] = field(default=(), compare=False)  # of a fresh reading; not saved
