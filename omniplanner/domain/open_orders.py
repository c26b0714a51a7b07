"""Units that are ordered and have not come."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from omniplanner.domain.units import exact, keep_exact


class Unlisted(StrEnum):
    """The status of an order made in the window that no row of the files lists."""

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
    source: str = ""  # for a transfer: the site that sent it,
    sent: date | None = None  # the day on which it was marked as sent,
    dates: tuple[tuple[float, date], ...] = ()  # and the units of fresh goods by last day of sale

    def __post_init__(self) -> None:
        keep_exact(self, "quantity")
        if self.row and isinstance(self.row[0], float):
            object.__setattr__(self, "row", (exact(self.row[0]), self.row[1]))

    @property
    def is_own(self) -> bool:
        """Whether the manager made this order in the window. Otherwise it came from a file."""
        return bool(self.number) or self.typed
