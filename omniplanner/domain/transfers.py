"""Stock that goes from one site of a chain to another."""

import math
from dataclasses import dataclass
from datetime import date

from omniplanner.domain.purchases import Adjustment
from omniplanner.domain.units import keep_exact


@dataclass(frozen=True)
class Transfer:
    """Units of one product that leave `source` for `destination`. On its way, it is an `OpenOrder` there."""

    sku: str
    source: str
    destination: str
    quantity: float  # in the product's Unit
    arrives: date

    def __post_init__(self) -> None:
        keep_exact(self, "quantity")


@dataclass(frozen=True, slots=True)
class TransferOverride:
    """The manager's own quantity of one product, from one site, on one morning. 0 sends nothing."""

    day: date
    source: str
    quantity: float


@dataclass(frozen=True, slots=True)
class Sent(Adjustment):
    """Units that have left for another site, and so are taken off the figure."""

    destination: str
    doubtful: bool = False  # so few beside the sales that a figure may have dropped them unnoticed


def first_day_to_send(shelf_life: int, time: int) -> int:
    """The days from today to the earliest last day of sale that is worth a trip of `time` days.

    Such units arrive with a third of the life that new ones would have.
    """
    return time + max(1, math.ceil((shelf_life - time) / 3)) - 1
