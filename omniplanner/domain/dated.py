"""Open orders and events, turned from dates into days from the plan date."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from datetime import date
from typing import Any

from omniplanner.domain.catalogue import FACTORS, Event
from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.measure import Measure
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import Finding, ProblemKind
from omniplanner.domain.store import Store
from omniplanner.domain.units import quantity_words

HORIZON = 730  # days: nothing later changes today's decision
_DAYS_LATE = 30, 56  # that an order can be and still count: its lead time, held within these

Factors = tuple[tuple[float, ...], tuple[float, ...]]

_ORDER_OVERDUE = ProblemKind(
    "order_overdue",
    "Overdue orders",
    "An order of {units} was due on {arrives} and is overdue. It counts as arriving tomorrow. If it "
    "has come, mark it as received, or take it off the open orders in your file.",
)
_ORDER_LONG_OVERDUE = ProblemKind(
    "order_long_overdue",
    "Orders that are too late to count on",
    "An order of {units} was due on {arrives}, so long ago that the plan does not count on it. If it is still "
    "coming, give it a new date, in your file or with Move on the Orders page. If not, cancel it.",
)
_ORDER_FAR_OFF = ProblemKind(
    "order_far_off",
    "Orders due in over two years",
    "An order of {units} is due on {arrives}, over two years from now, so it does not count. Check that date.",
)
_EVENT_FOR_NO_PRODUCT = ProblemKind(
    "event_for_no_product",
    "Events that concern no product",
    "The event from {start} is for {names}, which no product has as its Category or Supplier. It changes "
    "nothing until you correct that name.",
)


def is_long_overdue(order: OpenOrder, days_late: int, lead_time: int) -> bool:
    """Whether it is too late to count on. An undated order never is, since its date is only an estimate."""
    least, most = _DAYS_LATE
    return not order.undated and days_late > min(max(lead_time, least), most)


def arrivals(
    orders: Iterable[OpenOrder], today: date, when_open: Callable[[int], int], lead_time: int, measure: Measure
) -> tuple[tuple[tuple[int, int], ...], list[Finding]]:
    """One product's deliveries as (days from today, units), and warnings about them.

    `when_open` moves a day on which the supplier is closed to its next delivery day.
    """
    units: Counter[int] = Counter()
    warnings = []
    for order in orders:
        if order.quantity <= 0:
            continue
        day = when_open((order.arrives - today).days)
        quantity = quantity_words(order.quantity, measure.unit)
        if is_long_overdue(order, -day, lead_time):
            warnings.append(_ORDER_LONG_OVERDUE(units=quantity, arrives=order.arrives))
        elif day > HORIZON:
            warnings.append(_ORDER_FAR_OFF(units=quantity, arrives=order.arrives))
        else:
            if day < 0:
                warnings.append(_ORDER_OVERDUE(units=quantity, arrives=order.arrives))
            units[when_open(1) if day < 0 else day] += max(1, measure.count(order.quantity))
    return tuple(sorted(units.items())), warnings


def event_scope(event: Event) -> Hashable:
    """Equal for events that name the same products and kind, and that both close their supplier or neither."""
    return (
        event.sku,
        supplier_key(event.category),
        supplier_key(event.supplier),
        event.supplier_closed,
        event.site,
        supplier_key(event.kind),
    )


def product_events(store: Store) -> tuple[Event, ...]:
    """The store's events, with each for a category or supplier expanded into one per product."""
    grouped = [event for event in store.catalogue.events if event.category or event.supplier]
    if not grouped:
        return store.catalogue.events
    events = [event for event in store.catalogue.events if not (event.category or event.supplier)]
    members = Members(store)
    for event in grouped:
        factors = event.store_factor, event.online_factor
        if factors != (1, 1) or event.discount or any(map(event.learns, FACTORS)) or event.ones:
            rest: dict[str, Any] = {key: getattr(event, key) for key in ("site", "discount", "kind", "ones")}
            events += [Event(event.start, event.end, sku, *factors, **rest) for sku in members.of(event)]
    return tuple(events)


def unmatched_events(store: Store, today: date) -> list[Finding]:
    """Warnings about coming events whose category or supplier no product has."""
    grouped = [
        event for event in store.catalogue.events if (event.category or event.supplier) and event.end >= today
    ]
    members = Members(store) if grouped else None
    return [
        _EVENT_FOR_NO_PRODUCT(
            start=event.start, names=" and ".join(filter(None, (event.category, event.supplier)))
        )
        for event in grouped
        if members and not members.of(event)
    ]


class Members:
    """Finds the products that an event is for. Names match whatever their case and spacing."""

    def __init__(self, store: Store) -> None:
        self.groups: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
        layers = Layers(store)
        for sku, inputs in store.products.items():
            values = inputs.values
            supplier = str(values.get("supplier") or store.catalogue.settings.values.get("supplier", ""))
            category = values.get("category") or layers.supplier_value(supplier, "category") or ""
            self.groups[str(category), supplier].append(sku)

    def categories(self, skus: Iterable[str]) -> tuple[int, ...]:
        """A number for each one's category, from 0."""
        names = {sku: name.casefold() for (name, _), members in self.groups.items() for sku in members}
        numbers: dict[str, int] = {}
        return tuple(numbers.setdefault(names.get(sku, ""), len(numbers)) for sku in skus)

    def of(self, event: Event) -> list[str]:
        wanted = supplier_key(event.category), supplier_key(event.supplier)
        return [
            sku
            for names, skus in self.groups.items()
            if all(not key or key == supplier_key(name) for key, name in zip(wanted, names, strict=True))
            for sku in skus
            if event.sku in (None, sku)
        ]


class EventFactors:
    """Each product's demand factors for the coming days, from a store's `events_with_factors`."""

    def __init__(self, events: Iterable[Event], today: date) -> None:
        self._today = today
        self._events: defaultdict[str | None, list[Event]] = defaultdict(list)
        for event in events:
            if event.end >= today and (event.start - today).days < HORIZON:
                self._events[event.sku].append(event)
        self._everyone = self._multiply(((), ()), self._events[None])

    def of(self, sku: str) -> Factors:
        """The store's and the online factors by day, up to the last that is not 1."""
        return self._multiply(self._everyone, self._events[sku]) if sku in self._events else self._everyone

    def _multiply(self, base: Factors, events: list[Event]) -> Factors:
        store, online = list(base[0]), list(base[1])
        for event in events:
            first = max(0, (event.start - self._today).days)
            end = min(HORIZON, (event.end - self._today).days + 1)
            for factors, factor in ((store, event.store_factor), (online, event.online_factor)):
                if factor != 1:
                    factors += [1.0] * (end - len(factors))
                    factors[first:end] = [old * factor for old in factors[first:end]]
        return tuple(store), tuple(online)
