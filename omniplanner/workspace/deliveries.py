"""Which deliveries a fresh stock figure already includes, and the question to ask where that is unclear.

The evidence is the figure's `Rise`: new stock − old stock + sales in between. Until a question is answered
its deliveries count as not included, so that nothing is ordered twice.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from omniplanner.domain.open_orders import OpenOrder, Unlisted
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.purchases import Rise
from omniplanner.domain.store import Store
from omniplanner.domain.units import exact, quantity_words
from omniplanner.workspace.ledger import Ledger, number_in
from omniplanner.workspace.whole_deliveries import Delivery, DeliveryVotes, Part, StockChange, parts

REMINDER_DAYS = 7  # a receipt that the files have not shown for this long is asked about
_MOST_COMBINED = 10  # the earliest deliveries of a product whose combinations are tried

_BAD_DELIVERY_ANSWER = ProblemKind.of(
    "bad_delivery_answer", "Enter a number of units from 0 to {most:,} for {sku}."
)


@dataclass(frozen=True, slots=True)
class DeliveryQuestion:
    """How many of a product's delivered or expected units does its stock figure include?"""

    sku: str
    figure: float  # On hand as the files give it
    received: float  # units received in the window
    orders: tuple[OpenOrder, ...]  # still open
    suggested: float
    unit: str = ""
    parts: tuple[Part, ...] = ()  # the received units and the orders, by delivery

    def spread(self, units: float) -> list[float]:
        """Allocate the included units to the `parts`."""
        sizes = [part.units for part in self.parts]
        count = sum(part.delivery.received for part in self.parts)
        return _spread(exact(units), sizes, _totals(sizes[:count], sizes[count:]))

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


def questions(store: Store) -> list[DeliveryQuestion]:
    if not store.site.unclear:
        return []
    ledger = Ledger(store)
    asked = [_question(ledger, sku, rise) for sku, rise in store.site.unclear.items()]
    # A delivery comes as a whole, so its products' guesses go with their majority where they can.
    leaning: Counter[Delivery] = Counter()
    for each in asked:
        for part, units in zip(each.parts, each.spread(each.suggested), strict=True):
            leaning[part.delivery] += 1 if 2 * units > part.units else -1
    for at, each in enumerate(asked):
        rise = store.site.unclear[each.sku]
        units = sum(part.units for part in each.parts if leaning[part.delivery] > 0)
        if rise.estimated and all(leaning[part.delivery] for part in each.parts) and rise.fits(units):
            asked[at] = replace(each, suggested=units)
    return asked


def answer(store: Store, included: Mapping[str, float | Sequence[float]], today: date) -> Store:
    """With the manager's answers: by SKU, the units that the figure includes, in all or for each part."""
    ledger = Ledger(store)
    for sku, units in included.items():
        if sku not in ledger.unclear:
            continue
        question = _question(ledger, sku, ledger.unclear.pop(sku))
        if isinstance(units, Sequence):
            _close(ledger, sku, question.orders, units, today)
        elif 0 <= units <= question.most:
            _include(ledger, sku, exact(units), today)
        else:
            raise UserError(_BAD_DELIVERY_ANSWER(most=question.most, sku=sku))
        if sku in ledger.receipts:
            ledger.receipts[sku] = tuple(replace(each, day=today) for each in ledger.receipts[sku])
    return ledger.store()


def settle_together(ledger: Ledger, rises: Mapping[str, Rise]) -> dict[str, float]:
    """Close the deliveries that these products' rises show, and leave questions. Returns the units by SKU."""
    cases = {}
    if any(rise.estimated for rise in rises.values()):
        for sku, rise in rises.items():
            due = _due(ledger, ledger.orders(sku))
            own = parts(ledger, sku, due + [order for order in ledger.orders(sku) if order not in due])
            count = len(ledger.receipts.get(sku, ())) + len(due)
            cases[sku] = StockChange(sku, rise, own[:count], own[count:])
    votes, closed = DeliveryVotes(cases.values()), {}
    for sku, rise in rises.items():
        units, was_asked = _clearly_included(ledger, sku, rise), ledger.unclear.pop(sku, None) is not None
        inferred = votes.infer(cases[sku], units is not None, was_asked) if rise.estimated else None
        if inferred is None:
            _settle(ledger, sku, rise, units)
        elif inferred.taken is None:
            units, ledger.unclear[sku] = None, inferred.rise
        else:
            units = sum(inferred.taken)
            _close(ledger, sku, _due(ledger, ledger.orders(sku)), inferred.taken)
            _remind(ledger, sku)
        if units:
            closed[sku] = units
    return closed


