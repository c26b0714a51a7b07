"""Which deliveries a fresh stock figure already includes, and the question to ask where that is unclear.

The evidence is the figure's `Rise`: new stock − old stock + sales in between. Until a question is answered
its deliveries count as not included, so that nothing is ordered twice.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.purchases import Receipt, Rise
from omniplanner.domain.store import OpenOrder, Store
from omniplanner.domain.units import exact, quantity_words
from omniplanner.workspace.ledger import Ledger, number_in

REMINDER_DAYS = 7  # a receipt that the files have not shown for this long is asked about
_MOST_COMBINED = 10  # the earliest deliveries of a product whose combinations are tried

_BAD_DELIVERY_ANSWER = ProblemKind(
    "bad_delivery_answer", "Bad delivery answer", "Enter a number of units from 0 to {most:,} for {sku}."
)


@dataclass(frozen=True, slots=True)
class Question:
    """How many of a product's delivered or expected units does its stock figure include?"""

    sku: str
    figure: float  # On hand as the files give it
    received: float  # units received in the window
    orders: tuple[OpenOrder, ...]  # still open
    suggested: float
    unit: str = ""

    @property
    def most(self) -> float:
        return self.received + sum(order.quantity for order in self.orders)

    @property
    def text(self) -> str:
        parts = [f"the {quantity_words(self.received, self.unit)} that you received"] if self.received else []
        parts += [
            f"the {quantity_words(order.quantity, self.unit)} due on {order.arrives}" for order in self.orders
        ]
        return f"The stock figure is {self.figure:,.12g}. How many of {' and '.join(parts)} does it include?"


def questions(store: Store) -> list[Question]:
    if not store.unclear:
        return []
    ledger = Ledger(store)
    return [_question(ledger, sku, rise) for sku, rise in store.unclear.items()]


def answer(store: Store, included: Mapping[str, float], today: date) -> Store:
    """With the manager's answers: by SKU, how many of the question's units the stock figure includes."""
    ledger = Ledger(store)
    for sku, units in included.items():
        if sku not in ledger.unclear:
            continue
        most = _question(ledger, sku, ledger.unclear.pop(sku)).most
        if not 0 <= units <= most:
            raise UserError(_BAD_DELIVERY_ANSWER(most=most, sku=sku))
        _include(ledger, sku, exact(units), today)
        if sku in ledger.receipts:
            ledger.receipts[sku] = tuple(replace(each, day=today) for each in ledger.receipts[sku])
    return ledger.store()


def settle(ledger: Ledger, sku: str, rise: Rise) -> float:
    """Close the deliveries that `rise` clearly shows, and return their units. Otherwise leave a question."""
    ledger.unclear.pop(sku, None)
    if not ledger.expects(sku):
        return 0
    units = _clearly_included(ledger, sku, rise)
    if units is None:
        ledger.unclear[sku] = rise
        return 0
    _include(ledger, sku, units)
    counted_at = ledger.before.counted_at
    if counted_at and any(
        (counted_at.date() - r.day).days >= REMINDER_DAYS for r in ledger.receipts.get(sku, ())
    ):
        # Open to any answer, also after later refreshes have added their evidence.
        ledger.unclear[sku] = Rise(0, ledger.unbooked(sku), 0, estimated=True)
    return units


def reconsider(ledger: Ledger, sku: str) -> None:
    """After a change to a product's orders, its question may have answered itself."""
    if sku in ledger.unclear:
        settle(ledger, sku, ledger.unclear[sku])


def whole_deliveries(ledger: Ledger, sku: str) -> list[float]:
    """The units that a figure may have gained if every delivery that it includes came whole and when due."""
    return list(_totals(ledger.receipts.get(sku, ()), _due(ledger, ledger.orders(sku))))


def _due(ledger: Ledger, orders: list[OpenOrder]) -> list[OpenOrder]:
    counted_at = ledger.before.counted_at
    return [order for order in orders if order.undated or not counted_at or order.arrives <= counted_at.date()]


