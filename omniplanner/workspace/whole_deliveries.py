"""Products that come together, so that what is known of some of them tells about the others.

A van brings an order's lines together, and a till books them together. Without sales, the stock figure of a
product that got a day's supply says little, but that of one which got a month's cannot be misread.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from typing import NamedTuple

from omniplanner.domain.layers import supplier_key
from omniplanner.domain.store import OpenOrder
from omniplanner.workspace.ledger import Ledger


class Delivery(NamedTuple):
    supplier: str  # its `supplier_key`
    number: str  # of the purchase order, if it has one
    day: date  # when it is due, or was received
    received: bool  # in the window


class Part(NamedTuple):
    """One product's units in a delivery."""

    delivery: Delivery
    units: float


def parts(ledger: Ledger, sku: str, orders: Iterable[OpenOrder]) -> list[Part]:
    """The product's receipts, and then these orders."""
    supplier = supplier_key(ledger.supplier(sku))
    receipts = ledger.receipts.get(sku, ())
    return [
        *(Part(Delivery(supplier, each.number, each.day, True), each.units) for each in receipts),
        *(Part(Delivery(supplier, each.number, each.arrives, False), each.quantity) for each in orders),
    ]


class Verdict(NamedTuple):
    included: bool
    binding: bool  # it holds even for a product whose own figure leans the other way


class Witnesses:
    """What the products whose figures are clear say about each delivery."""

    def __init__(self) -> None:
        self._said: dict[str, Mapping[Delivery, bool]] = {}
        self._counts: defaultdict[Delivery, Counter[bool]] = defaultdict(Counter)

    def hear(self, sku: str, all_parts: Collection[Part], shown: Collection[Part]) -> None:
        """The product's figure includes the `shown` parts and no others, or else others of the same size."""
        sizes = [{part.units for part in all_parts if (part in shown) == side} for side in (True, False)]
        said = {part.delivery: part in shown for part in all_parts if part.units not in sizes[0] & sizes[1]}
        self._said[sku] = said
        for delivery, included in said.items():
            self._counts[delivery][included] += 1

    def verdict(self, delivery: Delivery, sku: str) -> Verdict | None:
        """Of the products other than `sku`. None if they say nothing, or disagree."""
        counts, own = self._counts[delivery], self._said.get(sku, {}).get(delivery)
        yes, no = counts[True] - (own is True), counts[False] - (own is False)
        if not yes:
            return Verdict(False, no > 1) if no else None
        if delivery.received:
            return Verdict(True, yes > 1) if yes >= 3 * no else None
        # A supplier may leave any line out, so a delivery that came proves little about one of them.
        return Verdict(True, False) if yes >= no else None