def _settle(ledger: Ledger, sku: str, rise: Rise, units: float | None) -> None:
    """Close `units` as delivered, or record a question for the manager if `units` is None."""
    if units is None:
        ledger.unclear[sku] = rise
    else:
        _include(ledger, sku, units)
        _remind(ledger, sku)


def _remind(ledger: Ledger, sku: str) -> None:
    counted_on = ledger.before.site.counted_on
    if counted_on and any(
        (counted_on - each.day).days >= REMINDER_DAYS for each in ledger.receipts.get(sku, ())
    ):
        # Open to any answer, also after later refreshes have added their evidence.
        ledger.unclear[sku] = Rise(0, ledger.unbooked(sku), 0, estimated=True)


def reconsider(ledger: Ledger, sku: str) -> None:
    """Drop a product's open question if a change to its orders has made the answer clear."""
    if (rise := ledger.unclear.pop(sku, None)) and ledger.expects(sku):
        _settle(ledger, sku, rise, _clearly_included(ledger, sku, rise))


def whole_deliveries(ledger: Ledger, sku: str) -> list[float]:
    """The units that a figure may have gained if every delivery that it includes came whole and when due."""
    return list(_totals_with(ledger, sku, _due(ledger, ledger.orders(sku))))


def _due(ledger: Ledger, orders: list[OpenOrder]) -> list[OpenOrder]:
    counted_on = ledger.before.site.counted_on
    return [order for order in orders if order.undated or not counted_on or order.arrives <= counted_on]


def _candidates(ledger: Ledger, sku: str) -> list[OpenOrder]:
    """The orders to ask about. If the files dropped a row, the orders that they still list are left out."""
    orders = ledger.orders(sku)
    unlisted = [order for order in orders if order.is_own and not order.row and not order.source]
    if any(order.unlisted is Unlisted.DROPPED for order in unlisted):
        return unlisted
    return [order for order in orders if order.may_repeat is None or not unlisted]


def _likely(ledger: Ledger, sku: str, units: float) -> list[OpenOrder]:
    """The due orders, without the manager's whose rows are unchanged if the others can explain `units`."""
    due = _due(ledger, ledger.orders(sku))
    standing = {order.row for order in due if order.is_own and (sku, order.row) not in ledger.changed_rows}
    others = [order for order in due if not order.row or order.row not in standing]
    return others if 0 < units <= ledger.unbooked(sku) + sum(order.quantity for order in others) else due


def subset_sums(sizes: list[float]) -> dict[float, tuple[int, ...]]:
    """Every subset sum of `sizes`, with the indexes of the earliest subset that gives it."""
    sums: dict[float, tuple[int, ...]] = {0: ()}
    for place, size in enumerate(sizes[:_MOST_COMBINED]):
        for total, places in list(sums.items()):
            sums.setdefault(total + size, (*places, place))
    return sums | {sum(sizes): tuple(range(len(sizes)))}


def _totals_with(ledger: Ledger, sku: str, orders: list[OpenOrder]) -> dict[float, tuple[int, ...]]:
    return _totals([each.units for each in ledger.receipts.get(sku, ())], [each.quantity for each in orders])


def _totals(receipts: list[float], orders: list[float]) -> dict[float, tuple[int, ...]]:
    """The sums of whole deliveries that a figure may include. Receipts came for certain, so they go first."""
    totals = subset_sums(receipts)
    received = max(totals)
    for total, places in subset_sums(orders).items():
        totals[received + total] = (*range(len(receipts)), *(len(receipts) + place for place in places))
    return totals


def _spread(units: float, sizes: list[float], totals: Mapping[float, tuple[int, ...]]) -> list[float]:
    """Allocate `units` to deliveries of these sizes: to whole ones if they add up, else earliest first."""
    taken: list[float] = [0] * len(sizes)
    for place in totals.get(units) or range(len(sizes)):
        taken[place] = min(sizes[place], units - sum(taken))
    return taken


