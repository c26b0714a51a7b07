"""When each product's supplier delivers, and on which days it is closed."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from omniplanner.domain.calendar import short_day
from omniplanner.domain.catalogue import Event
from omniplanner.domain.columns import DEFAULT_VALUES
from omniplanner.domain.dated import HORIZON, is_long_overdue
from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity
from omniplanner.domain.product import Product
from omniplanner.domain.public_holidays import UNKNOWN_COUNTRY, Country, country_called, holidays_in, weekend_in
from omniplanner.domain.schedule import WEEKEND, Schedule, arrival, count_of
from omniplanner.domain.store import Store

_NEVER: frozenset[int] = frozenset()

_DELIVERY_WHEN_SHUT = ProblemKind(
    "delivery_when_shut",
    "Deliveries on a day when the store is shut",
    "The order is due on {day}, when the store is shut. If it cannot be received then, {cure}.",
)


def shut_on_delivery(product: Product, order: int) -> tuple[Finding, ...]:
    """A warning if today's order is due on a day without walk-in customers, and no Delivery days say so."""
    store = product.store_demand
    if not order or product.delivery_days or not store.mean:
        return ()
    day = product.delivery_day()
    if not store.pattern[product.date_of(day).weekday()]:
        cure = "give the supplier's Delivery days, such as Mon-Fri"
    elif store.events[day : day + 1] == (0,):
        cure = "give the supplier's Delivery days, or add an event with Supplier closed for that day"
    else:
        return ()
    return (_DELIVERY_WHEN_SHUT(day=short_day(product.date_of(day)), cure=cure),)


class SupplierCalendar(NamedTuple):
    """One product's supplier. Days count from the plan date."""

    lead_time: int
    working_days: bool
    delivery_days: tuple[int, ...]
    closed: frozenset[int]
    weekday: int  # of the plan date
    weekend: tuple[int, ...]

    @classmethod
    def of(cls, product: Product) -> "SupplierCalendar":
        terms = product.lead_time, product.working_days, product.delivery_days
        return cls(*terms, product.schedule.closed, product.today.weekday(), product.weekend)

    def delivery_day(self, order_day: int) -> int:
        return arrival(order_day, *self)

    def when_open(self, due: int) -> int:
        """When an open order comes: on the day that it is `due`, unless the supplier is closed then."""
        return (
            arrival(due, 0, False, self.delivery_days, self.closed, self.weekday) if due in self.closed else due
        )

    def closing(self, schedule: Schedule) -> Schedule:
        return _closing(schedule, self.closed) if self.closed else schedule


@lru_cache(maxsize=1024)
def _closing(schedule: Schedule, closed: frozenset[int]) -> Schedule:
    return replace(schedule, closed=closed)


class SupplierCalendars:
    """Finds each product's `SupplierCalendar` on one plan date. Afterwards, `problems` has what was wrong."""

    def __init__(self, events: Iterable[Event], today: date) -> None:
        self._today = today
        self._closures = [event for event in events if event.supplier_closed]
        self._skus = {event.sku for event in self._closures}
        self._known: dict[tuple[str | None, ...], frozenset[int]] = {}
        self.problems: dict[Problem, None] = {}

    def of(self, sku: str, values: Mapping[str, Any]) -> SupplierCalendar:
        """`values` are the product's, by column key."""
        lead_time, weekdays = values["lead_time"], values["delivery_days"] or ()
        country = values["country"] if weekdays else None
        closed = _NEVER
        if self._closures or country:
            key = sku if sku in self._skus else None, values["supplier"], values["category"], country
            if key not in self._known:
                self._known[key] = self._dated(*key[:3]) | self._holidays(country)
            closed = self._known[key]
        working = isinstance(lead_time, str)
        known = self._country(values["country"]) if working else None
        weekend = weekend_in(known, self._today) if known else WEEKEND
        return SupplierCalendar(count_of(lead_time), working, weekdays, closed, self._today.weekday(), weekend)

    def _dated(self, sku: str | None, supplier: str | None, category: str | None) -> frozenset[int]:
        days: set[int] = set()
        for event in self._closures:
            groups = (event.supplier, supplier), (event.category, category)
            if event.sku in (None, sku) and all(
                not named or supplier_key(named) == supplier_key(own or "") for named, own in groups
            ):
                first, last = (event.start - self._today).days, (event.end - self._today).days
                days.update(range(max(first, -HORIZON), min(last + 1, HORIZON)))
        return frozenset(days)

    def _holidays(self, name: str | None) -> frozenset[int]:
        country = self._country(name)
        return _holidays_around(country, self._today) if country else _NEVER

    def _country(self, name: str | None) -> Country | None:
        country = country_called(name) if name else None
        if name and not country:
            self.problems[Problem(Severity.WARNING, UNKNOWN_COUNTRY(country=name))] = None
        return country


def late_orders(store: Store, today: date, long_overdue: bool = False) -> list[OpenOrder]:
    """The open orders that should have come by now. One that waits out a closure is not late.

    With `long_overdue`, only those that the plan does not count on.
    """
    layers, calendars = Layers(store), SupplierCalendars(store.catalogue.events, today)

    def is_late(order: OpenOrder) -> bool:
        given = layers.given(order.sku)[0] if order.sku in store.products else {}
        calendar = calendars.of(order.sku, DEFAULT_VALUES | given)
        days_late = -calendar.when_open((order.arrives - today).days)
        return is_long_overdue(order, days_late, calendar.lead_time) if long_overdue else days_late > 0

    return [order for order in store.site.orders if order.arrives < today and is_late(order)]


@lru_cache(maxsize=64)
def _holidays_around(country: Country, today: date) -> frozenset[int]:
    years = range(today.year - 2, today.year + 3)
    days = ((day - today).days for year in years for day in holidays_in(country, year))
    return frozenset(day for day in days if abs(day) < HORIZON)
