"""Products that come together, so that what is known of some of them tells about the others.

A van brings an order's lines together, and a till books them together. Without sales, the stock figure of a
product that got a day's supply says little, but that of one which got a month's cannot be misread.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from itertools import product
from typing import NamedTuple

from omniplanner.domain.layers import supplier_key
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.purchases import Rise
from omniplanner.workspace.ledger import Ledger

_MOST_PARTS = 6  # of one product, for all their combinations to be tried
_Combination = tuple[bool, ...]  # for each part, whether the stock figure includes it


class Delivery(NamedTuple):
    supplier: str  # its `supplier_key`, or the name of the site that sent it
    number: str  # of the purchase order, if it has one
    day: date  # when it is due, or was received
    received: bool  # in the window


class Part(NamedTuple):
    """One product's units in a delivery."""

    delivery: Delivery
    units: float


def parts(ledger: Ledger, sku: str, orders: Iterable[OpenOrder]) -> list[Part]:
    """The product's receipts, and then these orders, as parts of deliveries."""
    supplier = supplier_key(ledger.supplier(sku))
    receipts = ledger.receipts.get(sku, ())
    return [
        *(
            Part(Delivery(each.source or supplier, each.number, each.day, True), each.units)
            for each in receipts
        ),
        *(
            Part(Delivery(each.source or supplier, each.number, each.arrives, False), each.quantity)
            for each in orders
        ),
    ]


class Verdict(NamedTuple):
    included: bool
    binding: bool  # it holds even for a product whose own figure leans the other way


class StockChange(NamedTuple):
    """One product's new stock figure, and the deliveries that it may include."""

    sku: str
    rise: Rise
    due: Sequence[Part]  # received or due
    later: Sequence[Part]

    def units(self, reading: _Combination) -> float:
        return sum(part.units for part, shown in zip(self.due, reading, strict=True) if shown)

    @property
    def readings(self) -> list[_Combination]:
        return list(product((False, True), repeat=len(self.due))) if len(self.due) <= _MOST_PARTS else []

    @property
    def fitting(self) -> list[_Combination]:
        return [each for each in self.readings if self.rise.fits(self.units(each))]


class Inference(NamedTuple):
    taken: list[float] | None  # the included units of each of the `due` parts. None: ask
    rise: Rise  # for the question, whose best guess it sets


class DeliveryVotes:
    """Counts, for each delivery, the products whose stock figures clearly include or exclude it."""

    def __init__(self, cases: Iterable[StockChange]) -> None:
        self._said = {case.sku: _votes_of(case) for case in cases}
        self._counts: defaultdict[Delivery, Counter[bool]] = defaultdict(Counter)
        for said in self._said.values():
            for delivery, included in said.items():
                self._counts[delivery][included] += 1

    def verdict(self, delivery: Delivery, sku: str) -> Verdict | None:
        """Of the products other than `sku`. None if they say nothing, or disagree."""
        counts, own = self._counts[delivery], self._said[sku].get(delivery)
        yes, no = counts[True] - (own is True), counts[False] - (own is False)
        if not yes:
            return Verdict(False, no > 1) if no else None
        if delivery.received:
            return Verdict(True, yes > 1) if yes >= 3 * no else None
        # A supplier may leave any line out, so a delivery that came proves little about one of them.
        return Verdict(True, False) if yes >= no else None

    def infer(self, case: StockChange, is_clear_alone: bool, was_asked: bool) -> Inference | None:
        """Decide which deliveries this product's figure includes, from the others. None if they add nothing."""
        rise, verdicts = case.rise, [self.verdict(part.delivery, case.sku) for part in case.due]
        said = {place: verdict for place, verdict in enumerate(verdicts) if verdict}
        agreeing = [each for each in case.readings if all(each[at] == v.included for at, v in said.items())]
        if not case.due and rise.fits(0) and not was_asked and self._are_excluded(case.later, case.sku):
            return Inference([], rise)
        if not (said and agreeing):
            return None
        binding, fitting = all(verdict.binding for verdict in said.values()), case.fitting
        if binding and len(agreeing) == 1 and (units := case.units(agreeing[0])) > max(0, rise.high):
            # The till has the rest of what was received, so this product may have outsold its demand.
            wider = replace(rise, high=units, likely=units)
            return Inference(_taken(case, agreeing[0]) if rise.low > 0 else None, wider)
        agreeing = [each for each in agreeing if each in fitting]
        if is_clear_alone and len(fitting) <= 1:
            return None
        if len(agreeing) != 1:
            return Inference(None, rise)
        units = case.units(agreeing[0])
        leans = units == min(map(case.units, fitting), key=lambda total: abs(total - rise.likely))
        early = [part for part in case.later if units + part.units <= rise.likely]
        if not self._are_excluded(early, case.sku):
            return Inference(None, rise)
        # An older question may be about a day on which the rest of its delivery came and was closed.
        if was_asked and not all(verdict.included for verdict in said.values()):
            return Inference(None, rise)
        return Inference(_taken(case, agreeing[0]) if binding or leans else None, replace(rise, likely=units))

    def _are_excluded(self, some: Iterable[Part], sku: str) -> bool:
        """Whether the other products say that their figures include none of these deliveries."""
        return all((each := self.verdict(part.delivery, sku)) and not each.included for part in some)


def _taken(case: StockChange, reading: _Combination) -> list[float]:
    return [part.units if shown else 0 for part, shown in zip(case.due, reading, strict=True)]


def _votes_of(case: StockChange) -> dict[Delivery, bool]:
    """Whether the figure includes each delivery, for those on which all fitting combinations agree."""
    rise, fitting = case.rise, case.fitting
    if rise.high <= 0:
        return {part.delivery: False for part in (*case.due, *case.later)}
    if not fitting:  # it came short or sold more than was thought, but only a delivery raises a figure
        return {case.due[0].delivery: True} if rise.low > 0 and len(case.due) == 1 else {}
    said = {part.delivery: False for part in case.later if part.units > rise.high}
    for place, part in enumerate(case.due):
        if len(answers := {reading[place] for reading in fitting}) == 1:
            said[part.delivery] = answers.pop()
    return said