def _clearly_included(ledger: Ledger, sku: str, rise: Rise) -> float | None:
    if rise.high <= 0:
        return 0
    received, orders = ledger.unbooked(sku), ledger.orders(sku)
    due = _due(ledger, orders) if rise.estimated else _likely(ledger, sku, rise.high)
    totals = _totals_with(ledger, sku, due)
    fitting = [total for total in totals if rise.fits(total)]
    if len(fitting) != 1:
        return received if rise.low >= received and not orders else None
    (units,) = fitting
    if rise.estimated:
        # A range can hide an order that came short, or one that came early.
        short = 0 < units - received < 4 * (units - rise.low)
        early = any(units + order.quantity <= rise.likely for order in orders if order not in due)
        return None if short or early else units
    return units


def _question(ledger: Ledger, sku: str, rise: Rise) -> DeliveryQuestion:
    received, orders = ledger.unbooked(sku), _candidates(ledger, sku)
    due = _due(ledger, orders)
    if max(rise.low, rise.likely) > received + sum(order.quantity for order in due):
        due = orders  # something may have come early
    totals = _totals_with(ledger, sku, due)
    suggested = min(max(0, rise.likely), max(totals))
    if rise.estimated and (fitting := [total for total in totals if rise.fits(total)]):
        suggested = min(fitting, key=lambda total: abs(total - rise.likely))
    wasted = sum(each.units for each in ledger.waste.get(sku, ()))
    on_hand = number_in(ledger.inputs(sku).read, "on_hand") or 0
    figure = on_hand - received + wasted + ledger.before.site.units_sent(sku)
    unit, own = ledger.before.catalogue.unit_of(sku), tuple(parts(ledger, sku, due))
    return DeliveryQuestion(sku, round(figure, 6), received, tuple(due), suggested, unit, own)


def _include(ledger: Ledger, sku: str, units: float, today: date | None = None) -> None:
    """Record that the stock figure includes `units` of the receipts and orders, and close those."""
    if not units:
        return
    due = _likely(ledger, sku, units)
    receipts, orders = ledger.receipts.get(sku, ()), ledger.orders(sku)
    candidates = _candidates(ledger, sku)
    if units <= sum(each.units for each in receipts) + sum(order.quantity for order in candidates):
        due, orders = [order for order in due if order in candidates], candidates
    orders = due + [order for order in orders if order not in due]
    sizes = [receipt.units for receipt in receipts] + [order.quantity for order in orders]
    _close(ledger, sku, orders, _spread(units, sizes, _totals_with(ledger, sku, due)), today)


def _close(
    ledger: Ledger, sku: str, orders: Sequence[OpenOrder], taken: Sequence[float], today: date | None = None
) -> None:
    """Close receipts and orders. `taken` has the units to close of each receipt, then of each order."""
    receipts = ledger.receipts.pop(sku, ())
    left = [
        replace(r, units=r.units - part) for r, part in zip(receipts, taken, strict=False) if part < r.units
    ]
    if left:
        ledger.receipts[sku] = tuple(left)
    ledger.add_stock(sku, read=-sum(taken[: len(receipts)]), typed=0)
    for order, part in zip(orders, taken[len(receipts) :], strict=True):
        if part:
            ledger.receive(order, part, today)


class Answers:
    """The manager's answers, at first the best guesses. Pass `included` to `deliveries.answer`."""

    def __init__(self, questions: Iterable[DeliveryQuestion]) -> None:
        self.questions = {each.sku: each for each in questions}
        self.included = {sku: each.spread(each.suggested) for sku, each in self.questions.items()}
        self._places: defaultdict[Delivery, list[tuple[str, int]]] = defaultdict(list)
        for sku, question in self.questions.items():
            for place, part in enumerate(question.parts):
                self._places[part.delivery].append((sku, place))

    @property
    def deliveries(self) -> list[Delivery]:
        return sorted(self._places)

    def skus(self, deliveries: Iterable[Delivery]) -> list[str]:
        return list(dict.fromkeys(sku for each in deliveries for sku, _ in self._places[each]))

    def units(self, sku: str) -> float:
        return exact(sum(self.included[sku]))

    def is_included(self, delivery: Delivery) -> bool | None:
        """Whether the stock figure includes the delivery. None if it includes only a part."""
        places = self._places[delivery]
        if all(self.included[sku][at] == self.questions[sku].parts[at].units for sku, at in places):
            return True
        return None if any(self.included[sku][at] for sku, at in places) else False

    def set_delivery(self, delivery: Delivery, included: bool) -> None:
        for sku, place in self._places[delivery]:
            self.included[sku][place] = self.questions[sku].parts[place].units if included else 0

    def set_product(self, sku: str, units: float) -> None:
        self.included[sku] = self.questions[sku].spread(units)
