"""From a store's layered inputs to the products that solvers see."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from operator import itemgetter
from typing import Any

from omniplanner.domain.ages import AGE_ASSUMED, with_ages
from omniplanner.domain.columns import FLAT_PATTERN, PRODUCT_COLUMNS, SETTING_COLUMNS, Kind
from omniplanner.domain.dated import HORIZON, EventFactors, arrivals, events_for_nothing, product_events
from omniplanner.domain.forecast import KEYS as FORECAST_KEYS
from omniplanner.domain.kits import Contents, contents
from omniplanner.domain.layers import Layers, Source
from omniplanner.domain.measure import COUNTED, Measure, in_steps
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.owed import owe_negative_stock, without_owed
from omniplanner.domain.planned_demand import with_forecast
from omniplanner.domain.problems import Finding, Omissions, Problem, ProblemKind, Severity
from omniplanner.domain.product import Demand, Labels, Product
from omniplanner.domain.schedule import Schedule
from omniplanner.domain.sold import NOTHING_SOLD, sold_before
from omniplanner.domain.store import Store
from omniplanner.domain.supplier_calendar import SupplierCalendar, SupplierCalendars
from omniplanner.domain.units import symbol_of

_COLUMNS = PRODUCT_COLUMNS | SETTING_COLUMNS
_DEFAULTS: dict[str, Any] = {key: column.default for key, column in _COLUMNS.items()}
_ASSUMED = frozenset(key for key, column in PRODUCT_COLUMNS.items() if column.assumed)
_ABOVE = {Source.SUPPLIER: " for its supplier", Source.STORE: " in the store's settings"}
_DAYS_A_YEAR = 365
_DEMANDS = ("store_demand", "online_demand")
_COUNTS = [key for key, column in PRODUCT_COLUMNS.items() if column.kind is Kind.COUNT]
_counts = itemgetter(*_COUNTS)

# What is missing, and the cure, for each input that has no default.
_REQUIRED = {
    "price": ("Price", "Enter what a customer pays for one unit."),
    "cost": ("Cost", "Enter what you pay for one unit, or set an Assumed margin for the store."),
    "on_hand": ("On hand", "Enter the units in the building."),
    "store_demand": (
        "Store demand or Online demand",
        "Enter the mean units sold a day, add sales history, or name a product under Similar to.",
    ),
}

_VALUE_MISSING = ProblemKind(
    "value_missing", "Products that lack a value", "This product has no {what}. {cure}"
)
_VALUE_MISSING_EVERYWHERE = ProblemKind(
    "value_missing_everywhere",
    "A value that no file gives",
    "{products:# product} cannot be planned, because no file gives {what}. {cure}",
)
_NOT_SOLD = ProblemKind(
    "not_sold",
    "Products that are not in the sales",
    "It is not in the sales, or only with returned or very old ones, so nothing is ordered and its stock "
    "counts as dead stock. If it is new, type an order, enter its demand, or name a product under Similar to.",
)
_TWO_ORDER_SCHEDULES = ProblemKind(
    "two_order_schedules",
    "Two order schedules",
    "Both Order days and Order every are given{where}. Keep one of them.",
)
_INCOMPLETE_ORDER_SCHEDULE = ProblemKind(
    "incomplete_order_schedule",
    "Incomplete order schedule",
    "Order every and Next order go together. Give both{where}, or use Order days instead.",
)
_NEXT_ORDER_FAR_OFF = ProblemKind(
    "next_order_far_off",
    "Next order is over two years away",
    "Next order is {next_order}, over two years from now. Correct that date.",
)
_ON_HAND_ADJUSTED = ProblemKind(
    "on_hand_adjusted",
    "On hand is negative or a fraction",
    "On hand is {units:g}, which counts as {whole}. {why}",
)
FRACTION_WITHOUT_UNIT = ProblemKind(
    "fraction_without_unit",
    "Decimals for goods that are counted",
    "{title} is {value:g}, which is not a whole number. Correct it, or give the product a Unit such as kg.",
)
IS_KIT = ProblemKind(
    "is_kit", "Kits, which are not ordered", "This is a kit, so its parts are planned in its place."
)
NO_OPEN_ORDERS = ProblemKind(
    "no_open_orders",
    "No open orders",
    "No open orders are given, so the plan assumes that nothing is on its way. If something is, enter it "
    "under Open orders or On order, or it will be ordered again.",
)
_VALUE_ASSUMED = ProblemKind(
    "value_assumed", "Assumed values", "{title} is not given for {products:# product}, so {assumption}."
)


@dataclass(frozen=True, slots=True)
class Resolved:
    products: dict[str, Product]  # by SKU, in the store's order
    refused: dict[str, list[Problem]]  # by SKU: why a product cannot be planned
    problems: list[Problem]  # to report: the same errors, with a common cause told once, and assumptions


def resolve(store: Store, today: date, skus: Iterable[str] | None = None) -> Resolved:
    """Fill in every default for the morning of `today`, for the products `skus` or for all."""
    resolver = Resolver(store, today)
    products = {product.sku: product for product in resolver.each(store.products if skus is None else skus)}
    return Resolved(products, resolver.refused, resolver.problems())


def contradictions(store: Store, today: date) -> list[Problem]:
    """The values that were read but do not go together, whatever is still missing."""
    return Resolver(store, today).contradictions()


@lru_cache(maxsize=4096)
def _scaled(pattern: tuple[float, ...]) -> tuple[float, ...]:
    if len(set(pattern)) == 1:
        return FLAT_PATTERN
    shares = [weight / max(pattern) for weight in pattern]  # so that no weight is too large or small to add
    mean = math.fsum(shares) / 7
    return tuple(share / mean for share in shares)


def _demand_of_kits(store: Store, kits: Contents) -> dict[str, Counter[str]]:
    """By part and column: the demand that is given for kits without sales. Sales are taken apart themselves."""
    added: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for kit in (kits.keys() & store.products.keys()).difference(
        store.site.sales.skus if kits and store.site.sales else ()
    ):
        values: Mapping[str, Any] = store.products[kit].values
        for sku, quantity in kits[kit].items():
            added[sku].update(
                {key: values[key] * quantity for key in ("store_demand", "online_demand") if key in values}
            )
    return added


_weekly = lru_cache(maxsize=1024)(Schedule.weekly)


class Resolver:
    """Resolves one product at a time, so that work on the first need not wait for the last."""

    def __init__(self, store: Store, today: date) -> None:
        self._store = store
        self._today = today
        self._layers = Layers(store)
        self._factors = EventFactors(product_events(store), today)
        self._calendars = SupplierCalendars(store.catalogue.events, today)
        self._omissions = Omissions(store.problems)
        self._sold = None if (sales := store.sales_of_parts) is None else sold_before(sales, today)
        # Sales that match no product at all say nothing about what has not sold.
        self._sales_match = any(
            sold.last_sale and sku in store.products for sku, sold in (self._sold or {}).items()
        )
        self._orders: defaultdict[str, list[OpenOrder]] = defaultdict(list)
        for order in store.site.orders:
            self._orders[order.sku].append(order)
        self._assumed: Counter[frozenset[str]] = Counter()
        self._errors: dict[Problem, None] = {}  # a supplier's bad cell is told once
        self._missing: defaultdict[str, list[Problem]] = defaultdict(list)
        self._warnings: list[Problem] = []
        self._any_on_order = False
        self._ages_assumed = 0
        self._kits = contents(store.catalogue.kit_parts)
        self._kit_demand = _demand_of_kits(store, self._kits)
        self.refused: dict[str, list[Problem]] = {}

    def each(self, skus: Iterable[str]) -> Iterator[Product]:
        """Those that can be planned. After the last, `refused` and `problems` are complete."""
        return filter(None, map(self._resolved, skus))

    def _resolved(self, sku: str) -> Product | None:
        if sku in self._kits:
            self.refused[sku] = [Problem(Severity.NOTE, IS_KIT(), sku=sku)]
            self._warnings += self.refused[sku]
            return None
        given, errors = self._layers.given(sku)
        for key, units in self._kit_demand.get(sku, {}).items():
            given[key] = given.get(key, 0) + units
        if given.get("cost") == 0:
            del given["cost"]
        if self._sales_match and self._is_unsold(sku, given):
            given = {key: value for key, value in given.items() if key not in FORECAST_KEYS}
            given |= {"store_demand": 0.0, "online_demand": 0.0, "unsold": True}
        values = _DEFAULTS | given
        schedule = self._schedule(sku, values, errors)
        if errors:
            self._errors.update(dict.fromkeys(errors))
        else:
            errors = self._lacking(sku, values)
            if float in map(type, _counts(values)):
                self._errors.update(dict.fromkeys(fractions := self._fractions(sku, values)))
                errors += fractions
        if errors:
            self.refused[sku] = errors
            return None
        assumed = _ASSUMED.difference(given)
        self._assumed[assumed - {"order_days"} if values["order_every"] else assumed] += 1
        owe_negative_stock(values)
        measure = self._in_steps(sku, given, values) if values["unit"] else COUNTED
        product = self._product(sku, values, schedule, measure)
        product = with_forecast(product, given, self._store.products[sku].values)
        if product.labels.unsold and not product.discontinued:
            if sku not in self._store.site.estimates:  # one with rows of 0 has a warning already
                self._warnings.append(Problem(Severity.NOTE, _NOT_SOLD(), sku=sku))
            # Without demand all of it would go to the backroom, where no customer can find it.
            product = replace(product, shelf_minimum=max(1, product.shelf_minimum))
        self._any_on_order |= bool(product.arrivals)
        if product.shelf_life or sku in self._store.site.expiries:
            product = self._aged(product)
        return without_owed(product, math.ceil(values["owed"])) if values["owed"] else product

    def _is_unsold(self, sku: str, given: Mapping[str, Any]) -> bool:
        """Whether no sale of it counts, and nothing but sales of 0 speaks of its demand."""
        without_demand = given.keys().isdisjoint(_DEMANDS)
        if (self._sold or {}).get(sku, NOTHING_SOLD).last_sale:
            # The forecast passes over sales that were returned, or that are years old.
            return without_demand and bool(self._store.site.estimates)
        if without_demand:
            return True
        own = self._store.products[sku].values
        said = sku in self._kit_demand or not own.keys().isdisjoint((*_DEMANDS, "similar_to", "launched"))
        return sku in self._store.site.estimates and not said

    def _in_steps(self, sku: str, given: Mapping[str, Any], values: dict[str, Any]) -> Measure:
        override = self._store.site.overrides.get(sku)
        decided = (override.order or 0, override.shelf or 0) if override and override.day == self._today else ()
        return in_steps(given, values, decided)

    def _fractions(self, sku: str, values: Mapping[str, Any]) -> list[Problem]:
        """Decimals that only a product with a Unit can have."""
        return [
            self._error(sku, key, FRACTION_WITHOUT_UNIT(title=_COLUMNS[key].title, value=values[key]))
            for key in _COUNTS
            if isinstance(values[key], float) and not symbol_of(values["unit"])
        ]

    def _aged(self, product: Product) -> Product:
        aged = with_ages(product, self._store.site.batches(product.sku, product.shelf_life))
        self._ages_assumed += bool(aged.assumed)
        inputs = self._store.products[product.sku]
        self._warnings += [
            inputs.problem(Severity.WARNING, each, "on_hand", product.sku) for each in aged.warnings
        ]
        return aged.product

    def contradictions(self) -> list[Problem]:
        errors: list[Problem] = []
        for sku in self._store.products:
            given, faults = self._layers.given(sku)
            if not faults:
                values = _DEFAULTS | given
                self._schedule(sku, values, errors)
                errors += self._fractions(sku, values)
        return errors

    def problems(self) -> list[Problem]:
        problems = list(self._errors)
        problems += [Problem(Severity.WARNING, each) for each in events_for_nothing(self._store, self._today)]
        for key, errors in self._missing.items():
            problems += self._told_once(key, errors)
        return problems + self._warnings + list(self._calendars.problems) + self._assumptions()

    def _error(self, sku: str, key: str, finding: Finding) -> Problem:
        return self._store.products[sku].problem(Severity.ERROR, finding, key, sku)

    def _lacking(self, sku: str, values: Mapping[str, Any]) -> list[Problem]:
        lacking = [key for key in ("price", "on_hand") if values[key] is None]
        if values["cost"] is None and values["assumed_margin"] is None:
            lacking.append("cost")
        if values["store_demand"] is None and values["online_demand"] is None:
            lacking.append("store_demand")
        errors = []
        for key in lacking:
            what, cure = _REQUIRED[key]
            errors.append(self._error(sku, key, _VALUE_MISSING(what=what, cure=cure)))
            self._missing[key].append(errors[-1])
        return errors

    def _told_once(self, key: str, errors: list[Problem]) -> list[Problem]:
        """A column that the files lack altogether is one message, not one for each product."""
        keys = {key, "online_demand"} if key == "store_demand" else {key}
        if len(errors) == 1 or (key == "store_demand" and self._store.site.sales is not None):
            return errors
        blank = (None, 0) if key == "cost" else (None,)
        if any(each.read.get(name) not in blank for each in self._store.products.values() for name in keys):
            return errors
        what, cure = _REQUIRED[key]
        message = _VALUE_MISSING_EVERYWHERE(products=len(errors), what=what, cure=cure)
        return [Problem(Severity.ERROR, message, errors[0].file, errors[0].sheet)]

    def _schedule(self, sku: str, values: dict[str, Any], errors: list[Problem]) -> Schedule:
        """The strongest layer that says when to order decides between Order days and Order every."""
        if values["order_every"] or values["next_order"]:
            keys = ("order_days", "order_every", "next_order")
            source, layer = next(each for each in self._layers.stack(sku) if each[1].keys() & keys)
            where = _ABOVE.get(source, "")
            if "order_days" in layer and "order_every" in layer:
                message = _TWO_ORDER_SCHEDULES(where=where)
                errors.append(self._error(sku, "order_every", message))
            elif "order_days" in layer and "next_order" not in layer:
                values["order_every"] = None
            elif not (values["order_every"] and values["next_order"]):
                key = "next_order" if values["order_every"] else "order_every"
                message = _INCOMPLETE_ORDER_SCHEDULE(where=where)
                errors.append(self._error(sku, key, message))
            elif (values["next_order"] - self._today).days > HORIZON:
                message = _NEXT_ORDER_FAR_OFF(next_order=values["next_order"])
                errors.append(self._error(sku, "next_order", message))
        if values["order_every"] and not errors:
            schedule = Schedule.every(values["order_every"], values["next_order"], self._today)
        else:
            schedule = _weekly(values["order_days"], self._today)
        if self._store.site.ordered_on.get(sku) == self._today:
            return replace(schedule, first=max(1, schedule.first))
        return schedule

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
            self._warnings.append(inputs.problem(Severity.WARNING, warnings[-1], "on_hand", sku))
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
            self._warnings += [Problem(Severity.WARNING, note, sku=sku) for note in notes]
            return dated
        if units := round(on_order):
            day = calendar.delivery_day(schedule.last_day())
            return ((calendar.when_open(1) if day < 0 else day, units),)
        return ()

    def _product(self, sku: str, values: Mapping[str, Any], schedule: Schedule, measure: Measure) -> Product:
        warnings: list[Finding] = []
        price = values["price"] / (1 + values["tax_in_price"])
        cost = values["cost"] or price * (1 - values["assumed_margin"])
        shelf_holding, backroom_holding = values["shelf_holding_cost"], values["backroom_holding_cost"]
        if shelf_holding is None:
            shelf_holding = cost * values["shelf_holding_rate"] / _DAYS_A_YEAR
        if backroom_holding is None:
            backroom_holding = cost * values["backroom_holding_rate"] / _DAYS_A_YEAR
        store_factors, online_factors = self._factors.of(sku)
        calendar = self._calendars.of(sku, values)
        schedule = calendar.closing(schedule)
        return Product(
            sku=sku,
            today=self._today,
            price=price,
            cost=cost,
            on_hand=self._on_hand(sku, values["on_hand"], warnings),
            store_demand=Demand(
                values["store_demand"] or 0.0,
                values["store_variability"],
                _scaled(values["store_pattern"]),
                store_factors,
            ),
            online_demand=Demand(
                values["online_demand"] or 0.0,
                values["online_variability"],
                _scaled(values["online_pattern"]),
                online_factors,
            ),
            lead_time=calendar.lead_time,
            working_days=calendar.working_days,
            weekend=calendar.weekend,
            delivery_days=calendar.delivery_days,
            schedule=schedule,
            shelf_holding_cost=shelf_holding,
            backroom_holding_cost=backroom_holding,
            shipping_cost=values["shipping_cost"],
            order_cost=values["order_cost"],
            store_lost_sale_cost=values["store_lost_sale_cost"],
            online_lost_sale_cost=values["online_lost_sale_cost"],
            case_pack=values["case_pack"],
            minimum_order=values["minimum_order"],
            maximum_cover=values["maximum_cover"],
            shelf_capacity=values["shelf_capacity"],
            shelf_minimum=values["shelf_minimum"],
            discontinued=values["discontinued"],
            picking_cost=values["picking_cost"],
            fetching_cost=values["fetching_cost"],
            shelf_life=values["shelf_life"],
            waste_cost=values["waste_cost"],
            newest_first=values["newest_first"],
            season_end=values["season_ends"] and (values["season_ends"] - self._today).days,
            leftover_value=values["leftover_value"],
            arrivals=self._arrivals(sku, values["on_order"], schedule, calendar, measure, warnings),
            measure=measure,
            labels=Labels.of(
                values,
                sold=self._sold.get(sku, NOTHING_SOLD) if self._sold else None,
                warnings=(*warnings, *self._omissions.of(sku)),
            ),
        )

    def _assumptions(self) -> list[Problem]:
        counts: Counter[str] = Counter()
        for keys, count in self._assumed.items():
            counts.update(dict.fromkeys(keys, count))
        notes = [self._assumption(key, counts[key]) for key in PRODUCT_COLUMNS if counts[key]]
        if self._assumed and not self._store.site.orders and not self._any_on_order:
            notes.append(NO_OPEN_ORDERS())
        if self._ages_assumed:
            notes.append(AGE_ASSUMED(products=self._ages_assumed))
        return [Problem(Severity.NOTE, note) for note in notes]

    def _assumption(self, key: str, count: int) -> Finding:
        column = _COLUMNS[key]
        if key == "cost":
            assumption = "it is taken from the Assumed margin"
        elif column.default is None:
            assumption = f"it is taken from the {_COLUMNS[key.replace('_cost', '_rate')].title}"
            rate = key.replace("_cost", "_rate")
            if not any(rate in supplier.values for supplier in self._store.catalogue.suppliers.values()):
                share = _COLUMNS[rate].show(self._layers.supplier_value("", rate))
                assumption += f", {share} of Cost a year"
        else:
            assumption = f"{column.show(column.default)}{' days' if key == 'lead_time' else ''} is assumed"
        return _VALUE_ASSUMED(title=column.title, products=count, assumption=assumption)