def _likely(ledger: Ledger, sku: str, units: float) -> list[OpenOrder]:
    """The due orders. Ours whose rows stand unchanged are left out where the others can explain `units`."""
    due = _due(ledger, ledger.orders(sku))
    others = [
        order for order in due if not (order.is_own and order.row) or (sku, order.row) in ledger.changed_rows
    ]
    return others if 0 < units <= ledger.unbooked(sku) + sum(order.quantity for order in others) else due


def _sums(sizes: list[float]) -> dict[float, tuple[int, ...]]:
    """Each sum of some of `sizes`, with the places of the earliest ones that make it."""
    sums: dict[float, tuple[int, ...]] = {0: ()}
    for place, size in enumerate(sizes[:_MOST_COMBINED]):
        for total, places in list(sums.items()):
            sums.setdefault(total + size, (*places, place))
    return sums | {sum(sizes): tuple(range(len(sizes)))}


def _totals(receipts: tuple[Receipt, ...], orders: list[OpenOrder]) -> dict[float, tuple[int, ...]]:
    """The sums of whole deliveries that a figure may include. Receipts came for certain, so they go first."""
    totals = _sums([receipt.units for receipt in receipts])
    received = max(totals)
    for total, places in _sums([order.quantity for order in orders]).items():
        totals[received + total] = (*range(len(receipts)), *(len(receipts) + place for place in places))
    return totals


def _clearly_included(ledger: Ledger, sku: str, rise: Rise) -> float | None:
    if rise.high <= 0:
        return 0
    received, orders = ledger.unbooked(sku), ledger.orders(sku)
    due = _due(ledger, orders) if rise.estimated else _likely(ledger, sku, rise.high)
    totals = _totals(ledger.receipts.get(sku, ()), due)
    fitting = [total for total in totals if _fits(rise, total)]
    if len(fitting) != 1:
        return received if rise.low >= received and not orders else None
    (units,) = fitting
    if rise.estimated:
        # A range can hide an order that came short, or one that came early.
        short = 0 < units - received < 4 * (units - rise.low)
        early = any(units + order.quantity <= rise.likely for order in orders if order not in due)
        return None if short or early else units
    return units


def _fits(rise: Rise, units: float) -> bool:
    return rise.low <= units <= rise.high if rise.estimated else units in (rise.low, rise.high)


def _question(ledger: Ledger, sku: str, rise: Rise) -> Question:
    received, orders = ledger.unbooked(sku), ledger.orders(sku)
    due = _due(ledger, orders)
    if max(rise.low, rise.likely) > received + sum(order.quantity for order in due):
        due = orders  # something may have come early
    totals = _totals(ledger.receipts.get(sku, ()), due)
    suggested = min(max(0, rise.likely), max(totals))
    if rise.estimated and (fitting := [total for total in totals if _fits(rise, total)]):
        suggested = min(fitting, key=lambda total: abs(total - rise.likely))
    wasted = sum(each.units for each in ledger.waste.get(sku, ()))
    figure = (number_in(ledger.inputs(sku).read, "on_hand") or 0) - received + wasted
    return Question(sku, round(figure, 6), received, tuple(due), suggested, ledger.before.unit_of(sku))


def _include(ledger: Ledger, sku: str, units: float, today: date | None = None) -> None:
    """Stop counting `units` apart from the stock figure: whole deliveries if they fit, else the earliest."""
    if not units:
        return
    due = _likely(ledger, sku, units)
    receipts, orders = ledger.receipts.pop(sku, ()), ledger.orders(sku)
    orders = due + [order for order in orders if order not in due]
    sizes = [receipt.units for receipt in receipts] + [order.quantity for order in orders]
    taken: list[float] = [0] * len(sizes)
    for place in _totals(receipts, due).get(units) or range(len(sizes)):
        taken[place] = min(sizes[place], units - sum(taken))
    left = [
        replace(r, units=r.units - part) for r, part in zip(receipts, taken, strict=False) if part < r.units
    ]
    if left:
        ledger.receipts[sku] = tuple(left)
    ledger.add_stock(sku, read=-sum(taken[: len(receipts)]), typed=0)
    for order, part in zip(orders, taken[len(receipts) :], strict=True):
        if part:
            ledger.receive(order, part, today)
