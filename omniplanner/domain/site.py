"""One place that holds stock: its own inputs, sales, open orders, batches and overrides."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from omniplanner.domain.columns import Value
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.memory import SiteMemory
from omniplanner.domain.offers import BoughtFrom
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.purchases import PurchaseOrder, Receipt, Rise, Waste
from omniplanner.domain.sales import Sales
from omniplanner.domain.stock_record import StockRecord
from omniplanner.domain.transfers import Sent, TransferOverride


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


@dataclass(frozen=True)
class Site:
    """The part of a `Store` that each branch or warehouse has for itself."""

    name: str = ""  # empty for a single shop
    # By SKU: the inputs that hold only here, such as On hand, Owed and demand. `Store.at` lays them over the
    # catalogue's, which every site inherits. A single shop has none: its rows are in the catalogue.
    products: Mapping[str, Inputs] = field(default_factory=dict)
    orders: tuple[OpenOrder, ...] = ()
    sales: Sales | None = None
    estimates: Mapping[str, Mapping[str, Value]] = field(default_factory=dict)  # from `sales`, by SKU
    overrides: Mapping[str, Override] = field(default_factory=dict)  # by SKU
    bought_from: Mapping[str, BoughtFrom] = field(default_factory=dict)  # by SKU
    promised: Mapping[str, tuple[OpenOrder, ...]] = field(default_factory=dict)  # by SKU: Owed, with its dates
    ordered_on: Mapping[str, date] = field(default_factory=dict)  # by SKU: when its order was last placed
    expiries: Mapping[str, tuple[Batch, ...]] = field(default_factory=dict)  # by SKU, as the files give them
    # By SKU, in place of `expiries`: those dates, kept up with deliveries, sales, waste and corrections.
    own_batches: Mapping[str, tuple[Batch, ...]] = field(default_factory=dict)
    waste: Mapping[str, tuple[Waste, ...]] = field(default_factory=dict)  # by SKU; taken off On hand
    purchase_orders: Mapping[str, PurchaseOrder] = field(default_factory=dict)  # by number, oldest first
    receipts: Mapping[str, tuple[Receipt, ...]] = field(default_factory=dict)  # by SKU; part of On hand
    unclear: Mapping[str, Rise] = field(default_factory=dict)  # by SKU: On hand may include a delivery
    counted_at: datetime | None = None  # when the stock figures date from, in local time
    memory: SiteMemory = field(default_factory=SiteMemory)
    settings: Inputs = field(default_factory=Inputs)  # its row of the Sites table
    # By SKU, for what comes to this site: one for each source.
    transfer_overrides: Mapping[str, tuple[TransferOverride, ...]] = field(default_factory=dict)
    sent: Mapping[str, tuple[Sent, ...]] = field(default_factory=dict)  # by SKU; taken off On hand
    # Transfers to this site whose senders have yet to get them back. Below 0: a transfer was raised.
    cancelled_transfers: tuple[OpenOrder, ...] = ()
    record: StockRecord = field(default_factory=StockRecord)
    # The cache of `Store.at`, which edited copies share. By SKU: the catalogue's row, this site's, and both.
    laid: dict[str, tuple[Inputs, Inputs, Inputs]] = field(default_factory=dict, compare=False, repr=False)

    @property
    def counted_on(self) -> date | None:
        return self.counted_at.date() if self.counted_at else None

    def stock_adjustment(self, sku: str) -> float:
        """On hand less the files' figure: the deliveries that it lacks, less what is gone that it still has."""
        received = sum(each.units for each in self.receipts.get(sku, ()))
        return received - sum(each.units for each in self.waste.get(sku, ())) - self.units_sent(sku)

    def units_sent(self, sku: str) -> float:
        return sum(each.units for each in self.sent.get(sku, ()))

    def batches(self, sku: str, shelf_life: int | None) -> tuple[Batch, ...]:
        """The known dates of a product's stock. They may be for more or fewer units than are on hand."""
        if not shelf_life or sku not in self.own_batches:
            return self.expiries.get(sku, ())
        return tuple(
            Batch.delivery(each.quantity, each.delivered, shelf_life, each.assumed) if each.delivered else each
            for each in self.own_batches[sku]
        )
