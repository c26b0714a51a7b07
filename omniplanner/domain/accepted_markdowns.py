"""A markdown that the manager has accepted is an event with a discount, of the Kind `MARKDOWN`."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from omniplanner.domain.catalogue import Event

MARKDOWN = "Markdown"


class LabelPrice(NamedTuple):
    """For one of a product's Unit, with any tax."""

    price: float
    full: float


def accepted_markdowns(events: Iterable[Event], today: date) -> list[Event]:
    """Those that have not ended."""
    kind = MARKDOWN.casefold()
    return [each for each in events if each.discount and each.end >= today and each.kind.casefold() == kind]


def discounted(full_price: float, discount: float) -> float:
    """To the cent, and never free."""
    return max(0.01, round(full_price * (1 - discount), 2))
