"""Builds a `Product` from values that are complete and checked."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import MISSING, fields
from datetime import date
from typing import Any

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.dated import EventFactors, arrivals
from omniplanner.domain.learnt_events import Promotions, events_with_factors
from omniplanner.domain.measure import Measure
from omniplanner.domain.offers import offer_of
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.planned_demand import flat_demand
from omniplanner.domain.problems import Finding, Omissions, Problem, ProblemKind, Severity
from omniplanner.domain.product import Labels, Product
from omniplanner.domain.schedule import Schedule
from omniplanner.domain.sold import NOTHING_SOLD, Sold
from omniplanner.domain.store import Store
from omniplanner.domain.supplier_calendar import SupplierCalendar, SupplierCalendars

_DAYS_A_YEAR = 365
# An optional field of `Product` that is named like a column's key takes that column's value, unless
# it is worked out.
_WORKED_OUT = {"delivery_days", "owed"}
_COPIED = [
    each.name
    for each in fields(Product)
    if each.name in PRODUCT_COLUMNS.keys() - _WORKED_OUT and each.default is not MISSING
]

_ON_HAND_ADJUSTED = ProblemKind(
    "on_hand_adjusted",
    "On hand is negative or a fraction",
    "On hand is {units:g}, which counts as {whole}. {why}",
)


class ProductBuilder:
    """Holds what all products of one morning share. It adds its warnings to `problems`."""

    def __init__(
        self, store: Store, today: date, sold: Mapping[str, Sold] | None, problems: list[Problem]
    ) -> None:
        self._store, self._today, self._sold, self._problems = store, today, sold, problems
        events = events_with_factors(store, today)
        self._factors, self._promotions = EventFactors(events, today), Promotions(events, today)
        self.calendars = SupplierCalendars(store.catalogue.events, today)
        self._currency = store.catalogue.currency
        self._omissions = Omissions(store.problems)
        self._orders: defaultdict[str, list[OpenOrder]] = defaultdict(list)
        for order in store.site.orders:
            self._orders[order.sku].append(order)

    def _on_hand(self, sku: str, units: float, warnings: list[Finding]) -> int:
        whole = max(0, math.floor(units + 1e-9))
        if abs(whole - units) > 1e-9:
            why = (
                "Count the product and correct its stock."
                if units < 0
                else "If it is sold by weight or length, give its Unit."
            )
            warnings.append(_ON_HAND_ADJUSTED(units=units, whole=whole, why=why))
            inputs = self._store.products[sku]
            self._problems.append(inputs.problem(Severity.WARNING, warnings[-1], "on_hand", sku))
        return whole

    def _arrivals(
        self,
        sku: str,
        on_order: float,
        schedule: Schedule,
        calendar: SupplierCalendar,
        measure: Measure,
        warnings: list[Finding],
    ) -> tuple[tuple[int, int], ...]:
        if sku in self._orders:
            dated, notes = arrivals(
                self._orders[sku], self._today, calendar.when_open, calendar.lead_time, measure
            )
            warnings += notes
            self._problems += [Problem(Severity.WARNING, note, sku=sku) for note in notes]
            return dated
        if units := round(on_order):
            day = calendar.delivery_day(schedule.last_day())
            return ((calendar.when_open(1) if day < 0 else day, units),)
        return ()

    def _price_breaks(
        self, sku: str, values: Mapping[str, Any], cost: float, measure: Measure
    ) -> tuple[tuple[int, float], ...]:
        """Its supplier's breaks in steps, without those that lower no price."""
        offers = self._store.catalogue.offers[sku]
        # A typed supplier without an offer is another name for the one in the files.
        listed = self._store.products[sku].read.get("supplier")
        offer = offer_of(offers, values["supplier"]) or offer_of(offers, listed)
        breaks = []
        for quantity, price in offer.breaks if offer else ():
            if price * measure.step < cost:
                cost = price * measure.step
                breaks.append((measure.count_up(quantity), cost))
        return tuple(breaks)

    def product(self, sku: str, values: Mapping[str, Any], schedule: Schedule, measure: Measure) -> Product:
        """`values` are by column key, with the defaults, and count steps of `measure`."""
        warnings: list[Finding] = []
        price = values["price"] / (1 + values["tax_in_price"])
        cost = values["cost"] or price * (1 - values["assumed_margin"])
        breaks = self._price_breaks(sku, values, cost, measure) if sku in self._store.catalogue.offers else ()
        cost *= 1 + values["landed_cost"]
        shelf_holding, backroom_holding = values["shelf_holding_cost"], values["backroom_holding_cost"]
        if shelf_holding is None:
            shelf_holding = cost * values["shelf_holding_rate"] / _DAYS_A_YEAR
        if backroom_holding is None:
            backroom_holding = cost * values["backroom_holding_rate"] / _DAYS_A_YEAR
        store_factors, online_factors = self._factors.of(sku)
        calendar = self.calendars.of(sku, values)
        schedule = calendar.closing(schedule)
        return Product(
            sku=sku,
            today=self._today,
            price=price,
            cost=cost,
            price_breaks=breaks,
            on_hand=self._on_hand(sku, values["on_hand"], warnings),
            store_demand=flat_demand(values, "store", store_factors),
            online_demand=flat_demand(values, "online", online_factors),
            lead_time=calendar.lead_time,
            working_days=calendar.working_days,
            weekend=calendar.weekend,
            delivery_days=calendar.delivery_days,
            schedule=schedule,
            shelf_holding_cost=shelf_holding,
            backroom_holding_cost=backroom_holding,
            season_end=values["season_ends"] and (values["season_ends"] - self._today).days,
            arrivals=self._arrivals(sku, values["on_order"], schedule, calendar, measure, warnings),
            promotions=self._promotions.of(sku, values["price"] / (values["full_price"] or 1e-9) or 1),
            measure=measure,
            labels=Labels.of(
                values,
                store_currency=self._currency,
                sold=self._sold.get(sku, NOTHING_SOLD) if self._sold else None,
                warnings=(*warnings, *values.get("forecast_warnings", ()), *self._omissions.of(sku)),
            ),
            **{key: values[key] for key in _COPIED},
        )
