"""Planned and placed orders, each with its status and the remarks on its lines."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from enum import StrEnum

from omniplanner.domain.layers import supplier_key
from omniplanner.domain.purchases import PurchaseLine, PurchaseOrder
from omniplanner.domain.store import Store
from omniplanner.domain.units import quantity_text
from omniplanner.planning.plan import Line
from omniplanner.planning.purchasing.changes import OrderChange, Reason, SupplierOutcome
from omniplanner.planning.purchasing.final import FinalPlan
from omniplanner.planning.purchasing.suppliers import SupplierOrder, by_supplier, placed_order, supplier_orders
from omniplanner.planning.wording import money


class Status(StrEnum):
    """In a manager's words."""

    TO_ORDER = "To order"
    NOT_MARKED = "Not marked yet"  # a draft of it was saved
    TOPPED_UP = "Topped up"
    SKIPPED = "Skipped"
    OVER_BUDGET = "Over budget"
    BELOW_MINIMUM = "Below minimum"
    LEFT_OUT = "Left out"
    NOT_WORTH_IT = "Not worth it"
    NOT_DUE = "Not due yet"
    NOTHING_NEEDED = "Nothing needed"
    NOT_TODAY = "Not today"
    ORDERED = "Ordered"
    OVERDUE = "Overdue"
    PARTLY_RECEIVED = "Partly received"
    RECEIVED = "Received"
    CANCELLED = "Cancelled"


_IDLE = (Status.NOT_DUE, Status.NOTHING_NEEDED, Status.NOT_TODAY)  # the supplier needs nothing today
_OUTCOMES = {
    SupplierOutcome.TOPPED_UP: Status.TOPPED_UP,
    SupplierOutcome.SKIPPED: Status.SKIPPED,
    SupplierOutcome.UNAFFORDABLE: Status.OVER_BUDGET,
    SupplierOutcome.SHORT: Status.BELOW_MINIMUM,
}


@dataclass(frozen=True, slots=True)
class OrderEntry:
    order: SupplierOrder
    status: Status
    remark: str = ""
    left_out: tuple[PurchaseLine, ...] = ()  # with 0 units: cut, set to 0, or cancelled
    notes: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # by SKU: in brief, and in full

    @property
    def key(self) -> tuple[str, ...]:
        return supplier_key(self.order.supplier), self.order.number, *filter(None, [self.order.site])

    @property
    def due(self) -> bool:
        """Whether it is still to be ordered."""
        return bool(self.order.items) and not self.order.number


def todays_entries(sites: Sequence[tuple[FinalPlan, Store]]) -> list[OrderEntry]:
    """One for each supplier and receiving site. Every site's orders come before any idle supplier."""
    entries = [entry for final, store in sites for entry in _todays_at(final, store)]
    if len(sites) == 1:
        return entries
    return sorted(entries, key=lambda entry: (not entry.due, entry.status in _IDLE))


def _todays_at(final: FinalPlan, store: Store) -> list[OrderEntry]:
    """What is to be ordered comes first, then what was skipped, what is placed, and the other suppliers."""
    lines = by_supplier(final.plan.lines.values())
    planned = [
        _planned(order, lines[supplier_key(order.supplier)], final)
        for order in supplier_orders(final.plan, store)
        if not lines[supplier_key(order.supplier)][0].supplied_from
    ]
    following = {entry.key[0]: entry.order.next_order for entry in planned}
    placed = [
        replace(entry, order=replace(entry.order, next_order=following.get(entry.key[0])))
        for entry in placed_entries(store, final.plan.date, only_today=True)
        if entry.order.items
    ]
    done = {entry.key[0] for entry in placed}
    idle = [entry for entry in planned if entry.status in _IDLE and entry.key[0] not in done]
    return [entry for entry in planned if entry.status not in _IDLE] + placed[::-1] + idle


def _planned(order: SupplierOrder, lines: list[Line], final: FinalPlan) -> OrderEntry:
    changed = [
        line
        for line in lines
        if (change := final.changes.get(line.sku))
        and change.about_order
        and change.reason is not Reason.INTERVAL
    ]
    notes = {line.sku: _note(final.changes[line.sku], line.order) for line in changed}
    left_out = tuple(_nothing_of(line) for line in changed if not line.order)
    remark = ""
    fee, rhythm = final.fees.get(supplier_key(order.supplier)), final.rhythms.get(supplier_key(order.supplier))
    if minimum := final.minimums.get(supplier_key(order.supplier)):
        status, remark = _OUTCOMES[minimum.outcome], minimum.sentence
    elif fee and (fee.skipped or fee.topped_up):
        status = _OUTCOMES[SupplierOutcome.SKIPPED if fee.skipped else SupplierOutcome.TOPPED_UP]
    elif order.items:
        status = Status.TO_ORDER
        least = money(order.minimum, lines[0].product.labels.store_currency)
        remark = f"The minimum order value of {least} is met." if order.minimum else ""
    elif any(final.changes[item.sku].wanted for item in left_out):
        status = Status.LEFT_OUT
    elif rhythm:
        status = Status.NOT_WORTH_IT if rhythm.given_up else Status.NOT_DUE
    else:
        order_day = any(line.product.orders_today for line in lines)
        status = Status.NOTHING_NEEDED if order_day else Status.NOT_TODAY
    if rhythm and fee and fee.free_from is None and not fee.skipped:
        fee = None  # the order's summary names it
    remark = " ".join(filter(None, (rhythm.sentence if rhythm else "", remark, fee.sentence if fee else "")))
    return OrderEntry(order, status, remark, left_out, notes)


def _note(change: OrderChange, order: int) -> tuple[str, str]:
    was = f"Was {change.own.product.measure.text(change.wanted)}"
    return "Yours" if order == change.wanted else was, change.about_order


def _nothing_of(line: Line) -> PurchaseLine:
    product = line.product
    return PurchaseLine(
        line.sku,
        0,
        product.date_of(product.delivery_day()),
        product.measure.per_unit(product.unit_price()),
        product.measure.quantity(product.case_pack) if product.case_pack > 1 else 1,
        product.labels.name,
        unit=product.measure.unit,
    )


def placed_entries(store: Store, today: date, only_today: bool = False) -> list[OrderEntry]:
    """The newest first."""
    due: defaultdict[str, dict[str, date]] = defaultdict(dict)
    for order in store.site.orders:
        due[order.number][order.sku] = order.arrives
    records = (
        each
        for each in reversed(list(store.site.purchase_orders.values()))
        if each.placed == today or not only_today
    )
    return [_placed(record, due[record.number], today, store.site.name) for record in records]


def _placed(record: PurchaseOrder, due: dict[str, date], today: date, site: str) -> OrderEntry:
    order = replace(placed_order(record), site=site)
    if due and min(due.values()) < today:
        status = Status.OVERDUE
    elif due:
        status = Status.PARTLY_RECEIVED if any(line.received for line in record.lines) else Status.ORDERED
    else:
        status = Status.RECEIVED if order.items else Status.CANCELLED
    gone = tuple(line for line in record.lines if line.units <= 0)
    notes = {line.sku: (note, note) for line in record.lines if (note := _progress(line, due.get(line.sku)))}
    return OrderEntry(order, status, "", gone, notes)


def _progress(line: PurchaseLine, due: date | None) -> str:
    parts = [
        f"{quantity_text(units, line.unit)} {what}"
        for units, what in ((line.received, "received"), (line.cancelled, "cancelled"))
        if units > 0
    ]
    if due and due != line.arrives:
        parts.append(f"now due {due}")
    return ", ".join(parts).capitalize()
