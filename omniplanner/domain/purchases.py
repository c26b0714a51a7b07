"""Orders that were placed, and deliveries that the stock figures have yet to catch up with."""

from dataclasses import dataclass, replace
from datetime import date

from omniplanner.domain.cents import cents
from omniplanner.domain.units import keep_exact


@dataclass(frozen=True, slots=True)
class PurchaseLine:
    """One product on an order, whether planned or placed."""

    sku: str
    quantity: float  # units, as ordered
    arrives: date  # as expected when it was ordered
    cost: float  # of one unit
    case_pack: float = 1
    name: str = ""
    received: float = 0
    cancelled: float = 0
    guessed: bool = False  # `cost` came from the Assumed margin, so no supplier may see it
    foreign_cost: float | None = None  # the supplier's own price, in its currency
    unit: str = ""  # of these quantities, such as `kg`; empty for goods that are counted
    came: date | None = None  # the day of its first units, if that is known

    def __post_init__(self) -> None:
        keep_exact(self, "quantity", "received", "cancelled")

    @property
    def units(self) -> float:
        """Without those that were cancelled."""
        return self.quantity - self.cancelled

    @property
    def packs(self) -> float:
        """Fractional only if the manager set such a quantity."""
        return round(self.units / self.case_pack, 9)

    @property
    def amount(self) -> float:
        return cents(self.units * self.cost) / 100


@dataclass(frozen=True, slots=True)
class PurchaseOrder:
    """The record of one order to one supplier. What is still to come is in `Site.orders`."""

    number: str
    supplier: str
    placed: date
    lines: tuple[PurchaseLine, ...]
    fee: float = 0.0  # for the delivery
    currency: str = ""  # the supplier's. Costs and the fee are in the store's
    exchange_rate: float | None = None  # what one unit of `currency` cost that day
    note: str = ""  # to the supplier


@dataclass(frozen=True, slots=True)
class Adjustment:
    """Units that came or went on a day, which the files' stock figure does not show yet."""

    units: float
    day: date

    def __post_init__(self) -> None:
        keep_exact(self, "units")


@dataclass(frozen=True, slots=True)
class Receipt(Adjustment):
    """Units that are added to the figure. `day` moves on when the manager says that it still lacks them."""

    number: str = ""  # of their purchase order, if they have one
    source: str = ""  # the site that they came from, if any


@dataclass(frozen=True, slots=True)
class Waste(Adjustment):
    """Units that were thrown away, and so are taken off the figure."""


@dataclass(frozen=True, slots=True)
class Rise:
    """How far a product's stock figure rose beyond what its sales explain."""

    low: float
    high: float
    likely: float
    estimated: bool = False  # anywhere from `low` to `high`; otherwise it is one of the two
    since: date | None = None  # the first day on which a delivery may have caused it

    def __post_init__(self) -> None:
        keep_exact(self, "low", "high", "likely")

    def fits(self, units: float) -> bool:
        return self.low <= units <= self.high if self.estimated else units in (self.low, self.high)

    def plus(self, units: float) -> "Rise":
        return replace(self, low=self.low + units, high=self.high + units, likely=self.likely + units)
